"""Base correlation curves at several maturities."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.market.data import Market
from xl_pricer.market.tenor import Maturity, maturity_label
from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.model import Dependence, Setting, TrancheModel
from xl_pricer.tranches.models.base_correlation import BaseCorrelation
from xl_pricer.tranches.periods import years_to


@dataclass(frozen=True)
class BaseCorrelationSurface(TrancheModel):
    """A trade is priced for its whole life on the curve of its own maturity.

    That is linear in the maturity between the curves, and flat before the first and after the last.
    """

    maturities: tuple[Maturity, ...]
    curves: tuple[BaseCorrelation, ...]

    def at(self, market: Market, maturity: Maturity) -> BaseCorrelation:
        """Return the curve of a trade to this maturity."""
        years = [years_to(market, each) for each in self.maturities]
        order = sorted(range(len(years)), key=years.__getitem__)
        for first, second in pairwise(order):
            if 0.0 < years[first] == years[second]:
                raise InputError(
                    "params",
                    f"has the maturities {maturity_label(self.maturities[first])} and "
                    f"{maturity_label(self.maturities[second])}, which end together",
                    "keep one",
                )
        if not (order := [at for at in order if years[at] > 0.0]):
            raise InputError(
                "params", "has no maturity after the valuation date", "give today's surface"
            )
        own = years_to(market, maturity)
        place = float(np.interp(own, [years[at] for at in order], range(len(order))))
        before, share = self.curves[order[int(place)]], place % 1.0
        if not share:
            return before
        after = self.curves[order[int(place) + 1]]
        strikes = np.union1d(before.detachments, after.detachments)
        mixed = before.at(strikes) + share * (after.at(strikes) - before.at(strikes))
        return replace(
            before, detachments=tuple(strikes.tolist()), correlations=tuple(mixed.tolist())
        )

    def on(self, pool: Setting) -> TrancheModel:
        """Return the curve of the pool's maturity."""
        return self.at(pool.market, pool.term).on(pool)

    def groups(self, strikes: Floats) -> Sequence[tuple[Dependence, Sequence[int]]]:
        """Return the last curve's, for estimates of time. Only the result of `on` prices."""
        return self.curves[-1].groups(strikes)

    @property
    def risk_labels(self) -> tuple[str, ...]:
        """The whole surface moves as one."""
        return self.curves[0].risk_labels

    def bumped(self, label: str, size: float) -> "BaseCorrelationSurface":
        """Return the surface with every point higher by `size`."""
        return replace(self, curves=tuple(curve.bumped(label, size) for curve in self.curves))

    def strike_bumps(self) -> dict[float, Callable[[float], TrancheModel]]:
        """Return what raises each detachment, at every maturity that has it."""

        def raised(strike: float, size: float) -> TrancheModel:
            return replace(self, curves=tuple(each.raised(strike, size) for each in self.curves))

        strikes = {strike for curve in self.curves for strike in curve.detachments}
        return {strike: partial(raised, strike) for strike in sorted(strikes)}
