"""What a cell can hold, and the rows that an argument stands for."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from udfs.reading.values.frames import frame_values, is_frame
from xl_pricer import InputError

Cell = Any
Grid = Sequence[Sequence[Cell]]

# COM passes Excel's error number n as this integer plus n, and an omitted argument as _OMITTED.
_COM_ERROR_BASE = -2146828288
_OMITTED = -2147352572
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}
_COM_ERRORS: dict[float, str] = {_COM_ERROR_BASE + n: text for n, text in _ERRORS.items()}
# Any language's error text, and Bloomberg's "#N/A Requesting Data...".
_ERROR_TEXT = re.compile(r"#(N/?[AVBD]\b.*|GETTING_DATA|[¡¿]?[\w/]+[!?]|#+)", re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_LONGEST_SHOWN = 40
_RANGES = (list, tuple, range, np.ndarray)
_SINGLES = frozenset((str, float, type(None)))
_ROWS = frozenset((list, tuple))
# A number smaller than this in size is none of COM's codes.
ORDINARY = 2e9


@dataclass(frozen=True)
class Unreadable:
    """A cell of a file that has no usable value, with what its error should say."""

    problem: str
    remedy: str


class Percentage(float):
    """A fraction in a file's cell that is formatted as a percentage."""


def tidy(text: str) -> str:
    """Return the text without outer spaces of any width, or invisible marks."""
    return (text if text.isascii() else text.translate(_INVISIBLE)).strip()


def is_empty(cell: Cell) -> bool:
    """Tell whether a single cell holds nothing but spaces."""
    if cell is None:
        return True
    if isinstance(cell, str):
        return not tidy(cell)
    return isinstance(cell, int) and cell == _OMITTED


def is_blank(cell: Cell) -> bool:
    """Tell whether an argument is omitted, or a cell or range with nothing in it."""
    return cell is None or not rows_of(cell)


def is_error_text(text: str) -> bool:
    """Tell whether tidy text is how a spreadsheet shows an error."""
    return text[:1] == "#" and _ERROR_TEXT.fullmatch(text) is not None


def plain(cell: Cell, name: str) -> float | str | bool | date | None:
    """Return one cell's value: a finite float, tidy text, a boolean, a date, or None if blank."""
    if is_empty(cell):
        return None
    if isinstance(cell, str):
        text = tidy(cell)
        if is_error_text(text):
            raise InputError(name, f"shows the error {text[:_LONGEST_SHOWN]}", "fix that cell")
        return text
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if isinstance(cell, float | int | Real | Decimal) and not isinstance(cell, np.timedelta64):
        return _finite(cell, name)
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[D]").item()
    # pandas' missing date is a datetime that differs from itself.
    if isinstance(cell, date) and cell == cell:
        return date(cell.year, cell.month, cell.day)
    if isinstance(cell, Unreadable):
        raise InputError(name, cell.problem, cell.remedy)
    raise InputError(name, f"is {shown(cell)}, which no cell holds", "give a number, text or date")


def _finite(cell: Cell, name: str) -> float:
    try:
        number = float(cell)
    except (OverflowError, ValueError):
        number = math.inf
    if not math.isfinite(number):
        raise InputError(name, f"is {shown(number)}", "give a finite number")
    if number in _COM_ERRORS:
        raise InputError(name, f"shows the error {_COM_ERRORS[number]}", "fix that cell")
    return number


def single(cell: Cell, name: str) -> float | str | bool | date | None:
    """Return the value of an argument that must be one cell."""
    if cell is None:
        return None
    if type(cell) not in _SINGLES and (isinstance(cell, _RANGES) or is_frame(cell)):
        rows = block_of(cell)
        if rows and (len(rows) > 1 or len(rows[0]) > 1):
            raise InputError(name, f"is {shown_size(rows)}, but takes one value", "give one cell")
        cell = rows[0][0] if rows else None
    return plain(cell, name)


def shown(cell: Cell) -> str:
    """Return a value as a message quotes it: short and on one line."""
    if cell is None:
        return "blank"
    if isinstance(cell, str):
        start = "".join(c if c.isprintable() else " " for c in cell[:_LONGEST_SHOWN])
        return f'"{start}..."' if len(cell) > _LONGEST_SHOWN else f'"{start}"'
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float) or (isinstance(cell, int) and abs(cell) < ORDINARY):
        return f"{cell:.12g}"
    if isinstance(cell, date) and cell == cell:
        return f"the date {cell.date() if isinstance(cell, datetime) else cell}"
    return f"a Python {type(cell).__name__}"


def label_of(cell: Cell, name: str) -> str:
    """Return a cell as the label of a name, trade, pool or model; "" if it is blank."""
    value = plain(cell, name)
    return "" if value is None else str(value) if isinstance(value, str | date) else shown(value)


def shown_size(rows: Grid) -> str:
    """Return the size of a block as a message gives it."""
    return f"a range of {len(rows):,} by {len(rows[0]):,} cells"


def row_is_empty(row: Sequence[Cell]) -> bool:
    """Tell whether a row holds nothing."""
    if row and type(row[-1]) is float:
        return False
    try:
        # A whole-column reference brings a million of these.
        blanks = row.count(None)
        if blanks == len(row) or blanks + row.count("") == len(row):
            return True
    except (TypeError, ValueError):
        return False
    return all(map(is_empty, row))


def rows_of(cell: Cell) -> Grid:
    """Return an argument's rows, less trailing blank ones. A flat list is a row."""
    if isinstance(cell, np.ndarray):
        cell = (cell.astype("datetime64[D]") if cell.dtype.kind == "M" else cell).tolist()
    if not isinstance(cell, _RANGES):
        if is_frame(cell):
            return rows_of(frame_values(cell))
        return [] if is_empty(cell) else [[cell]]
    kinds = set(map(type, cell))
    rows: Cell
    if kinds <= _ROWS:
        rows = cell
    elif any(issubclass(kind, _RANGES) for kind in kinds):
        rows = [_as_row(row) for row in cell]
    else:
        rows = [cell]
    end = len(rows)
    while end and row_is_empty(rows[end - 1]):
        end -= 1
    return rows if end == len(rows) else rows[:end]


def _as_row(row: Cell) -> Sequence[Cell]:
    if isinstance(row, np.ndarray):
        return list(np.atleast_1d(row))
    return row if isinstance(row, _RANGES) else [row]  # type: ignore[return-value]


def block_of(cell: Cell) -> Grid:
    """Return an argument as a rectangle, less trailing blank rows and columns."""
    rows = rows_of(cell)
    if not rows:
        return rows
    widths = set(map(len, rows))
    if len(widths) == 1 and not is_empty(rows[-1][-1]):
        return rows
    if len(widths) == 1 and len(rows) > len(rows[0]):
        width = len(rows[0])
        while row_is_empty([row[width - 1] for row in rows]):
            width -= 1
        return rows if width == len(rows[0]) else [row[:width] for row in rows]
    width = 0
    for row in rows:
        end = len(row)
        while end > width and is_empty(row[end - 1]):
            end -= 1
        width = max(width, end)
    return [[*row[:width], *[None] * (width - len(row))] for row in rows]


def position(name: str, rows: Grid, row: int, column: int) -> str:
    """Return how a message names one cell of a range."""
    if len(rows[0]) == 1:
        return name if len(rows) == 1 else f"{name} row {row + 1}"
    if len(rows) == 1:
        return f"{name} column {column + 1}"
    return f"{name} row {row + 1}, column {column + 1}"
