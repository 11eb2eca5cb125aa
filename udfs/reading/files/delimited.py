"""CSV and its kin: any usual encoding, with commas, semicolons, tabs or bars between fields."""

import codecs
import contextlib
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from udfs.reading.tables.header import HEADER_DEPTH, header_rank, most_file_rows
from udfs.reading.tables.plan import Sheet
from udfs.reading.tables.schema import Schema
from xl_pricer import InputError
from xl_pricer.limits import MAX_FILE_CELLS

_SEPARATORS = ",;\t|"
# UTF-32's mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# As many as Excel has rows.
_MOST_LINES = 1_048_576
# A header lies within this many characters of the top.
_HEAD = 200_000
# Excel's own first line, for a separator that is not the usual one.
_STATED_SEPARATOR = re.compile(rf'"?sep=([{_SEPARATORS}])"?(?=[\r\n])', re.IGNORECASE)
_BLANK = " \r\n\x1a" + _SEPARATORS


def read_delimited(data: bytes, name: str, schema: Schema) -> Sheet:
    """Return the filled lines, split at the separator that gives the fullest header."""
    text = _decode(data, name).rstrip(_BLANK)
    if not text:
        raise InputError(name, "is empty", f"give a table that names {schema.wanted}")
    if "\0" in text:
        raise InputError(name, "is neither text nor a workbook", "give a CSV, xlsx or xlsm file")
    if max(text.count("\n"), text.count("\r")) > _MOST_LINES:
        raise InputError(name, f"has more than {_MOST_LINES:,} lines", "keep only the table")
    head = text.lstrip(_BLANK)[:_HEAD]
    separator = max(
        _SEPARATORS, key=lambda mark: (_header_size(head, mark, schema), _splits(head, mark))
    )
    if stated := _STATED_SEPARATOR.match(text):
        separator, text = stated[1], text[stated.end() :]
    rows, numbers, cells, most_rows = [], [], 0, most_file_rows(schema)
    for number, row in _records(text, separator, name):
        rows.append(row)
        numbers.append(number)
        cells += len(row)
        if len(rows) > most_rows or cells > MAX_FILE_CELLS:
            raise schema.too_many(name)
    return Sheet(name, rows, numbers)


def _decode(data: bytes, name: str) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    even, odd = data[0:4096:2], data[1:4096:2]
    if encoding is None and odd.count(0) > len(odd) / 2:
        encoding = "utf-16-le"
    elif encoding is None and even.count(0) > len(even) / 2:
        encoding = "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding is not None:
            raise InputError(
                name, "is damaged", f"save it again, since it is not valid {encoding} text"
            ) from None
    # The Windows code pages 1250 to 1258 agree on digits, dashes and the non-breaking space, so
    # the choice among them can change the letters of a name but never a number.
    return data.decode("cp1252", errors="backslashreplace")


def _splits(head: str, separator: str) -> tuple[bool, bool]:
    """Rank a separator where no header does: it is in every line, and is no decimal comma."""
    everywhere = all(separator in line for line in head.splitlines()[:-1] or [head] if line.strip())
    return everywhere, everywhere and separator != ","


def _header_size(head: str, separator: str, schema: Schema) -> int:
    reader = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    with contextlib.suppress(csv.Error):
        rows.extend(islice(filter(any, reader), HEADER_DEPTH + 1))
    return header_rank(rows, schema)[1]


def _records(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each record that holds something, with the line on which it starts."""
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for line in io.StringIO(text, newline=""):
            taken.append(line)
            yield line

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if len(taken) > 1:
                # A stray quote would swallow the lines below it, so a long record must be exact.
                next(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
            if any(row):
                yield number, row
            number += len(taken)
            taken.clear()
    except csv.Error:
        raise InputError(
            name,
            f"line {number} has a quote that is never closed, or is far too long",
            "correct that line",
        ) from None
