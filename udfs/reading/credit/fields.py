"""The columns of a table of names, and the headings by which each is known."""

import math
from collections.abc import Sequence
from dataclasses import replace

from udfs.reading.tables import choice, kinds, times
from udfs.reading.tables.cells import DATES, NUMBERS, TEXT, Cells, number_in
from udfs.reading.tables.headings import Heading
from udfs.reading.tables.questions import is_unknown
from udfs.reading.tables.schema import (
    DOUBTFUL,
    LIKELY,
    SECOND,
    STANDARD,
    Field,
    Label,
    Match,
    Rule,
    by_keywords,
)
from udfs.reading.tables.table import Table
from udfs.reading.tables.vocabulary import UNWANTED
from udfs.reading.values.numerals import BASIS_POINTS, PERCENT

# The fields that make the rows one name's tenors or days.
TIMES = ("tenor", "maturity", "date")
_DEFAULTED = ("default", "defaulted", "in default", "credit event", "bankrupt")
# A spread is within this factor of the same name's at another tenor, for this share of the names.
_NEXT_TENOR, _MOST_NAMES = 3.0, 0.8


def _could_be_recoveries(table: Table, cells: Cells) -> bool:
    if is_unknown(cells):
        return cells.within(0, 100)
    round_percent = cells.within(5, 90) and not any(number % 5 for number in cells.numbers)
    return round_percent or (cells.within(0, 0.95) and max(cells.numbers) >= 0.1)


def _could_be_weights(table: Table, cells: Cells) -> bool:
    amounts = is_unknown(cells) or cells.heading.keywords == {"quote"}
    one_curve = "name" not in table and table.has("tenor", "maturity")
    return amounts and not one_curve and cells.within(0, math.inf)


def tracks_spreads(table: Table, cells: Cells) -> bool:
    """Tell whether a column's numbers follow a column of spreads, name by name."""
    own = list(map(number_in, cells.values))
    for column in (column for column in table.columns if column.field is SPREAD):
        pairs = zip(own, map(number_in, table.cells(column).values), strict=True)
        near = [1 / _NEXT_TENOR < a / b < _NEXT_TENOR for a, b in pairs if a and b]
        if near and sum(near) >= _MOST_NAMES * len(near):
            return True
    return False


def _could_be_another_tenor(table: Table, cells: Cells) -> bool:
    return is_unknown(cells) and bool(table.headed_months()) and tracks_spreads(table, cells)


def _could_be_another_curve(table: Table, cells: Cells) -> bool:
    one_curve = "name" not in table and table.has(*TIMES)
    return one_curve and is_unknown(cells) and cells.type == NUMBERS


def _could_be_tenors(table: Table, cells: Cells) -> bool:
    numbers = cells.numbers
    ordered = sorted(set(numbers)) in (numbers, numbers[::-1]) or {1, 5} <= set(numbers)
    return not table.has("name", "maturity") and ordered and times.are_traded_years(cells)


def _alone_labels_rows(table: Table, cells: Cells) -> bool:
    """Tell whether nothing but this column could say what the rows are."""
    others = (table.cells(j) for j in table.unused() if table.cells(j) is not cells)
    return not table.has("name", *TIMES) and all(other.type != TEXT for other in others)


def _marks_defaults(cells: Cells) -> bool:
    marked = any(text.lower() in ("true", "yes", "y", "x", *_DEFAULTED) for text in cells.texts)
    return marked or cells.type in (DATES, NUMBERS)


def _says_default(table: Table, cells: Cells) -> bool:
    return any(isinstance(c, str) and c.strip().lower() in _DEFAULTED for c in cells.values)


_OF_A_SPREAD = "cds spread quote rate par default swap years"
SPREAD = Field(
    "spread",
    "Spread",
    "spreads",
    kinds.NAME_SPREAD,
    "spread spreads cds cdsspread parspread quotedspread marketspread creditspread",
    (
        Rule("spread", _OF_A_SPREAD),
        Rule("par", _OF_A_SPREAD, otherwise=None),
        Rule("cds", f"{_OF_A_SPREAD} price"),
        Rule("quoted", _OF_A_SPREAD, SECOND, otherwise=None),
        Rule("quote", f"{_OF_A_SPREAD} price", SECOND, otherwise=None),
        Rule("index", _OF_A_SPREAD, SECOND, otherwise=None),
    ),
)
NAME = Field(
    "name",
    "Name",
    "names",
    kinds.WORDS,
    "name names | ticker tickers | entity referenceentity refentity credit | issuer obligor"
    "| company",
    (Rule("name", "ref cds index", otherwise=SECOND),),
    first_wins=True,
)
# It tells the names apart in a table of several tenors or days that has nothing better.
CODE = Field("code", "Name", first_wins=True)
_CODES = ("country", "redcode", "red", "isin", "cusip", "id", "security", "gvkey")
RECOVERY = Field(
    "recovery",
    "Recovery",
    "recoveries",
    kinds.RECOVERY,
    "recovery recoveries recoveryrate rr rec recov recrate",
    (Rule("recovery", "rate cds quote"), Rule("recovery assumed", "rate cds", SECOND)),
    rivals=("lgd",),
    could_be=_could_be_recoveries,
    stem="recov",
)
LGD = Field(
    "lgd",
    "LGD",
    "losses given default",
    kinds.LGD,
    rules=(
        Rule("lgd", "rate cds assumed"),
        Rule("loss given default", "rate cds assumed"),
        Rule("loss", "rate default", DOUBTFUL, otherwise=None),
    ),
    rivals=("recovery",),
    role="recovery",
)
WEIGHT = Field(
    "weight",
    "Weight",
    "weights",
    kinds.WEIGHT,
    "weight weights weighting wt wgt indexweight"
    "| notional notionals nominal exposure notionalamount",
    (
        Rule("weight", "index name"),
        Rule("notional", "size index name cds", SECOND),
        Rule("size", quality=DOUBTFUL),
    ),
    could_be=_could_be_weights,
    stem="weight",
    only_if_rows_differ=True,
)
# A loan tape's words for an exposure. With no other column of spreads, Par is one of spreads.
_EXPOSURES = ("par", "paramount", "parvalue", "balance", "outstanding")
DEFAULTED = Field(
    "defaulted",
    "Defaulted",
    "marks of default",
    kinds.Kind(_marks_defaults),
    "defaulted default isdefaulted hasdefaulted indefault",
    (Rule("default", "status"),),
    could_be=_says_default,
    stem="defaulted",
)
COUPON = Field(
    "coupon",
    "Coupon",
    kind=kinds.NAME_COUPON,
    rules=(
        Rule("coupon", "running spread rate cds", otherwise=None),
        Rule("running", "spread rate cds", otherwise=None),
    ),
    first_wins=True,
)
# These two are known only so as to be refused.
UPFRONT = Field(
    "upfront",
    "Upfront",
    headings="upfront puf",
    rules=(Rule("upfront", "points quote cds"), Rule("points"), Rule("price")),
    first_wins=True,
    role="",
)
ATTACH = Field("attach", "Attach", headings="attach attachment")
_OF_ROWS = {"refuse_on_mismatch": _alone_labels_rows, "only_if_rows_differ": True}
TENOR = replace(times.TENOR, could_be=_could_be_tenors, **_OF_ROWS)  # type: ignore[arg-type]
MATURITY = replace(times.MATURITY, **_OF_ROWS)  # type: ignore[arg-type]
DATE = replace(
    times.DATE,
    title="Date or Tenor",
    could_be=lambda table, cells: "name" not in table and cells.are_dates(),
    **_OF_ROWS,  # type: ignore[arg-type]
)
FIELDS = (
    Field("tenor 2", "with its tenor, such as 3Y", "spreads", could_be=_could_be_another_tenor),
    *(LGD, RECOVERY, COUPON, SPREAD, UPFRONT, WEIGHT, DEFAULTED, NAME, TENOR, MATURITY, DATE),
    *(choice.TIER, choice.CURRENCY, choice.CLAUSE, ATTACH),
    Field("curve 2", "with a name, as the other", "spreads", could_be=_could_be_another_curve),
)


def interpret(heading: Heading, found: Sequence[Match]) -> Sequence[Match]:
    """Return a heading's matches, those of spreads with the tenor that it states."""
    keywords, months = heading.keywords, heading.months
    if "probability" in keywords:
        return ()
    if not heading.words and (months is not None or heading.side in ("bid", "ask", "mid")):
        found = [Match(SPREAD, STANDARD)]
    elif found and found[0].quality == STANDARD:
        if months is not None and found[0].field is not SPREAD:
            found = by_keywords(keywords, FIELDS)
    elif heading.words in _CODES:
        return [Match(CODE, SECOND)]
    elif heading.unit == PERCENT and heading.words in ("portfolio", "pool", "basket"):
        return [Match(WEIGHT, LIKELY)]
    elif keywords & UNWANTED or (months is not None and "derived" in keywords):
        return ()
    elif heading.words in _EXPOSURES and months is None and not heading.side:
        return [*(m for m in found if m.field is SPREAD), Match(WEIGHT, SECOND, rank=1)]
    elif not found and not keywords and (heading.side or heading.unit == BASIS_POINTS):
        found = [Match(SPREAD, SECOND)]
    elif not found and months is not None:
        found = [Match(SPREAD, DOUBTFUL if keywords else LIKELY)]
    # Bid Size is a market's depth, and no weight.
    kept = (match for match in found if not (heading.side and match.field is WEIGHT))
    return [m._replace(label=Label(months)) if m.field in (SPREAD, UPFRONT) else m for m in kept]
