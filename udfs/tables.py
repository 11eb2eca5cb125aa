"""How a range is understood."""

from udfs.reading import (
    BP,
    QUOTE_OPTIONS,
    Options,
    Reading,
    is_blank,
    read_choice,
    read_credit,
    read_quotes,
    read_rates,
)
from udfs.reading.tables.choice import CHOICES
from udfs.reading.tables.explanation import explain
from udfs.reading.values.scalars import DEFAULT_RECOVERY
from udfs.registry import Cell, Example, Rows, udf
from xl_pricer import InputError

_OPTIONS = ("valuation_date", *CHOICES, *QUOTE_OPTIONS)
# As many as a book may have.
_MOST_NAMES = 10_000


@udf(
    "Help",
    arguments={
        "table": "The range, with its header.",
        "kind": 'The argument that it is for: "quotes", "credit" or "rate".',
    },
    options=_OPTIONS,
    examples=(
        Example(([["Ticker", "Spread5y", "Sector"], ["ACME", "0.83%", "Mining"]], "credit"), "83"),
    ),
)
def PRICER_READ(table: Cell, kind: Cell, options: Cell = None) -> Rows:
    """How a table is understood: each column's heading, its role or "not used", its unit, and its
    first value as read.

    Spreads and coupons are shown in bp, prices in points, and all else as fractions. A table that a
    pricing function would refuse gives the same error here.
    """
    reading = Reading(Options(options, _OPTIONS), explains=True)
    argument = read_choice(kind, "kind", ("quotes", "credit", "rate"))
    if is_blank(table):
        raise InputError("table", "is blank", "give the range, with its header")
    alone: Rows = []
    if argument == "quotes":
        read_quotes(table, "table", reading)
    elif argument == "credit":
        spread = read_credit(table, DEFAULT_RECOVERY, _MOST_NAMES, "table", reading).spreads[0, 0]
        alone = [["", "spread", "bp", float(f"{BP * spread:.15g}")]]
    else:
        alone = [["", "zero rate", "fraction", read_rates(table, "table", reading).rates[0]]]
    rows = explain(reading.tables[argument]) if argument in reading.tables else alone
    return [["Heading", "Role", "Unit", "First value"], *rows]
