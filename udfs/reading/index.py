"""The options that describe a pool's index: its quotes, their maturities and its coupon."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from udfs.reading.option_table import OPTIONS, list_items
from udfs.reading.options import Options
from udfs.reading.values.cells import Cell, is_blank
from udfs.reading.values.scalars import read_amount, read_recovery
from xl_pricer.errors import InputError, option, setting
from xl_pricer.market.conventions import swap_schedule
from xl_pricer.market.credit_curves import hazard_end
from xl_pricer.market.data import Index, Market
from xl_pricer.market.tenor import Maturity, maturity_label

INDEX_OPTIONS = ("index_coupon", "index_price", "index_maturity")
# The keys that may hold the index's quote: as a spread, and as a price.
INDEX_QUOTE = ("index_bp", "index_price")
PREVIOUS_INDEX_QUOTE = ("previous_index_bp", "previous_index_price")


def with_index(
    market: Market, recovery: Cell, options: Options, quote_keys: tuple[str, str] = INDEX_QUOTE
) -> Market:
    """Return the market with the index that the options describe; its names are not yet scaled.

    A quoted spread is converted at `recovery`; if that is blank, at the one that all names share.
    """
    if not options.among((*quote_keys, "index_coupon", "index_maturity")):
        return market
    spread_key, price_key = quote_keys
    priced, ends = price_key in options, options["index_maturity"] or ()
    quotes = _quotes(options, price_key if priced else spread_key, len(ends))
    if len(ends) > 1:
        order = _in_order(market, ends)
        ends, quotes = [ends[i] for i in order], [quotes[i] for i in order if quotes]
    names = market.credit.recovery
    usual = float(names[0]) if is_blank(recovery) and not np.ptp(names) else read_recovery(recovery)
    index = Index(tuple(quotes), tuple(ends), options["index_coupon"], priced, usual)
    return replace(market, index=index)


def require_coupon(coupon: float | None, because: str) -> None:
    """Refuse an index price that has no coupon. `because` says where the price is."""
    if coupon is None:
        remedy = f"add it, such as {setting('index_coupon', 500)}"
        raise InputError(option("index_coupon"), f"is not set, but {because}", remedy)


def _quotes(options: Options, key: str, maturities: int) -> list[float]:
    """Return a quote for each maturity. Only their number tells a list from a decimal comma."""
    if key not in options:
        return []
    items = list_items(options.cell(key))
    if maturities < 2:
        if len(items) > 1 and not _is_one_number(options.cell(key)):
            remedy = f"give one, or as many in {option('index_maturity')}"
            raise InputError(option(key), "has several values", remedy)
        return [options[key]]
    if len(items) != maturities:
        problem = f"has {maturities} values and {option(key)} has {len(items)}"
        raise InputError(option("index_maturity"), problem, "give a quote for each maturity")
    return [OPTIONS[key].parse(item, option(key)) for item in items]


def _is_one_number(cell: Cell) -> bool:
    """One number may have a space, a decimal comma or a unit in it."""
    with contextlib.suppress(InputError):
        read_amount(cell, "")
        return True
    return False


def _in_order(market: Market, ends: Sequence[Maturity]) -> list[int]:
    times = [hazard_end(swap_schedule(market, end)) for end in ends]
    order = sorted(range(len(ends)), key=times.__getitem__)
    for shorter, longer in pairwise(order):
        if times[shorter] == times[longer]:
            both = f"{maturity_label(ends[shorter])} and {maturity_label(ends[longer])}"
            problem = f"has {both}, which end together"
            raise InputError(option("index_maturity"), problem, "remove one")
    return order
