"""Given the factor Z, name i's hazard in period k is its own level times exp(g_k(Z)).

Names default independently given Z. That is one joint law of default times, so no choice of the
curves g gives an arbitrage across strikes or maturities.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xl_pricer.numerics.arrays import Bools, Floats
from xl_pricer.tranches.model import Dependence, Setting
from xl_pricer.tranches.models.implied.large_pool import large_pool_excess
from xl_pricer.tranches.models.implied.levels import chances_in_blocks, solve_levels
from xl_pricer.tranches.models.implied.shape import multipliers, normal_rule, panel_edges
from xl_pricer.tranches.pools.finite_pool import FiniteSum
from xl_pricer.tranches.pools.pool_sum import PoolSum

# Nodes for each unit of g: these for one name's probability, and a pool's sum moves by up to 0.8
# standard deviations times the root of its number of names.
_DENSITY, _DENSITY_BY_NAME = 6.0, 0.7
# Conditional probabilities are held for this many names, times and nodes at once: 8 MB.
_CHANCES_AT_ONCE = 1_000_000
# An event with a probability below exp(-_NEVER) does not happen.
_NEVER = 23.0
_TINY = 1e-12


@dataclass(frozen=True)
class Implied(Dependence):
    """slopes[k] holds the rate at which g_k falls, at each of `shape.KNOTS`.

    The periods are those of the pool's terms, and `on` notes their `ends` in years.
    """

    slopes: tuple[tuple[float, ...], ...]
    ends: tuple[float, ...] = ()

    # It solves for every name's level at every time.
    seconds_per_name_and_time = 3e-5

    def on(self, pool: Setting) -> "Implied":
        """Return the model with the pool's periods."""
        return replace(self, ends=pool.ends)

    @property
    def risk_labels(self) -> tuple[str, ...]:
        """All slopes move as one, which is this model's correlation."""
        return ("slope",)

    def bumped(self, label: str, size: float) -> "Implied":
        """Return the model with every slope higher by `size`."""
        return replace(self, slopes=tuple(tuple(s + size for s in row) for row in self.slopes))

    def excess(self, total: PoolSum, strikes: Floats) -> Floats:
        """Return E[(total - K)^+]."""
        if isinstance(total, FiniteSum):
            factors, weights, levels = self._solved(total)
            result = np.zeros((strikes.size, total.times.size))
            if (some := ~_out_of_reach(total, levels, strikes)).any():
                parts = _in_parts(total, factors, levels)
                found = [part.excess_given(own, weights, strikes[some]) for part, own in parts]
                result[some] = np.concatenate(found, axis=-1)
            return result
        edges, factors, weights = self._nodes(_DENSITY)
        levels, steps = self._levels(total, factors, weights)[:, 0], total.steps[:, 0]
        result = steps @ total.probabilities[:, 0] - strikes[:, None]
        inside = strikes > 0.0
        result[inside] = large_pool_excess(self._slopes, edges, levels, steps, strikes[inside])
        return result

    def shifts(
        self, total: FiniteSum, strikes: Floats, bumped: FiniteSum, realised: Floats
    ) -> Floats:
        """Return what each name alone adds to `excess`."""
        factors, weights, levels = self._solved(total)
        moved_levels = self._levels(bumped, factors, weights)
        pairs = zip(
            _in_parts(total, factors, levels), _in_parts(bumped, factors, moved_levels), strict=True
        )
        found = [
            part.shifts_given(chances, weights, strikes, *moved, realised)
            for (part, chances), moved in pairs
        ]
        return np.concatenate(found, axis=-1)

    @cached_property
    def _slopes(self) -> Floats:
        return np.array(self.slopes, dtype=float)

    def _nodes(self, density: float) -> tuple[Floats, Floats, Floats]:
        """Return the panels' edges, and exp(g) and the weight at each node."""
        edges = panel_edges(self._slopes, density)
        z, weights = normal_rule(edges[:-1], edges[1:])
        return edges, multipliers(self._slopes, z.ravel()), weights.ravel() / weights.sum()

    def _levels(self, total: PoolSum, factors: Floats, weights: Floats) -> Floats:
        return solve_levels(total.probabilities, total.times, np.array(self.ends), factors, weights)

    def _solved(self, total: FiniteSum) -> tuple[Floats, Floats, Floats]:
        """Return exp(g) and the weight at the nodes that this pool needs, and its levels."""
        names = total.amounts.shape[1]
        _, factors, weights = self._nodes(_DENSITY + _DENSITY_BY_NAME * math.sqrt(names))
        return factors, weights, self._levels(total, factors, weights)


def _in_parts(
    total: FiniteSum, factors: Floats, levels: Floats
) -> Iterator[tuple[FiniteSum, Floats]]:
    """Yield the sum at a few of its times, with its chances then."""
    size = max(_CHANCES_AT_ONCE // (total.amounts.size * len(factors)), 1)
    for first in range(0, total.times.size, size):
        some = slice(first, first + size)
        part = replace(total, probabilities=total.probabilities[..., some], times=total.times[some])
        yield part, chances_in_blocks(levels[:, :, some], factors)


def _out_of_reach(total: FiniteSum, levels: Floats, strikes: Floats) -> Bools:
    """Tell which strikes the recoveries never pass under a stress.

    A name then recovers most if it has its first event and not its second. If their levels are in
    a ratio of at least r, that has a chance of at most (1 - r) r^(r / (1 - r)), whatever Z is.
    Chernoff's bound takes the rest.
    """
    if len(levels) != 2:
        return np.zeros(strikes.size, bool)
    ratios = np.divide(levels[1], levels[0], np.ones(levels.shape[1:]), where=levels[0] > 0.0)
    r = ratios.min(axis=(1, 2)).clip(_TINY, 1.0 - _TINY)
    first, second = total.amounts
    mean = second.sum() + (first - second).clip(0.0) @ ((1.0 - r) * r ** (r / (1.0 - r)))
    unit = float(total.amounts.max())
    usual, wanted = (np.clip(x / (unit * r.size), _TINY, 1.0 - _TINY) for x in (mean, strikes))
    rarity = wanted * np.log(wanted / usual) + (1.0 - wanted) * np.log((1 - wanted) / (1 - usual))
    return (wanted > usual) & (r.size * rarity > _NEVER)
