"""Pools scaled to an index as the market quotes it, through the worksheet functions."""

from datetime import date

import numpy as np
import pytest

from tests.market.quantlib import Desk, standard_maturity
from tests.reference import table
from udfs import (
    BASE_CORR,
    CDS_SPREAD,
    CDS_UPFRONT,
    GAUSS_SPREAD,
    GAUSS_UPFRONT,
    RFL3_UPFRONT,
    TRANCHE_FIT,
    TRANCHE_RISK,
)
from xl_pricer import InputError

INVESTMENT_GRADE, HIGH_YIELD = table("pool_investment_grade"), table("pool_high_yield")
CURVE = [["Name", "1Y", "3Y", "5Y"], ["A", 12, 28, 50]]
DATED = "valuation_date=2025-02-10"
END = "2029-12-20"
SEASONED = [
    ["Name", "1Y", "5Y", "Recovery", "Weight", "Defaulted"],
    ["A", 40, 90, 0.4, 2, False],
    ["B", None, 300, 0.25, 1, False],
    ["C", 3000, 1900, 0.15, 1, False],
    ["D", None, None, 0.1, 1, True],
]


def index_upfront(credit, options, maturity=END, coupon=500):
    """The 0-100% tranche is the index."""
    return GAUSS_UPFRONT(0, 1, credit, 0.3, coupon, maturity, 0.3, 0.04, f"{DATED}; {options}")


def test_an_index_at_its_coupon_gives_ores_upfronts():
    skew, strikes = [[0.03, 0.474], [0.07, 0.566], [0.15, 0.694]], [0, 0.03, 0.07, 0.15, 1]
    options = f"{DATED}; index_bp=58; index_coupon=100"
    terms = (INVESTMENT_GRADE, skew, 100, END, 0.4, 0.04, options)
    (found,) = GAUSS_UPFRONT(strikes[:-1], strikes[1:], *terms)
    assert 100 * np.array(found) == pytest.approx([35.0705, 7.5833, -0.0585, -3.7415], abs=0.003)


@pytest.mark.parametrize("credit", [HIGH_YIELD, SEASONED, CURVE, 250], ids=range(4))
def test_the_pool_has_the_indexs_price(credit):
    for price in (80, 93.5, 107.62, 115):
        found = index_upfront(credit, f"index_price={price}; index_coupon=500")
        assert found == pytest.approx(1 - price / 100, abs=2e-9)


@pytest.mark.parametrize("spread", [120, 320, 900])
def test_a_quoted_spread_is_converted_as_quantlib_converts_one_names(spread):
    day = date(2025, 2, 10)
    desk, end = Desk(day, 0.04), standard_maturity(day, "5Y")
    upfront = desk.upfront(end, 0.05, desk.par_curve(end, spread / 1e4, 0.3), 0.3)
    found = index_upfront(HIGH_YIELD, f"index_bp={spread}; index_coupon=500")
    assert found == pytest.approx(upfront, abs=2e-9)


@pytest.mark.parametrize("credit", [HIGH_YIELD, SEASONED, 250], ids=range(3))
@pytest.mark.parametrize(
    "options",
    [
        "index_price=104,106.5,106; index_maturity=3Y,5Y,2031-06-20",
        "index_price=106 104 106,5; index_maturity=2031-06-20, 3, 5",
    ],
)
def test_a_term_structure_is_met_at_each_maturity(credit, options):
    for end, price in (("3Y", 104), ("5Y", 106.5), ("2031-06-20", 106)):
        found = index_upfront(credit, f"{options}; index_coupon=500", end)
        assert found == pytest.approx(1 - price / 100, abs=2e-9)


def test_lists_may_stand_in_cells_and_be_par_spreads():
    options = [
        ["valuation_date", "2025-02-10", None],
        ["index_bp", 40, 62],
        ["index_maturity", 3, 7],
    ]
    for years, spread in ((3, 40), (7, 62)):
        found = GAUSS_SPREAD(0, 1, INVESTMENT_GRADE, 0.3, years, 0.4, 0.04, options)
        assert found == pytest.approx(spread, rel=1e-8)


def test_a_quote_for_another_maturity_scales_the_whole_curve():
    three = GAUSS_SPREAD(
        0, 1, CURVE, 0.3, 3, 0.4, 0.04, f"{DATED}; index_bp=100; index_maturity=5Y"
    )
    assert three == pytest.approx(56, rel=1e-8)


def test_without_dates_equal_names_take_the_quoted_spread():
    terms = ([1.2, 0.5, 0.4, -2, -1], 100, 5, 0.3, 0.04)
    scaled = RFL3_UPFRONT(0.1, 0.2, 90, *terms, "names=40; index_bp=320; index_coupon=500")
    assert scaled == pytest.approx(RFL3_UPFRONT(0.1, 0.2, 320, *terms, "names=40"), abs=1e-12)


@pytest.mark.parametrize("contract", ["", "; index_coupon=100"])
def test_an_index_column_keeps_the_curves_shape(contract):
    quotes = [["Attach", "Detach", "Upfront", "Spread", "Index"], [0, 0.03, 0.286, 100, 48]]
    options = f"names=125; {DATED}{contract}"
    curve = BASE_CORR(quotes, CURVE, 5, 0.4, 0.04, options)
    found = GAUSS_UPFRONT(0, 0.03, CURVE, curve, 100, 5, 0.4, 0.04, f"{options}; index_bp=48")
    assert found == pytest.approx(0.286, abs=1e-7)


def test_a_days_index_levels_are_one_term_structure():
    header = ["Maturity", "Attach", "Detach", "Upfront", "Spread", "Index"]
    quotes = [header, ["7Y", 0, 0.03, 0.4, 100, 70], ["5Y", 0, 0.03, 0.3, 100, 50]]
    options = f"{DATED}; index_coupon=100"
    seven = TRANCHE_FIT("GAUSS", quotes, 0.4, None, None, 0.4, 0.04, options)[1][4]
    options += "; index_bp=50,70; index_maturity=5Y,7Y"
    assert seven == pytest.approx(GAUSS_UPFRONT(0, 0.03, 60, 0.4, 100, 7, 0.4, 0.04, options))


@pytest.mark.parametrize(
    ("credit", "quote"),
    [
        (CURVE, "names=125; index_bp=50"),
        (CURVE, "index_bp=50; index_coupon=100; index_maturity=2028-12-20"),
        (SEASONED, "index_price=97,92; index_coupon=500; index_maturity=2027-06-20,2029-12-20"),
    ],
)
@pytest.mark.parametrize("day", [18, 19, 20])
def test_theta_holds_the_index_quote_over_a_roll(credit, quote, day):
    def risk(day):
        options = f"{quote}; valuation_date=2025-03-{day}"
        detach = 0.4 if credit is SEASONED else 0.03
        return dict(
            TRANCHE_RISK("GAUSS", 0, detach, credit, 0.47, 100, 1e7, END, 0.4, 0.04, options)
        )

    today = risk(day)
    assert today["theta"] == pytest.approx(risk(day + 1)["pv"] - today["pv"], abs=1e-4)


@pytest.mark.parametrize("credit", [320, HIGH_YIELD, SEASONED], ids=range(3))
@pytest.mark.parametrize("more", ["", "index_price=80", "index_bp=320; bump=relative"])
def test_the_whole_structure_has_an_index_delta_of_one(credit, more):
    options = f"{DATED}; index_coupon=500; {more}"
    risk = dict(TRANCHE_RISK("GAUSS", 0, 1, credit, 0.3, 500, 1e7, 5, 0.3, 0.04, options))
    assert (risk["index_delta"], risk["index_hedge"]) == pytest.approx((1, -1e7), rel=1e-7)


def test_the_index_hedge_is_in_the_indexs_own_maturity():
    options = f"{DATED}; index_coupon=100; index_maturity=3Y"
    risk = dict(TRANCHE_RISK("GAUSS", 0, 0.03, CURVE, 0.3, 100, 1e7, 5, 0.4, 0.04, options))
    wider = [CURVE[0], ["A", 13, 29, 51]]
    before, after = (CDS_UPFRONT(each, 100, 3, 0.4, 0.04, DATED) for each in (CURVE, wider))
    assert risk["index_hedge"] * (after - before) == pytest.approx(-risk["cs01"])


@pytest.mark.parametrize(
    "quote", ["index_bp={}", "index_bp={}; index_coupon=100", "index_bp={}; index_maturity=3Y"]
)
def test_a_relative_bump_is_the_index_quoted_one_bp_wider(quote):
    def risk(level):
        options = f"{DATED}; bump=relative; {quote.format(level)}"
        return dict(TRANCHE_RISK("GAUSS", 0.2, 0.5, SEASONED, 0.3, 100, 1e7, 5, 0.4, 0.04, options))

    lower, middle, upper = map(risk, (299, 300, 301))
    assert middle["cs01"] == pytest.approx(upper["pv"] - middle["pv"], abs=1e-3)
    assert middle["gamma"] == pytest.approx(upper["pv"] - 2 * middle["pv"] + lower["pv"], abs=1e-3)


def test_a_price_and_its_spread_are_one_quote():
    spread = CDS_SPREAD(-0.0762, 500, END, 0.3, 0.04, DATED)
    found = index_upfront(HIGH_YIELD, f"index_bp={spread!r}; index_coupon=500")
    assert found == pytest.approx(-0.0762, abs=2e-9)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("index_bp=400", "add option index_coupon"),
        ("index_price=107", "is set without option index_coupon"),
        ("index_price=1.07; index_coupon=500", "in points"),
        ("index_price=107; index_bp=300; index_coupon=500", "index_bp would be ignored"),
        ("index_price=125; index_coupon=500", "even with no defaults"),
        ("index_price=21; index_coupon=500", "even if they default at once"),
        ("index_bp=300,350; index_maturity=3Y,5Y,7Y", "a quote for each maturity"),
        ("index_bp=300, 350", "several values"),
        ("index_bp=300,350; index_maturity=5Y,2029-12-20", "end together"),
        ("index_bp=600,200; index_maturity=3Y,5Y", "200 bp at 5Y.*after the index's shorter"),
    ],
)
def test_a_quote_that_cannot_be_met_says_why(options, cause):
    with pytest.raises(InputError, match=cause):
        index_upfront(HIGH_YIELD, options)
