"""Dates and tenors in the spellings that sheets and files use."""

import functools
import re
from collections.abc import Iterable
from contextvars import ContextVar
from datetime import date, timedelta

from udfs.reading.values.cells import Cell, shown, tidy
from udfs.reading.values.numerals import normal, parse_numeral
from xl_pricer import InputError

DAY_FIRST = "day first"
MONTH_FIRST = "month first"
DAYS_FROM_1900_TO_1904 = 1462
# Days to add to a serial: those, during a call from a workbook that counts from 1904.
SERIAL_OFFSET: ContextVar[int] = ContextVar("SERIAL_OFFSET", default=0)

# Outside these years a date is a slip, such as five years in a cell formatted as a date.
_FIRST_YEAR, _LAST_YEAR = 1970, 2199
_EXCEL_EPOCH = date(1899, 12, 30)
_SERIALS = range(
    (date(_FIRST_YEAR, 1, 1) - _EXCEL_EPOCH).days, (date(_LAST_YEAR + 1, 1, 1) - _EXCEL_EPOCH).days
)
# No credit derivative is older, so 89 is 2089 and 90 is 1990.
_CENTURY_TURNS = 90
_LONGEST_DATE = 64

_MONTH_NAMES = (
    "january januar janvier enero gennaio januari",
    "february februar février febrero febbraio februari",
    "march märz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(,? |t)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt)?([-+]\d\d:?(\d\d)?)?$"
)
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b( of\b)?")
_FIELDS = re.compile(r"([0-9]+|[^\W\d_]+)[-/., ]*")
_TENOR = re.compile(
    r"(?:([0-9]{1,4}(?:[.,][0-9]{1,2})?)[ -]?(?:y|yrs?|years?))? ?"
    r"(?:([0-9]{1,4}(?:\.[0-9])?)[ -]?(?:m|mos?|mths?|months?))?"
)
_SHORT_TENOR = re.compile(r"([0-9]{1,4}) ?(?:(d|days?)|w|wks?|weeks?)")
_NAMED_DAYS = {"on": 1, "o/n": 1, "overnight": 1, "tn": 2, "t/n": 2, "sn": 3, "s/n": 3, "sw": 7}


@functools.lru_cache(maxsize=1024)
def tenor_months(text: str) -> float | None:
    """Return the months in a tenor such as 5Y, 6M or 1Y6M, or None if the text is no tenor."""
    match = _TENOR.fullmatch(normal(text[:_LONGEST_DATE]))
    if match is None or not any(match.groups()):
        return None
    return 12 * float((match[1] or "0").replace(",", ".")) + float(match[2] or 0)


@functools.lru_cache(maxsize=1024)
def short_tenor_days(text: str) -> int | None:
    """Return the days in a money-market tenor such as ON, 1D or 2W, or None."""
    text = normal(text[:_LONGEST_DATE])
    if text in _NAMED_DAYS:
        return _NAMED_DAYS[text]
    match = _SHORT_TENOR.fullmatch(text)
    return None if match is None else int(match[1]) * (1 if match[2] else 7)


def date_of_number(number: float) -> date | None:
    """Return the date of an Excel serial or of a number such as 20071023, or None."""
    if int(number) in _SERIALS:
        return _EXCEL_EPOCH + timedelta(int(number) + SERIAL_OFFSET.get())
    year, rest = divmod(int(number), 10_000)
    if number == int(number) and _FIRST_YEAR <= year <= _LAST_YEAR:
        return _calendar_date(year, *divmod(rest, 100))
    return None


def _calendar_date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except (ValueError, OverflowError):
        return None


def _month(word: str) -> int:
    """Return the number of the one month that the word names or abbreviates, else 0."""
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(word) >= 3 and len(months) == 1 else 0


@functools.lru_cache(maxsize=1024)
def _readings(text: str) -> dict[str, date]:
    """Return the dates that the text can mean, by order of fields; the key "" needs no order."""
    if len(text) > _LONGEST_DATE:
        return {}
    text = _ORDINAL.sub("", _TIME.sub("", _WEEKDAY.sub("", normal(text).removeprefix("'"))))
    fields = _FIELDS.findall(text)
    if len(fields) != 3 or _FIELDS.sub("", text):
        return {}
    first, second, third = fields
    if len(first) == 4 and first.isdecimal():
        orders = {"": (first, second, third)}
    elif not second.isdecimal():
        orders = {"": (third, second, first)}
    elif not first.isdecimal():
        orders = {"": (third, first, second)}
    else:
        orders = {DAY_FIRST: (third, second, first), MONTH_FIRST: (third, first, second)}
    readings = {}
    for order, (year, month, day) in orders.items():
        if year.isdecimal() and day.isdecimal() and len(year) in (2, 4):
            century = 0 if len(year) == 4 else 1900 if int(year) >= _CENTURY_TURNS else 2000
            number = int(month) if month.isdecimal() else _month(month)
            if found := _calendar_date(century + int(year), number, int(day)):
                readings[order] = found
    return readings


def is_date_text(text: str) -> bool:
    """Tell whether the text spells a date, in either order of day and month."""
    return bool(_readings(text))


def date_orders(cells: Iterable[Cell]) -> dict[str, str]:
    """Return each order of day and month that these cells prove, with a text that proves it."""
    orders: dict[str, str] = {}
    for text in dict.fromkeys(tidy(cell) for cell in cells if isinstance(cell, str)):
        readings = _readings(text)
        if len(readings) == 1 and "" not in readings:
            orders.setdefault(next(iter(readings)), text)
    return orders


def parse_date(value: float | str | bool | date, name: str, order: str = "") -> date | None:
    """Return the date that a plain value means, or None. `order` settles 03/04/2008."""
    found: date | None
    if isinstance(value, bool):
        return None
    if isinstance(value, date):
        found = value
    elif not isinstance(value, str):
        found = date_of_number(value)
    elif readings := _readings(value):
        if len(set(readings.values())) > 1 and order not in readings:
            one, other = readings.values()
            raise InputError(
                name,
                f"is {shown(value)}, which could be day first or month first",
                f"write {one} or {other}",
            )
        found = readings.get(order) or next(iter(readings.values()))
    else:
        amount = parse_numeral(value, name, ".")
        found = date_of_number(amount.value) if amount and not amount.unit else None
    if found and not _FIRST_YEAR <= found.year <= _LAST_YEAR:
        raise InputError(
            name,
            f"is the date {found}, outside the years {_FIRST_YEAR} to {_LAST_YEAR}",
            "check the cell and its number format",
        )
    return found
