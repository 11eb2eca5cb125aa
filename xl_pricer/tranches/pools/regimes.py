"""Kernels for a latent variable a(Z) Z + nu e, whose loading a is constant within each regime.

A `level` is a default barrier less the model's shift. A table from `regime_table` has a row for
each regime: its bivariate normal rule, then the columns named below.
"""

import math

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.bivariate import FAR, RULE_SIZE, fill_rule, joint_cdf
from xl_pricer.numerics.elementary import log
from xl_pricer.numerics.jit import inline_kernel, kernel
from xl_pricer.numerics.lanes import (
    WIDTH,
    Lanes,
    all_below,
    if_below,
    load,
    normal_cdf,
    normal_pdf,
    repeat,
    store,
)
from xl_pricer.numerics.normal import cdf, pdf, quantile

LOADING, SCALE, LOW, HIGH, NU, LAST_STEP, COLUMNS = range(RULE_SIZE, RULE_SIZE + 7)

# After a Halley step this small, against the distribution's local scale, about its cube is left.
_LAST_STEP, _ROUGH_LAST_STEP = 1e-4, 3e-2
# Halley's method needs about three steps. Later ones alternate with bisection, to the last bit.
_FAST_STEPS = 10
_MAX_STEPS = 150
# The level for a probability of 0 or 1: far beyond any factor value, yet finite for the kernels.
_NEVER = 1e30


@kernel
def factor_moments(loadings: Floats, thresholds: Floats) -> tuple[float, float]:
    """Return the mean and variance of a(Z) Z."""
    mean = square = 0.0
    low = -FAR
    for j in range(loadings.size):
        high = min(max(thresholds[j], -FAR), FAR) if j < thresholds.size else FAR
        mass = cdf(high) - cdf(low) if low < 0.0 else cdf(-low) - cdf(-high)
        mean += loadings[j] * (pdf(low) - pdf(high))
        square += loadings[j] ** 2 * (mass + low * pdf(low) - high * pdf(high))
        low = high
    return mean, square - mean * mean


@kernel
def regime_table(loadings: Floats, thresholds: Floats, nu: float, rough: bool) -> Floats:
    """Return the table of a model with nu > 0. SCALE is sqrt(a^2 + nu^2).

    A `rough` table gives about five digits, in under half the time.
    """
    table = np.empty((loadings.size, COLUMNS))
    low = -FAR
    for j in range(loadings.size):
        high = min(max(thresholds[j], -FAR), FAR) if j < thresholds.size else FAR
        scale = math.sqrt(loadings[j] ** 2 + nu * nu)
        fill_rule(table, j, loadings[j] / scale, nu / scale, rough)
        table[j, LAST_STEP] = _ROUGH_LAST_STEP if rough else _LAST_STEP
        # Dividing by a zero loading must give a factor value beyond reach, and never NaN.
        table[j, LOADING] = max(loadings[j], 1e-200)
        table[j, SCALE], table[j, NU] = scale, nu
        table[j, LOW], table[j, HIGH] = low, high
        low = high
    return table


@inline_kernel
def clamp(x: Lanes, low: float, high: float) -> Lanes:
    """Return each lane limited to the interval."""
    return if_below(x, low, low, if_below(x, high, x, high))


@kernel
def defaults_below(table: Floats, j: int, level: Lanes, z: Lanes) -> Lanes:
    """Return P(a Z + nu e <= level, Z <= z) for the loading a of regime j."""
    if all_below(z, 0.5 - FAR):
        return repeat(0.0)
    standard = clamp(level * (1.0 / table[j, SCALE]), -2.0 * FAR, 2.0 * FAR)
    if all_below(0.0 - z, 0.5 - FAR):
        return normal_cdf(standard)
    return joint_cdf(table, j, z, standard)


@kernel
def _distribution(table: Floats, work: Floats) -> None:
    """Write the latent variable's cdf, density and its slope at work[0] to the next three rows."""
    level = load(work, 0)
    mass = density = slope = repeat(0.0)
    for j in range(len(table)):
        low, high, scale, nu = table[j, LOW], table[j, HIGH], table[j, SCALE], table[j, NU]
        if high <= low:
            continue
        part = defaults_below(table, j, level, repeat(high))
        part -= defaults_below(table, j, level, repeat(low))
        mass += if_below(part, 0.0, 0.0, part)
        standard, ratio = level * (1.0 / scale), table[j, LOADING] / nu
        inside, edges = repeat(1.0), repeat(0.0)
        if high < FAR:
            upper = high * scale / nu - ratio * standard
            inside, edges = normal_cdf(upper), normal_pdf(upper)
        if low > -FAR:
            lower = low * scale / nu - ratio * standard
            inside, edges = inside - normal_cdf(lower), edges - normal_pdf(lower)
        height = normal_pdf(standard) * (1.0 / scale)
        density += height * inside
        slope -= height * (standard * inside + ratio * edges) * (1.0 / scale)
    store(work, 1, mass)
    store(work, 2, density)
    store(work, 3, slope)


@inline_kernel
def _halley(p: float, mass: float, density: float, slope: float, nu: float) -> tuple[float, float]:
    """Return the step on the log of the nearer tail, and its size against the local scale."""
    tail, target, sign = (mass, p, 1.0) if p <= 0.5 else (1.0 - mass, 1.0 - p, -1.0)
    if not (tail > 1e-305 and density > 1e-305):
        return (math.inf if mass < p else -math.inf), math.inf
    rate = sign * density / tail
    step = log(max(target, 1e-305) / tail) / rate
    bend = slope / density - rate
    size = 0.25 * abs(step) * (1.0 / nu + abs(bend) + abs(rate))
    return step / min(max(1.0 + 0.5 * step * bend, 0.5), 2.0), size


@kernel
def solve_levels(table: Floats, p: Floats, start: Floats) -> Floats:
    """Return the level at which the latent variable's cdf is each p, padded to whole lanes.

    `start` holds a guess for each of the first few. The rest start from their neighbours' roots
    where those are close, so ascending p are the quickest.
    """
    blocks = (p.size + WIDTH - 1) // WIDTH
    levels = np.empty(blocks * WIDTH)
    work = np.empty((7, WIDTH))
    nu, reach = table[0, NU], 0.0
    for j in range(len(table)):
        reach = max(reach, table[j, SCALE])
    near = level = rate = 0.0
    for block in range(blocks):
        for i in range(WIDTH):
            at = min(block * WIDTH + i, p.size - 1)
            work[4, i], work[5, i], work[6, i] = -FAR * reach, FAR * reach, p[at]
            if not 0.0 < p[at] < 1.0:
                work[0, i], work[6, i] = (-_NEVER if p[at] <= 0.0 else _NEVER), -1.0
            elif at < start.size:
                work[0, i] = min(max(start[at], -8.0 * reach), 8.0 * reach)
            elif 0.7 * near < p[at] < 1.4 * near and rate * reach > 0.1:
                work[0, i] = level + log(p[at] / near) / rate
            else:
                work[0, i] = quantile(p[at]) * table[len(table) // 2, SCALE]
        for count in range(_MAX_STEPS):
            _distribution(table, work)
            busy = False
            for i in range(WIDTH):
                x, mass, target = work[0, i], work[1, i], work[6, i]
                if target < 0.0:
                    continue
                work[4 if mass < target else 5, i] = x
                low, high = work[4, i], work[5, i]
                step, size = _halley(target, mass, work[2, i], work[3, i], nu)
                last = size < table[0, LAST_STEP]
                if not last:
                    limit = max(reach, 0.5 * abs(x))
                    step = min(max(step, -limit), limit)
                    if abs(mass - target) <= 4e-16 * target or high - low <= 4e-16 * abs(x):
                        step, last = 0.0, True
                    elif not low < x + step < high or (count > _FAST_STEPS and count % 2 == 1):
                        step = 0.5 * (low + high) - x
                work[0, i] = x + step
                work[6, i] = -1.0 if last else target
                busy = busy or not last
            if not busy:
                break
        store(levels, block, load(work, 0))
        near, level = work[1, WIDTH - 1], work[0, WIDTH - 1]
        near = min(p[min(block * WIDTH + WIDTH, p.size) - 1], 2.0 * near)
        rate = work[2, WIDTH - 1] / near
    return levels
