"""Sensitivities of any product, by repricing it in bumped markets.

A value is in currency, clean, and to the holder of the signed notional.
"""

import contextlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.market.conventions import credit_curves
from xl_pricer.market.curves import CreditCurves
from xl_pricer.market.data import Market, ZeroRates
from xl_pricer.market.dates import DAY, DAYS_A_YEAR, maturity_date
from xl_pricer.market.index import move_index, scale_to_index
from xl_pricer.market.tenor import Maturity, maturity_label, simple_years
from xl_pricer.numerics.arrays import Bools, Floats

T = TypeVar("T")
Valuer = Callable[[Market, Maturity], float]

SPREAD_BUMP = 1e-4
RATE_BUMP = 1e-4
RECOVERY_BUMP = 0.01
PARAMETER_BUMP = 0.01
# Where a bump is refused, these multiples of it are tried in turn and the change scaled back.
_FALLBACKS = (1.0, -1.0, 0.1, -0.1, 0.01, -0.01, 1e-3, -1e-3, 1e-4, -1e-4)


@dataclass(frozen=True, eq=False)
class NameRisk:
    """Each name's CS01, jump to default and hedge notional; all are 0 for a defaulted name."""

    names: tuple[str, ...]
    cs01: Floats
    jtd: Floats
    hedge: Floats


def shift_spreads(market: Market, shifts: Floats | float = SPREAD_BUMP) -> Market:
    """Return the market with the live names' spreads wider by `shifts`, of any shape that fits."""
    credit = market.credit
    spreads = credit.spreads + shifts * ~credit.defaulted[:, None]
    if (spreads < 0.0).any():
        raise InputError("credit", "has a spread too near 0 to be lowered", "give a wider one")
    return replace(market, credit=replace(credit, spreads=spreads))


@dataclass(frozen=True, eq=False)
class SpreadBump:
    """The move behind every CS01 of a trade to `maturity`.

    It is `size` on each spread or, if `relative`, the scaling that moves the index by that much.
    """

    market: Market
    maturity: Maturity
    relative: bool = False
    size: float = SPREAD_BUMP

    def moved(self, size: float) -> Market:
        """Return the market with all names moved, by this size in place of its own."""
        return self._wider if size == self.size else self._moved(size)

    def _moved(self, size: float) -> Market:
        if self.relative:
            return move_index(self.market, self.maturity, size)
        return shift_spreads(self.market, size)

    @cached_property
    def _wider(self) -> Market:
        return self._moved(self.size)

    @cached_property
    def steps(self) -> Floats:
        """What the move adds to each spread, shape (names, tenors)."""
        spreads = self.market.credit.spreads
        if not self.relative:
            return np.full(spreads.shape, self.size)

        def change(share: float) -> Floats:
            return (self.moved(share * self.size).credit.spreads - spreads) / share

        return _first_allowed(change, "cs01")

    @cached_property
    def by_name(self) -> tuple[Market, Floats]:
        """The market with every name moved, and the share of its step that each has taken.

        The share is 1 unless the name's curve cannot take the step, where it is that of the bump
        that `sensitivity` falls back on. Divide the name's change in value by it.
        """
        market, shares = self.market, np.ones(len(self.market.credit))
        with contextlib.suppress(InputError):
            credit_curves(self._wider, self.maturity)
            return self._wider, shares

        def allowed(name: int, share: float) -> float:
            own = (np.arange(shares.size) == name)[:, None]
            credit_curves(shift_spreads(market, share * own * self.steps), self.maturity)
            return share

        for name in np.flatnonzero(~market.credit.defaulted).tolist():
            shares[name] = _first_allowed(partial(allowed, name), "CS01")
        return shift_spreads(market, shares[:, None] * self.steps), shares

    def live_curves(self) -> CreditCurves:
        """Return the live names' curves in the market of `by_name`."""
        curves = credit_curves(self.by_name[0], self.maturity)
        return CreditCurves(curves.starts, curves.hazards[~self.market.credit.defaulted])


def bump_recovery(market: Market, size: float = RECOVERY_BUMP) -> Market:
    """Return the market with every live name's recovery higher by `size`, at the same spreads."""
    credit = market.credit
    recovery = credit.recovery + size * ~credit.defaulted
    if (((recovery < 0.0) | (recovery >= 1.0)) & ~credit.defaulted).any():
        raise InputError(
            "recovery", "is too near 0 or 100% to be moved", "give one further from both"
        )
    return replace(market, credit=replace(credit, recovery=recovery))


def bump_rates(market: Market, size: float = RATE_BUMP) -> Market:
    """Return the market with every zero rate higher by `size`."""
    rates = tuple(rate + size for rate in market.rates.rates)
    return replace(market, rates=replace(market.rates, rates=rates))


def mark_defaulted(market: Market, name: int) -> Market:
    """Return the market in which this name has defaulted too."""
    credit = market.credit
    marked: Bools = credit.defaulted | (np.arange(len(credit)) == name)
    spreads = np.where(marked[:, None], 0.0, credit.spreads)
    return replace(market, credit=replace(credit, spreads=spreads, defaulted=marked))


def next_day(market: Market, maturity: Maturity) -> tuple[Market, Maturity] | None:
    """Return the same quotes and the same trade a day later, or None if it has matured by then.

    The names' tenors may roll, but the index is the same series at the same quote.
    """
    if market.valuation_date is None:
        years = simple_years(maturity) - 1.0 / DAYS_A_YEAR
        return (market, years) if years > 0.0 else None
    end, day = maturity_date(market.valuation_date, maturity), market.valuation_date + DAY
    if end <= day:
        return None
    rates = market.rates
    kept = [i for i, p in enumerate(rates.pillars) if not isinstance(p, date) or p > day]
    if len(kept) < len(rates.pillars):
        levels = tuple(rates.rates[i] for i in kept) or rates.rates[-1:]
        rates = ZeroRates(levels, tuple(rates.pillars[i] for i in kept))
    index, today = market.index, market.valuation_date
    ends = [maturity_date(today, each) for each in index.maturities]
    past = sum(each <= day for each in ends)
    index = replace(index, quotes=index.quotes[past:], maturities=tuple(ends[past:]))
    credit = market.unscaled if market.unscaled and index.quotes else market.credit
    return scale_to_index(Market(credit, rates, day, index), end), end


def sensitivity(value_at: Callable[[float], float], pv: float, size: float, label: str) -> float:
    """Return value_at(size) - pv, where `value_at` takes the size of a bump.

    If it refuses that bump with an InputError, the opposite one or a smaller one is scaled to it.
    """
    return _first_allowed(lambda share: (value_at(share * size) - pv) / share, label)


def parameter_risk(
    value_at: Callable[[str, float], float], labels: Iterable[str], pv: float
) -> dict[str, float]:
    """Return a row for each of a model's parameters. `value_at` takes its label and its bump."""
    return {
        f"{label}_01": sensitivity(partial(value_at, label), pv, PARAMETER_BUMP, f"{label}_01")
        for label in labels
    }


def market_rows(
    value: Valuer, bump: SpreadBump, pv: float, *, matured: float = 0.0
) -> dict[str, float]:
    """Return cs01, gamma, recovery_01, rate_01 and theta. `matured` is the value at maturity."""
    market, maturity, values = bump.market, bump.maturity, {0.0: pv}

    def widened(size: float) -> float:
        if size not in values:
            values[size] = value(bump.moved(size), maturity)
        return values[size]

    def curvature(share: float) -> float:
        step = share * SPREAD_BUMP
        try:
            return (widened(-step) - 2.0 * pv + widened(step)) / share**2
        except InputError:
            return (pv - 2.0 * widened(step) + widened(2.0 * step)) / share**2

    def moved(move: Callable[[Market, float], Market], size: float, label: str) -> float:
        return sensitivity(lambda step: value(move(market, step), maturity), pv, size, label)

    later = next_day(market, maturity)
    return {
        "cs01": sensitivity(widened, pv, SPREAD_BUMP, "cs01"),
        "gamma": _first_allowed(curvature, "gamma"),
        "recovery_01": moved(bump_recovery, RECOVERY_BUMP, "recovery_01"),
        "rate_01": moved(bump_rates, RATE_BUMP, "rate_01"),
        "theta": (matured if later is None else value(*later)) - pv,
    }


def tenor_risk(value: Valuer, bump: SpreadBump) -> dict[str, float]:
    """Return the CS01 of each tenor alone, over all names. A flat spread's is the trade's own."""
    market, maturity = bump.market, bump.maturity
    pv, labels = value(market, maturity), map(maturity_label, market.credit.tenors or (maturity,))

    def widened(column: int, share: float) -> float:
        steps = bump.steps * (np.arange(bump.steps.shape[1]) == column)
        return value(shift_spreads(market, share * steps), maturity)

    return {
        label: sensitivity(partial(widened, column), pv, 1.0, f"the CS01 at {label}")
        for column, label in enumerate(labels)
    }


def worst_jump(market: Market, jumps: Floats) -> float:
    """Return the lowest of the live names' jumps to default: the worst for the holder."""
    return float(jumps[~market.credit.defaulted].min())


def _first_allowed(measure: Callable[[float], T], label: str) -> T:
    refusals = []
    for share in _FALLBACKS:
        try:
            return measure(share)
        except InputError as error:
            refusals.append(error)
    first = refusals[0]
    problem = f"has no value, as its bump is refused both ways ({first.argument} {first.problem})"
    raise InputError(label, problem, first.remedy)
