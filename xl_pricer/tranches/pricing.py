"""Tranches. Losses write one down from below, and recoveries amortise the structure from above."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xl_pricer.errors import InputError, option
from xl_pricer.market.conventions import discount_curve, swap_schedule
from xl_pricer.market.curves import CreditCurves
from xl_pricer.market.data import Market
from xl_pricer.market.legs import Legs
from xl_pricer.market.tenor import Maturity
from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.contract import tranche_label
from xl_pricer.tranches.leg_weights import LegWeights, Thinning, thinning, tranche_weights
from xl_pricer.tranches.model import Dependence, TrancheModel
from xl_pricer.tranches.periods import period_curves, period_ends
from xl_pricer.tranches.pool_terms import AS_QUOTED, PoolTerms
from xl_pricer.tranches.pools.pool import Pool

# Sums of names' weights carry rounding; less of the pool than this is none of it.
_DUST = 1e-13
# An expected loss this far outside 0 to 1 of the tranche is the curve's doing, not rounding.
_ARBITRAGE = 1e-9
# Above this spread, 100 million bp, the annuity is too near zero to keep six digits.
_HIGHEST_SPREAD = 1e4


@dataclass(frozen=True, eq=False)
class TranchePool:
    """A pool made ready to price any tranche of one maturity under any model.

    Strikes are fractions of the original pool. Past defaults have `lost` some of it and left
    `live`; `pool` holds the live names at `weights.times`, and `curves` their curves. It was
    built from `market` to `term`. Its times hold the `ends` of the terms' periods that they pass.
    """

    pool: Pool
    weights: LegWeights
    curves: CreditCurves
    maturity: float
    lost: float
    live: float
    market: Market
    term: Maturity
    ends: tuple[float, ...]

    @classmethod
    def build(
        cls, market: Market, maturity: Maturity, terms: PoolTerms = AS_QUOTED
    ) -> "TranchePool":
        """Return the pool of `market`; a single name stands for the large-pool limit."""
        credit = market.credit
        schedule = swap_schedule(market, maturity)
        curves = period_curves(market, maturity, terms.periods)
        shares, recovery, lost, live = credit.weights, credit.recovery, 0.0, 1.0
        if np.count_nonzero(credit.defaulted):
            if credit.defaulted.all():
                raise InputError(
                    "credit",
                    "marks every name as Defaulted, so nothing is left to price",
                    "give at least one live name",
                )
            alive = ~credit.defaulted
            lost = float(shares @ ((1.0 - recovery) * credit.defaulted))
            curves = CreditCurves(curves.starts, curves.hazards[alive])
            shares, recovery, live = shares[alive], recovery[alive], float(shares[alive].sum())
        stressed = terms.stressed_recovery
        if stressed and not 0.0 <= stressed <= terms.highest_stressed_recovery(recovery):
            highest = "highest " if np.ptp(recovery) > 0.0 else ""
            raise InputError(
                option("stressed_recovery"),
                f"is {stressed:g}",
                f"give a fraction from 0 up to the {highest}recovery, {recovery.max():g}",
            )
        if terms.index_basis:
            curves = CreditCurves(curves.starts, (1.0 + terms.index_basis) * curves.hazards)
        ends = period_ends(market, terms.periods)
        weights = tranche_weights(schedule, discount_curve(market), curves).including(ends)
        probabilities = curves.default_probability(weights.times)
        large = len(credit) == 1
        pool = Pool(shares, recovery, probabilities, stressed, large, terms.krekel, weights.times)
        return cls(pool, weights, curves, schedule.maturity, lost, live, market, maturity, ends)

    def at_maturity(self) -> "TranchePool":
        """Return the pool with the maturity as the last of its fewest times. It has no legs."""
        times = np.array([*(end for end in self.ends if 0.0 < end < self.maturity), self.maturity])
        probabilities = self.curves.default_probability(times)
        pool = replace(self.pool, probabilities=probabilities, times=times)
        return replace(self, pool=pool, weights=replace(self.weights, nodes=None))

    def remaining(self, strikes: Floats) -> Floats:
        """Return the live notional that lies below each strike."""
        if self.live == 1.0:
            return strikes
        below = strikes - self.lost
        return np.where(below < _DUST, 0.0, np.where(below > self.live - _DUST, self.live, below))

    def outstanding(self, attach: Floats, detach: Floats) -> Floats:
        """Return the fraction of each tranche that past defaults have left."""
        if self.live == 1.0:
            return np.ones(attach.size)
        return (self.remaining(detach) - self.remaining(attach)) / (detach - attach)

    def legs(self, model: TrancheModel, attach: Floats, detach: Floats) -> Legs:
        """Return the legs of each tranche, for each unit of its original notional."""
        model = model.on(self)
        loss = self.across(model, attach, detach, self._loss_below)
        writedown = loss
        if self.weights.amortises:
            writedown = loss + self.across(model.amortising, attach, detach, self._amortised_below)
        legs = self.weights.legs(loss, writedown, self.outstanding(attach, detach))
        if not model.free_of_arbitrage:
            final = loss[:, self.weights.times[:-1].searchsorted(self.maturity)]
            _check_arbitrage(attach, detach, np.minimum(final, legs.protection), final)
        return legs

    def base_legs(self, dependence: Dependence, strikes: Floats) -> Legs:
        """Return the legs from 0 to each strike, for each unit of the pool's original notional."""
        legs = self.legs(dependence, np.zeros(strikes.size), strikes)
        return replace(
            legs,
            protection=legs.protection * strikes,
            annuity=legs.annuity * strikes,
            outstanding=legs.outstanding * strikes,
        )

    def expected_loss(self, model: TrancheModel, attach: Floats, detach: Floats) -> Floats:
        """Return each tranche's loss by maturity, past losses included, as a fraction of it."""
        model, final = model.on(self), self.at_maturity()
        future = final.across(model, attach, detach, final._loss_below)[:, -1]
        if not model.free_of_arbitrage:
            _check_arbitrage(attach, detach, future, future)
        return future + (np.clip(self.lost, attach, detach) - attach) / (detach - attach)

    def across(
        self,
        model: TrancheModel,
        attach: Floats,
        detach: Floats,
        below: Callable[[Dependence, Floats], Floats],
    ) -> Floats:
        """Return `below` at the detachment less at the attachment, over the tranche's width.

        `below` takes distinct ascending strikes on the live pool, and returns a row for each.
        Strikes with the same dependence go to it together, and so share their work.
        """
        strikes = np.concatenate((attach, detach))
        remaining, rows = self.remaining(strikes).tolist(), [0] * strikes.size
        parts, count = [], 0
        for dependence, group in model.groups(strikes):
            distinct = sorted({remaining[i] for i in group})
            for i in group:
                rows[i] = count + bisect_left(distinct, remaining[i])
            parts.append(below(dependence, np.array(distinct)))
            count += len(distinct)
        values = (np.concatenate(parts) if len(parts) > 1 else parts[0]).take(rows, 0)
        change = values[attach.size :] - values[: attach.size]
        return (change.T / (detach - attach)).T

    def sampled(
        self, dependence: Dependence, recovered: bool = False
    ) -> tuple[Pool, Thinning | None]:
        """Return the pool at no more times than the dependence needs, and the way back, if any.

        What stochastic recoveries have `recovered` peaks in the factor, which is a kink in time.
        """
        nodes = self.weights.nodes
        if nodes is None or (density := dependence.time_density) == math.inf:
            return self.pool, None
        if recovered and (self.pool.krekel or self.pool.stressed_recovery is not None):
            return self.pool, None
        if density not in self._sampled:
            fewer = thinning(nodes, self.maturity, density)
            self._sampled[density] = thinned(self.pool, fewer), fewer
        return self._sampled[density]

    @cached_property
    def _sampled(self) -> dict[float, tuple[Pool, Thinning | None]]:
        return {}

    def _loss_below(self, dependence: Dependence, strikes: Floats) -> Floats:
        """The expected loss below each strike, less the pool's, which cancels in `across`."""
        pool, fewer = self.sampled(dependence)
        excess = dependence.excess(pool.loss, strikes)
        return -(excess if fewer is None else excess @ fewer.back)

    def _amortised_below(self, dependence: Dependence, strikes: Floats) -> Floats:
        pool, fewer = self.sampled(dependence, recovered=True)
        excess = dependence.excess(pool.recovered, self.live - strikes[::-1])[::-1]
        return excess if fewer is None else excess @ fewer.back


def thinned(pool: Pool, fewer: Thinning | None) -> Pool:
    """Return the pool at those times."""
    if fewer is None:
        return pool
    probabilities = (pool.probabilities @ fewer.there).clip(0.0, 1.0)
    return replace(pool, probabilities=probabilities, times=fewer.times)


def require_outstanding(pool: TranchePool, attach: Floats, detach: Floats) -> None:
    """Refuse a tranche that past defaults have used up, since it has no spread or upfront."""
    if pool.live == 1.0:
        return
    for index in np.flatnonzero(pool.outstanding(attach, detach) <= 0.0):
        raise InputError(
            "attach and detach",
            f"give the {tranche_label(attach[index], detach[index])} tranche, of which the "
            "Defaulted names have left nothing",
            f"choose one that reaches between {pool.lost:.2%} and {pool.lost + pool.live:.2%}",
        )


def par_spreads(legs: Legs, attach: Floats, detach: Floats) -> Floats:
    """Return the par spreads, refusing a tranche that is gone before it earns any premium."""
    spreads = legs.par_spread()
    for index, (spread, annuity) in enumerate(
        zip(spreads.tolist(), legs.annuity.tolist(), strict=True)
    ):
        if not spread < _HIGHEST_SPREAD or annuity <= 0.0:
            raise InputError(
                "credit",
                f"is so wide that the {tranche_label(attach[index], detach[index])} tranche earns "
                "next to no premium and has no par spread",
                "price it as an upfront",
            )
    return spreads


def _check_arbitrage(attach: Floats, detach: Floats, least: Floats, most: Floats) -> None:
    """Refuse what a base correlation curve that is too steep gives."""
    for index in ((least < -_ARBITRAGE) | (most > 1.0 + _ARBITRAGE)).nonzero()[0]:
        rises = least[index] < 0.0
        problem = (
            f"negative ({least[index]:.3g})" if rises else f"{most[index]:.3g} of its notional"
        )
        raise InputError(
            "params",
            f"makes the expected loss of the {tranche_label(attach[index], detach[index])} "
            f"tranche {problem}",
            f"the base correlation {'rises' if rises else 'falls'} too steeply between those "
            "strikes, so flatten it",
        )
