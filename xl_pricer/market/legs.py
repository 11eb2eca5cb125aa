"""The two legs of a swap, the quotes that follow from them, and single names' legs."""

from dataclasses import dataclass

import numpy as np

from xl_pricer.market.curves import CreditCurves, DiscountCurve
from xl_pricer.market.pieces import DEFAULTS, PREMIUM, add_pieces, opening_totals, swap_pieces
from xl_pricer.market.schedule import Schedule
from xl_pricer.numerics.arrays import Floats


@dataclass(frozen=True, eq=False)
class Legs:
    """Present values of one or more swaps, for each unit of original notional.

    `annuity` is the premium leg at a coupon of 1, net of the rebated accrued. `outstanding` is
    the notional that past defaults have left, `accrued` the years of coupon rebated on it, and
    `settle_discount` the discount factor to the day on which the upfront is paid.
    """

    protection: Floats
    annuity: Floats
    outstanding: Floats
    accrued: float = 0.0
    settle_discount: float = 1.0

    def par_spread(self) -> Floats:
        """Return the running coupon at which the clean upfront is zero."""
        return self.protection / self.annuity

    def upfront(self, running: Floats | float) -> Floats:
        """Return the clean upfront that the buyer pays, as a fraction of outstanding notional."""
        value = self.protection - running * self.annuity
        return value / (self.settle_discount * self.outstanding)


def cds_legs(
    schedule: Schedule, discount: DiscountCurve, curves: CreditCurves, recovery: Floats
) -> Legs:
    """Return each name's legs. Premium accrues to the default, when protection is paid."""
    pieces, settle_discount = swap_pieces(schedule, discount, curves.starts)
    totals = opening_totals(len(curves.hazards), schedule.accrued * settle_discount)
    add_pieces(pieces, np.ascontiguousarray(curves.hazards.T), totals)
    protection = (1.0 - recovery) * totals[DEFAULTS]
    return Legs(
        protection, totals[PREMIUM], np.ones(protection.size), schedule.accrued, settle_discount
    )
