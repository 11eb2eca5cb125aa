"""Least squares on the implied model's proxies, under a penalty that prefers smooth curves.

There are several unknowns for each quote, so the penalty chooses among the models that fit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.implied.proxy import ImpliedProxy, Point, tail_weight
from xl_pricer.tranches.models.implied.shape import KNOTS
from xl_pricer.tranches.pool_terms import MAX_BASIS

# Slopes run from next to independence to next to a step in the hazard.
_LEAST_SLOPE, MOST_SLOPE = 0.02, 100.0
# The size of each measure that adds 1 to the penalty. First those of log((1 + slope) / 2): its
# first and second differences from knot to knot, its change between periods, and its own size.
_FIRST_DIFFERENCE, _SECOND_DIFFERENCE, _PERIOD_CHANGE, _LEVEL = 0.8, 0.5, 1.3, 1.5
# Of a basis: its size, its change between periods, and its square, so a large one is a last resort.
_BASIS, _BASIS_CHANGE, _BASIS_SQUARED = 0.04, 0.04, 0.05**2
# Of the logarithm of the mean hazard over the median. Quotes do not say how fast the worst states
# are wiped out, and without this those take all the defaults of the first years.
_TAIL = 0.5
# A descent ends once a step gains less than this share: the pricer's correction moves it further.
_TOLERANCE = 1e-3
# It also ends after so many steps, or so many refused in a row.
_MOST_STEPS, _MOST_REFUSALS = 60, 8


class Solution(NamedTuple):
    """The unknowns `x`, with their weighted errors, and their penalty in its own units."""

    x: Floats
    errors: Floats
    penalty: float

    @property
    def objective(self) -> float:
        """The weighted sum of squared errors."""
        return float(self.errors @ self.errors)


class Search:
    """The unknowns are log((1 + slope) / 2), period by period, and then each period's basis."""

    def __init__(self, periods: int, root_weights: Floats, free_bases: bool) -> None:
        """`root_weights` are the square roots of the quotes' weights."""
        self.periods, self.root_weights, self.size = periods, root_weights, periods * KNOTS.size
        unit = np.eye(self.size + periods)
        slopes, bases = unit[: self.size].reshape(periods, KNOTS.size, -1), unit[self.size :]
        parts = (
            np.diff(slopes, axis=1) / _FIRST_DIFFERENCE,
            np.diff(slopes, 2, axis=1) / _SECOND_DIFFERENCE,
            np.diff(slopes, axis=0) / _PERIOD_CHANGE,
            slopes / _LEVEL,
            bases / _BASIS,
            np.diff(bases, axis=0) / _BASIS_CHANGE,
        )
        rows = np.vstack([part.reshape(-1, len(unit)) for part in parts])
        self.quadratic, self.start = rows.T @ rows, np.zeros(len(unit))
        counts, widest = (self.size, periods), MAX_BASIS * free_bases
        self.low = np.repeat((np.log(0.5 + 0.5 * _LEAST_SLOPE), -widest), counts)
        self.high = np.repeat((np.log(0.5 + 0.5 * MOST_SLOPE), widest), counts)
        self.damping = np.diag(np.repeat((1.0, _BASIS**-2), counts))

    def point(self, x: Floats) -> Point:
        """Return the slopes and the bases."""
        slopes = np.minimum(2.0 * np.exp(x[: self.size]) - 1.0, MOST_SLOPE)
        return Point(slopes.reshape(self.periods, -1), x[self.size :])

    def weighted(self, errors: Floats) -> Floats:
        """Return the errors as they count. One beyond 100% grows as its logarithm, so that an
        impossible quote does not wreck the rest."""
        return self.root_weights * np.arcsinh(errors)

    def descend(self, x: Floats, proxies: Sequence[ImpliedProxy], weight: float) -> Solution:
        """Return the minimum near x of the objective plus weight^2 times the penalty.

        This is Levenberg and Marquardt's method, with Nielsen's rule for the damping. Unknowns that
        press on a bound are held there.
        """
        quadratic, damping, refusals = weight**2 * self.quadratic, 10.0 * weight**2, 0
        residuals, jacobian = self._residuals(x, proxies, weight)
        value = float(residuals @ residuals + x @ quadratic @ x)
        for _ in range(_MOST_STEPS):
            slope = residuals @ jacobian + quadratic @ x
            curvature = jacobian.T @ jacobian + quadratic
            free = np.where(slope > 0.0, x > self.low, x < self.high)
            trial = x.copy()
            try:
                damped = (curvature + damping * self.damping)[np.ix_(free, free)]
                trial[free] -= np.linalg.solve(damped, slope[free])
            except np.linalg.LinAlgError:
                break
            trial = np.nan_to_num(trial).clip(self.low, self.high)
            promised = float((x - trial) @ (2.0 * slope + curvature @ (trial - x)))
            found = self._residuals(trial, proxies, weight)
            gain = value - float(found[0] @ found[0] + trial @ quadratic @ trial)
            if gain > 0.0:
                x, (residuals, jacobian), value, refusals = trial, found, value - gain, 0
                damping *= max(0.2, 1.0 - (2.0 * gain / max(promised, gain) - 1.0) ** 3)
            else:
                refusals += 1
                damping *= 2.0**refusals
            if max(abs(gain), abs(promised)) < _TOLERANCE * value or refusals == _MOST_REFUSALS:
                break
        errors, rest = np.split(residuals, [self.root_weights.size])
        return Solution(x, errors, float(rest @ rest / weight**2 + x @ self.quadratic @ x))

    def _residuals(
        self, x: Floats, proxies: Sequence[ImpliedProxy], weight: float
    ) -> tuple[Floats, Floats]:
        """Return the weighted errors, then the penalty's terms that are not linear in x."""
        point, each = self.point(x), np.arange(self.periods)
        errors, moves = map(np.concatenate, zip(*(p.errors(point) for p in proxies), strict=True))
        tails, tail_moves = tail_weight(point.slopes)
        rest = np.zeros((2, self.periods, x.size))
        rest[0, each, self.size + each] = 2.0 * point.bases / _BASIS_SQUARED
        rest[1, each.repeat(KNOTS.size), np.arange(self.size)] = tail_moves.ravel() / _TAIL
        scales = self.root_weights / np.hypot(1.0, errors)
        jacobian = np.vstack((scales[:, None] * moves, *weight * rest))
        jacobian[:, : self.size] *= 1.0 + point.slopes.ravel()
        terms = weight * np.append(point.bases**2 / _BASIS_SQUARED, tails / _TAIL)
        return np.append(self.weighted(errors), terms), np.nan_to_num(jacobian, True, 0.0, 0.0, 0.0)
