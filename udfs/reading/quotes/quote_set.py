"""The arguments that the calibration functions share: the quotes, with their market."""

from udfs.reading.index import require_coupon, with_index
from udfs.reading.market import read_market, refuse_one_name
from udfs.reading.options import Options
from udfs.reading.quotes.reader import read_quotes, require_recovery
from udfs.reading.tables.choice import Reading
from udfs.reading.values.cells import Cell, is_blank
from udfs.reading.values.scalars import read_maturity
from xl_pricer.errors import InputError, option
from xl_pricer.tranches.calibration.quotes.quote import Quote
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet

# The options of every function that takes `quotes`, besides those of its pool.
QUOTE_OPTIONS = ("running_bp",)
# The spread of a pool that is known only by its index, to which it is then scaled.
_ANY_SPREAD_BP = 100.0


def read_quote_set(
    quotes: Cell, credit: Cell, maturity: Cell, recovery: Cell, rate: Cell, options: Options
) -> QuoteSet:
    """Return the quotes with their market. An index quote can stand in for a blank `credit`."""
    reading = Reading(options)
    rows = read_quotes(quotes, "quotes", reading)
    if is_blank(credit):
        if not ("index_bp" in options or "index_price" in options):
            _require_indices(rows)
        credit = _ANY_SPREAD_BP
    market = read_market(credit, recovery, rate, options, reading=reading)
    reading.refuse_unused()
    if len(set(market.credit.recovery)) == 1:
        require_recovery(reading, market.credit.recovery[0])
    market = with_index(market, recovery, options)
    refuse_one_name(options)
    if all(quote.index is not None for quote in rows):
        options.refuse("index_bp", "index_price", because="every quote has its own Index")
    if any(quote.index_is_upfront for quote in rows):
        require_coupon(market.index.coupon, "quotes has the index's price")
    if len(market.index.maturities) > 1 and any(quote.index is not None for quote in rows):
        raise InputError(
            option("index_maturity"),
            "has several values, but a row of quotes has one Index",
            "remove the option, or the Index column",
        )
    return QuoteSet(rows, market, read_maturity(maturity))


def _require_indices(quotes: tuple[Quote, ...]) -> None:
    for quote in quotes:
        if quote.index is None:
            day = f" of {quote.date}" if quote.date else ""
            raise InputError(
                "credit",
                f"is blank and the {quote.label} quote{day} has no Index",
                "give the index spread in one of them",
            )
