"""One column's cells with their addresses: what type they are, and the numbers as written."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import islice, pairwise
from operator import countOf
from typing import NamedTuple

import numpy as np

from udfs.reading.tables.headings import Heading
from udfs.reading.values.cells import ORDINARY, Cell, is_empty, is_error_text, label_of, tidy
from udfs.reading.values.dates import is_date_text, short_tenor_days, tenor_months
from udfs.reading.values.numerals import DASHES, Amount, decimal_mark, is_numeral, two_way
from udfs.reading.values.scalars import read_amount
from xl_pricer import InputError
from xl_pricer.numerics.arrays import Floats

NUMBERS, TENORS, DATES, TEXT, NOTHING = "numbers", "tenors", "dates", "text", "nothing"
# So many filled cells show a column's type.
_TYPE_SAMPLE = 12
# So many show what its numbers or texts are like: as many as a pool has names.
_VALUE_SAMPLE = 1_000
# Numbers that stand for the dates of this century: Excel's serials, and those like 20250328.
_DATE_NUMBERS = ((36_526, 62_000), (1.99e7, 2.2e7))
_MISSING = {"na", "n/a", "n.a.", "nan", "null", "none"}


def is_dash(cell: Cell) -> bool:
    """Tell whether a cell says "nothing here" with a dash."""
    return isinstance(cell, str) and not tidy(cell).strip(DASHES) and not is_empty(cell)


def is_missing(cell: Cell) -> bool:
    """Tell whether a cell is blank, or how a database writes a blank."""
    if isinstance(cell, str):
        text = tidy(cell)
        return not text.strip(DASHES) or text.lower() in _MISSING
    return is_empty(cell)


def number_in(cell: Cell) -> float | None:
    """Return the number that a cell shows, whatever its unit, or None."""
    if isinstance(cell, str) and not is_numeral(tidy(cell)):
        mid = two_way(cell)
        return mid.value if mid else None
    for mark in ".,":
        try:
            amount = read_amount(cell, "", mark)
        except InputError:
            continue
        return amount.value if amount else None
    return None


def type_of(cell: Cell) -> str:
    """Return NUMBERS, TENORS, DATES or TEXT; for a blank or an error, NOTHING."""
    if isinstance(cell, str):
        return _type_of_text(cell)
    if type(cell) is float and abs(cell) < ORDINARY:
        return NUMBERS
    if isinstance(cell, date | bool):
        return TEXT if isinstance(cell, bool) else DATES
    return NOTHING if number_in(cell) is None else NUMBERS


@functools.lru_cache(maxsize=4096)
def _type_of_text(text: str) -> str:
    if is_missing(text) or is_error_text(tidy(text)):
        return NOTHING
    if is_date_text(text):
        return DATES
    if number_in(text) is not None:
        return NUMBERS
    return TENORS if tenor_months(tidy(text)) is not None or short_tenor_days(text) else TEXT


def is_word(cell: Cell) -> bool:
    """Tell text that is no number, date or tenor."""
    return isinstance(cell, str) and _type_of_text(cell) == TEXT


class Figures(NamedTuple):
    """Numbers as written, NaN for a blank or a fault. `units` and `faults` go by row."""

    values: Floats
    units: dict[int, str]
    faults: dict[int, InputError]
    lowest: float
    highest: float

    def amount(self, row: int) -> Amount | None:
        """Return one cell's number with the unit written in it, or None for a blank."""
        if row in self.faults:
            raise self.faults[row]
        value = self.values.item(row)
        return None if math.isnan(value) else Amount(value, self.units.get(row, ""))

    def bare(self) -> dict[int, float]:
        """Return, by row, the numbers other than 0 that have no unit of their own."""
        values = enumerate(self.values.tolist())
        return {i: value for i, value in values if abs(value) > 0 and i not in self.units}


class Cells:
    """`place` names a row's cell in a message. `table_mark` gives the table's decimal mark."""

    def __init__(
        self,
        values: Sequence[Cell],
        heading: Heading,
        place: Callable[[int], str],
        table_mark: Callable[[], str],
        from_file: bool,
    ) -> None:
        self.values, self.heading, self.place = values, heading, place
        self._table_mark, self._from_file = table_mark, from_file
        self._figures: Figures | None = None

    def _filled(self) -> Iterator[Cell]:
        return (cell for cell in self.values if type_of(cell) != NOTHING)

    @functools.cached_property
    def type(self) -> str:
        """The type of most of the first filled cells."""
        types = list(islice(filter(NOTHING.__ne__, map(type_of, self.values)), _TYPE_SAMPLE))
        return max((NUMBERS, TENORS, DATES, TEXT), key=types.count) if types else NOTHING

    @functools.cached_property
    def numbers(self) -> list[float]:
        """The first numbers, whatever their units."""
        sample = islice(self._filled(), _VALUE_SAMPLE)
        return [number_in(cell) or 0.0 for cell in sample if type_of(cell) == NUMBERS]

    @functools.cached_property
    def texts(self) -> list[str]:
        """The first words and tenors."""
        sample = islice(self._filled(), _VALUE_SAMPLE)
        return [tidy(str(cell)) for cell in sample if type_of(cell) in (TEXT, TENORS)]

    @functools.cached_property
    def mark(self) -> str:
        """The decimal mark that the column proves, or else the one that the table does."""
        if str not in map(type, self.values):
            return ""
        return decimal_mark(self.values) or self._table_mark()

    def within(self, low: float, high: float) -> bool:
        """Tell whether these are numbers, all from `low` to `high`."""
        return self.type == NUMBERS and low <= min(self.numbers) and max(self.numbers) <= high

    def are_dates(self) -> bool:
        """Tell whether these are dates, or the numbers that stand for dates."""
        return self.type == DATES or any(self.within(*bounds) for bounds in _DATE_NUMBERS)

    def differ(self) -> bool:
        """Tell whether the rows differ."""
        return len(set(map(repr, self.values))) > 1

    def count_rows(self) -> bool:
        """Tell whether the numbers go up by one, as those of rows do."""
        numbers = self.numbers if len(self.numbers) > 1 else [0.0, *self.numbers]
        return all(b - a == 1 for a, b in pairwise(numbers)) and bool(self.numbers)

    def are_literal(self) -> bool:
        """Tell whether no unseen percent format can have rescaled the numbers."""
        return self._from_file or all(cell is None or isinstance(cell, str) for cell in self.values)

    def labels(self) -> list[str]:
        """Return the cells as text, with "" for a blank."""
        if set(map(type, self.values)) == {str} and "#" not in "".join(self.values):
            return list(map(tidy, self.values))
        return [label_of(cell, self.place(i)) for i, cell in enumerate(self.values)]

    def figures(self, is_blank: Callable[[Cell], bool] = is_dash) -> Figures:
        """Return the numbers. A cell such as 120/125 gives its mid."""
        if self._figures is None:
            numbers, units, faults = list(self.values), {}, {}
            for i in (parsed := self._rows_to_parse()):
                cell, amount = numbers[i], None
                try:
                    if isinstance(cell, str) and "/" in cell:
                        amount = two_way(cell, self.mark or ".")
                    if not (amount or cell is None or is_blank(cell)):
                        amount = read_amount(cell, self.place(i), self.mark)
                except InputError as error:
                    faults[i] = error
                numbers[i] = amount.value if amount else math.nan
                if amount and amount.unit:
                    units[i] = amount.unit
            values = np.fromiter(numbers, float, len(numbers))
            filled = np.fmin(values, np.fmax.reduce(values)) if parsed else values
            bounds = filled.item(filled.argmin()), filled.item(filled.argmax())
            self._figures = Figures(values, units, faults, *bounds)
        return self._figures

    def _rows_to_parse(self) -> list[int]:
        """Return the rows that hold anything but an ordinary float."""
        values = self.values
        if countOf(map(type, values), float) == len(values) and math.hypot(*values) < ORDINARY:
            return []
        return [i for i, c in enumerate(values) if type(c) is not float or not abs(c) < ORDINARY]
