"""Quotes grouped by the pool that prices them, and the errors that a fit minimises."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.market.conventions import swap_schedule
from xl_pricer.market.curves import CreditCurves
from xl_pricer.market.data import Market
from xl_pricer.market.index import scale_to_index
from xl_pricer.market.legs import Legs
from xl_pricer.market.tenor import Maturity, Tenor, maturity_label
from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.quotes.quote import LEAST_PREMIUM, Quote
from xl_pricer.tranches.model import TrancheModel
from xl_pricer.tranches.periods import with_index_curve
from xl_pricer.tranches.pool_terms import AS_QUOTED, PoolTerms
from xl_pricer.tranches.pricing import TranchePool, require_outstanding

# An equity upfront's error is relative to the upfront, but to at least this.
_LEAST_UPFRONT = 0.01
# A spread quoted as 0 has its error taken relative to 0.01 bp.
_LEAST_SPREAD = 1e-6


@dataclass(frozen=True, eq=False)
class QuoteSet:
    """Quotes, and what prices the rows that have no maturity or index of their own.

    The names of `market` are not yet scaled to its index, whose quote a row's own replaces.
    """

    quotes: tuple[Quote, ...]
    market: Market
    maturity: Maturity

    def strips(self, terms: PoolTerms = AS_QUOTED, one_curve: bool = False) -> list["Strip"]:
        """Return one strip for each day, maturity and index, in an order that ignores the rows'.

        With `one_curve` or an index coupon, a day's index levels at different maturities are one
        term structure. Otherwise each maturity's pool is scaled to its own level alone.
        Terms that hold an index's curve were fitted on one, and complete a single level with it.
        """
        one_curve = one_curve or any(period.index for period in terms.periods)
        groups: dict[tuple[datetime.date | None, Maturity, float | None], list[int]] = {}
        for row, quote in enumerate(self.quotes):
            groups.setdefault((quote.date, self._term(quote), quote.index), []).append(row)
        keys = sorted(groups, key=lambda key: tuple(map(str, key)))
        days: dict[datetime.date | None, list[Quote]] = {}
        for key in keys:
            days.setdefault(key[0], []).append(self.quotes[groups[key][0]])
        return [self._strip(groups[key], days[key[0]], terms, one_curve) for key in keys]

    def require_one_day(self, what_belongs: str) -> None:
        """Refuse quotes of several days, since `what_belongs` to one."""
        if len(days := self.days()) > 1:
            raise InputError(
                "quotes",
                f"holds {len(days)} days ({days[0][0]}, {days[1][0]})",
                f"{what_belongs} to one, so give only its rows",
            )

    def days(self) -> list[tuple[datetime.date | None, "QuoteSet"]]:
        """Return each day's quotes, the earliest first."""
        days: dict[datetime.date | None, list[Quote]] = {}
        for quote in self.quotes:
            days.setdefault(quote.date, []).append(quote)
        order = sorted(days, key=lambda day: day or datetime.date.min)
        return [(day, replace(self, quotes=tuple(days[day]))) for day in order]

    def _term(self, quote: Quote) -> Maturity:
        term = self.maturity if quote.maturity is None else quote.maturity
        simple = self.market.valuation_date is None
        return term.months / 12 if isinstance(term, Tenor) and simple else term

    def _strip(
        self, rows: list[int], day: list[Quote], terms: PoolTerms, one_curve: bool
    ) -> "Strip":
        """Return the strip of these rows. `day` has a quote from each of that day's strips."""
        rows.sort(key=lambda row: (self.quotes[row].detach, self.quotes[row].attach))
        first = self.quotes[rows[0]]
        term = self._term(first)
        label = (
            maturity_label(term) if first.date is None else f"{first.date} {maturity_label(term)}"
        )
        market = with_index_curve(self._quoted(first, day, one_curve), term, terms.periods)
        market = scale_to_index(market, term)
        pool, quotes = TranchePool.build(market, term, terms), (self.quotes[row] for row in rows)
        strip = Strip(label, tuple(quotes), tuple(rows), pool, market, terms)
        require_outstanding(pool, strip.attach, strip.detach)
        return strip

    def _quoted(self, quote: Quote, day: list[Quote], one_curve: bool) -> Market:
        """Return the market of a row, with its index's quotes."""
        market, credit, index = self.market, self.market.credit, self.market.index
        if isinstance(quote.maturity, datetime.date) and quote.date is not None:
            market = replace(market, valuation_date=quote.date)
        if quote.index is None:
            return market
        joined = index.coupon is not None or (one_curve and len(day) > 1)
        if not (joined or index.maturities or credit.tenors or np.ptp(credit.spreads)):
            flat = replace(credit, spreads=np.full((len(credit), 1), quote.index))
            return replace(market, credit=flat, index=replace(index, quotes=()))
        index = replace(index, quotes=(quote.index,), as_upfronts=quote.index_is_upfront)
        levels = {
            self._term(each): each.index
            for each in day
            if each.index is not None and each.index_is_upfront == quote.index_is_upfront
        }
        if joined and not index.maturities and 1 < len(levels) == len(day):
            ends = sorted(levels, key=lambda end: swap_schedule(market, end).maturity)
            index = replace(
                index, quotes=tuple(map(levels.__getitem__, ends)), maturities=tuple(ends)
            )
        return replace(market, index=index)


@dataclass(frozen=True, eq=False)
class Strip:
    """The quotes of one day and maturity, by detachment; `rows` are their places in the table.

    `pool` holds the names of `market`, on the terms that are `assumed`.
    """

    label: str
    quotes: tuple[Quote, ...]
    rows: tuple[int, ...]
    pool: TranchePool
    market: Market
    assumed: PoolTerms

    @cached_property
    def attach(self) -> Floats:
        """Each quote's attachment."""
        return np.array([quote.attach for quote in self.quotes], dtype=float)

    @cached_property
    def detach(self) -> Floats:
        """Each quote's detachment."""
        return np.array([quote.detach for quote in self.quotes], dtype=float)

    @cached_property
    def weights(self) -> Floats:
        """Each quote's weight in the objective."""
        return np.array([quote.weight for quote in self.quotes], dtype=float)

    @cached_property
    def error_terms(self) -> Floats:
        """Rows c, u, s and b, such that with legs P and A an error is (P - c A - u) / (s A + b).

        That is the relative error of a spread or of an equity upfront. For another upfront it is
        that of the par spread, the market's being c + u / A, unless no annuity makes that positive.
        """
        weights = self.pool.weights
        paid = weights.settle_discount * self.pool.outstanding(self.attach, self.detach)
        longest = weights.riskless_annuity / weights.settle_discount
        columns = []
        for quote, unit in zip(self.quotes, paid.tolist(), strict=True):
            upfront = unit * (quote.upfront or 0.0)
            if quote.upfront is None:
                scale = quote.running or _LEAST_SPREAD, 0.0
            elif quote.attach == 0.0 or quote.running * longest + quote.upfront <= 0.0:
                scale = 0.0, max(abs(upfront), unit * _LEAST_UPFRONT)
            else:
                scale = quote.running, upfront
            columns.append((quote.running, upfront, *scale))
        return np.array(columns).T

    def with_recovery(self, stressed_recovery: float | None) -> "Strip":
        """Return the strip at another stressed recovery."""
        if stressed_recovery == self.pool.pool.stressed_recovery:
            return self
        changes: dict[str, Any] = {"stressed_recovery": stressed_recovery, "krekel": False}
        pool = replace(self.pool, pool=replace(self.pool.pool, **changes))
        return replace(self, pool=pool, assumed=replace(self.assumed, **changes))

    def with_basis(self, index_basis: float | None) -> "Strip":
        """Return the strip at another index basis, sampled at the same times."""
        if index_basis == self.assumed.index_basis:
            return self
        pool = self.pool
        factor = (1.0 + (index_basis or 0.0)) / (1.0 + (self.assumed.index_basis or 0.0))
        curves = CreditCurves(pool.curves.starts, factor * pool.curves.hazards)
        names = replace(pool.pool, probabilities=curves.default_probability(pool.weights.times))
        assumed = replace(self.assumed, index_basis=index_basis)
        return replace(self, pool=replace(pool, pool=names, curves=curves), assumed=assumed)

    def on(self, terms: PoolTerms) -> "Strip":
        """Return the strip at the stressed recovery and index basis of these terms."""
        return self.with_recovery(terms.stressed_recovery).with_basis(terms.index_basis)

    def rebuilt(self, maturity: Maturity, terms: PoolTerms) -> "Strip":
        """Return the same quotes and names, on a pool built afresh."""
        return replace(self, pool=TranchePool.build(self.market, maturity, terms), assumed=terms)

    def one(self, at: int) -> "Strip":
        """Return the strip of one of the quotes."""
        return replace(self, quotes=self.quotes[at : at + 1], rows=self.rows[at : at + 1])

    def requoted(self, model: TrancheModel) -> "Strip":
        """Return the strip as a model would quote it."""
        quotes = (
            replace(quote, running=value)
            if quote.upfront is None
            else replace(quote, upfront=value)
            for quote, value in zip(
                self.quotes, self.values(self.legs(model)).tolist(), strict=True
            )
        )
        return replace(self, quotes=tuple(quotes))

    def reweighted(self, factors: Floats) -> "Strip":
        """Return the strip with its weights multiplied, less the quotes that then have none."""
        weights = (self.weights * factors).tolist()
        kept = [i for i, weight in enumerate(weights) if weight > 0.0]
        quotes = tuple(replace(self.quotes[i], weight=weights[i]) for i in kept)
        return replace(self, quotes=quotes, rows=tuple(self.rows[i] for i in kept))

    @property
    def largest_loss(self) -> float:
        """The loss, past ones included, if every name defaults."""
        return self.pool.lost + self.pool.pool.largest_loss

    @property
    def expected_loss(self) -> Floats:
        """The pool's expected future loss by each of its times."""
        return self.pool.pool.expected_loss

    def legs(self, model: TrancheModel) -> Legs:
        """Return the legs of the quoted tranches."""
        return self.pool.legs(model, self.attach, self.detach)

    def values(self, legs: Legs) -> Floats:
        """Return each quote as these legs give it: an upfront or a spread."""
        spreads = legs.protection / np.maximum(legs.annuity, LEAST_PREMIUM)
        is_spread = [quote.upfront is None for quote in self.quotes]
        return np.where(is_spread, spreads, legs.upfront(self.error_terms[0]))

    def errors(self, legs: Legs) -> Floats:
        """Return each quote's relative error."""
        running, upfront, slope, base = self.error_terms
        value = legs.protection - running * legs.annuity - upfront
        return value / np.maximum(slope * legs.annuity + base, LEAST_PREMIUM)


def weighted(strips: Sequence[Strip]) -> tuple[list[Strip], float]:
    """Return the quotes that have weight, scaled so that the largest is 1, and that largest."""
    top = max(float(strip.weights.max()) for strip in strips)
    if top == 0.0:
        raise InputError(
            "quotes", f"has only zero weights for {strips[0].label}", "give one a weight"
        )
    if top == 1.0 and all(strip.weights.all() for strip in strips):
        return list(strips), top
    scaled = [strip.reweighted(np.full(len(strip.quotes), 1.0 / top)) for strip in strips]
    return [strip for strip in scaled if strip.quotes], top
