"""The table `trades`, read with the readers that each product's own functions use."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from udfs import basket_inputs, note_inputs, tranche_inputs
from udfs.models import MODELS
from udfs.reading.book.markets import OWN_MARKET_OPTIONS, Markets
from udfs.reading.book.models import Models, Types
from udfs.reading.book.names import Names, Pool
from udfs.reading.book.terms import TRADES, TradeTerms
from udfs.reading.index import INDEX_OPTIONS, INDEX_QUOTE, PREVIOUS_INDEX_QUOTE
from udfs.reading.market import MARKET_OPTIONS
from udfs.reading.options import Options
from udfs.reading.ranges import read_strikes
from udfs.reading.tables.pipeline import read_table
from udfs.reading.values.cells import Cell, Grid, is_blank, shown
from udfs.reading.values.numerals import normal
from udfs.reading.values.scalars import read_choice, read_whole
from xl_pricer import InputError
from xl_pricer.baskets.contract import BasketContract
from xl_pricer.baskets.risk import BasketTrade
from xl_pricer.book.contract import Book, Trade
from xl_pricer.book.positions import Baskets, LinearSwaps, Notes, Tranches
from xl_pricer.limits import MAX_BASKET_NAMES, MAX_BOOK_NAMES, MAX_POOL_NAMES
from xl_pricer.market.data import Credit
from xl_pricer.market.tenor import Maturity
from xl_pricer.notes.risk import NoteTrade
from xl_pricer.risk.swap import LinearSwap
from xl_pricer.tranches.contract import TrancheContract
from xl_pricer.tranches.risk import TrancheTrade

_INDEX_OPTIONS = ("index_bp", *INDEX_OPTIONS, *MARKET_OPTIONS, *PREVIOUS_INDEX_QUOTE)
_TRANCHE_OPTIONS = (*tranche_inputs.CURVE_OPTIONS, *PREVIOUS_INDEX_QUOTE)
# Each product's options, the most names of its pool, and the columns that not every product has.
_PRODUCTS = {
    "Tranche": (_TRANCHE_OPTIONS, MAX_POOL_NAMES, {"attach", "detach"}),
    "Basket": (basket_inputs.BASKET_OPTIONS, MAX_BASKET_NAMES, {"k"}),
    "Note": (note_inputs.NOTE_OPTIONS, MAX_BASKET_NAMES, {"k", "issuer"}),
    "Index": (_INDEX_OPTIONS, MAX_BOOK_NAMES, set()),
    "CDS": (MARKET_OPTIONS, 1, set()),
}
_TRANCHE_TYPES = {name: model.columns for name, model in MODELS.items()}
# What those columns may hold where they do not apply.
_IDLE = {"attach": ("0", "0%"), "detach": ("0", "1", "100%"), "k": ("0",), "issuer": ()}


class BookReader:
    """Reads the trades into `book`. `market` holds all the names, and `names` finds them.

    `suffix` ends the names of an explanation's arguments. The trades at `one_quote` have an index
    quote and no previous one.
    """

    def __init__(
        self, trades: Cell, pools: Cell, models: Cell, markets: Markets, suffix: str = ""
    ) -> None:
        self._table = table = read_table(trades, TRADES)
        lines, self._markets, self._earlier = range(len(table)), markets, suffix == "_before"
        self.market = markets.whole
        self.one_quote: list[int] = []
        for key in ("pool", "maturity", "coupon"):
            if key not in table:
                raise InputError(table.name, f"has no column {key.title()}", "add one")
        self._terms = TradeTerms(table, self.market.valuation_date)
        # A book may do without the tables that none of its products needs.
        products = {normal(str(table.cell(line, "product"))) for line in lines}
        modelled = bool(products & {"tranche", "basket", "note"})
        pooled = modelled or "index" in products or not is_blank(pools)
        self.names = Names(markets.whole.credit.names, pools, pooled)
        self._models = Models(models, f"models{suffix}", modelled or not is_blank(models))
        self._read_models: dict[Hashable, Any] = {}
        labels, found, unread = [f"Row {line + 1}" for line in lines], {}, {}
        for line in lines:
            try:
                labels[line] = table.label(line, "trade") or labels[line]
                found[line] = self._trade(line)
            except InputError as error:
                unread[line] = str(error)
        self.book = Book(markets.whole.credit.names, tuple(labels), found, unread)

    def _trade(self, line: int) -> Trade:
        table = self._table
        product = read_choice(table.cell(line, "product"), table.place(line, "product"), _PRODUCTS)
        keys, most_names, columns = _PRODUCTS[product]
        for key, idle in _IDLE.items():
            if key not in columns and table.label(line, key) not in ("", *idle):
                problem = f"is filled, but the Product is {product}, which has none"
                remedy = "clear that cell, or correct the Product"
                raise InputError(table.place(line, key), problem, remedy)
        options = self._options(line, (*keys, "bump"))
        end, position = self._terms.maturity(line), self._terms.position(line, product)
        label = table.label(line, "pool", "a pool, or a CDS's name")
        place = table.place(line, "pool")
        tranche = self._tranche(line, position, options) if product == "Tranche" else None
        if product == "CDS":
            name = Pool(np.array([self.names.row(label, place)]))
            on = self._markets.underlying("", name, end, options, position[0])
        else:
            pool, periods = self.names.pool(label, place), tranche.terms.periods if tranche else ()
            earlier = self._earlier and options.among(PREVIOUS_INDEX_QUOTE)
            quote = PREVIOUS_INDEX_QUOTE if earlier else INDEX_QUOTE
            on = self._markets.underlying(normal(label), pool, end, options, None, periods, quote)
        if on.rows.size > most_names:
            limit = f"the limit of {most_names:,} for a {product}"
            problem = f"is {shown(label)}, with {on.rows.size:,} names, more than {limit}"
            raise InputError(place, problem, "cut it")
        group = product, id(on), normal(table.label(line, "model")), options.key()
        relative = options["bump"] == "relative"
        trade = Trade(LinearSwaps, LinearSwap(*position), on, group, None, relative)
        if tranche:
            return replace(trade, product=Tranches, position=tranche)
        if product == "Basket":
            return replace(trade, product=Baskets, position=self._basket(line, position, options))
        return self._note(line, trade, end, options) if product == "Note" else trade

    def _options(self, line: int, keys: tuple[str, ...]) -> Options:
        """Return the trade's own options, over those that it takes from the book."""
        own = Options(self._table.cell(line, "options"), keys, self._table.place(line, "options"))
        fixed = [key for key in MARKET_OPTIONS if key not in OWN_MARKET_OPTIONS]
        if own["valuation_date"] == self.market.valuation_date:
            fixed.remove("valuation_date")
        own.refuse(*fixed, because="the book's own options set that for all its trades")
        if not own.among(INDEX_QUOTE):
            because = "the trade has no index_bp or index_price for today"
            own.refuse(*PREVIOUS_INDEX_QUOTE, because=because)
        elif not own.among(PREVIOUS_INDEX_QUOTE):
            self.one_quote.append(line)
        return self._markets.options.only(keys).updated(own.cells)

    def _model(
        self, line: int, options: Options, types: Types, read: Callable[[str, Grid], Any]
    ) -> Any:
        """Return the trade's model, as `read` makes it of a type and its parameters."""
        label = self._table.label(line, "model", f"the label of a row of {self._models.name}")
        key = normal(label), *types, options.key()
        if key not in self._read_models:
            found = self._models.find(label, self._table.place(line, "model"), types)
            try:
                self._read_models[key] = read(*found)
            except InputError as error:
                raise error.about(f"under the model {shown(label)}, {error.argument}") from None
        return self._read_models[key]

    def _k(self, line: int) -> int:
        return read_whole(self._table.cell(line, "k"), self._table.place(line, "k"))

    def _tranche(self, line: int, position: tuple[float, float], options: Options) -> TrancheTrade:
        attach, detach = (self._table.number(line, key) for key in ("attach", "detach"))
        read_strikes(attach, detach)
        read = partial(tranche_inputs.read_model, options=options)
        model, terms = self._model(line, options, _TRANCHE_TYPES, read)
        return TrancheTrade(*position, TrancheContract(attach, detach), model, terms)

    def _basket(self, line: int, position: tuple[float, float], options: Options) -> BasketTrade:
        model = self._model(
            line, options, {"BASKET": ()}, lambda _, cells: basket_inputs.read_model(cells, options)
        )
        return BasketTrade(*position, BasketContract(self._k(line), options["covers"]), model)

    def _note(self, line: int, trade: Trade, end: Maturity, options: Options) -> Trade:
        label, row, issuer = self._table.label(line, "issuer"), None, Credit.flat([0.0], 0.0)
        if label:
            row = self.names.row(label, self._table.place(line, "issuer"))
            issuer = self._markets.credit(Pool(np.array([row])), options)
        if (own := options["issuer_recovery"]) is not None:
            issuer = replace(issuer, recovery=np.full(1, own))
        note = note_inputs.read_note(self._k(line), end, issuer, options)
        model = self._model(line, options, {"NOTE": ("loading", "alpha")}, _note_model)
        held = NoteTrade(note, model, trade.position.running, trade.position.notional)
        return replace(trade, product=Notes, position=held, group=(trade.group, row), issuer=row)


def _note_model(kind: str, rows: Grid) -> Any:
    if rows and (len(rows) > 1 or len(rows[0]) > 2):
        problem = f"has {len(rows)} by {len(rows[0])} parameters"
        raise InputError(kind, problem, "give one row, with the loading and then any alpha")
    return note_inputs.read_model(*[*(rows[0] if rows else ()), None, None][:2])
