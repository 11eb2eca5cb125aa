"""Single-name swaps, exact between the curves' knots and for all names at once."""

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.market.bootstrap import MAX_HAZARD
from xl_pricer.market.conventions import credit_curves, discount_curve, swap_schedule
from xl_pricer.market.credit_curves import flat_spreads
from xl_pricer.market.curves import CreditCurves
from xl_pricer.market.data import Market
from xl_pricer.market.legs import Legs, cds_legs
from xl_pricer.market.tenor import Maturity


def market_cds_legs(market: Market, maturity: Maturity) -> Legs:
    """Return the legs of each name of `market`; a defaulted name's are those of a riskless one."""
    schedule, curves = swap_schedule(market, maturity), credit_curves(market, maturity)
    return cds_legs(schedule, discount_curve(market), curves, market.credit.recovery)


def quoted_spread(market: Market, maturity: Maturity, upfront: float, running: float) -> float:
    """Return the flat spread at which the market's one name has this clean upfront."""
    schedule, discount = swap_schedule(market, maturity), discount_curve(market)
    knots, recovery = np.zeros(1), market.credit.recovery
    spread = flat_spreads(np.array([upfront]), np.array([running]), recovery, schedule, discount)
    if np.isnan(spread[0]):
        extremes = CreditCurves(knots, np.array([[0.0], [MAX_HAZARD]]))
        least, most = cds_legs(schedule, discount, extremes, recovery).upfront(running)
        raise InputError(
            "upfront",
            f"is {upfront:.6g}, which no spread gives at {1e4 * running:.6g} bp running",
            f"give a fraction from {least:.6g} to {most:.6g}",
        )
    return float(spread[0])
