"""Wu's (2011) simulation of a basket credit-linked note, with equation 18's cash flows."""

import math
from dataclasses import dataclass

import numpy as np

from xl_pricer.errors import InputError, option
from xl_pricer.market.data import Credit, Market
from xl_pricer.notes.contract import Note, NoteCurves, stack_curves
from xl_pricer.notes.model import NoteModel
from xl_pricer.numerics.arrays import Floats, Ints
from xl_pricer.simulation.elliptical import Elliptical
from xl_pricer.simulation.matrix import check_correlations, square_root
from xl_pricer.simulation.paths import Paths
from xl_pricer.simulation.payoffs import Timeline, note_payoffs
from xl_pricer.simulation.sampling import Batches, Ratio, Sampling


@dataclass(frozen=True)
class NoteEstimate:
    """A simulated par coupon, and the shares of the `paths` that the basket and the issuer end."""

    coupon: float
    std_error: float
    basket_probability: float
    issuer_probability: float
    paths: int


def simulate_note(
    market: Market, note: Note, model: NoteModel | Floats, sampling: Sampling
) -> NoteEstimate:
    """Return the estimate under Wu's model, or under a correlation matrix.

    A matrix has a row for every name, and then one for the issuer unless that is independent.
    """
    terms = NoteCurves.build(market, note)
    schedule, parties = terms.schedule, terms.recovery.size
    curves = stack_curves(terms.names, terms.issuer)
    copula = _wu(model, parties) if isinstance(model, NoteModel) else _full(model, market.credit)
    line = Timeline.build(schedule, terms.discount, 0.0, schedule.accrued)
    repayment = float(terms.discount.discount(schedule.pay[-1:])[0])

    def block(batches: Batches) -> tuple[Ratio, Floats]:
        legs, ended, paths = Ratio(), np.zeros(2), None
        for stream, size in batches:
            if paths is None or paths.size != size:
                paths = Paths(curves, terms.recovery, terms.k, size)
            copula.draw(stream, paths.levels)
            paths.find_defaults(stream, line)
            ended_by = np.empty(size, np.int64)
            ended += note_payoffs(*paths.defaults, line.annuity, repayment, paths.legs, ended_by)
            if terms.accrue or terms.forwards is not None:
                _add_coupons(terms, paths, ended_by)
            legs.add(paths.legs[0], paths.legs[1])
        return legs, ended

    legs, ended = Ratio(), np.zeros(2)
    for block_legs, block_ended in sampling.run(block, parties):
        legs.join(block_legs)
        ended += block_ended
    if not legs.bottom > 0.0:
        raise InputError(
            option("paths"),
            f"is {sampling.paths:,}, and too few of them reach the note's first coupon for any "
            "coupon to bring it to par",
            "raise it, or lower the spreads",
        )
    risky = curves.cumulative_hazard(np.array([schedule.maturity]))[:, 0] > 0.0
    can_end = risky[-1] or risky[:-1].sum() >= terms.k
    coupon, error = legs.estimate(1.0 - float(terms.recovery.min()) if can_end else 0.0)
    by_basket, by_issuer = (ended / sampling.paths).tolist()
    return NoteEstimate(coupon, error, by_basket, by_issuer, sampling.paths)


def _add_coupons(terms: NoteCurves, paths: Paths, ended_by: Ints) -> None:
    """Add to each path's legs its forward rates, and what accrues to the basket's default."""
    schedule, coupons = terms.schedule, terms.coupons
    times = np.where(ended_by < 0, np.inf, paths.times[ended_by, np.arange(paths.size)])
    periods, forwards = schedule.observe.searchsorted(times), coupons.rates(0.0)
    amounts = forwards * schedule.accrual * terms.discount.discount(schedule.pay)
    paths.legs[0] -= np.cumsum(np.append(-coupons.accrued(0.0), amounts))[periods]
    if terms.accrue:
        hit = (periods < forwards.size) & (ended_by < terms.recovery.size - 1)
        times, periods = times[hit], periods[hit]
        accrued = coupons.pace[periods] * (times - schedule.origin[periods])
        accrued *= terms.discount.discount(times)
        paths.legs[0, hit] -= forwards[periods] * accrued
        paths.legs[1, hit] += accrued


def _wu(model: NoteModel, parties: int) -> Elliptical:
    """Return equation 15 on the factors Y and Z, the last party being Z itself."""
    shares = [math.sqrt(model.alpha), math.sqrt(1.0 - model.alpha)]
    mixing = np.tile(model.loading * np.array(shares), (parties, 1))
    noise = np.full(parties, math.sqrt(1.0 - model.loading**2))
    mixing[-1], noise[-1] = (0.0, 1.0), 0.0
    return Elliptical(mixing, noise)


def _full(matrix: Floats, credit: Credit) -> Elliptical:
    names = len(credit)
    if matrix.shape not in ((names, names), (names + 1, names + 1)):
        raise InputError(
            "loading",
            f"is {matrix.shape[0]} by {matrix.shape[1]} cells, but credit has {names} names",
            f"give one loading, a {names} by {names} correlation matrix, or one with a last row "
            "and column for the issuer",
        )
    check_correlations(matrix, "loading")
    whole = np.eye(names + 1)
    whole[: len(matrix), : len(matrix)] = matrix
    live = np.append(~credit.defaulted, True)
    return Elliptical(square_root(whole[np.ix_(live, live)]), np.zeros(live.sum()))
