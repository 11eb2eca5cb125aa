"""The par spreads of thin slices, which show what a model does between the quoted strikes."""

import contextlib

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.bounds.tranches import upfront_bounds
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet, Strip
from xl_pricer.tranches.model import TrancheModel
from xl_pricer.tranches.pool_terms import PoolTerms

# Slices go to the last quoted strike below 100%, and this many further if a quote covers them.
_FURTHER_SLICES = 5
_FEWEST_SLICES, _MOST_SLICES = 10, 40
# The coupons at which upfronts are bounded, until one is above the slice's spread.
_COUPONS = (0.0, 0.02, *(0.04 * 1.6**step for step in range(12)))


def slice_edges(strip: Strip) -> Floats:
    """Return the whole percents that span the strip's quotes, above what the pool has lost."""
    inner = strip.detach[strip.detach < 1.0]
    top = round(100.0 * inner.max(initial=0.0)) + _FURTHER_SLICES * (inner.size < strip.detach.size)
    first = int(100.0 * strip.pool.lost + 1e-9)
    count = np.clip(top - first, _FEWEST_SLICES, _MOST_SLICES)
    return np.arange(first, first + count + 1).clip(0, 100) / 100.0


def slice_spreads(strip: Strip, model: TrancheModel, edges: Floats) -> Floats:
    """Return each slice's par spread, or NaN where the model gives it a negative loss."""
    with contextlib.suppress(InputError):
        return strip.pool.legs(model, edges[:-1], edges[1:]).par_spread()
    if edges.size == 2:
        return np.array([np.nan])
    halves = edges[: edges.size // 2 + 1], edges[edges.size // 2 :]
    return np.concatenate([slice_spreads(strip, model, half) for half in halves])


def spread_band(quotes: QuoteSet, terms: PoolTerms, strip: Strip, edges: Floats) -> Floats:
    """Return a row for each slice: the coupons at which its bounds on the upfront pass through 0.

    Each bound is nearly straight in the coupon, and bends so that a chord only widens the band.
    """
    band, before = np.full((edges.size - 1, 2), np.inf), np.zeros((edges.size - 1, 2))
    for last, coupon in zip((0.0, *_COUPONS), _COUPONS, strict=False):
        left = np.flatnonzero(np.isinf(band).any(axis=1))
        if not left.size:
            break
        now = before.copy()
        now[left] = upfront_bounds(
            quotes, terms, strip.pool.term, edges[left], edges[left + 1], coupon
        )
        passed = np.isinf(band) & (now <= 0.0)
        share = before / np.maximum(before - now, 1e-300)
        band, before = np.where(passed, last + share * (coupon - last), band), now
    return band
