"""Where the global search starts: fixed low-discrepancy points, in families.

Within a regime a(Z) Z is a straight line, and at a threshold it jumps, so one loss distribution
can be drawn in several unlike ways. Each family aims at one such way, whose basin is narrow.
"""

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.normal import quantile
from xl_pricer.tranches.calibration.rfl.search_space import Space

# Square roots of primes: their multiples, less whole parts, fill the unit cube evenly.
_STRIDES: Floats = np.sqrt([2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0])


def default_barrier(probability: float) -> float:
    """Return the normal quantile of a default probability, within the range that quotes see."""
    return min(max(quantile(probability), -3.5), 1.0)


def draws(first: int, count: int) -> Floats:
    """Return `count` points of the sequence, from the one after `first`."""
    return np.outer(np.arange(first + 1, first + count + 1), _STRIDES).astype(float) % 1.0


def anywhere(space: Space, barrier: float, unit: Floats) -> Floats:
    """Loadings in any order, with thresholds mostly near the names' default `barrier`."""
    regimes, low = space.regimes, barrier - 1.8
    points = np.empty((len(unit), space.lower.size))
    scale = np.exp(np.maximum(9.0 * (unit[:, 5:6] - 0.75), 0.0))
    points[:, :regimes] = np.arcsinh(scale * np.sinh(2.6 * unit[:, :regimes] ** 1.5))
    spread = unit[:, 3 : regimes + 2]
    thresholds = low + 3.2 * spread + (2.5 - low - 3.2) * spread**4
    points[:, regimes : 2 * regimes - 1] = np.sort(thresholds, axis=1)
    if space.recovery_at >= 0:
        points[:, space.recovery_at] = unit[:, 6] * space.upper[space.recovery_at]
    if space.basis_at >= 0:
        points[:, space.basis_at] = 0.0
    return points


def falling(space: Space, barrier: float, unit: Floats) -> Floats:
    """The same with the loadings in falling order."""
    points = anywhere(space, barrier, unit)
    points[:, : space.regimes] = -np.sort(-points[:, : space.regimes], axis=1)
    return points


def gentle(space: Space, barrier: float, unit: Floats) -> Floats:
    """Nearly Gaussian: loadings that fall a little, at thresholds near or above the barrier."""
    regimes = space.regimes
    points = anywhere(space, barrier, unit)
    falls = np.cumprod(0.55 + 0.45 * unit[:, :regimes], axis=1)
    points[:, :regimes] = np.arcsinh(falls * np.exp(3.2 * unit[:, 7:] - 1.2))
    points[:, regimes] = barrier + 3.0 * unit[:, 3] - 1.0
    if regimes == 3:
        points[:, 4] = points[:, 3] + 1.2 * unit[:, 4]
    return points


def crash(space: Space, barrier: float, unit: Floats) -> Floats:
    """Almost no idiosyncratic variance: nearly all names default together in the lowest regime."""
    regimes = space.regimes
    points = anywhere(space, barrier, unit)
    points[:, 0] = 2.0 + 6.0 * unit[:, 0]
    points[:, 1:regimes] = 2.5 * unit[:, 1:regimes] ** 2
    points[:, regimes] = barrier + 1.6 * unit[:, 3] - 1.2
    if regimes == 3:
        points[:, 4] = points[:, 3] + 3.0 * unit[:, 4]
    return points


def rising(space: Space, barrier: float, unit: Floats) -> Floats:
    """A steep last regime, from near Z = 0: the states just above its threshold are the worst."""
    regimes = space.regimes
    points = anywhere(space, barrier, unit)
    points[:, : regimes - 1] = 2.0 * unit[:, : regimes - 1] ** 1.5
    points[:, regimes - 1] = steep = 1.0 + 4.0 * unit[:, 2]
    last = np.where(unit[:, 7] < 0.65, -3.5 * unit[:, 3] / np.cosh(steep), 1.5 * unit[:, 3])
    points[:, 2 * regimes - 2] = last
    if regimes == 3:
        points[:, 3] = last - 2.6 * unit[:, 4]
    return points


def spike(space: Space, barrier: float, unit: Floats) -> Floats:
    """A thin, steep middle regime, which adds one size of loss with a small probability."""
    points = anywhere(space, barrier, unit)
    points[:, 0], points[:, 1] = 1.3 * unit[:, 0], 1.0 + 1.5 * unit[:, 1]
    points[:, 2] = 0.1 + 1.9 * unit[:, 2] ** 2
    points[:, 3] = -0.3 + (min(barrier, -1.0) - 0.3) * unit[:, 3]
    points[:, 4] = points[:, 3] + 0.03 + 0.5 * unit[:, 4] ** 2
    return points


def hops(space: Space, best: Floats, fresh: Floats) -> Floats:
    """Return the best points, each with one part redrawn from `fresh`.

    A poor minimum most often wastes a regime, or has one loading on the wrong side of its
    neighbour's, and is right in all else.
    """
    regimes = space.regimes
    parts = [[j] for j in range(regimes)]
    parts += [[j + side, regimes + j] for j in range(regimes - 1) for side in (0, 1)]
    points = best[np.arange(len(fresh)) // len(parts) % len(best)]
    for i, part in enumerate(parts):
        points[i :: len(parts), part] = fresh[i :: len(parts), part]
    points[:, regimes : 2 * regimes - 1].sort(axis=1)
    return points


def neighbours(space: Space, point: Floats) -> Floats:
    """Return points around a minimum, past the ripples that single payment dates make.

    The first ones lower a loading, which may have stalled where it wipes out every tranche.
    """
    moves = 0.3 * (draws(0, point.size + 2)[:, : point.size] - 0.5)
    moves[: space.regimes] = -0.6 * np.eye(space.regimes, point.size)
    return point + moves


def split_regimes(point: Floats) -> Floats:
    """Return three-regime points near this two-regime one; the first prices exactly as it does."""
    alpha, beta, theta, *terms = point.tolist()
    splits = [[alpha, beta, beta, theta, theta + gap] for gap in (0.0, 0.3, 1.0, 2.5)]
    splits += [[alpha, alpha, beta, theta - gap, theta] for gap in (0.3, 1.0)]
    middle = 0.5 * (alpha + beta)
    splits += [[alpha, middle, beta, theta - gap, theta + gap] for gap in (0.1, 0.3)]
    return np.array([split + terms for split in splits])
