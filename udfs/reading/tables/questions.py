"""The questions about a column that is not used, in a table that lacks a field it could fill."""

import difflib
import functools
from collections.abc import Sequence
from dataclasses import replace

from udfs.reading.tables.cells import NOTHING, Cells
from udfs.reading.tables.header import best_matches
from udfs.reading.tables.headings import heading_of, title_of
from udfs.reading.tables.schema import DOUBTFUL, STANDARD, Field, Match, matches_of
from udfs.reading.tables.table import Table
from udfs.reading.tables.vocabulary import UNKNOWN, UNWANTED
from udfs.reading.values.cells import Cell, is_empty
from xl_pricer import InputError

# Keywords that could stand over anything.
_VAGUE = frozenset(("quote", "rate", "kind", "status", "fraction", "assumed"))
# One wrong letter in six leaves a heading this like the right one.
_NEAR_MISS = 0.83
# More would not fit in a message.
_MOST_SUGGESTED = 3


def says_nothing(title: Cell, hints: frozenset[str] = frozenset()) -> bool:
    """Tell whether a heading leaves open what its column is, given the keywords that hint at it."""
    heading = heading_of(title)
    # A count, or the gap between a bid and its ask.
    if "/" in heading.side or "#" in title_of(title):
        return False
    keywords = heading.keywords
    return keywords <= _VAGUE | hints or (UNKNOWN in keywords and UNWANTED.isdisjoint(keywords))


def is_unknown(cells: Cells) -> bool:
    """Tell a heading that says nothing from one that says little, such as Rate or Flag."""
    keywords = cells.heading.keywords
    return UNKNOWN in keywords or not (keywords or cells.heading.words == "flag")


def matching(table: Table, field: Field) -> list[tuple[int, Match]]:
    """Return the columns whose headings match this field best, whether or not they are read."""
    found = best_matches(table.plan.header.titles, table.schema, DOUBTFUL)
    return [(number, match) for number, match in found.items() if match.field is field]


def not_understood(table: Table, number: int, *fields: Field) -> InputError:
    """Return the question about a column that may hold one of these fields."""
    named = {field.title: field.plural for field in fields[:_MOST_SUGGESTED]}
    blank = is_empty(table.plan.header.titles[number])
    state = "is blank, so its column" if blank else f"is headed {table.title(number)}, which"
    return InputError(
        table.heading_place(number),
        f"{state} would be ignored",
        f"if these are {' or '.join(named.values())}, rename the column {' or '.join(named)}; "
        "otherwise remove it or add Note to its heading",
    )


def ask_about_unused(table: Table) -> None:
    """Refuse to pass over a column whose heading or cells suggest a field that the table lacks."""
    for j in table.unused():
        title, cells = table.plan.header.titles[j], table.cells(j)
        if cells.type == NOTHING:
            continue
        lacking = [
            field
            for field in table.schema.fields
            if not table.has(field.key, *field.rivals)
            and (not field.only_if_rows_differ or cells.differ())
        ]
        matches = matches_of(title, table.schema)
        doubted = [_advised(m) for m in matches if _is_in_doubt(table, m, cells, lacking)]
        doubted = doubted or [field for field in lacking if _is_misspelt(cells, field)]
        if fields := doubted + _could_be(table, j, lacking):
            raise not_understood(table, j, *fields)


def _advised(match: Match) -> Field:
    """Return the field, with a title that keeps the tranche or the tenor of its heading."""
    months, strikes, _ = match.label
    label = "like 0-3% " if strikes else "with its tenor, such as 5Y " if months else ""
    return replace(match.field, title=label + match.field.title)


def _is_in_doubt(table: Table, match: Match, cells: Cells, lacking: Sequence[Field]) -> bool:
    """Tell whether a heading is half understood, or is understood over the wrong type of cell."""
    field = match.field
    if not field.plural or match.quality == STANDARD:
        return False
    if field not in lacking:
        # A further tenor or tranche is lacking too, beside the others.
        labels = {column.label for column in table.columns if column.field is field}
        across = all(any(label) for label in (match.label, *labels))
        if not (labels and across and match.label not in labels):
            return False
    if match.quality == DOUBTFUL:
        return field.kind.holds(cells)
    text = "".join(cells.texts)
    # Times of day are no figures.
    figures = bool(cells.numbers) or (":" not in text and any(map(str.isdigit, text)))
    return figures and bool(field.refuse_on_mismatch and field.refuse_on_mismatch(table, cells))


def _is_misspelt(cells: Cells, field: Field) -> bool:
    heading = cells.heading
    # A Recovery Rating in words is no recovery.
    if not field.stem or heading.strikes or (heading.keywords & UNWANTED and not cells.numbers):
        return False
    return _resembles(heading.words.replace("weighted", ""), field.stem, field.title.lower())


@functools.lru_cache(maxsize=1024)
def _resembles(words: str, stem: str, title: str) -> bool:
    return stem in words or difflib.SequenceMatcher(None, words, title).ratio() >= _NEAR_MISS


def _could_be(table: Table, number: int, lacking: Sequence[Field]) -> list[Field]:
    """Return the fields that a column could fill, if its heading says nothing against them."""
    titles, cells = table.plan.header.titles, table.cells(number)
    leads = all(is_empty(title) for title in titles[:number])
    if leads and cells.count_rows():
        return []
    if is_empty(titles[number]):
        if leads:
            # A table's corner is often left blank, over labels or the numbers of its rows.
            lacking = [field for field in lacking if field.key in ("tenor", "date")]
        elif all(map(is_empty, titles[number - 1 :])):
            # Beyond a gap, figures belong to something else on the sheet.
            return []
    return [
        field
        for field in lacking
        if field.could_be and says_nothing(titles[number], field.hints)
        if field.could_be(table, cells)
    ]
