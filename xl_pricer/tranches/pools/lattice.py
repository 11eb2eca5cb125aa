"""The names' losses as whole numbers of one unit, so that their sum can be convolved."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from xl_pricer.numerics.arrays import Bools, Floats, Ints
from xl_pricer.tranches.pools.pool_sum import steps_of

# A lattice has at most this many units, and names times units at most this many cells; that keeps
# 125 names exact with recoveries in whole percents, and 1,000 with recoveries in steps of 5%.
_MAX_UNITS = 32_768
_MAX_EXACT_CELLS = 20_000_000
# Without a common unit: names times units, and the least number of units in an average loss.
_SPLIT_CELLS = 1_000_000
_MIN_SPLIT_UNITS = 8
# Amounts that fall from one event to the next are stochastic recoveries, which touch only the
# annuity. They get this many units, or two a name if that is more.
_RECOVERY_UNITS = 1_500
# A loss within this fraction of a whole number of units is that number: the gap is rounding.
_WHOLE = 1e-11


class Lattice(NamedTuple):
    """What each name adds to the pool's sum. `amounts`, shape (events, names), is that in units.

    `steps` has, in one row, what each event adds to the amount of the one before it.
    The recursion takes the names in this `order`, and its i-th has the taps first[i] to
    first[i + 1] - 1. Tap j adds jumps[j] units, with shares[j] of the probability that the event at
    amounts.flat[places[j]] is the name's last. The first `alike` names are the same, and jump by
    multiples of `stride`. No jump is above `longest`, and the sum is at most `units`.
    """

    unit: float
    amounts: Floats
    steps: Floats
    order: Ints
    first: Ints
    jumps: Ints
    places: Ints
    shares: Floats
    alike: int
    stride: int
    longest: int
    units: float


def build_lattice(amounts: Floats) -> Lattice:
    """Return the lattice for `amounts`, shape (events, names), not negative and not all zero.

    Where the amounts share no unit, each is split over the three nearest points with the weights
    of quadratic interpolation, which keep its mean and variance; the commonest stay whole.
    """
    events, names = amounts.shape
    most = _MAX_UNITS if rising(amounts) else max(_RECOVERY_UNITS, 2 * names)
    whole, order, alike = float(amounts.max(axis=0).sum()), np.arange(names), names
    if (amounts != amounts[:, :1]).any():
        common = _commonest(amounts)
        order, alike = np.argsort(~common, kind="stable"), int(common.sum())
    own, places = amounts[:, order[0]], (order[:, None] + names * np.arange(events)).ravel()
    unit = _common_unit(amounts, min(most, _MAX_EXACT_CELLS / names))
    if unit is not None:
        exact = np.rint(amounts / unit)
        jumps, shares = exact.take(places).astype(np.int64), np.ones(places.size)
        first = np.arange(0, places.size + 1, events)
    else:
        units = min(most, max(_MIN_SPLIT_UNITS * names, _SPLIT_CELLS / names))
        unit = _split_unit(own, whole / units)
        exact = amounts / unit
        flat = exact.take(places)
        nearest = np.maximum(np.rint(flat), 1.0)
        gap = np.where(abs(flat - nearest) <= _WHOLE * flat, 0.0, flat - nearest)
        split = np.stack([gap * (gap - 1) / 2, 1 - gap * gap, gap * (gap + 1) / 2], axis=1)
        taps, sides = np.nonzero(split)
        jumps, shares = nearest.astype(np.int64)[taps] + sides - 1, split[taps, sides]
        first, places = taps.searchsorted(np.arange(0, flat.size + 1, events)), places[taps]
    sizes = alike, max(math.gcd(*jumps[: first[1]].tolist()), 1), int(jumps.max()), whole / unit
    return Lattice(
        unit, exact, steps_of(exact).ravel(), order, first, jumps, places, shares, *sizes
    )


def rising(amounts: Floats) -> bool:
    """Tell whether no event takes anything off a name's amount."""
    return len(amounts) == 1 or bool((amounts[1:] >= amounts[:-1]).all())


def _commonest(amounts: Floats) -> Bools:
    """Tell which names have the commonest amounts; of several that tie, the largest."""
    keys = amounts.max(axis=0)
    ranked = np.sort(keys)[::-1]
    counts = np.searchsorted(-ranked, -ranked, side="right") - np.arange(keys.size)
    name = int((keys == ranked[counts.argmax()]).argmax())
    return np.asarray((amounts == amounts[:, name, None]).all(axis=0))


def _common_unit(amounts: Floats, units: float) -> float | None:
    """Return the largest unit that divides every amount, if they make at most so many `units`."""
    smallest = float(amounts[amounts > 0.0].min())
    ratios = amounts.ravel() / smallest
    most = units / ratios.sum()
    parts = 1
    while parts <= most:
        scaled = ratios * parts
        broken = abs(scaled - np.rint(scaled)) > _WHOLE * scaled
        if not broken.any():
            return smallest / parts
        ratio = Fraction(float(ratios[broken.argmax()])).limit_denominator(int(most))
        finer = math.lcm(parts, ratio.denominator)
        if finer == parts:
            break
        parts = finer
    return None


def _split_unit(own: Floats, unit: float) -> float:
    """Return about `unit`, but a divisor of all of one name's amounts, or else of its largest."""
    if own.max() <= unit:
        return unit
    # A quarter as many units, so that rounding to a divisor changes their number little.
    whole = _common_unit(own, 0.25 * float(own.sum()) / unit) or float(own.max())
    return whole / round(whole / unit)
