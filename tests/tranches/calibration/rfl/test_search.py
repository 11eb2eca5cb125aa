"""The search: its kernel against the pricer, and its answers against other searches."""

from dataclasses import replace

import numpy as np
import pytest

from tests.tranches.calibration.rfl.independent import best_of_starts, error_function, local_fit
from tests.tranches.calibration.synthetic import STRUCTURES, synthetic_strip
from xl_pricer.market.data import Credit
from xl_pricer.tranches.calibration.rfl.fit import FitSettings, calibrate
from xl_pricer.tranches.calibration.rfl.proxy import build_proxy
from xl_pricer.tranches.calibration.rfl.quote_sample import sample
from xl_pricer.tranches.calibration.rfl.regularised import with_regularisation
from xl_pricer.tranches.calibration.rfl.residuals import evaluate
from xl_pricer.tranches.calibration.rfl.search_space import parameters_at, penalty_at
from xl_pricer.tranches.calibration.rfl.unknowns import Unknowns
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pool_terms import PoolTerms

MODEL = Loadings((0.7, 1.4, 0.3), (-1.9, -1.2))
NO_START = np.empty(0)


@pytest.mark.parametrize("basis", [None, -0.08])
@pytest.mark.parametrize("stressed", [None, 0.15])
def test_the_kernel_has_the_pricers_errors_and_their_derivatives(stressed, basis):
    quotes, terms = synthetic_strip(5), PoolTerms(stressed, basis)
    unknowns = Unknowns(quotes.strips(), 3, terms.risk_labels)
    point = unknowns.point(MODEL, terms)
    space = with_regularisation(unknowns, unknowns.space(penalty_weight=0.3))
    proxy = build_proxy(unknowns.strips, space, coarse=False)

    def residuals(x):
        return evaluate(proxy, space, x, False, NO_START)[0]

    [strip] = quotes.strips(terms)
    assert residuals(point)[:6, -1] == pytest.approx(strip.errors(strip.legs(MODEL)), abs=1e-11)
    penalty = penalty_at(space, parameters_at(space, point))
    assert (residuals(point)[6:, -1] ** 2).sum() == pytest.approx(penalty)
    for i, bump in enumerate(1e-6 * np.eye(point.size)):
        slope = (residuals(point + bump) - residuals(point - bump))[:, -1] / 2e-6
        assert residuals(point)[:, i] == pytest.approx(slope, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("seed", range(500, 500 + len(STRUCTURES)))
def test_fits_are_true_minima_and_three_regimes_never_lose_to_two(seed):
    quotes = synthetic_strip(seed)
    errors = error_function(quotes)
    three, two = (calibrate(quotes, FitSettings(regimes)) for regimes in (3, 2))
    assert three.objective <= two.objective * (1 + 1e-8) + 1e-20
    for fit in (three, two):
        parameters = np.array(fit.loadings.parameters)
        assert max(fit.loadings.loadings) <= 3
        assert fit.objective == pytest.approx((errors(parameters) ** 2).sum(), 1e-9, 1e-20)
        assert fit.objective <= local_fit(errors, parameters) * (1 + 1e-4) + 1e-20


@pytest.mark.parametrize("seed", [511, 513, 516, 518])
def test_no_random_start_does_better(seed):
    quotes = synthetic_strip(seed)
    ours = calibrate(quotes, FitSettings(3)).objective
    assert ours <= best_of_starts(quotes, 3, 8) * (1 + 1e-4) + 1e-20


@pytest.mark.parametrize("seed", range(12))
def test_random_parameters_give_their_prices_back(seed):
    rng, quotes = np.random.default_rng(seed), synthetic_strip(seed)
    errors = error_function(quotes)
    while True:
        x = np.append(rng.uniform(0.1, [2.5, 1.5, 0.9]), np.sort(rng.uniform(-3.2, 0.0, 2)))
        if errors(x) is not None:
            strip = quotes.strips()[0]
            model = Loadings(tuple(x[:3]), tuple(x[3:]))
            if strip.legs(model).par_spread().min() > 1e-5:
                break
    fit = calibrate(replace(quotes, quotes=strip.requoted(model).quotes), FitSettings(3))
    assert max(abs(quote.error) for quote in fit.quotes) < 1e-6


def test_the_answer_is_the_same_on_any_number_of_threads(monkeypatch):
    fits = []
    for threads in ("1", "3"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        fits.append(calibrate(synthetic_strip(3), FitSettings(3)))
    assert fits[0] == fits[1]


def test_a_finite_pools_fit_is_a_minimum_of_the_exact_pricer():
    quotes = synthetic_strip(511)
    spreads = quotes.market.credit.spreads[0, 0] * np.linspace(0.3, 1.7, 30)
    quotes = replace(quotes, market=replace(quotes.market, credit=Credit.flat(spreads, 0.4)))
    fit = calibrate(quotes, FitSettings(2))
    lowest = local_fit(error_function(quotes), np.array(fit.loadings.parameters))
    assert fit.objective <= lowest * (1 + 1e-4)


def test_a_sample_keeps_the_total_weight():
    strips = [synthetic_strip(seed).strips()[0] for seed in range(30)]
    few = sample(strips, 40)
    assert sum(len(strip.quotes) for strip in few) < 50
    total = sum(strip.weights.sum() for strip in strips)
    assert sum(strip.weights.sum() for strip in few) == pytest.approx(total)
