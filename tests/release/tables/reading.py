"""Every call into the table reader, and what it returns as plain JSON values.

When the reader's entry points or types move, this file moves with them and the record stays.
"""

import dataclasses
import datetime
import math
import tempfile
from pathlib import Path

import numpy as np

import udfs
from tests.release.tables.stored import File, restored
from udfs.books import BOOK_OPTIONS, read_book
from udfs.note_inputs import read_signed
from udfs.reading import (
    MARKET_OPTIONS,
    Options,
    Reading,
    read_base_correlations,
    read_correlation_matrix,
    read_market,
    read_number,
    read_par_rates,
    read_quotes,
)
from udfs.reading.book.scenarios import read_scenarios
from udfs.reading.credit.schema import CREDIT
from udfs.reading.files.opening import open_table
from udfs.reading.quotes.schema import QUOTE_HISTORY, QUOTES
from udfs.reading.rates.schema import RATES
from workbooks.commands.book.files import read_files
from xl_pricer import InputError
from xl_pricer.market.tenor import Tenor

EXPLANATION = "PRICER_READ"
# The coupon at which quoted spreads are converted, where the options give none.
_COUPON = 0.01


def outcome(case):
    """The parts of what a stored table is read as, or {"refused": the message}."""
    given = {name: restored(stored) for name, stored in case["given"].items()}
    with np.errstate(all="ignore"):
        parts = _or_refusal(READERS[case["kind"]], **given)
        if case["kind"] in ("credit", "quotes", "rate") and not isinstance(given["table"], File):
            rows = _or_refusal(_explanation, case["kind"], given["table"], given.get("options"))
            if isinstance(rows, list):
                parts[EXPLANATION] = rows
    return _plain(parts)


def _or_refusal(read, *arguments, **named):
    try:
        return read(*arguments, **named)
    except InputError as error:
        return {"refused": str(error)}


def _explanation(kind, table, options):
    pairs = [pair for pair in options or () if pair[0] not in ("spread_type", "name_coupon")]
    return udfs.PRICER_READ(table, kind, pairs or None)


def _credit(table, recovery=None, options=None, most_names=1000):
    settings = Options(options, MARKET_OPTIONS)
    cells = _opened(table, CREDIT)
    return _names(read_market(cells, recovery, None, settings, most_names, _COUPON).credit)


def _rate(table, options=None):
    market = read_market(100.0, None, _opened(table, RATES), Options(options, MARKET_OPTIONS))
    return _fields(market.rates, "pillars rates")


def _quotes(table, options=None):
    reading = Reading(Options(options, (*MARKET_OPTIONS, "running_bp")))
    cells = _opened(table, QUOTE_HISTORY if "date" in reading.options else QUOTES)
    quotes = read_quotes(cells, "quotes", reading)
    reading.refuse_unused()
    fields = "attach detach running upfront date maturity index weight index_is_upfront"
    columns = {field: [getattr(quote, field) for quote in quotes] for field in fields.split()}
    return columns | {"recoveries": sorted(reading.recoveries)}


def _par_rates(table, day=None):
    tenors, rates = read_par_rates(table, day=day)
    return {"tenors": tenors, "rates": rates}


def _correlations(table):
    return _fields(read_base_correlations(table), "maturities detachments correlations")


def _matrix(table, names, issuer):
    read = read_signed if issuer else read_number
    return {"matrix": read_correlation_matrix(table, "dependence", read, names, issuer)}


def _book(
    trades=None,
    credit=None,
    pools=None,
    models=None,
    scenarios=None,
    recovery=None,
    rate=None,
    options=None,
):
    read = read_book(trades, credit, pools, models, recovery, rate, Options(options, BOOK_OPTIONS))
    parts = _trades(read.book)
    if scenarios is not None:
        parts["scenarios"] = _or_refusal(
            lambda: _moves(read_scenarios(scenarios, read.names), read.book)
        )
    return parts


def _book_files(book, flags, scenarios=None):
    """`book` is a workbook, or the files of a folder."""
    with tempfile.TemporaryDirectory() as name, tempfile.TemporaryDirectory() as elsewhere:
        paths = [_written(file, name) for file in ([book] if isinstance(book, File) else book)]
        path = paths[0] if isinstance(book, File) else Path(name)
        read, moves, *_ = read_files(path, scenarios and _written(scenarios, elsewhere), flags)
    return _trades(read) | {"scenarios": _moves(moves, read)}


READERS = {
    "credit": _credit,
    "quotes": _quotes,
    "rate": _rate,
    "par_rates": _par_rates,
    "correlations": _correlations,
    "matrix": _matrix,
    "book": _book,
    "book_files": _book_files,
}


def _written(file, folder):
    path = Path(folder, file.name)
    path.write_bytes(file.data)
    return path


def _opened(table, schema):
    if not isinstance(table, File):
        return table
    with tempfile.TemporaryDirectory() as folder:
        return open_table(_written(table, folder), schema, table.sheet)


def _names(credit):
    return _fields(credit, "names tenors spreads recovery weights defaulted coupons quoted_at")


def _trades(book):
    parts = {"names": book.names, "labels": book.labels}
    for place in range(len(book.labels)):
        trade = book.trades.get(place)
        parts[f"trade {place + 1}"] = _terms(trade) if trade else {"refused": book.unread[place]}
    return parts


def _terms(trade):
    """A trade's terms, and the pool and market that it is priced on."""
    held, market = trade.position, trade.on.quoted
    if hasattr(held, "note"):
        terms = _fields(held, "coupon notional model")
        terms |= _fields(held.note, "k frequency floating accrue funding")
        terms["issuer"] = _names(held.note.issuer)
    else:
        terms = {"coupon": held.running, "notional": held.notional}
        terms |= {
            key: getattr(held, key) for key in ("contract", "model", "terms") if hasattr(held, key)
        }
    return {
        "product": trade.product.__name__,
        "maturity": trade.on.maturity,
        **terms,
        "relative_bump": trade.relative_bump,
        "pool": _names(market.credit),
        "index": _fields(market.index, "quotes maturities coupon as_upfronts recovery"),
        "rates": _fields(market.rates, "pillars rates"),
        "valuation_date": market.valuation_date,
    }


def _moves(scenarios, book):
    """Each scenario's rows of moves have a column for each of the book's names."""
    return [
        _fields(scenario, "label correlation rate") | {"moves": scenario.moves(len(book.names))}
        for scenario in scenarios
    ]


def _fields(value, names):
    return {name: getattr(value, name) for name in names.split()}


def _plain(value):
    """JSON values. A contract or model is the list of the fields that it is made from."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return float(f"{value:.15g}") if math.isfinite(value) else str(value)
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, Tenor | datetime.date):
        return str(value)
    if dataclasses.is_dataclass(value):
        return [_plain(getattr(value, f.name)) for f in dataclasses.fields(value) if f.init]
    return value
