"""A tranche model that the project has never seen needs nothing but its own class and entry."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from udfs import GAUSS_UPFRONT, TRANCHE_LOSS, TRANCHE_RISK
from udfs.models import MODELS
from udfs.models.entry import Model
from xl_pricer.market.curves import CreditCurves
from xl_pricer.market.data import Credit, Market, ZeroRates
from xl_pricer.tranches.model import Dependence
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pool_terms import AS_QUOTED, PoolTerms
from xl_pricer.tranches.pricing import TranchePool
from xl_pricer.tranches.risk import name_changes

CALM, TIGHT = Loadings.gaussian(0.1), Loadings.gaussian(0.8)
NAMES = [
    ["Name", "Spread", "Recovery"],
    *([f"N{i}", 40 + 30 * i, 0.2 + i % 3 / 10] for i in range(9)),
]
TERMS = ("5Y", 0.4, 0.03)
DATED = "valuation_date=2025-02-10"


@dataclass(frozen=True)
class Mixture(Dependence):
    """One Gaussian copula with probability `share`, and else another."""

    share: float
    risk_labels = ("share",)

    def bumped(self, label, size):
        return replace(self, share=self.share + size)

    def excess(self, *arguments):
        return self.share * TIGHT.excess(*arguments) + (1 - self.share) * CALM.excess(*arguments)

    def shifts(self, *arguments):
        return self.share * TIGHT.shifts(*arguments) + (1 - self.share) * CALM.shifts(*arguments)


class MixtureEntry(Model):
    name = "MIXTURE"

    def read(self, params, options):
        return Mixture(params), AS_QUOTED


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(MODELS, "MIXTURE", MixtureEntry())


def mixed(function):
    return 0.25 * np.array(function(0.8)) + 0.75 * np.array(function(0.1))


@pytest.mark.parametrize("credit", [120, NAMES])
def test_a_new_model_is_priced_and_bumped(credit):
    loss = mixed(lambda rho: TRANCHE_LOSS("GAUSS", 0.03, 0.2, credit, rho, *TERMS, DATED))
    assert TRANCHE_LOSS("MIXTURE", 0.03, 0.2, credit, 0.25, *TERMS, DATED) == pytest.approx(loss)
    calm, tight = (GAUSS_UPFRONT(0.03, 0.2, credit, rho, 100, *TERMS, DATED) for rho in (0.1, 0.8))
    risk = dict(TRANCHE_RISK("MIXTURE", 0.03, 0.2, credit, 0.25, 100, 1, *TERMS, DATED))
    assert risk["pv"] == pytest.approx(0.25 * tight + 0.75 * calm)
    assert risk["share_01"] == pytest.approx(0.01 * (tight - calm))


def test_a_new_model_has_risk_by_name():
    def by_name(model, params):
        rows = TRANCHE_RISK(
            model, 0.03, 0.2, NAMES, params, 100, 1e7, *TERMS, f"{DATED}; by_name=TRUE"
        )
        return np.array([row[1:] for row in rows[1:]])

    assert by_name("MIXTURE", 0.25) == pytest.approx(mixed(lambda rho: by_name("GAUSS", rho)))


@dataclass(frozen=True)
class OnNodes(Mixture):
    """The Gaussian copula with the correlation `share`, as a model with no latent variable is."""

    def nodes(self, total):
        assert total.times.shape == total.probabilities.shape[2:]
        z = np.linspace(-7.5, 7.5, 8001 if total.amounts.shape[1] == 1 else 101)
        shifted = ndtri(total.probabilities)[..., None] - self.share**0.5 * z
        return ndtr(shifted / (1 - self.share) ** 0.5), np.exp(-z * z / 2) / sum(np.exp(-z * z / 2))

    def excess(self, total, strikes):
        return total.excess_given(*self.nodes(total), strikes)

    def shifts(self, total, strikes, bumped, realised):
        wider = self.nodes(bumped)[0]
        return total.shifts_given(*self.nodes(total), strikes, bumped, wider, realised)


@pytest.mark.parametrize("terms", [AS_QUOTED, PoolTerms(0.1), PoolTerms(krekel=True)])
@pytest.mark.parametrize("names", [1, 9, 40])
def test_a_model_may_give_the_conditional_probabilities(names, terms):
    rng, day = np.random.default_rng(names), date(2025, 2, 10)
    credit = Credit.flat(rng.uniform(0.02, 0.07, names), 0.4)
    credit = replace(credit, recovery=rng.uniform(0.2, 0.5, names))
    pool = TranchePool.build(Market(credit, ZeroRates((0.03,)), day), 1.0, terms)
    strikes, models = (
        (np.array([0, 0.3]), np.array([0.3, 0.8])),
        (OnNodes(0.4), Loadings.gaussian(0.4)),
    )
    legs = [[pool.legs(model, *strikes) for model in models]]
    if names > 1:
        wider = CreditCurves(pool.curves.starts, 1.1 * pool.curves.hazards)
        legs.append([name_changes(pool, model, *strikes, wider) for model in models])
    for given, latent in legs:
        assert given.protection == pytest.approx(latent.protection, abs=2e-8)
        assert given.annuity == pytest.approx(latent.annuity, abs=2e-8)
