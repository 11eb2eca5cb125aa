"""The rows to read of a table that holds several days, tiers, currencies or clauses."""

from collections.abc import Callable, Hashable, Sequence
from datetime import date

from udfs.reading.options import Options
from udfs.reading.tables.plan import Column
from udfs.reading.tables.schema import SECOND, Field, Rule
from udfs.reading.tables.table import Table
from udfs.reading.tables.times import DATE, read_days
from udfs.reading.values.cells import Cell, is_empty, shown, single
from udfs.reading.values.numerals import normal
from xl_pricer import InputError
from xl_pricer.errors import option, setting

TIER = Field("tier", "Tier", rules=(Rule("tier", "kind", otherwise=SECOND),), first_wins=True)
CURRENCY = Field(
    "currency", "Currency", rules=(Rule("currency", otherwise=SECOND),), first_wins=True
)
CLAUSE = Field(
    "doc_clause",
    "DocClause",
    rules=(Rule("clause", "kind", otherwise=SECOND),),
    first_wins=True,
    role="doc clause",
)
# Each is an option, and the field in which it chooses.
CHOICES = {field.key: field for field in (DATE, TIER, CURRENCY, CLAUSE)}
_MOST_LISTED = 4
_LONGEST_CODE = 20
_NO_OPTIONS = Options(None, ())
Subjects = Callable[[Table], Sequence[Hashable]]


class Reading:
    """The options with which one call's tables are read, and those that have been `used`.

    If it `explains`, it keeps the `tables` that it has read, by their argument, and takes none from
    the cache. `day` stands in for a valuation date that is no option. `recoveries` are those that
    a table of quotes states, each with a cell that holds it.
    """

    def __init__(
        self, options: Options = _NO_OPTIONS, day: date | None = None, *, explains: bool = False
    ) -> None:
        self.options, self.default_day, self.explains = options, day, explains
        self.used: set[str] = set()
        self.tables: dict[str, Table] = {}
        self.recoveries: dict[float, str] = {}

    @property
    def day(self) -> date | None:
        """The day whose names and rates are wanted."""
        return self.options["date"] or self.options["valuation_date"] or self.default_day

    def refuse_unused(self) -> None:
        """Refuse an option that had no column to choose in."""
        for key in self.options.among(CHOICES):
            if key not in self.used:
                self.options.refuse(key, because=f"no table has a {CHOICES[key].title} column")

    def choose(self, table: Table, subjects: Subjects | None) -> Table:
        """Return the rows that the options choose.

        A choice must be made where rows of one subject, such as a name, differ in a column.
        """
        columns = [table.column(key) for key in CHOICES if key in table]
        for column in columns:
            if (key := column.field.key) in self.options:
                self.used.add(key)
                typed = self.options.cell(key)
                wanted = self.day if key == "date" else _code(single(typed, option(key)))
                table = _rows_with(table, column, wanted)
        for column in columns:
            key = column.field.key
            if subjects and key not in self.options and _must_choose(table, column, subjects):
                if key != "date" or self.day is None:
                    raise _question(table, column, "rows")
                table = _rows_with(table, column, self.day)
        return table


def _must_choose(table: Table, column: Column, subjects: Subjects) -> bool:
    if not table.cells(column).differ():
        return False
    owners = subjects(table)
    count = len(set(owners))
    return count < len(table) and count < len(set(zip(owners, _values(table, column), strict=True)))


def _rows_with(table: Table, column: Column, wanted: Cell) -> Table:
    rows = [i for i, value in enumerate(_values(table, column)) if value == wanted]
    if not rows:
        raise _question(table, column, f"no row for {wanted}, only rows")
    table.taken.pop(column.number, None)
    part = table.select(rows)
    part.record(column, [wanted] * len(rows))
    return part


def _question(table: Table, column: Column, rows: str) -> InputError:
    values = _values(table, column)
    found = [str(value) or "blank" for value in sorted(set(values))]
    listed = ", ".join(found[:_MOST_LISTED]) + " and more" * (len(found) > _MOST_LISTED)
    example = next(filter(None, values), "...")
    if column.field.key == "date":
        example = found[-1]
        if len(found) > _MOST_LISTED:
            listed = f"{len(found):,} days from {found[0]} to {found[-1]}"
    return InputError(
        table.name,
        f"has {rows} for {listed} under {table.title(column)}",
        f"choose with {setting(column.field.key, example)}",
    )


def _code(cell: Cell) -> str:
    text = "" if is_empty(cell) else normal(cell if isinstance(cell, str) else shown(cell))
    return "".join(filter(str.isprintable, text)).upper()[:_LONGEST_CODE]


def _values(table: Table, column: Column) -> list[Cell]:
    if column.field.key == "date":
        return read_days(table, column)
    return list(map(_code, table.cells(column).values))
