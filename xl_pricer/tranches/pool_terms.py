"""What a tranche's price assumes of its pool, besides the quotes and the dependence."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.periods import Period

# The terms that a calibration can fit, and how far it takes a basis: an index that must move by
# more than this share is not what is wrong.
RECOVERY, BASIS = "stressed_recovery", "index_basis"
MAX_BASIS = 0.5


@dataclass(frozen=True)
class PoolTerms:
    """How recoveries vary with the factor, and a share by which every hazard is raised.

    Recoveries are fixed, unless they fall towards `stressed_recovery` or take Krekel's states.
    A model of several maturities has `periods`, whose bases apply as well.
    """

    stressed_recovery: float | None = None
    index_basis: float | None = None
    krekel: bool = False
    periods: tuple[Period, ...] = ()

    @property
    def risk_labels(self) -> tuple[str, ...]:
        """The numbers that are set, each of which has a row in a risk table."""
        return tuple(f.name for f in fields(self) if isinstance(getattr(self, f.name), float))

    def highest_stressed_recovery(self, recovery: Floats) -> float:
        """Return its limit on these names, which is normally their highest recovery.

        Terms with periods go from an index to any pool, where names that recover less keep theirs.
        """
        return 1.0 if self.periods else float(recovery.max())

    def without(self, labels: Iterable[str]) -> "PoolTerms":
        """Return the terms with these numbers unset."""
        unset: dict[str, Any] = dict.fromkeys(labels)
        return replace(self, **unset)

    def with_period_basis(self, basis: float | None) -> "PoolTerms":
        """Return the terms with this as each period's basis, if it is given, and no other."""
        if basis is None:
            return self
        periods = tuple(replace(period, basis=basis) for period in self.periods)
        return replace(self, index_basis=None, periods=periods)

    def bumped(self, label: str, size: float) -> "PoolTerms":
        """Return the terms with one of `risk_labels` higher by `size`."""
        return replace(self, **{label: getattr(self, label) + size})


AS_QUOTED = PoolTerms()
