"""Arguments that are one value. A blank takes the default; with no default it is an error.

Bounds `low` and `high` may be reached, `above` and `below` may not.
"""

import math
from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, TypeVar

from udfs.reading.values.cells import ORDINARY, Cell, Percentage, shown, single
from udfs.reading.values.dates import parse_date, tenor_months
from udfs.reading.values.numerals import (
    BASIS_POINTS,
    MIXED,
    PER_WHOLE,
    PERCENT,
    Amount,
    normal,
    parse_numeral,
    rescale,
)
from xl_pricer import InputError
from xl_pricer.limits import MAX_YEARS
from xl_pricer.market.tenor import Maturity, Tenor

T = TypeVar("T")

BP = PER_WHOLE[BASIS_POINTS]
DEFAULT_MATURITY = 5.0
DEFAULT_RECOVERY = 0.4
STANDARD_COUPONS = (100.0, 300.0, 500.0, 1000.0)
# 10,000% a year: default is then expected within days, and no name is quoted so.
MAX_SPREAD_BP = 1_000_000.0
# A bare coupon up to this is likelier to be in percent than in basis points.
_LARGEST_PERCENT_COUPON = 10.0
# Past this a float no longer holds every whole number.
_LARGEST_WHOLE = 2**53
_BOOLEANS = {
    **dict.fromkeys(("true", "yes", "y", "1", "wahr", "vrai"), True),
    **dict.fromkeys(("false", "no", "n", "0", "falsch", "faux"), False),
}


def _default(default: T | None, name: str, wanted: str) -> T:
    if default is None:
        raise InputError(name, "is blank", f"give {wanted}")
    return default


def read_amount(cell: Cell, name: str, mark: str = "") -> Amount | None:
    """Return a number with the unit that it was written in, or None for a blank."""
    if type(cell) is float and -ORDINARY < cell < math.inf:
        return Amount(cell)
    value = single(cell, name)
    if value is None:
        return None
    if isinstance(cell, Percentage):
        return Amount(rescale(cell, 0.01), PERCENT)
    if isinstance(value, float):
        return Amount(value)
    if isinstance(value, str) and (amount := parse_numeral(value, name, mark)):
        return amount
    remedy = "format the cell as a number" if isinstance(value, date) else "type a number"
    raise InputError(name, f"is {shown(value)}, not a number", remedy)


def _shown_amount(amount: Amount) -> str:
    return f"{amount.value:.12g}{amount.unit}"


def bounded(
    amount: Amount,
    name: str,
    low: float = -math.inf,
    high: float = math.inf,
    above: float = -math.inf,
    below: float = math.inf,
    fraction: bool = False,
) -> float:
    """Return the amount as a plain number within the bounds."""
    value = rescale(amount.value, PER_WHOLE[amount.unit]) if amount.unit else amount.value
    if low <= value <= high and above < value < below:
        return value
    percent = value / 100
    meant_percent = abs(value) >= 1 and low <= percent <= high and above < percent < below
    if fraction and not amount.unit and meant_percent:
        raise InputError(
            name,
            f"is {value:.12g}, which means {100 * value:,.12g}%",
            f"for {value:.12g}%, type {value:.12g}% or {percent:.12g}",
        )
    lower = f"above {above:,.12g}" if above >= low else f"at least {low:,.12g}"
    upper = f"below {below:,.12g}" if below <= high else f"at most {high:,.12g}"
    sides = ((lower, max(low, above)), (upper, min(high, below)))
    wanted = " and ".join(text for text, bound in sides if math.isfinite(bound))
    kind = "a fraction" if fraction else "a number"
    raise InputError(name, f"is {_shown_amount(amount)}", f"give {kind} that is {wanted}")


def read_number(cell: Cell, name: str, default: float | None = None, **bounds: Any) -> float:
    """Return a finite number."""
    amount = read_amount(cell, name)
    if amount is None:
        return _default(default, name, "a number")
    if amount.unit == BASIS_POINTS:
        raise InputError(name, f"is {_shown_amount(amount)}, but is no spread", "drop the unit")
    return bounded(amount, name, **bounds)


def read_fraction(cell: Cell, name: str, default: float | None = None, **bounds: Any) -> float:
    """Return a number that people quote in percent, by default from 0 to 1."""
    amount = read_amount(cell, name)
    if amount is None:
        return _default(default, name, "a fraction, such as 0.3 or 30%")
    return bounded(amount, name, **{"low": 0.0, "high": 1.0, **bounds}, fraction=True)


def read_recovery(cell: Cell, name: str = "recovery", default: float = DEFAULT_RECOVERY) -> float:
    """Return a recovery rate, which must leave a loss."""
    return read_fraction(cell, name, default, below=1.0)


def spread_of(amount: Amount, name: str, *, tiny: bool = False) -> float:
    """Return a spread as a fraction. Unless `tiny`, a bare one between 0 and 1 bp is refused."""
    bp = rescale(amount.value, 0.01) if amount.unit == PERCENT else amount.value
    if not 0 <= bp <= MAX_SPREAD_BP:
        raise InputError(
            name, f"is {_shown_amount(amount)}", f"give basis points from 0 to {MAX_SPREAD_BP:,.0f}"
        )
    if not tiny and not amount.unit and 0 < bp < 1:
        raise InputError(
            name,
            f"is {bp:.12g}, but spreads are in basis points",
            f'for {100 * bp:.12g}% type {BP * bp:.12g}, or type "{bp:.12g}bp" if so little '
            "is meant",
        )
    return bp / BP


def read_spread(cell: Cell, name: str, default: float | None = None) -> float:
    """Return a name's or an index's spread, given in basis points, as a fraction."""
    amount = read_amount(cell, name)
    if amount is None:
        return _default(default, name, "a spread in basis points")
    return spread_of(amount, name)


def read_running(cell: Cell, name: str = "running_bp", *, tiny: bool = False) -> float:
    """Return a tranche's or basket's coupon, given in basis points, as a fraction.

    With `tiny` it is a par spread, which may well be under a basis point.
    """
    amount = read_amount(cell, name) or _default(None, name, "basis points")
    return spread_of(amount, name, tiny=tiny)


def coupon_of(amount: Amount, name: str) -> float:
    """Return the coupon of a name, an index or a note as a fraction."""
    if not amount.unit and 1 <= (bp := amount.value) <= _LARGEST_PERCENT_COUPON:
        raise InputError(
            name,
            f"is {bp:.12g}, but coupons are in basis points",
            f'for {bp:.12g}% type {100 * bp:.12g}, or type "{bp:.12g}bp" if so little is meant',
        )
    return spread_of(amount, name)


def signed(convert: Callable[[Amount, str], float], amount: Amount, name: str) -> float:
    """Return basis points of either sign as a fraction, given how to `convert` positive ones."""
    if amount.value >= 0:
        return convert(amount, name)
    return -convert(Amount(-amount.value, amount.unit), f"the size of {name}")


def read_coupon(cell: Cell, name: str = "running_bp") -> float:
    """Return the coupon of a name, an index or a note, given in basis points, as a fraction."""
    return coupon_of(read_amount(cell, name) or _default(None, name, "basis points"), name)


def read_whole(
    cell: Cell, name: str, default: int | None = None, *, low: int = 1, high: int = _LARGEST_WHOLE
) -> int:
    """Return a whole number."""
    # 100,000 can only be thousands here; 100.000 could be too.
    mark = "." if isinstance(cell, str) and "." not in cell else MIXED
    amount = read_amount(cell, name, mark)
    if amount is None:
        return _default(default, name, "a whole number")
    if amount.unit or not amount.value.is_integer() or not low <= amount.value <= high:
        unbounded = high == _LARGEST_WHOLE and amount.value <= high
        wanted = f"of at least {low:,}" if unbounded else f"from {low:,} to {high:,}"
        raise InputError(name, f"is {_shown_amount(amount)}", f"give a whole number {wanted}")
    return int(amount.value)


def read_boolean(cell: Cell, name: str, default: bool | None = None) -> bool:
    """Return TRUE or FALSE, also written yes or no, 1 or 0."""
    value = single(cell, name)
    if value is None:
        return _default(default, name, "TRUE or FALSE")
    if isinstance(value, str) and normal(value) in _BOOLEANS:
        return _BOOLEANS[normal(value)]
    if value in (0, 1):
        return bool(value)
    raise InputError(name, f"is {shown(value)}", "give TRUE or FALSE")


def read_choice(cell: Cell, name: str, choices: Iterable[str], default: str | None = None) -> str:
    """Return one of `choices`, as spelled there, whatever the case of the cell."""
    choices = tuple(choices)
    value = single(cell, name)
    if isinstance(value, str):
        text = normal(value)
        for choice in choices:
            if choice.lower() == text:
                return choice
    if value is None and default is not None:
        return default
    raise InputError(name, f"is {shown(value)}", f"give one of {', '.join(choices)}")


def read_date(cell: Cell, name: str, default: date | None = None, *, order: str = "") -> date:
    """Return a date, given as one, as an Excel serial or as text."""
    value = single(cell, name)
    if value is None:
        return _default(default, name, "a date such as 2025-03-28")
    found = parse_date(value, name, order)
    if found is None:
        raise InputError(name, f"is {shown(value)}, not a date", "write it like 2025-03-28")
    return found


def read_maturity(
    cell: Cell,
    name: str = "maturity",
    default: Maturity | None = DEFAULT_MATURITY,
    *,
    order: str = "",
    mark: str = "",
) -> Maturity:
    """Return years, a tenor or a date. A number that is a date's serial is that date."""
    value = single(cell, name)
    if value is None:
        return _default(default, name, "years, a tenor such as 5Y, or a date")
    if found := parse_date(value, name, order):
        return found
    years = value if isinstance(value, float) else None
    months = None
    if isinstance(value, str):
        if (months := tenor_months(value)) is not None:
            years = months / 12
        elif (amount := parse_numeral(value, name, mark)) and not amount.unit:
            years = amount.value
    if years is None:
        raise InputError(
            name,
            f"is {shown(value)}",
            "give years, a tenor such as 5Y or 6M, or a date such as 2030-06-20",
        )
    if months == 0:
        return Tenor(0)
    if not 0 < years <= MAX_YEARS:
        raise InputError(
            name,
            f"is {shown(value)}",
            f"give a time above 0 and at most {MAX_YEARS} years, or a date",
        )
    return Tenor(int(months)) if months and months.is_integer() else years
