"""A whole book: its risk, its scenarios and its P&L."""

import math
from collections.abc import Sequence

import numpy as np

from udfs.book_inputs import BookReader
from udfs.reading import MARKET_OPTIONS, Options, is_blank
from udfs.reading.book.markets import Markets
from udfs.reading.book.scenarios import read_scenarios
from udfs.registry import Cell, Example, Rows, udf
from xl_pricer.book.contract import Book, Figures
from xl_pricer.book.explain import EXPLAIN_PRICES, PARTS, explain
from xl_pricer.book.risk import (
    NAME_COLUMNS,
    RISK_PRICES,
    TRADE_COLUMNS,
    Risk,
    name_risk,
    trade_risk,
    unknown_names,
)
from xl_pricer.book.scenarios import book_values, scenario_pnl, scenario_seconds
from xl_pricer.errors import InputError, option
from xl_pricer.numerics.arrays import Floats
from xl_pricer.time_limit import check_time_limit

# What a figure shows if it has none. The add-in turns it into the error of that name.
FAILED = "#VALUE!"
BOOK_OPTIONS = (*MARKET_OPTIONS, "bump")
_RISK_OPTIONS = (*BOOK_OPTIONS, "by_name")
# Each market's rows are those of its own date.
_EXPLAIN_OPTIONS = (*(key for key in MARKET_OPTIONS if key != "date"), "previous_date")
_COMMAND = "save the tables as sheets of a workbook, and run 'xl-pricer book FILE'"
_ONE_QUOTE = (
    "Both days are scaled to the one index quote, so the index has not moved: add the earlier "
    "quote to the trade's Options, as previous_index_bp or previous_index_price."
)

_CREDIT = "Every name once: Name, then Spread or tenors, and optionally Recovery, Defaulted."
_MODELS = "A table headed Model (a label) and Type, with that type's parameters to the right."
_RATE = "Continuously compounded rate, or two columns of tenor and zero rate."
_ARGUMENTS = {
    "trades": "A table headed Trade, Product, Pool, Maturity, Coupon (bp), Notional, and where "
    "they apply Side, Trade date, Attach, Detach, K, Model, Issuer, Options.",
    "credit": _CREDIT,
    "pools": "A table headed Pool, Name, and optionally Weight.",
    "models": _MODELS,
    "scenarios": "A table headed Scenario, then any of Name, Pool, Spread factor, Spread shift "
    "(bp), Correlation shift, Recovery shift, Rate shift, Defaulted.",
    "credit_before": f"The earlier market. {_CREDIT}",
    "credit_after": f"The later market. {_CREDIT}",
    "models_before": f"The earlier models. {_MODELS}",
    "models_after": f"The later models. {_MODELS}",
    "rate_before": f"{_RATE} If blank, rate_after.",
    "rate_after": f"{_RATE} If blank, rate_before.",
}
_TRADES = [
    ["Trade", "Product", "Pool", "Maturity", "Coupon", "Notional", "K", "Model"],
    ["FTD", "Basket", "Pair", 5, 250, -1_000_000, 1, "Flat"],
    ["Hedge", "CDS", "B", 5, 100, 800_000, "", ""],
]
_NAMES = [["Name", "Spread"], ["A", 100], ["B", 200]]
_WIDER = [["Name", "Spread"], ["A", 110], ["B", 230]]
_POOLS = [["Pool", "Name"], ["Pair", "A"], ["Pair", "B"]]
_FLAT = [["Model", "Type", "Correlation"], ["Flat", "BASKET", 0.3]]
_DOUBLED = [["Scenario", "Spread factor"], ["Double", 2]]


def read_book(
    trades: Cell,
    credit: Cell,
    pools: Cell,
    models: Cell,
    recovery: Cell,
    rate: Cell,
    options: Options,
) -> BookReader:
    """Return the trades in one market."""
    options["bump"]  # A fault in it is the whole book's.
    return BookReader(trades, pools, models, Markets(credit, recovery, rate, options))


def trade_rows(
    book: Book,
    columns: Sequence[str],
    figures: Figures,
    total: Floats,
    remarks: dict[int, str] | None = None,
) -> Rows:
    """Return a header, a row for each trade with the reason for any failure, and the total."""
    rows: Rows = [["Trade", *columns, "Note"]]
    notes = (remarks or {}) | figures.reasons
    for place, (label, values) in enumerate(zip(book.labels, figures.values, strict=True)):
        rows.append([label, *_cells(values), notes.get(place, "")])
    return [*rows, ["Total", *_cells(total), figures.summary(book)]]


def name_rows(book: Book, risk: Risk) -> Rows:
    """Return a header and each name's net risk, which is an error if it would lack a trade."""
    unknown, reason = unknown_names(book, risk.trades), risk.trades.summary(book)
    net = np.where(unknown, np.nan, risk.net).T
    notes = [reason * bad for bad in unknown.tolist()]
    return _noted(["Name", *NAME_COLUMNS], book.names, net, notes)


def scenario_rows(labels: Sequence[str], totals: Floats, notes: Sequence[str]) -> Rows:
    """Return a header and the book's P&L in each scenario."""
    return _noted(["Scenario", "PnL"], labels, totals[:, None], notes)


def _noted(header: list[str], labels: Sequence[str], values: Floats, notes: Sequence[str]) -> Rows:
    """Return the table, with a last column of notes only if there is one."""
    body = ([a, *_cells(b), c] for a, b, c in zip(labels, values, notes, strict=True))
    width = len(header) + any(notes)
    return [row[:width] for row in ([*header, "Note"], *body)]


def _cells(values: Floats) -> list[Cell]:
    return [FAILED if math.isnan(value) else value + 0.0 for value in values.tolist()]


def _size(book: Book) -> str:
    return f"has {len(book.labels):,} rows"


@udf(
    "Books",
    arguments=_ARGUMENTS,
    options=_RISK_OPTIONS,
    examples=(Example((_TRADES, _NAMES, _POOLS, _FLAT), "-13676.9"),),
)
def BOOK_RISK(
    trades: Cell,
    credit: Cell,
    pools: Cell,
    models: Cell,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """Each trade's PV, CS01, worst jump to default and theta, and their total; or with by_name=TRUE
    each name's net CS01, jump to default and hedge.

    The total's JTD is the worst of the names' net jumps. A trade that cannot be priced shows an
    error, with the reason under Note, and so does the total.
    """
    settings = Options(options, _RISK_OPTIONS)
    book = read_book(trades, credit, pools, models, recovery, rate, settings).book
    groups = book.groups()
    seconds = RISK_PRICES * sum(map(book.estimated_seconds, groups))
    check_time_limit(seconds, "trades", _size(book), _COMMAND)
    if settings["by_name"]:
        return name_rows(book, name_risk(book, groups))
    risk = trade_risk(book, groups)
    return trade_rows(book, TRADE_COLUMNS, risk.trades, risk.total())


@udf(
    "Books",
    arguments=_ARGUMENTS,
    options=MARKET_OPTIONS,
    examples=(Example((_TRADES, _NAMES, _POOLS, _FLAT, _DOUBLED), "-41493.2"),),
)
def BOOK_SCENARIOS(
    trades: Cell,
    credit: Cell,
    pools: Cell,
    models: Cell,
    scenarios: Cell,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """The book's P&L in each scenario, by full repricing, with the losses that defaults pay.

    Rows with one label apply together. A scenario in which a trade cannot be priced shows an error,
    and a column of notes then gives the reason.
    """
    read = read_book(
        trades, credit, pools, models, recovery, rate, Options(options, MARKET_OPTIONS)
    )
    book, moves = read.book, read_scenarios(scenarios, read.names)
    size = f"{_size(book)} under {len(moves):,} scenarios"
    check_time_limit(scenario_seconds(book, moves), "trades", size, _COMMAND)
    base, totals, notes = book_values(book), np.empty(len(moves)), []
    for at, scenario in enumerate(moves):
        found = scenario_pnl(book, base, scenario)
        totals[at] = found.values.sum()
        notes.append(found.summary(book))
    return scenario_rows([scenario.label for scenario in moves], totals, notes)


@udf(
    "Books",
    arguments=_ARGUMENTS,
    options=_EXPLAIN_OPTIONS,
    examples=(Example((_TRADES, _POOLS, _NAMES, _WIDER, _FLAT, _FLAT), "-15893.7"),),
)
def BOOK_EXPLAIN(
    trades: Cell,
    pools: Cell,
    credit_before: Cell,
    credit_after: Cell,
    models_before: Cell,
    models_after: Cell,
    recovery: Cell = None,
    rate_before: Cell = None,
    rate_after: Cell = None,
    options: Cell = None,
) -> Rows:
    """Each trade's P&L between two markets, split into carry, time, defaults, spreads, correlation,
    recovery and rates, which add up to it.

    The P&L is the change in clean value, plus the coupon earned and any losses or principal paid.
    Time passes from the option previous_date to valuation_date. A trade that quotes its index gives
    the earlier quote in its Options, as previous_index_bp or previous_index_price.
    """
    settings = Options(options, _EXPLAIN_OPTIONS)
    today, readers = settings["valuation_date"], []
    then = settings["previous_date"] or today
    if then is not None and (today is None or then > today):
        problem = f"is {then}, but valuation_date is {today or 'not set'}"
        remedy = "give valuation_date as the day of the later market"
        raise InputError(option("previous_date"), problem, remedy)
    rates = {"rate_before": rate_before, "rate_after": rate_after}
    given = [name for name, cell in rates.items() if not is_blank(cell)] or list(rates)
    for suffix, credit, models, rate, day in (
        ("_before", credit_before, models_before, given[0], then),
        ("_after", credit_after, models_after, given[-1], today),
    ):
        dated, called = settings.updated({"valuation_date": day}), (f"credit{suffix}", rate)
        markets = Markets(credit, recovery, rates[rate], dated, called)
        readers.append(BookReader(trades, pools, models, markets, suffix))
    before, after = (reader.book for reader in readers)
    check_time_limit(
        EXPLAIN_PRICES * sum(map(before.estimated_seconds, before.groups())),
        "trades",
        _size(before),
        "save the workbook and run 'xl-pricer cell' on this cell ('xl-pricer book' explains none)",
    )
    found = explain(before, after)
    remarks = dict.fromkeys(readers[-1].one_quote, _ONE_QUOTE)
    return trade_rows(after, ("PnL", *PARTS), found, found.values.sum(axis=0), remarks)
