"""The risk of one tranche."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from xl_pricer.errors import InputError, option, setting
from xl_pricer.market.curves import CreditCurves
from xl_pricer.market.data import Market
from xl_pricer.market.legs import Legs
from xl_pricer.market.tenor import Maturity
from xl_pricer.numerics.arrays import Floats
from xl_pricer.risk.bumps import PARAMETER_BUMP, SpreadBump, bump_recovery, sensitivity
from xl_pricer.risk.swap import Swap
from xl_pricer.tranches.contract import TrancheContract
from xl_pricer.tranches.model import Dependence, TrancheModel
from xl_pricer.tranches.pool_terms import PoolTerms
from xl_pricer.tranches.pools.pool import above_krekel_range
from xl_pricer.tranches.pricing import TranchePool, require_outstanding, thinned


@dataclass(frozen=True)
class TrancheTrade(Swap):
    """A position and its model. `notional` is the original one."""

    contract: TrancheContract
    model: TrancheModel
    terms: PoolTerms
    # The names' recoveries before any bump, where a bump must not change their kind.
    unbumped: Floats | None = field(default=None, compare=False)

    def rows(self, bump: SpreadBump) -> dict[str, float]:
        """Return the whole table."""
        return Swap.rows(replace(self, unbumped=bump.market.credit.recovery), bump)

    def legs(self, market: Market, maturity: Maturity) -> Legs:
        """Return the legs in this market."""
        return self._pool(market, maturity).legs(self.model, *self.contract.strikes())

    def name_gains(self, bump: SpreadBump) -> Floats:
        """Return two rows: the gain as each name alone takes its bump, and as it defaults."""
        pool = self._pool(bump.market, bump.maturity)
        if pool.pool.large:
            raise InputError(
                option("by_name"),
                "needs names, but credit is one spread, the large-pool limit",
                f"give a table of names, or add {setting('names', 125)}",
            )
        return _by_name(self, pool, bump.market, self._pool(bump.by_name[0], bump.maturity).curves)

    def jumps(self, bump: SpreadBump) -> Floats:
        """Return the second of those rows. In the large-pool limit no one name matters."""
        pool = self._pool(bump.market, bump.maturity)
        return np.zeros(1) if pool.pool.large else _by_name(self, pool, bump.market, pool.curves)[1]

    def parameter_rows(self, market: Market, maturity: Maturity, pv: float) -> dict[str, float]:
        """Return the gain as each of the model's parameters, and of the pool's terms, rises."""
        labels = self.model.risk_labels + self.terms.risk_labels
        return {f"{label}_01": self._gain(label, market, maturity, pv) for label in labels}

    def _gain(self, label: str, market: Market, maturity: Maturity, pv: float) -> float:
        """A parameter that can move neither way by itself is bumped along its boundary."""

        def gain(bumped: Callable[[float], Any], part: str) -> float:
            def value_at(size: float) -> float:
                return replace(self, **{part: bumped(size)}).value(market, maturity)

            return sensitivity(value_at, pv, PARAMETER_BUMP, f"{label}_01")

        if label not in self.terms.risk_labels:
            try:
                return gain(partial(self.model.bumped, label), "model")
            except InputError:
                if not (along := self.model.boundary_bumps(label)):
                    raise
                return sum(gain(bumped, "model") for bumped in along)
        try:
            return gain(partial(self.terms.bumped, label), "terms")
        except InputError:
            # Where no name recovers anything, a stressed recovery has room only once they do.
            market = bump_recovery(market)
            pv = self.value(market, maturity)
            return gain(partial(self.terms.bumped, label), "terms")

    def by_strike(self, market: Market, maturity: Maturity) -> dict[float, float]:
        """Return the gain as each point of the model's curve of correlations alone rises."""
        points = self.model.strike_bumps()
        if not points:
            raise InputError(
                option("by_strike"),
                "needs a base correlation curve",
                "give GAUSS two columns of detachment and correlation, or remove the option",
            )
        pool, strikes = self._pool(market, maturity), self.contract.strikes()
        own = self.model.on(pool).groups(np.concatenate(strikes))
        pv = float(self.values(pool.legs(self.model, *strikes))[0])

        def value_at(bumped: Callable[[float], TrancheModel], size: float) -> float:
            model = bumped(size)
            if model.on(pool).groups(np.concatenate(strikes)) == own:
                return pv
            return float(self.values(pool.legs(model, *strikes))[0])

        return {
            strike: sensitivity(partial(value_at, bumped), pv, PARAMETER_BUMP, "Correlation01")
            for strike, bumped in points.items()
        }

    def _pool(self, market: Market, maturity: Maturity) -> TranchePool:
        if self.unbumped is not None:
            require_same_states(self.terms, self.unbumped, market.credit.recovery)
        pool = TranchePool.build(market, maturity, self.terms)
        require_outstanding(pool, *self.contract.strikes())
        return pool


def require_same_states(terms: PoolTerms, recovery: Floats, bumped: Floats) -> None:
    """Refuse a bump that takes a name across the edge of Krekel's states, where prices jump."""
    if terms.krekel and (above_krekel_range(recovery) != above_krekel_range(bumped)).any():
        raise InputError(
            "recovery",
            f"is too near 55%, where {setting('recovery_model', 'krekel')} ends, to be moved",
            "give one further from it",
        )


def name_changes(
    priced: TranchePool, model: TrancheModel, attach: Floats, detach: Floats, wider: CreditCurves
) -> Legs:
    """Return the change in many tranches' legs, shape (tranches, 2, live names), in one pass.

    First as each name alone takes its `wider` curve, then as it defaults at its quoted recovery.
    What that default pays at once is in the protection leg.
    """
    pool, weights, model = priced.pool, priced.weights, model.on(priced)
    if not model.free_of_arbitrage:
        priced.legs(model, attach, detach)  # Refuses a curve that gives a negative loss.
    bumped = replace(pool, probabilities=wider.default_probability(weights.times))
    lost, recovered = pool.weights * (1.0 - pool.recovery), pool.weights * pool.recovery
    both = np.column_stack((weights.protection, weights.premium))

    def loss_below(dependence: Dependence, levels: Floats) -> Floats:
        own, fewer = priced.sampled(dependence)
        shifts = dependence.shifts(
            own.finite_loss, levels, thinned(bumped, fewer).finite_loss, lost
        )
        return -(shifts @ (both if fewer is None else fewer.back @ both))

    def amortised_below(dependence: Dependence, levels: Floats) -> Floats:
        own, fewer = priced.sampled(dependence, recovered=True)
        terms = priced.live - levels[::-1], thinned(bumped, fewer).finite_recovered, recovered
        shifts = dependence.shifts(own.finite_recovered, *terms)[::-1]
        return shifts @ (weights.premium if fewer is None else fewer.back @ weights.premium)

    protection, premium = np.moveaxis(priced.across(model, attach, detach, loss_below), -1, 0)
    if weights.amortises:
        premium += priced.across(model.amortising, attach, detach, amortised_below)

    # What a default takes from the tranche at once, and so no longer takes later.
    low, high = priced.remaining(attach)[:, None], priced.remaining(detach)[:, None]
    width, taken = (detach - attach)[:, None], np.zeros(premium.shape)
    paid = np.clip(lost - low, 0.0, high - low) / width
    retired = np.clip(recovered - (priced.live - high), 0.0, high - low) / width
    taken[:, 1] = paid + retired
    protection[:, 1] += paid * (weights.settle_discount - weights.protection.sum())
    premium[:, 1] -= (paid + retired * weights.amortises) * weights.premium.sum()
    annuity = -taken * weights.riskless_annuity - premium
    return Legs(protection, annuity, -taken, weights.accrued, weights.settle_discount)


def _by_name(
    trade: TrancheTrade, priced: TranchePool, market: Market, wider: CreditCurves
) -> Floats:
    """Return two rows: the gain as each name alone takes its `wider` curve, and as it defaults."""
    changes = name_changes(priced, trade.model, *trade.contract.strikes(), wider)
    result = np.zeros((2, len(market.credit)))
    result[:, ~market.credit.defaulted] = trade.values(changes)[0]
    return result
