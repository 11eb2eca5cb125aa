"""The built file, as Excel reads it before calculating anything."""

import dataclasses
import io
import re
import zipfile
from pathlib import PureWindowsPath

import openpyxl
import pytest
import QuantLib as ql
from matplotlib import font_manager
from PIL import ImageFont

from tests.reference import reference, sample_quotes
from udfs.registry import FUNCTIONS
from workbooks import builder
from workbooks.cached_values import plain
from workbooks.cli import main
from workbooks.parts import Parts
from workbooks.sheets.checks import CHECKS
from workbooks.vba.project import shared_modules

SHOCKS = [(None, None), (1, 5), (2, 5), (2, 2), (5, 1)]


@pytest.fixture(scope="module")
def values(workbook):
    return openpyxl.load_workbook(workbook, data_only=True)


@pytest.fixture(scope="module")
def parts(workbook):
    with zipfile.ZipFile(workbook) as package:
        names = [name for name in package.namelist() if name.endswith((".xml", ".vml"))]
        return {name: package.read(name).decode() for name in names}


def named(book, name):
    ((sheet, area),) = book.defined_names[name].destinations
    cells = book[sheet][area.replace("$", "")]
    return [[cell.value for cell in row] for row in cells] if ":" in area else cells.value


def test_the_sheets_are_in_order(values):
    assert [sheet.title for sheet in values if sheet.sheet_state == "visible"] == [
        *("Start", "Market", "Calibration", "Tranches", "Risk", "Book", "Baskets", "Notes"),
        *("Book data", "Last close", "Self-test", "Log", "Workings"),
    ]


def test_the_only_errors_are_the_self_tests_three(values):
    errors = [
        sheet.title
        for sheet in values
        for row in sheet.iter_rows(values_only=True)
        for value in row
        if isinstance(value, str) and value.startswith("#")
    ]
    assert errors == ["Self-test"] * 3


def test_it_opens_with_every_model_repricing_the_quotes(values):
    _, *quotes = sample_quotes("itraxx_2025")
    for (*_, upfront, spread, _), shown in zip(
        quotes, named(values, "quoted_prices"), strict=False
    ):
        found = shown[upfront is not None :: 2]
        assert found == pytest.approx([upfront or spread] * 5, rel=0.005)
    assert not named(values, "market_alert")


def test_it_opens_with_the_regularised_fit_beside_the_papers(values):
    options = dict(named(values, "rfl3_fit_options"))
    chosen = [options[key] for key in ("shape", "stressed_recovery", "index_basis")]
    assert chosen == ["falling", "fit", "fit"]
    ((alpha, beta, gamma, _, _, recovery, basis),) = named(values, "rfl3_fitted")
    assert alpha >= beta >= gamma and 0 <= recovery < 0.4 and abs(basis) < 0.12
    assert len(named(values, "plain_fitted")[0]) == 5


def test_risk_is_given_the_names_and_terms_that_the_fit_is(monkeypatch):
    pools = {"TRANCHE_FIT": [], "TRANCHE_RISK": []}

    def recorder(function):
        def call(*cells):
            given = dict(zip((each.name for each in function.arguments), cells, strict=False))
            terms = [given.get(name) for name in ("credit", "maturity", "recovery", "rate")]
            # That index level is the self-test's.
            if function.name in pools and terms[0] != 20.5:
                pools[function.name].append(terms)
            return 1.0

        return dataclasses.replace(function, call=call)

    draft = builder._write(None, "")
    for name, function in FUNCTIONS.items():
        monkeypatch.setitem(FUNCTIONS, name, recorder(function))
    builder.calculate(draft)
    assert pools["TRANCHE_RISK"] == pools["TRANCHE_FIT"][:1] * 2


def test_risk_and_the_book_price_the_pool_that_was_calibrated(values):
    # Each holds 10 million of the 3-6% tranche, which is quoted at 4.531%.
    assert dict(named(values, "risk_table"))["pv"] == pytest.approx(453_100, rel=1e-3)
    assert named(values, "book_by_trade")[2][:2] == ["Mezzanine", pytest.approx(453_100, rel=1e-3)]
    assert [row[-1] for row in named(values, "book_pnl") if row[-1]] == ["Note"]


def test_the_models_free_of_arbitrage_lie_inside_the_bounds(values):
    rows = zip(named(values, "tranche_limits"), named(values, "tranche_prices"), strict=True)
    for (lowest, highest), prices in list(rows)[:2]:
        assert all(lowest < upfront < highest for upfront in prices[1::2])
    for spreads in zip(*named(values, "slice_spreads"), strict=True):
        assert list(spreads) == sorted(spreads, reverse=True)


def test_the_book_command_reads_the_workbook(workbook, values, tmp_path):
    assert main(["book", str(workbook), "--out", str(tmp_path / "out.xlsx")]) == 0
    *_, total = openpyxl.load_workbook(tmp_path / "out.xlsx")["Risk"].values
    (shown,) = [row for row in named(values, "book_by_trade") if row[0] == "Total"]
    assert total[1:5] == pytest.approx(shown[1:5])


def test_the_self_test_calls_every_function(workbook):
    parts = Parts(workbook.read_bytes())
    number = openpyxl.load_workbook(workbook, read_only=True).sheetnames.index("Self-test") + 1
    called = re.findall(r"(\w+)\(", parts[f"xl/worksheets/sheet{number}.xml"].decode())
    assert FUNCTIONS.keys() <= set(called)


def test_every_caption_fits_its_button_in_a_bare_debians_font(parts):
    font = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), 11 * 96 / 72)
    buttons = re.findall(r"width:([\d.]+)pt.*?<font[^>]*>(.*?)</font>", "".join(parts.values()))
    assert len(buttons) > 8
    for points, caption in buttons:
        assert font.getlength(caption) + 16 < float(points) * 96 / 72, caption


def test_it_opens_showing_otani_and_imais_table(values):
    table = {
        (row["dependence"], row["shock_a"], row["shock_b"]): row["exact_bp"]
        for row in reference("baskets")
        if row["table"] == "III"
    }
    shown = named(values, "shock_spreads")
    for row, dependence in zip(shown, [0.3, 1.253, 0.341, 1.26873], strict=True):
        assert row == pytest.approx([table[dependence, *shock] for shock in SHOCKS], rel=1e-5)


def test_it_opens_showing_wus_table(values):
    table = {
        (row["loading"], row["issuer_spread_bp"], row["alpha"]): row["exact"]
        for row in reference("notes")
        if row["k"] == 1
    }
    for tenths, row in enumerate(named(values, "note_coupons"), start=-9):
        cases = [(0, 1), (70, 0), (70, 0.5), (70, 1)]
        assert row == pytest.approx([table[tenths / 10, *case] for case in cases], rel=1e-6)


def test_the_risk_sheet_hedges_each_name_of_a_synthetic_pool(values):
    header, *names = [row for row in named(values, "risk_by_name") if row[0]]
    assert header == ["Name", "CS01", "JTD", "Hedge"]
    assert [row[0] for row in names] == [f"Synthetic {n:03}" for n in range(1, 126)]
    parallel = dict(named(values, "risk_table"))["cs01"]
    assert sum(row[1] for row in names) == pytest.approx(parallel, rel=0.01)


def test_the_self_test_says_that_its_pass_is_only_the_builds(values):
    assert named(values, "selftest_verdict") == "PASS"
    assert named(values, "selftest_stamp") is None
    assert "built" in named(values, "selftest_when")


def test_the_self_tests_dated_reference_is_quantlibs():
    today, basis = ql.Date(21, 5, 2009), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    discount = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.02, basis))

    def swap(coupon):
        return ql.MakeCreditDefaultSwap(ql.Date(20, 6, 2014), coupon, nominal=1.0, tradeDate=today)

    isda = ql.CreditDefaultSwap.ISDA
    hazard = swap(0.025).impliedHazardRate(0, discount, basis, 0.4, 1e-13, isda)
    curve = ql.FlatHazardRate(today, ql.QuoteHandle(ql.SimpleQuote(hazard)), basis)
    trade = swap(0.01)
    trade.setPricingEngine(
        ql.IsdaCdsEngine(ql.DefaultProbabilityTermStructureHandle(curve), 0.4, discount)
    )
    (expected,) = {check.expected for check in CHECKS if "CDS_UPFRONT" in check.formula}
    assert expected == pytest.approx(trade.fairUpfront(), rel=1e-9)


def test_opening_does_not_recalculate_before_macros_are_enabled(parts):
    assert "fullCalcOnLoad" not in parts["xl/workbook.xml"]


def test_a_formula_that_gives_empty_text_does_not_open_as_a_number(parts):
    empty = re.findall(r"<c ([^>]*)><f[^>]*>[^<]*</f><v></v>", "".join(parts.values()))
    assert empty
    assert all(attributes.count('t="str"') == 1 for attributes in empty)


def test_every_call_of_ours_is_a_dynamic_array(parts):
    """Excel shows any other with an @, and would not let it spill."""
    sheets = "".join(text for name, text in parts.items() if "worksheets/sheet" in name)
    calls = [
        attributes
        for attributes, formula in re.findall(r"<c ([^>]*)><f[^>]*>([^<]*)</f>", sheets)
        if any(f"{name}(" in formula for name in FUNCTIONS)
    ]
    assert len(calls) > 100
    assert all('cm="1"' in attributes for attributes in calls)


def test_the_charts_are_native_and_carry_their_points(parts):
    charts = [text for name, text in parts.items() if re.search(r"charts/chart\d", name)]
    assert len(charts) == 5
    for chart in charts:
        for points in re.findall(r"<c:(?:yVal|val)>(.*?)</c:(?:yVal|val)>", chart):
            assert len({float(value) for value in re.findall(r"<c:v>(.*?)</c:v>", points)}) > 2


def test_every_button_and_every_name_that_the_vba_uses_exists(parts, values):
    modules = shared_modules()
    macros = set(re.findall(r"<x:FmlaMacro>\[0\]!(\w+)<", "".join(parts.values())))
    assert macros == set(re.findall(r"Public Sub (\w+)\(\)", modules["PricerMacros"]))
    source = re.sub(r"(?s)Function FitOfFormat1.*?End Function", "", "".join(modules.values()))
    used = re.findall(r'PricerCell\(\w+, "(\w+)"\)', source)
    assert {"cal_implied", "log_header"} <= set(used) <= set(values.defined_names)
    assert f"FORMAT_VERSION As Long = {named(values, 'pricer_format')}" in "".join(modules.values())


def test_a_name_like_a_formula_is_text(workbook):
    assert named(openpyxl.load_workbook(workbook, data_only=True), "test_names")[1][0] == "=1+1"


def test_the_interpreter_is_recorded_and_a_failed_build_harms_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(builder, "calculate", lambda draft: lambda sheet, row, column: None)
    path = builder.build_workbook(tmp_path / "é x.xlsm", interpreter=r"D:\é x\python.exe")
    assert openpyxl.load_workbook(path)["xlwings.conf"]["B1"].value == r"D:\é x\python.exe"

    before = path.read_bytes()
    monkeypatch.setattr(builder, "build_package", lambda *args, **kwargs: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        builder.build_workbook(path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == before


def test_no_drop_down_offers_a_word_that_excel_translates(parts):
    lists = re.findall(r"<formula1>(.*?)</formula1>", "".join(parts.values()))
    assert '"Yes,No"' in lists
    assert not re.search("TRUE|FALSE", "".join(lists))


def test_the_template_has_no_macros_and_calls_the_add_in(values, monkeypatch):
    def saved(sheet, row, column):
        return plain(values[sheet].cell(row + 1, column + 1).value)

    monkeypatch.setattr(builder, "calculate", lambda draft: saved)
    file = builder.template_bytes(PureWindowsPath(r"C:\Zoë & Co\xl_pricer_addin.xlam"))
    text = b"".join(Parts(file).values()).decode()
    assert not re.search("vbaProject|macroEnabled|FmlaMacro|xlwings", text)
    formulas = "".join(re.findall(r"<f[ >].*?</f>", text))
    calls = [call for call in re.findall(r"(\[1\]!)?(\w+)\(", formulas) if call[1] in FUNCTIONS]
    assert {prefix for prefix, _ in calls} == {"[1]!"}
    book = openpyxl.load_workbook(io.BytesIO(file), data_only=True)
    (link,) = book._external_links
    assert link.file_link.Target == r"file:///C:\Zoë%20&%20Co\xl_pricer_addin.xlam"
    assert {name for _, name in calls} <= {name.name for name in link.externalBook.definedNames}
    assert named(book, "selftest_verdict") == "PASS"


def test_no_formula_is_beyond_what_excel_opens(parts):
    formulas = re.findall(r"<f[^>]*>([^<]*)</f>", "".join(parts.values()))
    assert 255 < max(map(len, formulas)) < 8192
    assert max(len(text) for each in formulas for text in re.findall(r'"([^"]*)"', each)) < 256


def test_a_pasted_figure_inherits_no_number_format(values):
    """In a cell formatted as a percentage, Excel takes a typed 55.8 for 0.558."""
    ((sheet, area),) = values.defined_names["market_quotes"].destinations
    assert {cell.number_format for row in values[sheet][area] for cell in row} == {"General"}


def test_no_name_hides_a_function(values):
    """Excel takes BOOK_RISK(...) for the name book_risk, if there is one."""
    assert FUNCTIONS.keys().isdisjoint(name.upper() for name in values.defined_names)
