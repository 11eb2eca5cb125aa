"""The implied model: its fit to a whole screen, and its prices."""

import datetime

from udfs.calibration import EXAMPLE_QUOTES, QUOTE_ARGUMENTS, QUOTE_SET_OPTIONS
from udfs.implied_table import LARGEST_MISS, implied_rows
from udfs.reading import Options, read_quote_set
from udfs.registry import Cell, Example, Rows, udf
from udfs.tranche_inputs import POOL_OPTIONS, read_terms
from udfs.tranches import TRANCHE_ARGUMENTS, tranche_spread, tranche_upfront
from xl_pricer.tranches.calibration.implied.fit import fit_implied
from xl_pricer.tranches.calibration.implied.report import report_implied
from xl_pricer.tranches.calibration.quotes.report import FitReport
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet
from xl_pricer.tranches.models.implied.model import Implied
from xl_pricer.tranches.models.implied.shape import KNOTS
from xl_pricer.tranches.periods import Period
from xl_pricer.tranches.pool_terms import PoolTerms

_ARGUMENTS = {**TRANCHE_ARGUMENTS, "params": "The whole table that IMPLIED_CALIBRATE returns."}
# The hazard grows by a factor e for each standard deviation by which the factor falls.
_EXAMPLE = implied_rows(Implied(((1.0,) * KNOTS.size,)), PoolTerms(0.0, periods=(Period(5.0),)))


def implied_cells(
    quotes: Cell,
    credit: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> tuple[Rows, FitReport]:
    """Fit the cells that IMPLIED_CALIBRATE takes, and return its table with the full report."""
    chosen = Options(options, QUOTE_SET_OPTIONS)
    table = read_quote_set(quotes, credit, maturity, recovery, rate, chosen)
    given = read_terms(chosen)
    model, terms = fit_implied(table, given)
    report = report_implied(table, model, terms, given)
    facts = [[LARGEST_MISS, report.largest_miss], _fitted_on(table, terms)]
    return implied_rows(model, terms, facts, report.warnings), report


def _fitted_on(quotes: QuoteSet, terms: PoolTerms) -> list[Cell]:
    """Return the row that reminds a reader how the quotes reprice."""
    count = len(quotes.market.credit)
    day = quotes.market.valuation_date or quotes.quotes[0].date
    dated = isinstance(terms.periods[0].end, datetime.date)
    pool = f"{count} names" if count > 1 else "Large pool"
    return ["Fitted on", f"{pool}, {day if dated else 'undated'}"]


@udf(
    "Tranches",
    arguments=QUOTE_ARGUMENTS,
    options=QUOTE_SET_OPTIONS,
    examples=(Example((EXAMPLE_QUOTES, 123, 5, 0.4, 0.0175), "-0.04"),),
)
def IMPLIED_CALIBRATE(
    quotes: Cell,
    credit: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """A table that holds a model free of arbitrage, fitted to one day's quotes of any maturities.
    Its last rows give the largest miss and any warning.

    It fits a stressed recovery and each maturity's index basis, unless options give them.
    """
    return implied_cells(quotes, credit, maturity, recovery, rate, options)[0]


@udf(
    "Tranches",
    arguments=_ARGUMENTS,
    options=POOL_OPTIONS,
    examples=(Example((0.03, 0.06, 60, _EXAMPLE), "411.678"),),
)
def IMPLIED_SPREAD(
    attach: Cell,
    detach: Cell,
    credit: Cell,
    params: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> float | Rows:
    """A tranche's par spread in bp, under the implied model.

    The table's index basis applies to any pool; index_basis=0 prices the names as quoted.
    """
    return tranche_spread(
        "IMPLIED", attach, detach, credit, params, maturity, recovery, rate, options
    )


@udf(
    "Tranches",
    arguments=_ARGUMENTS,
    options=POOL_OPTIONS,
    examples=(Example((0, 0.03, 60, _EXAMPLE, 500, 5, 0.4, 0.02, "names=125"), "0.398323"),),
)
def IMPLIED_UPFRONT(
    attach: Cell,
    detach: Cell,
    credit: Cell,
    params: Cell,
    running_bp: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> float | Rows:
    """A tranche's clean upfront, under the implied model."""
    return tranche_upfront(
        running_bp, "IMPLIED", attach, detach, credit, params, maturity, recovery, rate, options
    )
