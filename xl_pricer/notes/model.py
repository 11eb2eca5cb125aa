"""How the names of a note and its issuer default together (Wu, 2011)."""

import math
from dataclasses import dataclass

from xl_pricer.errors import InputError

# The weight of a party's own noise at perfect dependence. It moves a price by about as much, and
# puts parties that would default at the same instant in a random order.
LEAST_NOISE = 1e-10


@dataclass(frozen=True)
class NoteModel:
    """Wu's equation 15: X_i = sqrt(alpha) loading Y + sqrt(1 - alpha) loading Z + noise.

    Z is the issuer's variable, and low values default early.
    """

    loading: float
    alpha: float = 1.0

    def __post_init__(self) -> None:
        if not -1.0 <= self.loading <= 1.0:
            raise InputError("loading", f"is {self.loading:g}", "give one from -1 to 1")
        if not 0.0 <= self.alpha <= 1.0:
            raise InputError("alpha", f"is {self.alpha:g}", "give one from 0 to 1")

    @property
    def name_noise(self) -> float:
        """The weight of a name's own variable."""
        return max(math.sqrt((1.0 - self.loading) * (1.0 + self.loading)), LEAST_NOISE)

    @property
    def issuer_noise(self) -> float:
        """The weight of Y beside Z."""
        return max(math.sqrt(self.alpha), LEAST_NOISE)
