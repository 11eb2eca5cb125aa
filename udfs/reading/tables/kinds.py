"""The kinds of column: what each holds, its bounds, and its one rule for units.

A unit written in a cell always wins. A heading such as "Upfront (%)" is true both of 30.98 and of a
cell that shows 30.98% and holds 0.3098, and a range does not bring its number formats. So the sizes
of the bare numbers settle their unit, or raise a question.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import median_high, median_low

import numpy as np

from udfs.reading.tables.cells import DATES, NUMBERS, TENORS, TEXT, Cells, is_dash, is_missing
from udfs.reading.values.cells import Cell, shown
from udfs.reading.values.numerals import BASIS_POINTS, PERCENT, Amount, rescale
from udfs.reading.values.scalars import (
    BP,
    MAX_SPREAD_BP,
    STANDARD_COUPONS,
    bounded,
    coupon_of,
    spread_of,
)
from xl_pricer import InputError
from xl_pricer.limits import MAX_YEARS
from xl_pricer.market.dates import DAYS_A_YEAR
from xl_pricer.numerics.arrays import Floats

FRACTION = "fraction"
# What small numbers under a percent heading may mean, besides FRACTION: whatever the table shows of
# its formats, or nothing that can be told.
BY_FORMAT, UNCLEAR = "by format", "unclear"
# Under a percent heading, typical spreads below this would be under 10 bp if read as written.
_SMALLEST_PERCENT_SPREAD = 0.1
# Spreads that are typically below this are no basis points, and as percentages under 2 bp.
_TYPICAL_FRACTION = 0.02
# Among so many spreads in fractions, one above 1 is a name near default and no slip.
_MANY_SPREADS = 20
# No spread is as wide as this, as a fraction.
_WIDEST_FRACTION = 10.0
_POINTS = re.compile(r"\d\s*(pts?|points)\b", re.IGNORECASE)
# Sums of weights up to this stay finite.
_LARGEST_WEIGHT = 1e100


@dataclass(frozen=True, eq=False)
class Kind:
    """`holds` tells cells of the right type, and `evident` those that need no heading to say so."""

    holds: Callable[[Cells], bool] = lambda cells: True
    evident: Callable[[Cells], bool] | None = None


def _are_terms(cells: Cells) -> bool:
    """Tell lengths of time and dates from calendar years."""
    lengths = cells.within(0, MAX_YEARS * DAYS_A_YEAR) and not cells.within(1970, 2199)
    return cells.type in (TENORS, DATES) or cells.are_dates() or lengths


ANY = Kind()
WORDS = Kind(lambda cells: cells.type == TEXT)
DAYS = Kind(Cells.are_dates)
TERMS = Kind(_are_terms)
TENOR_TERMS = Kind(_are_terms, evident=lambda cells: cells.type == TENORS)


@dataclass(frozen=True, eq=False)
class Quantity(Kind):
    """A kind of number. `check` bounds one, and returns it as a fraction if it has a scale.

    Bare numbers within `usual` pass that check. They are in basis points if the kind is `in_bp`,
    unless `bare_unit` finds another unit in their sizes. Under a percent heading they are
    percentages if `are_percent` holds for their sizes, and otherwise as `small_percent` says; with
    no `are_percent`, a heading's unit means nothing, and PRICER_READ shows the kind's `scale`.
    """

    holds: Callable[[Cells], bool] = lambda cells: cells.type == NUMBERS
    check: Callable[[Amount, str], float] = bounded
    usual: tuple[float, float] = (math.inf, -math.inf)
    in_bp: bool = False
    bare_unit: Callable[[list[float], Sequence[Cells]], str] | None = None
    are_percent: Callable[[list[float]], bool] | None = lambda sizes: max(sizes) > 1
    small_percent: str = FRACTION
    scale: str = ""
    is_blank: Callable[[Cell], bool] = is_dash

    def unit_of(self, columns: Sequence[Cells], headed: str, formatted: bool | None = None) -> str:
        """Return the unit of the bare numbers in columns that are `headed` with one unit, or none.

        `formatted` is what other columns showed: that percent headings stand over fractions, that
        they stand over percentages, or nothing.
        """
        if self.are_percent is None or headed == BASIS_POINTS or not (headed or self.bare_unit):
            return headed if self.are_percent else ""
        if not headed and all(map(self._are_usual, columns)):
            return ""
        sizes = [abs(x) for cells in columns for x in cells.figures(self.is_blank).bare().values()]
        if not sizes:
            return ""
        if not headed and self.bare_unit:
            return self.bare_unit(sizes, columns)
        by_format = self.small_percent == BY_FORMAT
        if by_format and formatted and max(sizes) <= 1:
            return FRACTION
        if self.are_percent(sizes):
            return PERCENT
        if by_format and (formatted is False or all(map(Cells.are_literal, columns))):
            return PERCENT
        if self.small_percent == FRACTION and not self.are_percent([max(sizes)]):
            return FRACTION
        raise unclear_percent(*first_bare(columns, lambda value: abs(value) <= 1))

    def _are_usual(self, cells: Cells) -> bool:
        figures = cells.figures(self.is_blank)
        within = not (figures.lowest < self.usual[0] or figures.highest > self.usual[1])
        return within and not (figures.units or figures.faults)

    def amount(self, cells: Cells, row: int, unit: str) -> Amount | None:
        """Return one cell's number with its own unit, or else with the column's."""
        amount = cells.figures(self.is_blank).amount(row)
        if amount and amount.unit and self.in_bp and _POINTS.search(str(cells.values[row])):
            problem = f"is {shown(cells.values[row])}, an upfront where a spread belongs"
            remedy = "convert a name's with CDS_SPREAD, and put a tranche's under Upfront"
            raise InputError(cells.place(row), problem, remedy)
        if amount is None or amount.unit or not unit:
            return amount
        if unit == FRACTION:
            return Amount(rescale(amount.value, 1 / BP), BASIS_POINTS) if self.in_bp else amount
        # "Spread (bp)" says no more than the contract does, so a fraction under it is still a slip.
        slip = self.in_bp and unit == BASIS_POINTS and abs(amount.value) < 1
        return amount if slip else Amount(amount.value, unit)

    def read(self, cells: Cells, unit: str) -> Floats:
        """Return a whole column, with NaN for a blank."""
        if unit in ("", BASIS_POINTS if self.in_bp else FRACTION) and self._are_usual(cells):
            return cells.figures().values / (BP if self.in_bp else 1.0)
        amounts = (self.amount(cells, i, unit) for i in range(len(cells.values)))
        return np.array(
            [self.check(a, cells.place(i)) if a else math.nan for i, a in enumerate(amounts)]
        )


def first_bare(columns: Sequence[Cells], such: Callable[[float], bool] = bool) -> tuple[str, float]:
    """Return the place and the value of the first such number that has no unit."""
    bare = ((cells, *found) for cells in columns for found in cells.figures().bare().items())
    return next((cells.place(row), value) for cells, row, value in bare if such(value))


def unclear_percent(place: str, value: float) -> InputError:
    """Return the question about a number under a percent heading that can be read in two ways."""
    return InputError(
        place,
        f"is {value:.12g} under a percent heading, which could be {value:.12g}% or "
        f"{100 * value:.12g}%",
        "take the unit out of the heading and give fractions (spreads in bp), or write each cell "
        "as text with its % sign",
    )


def _unit_of_spreads(sizes: list[float], columns: Sequence[Cells]) -> str:
    """Spreads may be fractions, as 0.83% is once Excel has opened a file."""
    if max(sizes) >= (_WIDEST_FRACTION if len(sizes) >= _MANY_SPREADS else 1):
        return ""
    typical = median_low(sizes)
    if typical < _TYPICAL_FRACTION or any(FRACTION in c.heading.keywords for c in columns):
        return FRACTION
    if typical < 1 and len(sizes) > 1:
        raise InputError(
            first_bare(columns, lambda value: abs(value) == typical)[0],
            f"is {typical:.6g}, which could be {typical:.6g}% or {100 * typical:.6g}%",
            "give basis points, or add (%) or (fraction) to the headings",
        )
    return ""


def _recovery_of(amount: Amount, place: str) -> float:
    if amount.value in STANDARD_COUPONS:
        raise InputError(
            place,
            f"is {amount.value:g}, which looks like a coupon and is no recovery rate",
            "rename the column Coupon, or give a fraction below 1, such as 0.4 or 40%",
        )
    return bounded(amount, place, low=0.0, below=1.0, fraction=True)


def are_all_percent(sizes: list[float]) -> bool:
    """Tell percentages among figures that are never under 1%."""
    return max(sizes) > 1 and min(sizes) >= 1


# Numbers as they are written, whatever their unit, for a reader that judges them row by row.
AS_WRITTEN = Quantity(check=lambda amount, _: amount.value, usual=(0, math.inf), are_percent=None)
SPREAD = Quantity(
    check=spread_of,
    usual=(1, MAX_SPREAD_BP),
    in_bp=True,
    are_percent=lambda sizes: max(sizes) > 1 or median_high(sizes) >= _SMALLEST_PERCENT_SPREAD,
    small_percent=BY_FORMAT,
)
# A senior tranche's may be under a basis point.
TRANCHE_SPREAD = replace(SPREAD, check=partial(spread_of, tiny=True), usual=(0, MAX_SPREAD_BP))
NAME_SPREAD = replace(SPREAD, bare_unit=_unit_of_spreads, is_blank=is_missing)
NAME_COUPON = replace(
    SPREAD,
    check=coupon_of,
    usual=(min(STANDARD_COUPONS), MAX_SPREAD_BP),
    bare_unit=lambda sizes, _: FRACTION if max(sizes) < 1 else "",
)
# No pool recovers or loses under 1% on a name, so a column with such a figure is not in percent.
RECOVERY = Quantity(
    check=_recovery_of,
    usual=(0, math.nextafter(1, 0)),
    are_percent=are_all_percent,
)
LGD = replace(RECOVERY, check=partial(bounded, above=0.0, high=1.0, fraction=True), usual=(1e-9, 1))
WEIGHT = Quantity(
    check=partial(bounded, low=0.0, high=_LARGEST_WEIGHT),
    usual=(0, _LARGEST_WEIGHT),
    are_percent=None,
    scale="any scale",
)
