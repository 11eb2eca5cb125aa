"""The schema of a table of quotes, with what its headings alone cannot tell of its layout."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from udfs.reading.quotes import fields
from udfs.reading.quotes.fields import INDEX, INDEX_NAME, INDEX_PRICE, QUOTED, has_strikes
from udfs.reading.quotes.prices import says_par
from udfs.reading.quotes.strikes import is_label
from udfs.reading.tables.cells import NUMBERS, TENORS, is_missing, is_word
from udfs.reading.tables.choice import Reading
from udfs.reading.tables.kinds import TERMS
from udfs.reading.tables.plan import Column
from udfs.reading.tables.questions import not_understood
from udfs.reading.tables.schema import SECOND, STANDARD, Label, Match, Schema, keys_of
from udfs.reading.tables.table import Table
from udfs.reading.tables.times import are_roll_days, days_in
from udfs.reading.tables.vocabulary import UNKNOWN, UNWANTED
from udfs.reading.values.cells import is_empty
from udfs.reading.values.scalars import STANDARD_COUPONS
from xl_pricer import InputError
from xl_pricer.limits import MAX_QUOTES

_WHOLE_POOL = (0.0, 1.0)


def _layout(table: Table, reading: Reading) -> Sequence[Column]:
    named = table.find("index name")
    if named and not all(map(is_word, table.cells(named).values)):
        table = table.recast("index", None).recast("index price", None).recast("index name", INDEX)
    table = _with_corner(table)
    table = _tranches_down(table, reading) if has_strikes(table) else _tranches_across(table)
    table = _with_index_tenors(table)
    for index in (c for c in table.sides("index") if c.quality > STANDARD):
        cells = table.cells(index)
        counts = cells.count_rows() and len(cells.numbers) > 2
        if counts or max(cells.numbers, default=0) > fields.HIGHEST_INDEX:
            raise not_understood(table, index.number, INDEX)
    day = table.find("date")
    if day is None or day.quality == STANDARD or "date" in reading.options:
        return table.columns
    undated = day.quality == SECOND and not table.has("tenor", "maturity")
    if undated and are_roll_days(days_in(table, table.cells(day))):
        raise not_understood(table, day.number, fields.MATURITY, fields.DATE)
    # Times at which each tranche was last marked do not make several days.
    strikes = table.find("attach", "tranche") if has_strikes(table) else None
    if strikes and len(set(map(repr, table.cells(strikes).values))) == len(table):
        return table.without([day]).columns
    return table.columns


def _quoted_months(table: Table) -> set[float | None]:
    return {c.label.months for c in table.columns if c.field.key in QUOTED} - {None}


def _with_index_tenors(table: Table) -> Table:
    """An index under a tenor serves that tenor's quotes, or all if there is no other."""
    quoted = _quoted_months(table)
    indices = [c for c in table.columns if c.field in (INDEX, INDEX_PRICE)]
    if not (stray := [c for c in indices if c.label.months not in (None, *quoted)]):
        return table
    if len(quoted) > 1 or len({column.label for column in indices}) > 1:
        problem = f"has {table.title(stray[0])}, but no quotes under that tenor"
        raise InputError(table.name, problem, "remove that column")
    return table.planned(c._replace(label=Label()) if c in stray else c for c in table.columns)


def _with_corner(table: Table) -> Table:
    """Under a corner headed Tranche, with the tranches across, stand tenors, days or a name."""
    corner = table.find("tranche")
    if corner is None or not any(column.label.strikes for column in table.columns):
        return table
    cells, turned = table.cells(corner), table.plan.header.turned
    if turned and cells.are_dates():
        return table.recast("tranche", fields.DATE)
    if cells.type == TENORS or (turned and TERMS.holds(cells)):
        return table.recast("tranche", fields.TENOR)
    alone = len(table) == 1 and not is_label(cells.values[0])
    return table.recast("tranche", INDEX_NAME) if alone else table


def _tranches_down(table: Table, reading: Reading) -> Table:
    """Settle a table that has a row for each tranche."""
    table = table.without(column for column in table.columns if column.label.strikes)
    if not table.has(*QUOTED):
        raise table.schema.no_header(table.name)
    if len(_quoted_months(table)) > 1 and table.has("tenor", "maturity"):
        raise InputError(table.name, "has tenors both in its header and in a column", "keep one")
    spread = table.find("spread")
    par = spread and ("coupon" in table or says_par(table))
    if spread and par and not any(map(is_missing, table.cells(spread).values)):
        # With a par spread on every row, other figures only restate it.
        keys = ("quote",) if "running_bp" in reading.options else ("quote", "price")
        idle = [column for column in table.sides(*keys) if column.quality > STANDARD]
        if idle and fields.may_lack_quotes(table):
            both = f"{table.title(idle[0])} and {table.title(spread)}"
            remedy = "remove one, or rename a column of coupons Coupon"
            raise InputError(table.name, f"has {both}, and either could be the quote", remedy)
        table = table.without(idle)
    figures = {x for c in table.sides("spread", "coupon") for x in table.cells(c).numbers}
    if not table.has("upfront", "price", "quote") and figures <= {*STANDARD_COUPONS}:
        # Coupons must not be fitted as par spreads while figures that may be prices are idle.
        for j in table.unused():
            heading = table.cells(j).heading
            priced = heading.keywords & {"price", "upfront", "points", "quote", "size"}
            if (priced or heading.words in ("pv", "npv", "mtm")) and table.cells(j).type == NUMBERS:
                raise not_understood(table, j, fields.UPFRONT, fields.PRICE)
    return table


def _tranches_across(table: Table) -> Table:
    """Settle a screen. Figures that no tranche heads, or the whole pool does, are the index's."""
    tranches = {column.label for column in table.columns if column.label.strikes}
    if not tranches or (table.plan.header.turned and not table.has("tenor", "maturity", "date")):
        raise table.schema.no_header(table.name)
    for j in table.unused():
        title, cells = table.plan.header.titles[j], table.cells(j)
        said = cells.heading.keywords
        unknown = cells.heading.strikes or said & {"tranche", UNKNOWN} or not isinstance(title, str)
        idle = is_empty(title) or said & {*UNWANTED, "derived"}
        if unknown and not idle and cells.type == NUMBERS:
            problem = f"is {table.title(j)}, which names no quote"
            remedy = (
                "rename it like 3-6% Spread (Excel turns a typed 3-6 into a date), or remove it"
            )
            raise InputError(table.heading_place(j), problem, remedy)
    whole = Label(strikes=_WHOLE_POOL) if len(tranches) > 1 else None
    figures = {*QUOTED} - {"coupon"}
    own = [c for c in table.columns if c.field.key in figures and not c.label.strikes]
    own += [c for c in table.columns if c.label == whole]
    order = ("quote", "spread", "price")
    offers = [c for c in own if c.field.key in order and not table.has("index", "index price")]
    offers.sort(key=lambda column: (column.label == whole, order.index(column.field.key)))
    columns = [
        c._replace(field=INDEX_PRICE if c.field.key == "price" else INDEX, label=Label(), quality=0)
        for c in offers
        if (c.field, c.label) == (offers[0].field, offers[0].label)
    ]
    for column in table.without(own).columns:
        beside = {other.field.key for other in table.columns if other.label == column.label}
        # Beside its upfront, a tranche's bare figure is its spread.
        if column.field.key == "quote" and "spread" not in beside and beside & {"upfront", "price"}:
            column = column._replace(field=fields.SPREAD)
        columns.append(column)
    return table.planned(columns)


def _is_header(matches: Collection[Match]) -> bool:
    keys = keys_of(matches)
    return ({"attach", "detach"} <= keys or "tranche" in keys) and not keys.isdisjoint(QUOTED)


QUOTES = Schema(
    "quotes",
    "quotes",
    "Attach and Detach (or Tranche), and Upfront or Spread",
    MAX_QUOTES,
    fields.FIELDS,
    _is_header,
    may_head=lambda matches: not keys_of(matches).isdisjoint(QUOTED),
    interpret=fields.interpret,
    layout=_layout,
    frame_headings=("Label", "Quote"),
)
# A history, of which one day is to be read, may hold more quotes than a fit takes.
QUOTE_HISTORY = replace(QUOTES, stacked=True)
