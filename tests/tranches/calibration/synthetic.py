"""Synthetic strips shaped like the market's: priced from base correlation skews, plus noise."""

import numpy as np

from tests.reference import table
from xl_pricer import InputError
from xl_pricer.market.data import Credit, Market, ZeroRates
from xl_pricer.tranches.calibration.quotes.quote import Quote
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet
from xl_pricer.tranches.models.base_correlation import BaseCorrelation
from xl_pricer.tranches.pricing import TranchePool

# Strikes in percent, running coupons in bp of those quoted upfront, and the index's range in bp.
STRUCTURES = (
    ((0, 3, 6, 9, 12, 22), (500,), (20, 60)),
    ((0, 3, 6, 9, 12, 22), (500,), (60, 220)),
    ((0, 3, 6, 9, 12, 22, 100), (500,), (25, 200)),
    ((0, 3, 6, 9, 12, 22, 100), (500, 500, 300), (70, 200)),
    ((0, 3, 7, 10, 15, 30), (500,), (30, 250)),
    ((0, 3, 7, 10, 15, 30, 100), (500, 500, 500, 100, 100, 100), (70, 280)),
    ((0, 3, 7, 15, 100), (500, 100, 100, 25), (45, 140)),
    ((0, 3, 6, 12, 100), (100, 100), (45, 130)),
    ((0, 15, 25, 35, 100), (500, 500, 500, 500), (280, 800)),
    ((0, 10, 15, 25, 35, 100), (0, 0), (250, 1400)),
)


def synthetic_strip(seed: int) -> QuoteSet:
    """Return a strip; consecutive seeds go through the structures."""
    rng = np.random.default_rng(seed)
    percents, coupons, index_range = STRUCTURES[seed % len(STRUCTURES)]
    strikes = np.array(percents) / 100
    while True:
        index = 1e-4 * np.exp(rng.uniform(*np.log(index_range)))
        maturity = float(rng.choice([3, 5, 5, 5, 7, 10]))
        rates = ZeroRates((rng.uniform(-0.005, 0.05),))
        pool = TranchePool.build(Market(Credit.flat([index], 0.4), rates), maturity)
        first = rng.uniform(0.08, 0.6)
        last = first + (0.98 - first) * rng.uniform(0.3, 1.0)
        inner = strikes[1:][strikes[1:] < 0.6]
        shape = np.interp(inner, inner[[0, -1]], [0, 1]) ** rng.uniform(0.6, 1.3)
        curve = BaseCorrelation(tuple(inner), tuple(first + (last - first) * shape))
        try:
            legs = pool.legs(curve, strikes[:-1], strikes[1:])
        except InputError:
            continue
        noise = rng.choice([0.0, 0.02, 0.08]) * rng.normal(size=inner.size + 1)
        spreads = legs.par_spread() * np.exp(noise[: strikes.size - 1])
        if spreads.min() > 5e-5 and (np.diff(spreads) < 0).all():
            break
    quotes = []
    for i, spread in enumerate(spreads.tolist()):
        running = coupons[i] / 1e4 if i < len(coupons) else spread
        upfront = min((spread - running) * legs.annuity[i], 0.97) if i < len(coupons) else None
        quotes.append(Quote(float(strikes[i]), float(strikes[i + 1]), running, upfront))
    # A dealer's reference index is rarely the one that the tranches add up to.
    index *= 1.0 + rng.choice([0.0, 0.03]) * rng.normal()
    return QuoteSet(tuple(quotes), Market(Credit.flat([index], 0.4), rates), maturity)


def hard_strip(day: str) -> list[list]:
    """Return the real five-year quotes of a day that no model fits as they stand."""
    header, *rows = table("hard_strips")
    return [header, *(row for row in rows if row[:2] == [day, "5Y"])]
