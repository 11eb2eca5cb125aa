"""Bounds on tranches that hold under any model."""

from udfs.calibration import EXAMPLE_QUOTES, QUOTE_ARGUMENTS, QUOTE_SET_OPTIONS
from udfs.models.terms import read_given_terms
from udfs.reading import Options, is_blank, read_quote_set, read_running, read_strikes
from udfs.registry import Cell, Example, Rows, udf
from xl_pricer.tranches.calibration.bounds.tranches import upfront_bounds


@udf(
    "Tranches",
    arguments=QUOTE_ARGUMENTS,
    options=QUOTE_SET_OPTIONS,
    examples=(Example((0.04, 0.07, EXAMPLE_QUOTES, 500, 123, 5, 0.4, 0.0175), "-0.039300"),),
)
def TRANCHE_BOUNDS(
    attach: Cell,
    detach: Cell,
    quotes: Cell,
    running_bp: Cell,
    credit: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """A row for each tranche: the lowest and highest upfront that any model free of arbitrage
    could give while fitting one day's quotes."""
    chosen = Options(options, QUOTE_SET_OPTIONS)
    strikes, running = read_strikes(attach, detach), read_running(running_bp)
    terms = read_given_terms(chosen, "a bound needs it given")
    table = read_quote_set(quotes, credit, maturity, recovery, rate, chosen)
    end = None if is_blank(maturity) else table.maturity
    return upfront_bounds(table, terms, end, strikes.attach, strikes.detach, running).tolist()
