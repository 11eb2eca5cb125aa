"""The legs of a k-th-to-default swap, by integration."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xl_pricer.baskets.contract import BasketContract
from xl_pricer.baskets.integration.default_rates import SAME_HAZARD, BasketRates
from xl_pricer.baskets.integration.time_mesh import first_panels, start_power
from xl_pricer.baskets.integration.time_panels import (
    CashFlows,
    Panels,
    cash_flows,
    legendre_transform,
    panel_sums,
    single_panel,
)
from xl_pricer.baskets.match_cds import matched_curves
from xl_pricer.baskets.model import BasketModel
from xl_pricer.errors import InputError
from xl_pricer.market.conventions import credit_curves, discount_curve, swap_schedule
from xl_pricer.market.curves import CreditCurves
from xl_pricer.market.data import Credit, Market
from xl_pricer.market.legs import Legs
from xl_pricer.market.tenor import Maturity
from xl_pricer.numerics.arrays import Floats

# Panels are halved until their likely errors are this share of each leg, or of a spread of 1 bp.
# The true error is then about 1e-8, so that a change of panels is no noise even to a gamma.
_TOLERANCE = 2e-7
_LEAST_SPREAD = 1e-4
# The factors' tails are cut at about this probability, so no panel need do better.
_NEGLIGIBLE = 1e-11
# Guards against underflow leave less than this where nothing can be paid.
_NOTHING = 1e-25
# The defaults found and those still to come must add up. If they miss by this share, a burst of
# defaults may lie between the samples; by the second, or with a likely error as large, the price
# is refused.
_MISSED = 2e-6
_UNSOUND = 1e-4
_MOST_SEARCHES = 3
_MOST_ROUNDS = 40
_MOST_PANELS = 4500
# Samples on each panel: the fewer the panels, the longer they are.
_SAMPLES = ((12, 16), (150, 8), (math.inf, 4))


@dataclass(frozen=True, eq=False)
class Integral:
    """One contract's legs before any rebate, and the panels of `size` samples that gave them."""

    protection: float
    annuity: float
    panels: Panels
    size: int


def basket_curves(market: Market, maturity: Maturity, model: BasketModel) -> CreditCurves:
    """Return the curves that drive every name's default: as quoted, or matched to the quotes."""
    curves = credit_curves(market, maturity)
    if model.match_cds:
        curves = matched_curves(market, maturity, model, curves)
    if model.shock is None and model.dependence != 1.0:
        return curves
    # Here equal hazards mean simultaneous defaults, so rounding must not order them.
    values = np.sort(curves.hazards, axis=None)
    tied = values[values.searchsorted(curves.hazards * (1.0 - SAME_HAZARD))]
    return CreditCurves(curves.starts, tied)


def integrate(
    rates: BasketRates, curves: CreditCurves, flows: CashFlows, start: Integral | None = None
) -> Integral:
    """Return the legs, halving panels (those of `start`, if given) where they need it.

    protection = integral of D(t) * rate of loss
    annuity    = integral of premium paid by t * rate of defaults + riskless annuity * still to come
    """
    knots = curves.starts.tolist()
    last = bisect_left(knots, flows.end) - 1
    end = (last, flows.end - knots[last])
    if start is None and last == 0:
        size = _SAMPLES[0][1]
        panels, times = single_panel(flows.end, start_power(rates.shock), size)
    else:
        panels = start.panels if start else first_panels(rates, curves, flows.end)
        size = start.size if start else next(n for most, n in _SAMPLES if panels.low.size <= most)
        times = panels.times(size, *end)
    fresh, sums, searches = panels, None, 0
    tolerance, covers = _TOLERANCE / rates.fineness**4, rates.last - rates.first + 1
    for _ in range(_MOST_ROUNDS):
        sampled, weights = rates.rates(curves, times), flows.weights(fresh, curves.starts, size)
        more = panel_sums(weights, sampled, legendre_transform(size))
        sums = more if sums is None else np.concatenate((sums, more))
        found, premium, protection, premium_error, protection_error = map(sum, sums.T.tolist())
        left = float(sampled[-1, 2])
        annuity, missed = premium + left * flows.riskless_annuity, abs(found + left - covers)
        floor = _LEAST_SPREAD * abs(annuity) + _NEGLIGIBLE * covers / tolerance
        scales = (abs(annuity), abs(protection) + floor)
        if premium_error > tolerance * scales[0] or protection_error > tolerance * scales[1]:
            errors = np.maximum(sums[:, 3] / scales[0], sums[:, 4] / scales[1])
            chosen = errors > max(tolerance / len(sums), 0.01 * errors.max())
        elif missed > _MISSED * (found + 0.01 * covers) and searches < _MOST_SEARCHES:
            chosen, searches = np.ones(len(sums), dtype=bool), searches + 1
        else:
            break
        if len(sums) + chosen.sum() > _MOST_PANELS or not chosen.any():
            break
        fresh, sums = panels.split(chosen), sums[~chosen]
        panels, times = panels.joined(~chosen, fresh), fresh.times(size, *end)
    if not max(missed / covers, protection_error / scales[1]) <= _UNSOUND:
        raise InputError(
            "this basket",
            "cannot be priced accurately",
            "check that the spreads, recoveries and shock shapes are in their units and not "
            "extreme",
        )
    return Integral(protection if protection > _NOTHING else 0.0, annuity, panels, size)


@dataclass(frozen=True, eq=False)
class Basket:
    """Names under a model, to one maturity. `curves` are those of the live names."""

    credit: Credit
    model: BasketModel
    curves: CreditCurves
    flows: CashFlows

    @classmethod
    def build(cls, market: Market, maturity: Maturity, model: BasketModel) -> "Basket":
        """Return the basket, with its schedule and curves built from the market's quotes."""
        flows = cash_flows(swap_schedule(market, maturity), discount_curve(market))
        curves = basket_curves(market, maturity, model)
        if any(market.credit.defaulted.tolist()):
            curves = CreditCurves(curves.starts, curves.hazards[~market.credit.defaulted])
        return cls(market.credit, model, curves, flows)

    @property
    def recovery(self) -> Floats:
        """Return the live names' recoveries."""
        return self.credit.recovery[~self.credit.defaulted]

    def legs(self, contracts: Sequence[BasketContract], fineness: float = 1.0) -> Legs:
        """Return each contract's legs, for one unit of notional on each default that it covers.

        `fineness` multiplies the size of every quadrature, to test convergence.
        """
        flows = self.flows
        protection, annuity, outstanding = np.array(self._priced(contracts, fineness)).T
        return Legs(protection, annuity, outstanding, flows.schedule.accrued, flows.settle_discount)

    def par_spreads(self, contracts: Sequence[BasketContract]) -> list[float]:
        """Return each contract's par spread."""
        priced = self._priced(contracts, 1.0)
        if not all(annuity > 0.0 for _, annuity, _ in priced):
            raise InputError(
                "credit",
                "is so risky that the rebated accrued outweighs all the premium to come, so no "
                "running spread is par",
                "check the spreads and recoveries",
            )
        return [protection / annuity for protection, annuity, _ in priced]

    def _priced(
        self, contracts: Sequence[BasketContract], fineness: float
    ) -> list[tuple[float, float, float]]:
        """Return each contract's protection, annuity net of the rebate, and notional."""
        remaining = [contract.remaining(self.credit) for contract in contracts]
        priced = {}
        for each in set(remaining):
            rates = BasketRates(self.model, self.recovery, each.k, each.last, fineness)
            legs = integrate(rates, self.curves, self.flows)
            annuity = legs.annuity - self.flows.rebate * each.covers
            priced[each] = (legs.protection, annuity, float(each.covers))
        return [priced[each] for each in remaining]
