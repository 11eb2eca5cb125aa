"""Risk by tenor and by strike, relative bumps, and hedges at a coupon, against full reprices."""

from datetime import date

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.market.quantlib import Desk, standard_maturity
from udfs import (
    BCLN_PRICE,
    BCLN_RISK,
    CDS_RISK,
    CDS_UPFRONT,
    FTD_SPREAD,
    GAUSS_UPFRONT,
    NTD_RISK,
    TRANCHE_RISK,
)
from xl_pricer import InputError

DATED, TERMS = "valuation_date=2025-02-10", (4, 0.4, 0.04)
HEADER = ["Name", "1Y", "3Y", "5Y", "Recovery"]
SPREADS = np.array([[40.0, 70, 110], [200, 320, 400], [2600, 1900, 1650]])
SKEW = [[0.1, 0.3], [0.3, 0.4], [0.5, 0.55], [0.6, 0.6]]


def names(spreads=SPREADS):
    recoveries = (0.4, 0.3, 0.2)
    return [
        HEADER,
        *([n, *row, r] for n, row, r in zip("ABC", spreads.tolist(), recoveries, strict=False)),
    ]


TABLES = {
    "cds": lambda credit, options: CDS_RISK(credit[:2], 100, 1e7, *TERMS, options),
    "tranche": lambda c, o: TRANCHE_RISK("GAUSS", 0.2, 0.5, c, SKEW, 100, 1e7, *TERMS, o),
    "basket": lambda credit, options: NTD_RISK(2, credit, 0.3, 100, 1e7, *TERMS, options),
    "note": lambda c, options: BCLN_RISK(2, c, 0.5, 0.08, 1e7, 0, 1, *TERMS, options),
}


def pv(product, spreads, options):
    return TABLES[product](names(spreads), options)[0][1]


@pytest.mark.parametrize("product", TABLES)
@pytest.mark.parametrize("options", ["", DATED, f"{DATED}; spread_type=quoted; name_coupon=500"])
def test_each_tenors_cs01_is_a_reprice(product, options):
    base = pv(product, SPREADS, options)
    expected = [pv(product, SPREADS + step, options) - base for step in np.eye(3)]
    header, *rows = TABLES[product](names(), f"{options}; by_tenor=TRUE")
    assert header == ["Tenor", "CS01"]
    assert dict(rows) == pytest.approx(dict(zip(HEADER[1:], expected, strict=False)), abs=1e-4)


def test_a_flat_spread_has_the_trades_tenor_and_an_issuer_its_own_row():
    terms = (1, [100, 200], 0.5, 0.08, 1e7, 70, 0.5, *TERMS)
    whole = dict(BCLN_RISK(*terms))
    expected = {"4Y": whole["names_cs01"], "Issuer": whole["issuer_cs01"]}
    assert dict(BCLN_RISK(*terms, "by_tenor=TRUE")[1:]) == pytest.approx(expected)


@pytest.mark.parametrize("product", ["tranche", "basket", "note"])
def test_a_relative_bump_moves_every_spread_in_one_proportion(product):
    def index(factor):
        legs = (GAUSS_UPFRONT(0, 1, names(factor * SPREADS), 0, c, *TERMS, DATED) for c in (0, 1))
        protection, less_one = legs
        return protection / (protection - less_one)

    share = brentq(lambda factor: index(factor) - index(1) - 1, 1, 1.01, xtol=1e-13) - 1
    base, options = pv(product, SPREADS, DATED), f"{DATED}; bump=relative"
    cs01 = dict(TABLES[product](names(), options))["cs01"]
    assert cs01 == pytest.approx(pv(product, SPREADS * (1 + share), DATED) - base, rel=1e-6)
    for layout, masks in (("by_name", np.eye(3)[:, :, None]), ("by_tenor", np.eye(3))):
        expected = [pv(product, SPREADS * (1 + share * mask), DATED) - base for mask in masks]
        rows = TABLES[product](names(), f"{options}; {layout}=TRUE")[1:4]
        assert [row[1] for row in rows] == pytest.approx(expected, rel=1e-5)


def test_a_relative_bump_moves_the_issuer_in_that_proportion_too():
    terms, shift = (0.5, *TERMS), 1 / 200
    risk = dict(BCLN_RISK(1, [200, 200], 0.5, 0.08, 1, 70, *terms, "bump=relative"))

    def price(spread, issuer):
        return BCLN_PRICE(1, [spread] * 2, 0.5, 0.08, issuer, *terms)

    assert risk["issuer_cs01"] == pytest.approx(price(200, 70 * (1 + shift)) - risk["pv"])
    assert risk["cs01"] == pytest.approx(price(201, 70 * (1 + shift)) - risk["pv"])


def test_each_strikes_correlation_is_a_reprice():
    def value(skew):
        return 1e7 * GAUSS_UPFRONT(0.2, 0.5, names(), skew, 100, *TERMS, DATED)

    steps = 0.01 * np.eye(4)[:, :, None] * [0, 1]
    expected = [value((SKEW + step).tolist()) - value(SKEW) for step in steps]
    header, *rows = TABLES["tranche"](names(), f"{DATED}; by_strike=TRUE")
    assert header == ["Detach", "Correlation01"]
    assert [strike for strike, _ in rows] == [strike for strike, _ in SKEW]
    assert [gain for _, gain in rows] == pytest.approx(expected, abs=1e-4)
    assert rows[-1][1] == 0.0


@pytest.mark.parametrize("options", ["", DATED, f"{DATED}; spread_type=quoted"])
def test_a_cds_hedges_itself_one_for_one_at_its_coupon(options):
    credit = [HEADER, names()[2]]
    rows = CDS_RISK(credit, 500, 1e7, *TERMS, f"{options}; name_coupon=500; by_name=TRUE")
    upfront = CDS_UPFRONT(credit, 500, *TERMS, options)
    assert rows[1][2:] == pytest.approx([1e7 * (0.7 - upfront), -1e7])


@pytest.mark.parametrize("product", ["tranche", "basket", "note"])
def test_hedges_at_a_coupon_cancel_each_names_cs01(product):
    rows = TABLES[product](names(), f"{DATED}; name_coupon=500; by_name=TRUE")[1:4]
    before, after = (np.ravel(CDS_UPFRONT(names(SPREADS + s), 500, *TERMS, DATED)) for s in (0, 1))
    assert [hedge for *_, hedge in rows] * (after - before) == pytest.approx([-r[1] for r in rows])


def test_cds_risk_is_the_table_of_a_basket_of_one():
    basket = dict(NTD_RISK(1, names()[:2], 0.3, 100, 1e7, *TERMS, DATED))
    del basket["dependence_01"]
    found = dict(TABLES["cds"](names(), DATED))
    assert list(found) == list(basket)
    assert found == pytest.approx(basket, rel=1e-5, abs=0.01)


def test_quoted_spreads_give_each_tenor_its_flat_upfront():
    day = date(2025, 2, 10)
    desk, quotes = Desk(day, 0.04), {"1Y": 300, "3Y": 650, "5Y": 900}
    credit = [["Name", *quotes], ["A", *quotes.values()]]
    for tenor, spread in quotes.items():
        end = standard_maturity(day, tenor)
        upfront = desk.upfront(end, 0.05, desk.par_curve(end, spread / 1e4, 0.4), 0.4)
        found = CDS_UPFRONT(credit, 500, tenor, 0.4, 0.04, f"{DATED}; spread_type=quoted")
        assert found == pytest.approx(upfront, abs=1e-10)
        undated = CDS_UPFRONT(credit, 500, tenor, 0.4, 0.04, "spread_type=quoted")
        assert undated == pytest.approx(CDS_UPFRONT(spread, 500, tenor, 0.4, 0.04), abs=1e-12)


def test_names_matched_under_a_shock_keep_their_quoted_upfronts():
    credit, quoted = [HEADER, names()[2]], f"{DATED}; spread_type=quoted; name_coupon=500"
    plain = FTD_SPREAD(credit, 0.3, 5, 0.4, 0.04, quoted)
    matched = FTD_SPREAD(credit, 0.3, 5, 0.4, 0.04, f"{quoted}; shock=B; match_cds=TRUE")
    assert matched == pytest.approx(plain, rel=1e-6) and abs(plain - 400) > 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (
            lambda: TABLES["basket"](names(), "by_name=1; by_tenor=1"),
            "by_tenor would be ignored, since option by_name",
        ),
        (lambda: TABLES["basket"](names(), "spread_type=quoted"), "name_coupon"),
        (lambda: TABLES["basket"](names(), "bump=percent"), "absolute, relative"),
        (lambda: CDS_RISK(names(), 100, 1e7), "3 names"),
        (
            lambda: TRANCHE_RISK("GAUSS", 0, 0.03, 50, 0.3, 100, 1, *TERMS, "by_strike=TRUE"),
            "needs a base correlation curve",
        ),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
