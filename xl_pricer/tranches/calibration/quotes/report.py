"""How well a model fits quotes, and what a trader should know before trusting it."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from xl_pricer.errors import InputError, setting
from xl_pricer.market.legs import Legs
from xl_pricer.tranches.calibration.quotes.attainable import index_mismatch, out_of_reach
from xl_pricer.tranches.calibration.quotes.diagnosis import Diagnosis, diagnose, diagnosis_seconds
from xl_pricer.tranches.calibration.quotes.quote import Quote
from xl_pricer.tranches.calibration.quotes.strips import Strip
from xl_pricer.tranches.calibration.quotes.time_estimates import pricing_seconds
from xl_pricer.tranches.model import TrancheModel
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pool_terms import BASIS, RECOVERY, PoolTerms

# A quote missed by more than this draws a warning.
MISS = 0.01
# How many strips get a warning, and how many misses it names; every miss has its note.
_WARNED_STRIPS, _NAMED_MISSES = 5, 8
# Finding out why quotes are missed stops when its estimated time reaches this.
_DIAGNOSIS_SECONDS = 5.0


@dataclass(frozen=True)
class QuoteFit:
    """A quote and the model's value of it, in fractions; `error` is the objective's."""

    quote: Quote
    market: float
    model: float
    error: float
    note: str


@dataclass(frozen=True)
class FitReport:
    """Any model against quotes, which are in the table's order, on these `terms`.

    `objective` is the weighted sum of squared errors, without any penalty. `diagnoses` say what
    any model could do with the quotes that were missed, the worst missed first. `parameters` end in
    any fitted terms, and `cautions` concern them. The `warnings` include both kinds of remark.
    """

    terms: PoolTerms
    objective: float
    quotes: tuple[QuoteFit, ...]
    warnings: tuple[str, ...]
    diagnoses: tuple[Diagnosis, ...]
    parameters: dict[str, float] = field(default_factory=dict)
    loadings: Loadings | None = None
    undetermined: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    @property
    def largest_miss(self) -> float:
        """The largest size of error among the quotes that have a weight."""
        return max(abs(fit.error) for fit in self.quotes if fit.quote.weight > 0)

    @property
    def stressed_recovery(self) -> float | None:
        """The stressed recovery, given or fitted."""
        return self.terms.stressed_recovery

    @property
    def regime_probabilities(self) -> tuple[float, ...]:
        """The probability of each regime, from the worst states to the best."""
        return self.loadings.regime_probabilities if self.loadings else ()


class _Cause(NamedTuple):
    """Why a quote was missed, as its own note says it and as its strip's warning does."""

    in_note: str = ""
    in_warning: str = ""


def report_fit(
    strips: Sequence[Strip],
    model: TrancheModel,
    remedies: Sequence[str],
    fitted: Sequence[str] = (),
    diagnosed: Sequence[Strip] = (),
    likely_cause: str = "",
) -> FitReport:
    """Price the quotes, and judge the fit, which chose the strips' `fitted` terms.

    A miss of quotes that some model fits is put down to `likely_cause`, or by default to a skew
    that this model cannot take, which has these `remedies`. A diagnosis is of the strips
    themselves, unless they are given on other terms in `diagnosed`.
    """
    priced = [(strip, strip.legs(model)) for strip in strips]
    errors = [strip.errors(legs) for strip, legs in priced]
    misses = [float(np.abs(error).max()) for error in errors]
    fits: dict[int, QuoteFit] = {}
    missed, seconds = [], 0.0
    for at in sorted(range(len(strips)), key=lambda at: -misses[at]):
        strip, legs = priced[at]
        causes = [_Cause()] * len(strip.quotes)
        if misses[at] > MISS:
            seconds += 2.0 * pricing_seconds([strip])
            causes = _causes(strip, legs) if seconds < _DIAGNOSIS_SECONDS else causes
        rows = zip(
            strip.quotes, strip.values(legs).tolist(), errors[at].tolist(), causes, strict=True
        )
        own = [
            QuoteFit(quote, quote.quoted, value, error, _note(error, cause.in_note))
            for quote, value, error, cause in rows
        ]
        fits.update(zip(strip.rows, own, strict=True))
        if any(fit.note and fit.quote.weight for fit in own):
            missed.append((strip, own, causes))
    worst = [strip for strip, *_ in missed[:_WARNED_STRIPS]]
    found = _diagnoses(diagnosed or strips, worst, fitted)
    warnings, diagnoses = [], []
    for (strip, own, causes), diagnosis in zip(missed, found, strict=False):
        general = likely_cause or _too_few_parameters(strips, remedies)
        if diagnosis and diagnosis.least_miss > MISS:
            general = "the quotes are at odds with each other, the index or the recovery"
        warnings.append(_warning(own, causes, general, f" on {strip.label}" * (len(strips) > 1)))
        if diagnosis and diagnosis not in diagnoses:
            diagnoses.append(diagnosis)
            warnings[-1] += f" {diagnosis.sentence}"
    if (more := len(missed) - _WARNED_STRIPS) > 0:
        warnings.append(f"{more:,} more days or maturities have a miss above 1%.")
    objective = sum(float(s.weights @ error**2) for s, error in zip(strips, errors, strict=True))
    quotes = tuple(fits[row] for row in sorted(fits))
    return FitReport(strips[0].assumed, objective, quotes, tuple(warnings), tuple(diagnoses))


def _diagnoses(
    strips: Sequence[Strip], missed: Sequence[Strip], fitted: Sequence[str]
) -> list[Diagnosis | None]:
    """Return, for each missed strip, that of its whole day, within _DIAGNOSIS_SECONDS in all."""
    days: dict[object, Diagnosis | None] = {}
    seconds = 0.0
    for date in dict.fromkeys(strip.quotes[0].date for strip in missed):
        day, days[date] = [each for each in strips if each.quotes[0].date == date], None
        seconds += diagnosis_seconds(day)
        if seconds < _DIAGNOSIS_SECONDS:
            # Quotes that defeat the solver still have their fit.
            with contextlib.suppress(InputError):
                days[date] = diagnose(day, MISS, fitted)
    return [days[strip.quotes[0].date] for strip in missed]


def _causes(strip: Strip, legs: Legs) -> list[_Cause]:
    mismatch = index_mismatch(strip, legs)
    return [
        _Cause(str(reason), f"{quote.label} at {reason}") if reason else _Cause(mismatch, mismatch)
        for quote, reason in zip(strip.quotes, out_of_reach(strip), strict=True)
    ]


def _note(error: float, cause: str) -> str:
    if abs(error) <= MISS:
        return ""
    return f"Warning: missed by {_percent(error)}{'; ' if cause else ''}{cause}."


def _percent(error: float) -> str:
    return f"{error:+.1%}" if abs(error) < 100.0 else f"{100.0 * error:+.2g}%"


def _warning(fits: Sequence[QuoteFit], causes: Sequence[_Cause], general: str, where: str) -> str:
    """Return the strip's misses, the worst first, and their likely causes."""
    missed = [pair for pair in zip(fits, causes, strict=True) if pair[0].note]
    missed.sort(key=lambda pair: -abs(pair[0].error))
    named = [f"{fit.quote.label} by {_percent(fit.error)}" for fit, _ in missed[:_NAMED_MISSES]]
    if len(missed) > _NAMED_MISSES:
        named.append(f"and {len(missed) - _NAMED_MISSES:,} more")
    reasons = dict.fromkeys(cause.in_warning for _, cause in missed[:_NAMED_MISSES])
    cause = "; ".join(filter(None, reasons)) or general
    return f"The model misses {', '.join(named)}{where}. Likely cause: {cause}."


def _too_few_parameters(strips: Sequence[Strip], remedies: Sequence[str]) -> str:
    if len(strips) > 1:
        return "one set of parameters cannot suit all these days and maturities: fit each alone"
    terms, tries = strips[0].assumed, list(remedies)
    if terms.stressed_recovery is None and not terms.krekel:
        tries.append(f"try {setting(RECOVERY, 'fit')}")
    if terms.index_basis is None:
        tries.append(f"try {setting(BASIS, 'fit')}")
    tries.append("check the quotes and the index spread")
    return f"the model cannot take the shape of this skew: {', or '.join(tries)}"
