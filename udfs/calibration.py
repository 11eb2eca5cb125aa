"""Calibration and implied correlations."""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from udfs.correlation_inputs import INTERPOLATION, curve_rows, read_curve_kind, surface_rows
from udfs.fit_inputs import read_falling, read_settings
from udfs.reading import BP, QUOTE_OPTIONS, Options, is_blank, read_choice, read_quote_set
from udfs.registry import Cell, Example, Rows, udf
from udfs.tranche_inputs import (
    MODELS,
    PARAMETERS,
    POOL_OPTIONS,
    fitted_terms,
    read_given_terms,
    read_loadings,
    read_model,
    read_terms,
)
from xl_pricer import InputError
from xl_pricer.tranches.calibration.correlation.implied import (
    Skew,
    base_correlations,
    compound_correlations,
    implying_seconds,
    skew,
)
from xl_pricer.tranches.calibration.implied.report import report_implied
from xl_pricer.tranches.calibration.quotes.report import FitReport, report_fit
from xl_pricer.tranches.calibration.quotes.strips import Strip
from xl_pricer.tranches.calibration.quotes.time_estimates import check_quotes_time, pricing_seconds
from xl_pricer.tranches.calibration.rfl.fit import calibrate, calibrate_each_day
from xl_pricer.tranches.calibration.rfl.report import report_loadings
from xl_pricer.tranches.calibration.rfl.unknowns import Unknowns
from xl_pricer.tranches.pool_terms import PoolTerms

QUOTE_SET_OPTIONS = (*POOL_OPTIONS, *QUOTE_OPTIONS)
RFL_OPTIONS = ("start", "stability", "shape")
FIT_OPTIONS = (*QUOTE_SET_OPTIONS, *RFL_OPTIONS)
_CURVE_OPTIONS = (*QUOTE_SET_OPTIONS, INTERPOLATION)
_REPORT_OPTIONS = (*_CURVE_OPTIONS, "shape")
QUOTE_ARGUMENTS = {
    "model": '"RFL3", "RFL2", "GAUSS" or "IMPLIED".',
    "quotes": "A table headed Attach, Detach, Upfront, Spread, and optionally Date, Maturity, "
    "Index, Weight. Where Upfront is filled it is the quote, and Spread is the running coupon.",
    "params": "The model's parameters, as for its SPREAD function.",
    "credit": "The index spread in bp, or the pool's names; not needed with an Index column.",
}
# iTraxx Europe on 16 September 2008, from Messow (2012); its index of 123 bp is implied.
EXAMPLE_QUOTES = [
    ["Attach", "Detach", "Upfront", "Spread"],
    [0, 0.03, 0.48641, 500],
    [0.03, 0.06, "", 685.93],
    [0.06, 0.09, "", 414.69],
    [0.09, 0.12, "", 239.84],
    [0.12, 0.22, "", 114.09],
]
_TERMS = (123, 5, 0.4, 0.0175)


def fit_cells(
    model: Cell,
    quotes: Cell,
    credit: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> FitReport:
    """Fit "RFL3" or "RFL2" to the cells that its CALIBRATE function takes, and report in full."""
    chosen = Options(options, FIT_OPTIONS)
    settings = read_settings(model, chosen)
    return calibrate(read_quote_set(quotes, credit, maturity, recovery, rate, chosen), settings)


def fit_each_date(
    model: Cell,
    quotes: Cell,
    credit: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> tuple[int, Iterator[tuple[datetime.date | None, FitReport]]]:
    """Return the number of days, and an iterator that fits them one by one."""
    chosen = Options(options, FIT_OPTIONS)
    settings = read_settings(model, chosen, chained=True)
    table = read_quote_set(quotes, credit, maturity, recovery, rate, chosen)
    return len(table.days()), calibrate_each_day(table, settings)


def skew_cells(
    model: Cell,
    quotes: Cell,
    params: Cell,
    credit: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> list[Skew]:
    """Return a model's base correlations for each day and maturity; blank `params`, the market's.

    Skews are compared on one pool, so a fitted recovery or basis prices the model only.
    """
    chosen = Options(options, FIT_OPTIONS)
    table = read_quote_set(quotes, credit, maturity, recovery, rate, chosen)
    strips = table.strips(read_terms(chosen))
    if not is_blank(params):
        fitted, terms = read_model(model, params, chosen)
        pairs = zip(strips, table.strips(terms), strict=True)
        strips = [replace(strip, quotes=own.requoted(fitted).quotes) for strip, own in pairs]
    return [skew(strip) for strip in strips]


def _report(model: Cell, quotes: Cell, params: Cell, *cells: Cell) -> FitReport:
    """Return how given parameters fit."""
    credit, maturity, recovery, rate, options = cells
    chosen, name = Options(options, _REPORT_OPTIONS), read_choice(model, "model", tuple(MODELS))

    def strips(terms: PoolTerms) -> list[Strip]:
        found = read_quote_set(quotes, credit, maturity, recovery, rate, chosen).strips(terms)
        check_quotes_time(found, pricing_seconds(found))
        return found

    if name not in PARAMETERS:
        chosen.refuse("shape", because=f"{name} has no loadings")
        other, terms = read_model(name, params, chosen)
        if terms.periods:
            table = read_quote_set(quotes, credit, maturity, recovery, rate, chosen)
            return report_implied(table, other, terms, read_terms(chosen))
        return report_fit(strips(terms), other, ["try RFL3"])
    chosen.refuse(INTERPOLATION, because=f"{name} has no base correlation curve")
    loadings, terms = read_loadings(PARAMETERS[name], params, chosen)
    freedom = len(loadings.loadings), fitted_terms(chosen), read_falling(chosen)
    return report_loadings(Unknowns(strips(terms), *freedom), loadings)


def _strips_to_imply(chosen: Options, *cells: Cell) -> list[Strip]:
    quotes, credit, maturity, recovery, rate = cells
    terms = read_given_terms(chosen, "an implied correlation needs it given")
    strips = read_quote_set(quotes, credit, maturity, recovery, rate, chosen).strips(terms)
    check_quotes_time(strips, implying_seconds(strips))
    return strips


@udf(
    "Tranches",
    arguments=QUOTE_ARGUMENTS,
    options=FIT_OPTIONS,
    examples=(Example((EXAMPLE_QUOTES, *_TERMS), "1.1463"),),
)
def RFL3_CALIBRATE(
    quotes: Cell,
    credit: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """The alpha, beta, gamma, theta1 and theta2 that best fit tranche quotes, by a global search.
    Check the fit with TRANCHE_FIT."""
    report = fit_cells("RFL3", quotes, credit, maturity, recovery, rate, options)
    return [list(report.parameters.values())]


@udf(
    "Tranches",
    arguments=QUOTE_ARGUMENTS,
    options=FIT_OPTIONS,
    examples=(Example((EXAMPLE_QUOTES, *_TERMS), "1.1204"),),
)
def RFL2_CALIBRATE(
    quotes: Cell,
    credit: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """The alpha, beta and theta that best fit tranche quotes, by a global search. Check the fit
    with TRANCHE_FIT."""
    report = fit_cells("RFL2", quotes, credit, maturity, recovery, rate, options)
    return [list(report.parameters.values())]


@udf(
    "Tranches",
    arguments=QUOTE_ARGUMENTS,
    options=_REPORT_OPTIONS,
    examples=(Example(("RFL2", EXAMPLE_QUOTES, [1.1204, 0.4962, -1.6802], *_TERMS), "0"),),
)
def TRANCHE_FIT(
    model: Cell,
    quotes: Cell,
    params: Cell,
    credit: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """A table of each quote, the model's value, the relative error and any warning."""
    report = _report(model, quotes, params, credit, maturity, recovery, rate, options)
    general = [*(diagnosis.sentence for diagnosis in report.diagnoses), *report.cautions]
    if report.undetermined:
        general.append(f"The quotes do not determine {', '.join(report.undetermined)}.")
    rows: Rows = [["Attach", "Detach", "Quoted", "Market", "Model", "Error", "Note"]]
    for fit in report.quotes:
        kind, unit = ("spread", BP) if fit.quote.upfront is None else ("upfront", 1.0)
        # Scaling to basis points and back must not show the trader 47.440000000000005.
        values = float(f"{unit * fit.market:.15g}"), unit * fit.model, fit.error
        note = " ".join([fit.note, *general] if len(rows) == 1 else [fit.note]).strip()
        rows.append([fit.quote.attach, fit.quote.detach, kind, *values, note])
    return rows


@udf(
    "Tranches",
    arguments=QUOTE_ARGUMENTS,
    options=_CURVE_OPTIONS,
    examples=(Example((EXAMPLE_QUOTES, *_TERMS), "0.03"),),
)
def BASE_CORR(
    quotes: Cell,
    credit: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """Detachments and base correlations for one day's quotes, as GAUSS_SPREAD takes them; with
    several maturities, after a column of those. A detachment at or above the pool's largest loss
    has none, and no row."""
    chosen = Options(options, _CURVE_OPTIONS)
    read_curve_kind(chosen)  # The quoted points are the same under each.
    strips = _strips_to_imply(chosen, quotes, credit, maturity, recovery, rate)
    strips.sort(key=lambda strip: strip.pool.maturity)
    for first, second in pairwise(strips):
        other_day = first.quotes[0].date != second.quotes[0].date
        if other_day or first.pool.maturity == second.pool.maturity:
            raise InputError(
                f"quotes holds several days or index levels ({first.label}, {second.label}): a "
                "base correlation curve belongs to one, so give only its rows."
            )
    if len(strips) == 1:
        return curve_rows(base_correlations(strips[0]))
    curves = []
    for strip in strips:
        try:
            curves.append((strip.pool.term, base_correlations(strip)))
        except InputError as error:
            raise InputError(str(error).replace("quotes", f"quotes for {strip.label}", 1)) from None
    return surface_rows(curves)


@udf(
    "Tranches",
    arguments=QUOTE_ARGUMENTS,
    options=QUOTE_SET_OPTIONS,
    examples=(Example((EXAMPLE_QUOTES, *_TERMS), "0"),),
)
def COMPOUND_CORR(
    quotes: Cell,
    credit: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """A table of the flat Gaussian correlations that give each quote: one, two for some mezzanine
    tranches, or none, with the range that can be reached."""
    found: dict[int, list[float | str]] = {}
    chosen = Options(options, QUOTE_SET_OPTIONS)
    for strip in _strips_to_imply(chosen, quotes, credit, maturity, recovery, rate):
        results = compound_correlations(strip)
        for row, quote, result in zip(strip.rows, strip.quotes, results, strict=True):
            roots: list[float | str] = [*result.roots, "", ""]
            found[row] = [quote.attach, quote.detach, *roots[:2], result.note]
    header: list[float | str] = ["Attach", "Detach", "Correlation", "Second", "Note"]
    return [header, *(found[row] for row in sorted(found))]
