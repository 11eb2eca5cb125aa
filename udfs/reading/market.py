"""The arguments that every product shares, read into one `Market`."""

from dataclasses import replace

import numpy as np

from udfs.reading.choice import Reading
from udfs.reading.credit import flat_credit, read_credit, read_list
from udfs.reading.credit_spreads import read_coupons
from udfs.reading.options import Options
from udfs.reading.rates import read_rates
from udfs.reading.values.cells import Cell
from udfs.reading.values.scalars import read_recovery, read_running
from xl_pricer import InputError
from xl_pricer.limits import MAX_POOL_NAMES
from xl_pricer.market.data import Credit, Market

# The options of every function that takes `rate`, and of every one that takes `credit` too.
RATE_OPTIONS = ("valuation_date", "date", "currency")
MARKET_OPTIONS = (*RATE_OPTIONS, "spread_type", "name_coupon", "tier", "doc_clause")


def reading_of(options: Options) -> Reading:
    """Return the reading for a price, which keeps credit's table only for its coupons."""
    return Reading(options, explains=options.is_word("name_coupon", "column"))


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
    if options.blank and (rate is None or type(rate) is float):
        names = read_list(credit, read_recovery(recovery), max_names)
        if names is not None:
            return Market(names, read_rates(rate, rate_name))
    shared, reading = reading is not None, reading or reading_of(options)
    names = read_credit(credit, read_recovery(recovery), max_names, credit_name, reading)
    count = options.whole("names", None, high=max_names)
    if count is not None:
        names = _repeated(names, count)
    if reading.quoted or "spread_type" in options or "name_coupon" in options:
        names = _with_coupons(names, reading, own_coupon)
    rates = read_rates(rate, rate_name, reading)
    if not shared:
        reading.refuse_unused()
    return Market(names, rates, options.date("valuation_date", None))


def _with_coupons(credit: Credit, reading: Reading, own_coupon: float | None) -> Credit:
    """Return the names with the coupons of their hedges, and of their quotes if those need one."""
    options, coupons = reading.options, None
    if options.is_word("name_coupon", "column"):
        coupons = np.resize(read_coupons(reading.names), len(credit))
    elif "name_coupon" in options:
        coupon = read_running(options.cell("name_coupon"), "option name_coupon")
        coupons = np.full(len(credit), coupon)
    headed = "quoted" if reading.quoted else "par"
    quoted = options.choice("spread_type", ("par", "quoted"), headed) == "quoted"
    # With one tenor the hazard is flat, and the two kinds of spread are the same.
    if not quoted or len(credit.tenors) < 2:
        return replace(credit, coupons=coupons)
    if coupons is None and own_coupon is None:
        raise InputError(
            "credit holds quoted spreads, which are converted at each name's coupon: add the "
            "option name_coupon, such as name_coupon=100, or name_coupon=column."
        )
    quoted_at = np.full(len(credit), own_coupon) if coupons is None else coupons
    return replace(credit, quoted_at=quoted_at, coupons=coupons)


def _repeated(credit: Credit, count: int) -> Credit:
    if len(credit) > 1:
        raise InputError(
            f"option names is {count}, but it repeats one spread and credit has {len(credit)} "
            "names: remove the option, or give one spread."
        )
    if credit.defaulted[0]:
        raise InputError("option names would repeat a defaulted name: give a live one.")
    names = flat_credit(np.empty(count), float(credit.recovery[0]))
    return replace(names, tenors=credit.tenors, spreads=credit.spreads.repeat(count, axis=0))
