"""What no model can do: quotes beyond any dependence, and tranches at odds with the index."""

from typing import NamedTuple

import numpy as np

from xl_pricer.errors import setting
from xl_pricer.market.legs import Legs
from xl_pricer.tranches.calibration.quotes.quote import Quote
from xl_pricer.tranches.calibration.quotes.strips import Strip
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pool_terms import RECOVERY

# Strikes this close are the same strike.
SAME_STRIKE = 1e-9
# A quote within this of a limit (1e-5 bp) is at the limit.
_AT_LIMIT = 1e-9
# The check on the index borrows the model's annuities, so it lets this much pass.
_INDEX_TOLERANCE = 0.02


class OutOfReach(NamedTuple):
    """Why no correlation gives a quote, and what may help."""

    problem: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.problem}: {self.remedy}"


def out_of_reach(strip: Strip) -> list[OutOfReach | None]:
    """Return, for each quote, why no dependence between the names gives it, if none does.

    Independence and perfect dependence bound an equity or a top tranche. Any other loses at most
    the pool's expected loss over its detachment.
    """
    pool = strip.pool
    extremes = [strip.values(strip.legs(Loadings.gaussian(rho))) for rho in (0.0, 1.0)]
    outstanding = pool.outstanding(strip.attach, strip.detach)
    most = np.minimum(strip.expected_loss / pool.remaining(strip.detach)[:, None], 1.0)
    losses = [share * outstanding[:, None] * most for share in (0.0, 1.0)]
    widest = [strip.values(pool.weights.legs(loss, loss, outstanding)) for loss in losses]
    at_end = (strip.attach <= pool.lost) | (strip.detach >= strip.largest_loss - SAME_STRIKE)
    lows, highs = np.sort(np.where(at_end, extremes, widest), axis=0).tolist()
    return [
        None
        if low - _AT_LIMIT <= quote.quoted <= high + _AT_LIMIT
        else outside_range(strip, quote, low, high)
        for quote, low, high in zip(strip.quotes, lows, highs, strict=True)
    ]


def outside_range(strip: Strip, quote: Quote, low: float, high: float) -> OutOfReach:
    """Say that the quote is outside the range from `low` to `high`."""
    remedy = "check the quote against the index spread"
    is_top = quote.detach >= strip.largest_loss - SAME_STRIKE and quote.attach > 0.0
    if is_top and quote.quoted > high and strip.largest_loss < strip.pool.lost + strip.pool.live:
        remedy = f"try {setting(RECOVERY, 0)}"
    span = f"from {quote.shown(low)} to {quote.shown(high)}"
    if quote.shown(low) == quote.shown(high):
        span = f"{quote.shown(low)} at every correlation"
    problem = f"{quote.shown(quote.quoted)} is out of reach, as the tranche is worth {span}"
    return OutOfReach(problem, remedy)


def index_mismatch(strip: Strip, legs: Legs) -> str:
    """Return a clause if the losses that the quotes pay for cannot be the index's, or else ""."""
    running, upfront = strip.error_terms[:2]
    paid = (running * legs.annuity + upfront) * (strip.detach - strip.attach)
    total, reached, covers_pool = 0.0, strip.pool.lost, True
    for quote, amount in zip(strip.quotes, paid.tolist(), strict=True):
        if quote.attach > reached - SAME_STRIKE or total == 0.0:
            covers_pool = covers_pool and quote.attach < reached + SAME_STRIKE
            total, reached = total + amount, quote.detach
    covers_pool = covers_pool and reached >= strip.largest_loss - SAME_STRIKE
    index = float(strip.expected_loss @ strip.pool.weights.protection)
    if index <= 0.0 or not (total > index * (1.0 + _INDEX_TOLERANCE) or covers_pool):
        return ""
    if abs(total / index - 1.0) <= _INDEX_TOLERANCE:
        return ""
    return (
        f"the tranches' losses do not add up to the index (the quotes pay for {total / index:.0%} "
        "of its expected loss): check the index spread, the maturity and the running coupons"
    )
