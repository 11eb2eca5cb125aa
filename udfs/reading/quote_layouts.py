"""Every layout of a quote table into one: a tranche, its quote and its index on each row."""

from collections.abc import Hashable
from dataclasses import replace
from datetime import date

from udfs.reading.choice import Reading
from udfs.reading.quote_checks import Placed
from udfs.reading.quote_columns import THICK, read_indices, read_times, read_weights, running_option
from udfs.reading.quote_prices import SIDED, Terms, has_points, read_prices
from udfs.reading.quote_roles import QUOTED, QUOTES_LAYOUT
from udfs.reading.quote_strikes import is_label, read_table_strikes
from udfs.reading.tables.columns import any_column, read_mid, read_spreads
from udfs.reading.tables.contents import NUMBERS, is_dash, is_missing
from udfs.reading.tables.header_search import Column
from udfs.reading.tables.headers import heading_of
from udfs.reading.tables.roles import UNWANTED
from udfs.reading.tables.table import Table
from udfs.reading.tables.vocabulary import UNKNOWN
from udfs.reading.terms import term_key
from udfs.reading.values.cells import is_empty, shown
from udfs.reading.values.numerals import PERCENT
from udfs.reading.values.scalars import BP, read_maturity
from xl_pricer import InputError
from xl_pricer.market.tenor import Maturity
from xl_pricer.tranches.calibration.quotes.quote import Quote


def read_tenors(table: Table, reading: Reading) -> list[Placed]:
    """A row for each tranche, with its quotes under one tenor or under several."""
    if not any(isinstance(meaning, tuple) for meaning in table.columns):
        return _read_rows(table, reading)
    groups: dict[float | None, dict[Hashable, dict[str, Column]]] = {}
    for meaning, sides in table.columns.items():
        kind = meaning[2] if isinstance(meaning, tuple) else meaning
        for side, column in sides.items():
            months = table.heading(column).months if kind in QUOTES_LAYOUT.by_tenor else None
            groups.setdefault(months, {}).setdefault(kind, {})[side] = column
    shared, placed = groups.pop(None, {}), []
    if shared.keys() & {"maturity", "tenor"}:
        raise InputError(f"{table.name} has tenors both in its header and in a column: keep one.")
    for columns in groups.values():
        if rows := _filled(table, columns):
            placed += _read_rows(table.view(rows, shared | columns), reading)
    return placed


def _filled(table: Table, columns: dict[Hashable, dict[str, Column]]) -> list[int]:
    """Return the rows that have a quote in these columns."""
    cells = [
        table.cells(c)
        for kind in columns
        if kind in QUOTED and kind != "coupon"
        for c in columns[kind].values()
    ]
    return [i for i, row in enumerate(zip(*cells, strict=True)) if not all(map(is_missing, row))]


def _read_rows(table: Table, reading: Reading) -> list[Placed]:
    """A row for each tranche, and perhaps one for the index."""
    label = any_column(table, "tranche" if "tranche" in table.columns else "attach")
    marked = [i for i in range(len(table)) if _is_the_index(table, i, label)]
    levels = _index_rows(table.view(marked), label) if marked else {}
    if marked:
        table = table.view(sorted(set(range(len(table))) - set(marked)))
        if not len(table):
            raise InputError(f"{table.name} has only the index: add rows for its tranches.")
    times = read_times(table)
    strikes, formatted = read_table_strikes(table)
    terms = Terms([attach == 0 for attach, _ in strikes], formatted, running_option(table, reading))
    if _mixes_kinds(table, terms.equity):
        table.columns[SIDED] = table.columns.pop("spread")
    prices = read_prices(table, terms)
    thick = any(attach == 0 and detach >= THICK for attach, detach in strikes)
    indices, priced = read_indices(table, formatted, thick)
    column = table.column("attach") or label
    placed = []
    for i, (when, weight) in enumerate(zip(times, read_weights(table), strict=True)):
        index, is_upfront = indices[i], priced
        if levels and index is None:
            keys = _when(*when), (when[0], None), _when(None, when[1]), (None, None)
            index, is_upfront = next((levels[k] for k in keys if k in levels), (None, False))
        is_upfront = is_upfront and index is not None
        quote = Quote(*strikes[i], *prices[i], *when, index, weight, is_upfront)
        placed.append((quote, table, i, column))
    return placed


def read_screen(table: Table, reading: Reading) -> list[Placed]:
    """A row for each tenor or day, with the tranches across and the index beside them."""
    tranches = _tranches_across(table)
    priced_across = any("price" in columns for columns in tranches.values())
    thick = priced_across or any(low == 0 and high >= THICK for (low, high), _ in tranches)
    indices, priced = read_indices(table, None, thick)
    times, weights = read_times(table), read_weights(table)
    running = running_option(table, reading)
    if "coupon" in table.columns:
        own = read_mid(
            table, "coupon", lambda c: read_spreads(table, c, of_name=False, formatted=None)
        )
        running = [
            one if one is not None else other for one, other in zip(own, running, strict=True)
        ]
    # One figure that is too large for a fraction shows that all upfronts are in points.
    every = range(len(table))
    points = any(has_points(table.view(every, c)) for c in tranches.values() if "upfront" in c)
    found = []
    for order, (((attach, detach), months), columns) in enumerate(tranches.items()):
        if not (rows := _filled(table, columns)):
            continue
        part = table.view(rows, columns)
        terms = Terms([attach == 0] * len(rows), None, [running[i] for i in rows], True, points)
        for j, (i, price) in enumerate(zip(rows, read_prices(part, terms), strict=True)):
            is_upfront = priced and indices[i] is not None
            quote = Quote(attach, detach, *price, *times[i], indices[i], weights[i], is_upfront)
            if months is not None:
                quote = replace(quote, maturity=read_maturity(f"{months:g}M", table.name))
            found.append(((i, order), (quote, part, j, any_column(part, next(iter(columns))))))
    return [item for _, item in sorted(found, key=lambda pair: pair[0])]


def _tranches_across(table: Table) -> dict[tuple, dict[Hashable, dict[str, Column]]]:
    """Return each tranche's columns. Figures that no tranche heads become the index's."""
    tranches: dict[tuple, dict[Hashable, dict[str, Column]]] = {}
    for meaning, sides in table.columns.items():
        if isinstance(meaning, tuple):
            tranches.setdefault(meaning[:2], {})[meaning[2]] = sides
    if (
        not tranches
        or any(strikes is None for strikes, _ in tranches)
        or (table.turned and table.columns.keys().isdisjoint(("tenor", "maturity", "date")))
    ):
        raise table.no_header(QUOTES_LAYOUT)
    for j, title in enumerate(table.header):
        heading = heading_of(title)
        unknown = (
            heading.strikes or heading.ideas & {"tranche", UNKNOWN} or not isinstance(title, str)
        )
        passed = table.uses(j) or is_empty(title) or heading.ideas & {*UNWANTED, "derived"}
        if unknown and not passed and table.contents(j).kind == NUMBERS:
            raise InputError(
                f"{table.heading_place(j)} is {shown(title)}, which names no quote: head it like "
                "3-6% Spread (Excel turns a typed 3-6 into a date), or remove it."
            )
    whole = tranches.pop(((0.0, 1.0), None), {}) if len(tranches) > 1 else {}
    offered = [(table.columns.pop(kind, None), kind) for kind in (SIDED, "spread", "price")]
    offered += [(whole.get(kind), kind) for kind in (SIDED, "spread", "price")]
    for kind in [m for m in table.columns if isinstance(m, tuple) and m[:2] not in tranches]:
        del table.columns[kind]
    for offer, quoted in offered:
        if offer and table.columns.keys().isdisjoint(("index", "index price")):
            table.columns["index price" if quoted == "price" else "index"] = offer
    for key, columns in tranches.items():
        if SIDED in columns and "spread" not in columns and columns.keys() & {"upfront", "price"}:
            columns["spread"] = columns.pop(SIDED)
            table.columns[(*key, "spread")] = table.columns.pop((*key, SIDED))
    return tranches


def _mixes_kinds(table: Table, equity: list[bool]) -> bool:
    """Tell a lone column of spreads that has the equity's upfront too, as papers print it."""
    column = table.column("spread")
    if not column or column.unit == PERCENT or table.columns.keys() & {"upfront", "price", SIDED}:
        return False
    percent = [amount is not None and amount.unit == PERCENT for amount in table.amounts(column)]
    return percent == equity and any(equity) and not all(equity)


def _is_the_index(table: Table, row: int, label: Column) -> bool:
    """Tell a row that is labelled as the index: in place of its strikes, or beside blank ones."""
    cells = [table.cells(label)[row]]
    if type(cells[0]) is float:
        return False
    if is_missing(cells[0]) and not is_dash(cells[0]):
        cells = [table.cells_at(j)[row] for j in range(len(table.header))]
        return any(heading_of(cell).words == "index" for cell in cells)
    return bool(heading_of(cells[0]).ideas & {"index", "ref"}) and not is_label(cells[0])


def _when(day: date | None, term: Maturity | None) -> Hashable:
    return day, term and term_key(term)


def _index_rows(table: Table, label: Column) -> dict[Hashable, tuple[float, bool]]:
    """Return the index's spread or upfront by day and maturity."""
    if SIDED in table.columns and "price" not in table.columns:
        # Its bid and ask are a spread, though it has a coupon.
        table.columns.pop("coupon", None)
    levels: dict[Hashable, tuple[float, bool]] = {}
    prices = read_prices(table, Terms([False] * len(table), None, [None] * len(table), True))
    for i, (when, (spread, upfront)) in enumerate(zip(read_times(table), prices, strict=True)):
        level = (spread, False) if upfront is None else (upfront, True)
        if upfront is None and spread < 1 / BP:
            raise InputError(f"{table.place(i, label)} is under 1 bp: give it in basis points.")
        if levels.setdefault(_when(*when), level) != level:
            raise InputError(
                f"{table.place(i, label)} is a second index: remove one, or tell them apart by "
                "Date or Maturity."
            )
    return levels
