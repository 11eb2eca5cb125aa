"""The table `scenarios`. Rows with one label apply together: factors multiply, and shifts add."""

from dataclasses import replace
from functools import partial

import numpy as np

from udfs.reading.book.columns import FIGURE, book_schema
from udfs.reading.book.names import Names
from udfs.reading.tables.pipeline import read_table
from udfs.reading.tables.schema import Field
from udfs.reading.tables.table import Table
from udfs.reading.values.cells import Cell, shown
from udfs.reading.values.numerals import BASIS_POINTS, PERCENT, Amount, normal
from udfs.reading.values.scalars import BP, MAX_SPREAD_BP, bounded, read_boolean
from xl_pricer import InputError
from xl_pricer.book.scenarios import DEFAULTS, FACTOR, NO_MOVE, RECOVERY, SHIFT, Scenario
from xl_pricer.limits import MAX_LONG_ROWS, MAX_SCENARIOS
from xl_pricer.numerics.arrays import Ints

# From here a rate shift is far likelier to be in percent or basis points than a fraction.
_MOST_RATE_SHIFT = 0.25
# From here a factor is likelier to be a percentage.
_MOST_FACTOR = 50.0


def _factor(amount: Amount, place: str) -> float:
    if amount.unit == BASIS_POINTS:
        raise InputError(place, "is in basis points", "put it under Spread shift")
    return bounded(amount, place, low=0.0, below=_MOST_FACTOR, fraction=not amount.unit)


def _spread_shift(amount: Amount, place: str) -> float:
    if amount.unit == PERCENT:
        problem = f"is {amount.value:.12g}%, which could be of the spread or on top of it"
        raise InputError(place, problem, "give basis points, or a Spread factor")
    return bounded(Amount(amount.value), place, -MAX_SPREAD_BP, MAX_SPREAD_BP) / BP


_FACTOR, _SPREAD_SHIFT = replace(FIGURE, check=_factor), replace(FIGURE, check=_spread_shift)
_SHIFT = replace(FIGURE, check=partial(bounded, low=-1.0, high=1.0, fraction=True))
_RATE_SHIFT = replace(
    FIGURE, check=partial(bounded, above=-_MOST_RATE_SHIFT, below=_MOST_RATE_SHIFT, fraction=True)
)
_MOVES = (
    Field("factor", "Spread factor", "", _FACTOR, "spreadfactor spreadmultiplier spreadmultiple"),
    Field("shift", "Spread shift", "", _SPREAD_SHIFT, "spreadshift spreadbump"),
    Field(
        "correlation", "Correlation shift", "", _SHIFT, "correlationshift corrshift correlationbump"
    ),
    Field("recovery", "Recovery shift", "", _SHIFT, "recoveryshift recoverybump"),
    Field("rate", "Rate shift", "", _RATE_SHIFT, "rateshift ratesshift ratebump"),
    Field("defaulted", "Defaulted", headings="defaulted default defaults"),
)
SCENARIOS = book_schema(
    "scenarios",
    "scenario rows",
    f"Scenario, then any of Name, Pool, {', '.join(move.title for move in _MOVES)}",
    MAX_LONG_ROWS,
    (
        Field("scenario", "Scenario", headings="scenario scenarios scenarioname"),
        Field("name", "Name", headings="name names"),
        Field("pool", "Pool", headings="pool pools"),
        *_MOVES,
    ),
    {"scenario"},
    describes=False,
)


def read_scenarios(cell: Cell, names: Names) -> list[Scenario]:
    """Return the scenarios in the order of their first rows."""
    table = read_table(cell, SCENARIOS)
    if not table.has(*(move.key for move in _MOVES)):
        raise InputError(table.name, "moves nothing", f"give it the columns {SCENARIOS.wanted}")
    lines: dict[str, list[int]] = {}
    for line in range(len(table)):
        label = table.label(line, "scenario", "the scenario's label on each of its rows")
        lines.setdefault(normal(label), []).append(line)
    if len(lines) > MAX_SCENARIOS:
        problem = f"has {len(lines):,} labels, over the limit of {MAX_SCENARIOS:,}"
        raise InputError(table.name, problem, "cut it")
    return [_scenario(table, own, names) for own in lines.values()]


def _scenario(table: Table, lines: list[int], names: Names) -> Scenario:
    # The last column is that of a name which no row picks out.
    moves = NO_MOVE.repeat(names.size + 1, axis=1)
    correlation: dict[str, float] = {}
    rates: list[tuple[int, float, bool]] = []
    for line in lines:
        name, pool, defaults = _subject(table, line)
        rows: int | Ints | slice = slice(None)
        if name:
            rows = names.row(name, table.place(line, "name"))
        elif pool:
            rows = names.pool(pool, table.place(line, "pool")).rows
        if table.label(line, "factor").startswith("+"):
            problem = "has a plus sign, but it multiplies the spread"
            raise InputError(table.place(line, "factor"), problem, "for 10% wider, give 1.1")
        if (factor := table.number(line, "factor", 1.0)) != 1.0:
            moves[FACTOR, rows] *= factor
        if shift := table.number(line, "shift", 0.0):
            moves[SHIFT, rows] += shift
        if shift := table.number(line, "recovery", 0.0):
            moves[RECOVERY, rows] += shift
        if defaults:
            moves[DEFAULTS, rows] = 1.0
        if shift := table.number(line, "correlation", 0.0):
            if name:
                problem = "is beside a Name, but one name has no correlation"
                remedy = "give it a row of its own, for a Pool or for all"
                raise InputError(table.place(line, "correlation"), problem, remedy)
            correlation[normal(pool)] = correlation.get(normal(pool), 0.0) + shift
        if shift := table.number(line, "rate", 0.0):
            rates.append((line, shift, bool(name or pool)))
    if len(rates) > 1 and any(scoped for *_, scoped in rates):
        problem = "is its scenario's second, but the whole book has one curve of rates"
        raise InputError(
            table.place(rates[1][0], "rate"), problem, "give the shift on one row only"
        )
    usual, rate = moves[:, -1:].copy(), sum(shift for _, shift, _ in rates)
    own = np.flatnonzero((moves != usual).any(axis=0))
    return Scenario(table.label(lines[0], "scenario"), usual, own, moves[:, own], correlation, rate)


def _subject(table: Table, line: int) -> tuple[str, str, bool]:
    """Return a row's name and pool, and whether they default."""
    name, pool = table.label(line, "name"), table.label(line, "pool")
    if name and pool:
        problem = (
            f"is {shown(pool)} beside the Name {shown(name)}, but a name moves in all its pools"
        )
        raise InputError(table.place(line, "pool"), problem, "give one of the two")
    if not table.label(line, "defaulted"):
        return name, pool, False
    return name, pool, read_boolean(table.cell(line, "defaulted"), table.place(line, "defaulted"))
