"""Piecewise flat hazards that reprice quoted swaps, solved for all names at once."""

import math

import numpy as np

from xl_pricer.market.curves import DiscountCurve
from xl_pricer.market.pieces import (
    DEFAULTS,
    PREMIUM,
    SEGMENT,
    add_pieces,
    opening_totals,
    swap_pieces,
)
from xl_pricer.market.schedule import Schedule
from xl_pricer.numerics.arrays import Floats, Ints
from xl_pricer.numerics.jit import kernel

SOLVED, NEGATIVE, UNREACHABLE, _OPEN = range(4)
# An expected life of five minutes. A quote that needs more has no hazard.
MAX_HAZARD = 1e5
# A quote is met to this share of itself, which is a few roundings of the legs' sums.
_TOLERANCE = 1e-14
# A quote that a zero hazard overshoots by less than this share of itself is met by it.
_ROUNDING = 1e-11
# Secant steps take about four; this many would let bisection alone finish.
_MOST_STEPS = 120


class Bootstrap:
    """Hazards between `knots`, of shape (segments, names), filled in from the shortest quote."""

    def __init__(self, knots: Floats, discount: DiscountCurve, recovery: Floats) -> None:
        self.knots, self.discount, self.loss = knots, discount, 1.0 - recovery
        self.hazards = np.zeros((knots.size, recovery.size))
        self._fixed = np.zeros(recovery.size, dtype=np.int64)

    def add(self, schedule: Schedule, coupons: Floats, upfronts: Floats | float = 0.0) -> Ints:
        """Meet each name's quote by its hazard since its last one; return SOLVED or why not.

        The quote is a running coupon beside a clean upfront, or NaN for a name that has none.
        """
        pieces, settle_discount = swap_pieces(schedule, self.discount, self.knots)
        totals = opening_totals(coupons.size, schedule.accrued * settle_discount)
        paid = np.full(coupons.size, upfronts * settle_discount)
        return _solve(pieces, totals, coupons, self.loss, paid, self.hazards, self._fixed)


@kernel
def _solve(
    pieces: Floats,
    opening: Floats,
    coupons: Floats,
    loss: Floats,
    upfronts: Floats,
    hazards: Floats,
    fixed: Ints,
) -> Ints:
    """Find where (loss * defaults - upfront) / annuity - coupon is 0, by bracketed secant steps.

    Name i's trial hazard fills its segments from fixed[i] on. That function of the hazard is a
    par spread, and so almost linear.
    """
    names, segments = coupons.size, len(hazards)
    status, work, totals = np.zeros(names, np.int64), np.zeros((5, names)), np.empty((3, names))
    trial, before, gap_before, low, high = work[0], work[1], work[2], work[3], work[4]
    shared = segments
    for i in range(names):
        if not math.isnan(coupons[i]):
            status[i], high[i], shared = _OPEN, math.inf, min(shared, fixed[i])
    known = 0
    while known < len(pieces) and pieces[known, SEGMENT] < shared:
        known += 1
    add_pieces(pieces[:known], hazards, opening)
    for step in range(_MOST_STEPS):
        for i in range(names):
            for row in range(3):
                totals[row, i] = opening[row, i]
            if status[i] == _OPEN:
                for segment in range(fixed[i], segments):
                    hazards[segment, i] = trial[i]
        add_pieces(pieces[known:], hazards, totals)
        unsolved = 0
        for i in range(names):
            if status[i] != _OPEN:
                continue
            hazard, annuity = trial[i], max(totals[PREMIUM, i], 1e-300)
            upfront = upfronts[i]
            gap = (loss[i] * totals[DEFAULTS, i] - upfront) / annuity - coupons[i]
            size = coupons[i] + abs(upfront) / annuity
            if gap < 0.0:
                low[i] = hazard
            else:
                high[i] = hazard
            if step == 0 and gap > _ROUNDING * size:
                status[i] = NEGATIVE
            elif abs(gap) <= _TOLERANCE * size or high[i] - low[i] <= _TOLERANCE * hazard:
                status[i] = SOLVED
            elif low[i] >= MAX_HAZARD or step == _MOST_STEPS - 1:
                status[i] = UNREACHABLE
            else:
                slope = (gap - gap_before[i]) / (hazard - before[i]) if step else loss[i]
                guess = hazard - gap / slope
                if not low[i] < guess < high[i] or (step > 12 and step % 2 == 0):
                    guess = 0.5 * (low[i] + high[i]) if high[i] < math.inf else 4.0 * hazard
                trial[i], before[i], gap_before[i] = min(guess, MAX_HAZARD), hazard, gap
                unsolved += 1
        if unsolved == 0:
            break
    for i in range(names):
        if not math.isnan(coupons[i]):
            fixed[i] = int(pieces[len(pieces) - 1, SEGMENT]) + 1
    return status
