"""A swap's legs as weighted sums of its expected loss and write-down at a few times."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xl_pricer.market import pieces as column
from xl_pricer.market.curves import CreditCurves, DiscountCurve
from xl_pricer.market.legs import Legs
from xl_pricer.market.schedule import Schedule
from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.jit import kernel
from xl_pricer.numerics.quadrature import gauss_legendre
from xl_pricer.tranches.time_nodes import POWER, TimeNodes

# Weights are shared by every trade on one schedule and discount curve.
_CACHED_WEIGHTS = 64


@dataclass(frozen=True, eq=False)
class LegWeights:
    """For L and W, the expected loss and write-down of notional from now to each of `times`:

        protection = L . protection
        annuity    = outstanding * riskless_annuity - W . premium

    `times` are positive and ascending. `amortises` says whether recoveries count in W.
    With `nodes`, the times are just those and the maturity.
    """

    times: Floats
    protection: Floats
    premium: Floats
    riskless_annuity: float
    amortises: bool = False
    accrued: float = 0.0
    settle_discount: float = 1.0
    nodes: TimeNodes | None = None

    def including(self, times: tuple[float, ...]) -> "LegWeights":
        """Return the same legs, with no weight on those of these times that fall within them."""
        if not times:
            return self
        extra = np.setdiff1d([time for time in times if 0.0 < time < self.times[-1]], self.times)
        at = self.times.searchsorted(extra)
        return replace(
            self,
            times=np.insert(self.times, at, extra),
            protection=np.insert(self.protection, at, 0.0),
            premium=np.insert(self.premium, at, 0.0),
            nodes=None,
        )

    def legs(self, loss: Floats, writedown: Floats, outstanding: Floats) -> Legs:
        """Return the legs, from curves of shape (swaps, times) and today's notionals."""
        annuity = outstanding * self.riskless_annuity - writedown.dot(self.premium)
        return Legs(
            loss.dot(self.protection), annuity, outstanding, self.accrued, self.settle_discount
        )


class Thinning(NamedTuple):
    """Fewer `times`. A curve @ `there` is that curve at them, and @ `back` at all times again."""

    times: Floats
    there: Floats
    back: Floats


@lru_cache(maxsize=_CACHED_WEIGHTS)
def thinning(nodes: TimeNodes, maturity: float, density: float) -> Thinning | None:
    """Return the times that do for a model of this `time_density`, if they are fewer."""
    few = nodes.thinned(density)
    if few is None:
        return None

    def interpolation(source: TimeNodes, target: TimeNodes) -> Floats:
        times = target.times()
        row, place = source.times().searchsorted(maturity), times.searchsorted(maturity)
        matrix = source.weights(times, np.eye(times.size)).T
        matrix = np.insert(np.insert(matrix, row, 0.0, axis=0), place, 0.0, axis=1)
        matrix[row, place] = 1.0
        return matrix

    times = np.sort(np.append(few.times(), maturity))
    return Thinning(times, interpolation(nodes, few), interpolation(few, nodes))


def tranche_weights(
    schedule: Schedule, discount: DiscountCurve, curves: CreditCurves, refine: float = 1.0
) -> LegWeights:
    """Return the weights for a tranche on names with these curves. Do not change their arrays.

    Under market conventions, `refine` multiplies the number of times.
    """
    if not schedule.dated:
        return _period_end_weights(schedule, discount)
    end = max(schedule.maturity, float(schedule.observe[-1]))
    nodes = TimeNodes.covering(end, curves, refine)
    return _continuous_weights(schedule, discount, nodes)


@lru_cache(maxsize=_CACHED_WEIGHTS)
def _period_end_weights(schedule: Schedule, discount: DiscountCurve) -> LegWeights:
    """Losses are paid at the ends of periods, and premium on what is left then."""
    factors = discount.discount(schedule.pay)
    protection = factors.copy()
    protection[:-1] -= factors[1:]
    annuity = float(schedule.accrual.dot(factors))
    return LegWeights(schedule.observe, protection, schedule.accrual * factors, annuity)


@lru_cache(maxsize=_CACHED_WEIGHTS)
def _continuous_weights(
    schedule: Schedule, discount: DiscountCurve, nodes: TimeNodes
) -> LegWeights:
    """Losses are paid as they fall, with the premium accrued on what they write down.

    By parts, protection is D(T) L(T) + the integral of f D L. On a piece where a write-down pays
    a(t) of discounted premium, the annuity loses coupon W(end) - [a W] + the integral of a' W.
    """
    pieces, settle_discount = column.swap_pieces(schedule, discount, np.array(nodes.edges[:-1]))
    protection, premium = nodes.weights(
        *_masses(pieces, *gauss_legendre(max(nodes.sizes) // 2 + 4))
    )
    end = np.array([schedule.maturity])
    final = end, discount.discount(end), np.zeros(1)
    rows = np.concatenate(((nodes.times(), protection, premium), final), axis=1)
    sampled, protection, premium = rows.take(rows[0].argsort(kind="stable"), axis=1)
    return LegWeights(
        sampled,
        protection,
        premium,
        float(pieces[:, column.COUPON].sum()) - schedule.accrued * settle_discount,
        amortises=True,
        accrued=schedule.accrued,
        settle_discount=settle_discount,
        nodes=nodes,
    )


@kernel
def _masses(pieces: Floats, points: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Return times, a Gauss rule in each piece and then its end, and both legs' weights on them."""
    size = points.size + 1
    times, masses = np.empty(len(pieces) * size), np.zeros((2, len(pieces) * size))
    for p in range(len(pieces)):
        start, width = pieces[p, column.START], pieces[p, column.WIDTH]
        forward, accruing = pieces[p, column.FORWARD], pieces[p, column.ACCRUING]
        low = start ** (1 / POWER)
        span, end = (start + width) ** (1 / POWER) - low, (p + 1) * size - 1
        for i in range(size):
            at, root = p * size + i, low + span * points[min(i, size - 2)]
            times[at] = root**POWER if at < end else start + width
            factor = pieces[p, column.DISCOUNT] * math.exp(-forward * (times[at] - start))
            owed = factor * (pieces[p, column.ACCRUED] + accruing * (times[at] - start))
            if at < end:
                step = POWER * root ** (POWER - 1) * span * shares[i]
                masses[0, at] = pieces[p, column.COVERED] * forward * factor * step
                masses[1, at] = (accruing * factor - forward * owed) * step
            else:
                masses[1, at] = pieces[p, column.COUPON] - owed
        # Nothing is lost by time 0, where a polynomial would only nearly say so.
        if start > 0.0:
            masses[1, end - size] += pieces[p, column.DISCOUNT] * pieces[p, column.ACCRUED]
        elif width == 0.0:
            masses[1, end] = 0.0
    return times, masses
