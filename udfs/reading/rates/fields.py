"""The columns of a table of interest rates, and what a heading says that its figures are."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from udfs.reading.tables import choice, kinds, times
from udfs.reading.tables.cells import Cells
from udfs.reading.tables.headings import Heading
from udfs.reading.tables.schema import LIKELY, SECOND, Field, Label, Match
from udfs.reading.tables.vocabulary import UNWANTED
from udfs.reading.values.dates import short_tenor_days
from udfs.reading.values.numerals import PERCENT
from udfs.reading.values.scalars import bounded
from xl_pricer import InputError
from xl_pricer.market.dates import DAYS_A_YEAR

# Bare rates beyond these are more likely percentages or discount factors.
LOWEST_RATE, HIGHEST_RATE = -0.1, 0.25
# A curve of discount factors starts above the first, and stays under the second at any rate.
FIRST_FACTOR, HIGHEST_FACTOR = 0.6, 1.15
# Under a percent heading, a curve that stays below this may be fractions shown as percentages.
_SMALLEST_PERCENT = 0.2
_NO_RATE = re.compile("hazard|intensity|surviv|probab|volatil")


def unclear_unit(place: str, value: float, may_be_factors: bool) -> InputError:
    """Return the question about a bare number that is too large for a rate."""
    headings = "Rate (%) or Rate (fraction)"
    if may_be_factors and value > 0:
        headings = "Discount factor, Zero rate (%) or Zero rate (fraction)"
    return InputError(
        place,
        f"is {value:.12g}, which as a rate would be {100 * value:,.12g}%",
        f"give its unit, with a % sign in each cell or the heading {headings}",
    )


def _bare_unit(
    sizes: list[float], columns: Sequence[Cells], lowest: float, least_top: float
) -> str:
    """Bare rates are percentages if all are above `lowest`, and one is above `least_top`."""
    if least_top < max(sizes) <= 100 * HIGHEST_RATE and min(sizes) > lowest:
        return PERCENT
    if max(sizes) >= 1:
        raise unclear_unit(*kinds.first_bare(columns, lambda x: abs(x) >= 1), lowest == 1)
    return ""


def _rates(role: str, lowest: float = 1.0, least_top: float = 1.0) -> Field:
    kind = kinds.Quantity(
        check=partial(bounded, above=-1.0, below=1.0, fraction=True),
        usual=(LOWEST_RATE, HIGHEST_RATE),
        bare_unit=partial(_bare_unit, lowest=lowest, least_top=least_top),
        are_percent=lambda sizes: max(sizes) >= _SMALLEST_PERCENT,
        small_percent=kinds.BY_FORMAT,
    )
    return Field("rate", "Rate", "rates", kind, role=role)


ZERO, FORWARD = _rates("zero rate"), _rates("forward rate")
# Under a plain heading, figures a little above 1 may be discount factors.
PLAIN = _rates("zero rate", least_top=HIGHEST_FACTOR)
# No par rate is a discount factor, so those of a steep curve may start below 1%.
PAR = _rates("par rate", lowest=HIGHEST_RATE)
DISCOUNT = replace(
    ZERO,
    kind=kinds.Quantity(
        check=partial(bounded, above=0.0, below=2.0, fraction=True),
        are_percent=lambda sizes: max(sizes) > HIGHEST_FACTOR,
    ),
    role="discount factor",
)
# A column that a tenor heads.
ACROSS = Field("across", "with its tenor, such as 3Y", "rates")
TENOR, MATURITY = replace(times.TENOR, headings=""), replace(times.MATURITY, headings="")
FIELDS = (TENOR, MATURITY, times.DATE, choice.CURRENCY, choice.TIER, choice.CLAUSE)


def figures_under(heading: Heading) -> Field | None:
    """Return what a heading says that its figures are, or None if they are no part of a curve."""
    said = heading.keywords
    if "factor" in said or ("price" in said and said & {"zero", "discount"}):
        return DISCOUNT
    if said & {"spread", "recovery", "upfront"} or _NO_RATE.search(heading.words):
        return None
    if "forward" in said:
        return FORWARD
    if "discount" in said:
        return ZERO if "rate" in said else DISCOUNT
    return ZERO if "zero" in said else PAR if said & {"par", "swap"} else PLAIN


def interpret(heading: Heading, found: Sequence[Match], wanted: Sequence[Field]) -> list[Match]:
    """Return a heading's one match. Of several columns of figures, the first `wanted` is read."""
    field, said = figures_under(heading), heading.keywords
    if field is None or said & UNWANTED:
        return []
    if heading.months is not None:
        dated = any(map(str.isdigit, heading.words))
        return [] if dated else [Match(ACROSS, LIKELY, Label(heading.months))]
    if days := short_tenor_days(heading.words):
        return [Match(ACROSS, LIKELY, Label(12 * days / DAYS_A_YEAR))]
    if found and "rate" not in said:
        best = found[0]._replace(quality=min(found[0].quality, SECOND))
        return [] if best.field in (choice.TIER, choice.CLAUSE) else [best]
    if field is not PLAIN or said & {"rate", "quote"} or heading.side or heading.unit:
        return [Match(field, LIKELY, rank=wanted.index(field))]
    return []
