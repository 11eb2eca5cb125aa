"""A basket credit-linked note's value, by integration (Wu's equation 18).

With F(t) the probability that the note has ended, D the discount factor, f the forward rate and
R any fixed recovery, the recoveries are worth

    R (D(T) F(T) + int f D F dt) + int D sum_j (R_j - R) g_j dt

where g_j is the density of party j ending the note. R is the first name's, so equal recoveries
need no densities. A coupon a(t) that accrues to the basket's default adds int D a sum_j g_j dt
over the names. The integrals are taken in u = t^(1/4), which smooths the powers of t near 0.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from xl_pricer.errors import InputError, option
from xl_pricer.market.curves import CreditCurves
from xl_pricer.market.data import Market
from xl_pricer.notes.contract import Note, NoteCurves, stack_curves
from xl_pricer.notes.integration.factor_integral import NEGLIGIBLE, factor_integrals
from xl_pricer.notes.integration.factor_panel import (
    ENDED,
    FLOW,
    SURVIVED,
    legendre_tail,
    panel_table,
)
from xl_pricer.notes.model import NoteModel
from xl_pricer.numerics.arrays import Floats

# The size that a panel's last Legendre terms may have, relative to the whole. The error is about
# that much on a panel with a kink, and about its square on a smooth one.
TOLERANCE = 2e-8
# Lobatto's nodes include a panel's ends, so a kink cannot hide between the last node and an end.
_TIME_NODES = 15
# F itself must be resolved to this share of the tolerance, so that no burst of defaults is missed.
_SHAPE_WEIGHT = 1e-4
# A jump in a density needs some 25 halvings; a name can cause one between any two knots.
_MOST_HALVINGS = 50
_MOST_TIME_PANELS = 20_000
# Panels integrated in one call, which bounds the memory of by-name results.
_BATCH = 64
# A loading of 0 is this, so that a threshold divided by it stays finite.
_LEAST_LOADING = 1e-30
# By-name changes can far exceed F(T), so their errors are measured against at least this.
_LEAST_RISK_SCALE = 1e-4


@dataclass(frozen=True)
class NoteLegs:
    """Present values for each unit of par.

    `annuity` is the coupons at a rate of 1, the current one in full, of which `accrued` years
    are the seller's. `shortfall` is 1 less the repayment and the recoveries, which is kept in
    place of their sum so that a tiny coupon stays accurate. The note ends early with
    `end_probability`. `floating` is a floater's forward rates, with `floating_accrued` in it.
    """

    annuity: float
    shortfall: float
    accrued: float
    end_probability: float
    floating: float = 0.0
    floating_accrued: float = 0.0

    def value(self, coupon: float) -> float:
        """Return the value with accrued coupon."""
        return coupon * self.annuity + self.floating + (1.0 - self.shortfall)

    def accrued_coupon(self, coupon: float) -> float:
        """Return the part of that value which is the seller's."""
        return coupon * self.accrued + self.floating_accrued

    def price(self, coupon: float) -> float:
        """Return the clean price."""
        return self.value(coupon) - self.accrued_coupon(coupon)

    def par_coupon(self) -> float:
        """Return the coupon, or a floater's margin, at which the clean price is par."""
        if self.annuity - self.accrued <= NEGLIGIBLE:
            paid = ", given the accrued that the buyer pays" if self.accrued else ""
            raise InputError(
                "the note",
                "is too unlikely to reach its first coupon for any coupon to bring it to "
                f"par{paid}",
                f"lower the spreads, raise k or {option('frequency')}, or use BCLN_PRICE",
            )
        lacking = self.shortfall - (self.floating - self.floating_accrued)
        return lacking / (self.annuity - self.accrued)


@cache
def _rules() -> tuple[Floats, Floats, Floats]:
    """Return the factor's rule; Lobatto's nodes on [0, 1]; their weights over `legendre_tail`."""
    legendre = np.polynomial.legendre.Legendre.basis(_TIME_NODES - 1)
    nodes = np.concatenate(([-1.0], np.sort(legendre.deriv().roots().real), [1.0]))
    weights = 1.0 / (_TIME_NODES * (_TIME_NODES - 1) * legendre(nodes) ** 2)
    nodes = 0.5 * (nodes + 1.0)
    return panel_table(), nodes, np.vstack((weights, legendre_tail(nodes)))


class _Integral:
    """The integrals of one note. With `bumped` names they hold each name's changes as well.

    The names see Y and Z only through W = sqrt(alpha) Y + sqrt(1 - alpha) Z, which is turned
    over for a negative loading.
    """

    def __init__(
        self, note: NoteCurves, model: NoteModel, tolerance: float, bumped: CreditCurves | None
    ) -> None:
        self.note, self.tolerance = note, tolerance
        recovery = note.recovery
        if bumped is None:
            self.curves = stack_curves(note.names, note.issuer)
        else:
            self.curves = stack_curves(note.names, note.issuer, bumped)
            recovery = np.concatenate((recovery, recovery[:-1]))
        self.excess = (self.curves.hazards * (recovery - recovery[0])[:, None]).T
        is_name = np.arange(recovery.size) != note.recovery.size - 1
        self.name_hazards = (self.curves.hazards * is_name[:, None]).T
        issuer = math.copysign(max(math.sqrt(1.0 - model.alpha), _LEAST_LOADING), model.loading)
        self.loadings = np.array([max(abs(model.loading), _LEAST_LOADING), issuer])
        self.slopes = self.loadings / (model.name_noise, model.issuer_noise)

    def at(self, times: Floats, scale: float, rates: Floats | None = None) -> Floats:
        """Return `factor_integrals` at these times."""
        cumulative = np.ascontiguousarray(self.curves.cumulative_hazard(times).T)
        result = factor_integrals(
            cumulative,
            np.zeros(cumulative.shape) if rates is None else np.ascontiguousarray(rates),
            self.note.recovery.size - 1,
            self.note.k,
            self.loadings,
            self.slopes,
            self.tolerance,
            scale,
            _rules()[0],
        )
        if math.isnan(result[:, ENDED].sum()):
            raise _unconverged()
        return result

    def over_time(self, scale: float, coupons: Floats | None = None) -> Floats:
        """Return int D (R f F + sum_j (R_j - R) g_j) dt, and then its changes, if any.

        Given each period's rate, return instead what those `coupons` accrue to a basket default.
        """
        discount, end = self.note.discount, self.note.schedule.maturity
        knots = {*self.curves.starts.tolist(), *discount.starts.tolist()}
        if coupons is not None:
            knots.update(self.note.schedule.observe.tolist())
        elif not (self.excess.any() or discount.forwards.any()):
            return np.zeros(1)
        edges = np.array([*sorted(knot for knot in knots if knot < end), end])
        limit = self.tolerance * scale * discount.discount(edges).max()
        edges = np.sqrt(np.sqrt(edges))
        left, width = edges[:-1], edges[1:] - edges[:-1]
        result = np.zeros(1)
        for _ in range(_MOST_HALVINGS):
            rough = np.empty(left.size, dtype=bool)
            for first in range(0, left.size, _BATCH):
                batch = slice(first, first + _BATCH)
                values, errors = self._panels(left[batch], width[batch], scale, coupons)
                rough[batch] = errors > limit
                result = result + values[~rough[batch]].sum(axis=0)
            if not rough.any():
                return result
            left, width = left[rough], 0.5 * width[rough]
            left, width = np.concatenate((left, left + width)), np.concatenate((width, width))
            if left.size > _MOST_TIME_PANELS:
                break
        raise _unconverged()

    def _panels(
        self, left: Floats, width: Floats, scale: float, coupons: Floats | None
    ) -> tuple[Floats, Floats]:
        """Return each panel's share of `over_time`, and a bound on its error."""
        discount, (_, nodes, rule) = self.note.discount, _rules()
        u = left[:, None] + width[:, None] * nodes
        times, middle = u**4, (left + 0.5 * width) ** 4
        segment = self.curves.starts.searchsorted(middle, "right") - 1
        if coupons is None:
            forward = discount.forwards[discount.starts.searchsorted(middle, "right") - 1]
            carry = (self.note.recovery[0] * forward)[:, None] * times
            hazards, paid = self.excess[segment], times
        else:
            schedule = self.note.schedule
            period = schedule.observe[:-1].searchsorted(middle)[:, None]
            accrued = (coupons * self.note.coupons.pace)[period] * (times - schedule.origin[period])
            carry, hazards, paid = (
                np.zeros(times.shape),
                self.name_hazards[segment],
                times * accrued,
            )
        rates = (paid[:, :, None] * hazards[:, None, :]).reshape(times.size, -1)
        found = self.at(times.ravel(), scale, rates).reshape(*times.shape, -1)
        ended, flow = found[:, :, ENDED::2], found[:, :, FLOW::2]
        weight = discount.discount(times.ravel()).reshape(times.shape) * (4.0 * width[:, None])
        weight /= np.where(u > 0.0, u, 1.0)
        sums = rule @ (weight[:, :, None] * (carry[:, :, None] * ended + flow))
        shape = _SHAPE_WEIGHT * width * np.abs(ended[:, :, 0] @ rule[1:].T).sum(axis=1)
        return sums[:, 0], np.abs(sums[:, 1:]).sum(axis=1).max(axis=1) + shape


def _unconverged() -> InputError:
    return InputError(
        "the note's integral",
        "does not converge at these inputs",
        "move loading away from -1 and 1, or use BCLN_SIMULATE",
    )


def _integrate(integral: _Integral, scale: float) -> tuple[Floats, Floats, Floats]:
    """Return the discount factors of the coupons, the integrals, and the loss of principal.

    The integrals are at maturity and then at each coupon. The loss is followed by any changes.
    """
    note, schedule = integral.note, integral.note.schedule
    times = np.concatenate(([schedule.maturity], schedule.observe))
    found = integral.at(times, scale)
    factors = note.discount.discount(np.concatenate((times[:1], schedule.pay)))
    lost = (factors[-1] - note.recovery[0] * factors[0]) * found[0, ENDED::2]
    lost -= integral.over_time(max(scale, found[0, ENDED], NEGLIGIBLE))
    return factors[1:], found, lost


def note_legs(note: NoteCurves, model: NoteModel, tolerance: float = TOLERANCE) -> NoteLegs:
    """Return the legs of a note on these curves."""
    integral = _Integral(note, model, tolerance, None)
    factors, found, lost = _integrate(integral, 0.0)
    schedule, ended = note.schedule, float(found[0, ENDED])

    def coupons(rates: Floats) -> float:
        paid = float((rates * schedule.accrual * factors) @ found[1:, SURVIVED])
        if note.accrue and ended > NEGLIGIBLE:
            paid += float(integral.over_time(ended, rates)[0])
        return paid

    shortfall = 1.0 - factors[-1] + (lost[0] if ended > NEGLIGIBLE else 0.0)
    return NoteLegs(
        coupons(np.ones(factors.size)),
        float(shortfall),
        schedule.accrued,
        ended,
        0.0 if note.forwards is None else coupons(note.forwards),
        note.coupons.accrued(0.0),
    )


def price_note(market: Market, note: Note, model: NoteModel) -> NoteLegs:
    """Return the legs of a note in this market."""
    return note_legs(NoteCurves.build(market, note), model)


def name_changes(
    note: NoteCurves, model: NoteModel, legs: NoteLegs, coupon: float, bumped: CreditCurves
) -> tuple[Floats, Floats]:
    """Return the change in the value of `legs` as each name takes its `bumped` curve, or defaults.

    The changes are those of full repricings, and all of them cost about three.
    """
    scale = max(legs.end_probability, _LEAST_RISK_SCALE)
    integral, rates = _Integral(note, model, TOLERANCE, bumped), note.coupons.rates(coupon)
    factors, found, lost = _integrate(integral, scale)
    changes = -(rates * note.schedule.accrual * factors) @ found[1:, ENDED::2] - lost
    if note.accrue:
        changes += integral.over_time(scale, rates)
    bumps, jumps = changes[1:].reshape(-1, 2).T
    if note.k == 1:
        jumps = note.recovery[:-1] + note.accrue * legs.accrued_coupon(coupon) - legs.value(coupon)
    return bumps, jumps
