import csv
import datetime as dt
import io
import random
import zipfile

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import MAC_EPOCH

from tests.reference import SAMPLES, sample_quotes
from udfs.reading import read_credit, read_quotes
from udfs.reading.credit.schema import CREDIT
from udfs.reading.files.opening import open_table
from udfs.reading.quotes.schema import QUOTES
from xl_pricer import InputError

TEXT = (SAMPLES / "itraxx_messow.csv").read_text(encoding="utf-8")
ROWS = sample_quotes("itraxx_messow")
CLEAN = read_quotes(ROWS)
SHEET = "xl/worksheets/sheet1.xml"


def read(path, sheet=None):
    return read_quotes(open_table(path, QUOTES, sheet))


def quoted(text):
    out = io.StringIO()
    csv.writer(out, quoting=csv.QUOTE_ALL).writerows(csv.reader(text.splitlines()))
    return out.getvalue()


GERMAN = TEXT.replace(",", ";").replace(".", ",").replace("2007-06-20", "20.06.2007")
TEXTS = {
    "clean": TEXT,
    "windows lines": TEXT.replace("\n", "\r\n"),
    "old mac lines": TEXT.replace("\n", "\r"),
    "tabs": TEXT.replace(",", "\t"),
    "bars": TEXT.replace(",", " | "),
    "semicolons and decimal commas": GERMAN,
    "a separator line": "sep=;\n" + GERMAN,
    "quoted": quoted(TEXT),
    "title": "Cotations de tranches, société; été\n\n" + TEXT + "\n,,,\nSource: Messow, 2012\n",
    "non-breaking spaces and dashes": TEXT.replace(",,", ",–,").replace(",", "\xa0,"),
    "upper case": TEXT.upper(),
    "other dates": TEXT.replace("2007-06-20", "20-Jun-07").replace("2008-09-16", "20080916"),
    "a note over two lines": TEXT.replace("Index", "Index,Note").replace("20.5\n", '20.5,"a\nb"\n'),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("form", TEXTS)
def test_text_files(tmp_path, form, encoding):
    path = tmp_path / "quotes.csv"
    path.write_bytes(TEXTS[form].encode(encoding))
    assert read(path) == CLEAN


def test_a_credit_file_in_another_code_page(tmp_path):
    path = tmp_path / "pool.csv"
    path.write_bytes("Ticker;5Y;RR\nГазпром;1\xa0036,23;40%\nЛукойл;95;0,25\n".encode("cp1251"))
    credit = read_credit(open_table(path, CREDIT), 0.4)
    assert credit.spreads.tolist() == [[1036.23 / 1e4], [0.0095]]
    assert credit.recovery.tolist() == [0.4, 0.25]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (bytes(range(256)), "neither text nor a workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls"),
        (b"PK\x03\x04 and no more", "damaged"),
        (TEXT.encode("utf-16")[:-1], "damaged"),
        (TEXT.replace("685.93", "1,036.23").encode(), "line 8, column 7 lies past the header"),
        (TEXT.replace("47.44", '"47.44').encode(), "line 3 has a quote that is never closed"),
        (TEXT.replace("47.44", "n/a").encode(), r"quotes.csv line 3, column 5 \(Spread\)"),
        (TEXT.encode() + b"\n" * 20_000_000, "limit of 20 MB"),
        (TEXT.encode() + b"\n" * 5_000_000 + b"x", "lines"),
        (TEXT.encode() + b"," * 5_000_000 + b"x", "limit|far too long"),
        (TEXT.encode() + b"1,0,1,,5,5\n" * 500_000, "limit of 5,000 quotes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_text_files(tmp_path, content, cause):
    path = tmp_path / "quotes.csv"
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read(path)


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path, tmp_path / "none.csv"):
        with pytest.raises(InputError, match="cannot be read"):
            read(path)


@pytest.fixture
def book():
    workbook = openpyxl.Workbook()
    workbook.active.title = "Quotes"
    workbook.active.append(ROWS[0])
    for day, *rest in ROWS[1:]:
        workbook.active.append([dt.date.fromisoformat(day), *rest])
    return workbook


@pytest.fixture
def save(tmp_path):
    def save(workbook, **changes):
        """Save the workbook, with the XML of its first sheet passed through `sheet`."""
        path, plain = tmp_path / "quotes.xlsx", io.BytesIO()
        workbook.save(plain)
        with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w", 8, compresslevel=1) as new:
            for name in old.namelist():
                change = changes.get("sheet") if name == SHEET else None
                new.writestr(name, change(old.read(name)) if change else old.read(name))
        return path

    return save


def test_a_table_on_a_later_sheet_under_a_title(book, save):
    sheet = book.active
    sheet.insert_rows(1, 3)
    sheet.insert_cols(1, 2)
    sheet["A1"] = "Tranche quotes"
    book.create_sheet("Cover", 0)["B2"] = "Read me"
    assert read(save(book)) == CLEAN
    sheet["G6"] = "#N/A"
    with pytest.raises(InputError, match=r'sheet "Quotes" cell G6 \(Spread\) shows the error'):
        read(save(book))


def test_several_tables_need_a_sheet_unless_the_others_are_hidden(book, save):
    copy = book.copy_worksheet(book.active)
    copy["E3"] = 99
    with pytest.raises(InputError, match='"Quotes" or "Quotes Copy", with --sheet'):
        read(save(book))
    assert read(save(book), "quotes") == CLEAN
    with pytest.raises(InputError, match='no sheet "Nope"'):
        read(save(book), "Nope")
    copy.sheet_state = "hidden"
    assert read(save(book)) == CLEAN


def test_a_range_named_quotes_is_the_table(book, save):
    book.active["H1"], book.active["B40"] = "Spread", 7
    book.defined_names["Quotes"] = openpyxl.workbook.defined_name.DefinedName(
        "Quotes", attr_text="'Quotes'!$A$1:$F$30"
    )
    assert read(save(book)) == CLEAN


def test_percent_formats(book, save):
    sheet = book.active
    for letter, title in zip(
        "BCDE", ("Attach (%)", "Detach", "Upfront (%)", "Spread"), strict=True
    ):
        sheet[f"{letter}1"] = title
        for (cell,) in sheet[f"{letter}2:{letter}11"]:
            cell.number_format = "0.00%"
            if letter == "E":
                cell.value /= 10_000
    sheet["D2"], sheet["D2"].number_format = 7.2331, '0.00"%"'
    assert read(save(book)) == CLEAN


def test_a_1904_workbook(book, save):
    book.epoch = MAC_EPOCH
    book.active["A2"], book.active["A2"].number_format = 39253 - 1462, "General"
    assert read(save(book)) == CLEAN


def test_merged_cells_hold_for_all_their_rows(book, save):
    for area in ("A2:A6", "A7:A11", "F2:F6", "F7:F11"):
        book.active.merge_cells(area)
    assert read(save(book)) == CLEAN


def test_a_formula_with_no_cached_value(book, save):
    book.active["H2"] = "=1+1"
    assert read(save(book)) == CLEAN
    book.active["D2"] = "=7.2331/100"
    with pytest.raises(InputError, match=r"cell D2 \(Upfront\) is a formula with no cached value"):
        read(save(book))


@pytest.mark.parametrize("cached", [0.072331, 0])
def test_a_formula_from_a_writer_that_saves_zero_for_unknown(tmp_path, cached):
    path = tmp_path / "quotes.xlsx"
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        for i, row in enumerate(ROWS):
            sheet.write_row(i, 0, row)
        sheet.write_rich_string("E1", workbook.add_format({"bold": True}), "Spr", "ead")
        sheet.write_formula("D2", "=7.2331/100", None, cached)
    if cached:
        assert read(path) == CLEAN
    else:
        with pytest.raises(InputError, match="no cached value"):
            read(path)


def test_formatted_blank_rows_are_passed_over(book, save):
    blanks = b"".join(b'<row r="%d"><c r="A%d" s="1"/></row>' % (i, i) for i in range(12, 300_000))
    last = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    assert read(save(book, sheet=lambda xml: xml.replace(b"</sheetData>", blanks + last))) == CLEAN


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda xml: xml[: len(xml) // 2], "damaged"),
        (lambda xml: xml.replace(b"47.44", b"4<7"), "damaged"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY e "7">]>' + xml.replace(b"47.44", b"&e;"), "damaged"),
        (lambda xml: xml + bytes(200_000_000), "limit of 200 MB"),
        (
            lambda xml: xml.replace(
                b"</sheetData>", b"<row><c><v>1</v></c></row>" * 50_000 + b"</sheetData>"
            ),
            "limit of 5,000 quotes",
        ),
        (
            lambda xml: xml.replace(b"</row>", b"<c><v>1</v></c>" * 1_000_000 + b"</row>", 1),
            "too much",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_workbooks(book, save, change, cause):
    with pytest.raises(InputError, match=cause):
        read(save(book, sheet=change))


def test_a_damaged_workbook_is_refused_or_read_right(book, save):
    path, rng = save(book), random.Random(7)
    whole, refused = path.read_bytes(), 0
    for _ in range(300):
        data = bytearray(whole)
        data[rng.randrange(len(data))] = rng.randrange(256)
        path.write_bytes(data[: rng.choice([len(data)] * 4 + [rng.randrange(len(data))])])
        try:
            assert read(path) == CLEAN
        except InputError:
            refused += 1
    assert refused > 50
