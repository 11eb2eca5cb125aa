"""Estimates of one valuation's work, in seconds of one core, made without reading the clock.

They are good to a factor of about three: enough to tell seconds from minutes.
"""

import numpy as np

from xl_pricer.baskets.model import BasketModel
from xl_pricer.market.conventions import swap_schedule
from xl_pricer.market.data import Market
from xl_pricer.market.tenor import Maturity
from xl_pricer.notes.contract import Note
from xl_pricer.tranches.pool_terms import AS_QUOTED, PoolTerms


def curves(market: Market) -> float:
    """Return the work of building the names' curves."""
    names, tenors = market.credit.spreads.shape
    return 1e-4 + tenors * (5e-5 + 1e-6 * names) * (market.valuation_date is not None)


def pool_pass(market: Market, maturity: Maturity, terms: PoolTerms) -> float:
    """Return the work of a pool's loss distributions under one dependence."""
    credit = market.credit
    names, times = len(credit), swap_schedule(market, maturity).pay.size
    uneven = np.ptp(credit.weights) > 0.0 or np.ptp(credit.recovery) > 0.0 or terms != AS_QUOTED
    # An implied model, which has periods, solves for every name's level at every time.
    each = 3e-5 if terms.periods else 4e-6 if uneven else 1.2e-6
    return 5e-4 + times * names * (1.0 + names / 1000) * each


def basket(market: Market, model: BasketModel, last: int) -> float:
    """Return the work of a basket that covers up to this default."""
    layers = (model.dof is not None) + (model.outer is not None) + (model.shock is not None)
    return (3e-4 + 2e-5 * len(market.credit) * min(last, 20) ** 0.5) * 6.0**layers


def note(market: Market, terms: Note) -> float:
    """Return the work of a note."""
    periods = terms.coupons(market).schedule.pay.size
    times = 100 + periods * (1 + 15 * terms.accrue * (1 + terms.floating))
    return 3e-4 + 1e-6 * times * (5 + len(market.credit))
