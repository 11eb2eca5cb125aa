"""An index's base correlation curve, moved to the strikes of a bespoke pool.

Both rules compare the losses still to come, at strikes measured from what is already lost.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from xl_pricer.errors import InputError, setting
from xl_pricer.tranches.models.base_correlation import BaseCorrelation
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pools.pool import Pool
from xl_pricer.tranches.pricing import TranchePool

# Less than this share of a pool's expected loss above a strike is the pricer's noise.
_NO_LOSS = 1e-9


def _final_loss(pool: Pool) -> float:
    return float(pool.expected_loss[-1])


def _at_the_money(strike: float, correlation: float, index: Pool, bespoke: Pool) -> float:
    """Keep the strike over the pool's expected loss."""
    return strike * (_final_loss(bespoke) / _final_loss(index))


def _loss_proportion(strike: float, correlation: float, index: Pool, bespoke: Pool) -> float:
    """Keep the share of the pool's expected loss that lies below the strike."""
    from scipy.optimize import brentq

    copula = Loadings.gaussian(correlation)

    def above(pool: Pool, level: float) -> float:
        return float(copula.excess(pool.loss, np.array([level]))[0, -1]) / _final_loss(pool)

    share = above(index, strike)
    if share < _NO_LOSS:
        # Any strike that no loss reaches would do. This one keeps its distance from the losses.
        return strike * max(
            _final_loss(bespoke) / _final_loss(index), bespoke.largest_loss / index.largest_loss
        )
    if above(bespoke, strike) == share:
        return strike
    return float(brentq(lambda k: above(bespoke, k) - share, 0.0, bespoke.largest_loss, xtol=1e-14))


# Each value of the option `mapping`.
MAPPINGS: dict[str, Callable[[float, float, Pool, Pool], float]] = {
    "tlp": _loss_proportion,
    "atm": _at_the_money,
}


def mapped_curve(
    curve: BaseCorrelation, index: TranchePool, bespoke: TranchePool, mapping: str
) -> BaseCorrelation:
    """Return the curve with each detachment moved to the bespoke pool, keeping its correlation.

    A curve that would pass 100% is cut there.
    """
    pools = index.at_maturity().pool, bespoke.at_maturity().pool
    for name, pool in zip(("index_credit", "credit"), pools, strict=True):
        if not _final_loss(pool) > 0.0:
            raise InputError(name, "has no expected loss to map by", "give spreads above 0")
    points: list[tuple[float, float, float]] = []
    for strike, rho in zip(curve.detachments, curve.correlations, strict=True):
        if strike > index.lost:
            moved = bespoke.lost + MAPPINGS[mapping](strike - index.lost, rho, *pools)
            points.append((strike, moved, rho))
        elif bespoke.lost > 0.0:
            points.append((strike, strike * (bespoke.lost / index.lost), rho))
    if not points:
        raise InputError(
            "params",
            f"has no detachment above the {index.lost:.2%} that index_credit has already lost",
            "give the curve of the tranches that still trade",
        )
    for lower, upper in pairwise(points):
        if lower[1] >= upper[1]:
            raise InputError(
                "params",
                f"has the detachments {lower[0]:g} and {upper[0]:g}, which map out of order, to "
                f"{lower[1]:.4g} and {upper[1]:.4g}",
                f"flatten the curve there, or use {setting('mapping', 'atm')}",
            )
    _, strikes, correlations = np.array(points).T
    kept = np.unique(strikes.clip(None, 1.0))
    values = np.interp(kept, strikes, correlations)
    return replace(curve, detachments=tuple(kept.tolist()), correlations=tuple(values.tolist()))
