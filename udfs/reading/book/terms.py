"""The columns of the table `trades`, and the terms that every product has: side, size and end."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

from udfs.reading.book.columns import FIGURE, book_schema
from udfs.reading.tables.cells import NOTHING
from udfs.reading.tables.schema import Field
from udfs.reading.tables.table import Table
from udfs.reading.tables.times import date_order, time_cells
from udfs.reading.values.cells import is_empty, shown
from udfs.reading.values.numerals import BASIS_POINTS, Amount, normal
from udfs.reading.values.scalars import (
    bounded,
    coupon_of,
    read_date,
    read_maturity,
    signed,
    spread_of,
)
from xl_pricer import InputError
from xl_pricer.errors import option
from xl_pricer.limits import MAX_TRADES
from xl_pricer.market.dates import tenor_date
from xl_pricer.market.tenor import Maturity, Tenor


def _notional(amount: Amount, place: str) -> float:
    if amount.unit:
        unit = "basis points" if amount.unit == BASIS_POINTS else "percent"
        raise InputError(place, f"is in {unit}", "give an amount in currency")
    return amount.value


_STRIKE = replace(FIGURE, check=partial(bounded, low=0.0, high=1.0, fraction=True))
_SIDES = "side bs direction buysell buyerseller protection protectionside protectionbuysell"
TRADES = book_schema(
    "trades",
    "trades",
    "Trade, Product, Pool, Maturity, Coupon, Notional, and where they apply Side, Trade date, "
    "Attach, Detach, K, Model, Issuer and Options",
    MAX_TRADES,
    (
        Field("trade", "Trade", headings="trade trades tradeid deal"),
        Field("product", "Product", headings="product producttype"),
        Field("pool", "Pool", headings="pool poolname poolorname underlying"),
        Field("maturity", "Maturity", headings="maturity maturitydate"),
        Field("coupon", "Coupon", "", replace(FIGURE, in_bp=True), "coupon running runningcoupon"),
        Field("notional", "Notional", "", replace(FIGURE, check=_notional), "notional nominal"),
        Field("side", "Side", headings=_SIDES),
        Field("traded", "Trade date", headings="tradedate | dealdate | date | bookingdate"),
        Field("attach", "Attach", "", _STRIKE, "attach attachment attachmentpoint"),
        Field("detach", "Detach", "", _STRIKE, "detach detachment detachmentpoint"),
        Field("k", "K", headings="k"),
        Field("model", "Model", headings="model"),
        Field("issuer", "Issuer", headings="issuer", hints=frozenset(("issu", "obligor"))),
        Field("options", "Options", headings="options option", hints=frozenset(("opt",))),
    ),
    {"product", "notional"},
)
# A tranche's or a basket's coupon may be a few basis points, and a note's margin negative.
_COUPONS: dict[str, Callable[[Amount, str], float]] = {
    "Tranche": spread_of,
    "Basket": spread_of,
    "Note": partial(signed, coupon_of),
}
_BOUGHT = dict.fromkeys(("b", "buy", "buyer", "bought", "pay", "payer", "long"), True)
_BOUGHT |= dict.fromkeys(("s", "sell", "seller", "sold", "receive", "receiver", "short"), False)


class TradeTerms:
    """Reads one row's terms at a time, so that a fault stays with its trade."""

    def __init__(self, table: Table, today: date | None) -> None:
        self._table, self._today, ends = table, today, table.column("maturity")
        self._ends, self._order = time_cells(table, ends), date_order(table, ends)
        self._mark, traded = table.cells(ends).mark, table.find("traded")
        self._days = time_cells(table, traded) if traded else [None] * len(table)
        self._sided = any(table.cells(column).type != NOTHING for column in table.sides("side"))

    def position(self, row: int, product: str) -> tuple[float, float]:
        """Return the coupon, and the notional, which is positive for protection or a note held."""
        table = self._table
        coupon = table.number(row, "coupon", check=_COUPONS.get(product, coupon_of))
        notional = table.number(row, "notional")
        if not self._sided:
            return coupon, notional
        if (bought := self._is_bought(row, product)) and notional < 0:
            problem = f"is negative, though the side is {shown(table.label(row, 'side'))}"
            raise InputError(table.place(row, "notional"), problem, "correct one of them")
        return coupon, notional if bought else -abs(notional)

    def _is_bought(self, row: int, product: str) -> bool:
        table = self._table
        label = table.label(row, "side", "Buy or Sell")
        words = set(re.findall("[a-z]+", normal(label)))
        said = words | set(re.findall("protection|risk", normal(table.title(table.column("side")))))
        sides = {_BOUGHT[word] for word in words & _BOUGHT.keys()}
        of = said & {"protection", "risk"}
        if product == "Note":
            clear, remedy = "protection" not in of and not words & {"pay", "receive"}, "Buy or Sell"
        else:
            # High-yield desks "buy the index" to sell protection, and "long" is said of either.
            plain = product in ("CDS", "Basket") and not words & {"long", "short"}
            clear, remedy = len(of) == 1 or (plain and not of), "Buy protection or Sell protection"
        if not clear or len(sides) != 1 or words - _BOUGHT.keys() - {"protection", "risk", "of"}:
            problem = f"is {shown(label)}, which does not say which way this {product} goes"
            raise InputError(table.place(row, "side"), problem, f"write {remedy}")
        return sides.pop() != (product != "Note" and "risk" in of)

    def maturity(self, row: int) -> Maturity:
        """Return the maturity. A tenor counts from the trade date, if there is one."""
        table, place = self._table, self._table.place(row, "maturity")
        end = read_maturity(self._ends[row], place, None, order=self._order, mark=self._mark)
        if isinstance(end, date) or is_empty(table.cell(row, "traded")):
            return end
        if self._today is None:
            if not isinstance(end, Tenor):
                return end
            problem = f"is {end}, which counts from the trade's date"
            raise InputError(
                place, problem, f"add {option('valuation_date')}, or give the years left"
            )
        column = table.column("traded")
        order = self._order or date_order(table, column)
        traded = read_date(self._days[row], table.place(row, "traded"), order=order)
        tenor = end if isinstance(end, Tenor) else Tenor(round(12 * end))
        if (then := tenor_date(traded, tenor)) == tenor_date(self._today, tenor):
            return end
        if tenor is end and column.heading.words in ("tradedate", "dealdate"):
            return then
        raise InputError(
            place,
            f"is {shown(self._ends[row])}, which could count from {traded} or from today",
            "give the maturity as a date, or as a tenor such as 5Y beside a column Trade date",
        )
