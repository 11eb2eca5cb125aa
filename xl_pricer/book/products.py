"""What a book asks of each product. To add one, subclass `Product` or `Swaps`.

Values are clean and in currency, as in a risk table. An array has a first axis of positions.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Generic, Self, TypeVar

import numpy as np

from xl_pricer.market.data import Credit, Market
from xl_pricer.market.dated_schedules import PREMIUM_DAYS
from xl_pricer.market.tenor import Maturity
from xl_pricer.numerics.arrays import Bools, Floats
from xl_pricer.risk.bumps import SPREAD_BUMP, SpreadBump, sensitivity
from xl_pricer.risk.hedges import name_risk
from xl_pricer.risk.swap import Swap

Position = Any
P = TypeVar("P")
S = TypeVar("S", bound=Swap)


@dataclass(frozen=True, eq=False)
class Product(ABC, Generic[P]):
    """Positions in one product, on the same names, to one maturity and under one model."""

    positions: tuple[P, ...]

    @abstractmethod
    def values(self, market: Market, maturity: Maturity) -> Floats:
        """Return the values."""

    @abstractmethod
    def cs01(self, bump: SpreadBump, values: Floats) -> Floats:
        """Return the gains under the bump."""

    @abstractmethod
    def by_name(self, bump: SpreadBump) -> Floats:
        """Return CS01, jump to default and hedge, shape (positions, 3, names and any issuer)."""

    @abstractmethod
    def carry(self, market: Market, maturity: Maturity, days: int) -> Floats:
        """Return the coupon that is paid or accrues in the next days, if no name defaults."""

    @abstractmethod
    def default_payments(
        self, start: Market, credit: Credit, maturity: Maturity
    ) -> tuple[Floats, Bools]:
        """Return what the defaults in `credit` since `start` pay, and which positions live on."""

    @abstractmethod
    def estimated_seconds(self, market: Market, maturity: Maturity) -> float:
        """Estimate how long `values` takes on one core."""

    def jumps(self, bump: SpreadBump) -> Floats:
        """Return the jumps to default of `by_name` alone."""
        return self.by_name(bump)[:, 1]

    def shifted(self, size: float) -> Self:
        """Return the positions with the names' pairwise correlation higher by `size`."""
        return self

    @property
    def principal(self) -> Floats:
        """What maturity repays."""
        return np.zeros(len(self.positions))

    @property
    def issuer(self) -> Credit | None:
        """The name that owes that."""
        return None

    def with_issuer(self, issuer: Credit | None) -> Self:
        """Return the positions with other quotes for `issuer`."""
        return self

    def each(self, field: str) -> Floats:
        """Return one field of every position."""
        return np.array([getattr(position, field) for position in self.positions])

    def with_model(self, model: Any) -> Self:
        """Return the positions under another model."""
        positions: tuple[Position, ...] = self.positions
        return replace(self, positions=tuple(replace(each, model=model) for each in positions))

    def worth(self, start: Market, market: Market, maturity: Maturity) -> Floats:
        """Return the values in `market`, with what its defaults since `start` have paid."""
        total, live = self.default_payments(start, market.credit, maturity)
        if live.any():
            left = replace(self, positions=tuple(compress(self.positions, live)))
            total[live] += left.values(market, maturity)
        return total


class Swaps(Product[S]):
    """Positions that buy or sell protection for a running coupon."""

    def values(self, market: Market, maturity: Maturity) -> Floats:
        """Return the values."""
        return np.array([swap.value(market, maturity) for swap in self.positions])

    def cs01(self, bump: SpreadBump, values: Floats) -> Floats:
        """Only one position alone may fall back on another bump, which would change the rest's."""
        if len(self.positions) > 1:
            return self.values(bump.moved(SPREAD_BUMP), bump.maturity) - values

        def wider(size: float) -> float:
            return float(self.values(bump.moved(size), bump.maturity)[0])

        return np.array([sensitivity(wider, float(values[0]), SPREAD_BUMP, "cs01")])

    def name_gains(self, bump: SpreadBump) -> Floats:
        """Return each position's `Swap.name_gains`."""
        return np.array([swap.name_gains(bump) for swap in self.positions])

    def by_name(self, bump: SpreadBump) -> Floats:
        """The CS01 and the hedge are each a multiple of the gain, which all positions share."""
        gains, jumps = self.name_gains(bump).transpose(1, 0, 2)
        unit = name_risk(bump, np.ones(gains.shape[1]), jumps[0])
        return np.stack((gains * unit.cs01, jumps, gains * unit.hedge), axis=1)

    def jumps(self, bump: SpreadBump) -> Floats:
        """Return each position's `Swap.jumps`."""
        return np.array([swap.jumps(bump) for swap in self.positions])

    @abstractmethod
    def outstanding(self, credit: Credit) -> Floats:
        """Return the multiple of each notional that still pays premium."""

    def carry(self, market: Market, maturity: Maturity, days: int) -> Floats:
        """Premium accrues ACT/360."""
        premium = self.each("notional") * self.each("running") * self.outstanding(market.credit)
        return -premium * days / PREMIUM_DAYS
