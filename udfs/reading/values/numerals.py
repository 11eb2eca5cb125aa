"""Numbers written as text: signs, units, decimal commas and thousands separators."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from udfs.reading.values.cells import Cell, shown
from xl_pricer import InputError

PERCENT = "%"
BASIS_POINTS = "bp"
# How many of each unit make a whole.
PER_WHOLE = {PERCENT: 100.0, BASIS_POINTS: 10_000.0}
UNIT_WORDS = {
    **dict.fromkeys(("%", "pct", "percent", "pt", "pts", "points"), PERCENT),
    **dict.fromkeys(("bp", "bps", "basispoints"), BASIS_POINTS),
}
DASHES = "-\u2010\u2011\u2012\u2013\u2014\u2015\u2212"
# A decimal mark for a table that shows both, so that it settles no doubtful number.
MIXED = "mixed"

_LONGEST_NUMERAL = 64
# The gap between a bid and its ask, as a share of the ask.
_WIDEST_MARKET = 0.3
_MARKS = str.maketrans({**dict.fromkeys(DASHES, "-"), "\u2019": "'"})
# A footnote's mark must not become one more digit.
_RAISED = str.maketrans(dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹", "^"))
_NUMERAL = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<power>e[-+]?[0-9]+)?"
    r" ?(?P<unit>%|[a-z][a-z ]*)?"
)
# The digits of a number for each decimal mark; thousands come in threes, with one separator.
_DIGITS = {
    ".": re.compile(r"(?:[1-9]\d{0,2}([,' ])\d{3}(?:\1\d{3})*|\d+)(?:\.\d*)?|\.\d+"),
    ",": re.compile(r"(?:[1-9]\d{0,2}([.' ])\d{3}(?:\1\d{3})*|\d+)(?:,\d+)?|,\d+"),
}


class Amount(NamedTuple):
    """A number and the unit written with it, if any."""

    value: float
    unit: str = ""


@functools.lru_cache(maxsize=4096)
def normal(text: str) -> str:
    """Return text in lower case, with plain digits, dashes and single spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_RAISED)).translate(_MARKS)
    return " ".join(text.lower().split())


@functools.lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, Amount]:
    """Return what the text means under each decimal mark that it allows."""
    if len(text) > _LONGEST_NUMERAL:
        return {}
    # A leading apostrophe is how a number is kept as text; brackets are an accountant's minus.
    text = normal(text).removeprefix("'")
    if text.startswith("(") and text.endswith((")", ")%")):
        text = "-" + text[1:].replace(")", "", 1)
    match = _NUMERAL.fullmatch(text)
    if match is None:
        return {}
    unit = UNIT_WORDS.get(match["unit"].replace(" ", "")) if match["unit"] else ""
    if unit is None:
        return {}
    readings = {}
    for mark, pattern in _DIGITS.items():
        if pattern.fullmatch(match["digits"]):
            whole, _, decimals = match["digits"].partition(mark)
            digits = "".join(filter(str.isdigit, whole))
            value = float(f"{match['sign']}{digits}.{decimals}{match['power'] or ''}")
            if math.isfinite(value):
                readings[mark] = Amount(value, unit)
    return readings


def is_numeral(text: str) -> bool:
    """Tell whether the text is a number, under either decimal mark."""
    return bool(_readings(text))


def decimal_mark(cells: Iterable[Cell]) -> str:
    """Return the decimal mark that these cells prove: ".", ",", MIXED, or "" if none does."""
    marks: set[str] = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        if ("." in text or "," in text) and len(readings := _readings(text)) == 1:
            marks.update(readings)
    return MIXED if len(marks) > 1 else "".join(marks)


def parse_numeral(text: str, name: str, mark: str = "") -> Amount | None:
    """Return the number that the text spells, or None. `mark` settles 1,036 and 1.036."""
    readings = _readings(text)
    if len(readings) < 2 or readings["."] == readings[","]:
        return next(iter(readings.values()), None)
    if mark in readings:
        return readings[mark]
    if mark != MIXED and "," not in text:
        return readings["."]
    small, large = sorted((amount.value for amount in readings.values()), key=abs)
    raise InputError(
        name,
        f"is {shown(text)}, which could be {large:g} or {small:g}",
        f"write {large:g} or {small:.4f}",
    )


def two_way(text: str, mark: str = ".") -> Amount | None:
    """Return the mid of a bid and an ask in one cell, such as 120/125 or 28.25/28.75%."""
    sides = [_readings(side) for side in text.split("/", 2)]
    if len(sides) != 2 or not all(sides):
        return None
    bid, ask = (side.get(mark) or next(iter(side.values())) for side in sides)
    # A fraction such as 1/2, or a tranche such as 3/6, is wider than any market.
    widest = max(_WIDEST_MARKET * abs(ask.value), float("." in text or "," in text))
    if not 0 <= ask.value - bid.value <= widest or bid.unit not in ("", ask.unit):
        return None
    return Amount(rescale(bid.value + ask.value, 2), ask.unit)


def rescale(value: float, per_whole: float) -> float:
    """Return value / per_whole as if it had been typed so: 30.98% is exactly 0.3098."""
    return float(f"{value / per_whole:.15g}")
