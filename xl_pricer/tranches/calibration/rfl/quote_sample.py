"""A few quotes that stand for many, for the steps of a fit that need only the rough shape."""

from collections.abc import Sequence

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.quotes.strips import Strip


def sample(strips: Sequence[Strip], size: int) -> Sequence[Strip]:
    """Return about `size` quotes, weighted to stand for all, from the calm to the distressed."""
    count = sum(len(strip.quotes) for strip in strips)
    if count <= size:
        return strips
    ranked = sorted(strips, key=lambda strip: strip.expected_loss.max())
    weights = np.array([strip.weights.sum() for strip in ranked])
    picks = max(size * len(strips) // count, min(len(strips), 3))
    return [
        strip.reweighted(factor * _thinned(strip.weights, max(2 * size // picks, 8)))
        for strip, factor in zip(ranked, _thinned(weights, picks), strict=True)
        if factor > 0.0
    ]


def _thinned(weights: Floats, picks: int) -> Floats:
    """Return factors on the weights that keep their sum, at most `picks` of them above 0."""
    if weights.size <= picks:
        return np.ones(weights.size)
    share = weights.sum() / picks
    chosen = weights.cumsum().searchsorted(share * (np.arange(picks) + 0.5))
    return np.bincount(chosen, minlength=weights.size) * share / weights
