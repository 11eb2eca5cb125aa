"""The steps from an argument to its value: grid, plan, chosen rows, value. And the one cache.

Neighbouring cells share their names and rates, so the last values are kept. The key is a digest of
every cell with its type, so 1, 1.0, TRUE and "1" all differ, and so does a list that was changed in
place. Each caller gets its own copy of the arrays.
"""

import hashlib
import io
import pickle
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from udfs.reading.tables.choice import CHOICES, Reading, Subjects
from udfs.reading.tables.detection import detect
from udfs.reading.tables.header import HEADER_DEPTH
from udfs.reading.tables.plan import Sheet
from udfs.reading.tables.schema import MOST_ROWS, Schema
from udfs.reading.tables.table import Table
from udfs.reading.values.cells import Cell, rows_of
from udfs.reading.values.dates import SERIAL_OFFSET
from udfs.reading.values.frames import labelled
from xl_pricer import InputError

T = TypeVar("T")

# Every option on which the value of names or rates may depend. Quotes are not kept.
_READ_WITH = ("valuation_date", "name_coupon", *CHOICES)
_MOST_KEPT = 16
_kept: dict[bytes, tuple[Any, set[str]]] = {}
_lock = threading.Lock()


def sheet_of(cell: Cell, schema: Schema, name: str = "") -> Sheet:
    """Return a range, a DataFrame or a dict as a sheet. A file's is one already."""
    if isinstance(cell, Sheet):
        return cell
    return Sheet(name or schema.argument, rows_of(labelled(cell, *schema.frame_headings)))


def read_table(
    cell: Cell, schema: Schema, reading: Reading | None = None, subjects: Subjects | None = None
) -> Table:
    """Return the chosen rows of a table, with its plan. `subjects` is as in `Reading.choose`."""
    sheet, reading = sheet_of(cell, schema), reading or Reading()
    if not sheet.rows:
        raise InputError(sheet.name, "is blank", f"give a table headed {schema.wanted}")
    table = detect(sheet, schema, reading)
    table = reading.choose(table, subjects) if schema.stacked else table
    if reading.explains:
        reading.tables[schema.argument] = table
    return table


def cached(read: Callable[..., T], sheet: Sheet, reading: Reading, *terms: Any) -> T:
    """Return `read(sheet, reading, *terms)`, from the cache if it has been read lately."""
    key = None if reading.explains else _key(sheet, reading, (read.__module__, *terms))
    if key is None:
        return read(sheet, reading, *terms)
    with _lock:
        saved = _kept.pop(key, None)
    if saved is None:
        own = Reading(reading.options, reading.default_day)
        saved = read(sheet, own, *terms), own.used
    with _lock:
        _kept[key] = saved
        if len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
    value: Any = saved[0]
    reading.used |= saved[1]
    arrays = (item for item in vars(value).items() if isinstance(item[1], np.ndarray))
    return replace(value, **{field: array.copy() for field, array in arrays})


def forget_tables() -> None:
    """Empty the cache, so that a benchmark reads each table anew."""
    with _lock:
        _kept.clear()


def _key(sheet: Sheet, reading: Reading, terms: tuple) -> bytes | None:
    if len(sheet.rows) > MOST_ROWS + HEADER_DEPTH:
        return None
    chosen = [(key, reading.options.cell(key)) for key in reading.options.among(_READ_WITH)]
    pickler = pickle.Pickler(stream := io.BytesIO(), 5)
    # Without this, two equal cells are written differently if they are one object.
    pickler.fast = True
    try:
        pickler.dump((vars(sheet), terms, chosen, reading.default_day, SERIAL_OFFSET.get()))
    except Exception:  # No cell holds such a thing, as the reader will say.
        return None
    return hashlib.sha256(stream.getbuffer()).digest()
