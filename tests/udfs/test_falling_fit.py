"""Falling fits, a fitted basis and the diagnosis, on real strips that defeat the plain fit."""

from dataclasses import replace

import numpy as np
import pytest

import udfs
from benchmarks.stable_fit import REGULARISED, largest_moves, real_strips
from tests.reference import table
from tests.tranches.calibration.synthetic import hard_strip
from tests.udfs.test_calibration import (
    CALM,
    CRISIS,
    HEADER,
    MODEL,
    TERMS,
    daily_reports,
    fit_report,
    quoted,
    rfl3_skews,
    worst,
)
from workbooks.commands.fit_output import fit_json
from xl_pricer import InputError
from xl_pricer.tranches.calibration.rfl.fit import calibrate

FITTED = "stressed_recovery=fit; index_basis=fit"
OPTIONS = f"shape=falling; {FITTED}"
HARD = (None, 5, 0.4, 0.03)
DATED = "valuation_date=2025-02-10"


@pytest.mark.parametrize("day", [day for day in real_strips() if day != "2008-07-01"])
def test_real_strips_fit_plainly_and_move_little(day):
    quotes = real_strips()[day]
    fit = calibrate(quotes, REGULARISED)
    alpha, beta, gamma, *_, basis = fit.parameters.values()
    assert worst(fit) < (0.02 if day == "2008-09-16" else 0.005)
    assert 2 >= alpha >= beta >= gamma >= 0.15 and abs(basis) < 0.12
    parameter, delta = largest_moves(quotes, fit)
    assert parameter < 0.1 and delta < 0.1


def test_a_close_fit_in_a_worse_basin_is_not_taken():
    # With 1% more on the equity, the path from the plain model ends 0.2% off, at an alpha of 0.57.
    rest = [[0.03, 0.07, None, 127], [0.07, 0.1, None, 35.5], [0.1, 0.15, None, 20.5]]
    rows = [
        udfs.RFL3_CALIBRATE(
            [HEADER, [0, 0.03, upfront, 500], *rest, [0.15, 0.3, None, 9.5]], 50, *HARD[1:], OPTIONS
        )[0]
        for upfront in (0.4, 0.404)
    ]
    assert rows[1] == pytest.approx(rows[0], abs=0.02)


@pytest.mark.parametrize("day", ["2007-01-31", "2008-07-01", "2008-09-16", "2025-03-28"])
def test_rounding_does_not_choose_the_answer(day):
    quotes = real_strips()[day]
    rows = tuple(replace(quote, running=quote.running * (1 + 1e-13)) for quote in quotes.quotes)
    fits = [calibrate(each, REGULARISED) for each in (quotes, replace(quotes, quotes=rows))]
    assert fits[0].parameters == pytest.approx(fits[1].parameters, abs=1e-5)


@pytest.mark.parametrize(
    "options",
    [
        OPTIONS,
        f"{OPTIONS}; names=125; {DATED}; index_coupon=100",
        f"shape=falling; index_basis=fit; recovery_model=krekel; {DATED}",
    ],
)
def test_the_row_reprices_its_quotes_under_the_same_options(options):
    quotes = hard_strip("2025-11-21")
    params = udfs.RFL3_CALIBRATE(quotes, *HARD, options)
    rows = udfs.TRANCHE_FIT("RFL3", quotes, params, *HARD, options)[1:]
    assert max(abs(row[5]) for row in rows) < 0.01
    pricing = f"{options.removeprefix('shape=falling;')}; index_bp=54.6655"
    spread = udfs.RFL3_SPREAD(0.07, 0.1, 54.6655, params, *HARD[1:], pricing)
    assert spread == pytest.approx(122.72, rel=0.01)


@pytest.mark.parametrize(
    ("name", "model", "pool"), [("RFL3", MODEL, ""), ("RFL2", [1.1, 0.5, 0.5, -1.7, 0], "names=30")]
)
def test_a_basis_is_recovered_in_any_shape(name, model, pool):
    quotes = [HEADER, *quoted(model, 90 * 1.06, options=pool)]
    fit = fit_report(name, quotes, 90, 5, 0.4, 0.02, f"index_basis=fit; {pool}")
    assert worst(fit) < 1e-6
    assert list(fit.parameters.items())[-1] == ("index_basis", pytest.approx(0.06, abs=1e-5))
    given = fit_report(name, quotes, 90, 5, 0.4, 0.02, f"index_basis=6%; {pool}")
    assert worst(given) < 1e-6 and "index_basis" not in given.parameters


def test_a_fitted_recovery_may_pass_the_lowest_names_in_a_seasoned_pool():
    header, *names = table("pool_high_yield")
    pool = [[*header, "Defaulted"], *([*row, i == 1] for i, row in enumerate(names[::12]))]
    pool[1][1] = 0.05
    model, strikes = [0.9, 0.5, 0.45, -1.8, -1.3], (0, 0.15, 0.25, 0.35, 1)
    quotes = [HEADER, *quoted(model, pool, 2, "stressed_recovery=0.3", strikes)]
    terms = (pool, 2, 0.4, 0.02)
    fit = fit_report("RFL3", quotes, *terms, OPTIONS)
    assert worst(fit) < 0.002 and fit.stressed_recovery > 0.2
    rows = udfs.TRANCHE_FIT("RFL3", quotes, list(fit.parameters.values()), *terms, FITTED)
    assert [row[5] for row in rows[1:]] == pytest.approx([quote.error for quote in fit.quotes])


def test_the_best_falling_rfl2_fit_is_reached():
    [params] = udfs.RFL2_CALIBRATE(CALM, *TERMS, "shape=falling")
    assert params == pytest.approx([0.5119, 0.4200, -2.7590], abs=1e-3)


@pytest.mark.parametrize("model", [[0.3, 0.5, 0.8, -2, -1], [0.97, 0.97, 0.97, -2, -1]])
def test_the_shape_holds_against_quotes_that_ask_for_another(model):
    fit = fit_report("RFL3", [HEADER, *quoted(model, 90)], 90, 5, 0.4, 0.02, "shape=falling")
    assert (np.diff(fit.loadings.loadings) <= 0).all() and fit.loadings.idiosyncratic >= 0.5


def test_a_start_replaces_the_plain_model():
    row = [*MODEL, 0.1, -0.03]
    quotes = [HEADER, *quoted(row, 90, options=FITTED, strikes=(0, 0.03, 0.06, 0.12))]
    start = f"start={','.join(map(str, row))}"
    [params] = udfs.RFL3_CALIBRATE(quotes, 90, 5, 0.4, 0.02, f"{OPTIONS}; {start}")
    assert params == pytest.approx(row, abs=1e-6)
    days = daily_reports("RFL3", [*CRISIS, *CALM[1:]], f"{OPTIONS}; stability=1e9")
    first, second = (fit.parameters for fit in days)
    assert second == pytest.approx(first, abs=1e-4)


def test_the_skew_of_a_fitted_basis_is_the_markets():
    params = udfs.RFL3_CALIBRATE(CALM, *TERMS, OPTIONS)
    [market], [model] = (rfl3_skews(CALM, row, OPTIONS) for row in (None, params))
    assert model.correlations == pytest.approx(market.correlations, abs=1e-3)


@pytest.mark.parametrize(
    ("day", "miss", "cure", "oddity"),
    [
        ("2025-11-21", 0.092, "index_basis=9", "out of order"),
        ("2008-07-01", 0.307, "stressed_recovery=0", "idiosyncratic weight is only"),
    ],
)
def test_a_plain_fit_blames_the_quotes_and_warns_of_its_parameters(day, miss, cure, oddity):
    fit = fit_report("RFL3", hard_strip(day), *HARD)
    params = list(fit.parameters.values())
    note = udfs.TRANCHE_FIT("RFL3", hard_strip(day), params, *HARD)[1][-1]
    for text in (" ".join(fit.warnings), note):
        for words in ("No model", f"miss is {miss:.1%}", cure, oddity, OPTIONS):
            assert words in text
    assert fit_json(fit)["least_miss"] == pytest.approx(miss, abs=5e-4)


def test_a_fits_own_basis_is_not_held_against_the_quotes():
    fit = fit_report("RFL3", table("hard_strips")[:16], *HARD, OPTIONS)
    [diagnosis] = fit.diagnoses
    assert diagnosis.least_miss < 0.01 and "fit each alone" in fit.warnings[0]


def test_any_models_miss_of_sound_quotes_is_its_own():
    assert "Some model free of" in udfs.TRANCHE_FIT("GAUSS", CRISIS, 0.3, *TERMS)[1][-1]


@pytest.mark.parametrize(
    ("function", "options", "words"),
    [
        (udfs.RFL3_CALIBRATE, "shape=rising", "shape is .*falling"),
        (udfs.RFL2_CALIBRATE, "index_basis=fit; start=1,0.5,-2,-3", "index basis in option start"),
        (udfs.BASE_CORR, "index_basis=fit", "needs it given"),
    ],
)
def test_bad_options_are_explained(function, options, words):
    with pytest.raises(InputError, match=words):
        function(CALM, *TERMS, options)
