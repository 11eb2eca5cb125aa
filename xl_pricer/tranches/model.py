"""What pricing and risk ask of a tranche model.

To add one, subclass `Dependence` in a file under `models/`, or `TrancheModel` if it prices each
strike in its own way, and give it an entry in `udfs.models.MODELS`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar, Protocol

from xl_pricer.market.data import Market
from xl_pricer.market.tenor import Maturity
from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.pools.finite_pool import FiniteSum
from xl_pricer.tranches.pools.pool_sum import PoolSum


class Setting(Protocol):
    """What a model may ask of the `TranchePool` that it prices."""

    @property
    def market(self) -> Market:
        """The names, the rates and the day."""

    @property
    def term(self) -> Maturity:
        """The trade's maturity."""

    @property
    def ends(self) -> tuple[float, ...]:
        """The years at which one period of the pool's terms gives way to the next."""

    def remaining(self, strikes: Floats) -> Floats:
        """Return the live notional that lies below each strike."""


class TrancheModel(ABC):
    """Says which dependence between the names prices the losses below each strike."""

    # Whether every tranche's expected loss is sure to lie between 0 and its notional.
    free_of_arbitrage: ClassVar[bool] = False
    # For estimates of time, if the model's own calculation outweighs the pool's convolution.
    seconds_per_name_and_time: ClassVar[float] = 0.0

    def on(self, pool: Setting) -> "TrancheModel":
        """Return the model as it prices this pool, where that depends on its dates or its past."""
        return self

    @property
    def amortising(self) -> "TrancheModel":
        """The model of the recoveries, which amortise the structure from above."""
        return self

    @abstractmethod
    def groups(self, strikes: Floats) -> Sequence[tuple["Dependence", Sequence[int]]]:
        """Return each dependence that these strikes need, with the places of its strikes."""

    @property
    @abstractmethod
    def risk_labels(self) -> tuple[str, ...]:
        """The parameters that have a row in a risk table."""

    @abstractmethod
    def bumped(self, label: str, size: float) -> "TrancheModel":
        """Return the model with one of `risk_labels` higher by `size`, or raise InputError."""

    def strike_bumps(self) -> dict[float, Callable[[float], "TrancheModel"]]:
        """Return, for each strike that has a correlation of its own, what raises that by a size."""
        return {}

    def boundary_bumps(self, label: str) -> Sequence[Callable[[float], "TrancheModel"]]:
        """Return bumps whose gains add up to that of a parameter that cannot move by itself."""
        return list(self.strike_bumps().values())


class Dependence(TrancheModel):
    """One joint distribution of defaults, which prices every strike."""

    free_of_arbitrage = True

    @property
    def time_density(self) -> float:
        """How many times follow its losses on a calm pool; by default, all of the pool's own."""
        return math.inf

    def groups(self, strikes: Floats) -> Sequence[tuple["Dependence", Sequence[int]]]:
        """Return itself, for all the strikes."""
        return [(self, range(strikes.size))]

    @abstractmethod
    def excess(self, total: PoolSum, strikes: Floats) -> Floats:
        """Return E[(total - K)^+] for distinct ascending strikes K, shape (strikes, times)."""

    @abstractmethod
    def shifts(
        self, total: FiniteSum, strikes: Floats, bumped: FiniteSum, realised: Floats
    ) -> Floats:
        """Return what each name alone adds to `excess`, as `FiniteSum.shifts` defines it."""
