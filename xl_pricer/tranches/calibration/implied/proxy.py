"""A quick stand-in for the pricer under the implied model, with its derivatives.

Names are gathered into a few groups, which give the pool's mean loss given Z. A tranche's loss is
read from a table of that mean, made for a pool of equal names.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from xl_pricer.market.legs import Legs
from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.quotes.quote import LEAST_PREMIUM
from xl_pricer.tranches.calibration.quotes.strips import Strip
from xl_pricer.tranches.models.implied.levels import solve_levels
from xl_pricer.tranches.models.implied.shape import KNOTS, exponentials, falls

# The trapezoidal rule, which suits a smooth integrand, with its nodes closest where curves are
# steepest. A large pool's kink is rounded off by taking it as _LARGE names.
_EVEN = np.linspace(-1.2, 1.65, 256)
_Z = 2.4 * np.sinh(_EVEN) - 2.1
_WEIGHTS = np.exp(-0.5 * _Z**2) * np.cosh(_EVEN)
_WEIGHTS /= _WEIGHTS.sum()
_FALLS = falls(_Z)
_LARGE = 10_000
# Steps in time, and groups of names. Each group's hazards are within a factor e of each other,
# but for those of the safest.
_STEPS, _GROUPS = 10, 6
# The table's shares of the largest loss, close together near 0.
_CELLS = 1024
_SHARES = np.linspace(0.0, 1.0, _CELLS + 1) ** 2
# The pricer's protection over the proxy's is taken as a factor within this range.
_RATIOS = (0.5, 2.0)
_TINY = 1e-300


class Point(NamedTuple):
    """The unknowns, in the order of their derivatives. `slopes` has a row for each period."""

    slopes: Floats
    bases: Floats


@dataclass(frozen=True, eq=False)
class ImpliedProxy:
    """One strip on `count` equal names. Its legs are `scale` times sums over `times`, + `offset`.

    members[g] marks the names of group g, whose cumulative hazard grows by
    hazards[g, time, period] in each period.
    """

    strip: Strip
    count: int
    times: Floats
    members: Floats
    hazards: Floats
    weights: Floats
    scale: Floats
    offset: Floats

    @classmethod
    def of(cls, strip: Strip) -> "ImpliedProxy":
        """Return the proxy of a strip whose periods have no basis."""
        pool, names, weights = strip.pool, strip.pool.pool, strip.pool.weights
        last = weights.times[-1]
        passed = [end for end in pool.ends if end < last]
        times = np.union1d(np.linspace(0.0, last, _STEPS + 1)[1:], passed)
        hats = [
            np.interp(weights.times, np.append(0.0, times), row) for row in np.eye(times.size + 1)
        ]
        mean = names.weights * (1.0 - names.recovery)
        ranks = np.log(pool.curves.cumulative_hazard(times[-1:])[:, 0] + _TINY)
        groups = np.minimum(np.floor(ranks.max() - ranks), _GROUPS - 1)
        members = (groups == np.unique(groups[mean > 0.0])[:, None]) * 1.0
        cuts = np.minimum(times[:, None], [*pool.ends, last])
        p = (members * mean) @ pool.curves.default_probability(cuts.ravel())
        survival = np.maximum(1.0 - p / (members @ mean)[:, None], _TINY)
        outstanding = pool.outstanding(strip.attach, strip.detach)
        return cls(
            strip,
            round(mean.sum() ** 2 / (mean @ mean)),
            times,
            members,
            np.diff(-np.log(survival).reshape(-1, *cuts.shape), prepend=0.0),
            np.stack((weights.protection, -weights.premium)) @ np.array(hats[1:]).T,
            np.ones((2, outstanding.size)),
            np.outer([0.0, weights.riskless_annuity], outstanding),
        )

    def with_recovery(self, stressed_recovery: float) -> "ImpliedProxy":
        """Return the proxy at another stressed recovery, with the same corrections."""
        return replace(self, strip=self.strip.with_recovery(stressed_recovery))

    def matching(self, point: Point, exact: Legs) -> "ImpliedProxy":
        """Return the proxy that has the pricer's legs at this point."""
        sums, scale = self._sums(point)[0], np.ones(self.scale.shape)
        scale[0] = np.clip(exact.protection / np.maximum(sums[0], _TINY), *_RATIOS)
        offset = np.stack((exact.protection, exact.annuity)) - scale * sums
        return replace(self, scale=scale, offset=offset)

    def errors(self, point: Point) -> tuple[Floats, Floats]:
        """Return each quote's error, and its derivatives, shape (quotes, unknowns)."""
        sums, moves = self._sums(point)
        protection, annuity = self.scale * sums + self.offset
        errors = self.strip.errors(Legs(protection, annuity, np.ones(annuity.size)))
        running, _, slope, base = self.strip.error_terms
        by_leg = self.scale * [np.ones(errors.size), -running - errors * slope]
        by_leg /= np.maximum(slope * annuity + base, LEAST_PREMIUM)
        return errors, (by_leg[:, :, None] * moves).sum(axis=0)

    @cached_property
    def _stressed(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Each group's share of the largest loss, and the share of its defaults that are losses;
        then each tranche's loss at `_SHARES`, and its slope from there."""
        strip, names = self.strip, self.strip.pool.pool
        recoveries = names.worst_recovery, names.recovery
        worst, mean = (self.members @ (names.weights * (1.0 - r)) for r in recoveries)
        strikes = strip.pool.remaining(np.array([strip.attach, strip.detach])) / worst.sum()
        low, high = _large_base(strikes) if names.large else _finite_base(strikes, self.count)
        table = (high - low) * (worst.sum() / (strip.detach - strip.attach))[:, None]
        return worst / worst.sum(), mean / worst, table, np.diff(table) / np.diff(_SHARES)

    def _sums(self, point: Point) -> tuple[Floats, Floats]:
        """Return the sums, shape (2 legs, quotes), and their derivatives on one more axis."""
        sizes, stressed, table, table_slopes = self._stressed
        ends, factors = np.array(self.strip.pool.ends), exponentials(_FALLS @ point.slopes.T)
        alive = np.exp(-self.hazards @ (1.0 + point.bases))
        levels = solve_levels(stressed[:, None] * (1 - alive), self.times, ends, factors, _WEIGHTS)
        survival = np.exp(-levels @ factors.T)
        share = (1.0 - np.einsum("g,gtz", sizes, survival)).clip(0.0, 1.0)
        cell = np.minimum((np.sqrt(share) * _CELLS).astype(np.int64), _CELLS - 1)
        rises = table_slopes.take(cell, axis=1)
        losses = (table.take(cell, axis=1) + rises * (share - _SHARES[cell])) @ _WEIGHTS

        # A move dH in a group's cumulative hazard moves each row's expectation by row @ dH. The
        # first row is the group's own probability, which its level moves so as to keep.
        kept = survival * _WEIGHTS
        rows = np.concatenate((np.ones((1, *share.shape)), rises)).transpose(1, 0, 2)
        periods, first_basis = ends.searchsorted(self.times), point.slopes.size
        before = np.zeros((sizes.size, _Z.size, first_basis + point.bases.size))
        moves = np.empty((self.times.size, len(table), before.shape[2]))
        for k in range(periods[-1] + 1):
            its, now = slice(k * KNOTS.size, (k + 1) * KNOTS.size), periods == k
            weighted = kept[:, now, None] * rows[now]
            flat, shape = weighted.reshape(len(before), -1, _Z.size), (*weighted.shape[:3], -1)
            by_slope, level = -factors[:, k, None] * _FALLS, levels[:, now, k]
            change = (flat @ before).reshape(shape) if k else np.zeros(shape[:3] + moves.shape[2:])
            change[..., its] += level[:, :, None, None] * (flat @ by_slope).reshape(shape)
            by_level, wanted = weighted @ factors[:, k], -change[:, :, 0]
            by_hazard = stressed[:, None] * alive[:, now]
            wanted[..., first_basis:] += by_hazard[..., None] * self.hazards[:, now]
            steps = wanted / np.maximum(by_level[:, :, :1], _TINY)
            change += by_level[..., None] * steps[:, :, None]
            moves[now] = np.einsum("g,gtqx->tqx", sizes, change[:, :, 1:])
            if k < periods[-1]:
                before += factors[:, k, None] * steps[:, -1, None]
                before[..., its] += level[:, -1, None, None] * by_slope
        return self.weights @ losses.T, np.tensordot(self.weights, moves, 1)


def tail_weight(slopes: Floats) -> tuple[Floats, Floats]:
    """Return log E[exp(g(Z))] by period, and its derivatives by that period's slopes."""
    masses = exponentials(slopes @ _FALLS.T) * _WEIGHTS
    means = masses.sum(axis=1)
    return np.log(means), -(masses @ _FALLS) / means[:, None]


def _large_base(strikes: Floats) -> Floats:
    """Return E[min(share in default, K)] on a last axis of `_SHARES`, for a normal share."""
    from scipy.special import ndtr

    deviation = np.sqrt(_SHARES * (1.0 - _SHARES) / _LARGE) + 1e-12
    x = (_SHARES - strikes[..., None]) / deviation
    excess = deviation * (x * ndtr(x) + np.exp(-0.5 * x * x) / np.sqrt(2.0 * np.pi))
    return (_SHARES - excess) * (strikes[..., None] > 0.0)


def _finite_base(strikes: Floats, names: int) -> Floats:
    """Return the same for independent names, which is linear in K between whole defaults."""
    places, rows = np.minimum(strikes, 1.0) * names, _base_losses(names)
    at = np.minimum(places.astype(np.int64), names - 1)
    return rows[at] + (places - at)[..., None] * (rows[at + 1] - rows[at])


@lru_cache(maxsize=1)
def _base_losses(names: int) -> Floats:
    """Return E[min(defaults, j)] / names for independent names, shape (j from 0, `_SHARES`)."""
    from scipy.special import gammaln

    j, p = np.arange(names + 1.0)[:, None], _SHARES.clip(1e-30, 1.0 - 1e-15)
    masses = j * np.log(p / (1.0 - p)) + names * np.log1p(-p)
    masses += gammaln(names + 1.0) - gammaln(j + 1.0) - gammaln(names + 1.0 - j)
    np.exp(masses.clip(-200.0, None, masses), masses)
    masses[::-1].cumsum(axis=0, out=masses[::-1])
    masses[0] = 0.0
    return masses.cumsum(axis=0) / names
