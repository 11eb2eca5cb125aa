"""Figures in a table of names that pass for spreads, and are not."""

import re
from collections.abc import Iterator

import numpy as np

from udfs.reading.credit.fields import SPREAD, UPFRONT
from udfs.reading.tables.cells import TEXT, Cells, number_in
from udfs.reading.tables.headings import heading_of, quote_type
from udfs.reading.tables.questions import matching
from udfs.reading.tables.schema import DOUBTFUL, STANDARD
from udfs.reading.tables.table import Table
from udfs.reading.values.cells import Cell, shown
from udfs.reading.values.numerals import BASIS_POINTS
from udfs.reading.values.scalars import BP, STANDARD_COUPONS
from xl_pricer import InputError
from xl_pricer.market.data import Credit
from xl_pricer.numerics.arrays import Floats

_SUMMARY = re.compile(r"(grand |sub|weighted )?(totals?|sum|average|avg|mean|median):?", re.I)
_GIVE_SPREADS = "give the names' spreads in bp, from CDS_SPREAD if need be"
# In points: swaps' prices lie in the first range, and the middle one of them in the second.
_PRICES, _USUAL_PRICES = (50, 135), (90, 115)
# A row of averages is often rounded.
_SAME_AVERAGE = 1e-3


def type_columns(table: Table) -> list[Cells]:
    """Return the columns that say what kind of quote each row has."""
    spare = map(table.cells, table.unused())
    return [
        c for c in spare if {"kind"} <= c.heading.keywords <= {"kind", "quote", "price", "spread"}
    ]


def _says_probability(text: Cell) -> bool:
    keywords = heading_of(text).keywords
    return "spread" not in keywords and (
        "probability" in keywords or {"default", "rate"} <= keywords
    )


def _upfronts(table: Table) -> Iterator[tuple[Cells, int]]:
    """Yield the columns of upfronts or prices, each with the quality of its match."""
    for number, match in matching(table, UPFRONT):
        if "bond" not in table.title(number).lower():
            yield table.cells(number), match.quality


def no_spreads(table: Table) -> InputError:
    """Return the error for a table of names that has no column of spreads."""
    for number, _ in matching(table, UPFRONT):
        problem = f"has prices or upfronts under {table.title(number)}"
        return InputError(table.name, problem, _GIVE_SPREADS)
    for title in filter(_says_probability, table.plan.header.titles):
        return InputError(
            table.name, f"has default probabilities under {shown(title)}", _GIVE_SPREADS
        )
    return table.schema.no_header(table.name)


def refuse_other_quotes(table: Table) -> None:
    """Refuse figures that a title, the corner or a Type column says are no spreads."""
    for cells in type_columns(table):
        for i, cell in enumerate(cells.values):
            if quote_type(cell) in ("upfront", "price") or _says_probability(cell):
                raise InputError(cells.place(i), f"is {shown(cell)}", _GIVE_SPREADS)
    headings = [column.heading for column in table.columns if column.field is SPREAD]
    if any("spread" in heading.keywords or heading.unit == BASIS_POINTS for heading in headings):
        return
    header = table.plan.header
    for text in (*header.above, header.titles[0]):
        said = heading_of(text).keywords
        other = _says_probability(text) or ("upfront" in said and "spread" not in said)
        if other and (text in header.above or table.cells(0).type == TEXT):
            remedy = f"{_GIVE_SPREADS}, or add Spread to the headings if they are spreads"
            raise InputError(table.name, f"has its figures under {shown(text)}", remedy)


def refuse_coupons(table: Table, spreads: Floats) -> None:
    """Refuse a row whose only spread is the coupon of its upfront. `spreads` go by row."""
    for cells, quality in _upfronts(table) if "coupon" not in table else ():
        standard = (np.isin(np.round(BP * spreads, 6), STANDARD_COUPONS) | np.isnan(spreads)).all(1)
        standard &= ~np.isnan(spreads).all(1)
        # A price may be a share's, unless every spread is a coupon.
        plain = quality < DOUBTFUL and "price" not in cells.heading.keywords
        for i in np.flatnonzero(standard).tolist() if plain or standard.all() else ():
            if number_in(cells.values[i]):
                raise InputError(
                    cells.place(i),
                    "is an upfront beside a standard coupon, but names are read as spreads",
                    "convert it with CDS_SPREAD, and drop the column",
                )


def refuse_prices(table: Table, spreads: Floats) -> None:
    """Refuse figures near 100 under a heading that could as well be a price's, such as PX_LAST."""
    for column in (c for c in table.columns if c.field is SPREAD and c.quality > STANDARD):
        said, words = column.heading.keywords, column.heading.words
        vague = "price" in said or ("index" in said and "hy" in words)
        vague = vague or ("quote" in said and "coupon" in table)
        if not vague or column.heading.unit or "spread" in said:
            continue
        levels = np.sort(BP * spreads[spreads > 0])
        if not (levels.size and _PRICES[0] < levels[0] and levels[-1] < _PRICES[1]):
            continue
        if _USUAL_PRICES[0] < (middle := levels[levels.size // 2]) < _USUAL_PRICES[1]:
            title = table.title(column)
            raise InputError(
                table.name,
                f"has {middle:.12g} under {title}, which could be a price or a spread",
                "add (bp) to the heading, or convert with CDS_SPREAD",
            )


def refuse_summary(name: str, credit: Credit) -> None:
    """Refuse a last row that sums or averages the others. Total alone is also a company."""
    if len(credit) < 3 or not _SUMMARY.fullmatch(last := credit.names[-1]):
        return
    others = credit.spreads[:-1, -1][credit.spreads[:-1, -1] > 0]
    sums = others.sum(), others.sum() / max(len(others), 1)
    adds_up = np.isclose(credit.spreads[-1, -1], sums, rtol=_SAME_AVERAGE).any()
    if adds_up or np.isclose(credit.weights[-1], 0.5) or last.lower() != "total":
        problem = f"ends with the row {shown(last)}, which sums up the names above it"
        raise InputError(name, problem, "leave that row out")
