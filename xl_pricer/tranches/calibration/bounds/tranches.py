"""What quotes imply for other tranches, whatever the model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.limits import MAX_PROGRAMME_CELLS
from xl_pricer.market.conventions import swap_schedule
from xl_pricer.market.tenor import Maturity
from xl_pricer.numerics.arrays import Floats
from xl_pricer.time_limit import allowed_seconds, check_time_limit
from xl_pricer.tranches.calibration.quotes.diagnosis import least_miss, remedy, shown_miss
from xl_pricer.tranches.calibration.quotes.programme import (
    Programme,
    programme_seconds,
    programme_shape,
)
from xl_pricer.tranches.calibration.quotes.quote import Quote
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet, Strip, weighted
from xl_pricer.tranches.pool_terms import PoolTerms
from xl_pricer.tranches.pricing import require_outstanding

# Quotes that some model misses by no more than this, their own rounding, are fitted.
_ROUNDING = 1e-4
# Slack around the quotes for the solver's tolerance; each is tried if the one before proves short.
_SLACKS = (1e-9, 1e-6, _ROUNDING)


def upfront_bounds(
    quotes: QuoteSet,
    terms: PoolTerms,
    maturity: Maturity | None,
    attach: Floats,
    detach: Floats,
    running: float,
) -> Floats:
    """Return a row for each tranche: its lowest and highest upfront, given one day's quotes.

    Without a `maturity`, it is the quotes' own if they have one, or else their default.
    """
    quotes.require_one_day("bounds belong")
    strips = weighted(quotes.strips(terms, one_curve=True))[0]
    _check_size(strips, attach.size)
    least = least_miss(strips)
    if least > _ROUNDING and len(strips) > 1:
        # A fit prices each maturity at its own flat index, and what it can fit is not refused.
        flat = weighted(quotes.strips(terms))[0]
        if (other := least_miss(flat)) <= _ROUNDING:
            strips, least = flat, other
    if least > _ROUNDING:
        raise InputError(
            "quotes",
            "fit no model that is free of arbitrage, as the least possible miss is "
            f"{shown_miss(least)}",
            remedy(strips, _ROUNDING),
        )
    if maturity is None and len({strip.pool.maturity for strip in strips}) > 1:
        maturity = quotes.maturity
    priced = strips[0] if maturity is None else _at_maturity(strips, maturity)
    require_outstanding(priced.pool, attach, detach)
    wanted = (Quote(*pair, running) for pair in zip(attach.tolist(), detach.tolist(), strict=True))
    return np.array(
        [_upfront_range(strips, replace(priced, quotes=(each,)), least) for each in wanted]
    )


def _at_maturity(strips: Sequence[Strip], maturity: Maturity) -> Strip:
    """Return the strip that matures nearest to this, with its pool built to it."""
    years = swap_schedule(strips[0].market, maturity).maturity
    near = min(strips, key=lambda strip: abs(strip.pool.maturity - years))
    return near.rebuilt(maturity, near.assumed)


def _upfront_range(strips: Sequence[Strip], wanted: Strip, miss: float) -> list[float]:
    """One tranche adds only its own two strikes, so many thin ones cost little each."""
    programme, pool = Programme(strips, [wanted]), wanted.pool
    protection, annuity = programme.legs(wanted)
    paid = pool.weights.settle_discount * pool.outstanding(wanted.attach, wanted.detach)
    upfront = (protection - wanted.quotes[0].running * annuity)[0] / paid
    for slack in _SLACKS:
        low, high = (programme.lowest(sign * upfront, 2.0 * miss + slack) for sign in (1.0, -1.0))
        if low is not None and high is not None:
            return sorted((low + 0.0, 0.0 - high))
    raise InputError(
        "quotes",
        "are at the very edge of what a model can fit, which leaves no bounds at this maturity",
        "use theirs, or check the index spread",
    )


def _check_size(strips: Sequence[Strip], tranches: int) -> None:
    """Refuse a programme that would exhaust the memory, or that is past the time limit."""
    rows, unknowns = programme_shape(strips)
    if rows * unknowns > MAX_PROGRAMME_CELLS:
        raise InputError(
            "quotes",
            f"has {rows:,} rows, with too many different strikes for bounds to fit in memory",
            "give fewer quotes",
        )
    seconds_each = 2.0 * programme_seconds(strips)
    most = int(min(allowed_seconds() / seconds_each, tranches))
    fewer = f"at most {most:,} tranches at a time, or " if most else ""
    check_time_limit(
        tranches * seconds_each,
        "attach and detach",
        f"give {tranches:,} tranches and quotes has {rows:,} rows",
        f"give {fewer}fewer quotes",
    )
