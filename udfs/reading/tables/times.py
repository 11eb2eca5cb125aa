"""Columns of days and maturities, and the fields that every market table has for them."""

from collections.abc import Callable, Sequence
from datetime import date
from itertools import chain
from typing import TypeVar

from udfs.reading.tables.cells import Cells, number_in
from udfs.reading.tables.kinds import DAYS, TENOR_TERMS, TERMS
from udfs.reading.tables.plan import Column
from udfs.reading.tables.schema import SECOND, Field, Rule
from udfs.reading.tables.table import Table
from udfs.reading.values.cells import Cell, is_empty, shown
from udfs.reading.values.dates import DAYS_FROM_1900_TO_1904, date_orders, short_tenor_days
from udfs.reading.values.scalars import read_date, read_maturity
from xl_pricer import InputError
from xl_pricer.market.dates import DAYS_A_YEAR
from xl_pricer.market.tenor import Maturity, Tenor

T = TypeVar("T")

_OF_A_TERM = "years months days date cds swap tranche index"
TENOR = Field(
    "tenor",
    "Tenor",
    "tenors",
    TENOR_TERMS,
    "tenor tenors term pillar horizon",
    rules=(
        Rule("tenor", f"maturity {_OF_A_TERM}"),
        *(Rule(unit, "date", SECOND, otherwise=None) for unit in ("years", "months", "days")),
    ),
    first_wins=True,
)
MATURITY = Field(
    "maturity",
    "Maturity",
    "maturities",
    TERMS,
    "maturity",
    rules=(Rule("maturity", _OF_A_TERM),),
    first_wins=True,
)
DATE = Field(
    "date",
    "Date",
    "the days of the rows",
    DAYS,
    rules=(Rule("date", "quote price", otherwise=SECOND),),
    first_wins=True,
)
# The column beside one of numbers that says what they count: 6 beside MO.
TENOR_UNIT = Field("unit of tenor", "Unit")
UNIT_LETTERS = {
    word: words[0].upper()
    for words in (
        "d dy day days",
        "w wk week weeks",
        "m mo mth month months",
        "y yr yrs year years",
    )
    for word in words.split()
}
# Swaps end on this day of a month.
_ROLL_DAY = 20
_TRADED_YEARS = {0.25, 0.5, 0.75, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20, 30}


def term_key(term: Maturity) -> tuple[bool, float | date]:
    """Return what orders maturities of one kind, and is the same for 5 and 5Y."""
    return isinstance(term, date), term.months / 12 if isinstance(term, Tenor) else term


def headed_term(table: Table, months: float) -> Maturity:
    """Return the maturity that a heading states."""
    term = f"{months:g}M" if months.is_integer() else months / 12
    return read_maturity(term, f"a tenor in {table.name}")


def date_order(table: Table, *columns: Column | None) -> str:
    """Return the order of day and month that these columns prove, or ""."""
    orders = date_orders(chain.from_iterable(table.cells(c).values for c in columns if c))
    if len(orders) > 1:
        one, other = map(shown, orders.values())
        raise InputError(
            table.name,
            f"has the dates {one} and {other}, one day first and one month first",
            "write them all like 2025-03-28",
        )
    return "".join(orders)


def _from_1900(table: Table, cells: Sequence[Cell]) -> Sequence[Cell]:
    """Return the cells with serials counted from 1900, if their workbook counts from 1904."""
    if not table.sheet.is_1904:
        return cells
    return [c + DAYS_FROM_1900_TO_1904 if type(c) is float and 2e4 < c < 2e5 else c for c in cells]


def time_cells(table: Table, column: Column) -> Sequence[Cell]:
    """Return a column's cells as dates or maturities that need no heading or neighbour."""
    cells, said = _from_1900(table, table.cells(column).values), column.heading.keywords
    if column.field.key not in ("tenor", "maturity"):
        return cells
    if (units := table.find(TENOR_UNIT.key)) and units.number == column.number + 1:
        words = (str(unit).strip().lower() for unit in table.cells(units).values)
        return list(map(_with_unit, cells, (UNIT_LETTERS.get(w, " with no unit") for w in words)))
    if "days" in said:
        return [cell if (n := number_in(cell)) is None else n / DAYS_A_YEAR for cell in cells]
    return [_with_unit(cell, "M") for cell in cells] if "months" in said else cells


def _with_unit(cell: Cell, letter: str) -> Cell:
    number = number_in(cell)
    if number is None:
        return cell
    return number / 12 if letter == "M" and not number.is_integer() else f"{number:g}{letter}"


def _read_each(table: Table, column: Column, read: Callable[[Cell, str], T]) -> list[T]:
    """Read each distinct cell once, since a history repeats each many times."""
    known: dict[str, T] = {}
    values, place = [], table.cells(column).place
    for i, cell in enumerate(time_cells(table, column)):
        if (key := repr(cell)) not in known:
            known[key] = read(cell, place(i))
        values.append(known[key])
    table.record(column, values)
    return values


def read_days(table: Table, column: Column, order: str | None = None) -> list[date]:
    """Return a column of dates."""
    settled = date_order(table, column) if order is None else order
    return _read_each(table, column, lambda cell, at: read_date(cell, at, order=settled))


def read_terms(
    table: Table, column: Column, order: str | None = None, *, short: bool = False
) -> list[Maturity | None]:
    """Return a column of maturities, with None for a blank. `short` allows ON, 1D and 2W."""
    settled, mark = date_order(table, column) if order is None else order, table.cells(column).mark

    def read(cell: Cell, place: str) -> Maturity | None:
        if short and isinstance(cell, str) and (days := short_tenor_days(cell)):
            return days / DAYS_A_YEAR
        return (
            None if is_empty(cell) else read_maturity(cell, place, None, order=settled, mark=mark)
        )

    return _read_each(table, column, read)


def read_filled_terms(table: Table, column: Column, *, short: bool = False) -> list[Maturity]:
    """Return a column of maturities, of which none may be blank."""
    terms = read_terms(table, column, short=short)
    if None in terms:
        place = table.cells(column).place(terms.index(None))
        raise InputError(place, "is blank", "give a maturity, such as 5Y")
    return [term for term in terms if term is not None]


def days_in(table: Table, cells: Cells) -> list[date]:
    """Return the dates in these cells, whatever their role; none if there are other cells."""
    order = "".join(date_orders(cells.values))
    try:
        return [read_date(cell, "", order=order) for cell in _from_1900(table, cells.values)]
    except InputError:
        return []


def are_traded_years(cells: Cells) -> bool:
    """Tell whether these are numbers, all of them tenors that trade."""
    return bool(cells.numbers) and set(cells.numbers) <= _TRADED_YEARS


def are_roll_days(days: Sequence[date]) -> bool:
    """Tell whether these are all days on which swaps end."""
    return bool(days) and all(day.day == _ROLL_DAY for day in days)
