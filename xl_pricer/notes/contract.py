"""The terms of a basket credit-linked note, and the curves that price or simulate it."""

from dataclasses import dataclass, replace

import numpy as np

from xl_pricer.baskets.contract import BasketContract
from xl_pricer.errors import InputError, option
from xl_pricer.market.conventions import credit_curves, discount_curve
from xl_pricer.market.curves import CreditCurves, DiscountCurve
from xl_pricer.market.data import Credit, Market
from xl_pricer.market.schedule import Schedule
from xl_pricer.market.tenor import Maturity
from xl_pricer.notes.coupons import Coupons
from xl_pricer.numerics.arrays import Floats

# Accrual to a default is integrated period by period; this is monthly for the longest maturity.
_MOST_ACCRUING_PERIODS = 610


@dataclass(frozen=True)
class Note:
    """A note that ends at its basket's k-th default, or its issuer's, and pays that recovery.

    `issuer` is one name. A `floating` note pays forward rates on top of its coupon. With `accrue`
    the basket's default also pays the accrued. All is discounted at `funding` over the rates.
    """

    k: int
    maturity: Maturity
    issuer: Credit
    frequency: int = 1
    floating: bool = False
    accrue: bool = False
    funding: float = 0.0

    @property
    def issuer_spread(self) -> float:
        """The mean of the issuer's quotes, which is 0 only if it is riskless."""
        return float(np.nanmean(self.issuer.spreads))

    def issuer_market(self, market: Market) -> Market:
        """Return the market with the issuer as its only name."""
        coupons, own = market.credit.coupons, self.issuer.coupons
        # Its hedge is at its own coupon, or at the names' if they share one, or else at par.
        if own is None and coupons is not None and not np.ptp(coupons):
            own = coupons[:1]
        return replace(market, credit=replace(self.issuer, names=("Issuer",), coupons=own))

    def coupons(self, market: Market) -> Coupons:
        """Return the coupons in this market."""
        return Coupons.build(market, self.maturity, self.frequency, self.floating)


@dataclass(frozen=True, eq=False)
class NoteCurves:
    """A note on its live names: `k` more defaults end it. `recovery` ends in the issuer's."""

    k: int
    schedule: Schedule
    discount: DiscountCurve
    names: CreditCurves
    issuer: CreditCurves
    recovery: Floats
    forwards: Floats | None = None
    accrue: bool = False

    @property
    def coupons(self) -> Coupons:
        """The schedule with any forward rates."""
        return Coupons(self.schedule, self.forwards)

    @classmethod
    def build(cls, market: Market, note: Note) -> "NoteCurves":
        """Return the curves under the market's conventions."""
        credit = market.credit
        past = int(credit.defaulted.sum())
        if 1 <= note.k <= past:
            raise InputError(
                "k",
                f"is {note.k} and credit marks {past} of its names Defaulted, so the note has "
                "already been redeemed at recovery",
                "raise k, or clear the marks",
            )
        k, live = BasketContract(note.k).remaining(credit).k, ~credit.defaulted
        names = credit_curves(market, note.maturity)
        coupons, discount = note.coupons(market), discount_curve(market)
        if note.accrue and coupons.schedule.pay.size > _MOST_ACCRUING_PERIODS:
            raise InputError(
                option("accrue"),
                f"is TRUE on a note of {coupons.schedule.pay.size:,} coupons, but takes at most "
                f"{_MOST_ACCRUING_PERIODS}",
                f"lower {option('frequency')}",
            )
        return cls(
            k,
            coupons.schedule,
            DiscountCurve(discount.starts, discount.forwards + note.funding),
            CreditCurves(names.starts, names.hazards[live]),
            credit_curves(note.issuer_market(market), note.maturity),
            np.append(credit.recovery[live], note.issuer.recovery),
            coupons.forwards,
            note.accrue,
        )


def stack_curves(*parts: CreditCurves) -> CreditCurves:
    """Return the names of all `parts`, in order, on one set of knots."""
    starts = np.array(sorted({start for part in parts for start in part.starts.tolist()}))
    hazards = [part.hazards[:, part.starts.searchsorted(starts, "right") - 1] for part in parts]
    return CreditCurves(starts, np.ascontiguousarray(np.concatenate(hazards)))
