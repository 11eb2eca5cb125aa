"""The index on a pool, and the scaling of its names to the index's quotes.

In each function `maturity` is the trade's, for which a name's flat spread is the quote.
"""

import math
from dataclasses import replace

import numpy as np

from xl_pricer.errors import InputError, option
from xl_pricer.market.bootstrap import MAX_HAZARD
from xl_pricer.market.conventions import credit_curves, discount_curve, swap_schedule
from xl_pricer.market.credit_curves import flat_spreads, flat_upfronts, hazard_end, par_spreads
from xl_pricer.market.curves import CreditCurves
from xl_pricer.market.data import Credit, Market
from xl_pricer.market.legs import cds_legs
from xl_pricer.market.schedule import Schedule
from xl_pricer.market.tenor import Maturity, maturity_label
from xl_pricer.numerics.arrays import Floats

# The index is met to this share of itself, a hundred times the rounding of the names' curves.
_TOLERANCE = 1e-12
# Secant steps take about four; bisection towards a factor that the curves refuse takes the rest.
_MOST_STEPS = 60
# A quote that riskless names overshoot by less than this is met by them.
_ROUNDING = 1e-13


def scale_to_index(market: Market, maturity: Maturity) -> Market:
    """Return the market with its names scaled so that the pool has the quotes of its index.

    One par spread scales the names' spreads. A contract with a coupon, or a term structure, scales
    their hazards, by one factor for each period between its maturities.
    """
    index = market.index
    if not index.quotes:
        return market
    ends = index.maturities or (maturity,)
    market = replace(market, unscaled=market.credit)
    if index.coupon is None and len(ends) == 1:
        return _scale_spreads(market, maturity, ends[0], index.quotes[0])
    return _scale_hazards(market, maturity, ends)


def move_index(market: Market, maturity: Maturity, size: float) -> Market:
    """Return the market scaled so that its index's spread is wider by `size` at each maturity."""
    index = market.index
    spreads = [index_spread(market, maturity, end) for end in index.maturities or (maturity,)]
    if not min(spreads) + size >= 0.0:
        raise InputError("the index", "is too near 0 to be lowered", "give a wider one")
    moved = replace(index, quotes=tuple(spread + size for spread in spreads), as_upfronts=False)
    return scale_to_index(replace(market, index=moved), maturity)


def index_spread(market: Market, maturity: Maturity, end: Maturity | None = None) -> float:
    """Return the spread at which the pool's index to `end` would be quoted."""
    swap, index = swap_schedule(market, end or maturity), market.index
    level = _level(market, credit_curves(market, maturity), swap)
    if index.coupon is None:
        return level
    upfront, coupon, recovery = (np.array([x]) for x in (level, index.coupon, index.recovery))
    return float(flat_spreads(upfront, coupon, recovery, swap, discount_curve(market))[0])


def _level(market: Market, curves: CreditCurves, swap: Schedule) -> float:
    """Return the upfront of the index's contract; with no coupon, its par spread.

    That is the mean of the live names' spreads, weighted by their annuities.
    """
    credit, discount = market.credit, discount_curve(market)
    legs = cds_legs(swap, discount, curves, credit.recovery)
    weights = credit.weights * ~credit.defaulted
    if market.index.coupon is not None:
        values = legs.upfront(market.index.coupon)
    else:
        weights = weights * legs.annuity
        dated = swap.dated
        values = (
            legs.par_spread() if dated else par_spreads(curves, credit.recovery, swap, discount)
        )
    return float(weights @ values / weights.sum()) if weights.any() else 0.0


def _scale_hazards(market: Market, maturity: Maturity, ends: tuple[Maturity, ...]) -> Market:
    swaps = [swap_schedule(market, end) for end in ends]
    firsts = np.array([0.0, *map(hazard_end, swaps[:-1])])
    own = credit_curves(market, maturity)
    starts = np.union1d(own.starts, firsts)
    hazards = own.hazards[:, own.starts.searchsorted(starts, "right") - 1]
    curves = CreditCurves(starts, np.ascontiguousarray(hazards))
    for period, first in enumerate(firsts):
        curves = _meet_quote(market, curves, first, ends[period], market.index.quotes[period])
    scaled = replace(market, credit=_requoted(market, maturity, curves))
    scaled.built[None if scaled.credit.tenors else maturity] = curves
    return scaled


def _meet_quote(
    market: Market, curves: CreditCurves, first: float, end: Maturity, quote: float
) -> CreditCurves:
    """Return the curves with one factor on all hazards from `first` on, so as to meet the quote."""
    from scipy.optimize import brentq

    index, swap, target = market.index, swap_schedule(market, end), quote
    shown = f"priced at {100 - 100 * quote:.6g}" if index.as_upfronts else f"{1e4 * quote:.6g} bp"
    shown += f" at {maturity_label(end)}" if index.maturities else ""
    if index.coupon is not None and not index.as_upfronts:
        one = replace(Credit.flat([quote], index.recovery), names=("the index",))
        target = float(flat_upfronts(one, index.coupon, swap, discount_curve(market))[0])
    later = curves.starts >= first

    def scaled(factor: float) -> CreditCurves:
        return CreditCurves(curves.starts, curves.hazards * np.where(later, factor, 1.0))

    def miss(factor: float) -> float:
        return _level(market, scaled(factor), swap) - target

    def refusal(limit: float, reason: str) -> InputError:
        level = f"{1e4 * limit:.6g} bp"
        if index.coupon is not None:
            level = f"a price of {100 - 100 * limit:.6g}"
        return InputError(
            "the index",
            f"is {shown}, but the names in credit give {level} even {reason}",
            "check the index quote, its coupon and its maturity",
        )

    least = miss(0.0)
    if least > _ROUNDING:
        when = " after the index's shorter maturity" if first else ""
        raise refusal(least + target, f"with no defaults{when}")
    if least > -_ROUNDING:
        return scaled(0.0)
    largest = float(curves.hazards[:, later].max())
    if largest == 0.0:
        raise _nothing_to_scale(shown)
    low, high = 0.0, 1.5
    while (most := miss(high)) < 0.0:
        if high * largest > MAX_HAZARD:
            raise refusal(most + target, "if they default at once")
        low, high = high, 4.0 * high
    return scaled(brentq(miss, low, high, xtol=1e-300, rtol=1e-14, disp=False))


def _requoted(market: Market, maturity: Maturity, curves: CreditCurves) -> Credit:
    """Return the names with the spreads of these curves, which a risk table then bumps.

    An index of several maturities adds those to the names' tenors.
    """
    credit, discount, ends = market.credit, discount_curve(market), market.index.maturities

    def knot(tenor: Maturity) -> float:
        return hazard_end(swap_schedule(market, tenor))

    def spreads(tenor: Maturity, blank: Floats | float) -> Floats:
        swap = swap_schedule(market, tenor)
        if credit.quoted_at is None:
            return par_spreads(curves, credit.recovery, swap, discount) + blank
        upfronts = cds_legs(swap, discount, curves, credit.recovery).upfront(credit.quoted_at)
        return flat_spreads(upfronts, credit.quoted_at, credit.recovery, swap, discount) + blank

    if not credit.tenors and len(ends) < 2:
        return replace(credit, spreads=spreads(maturity, 0.0)[:, None])
    columns: dict[float, tuple[Maturity, Floats | float]] = {
        knot(tenor): (tenor, 0.0 * credit.spreads[:, j]) for j, tenor in enumerate(credit.tenors)
    }
    for end in ends if len(ends) > 1 else ():
        columns[knot(end)] = columns.get(knot(end), (end,))[0], 0.0
    chosen = [columns[each] for each in sorted(columns)]
    table = np.column_stack([spreads(*column) for column in chosen])
    return replace(credit, tenors=tuple(tenor for tenor, _ in chosen), spreads=table)


def _nothing_to_scale(quote: str) -> InputError:
    return InputError(
        "the index",
        f"is {quote}, but no live name in credit has a spread to scale",
        "give the names' spreads",
    )


def _scale_spreads(market: Market, maturity: Maturity, end: Maturity, quote: float) -> Market:
    """Return the market with one factor on every spread, so that the index to `end` is `quote`."""
    intrinsic = index_spread(market, maturity, end)
    if quote == 0.0:
        return _scaled(market, 0.0)
    if intrinsic == 0.0:
        raise _nothing_to_scale(f"{1e4 * quote:.6g} bp")
    # The logarithm of the index is almost linear in that of the factor.
    shift, gap, slope = 0.0, math.log(intrinsic / quote), 1.0
    low, high, scaled = -math.inf, math.inf, market
    for _ in range(_MOST_STEPS):
        if abs(gap) <= _TOLERANCE:
            return scaled
        low, high = (shift, high) if gap < 0.0 else (low, shift)
        trial = shift - max(-5.0, min(gap / slope, 5.0))
        if not low < trial < high:
            trial = 0.5 * (low + high)
        candidate = _scaled(market, math.exp(trial))
        try:
            reached = math.log(index_spread(candidate, maturity, end) / quote)
        except InputError:
            low, high = (low, trial) if trial > shift else (trial, high)
            continue
        if (reached - gap) * (trial - shift) > 0.0:
            slope = (reached - gap) / (trial - shift)
        shift, gap, scaled = trial, reached, candidate
    raise InputError(
        "the index",
        f"is {1e4 * quote:.6g} bp, but the names in credit average {1e4 * intrinsic:.6g} "
        f"bp and their curves scale only to {1e4 * quote * math.exp(gap):.6g} bp",
        f"add {option('index_coupon')}, which scales their hazards instead, or give an index "
        "nearer to them",
    )


def _scaled(market: Market, factor: float) -> Market:
    return replace(market, credit=replace(market.credit, spreads=factor * market.credit.spreads))
