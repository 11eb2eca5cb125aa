"""From minima of the proxy to minima of the pricer, for finite pools and market conventions.

The pricer's legs less the proxy's vary slowly. Adding that difference and its gradient to the
proxy makes it exact to first order at a point; its minimum within a trust region is the next
point. A few such rounds replace hundreds of steps on the pricer itself.
"""

from dataclasses import dataclass

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.quotes.cost import pricing_work
from xl_pricer.tranches.calibration.rfl.proxy import proxy_seconds
from xl_pricer.tranches.calibration.rfl.proxy_arrays import ANNUITY, PROTECTION, Proxy
from xl_pricer.tranches.calibration.rfl.residuals import evaluate
from xl_pricer.tranches.calibration.rfl.search import EXACT, FINAL_STEPS, FINE, leaders, race
from xl_pricer.tranches.calibration.rfl.search_space import Space, parameters_at, penalty_at
from xl_pricer.tranches.calibration.rfl.unknowns import Unknowns

# The work that the polish of one model may spend.
_WORK = 6.0
_MOST_ROUNDS = 25
# Wide enough that the finite pool's quadrature error, near 1e-9, does not blur a gradient.
_BUMP = 1e-4
# Slopes taken this near in every coordinate still serve, if the objective is below the second:
# their error moves the minimum in proportion to the quotes' misses.
_SAME_SLOPES, _SMALL_MISSES = 0.005, 1e-4
# A round that promises less than this share of the objective is not priced.
_WORTHWHILE = 1e-7
# After a first correction, minima this many times worse than the best are dropped.
_CONTENDER = 1.5
_CONTENDERS = 3
# Errors of 0.01%: a fit this good needs no warning that it was cut short.
_CLOSE_ENOUGH = 1e-8


@dataclass(frozen=True, eq=False)
class Trial:
    """A point, its penalised objective, and the pricer's legs of shape (quotes, 2)."""

    point: Floats
    objective: float
    legs: Floats


class Polisher:
    """Prices points of one space, and improves them until its allowance of work is spent."""

    def __init__(self, unknowns: Unknowns, proxy: Proxy, space: Space) -> None:
        self.unknowns, self.proxy, self.space = unknowns, proxy, space
        self._price_work = pricing_work(unknowns.strips)
        self._descent_work = min(50.0 * proxy_seconds(proxy), 1.5)
        self._left = _WORK
        names, dated = (
            unknowns.strips[0].pool.pool,
            (s.pool.weights.amortises for s in unknowns.strips),
        )
        # A finite pool's price has a kink wherever a whole number of stressed losses meets a
        # strike, and each would trap a light penalty. So the recovery follows the proxy's slopes.
        self._held = space.recovery_at if space.falling and not names.large else -1
        self.proxy_is_exact = names.large and not names.krekel and not any(dated)

    def price(self, point: Floats) -> Trial:
        """Return the pricer's verdict on a point."""
        parameters = parameters_at(self.space, point)
        model, terms = self.unknowns.model(parameters)
        objective = penalty_at(self.space, parameters)
        self._left -= self._price_work
        columns = []
        for strip in self.unknowns.strips:
            legs = strip.on(terms).legs(model)
            objective += float(strip.weights @ strip.errors(legs) ** 2)
            columns.append(np.stack((legs.protection, legs.annuity), axis=1))
        return Trial(point, objective, np.concatenate(columns))

    def polish(self, points: Floats) -> tuple[list[tuple[float, Floats]], bool]:
        """Return objectives and points from these minima, and whether the best converged."""
        trials: list[Trial] = []
        reserve = 0.7 * self._left
        for point in points:
            if not trials or self._left > reserve:
                trials.append(self._improve(self.price(point), 2, False)[0])
        trials.sort(key=lambda trial: trial.objective)
        results: list[tuple[float, Floats]] = []
        converged = []
        for trial in trials[:_CONTENDERS]:
            if results and not EXACT < results[0][0] * _CONTENDER > trial.objective - 1e-4:
                break
            sloped = self._left > 2.0 * (
                (trial.point.size + 1) * self._price_work + self._descent_work
            )
            trial, done = self._improve(trial, _MOST_ROUNDS, sloped)
            results.append((trial.objective, trial.point))
            converged.append((done and sloped) or trial.objective < _CLOSE_ENOUGH)
        return results, converged[0]

    def settle(self, points: Floats, guide: Proxy) -> tuple[list[tuple[float, Floats]], bool]:
        """Return the same as `polish`, from points that have yet to converge on their `guide`."""
        objectives = race(guide, self.space, points, FINAL_STEPS, FINE)
        if self.proxy_is_exact:
            return list(zip(objectives.tolist(), points, strict=True)), True
        return self.polish(leaders(points, objectives, _CONTENDERS))

    def second_look(self, point: Floats) -> Proxy | None:
        """Return the proxy corrected at a point, if it needs that and a search is affordable."""
        if self.proxy_is_exact or self._left < 0.5 * _WORK:
            return None
        return self._corrected(self.price(point), self.proxy.drift)

    def _improve(self, trial: Trial, rounds: int, sloped: bool) -> tuple[Trial, bool]:
        """Return a point at least as good, and whether it was for want of gain that it stopped."""
        radius, drift, sloped_at = 1.0, self.proxy.drift, trial.point + np.inf
        for _ in range(rounds):
            if trial.objective < EXACT or radius < 1e-7:
                break
            if self._left < self._price_work + self._descent_work:
                return trial, False
            near = _SAME_SLOPES if trial.objective < _SMALL_MISSES else 0.0
            if sloped and np.abs(trial.point - sloped_at).max() > near:
                drift, sloped_at = self._slopes(trial), trial.point
            corrected = self._corrected(trial, drift)
            region = self.space._replace(
                lower=np.maximum(self.space.lower, trial.point - radius),
                upper=np.minimum(self.space.upper, trial.point + radius),
            )
            if sloped and self._held >= 0:
                region.lower[self._held] = region.upper[self._held] = trial.point[self._held]
            moved = trial.point[None].copy()
            promised = trial.objective - race(corrected, region, moved, FINAL_STEPS, FINE)[0]
            self._left -= self._descent_work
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

    def _corrected(self, trial: Trial, drift: Floats) -> Proxy:
        """Return the proxy that matches the pricer at the trial, with this `drift` from there."""
        quotes = self.proxy.quotes.copy()
        quotes[:, [PROTECTION, ANNUITY]] += self._gap(trial)
        return self.proxy._replace(quotes=quotes, drift=drift, centre=trial.point)

    def _slopes(self, trial: Trial) -> Floats:
        """Return the gradient of the pricer's legs less the proxy's."""
        gap, drift, regimes = self._gap(trial), self.proxy.drift.copy(), self.space.regimes
        for i in range(trial.point.size):
            # The lowest threshold moves down, away from the next, and a recovery stays in range.
            at_top = i == self.space.recovery_at and trial.point[i] + _BUMP > self.space.upper[i]
            bumped = trial.point.copy()
            bumped[i] += -_BUMP if i == regimes or at_top else _BUMP
            if i != self._held and not (at_top and bumped[i] < 0.0):
                change = self._gap(self.price(bumped)) - gap
                drift[:, :, i] = change / (bumped[i] - trial.point[i])
        return drift

    def _gap(self, trial: Trial) -> Floats:
        legs = evaluate(self.proxy, self.space, trial.point, False, np.empty(0))[1]
        return trial.legs - legs[:, :, -1]
