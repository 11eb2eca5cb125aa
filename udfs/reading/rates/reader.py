"""The `rate` argument: one rate, or a curve of zero rates or discount factors. And par rates."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from udfs.reading.rates import fields
from udfs.reading.rates.fields import DISCOUNT, HIGHEST_RATE, LOWEST_RATE, PAR, unclear_unit
from udfs.reading.rates.schema import MOST_PILLARS, PAR_RATES, RATES, captions
from udfs.reading.tables.cells import is_missing, number_in
from udfs.reading.tables.choice import Reading
from udfs.reading.tables.kinds import first_bare
from udfs.reading.tables.pipeline import cached, read_table, sheet_of
from udfs.reading.tables.plan import Sheet
from udfs.reading.tables.schema import Schema
from udfs.reading.tables.table import Table
from udfs.reading.tables.times import headed_term, read_filled_terms, term_key
from udfs.reading.values.cells import Cell, block_of
from udfs.reading.values.numerals import normal
from udfs.reading.values.scalars import read_fraction
from xl_pricer import InputError
from xl_pricer.market.data import ZeroRates
from xl_pricer.market.dates import add_months, years_between
from xl_pricer.market.tenor import Maturity, Tenor, simple_years

# In years. A curve that ends sooner is two columns of rates.
_SHORTEST_CURVE = 0.25
_COMPOUNDINGS = {"cont": 0, "semi": 2, "quarter": 4, "month": 12, "annual": 1}


def read_rates(cell: Cell, name: str = "rate", reading: Reading | None = None) -> ZeroRates:
    """Return the flat rate or the zero curve, its pillars in order if they are of one kind."""
    if (sheet := _curve_in(cell, name)) is None:
        return ZeroRates((read_fraction(cell, name, 0.0, low=-1.0, above=-1.0, below=1.0),))
    return cached(_read_curve, sheet, reading or Reading())


def read_par_rates(
    cell: Cell, name: str = "rates", day: date | None = None
) -> tuple[tuple[Maturity, ...], tuple[float, ...]]:
    """Return the tenors and the par rates of deposits and swaps; of several days, `day`'s."""
    sheet = _curve_in(cell, name)
    if sheet is None:
        read_fraction(cell, name, 0.0, low=-math.inf, high=math.inf)
    curve = _read_curve(sheet, Reading(day=day), PAR_RATES) if sheet else ZeroRates()
    if not curve.pillars:
        raise InputError(name, "has no tenors", "give two columns, of tenor and par rate")
    if Tenor(0) in curve.pillars:
        raise InputError(name, "has the tenor 0M", "write ON for the overnight rate")
    return curve.pillars, curve.rates


def _curve_in(cell: Cell, name: str) -> Sheet | None:
    """Return the argument as a rectangle, or None if it is one cell."""
    if cell is None or type(cell) is float:
        return None
    rows = block_of((sheet := sheet_of(cell, RATES, name)).rows)
    one_cell = sheet is not cell and (not rows or len(rows) == len(rows[0]) == 1)
    return None if one_cell else replace(sheet, rows=rows)


def _tenor_keys(table: Table) -> Sequence[str]:
    terms = table.find("tenor", "maturity")
    return list(map(repr, table.cells(terms).values)) if terms else [""] * len(table)


def _read_curve(sheet: Sheet, reading: Reading, schema: Schema = RATES) -> ZeroRates:
    table = read_table(sheet, schema, reading, _tenor_keys)
    today = reading.options["valuation_date"]
    table.require_at_most(len(table), MOST_PILLARS)
    field, curve = table.column("rate").field, {}
    for pillar, rate, part, row in _points(table):
        if math.isnan(rate):
            raise InputError(
                part.place(row, "rate"), "is blank", "give the rate, or remove its tenor"
            )
        if (key := term_key(pillar)) in curve:
            place = part.place(row, "tenor", "maturity", "rate")
            raise InputError(place, f"repeats the tenor {pillar}", "give each tenor once")
        if field is not DISCOUNT:
            curve[key] = pillar, rate
        elif not (rate == 1 and pillar in (today, Tenor(0))):
            curve[key] = pillar, _zero_rate(rate, pillar, today, part.place(row, "rate"))
    terms = table.find("tenor", "maturity")
    tenors = table.cells(terms).values if terms else [None]
    if not curve or all(type(cell) is float and cell < _SHORTEST_CURVE for cell in tenors):
        remedy = "give one rate, or two columns of tenor and zero rate"
        raise InputError(table.name, "holds what look like rates where the tenors belong", remedy)
    pillars, rates = zip(*(curve[key] for key in sorted(curve)), strict=True)
    if field is not DISCOUNT:
        _refuse_unlikely(table, pillars, rates)
    if field not in (DISCOUNT, PAR) and (times := _compounding(table)):
        rates = tuple([times * math.log1p(rate / times) for rate in rates])
    return ZeroRates(rates, pillars if terms or table.headed_months() else ())


def _points(table: Table) -> Iterator[tuple[Maturity, float, Table, int]]:
    """Yield each pillar and its figure, with where that stands. One rate has any pillar."""
    if terms := table.find("tenor", "maturity"):
        # Nothing is discounted over no time.
        at_once = [number_in(cell) == 0 for cell in table.cells(terms).values]
        if any(at_once) and not all(at_once) and table.column("rate").field is not PAR:
            table = table.select([i for i, skipped in enumerate(at_once) if not skipped])
        pillars, rates = read_filled_terms(table, terms, short=True), table.numbers("rate").tolist()
        yield from zip(pillars, rates, [table] * len(table), range(len(table)), strict=True)
        return
    if len(table) > 1:
        problem = f"has {len(table):,} figures for each tenor"
        raise InputError(table.name, problem, "give one curve, or a Date for each")
    table = table.cleared(["rate"], lambda _, cell: is_missing(cell))
    points = [
        (label.months, part.numbers("rate").item(), part) for label, part in table.series(["rate"])
    ]
    for months, rate, part in [p for p in points if not math.isnan(p[1])] or points:
        yield 1.0 if months is None else headed_term(table, months), rate, part, 0


def _refuse_unlikely(table: Table, pillars: Sequence[Maturity], rates: Sequence[float]) -> None:
    """Ask about bare figures that pass for fractions, and are likelier something else."""
    columns = [c for c in table.columns if c.field.key == "rate"]
    first, cells = columns[0], list(map(table.cells, columns))
    # A download in percent from a time of low rates: 0.04, 0.06, 0.07, 0.11.
    rounded = first.label.months and len(rates) > 3 and all(x == round(x, 2) for x in rates)
    highest = 0.1 if rounded else HIGHEST_RATE
    if min(rates) >= LOWEST_RATE and max(rates) <= highest:
        return
    # What ZERO_CURVE returns: dates, and rates to the last digit.
    dated = not captions(table)[0] and all(isinstance(pillar, date) for pillar in pillars)
    built = dated and rates[0] < fields.FIRST_FACTOR and any(round(x, 10) != x for x in rates)
    if built or "fraction" in first.heading.keywords or table.unit(first):
        return

    def is_unlikely(value: float) -> bool:
        return not LOWEST_RATE <= value <= highest

    if any(is_unlikely(value) for each in cells for value in each.figures().bare().values()):
        raise unclear_unit(*first_bare(cells, is_unlikely), first.field is not PAR)


def _compounding(table: Table) -> int:
    """Return how many times a year the table says that its rates compound; 0 is continuously."""
    stated = (c for c in map(table.cells, table.unused()) if c.heading.words == "compounding")
    text = normal(" ".join([*captions(table), *(f"{t} comp" for c in stated for t in c.texts[:1])]))
    if not ("comp" in text or "semi" in text or "(annual)" in text):
        return 0
    return next((times for word, times in _COMPOUNDINGS.items() if word in text), 0)


def _zero_rate(factor: float, pillar: Maturity, today: date | None, place: str) -> float:
    """Return the rate that gives a discount factor, over the time that the curve will measure."""
    if today and isinstance(pillar, Tenor | date):
        end = add_months(today, pillar.months) if isinstance(pillar, Tenor) else pillar
        years = years_between(today, end)
    else:
        years = simple_years(pillar, f"the tenor of {place}")
    if years <= 0:
        raise InputError(place, f"is for {pillar}, not after the valuation date", "remove it")
    if not LOWEST_RATE <= (rate := -math.log(factor) / years) < 1:
        problem = f"is {factor:.12g}, which as a discount factor means a rate of {rate:.0%}"
        raise InputError(place, problem, "correct it, or rename the column Zero rate")
    return rate
