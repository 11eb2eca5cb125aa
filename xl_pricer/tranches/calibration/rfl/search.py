"""The global search of the proxy: many starts, the best of them refined, then basin hopping.

Every start is a fixed point of a low-discrepancy sequence, and every descent is independent of
the others, so the answer is the same on any number of threads.
"""

from collections.abc import Sequence

import numpy as np

from xl_pricer.numerics.arrays import Floats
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
_FAMILIES = {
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
_HOPS = {2: (16,), 3: (56, 28)}
# Hops leave from this many of the best minima.
_HOP_BASES = 4
# Steps of a descent: to screen a start on the log scale and then on the true one, to rank the
# starts that pass, and to finish.
_LOG_STEPS, _SCREENING_STEPS, _RANKING_STEPS, _FINAL_STEPS = 8, 10, 40, 400
# One start in this many passes the screening.
_STARTS_PER_PASS = 4
# How many minima are kept on the coarse proxy, and on the full one.
_COARSE_MINIMA, _FULL_MINIMA = 12, 8
# Points this close in every coordinate are in the same basin.
SAME_BASIN = 0.15
# A descent stops at gains below a share of the objective. Screening needs only a rough order.
_SCREENING_TOLERANCE = 3e-3
# Ranking must tell minima apart, and objectives closer than this count as one.
_RANKING_TOLERANCE = 1e-4
# The full proxy has no error of its own to hide a smaller difference between two minima.
_FULL_TOLERANCE = 1e-6
# A minimum is shallow, so the parameters are still moving after the objective has all but stopped.
_FINAL_TOLERANCE = 1e-10
# Errors of 1e-11 or less: no search can do better.
EXACT_OBJECTIVE = 1e-22
# Minima below this differ by less than the coarse proxy's error, so the full one is searched too.
_NEARLY_EXACT = 1e-6
# That second search needs a proxy that takes less than this to evaluate.
_QUICK_PROXY_SECONDS = 1e-4
# How many quotes the starts are screened on, and how many the best are then ranked on.
_FEW_QUOTES, _MANY_QUOTES = 40, 400
# A stage takes fewer steps if it is estimated to last longer than this.
_STAGE_SECONDS = 1.5
# A stage shorter than this does not repay starting threads.
_THREADED_SECONDS = 0.004


def minimise_all(
    proxy: Proxy,
    space: Space,
    points: Floats,
    steps: int = _FINAL_STEPS,
    tolerance: float = _FINAL_TOLERANCE,
    log_scale: bool = False,
) -> Floats:
    """Move each point downhill, in place, for at most `steps` steps; return the objectives."""
    step_seconds = proxy_seconds(proxy) * len(points)
    steps = max(min(steps, int(_STAGE_SECONDS / step_seconds)), min(steps, 4))
    parts = min(len(points), 2 * thread_count()) if step_seconds * steps > _THREADED_SECONDS else 1

    def run(part: Floats) -> Floats:
        return descend(proxy, space, part, log_scale, steps, tolerance)

    return np.concatenate(thread_map(run, np.array_split(points, parts)))


def objectives_at(proxy: Proxy, space: Space, points: Floats) -> Floats:
    """Return each point's objective, after moving it within the space's limits."""
    return minimise_all(proxy, space, points, steps=0, tolerance=0.0)


def best_distinct(points: Floats, objectives: Floats, count: int, apart: float = 0.0) -> Floats:
    """Return the best points, best first, less repeats.

    A repeat has a better point's objective, or lies within `apart` of it in every coordinate.
    """
    order = objectives.argsort(kind="stable")
    points, ranked = points[order], objectives[order]
    differs = ranked[1:] > ranked[:-1] * (1.0 + _RANKING_TOLERANCE)
    eligible = np.append(True, differs | (ranked[1:] < EXACT_OBJECTIVE))
    chosen: list[int] = []
    while len(chosen) < count and eligible.any():
        chosen.append(int(eligible.argmax()))
        eligible &= np.abs(points - points[chosen[-1]]).max(axis=1) > apart
    return points[chosen]


def search(strips: Sequence[Strip], proxy: Proxy, space: Space, seeds: Floats) -> Floats:
    """Return the best distinct minima of the strips' `proxy`, best first, trying `seeds` too."""

    def full_minima(points: Floats, steps: int, tolerance: float = _FULL_TOLERANCE) -> Floats:
        objectives = minimise_all(proxy, space, points, steps, tolerance)
        return best_distinct(points, objectives, _FULL_MINIMA)

    few = sample(strips, _FEW_QUOTES)
    coarse = build_proxy(few, space, coarse=True)
    # With every quote in view, any correction that the proxy carries applies to this one too.
    best = _explore(coarse._replace(quotes=proxy.quotes) if few is strips else coarse, space, seeds)
    if few is not strips:
        many = build_proxy(sample(strips, _MANY_QUOTES), space, coarse=True)
        best = _rank(many, space, [best, seeds])
    time_for = int(_STAGE_SECONDS / (_RANKING_STEPS * proxy_seconds(proxy)))
    best = full_minima(best[: max(min(_FULL_MINIMA, time_for), 1)], 2 * _RANKING_STEPS)
    if time_for >= _FULL_MINIMA:
        best = full_minima(np.vstack((best, starts.neighbours(space, best[0]))), _RANKING_STEPS)
    objective = minimise_all(proxy, space, best[:2]).min()
    if EXACT_OBJECTIVE < objective < _NEARLY_EXACT and proxy_seconds(proxy) < _QUICK_PROXY_SECONDS:
        best = np.vstack((best, _explore(proxy, space, best)))
        best = full_minima(best, _FINAL_STEPS, _FINAL_TOLERANCE)
    return best


def _explore(proxy: Proxy, space: Space, seeds: Floats) -> Floats:
    """Return the best minima from every family of starts, and from hops off the best."""
    at_maturity = proxy.loss[proxy.starts[1:, 0] - 1] / proxy.severity
    barrier = starts.default_barrier(float(at_maturity.mean()))
    effort = 2 if space.lower.size >= 2 * space.regimes else 1
    candidates, drawn = [seeds], 0
    for family, count in _FALLING_FAMILIES if space.falling else _FAMILIES[space.regimes]:
        fresh = family(space, barrier, starts.draws(drawn, effort * count))
        candidates.append(_screen_starts(proxy, space, fresh))
        drawn += effort * count
    for count in _HOPS[space.regimes]:
        best = _rank(proxy, space, candidates)
        fresh = starts.anywhere(space, barrier, starts.draws(drawn, effort * count))
        hops = starts.hops(space, best[:_HOP_BASES], fresh)
        candidates = [best, _screen_starts(proxy, space, hops)]
        drawn += effort * count
    return _rank(proxy, space, candidates)


def _screen_starts(proxy: Proxy, space: Space, points: Floats) -> Floats:
    """Take a few steps from each start, and return the most promising."""
    # The best fit may give up on a quote, which the log scale never does: half skip it.
    half = points[: len(points) // 2]
    minimise_all(proxy, space, half, _LOG_STEPS, _SCREENING_TOLERANCE, log_scale=True)
    objectives = minimise_all(proxy, space, points, _SCREENING_STEPS, _SCREENING_TOLERANCE)
    return best_distinct(points, objectives, len(points) // _STARTS_PER_PASS, SAME_BASIN)


def _rank(proxy: Proxy, space: Space, candidates: list[Floats]) -> Floats:
    """Descend from all the candidates, and return the best of different basins."""
    points = np.vstack(candidates)
    objectives = minimise_all(proxy, space, points, _RANKING_STEPS, _RANKING_TOLERANCE)
    return best_distinct(points, objectives, _COARSE_MINIMA, SAME_BASIN)
