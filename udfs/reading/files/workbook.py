"""The tables in an xlsx or xlsm workbook: saved values, with what their number formats say."""

import contextlib
import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import time, timedelta
from itertools import islice, repeat
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, to_excel
from openpyxl.utils.escape import unescape

from udfs.reading.tables.header import HEADER_DEPTH, header_rank, most_file_rows
from udfs.reading.tables.plan import Sheet
from udfs.reading.tables.schema import Schema
from udfs.reading.values.cells import Cell, Percentage, Unreadable, row_is_empty, shown
from xl_pricer import InputError
from xl_pricer.limits import MAX_FILE_CELLS, MAX_UNPACKED_BYTES

_NOT_SAVED = Unreadable(
    "is a formula with no cached value", "open the file in Excel, let it calculate, and save it"
)
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
_AREA = re.compile(r"(?:'(.+)'|([^'!]+))!(\$[A-Z]+\$\d+:\$[A-Z]+\$\d+)")
# What openpyxl does not tell when it streams a sheet.
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_EXCEL_COLUMNS = 16_384
_MOST_LISTED = 12
_NumberedRow = tuple[int, list[Cell]]


class Workbook:
    """`titles` are those of its sheets, and `names` its defined names, in lower case."""

    def __init__(self, data: bytes, name: str) -> None:
        self._data, self.name = data, name
        with self._reading():
            members = zipfile.ZipFile(io.BytesIO(data)).infolist()
            # Only deflate unpacks no further than the size that it states.
            unbounded = any(member.compress_type > zipfile.ZIP_DEFLATED for member in members)
            if unbounded or sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
                problem = f"may unpack to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
                raise InputError(name, problem, "copy the table to a file of its own")
            reader = self._load(data_only=True)
            self._book, self._archive = reader.wb, reader.archive
            self._paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
            # Libraries that cannot calculate save every formula as 0, for Excel to redo.
            settings = self._archive.read(reader.parser.workbook_part_name)
            self._uncalculated = _UNCALCULATED.search(settings) is not None
        self.titles = [sheet.title for sheet in self._book.worksheets]
        scopes = (*self._book.worksheets, self._book)
        self.names = {
            key.lower(): each.attr_text or ""
            for s in scopes
            for key, each in s.defined_names.items()
        }
        self._cells_left = MAX_FILE_CELLS

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        """openpyxl warns of every feature that it skips, and meets damage with any exception."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except InputError:
            raise
        except Exception:
            problem = "is damaged, or is no xlsx or xlsm workbook"
            raise InputError(
                self.name, problem, "save it again from Excel as xlsx or CSV"
            ) from None

    def _load(self, data_only: bool) -> Any:
        file = io.BytesIO(self._data)
        reader = ExcelReader(file, read_only=True, data_only=data_only, keep_links=False)
        reader.read()
        for sheet in reader.wb.worksheets:
            sheet.reset_dimensions()  # Some writers state a size that is too small.
        return reader

    @functools.cached_property
    def _formulas(self) -> Any:
        """The same workbook, showing formulas in place of their values."""
        return self._load(data_only=False).wb

    def table(self, schema: Schema, title: str | None = None, defined: str = "") -> Sheet:
        """Return the range `defined`, the sheet with this title, or the one with such a table."""
        titles = [each for each in self.titles if title is None or each.lower() == title.lower()]
        if not titles:
            problem = f"has no sheet {shown(title)}"
            raise InputError(self.name, problem, f"give {_listed(self.titles)}")
        bounds: tuple[int | None, ...] = (1, 1, None, None)
        area = _AREA.fullmatch(self.names.get(defined or schema.argument, ""))
        with self._reading():
            if area and (owner := (area[1] or "").replace("''", "'") or area[2]) in titles:
                titles, bounds = [owner], range_boundaries(area[3])
            title = titles[0] if len(titles) == 1 else self._title_with(schema, titles)
            most = most_file_rows(schema)
            rows, left = dict(islice(self._rows(title, *bounds), most + 1)), (bounds[0] or 1) - 1
            if len(rows) > most:
                raise schema.too_many(self.name)
            self._fill_merged(title, rows, left)
        name, is_1904 = f"{self.name} sheet {shown(title)}", self._book.epoch == MAC_EPOCH
        return Sheet(name, list(rows.values()), list(rows), True, left, is_1904)

    def _title_with(self, schema: Schema, titles: list[str]) -> str:
        """Return the one sheet with the clearest header. Hidden ones count only if no other has."""
        hidden = {title: self._book[title].sheet_state != "visible" for title in titles}
        ranks: dict[str, int] = {}
        for title in sorted(titles, key=hidden.__getitem__):
            if not hidden[title] or max(ranks.values(), default=0) < 2:
                head = islice(self._rows(title, 1, 1, None, None), HEADER_DEPTH + 1)
                ranks[title] = header_rank([row for _, row in head], schema)[0]
        found = [title for title, rank in ranks.items() if rank == max(1, *ranks.values())]
        if not found:
            problem = f"has no sheet with a header row that names {schema.wanted}"
            raise InputError(self.name, problem, "add one")
        if len(found) > 1:
            remedy = f"name the one to read, {_listed(found)}, with {schema.sheet_flag}"
            raise InputError(self.name, f"has {schema.noun} on several sheets", remedy)
        return found[0]

    def _rows(self, title: str, *bounds: Any) -> Iterator[_NumberedRow]:
        """Yield each row that holds something within these bounds, with its number."""
        left, top, right, bottom = bounds
        area = {"min_col": left, "min_row": top, "max_col": right, "max_row": bottom}
        formulas: Iterable[Any] = repeat(())
        if _FORMULA.search(self._archive.read(self._paths[title])):
            formulas = self._formulas[title].iter_rows(**area)
        rows = zip(self._book[title].iter_rows(**area), formulas, strict=False)
        for number, (saved, written) in enumerate(rows, top):
            self._spend(len(saved) if len(saved) <= _EXCEL_COLUMNS else MAX_FILE_CELLS)
            cells = list(map(_value, saved))
            for j in (j for j, cell in enumerate(written) if cell.data_type == "f"):
                blank_text = saved[j].data_type == "str" and not self._uncalculated
                if (cells[j] is None and not blank_text) or (cells[j] == 0 and self._uncalculated):
                    cells[j] = _NOT_SAVED
            if not row_is_empty(cells):
                yield number, cells

    def _spend(self, cells: int) -> None:
        self._cells_left -= cells
        if self._cells_left <= 0:
            remedy = "name the sheet, or copy the table to a file of its own"
            raise InputError(self.name, "holds too much beside the table to search", remedy)

    def _fill_merged(self, title: str, rows: dict[int, list[Cell]], first_column: int) -> None:
        """Give every row of a merged cell, such as a day's Date, the value of its first."""
        for area in _MERGED.findall(self._archive.read(self._paths[title])):
            left, top, _, bottom = range_boundaries(area.decode())
            if 0 <= (column := left - 1 - first_column) < len(rows.get(top, ())):
                self._spend((bottom - top) * (column + 1))
                for row in filter(None, map(rows.get, range(top + 1, bottom + 1))):
                    row += [None] * (column + 1 - len(row))
                    row[column] = rows[top][column]


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, str):
        return unescape(value)
    if isinstance(value, time | timedelta):  # A small number, under a date's format.
        return to_excel(value)
    if type(value) not in (int, float):
        return value
    if "%" not in (code := cell.number_format):
        return float(value)
    # A % in quotes is only printed, and does not multiply by 100.
    return Percentage(value if "%" in _LITERALS.sub("", code) else value / 100)


def _listed(titles: Iterable[str]) -> str:
    return " or ".join(map(shown, islice(titles, _MOST_LISTED)))
