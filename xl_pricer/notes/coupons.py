"""A note's coupon periods, and the forward rates that a floater pays on top of its margin."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.market.conventions import discount_curve, note_schedule
from xl_pricer.market.curves import DiscountCurve
from xl_pricer.market.data import Market
from xl_pricer.market.dated_schedules import PREMIUM_DAYS, bond_schedule
from xl_pricer.market.dates import DAY, DAYS_A_YEAR, following, maturity_date
from xl_pricer.market.schedule import Schedule
from xl_pricer.market.tenor import Maturity
from xl_pricer.numerics.arrays import Floats

# A coupon date this long ago has been paid, whatever its weekday.
_LONG_WEEKEND = 3 * DAY


@dataclass(frozen=True, eq=False)
class Coupons:
    """Period i accrues evenly from schedule.origin[i], at the coupon plus any `forwards`[i]."""

    schedule: Schedule
    forwards: Floats | None = None

    @classmethod
    def build(cls, market: Market, maturity: Maturity, frequency: int, floating: bool) -> "Coupons":
        """Return the coupons under the market's conventions."""
        today = market.valuation_date
        if floating and today is not None:
            schedule = _floating_schedule(today, maturity_date(today, maturity), frequency)
        else:
            schedule = note_schedule(market, maturity, frequency)
        return cls(schedule, _forwards(schedule, discount_curve(market)) if floating else None)

    def rates(self, coupon: float) -> Floats:
        """Return each period's whole rate."""
        fixed = np.full(self.schedule.pay.size, coupon)
        return fixed if self.forwards is None else fixed + self.forwards

    @property
    def pace(self) -> Floats:
        """Each period's accrual in a year of time."""
        schedule = self.schedule
        ends = schedule.observe if self.forwards is None else schedule.pay
        return schedule.accrual / (ends - schedule.origin)

    def accrued(self, coupon: float) -> float:
        """Return what has accrued by today."""
        return float(self.rates(coupon)[0]) * self.schedule.accrued

    def earned(self, coupon: float, years: float) -> float:
        """Return what is paid or accrues from today until so many years on."""
        schedule = self.schedule
        if years >= schedule.maturity:
            years = np.inf
        accruals = np.clip((years - schedule.origin) * self.pace, 0.0, schedule.accrual)
        return float(self.rates(coupon) @ accruals) - self.accrued(coupon)


def _floating_schedule(today: date, maturity: date, frequency: int) -> Schedule:
    """Return a bond's periods, but from one payment day to the next, and ACT/360."""
    before = today - _LONG_WEEKEND
    bond = bond_schedule(before, maturity, frequency)
    days = np.rint(DAYS_A_YEAR * np.append(bond.origin[0], bond.observe)).tolist()
    edges = np.unique([float((following(before + day * DAY) - today).days) for day in days])
    edges = edges[edges.searchsorted(0.0, "right") - 1 :]
    times, end = edges / DAYS_A_YEAR, (maturity - today).days / DAYS_A_YEAR
    return Schedule(
        maturity=end,
        observe=np.minimum(times[1:], end),
        pay=times[1:],
        accrual=np.diff(edges) / PREMIUM_DAYS,
        origin=times[:-1],
        accrued=abs(float(edges[0])) / PREMIUM_DAYS,
        dated=True,
    )


def _forwards(schedule: Schedule, discount: DiscountCurve) -> Floats:
    """Return each period's simple forward rate.

    The fixing of a period under way is no input. It is taken as the rate that leaves a riskless
    floater at a clean price of par: (1 + rate accrual) D = 1 + rate accrued.
    """
    factors = discount.discount(np.append(0.0, schedule.pay))
    annuities = schedule.accrual * factors[1:]
    annuities[0] -= schedule.accrued
    if annuities[0] <= 0.0 < schedule.accrued:
        raise InputError("rate", "is too high for a floating coupon to have a forward", "lower it")
    return -np.diff(factors) / annuities
