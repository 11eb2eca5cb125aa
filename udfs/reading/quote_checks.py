"""What only the quotes together can show: a repeat, or a column in the wrong unit."""

from collections.abc import Hashable

from udfs.reading.quote_prices import SIDED
from udfs.reading.tables.columns import any_column, bare
from udfs.reading.tables.header_search import Column
from udfs.reading.tables.table import Table
from udfs.reading.terms import term_key
from udfs.reading.values.scalars import BP
from xl_pricer import InputError
from xl_pricer.tranches.calibration.quotes.quote import Quote

# A quote, with the row and column by which a message names it.
Placed = tuple[Quote, Table, int, Column]
# The tranche above the equity attaches by here.
_JUNIOR = 0.05
# In points: no upfront is above the first, and a high-yield tranche's price is in the range.
_WHOLE, _PRICES = 100.0, (40.0, 150.0)
# The standard coupons, were they typed in percent.
_IN_PERCENT = (1, 5)


def check_quotes(placed: list[Placed]) -> None:
    """Refuse quotes that cannot be what they were read as."""
    strips: dict[Hashable, dict[tuple[float, float], Placed]] = {}
    for item in placed:
        quote, table, row, column = item
        # With no dates, the index level is what tells one day from another.
        when = quote.date or quote.index, quote.maturity and term_key(quote.maturity)
        strikes = round(quote.attach, 12), round(quote.detach, 12)
        first = strips.setdefault(when, {}).setdefault(strikes, item)
        if first is not item:
            raise InputError(
                f"{table.place(row, column)} is a duplicate of the {100 * quote.attach:.12g}-"
                f"{100 * quote.detach:.12g}% tranche at {first[1].place(*first[2:])}: remove one, "
                "or tell them apart by Date or Maturity."
            )
    _refuse_fractions(placed)
    for strip in strips.values():
        _refuse_points([strip[strikes] for strikes in sorted(strip) if strikes != (0, 1)])


def _place(item: Placed, *meanings: str) -> str:
    _, table, row, column = item
    meaning = next((meaning for meaning in meanings if meaning in table.columns), None)
    return table.place(row, any_column(table, meaning) if meaning else column)


def _refuse_fractions(placed: list[Placed]) -> None:
    """Refuse a table in which even a junior tranche or a coupon is next to nothing."""
    top = round(BP * max(quote.running for quote, *_ in placed), 12)
    # A model can give a mezzanine so little, but not in round figures.
    typed = len(placed) > 1 and 0 < top == round(top, 6)
    for item in placed if 0 < top < 1 or top in _IN_PERCENT else ():
        quote, bp = item[0], BP * item[0].running
        if top < 1:
            doubtful = (
                bool(quote.upfront) or not quote.attach or (typed and quote.attach <= _JUNIOR)
            )
        else:
            doubtful = bool(quote.upfront) and not quote.attach
        if doubtful and bp:
            percent = bp * (100 if top < 1 else 1)
            order = ("coupon", "spread") if quote.upfront else ("spread", SIDED, "coupon")
            raise InputError(
                f"{_place(item, *order)} is {bp:.12g}, but spreads are in basis points: for "
                f"{percent:.12g}% type {100 * percent:.12g}, and likewise down the column."
            )


def _refuse_points(strip: list[Placed]) -> None:
    """Refuse spreads that are upfronts or prices: a spread falls as a tranche gets more senior."""
    if len(strip) < 2:
        return
    (first, *_), (second, part, *_) = strip[:2]
    spreads = [BP * quote.running for quote, *_ in strip if quote.upfront is None]
    equity = first.attach == 0 and first.upfront is None and second.attach >= first.detach
    if equity and second.upfront is None and spreads[0] < min(spreads[1], _WHOLE):
        raise InputError(
            f"{_place(strip[0], 'spread', SIDED)} is {spreads[0]:.12g}, less than the spread of "
            "the tranche above it: if it is an upfront, put it in a column headed Upfront."
        )
    if SIDED not in part.columns or "kind" in part.columns or second.upfront is not None:
        return
    column = any_column(part, SIDED)
    small = first.attach == 0 and second.attach <= _JUNIOR
    small = small and spreads[0] < _WHOLE * (first.upfront or 0.0)
    rising = spreads[0] < spreads[-1] and _PRICES[0] < min(spreads) and max(spreads) < _PRICES[1]
    if (small or rising) and not column.unit and bare(part.amounts(column)):
        raise InputError(
            f"{_place(strip[1], SIDED)} could be {'a price' if rising else 'an upfront'} or a "
            "spread: add Upfront, Price or Spread to the headings."
        )
