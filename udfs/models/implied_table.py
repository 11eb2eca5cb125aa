"""The table that holds an implied model: labels down the side, and a column for each period."""

import datetime
import textwrap
from collections.abc import Callable, Sequence
from itertools import pairwise, takewhile
from typing import TypeVar

from udfs.reading import BP, block_of, is_blank, read_fraction, read_maturity, read_number
from udfs.reading.values.cells import Grid, plain, shown
from udfs.reading.values.numerals import normal
from udfs.reading.values.scalars import read_spread
from udfs.registry import Cell, Rows
from xl_pricer import InputError
from xl_pricer.market.dates import maturity_date
from xl_pricer.market.tenor import Maturity, Tenor, maturity_label, simple_years
from xl_pricer.tranches.calibration.implied.search import MOST_SLOPE
from xl_pricer.tranches.models.implied.model import Implied
from xl_pricer.tranches.models.implied.shape import KNOTS
from xl_pricer.tranches.periods import MAX_PERIODS, Period
from xl_pricer.tranches.pool_terms import PoolTerms

T = TypeVar("T")

# The label of the first row that is not read back.
LARGEST_MISS = "Largest miss"
_TITLE, _MATURITY, _INDEX = "Implied model", "Maturity", "Index, bp"
_BASIS, _RECOVERY, _KREKEL = "Index basis", "Stressed recovery", "Krekel"
_SLOPES = tuple(f"Slope at Z = {knot:z.2f}" for knot in KNOTS)
_LABELS = (_TITLE, _MATURITY, _INDEX, _BASIS, _RECOVERY, *_SLOPES)
# Excel refuses longer text in a function's result.
_LONGEST_TEXT = 255
_REMEDY = "give the whole table that IMPLIED_CALIBRATE returns, with its labels"


def implied_rows(
    model: Implied, terms: PoolTerms, facts: Sequence[list[Cell]] = (), notes: Sequence[str] = ()
) -> Rows:
    """Return the table. The rows of `facts` and the `notes` end it, and are not read back."""
    periods, recovery = terms.periods, _KREKEL if terms.krekel else terms.stressed_recovery
    values: Rows = [
        _headings(len(periods)),
        [_maturity_cell(period.end) for period in periods],
        ["" if period.index is None else float(f"{BP * period.index:.12g}") for period in periods],
        [period.basis for period in periods],
        [recovery],
        *map(list, zip(*model.slopes, strict=True)),
    ]
    rows = [[label, *row] for label, row in zip(_LABELS, values, strict=True)]
    rows += facts
    for note in notes:
        lines = textwrap.wrap(note, _LONGEST_TEXT)
        rows += [["Note", line] for line in lines]
    return [row + [""] * (1 + len(periods) - len(row)) for row in rows]


def model_rows(table: Rows) -> Rows:
    """Return the table without its facts and notes."""
    return list(takewhile(lambda row: row[0] != LARGEST_MISS, table))


def read_implied(params: Cell, today: datetime.date | None) -> tuple[Implied, PoolTerms]:
    """Return the model of a table, and the terms that it holds."""
    rows = block_of(params)
    _check_labels(rows)
    count = _period_count(rows[0])

    def line(label: str, read: Callable[[Cell, str], T], size: int = count) -> list[T]:
        at = _LABELS.index(label)
        for j in range(1 + size, len(rows[at])):
            if not is_blank(rows[at][j]):
                place = f"params row {at + 1}, column {j + 1} ({label})"
                problem = f"is {shown(rows[at][j])}, where the table has nothing"
                raise InputError(place, problem, "clear that cell")
        places = (f"params row {at + 1}, column {j + 2} ({label})" for j in range(size))
        return list(map(read, rows[at][1:], places))

    ends = line(_MATURITY, lambda cell, at: read_maturity(cell, at, None))
    levels = line(_INDEX, lambda cell, at: None if is_blank(cell) else read_spread(cell, at))
    bases = line(_BASIS, lambda cell, at: read_fraction(cell, at, low=-1.0, above=-1.0, below=1.0))
    (recovery,) = line(_RECOVERY, _read_recovery, 1)
    slopes = [line(s, lambda c, at: read_number(c, at, low=0.0, high=MOST_SLOPE)) for s in _SLOPES]
    if 0 < levels.count(None) < count:
        raise InputError(f"params row 3 ({_INDEX})", "is partly blank", "fill every cell, or none")
    periods = tuple(map(Period, _in_order(ends, today), bases, levels))
    terms = PoolTerms(recovery, krekel=recovery is None, periods=periods)
    return Implied(tuple(zip(*slopes, strict=True))), terms


def _headings(count: int) -> list[str]:
    return [f"Period {k + 1} of {count}" for k in range(count)]


def _maturity_cell(end: Maturity) -> str | float:
    if isinstance(end, float):
        return str(Tenor(round(12 * end))) if round(12 * end) / 12 == end else end
    return str(end)


def _text(cell: Cell, place: str) -> str:
    """Return a label without its case and spaces; a minus sign counts."""
    return "".join(str(plain(cell, place)).lower().split())


def _check_labels(rows: Grid) -> None:
    for at, label in enumerate(_LABELS):
        if at >= len(rows):
            raise InputError("params", f"ends before its row {shown(label)}", _REMEDY)
        place = f"params row {at + 1}, column 1"
        if _text(rows[at][0], place) != _text(label, place):
            raise InputError(place, f"is {shown(rows[at][0])}, not {shown(label)}", _REMEDY)


def _period_count(header: Sequence[Cell]) -> int:
    found = [_text(cell, "params row 1") for cell in header[1:] if not is_blank(cell)]
    if 0 < len(found) <= MAX_PERIODS and found == [_text(h, "") for h in _headings(len(found))]:
        return len(found)
    raise InputError("params", "lacks the column of a period, or has them out of order", _REMEDY)


def _read_recovery(cell: Cell, place: str) -> float | None:
    if isinstance(cell, str) and normal(cell) == normal(_KREKEL):
        return None
    return read_fraction(cell, place, below=1.0)


def _in_order(ends: list[Maturity], today: datetime.date | None) -> list[Maturity]:
    """Return the ends, as dates if the day is known, so that a later day does not roll them."""
    if today is not None:
        ends = [
            end if isinstance(end, datetime.date) else maturity_date(today, end) for end in ends
        ]
    dates = [float(end.toordinal()) for end in ends if isinstance(end, datetime.date)]
    keys = dates or [simple_years(end, "a maturity of params") for end in ends]
    if len(keys) < len(ends) or any(a >= b for a, b in pairwise(keys)):
        problem = f"has {', '.join(map(maturity_label, ends))}"
        remedy = "give rising maturities, all dates or all tenors"
        raise InputError(f"params row 2 ({_MATURITY})", problem, remedy)
    return ends
