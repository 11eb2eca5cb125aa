"""A file becomes a `Sheet`, which the readers of ranges then read."""

from pathlib import Path
from typing import TYPE_CHECKING

from udfs.reading.files.delimited import read_delimited
from udfs.reading.tables.plan import Sheet
from udfs.reading.tables.schema import Schema
from xl_pricer import InputError
from xl_pricer.limits import MAX_FILE_BYTES

if TYPE_CHECKING:
    from udfs.reading.files.workbook import Workbook

_ZIP = b"PK\x03\x04"
# Both an .xls and a workbook with a password are compound files.
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def open_table(path: Path, schema: Schema, sheet: str | None = None) -> Sheet:
    """Return the rows of a CSV, xlsx or xlsm file's table of this kind."""
    data, name = _contents(path)
    binary = b"\0" in data[:4096] or not data
    if data.startswith(_ZIP) or (binary and path.suffix.lower() in (".xlsx", ".xlsm")):
        return _workbook(data, name).table(schema, sheet)
    if sheet is not None:
        raise InputError(name, f"is a text file, so it has no sheet {sheet}", "name no sheet")
    return read_delimited(data, name, schema)


def open_workbook(path: Path) -> "Workbook":
    """Return an xlsx or xlsm file."""
    return _workbook(*_contents(path))


def _workbook(data: bytes, name: str) -> "Workbook":
    """openpyxl is imported only now, since Excel waits for imports."""
    from udfs.reading.files.workbook import Workbook

    return Workbook(data, name)


def _contents(path: Path) -> tuple[bytes, str]:
    name = " ".join(path.name.split()) or str(path)
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else (error.strerror or str(error)).lower()
        remedy = "give a CSV, xlsx or xlsm file"
        raise InputError(str(path), f"cannot be read ({reason})", remedy) from None
    if len(data) > MAX_FILE_BYTES:
        problem = f"is over the limit of {MAX_FILE_BYTES // 10**6} MB"
        raise InputError(name, problem, "copy the table to a file of its own")
    if data.startswith(_COMPOUND_FILE):
        problem = "is an old .xls workbook or has a password"
        raise InputError(name, problem, "save it as xlsx or CSV, with none")
    return data, name
