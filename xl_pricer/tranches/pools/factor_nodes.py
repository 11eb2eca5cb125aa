"""Quadrature over the systematic factor, as fine as a finite pool's loss needs and no finer.

In a regime with loading a, name i defaults with probability Phi(b_i + x), where x = -slope * z,
slope = a / nu and b_i = (c_i - m) / nu. A tranche's conditional loss can vary no faster in x than
the names' Fisher information, I(x) = sum of phi^2 / (Phi (1 - Phi)), allows: the nodes are spaced
by 1 / sqrt(I), and stretches where no name's fate is open get one node with their exact mass.
"""

import math

import numpy as np

from xl_pricer.numerics.arrays import Floats, Ints
from xl_pricer.numerics.elementary import exp
from xl_pricer.numerics.jit import kernel, step_kernel, summing_kernel
from xl_pricer.numerics.lanes import WIDTH
from xl_pricer.numerics.normal import cdf, pdf
from xl_pricer.numerics.quadrature import gauss_legendre
from xl_pricer.tranches.pools.blocks import Factor
from xl_pricer.tranches.pools.latent import Latent

# One name's information at y = b + x is at most about _PEAK exp(-_DECAY y^2) for each of its
# events. The most that one, two or three events can hold is in _PEAKS, and never above 1.
_PEAK = 0.64
_PEAKS = {1: _PEAK, 2: 0.81, 3: 0.89}
_DECAY = 0.36
# The information that stands for the shape of Phi itself, however few names there are.
_FLOOR = 2.0
# A name's fate is certain, to 1e-12, this far from its barrier.
_CERTAIN = 7.0
# The trapezoid rule's step and a Gauss panel's width, in units of 1 / sqrt(I). Each holds a
# tranche's spread to about 1e-8, a hundredth of the accuracy that we state.
_STEP = 1.0
_PANEL = 10.0
_NODES, _WEIGHTS = gauss_legendre(2 * WIDTH)
# Up to this slope (correlation 80%) one even grid needs fewer nodes than panels do.
_EVEN_SLOPE = 2.0
_MIN_SLOPE = 1e-12
# Room for this many nodes a time is tried first.
_USUAL_NODES = 512


@summing_kernel
def _information(barriers: Floats, size: int, low: float, high: float) -> float:
    """Return a bound on I(x) for x from `low` to `high`, from the first `size` barriers."""
    result = 0.0
    for i in range(size):
        distance = max(max(barriers[i] + low, -barriers[i] - high), 0.0)
        result += exp(-_DECAY * distance * distance)
    return _PEAK * result


@step_kernel
def _next_open(barriers: Floats, x: float) -> float:
    """Return the highest point up to x at which some name's fate is open, or minus infinity."""
    result = -math.inf
    for i in range(barriers.size):
        if barriers[i] + x > -_CERTAIN and barriers[i] > -math.inf:
            result = max(result, _CERTAIN - barriers[i])
    return min(result, x)


@step_kernel
def _mass(low: float, high: float) -> float:
    """Return the probability that z lies between the two."""
    return cdf(-low) - cdf(-high) if low > 0.0 else cdf(high) - cdf(low)


@kernel
def _panel_nodes(
    barriers: Floats,
    size: int,
    names: int,
    slopes: Floats,
    edges: Floats,
    reach: float,
    x: Floats,
    weights: Floats,
    runs: Ints,
) -> bool:
    """Fill in the nodes, and a run for each time and regime; tell whether they fit."""
    used = 0
    for run in range(len(runs)):
        t, r = run // slopes.size, run % slopes.size
        both, slope = barriers[t], slopes[r]
        at, end = -slope * max(edges[r], -reach), -slope * min(edges[r + 1], reach)
        runs[run, 0], runs[run, 1] = t, used // WIDTH
        width, flat = math.inf, slope <= _MIN_SLOPE
        while flat or at > end:
            if used + _NODES.size + WIDTH > x.size:
                return False
            if flat:
                x[used], weights[used] = 0.0, _mass(edges[r], edges[r + 1])
                used += 1
                break
            below = max(end, _next_open(both, at))
            if below < at:
                x[used], weights[used] = 0.5 * (at + below), _mass(-at / slope, -below / slope)
                at, used = below, used + 1
                continue
            floor = _FLOOR + 1.0 / (slope * slope)
            width = min(2.0 * width, _PANEL / math.sqrt(floor))
            while True:
                information = min(_information(both, size, at - width, at), float(names))
                allowed = _PANEL / math.sqrt(floor + information)
                if allowed >= 0.7 * width:
                    break
                width *= 0.7
            width = min(width, allowed)
            below = max(at - width, end)
            for j in range(_NODES.size):
                x[used] = at - (at - below) * _NODES[j]
                weights[used] = (at - below) / slope * _WEIGHTS[j] * pdf(x[used] / slope)
                used += 1
            at = below
        while used % WIDTH:
            x[used], weights[used] = x[used - 1], 0.0
            used += 1
        runs[run, 2] = used // WIDTH
    return True


def latent_factor(
    loadings: Latent, barriers: Floats, shape: tuple[int, ...], reach: float
) -> Factor:
    """Return the nodes for z within `reach` of 0, for names with events of this `shape`.

    The barriers are the b of `Factor`. Where they go on with bumped ones, the nodes also resolve
    the move of any one name to those.
    """
    (events, names), times = shape, len(barriers)
    slopes = [loading / loadings.idiosyncratic for loading in loadings.loadings]
    runs = np.zeros((times * len(slopes), 3), np.int64)
    if len(slopes) == 1 and _MIN_SLOPE < slopes[0] <= _EVEN_SLOPE:
        slope, information = slopes[0], names * _PEAKS.get(events, 1.0)
        step = _STEP / math.sqrt((information + _FLOOR) * slope * slope + 1.5)
        blocks, half = math.ceil((2.0 * reach / step + 2.0) / WIDTH), math.ceil(reach / step)
        z = step * np.arange(-half, blocks * WIDTH - half)
        runs[:, 0], runs[:, 2] = np.arange(times), blocks
        weights = step / math.sqrt(2.0 * math.pi) * np.exp(-0.5 * z * z)
        return Factor(barriers, -slope * z, weights, runs)

    edges, room = np.array([-math.inf, *loadings.thresholds, math.inf]), _USUAL_NODES * times
    terms = barriers, events * names, names, np.array(slopes), edges, reach
    while True:
        x, weights = np.empty((2, room))
        if _panel_nodes(*terms, x, weights, runs):
            return Factor(barriers, x, weights, runs)
        room *= 4
