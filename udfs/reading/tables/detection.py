"""Detection, the only step that guesses: from a grid to the table with its plan.

A heading gives a column its meaning, if its cells are of the right type: numbers, words, tenors or
dates. The sizes of its numbers never choose a role. They only raise questions, in `questions.py`.
"""

from collections.abc import Collection, Sequence
from itertools import zip_longest
from typing import Any

from udfs.reading.tables.body import body_of
from udfs.reading.tables.header import best_matches, locate, whole_header
from udfs.reading.tables.headings import heading_of
from udfs.reading.tables.plan import Column, Header, Plan, Sheet
from udfs.reading.tables.questions import ask_about_unused, says_nothing
from udfs.reading.tables.schema import (
    DOUBTFUL,
    LIKELY,
    STANDARD,
    Field,
    Match,
    Schema,
    matches_of,
)
from udfs.reading.tables.table import Table
from udfs.reading.tables.times import TENOR_UNIT, UNIT_LETTERS
from udfs.reading.values.cells import Grid, plain
from udfs.reading.values.numerals import two_way
from xl_pricer import InputError


def detect(sheet: Sheet, schema: Schema, reading: Any = None) -> Table:
    """Return the table in a sheet, with its plan. The schema's layout is given the `reading`."""
    rows, header, placed = _find_header(sheet, schema)
    known = best_matches(header.titles, schema, LIKELY)
    standard = [match for match in known.values() if match.quality == STANDARD]
    # Without a standard header, a row counts whichever of its columns is filled.
    whole = schema.open_ended or not schema.is_header(standard)
    if whole and not (schema.may_head or schema.open_ended):
        raise schema.no_header(sheet.name)
    counted = range(len(header.titles)) if whole else list(known)
    table = Table(sheet, schema, Plan(header), *body_of(sheet, rows, header, counted, schema))
    if placed:
        table = table.planned(table.plan.column_at(j, field) for j, field in enumerate(placed))
    else:
        table = table.planned(_assign_columns(table))
    if schema.layout:
        table = table.planned(schema.layout(table, reading))
    ask_about_unused(table)
    return table


def _find_header(sheet: Sheet, schema: Schema) -> tuple[Grid, Header, Sequence[Field]]:
    """Return the rows with the header on top, the header, and any fields that go by position."""
    rows = sheet.rows
    if schema.by_position and (placed := schema.by_position(rows)):
        turned, headed, fields = placed
        rows = list(zip_longest(*rows)) if turned else rows
        top = next(i for i, row in enumerate(rows) if any(cell is not None for cell in row))
        titles = rows[top] if headed else [None] * len(fields)
        return rows, Header(titles, top, top + headed, turned), fields
    found = locate(rows, schema)
    if found is None:
        if len(rows) == len(rows[0]) == 1:
            plain(rows[0][0], sheet.name)
        raise schema.no_header(sheet.name)
    header = whole_header(found, schema)
    if schema.open_ended:
        room = max(map(len, found.rows)) - len(header.titles)
        header = header._replace(titles=[*header.titles, *[None] * room])
    return found.rows, header, ()


def _assign_columns(table: Table) -> list[Column]:
    """Give each field the columns whose headings match it best."""
    titles, columns = table.plan.header.titles, _Assigned(table)
    claims = [
        (match.quality, match.rank, j, order, match)
        for j, title in enumerate(titles)
        for order, match in enumerate(matches_of(title, table.schema))
        if match.quality < DOUBTFUL
    ]
    for *_, j, _, match in sorted(claims):
        columns.offer(j, match)
    for j in [j for j in range(len(titles)) if j not in columns.taken]:
        left = columns.taken.get(j - 1)
        if left and left.field.key in ("tenor", "maturity") and _counts_in(table, left, j):
            columns.taken[j] = table.plan.column_at(j, TENOR_UNIT)
        elif says_nothing(titles[j]):
            for field in table.schema.fields:
                evident = field.kind.evident
                if evident and not columns.has([field.key]) and evident(table.cells(j)):
                    columns.offer(j, Match(field, LIKELY))
    return sorted(columns.taken.values(), key=lambda column: column.number)


def _counts_in(table: Table, terms: Column, number: int) -> bool:
    """Tell whether the column at this place holds the units of a column of bare terms."""
    units = {text.lower() for text in table.cells(number).texts}
    return bool(units) and units <= UNIT_LETTERS.keys() and bool(table.cells(terms).numbers)


class _Assigned:
    """The columns so far, by their places. They are offered from the best match to the worst."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.taken: dict[int, Column] = {}
        self._by_field: dict[str, list[tuple[Column, Match]]] = {}

    def has(self, keys: Collection[str]) -> bool:
        return not self._by_field.keys().isdisjoint(keys)

    def offer(self, number: int, match: Match) -> None:
        table, field, label = self._table, match.field, match.label
        heading, standard = heading_of(table.plan.header.titles[number]), match.quality == STANDARD
        if number in self.taken:
            return
        rivalled = self.has(field.rivals) and not label.strikes
        if not standard and (rivalled or not field.kind.holds(table.cells(number))):
            return
        # Under Bid/Ask may stand both, as in 120/125, or only the gap between them.
        if "/" in heading.side and not any(
            isinstance(cell, str) and two_way(cell) for cell in table.cells(number).values
        ):
            return
        for other, earlier in self._by_field.get(field.key, ()):
            months = {label.months, other.label.months}
            if other.label.strikes != label.strikes or (len(months) == 2 and None not in months):
                continue
            if (earlier.quality, earlier.rank) < (match.quality, match.rank):
                return
            if other.heading.side != heading.side:
                continue
            same = table.cells(other).values == table.cells(number).values
            if table.schema.open_ended or (not standard and (field.first_wins or same)):
                return
            raise InputError(
                table.heading_place(number),
                f"is headed {table.title(number)}, which repeats {table.title(other)}",
                f"keep one column of {field.plural or field.title}, and leave the other out",
            )
        column = self.taken[number] = Column(number, field, heading, match.quality, label)
        self._by_field.setdefault(field.key, []).append((column, match))
