"""A base correlation curve."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.model import Dependence, TrancheModel
from xl_pricer.tranches.models.loadings import Loadings


@dataclass(frozen=True)
class BaseCorrelation(TrancheModel):
    """The Gaussian correlation of each tranche from 0 to a detachment.

    It is linear in the detachment between the points, and flat before the first and after the last.
    """

    detachments: tuple[float, ...]
    correlations: tuple[float, ...]

    def __post_init__(self) -> None:
        for detach, correlation in zip(self.detachments, self.correlations, strict=True):
            if not 0.0 < detach <= 1.0:
                raise InputError(
                    "params",
                    f"has the detachment {detach:g}",
                    "give a fraction above 0 and at most 1 in the first column, such as 3% or 0.03",
                )
            if not 0.0 <= correlation <= 1.0:
                raise InputError(
                    "params",
                    f"has the base correlation {correlation:g} at {detach:.4g}",
                    "give a fraction from 0 to 1 in the second column, such as 30% or 0.3",
                )
        for lower, upper in pairwise(self.detachments):
            if lower >= upper:
                raise InputError(
                    "params", f"has the detachment {upper:g} after {lower:g}", "list each one once"
                )

    def at(self, strikes: Floats) -> Floats:
        """Return the correlation at each strike."""
        return np.interp(strikes, self.detachments, self.correlations)

    def groups(self, strikes: Floats) -> Sequence[tuple[Dependence, Sequence[int]]]:
        """Return the Gaussian copulas that price the tranches from 0 to each strike."""
        places: dict[float, list[int]] = {}
        for at, rho in enumerate(self.at(strikes).tolist()):
            places.setdefault(rho, []).append(at)
        return [(Loadings.gaussian(rho), group) for rho, group in places.items()]

    @property
    def risk_labels(self) -> tuple[str, ...]:
        """The whole curve moves as one."""
        return ("correlation",)

    def bumped(self, label: str, size: float) -> "BaseCorrelation":
        """Return the curve with every point higher by `size`."""
        return replace(self, correlations=tuple(rho + size for rho in self.correlations))

    def raised(self, strike: float, size: float) -> "BaseCorrelation":
        """Return the curve with its point at this strike, if it has one, higher by `size`."""
        points = zip(self.detachments, self.correlations, strict=True)
        return replace(self, correlations=tuple(rho + size * (at == strike) for at, rho in points))

    def strike_bumps(self) -> dict[float, Callable[[float], TrancheModel]]:
        """Return what raises each point alone."""
        return {strike: partial(self.raised, strike) for strike in self.detachments}
