"""Gaussian correlations implied by quotes: base correlations, and each tranche's own."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.market.legs import Legs
from xl_pricer.tranches.calibration.quotes.attainable import (
    SAME_STRIKE,
    out_of_reach,
    outside_range,
)
from xl_pricer.tranches.calibration.quotes.strips import Strip
from xl_pricer.tranches.calibration.quotes.time_estimates import pricing_seconds
from xl_pricer.tranches.models.base_correlation import BaseCorrelation
from xl_pricer.tranches.models.loadings import Loadings

# About how many prices one quote's correlations take.
_PRICES = 15
# What pricing a quote by itself adds to its share of its strip's time.
_CALL_SECONDS = 2e-4
# Correlations on which roots are bracketed, close together near 0 and 1 where prices turn fast.
_GRID = (0.5 - 0.5 * np.cos(np.linspace(0.0, math.pi, 17))).tolist()
# A quote within this of a price (1e-6 bp) equals it.
_EQUAL = 1e-10
# A root's miss, as a share of the change between its brackets: about the error in a correlation.
_SOLVED = 1e-12


@dataclass(frozen=True)
class Skew:
    """The base correlations of one day and maturity, NaN from the first that does not exist."""

    label: str
    detachments: tuple[float, ...]
    correlations: tuple[float, ...]


@dataclass(frozen=True)
class CompoundCorrelations:
    """The flat correlations that give a quote, ascending; with none, `note` says why."""

    roots: tuple[float, ...]
    note: str = ""


def implying_seconds(strips: Sequence[Strip]) -> float:
    """Estimate the seconds that implying correlations from every quote takes."""
    return _PRICES * (pricing_seconds(strips) + _CALL_SECONDS * sum(len(s.quotes) for s in strips))


def base_correlations(strip: Strip) -> BaseCorrelation:
    """Bootstrap the curve that reprices the strip, one detachment at a time.

    A detachment at or above the pool's largest loss has no point: losses below it are the whole
    pool's at any correlation, so its tranche's price follows from the tranches beneath.
    """
    inside = _inside(strip)
    if inside < len(strip.quotes):
        reasons = out_of_reach(strip)
        for quote, reason in zip(strip.quotes[inside:], reasons[inside:], strict=True):
            if reason:
                raise InputError(
                    "quotes",
                    f"has a {quote.label} row whose {reason.problem}",
                    f"{reason.remedy}, or leave it out",
                )
    _require_adjacent(strip)
    if inside == 0:
        raise InputError(
            "quotes",
            f"has only the {strip.quotes[0].label} tranche, which takes every loss at any "
            "correlation",
            f"give one that detaches below {strip.largest_loss:.4g}",
        )
    return BaseCorrelation(tuple(strip.detach[:inside].tolist()), tuple(_bootstrap(strip)))


def skew(strip: Strip) -> Skew:
    """Return as many of the base correlations as exist."""
    correlations = [math.nan] * _inside(strip)
    try:
        _require_adjacent(strip)
        for at, correlation in enumerate(_bootstrap(strip)):
            correlations[at] = correlation
    except InputError:
        pass
    return Skew(strip.label, tuple(strip.detach[: len(correlations)].tolist()), tuple(correlations))


def compound_correlations(strip: Strip) -> list[CompoundCorrelations]:
    """Return the flat correlations that give each quote."""
    grid = np.array([strip.values(strip.legs(Loadings.gaussian(rho))) for rho in _GRID])
    return [_compound(strip.one(at), grid[:, at].tolist()) for at in range(len(strip.quotes))]


def _inside(strip: Strip) -> int:
    """Return how many of the tranches detach below the pool's largest loss."""
    return int((strip.detach < strip.largest_loss - SAME_STRIKE).sum())


def _require_adjacent(strip: Strip) -> None:
    first = strip.quotes[0]
    if first.attach > strip.pool.lost + SAME_STRIKE:
        raise InputError(
            "quotes",
            f"is missing the strikes from 0 to {100 * first.attach:.10g}%",
            "base correlations are built up from the equity tranche, so add it",
        )
    for lower, upper in zip(strip.quotes, strip.quotes[1:], strict=False):
        if upper.attach < lower.detach - SAME_STRIKE:
            raise InputError(
                "quotes",
                f"has the tranches {lower.label} and {upper.label}, which overlap",
                "base correlations need each to attach where the last detached, so remove one",
            )
        if upper.attach > lower.detach + SAME_STRIKE and upper.detach < strip.largest_loss:
            raise InputError(
                "quotes",
                f"is missing the strikes in the gap between {lower.label} and {upper.label}",
                "base correlations need each tranche to attach where the last detached, so add "
                "the one between, or remove those above",
            )


def _bootstrap(strip: Strip) -> Iterator[float]:
    @cache
    def base_legs(strike: float, correlation: float) -> Legs:
        return strip.pool.base_legs(Loadings.gaussian(correlation), np.array([strike]))

    correlation = 0.0
    for at in range(_inside(strip)):
        correlation = _next_correlation(strip.one(at), correlation, base_legs)
        yield correlation


def _next_correlation(
    tranche: Strip, below: float, base_legs: Callable[[float, float], Legs]
) -> float:
    """Return the correlation at the detachment, given the one at the attachment."""
    quote = tranche.quotes[0]
    width = quote.detach - quote.attach
    outstanding = tranche.pool.outstanding(tranche.attach, tranche.detach)
    protection = annuity = 0.0
    if quote.attach > 0.0:
        lower = base_legs(quote.attach, below)
        protection, annuity = lower.protection[0], lower.annuity[0]

    def legs(correlation: float) -> Legs:
        upper = base_legs(quote.detach, correlation)
        return replace(
            upper,
            protection=(upper.protection - protection) / width,
            annuity=(upper.annuity - annuity) / width,
            outstanding=outstanding,
        )

    def miss(correlation: float) -> float:
        return float(legs(correlation).upfront(quote.running)[0]) - (quote.upfront or 0.0)

    ends = miss(0.0), miss(1.0)
    if ends[0] * ends[1] < 0.0:
        return _root(miss, 0.0, 1.0)
    if min(map(abs, ends)) <= _EQUAL:
        return 0.0 if abs(ends[0]) <= abs(ends[1]) else 1.0
    low, high = sorted(float(tranche.values(legs(rho))[0]) for rho in (0.0, 1.0))
    low = max(low, 0.0) if quote.upfront is None else low
    given = ", given the tranches below it," if quote.attach > 0.0 else ""
    reason = outside_range(tranche, quote, low, high)
    raise InputError(
        "quotes",
        f"has a {quote.label} row with no base correlation, since{given} {reason.problem}",
        reason.remedy,
    )


def _compound(tranche: Strip, grid: list[float]) -> CompoundCorrelations:
    quote = tranche.quotes[0]

    def value(correlation: float) -> float:
        return float(tranche.values(tranche.legs(Loadings.gaussian(correlation)))[0])

    if max(grid) - min(grid) <= _EQUAL and abs(grid[0] - quote.quoted) <= _EQUAL:
        return CompoundCorrelations((), "Any correlation gives this quote.")
    points = list(zip(_GRID, grid, strict=True))
    peak = int(np.argmax(grid))
    is_middle = quote.attach > tranche.pool.lost and quote.detach < tranche.largest_loss
    if is_middle and not min(grid) < quote.quoted < grid[peak] - _EQUAL:
        around = _GRID[max(peak - 1, 0)], _GRID[min(peak + 1, len(_GRID) - 1)]
        points = sorted([*points, _highest(value, *around)])
    gaps = [(rho, price - quote.quoted) for rho, price in points]
    roots = [
        _root(lambda rho: value(rho) - quote.quoted, low, high)
        for (low, before), (high, after) in zip(gaps, gaps[1:], strict=False)
        if before * after < 0.0 and min(abs(before), abs(after)) > _EQUAL * abs(quote.quoted)
    ]
    touches = [rho for rho, gap in gaps if abs(gap) <= _EQUAL * abs(quote.quoted)]
    roots = sorted(roots + touches)
    if not roots:
        prices = [price for _, price in points]
        reason = outside_range(tranche, quote, min(prices), max(prices))
        return CompoundCorrelations((), f"None: {reason}.")
    others = ", ".join(f"{root:.6f}" for root in roots[2:])
    return CompoundCorrelations(tuple(roots), f"Also {others}." if others else "")


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Return the first point found whose miss is a negligible share of the whole change."""
    from scipy.optimize import brentq

    known = cache(function)
    solved = _SOLVED * abs(known(high) - known(low))

    def miss(x: float) -> float:
        return known(x) if abs(known(x)) > solved else 0.0

    return float(brentq(miss, low, high, xtol=1e-14, maxiter=100, disp=False))


def _highest(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    from scipy.optimize import minimize_scalar

    best = minimize_scalar(
        lambda x: -function(x), bounds=(low, high), method="bounded", options={"xatol": 1e-8}
    )
    return float(best.x), -float(best.fun)
