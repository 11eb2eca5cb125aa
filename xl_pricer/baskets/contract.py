"""The terms of a k-th-to-default swap."""

from dataclasses import dataclass

from xl_pricer.errors import InputError, option
from xl_pricer.market.data import Credit

# Weights that differ by less than this are equal ones, rounded.
_SAME_WEIGHT = 1e-9


@dataclass(frozen=True)
class BasketContract:
    """Protection on defaults k to k + covers - 1, each on one unit of notional.

    Each covered default pays that name's loss and the premium accrued on its unit, and ends that
    unit's premium. So premium starts on `covers` units (Otani and Imai's equations 3 and 4).
    """

    k: int = 1
    covers: int = 1

    @property
    def last(self) -> int:
        """Return the number of the last covered default."""
        return self.k + self.covers - 1

    def remaining(self, credit: Credit) -> "BasketContract":
        """Return the same contract on the live names alone: past defaults count towards k."""
        names, last = len(credit), self.last
        if not 1 <= self.k <= names:
            raise InputError(
                "k",
                f"is {self.k}, but it must lie from 1 to the number of names, {names}",
                f"lower k, or give more names ({option('names')} repeats one spread)",
            )
        if self.covers < 1 or last > names:
            raise InputError(
                option("covers"),
                f"is {self.covers}, but from default {self.k} on, {names} names leave "
                f"{names - self.k + 1} to cover",
                "give from 1 to that number",
            )
        weights = credit.weights.tolist()
        if max(weights) - min(weights) > _SAME_WEIGHT * weights[0]:
            raise InputError(
                "credit",
                "has unequal weights, but a basket pays the same notional on whichever name "
                "defaults",
                "remove the Weight column",
            )
        past = credit.defaulted.tolist().count(True)
        if past >= last:
            raise InputError(
                "k",
                f"is {self.k} and credit marks {past} of its names Defaulted, so the protection "
                "has been paid and nothing is left to price",
                "raise k, or clear the marks",
            )
        first = max(self.k - past, 1)
        return BasketContract(first, last - past - first + 1)
