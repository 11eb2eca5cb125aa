"""Single-name credit default swaps."""

import math
from collections.abc import Iterable

import numpy as np

from udfs.reading import (
    BP,
    MARKET_OPTIONS,
    RATE_OPTIONS,
    Options,
    block_of,
    read_fraction,
    read_market,
    read_maturity,
)
from udfs.reading.values.scalars import read_coupon
from udfs.registry import Cell, Example, Rows, udf
from udfs.risk_table import RISK_OPTIONS, read_notional, risk_table
from xl_pricer import InputError
from xl_pricer.market.cds import market_cds_legs, quoted_spread
from xl_pricer.market.conventions import credit_curves, swap_schedule
from xl_pricer.market.data import Market
from xl_pricer.risk.swap import LinearSwap

_RISK_OPTIONS = (*MARKET_OPTIONS, *RISK_OPTIONS)
_CREDIT = (
    "A spread in bp, or a table headed Name, then Spread or tenors, and optionally Recovery. "
    "Several names give a result each."
)
_DATED = ("5Y", 0.4, 0.03, "valuation_date=2025-03-28")


def _live_market(
    credit: Cell, recovery: Cell, rate: Cell, options: Options, running: float
) -> Market:
    market = read_market(credit, recovery, rate, options, own_coupon=running)
    for name in np.flatnonzero(market.credit.defaulted):
        raise InputError(
            "credit",
            f"marks {market.credit.names[name]} as Defaulted, so its CDS has no upfront",
            "leave that name out",
        )
    return market


def _each_name(values: Iterable[float], credit: Cell) -> float | Rows:
    """Return one name's result, or a column of them; a row of spreads gives a row."""
    results = [float(value) for value in values]
    if len(results) == 1:
        return results[0]
    across = not isinstance(credit, dict) and len(block_of(credit)) == 1
    return [results] if across else [[value] for value in results]


@udf(
    "Single names",
    arguments={"credit": _CREDIT},
    options=MARKET_OPTIONS,
    examples=(Example((250, 100, *_DATED), "0.066072"),),
)
def CDS_UPFRONT(
    credit: Cell,
    running_bp: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> float | Rows:
    """Clean upfront of a CDS at this running coupon, as a fraction of notional. The protection
    buyer pays a positive one.

    With `valuation_date` this is the ISDA standard model's conversion of a quoted spread.
    """
    running = read_coupon(running_bp)
    market = _live_market(credit, recovery, rate, Options(options, MARKET_OPTIONS), running)
    return _each_name(market_cds_legs(market, read_maturity(maturity)).upfront(running), credit)


@udf(
    "Single names",
    arguments={"upfront": "Clean upfront as a fraction of notional; positive if the buyer pays."},
    options=RATE_OPTIONS,
    examples=(Example((0.05, 100, *_DATED), "211.73"),),
)
def CDS_SPREAD(
    upfront: Cell,
    running_bp: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> float:
    """Quoted spread in bp of a CDS with this clean upfront and running coupon: the inverse of
    CDS_UPFRONT.

    At negative rates, two spreads can give one upfront near the whole loss; this is the lower.
    """
    market = read_market(0.0, recovery, rate, Options(options, RATE_OPTIONS))
    end, running = read_maturity(maturity), read_coupon(running_bp)
    # A long trade at a high coupon can pay its buyer more than the notional.
    riskless = float(market_cds_legs(market, end).upfront(running)[0])
    paid = read_fraction(upfront, "upfront", low=min(-1.0, math.floor(riskless)))
    return BP * quoted_spread(market, end, paid, running)


@udf(
    "Single names",
    arguments={"credit": _CREDIT},
    options=MARKET_OPTIONS,
    examples=(Example((120, 5, 0.4), "0.904837"),),
)
def CDS_SURVIVAL(
    credit: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> float | Rows:
    """Probability that a name survives to maturity.

    A flat spread is the quote for that maturity. A name marked Defaulted gives 0.
    """
    market = read_market(credit, recovery, rate, Options(options, MARKET_OPTIONS))
    end = read_maturity(maturity)
    years = np.array([swap_schedule(market, end).maturity])
    survival = np.exp(-credit_curves(market, end).cumulative_hazard(years)[:, 0])
    return _each_name(survival * ~market.credit.defaulted, credit)


@udf(
    "Single names",
    arguments={"credit": "A spread in bp, or a table of one row headed Spread or tenors."},
    options=_RISK_OPTIONS,
    examples=(Example((250, 100, 10_000_000, *_DATED), "660717"),),
)
def CDS_RISK(
    credit: Cell,
    running_bp: Cell,
    notional: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """One name's CDS: its value, cash amount and sensitivities, in currency. With by_tenor=TRUE,
    each tenor's CS01."""
    settings, running = Options(options, _RISK_OPTIONS), read_coupon(running_bp)
    market = _live_market(credit, recovery, rate, settings, running)
    if len(market.credit) > 1:
        raise InputError(
            "credit",
            f"has {len(market.credit):,} names, but a CDS's risk table is for one",
            "give its row alone, under the header",
        )
    trade = LinearSwap(running, read_notional(notional))
    return risk_table(trade, market, read_maturity(maturity), settings)
