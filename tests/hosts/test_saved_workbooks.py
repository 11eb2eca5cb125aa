"""The workbook that each release built, in LibreOffice, against today's Python."""

import re
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.cell import coordinate_to_tuple

from tests.release.holding import FITTED, RECORDS
from workbooks.parts import Parts
from workbooks.vba.project import shared_modules

# Each release's value in every cell that a formula filled, by sheet and address.
CELLS = {
    version: {
        (sheet, f"{column}{row}"): value
        for place, cells in record["workbook"].items()
        for sheet, row in [place.split("!")]
        for column, value in cells.items()
    }
    for version, record in RECORDS.items()
}
# As LibreOffice gives them. The Self-test sheet has errors on purpose.
ERRORS = {"#N/A": None, "#VALUE!": "Error 2015"}
# How the texts start that may change: the version, the self-test's time and a fit's remarks.
FREE_TEXTS = (*RECORDS, "As calculated", "Warning:", "The quotes do not determine", "alpha is on")
# A cell in a sheet's XML: its address, its other attributes and any formula.
CELL = re.compile(r'<c r="(\w+)"([^>]*?)(?:/>|>(<f[^>]*>[^<]*</f>)?.*?</c>)', re.DOTALL)


@pytest.fixture
def office(running):
    return running


def kept(version):
    return Path(__file__).parents[1] / "release" / f"{version}.xlsm"


def stale(version, folder):
    """A copy with "stale" as each formula's saved value, so that only a recalculation can pass."""
    parts, left = Parts(kept(version).read_bytes()), set(CELLS[version])
    for number, sheet in enumerate(openpyxl.load_workbook(kept(version), True).sheetnames, 1):

        def spoiled(cell, sheet=sheet):
            if (sheet, cell[1]) not in left:
                return cell[0]
            left.remove((sheet, cell[1]))
            attributes = re.sub(r' t="\w+"', "", cell[2])
            return f'<c r="{cell[1]}"{attributes} t="str">{cell[3] or ""}<v>stale</v></c>'

        name = f"xl/worksheets/sheet{number}.xml"
        parts[name] = CELL.sub(spoiled, parts[name].decode()).encode()
    assert not left
    (folder / "stale.xlsm").write_bytes(parts.packed())
    return folder / "stale.xlsm"


def is_kept(sheet, found, recorded):
    """Whether a cell has the release's value, as closely as a sheet shows it."""
    if not isinstance(recorded, str):
        return found == pytest.approx(float(recorded), rel=1e-3, abs=1 if sheet == "Risk" else 1e-4)
    if recorded in ERRORS:
        return found == ERRORS[recorded]
    if recorded.startswith(FREE_TEXTS):
        return is_text(found) and found != ""
    return found == recorded


def is_text(found):
    return isinstance(found, str) and found not in ("stale", *ERRORS.values())


def shown(office, version):
    sheets = {name: office.read(f"{name}!A1:BZ600") for name in {c[0] for c in CELLS[version]}}
    return {
        (sheet, address): sheets[sheet][row - 1][column - 1]
        for sheet, address in CELLS[version]
        for row, column in [coordinate_to_tuple(address)]
    }


def assert_format_1_is_fitted(office):
    # An independent multi-start search, to four decimals.
    best = [1.1463, 0.5095, 0.4132, -1.6914, -0.7000]
    assert office.read("rfl3_params")[0] == pytest.approx(best, abs=FITTED.absolute)
    assert office.read("tranche_spreads")[1][0] == pytest.approx(685.93, rel=0.02)


def assert_format_2_is_fitted(office):
    """RFL3, the plain RFL3, RFL2, the implied model and the skew each reprice the four quotes."""
    quotes, prices = office.read("quoted_market")[:4], office.read("quoted_prices")[:4]
    for (spread, upfront), row in zip(quotes, prices, strict=True):
        assert row[spread == "" :: 2] == pytest.approx([spread or upfront] * 5, rel=0.01)


ASSERT_FITTED = {1: assert_format_1_is_fitted, 2: assert_format_2_is_fitted}


@pytest.mark.parametrize("version", RECORDS)
def test_it_recalculates_and_calibrates_with_no_cell_lost(office, version):
    office.open(stale(version, office.folder))
    office.recalculate()
    before = shown(office, version)
    assert {
        cell: (before[cell], recorded)
        for cell, recorded in CELLS[version].items()
        if not is_kept(cell[0], before[cell], recorded)
    } == {}

    office.write("rfl3_fitted", [[0.5, 0.5, 0.5]])
    office.press("Calibration", "Calibrate")
    assert office.value("cal_status").startswith("Fitted")
    assert office.value("Log!C6") == "Fitted"
    ASSERT_FITTED[office.value("pricer_format")](office)
    assert office.value("selftest_verdict") == "PASS"
    after = shown(office, version)
    assert {
        cell: (after[cell], value)
        for cell, value in before.items()
        if type(after[cell]) is not type(value) or is_text(after[cell]) != is_text(value)
    } == {}


def test_todays_button_serves_format_1_in_manual_calculation(office):
    """The add-in's Calibrate, whose modules here take the place of the workbook's own."""
    office.open(kept("0.1.0"), shared_modules())
    office.calculate_manually()
    office.write("cal_names", [[125]])
    office.press("Calibration", "Calibrate")
    sent = [arguments for _, name, arguments in office.calls if name == "calibrate_v1"]
    assert [arguments[6][0] for arguments in sent] == [["names", 125]] * 2
    assert office.read("tranche_spreads")[1][0] == pytest.approx(685.93, rel=0.02)


def test_todays_button_serves_format_2(office):
    office.open(kept("0.2.0"), shared_modules())
    office.write("market_quotes", [["6-12%", "", 109]], 3)
    office.press("Calibration", "Calibrate")
    sent = [arguments[0] for _, name, arguments in office.calls if name == "calibrate_v2"]
    assert sent == ["RFL3", "RFL2", "RFL3", "IMPLIED"]
    assert office.read("quoted_market")[2] == [109, ""]
    assert_format_2_is_fitted(office)
