"""The `credit` argument: one spread, a row or column of them, or a table of names."""

import math
from itertools import chain, filterfalse, islice

import numpy as np

from udfs.reading.credit import checks
from udfs.reading.credit.curves import MOST_TENORS, names_across, read_curves, tenor_column
from udfs.reading.credit.names import Names, name_keys, no_coupon_column
from udfs.reading.credit.schema import CREDIT
from udfs.reading.ranges import read_cells
from udfs.reading.tables.choice import Reading
from udfs.reading.tables.header import HEADER_DEPTH, locate
from udfs.reading.tables.headings import heading_of
from udfs.reading.tables.pipeline import cached, read_table, sheet_of
from udfs.reading.tables.plan import Sheet
from udfs.reading.tables.table import Table
from udfs.reading.values.cells import Cell, Grid, block_of, row_is_empty, shown_size
from udfs.reading.values.numerals import decimal_mark
from udfs.reading.values.scalars import read_amount, read_spread, spread_of
from xl_pricer import InputError
from xl_pricer.limits import MAX_POOL_NAMES
from xl_pricer.market.data import Credit


def read_credit(
    cell: Cell,
    recovery: float,
    max_names: int = MAX_POOL_NAMES,
    name: str = "credit",
    reading: Reading | None = None,
) -> Credit:
    """Return the names. `recovery` serves those that have none of their own.

    Where the table says that its spreads are quoted ones, `quoted_at` is NaN: their coupon is the
    caller's to give. With the option name_coupon=column, `coupons` are the table's.
    """
    sheet, reading = sheet_of(cell, CREDIT, name), reading or Reading()
    if not sheet.rows:
        raise InputError(name, "is blank", "give a spread in basis points, or a table of names")
    if sheet is cell or _is_table(sheet.rows):
        return cached(_read_names, sheet, reading, recovery, max_names)
    spreads = _read_list(block_of(sheet.rows), name, max_names)
    if reading.options["name_coupon"] == "column":
        raise no_coupon_column(name)
    return Credit.flat(spreads, recovery)


def _is_table(rows: Grid) -> bool:
    """Tell a table from a list of spreads, which is one row or column with no heading."""
    if len(rows) > 1 and not row_is_empty(rows[1][1:]) and not row_is_empty(rows[0][1:]):
        return True
    top = block_of(list(islice(filterfalse(row_is_empty, rows), HEADER_DEPTH)))
    worded = any(isinstance(cell, str) for row in top for cell in row)
    return (len(top) > 1 and len(top[0]) > 1) or (worded and locate(top, CREDIT) is not None)


def _read_list(rows: Grid, name: str, max_names: int) -> list[float]:
    if len(rows) > 1 and len(rows[0]) > 1:
        raise InputError(name, f"is {shown_size(rows)} with no header", "give one row or column")
    if len(rows) * len(rows[0]) > max_names:
        raise CREDIT.too_many(name, max_names)
    mark = decimal_mark(chain.from_iterable(rows))

    def read(cell: Cell, place: str) -> float:
        amount = read_amount(cell, place, mark)
        return spread_of(amount, place) if amount else read_spread(None, place)

    return read_cells(rows, name, read)


def _read_names(sheet: Sheet, reading: Reading, recovery: float, max_names: int) -> Credit:
    table = read_table(sheet, CREDIT, reading, name_keys)
    checks.refuse_other_quotes(table)
    keys = name_keys(table)
    down = tenor_column(table, keys)
    table.require_at_most(len(table.columns), max_names * MOST_TENORS)
    across, names = names_across(table), Names(table, keys, grouped=down is not None)
    if across and len(names) > 1:
        raise CREDIT.no_header(table.name)
    table.require_at_most(size := len(across or names), max_names)
    defaulted = names.defaulted()
    tenors, spreads = read_curves(table, names, across, down, defaulted)
    checks.refuse_prices(table, spreads)
    quoted = len(tenors) > 1 and not across and _are_quoted(table)
    own_coupons = reading.options["name_coupon"] == "column"
    # Names across share whatever else the table says.
    copies = size // len(names)
    credit = Credit(
        across or names.labels(),
        tuple(tenors),
        spreads,
        names.recoveries(recovery).repeat(copies),
        names.weights(defaulted).repeat(copies) / copies,
        defaulted.repeat(copies),
        np.full(size, math.nan) if quoted else None,
        names.coupons(defaulted).repeat(copies) if own_coupons else None,
    )
    checks.refuse_summary(table.name, credit)
    table.pass_over(table.sides("lgd") if "recovery" in table else ())
    if quoted:
        table.qualify("spread", "quoted")
    return credit


def _are_quoted(table: Table) -> bool:
    """Tell whether the headings, the rows over them or a Type column say quoted, and not par."""
    texts = chain(table.plan.header.above, *(c.texts for c in checks.type_columns(table)))
    said = [
        k
        for text in texts
        if (k := heading_of(text).keywords) <= {"quoted", "par", "spread", "cds"}
    ]
    keywords = frozenset().union(
        *said, *(c.heading.keywords for c in table.columns if c.field.key == "spread")
    )
    if {"quoted", "par"} <= keywords:
        raise InputError(table.name, "has both par and quoted spreads", "keep those of one kind")
    return "quoted" in keywords
