"""The strikes of a table: Attach and Detach columns, or labels such as 3-6%."""

import re
from datetime import date
from functools import partial

from udfs.reading.tables.cells import is_dash
from udfs.reading.tables.headings import heading_of
from udfs.reading.tables.kinds import Quantity, unclear_percent
from udfs.reading.tables.plan import Column
from udfs.reading.tables.table import Table
from udfs.reading.values.cells import Cell, plain, shown
from udfs.reading.values.dates import date_of_number
from udfs.reading.values.numerals import PERCENT, Amount, is_numeral, normal, parse_numeral, rescale
from udfs.reading.values.scalars import bounded
from xl_pricer import InputError

STRIKE = Quantity(check=partial(bounded, low=0.0, high=1.0))
_STRIKE = r"([0-9]{1,3}(?:[.,][0-9]{1,6})? ?%?)"
# Words such as "Equity" may stand on either side of the strikes.
_LABEL = re.compile(rf"[a-z' _:(\[]*{_STRIKE} ?(?:-+|to|/|_) ?{_STRIKE}[a-z )\](]*")
# What Excel writes to a text file for a date with no year: 3-Jun, Jun-03, 06. Mrz.
_DAY_AND_MONTH = re.compile(r"\d{1,2}[-./ ]+[^\W\d]{3,4}\.?|[^\W\d]{3,4}[-./ ]+\d{1,2}")
_WHOLE_DATE = re.compile(r"\d{1,4}[-./]\w{1,4}[-./]\d{1,4}( .*)?")
_LONGEST_LABEL = 60
# Tables of only these strikes read as well in percent as in fractions.
_EITHER_WAY = {0.5, 1.0}


def read_table_strikes(table: Table) -> tuple[list[tuple[float, float]], bool | None]:
    """Return each row's strikes, and whether percent headings stand over fractions, if shown."""
    lower, upper = table.find("attach"), table.find("detach")
    if lower and upper:
        amounts = [*_filled(table, lower), *_filled(table, upper)]
    else:
        lower = upper = table.column("tranche")
        cells = table.cells(lower)
        pairs = [read_label(cell, cells.place(i)) for i, cell in enumerate(cells.values)]
        amounts = [pair[side] for side in (0, 1) for pair in pairs]

    def place(i: int) -> str:
        return table.cells(lower if i < len(table) else upper).place(i % len(table))

    bare = {i: amount.value for i, amount in enumerate(amounts) if amount.value and not amount.unit}
    unit, formatted = lower.heading.unit or upper.heading.unit, None
    if bare and (max(bare.values()) > 1 or unit not in ("", PERCENT)):
        for i in (i for i, value in bare.items() if 0 < value < 1 and not unit):
            raise InputError(
                place(i),
                f"is {shown(bare[i])}, but other strikes are above 1, so in percent",
                "write them all as fractions, or all with a % sign",
            )
        amounts = [Amount(amount.value, amount.unit or unit or PERCENT) for amount in amounts]
        formatted = False
    elif bare and (unit or lower is upper) and set(bare.values()) <= _EITHER_WAY:
        raise unclear_percent(place(max(bare)), bare[max(bare)])
    elif bare and unit:
        formatted = True
    values = [
        a.value if not a.unit and 0 <= a.value <= 1 else STRIKE.check(a, place(i))
        for i, a in enumerate(amounts)
    ]
    lows, highs = values[: len(table)], values[len(table) :]
    for i in (i for i in range(len(table)) if lows[i] >= highs[i]):
        problem = f"makes the tranche {100 * lows[i]:.12g}% to {100 * highs[i]:.12g}%"
        raise InputError(place(len(table) + i), problem, "attach must be below detach")
    table.record(lower, lows)
    table.record(upper, highs)
    return list(zip(lows, highs, strict=True)), None if lower is upper else formatted


def _filled(table: Table, column: Column) -> list[Amount]:
    cells = table.cells(column)
    amounts = list(map(cells.figures().amount, range(len(table))))
    for i, amount in enumerate(amounts):
        # The accounting format shows zero as a dash.
        if amount is None and not (column.field.key == "attach" and is_dash(cells.values[i])):
            raise InputError(cells.place(i), "is blank", "give the strike")
    return [amount or Amount(0.0) for amount in amounts]


def is_label(cell: Cell) -> bool:
    """Tell whether a cell names a tranche by its strikes."""
    if not isinstance(cell, str):
        return False
    return bool(_LABEL.fullmatch(normal(cell[:_LONGEST_LABEL])) or _among_words(cell))


def _among_words(text: str) -> tuple[float, float] | None:
    """Return the strikes in a label that has other figures too: CDX IG43 5Y 0-3%."""
    return heading_of(text).strikes if text[:1] != "#" and any(map(str.isalpha, text)) else None


def read_label(cell: Cell, place: str) -> tuple[Amount, Amount]:
    """Return the strikes in a label such as 3-6%."""
    value = plain(cell, place)
    text = normal(value) if isinstance(value, str) and len(value) <= _LONGEST_LABEL else ""
    if match := _LABEL.fullmatch(text):
        low, high = (parse_numeral(part.replace(",", "."), place, ".") for part in match.groups())
        if low and high:
            unit = low.unit or high.unit
            return Amount(low.value, unit), Amount(high.value, unit)
    number = float(text) if text.isdigit() and is_numeral(text) else value
    dated = isinstance(value, date) or (isinstance(number, float) and date_of_number(number))
    if dated or _DAY_AND_MONTH.fullmatch(text) or _WHOLE_DATE.fullmatch(text):
        raise InputError(
            place,
            f"is {shown(value)}, since Excel turns a typed tranche such as 3-6 into a date",
            "retype it as 3-6%, in a cell formatted as text",
        )
    if strikes := _among_words(text):
        attach, detach = (Amount(rescale(strike, 0.01), PERCENT) for strike in strikes)
        return attach, detach
    raise InputError(place, f"is {shown(value)}, not a tranche", "write it like 3-6%")
