"""Calibration and implied correlations."""

from collections.abc import Callable
from itertools import pairwise

from udfs.models import FITTED_MODELS, MODELS
from udfs.models.entry import Fit
from udfs.models.gauss import curve_rows, surface_rows
from udfs.models.terms import read_given_terms
from udfs.reading import BP, QUOTE_OPTIONS, Options, read_choice, read_quote_set
from udfs.registry import Cell, Example, Rows, named, udf
from udfs.tranche_inputs import POOL_OPTIONS
from udfs.tranches import TRANCHE_ARGUMENTS
from xl_pricer import InputError
from xl_pricer.tranches.calibration.correlation.implied import (
    base_correlations,
    compound_correlations,
    implying_seconds,
)
from xl_pricer.tranches.calibration.quotes.strips import Strip
from xl_pricer.tranches.calibration.quotes.time_estimates import check_quotes_time

QUOTE_SET_OPTIONS = (*POOL_OPTIONS, *QUOTE_OPTIONS)
# Those that any model's fit takes.
FIT_OPTIONS = (
    *QUOTE_SET_OPTIONS,
    *dict.fromkeys(key for model in FITTED_MODELS.values() for key in model.fit_options),
)
_CURVE_OPTIONS = (*QUOTE_SET_OPTIONS, "interpolation")
_REPORT_OPTIONS = (*_CURVE_OPTIONS, "shape")
QUOTE_ARGUMENTS = {
    **TRANCHE_ARGUMENTS,
    "quotes": "A table headed Attach, Detach, Upfront, Spread, and optionally Date, Maturity, "
    "Index, Weight. Where Upfront is filled it is the quote, and Spread is the running coupon.",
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


def fit_cells(name: str, *cells: Cell) -> Fit:
    """Fit the model of this name to the six cells that its CALIBRATE function takes."""
    quotes, credit, maturity, recovery, rate, options = cells
    entry = FITTED_MODELS[name]
    chosen = Options(options, QUOTE_SET_OPTIONS + entry.fit_options)
    return entry.fit(read_quote_set(quotes, credit, maturity, recovery, rate, chosen), chosen)


def _strips_to_imply(chosen: Options, *cells: Cell) -> list[Strip]:
    quotes, credit, maturity, recovery, rate = cells
    terms = read_given_terms(chosen, "an implied correlation needs it given")
    strips = read_quote_set(quotes, credit, maturity, recovery, rate, chosen).strips(terms)
    check_quotes_time(strips, implying_seconds(strips))
    return strips


def _calibrate_function(name: str, example_result: str, doc: str) -> Callable[..., Rows]:
    """Register and return a model's CALIBRATE function."""

    @udf(
        "Tranches",
        arguments=QUOTE_ARGUMENTS,
        options=QUOTE_SET_OPTIONS + FITTED_MODELS[name].fit_options,
        examples=(Example((EXAMPLE_QUOTES, *_TERMS), example_result),),
    )
    @named(f"{name}_CALIBRATE", doc)
    def calibrate(
        quotes: Cell,
        credit: Cell = None,
        maturity: Cell = None,
        recovery: Cell = None,
        rate: Cell = None,
        options: Cell = None,
    ) -> Rows:
        return fit_cells(name, quotes, credit, maturity, recovery, rate, options).params

    return calibrate


_BEST = "that best fit tranche quotes, by a global search. Check the fit with TRANCHE_FIT."
RFL3_CALIBRATE = _calibrate_function(
    "RFL3", "1.1463", f"The alpha, beta, gamma, theta1 and theta2 {_BEST}"
)
RFL2_CALIBRATE = _calibrate_function("RFL2", "1.1204", f"The alpha, beta and theta {_BEST}")
IMPLIED_CALIBRATE = _calibrate_function(
    "IMPLIED",
    "-0.04",
    "A table that holds a model free of arbitrage, fitted to one day's quotes of any maturities. "
    "Its last rows give the largest miss and any warning.\n\n"
    "It fits a stressed recovery and each maturity's index basis, unless options give them.",
)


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
    chosen, entry = Options(options, _REPORT_OPTIONS), MODELS[read_choice(model, "model", MODELS)]
    entry.check_options(chosen)
    table = read_quote_set(quotes, credit, maturity, recovery, rate, chosen)
    report = entry.report(table, params, chosen)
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
    chosen["interpolation"]  # Only checked: the quoted points are the same under each.
    strips = _strips_to_imply(chosen, quotes, credit, maturity, recovery, rate)
    strips.sort(key=lambda strip: strip.pool.maturity)
    for first, second in pairwise(strips):
        other_day = first.quotes[0].date != second.quotes[0].date
        if other_day or first.pool.maturity == second.pool.maturity:
            raise InputError(
                "quotes",
                f"holds several days or index levels ({first.label}, {second.label})",
                "a base correlation curve belongs to one, so give only its rows",
            )
    if len(strips) == 1:
        return curve_rows(base_correlations(strips[0]))
    curves = []
    for strip in strips:
        try:
            curves.append((strip.pool.term, base_correlations(strip)))
        except InputError as error:
            raise error.about(f"{error.argument} for {strip.label}") from None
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
