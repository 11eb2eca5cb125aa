"""How long pricing quotes takes, estimated in seconds of one core without reading the clock."""

from collections.abc import Sequence

from xl_pricer.time_limit import allowed_seconds, check_time_limit
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet, Strip
from xl_pricer.tranches.pool_terms import PoolTerms
from xl_pricer.tranches.pools.finite_pool import FiniteSum
from xl_pricer.tranches.pools.integration import recursion_operations

# Up to so many names of equal size, most of a pool's time goes on the recursion.
_ROUGH_NAMES = 30


def pricing_seconds(strips: Sequence[Strip]) -> float:
    """Estimate the seconds that pricing every quote once takes."""
    seconds = 0.0
    for strip in strips:
        pool, quotes = strip.pool.pool, len(strip.quotes)
        each = 3e-7 * quotes
        if not pool.large:
            top = max(strip.attach.max(), strip.detach[strip.detach < 1.0].max(initial=0.0))
            each += _finite_pool_seconds(pool.finite_loss, top) * (2 + quotes) / 6
        seconds += 2e-4 + each * pool.probabilities.shape[1]
    return seconds


def _finite_pool_seconds(loss: FiniteSum, strike: float) -> float:
    """Estimate the seconds for four tranches up to this strike, at one time of a dated pool.

    Few names that share no unit are the slowest: they are too rough for the transform.
    """
    lattice, sizes = loss.lattice, loss.amounts.max(axis=0)
    rough = min(_ROUGH_NAMES * float(sizes @ sizes / sizes.sum() ** 2), 1.0) ** 3
    recursion = recursion_operations(lattice, min(strike, loss.largest) / lattice.unit)
    return 1.3e-6 * loss.amounts.size + 3e-9 * rough * recursion


def strips_to_price(quotes: QuoteSet, terms: PoolTerms) -> list[Strip]:
    """Return the strips, if pricing them once is within the time limit."""
    strips = quotes.strips(terms)
    check_quotes_time(strips, pricing_seconds(strips))
    return strips


def check_quotes_time(strips: Sequence[Strip], estimated_seconds: float) -> None:
    """Refuse a job on these strips that is past the caller's time limit."""
    allowed = allowed_seconds()
    if estimated_seconds <= allowed:
        return
    names = len(strips[0].pool.pool.weights)
    rows = sum(len(strip.quotes) for strip in strips)
    remedies = [] if names == 1 else ["give one spread for the large-pool limit"]
    if names == 1 or estimated_seconds / len(strips) <= allowed:
        rows_that_fit = max(int(rows * allowed / estimated_seconds), 1)
        remedies.append(f"give about {rows_that_fit:,} rows at a time")
    pool = "a large pool" if names == 1 else f"a pool of {names:,} names"
    size = f"has {rows:,} rows on {pool}"
    check_time_limit(estimated_seconds, "quotes", size, ", or ".join(remedies))
