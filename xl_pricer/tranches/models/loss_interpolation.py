"""A base correlation curve that is interpolated in its expected losses, date by date."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xl_pricer.numerics.arrays import Bools, Floats
from xl_pricer.tranches.model import Dependence, Setting, TrancheModel
from xl_pricer.tranches.models.base_correlation import BaseCorrelation
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pools.finite_pool import FiniteSum
from xl_pricer.tranches.pools.pool_sum import PoolSum

# A point this near to no loss or to the largest is that end of the curve.
_SAME_STRIKE = 1e-12
# Stands for a probability of 0 in a ratio.
_TINY = 1e-150


@dataclass(frozen=True)
class LossInterpolation(BaseCorrelation):
    """The points keep their base expected losses, and a rising, concave curve joins them."""

    def on(self, pool: Setting) -> TrancheModel:
        """Return the curve through the points that past defaults have left."""
        points = pool.remaining(np.array(self.detachments))
        return _OnPool(BaseCorrelation(self.detachments, self.correlations), tuple(points.tolist()))

    def groups(self, strikes: Floats) -> Sequence[tuple[Dependence, Sequence[int]]]:
        """Return the points' copulas, for estimates of time. Only the result of `on` prices."""
        return super().groups(np.array(self.detachments))


@dataclass(frozen=True)
class _OnPool(Dependence):
    """`points` are the detachments of the `linear` curve, as strikes on the live names."""

    free_of_arbitrage = False

    linear: BaseCorrelation
    points: tuple[float, ...]

    @property
    def amortising(self) -> TrancheModel:
        """Recoveries have no quotes to join, and follow the correlations."""
        return self.linear

    @property
    def risk_labels(self) -> tuple[str, ...]:
        return self.linear.risk_labels

    def bumped(self, label: str, size: float) -> "_OnPool":
        return replace(self, linear=self.linear.bumped(label, size))

    def excess(self, total: PoolSum, strikes: Floats) -> Floats:
        largest = float(total.amounts.max(axis=0).sum())
        points, values = self._at_points(largest, lambda copula, at: copula.excess(total, at))
        return convex_curve(points, values, largest, strikes)

    def shifts(
        self, total: FiniteSum, strikes: Floats, bumped: FiniteSum, realised: Floats
    ) -> Floats:
        """The curve is drawn again through each name's moved points."""
        largest = total.largest
        points, values = self._at_points(largest, lambda copula, at: copula.excess(total, at))
        _, changes = self._at_points(largest, lambda c, at: c.shifts(total, at, bumped, realised))
        moved = values[:, None, None] + changes
        result = np.empty((strikes.size, *moved.shape[1:]))
        result[:, 0] = convex_curve(points, moved[:, 0], largest, strikes)
        # After a default the curve starts at its loss, and ends without the name's worst.
        ends = np.column_stack((realised, largest - total.amounts.max(axis=0)))
        for lost, most in np.unique(ends, axis=0).tolist():
            names = (ends == (lost, most)).all(axis=1)
            after, left = moved[:, 1, names], points - lost
            after[0], left[0] = after[0] - lost, 0.0
            kept = np.append(0, np.flatnonzero(_inside(left, most)))
            result[:, 1, names] = convex_curve(left[kept], after[kept], most, strikes - lost)
        return result - convex_curve(points, values, largest, strikes)[:, None, None]

    def _at_points(
        self, largest: float, value: Callable[[Loadings, Floats], Floats]
    ) -> tuple[Floats, Floats]:
        """Return 0 and the points that the loss can pass, and `value` at each."""
        points, correlations = np.array(self.points), np.array(self.linear.correlations)
        inside = _inside(points, largest)
        points, correlations = np.append(0.0, points[inside]), np.append(0.0, correlations[inside])
        pairs = zip(correlations.tolist(), points[:, None], strict=True)
        return points, np.concatenate([value(Loadings.gaussian(rho), at) for rho, at in pairs])


def _inside(points: Floats, largest: float) -> Bools:
    return (points > _SAME_STRIKE) & (points < largest - _SAME_STRIKE)


def convex_curve(points: Floats, excess: Floats, largest: float, strikes: Floats) -> Floats:
    """Return E[(L - K)^+] at the strikes, from its rows at `points`; the first of those is 0.

    Minus its slope is P(L > K), whose mean between two points is given. At a point it is the
    harmonic mean of those on both sides, and in between a power of the distance that keeps the
    mean. So it falls throughout if the means do. Where they rise, it is level on both sides.
    """
    shape, edges = (-1, *[1] * (excess.ndim - 1)), np.append(points, largest)
    widths = np.diff(edges).reshape(shape)
    excess = np.concatenate((excess, np.zeros_like(excess[:1])))
    means = -np.diff(excess, axis=0) / widths
    bounded = means.clip(_TINY, 1.0)
    joins = (widths[:-1] + widths[1:]) / (widths[1:] / bounded[:-1] + widths[:-1] / bounded[1:])
    ends = np.concatenate((joins, np.zeros_like(excess[:1])))
    # The first stretch starts about as far above its mean as it ends below, but never above 1.
    start = 1.0 - (1.0 - bounded[:1]) ** 2 / np.maximum(1.0 - ends[:1], _TINY)
    at = (edges.searchsorted(strikes, "right") - 1).clip(0, points.size - 1)
    over = np.maximum(np.concatenate((start, joins)) - means, _TINY)[at]
    under = np.maximum(means - ends, _TINY)[at]
    u = ((strikes - edges[at]).reshape(shape) / widths[at]).clip(0.0, 1.0)
    near = np.where(over >= under, 1.0 - u, u)
    least, most = np.minimum(over, under), np.maximum(over, under)
    chord = (1.0 - u) * excess[at] + u * excess[at + 1]
    sag = widths[at] * least * near * (1.0 - near ** (most / least))
    return chord - sag - np.minimum(strikes, 0.0).reshape(shape)
