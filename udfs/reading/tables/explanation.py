"""A table's plan, column by column, with the first value that each gave."""

import contextlib
import math
from datetime import date

from udfs.reading.tables.cells import number_in
from udfs.reading.tables.kinds import AS_WRITTEN, FRACTION, LGD, Quantity
from udfs.reading.tables.plan import Column
from udfs.reading.tables.schema import Field
from udfs.reading.tables.table import Table
from udfs.reading.tables.times import TENOR_UNIT, read_terms
from udfs.reading.values.cells import Cell, Percentage, is_empty, shown, tidy
from udfs.reading.values.dates import short_tenor_days
from udfs.reading.values.numerals import BASIS_POINTS, PERCENT, two_way
from udfs.reading.values.scalars import BP, read_amount
from xl_pricer import InputError
from xl_pricer.market.tenor import Tenor, maturity_label
from xl_pricer.tranches.contract import tranche_label

NOT_USED = "not used"
_TIMES = ("date", "tenor", "maturity")
_SCALES = {FRACTION: 1.0, PERCENT: 100.0, BASIS_POINTS: BP}


def explain(table: Table) -> list[list[Cell]]:
    """Return each column's heading, role, unit and first value, in the worksheet's units."""
    columns = {column.number: column for column in table.plan.columns}
    rows = []
    for j, title in enumerate(table.plan.header.titles):
        if not (is_empty(title) and all(map(is_empty, table.cells(j).values))):
            described = _describe(table, columns[j]) if j in columns else None
            rows.append([_plain(title), *(described or (NOT_USED, "", ""))])
    return rows


def _describe(table: Table, column: Column) -> tuple[str, str, Cell] | None:
    if column.number not in table.taken:
        # A column that no value has needed may well hold a fault.
        with contextlib.suppress(InputError):
            if isinstance(column.field.kind, Quantity):
                table.read(column)
            elif column.field.key in _TIMES:
                read_terms(table, column)
    field, cells, values = table.taken.get(column.number, (column.field, (), ()))
    if field is None or field.role == "":
        return None
    filled = (cell for cell in cells or table.cells(column).values if not is_empty(cell))
    read = ((c, v) for c, v in zip(cells, values, strict=True) if v is not None and v == v)
    cell, value = next(read, (next(filled, None), None))
    return _role(table, column, field), *_unit_and_value(
        column, field, cell, value, TENOR_UNIT.key in table
    )


def _role(table: Table, column: Column, field: Field) -> str:
    months, strikes, name = column.label
    words = [tranche_label(*strikes)] if strikes else []
    words += filter(None, (table.qualifiers.get(field.key), field.role or field.key))
    if name:
        words.append("of a name")
    elif months is not None and (field.kind is not AS_WRITTEN or strikes):
        words.append(maturity_label(Tenor(int(months)) if months.is_integer() else months / 12))
    return " ".join(words + [column.heading.side] * (column.heading.side in ("bid", "ask")))


def _unit_and_value(
    column: Column, field: Field, cell: Cell, value: Cell, with_units: bool
) -> tuple[str, Cell]:
    number, kind = number_in(cell), field.kind
    if field.key in _TIMES and value is not None:
        if isinstance(value, date):
            return "date", str(value)
        if isinstance(cell, str) and short_tenor_days(cell):
            return "tenor", _plain(cell)
        unit = next(
            (unit for unit in ("months", "days") if unit in column.heading.keywords), "years"
        )
        return "tenor" if number is None or with_units else unit, maturity_label(value)
    if not isinstance(kind, Quantity) or number is None:
        return "text" if isinstance(cell, str) else "", _plain(cell)
    written = _written_unit(cell) or column.heading.unit
    if kind.are_percent is None:
        return kind.scale or written, number
    value = number / (BP if kind.in_bp else 1) if value is None else float(value)
    scaled = (
        unit for unit, scale in _SCALES.items() if value and math.isclose(number / value, scale)
    )
    unit = next(scaled, written or (BASIS_POINTS if kind.in_bp else FRACTION))
    if kind is LGD:
        return f"LGD {unit}", round(1 - value, 15)
    return unit, float(f"{value * (BP if kind.in_bp else 1):.15g}")


def _written_unit(cell: Cell) -> str:
    amount = two_way(cell) if isinstance(cell, str) else None
    if not amount and isinstance(cell, str | Percentage):
        amount = read_amount(cell, "", ".")
    return amount.unit if amount else ""


def _plain(cell: Cell) -> Cell:
    if cell is None or isinstance(cell, str):
        return " ".join(tidy(cell or "").split())
    return shown(cell).removeprefix("the date ")
