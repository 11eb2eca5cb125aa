"""How well the implied model fits quotes."""

from dataclasses import replace

from xl_pricer.tranches.calibration.quotes.report import FitReport, report_fit
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet
from xl_pricer.tranches.calibration.quotes.time_estimates import strips_to_price
from xl_pricer.tranches.model import TrancheModel
from xl_pricer.tranches.pool_terms import BASIS, RECOVERY, PoolTerms

# An index trades within about a tenth of its names, so a basis beyond this hides another fault.
_LARGE_BASIS = 0.15
_CAUSE = "the table is not of this market, or no smooth model gives these quotes: check both"


def report_implied(
    quotes: QuoteSet, model: TrancheModel, terms: PoolTerms, given: PoolTerms
) -> FitReport:
    """Price the quotes.

    A miss is diagnosed from the index as it was quoted, with the terms free that are not `given`.
    """
    strips = strips_to_price(quotes, terms)
    as_quoted = replace(terms, index_basis=given.index_basis, periods=())
    if terms.stressed_recovery:
        highest = float(strips[0].pool.pool.recovery.max())
        as_quoted = replace(as_quoted, stressed_recovery=min(terms.stressed_recovery, highest))
    free = {
        RECOVERY: given.stressed_recovery is None and not terms.krekel,
        BASIS: given.index_basis is None,
    }
    quoted = [strip.rebuilt(strip.pool.term, as_quoted) for strip in strips]
    report = report_fit(strips, model, [], [key for key in free if free[key]], quoted, _CAUSE)
    basis = max((period.basis for period in terms.periods), key=abs)
    if abs(basis) <= _LARGE_BASIS:
        return report
    caution = (
        f"The model moves the names' hazards by as much as {basis:+.0%}: check the index spread, "
        "the recovery and the quotes' coupons."
    )
    return replace(report, warnings=(*report.warnings, caution), cautions=(caution,))
