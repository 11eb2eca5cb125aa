"""What a fit solves for, and the way from a model and its pool's terms to a point and back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.quotes.strips import Strip
from xl_pricer.tranches.calibration.rfl.search_space import MAX_RATIO, MAX_THRESHOLD, Space
from xl_pricer.tranches.models.loadings import Loadings, parameter_names
from xl_pricer.tranches.pool_terms import BASIS, MAX_BASIS, RECOVERY, PoolTerms


@dataclass(frozen=True, eq=False)
class Unknowns:
    """The loadings and thresholds of so many regimes, then the `fitted` terms of these strips.

    A stressed recovery is searched for as the names' mean recovery in the worst states, which is
    what prices follow. The two differ where some names recover less, and so keep their own.
    """

    strips: Sequence[Strip]
    regimes: int
    fitted: tuple[str, ...] = ()
    falling: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each."""
        return (*parameter_names(self.regimes), *self.fitted)

    @cached_property
    def top_recovery(self) -> float:
        """The highest stressed recovery: the names' lowest, or their highest if `falling`."""
        names = self.strips[0].pool.pool
        lowest = float(names.recovery.min())
        above = self.falling or (names.stressed_recovery or 0.0) > lowest
        return float(names.recovery.max()) if above else lowest

    @cached_property
    def _recoveries(self) -> tuple[Floats, Floats]:
        """Stressed recoveries, and the means that they give, which are linear between them."""
        names = self.strips[0].pool.pool
        knots = np.unique(np.append(np.minimum(names.recovery, self.top_recovery), 0.0))
        kept = np.maximum(knots[:, None] - names.recovery, 0.0) @ names.weights
        return knots, knots - kept / names.weights.sum()

    def space(self, prior: Floats | None = None, penalty_weight: float = 0.0) -> Space:
        """Return the space of their points, with a penalty on each one's distance from `prior`."""
        ranges = {RECOVERY: (0.0, self._recoveries[1][-1]), BASIS: (-MAX_BASIS, MAX_BASIS)}
        bounds = [(0.0, math.asinh(MAX_RATIO))] * self.regimes
        bounds += [(-MAX_THRESHOLD, MAX_THRESHOLD)] * (self.regimes - 1)
        lower, upper = np.array(bounds + [ranges[key] for key in self.fitted]).T.copy()
        places = [self.names.index(key) if key in self.fitted else -1 for key in ranges]
        prior = np.zeros(lower.size) if prior is None else prior
        weights = np.full(lower.size, penalty_weight)
        penalty = prior, np.eye(lower.size), weights, np.zeros(lower.size)
        return Space(self.regimes, lower, upper, *penalty, places[0], places[1], self.falling)

    def values(self, model: Loadings, terms: PoolTerms) -> Floats:
        """Return them as the search sees them. A term that is not set is as quoted."""
        stressed = 1.0 if terms.stressed_recovery is None else terms.stressed_recovery
        own = {RECOVERY: np.interp(stressed, *self._recoveries), BASIS: terms.index_basis or 0.0}
        return np.array([*model.parameters, *(own[key] for key in self.fitted)])

    def point(self, model: Loadings, terms: PoolTerms) -> Floats:
        """Return their point."""
        point = self.values(model, terms)
        point[: self.regimes] = np.arcsinh(point[: self.regimes] / model.idiosyncratic)
        return point

    def model(self, values: Floats) -> tuple[Loadings, PoolTerms]:
        """Return the model that has these `values`, and its terms."""
        numbers, count = values.tolist(), 2 * self.regimes - 1
        own: dict[str, Any] = dict(zip(self.fitted, numbers[count:], strict=True))
        if RECOVERY in own:
            own[RECOVERY] = float(np.interp(own[RECOVERY], *self._recoveries[::-1]))
        model = Loadings(tuple(numbers[: self.regimes]), tuple(numbers[self.regimes : count]))
        return model, replace(self.strips[0].assumed, **own)
