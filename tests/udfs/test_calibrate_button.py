"""What the Calibrate button of format 2 asks for. Saved workbooks rely on these shapes."""

import datetime

import pytest

import udfs
from tests.reference import sample_quotes, table
from udfs.workbook_calls import calibrate_v2, screen_v2
from xl_pricer import InputError

HEADER = ["Maturity", "Attach", "Detach", "Upfront", "Spread", "Weight"]
TENORS = [
    ["Tenor", "Bid", "Ask", "0-3 upfront", "3-7"],
    ["3Y", 30, 31, "12.5%", 90],
    ["5Y", 54.5, 54.9, "30.1%", 231],
]
REGULARISED = [["shape", "falling"], ["stressed_recovery", "fit"], ["index_basis", "fit"]]
CRISIS = sample_quotes("itraxx_messow", "2008"), None, 5, 0.4, 0.0175


def terms(*given):
    return [text for (text,) in screen_v2("terms", *given)]


def test_a_bare_screen_takes_the_typed_maturity_and_states_nothing():
    given = [["Tranche", "Upfront"], ["0-3%", "28.4%"]], None, datetime.date(2029, 12, 20), 100
    assert terms(*given) == [""] * 5
    assert screen_v2("strip", *given) == [HEADER, ["2029-12-20", 0, 0.03, 0.284, 100, 1]]


@pytest.mark.parametrize(("typed", "used"), [(3, "3Y"), ("5Y", "5Y"), ("2029-12-20", "5Y")])
def test_one_of_several_maturities_is_the_strip_and_comes_first(typed, used):
    given = TENORS, None, typed, 100
    assert terms(*given) == ["", used, "30.5, 54.7", "", "3Y, 5Y"]
    strip, quotes = screen_v2("strip", *given), screen_v2("quotes", *given)
    assert [row[0] for row in strip[1:]] == [used] * 2
    assert quotes[:3] == strip and len(quotes) == 5


def test_high_yield_prices_become_upfronts():
    screen = [["Tranche", "Price", "Coupon", "Index price"], ["15-25%", 90, 500, 107.62]]
    assert terms(screen) == ["", "", "", "107.62", ""]
    assert screen_v2("strip", screen)[1] == [5, 0.15, 0.25, 0.1, 500, 1]


def test_the_markets_date_chooses_among_days():
    assert terms(table("hard_strips"), "2008-07-01") == ["2008-07-01", "5Y", "100.0417", "", "5Y"]
    with pytest.raises(InputError, match=r"4 days.*2010-01-04"):
        terms(table("hard_strips"), "2010-01-04")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[5, 0, 0.03, 900, 50], [5, 0.03, 0.06, 200, 51]], "3-6% quote lacks the index level"),
        ([[years, 0, 0.03, 900, 50] for years in range(1, 8)], "xl-pricer calibrate"),
    ],
)
def test_a_screen_that_the_sheets_cannot_hold_is_refused(rows, words):
    with pytest.raises(InputError, match=words):
        terms([["Maturity", "Attach", "Detach", "Spread", "Index"], *rows])


@pytest.mark.parametrize("options", [REGULARISED, [["stressed_recovery", 0.2]]])
def test_a_fit_gives_its_report_and_then_a_cell_for_each_term(options):
    report, cells = calibrate_v2("RFL2", *CRISIS, options)
    assert report[0].startswith("Fitted 5 quotes") and len(cells) == 5
    (expected,) = udfs.RFL2_CALIBRATE(*CRISIS, options)
    assert cells == [*expected, 0.2, ""][:5]


def test_stability_holds_the_parameters_and_the_fitted_terms():
    present = [1.2, 0.5, -1.7, 0.3, 0.01]
    _, cells = calibrate_v2("RFL2", *CRISIS, REGULARISED, present, 1e9)
    assert cells == pytest.approx(present, abs=1e-3)


def test_the_implied_table_is_written_without_its_remarks():
    _, *rows = calibrate_v2("IMPLIED", *CRISIS)
    assert rows[-1][0].startswith("Slope")
    spread = udfs.IMPLIED_SPREAD(0.03, 0.06, 123, rows, *CRISIS[2:])
    assert spread == pytest.approx(685.93, rel=0.01)
