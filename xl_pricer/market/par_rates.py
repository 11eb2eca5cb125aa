"""Deposit and swap rates into zero rates, as the ISDA standard CDS model builds its curve.

Instruments start two weekdays after valuation, and their dates move by the modified following
rule. Forwards are flat between their maturities, and from the valuation date to the first.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.market.data import ZeroRates
from xl_pricer.market.dates import (
    DAY,
    DAYS_A_YEAR,
    add_months,
    add_weekdays,
    checked_valuation,
    following,
    years_between,
)
from xl_pricer.market.tenor import Maturity, Tenor, maturity_label
from xl_pricer.numerics.arrays import Floats

_SPOT_WEEKDAYS = 2
# Years this close to a whole number of months are that tenor; weeks are not.
_WHOLE_MONTH = 1e-3
# The zero rates that `rate` takes.
_WIDEST_RATE = 0.999


@dataclass(frozen=True)
class RateConvention:
    """A swap's fixed leg pays every `months`, and accrues actual days over `year` days.

    With `libor`, a tenor up to a year is a deposit, and the swaps beyond it accrue 30/360.
    """

    months: int = 12
    year: float = 360.0
    libor: bool = False


RATE_CONVENTIONS = {
    "SOFR": RateConvention(),
    "ESTR": RateConvention(),
    "SARON": RateConvention(),
    "SONIA": RateConvention(year=365.0),
    "TONA": RateConvention(year=365.0),
    "USD-LIBOR": RateConvention(months=6, libor=True),
    "EUR-LIBOR": RateConvention(libor=True),
}


def zero_rates(
    tenors: Sequence[Maturity], rates: Sequence[float], valuation: date, terms: RateConvention
) -> ZeroRates:
    """Return the zero rate to each instrument's last date, at which all of them are at par."""
    spot = add_weekdays(checked_valuation(valuation), _SPOT_WEEKDAYS)
    legs = [_fixed_leg(spot, tenor, terms) for tenor in tenors]
    order = sorted(range(len(legs)), key=lambda i: legs[i][0][-1])
    for shorter, longer in pairwise(order):
        if legs[shorter][0][-1] == legs[longer][0][-1]:
            raise InputError(
                "rates",
                f"has the tenors {maturity_label(tenors[shorter])} and "
                f"{maturity_label(tenors[longer])}, which end on the same day",
                "remove one",
            )
    times, zeros = [0.0], [0.0]
    for i in order:
        dates, accruals = legs[i]
        paid = np.array([years_between(valuation, day) for day in dates])
        flows = np.concatenate(([-1.0], rates[i] * np.array(accruals)))
        flows[-1] += 1.0
        times.append(float(paid[-1]))
        zeros.append(_last_zero(times, zeros, paid, flows, tenors[i], rates[i]))
    return ZeroRates(tuple(zeros[1:]), tuple(legs[i][0][-1] for i in order))


def _last_zero(
    times: list[float], zeros: list[float], paid: Floats, flows: Floats, tenor: Maturity, par: float
) -> float:
    """Return the zero rate at the last of `times` that makes the flows worth nothing."""
    from scipy.optimize import brentq

    def value(zero: float) -> float:
        return float(flows @ np.exp(-np.interp(paid, times, np.multiply(times, [*zeros, zero]))))

    if not value(-_WIDEST_RATE) > 0.0 > value(_WIDEST_RATE):
        raise InputError(
            "rates",
            f"has {100 * par:.6g}% at {maturity_label(tenor)}, which no discount factor gives "
            "after the shorter tenors",
            "check that rate and its unit",
        )
    return float(brentq(value, -_WIDEST_RATE, _WIDEST_RATE, xtol=1e-16, disp=False))


def _fixed_leg(
    spot: date, tenor: Maturity, terms: RateConvention
) -> tuple[list[date], list[float]]:
    """Return the start and the payment dates, counted back from the end, and the accruals."""
    if isinstance(tenor, date):
        raise InputError(
            "rates", f"has the date {tenor}", "give each rate's tenor, such as 6M or 5Y"
        )
    length = tenor.months if isinstance(tenor, Tenor) else 12.0 * tenor
    months = round(length)
    if not months or abs(length - months) > _WHOLE_MONTH:
        if length > 12.0:
            raise InputError("rates", f"has the tenor {maturity_label(tenor)}", "give whole months")
        dates = [spot, following(spot + timedelta(max(round(length / 12.0 * DAYS_A_YEAR), 1)))]
    elif months <= 12:
        dates = [spot, _modified_following(add_months(spot, months))]
    else:
        end, steps = add_months(spot, months), reversed(range(0, months, terms.months))
        dates = [spot, *(_modified_following(add_months(end, -step)) for step in steps)]
    if terms.libor and months > 12:
        return dates, [_thirty_360(*period) for period in pairwise(dates)]
    return dates, [(end - start).days / terms.year for start, end in pairwise(dates)]


def _modified_following(day: date) -> date:
    moved = following(day)
    while moved.month != day.month or moved != following(moved):
        moved -= DAY
    return moved


def _thirty_360(start: date, end: date) -> float:
    """Return the years between two dates on the bond basis."""
    first = min(start.day, 30)
    last = min(end.day, 30) if first == 30 else end.day
    return end.year - start.year + (end.month - start.month) / 12 + (last - first) / 360
