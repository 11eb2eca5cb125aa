"""Where a table's cells come from, and the plan by which they are read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from udfs.reading.tables.headings import Heading, heading_of
from udfs.reading.tables.schema import LIKELY, Field, Label
from udfs.reading.values.cells import Cell, Grid


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows of a range, a file or one of its sheets. `numbers` are a file's lines or rows."""

    name: str
    rows: Grid
    numbers: Sequence[int] | None = None
    lettered: bool = False
    first_column: int = 0
    is_1904: bool = False

    def place(self, row: int, column: int) -> str:
        """Return how a message names a cell."""
        if self.numbers is None:
            return f"{self.name} row {row + 1}, column {column + 1}"
        if not self.lettered:
            return f"{self.name} line {self.numbers[row]}, column {column + 1}"
        letters, rest = "", self.first_column + column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{self.name} cell {letters}{self.numbers[row]}"


class Header(NamedTuple):
    """A table's `titles`, found in the `row` of that index; its body begins at `start`.

    A `turned` table has its header down the side. `above` are the texts over the header.
    """

    titles: Sequence[Cell]
    row: int
    start: int
    turned: bool = False
    above: Sequence[str] = ()


class Column(NamedTuple):
    """The field of the column at `number`, and whose figures it holds."""

    number: int
    field: Field
    heading: Heading
    quality: int = LIKELY
    label: Label = Label()


class Plan(NamedTuple):
    """How a table is to be read. Detection makes it, and nothing after that guesses a role."""

    header: Header
    columns: tuple[Column, ...] = ()

    def column_at(self, number: int, field: Field) -> Column:
        """Return the column at this place, as holding that field."""
        return Column(number, field, heading_of(self.header.titles[number]))
