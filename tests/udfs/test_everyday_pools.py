"""The market's everyday pools never take longer than Excel will wait."""

import numpy as np
import pytest

import udfs
from tests.reference import table
from xl_pricer import InputError
from xl_pricer.time_limit import EXCEL_SECONDS, time_limit

DATED = "valuation_date=2025-02-10"
HEADER = ["Attach", "Detach", "Upfront", "Spread"]
GRADE, YIELD = [0, 0.03, 0.07, 0.15, 1], [0, 0.15, 0.25, 0.35, 1]
PRICE = "index_price=107.62; index_coupon=500"


@pytest.fixture(autouse=True)
def as_in_excel():
    with time_limit(EXCEL_SECONDS):
        yield


def three_recoveries(copies=1):
    header, *rows = table("pool_investment_grade")
    tenors = [at for at, heading in enumerate(header) if heading.endswith("Y")]
    recoveries = np.random.default_rng(1).choice([0.4, 0.25, 0.2], len(rows), p=[0.8, 0.1, 0.1])
    names = [
        [f"{row[0]} {copy}", recovery, *(row[at] for at in tenors)]
        for copy in range(copies)
        for row, recovery in zip(rows, recoveries.tolist(), strict=True)
    ]
    return [["Name", "Recovery", *(header[at] for at in tenors)], *names]


def seasoned_high_yield():
    header, *rows = table("pool_high_yield")
    return [[*header, "Defaulted"], *([*row, at in (3, 50)] for at, row in enumerate(rows))]


SET_UPS = {
    "stressed": (three_recoveries, GRADE, "5Y", "stressed_recovery=0"),
    "krekel, ten years": (three_recoveries, GRADE, "10Y", "recovery_model=krekel"),
    "high yield": (lambda: table("pool_high_yield"), YIELD, "5Y", PRICE),
    "high yield, krekel": (seasoned_high_yield, YIELD, "5Y", f"{PRICE}; recovery_model=krekel"),
    "high yield, stressed": (seasoned_high_yield, YIELD, "5Y", f"{PRICE}; stressed_recovery=0"),
}


def quoted(name, params, credit, strikes, maturity, options):
    """Return a model's quotes, and the arguments that follow them."""
    terms = maturity, 0.4, 0.04, f"{DATED}; {options}"
    price = getattr(udfs, f"{name}_UPFRONT")
    [upfronts] = price(strikes[:-1], strikes[1:], credit, params, 500, *terms)
    rows = zip(strikes, strikes[1:], upfronts, strict=False)
    return [HEADER, *([*row, 500] for row in rows)], (credit, *terms)


@pytest.fixture(params=SET_UPS)
def set_up(request):
    credit, *rest = SET_UPS[request.param]
    return credit(), *rest


def test_base_correlations_come_back(set_up):
    skew = np.column_stack((set_up[1][1:4], [0.42, 0.51, 0.63]))
    quotes, terms = quoted("GAUSS", skew.tolist(), *set_up)
    assert np.array(udfs.BASE_CORR(quotes, *terms)) == pytest.approx(skew, abs=1e-6)


def test_a_flat_correlation_comes_back_from_every_tranche(set_up):
    quotes, terms = quoted("GAUSS", 0.45, *set_up)
    for row in udfs.COMPOUND_CORR(quotes, *terms)[1:]:
        assert pytest.approx(0.45, abs=1e-5) in row[2:4]


def test_a_risk_table_has_the_price_and_a_full_reprice_of_the_correlation(set_up):
    strikes = set_up[1]
    (quotes, terms), (higher, _) = (quoted("GAUSS", rho, *set_up) for rho in (0.45, 0.46))
    rows = dict(udfs.TRANCHE_RISK("GAUSS", *strikes[1:3], terms[0], 0.45, 500, 1e7, *terms[1:]))
    assert rows["pv"] == pytest.approx(1e7 * quotes[2][2], abs=0.1)
    assert rows["correlation_01"] == pytest.approx(1e7 * (higher[2][2] - quotes[2][2]), abs=0.1)


@pytest.mark.parametrize("name", ["stressed", "high yield"])
def test_a_fit_reprices_its_own_model(name):
    credit, *rest = SET_UPS[name]
    quotes, terms = quoted("RFL2", [0.95, 0.45, -1.5], credit(), *rest)
    assert udfs.RFL2_CALIBRATE(quotes, *terms)[0] == pytest.approx([0.95, 0.45, -1.5], abs=2e-3)


def test_forty_days_on_a_thousand_names_are_still_refused():
    days = (np.datetime64("2025-02-10") - np.arange(40)).astype(str).tolist()
    quotes = [["Date", *HEADER], *([day, 0, 0.03, 0.3, 100] for day in days)]
    with pytest.raises(InputError, match="Excel will wait for: .* rows at a time"):
        udfs.COMPOUND_CORR(
            quotes, three_recoveries(8), "5Y", 0.4, 0.04, f"{DATED}; recovery_model=krekel"
        )
