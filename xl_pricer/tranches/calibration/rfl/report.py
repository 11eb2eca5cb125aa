"""What a trader should know of fitted loadings, besides how well they fit."""

from dataclasses import replace
from itertools import pairwise

from xl_pricer.errors import setting, settings
from xl_pricer.tranches.calibration.quotes.report import FitReport, report_fit
from xl_pricer.tranches.calibration.rfl.determinacy import undetermined
from xl_pricer.tranches.calibration.rfl.search_space import LEAST_NU, MAX_LOADING, MAX_THRESHOLD
from xl_pricer.tranches.calibration.rfl.unknowns import Unknowns
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pool_terms import BASIS, RECOVERY

# A parameter this near a bound is on it.
_ON_BOUND = 1e-4
# Below this idiosyncratic variance, rounding the loadings to four decimals may exhaust it.
_THIN_VARIANCE = 1e-3
# Exact fits of real strips leave the idiosyncratic weight far above this.
_LOW_NU = 0.3
# Those fits have an index basis within this.
_WIDE_BASIS = 0.12


def report_loadings(unknowns: Unknowns, model: Loadings) -> FitReport:
    """Return the fit of this model on the strips' own terms, with remarks on its parameters."""
    remedies = ["try RFL3"] * (unknowns.regimes < 3)
    report = report_fit(unknowns.strips, model, remedies, unknowns.fitted)
    values = (*model.parameters, *(getattr(report.terms, key) for key in unknowns.fitted))
    parameters = dict(zip(unknowns.names, values, strict=True))
    faults = _shape_faults(model)
    unknowns = replace(unknowns, falling=False) if faults else unknowns
    left_open = undetermined(unknowns, model)
    cautions = _on_bounds(unknowns, model, parameters, left_open)
    if abs(parameters.get(BASIS, 0.0)) > _WIDE_BASIS:
        cautions.append(
            f"index_basis is {parameters[BASIS]:.1%}, which is more than a market's usual basis: "
            "check that the index spread is of the quotes' day and series."
        )
    if faults:
        cautions.append(
            f"These parameters may misprice other strikes and hedges, as {' and '.join(faults)}: "
            f"fit with {settings(shape='falling', stressed_recovery='fit', index_basis='fit')}."
        )
    return replace(
        report,
        parameters=parameters,
        loadings=model,
        undetermined=left_open,
        warnings=(*report.warnings, *cautions),
        cautions=tuple(cautions),
    )


def _shape_faults(model: Loadings) -> list[str]:
    faults = []
    if any(better > worse + _ON_BOUND for worse, better in pairwise(model.loadings)):
        faults.append("the loadings are out of order")
    if model.idiosyncratic < _LOW_NU:
        faults.append(f"the idiosyncratic weight is only {model.idiosyncratic:.2g}")
    return faults


def _on_bounds(
    unknowns: Unknowns, model: Loadings, parameters: dict[str, float], left_open: tuple[str, ...]
) -> list[str]:
    """Return a sentence for each parameter on a bound."""
    cautions = []
    for at, (name, value) in enumerate(parameters.items()):
        if at < len(model.loadings):
            ends = {
                0.0: "the quotes ask for no dependence on the factor in that regime",
                MAX_LOADING: "the quotes ask for a sharper jump in losses than a loading gives",
            }
        elif name == RECOVERY:
            ends = {
                0.0: "the senior quotes ask for the largest losses possible",
                unknowns.top_recovery: "a fixed recovery fits best",
            }
        elif name == BASIS:
            ends = {}
        else:
            ends = dict.fromkeys((-MAX_THRESHOLD, MAX_THRESHOLD), "one regime is not needed")
        for bound, cause in ends.items():
            if abs(value - bound) <= _ON_BOUND:
                why = "the quotes do not determine it" if name in left_open else cause
                cautions.append(f"{name} is on its bound of {bound:g}: {why}.")
    if len(set(model.thresholds)) < len(model.thresholds):
        cautions.append("theta1 is on its bound, theta2: the middle regime is not needed.")
    if unknowns.falling and abs(model.idiosyncratic - LEAST_NU) <= _ON_BOUND:
        cautions.append(
            f"The idiosyncratic weight is on its bound of {LEAST_NU:g}: the quotes ask for more "
            f"dependence than {setting('shape', 'falling')} allows."
        )
    if model.idiosyncratic**2 < _THIN_VARIANCE:
        cautions.append(
            f"The idiosyncratic variance, {model.idiosyncratic**2:.1e}, is almost on its bound of "
            "0: the quotes ask for names that default together, and rounded parameters may be "
            "refused, so refer to the cells and do not retype them."
        )
    return cautions
