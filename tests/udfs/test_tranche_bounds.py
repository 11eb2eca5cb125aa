"""Bounds that hold under any model, against published figures and the models' own prices."""

import numpy as np
import pytest

from tests.reference import sample_quotes, table
from tests.tranches.calibration.synthetic import hard_strip
from udfs import GAUSS_SPREAD, GAUSS_UPFRONT, RFL3_SPREAD, RFL3_UPFRONT, TRANCHE_BOUNDS
from xl_pricer import InputError

HEADER = ["Attach", "Detach", "Upfront", "Spread", "Maturity"]
CRISIS = sample_quotes("itraxx_messow", "2008")
MODEL = [1.2, 0.6, 0.4, -1.9, -0.9]
DATED = "valuation_date=2025-02-10"


def quoted(params, credit, maturity, options=None, strikes=(0, 0.03, 0.07, 0.15, 1)):
    terms = (maturity, 0.4, 0.03, options)
    upfront = RFL3_UPFRONT(0, strikes[1], credit, params, 500, *terms)
    [spreads] = RFL3_SPREAD(list(strikes[1:-1]), list(strikes[2:]), credit, params, *terms)
    rest = zip(strikes[1:-1], strikes[2:], spreads, strict=True)
    return [
        [0, strikes[1], upfront, 500, maturity],
        *([a, d, None, s, maturity] for a, d, s in rest),
    ]


def test_the_bounds_of_an_independent_programme():
    bounds = TRANCHE_BOUNDS([0.04, 0.1, 0], [0.07, 0.15, 0.03], CRISIS, 500, None, 5, 0.4, 0.0175)
    expected = [[-0.0392997, 0.0834192], [-0.1737158, -0.1226214], [0.48641, 0.48641]]
    assert np.array(bounds) == pytest.approx(np.array(expected), abs=1e-7)


@pytest.mark.parametrize(
    ("day", "options", "words"),
    [
        ("2007-01-31", None, "is 10.1%: .* option index_basis=-"),
        ("2007-01-31", "stressed_recovery=0", "is 3.4%"),
        ("2007-11-09", None, "is 3.4%: .* option stressed_recovery=0"),
        ("2008-07-01", None, "is 30.7%: .* option stressed_recovery=0"),
        ("2025-11-21", None, "is 9.2%: .* option index_basis=9"),
        ("2025-11-21", "stressed_recovery=0", "is 9.2%"),
    ],
)
def test_quotes_that_no_model_fits_give_the_least_miss_and_a_cure(day, options, words):
    arguments = (0.04, 0.07, hard_strip(day), 500, None, 5, 0.4, 0.03)
    with pytest.raises(InputError, match=words) as refusal:
        TRANCHE_BOUNDS(*arguments, options)
    for cure in refusal.value.remedy.split("with option ", 1)[1].split(", or with option "):
        [[low, high]] = TRANCHE_BOUNDS(*arguments, f"{cure}; {options or ''}")
        assert low < high


@pytest.mark.parametrize("index", [47, 53.3])
def test_a_basis_is_found_where_the_quotes_leave_it_no_room(index):
    quotes = [HEADER[:4], [0, 1, GAUSS_UPFRONT(0, 1, 50, 0.3, 0), 0]]
    with pytest.raises(InputError, match="index_basis=") as refusal:
        TRANCHE_BOUNDS(0.03, 0.07, quotes, 100, index)
    basis = float(str(refusal.value).split("=")[1].rstrip("%.")) / 100
    assert index * (1 + basis) == pytest.approx(50, rel=2e-4)


def test_a_mistyped_quote_is_named():
    quotes = [*CRISIS[:4], [*CRISIS[4][:4], 23.984, 123], CRISIS[5]]
    with pytest.raises(InputError, match="neither .* check the 9-12% quote"):
        TRANCHE_BOUNDS(0.04, 0.07, quotes, 500)


@pytest.mark.parametrize(
    ("seed", "options"),
    list(
        enumerate(
            [
                None,
                "names=30; index_basis=4%",
                "stressed_recovery=0.1",
                "recovery_model=krekel",
                DATED,
                f"{DATED}; stressed_recovery=0",
                f"{DATED}; recovery_model=krekel; index_bp=90; index_coupon=100",
            ]
        )
    ),
)
def test_a_models_prices_lie_inside_the_bounds_of_its_own_quotes(seed, options):
    rng = np.random.default_rng(seed)
    params = [*rng.uniform(0.2, [1.3, 0.8, 0.6]), *np.sort(rng.uniform(-3, -1, 2))]
    attach, detach = [0.01, 0.05, 0.12, 0.3, 0.7], [0.02, 0.1, 0.13, 0.8, 1]
    credit, maturity = rng.uniform(40, 200), ["3Y", "4Y", "5Y", "7Y"][seed % 4]
    quotes = [
        HEADER,
        *(row for term in ("3Y", "5Y") for row in quoted(params, credit, term, options)),
    ]
    terms = (maturity, 0.4, 0.03, options)
    low, high = np.array(TRANCHE_BOUNDS(attach, detach, quotes, 100, credit, *terms)).T
    [prices] = RFL3_UPFRONT(attach, detach, credit, params, 100, *terms)
    assert (low - 1e-6 <= prices).all() and (prices <= high + 1e-6).all()


def test_a_seasoned_pool_of_unequal_names():
    header, *names = table("pool_high_yield")
    pool = [[*header, "Defaulted"], *([*row, i < 2] for i, row in enumerate(names[::4]))]
    quotes = [HEADER, *quoted(MODEL, pool, 5, DATED, (0, 0.15, 0.25, 0.35, 1))]
    strikes, terms = ([0.02, 0.2, 0], [0.1, 0.3, 1]), (5, 0.4, 0.03, DATED)
    low, high = np.array(TRANCHE_BOUNDS(*strikes, quotes, 500, pool, *terms)).T
    [prices] = RFL3_UPFRONT(*strikes, pool, MODEL, 500, *terms)
    assert (low[:2] < prices[:2]).all() and (prices[:2] < high[:2]).all()
    assert [low[2], high[2]] == pytest.approx([prices[2]] * 2, abs=1e-5)


def test_a_shorter_maturity_narrows_the_bounds_and_can_contradict_them():
    short, long = (quoted(MODEL, 80, term) for term in (5, 7))
    [alone], [both] = (
        TRANCHE_BOUNDS(0.03, 0.05, [HEADER, *rows], 100, 80, 7, 0.4, 0.03)
        for rows in (long, short + long)
    )
    assert alone[0] <= both[0] + 1e-8 and both[1] <= alone[1] + 1e-8
    assert both[1] - both[0] < alone[1] - alone[0] - 1e-4
    falling = [HEADER, [0, 0.03, 0.6, 0, 5], [0, 0.03, 0.4, 0, 7]]
    with pytest.raises(InputError, match="least possible miss is 20.0%"):
        TRANCHE_BOUNDS(0.03, 0.05, falling, 100, 80)


def test_index_levels_by_maturity_are_one_curve():
    curve = [["Name", "5Y", "7Y"], ["Index", 60, 80]]
    levels = {5: 60, 7: 80}
    rows = [[*row, index] for term, index in levels.items() for row in quoted(MODEL, curve, term)]
    [whole] = TRANCHE_BOUNDS(0, 1, [[*HEADER, "Index"], *rows], 100, None, 6, 0.4, 0.03)
    assert whole == pytest.approx([GAUSS_UPFRONT(0, 1, curve, 0.3, 100, 6, 0.4, 0.03)] * 2)


@pytest.mark.parametrize("correlation", [0, 1])
@pytest.mark.parametrize("options", [None, DATED])
def test_the_extreme_models_are_not_refused(correlation, options):
    terms = (5, 0.4, 0.03, options)
    strikes = [0, 0.03, 0.07], [0.03, 0.07, 1]
    [upfronts] = GAUSS_UPFRONT(*strikes, 100, correlation, 100, *terms)
    quotes = [HEADER[:4], *([*row, 100] for row in zip(*strikes, upfronts, strict=True))]
    [[low, high]] = TRANCHE_BOUNDS(0.02, 0.05, quotes, 100, 100, *terms)
    assert low - 1e-4 <= GAUSS_UPFRONT(0.02, 0.05, 100, correlation, 100, *terms) <= high + 1e-4


def test_a_blank_maturity_is_the_quotes_own_and_days_do_not_mix():
    quotes = [HEADER, *quoted(MODEL, 80, 7)]
    [bounds] = TRANCHE_BOUNDS(0, 0.03, quotes, 500, 80, None, 0.4, 0.03)
    assert bounds == pytest.approx([quotes[1][2]] * 2)
    with pytest.raises(InputError, match="holds 2 days"):
        TRANCHE_BOUNDS(0, 0.03, table("itraxx_messow"), 500)


def test_an_index_basis_multiplies_every_hazard():
    assert GAUSS_SPREAD(0.03, 0.06, 100, 0.3, options="index_basis=-5%") == pytest.approx(
        GAUSS_SPREAD(0.03, 0.06, 95, 0.3)
    )
    fitted = "index_basis=fit; stressed_recovery=fit"
    assert RFL3_SPREAD(0.03, 0.06, 100, [*MODEL, 0.1, 0.08], options=fitted) == pytest.approx(
        RFL3_SPREAD(0.03, 0.06, 108, MODEL, options="stressed_recovery=0.1")
    )
    with pytest.raises(InputError, match="stressed_recovery=fit and option index_basis=fit"):
        RFL3_SPREAD(0.03, 0.06, 100, [*MODEL, 0.1, 0.08])
    with pytest.raises(InputError, match="index_basis is 5, .* 5%"):
        GAUSS_SPREAD(0.03, 0.06, 100, 0.3, options="index_basis=5")
