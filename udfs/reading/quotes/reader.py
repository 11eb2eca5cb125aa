"""The `quotes` argument: a table of tranche quotes, with the tranches down or across."""

from udfs.reading.quotes.checks import Placed, check_quotes
from udfs.reading.quotes.columns import IndexLevels, index_rows, read_indices, read_times
from udfs.reading.quotes.fields import QUOTED, has_strikes
from udfs.reading.quotes.prices import Terms, has_points, read_prices
from udfs.reading.quotes.schema import QUOTE_HISTORY, QUOTES
from udfs.reading.quotes.strikes import read_table_strikes
from udfs.reading.tables.cells import is_missing
from udfs.reading.tables.choice import Reading
from udfs.reading.tables.pipeline import read_table, sheet_of
from udfs.reading.tables.table import Table
from udfs.reading.tables.times import headed_term
from udfs.reading.values.cells import Cell
from xl_pricer import InputError
from xl_pricer.limits import MAX_QUOTES
from xl_pricer.tranches.calibration.quotes.quote import Quote

# A high-yield index has an equity tranche at least this thick.
_THICK = 0.1
# Two recoveries that differ by less are one, rounded.
_SAME_RECOVERY = 1e-9


def read_quotes(
    cell: Cell, name: str = "quotes", reading: Reading | None = None
) -> tuple[Quote, ...]:
    """Return the quotes in the table's order. Quotes that are already read pass through."""
    reading = reading or Reading()
    if type(cell) is tuple and cell and all(type(each) is Quote for each in cell):
        reading.used.add("date")
        return cell
    schema = QUOTE_HISTORY if "date" in reading.options else QUOTES
    table = read_table(sheet_of(cell, schema, name), schema, reading)
    table.require_at_most(len(table), MAX_QUOTES)
    running = reading.options["running_bp"]
    placed = _tranches_down(table, running) if has_strikes(table) else _screen(table, running)
    if not placed:
        raise InputError(table.name, "has a header but no quotes", "fill them in")
    table.require_at_most(len(placed), MAX_QUOTES)
    if not any(item.quote.weight for item in placed):
        problem = f"has only zeros under {table.title(table.column('weight'))}"
        raise InputError(table.name, problem, "give a quote weight")
    check_quotes(placed, reading.options)
    stated = enumerate(table.optional("recovery"))
    reading.recoveries = {x: table.place(i, "recovery") for i, x in stated if x is not None}
    if running is not None and all(item.quote.running != running for item in placed):
        reading.options.refuse("running_bp", because="no upfront in the table lacks a coupon")
    return tuple([item.quote for item in placed])


def require_recovery(reading: Reading, recovery: float) -> None:
    """Refuse quotes that were made at another recovery than the pool's."""
    for stated, place in reading.recoveries.items():
        if abs(stated - recovery) > _SAME_RECOVERY:
            problem = f"is {100 * stated:.12g}%, but the pool's recovery is {100 * recovery:.12g}%"
            raise InputError(place, problem, "give the same, or remove the column")


def _quoted_rows(part: Table) -> list[int]:
    """Return the rows that have a quote under one tenor or tranche."""
    columns = part.sides("spread", "quote", "upfront", "price") or part.sides("coupon")
    rows = zip(*(part.cells(column).values for column in columns), strict=True)
    return [i for i, row in enumerate(rows) if not all(map(is_missing, row))]


def _tranches_down(table: Table, running: float | None) -> list[Placed]:
    """A row for each tranche, and perhaps one for the index, under one tenor or several."""
    placed, series = [], table.series(QUOTED)
    for label, part in series:
        if not len(whole := part.select(_quoted_rows(part)) if len(series) > 1 else part):
            continue
        marked = index_rows(whole)
        part = whole.select(sorted({*range(len(whole))} - {*marked})) if marked else whole
        if not len(part):
            raise InputError(table.name, "has only the index", "add rows for its tranches")
        times, (strikes, formatted) = read_times(part, label.months), read_table_strikes(part)
        part = part.with_formats(formatted)
        terms = Terms([attach == 0 for attach, _ in strikes], [running] * len(part))
        prices, weights = read_prices(part, terms), part.optional("weight", blank=1.0)
        indices = read_indices(part, any(map(_is_thick_equity, strikes)))
        levels = IndexLevels(whole.select(marked), label.months) if marked else None
        for i, (index, as_upfront) in enumerate(indices):
            if levels and index is None:
                index, as_upfront = levels.at(*times[i])
            quote = Quote(*strikes[i], *prices[i], *times[i], index, weights[i], as_upfront)
            placed.append(Placed(quote, part, i))
    return placed


def _screen(table: Table, running: float | None) -> list[Placed]:
    """A row for each tenor or day, with the tranches across and the index beside them."""
    shared = table.without(column for column in table.columns if column.label.strikes)
    coupons = shared.optional("coupon", blank=running)
    series = table.without(c for c in shared.columns if c.field.key == "coupon").series(QUOTED)
    thick = any(_is_thick_equity(label.strikes) for label, _ in series)
    times, weights = read_times(shared, None), shared.optional("weight", blank=1.0)
    # One figure that is too large for a fraction shows that all upfronts are in points.
    points = any(has_points(part) for _, part in series if "upfront" in part)
    found = []
    for order, ((months, strikes, _), part) in enumerate(series):
        if not (strikes and (rows := _quoted_rows(part))):
            continue
        indices, part = read_indices(part, thick or "price" in table), part.select(rows)
        terms = Terms([strikes[0] == 0] * len(rows), [coupons[i] for i in rows], "screen", points)
        for j, (i, price) in enumerate(zip(rows, read_prices(part, terms), strict=True)):
            (day, term), (index, as_upfront) = times[i], indices[i]
            term = term if months is None else headed_term(table, months)
            quote = Quote(*strikes, *price, day, term, index, weights[i], as_upfront)
            found.append(((i, order), Placed(quote, part, j)))
    return [item for _, item in sorted(found, key=lambda pair: pair[0])]


def _is_thick_equity(strikes: tuple[float, float] | None) -> bool:
    return strikes is not None and strikes[0] == 0 and strikes[1] >= _THICK
