"""What a model of several maturities remembers of its index, and how that reaches a pool.

Such a model was fitted on the index's whole curve. One quote says nothing of when losses fall, so
that curve's shape goes with the model, and fills in what a later call leaves out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from xl_pricer.errors import InputError, option
from xl_pricer.market.conventions import credit_curves, discount_curve, swap_schedule
from xl_pricer.market.credit_curves import hazard_end, par_spreads
from xl_pricer.market.curves import CreditCurves
from xl_pricer.market.data import Credit, Market
from xl_pricer.market.index import index_spread, scale_to_index
from xl_pricer.market.tenor import Maturity

# A screen has up to four maturities, and a fit's time grows with their square.
MAX_PERIODS = 10
# Maturities less than a week apart, in years, are one point of an index's curve.
_SAME_POINT = 0.02
# A reshaped name keeps its spread to this share. That takes three secant steps, more in distress.
_TOLERANCE = 1e-13
_MOST_STEPS = 30


@dataclass(frozen=True)
class Period:
    """The time up to `end` from the period before; the last goes on for ever.

    Hazards in it are raised by the share `basis`. `index` is the index's spread to `end`.
    """

    end: Maturity
    basis: float = 0.0
    index: float | None = None


def years_to(market: Market, end: Maturity) -> float:
    """Return where a quote to this maturity of `params` stops, or 0 if that is past."""
    if isinstance(end, date):
        if market.valuation_date is None:
            raise InputError(
                "params",
                f"has the maturity {end}, but there is no valuation date",
                f"add {option('valuation_date')}",
            )
        if end <= market.valuation_date:
            return 0.0
    return hazard_end(swap_schedule(market, end))


def period_ends(market: Market, periods: Sequence[Period]) -> tuple[float, ...]:
    """Return the years at which one period gives way to the next."""
    years = tuple(years_to(market, period.end) for period in periods)
    if years and not years[-1]:
        raise InputError(
            "params",
            f"was fitted to maturities up to {periods[-1].end}, none of which is after the "
            f"valuation date {market.valuation_date}",
            "fit that day's quotes",
        )
    return years[:-1]


def with_index_curve(market: Market, maturity: Maturity, periods: Sequence[Period]) -> Market:
    """Return the unscaled market, with one index quote made a curve of the periods' shape."""
    index = market.index
    if len(index.quotes) != 1 or (shape := _index_curve(market, periods)) is None:
        return market
    end, quote = (*index.maturities, maturity)[0], index.quotes[0]
    if index.as_upfronts:
        quote = index_spread(scale_to_index(market, maturity), maturity, end)
    levels = dict(zip(shape.credit.tenors, shape.credit.spreads[0].tolist(), strict=True))
    same = [each for each in levels if _is_near(market, each, end)]
    own = levels.pop(same[0]) if same else index_spread(shape, end)
    if not (own > 0.0 and quote > 0.0):
        return market
    ends = sorted([*levels, end], key=lambda each: years_to(market, each))
    quotes = tuple(quote * (levels.get(each, own) / own) for each in ends)
    curve = replace(index, quotes=quotes, maturities=tuple(ends), as_upfronts=False)
    return replace(market, index=curve)


def period_curves(market: Market, maturity: Maturity, periods: Sequence[Period]) -> CreditCurves:
    """Return every name's curve, with the periods' bases and a knot at each of their ends.

    A name with one flat spread keeps it to `maturity`, on a curve of the index's shape.
    """
    curves = credit_curves(market, maturity)
    if not periods:
        return curves
    if not market.credit.tenors and (shape := _index_curve(market, periods)):
        curves = _reshaped(market, maturity, curves, credit_curves(shape, maturity))
    ends = np.array(period_ends(market, periods))
    starts = np.union1d(curves.starts, ends)
    bases = np.array([period.basis for period in periods])[ends.searchsorted(starts, "right")]
    hazards = curves.hazards[:, curves.starts.searchsorted(starts, "right") - 1]
    return CreditCurves(starts, np.ascontiguousarray(hazards * (1.0 + bases)))


def _is_near(market: Market, first: Maturity, second: Maturity) -> bool:
    return abs(years_to(market, first) - years_to(market, second)) < _SAME_POINT


def _index_curve(market: Market, periods: Sequence[Period]) -> Market | None:
    """Return the market of one name that has the periods' index spreads, if they make a curve."""
    live = [each for each in periods if each.index and years_to(market, each.end) > 0.0]
    if len(live) < 2:
        return None
    credit = market.credit
    name = replace(
        Credit.flat([0.0], float(credit.weights @ credit.recovery)),
        names=("the index in params",),
        tenors=tuple(each.end for each in live),
        spreads=np.array([[each.index for each in live]], dtype=float),
    )
    return Market(name, market.rates, market.valuation_date)


def _reshaped(
    market: Market, maturity: Maturity, flat: CreditCurves, shape: CreditCurves
) -> CreditCurves:
    """Return multiples of the one curve `shape` that have the par spreads of `flat`."""
    terms = market.credit.recovery, swap_schedule(market, maturity), discount_curve(market)
    wanted, risky = par_spreads(flat, *terms), flat.hazards[:, 0] > 0.0
    sizes, slopes = flat.hazards[:, 0] / shape.hazards[0, 0], np.ones(risky.size)
    gaps = steps = np.zeros(risky.size)
    for _ in range(_MOST_STEPS):
        curves = CreditCurves(shape.starts, sizes[:, None] * shape.hazards)
        ratios = np.divide(par_spreads(curves, *terms), wanted, np.ones(risky.size), where=risky)
        before, gaps = gaps, np.log(ratios)
        if np.abs(gaps).max() <= _TOLERANCE:
            break
        np.divide(gaps - before, steps, slopes, where=np.abs(steps) > _TOLERANCE)
        steps = -gaps / slopes.clip(0.1, 10.0)
        sizes = sizes * np.exp(steps)
    return curves
