"""A tranche quote."""

import datetime
from dataclasses import dataclass

from xl_pricer.market.tenor import Maturity
from xl_pricer.tranches.contract import tranche_label

# The value of a quote's premium is taken as at least this, where a model wipes its annuity out.
LEAST_PREMIUM = 1e-12


@dataclass(frozen=True)
class Quote:
    """One row of a quote table, in fractions.

    With an `upfront`, that is the quote and `running` its coupon; without, `running` is the quote.
    `maturity` and `index` replace the caller's maturity and credit. If `maturity` is a date, `date`
    is the row's valuation date; otherwise it only labels the day. `index` is a spread, or if
    `index_is_upfront` 1 less the index's price.
    """

    attach: float
    detach: float
    running: float
    upfront: float | None = None
    date: datetime.date | None = None
    maturity: Maturity | None = None
    index: float | None = None
    weight: float = 1.0
    index_is_upfront: bool = False

    @property
    def quoted(self) -> float:
        """The quoted number: the upfront if there is one, or else the spread."""
        return self.running if self.upfront is None else self.upfront

    @property
    def label(self) -> str:
        """The tranche, such as 3-6%."""
        return tranche_label(self.attach, self.detach)

    def shown(self, value: float) -> str:
        """Return a value of this quote's kind as a trader writes it."""
        if self.upfront is None:
            return f"{1e4 * round(value, 11) + 0.0:.5g} bp"
        return f"{100 * round(value, 9) + 0.0:.5g}% upfront"
