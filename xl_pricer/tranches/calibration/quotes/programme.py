"""Every model free of arbitrage, as one linear programme (Bu, Cai, Xia and Yang, 2026).

The strikes cut the pool into slices. Their expected losses fall with seniority, rise with time
and add up to the pool's, and any such numbers are some model's. Both legs are linear in them.
Where recoveries amortise the structure, they obey the same rules from the top down.

The pool's expected loss stands for time, so maturities share their unknowns whatever their dates.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.quotes.strips import Strip

# Up to this many times have their own unknowns. Of more, about _STEPS do, with straight lines
# between them, which moves an upfront by about 1e-5.
_MOST_TIMES, _STEPS = 64, 48
# Strikes, or shares of the last expected loss, this close are the same.
_SAME = 1e-9
# A miss is a share of at least this, 0.02 bp for five years, as the solver sees nothing finer.
_LEAST_SCALE = 1e-5
_SOLVER = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
_INFEASIBLE = 2


class _SliceGrid:
    """A sum's expected share of each slice at each time, which are the unknowns, slice by slice."""

    def __init__(self, strikes: Floats, largest: float, means: Sequence[Floats]) -> None:
        edges = _distinct(np.append(strikes[strikes < largest - _SAME], [0.0, largest]), _SAME)
        self.edges, self.widths = edges, np.diff(edges)
        levels = np.concatenate([[0.0], *means])
        top = float(levels.max())
        levels = _distinct(levels, _SAME * top)
        if levels.size > _MOST_TIMES + 1:
            ends = [mean.max() for mean in means]
            levels = _distinct(np.append(np.linspace(0.0, top, _STEPS + 1), ends), _SAME * top)
        self.levels = levels if self.widths.size else levels[:1]
        self.size = self.widths.size * (self.levels.size - 1)

    def rows(self, low: Floats, high: Floats, mean: Floats, weights: Floats) -> Floats:
        """Return, for each pair of strikes, the weighted sum over time of what lies between."""
        inside = np.diff(np.clip(self.edges, low[:, None], high[:, None]))
        hats = np.eye(self.levels.size)[1:]
        times = np.array([np.interp(mean, self.levels, hat) @ weights for hat in hats])
        return (inside[:, :, None] * times).reshape(low.size, self.size)

    def constraints(self) -> tuple[Any, Any]:
        """Return sparse rows that are at most 0, and rows that are 1."""
        from scipy import sparse

        def rises(count: int) -> Any:
            return sparse.csr_array(np.diff(np.eye(count), axis=0))

        slices, times = self.widths.size, self.levels.size - 1
        senior = sparse.kron(rises(slices), sparse.csr_array(np.eye(times)))
        earlier = sparse.kron(sparse.csr_array(np.eye(slices)), -rises(times))
        total = np.kron(self.widths, np.diag(1.0 / self.levels[1:]))
        return sparse.vstack((senior, earlier)), sparse.csr_array(total)


def _distinct(values: Floats, gap: float) -> Floats:
    ordered = np.sort(values)
    return ordered[np.append(True, np.diff(ordered) > gap)]


def _recovered(strip: Strip) -> Floats:
    names = strip.pool.pool
    return (names.weights * names.recovery) @ names.probabilities


class Programme:
    """The models of one day's pool. `quoted` strips constrain them, and `wanted` ones are priced.

    A linear form is a row with a factor for each unknown and then a constant. A quote's miss is its
    error in a fit, but over the riskless annuity: that makes it linear, and never larger.
    """

    def __init__(self, quoted: Sequence[Strip], wanted: Sequence[Strip] = ()) -> None:
        from scipy import sparse

        strips, first = [*quoted, *wanted], quoted[0]
        pool, names = first.pool, first.pool.pool
        strikes = pool.remaining(np.concatenate([(s.attach, s.detach) for s in strips], axis=None))
        means = [strip.expected_loss for strip in strips]
        self._loss = _SliceGrid(strikes, first.largest_loss - pool.lost, means)
        # A recovery that can fall below its mean can also rise to the whole notional.
        best = np.where(names.worst_recovery < names.recovery, 1.0, names.recovery)
        most = float(names.weights @ best) * pool.weights.amortises
        self._recovery = _SliceGrid(pool.live - strikes, most, list(map(_recovered, strips)))
        rows = [grid.constraints() for grid in (self._loss, self._recovery) if grid.size]
        blocks = zip(*rows, strict=True) if rows else [[np.zeros((0, 0))]] * 2
        self._order, self._totals = (sparse.block_diag(each, format="csr") for each in blocks)
        protection, annuity = map(np.vstack, zip(*map(self.legs, quoted), strict=True))
        running, upfront, slope, base = np.hstack([strip.error_terms for strip in quoted])
        misses = protection - running[:, None] * annuity
        misses[:, -1] -= upfront
        misses /= np.maximum(slope * annuity[:, -1] + base, _LEAST_SCALE)[:, None]
        self._misses = np.vstack((misses, -misses))

    def legs(self, strip: Strip) -> tuple[Floats, Floats]:
        """Return the forms of each tranche's protection and annuity, as `Legs` has them."""
        pool, weights, loss = strip.pool, strip.pool.weights, strip.expected_loss
        low, high = pool.remaining(strip.attach), pool.remaining(strip.detach)
        paid = self._loss.rows(low, high, loss, weights.protection)
        lost = self._loss.rows(low, high, loss, weights.premium)
        above = pool.live - high, pool.live - low
        retired = self._recovery.rows(*above, _recovered(strip), weights.premium)
        riskless = ((high - low) * weights.riskless_annuity)[:, None]
        widths = (strip.detach - strip.attach)[:, None]
        protection = np.hstack((paid, 0.0 * retired, 0.0 * riskless))
        return protection / widths, np.hstack((-lost, -retired, riskless)) / widths

    def lowest(self, form: Floats, miss: float) -> float | None:
        """Return a form's least value in the models that miss no quote by more than `miss`."""
        return self._solve(form, miss=miss)

    def least_miss(self) -> float:
        """Return the smallest that any model can make its largest miss."""
        miss = self._solve(np.zeros(self._misses.shape[1]), slack=1.0)
        return np.inf if miss is None else miss

    def least_growth(self, sign: float) -> float | None:
        """Return the share by which the expected loss must rise (with -1, fall) for a fit."""
        return self._solve(np.zeros(self._misses.shape[1]), growth=sign)

    def _solve(
        self, form: Floats, miss: float = 0.0, slack: float = 0.0, growth: float = 0.0
    ) -> float | None:
        """One more unknown, which costs 1, is the quotes' `slack` or the pool's `growth`."""
        from scipy import sparse
        from scipy.optimize import linprog

        (ordered, size), totals = self._order.shape, self._totals.shape[0]
        quotes = self._misses.copy()
        limits = np.append(miss - quotes[:, -1], np.zeros(ordered))
        quotes[:, -1] = -slack
        order = sparse.hstack((self._order, sparse.csr_array((ordered, 1))))
        result = linprog(
            np.append(form[:-1], 1.0),
            sparse.vstack((sparse.csr_array(quotes), order)),
            limits,
            sparse.hstack((self._totals, sparse.csr_array(np.full((totals, 1), -growth)))),
            np.ones(totals),
            [(0.0, 1.0)] * size + [(0.0, None)],
            options=_SOLVER,
        )
        if result.status == _INFEASIBLE:
            return None
        if not result.success:
            raise InputError(
                "quotes",
                "are too far apart in size for their bounds to be found",
                "check their units",
            )
        return float(result.fun + form[-1])


def programme_shape(strips: Sequence[Strip]) -> tuple[int, int]:
    """Return how many quotes the strips' programme has, and about how many unknowns."""
    slices = len({strike for strip in strips for strike in (*strip.attach, *strip.detach)}) + 2
    times = min(sum(strip.pool.weights.times.size for strip in strips), 56)
    return sum(len(strip.quotes) for strip in strips), slices * times


def programme_seconds(strips: Sequence[Strip]) -> float:
    """Estimate the seconds that solving the strips' programme once takes."""
    quotes, unknowns = programme_shape(strips)
    return 5e-3 + 1e-7 * unknowns**2 + 2e-6 * unknowns * quotes
