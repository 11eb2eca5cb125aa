"""Seeded tables as the files that a spreadsheet or a vendor would save."""

import csv
import datetime
import io
import re

import openpyxl
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.workbook.defined_name import DefinedName

from tests.release.tables.seeded.books import book
from tests.release.tables.stored import File


def in_a_file(d, kind, given):
    rows = given["table"]
    if d.odds(0.7):
        return given | {"table": _text(d, f"{kind}.{d.one('csv|csv|txt')}", rows)}
    sheets = {d.one("Sheet1|Data|EOD"): rows}
    chosen = next(iter(sheets)) if d.odds(0.2) else None
    if d.odds(0.3):
        sheets = {"Read me": [["Prepared by the desk"], ["Indicative only"]]} | sheets
    ranges = {list(sheets)[-1]: kind} if d.odds(0.2) else {}
    return given | {"table": File(f"{kind}.xlsx", _workbook(d, sheets, ranges), chosen)}


def book_files(d):
    tables = book(d)
    settings = tables.pop("options") | {key: tables.pop(key) for key in ("recovery", "rate")}
    if d.odds(0.25):
        tables["rate"] = [["Tenor", "Zero rate"], ["1Y", settings.pop("rate")], ["5Y", 0.045]]
    flags = {key: settings.pop(key) for key in list(settings) if d.odds(0.3)}
    pairs = [[key, value] for key, value in settings.items() if value]
    if pairs:
        tables["options"] = [["Option", "Value"]] * d.odds(0.7) + pairs
    if d.odds(0.65):
        files = [_text(d, f"{name}.csv", rows) for name, rows in tables.items()]
        return {"book": files, "flags": flags}
    sheets = {name.title(): rows for name, rows in tables.items()}
    ranges = {"Trades": "book_trades", "Pools": "pools"} if d.odds(0.3) else {}
    return {"book": File("desk.xlsx", _workbook(d, sheets, ranges)), "flags": flags}


def _text(d, name, rows):
    separator, text = d.choice(",,,,;;\t|"), io.StringIO()
    mark = "," if separator == ";" and d.odds(0.7) else "."

    def written(cell):
        if isinstance(cell, datetime.datetime):
            return cell.date()
        return f"{cell:.12g}".replace(".", mark) if isinstance(cell, float) else cell

    text.write(f"sep={separator}\n" * d.odds(0.05))
    quoting = csv.QUOTE_ALL if d.odds(0.1) else csv.QUOTE_MINIMAL
    writer = csv.writer(text, delimiter=separator, lineterminator=d.one("\n|\r\n"), quoting=quoting)
    writer.writerows(map(written, row) for row in rows)
    return File(name, text.getvalue().encode(d.one("utf-8|utf-8|utf-8-sig|cp1252|utf-16")))


def _workbook(d, sheets, ranges):
    """`ranges` has the name to define for the table on a sheet."""
    saved, (down, right) = openpyxl.Workbook(), d.choice(((0, 0), (0, 0), (2, 1)))
    saved.remove(saved.active)
    if d.odds(0.1):
        saved.epoch = CALENDAR_MAC_1904
    for title, rows in sheets.items():
        sheet = saved.create_sheet(title)
        for i, row in enumerate(rows, down + 1):
            for j, value in enumerate(row, right + 1):
                cell = sheet.cell(i, j, value)
                if isinstance(value, str) and re.fullmatch(r"-?[\d.]+%", value):
                    cell.value, cell.number_format = float(value[:-1]) / 100, "0.00%"
        if title in ranges:
            first, last = get_column_letter(right + 1), get_column_letter(right + len(rows[0]))
            area = f"'{title}'!${first}${down + 1}:${last}${down + len(rows)}"
            saved.defined_names.add(DefinedName(ranges[title], attr_text=area))
    saved.save(data := io.BytesIO())
    return data.getvalue()
