"""How long one valuation takes, estimated in seconds of one core without reading the clock.

The estimates are good to a factor of about three: enough to tell seconds from minutes.
"""

import numpy as np

from xl_pricer.baskets.model import BasketModel
from xl_pricer.market.conventions import swap_schedule
from xl_pricer.market.data import Market
from xl_pricer.market.tenor import Maturity
from xl_pricer.notes.contract import Note
from xl_pricer.tranches.model import TrancheModel
from xl_pricer.tranches.pool_terms import AS_QUOTED, PoolTerms


def curves(market: Market) -> float:
    """Return the time to build the names' curves."""
    names, tenors = market.credit.spreads.shape
    return 1e-4 + tenors * (5e-5 + 1e-6 * names) * (market.valuation_date is not None)


def pool_pass(market: Market, maturity: Maturity, model: TrancheModel, terms: PoolTerms) -> float:
    """Return the time for a pool's loss distributions under one dependence."""
    credit = market.credit
    names, times = len(credit), swap_schedule(market, maturity).pay.size
    uneven = np.ptp(credit.weights) > 0.0 or np.ptp(credit.recovery) > 0.0 or terms != AS_QUOTED
    each = max(model.seconds_per_name_and_time, 4e-6 if uneven else 1.2e-6)
    return 5e-4 + times * names * (1.0 + names / 1000) * each


def basket(market: Market, model: BasketModel, last: int) -> float:
    """Return the time for a basket that covers up to this default."""
    layers = (model.dof is not None) + (model.outer is not None) + (model.shock is not None)
    return (3e-4 + 2e-5 * len(market.credit) * min(last, 20) ** 0.5) * 6.0**layers


def note(market: Market, terms: Note) -> float:
    """Return the time for a note."""
    periods = terms.coupons(market).schedule.pay.size
    times = 100 + periods * (1 + 15 * terms.accrue * (1 + terms.floating))
    return 3e-4 + 1e-6 * times * (5 + len(market.credit))
