"""Random factor loadings: a name defaults when a(Z) Z + nu e + m falls to its barrier."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.normal import quantiles
from xl_pricer.tranches.model import Dependence
from xl_pricer.tranches.pools.finite_pool import FiniteSum
from xl_pricer.tranches.pools.pool_sum import PoolSum
from xl_pricer.tranches.pools.regimes import factor_moments, regime_table, solve_levels
from xl_pricer.tranches.time_nodes import MILD_KINKS

_LOADING_NAMES = ("alpha", "beta", "gamma")
_NO_START = np.empty(0)
# The least idiosyncratic variance that survives the rounding of scaled loadings.
_LEAST_VARIANCE = 1e-14
# The Gaussian copula spreads a strike's crossing over time, and near a correlation of 1 it rounds
# off the crossing of two names' curves. Each range has the times for an error of about 1e-8. Their
# ends avoid round numbers, which a bump would cross.
_TIME_DENSITIES = (
    (0.383, 0.817, 10.0),
    (0.143, 0.927, 16.0),
    (0.043, 0.977, 32.0),
    (-1.0, 0.9957, MILD_KINKS),
)
# Regimes' kinks are mild from this nu up, while a(Z) Z jumps by less than so many times nu.
_MILD_NU, _MILD_JUMP = 0.313, 2.03
# From this many probabilities on, sorting them saves more solver steps than it costs.
_WORTH_SORTING = 256


def parameter_names(regimes: int) -> tuple[str, ...]:
    """Return the names of the loadings, then of the thresholds."""
    loadings = [_LOADING_NAMES[j] if j < 3 else f"loading{j + 1}" for j in range(regimes)]
    thresholds = ["theta"] if regimes == 2 else [f"theta{j}" for j in range(1, regimes)]
    return (*loadings, *thresholds)


@dataclass(frozen=True)
class Loadings(Dependence):
    """The loading a is loadings[j] while the factor Z lies between thresholds j - 1 and j.

    `shift` (m) and `idiosyncratic` (nu) give the latent variable mean 0 and variance 1.
    """

    loadings: tuple[float, ...]
    thresholds: tuple[float, ...]
    shift: float = field(init=False, compare=False, repr=False)
    idiosyncratic: float = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        self._check()
        if self.thresholds:
            mean, variance = factor_moments(*self._arrays)
            left = 1.0 - variance
        else:
            mean, left = 0.0, (1.0 - self.loadings[0]) * (1.0 + self.loadings[0])
        if not (left > 0.0 or self.loadings == (1.0,)):
            raise InputError(
                "params",
                f"has the loadings {', '.join(f'{a:g}' for a in self.loadings)}, which leave no "
                f"idiosyncratic variance, as the factor's variance is {1.0 - left:.6g} and must "
                "be below 1",
                "lower a loading",
            )
        object.__setattr__(self, "shift", -mean)
        object.__setattr__(self, "idiosyncratic", math.sqrt(left))

    @classmethod
    def gaussian(cls, correlation: float) -> "Loadings":
        """Return the Gaussian copula with a pairwise correlation from 0 to 1."""
        if not 0.0 <= correlation <= 1.0:
            raise InputError(
                "params", f"is the correlation {correlation:g}", "give a fraction from 0 to 1"
            )
        return cls((math.sqrt(correlation),), ())

    @property
    def parameters(self) -> tuple[float, ...]:
        """The loadings, then the thresholds."""
        return (*self.loadings, *self.thresholds)

    @property
    def regime_probabilities(self) -> tuple[float, ...]:
        """The probability of each regime, from the worst states to the best."""
        below = [0.5 * math.erfc(-theta / math.sqrt(2.0)) for theta in self.thresholds]
        return tuple(high - low for low, high in pairwise([0.0, *below, 1.0]))

    @property
    def risk_labels(self) -> tuple[str, ...]:
        """The parameters; the Gaussian copula's is its correlation."""
        return parameter_names(len(self.loadings)) if self.thresholds else ("correlation",)

    @property
    def time_density(self) -> float:
        """Few times do for the Gaussian copula. A regime's edge puts a kink in the losses."""
        if self.thresholds:
            edges = zip(pairwise(self.loadings), self.thresholds, strict=True)
            jump, nu = max(abs((b - a) * theta) for (a, b), theta in edges), self.idiosyncratic
            return MILD_KINKS if nu > _MILD_NU and jump < _MILD_JUMP * nu else math.inf
        correlation = self.loadings[0] ** 2
        ranges = (density for low, high, density in _TIME_DENSITIES if low < correlation < high)
        return next(ranges, math.inf)

    def bumped(self, label: str, size: float) -> "Loadings":
        """Return the model with one parameter higher by `size`."""
        if not self.thresholds:
            return Loadings.gaussian(self.loadings[0] ** 2 + size)
        values, regimes = list(self.parameters), len(self.loadings)
        values[self.risk_labels.index(label)] += size
        return Loadings(tuple(values[:regimes]), tuple(values[regimes:]))

    def boundary_bumps(self, label: str) -> Sequence[Callable[[float], "Loadings"]]:
        """Return its bump with every loading then scaled, so that nu stays as it is."""

        def along_boundary(size: float) -> Loadings:
            values, regimes = np.array(self.parameters), len(self.loadings)
            values[self.risk_labels.index(label)] += size
            variance = factor_moments(values[:regimes], values[regimes:])[1]
            kept = 1.0 - max(self.idiosyncratic**2, _LEAST_VARIANCE)
            values[:regimes] *= math.sqrt(kept / variance) if variance > 0.0 else 1.0
            return Loadings(tuple(values[:regimes].tolist()), tuple(values[regimes:].tolist()))

        return [along_boundary if self.thresholds else partial(self.bumped, label)]

    def excess(self, total: PoolSum, strikes: Floats) -> Floats:
        """Return E[(total - K)^+], by the pool's kernels for a latent variable."""
        return total.excess(self, strikes)

    def shifts(
        self, total: FiniteSum, strikes: Floats, bumped: FiniteSum, realised: Floats
    ) -> Floats:
        """Return what each name alone adds to `excess`."""
        return total.shifts(self, strikes, bumped, realised)

    @cached_property
    def table(self) -> Floats:
        """The regimes as the kernels take them; it needs some idiosyncratic variance."""
        return regime_table(*self._arrays, self.idiosyncratic, False)

    def default_barriers(self, p: Floats) -> Floats:
        """Return the barrier that gives each default probability: -inf for 0 and inf for 1."""
        flat = np.array(p, dtype=float).ravel()
        if not self.thresholds:
            return quantiles(flat).reshape(np.shape(p))
        order = flat.argsort() if flat.size >= _WORTH_SORTING else slice(None)
        barriers = np.empty(flat.size)
        barriers[order] = solve_levels(self.table, flat[order], _NO_START)[: flat.size] + self.shift
        barriers[flat <= 0.0] = -math.inf
        barriers[flat >= 1.0] = math.inf
        return barriers.reshape(np.shape(p))

    @cached_property
    def _arrays(self) -> tuple[Floats, Floats]:
        return np.array(self.loadings, dtype=float), np.array(self.thresholds, dtype=float)

    def _check(self) -> None:
        regimes = len(self.loadings)
        if len(self.thresholds) != regimes - 1:
            raise InputError(
                "params",
                f"has {regimes} loadings and {len(self.thresholds)} thresholds",
                "give one threshold fewer than loadings",
            )
        for at, value in enumerate(self.parameters):
            if not math.isfinite(value) or (at < regimes and value < 0.0):
                wanted = "a loading of 0 or more" if at < regimes else "a finite threshold"
                name = parameter_names(regimes)[at]
                raise InputError("params", f"has {name} = {value:g}", f"give {wanted}")
        for at, (low, high) in enumerate(pairwise(self.thresholds), start=1):
            if low > high:
                raise InputError(
                    "params",
                    f"has theta{at} = {low:g} above theta{at + 1} = {high:g}",
                    f"theta{at} must be at most theta{at + 1}",
                )
