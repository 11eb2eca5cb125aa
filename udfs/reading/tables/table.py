"""The rows under a header, read by a plan. Every cell keeps its address."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache, partial
from itertools import chain
from typing import Any, NamedTuple, cast

import numpy as np

from udfs.reading.tables.cells import Cells, is_dash
from udfs.reading.tables.headings import heading_of, title_of
from udfs.reading.tables.kinds import Quantity
from udfs.reading.tables.plan import Column, Plan, Sheet
from udfs.reading.tables.schema import Field, Label, Schema
from udfs.reading.values.cells import Cell, label_of, shown
from udfs.reading.values.numerals import Amount, decimal_mark
from xl_pricer import InputError
from xl_pricer.numerics.arrays import Floats

# Under Bid/Ask stand both sides, as in 120/125.
_MID_SIDES = ("", "mid", "bid/ask")


class Taken(NamedTuple):
    """What was read from a column: as which field, from which cells, and their values."""

    field: Field | None
    cells: Sequence[Cell] = ()
    values: Sequence[Any] | Floats = ()


class Table:
    """Rows are counted from 0, blank ones left out. A table never changes: it gives views.

    `formatted` is what its strikes showed of percent headings: see `Quantity.unit_of`. `taken`
    records, for all its views, what each column gave.
    """

    formatted: bool | None = None

    def __init__(
        self,
        sheet: Sheet,
        schema: Schema,
        plan: Plan,
        rows: Sequence[int],
        cells: Sequence[Sequence[Cell]],
    ) -> None:
        self.sheet, self.name, self.schema = sheet, sheet.name, schema
        self.plan, self.rows, self._raw = plan, rows, cells
        self.taken: dict[int, Taken] = {}
        self.qualifiers: dict[str, str] = {}
        self._cells: dict[int, Cells] = {}
        self._units: dict[tuple[Field, str], str] = {}
        self._mark: list[str] = []
        self._show(plan.columns)

    def _show(self, columns: Iterable[Column]) -> "Table":
        self.columns = tuple(columns)
        self._sides: dict[str, dict[str, Column]] = {}
        for column in self.columns:
            self._sides.setdefault(column.field.key, {}).setdefault(column.heading.side, column)
        return self

    def _view(self, **changes: Any) -> "Table":
        view = object.__new__(Table)
        view.__dict__ = self.__dict__ | changes
        return view

    # Views.

    def planned(self, columns: Iterable[Column]) -> "Table":
        """Return the table under a plan with these columns."""
        plan = Plan(self.plan.header, tuple(columns))
        return self._view(plan=plan, _units={})._show(plan.columns)

    def select(self, rows: Sequence[int]) -> "Table":
        """Return these rows."""
        raw = [[cells[i] for i in rows] for cells in self._raw]
        return self._view(rows=[self.rows[i] for i in rows], _raw=raw, _cells={}, _units={})

    def cleared(self, keys: Collection[str], clears: Callable[[int, Cell], bool]) -> "Table":
        """Return the table with some cells of these fields blank, given their rows and values."""
        raw = list(self._raw)
        for j in (column.number for column in self.columns if column.field.key in keys):
            raw[j] = [None if clears(i, cell) else cell for i, cell in enumerate(raw[j])]
        return self._view(_raw=raw, _cells={}, _units={})

    def recast(self, key: str, field: Field | None) -> "Table":
        """Return the table with a field's columns as another's, or with None left out."""
        others = [column for column in self.columns if column.field.key != key]
        own = self._sides.get(key, {}).values() if field else ()
        return self.planned([*others, *(c._replace(field=cast(Field, field)) for c in own)])

    def without(self, columns: Iterable[Column]) -> "Table":
        """Return the table with these columns left out of its plan."""
        places = {column.number for column in columns}
        return self.planned(c for c in self.columns if c.number not in places) if places else self

    def with_formats(self, formatted: bool | None) -> "Table":
        """Return the table, knowing whether its percent headings stand over fractions."""
        return self._view(formatted=formatted, _units={})

    def series(self, keys: Collection[str]) -> list[tuple[Label, "Table"]]:
        """Return the table in long form: a view for each label that heads one of these fields.

        Each view has the columns of its label, and those that it shares with others. So tenors,
        tranches or names across are read just as the one column of a long table is.
        """
        groups: dict[Label, list[Column]] = {}
        for column in self.columns:
            groups.setdefault(column.label, []).append(column)
        labels = dict.fromkeys(c.label for c in self.columns if c.field.key in keys)
        wider = {label: _wider(label) for label in labels}
        shared = set(chain.from_iterable(wider.values()))
        return [
            (
                label,
                self._view()._show(c for x in (label, *wider[label]) for c in groups.get(x, ())),
            )
            for label in labels
            if label not in shared
        ]

    # Columns.

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, key: str) -> bool:
        return key in self._sides

    def has(self, *keys: str) -> bool:
        """Tell whether the table has any of these fields."""
        return not self._sides.keys().isdisjoint(keys)

    def find(self, *keys: str) -> Column | None:
        """Return the column of the first of these fields that it has: the mid, if there is one."""
        for key in keys:
            if sides := self._sides.get(key):
                mids = (sides[side] for side in _MID_SIDES if side in sides)
                return next(mids, None) or next(iter(sides.values()))
        return None

    def column(self, *keys: str) -> Column:
        """Return the same, of a table that is known to have one."""
        return cast(Column, self.find(*keys))

    def sides(self, *keys: str) -> list[Column]:
        """Return all the columns of these fields: mids, bids and asks."""
        return [column for key in keys for column in self._sides.get(key, {}).values()]

    def headed_months(self) -> list[float]:
        """Return the tenors that head columns which are read, in months."""
        read = (column for column in self.columns if column.field.role != "")
        return sorted({c.label.months for c in read if c.label.months is not None})

    def unused(self) -> list[int]:
        """Return the places of the columns that the plan does not read."""
        used = {column.number for column in self.plan.columns}
        return [j for j in range(len(self._raw)) if j not in used]

    def cells(self, column: Column | int) -> Cells:
        """Return the cells of a column, or of the one at this place."""
        j = column if isinstance(column, int) else column.number
        if j not in self._cells:
            heading, place = heading_of(self.plan.header.titles[j]), partial(self._place, j)
            from_file = self.sheet.numbers is not None
            self._cells[j] = Cells(self._raw[j], heading, place, self._decimal_mark, from_file)
        return self._cells[j]

    def _decimal_mark(self) -> str:
        if not self._mark:
            known = (self._raw[column.number] for column in self.plan.columns)
            self._mark.append(decimal_mark(chain.from_iterable(known)))
        return self._mark[0]

    # Addresses.

    def title(self, column: Column | int) -> str:
        """Return a column's heading, in quotes."""
        title = self.plan.header.titles[column if isinstance(column, int) else column.number]
        return shown(title_of(title) if isinstance(title, str) else title)

    def heading_place(self, number: int) -> str:
        """Return how a message names a column's heading."""
        return self._address(self.plan.header.row, number)

    def place(self, row: int, *keys: str) -> str:
        """Return how a message names a row's cell under the first of these fields."""
        if column := self.find(*keys):
            return self._place(column.number, row)
        return f"the column {keys[0].capitalize()}, which {self.name} lacks,"

    def _place(self, number: int, row: int) -> str:
        title = title_of(self.plan.header.titles[number])
        return self._address(self.rows[row], number) + (f" ({title})" if title else "")

    def _address(self, row: int, column: int) -> str:
        return self.sheet.place(*((column, row) if self.plan.header.turned else (row, column)))

    def require_at_most(self, count: int, limit: int) -> None:
        """Refuse more rows, names or quotes than the limit, once the rows have been chosen."""
        if count > limit:
            raise self.schema.too_many(self.name, limit)

    # Whole columns.

    def unit(self, column: Column) -> str:
        """Return the unit of a column's bare numbers, which all of its field's columns settle."""
        key = field, headed = column.field, column.heading.unit
        if key not in self._units:
            alike = [self.cells(c) for c in self.plan.columns if (c.field, c.heading.unit) == key]
            self._units[key] = cast(Quantity, field.kind).unit_of(alike, headed, self.formatted)
        return self._units[key]

    def read(self, column: Column, unit: str | None = None) -> Floats:
        """Return one column of numbers, in this unit if they are bare. NaN is a blank."""
        cells, kind = self.cells(column), cast(Quantity, column.field.kind)
        values = kind.read(cells, self.unit(column) if unit is None else unit)
        self.record(column, values)
        return values

    def numbers(self, key: str, unit: str | None = None) -> Floats:
        """Return a field's numbers; where it has no mid, that of its bid and ask."""
        column, sides = self.find(key), self._sides.get(key, {})
        has_mid = column is not None and column.heading.side in _MID_SIDES
        values = self.read(column, unit) if column and has_mid else np.full(len(self), np.nan)
        if len(sides) == has_mid:
            return values
        bid, ask = sides.get("bid"), sides.get("ask")
        if not (has_mid or (bid and ask)):
            raise InputError(
                self.name,
                f"has the column {self.title(self.column(key))} but no mid",
                "give one column of mids, or one of bids and one of asks",
            )
        if not (bid and ask and np.isnan(values).any()):
            self.pass_over(other for other in sides.values() if other is not column)
            return values
        for i, (low, high) in enumerate(
            zip(self.read(bid, unit), self.read(ask, unit), strict=True)
        ):
            if not math.isnan(values[i]) or (math.isnan(low) and math.isnan(high)):
                continue
            if math.isnan(low + high):
                place = self.cells(bid if math.isnan(low) else ask).place(i)
                raise InputError(place, "is blank, so there is no mid", "give both bid and ask")
            if low > high:
                raise InputError(
                    self.cells(bid).place(i), "is above its ask", "correct one of them"
                )
            values[i] = float(f"{(low + high) / 2:.15g}")
        return values

    def optional(self, key: str, unit: str | None = None, blank: Any = None) -> list[Any]:
        """Return the same as a list, with `blank` for a cell or a column that is missing."""
        if key not in self._sides:
            return [blank] * len(self)
        return [blank if math.isnan(x) else x for x in self.numbers(key, unit).tolist()]

    def filled(self, key: str, remedy: str) -> Floats:
        """Return a field's numbers, of which none may be blank."""
        values = self.numbers(key)
        if math.isnan(values.sum()):
            raise InputError(self.place(int(np.isnan(values).argmax()), key), "is blank", remedy)
        return values

    def record(self, column: Column, values: Sequence[Any] | Floats) -> None:
        """Remember the first values that were read from a column."""
        known = self.taken.get(column.number)
        if known is None or known.field is None or all(v is None or v != v for v in known.values):
            self.taken[column.number] = Taken(column.field, self._raw[column.number], values)

    def pass_over(self, columns: Iterable[Column]) -> None:
        """Remember that these columns have a role, but gave way to another."""
        self.taken.update(dict.fromkeys((column.number for column in columns), Taken(None)))

    def qualify(self, key: str, word: str) -> None:
        """Remember a word that goes before a field's role, as in "quoted spread"."""
        self.qualifiers[key] = word

    # Single cells, for a table in which one row's fault must leave the others read.

    def cell(self, row: int, key: str) -> Cell:
        """Return a cell as it came; None for a dash, or if there is no such column."""
        column = self.find(key)
        cell = self._raw[column.number][row] if column else None
        return None if is_dash(cell) else cell

    def label(self, row: int, key: str, wanted: str = "") -> str:
        """Return a cell as text. It may be blank unless `wanted` says what to give."""
        cell = self.cell(row, key)
        label = "" if cell is None else label_of(cell, self.place(row, key))
        if wanted and not label:
            raise InputError(self.place(row, key), "is blank", f"give {wanted}")
        return label

    def amount(self, row: int, key: str) -> Amount | None:
        """Return a cell's number with its unit, unchecked, or None for a blank."""
        if (column := self.find(key)) is None:
            return None
        cells, kind = self.cells(column), cast(Quantity, column.field.kind)
        amount = kind.amount(cells, row, "")
        bare = amount and amount.value and not amount.unit
        return kind.amount(cells, row, self.unit(column)) if bare else amount

    def number(
        self,
        row: int,
        key: str,
        default: float | None = None,
        check: Callable[[Amount, str], float] | None = None,
    ) -> float:
        """Return a cell's number, as `check` or else its kind gives it."""
        if amount := self.amount(row, key):
            check = check or cast(Quantity, self.column(key).field.kind).check
            return check(amount, self.place(row, key))
        if default is None:
            raise InputError(self.place(row, key), "is blank", "give a number")
        return default


@lru_cache(maxsize=1024)
def _wider(label: Label) -> list[Label]:
    """Return the labels of the columns that one with this label shares, the nearest first."""
    parts = dict.fromkeys((Label(strikes=label.strikes), Label(label.months), Label()))
    return [part for part in parts if part != label]
