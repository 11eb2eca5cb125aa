"""Quotes into schedules and curves, under the conventions that a market selects.

Schedules and curves are cached and shared: do not change their arrays.
"""

from datetime import date
from functools import lru_cache

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.market.credit_curves import average_hazard_curves, fitted_curves
from xl_pricer.market.curves import CreditCurves, DiscountCurve
from xl_pricer.market.data import Market, ZeroRates
from xl_pricer.market.dated_schedules import bond_schedule, standard_schedule
from xl_pricer.market.dates import add_months, checked_years, maturity_date, years_between
from xl_pricer.market.schedule import Schedule, simple_schedule
from xl_pricer.market.tenor import Maturity, Tenor, simple_years

# Room for a year of valuation dates with eight tenors each.
_CACHED_SWAPS = 2048
# Notes and discount curves can have thousands of dates each.
_CACHED_OTHERS = 64


def swap_schedule(market: Market, maturity: Maturity) -> Schedule:
    """Return the quarterly schedule of a CDS, tranche or basket."""
    return _swap_schedule(market.valuation_date, maturity)


def note_schedule(market: Market, maturity: Maturity, frequency: int) -> Schedule:
    """Return the schedule of a note with `frequency` coupons a year; pay[-1] repays it."""
    return _note_schedule(market.valuation_date, maturity, frequency)


def discount_curve(market: Market) -> DiscountCurve:
    """Return the discount curve: flat forwards between the pillars, the last one for ever."""
    return _discount_curve(market.rates, market.valuation_date if market.rates.pillars else None)


def credit_curves(market: Market, maturity: Maturity) -> CreditCurves:
    """Return every name's curve. A flat spread is the quote for `maturity`."""
    credit, key = market.credit, None if market.credit.tenors else maturity
    if key in market.built:
        return market.built[key]
    if market.valuation_date is None and (credit.quoted_at is None or len(credit.tenors) < 2):
        curves = average_hazard_curves(credit)
    else:
        schedules = [swap_schedule(market, end) for end in credit.tenors or (maturity,)]
        curves = fitted_curves(credit, schedules, discount_curve(market))
    return market.built.setdefault(key, curves)


@lru_cache(maxsize=_CACHED_SWAPS)
def _swap_schedule(valuation: date | None, maturity: Maturity) -> Schedule:
    if valuation is None:
        return simple_schedule(checked_years(simple_years(maturity)), 4)
    return standard_schedule(valuation, maturity_date(valuation, maturity))


@lru_cache(maxsize=_CACHED_OTHERS)
def _note_schedule(valuation: date | None, maturity: Maturity, frequency: int) -> Schedule:
    if valuation is None:
        return simple_schedule(checked_years(simple_years(maturity)), frequency)
    return bond_schedule(valuation, maturity_date(valuation, maturity), frequency)


@lru_cache(maxsize=_CACHED_OTHERS)
def _discount_curve(rates: ZeroRates, valuation: date | None) -> DiscountCurve:
    if not rates.pillars:
        return DiscountCurve(np.zeros(1), np.array(rates.rates, dtype=float))
    zeros: dict[float, float] = {}
    for pillar, rate in zip(rates.pillars, rates.rates, strict=True):
        if zeros.setdefault(_pillar_time(valuation, pillar), rate) != rate:
            raise InputError(
                "rate", f"has a second, different rate for the day of {pillar}", "remove one"
            )
    times, levels = np.array([(0.0, 0.0), *sorted(zeros.items())]).T
    return DiscountCurve(times[:-1].copy(), np.diff(times * levels) / np.diff(times))


def _pillar_time(valuation: date | None, pillar: Maturity) -> float:
    if valuation is None or not isinstance(pillar, date | Tenor):
        return simple_years(pillar, "a pillar of rate")
    day = add_months(valuation, pillar.months) if isinstance(pillar, Tenor) else pillar
    if day <= valuation:
        raise InputError(
            "rate",
            f"has the pillar {day}, which is not after the valuation date {valuation}",
            "remove that row",
        )
    return years_between(valuation, day)
