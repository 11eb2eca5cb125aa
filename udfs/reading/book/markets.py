"""One day's names and rates, cut into the market of each trade. Equal ones are shared."""

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from udfs.reading.book.names import Pool, credit_of
from udfs.reading.index import INDEX_OPTIONS, INDEX_QUOTE, PREVIOUS_INDEX_QUOTE, with_index
from udfs.reading.market import converted_at, read_market
from udfs.reading.options import Options
from udfs.reading.values.cells import Cell
from udfs.reading.values.scalars import read_whole
from xl_pricer.book.contract import Underlying
from xl_pricer.errors import InputError, option
from xl_pricer.limits import MAX_BOOK_NAMES
from xl_pricer.market.data import Credit, Market
from xl_pricer.market.tenor import Maturity
from xl_pricer.tranches.periods import Period, with_index_curve

# A trade may read the names in its own way, but not choose other rows of them or another day.
OWN_MARKET_OPTIONS = ("spread_type", "name_coupon")
_SHAPING = (*OWN_MARKET_OPTIONS, "names", "index_bp", *INDEX_OPTIONS, *PREVIOUS_INDEX_QUOTE)


class Markets:
    """`options` are the book's. `called` gives the names of the arguments `credit` and `rate`."""

    def __init__(
        self,
        credit: Cell,
        recovery: Cell,
        rate: Cell,
        options: Options,
        called: tuple[str, str] = ("credit", "rate"),
    ) -> None:
        self._cells, self._called, self.options = (credit, recovery, rate), called, options
        self._wholes: dict[str, Market] = {}
        self._markets: dict[Hashable, Market] = {}
        self._underlyings: dict[Hashable, Underlying] = {}
        self.whole = self._whole(options)

    def _whole(self, options: Options) -> Market:
        """Return all names. NaN stands for the coupon at which a CDS converts a quoted spread."""
        own = options.only(OWN_MARKET_OPTIONS)
        if (key := own.key()) not in self._wholes:
            merged, (credit, rate) = self.options.updated(own.cells), self._called
            self._wholes[key] = read_market(
                *self._cells, merged, MAX_BOOK_NAMES, math.nan, credit_name=credit, rate_name=rate
            )
        return self._wholes[key]

    def credit(self, pool: Pool, options: Options, coupon: float | None = None) -> Credit:
        """Return the pool's names. `coupon` is that of a CDS on the one name."""
        return converted_at(credit_of(self._whole(options).credit, pool), coupon, self._called[0])

    def underlying(
        self,
        label: str,
        pool: Pool,
        maturity: Maturity,
        options: Options,
        coupon: float | None,
        periods: tuple[Period, ...] = (),
        quote_keys: tuple[str, str] = INDEX_QUOTE,
    ) -> Underlying:
        """Return what a trade on the pool is priced on. A CDS has a `coupon` and no `label`.

        A model with `periods` gives their shape to the index's one quote.
        """
        quoted = self._whole(options).credit.quoted_at is not None
        shaping = options.only(_SHAPING).key()
        key = label or int(pool.rows[0]), shaping, coupon if quoted else None
        if (key, maturity, periods) not in self._underlyings:
            pool = _repeated(pool, options)
            if key not in self._markets:
                market = replace(self.whole, credit=self.credit(pool, options, coupon))
                self._markets[key] = with_index(market, self._cells[1], options, quote_keys)
            shaped = with_index_curve(self._markets[key], maturity, periods)
            found = Underlying(shaped, maturity, pool.rows, label)
            self._underlyings[key, maturity, periods] = found
        return self._underlyings[key, maturity, periods]


def _repeated(pool: Pool, options: Options) -> Pool:
    """Return the pool with the option `names` applied."""
    if "names" not in options:
        return pool
    count = read_whole(options.cell("names"), option("names"), low=2, high=MAX_BOOK_NAMES)
    if pool.rows.size > 1:
        problem = f"is {count}, but it repeats one name and the pool has {pool.rows.size}"
        raise InputError(option("names"), problem, "remove the option")
    return Pool(pool.rows.repeat(count), np.ones(count))
