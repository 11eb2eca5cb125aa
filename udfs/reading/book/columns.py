"""What a book's tables share: standard headings only, and no column passed over unseen."""

import re
from collections.abc import Sequence
from functools import partial

from udfs.reading.tables.cells import is_dash
from udfs.reading.tables.choice import Reading
from udfs.reading.tables.headings import heading_of, title_of
from udfs.reading.tables.kinds import UNCLEAR, Quantity
from udfs.reading.tables.plan import Column
from udfs.reading.tables.schema import Field, Schema, keys_of
from udfs.reading.tables.table import Table
from udfs.reading.values.cells import Cell, is_empty
from udfs.reading.values.numerals import is_numeral, normal
from xl_pricer import InputError

# A percent heading is true of 3 and of a cell that shows 3%: only a figure above 1 settles which.
FIGURE = Quantity(small_percent=UNCLEAR)
# A column under one of these headings says nothing that a price depends on.
_REMARK = re.compile(
    r".*(notes?|comments?|remarks?|description|info)|source|(trade|deal|booking|entry)?date|day"
    r"|counterparty|cpty|trader|desk|book|strategy|account|broker|(red|trade|deal)?(id|ref|code)"
    r"|isin|cusip|row|no|series|version"
)
_CURRENCY = re.compile(r"ccy|.*currency")
# Text that sets a trade's side or its state, an option, or a date.
_DECISIVE = re.compile(
    r"(.* )?(buy|sell|bought|sold|long|short|pay|receive|rec)(e?r)?\b.*|[bsyn]|true|false|yes|no"
    r"|.*=.*|float.*|frn|cancel+ed|closed|terminated|unwound|matured|\d.*"
)
# Headings over text that would change a price all the same.
_TERM = re.compile(
    r"side|direction|protection|status|start|effective|tier|seniority|copula|shock|frequen|float"
    r"|accru|recover|daycount|coupon"
)
_SCALED = re.compile(r"(?<![a-z])(mm?|mn|mio|k|bn|millions?|thousands?|billions?|'?000s?)(?![a-z])")


def book_schema(
    argument: str,
    noun: str,
    wanted: str,
    limit: int,
    fields: tuple[Field, ...],
    needs: set[str],
    *,
    describes: bool = True,
) -> Schema:
    """Return the schema of a table whose header has the fields that it `needs`.

    Another column is passed over only if it is a remark or, if the table `describes` its rows, text
    that could set nothing.
    """
    return Schema(
        argument,
        noun,
        wanted,
        limit,
        fields,
        is_header=lambda matches: needs <= keys_of(matches),
        interpret=lambda heading, found: () if heading.side or heading.months else found,
        layout=partial(_layout, describes=describes),
        sheet_flag=f"the sheet name {argument.title()}",
        labelled_rows=True,
    )


def is_remark(title: Cell) -> bool:
    """Tell whether a column under this heading says nothing that a price depends on."""
    return bool(_REMARK.fullmatch(heading_of(title).words))


def _layout(table: Table, reading: Reading, describes: bool) -> Sequence[Column]:
    titles = table.plan.header.titles
    for column in table.columns:
        if _SCALED.search(normal(title_of(titles[column.number])).removeprefix("k")):
            problem = f"has the heading {table.title(column)}, but no column is scaled"
            remedy = "give whole amounts, and take the unit out of the heading"
            raise InputError(table.name, problem, remedy)
    for j in (j for j in table.unused() if not is_remark(titles[j])):
        words = heading_of(titles[j]).words
        filled = (c for c in table.cells(j).values if not (is_empty(c) or is_dash(c)))
        texts = {normal(c) if isinstance(c, str) and not is_numeral(c) else None for c in filled}
        if _CURRENCY.fullmatch(words) and len(texts) > 1:
            problem = f"has several currencies under {table.title(j)}, which cannot be added up"
            raise InputError(table.name, problem, "give one currency's rows at a time")
        hints = (h for field in table.schema.fields if field.key not in table for h in field.hints)
        harmless = describes and not _TERM.search(words) and not any(h in words for h in hints)
        if texts and not (harmless and all(t and not _DECISIVE.fullmatch(t) for t in texts)):
            raise InputError(
                table.name,
                f"has a column headed {table.title(j)}, which would be ignored",
                f"rename it Comment if it changes nothing; the columns are {table.schema.wanted}",
            )
    return table.columns
