"""What a workbook's VBA calls besides the worksheet functions.

Saved workbooks carry their VBA, so these names, arguments and labels can never change: a new need
gets a new function with the next number.
"""

import contextlib
import datetime
import inspect
from collections.abc import Iterator
from typing import Any

from udfs.calibrate_button import SYMBOLS, fitted_rows, screen_parts, with_start
from udfs.calibration import fit_cells
from udfs.excel import xlwings_udf
from udfs.reading import is_blank, read_choice, read_date
from udfs.reading.tables.plan import Sheet
from udfs.reading.values.cells import row_is_empty, rows_of
from udfs.reading.values.dates import DAYS_FROM_1900_TO_1904, SERIAL_OFFSET
from udfs.registry import FUNCTIONS, Cell, Rows
from xl_pricer import InputError
from xl_pricer.tranches.pool_terms import BASIS, RECOVERY

_DAY_ZERO_1904 = datetime.date(1904, 1, 1)


def calibrate_v1(
    model: Cell,
    quotes: Cell,
    day: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
    start: Cell = None,
    stability: Cell = None,
    date1904: Cell = False,
    first_row: Cell = 1,
    first_column: Cell = 1,
) -> Rows:
    """Fit the quotes of one day, or of all if it is blank, for the Calibrate button.

    The table's first column is the date, and its corner is at `first_row` and `first_column` of
    its sheet. `start` is the present parameters, then the stressed recovery's cell.

    Returns label and value rows: the parameters, `stressed_recovery` (given, fitted or ""),
    `objective`, and the texts `summary`, `undetermined` and `warnings`. A fitted index basis has no
    cell in such a workbook, so the summary gives it.
    """
    with _serials_from_1904(bool(date1904)):
        table = _placed(quotes, first_row, first_column)
        days = "all days" if is_blank(day) else _keep_day(table, day)
        name = read_choice(model, "model", ("RFL3", "RFL2"))
        options = with_start(name, options, start, stability)
        report = fit_cells(name, table, None, maturity, recovery, rate, options).report
    summary = (
        f"Fitted {len(report.quotes)} quotes of {days}: objective {report.objective:.3g}, "
        f"largest error {report.largest_miss:.2%}."
    )
    if BASIS in report.parameters:
        basis = report.parameters[BASIS]
        summary += f" The index basis was fitted: price with the option {BASIS}={basis:.8f}."
    stressed, terms = report.stressed_recovery, (RECOVERY, BASIS)
    undetermined = ", ".join(SYMBOLS.get(name, name) for name in report.undetermined)
    return [
        *([name, float(value)] for name, value in report.parameters.items() if name not in terms),
        [RECOVERY, "" if stressed is None else float(stressed)],
        ["objective", float(report.objective)],
        ["summary", summary],
        ["undetermined", undetermined or "None"],
        ["warnings", " ".join(report.warnings) or "None"],
    ]


def screen_v2(
    part: Cell,
    screen: Cell,
    day: Cell = None,
    maturity: Cell = None,
    running_bp: Cell = None,
    date1904: Cell = False,
    first_row: Cell = 1,
    first_column: Cell = 1,
) -> Rows:
    """The "terms", "strip" or "quotes" of a pasted screen, for the Calibrate button of format 2.

    `day` and `maturity` choose among several, and `running_bp` serves upfronts with no coupon.
    """
    with _serials_from_1904(bool(date1904)):
        table = _placed(screen, first_row, first_column)
        return screen_parts(table, day, maturity, running_bp)[part]


def calibrate_v2(
    model: Cell,
    quotes: Cell,
    credit: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
    start: Cell = None,
    stability: Cell = None,
    date1904: Cell = False,
) -> Rows:
    """Fit "RFL3", "RFL2" or "IMPLIED" on any pool, for the Calibrate button of format 2.

    The first row returned is the summary, what is not determined, the warnings and the objective.
    The rest is what to write, and `start` is what those cells now hold: the parameters, the
    stressed recovery and the index basis, or the implied model's table.
    """
    with _serials_from_1904(bool(date1904)):
        terms = quotes, credit, maturity, recovery, rate, options
        return fitted_rows(model, terms, start, stability)


def call_1904_v1(name: Cell, *arguments: Cell) -> Any:
    """Call a worksheet function for a workbook whose date serials count from 1904."""
    with _serials_from_1904(True):
        result = FUNCTIONS[name].call(*arguments)
    return [list(map(_serial_from_1904, row)) for row in result] if type(result) is list else result


def _serial_from_1904(cell: Cell) -> Cell:
    return float((cell - _DAY_ZERO_1904).days) if isinstance(cell, datetime.date) else cell


@contextlib.contextmanager
def _serials_from_1904(wanted: bool) -> Iterator[None]:
    token = SERIAL_OFFSET.set(DAYS_FROM_1900_TO_1904 if wanted else 0)
    try:
        yield
    finally:
        SERIAL_OFFSET.reset(token)


def _placed(quotes: Cell, first_row: Cell, first_column: Cell) -> Sheet:
    """The table with its place on its sheet, so that a message can name a cell."""
    rows = list(rows_of(quotes))
    numbers = range(int(first_row), int(first_row) + len(rows))
    return Sheet("quotes", rows, numbers, lettered=True, first_column=int(first_column) - 1)


def _keep_day(table: Sheet, day: Cell) -> str:
    """Blank the other days' rows, so that each row keeps its place, and return the day as text."""
    wanted = read_date(day, "Day")
    rows: Any = table.rows
    for i, row in enumerate(rows[1:], start=1):
        if not row_is_empty(row) and read_date(row[0], table.place(i, 0)) != wanted:
            rows[i] = [None] * len(row)
    if all(map(row_is_empty, rows[1:])):
        problem = f"is {wanted}, but no quote has that date"
        raise InputError("Day", problem, "choose a day in the table")
    return str(wanted)


for _call in (calibrate_v1, screen_v2, calibrate_v2, call_1904_v1):
    xlwings_udf(_call, dict.fromkeys(inspect.signature(_call).parameters, ""))
