"""The products of a book: single names and indices, tranches, baskets and notes."""

import math
from dataclasses import replace
from typing import Self

import numpy as np

from xl_pricer.baskets.copulas.registry import COPULAS
from xl_pricer.baskets.risk import BasketTrade
from xl_pricer.book import time_estimates
from xl_pricer.book.products import Product, Swaps
from xl_pricer.errors import InputError
from xl_pricer.market.data import Credit, Market
from xl_pricer.market.dates import DAYS_A_YEAR
from xl_pricer.market.legs import Legs
from xl_pricer.market.tenor import Maturity
from xl_pricer.notes.risk import NoteTrade
from xl_pricer.numerics.arrays import Bools, Floats
from xl_pricer.risk.bumps import SpreadBump
from xl_pricer.risk.swap import LinearSwap
from xl_pricer.tranches.pricing import TranchePool, require_outstanding
from xl_pricer.tranches.risk import TrancheTrade, name_changes

# Sums of names' weights carry rounding; less of the pool than this is none of it.
_DUST = 1e-12


class LinearSwaps(Swaps[LinearSwap]):
    """Single-name swaps, or indices."""

    def values(self, market: Market, maturity: Maturity) -> Floats:
        """All positions have the same legs."""
        if market.credit.defaulted.all():
            raise InputError(
                "credit",
                f"marks {market.credit.names[0]} as Defaulted, and the trade has no other live "
                "name, so it has ended",
                "remove it",
            )
        legs = self.positions[0].legs(market, maturity)
        return np.concatenate([swap.values(legs) for swap in self.positions])

    def outstanding(self, credit: Credit) -> Floats:
        """Return the live names' weight."""
        return np.full(len(self.positions), credit.weights @ ~credit.defaulted)

    def default_payments(
        self, start: Market, credit: Credit, maturity: Maturity
    ) -> tuple[Floats, Bools]:
        """Each default pays its loss."""
        paid = self.each("notional") * (_lost(credit) - _lost(start.credit))
        return paid, self.outstanding(credit) > 0.0

    def estimated_seconds(self, market: Market, maturity: Maturity) -> float:
        """Nearly all of the time goes on the curves."""
        return time_estimates.curves(market)


class Tranches(Swaps[TrancheTrade]):
    """Tranches, which share their pool's loss distributions."""

    @property
    def _strikes(self) -> tuple[Floats, Floats]:
        contracts = [each.contract for each in self.positions]
        return np.array([c.attach for c in contracts]), np.array([c.detach for c in contracts])

    def _pool(self, market: Market, maturity: Maturity) -> TranchePool:
        pool = TranchePool.build(market, maturity, self.positions[0].terms)
        require_outstanding(pool, *self._strikes)
        return pool

    def values(self, market: Market, maturity: Maturity) -> Floats:
        """All strikes are priced in one pass."""
        pool = self._pool(market, maturity)
        return self._values(pool.legs(self.positions[0].model, *self._strikes))

    def _values(self, legs: Legs) -> Floats:
        upfronts = legs.protection.T - self.each("running") * legs.annuity.T
        return (self.each("notional") * upfronts).T / legs.settle_discount

    def jumps(self, bump: SpreadBump) -> Floats:
        """No bump is needed, so none can be refused."""
        return self._by_name(bump, bump.market)[:, 1]

    def name_gains(self, bump: SpreadBump) -> Floats:
        """All strikes share one pass."""
        return self._by_name(bump, bump.by_name[0])

    def _by_name(self, bump: SpreadBump, moved: Market) -> Floats:
        """In the large-pool limit the one name stands for all, and no one default matters."""
        market, maturity = bump.market, bump.maturity
        gains = np.zeros((len(self.positions), 2, len(market.credit)))
        if len(market.credit) > 1:
            pool, curves = self._pool(market, maturity), self._pool(moved, maturity).curves
            changes = name_changes(pool, self.positions[0].model, *self._strikes, curves)
            gains[:, :, ~market.credit.defaulted] = self._values(changes)
        elif moved is not market:
            gains[:, 0, 0] = self.values(moved, maturity) - self.values(market, maturity)
        return gains

    def outstanding(self, credit: Credit) -> Floats:
        """Losses write the structure down from below, and recoveries from above."""
        (attach, detach), lost = self._strikes, _lost(credit)
        top = lost + credit.weights @ ~credit.defaulted
        left = np.clip(detach, lost, top) - np.clip(attach, lost, top)
        return np.where(left > _DUST, left, 0.0) / (detach - attach)

    def default_payments(
        self, start: Market, credit: Credit, maturity: Maturity
    ) -> tuple[Floats, Bools]:
        """The losses between the strikes are paid."""
        attach, detach = self._strikes
        before, after = (np.clip(_lost(each), attach, detach) for each in (start.credit, credit))
        paid = self.each("notional") * (after - before) / (detach - attach)
        return paid, self.outstanding(credit) > 0.0

    def shifted(self, size: float) -> Self:
        """A model that has a correlation to bump takes the shift."""
        model = self.positions[0].model
        if "correlation" not in model.risk_labels:
            raise _no_correlation("this tranche's model")
        return self.with_model(model.bumped("correlation", size))

    def estimated_seconds(self, market: Market, maturity: Maturity) -> float:
        """Each dependence that the strikes need takes a pass over the pool."""
        first = self.positions[0]
        passes = len(first.model.groups(np.concatenate(self._strikes)))
        each = time_estimates.pool_pass(market, maturity, first.model, first.terms)
        return time_estimates.curves(market) + passes * each


class Baskets(Swaps[BasketTrade]):
    """K-th-to-default swaps."""

    def outstanding(self, credit: Credit) -> Floats:
        """Return the number of covered defaults still to come."""
        past, contracts = credit.defaulted.sum(), [each.contract for each in self.positions]
        return np.array([min(max(c.last - past, 0), c.covers) for c in contracts], dtype=float)

    def default_payments(
        self, start: Market, credit: Credit, maturity: Maturity
    ) -> tuple[Floats, Bools]:
        """Names that default together are in a random order, so each pays their mean loss."""
        left = self.outstanding(credit)
        covered = self.outstanding(start.credit) - left
        return self.each("notional") * covered * (1.0 - _recovered(start.credit, credit)), left > 0

    def shifted(self, size: float) -> Self:
        """The shift is added to `dependence`, if that is a correlation."""
        model = self.positions[0].model
        if COPULAS[model.copula].parameter != "correlation":
            raise _no_correlation(f"the {model.copula} copula")
        return self.with_model(replace(model, dependence=model.dependence + size))

    def estimated_seconds(self, market: Market, maturity: Maturity) -> float:
        """Each position is an integral of its own."""
        each = (time_estimates.basket(market, p.model, p.contract.last) for p in self.positions)
        return time_estimates.curves(market) + sum(each)


class Notes(Product[NoteTrade]):
    """Credit-linked notes of one issuer."""

    def values(self, market: Market, maturity: Maturity) -> Floats:
        """Return the values."""
        if self.issuer.defaulted[0]:
            raise InputError(
                "credit",
                f"marks the issuer {self.issuer.names[0]} as Defaulted, so the note has already "
                "been redeemed at recovery",
                "remove it",
            )
        return np.array([each.value(market, maturity) for each in self.positions])

    def cs01(self, bump: SpreadBump, values: Floats) -> Floats:
        """The issuer moves with the names."""
        return np.array([p.cs01(bump, pv) for p, pv in zip(self.positions, values, strict=True)])

    def by_name(self, bump: SpreadBump) -> Floats:
        """The issuer is the last name."""
        tables = (each.by_name(bump) for each in self.positions)
        return np.array([np.hstack([(r.cs01, r.jtd, r.hedge) for r in rows]) for rows in tables])

    def carry(self, market: Market, maturity: Maturity, days: int) -> Floats:
        """A floater earns the forward rates of this market."""
        years = days / DAYS_A_YEAR
        earned = [each.note.coupons(market).earned(each.coupon, years) for each in self.positions]
        return self.each("notional") * earned

    def default_payments(
        self, start: Market, credit: Credit, maturity: Maturity
    ) -> tuple[Floats, Bools]:
        """An end pays the recovery, the issuer's if it is among the defaults, and loses accrued."""
        failed = bool(self.issuer.defaulted[0])
        recovery = self.issuer.recovery[0] if failed else _recovered(start.credit, credit)
        live = np.array([each.note.k > credit.defaulted.sum() for each in self.positions])
        live, paid = live & (not failed), np.zeros(live.size)
        for i in np.flatnonzero(~live):
            held = self.positions[i]
            accrued = replace(held.note, maturity=maturity).coupons(start).accrued(held.coupon)
            paid[i] = held.notional * (recovery - accrued * (failed or not held.note.accrue))
        return paid, live

    def shifted(self, size: float) -> Self:
        """Names correlate by the square of the loading, which keeps its sign."""
        model = self.positions[0].model
        correlation = model.loading**2 + size
        if not 0.0 <= correlation <= 1.0:
            raise InputError(
                "the square of the note's loading", f"is {correlation:g}", "leave it from 0 to 1"
            )
        loading = math.copysign(math.sqrt(correlation), model.loading)
        return self.with_model(replace(model, loading=loading))

    @property
    def principal(self) -> Floats:
        """Par."""
        return self.each("notional")

    @property
    def issuer(self) -> Credit:
        """The one issuer."""
        return self.positions[0].note.issuer

    def with_issuer(self, issuer: Credit | None) -> Self:
        """Return the positions with other quotes for the issuer."""
        quotes = issuer or self.issuer
        return type(self)(tuple(each.with_issuer(quotes) for each in self.positions))

    def estimated_seconds(self, market: Market, maturity: Maturity) -> float:
        """Each position is an integral of its own."""
        each = (time_estimates.note(market, position.note) for position in self.positions)
        return time_estimates.curves(market) + sum(each)


def _lost(credit: Credit) -> float:
    return float(credit.weights @ ((1.0 - credit.recovery) * credit.defaulted))


def _recovered(before: Credit, after: Credit) -> float:
    """Return the mean recovery of the names that have defaulted in between, if any have."""
    new = after.defaulted & ~before.defaulted
    return float(after.recovery[new].mean()) if new.any() else 0.0


def _no_correlation(subject: str) -> InputError:
    return InputError(
        subject,
        "has no correlation to shift",
        "give the shift for other pools only, or compare two sets of parameters with BOOK_EXPLAIN",
    )
