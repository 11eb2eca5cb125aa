"""The coordinates in which a fit searches, and their limits.

Prices depend on the loadings only through b = a / nu, where nu is the idiosyncratic weight. Any b
gives a valid model, with nu = 1 / sqrt(1 + Var[b(Z) Z]). A point is asinh(b) for each regime, the
thresholds, and any fitted terms of the pool. The boundary nu = 0, near which many crisis fits lie,
thus moves to infinity, and does not obstruct a search.
"""

import math
from typing import NamedTuple

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.jit import kernel
from xl_pricer.numerics.normal import cdf, pdf
from xl_pricer.tranches.pools.regimes import factor_moments

MAX_LOADING = 3.0
# A regime beyond this has a probability of 1e-9, which no quote can see.
MAX_THRESHOLD = 6.0
# This leaves nu at about 1e-4 or more, so that its square survives rounding of the loadings.
MAX_RATIO = 1e4
# The least nu of a falling shape, and a hair more, so that rounding never takes it below.
LEAST_NU = 0.5 + 1e-12
# Capping one loading raises the others a little; within this many passes none is over.
_CAP_PASSES = 200


class Space(NamedTuple):
    """Bounds on a point, and a penalty.

    That is the sum of (w y (1 + c y^2))^2, with y = measures @ (parameters - prior), w the
    `penalty_weights` and c the `cubic_factors`.
    A fitted recovery and basis have these places in a point, or else -1. If `falling`, no loading
    is above the one before, and nu is at least LEAST_NU.
    """

    regimes: int
    lower: Floats
    upper: Floats
    prior: Floats
    measures: Floats
    penalty_weights: Floats
    cubic_factors: Floats
    recovery_at: int
    basis_at: int
    falling: bool


def parameters_at(space: Space, point: Floats) -> Floats:
    """Return the loadings, thresholds and any fitted terms at a point."""
    values = np.empty(point.size)
    unpack(space.regimes, point, values, np.empty((space.regimes + 1, point.size)))
    values[: space.regimes][np.abs(values[: space.regimes] - MAX_LOADING) < 1e-11] = MAX_LOADING
    return values


def penalty_at(space: Space, parameters: Floats) -> float:
    """Return the penalty on these parameters."""
    y = space.measures @ (parameters - space.prior)
    return float(((space.penalty_weights * y * (1.0 + space.cubic_factors * y * y)) ** 2).sum())


@kernel
def unpack(regimes: int, point: Floats, values: Floats, slopes: Floats) -> float:
    """Write the parameters, and the gradients in the point of each loading and of nu; return nu."""
    for i in range(point.size):
        values[i] = math.sinh(point[i]) if i < regimes else point[i]
    mean, variance = factor_moments(values[:regimes], values[regimes : 2 * regimes - 1])
    nu = 1.0 / math.sqrt(1.0 + variance)
    for i in range(point.size):
        change = 0.0  # Half the derivative of the variance.
        if i < regimes:
            low = point[regimes + i - 1] if i > 0 else -40.0
            high = point[regimes + i] if i < regimes - 1 else 40.0
            square = cdf(high) - cdf(low) + low * pdf(low) - high * pdf(high)
            change = values[i] * square - mean * (pdf(low) - pdf(high))
            change *= math.sqrt(1.0 + values[i] ** 2)
        elif i < 2 * regimes - 1:
            theta, below, above = point[i], values[i - regimes], values[i - regimes + 1]
            change = (below - above) * theta * pdf(theta) * (0.5 * (below + above) * theta - mean)
        for j in range(regimes):
            slopes[j, i] = -values[j] * nu * nu * nu * change
        slopes[regimes, i] = -nu * nu * nu * change
    for j in range(regimes):
        slopes[j, j] += nu * math.sqrt(1.0 + values[j] ** 2)
        values[j] *= nu
    return nu


@kernel
def confine(space: Space, point: Floats) -> None:
    """Move a point within the bounds, with its thresholds in order and its loadings capped."""
    regimes = space.regimes
    for i in range(regimes, 2 * regimes - 2):
        if point[i] > point[i + 1]:
            point[i] = point[i + 1] = 0.5 * (point[i] + point[i + 1])
    for i in range(point.size):
        point[i] = min(max(point[i], space.lower[i]), space.upper[i])
    ratios = np.empty(regimes)
    for j in range(regimes):
        if space.falling and j > 0:
            point[j] = min(point[j], point[j - 1])
        ratios[j] = math.sinh(point[j])
    if space.falling:
        variance = factor_moments(ratios, point[regimes : 2 * regimes - 1])[1]
        shrink = math.sqrt((1.0 / LEAST_NU**2 - 1.0) / variance)
        for j in range(regimes if shrink < 1.0 else 0):
            ratios[j] *= shrink
            point[j] = math.asinh(ratios[j])
    for _ in range(_CAP_PASSES):
        variance = factor_moments(ratios, point[regimes : 2 * regimes - 1])[1]
        cap, all_within = MAX_LOADING * math.sqrt(1.0 + variance), True
        for j in range(regimes):
            if ratios[j] > cap * (1.0 + 1e-14):
                ratios[j], point[j], all_within = cap, math.asinh(cap), False
        if all_within:
            return
