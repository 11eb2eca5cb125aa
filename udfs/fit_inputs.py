"""The options that say what a calibration fits."""

from udfs.reading import Options, read_choice, read_vector
from udfs.registry import Cell
from udfs.tranche_inputs import PARAMETERS, fitted_terms, read_terms, with_fitted
from xl_pricer import InputError
from xl_pricer.tranches.calibration.rfl.fit import FitSettings
from xl_pricer.tranches.models.loadings import Loadings


def read_falling(options: Options) -> bool:
    """Tell whether the loadings must fall."""
    return options.choice("shape", ("any", "falling"), "any") == "falling"


def read_settings(model: Cell, options: Options, *, chained: bool = False) -> FitSettings:
    """Return what to fit. Days that are `chained` need no start for their stability."""
    labels = PARAMETERS[read_choice(model, "model", tuple(PARAMETERS))]
    regimes = (len(labels) + 1) // 2
    terms, fitted, falling = read_terms(options), fitted_terms(options), read_falling(options)
    stability = options["stability"]
    extra = [key.replace("_", " ") for key in fitted]
    values = options["start"]
    if values is None:
        if not chained:
            options.refuse("stability", because="there is no option start to stay near")
        return FitSettings(regimes, terms, fitted, None, stability, falling)
    values = read_vector(values, "option start", (*labels, *extra), optional=len(extra))
    try:
        start = Loadings(tuple(values[:regimes]), tuple(values[regimes : len(labels)]))
    except InputError as error:
        raise InputError(str(error).replace("params", "option start", 1)) from None
    terms = with_fitted(terms, fitted, values[len(labels) :], "option start")
    return FitSettings(regimes, terms, fitted, start, stability, falling)
