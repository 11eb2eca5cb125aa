"""Spreads into hazards and back, under each set of conventions."""

from dataclasses import replace

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.market.bootstrap import NEGATIVE, Bootstrap
from xl_pricer.market.curves import CreditCurves, DiscountCurve
from xl_pricer.market.data import Credit
from xl_pricer.market.dates import DAYS_A_YEAR
from xl_pricer.market.legs import cds_legs
from xl_pricer.market.schedule import Schedule
from xl_pricer.market.tenor import simple_years
from xl_pricer.numerics.arrays import Floats

# Cumulative hazards that fall by less than this share of themselves are equal.
_ROUNDING = 1e-12


def average_hazard_curves(credit: Credit) -> CreditCurves:
    """Return the curves on which spread / (1 - recovery) is the average hazard to each tenor."""
    average = credit.spreads / (1.0 - credit.recovery[:, None])
    if not credit.tenors:
        return CreditCurves(np.zeros(1), average)
    ends = np.array([simple_years(tenor) for tenor in credit.tenors])
    starts = np.concatenate(([0.0], ends[:-1]))
    hazards = np.zeros(average.shape)
    reached, total = np.zeros(len(credit)), np.zeros(len(credit))
    for column, end in enumerate(ends.tolist()):
        target = average[:, column] * end
        falling = target < total * (1.0 - _ROUNDING)
        if falling.any():
            raise _no_hazard(credit, int(falling.argmax()), column, negative=True)
        quoted = ~np.isnan(target)
        forward = np.maximum(target - total, 0.0) / (end - reached)
        np.copyto(hazards, forward[:, None], where=quoted[:, None] & (starts >= reached[:, None]))
        reached[quoted], total[quoted] = end, target[quoted]
    return CreditCurves(starts, hazards)


def hazard_end(swap: Schedule) -> float:
    """Return where a quote's hazard ends, so that no later quote moves the price of its swap.

    Under market conventions that is the day after the last payment.
    """
    return (round(swap.pay[-1] * DAYS_A_YEAR) + 1) / DAYS_A_YEAR if swap.dated else swap.maturity


def fitted_curves(
    credit: Credit, schedules: list[Schedule], discount: DiscountCurve
) -> CreditCurves:
    """Return the curves that give each column's swap, with that one of `schedules`, its quote."""
    ends = list(map(hazard_end, schedules))
    order = sorted(range(len(ends)), key=ends.__getitem__)
    for shorter, longer in zip(order, order[1:], strict=False):
        if ends[shorter] == ends[longer]:
            raise InputError(
                "credit",
                f"has the tenors {credit.tenors[shorter]} and {credit.tenors[longer]}, which end "
                "together on this valuation date",
                "remove one",
            )
    curves = Bootstrap(np.array([0.0, *sorted(ends)[:-1]]), discount, credit.recovery)
    for column in order:
        swap, spreads = schedules[column], credit.spreads[:, column].copy()
        if credit.quoted_at is None or len(schedules) == 1:
            status = curves.add(swap, spreads)
        else:
            tenor = credit.tenors[column : column + 1]
            flat = replace(credit, tenors=tenor, spreads=np.nan_to_num(spreads)[:, None])
            upfronts = flat_upfronts(flat, credit.quoted_at, swap, discount)
            status = curves.add(swap, credit.quoted_at + 0.0 * spreads, upfronts)
        if status.any():
            name = int(np.flatnonzero(status)[0])
            raise _no_hazard(credit, name, column, negative=status[name] == NEGATIVE)
    return CreditCurves(curves.knots, np.ascontiguousarray(curves.hazards.T))


def flat_upfronts(
    credit: Credit, coupons: Floats | float, swap: Schedule, discount: DiscountCurve
) -> Floats:
    """Return each name's clean upfront at its coupon, from its one spread and a flat hazard."""
    if swap.dated:
        curves = fitted_curves(credit, [swap], discount)
    else:
        curves = average_hazard_curves(replace(credit, tenors=()))
    return cds_legs(swap, discount, curves, credit.recovery).upfront(coupons)


def flat_spreads(
    upfronts: Floats, coupons: Floats, recovery: Floats, swap: Schedule, discount: DiscountCurve
) -> Floats:
    """Return the inverse of `flat_upfronts`, with NaN where no spread gives the upfront."""
    flat = Bootstrap(np.zeros(1), discount, recovery)
    unmet = flat.add(swap, coupons, upfronts) != 0
    curves = CreditCurves(flat.knots, np.ascontiguousarray(flat.hazards.T))
    return np.where(unmet, np.nan, par_spreads(curves, recovery, swap, discount))


def par_spreads(
    curves: CreditCurves, recovery: Floats, swap: Schedule, discount: DiscountCurve
) -> Floats:
    """Return each name's spread for this swap, as the conventions of its schedule define it."""
    if swap.dated:
        return cds_legs(swap, discount, curves, recovery).par_spread()
    total = curves.cumulative_hazard(np.array([swap.maturity]))[:, 0]
    return total * (1.0 - recovery) / swap.maturity


def _no_hazard(credit: Credit, name: int, column: int, *, negative: bool) -> InputError:
    tenor = f" at {credit.tenors[column]}" if credit.tenors else ""
    quote = f"{credit.names[name]} {1e4 * credit.spreads[name, column]:.6g} bp{tenor}"
    if negative:
        return InputError(
            "credit",
            f"gives {quote}, so far below its shorter tenors that it needs a negative hazard",
            "raise that spread or lower the shorter ones",
        )
    return InputError(
        "credit",
        f"gives {quote}, more than any hazard gives at a recovery of "
        f"{100 * credit.recovery[name]:.6g}%",
        "lower that spread or the recovery",
    )
