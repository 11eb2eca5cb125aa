"""The implied model, which fits one day's screen. `params` is the table of `implied_table`."""

import datetime
from dataclasses import replace

from udfs.models.entry import Fit, FittedModel
from udfs.models.implied_table import LARGEST_MISS, implied_rows, read_implied
from udfs.models.terms import read_terms
from udfs.reading import Options
from udfs.registry import Cell
from xl_pricer.tranches.calibration.implied.fit import fit_implied
from xl_pricer.tranches.calibration.implied.report import report_implied
from xl_pricer.tranches.calibration.quotes.report import FitReport
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet
from xl_pricer.tranches.models.implied.model import Implied
from xl_pricer.tranches.pool_terms import PoolTerms


class ImpliedFactor(FittedModel):
    """Its table holds its terms, unless an option gives others."""

    name = "IMPLIED"

    def read(self, params: Cell, options: Options) -> tuple[Implied, PoolTerms]:
        model, terms = read_implied(params, options["valuation_date"])
        given = read_terms(options)
        if given.krekel or given.stressed_recovery is not None:
            terms = replace(terms, stressed_recovery=given.stressed_recovery, krekel=given.krekel)
        elif terms.krekel and "recovery_model" in options:
            terms = replace(terms, krekel=False)
        # A further basis of 0 gives the risk table its row.
        return model, replace(terms.with_period_basis(given.index_basis), index_basis=0.0)

    def report(self, quotes: QuoteSet, params: Cell, options: Options) -> FitReport:
        return report_implied(quotes, *self.read(params, options), read_terms(options))

    def fit(self, quotes: QuoteSet, options: Options) -> Fit:
        given = read_terms(options)
        model, terms = fit_implied(quotes, given)
        report = report_implied(quotes, model, terms, given)
        facts = [[LARGEST_MISS, report.largest_miss], _fitted_on(quotes, terms)]
        return Fit(report, implied_rows(model, terms, facts, report.warnings))


def _fitted_on(quotes: QuoteSet, terms: PoolTerms) -> list[Cell]:
    """Return the row that reminds a reader how the quotes reprice."""
    count = len(quotes.market.credit)
    day = quotes.market.valuation_date or quotes.quotes[0].date
    dated = isinstance(terms.periods[0].end, datetime.date)
    pool = f"{count} names" if count > 1 else "Large pool"
    return ["Fitted on", f"{pool}, {day if dated else 'undated'}"]
