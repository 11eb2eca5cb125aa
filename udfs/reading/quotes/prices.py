"""What each row of a table of quotes quotes: a par spread, or an upfront at a running coupon."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from udfs.reading.quotes.fields import HIGHEST_PRICE, PRICE, QUOTED, SPREAD, UPFRONT
from udfs.reading.tables.headings import quote_type
from udfs.reading.tables.kinds import first_bare, unclear_percent
from udfs.reading.tables.table import Table
from udfs.reading.values.numerals import BASIS_POINTS, PERCENT, rescale
from udfs.reading.values.scalars import BP, STANDARD_COUPONS
from xl_pricer.errors import InputError, setting

Values = Sequence[float | None]
# A running spread, and any upfront.
Price = tuple[float, float | None]

# The header of the quotes that the Calibrate button saves, in which Spread is any upfront's coupon.
QUOTE_HEADINGS = ("Maturity", "Attach", "Detach", "Upfront", "Spread", "Weight")
# Prices below this on every tranche above the equity are more likely upfronts.
_LOWEST_SENIOR_PRICE = 50.0
_HIGH_YIELD_COUPON = 0.05
# In years. No upfront is more than its par spread would pay over this time.
_LONGEST_ANNUITY = 20
# In basis points: the coupons of single names, and those of tranches alone.
_COUPONS = {*STANDARD_COUPONS, 0.0, 25.0}
# In basis points. Every coupon that has traded with an upfront is a multiple of this.
_COUPON_STEP = 25
# In basis points. A bespoke coupon, in the quotes that Calibrate saves, is a multiple of this.
_SAVED_COUPON_STEP = 0.5
# In basis points. A coupon up to this was typed as a fraction, or in percent.
_MISTYPED_COUPON = 5
# A bare quote within this share of its row's spread is that spread's bid, ask or mid.
_SAME_SPREAD = 0.1
_FIELDS = {field.key: field for field in (UPFRONT, PRICE, SPREAD)}


class Terms(NamedTuple):
    """What the rest of a table says about its quotes.

    `equity` tells each row's tranche, and `running` is the coupon of a row that states none. With
    `points`, bare upfronts are in percent. `layout` is "tranches", "screen" or "index".
    """

    equity: Sequence[bool]
    running: Values
    layout: str = "tranches"
    points: bool = False


def read_prices(table: Table, terms: Terms) -> list[Price]:
    """Return each row's running spread and upfront."""
    for column in table.sides("upfront", "price", "quote"):
        if column.heading.running is not None:
            terms = terms._replace(running=[column.heading.running / BP] * len(table))
    source, types = "quote" if "quote" in table else "spread", _quote_types(table, terms)
    if not any(types):
        return _read_alike(table, terms)
    prices: dict[int, Price] = {}
    for kind in dict.fromkeys(types):
        rows = [i for i, own in enumerate(types) if own == kind]
        part = table.select(rows)
        if kind and kind != source:
            part = part.recast(kind, None).recast(source, _FIELDS[kind])
        equity, running = ([values[i] for i in rows] for values in terms[:2])
        points = "type" in table and has_points(part, par=False)
        own = Terms(list(map(bool, equity)), running, terms.layout, points)
        prices.update(zip(rows, _read_alike(part, own), strict=True))
    return [prices[i] for i in range(len(table))]


def _quote_types(table: Table, terms: Terms) -> Sequence[str | None]:
    """Return what each row has in a column that mixes upfronts, prices and spreads."""
    if column := table.find("type"):
        return list(map(quote_type, table.cells(column).values))
    if "quote" in table:
        beside = zip(table.optional("spread"), table.optional("coupon"), strict=True)
        return [_type_by_unit(table, row, terms, *rates) for row, rates in enumerate(beside)]
    column = table.find("spread")
    if column and column.heading.unit != PERCENT and not table.has("upfront", "price"):
        # Papers print the equity's upfront, with its % sign, in the column of spreads.
        units = table.cells(column).figures().units
        percent = [units.get(row) == PERCENT for row in range(len(table))]
        if percent == terms.equity and not all(percent) and terms.layout == "tranches":
            return ["upfront" if equity else None for equity in percent]
    return ()


def _type_by_unit(
    table: Table, row: int, terms: Terms, spread: float | None, coupon: float | None
) -> str | None:
    """A bare Bid, Ask or Quote is an upfront if it is in percent, and a spread if in bp."""
    sides = [(c, table.cells(c).figures().amount(row)) for c in table.sides("quote")]
    if not (given := [(column.heading.unit, amount) for column, amount in sides if amount]):
        return None
    upfront = table.amount(row, "upfront")
    mid, has_coupon = fmean(a.value for _, a in given), (spread, coupon) != (None, None)
    has_upfront, equity = bool(upfront and upfront.value), terms.equity[row]
    restates = spread and ("upfront" in table or abs(mid - BP * spread) < _SAME_SPREAD * abs(mid))
    if restates or (has_upfront and has_coupon):
        return None
    # A percent heading over a small number settles nothing.
    units = {a.unit or ("?" if u == PERCENT and abs(a.value) <= 1 else u) for u, a in given}
    unit, rate = units.pop() if len(units) == 1 else "?", terms.running[row]
    rate = rate if coupon is None else coupon
    # High yield trades at prices above 100 too.
    highest = HIGHEST_PRICE if rate == _HIGH_YIELD_COUPON and terms.layout == "tranches" else 100
    large = mid > highest or (mid > 1 and not has_coupon and not equity)
    if spread is None and (unit == BASIS_POINTS or (not unit and large)):
        return "spread"
    # Beside a coupon of 0, a small figure may as well be a spread written as a fraction.
    has_rate = (has_coupon or rate is not None) and (equity or coupon != 0)
    if not has_upfront and (unit == PERCENT or (not unit and abs(mid) <= 1 and has_rate)):
        return "upfront"
    raise InputError(
        table.place(row, "quote"),
        "could be an upfront or a spread",
        "write % or bp in the cells, or put Upfront, Price or Spread in the heading, as in "
        "Upfront Bid",
    )


def says_par(table: Table) -> bool:
    """Tell whether the heading of the spreads says that they are the market's, and no coupons."""
    heading = table.column("spread").heading
    return bool(heading.keywords & {"par", "quoted"}) or heading.words.startswith(("market", "mkt"))


def _read_alike(table: Table, terms: Terms) -> list[Price]:
    """Read rows whose upfronts, prices and spreads each have their own column."""
    spreads, coupons = table.optional("spread"), table.optional("coupon")
    par = "spread" in table and table.has("upfront", "price") and _are_par(table, terms)
    points = terms.points or (par and has_points(table))
    upfronts = _read_upfronts(table, terms, points)
    prices: list[Price] = []
    # Par spreads that take an upfront's place, or that another coupon overrules by no heading.
    in_doubt = []
    for i, (upfront, spread, coupon) in enumerate(zip(upfronts, spreads, coupons, strict=True)):
        # An index's upfront and par spread say the same, so either may stand for it.
        is_par = _in_bp(spread) not in _COUPONS if terms.layout == "index" else par
        stated = (coupon, None if is_par else spread, terms.running[i])
        rate = next((rate for rate in stated if rate is not None), None)
        if upfront and spread and coupon is None:
            if not is_par:
                _require_coupon(table, i, _in_bp(spread), terms.equity[i])
            elif rate is None or (rate != spread and not says_par(table)):
                in_doubt.append(_in_bp(spread))
        if upfront and rate is not None:
            prices.append((rate, upfront))
        else:
            prices.append((spread or _lone_coupon(table, i, upfront, coupon, rate), None))
    if in_doubt and set(in_doubt) <= _COUPONS:
        title = table.title(table.column("spread"))
        remedy = "rename that column Coupon; if they are par spreads, give a Coupon column too"
        raise InputError(table.name, f"has only standard coupons under {title}", remedy)
    if any(upfronts) and all(upfront is None for _, upfront in prices):
        table.pass_over(table.sides("upfront", "price"))
    if any(spreads) and all(s != running for s, (running, _) in zip(spreads, prices, strict=True)):
        table.pass_over(table.sides("spread"))
    table.pass_over(table.sides("price") if "upfront" in table else ())
    return prices


def _lone_coupon(
    table: Table, row: int, upfront: float | None, coupon: float | None, rate: float | None
) -> float:
    """Return the quote of a row with no spread: its coupon, if that is all that it could have."""
    if upfront:
        remedy = f"add a Coupon column (0 for none), or {setting('running_bp', 500)} or the like"
        place = table.place(row, "upfront", "price")
        raise InputError(place, "is an upfront with no running coupon", remedy)
    lacking = table.column(*QUOTED).field.key
    # A standard coupon beside a blank price is likelier to have lost its price.
    alone = lacking in ("upfront", "coupon") or (
        lacking == "price" and _in_bp(coupon) not in _COUPONS
    )
    if quote := rate if upfront == 0 else coupon if alone else None:
        return quote
    remedy = "give a spread or an upfront, or remove the row"
    raise InputError(table.place(row, *QUOTED), "is blank or zero, so the row has no quote", remedy)


def _in_bp(spread: float | None) -> float:
    return round(BP * (spread or 0.0), 6)


def _are_par(table: Table, terms: Terms) -> bool:
    """Tell by the headings whether spreads beside upfronts are par spreads, or their coupons."""
    if terms.layout == "screen" and "running" not in table.column("spread").heading.keywords:
        return True
    return says_par(table) or table.column("upfront", "price").heading.running is not None


def _require_coupon(table: Table, row: int, bp: float, equity: bool) -> None:
    """Ask about a spread that stands for an upfront's coupon, and is none that trades."""
    # A saved workbook's header cannot say Coupon, so under it only an unlikely one is asked about.
    likely = bp <= 1 or not (bp % _SAVED_COUPON_STEP or (equity and bp > BP * _HIGH_YIELD_COUPON))
    if likely and tuple(table.plan.header.titles) == QUOTE_HEADINGS:
        return
    if bp % _COUPON_STEP and bp <= _MISTYPED_COUPON:
        raise not_in_bp(table.place(row, "spread"), bp)
    if bp % _COUPON_STEP:
        raise InputError(
            table.place(row, "spread"),
            f"is {bp:.12g} beside an upfront, and so would be its coupon",
            "rename the column Par spread, or Coupon",
        )


def not_in_bp(place: str, bp: float) -> InputError:
    """Return the error for a spread or a coupon that was typed as a fraction, or in percent."""
    percent = bp * (100 if bp < 1 else 1)
    return InputError(
        place,
        f"is {bp:.12g}, but spreads are in basis points",
        f"for {percent:.12g}% type {100 * percent:.12g}, and likewise for any others",
    )


def has_points(table: Table, par: bool = True) -> bool:
    """Tell bare upfronts in points: above 100%, or more than their par spread could pay."""
    spreads = table.optional("spread") if par else [None] * len(table)
    for column in table.sides("upfront"):
        for row, value in table.cells(column).figures().bare().items():
            bp = _in_bp(spreads[row])
            most = min(_LONGEST_ANNUITY * bp / BP, 1) if bp > 1 and bp not in _COUPONS else 1
            if not -1 <= value <= most:
                return True
    return False


def _read_upfronts(table: Table, terms: Terms, points: bool) -> Values:
    if (column := table.find("upfront")) is None:
        return _read_points(table, terms)
    if points:
        return table.optional("upfront", column.heading.unit or PERCENT)
    if column.heading.unit == PERCENT and not table.formatted:
        # An equity upfront under one point is possible, but a percent format is far likelier.
        bare = table.cells(column).figures().bare()
        if max(map(abs, bare.values()), default=0) <= 1 and any(terms.equity[i] for i in bare):
            raise unclear_percent(*first_bare([table.cells(column)]))
    return table.optional("upfront")


def _read_points(table: Table, terms: Terms) -> Values:
    """Return the upfronts of tranches that are quoted as a price, 100 less the upfront."""
    prices = table.optional("price")
    first = [price for price, equity in zip(prices, terms.equity, strict=True) if price and equity]
    rest = [
        price for price, equity in zip(prices, terms.equity, strict=True) if price and not equity
    ]
    if rest and (max(rest) < _LOWEST_SENIOR_PRICE or min(rest) < min(first, default=0)):
        raise InputError(
            table.name,
            f"has {min(rest):.12g} under {table.title(table.column('price'))}, too low for the "
            "price of that tranche",
            "rename the column Upfront (%) if it holds upfronts",
        )
    return [price and rescale(round(100 - price, 12), 100) for price in prices]
