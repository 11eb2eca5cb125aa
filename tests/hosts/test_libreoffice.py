"""The built workbook in a real spreadsheet, which runs its VBA and presses its buttons."""

import datetime

import pytest

from tests.reference import reference, table

# An independent multi-start search, to four decimals.
BEST_2008 = [1.1463, 0.5095, 0.4132, -1.6914, -0.7000]
# CDX IG on 21 November 2025, which no model fits at 40% recovery, as a dealer might send it.
SCREEN = [
    ["CDX IG tranches, indicative", "", "", "", "", ""],
    ["", "", "", "", "", ""],
    ["Date", "Maturity", "Tranche", "Upfront", "Running", "Ref"],
    ["21-Nov-25", "20-Dec-30", "0-3%", "30.156523%", 100, 54.6655],
    ["21-Nov-25", "20-Dec-30", "3-7%", "5.994775%", 100, 54.6655],
    ["21-Nov-25", "20-Dec-30", "7-10%", "", 122.72, 54.6655],
    ["21-Nov-25", "20-Dec-30", "10-15%", "", 61.51, 54.6655],
    ["21-Nov-25", "20-Dec-30", "15-100%", "", 25.21, 54.6655],
]
# Every cell that Calibrate writes, but for its reports.
WRITTEN = [
    *(f"{fit}_fitted" for fit in ("rfl3", "rfl2", "plain", "implied")),
    *(f"screen_{part}" for part in ("terms", "strip", "quotes")),
]
SHEETS = ["Start", "Market", "Calibration", "Tranches", "Risk", "Book", "Baskets", "Notes"]


@pytest.fixture
def office(running, workbook):
    running.open(workbook)
    return running


def serial(day):
    return (datetime.date.fromisoformat(day) - datetime.date(1899, 12, 30)).days


def column(office, name, at=0):
    return [row[at] for row in office.read(name)]


def calibrate(office):
    office.press("Calibration", "Calibrate")
    return office.value("cal_status")


def paste(office, screen):
    office.clear("market_quotes")
    office.write("market_quotes", screen)


def errors_on(office, sheets):
    return {
        (sheet, r + 1, c + 1)
        for sheet in sheets
        for r, row in enumerate(office.read(f"{sheet}!A1:Z140"))
        for c, cell in enumerate(row)
        if cell in (None, "Error 2015")
    }


def assert_reprices(office, count, models, tolerance=0.01):
    """The Tranches sheet's first table, whose models are counted from 0."""
    quotes, prices = office.read("quoted_market")[:count], office.read("quoted_prices")
    for (spread, upfront), row in zip(quotes, prices, strict=False):
        for model in models:
            shown = row[2 * model + (spread == "")]
            assert shown == pytest.approx(spread or upfront, rel=tolerance), (model, row)


def test_the_papers_settings_are_one_switch_away(office):
    office.write("market_switch", [["Papers"]])
    assert "press Calibrate" in office.value("Tranches!B3")
    assert calibrate(office).startswith("Fitted 5 quotes")
    assert office.value("Tranches!B3") == ""
    assert office.read("plain_params")[0] == pytest.approx(BEST_2008, abs=0.01)
    office.respill("market_skew", "bespoke_skew")
    assert_reprices(office, 5, [0, 1, 3, 4], 0.02)
    assert errors_on(office, SHEETS) == set()

    # Inputs that the file was not built with, so that no cached value can pass.
    rows = [r for r in reference("tranches") if r["index_spread_bp"] == 20.5 and not r["names"]]
    office.write("paper_date", [[serial("2007-06-20")]])
    office.write("plain_params", [[1.4027, 0.4594, 0.4012, -3.0712, -2.4912]])
    office.write("tranche_strikes", [[row["attach"], row["detach"], 500] for row in rows])
    office.write("shock_k", [[5]])
    office.write("note_loading", [[0]])
    for at, key in [(2, "spread_bp"), (3, "upfront_at_500bp")]:
        expected = [row[key] for row in rows]
        assert column(office, "tranche_prices", at) == pytest.approx(expected, rel=1e-6)
    assert column(office, "shock_spreads")[:2] == pytest.approx([122.2832, 91.459658], rel=1e-5)
    assert office.value("note_par_coupon") == pytest.approx(0.141704414, rel=1e-6)


@pytest.mark.parametrize("manual", [False, True], ids=["automatic", "manual"])
def test_the_button_fits_the_markets_pool_and_the_sheets_reprice_the_quotes(office, manual):
    if manual:
        office.calculate_manually()
    (before,) = office.read("rfl3_fitted")
    office.write("market_credit", [["Synthetic 001", 900, 800, 700, 650, 0.2]], 1)
    office.write("market_par_rates", [["6M", 0.038], ["1Y", 0.036], ["2Y", 0.033]], 1)
    office.write("market_convention", [["SOFR"]])
    paste(office, SCREEN)
    office.write("Book!J7:K8", [[0.03, 0.07], [0.07, 0.1]])
    office.write("Book!E7:E8", [["Implied"], ["RFL3"]])
    office.write("Book!H8", [[122.72]])
    office.calls.clear()
    assert calibrate(office).startswith("Fitted 5 quotes")

    fits = [arguments for _, name, arguments in office.calls if name == "calibrate_v2"]
    assert [fit[0] for fit in fits] == ["RFL3", "RFL2", "RFL3", "IMPLIED"]
    for _, _, names, _, _, curve, options, *_ in fits:
        assert names[1][:6] == ["Synthetic 001", 900, 800, 700, 650, 0.2]
        assert curve[0][0] > serial("2026-05-21") and curve[0][1] > 0.037
        assert dict(options)["index_bp"] == "54.6655"
    assert office.value("use_date") == "2025-11-21"
    (after,) = office.read("rfl3_fitted")
    assert after[0] >= after[1] >= after[2] and 0 <= after[5] < 0.4 and abs(after[6]) < 0.12
    assert office.read("Log!C6:R6")[0][2:] == [*before, *after]
    assert "No model free of arbitrage fits" in office.value("plain_report")

    assert_reprices(office, 5, [0, 3])
    equity, mezzanine, senior = column(office, "book_by_trade", 1)[1:4]
    assert [equity / -5e6, mezzanine / 1e7] == pytest.approx([0.30156523, 0.05994775], rel=0.01)
    # At its quoted spread it is worth nothing, to 1 bp running.
    assert abs(senior) < 4500
    assert office.is_manual() == manual


def test_a_screen_of_several_tenors_is_pasted_as_it_comes(office):
    rows = [row for row in table("hard_strips") if row[0] == "2007-01-31"]
    screen = [["Tenor", "Index", "0-3 upfront", "3-7", "7-10", "10-15", "15-30"]]
    for (_, tenor, *_, upfront, _, index), *others in (rows[at : at + 5] for at in (10, 0, 5)):
        screen.append([tenor, index, f"{100 * upfront:g}%", *(row[5] for row in others)])
    paste(office, screen)
    office.write("cal_running", [[500]])
    assert calibrate(office).startswith("Fitted 5 quotes"), office.value("cal_warnings")
    assert office.value("implied_report").startswith("Fitted 15 quotes")
    assert office.value("use_maturity") == "5Y"
    assert office.read("quoted_market")[:2] == [["", 0.2009], [64.3, ""]]

    office.respill("market_skew", "bespoke_skew", "implied_fit_table")
    assert_reprices(office, 5, [0, 3, 4], 0.02)
    assert max(map(abs, column(office, "implied_errors"))) < 0.02
    office.write("tranche_maturity", [["7Y"]])
    office.write("tranche_strikes", [[0.03, 0.07]])
    assert office.read("tranche_prices")[0][6::2] == pytest.approx([176.9] * 2, rel=0.02)


def test_a_failed_calibration_leaves_every_cell_as_it_was(office):
    assert errors_on(office, SHEETS) == set()
    before = list(map(office.read, WRITTEN))
    # This fails only after the screen's date and index have been taken.
    paste(office, SCREEN)
    office.write("cal_index_basis", [["=1+1"]])
    assert calibrate(office).startswith("Failed")
    assert list(map(office.read, WRITTEN)) == before
    assert '"=1+1"' in office.value("Calibration!B3")
    assert "press Calibrate" in office.value("Book!B3")
    assert office.read("Log!C6:K6") == [["Failed", "", *before[0][0]]]

    office.write("market_quotes", [["21-Nov-25", "20-Dec-30", "7-10%", "", "n.q."]], 5)
    assert calibrate(office).startswith("Failed")
    assert "R29" in office.value("cal_warnings")


def test_the_implied_model_can_be_left_out(office):
    office.write("cal_implied", [["No"]])
    assert calibrate(office).startswith("Fitted")
    assert office.value("implied_report") == "Not fitted."
    assert office.read("quoted_prices")[0][6:8] == ["–", "–"]
    assert errors_on(office, SHEETS) == set()


def test_the_self_test_passes_until_a_value_is_wrong_or_an_error(office):
    assert office.value("selftest_when").startswith("Last run")
    office.calls.clear()
    office.press("Self-test", "Self-test")
    assert ["udfs", "CDS_SURVIVAL", ["120bp", "3Y", "25%"]] in office.calls
    assert set(column(office, "selftest_results")) == {"yes"}
    assert office.value("selftest_verdict") == "PASS"

    for damage in (0.5, "an error"):
        office.write("test_currency", [[damage]])
        office.press("Self-test", "Self-test")
        assert office.value("selftest_verdict") == "FAIL"
        assert column(office, "selftest_results").count("NO") == 1
