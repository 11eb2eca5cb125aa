"""The quotes as a large pool sees them, in arrays that the search's kernel prices at once.

Under the simple conventions a large pool's proxy is exact. Otherwise it is close, and
`polish` corrects it against the pricer.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.lanes import WIDTH
from xl_pricer.tranches.calibration.quotes.strips import Strip
from xl_pricer.tranches.calibration.rfl.proxy_arrays import (
    ANNUITY,
    BASE,
    ROOT_WEIGHT,
    RUNNING,
    TARGET_ERROR,
    Proxy,
)
from xl_pricer.tranches.calibration.rfl.search_space import Space

# Three strikes in place of one match a finite pool's granularity to five moments.
_STRIKE_NODES = 3
# Chebyshev points in the pool's loss, whose first, 0, needs no pricing.
_COARSE = 0.5 - 0.5 * np.cos(np.pi * np.arange(WIDTH + 1) / WIDTH)
_TO_COARSE = np.linalg.inv(np.vander(2.0 * _COARSE - 1.0))[:, 1:]


def build_proxy(strips: Sequence[Strip], space: Space, coarse: bool) -> Proxy:
    """Return the proxy for points of this space. A `coarse` one prices only at eight times."""
    size, fits_recovery = space.lower.size, space.recovery_at >= 0
    nodes = 1 if all(strip.pool.pool.large for strip in strips) else _STRIKE_NODES
    starts, curves, severities, strikes, uses, shares, quotes = [(0, 0)], [], [], [], [], [], []
    for strip in strips:
        names = strip.pool.pool
        amounts, loss = names.weights * (1.0 - names.worst_recovery), strip.expected_loss
        severities.append(names.weights.sum() if fits_recovery else amounts.sum())
        curves.append(_curves(strip, loss, coarse))
        ends = strip.pool.remaining(np.stack((strip.attach, strip.detach), axis=1))
        distinct = np.array(sorted(set(ends.ravel().tolist())))
        points, masses = _granular(distinct, amounts, nodes)
        at = distinct.searchsorted(ends)
        signs = np.array([1.0, -1.0]) / (strip.detach - strip.attach)[:, None]
        strikes.append(points.ravel())
        uses.append(starts[-1][1] + nodes * at[:, :, None] + np.arange(nodes))
        shares.append(signs[:, :, None] * masses[at])
        quotes.append(_quote_columns(strip, loss, ends))
        starts.append((starts[-1][0] + curves[-1].shape[1], starts[-1][1] + points.size))
    stacked, table = np.hstack(curves), np.vstack(quotes)
    return Proxy(
        np.array(starts, dtype=np.int64),
        stacked[0].copy(),
        stacked[1:].copy(),
        np.array(severities),
        np.array([s.pool.pool.weights @ (1.0 - s.pool.pool.recovery) for s in strips]),
        np.concatenate(strikes),
        np.concatenate(uses).reshape(len(table), -1).astype(np.int64),
        np.concatenate(shares).reshape(len(table), -1),
        table,
        np.zeros((len(table), 2, size)),
        np.zeros(size),
        coarse,
    )


def proxy_seconds(proxy: Proxy) -> float:
    """Estimate the seconds that one evaluation of the proxy takes."""
    times, strikes = np.diff(proxy.starts, axis=0).T
    return 1e-7 * float(times @ (strikes + 12))


def _curves(strip: Strip, loss: Floats, coarse: bool) -> Floats:
    """Return the expected loss and the two legs' weights, padded to whole lanes."""
    weights = np.stack((strip.pool.weights.protection, strip.pool.weights.premium))
    top = loss.max()
    if coarse and loss.size > WIDTH and top > 0.0:
        basis = np.vander(2.0 * loss / top - 1.0, WIDTH + 1) @ _TO_COARSE
        return np.vstack((top * _COARSE[1:], weights @ basis))
    curves = np.zeros((3, -(-loss.size // WIDTH) * WIDTH))
    curves[0] = top
    curves[0, : loss.size], curves[1:, : loss.size] = loss, weights
    return curves


def _quote_columns(strip: Strip, loss: Floats, ends: Floats) -> Floats:
    """Return the strip's rows of Proxy.quotes. Recoveries amortise as if they were certain."""
    pool = strip.pool
    columns = np.zeros((len(ends), TARGET_ERROR + 1))
    annuity = (ends[:, 1] - ends[:, 0]) * pool.weights.riskless_annuity
    if pool.weights.amortises:
        recovered = pool.pool.weights @ pool.pool.probabilities - loss
        below = np.maximum(recovered - (pool.live - ends)[:, :, None], 0.0) @ pool.weights.premium
        annuity -= below[:, 1] - below[:, 0]
    columns[:, ANNUITY] = annuity / (strip.detach - strip.attach)
    columns[:, RUNNING : BASE + 1] = strip.error_terms.T
    columns[:, ROOT_WEIGHT] = np.sqrt(strip.weights)
    return columns


def _granular(strikes: Floats, amounts: Floats, nodes: int) -> tuple[Floats, Floats]:
    """Return large-pool strikes, and their weights, that stand for each of a finite pool's.

    For X binomial(n, p), E[(X / n - k / n)^+] = E[(p - B)^+] with B a beta(k, n - k) variable.
    """
    points = np.repeat(strikes[:, None], nodes, axis=1)
    masses = np.full(points.shape, 1.0 / nodes)
    if nodes > 1:
        largest = float(amounts.sum())
        count = max(largest**2 / float(amounts @ amounts), 1.0)
        for i, strike in enumerate(strikes.tolist()):
            if 0.0 < strike < largest:
                share = strike / largest
                fractions, masses[i] = _beta_rule(count * share, count * (1.0 - share))
                points[i] = largest * fractions
    return points, masses


@lru_cache(maxsize=256)
def _beta_rule(a: float, b: float) -> tuple[Floats, Floats]:
    """Return the Gauss rule of the beta distribution, from its canonical moments."""
    order = np.arange(1, 2 * _STRIKE_NODES)
    moments = np.where(order % 2, a + order // 2, order // 2) / (a + b + order - 1)
    chain = np.append(0.0, moments * np.append(1.0, 1.0 - moments[:-1]))
    beside = np.sqrt(chain[1:-1:2] * chain[2::2])
    nodes, vectors = np.linalg.eigh(np.diag(chain[::2] + chain[1::2]) + np.diag(beside, -1))
    return nodes, vectors[0] ** 2
