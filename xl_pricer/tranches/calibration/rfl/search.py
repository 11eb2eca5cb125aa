"""The global search of the proxy: many starts, raced, then hops from the best minima.

Every start is a fixed point of a low-discrepancy sequence, and every descent is independent of
the others, so the answer is the same on any number of threads.
"""

from collections.abc import Sequence

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.normal import quantile
from xl_pricer.numerics.threads import thread_count, thread_map
from xl_pricer.tranches.calibration.quotes.strips import Strip
from xl_pricer.tranches.calibration.rfl import starts
from xl_pricer.tranches.calibration.rfl.descent import descend
from xl_pricer.tranches.calibration.rfl.proxy import build_proxy, proxy_seconds
from xl_pricer.tranches.calibration.rfl.proxy_arrays import Proxy
from xl_pricer.tranches.calibration.rfl.quote_sample import sample
from xl_pricer.tranches.calibration.rfl.search_space import Space

# The starts of each family, and the hops of each round, by the number of regimes. They are set
# so that benchmarks/global_fit.py finds nothing better; a fitted term doubles them.
FAMILIES = {
    2: ((starts.anywhere, 32), (starts.gentle, 20), (starts.crash, 12), (starts.rising, 20)),
    3: (
        (starts.anywhere, 96),
        (starts.gentle, 32),
        (starts.crash, 32),
        (starts.rising, 48),
        (starts.spike, 48),
    ),
}
_FALLING_FAMILIES = ((starts.falling, 48), (starts.gentle, 48))
HOPS = {2: (16,), 3: (56, 28)}
_HOP_BASES = 4
# Prices for each start on the log scale, for each on the true scale, and for those that lead.
_LOG_STEPS, _TRUE_STEPS, _LEADER_STEPS = 8, 10, 40
# One start in this many goes on from its heat, if it is this far from every better one.
_QUALIFY, _APART = 4, 0.15
_LEADERS, _FINALISTS = 12, 8
FINAL_STEPS = 400
# A descent stops at gains below this share of the objective, from the heats to the last steps.
_LOOSE, _ROUGH, _CLOSE, FINE = 3e-3, 1e-4, 1e-6, 1e-10
# Errors of 1e-11 or less: no search can do better.
EXACT = 1e-22
# Minima below this differ by less than a coarse proxy's error, so a small exact one is explored.
_NEARLY_EXACT, _SMALL_PROXY = 1e-6, 1e-4
# Quotes that the starts see, and that the leaders are then ranked on.
_FEW_QUOTES, _MANY_QUOTES = 40, 400
# Bounds on the work of each stage, and the least work that repays threads.
_STAGE_WORK = 1.5
_THREADED_WORK = 0.004


def race(
    proxy: Proxy, space: Space, points: Floats, steps: int, tolerance: float, logs: bool = False
) -> Floats:
    """Move each point downhill, in place and within a bound on work; return the objectives."""
    work = proxy_seconds(proxy) * len(points)
    steps = max(min(steps, int(_STAGE_WORK / work)), min(steps, 4))
    parts = min(len(points), 2 * thread_count()) if work * steps > _THREADED_WORK else 1

    def run(part: Floats) -> Floats:
        return descend(proxy, space, part, logs, steps, tolerance)

    return np.concatenate(thread_map(run, np.array_split(points, parts)))


def leaders(points: Floats, objectives: Floats, count: int, apart: float = 0.0) -> Floats:
    """Return the best points, best first, less repeats.

    A repeat has a better point's objective, or lies within `apart` of it in every coordinate.
    """
    order = objectives.argsort(kind="stable")
    points, ranked = points[order], objectives[order]
    free = np.append(True, (ranked[1:] > ranked[:-1] * (1.0 + _ROUGH)) | (ranked[1:] < EXACT))
    chosen: list[int] = []
    while len(chosen) < count and free.any():
        chosen.append(int(free.argmax()))
        free &= np.abs(points - points[chosen[-1]]).max(axis=1) > apart
    return points[chosen]


def search(strips: Sequence[Strip], proxy: Proxy, space: Space, seeds: Floats) -> Floats:
    """Return the best distinct minima of the strips' `proxy`, best first, trying `seeds` too."""
    few = sample(strips, _FEW_QUOTES)
    coarse = build_proxy(few, space, coarse=True)
    # With every quote in view, any correction that the proxy carries applies to this one too.
    best = _explore(coarse._replace(quotes=proxy.quotes) if few is strips else coarse, space, seeds)
    if few is not strips:
        many = build_proxy(sample(strips, _MANY_QUOTES), space, coarse=True)
        best = np.vstack((best, seeds))
        best = leaders(best, race(many, space, best, _LEADER_STEPS, _ROUGH), _LEADERS, _APART)
    affordable = int(_STAGE_WORK / (_LEADER_STEPS * proxy_seconds(proxy)))
    best = best[: max(min(_FINALISTS, affordable), 1)]
    best = leaders(best, race(proxy, space, best, 2 * _LEADER_STEPS, _CLOSE), _FINALISTS)
    if affordable >= _FINALISTS:
        best = np.vstack((best, starts.neighbours(space, best[0])))
        best = leaders(best, race(proxy, space, best, _LEADER_STEPS, _CLOSE), _FINALISTS)
    objective = race(proxy, space, best[:2], FINAL_STEPS, FINE).min()
    if EXACT < objective < _NEARLY_EXACT and proxy_seconds(proxy) < _SMALL_PROXY:
        best = np.vstack((best, _explore(proxy, space, best)))
        best = leaders(best, race(proxy, space, best, FINAL_STEPS, FINE), _FINALISTS)
    return best


def _explore(proxy: Proxy, space: Space, seeds: Floats) -> Floats:
    """Return the leading minima from every family of starts, and from hops off the best."""
    ends = proxy.loss[proxy.starts[1:, 0] - 1] / proxy.severity
    barrier = min(max(quantile(float(ends.mean())), -3.5), 1.0)
    effort = 2 if space.lower.size >= 2 * space.regimes else 1
    entrants, used = [seeds], 0
    for family, count in _FALLING_FAMILIES if space.falling else FAMILIES[space.regimes]:
        entrants.append(
            _heat(proxy, space, family(space, barrier, starts.draws(used, effort * count)))
        )
        used += effort * count
    for count in HOPS[space.regimes]:
        best = _rank(proxy, space, entrants)
        fresh = starts.anywhere(space, barrier, starts.draws(used, effort * count))
        entrants = [best, _heat(proxy, space, starts.hops(space, best[:_HOP_BASES], fresh))]
        used += effort * count
    return _rank(proxy, space, entrants)


def _heat(proxy: Proxy, space: Space, points: Floats) -> Floats:
    """Race starts for a few steps, and return those that qualify."""
    # The best fit may give up on a quote, which the log scale never does: half skip it.
    race(proxy, space, points[: len(points) // 2], _LOG_STEPS, _LOOSE, logs=True)
    objectives = race(proxy, space, points, _TRUE_STEPS, _LOOSE)
    return leaders(points, objectives, len(points) // _QUALIFY, _APART)


def _rank(proxy: Proxy, space: Space, entrants: list[Floats]) -> Floats:
    points = np.vstack(entrants)
    return leaders(points, race(proxy, space, points, _LEADER_STEPS, _ROUGH), _LEADERS, _APART)
