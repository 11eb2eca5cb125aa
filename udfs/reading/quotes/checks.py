"""What only the quotes together can show: a repeat, or a column in the wrong unit."""

from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

from udfs.reading.options import Options
from udfs.reading.quotes.prices import not_in_bp
from udfs.reading.tables.table import Table
from udfs.reading.tables.times import term_key
from udfs.reading.values.scalars import BP, read_amount
from xl_pricer.errors import InputError, option
from xl_pricer.tranches.calibration.quotes.quote import Quote

# The tranche above the equity attaches by here.
_JUNIOR = 0.05
# In points: no upfront is above the first, and a high-yield tranche's price is in the range.
_WHOLE, _PRICES = 100.0, (40.0, 150.0)
# The standard coupons, were they typed in percent.
_IN_PERCENT = (1, 5)
_STRIKES = ("attach", "tranche")


class Placed(NamedTuple):
    """A quote, with the row that it came from."""

    quote: Quote
    table: Table
    row: int

    def place(self, *keys: str) -> str:
        """Return how a message names the row's cell under the first of these fields."""
        return self.table.place(self.row, *keys, "spread", "quote", "upfront", "price", "coupon")


def check_quotes(placed: Sequence[Placed], options: Options) -> None:
    """Refuse quotes that cannot be what they were read as."""
    strips: dict[Hashable, dict[tuple[float, float], Placed]] = {}
    for item in placed:
        quote = item.quote
        # With no dates, the index level is what tells one day from another.
        when = quote.date or quote.index, quote.maturity and term_key(quote.maturity)
        strikes = round(quote.attach, 12), round(quote.detach, 12)
        if (first := strips.setdefault(when, {}).setdefault(strikes, item)) is not item:
            raise InputError(
                item.place(*_STRIKES),
                f"is a duplicate of the {quote.label} tranche at {first.place(*_STRIKES)}",
                "remove one, or tell them apart by Date or Maturity",
            )
    _refuse_fractions(placed, options)
    for strip in strips.values():
        if len(tranches := [strip[key] for key in sorted(strip) if key != (0, 1)]) > 1:
            _refuse_points(tranches)
            _refuse_tiny_spreads(tranches)


def _refuse_fractions(placed: Sequence[Placed], options: Options) -> None:
    """Refuse a table in which even a junior tranche or a coupon is next to nothing."""
    top = round(BP * max(item.quote.running for item in placed), 12)
    # A model can give a mezzanine so little, but not in round figures.
    typed = len(placed) > 1 and top == round(top, 6)
    for item in placed if 0 < top < 1 or top in _IN_PERCENT else ():
        attach, upfront = item.quote.attach, item.quote.upfront
        fraction = top < 1 and (upfront or not attach or (typed and attach <= _JUNIOR))
        if not (item.quote.running and (fraction or (upfront and not attach))):
            continue
        if not upfront or item.quote.running != options["running_bp"]:
            raise not_in_bp(item.place("coupon" if upfront else "spread"), BP * item.quote.running)
        if (given := read_amount(options.cell("running_bp"), "")) and not given.unit:
            raise not_in_bp(option("running_bp"), given.value)


def _refuse_tiny_spreads(strip: Sequence[Placed]) -> None:
    """A bare 0.8 under Quote is an upfront only above another such. Elsewhere it may be 0.8 bp."""
    for junior, senior in pairwise(strip):
        if _is_bare_upfront(senior) and not _is_bare_upfront(junior):
            remedy = "add Upfront or Spread to the headings"
            raise InputError(senior.place("quote"), "could be an upfront or a spread", remedy)


def _is_bare_upfront(item: Placed) -> bool:
    (quote, table, row), column = item, item.table.find("quote")
    if quote.upfront is None or not column or column.heading.unit or table.has("type", "price"):
        return False
    amount = table.cells(column).figures().amount(row)
    return bool(amount and amount.value and not amount.unit and not table.amount(row, "upfront"))


def _refuse_points(strip: Sequence[Placed]) -> None:
    """Refuse spreads that are upfronts or prices: a spread falls as a tranche gets more senior."""
    (first, *_), (second, table, _) = strip[:2]
    if second.upfront is not None:
        return
    spreads = [BP * quote.running for quote, *_ in strip if quote.upfront is None]
    equity = first.attach == 0 and first.upfront is None and second.attach >= first.detach
    if equity and spreads[0] < min(spreads[1], _WHOLE):
        raise InputError(
            strip[0].place(),
            f"is {spreads[0]:.12g}, less than the spread of the tranche above it",
            "if it is an upfront, put it in a column headed Upfront",
        )
    column = table.find("quote")
    if not column or "type" in table or column.heading.unit:
        return
    small = first.attach == 0 and second.attach <= _JUNIOR
    small = small and spreads[0] < _WHOLE * (first.upfront or 0.0)
    rising = spreads[0] < spreads[-1] and _PRICES[0] < min(spreads) and max(spreads) < _PRICES[1]
    if (small or rising) and table.cells(column).figures().bare():
        raise InputError(
            strip[1].place("quote"),
            f"could be {'a price' if rising else 'an upfront'} or a spread",
            "add Upfront, Price or Spread to the headings",
        )
