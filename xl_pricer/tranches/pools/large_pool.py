"""The large-pool limit in closed form, for any number of regimes.

Given the factor, the fraction p(Z) = Phi((level - a Z) / nu) of the pool defaults. Within a regime
that falls with Z, so an amount passes a strike on an interval of Z, over which p(Z) integrates to
a difference of two bivariate normal probabilities.
"""

import math

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.jit import kernel
from xl_pricer.numerics.lanes import (
    WIDTH,
    all_below,
    if_below,
    load,
    normal_cdf,
    repeat,
    store,
)
from xl_pricer.numerics.normal import cdf, pdf, quantile
from xl_pricer.tranches.pools.latent import Latent
from xl_pricer.tranches.pools.pool_sum import PoolSum
from xl_pricer.tranches.pools.regimes import (
    HIGH,
    LOADING,
    LOW,
    NU,
    clamp,
    defaults_below,
    solve_levels,
)

# The integrand vanishes at a root, so the result's error is the square of this one.
_ROOT_TOLERANCE = 1e-9
_MAX_ROOT_STEPS = 100
# Phi is 1 from here on.
_CERTAIN = 9.0
# A level this far above another stands for a sure default.
_SURE = 1e3


class LargeSum(PoolSum):
    """One name stands for infinitely many, so that the sum is certain given the factor."""

    def excess(self, loadings: Latent, strikes: Floats) -> Floats:
        """Return E[(sum - K)^+] for strikes K >= 0, shape (strikes, times)."""
        chances = self.probabilities[:, 0]
        if loadings.idiosyncratic == 0.0:
            return np.diff(np.maximum(self.amounts.T - strikes[:, None], 0.0), prepend=0) @ chances
        if len(chances) == 1:
            severity = float(self.amounts[0, 0])
            return _excess(loadings.table, _vector(chances[0]), severity, _vector(strikes))
        steps = _vector(self.steps[:, 0])
        return _excess_of_events(loadings.table, _vector(chances), steps, _vector(strikes))

    def excess_given(self, chances: Floats, weights: Floats, strikes: Floats) -> Floats:
        """Return the weighted sum over the nodes."""
        sums = np.tensordot(self.steps, chances)
        above = [(np.maximum(sums - strike, 0.0) * weights).sum(axis=1) for strike in strikes]
        return np.reshape(above, (strikes.size, len(sums)))


def _vector(values: Floats) -> Floats:
    return np.array(values, dtype=float)


@kernel
def _excess(table: Floats, p: Floats, severity: float, strikes: Floats) -> Floats:
    """Sum over regimes of severity P(default, low < Z < z) - K P(low < Z < z).

    z = (level - nu Phi^-1(K / severity)) / a, limited to the regime.
    """
    levels = solve_levels(table, p, np.empty(0))
    sums = np.zeros((strikes.size, levels.size))
    blocks = levels.size // WIDTH
    cuts = np.empty(strikes.size)
    for k in range(strikes.size):
        inside = 0.0 < strikes[k] < severity
        cuts[k] = table[0, NU] * quantile(strikes[k] / severity) if inside else math.inf
    for j in range(len(table)):
        low, high = table[j, LOW], table[j, HIGH]
        for block in range(blocks if low < high else 0):
            level = load(levels, block)
            first, floor = defaults_below(table, j, level, repeat(low)), normal_cdf(repeat(low))
            for k in range(strikes.size):
                z = clamp((level - cuts[k]) * (1.0 / table[j, LOADING]), low, high)
                if all_below(z - low, 1e-300):
                    continue
                part = severity * (defaults_below(table, j, level, z) - first)
                part -= strikes[k] * (normal_cdf(z) - floor)
                at = k * blocks + block
                store(sums, at, load(sums, at) + if_below(low, z, part, 0.0))
    excess = np.empty((strikes.size, p.size))
    for k in range(strikes.size):
        for t in range(p.size):
            sure = severity * p[t] - strikes[k]
            excess[k, t] = sure if strikes[k] <= 0.0 else max(sums[k, t], sure, 0.0)
    return excess


@kernel
def _amount(steps: Floats, gaps: Floats, x: float) -> tuple[float, float]:
    """Return the sum over events of steps[e] Phi(x - gaps[e]), and its slope."""
    value = slope = 0.0
    for e in range(steps.size):
        value += steps[e] * cdf(x - gaps[e])
        slope += steps[e] * pdf(x - gaps[e])
    return value, slope


@kernel
def _peak(steps: Floats, gaps: Floats) -> float:
    """Return the x up to which `_amount` rises. Later events all add to it, or all take away.

    Its slope is 0 where the log of sum of -steps[e] phi(x - gaps[e]) / phi(x) is that of steps[0].
    That log is convex and rising, so Newton's method comes down to the root from above.
    """
    if steps[-1] >= 0.0:
        return _CERTAIN + gaps[-1]
    x = _CERTAIN
    for _ in range(_MAX_ROOT_STEPS):
        later_sum = slope = 0.0
        for e in range(1, steps.size):
            term = -steps[e] * math.exp(gaps[e] * (x - 0.5 * gaps[e]))
            later_sum, slope = later_sum + term, slope + term * gaps[e]
        if later_sum <= steps[0] * (1.0 + _ROOT_TOLERANCE) or slope <= 0.0:
            break
        x -= math.log(later_sum / steps[0]) * later_sum / slope
    return x


@kernel
def _crossing(steps: Floats, gaps: Floats, strike: float, under: float, over: float) -> float:
    """Return the x between `under` and `over` at which `_amount` is the strike."""
    x = under
    for _ in range(_MAX_ROOT_STEPS):
        value, slope = _amount(steps, gaps, x)
        if value < strike:
            under = x
        else:
            over = x
        step = (strike - value) / slope
        if not min(under, over) <= x + step <= max(under, over):
            step = 0.5 * (under + over) - x
        x += step
        if abs(step) < _ROOT_TOLERANCE:
            break
    return x


@kernel
def _interval_above(steps: Floats, gaps: Floats, strike: float) -> tuple[float, float]:
    """Return the interval of x on which `_amount` exceeds the strike; an empty one is (0, 0)."""
    peak, last = _peak(steps, gaps), 0.0
    if not 0.0 < strike < _amount(steps, gaps, peak)[0]:
        return 0.0, 0.0
    for e in range(steps.size):
        last += steps[e]
    left = _crossing(steps, gaps, strike, quantile(strike / max(steps[0], last)), peak)
    if strike <= last:
        return left, math.inf
    return left, _crossing(steps, gaps, strike, _CERTAIN + gaps[-1], peak)


@kernel
def _excess_of_events(table: Floats, p: Floats, steps: Floats, strikes: Floats) -> Floats:
    """Integrate the sum of steps[e] p_e(Z), less K, over the interval where that is positive."""
    events, times = p.shape
    blocks = (times + WIDTH - 1) // WIDTH
    levels = np.empty((events, blocks * WIDTH))
    for e in range(events):
        solved = solve_levels(table, p[e], np.empty(0))
        for t in range(solved.size):
            levels[e, t] = solved[t]
    excess, gaps, work = np.empty((strikes.size, times)), np.zeros(events), np.zeros((3, WIDTH))
    nu = table[0, NU]
    for k in range(strikes.size):
        for block in range(blocks):
            for i in range(WIDTH):
                t = block * WIDTH + i
                # A sure default has an enormous level, which would swamp the roots.
                level = min(levels[0, t], levels[1, t] + _SURE)
                for e in range(1, events):
                    gaps[e] = min(max(level - levels[e, t], 0.0), 2.0 * _SURE) / nu
                left, right = _interval_above(steps, gaps, strikes[k])
                work[0, i], work[1, i] = level - nu * right, level - nu * left
            value = repeat(0.0)
            for j in range(len(table)):
                low, high, inverse = table[j, LOW], table[j, HIGH], 1.0 / table[j, LOADING]
                start = clamp(load(work, 0) * inverse, low, high)
                end = clamp(load(work, 1) * inverse, low, high)
                if all_below(end - start, 1e-300):
                    continue
                for e in range(events):
                    own = load(levels, e * blocks + block)
                    part = defaults_below(table, j, own, end) - defaults_below(table, j, own, start)
                    value += steps[e] * part
                value -= strikes[k] * (normal_cdf(end) - normal_cdf(start))
            store(work, 2, value)
            for t in range(block * WIDTH, min(block * WIDTH + WIDTH, times)):
                sure = -strikes[k]
                for e in range(events):
                    sure += steps[e] * p[e, t]
                excess[k, t] = sure if strikes[k] <= 0.0 else max(work[2, t % WIDTH], sure, 0.0)
    return excess
