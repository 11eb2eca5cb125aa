"""Floating coupons, accrual to a default, funding spreads and issuer curves."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr, ndtri

from udfs import BCLN_COUPON, BCLN_PRICE, BCLN_RISK, BCLN_SIMULATE, CDS_SURVIVAL
from xl_pricer import InputError

CURVE = [["6M", 0.05], ["2Y", 0.035], ["10Y", 0.045]]
ISSUER = np.array([60.0, 110, 190])
SPREADS = np.array([[90.0, 140], [820, 700], [200, 260], [30, 55]])
REAL = "floating=TRUE; accrue=TRUE; funding_bp=45; frequency=4; issuer_recovery=0.25"


def names(spreads=SPREADS, defaulted=None):
    rows = zip("ABCD", spreads.tolist(), (0.4, 0.15, 0.55, 0.4), strict=True)
    header = ["Name", "2Y", "5Y", "Recovery", "Defaulted"]
    return [header, *([name, *row, rec, name == defaulted] for name, row, rec in rows)]


def issuer(spreads=ISSUER):
    return [["1Y", "3Y", "7Y"], spreads.tolist()]


@pytest.mark.parametrize("frequency", [1, 4, 5, 365])
@pytest.mark.parametrize("day", ["", "2025-02-10", "2025-06-20", "2025-09-19", "2025-09-20"])
def test_a_riskless_floater_has_no_margin(day, frequency):
    options = f"floating=TRUE; frequency={frequency}; valuation_date={day}"
    terms = 0, 1, "2031-09-20" if day else 4.6, 0.4, CURVE, options
    assert BCLN_COUPON(1, [0, 0], 0.3, *terms) == pytest.approx(0, abs=1e-14)
    assert BCLN_SIMULATE(1, [0, 0], 0.3, *terms)[0][1] == pytest.approx(0, abs=1e-14)
    assert BCLN_PRICE(1, [0, 0], 0.3, 0, *terms) == pytest.approx(1, abs=1e-13)


@pytest.mark.parametrize("accrue", [False, True])
@pytest.mark.parametrize("floating", [False, True])
def test_independent_names_have_a_closed_form(floating, accrue):
    basket, own, rate, funding, coupon = 0.05 / 0.6, 0.012 / 0.8, 0.04, 0.006, 0.03
    decay = basket + own + rate + funding
    expected = math.exp(-2.2 * decay)
    expected += (0.4 * basket + 0.2 * own) * (1 - expected) / decay
    for start, end in zip((0, 0.2, 0.7, 1.2, 1.7), (0.2, 0.7, 1.2, 1.7, 2.2), strict=True):
        paid = coupon + floating * math.expm1(rate * (end - start)) / (end - start)
        lost = quad(lambda u: u * basket * math.exp(-decay * u), 0, end - start)[0]
        expected += paid * (end - start) * math.exp(-decay * end)
        expected += paid * accrue * lost * math.exp(-decay * start)
    options = (
        f"floating={floating}; accrue={accrue}; funding_bp=60; frequency=2; issuer_recovery=.2"
    )
    price = BCLN_PRICE(1, [200, 300], 0, coupon, 120, 1, 2.2, 0.4, rate, options)
    assert price == pytest.approx(expected, rel=1e-9)


def test_a_margin_accrues_act_360_between_payment_days():
    options = "floating=TRUE; frequency=4; valuation_date=2025-11-03"
    table = dict(BCLN_RISK(1, 0, 0, 0.036, 1e6, 0, 1, "2026-06-20", 0.4, 0, options))
    # From Monday 22 September, 42 days have run; 231 are left until Monday 22 June.
    assert (table["accrued"], table["carry"]) == pytest.approx((4200, 100))
    assert table["pv"] == pytest.approx(1e6 + 23_100)


@pytest.mark.parametrize("day", ["", "2025-02-10"])
def test_an_issuers_curve_gives_its_survival(day):
    terms = "2030-06-20" if day else 5.3, 0, 0, f"valuation_date={day}"
    price = BCLN_PRICE(1, 0, 0.5, 0, issuer(), 0.5, *terms)
    assert price == pytest.approx(CDS_SURVIVAL(issuer(), *terms), rel=1e-8)


def plain_floater(margin, spreads=SPREADS, own=ISSUER):
    """A real first-to-default note on 10 February 2025, summed day by day on its own calendar."""
    today, rate, funding, loading, alpha = date(2025, 2, 10), 0.04, 0.0045, 0.6, 0.4
    # The 20ths of September and December 2025 and of June 2026 are Saturdays.
    dates = "2024-12-20 2025-03-20 2025-06-20 2025-09-22 2025-12-22 2026-03-20 2026-06-22"
    dates += " 2026-09-21 2026-12-21 2027-03-22 2027-06-21 2027-09-20"
    edges = np.array([(date.fromisoformat(day) - today).days for day in dates.split()])
    days, terms = np.arange(edges[-1] + 1), (0.25, rate, f"valuation_date={today}")
    # Hazards change only just after the 20th of December, so these days give all the others.
    known = [*range(313, 318), *range(678, 683), int(edges[-1])]
    hazards = [
        -np.log(np.append(*(CDS_SURVIVAL(c, day, *terms) for c in (names(spreads), issuer(own)))))
        for day in (today + timedelta(n) for n in known)
    ]
    alive = np.exp([-np.interp(days, [0, *known], [0, *each]) for each in np.transpose(hazards)]).T
    w, weights = np.polynomial.hermite_e.hermegauss(60)
    loadings = np.array([*[loading] * 4, (1 - alpha) ** 0.5])[:, None]
    alive = ndtr((ndtri(alive)[:, :, None] + loadings * w) / np.sqrt(1 - loadings**2))
    weights, middle = weights / weights.sum(), (alive[1:] + alive[:-1]) / 2
    survival = alive.prod(axis=1) @ weights
    ends = (-np.diff(alive, axis=0) / middle * middle.prod(axis=1, keepdims=True)) @ weights

    def discount(day, spread=funding):
        return np.exp(-(rate + spread) * day / 365)

    starts, pays = edges[:-1], edges[1:]
    # The period under way has the fixing that leaves a riskless floater at par.
    growth = discount(np.maximum(starts, 0), 0) / discount(pays, 0)
    rates = margin + 360 * (growth - 1) / (pays - starts + np.minimum(starts, 0) * growth)
    period, noon = pays.searchsorted(days[1:]), days[1:] - 0.5
    paid = ends @ [0.4, 0.15, 0.55, 0.4, 0.25]
    paid += ends[:, :4].sum(axis=1) * rates[period] * (noon - starts[period]) / 360
    coupons = rates * (pays - starts) / 360 + (pays == pays[-1])
    value = paid @ discount(noon) + coupons @ (discount(pays) * survival[pays])
    return value + rates[0] * starts[0] / 360


def test_a_real_dated_note_against_a_plain_sum():
    terms = issuer(), 0.4, "2027-09-20", 0.4, 0.04, f"{REAL}; valuation_date=2025-02-10"
    price, table = plain_floater(0.05), dict(BCLN_RISK(1, names(), 0.6, 0.05, 1, *terms))
    assert BCLN_PRICE(1, names(), 0.6, 0.05, *terms) == pytest.approx(price, abs=1e-6)
    assert table["cs01"] == pytest.approx(
        plain_floater(0.05, SPREADS + 1, ISSUER + 1) - price, rel=1e-4
    )
    found = dict(BCLN_SIMULATE(1, names(), 0.6, *terms[:-1], f"{terms[-1]}; paths=1000000"))
    miss = (plain_floater(found["coupon"]) - 1) / (1e4 * table["annuity"])
    assert abs(miss) < 3.5 * found["std_error"] < 1e-3


@pytest.mark.parametrize("seed", range(6))
def test_real_notes_agree_with_simulation(seed):
    rng = np.random.default_rng(seed)
    day = "2025-02-10" if seed % 2 else ""
    options = f"floating={seed < 4}; accrue={seed > 1}; funding_bp=45; valuation_date={day}"
    model = rng.uniform(-0.9, 0.9), issuer(), rng.uniform(0, 1)
    terms = 1 + seed // 5, names(), *model, "2030-06-20" if day else 4.6, 0.4, CURVE
    found = dict(BCLN_SIMULATE(*terms, f"{options}; paths=1000000"))
    assert abs(BCLN_COUPON(*terms, options) - found["coupon"]) < 3.5 * found["std_error"] < 1e-3


@pytest.mark.parametrize("k", [1, 2])
def test_every_layout_of_risk_is_full_reprices(k):
    def call(function, *position, credit=None, own=ISSUER, more=""):
        terms = issuer(own), 0.4, "2029-12-20", 0.4, CURVE
        options = f"{REAL}; valuation_date=2025-02-10; {more}"
        return function(k, credit or names(), 0.6, 0.04, *position, *terms, options)

    def gain(**moved):
        return pytest.approx(1e6 * (call(BCLN_PRICE, **moved) - call(BCLN_PRICE)), rel=2e-6)

    table = dict(call(BCLN_RISK, 1e6))
    assert table["pv"] == pytest.approx(table["coupon_leg"] + table["principal_leg"])
    assert table["cs01"] == gain(credit=names(SPREADS + 1), own=ISSUER + 1)
    assert table["issuer_cs01"] == gain(own=ISSUER + 1)
    assert table["issuer_jtd"] == pytest.approx(0.25e6 - table["cash_value"])
    _, _, second, *_ = call(BCLN_RISK, 1e6, more="by_name=TRUE")
    assert second[1] == gain(credit=names(SPREADS + [[0], [1], [0], [0]]))
    ends = pytest.approx(0.15e6 - table["pv"])
    assert second[2] == (ends if k == 1 else gain(credit=names(defaulted="B")))
    tenors = dict(call(BCLN_RISK, 1e6, more="by_tenor=TRUE")[1:])
    assert list(tenors) == ["2Y", "5Y", "Issuer 1Y", "Issuer 3Y", "Issuer 7Y"]
    assert tenors["Issuer 3Y"] == gain(own=ISSUER + [0, 1, 0])
    relative = dict(call(BCLN_RISK, 1e6, more="bump=relative"))
    parts = relative["names_cs01"] + relative["issuer_cs01"]
    assert relative["cs01"] == pytest.approx(parts, rel=2e-3)


@pytest.mark.parametrize(
    ("own", "options", "cause"),
    [
        ([50, 60], "", "issuer_spread_bp holds 2 names"),
        ([["1Y", "5Y"], [50, "#N/A"]], "", "issuer_spread_bp row 2.*#N/A"),
        ([["Spread", "Recovery"], [50, 0.3]], "issuer_recovery=0.2", "Recovery column"),
        (50, "funding_bp=0.005", "funding_bp is 0.005, .* type 50"),
        (50, "accrue=TRUE; frequency=365", "lower option frequency"),
    ],
)
def test_mistakes_are_refused(own, options, cause):
    with pytest.raises(InputError, match=cause):
        BCLN_COUPON(1, [100, 200], 0.3, own, options=options)
