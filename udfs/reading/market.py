"""The arguments that every product shares, read into one `Market`."""

import math
from dataclasses import replace

import numpy as np

from udfs.reading.credit.reader import read_credit
from udfs.reading.options import Options
from udfs.reading.rates.reader import read_rates
from udfs.reading.tables.choice import Reading
from udfs.reading.values.cells import Cell
from udfs.reading.values.scalars import read_recovery, read_whole
from xl_pricer.errors import InputError, option, setting
from xl_pricer.limits import MAX_POOL_NAMES
from xl_pricer.market.data import Credit, Market

# The options of every function that takes `rate`, and of every one that takes `credit` too.
RATE_OPTIONS = ("valuation_date", "date", "currency")
MARKET_OPTIONS = (*RATE_OPTIONS, "spread_type", "name_coupon", "tier", "doc_clause")


def read_market(
    credit: Cell,
    recovery: Cell,
    rate: Cell,
    options: Options,
    max_names: int = MAX_POOL_NAMES,
    own_coupon: float | None = None,
    reading: Reading | None = None,
    *,
    credit_name: str = "credit",
    rate_name: str = "rate",
) -> Market:
    """Return the market, with `names` and MARKET_OPTIONS applied. `own_coupon` is a CDS's.

    A caller whose options also choose rows of other tables passes the `reading` that they share.
    """
    shared, reading = reading is not None, reading or Reading(options)
    names = read_credit(credit, read_recovery(recovery), max_names, credit_name, reading)
    if "names" in options:
        count = read_whole(options.cell("names"), option("names"), high=max_names)
        names = _repeated(names, count, credit_name)
    if names.quoted_at is not None or "spread_type" in options or "name_coupon" in options:
        names = converted_at(_with_coupons(names, options), own_coupon, credit_name)
    rates = read_rates(rate, rate_name, reading)
    if not shared:
        reading.refuse_unused()
    return Market(names, rates, options["valuation_date"])


def refuse_one_name(options: Options) -> None:
    """Under a tranche, a pool of one name would be priced as the large pool."""
    if options["names"] == 1:
        remedy = "give at least 2 for a finite pool, or remove it for the large-pool limit"
        raise InputError(option("names"), "is 1", remedy)


def _with_coupons(credit: Credit, options: Options) -> Credit:
    """Return the names with the coupons of their hedges, and of their quotes: NaN if unknown."""
    coupons = credit.coupons
    if options["name_coupon"] not in (None, "column"):
        coupons = np.full(len(credit), options["name_coupon"])
    if (options["spread_type"] or ("par" if credit.quoted_at is None else "quoted")) == "par":
        return replace(credit, quoted_at=None, coupons=coupons)
    quoted_at = np.full(len(credit), math.nan) if coupons is None else coupons
    return replace(credit, quoted_at=quoted_at, coupons=coupons)


def converted_at(credit: Credit, coupon: float | None, name: str) -> Credit:
    """Return the names, with quoted spreads that have no coupon converted at a CDS's own."""
    # With one tenor the hazard is flat, and quoted and par spreads are the same.
    if credit.quoted_at is None or len(credit.tenors) < 2:
        return replace(credit, quoted_at=None)
    if not np.isnan(credit.quoted_at).any():
        return credit
    if coupon is None:
        raise InputError(
            name,
            "holds quoted spreads, which are converted at each name's coupon",
            f"add {setting('name_coupon', 100)} or the like, or {setting('name_coupon', 'column')}",
        )
    return replace(credit, quoted_at=np.full(len(credit), coupon))


def _repeated(credit: Credit, count: int, name: str) -> Credit:
    if len(credit) > 1:
        problem = f"is {count}, but it repeats one spread and {name} has {len(credit)} names"
        raise InputError(option("names"), problem, "remove the option, or give one spread")
    if credit.defaulted[0]:
        raise InputError(option("names"), "would repeat a defaulted name", "give a live one")
    curves = {key: getattr(credit, key) for key in ("spreads", "quoted_at", "coupons")}
    copies = {key: each.repeat(count, axis=0) for key, each in curves.items() if each is not None}
    names = Credit.flat(np.zeros(count), float(credit.recovery[0]))
    return replace(names, tenors=credit.tenors, **copies)
