"""From minima of the proxy to minima of the pricer, for finite pools and market conventions.

The pricer's legs less the proxy's vary slowly. Adding that difference and its gradient to the
proxy makes it exact to first order at a point; its minimum within a trust region is the next
point. A few such rounds replace hundreds of steps on the pricer itself.
"""

from dataclasses import dataclass

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.quotes.time_estimates import pricing_seconds
from xl_pricer.tranches.calibration.rfl.proxy import proxy_seconds
from xl_pricer.tranches.calibration.rfl.proxy_arrays import ANNUITY, PROTECTION, Proxy
from xl_pricer.tranches.calibration.rfl.residuals import evaluate
from xl_pricer.tranches.calibration.rfl.search import EXACT_OBJECTIVE, best_distinct, minimise_all
from xl_pricer.tranches.calibration.rfl.search_space import Space, parameters_at, penalty_at
from xl_pricer.tranches.calibration.rfl.unknowns import Unknowns

# The polish of one model stops when its estimated time reaches this.
_POLISH_SECONDS = 6.0
_MOST_ROUNDS = 25
# Wide enough that the finite pool's quadrature error, near 1e-9, does not blur a gradient.
_BUMP = 1e-4
# Slopes taken this near in every coordinate still serve, while the quotes' misses are small.
_SAME_SLOPES = 0.005
# The objective up to which they are small: old slopes move the minimum in proportion to them.
_SMALL_MISSES = 1e-4
# A round that promises less than this share of the objective is not priced.
_WORTHWHILE = 1e-7
# A trust region narrower than this moves prices by less than their quadrature error.
_LEAST_RADIUS = 1e-7
# After a first correction, at most _MOST_MINIMA are polished, and none this many times the best.
_WORSE_BY = 1.5
_MOST_MINIMA = 3
# Errors of 0.01%: a fit this good needs no warning that it was cut short.
_CLOSE_ENOUGH = 1e-8


@dataclass(frozen=True, eq=False)
class Trial:
    """A point, its penalised objective, and the pricer's legs of shape (quotes, 2)."""

    point: Floats
    objective: float
    legs: Floats


class Polisher:
    """Prices points of one space, and improves them until its estimated time is spent."""

    def __init__(self, unknowns: Unknowns, proxy: Proxy, space: Space) -> None:
        self.unknowns, self.proxy, self.space = unknowns, proxy, space
        self._price_seconds = pricing_seconds(unknowns.strips)
        self._descent_seconds = min(50.0 * proxy_seconds(proxy), 1.5)
        self._seconds_left = _POLISH_SECONDS
        names = unknowns.strips[0].pool.pool
        amortises = any(strip.pool.weights.amortises for strip in unknowns.strips)
        # A finite pool's price has a kink wherever a whole number of stressed losses meets a
        # strike, and each would trap a light penalty. So the recovery follows the proxy's slopes.
        self._held_at = space.recovery_at if space.falling and not names.large else -1
        self.proxy_is_exact = names.large and not names.krekel and not amortises

    def price(self, point: Floats) -> Trial:
        """Return the pricer's objective and legs at a point."""
        parameters = parameters_at(self.space, point)
        model, terms = self.unknowns.model(parameters)
        objective = penalty_at(self.space, parameters)
        self._seconds_left -= self._price_seconds
        columns = []
        for strip in self.unknowns.strips:
            legs = strip.on(terms).legs(model)
            objective += float(strip.weights @ strip.errors(legs) ** 2)
            columns.append(np.stack((legs.protection, legs.annuity), axis=1))
        return Trial(point, objective, np.concatenate(columns))

    def polish(self, points: Floats) -> tuple[list[tuple[float, Floats]], bool]:
        """Return objectives and points from these minima, and whether the best converged."""
        trials: list[Trial] = []
        reserve = 0.7 * self._seconds_left
        for point in points:
            if not trials or self._seconds_left > reserve:
                trials.append(self._improve(self.price(point), 2, False)[0])
        trials.sort(key=lambda trial: trial.objective)
        results: list[tuple[float, Floats]] = []
        converged = []
        for trial in trials[:_MOST_MINIMA]:
            if results and not (
                EXACT_OBJECTIVE < results[0][0] * _WORSE_BY > trial.objective - _SMALL_MISSES
            ):
                break
            round_seconds = (trial.point.size + 1) * self._price_seconds + self._descent_seconds
            use_slopes = self._seconds_left > 2.0 * round_seconds
            trial, done = self._improve(trial, _MOST_ROUNDS, use_slopes)
            results.append((trial.objective, trial.point))
            converged.append((done and use_slopes) or trial.objective < _CLOSE_ENOUGH)
        return results, converged[0]

    def refine(self, points: Floats, corrected: Proxy) -> tuple[list[tuple[float, Floats]], bool]:
        """Return the same as `polish`, from points that first descend on the `corrected` proxy."""
        objectives = minimise_all(corrected, self.space, points)
        if self.proxy_is_exact:
            return list(zip(objectives.tolist(), points, strict=True)), True
        return self.polish(best_distinct(points, objectives, _MOST_MINIMA))

    def corrected_proxy(self, point: Floats) -> Proxy | None:
        """Return the proxy corrected at a point, if it needs that and time is left to search."""
        if self.proxy_is_exact or self._seconds_left < 0.5 * _POLISH_SECONDS:
            return None
        return self._corrected(self.price(point), self.proxy.gap_slopes)

    def _improve(self, trial: Trial, rounds: int, use_slopes: bool) -> tuple[Trial, bool]:
        """Return a point at least as good, and whether it was for want of gain that it stopped."""
        radius, gap_slopes, slopes_at = 1.0, self.proxy.gap_slopes, trial.point + np.inf
        for _ in range(rounds):
            if trial.objective < EXACT_OBJECTIVE or radius < _LEAST_RADIUS:
                break
            if self._seconds_left < self._price_seconds + self._descent_seconds:
                return trial, False
            near = _SAME_SLOPES if trial.objective < _SMALL_MISSES else 0.0
            if use_slopes and np.abs(trial.point - slopes_at).max() > near:
                gap_slopes, slopes_at = self._slopes(trial), trial.point
            corrected = self._corrected(trial, gap_slopes)
            region = self.space._replace(
                lower=np.maximum(self.space.lower, trial.point - radius),
                upper=np.minimum(self.space.upper, trial.point + radius),
            )
            if use_slopes and self._held_at >= 0:
                region.lower[self._held_at] = region.upper[self._held_at] = trial.point[
                    self._held_at
                ]
            moved = trial.point[None].copy()
            promised = trial.objective - minimise_all(corrected, region, moved)[0]
            self._seconds_left -= self._descent_seconds
            if promised < _WORTHWHILE * trial.objective:
                break
            candidate = self.price(moved[0])
            gain, length = trial.objective - candidate.objective, np.abs(moved - trial.point).max()
            if gain < 0.25 * promised:
                radius = 0.3 * length
            elif gain > 0.7 * promised:
                radius = max(radius, 2.0 * length)
            if gain > 0.0:
                trial = candidate
        return trial, True

    def _corrected(self, trial: Trial, gap_slopes: Floats) -> Proxy:
        """Return the proxy that matches the pricer at the trial, and has these slopes there."""
        quotes = self.proxy.quotes.copy()
        quotes[:, [PROTECTION, ANNUITY]] += self._gap(trial)
        return self.proxy._replace(quotes=quotes, gap_slopes=gap_slopes, centre=trial.point)

    def _slopes(self, trial: Trial) -> Floats:
        """Return the gradient of the pricer's legs less the proxy's."""
        gap, gap_slopes, regimes = (
            self._gap(trial),
            self.proxy.gap_slopes.copy(),
            self.space.regimes,
        )
        for i in range(trial.point.size):
            # The lowest threshold moves down, away from the next, and a recovery stays in range.
            at_top = i == self.space.recovery_at and trial.point[i] + _BUMP > self.space.upper[i]
            bumped = trial.point.copy()
            bumped[i] += -_BUMP if i == regimes or at_top else _BUMP
            if i != self._held_at and not (at_top and bumped[i] < 0.0):
                change = self._gap(self.price(bumped)) - gap
                gap_slopes[:, :, i] = change / (bumped[i] - trial.point[i])
        return gap_slopes

    def _gap(self, trial: Trial) -> Floats:
        legs = evaluate(self.proxy, self.space, trial.point, False, np.empty(0))[1]
        return trial.legs - legs[:, :, -1]
