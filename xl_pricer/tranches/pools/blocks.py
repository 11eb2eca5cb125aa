"""Blocks of WIDTH values of the factor: the names' chances there, and which strikes are open.

Given the factor, the sum stays within a few standard deviations of its mean. A strike further off
than that has a payoff that is linear or nothing, and needs no convolution. The others are open.
"""

import math
from typing import NamedTuple

from xl_pricer.numerics.arrays import Bools, Floats, Ints
from xl_pricer.numerics.jit import kernel, step_kernel
from xl_pricer.numerics.lanes import WIDTH, Lanes, lane, load, magnitude, repeat, store, total
from xl_pricer.tranches.pools.conditional import Series, expand, place, series_chances, series_mean


class Factor(NamedTuple):
    """The blocks, each a row of lanes in `weights`. A run is a time, a first block and a stop.

    With nodes `x`, which fall within a run, event e of name i has the chance
    Phi(values[time, e * names + i] + x[block]). With none, values[block] holds those chances
    themselves, as lanes. For changes by name, each row goes on with every name bumped.
    """

    values: Floats
    x: Floats
    weights: Floats
    runs: Ints


class Blocks(NamedTuple):
    """The blocks that have an open strike, with a row each in every array.

    `moments` holds the weight, mean and variance. They and the `chances` are lanes.
    """

    chances: Floats
    moments: Floats
    times: Ints
    open: Bools


@step_kernel
def reach(variance: float, largest: float, rarity: float) -> float:
    """Return a distance from its mean that the sum passes with probability below e^-rarity.

    That is Bennett's inequality for terms up to `largest`, by Newton's method from Bernstein's.
    """
    rarity, variance = max(rarity, 1.0), max(variance, 1e-12 * largest * largest)
    third = largest * rarity / 3.0
    distance = third + math.sqrt(third * third + 2.0 * variance * rarity)
    for _ in range(2):
        rate = math.log(1.0 + largest * distance / variance)
        distance = (distance + rarity * largest) / rate - variance / largest
    return distance


@step_kernel
def _moments(chances: Floats, amounts: Floats) -> tuple[Lanes, Lanes, Lanes]:
    """Return the sum's mean and variance, and the sum of the names' mean squares."""
    events, names = amounts.shape
    mean = variance = squares = repeat(0.0)
    for i in range(names):
        before = amounts[0, i]
        first = load(chances, i) * before
        second, e = first * before, 1
        while e < events:
            amount = amounts[e, i]
            added = load(chances, e * names + i) * (amount - before)
            first, second = first + added, second + added * (amount + before)
            before, e = amount, e + 1
        mean, variance, squares = (
            mean + first,
            variance + (second - first * first),
            squares + second,
        )
    return mean, variance, squares


@kernel
def skip_linear_strikes(
    factor: Factor,
    run: int,
    block: int,
    amounts: Floats,
    steps: Floats,
    largest: float,
    falling: bool,
    realised: Floats,
    strikes: Floats,
    tolerance: float,
    series: Series,
    out: Blocks,
    result: Floats,
) -> tuple[int, int, int]:
    """Add the linear strikes' part to `result`, as `integrate` lays it out, and keep the rest.

    No amount is above `largest`, and the sum may be known to be `falling` within each run. `steps`
    is as for `place`. Return the run and block to go on from, since `out` can fill up, and how
    many blocks it holds.
    """
    values, x, weights, runs = factor
    events, names = amounts.shape
    # One name's bump or default moves the sum by at most this.
    margin, count = largest if realised.size else 0.0, 0
    while run < len(runs):
        t, block, stop = runs[run, 0], max(block, runs[run, 1]), runs[run, 2]
        barriers = values[t]
        origin, points = place(barriers, steps, series) if x.size else (0.0, 0)
        # The worst states pass every strike, which their mean alone shows.
        deep = points > 0 and steps.size > 0
        while block < stop:
            if count == out.times.size:
                return run, block, count
            chances, weight = out.chances[count], load(weights, block)
            if x.size:
                expand(barriers, load(x, block), origin, points, series.terms, chances)
            for row in range(0 if x.size else chances.size // WIDTH):
                store(chances, row, load(values, block * (chances.size // WIDTH) + row))
            if deep:
                mean = series_mean(series, points)
                variance = squares = mean * largest
            else:
                if points:
                    series_chances(series, chances)
                mean, variance, squares = _moments(chances, amounts)

            widest = 0.0
            for j in range(WIDTH):
                widest = max(widest, lane(variance, j))
            scale = (largest + math.sqrt(widest)) / tolerance
            rarity = math.log(scale * total(magnitude(weight)) + math.e)
            distance, lowest, highest = reach(widest, largest, rarity), math.inf, -math.inf
            for j in range(WIDTH):
                # Below its mean, a sum of positive terms has a normal tail in their squares.
                under = min(distance, math.sqrt(2.0 * rarity * abs(lane(squares, j))))
                lowest = min(lowest, lane(mean, j) - under - margin)
                highest = max(highest, lane(mean, j) + distance + margin)
            if deep and strikes[-1] >= lowest:
                deep = False
                continue

            kept = False
            for k in range(strikes.size):
                out.open[count, k] = lowest <= strikes[k] <= highest
                kept |= out.open[count, k]
                if strikes[k] >= lowest:
                    continue
                if realised.size == 0:
                    result[t, k, 0] += total((mean - strikes[k]) * weight)
                for i in range(realised.size):
                    bump, jump, before, e = repeat(0.0), repeat(realised[i]), 0.0, 0
                    while e < events:
                        chance, step = load(chances, e * names + i), amounts[e, i] - before
                        bump += (load(chances, (events + e) * names + i) - chance) * step
                        jump, before, e = jump - chance * step, amounts[e, i], e + 1
                    result[t, k, i] += total(bump * weight)
                    result[t, k, names + i] += total(jump * weight)

            block += 1
            if kept:
                store(out.moments, 3 * count, weight)
                store(out.moments, 3 * count + 1, mean)
                store(out.moments, 3 * count + 2, variance)
                out.times[count], count = t, count + 1
            elif falling and highest < strikes[0]:
                # No better state can add more than the last of these would with all the weight.
                distance = reach(lane(variance, WIDTH - 1), largest, math.log(scale + 1.0))
                if lane(mean, WIDTH - 1) + distance + margin < strikes[0]:
                    break
        run, block = run + 1, 0
    return run, block, count
