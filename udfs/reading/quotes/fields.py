"""The columns of a table of tranche quotes, and the headings by which each is known."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from udfs.reading.quotes.strikes import STRIKE, is_label
from udfs.reading.tables import kinds, times
from udfs.reading.tables.cells import NUMBERS, TEXT, Cells
from udfs.reading.tables.headings import Heading, heading_of, quote_type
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
from udfs.reading.values.numerals import BASIS_POINTS, Amount
from udfs.reading.values.scalars import STANDARD_COUPONS, bounded
from xl_pricer import InputError

# An index trades between these, in basis points; a larger number is a code.
LOWEST_INDEX, HIGHEST_INDEX = 5, 5_000
# In points. Bare prices up to the first are fractions of something; none is above the second.
_FRACTION, HIGHEST_PRICE = 2.0, 150.0


def has_strikes(table: Table) -> bool:
    """Tell whether each row is a tranche."""
    return "tranche" in table or ("attach" in table and "detach" in table)


def _price_of(amount: Amount, place: str) -> float:
    lowest = 0.0 if amount.unit else _FRACTION
    if amount.unit == BASIS_POINTS or not lowest < amount.value <= HIGHEST_PRICE:
        raise InputError(
            place,
            f"is {amount.value:.12g}{amount.unit}, which is no price",
            "give points, such as 90 for an upfront of 10%, or rename the column Upfront or Spread",
        )
    return amount.value


def _are_types(cells: Cells) -> bool:
    return cells.type == TEXT and all(map(quote_type, cells.texts))


def _are_labels(cells: Cells) -> bool:
    return cells.type == TEXT and 2 * sum(map(is_label, cells.texts)) >= len(cells.texts)


def _is_shared(cells: Cells) -> bool:
    """A day's tranches share their index and their few tenors."""
    return len(set(cells.numbers)) <= (len(cells.numbers) + 1) // 2


def may_lack_quotes(table: Table) -> bool:
    """Tell whether the spreads could be no quotes: some are missing or coupons, or all are one."""
    spreads = table.cells(column).numbers if (column := table.find("spread")) else []
    coupons = not {*spreads}.isdisjoint((*STANDARD_COUPONS, 1, 5))
    return coupons or len(spreads) < len(table) or len(spreads) > len({*spreads}) == 1


def _could_be_upfronts(table: Table, cells: Cells) -> bool:
    if cells.type != NUMBERS or not has_strikes(table) or table.has("price", "quote"):
        return False
    return may_lack_quotes(table) or (is_unknown(cells) and cells.within(-100, 100))


def _could_be_coupons(table: Table, cells: Cells) -> bool:
    return "upfront" in table and cells.type == NUMBERS and {*cells.numbers} <= {*STANDARD_COUPONS}


def _could_be_the_index(table: Table, cells: Cells) -> bool:
    shared = has_strikes(table) and _is_shared(cells)
    return (shared or is_unknown(cells)) and cells.within(LOWEST_INDEX, HIGHEST_INDEX)


def _could_be_maturities(table: Table, cells: Cells) -> bool:
    if cells.are_dates():
        return times.are_roll_days(times.days_in(table, cells))
    return times.are_traded_years(cells) and _is_shared(cells) and max(cells.numbers) > 1


def _could_be_weights(table: Table, cells: Cells) -> bool:
    if is_unknown(cells):
        return cells.within(0, math.inf)
    return cells.within(0, 100) and 1 in cells.numbers and max(cells.numbers) > 1


TYPE = Field(
    "type",
    "Type",
    kind=kinds.Kind(_are_types, evident=_are_types),
    rules=(Rule("kind", "quote price", otherwise=None),),
    rivals=("upfront", "price"),
    first_wins=True,
    role="type of quote",
)
# It is only checked against the pool's, so each cell may be in percent or not.
RECOVERY = Field(
    "recovery",
    "Recovery",
    kind=replace(
        kinds.RECOVERY,
        check=lambda amount, _: amount.value / (100 if amount.unit or amount.value > 1 else 1),
        are_percent=lambda _: False,
    ),
    rules=(Rule("recovery", "rate assumed index", otherwise=None),),
    first_wins=True,
)
WEIGHT = Field(
    "weight",
    "Weight",
    "weights",
    kinds.WEIGHT,
    "weight weights weighting wt wgt",
    (Rule("weight", "quote tranche"),),
    could_be=_could_be_weights,
    stem="weight",
    only_if_rows_differ=True,
)
_OF_AN_INDEX = "index ref spread quote par quoted cds"
INDEX = Field(
    "index",
    "Index",
    "the index's spreads",
    kinds.SPREAD,
    "index indexspread indexlevel indexref refspread reflevel referencespread",
    (
        Rule("index quote price", "ref", otherwise=None),
        Rule("index", _OF_AN_INDEX),
        Rule("ref", _OF_AN_INDEX),
    ),
    rivals=("index price",),
    could_be=_could_be_the_index,
    hints=frozenset(("cds", "zero", "spread", "derived")),
)
INDEX_PRICE = Field(
    "index price",
    "Index price",
    "the index's prices",
    replace(kinds.AS_WRITTEN, scale="points"),
    rules=(Rule("index upfront", quality=DOUBTFUL), Rule("index price", "ref"), Rule("ref price")),
    rivals=("index",),
)
# The bare heading Index stands over the index's name as often as over its level.
INDEX_NAME = Field("index name", "Index", role="")
ATTACH = Field(
    "attach",
    "Attach",
    "attachments",
    STRIKE,
    "attach attachment attachmentpoint attachpoint attachpt att ap lower lowerstrike",
    (Rule("attach", "points strike tranche quote"),),
    rivals=("tranche",),
)
DETACH = Field(
    "detach",
    "Detach",
    "detachments",
    STRIKE,
    "detach detachment detachmentpoint detachpoint detachpt det dp upper upperstrike exhaustion",
    (Rule("detach", "points strike tranche quote"),),
    rivals=("tranche",),
)
# Headings that mean strikes only in a table that has no better.
_BOUNDS = dict.fromkeys(("k1", "kl", "from", "low"), ATTACH)
_BOUNDS |= dict.fromkeys(("k2", "ku", "to", "high"), DETACH)
TRANCHE = Field(
    "tranche",
    "Tranche",
    kind=kinds.Kind(evident=_are_labels),
    headings="tranche tranches strikes",
    rivals=("attach",),
)
UPFRONT = Field(
    "upfront",
    "Upfront",
    "upfronts",
    kinds.Quantity(
        check=lambda amount, place: bounded(amount, place, -1.0, 1.0, fraction=True),
        usual=(-1, 1),
        small_percent=kinds.BY_FORMAT,
    ),
    "upfront upfronts upfrontfee upfrontpayment upfrontpremium upfrontquote uf puf upf",
    (Rule("upfront", "points quote quoted tranche spread"), Rule("points", "quote tranche")),
    could_be=_could_be_upfronts,
    stem="upfr",
)
COUPON = Field(
    "coupon",
    "Coupon",
    "coupons",
    kinds.TRANCHE_SPREAD,
    "running coupon runningcoupon runningspread fixedcoupon cpn runningpremium",
    (Rule("coupon", "running spread rate tranche"), Rule("running", "spread rate quote tranche")),
    could_be=_could_be_coupons,
)
SPREAD = Field(
    "spread",
    "Spread",
    "spreads",
    kinds.TRANCHE_SPREAD,
    "spread spreads parspread tranchespread marketspread quotedspread sprd",
    (Rule("spread", "par quoted quote tranche"), Rule("par", "quote tranche", otherwise=None)),
)
PRICE = Field(
    "price",
    "Price",
    "prices",
    kinds.Quantity(check=_price_of, are_percent=None, scale="points"),
    rules=(Rule("price", "quote quoted points tranche"),),
    rivals=("upfront", "quote"),
)
# Under Bid, Ask, Mid or Quote stands whatever each row is quoted in.
QUOTE = Field(
    "quote",
    "Upfront or Spread",
    "quotes",
    kinds.AS_WRITTEN,
    rules=(Rule("quote", "quoted tranche", SECOND),),
    rivals=("upfront", "price"),
)
TENOR = replace(
    times.TENOR,
    title="Maturity",
    headings="tenor term",
    role="maturity",
    plural="maturities",
    rivals=("maturity",),
    could_be=_could_be_maturities,
    hints=frozenset(("date",)),
    first_wins=False,
)
MATURITY = replace(
    times.MATURITY,
    headings="maturity maturitydate mat",
    rivals=("tenor",),
    stem="maturit",
    refuse_on_mismatch=lambda table, cells: True,
    first_wins=False,
)
DATE = replace(
    times.DATE,
    headings="date tradedate quotedate asof asofdate asdate valuationdate pricingdate cob cobdate",
)
FIELDS = (
    *(TYPE, RECOVERY, WEIGHT, INDEX, INDEX_PRICE, ATTACH, DETACH, TRANCHE),
    *(UPFRONT, COUPON, SPREAD, PRICE, TENOR, MATURITY, DATE, QUOTE),
)
QUOTED = ("spread", "quote", "upfront", "price", "coupon")


def interpret(heading: Heading, found: Sequence[Match]) -> Sequence[Match]:
    """Return a heading's one match, with the tranche and the tenor that it states."""
    if (match := _match(heading, found)) is None:
        return ()
    by_tenor = match.field.key in (*QUOTED, "index", "index price")
    return [match._replace(label=Label(heading.months, heading.strikes)) if by_tenor else match]


def _match(heading: Heading, found: Sequence[Match]) -> Match | None:
    keywords, words, side = heading.keywords, heading.words, heading.side
    if not words and side in ("bid", "ask", "mid"):
        return Match(QUOTE, STANDARD)
    if heading == heading_of("Index"):
        return Match(INDEX_NAME, STANDARD)
    if found and found[0].quality == STANDARD:
        priced = found[0].field is INDEX and "price" in keywords
        return by_keywords(keywords, FIELDS)[0] if priced else found[0]
    if words in _BOUNDS and not side:
        return Match(_BOUNDS[words], SECOND)
    if words in ("market", "mkt", "quotes", "marketquotes") or (words, side) == ("", "bid/ask"):
        return Match(QUOTE, SECOND)
    if "ref" in keywords and re.search("delta|hedge|series", words):
        return Match(INDEX, DOUBTFUL)
    if keywords & {*UNWANTED, "factor"} or "/" in side or {"index", "coupon"} <= keywords:
        return None
    if heading.strikes:
        return _of_a_tranche(keywords)
    if found and found[0].field is PRICE and heading.unit == BASIS_POINTS:
        return found[0]._replace(field=SPREAD)
    if not (found or keywords) and (side or heading.unit == BASIS_POINTS):
        return Match(QUOTE, SECOND)
    return found[0] if found else None


def _of_a_tranche(keywords: frozenset[str]) -> Match | None:
    """Return what one tranche's column quotes. Other words are often its or its index's name."""
    keywords -= {"tranche", "index"}
    match = (by_keywords(keywords, FIELDS) or [Match(QUOTE, LIKELY)])[0]
    vague = match.field is QUOTE and keywords - {"quote"}
    if match.field.key not in QUOTED or "derived" in keywords or vague:
        return None
    return (
        match._replace(field=SPREAD)
        if match.field is COUPON and "coupon" not in keywords
        else match
    )
