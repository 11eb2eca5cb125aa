"""What the heading of a column says: its meaning, its unit, and its side of the market."""

import functools
import re
from typing import NamedTuple

from udfs.reading.tables.vocabulary import OTHER, UNKNOWN, keywords_of
from udfs.reading.values.cells import Cell
from udfs.reading.values.dates import tenor_months
from udfs.reading.values.numerals import PERCENT, UNIT_WORDS, normal, rescale

# Longer text is a sentence, and no heading.
LONGEST_HEADING = 80
# Messages cut a heading at this length.
_LONGEST_TITLE = 30
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_WORD_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|\d)")
_WORDS = re.compile(
    r"%|\d+ ?y ?\d+ ?m(?![a-z])"
    r"|\d+(?:[.,]\d+)?(?:[ _-]?(?:years?|yrs?|y|months?|mths?|mos?|m)(?![a-z]))?|[^\W\d_]+"
)
_STRIKES = re.compile(
    r"(?<![\d.])(?<!\d[-/])(?=((\d{1,2}(?:[.,]\d+)?) ?%? ?(?:-+|_|to|/) ?(\d{1,3}(?:[.,]\d+)?)"
    r"(?![\d.]|[-/]\d| ?(?:y|yrs?|years?|m)(?![a-z])) ?%?))"
)
_SPACED_STRIKES = re.compile(r"((?:equity|junior|mezz|senior|tranche|index) \d\d?) (?=\d+\b)")
_SETTLEMENT = re.compile(r"settle(?:ment)?[ _]?(?=price|px|spread|level|upfront)")
_COUPON = re.compile(r"(?<![\d.])(0|25|100|300|500|1000) ?bps?(?![a-z])( running| coupon)?")
_YEAR_FIRST = re.compile(r"(?<![a-z\d])(?<!\d )(?:y|yr|year)[ _]?(\d\d?)(?![a-z\d.])")
_JOINED = re.compile(r"(bid|ask|mid)?(.{3,}?)(bid|ask|offer|mid)?(bps?|pct)?")
_SIDES = {"bid": "bid", "ask": "ask", "offer": "ask", "mid": "mid"}
_FILLERS = {"in", "of", "the", "per", "annum", "pa", "years", "yrs", "fraction", "decimal"}


class Heading(NamedTuple):
    """A heading taken apart: "5Y Spread Bid (bp)" is "spread", "bp", "bid" and 60 months.

    `keywords` are those of its words, `strikes` those of a tranche that it names, and `running` the
    coupon, in basis points, that it states.
    """

    words: str = ""
    unit: str = ""
    side: str = ""
    months: float | None = None
    keywords: frozenset[str] = frozenset()
    strikes: tuple[float, float] | None = None
    running: float | None = None


_NO_HEADING = Heading()


def heading_of(cell: Cell) -> Heading:
    """Return the parts of any cell in a header; what is no heading says nothing."""
    return _parts(cell) if isinstance(cell, str) and len(cell) <= LONGEST_HEADING else _NO_HEADING


def title_of(cell: Cell) -> str:
    """Return a heading as messages give it."""
    text = " ".join(cell.split())[:_LONGEST_TITLE] if isinstance(cell, str) else ""
    return "".join(filter(str.isprintable, text))


def quote_type(cell: Cell) -> str | None:
    """Return what a cell of a Type column says that its row's quote is."""
    heading = heading_of(cell)
    for kind in ("upfront", "price", "spread"):
        if kind in heading.keywords:
            return kind
    if heading.unit and not heading.words:
        return "upfront" if heading.unit == PERCENT else "spread"
    return "spread" if heading.keywords == {"running"} else None


@functools.lru_cache(maxsize=16_384)
def _parts(text: str) -> Heading:
    text = normal(_WORD_BREAK.sub(" ", text))
    text = re.sub(r"basis ?points?", "bp", text).replace("per cent", "%").replace("p.a.", "")
    text = _SETTLEMENT.sub("", text)
    text, strikes = _without_strikes(_SPACED_STRIKES.sub(r"\1-", text))
    coupon = _COUPON.search(text)
    text = _YEAR_FIRST.sub(r"\1y", _COUPON.sub(" ", text))
    # Of what stands in brackets, only what is known matters.
    remarks = _WORDS.findall(" ".join(_BRACKETS.findall(text)))
    outside = [part for word in _WORDS.findall(_BRACKETS.sub(" ", text)) for part in _apart(word)]
    words, unit, side, months = ["-"] if strikes else [], "", "", None
    keywords: set[str] = set()
    for i, word in enumerate(outside + remarks):
        if word in UNIT_WORDS and (word != "pt" or i >= len(outside)):
            unit = UNIT_WORDS[word]
            keywords |= keywords_of(word) - {UNKNOWN}
        elif word in _SIDES:
            side = f"{side}/{_SIDES[word]}" if side else _SIDES[word]
        elif months is None and (found := tenor_months(word.replace("_", ""))) is not None:
            months = found
        elif i >= len(outside):
            keywords |= {"months"} if word == "m" else keywords_of(word) - {UNKNOWN}
        else:
            keywords |= keywords_of(word)
            if word not in _FILLERS:
                words.append(word)
    running = float(coupon[1]) if coupon else None
    return Heading("".join(words), unit, side, months, frozenset(keywords), strikes, running)


def _apart(word: str) -> list[str]:
    """Part a side or a unit from the known word that it is run into: upfrontmid, spreadbps."""
    match = _JOINED.fullmatch(word)
    if match and match[2] != word and keywords_of(match[2]).isdisjoint((UNKNOWN, OTHER)):
        return list(filter(None, match.groups()))
    return [word]


def _without_strikes(text: str) -> tuple[str, tuple[float, float] | None]:
    """Take 0-3%, 0_3 or 0.03-0.07 out of a heading."""
    for match in reversed(list(_STRIKES.finditer(text))):
        low, high = (float(part.replace(",", ".")) for part in match.groups()[1:])
        if low < high <= 100:
            scale = 1 if "%" not in match[1] and (high < 1 or (high == 1 and low > 0)) else 100
            rest = f"{text[: match.start(1)]} {text[match.end(1) :]}"
            return rest, (rescale(low, scale), rescale(high, scale))
    return text, None
