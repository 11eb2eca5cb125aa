"""Work that Excel will not wait for: refused in a cell, and done by `xl-pricer cell`."""

import datetime

import pytest
import xlsxwriter

import udfs
from tests.hosts.com_server import call_udf
from udfs import sampling
from workbooks.cli import main
from xl_pricer import InputError
from xl_pricer.time_limit import time_limit

BASKET = (1, 100, 0.3, 5, 0.4, 0.01)
NAMES = [["Name", "Spread"], ["=1+1", 350], ["B", 200]]


@pytest.mark.parametrize(
    ("name", "given"),
    [("NTD_SIMULATE", BASKET), ("BCLN_SIMULATE", (1, 100, 0.5, 70, 1, 5, 0.4, 0))],
)
def test_only_a_cell_is_refused_a_long_simulation(name, given):
    assert call_udf("udfs", name, [*given, "names=20"])[0] == ""
    assert "'xl-pricer cell " in call_udf("udfs", name, [*given, "names=20; paths=100000000"])[0]
    with time_limit(0.0), pytest.raises(InputError, match="option paths is 1,000 on 20 names"):
        getattr(udfs, name)(*given, "names=20; paths=1000")
    assert getattr(udfs, name)(*given, "names=20; paths=1000")[-1] == ["paths", 1000]


@pytest.fixture(params=[False, True], ids=["1900", "1904"])
def saved(request, tmp_path):
    path = tmp_path / "desk.xlsx"
    with xlsxwriter.Workbook(path, {"date_1904": request.param}) as book:
        sheet = book.add_worksheet("My desk")
        for row, (name, spread) in enumerate(NAMES):
            sheet.write_string(row, 0, name)
            sheet.write(row, 1, spread)
        sheet.write_dynamic_array_formula("C1:C2", "=ELSEWHERE()", None, 350)
        sheet.write("C2", 200)
        sheet.write_datetime("D1", datetime.date(2030, 6, 20), book.add_format({"num_format": 14}))
        sheet.write_formula("D2", "=ELSEWHERE()", None, 2000)
        sheet.write_formula("D3", "=NA()", None, "#N/A")
        book.define_name("Names", "='My desk'!$A$1:$B$5")
        terms = 'D1,,,"valuation_date=2025-03-28; paths="&D2'
        sheet.write_formula("F1", f"=[1]!NTD_SIMULATE(1,names,0.3,{terms})")
        spilled = f"=NTD_SIMULATE(1,_xlfn.ANCHORARRAY(C1),0.3,{terms})"
        sheet.write_dynamic_array_formula("F2", spilled)
        sheet.write_formula("F3", "=NTD_SIMULATE(1,names,0.3,D3)")
    return str(path)


@pytest.mark.parametrize("cell", ["My desk!F1", "'my desk'!$F$2"])
def test_the_command_gives_what_the_function_does(saved, cell, capsys, monkeypatch):
    monkeypatch.setattr(sampling, "_GAUSSIAN_NAME", 1.0)  # Hours, by the estimate.
    assert main(["cell", saved, cell]) == 0
    options = "valuation_date=2025-03-28; paths=2000"
    expected = udfs.NTD_SIMULATE(1, NAMES, 0.3, "2030-06-20", None, None, options)
    printed = [line.split("\t") for line in capsys.readouterr().out.splitlines()]
    assert [[label, text and float(text)] for label, text in printed] == expected


@pytest.mark.parametrize(
    ("cell", "words"),
    [("My desk!F3", "#N/A"), ("My desk!A2", "no function"), ("F1", "My desk"), ("X!A1", "My desk")],
)
def test_a_cell_that_cannot_be_calculated_is_refused(saved, cell, words, capsys):
    assert main(["cell", saved, cell]) == 2
    assert words in capsys.readouterr().err
