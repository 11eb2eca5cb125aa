"""The real xlwings DLL and COM server, and the installer, on Windows Python under Wine."""

import datetime
import importlib
import re
import shutil

import pytest

import xl_pricer
from tests.hosts import wine
from tests.hosts.required import host_missing
from tests.reference import table
from tests.tranches.calibration.synthetic import hard_strip
from udfs.registry import FUNCTIONS
from workbooks.addin.package import is_our_addin
from workbooks.addin.settings import Places, read_settings, settings_bytes
from workbooks.commands.warm_up import warm_up_calls
from workbooks.sheets import sample
from workbooks.vba.wrappers import WIZARD_TEXT
from xl_pricer import InputError

# Our VBA sends an error cell by name. Through xlwings' own wrappers it arrives as these do.
NOT_AVAILABLE, DIVISION_BY_ZERO, SPILL = ({"error": number} for number in (2042, 2007, 2045))
ERROR_NAMES = {2042: "#N/A", 2007: "#DIV/0!", 2045: "#SPILL!"}
JUNE_2007 = [1.4027, 0.4594, 0.4012, -3.0712, -2.4912]
DAY, EXPIRY = datetime.date(2025, 3, 28), datetime.date(2030, 6, 20)
DATED = [["valuation_date", DAY], [None, None]]
POOL = [
    ["Name", "Spread", "Recovery", "Defaulted"],
    ["Škoda", 80, 0.4, False],
    ["東芝", "120bp", None, False],
    ["=1+1", 200, 0.25, False],
    [None, None, None, None],
]
QUOTES = [
    ["Date", "Attach", "Detach", "Upfront", "Spread", "Index"],
    [DAY, 0, 0.03, 0.28438, 100, 58],
    [DAY, 0.03, 0.06, 0.04531, 100, 58],
    [DAY, 0.06, 0.12, None, 106.32, 58],
    [DAY, 0.12, 1, None, 27.44, 58],
    [None] * 6,
]
# Four quotes leave five parameters undetermined, and then rounding picks among the exact fits.
CRISIS = datetime.date(2008, 9, 16)
TWO_DAYS = [
    *QUOTES,
    [CRISIS, 0, 0.03, 0.48641, 500, 123],
    [CRISIS, 0.03, 0.06, None, 685.93, 123],
    [CRISIS, 0.06, 0.09, None, 414.69, 123],
    [CRISIS, 0.09, 0.12, None, 239.84, 123],
    [CRISIS, 0.12, 0.22, None, 114.09, 123],
]

REGULARISED = [list(pair) for pair in sample.FIT_OPTIONS.items()]
HARD_FITS = {
    f"the regularised fit of {day}": (
        "RFL3_CALIBRATE",
        (hard_strip(day), None, 5, 0.4, 0.03, REGULARISED),
    )
    for day in dict.fromkeys(row[0] for row in table("hard_strips")[1:])
}

# What a sheet sends that the examples do not.
SHEET_CALLS = {
    "blanks": ("FTD_SPREAD", ([100, 200], 0.3, None, None, 0.01, None)),
    "a column spills down": ("RFL3_SPREAD", ([[0.03], [0.06]], [[0.06], [0.09]], 20.5, JUNE_2007)),
    "a row spills across": ("NTD_SPREAD", ([1, 2], [[100], [200], [None]], 0.3)),
    "dates": ("CDS_UPFRONT", (150, 100, EXPIRY, 0.4, [[EXPIRY, 0.02], ["10Y", 0.025]], DATED)),
    "serials": ("CDS_UPFRONT", (150, 100, 47654, 0.4, 0.02, [["valuation_date", 45744]])),
    "names": ("NTD_RISK", (1, POOL, 0.3, 500, 1e7, 5, None, None, [["by_name", True]])),
    "quotes": ("BASE_CORR", (QUOTES, None, None, None, 0.02417)),
    "an error among spreads": ("FTD_SPREAD", ([[100], [NOT_AVAILABLE], [200]], 0.3)),
    "an error for an option": ("FTD_SPREAD", ([100, 200], 0.3, 5, DIVISION_BY_ZERO)),
    "a blank among spreads": ("FTD_SPREAD", ([[100], [None], [200]], 0.3)),
    "true for a number": ("FTD_SPREAD", ([100, 200], True)),
    "another script": ("FTD_SPREAD", ([100, 200], 0.3, 5, 0.4, 0, "θ東芝=1")),
}
WORKBOOK_CALLS = {
    "calibrate RFL3": ("calibrate_v1", ("RFL3", TWO_DAYS, CRISIS, 5, 0.4, 0.0175, None, JUNE_2007)),
    "calibrate RFL2": ("calibrate_v1", ("RFL2", QUOTES, None, 5, 0.4, 0.02417, None)),
    "calibrate fails": ("calibrate_v1", ("RFL3", QUOTES, DAY, 5, 40, 0, None)),
    **{
        f"the screen's {part}": ("screen_v2", (part, TWO_DAYS, DAY, EXPIRY))
        for part in ("terms", "strip", "quotes")
    },
    **{
        f"calibrate {model} on names": (
            "calibrate_v2",
            (model, QUOTES, sample.names(), EXPIRY, 0.4, 0.02, [*DATED, *more]),
        )
        for model, more in (("RFL3", REGULARISED), ("RFL2", REGULARISED), ("IMPLIED", []))
    },
    "1904 dates back": ("call_1904_v1", ("ZERO_CURVE", [["1Y", 0.04], ["5Y", 0.04]], DAY, "SOFR")),
    "1904": ("call_1904_v1", ("CDS_UPFRONT", 150, 100, 47654 - 1462, 0.4, 0.02, DATED)),
}
CALLS = {
    **{f"{name} {n}": ("udfs", name, given) for n, (name, given) in enumerate(warm_up_calls())},
    **{
        f"{name} of #N/A": ("udfs", name, ("#N/A", *function.examples[0].arguments[1:]))
        for name, function in FUNCTIONS.items()
        if function.arguments
    },
    **{label: ("udfs", *call) for label, call in (SHEET_CALLS | HARD_FITS).items()},
    **{label: ("udfs.workbook_calls", *call) for label, call in WORKBOOK_CALLS.items()},
}
DEFENDER_RULES = (
    r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Windows Defender"
    r"\Windows Defender Exploit Guard\ASR\Rules"
)
EXCEL_POLICY = r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Office\16.0\excel\security"
# Windows has another C library and, here, an older NumPy, so last digits differ. A search stops
# within its own tolerance of the answer, and a bump divides the difference by its size.
PRICE_TOLERANCE, SEARCH_TOLERANCE = 1e-10, 1e-6


@pytest.fixture(scope="module")
def windows():
    if reason := wine.why_unavailable():
        host_missing(reason)
    with wine.windows() as machine:
        yield machine


@pytest.fixture(scope="module")
def installed(windows):
    """Where `install` has put its files, on a machine that had none."""
    excel = windows.home / "AppData" / "Roaming" / "Microsoft" / "Excel"
    places = Places(windows.home / ".xl_pricer", excel / "XLSTART")
    for folder in (places.folder, excel):
        shutil.rmtree(folder, ignore_errors=True)
    done = windows.xl_pricer("install")
    if done.returncode:
        pytest.fail(f"install failed:\n{done.stdout}{done.stderr}", pytrace=False)
    assert "The COM server prices the reference trade correctly" in done.stdout
    return places


@pytest.fixture
def places(installed):
    """The same, put back after the test."""
    files = [installed.addin, *(path for path in installed.folder.rglob("*") if path.is_file())]
    contents = {path: path.read_bytes() for path in files}
    yield installed
    for path, content in contents.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def kernels(windows):
    return {path: path.stat().st_mtime_ns for path in (windows.drive / "kernels").rglob("*.nbc")}


@pytest.fixture(scope="module")
def session(windows, installed):
    """Each call's answer from one server, and the kernels that it had to compile."""
    before = kernels(windows)
    answers = windows.act("call_all", list(CALLS.values()))
    compiled = [path.name for path, stamp in kernels(windows).items() if before.get(path) != stamp]
    return dict(zip(CALLS, answers, strict=True)), compiled


def with_error_names(value):
    if isinstance(value, list | tuple):
        return [with_error_names(item) for item in value]
    return ERROR_NAMES[value["error"]] if isinstance(value, dict) else value


def on_linux(module, name, arguments):
    """The answer here, in the shape that VBA gets: a lone row, or a lone cell, loses its table."""
    try:
        result = getattr(importlib.import_module(module), name)(*with_error_names(arguments))
    except InputError as error:
        return {"failure": f"InputError: {error}"}
    while isinstance(result, list) and len(result) == 1 and not isinstance(result[0], str):
        result = result[0]
    return result


def assert_same(answer, expected, tolerance):
    if isinstance(expected, list):
        assert len(answer) == len(expected)
        for one, other in zip(answer, expected, strict=True):
            assert_same(one, other, tolerance)
    elif isinstance(expected, float):
        assert answer == pytest.approx(expected, rel=tolerance, abs=tolerance)
    else:
        assert answer == expected


@pytest.mark.parametrize("label", CALLS)
def test_a_call_through_com_gets_the_answer_that_linux_gives(session, label):
    name = CALLS[label][1]
    searches = re.search("CALIBRATE|CORR|IMPLIED|RISK|calibrate", name)
    tolerance = SEARCH_TOLERANCE if searches else PRICE_TOLERANCE
    assert_same(session[0][label], on_linux(*CALLS[label]), tolerance)


def test_only_the_calls_that_should_fail_do(session):
    failed = {label for label, answer in session[0].items() if isinstance(answer, dict)}
    expected = {label for label in CALLS if re.search("#N/A|error|among|true|script|fails", label)}
    assert failed == expected - {"PRICER_ERROR of #N/A"}
    assert "θ東芝" in session[0]["another script"]["failure"]


def test_a_cell_is_refused_a_long_simulation_by_either_server(windows, installed):
    call = ("udfs", "NTD_SIMULATE", (1, 100, 0.3, 5, 0.4, 0, "names=20; paths=100000000"))
    for stock in (False, True):
        (answer,) = windows.act("call_all", [call], stock)
        assert "'xl-pricer cell " in answer["failure"]


def test_after_install_no_call_waits_for_the_compiler(session):
    assert session[1] == []


def test_a_workbook_reaches_the_stock_server_without_the_settings_file(windows, installed):
    calls = [CALLS["dates"], CALLS["an error among spreads"], ("udfs", "CDS_SURVIVAL", (SPILL,))]
    price, refusal, spill = windows.act("call_all", calls, True)
    assert_same(price, on_linux(*calls[0]), PRICE_TOLERANCE)
    # xlwings' DLL turns the traceback upside down.
    sentence, _, traceback = refusal["failure"].partition("\n")
    assert sentence.endswith(on_linux(*calls[1])["failure"])
    assert '\n  File "' in traceback
    assert "#SPILL!" in spill["failure"].partition("\n")[0]


def test_a_dead_server_fails_at_once_and_starts_again(windows, installed):
    before, dead, after = windows.act("outlive_the_server")
    assert before == after == xl_pricer.__version__
    assert "InputError" not in dead["failure"]


def test_xlwings_own_import_finds_every_function_and_its_help(windows):
    vba, hints = windows.act("import_functions")
    assert sorted(re.findall(r"(?m)^Function (\w+)\(", vba)) == sorted(FUNCTIONS)
    for name, function in FUNCTIONS.items():
        assert (hints[name] or []) == [each.help[:WIZARD_TEXT] for each in function.arguments]


def test_install_puts_the_add_in_where_excel_loads_it(windows, installed):
    assert is_our_addin(installed.addin)
    settings = read_settings(installed.settings)
    assert settings["interpreter"] == "C:\\Café & Co\\Python 3.12\\python.exe"
    assert settings["template"].startswith("C:\\users\\Zoë O'Neil\\.xl_pricer\\")
    done = windows.xl_pricer("doctor")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "No fault found."), done.stdout


def test_doctor_finds_another_dll_and_a_server_that_will_not_start(windows, places):
    settings = read_settings(places.settings)
    settings["dll32"] = settings["dll64"]
    settings["command"] = settings["command"].replace("addin.server", "addin.gone")
    places.settings.write_bytes(settings_bytes(settings))
    done = windows.xl_pricer("doctor")
    dll, server = re.findall(r"FAULT  (.*)\n +(.*)", done.stdout)
    assert done.returncode == 1
    assert "is not the one in this Python's xlwings" in dll[0]
    assert "The COM server will not start" in server[0]
    assert "xl-pricer install" in dll[1] and "xl-pricer install" in server[1]


def test_doctor_finds_a_moved_interpreter(windows, places):
    places.settings.write_bytes(
        places.settings.read_bytes().replace(
            *(text.encode("utf-16-le") for text in ("Café", "Old"))
        )
    )
    done = windows.xl_pricer("doctor")
    assert done.returncode == 1
    assert "has moved or gone: C:\\Old & Co" in done.stdout


@pytest.mark.parametrize(
    ("key", "name", "value", "words"),
    [
        (DEFENDER_RULES, "D4F940AB-401B-4EFC-AADC-AD5F3C50688A", "1", "child processes"),
        (EXCEL_POLICY, "requireaddinsig", 1, "Trusted Publisher"),
    ],
)
def test_doctor_reads_the_registry(windows, key, name, value, words):
    (finding,) = windows.act("findings_under", key, name, value)
    assert words in finding


def test_uninstall_removes_just_what_was_installed(windows, places):
    other = places.startup / "xlwings.xlam"
    other.write_bytes(b"another add-in")
    done = windows.xl_pricer("uninstall")
    assert done.returncode == 0, done.stderr
    assert not places.folder.exists()
    assert list(places.startup.iterdir()) == [other]
