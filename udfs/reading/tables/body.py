"""Which of the rows under a header belong to the table."""

from collections.abc import Sequence

from udfs.reading.tables.cells import is_dash
from udfs.reading.tables.header import HEADER_DEPTH
from udfs.reading.tables.plan import Header, Sheet
from udfs.reading.tables.schema import Schema
from udfs.reading.values.cells import Cell, Grid, is_empty, row_is_empty, tidy
from udfs.reading.values.numerals import is_numeral
from xl_pricer import InputError


def body_of(
    sheet: Sheet, rows: Grid, header: Header, known: Sequence[int], schema: Schema
) -> tuple[list[int], list[Sequence[Cell]]]:
    """Return the rows that hold something in a `known` column, and their cells by column."""
    width, kept = len(header.titles), list(rows[header.start :])
    # A row with a number where the first row has one is a row of the table, whatever else it has.
    first = kept[0] if kept and len(kept[0]) == width else [None] * width
    j = next((j for j in known if type(first[j]) is float), known[-1])
    left_out = set()
    for i in [i for i, row in enumerate(kept) if len(row) != width or type(row[j]) is not float]:
        row = kept[i]
        if sheet.numbers and not sheet.lettered and not row_is_empty(row[width:]):
            at = header.start + i, len(row) - 1
            raise InputError(
                sheet.place(*(reversed(at) if header.turned else at)),
                f"lies past the header's {width} columns",
                "put quotes round any value that holds the separator, such as 1,036.23",
            )
        kept[i] = row = [] if row_is_empty(row) else [*row[:width], *[None] * (width - len(row))]
        if not row or _is_no_row(row, header.titles, known):
            left_out.add(i)
        elif i - len(left_out) > schema.most_rows + HEADER_DEPTH:
            raise schema.too_many(sheet.name)
    numbers = list(range(header.start, len(rows)))
    if left_out:
        numbers = [number for i, number in enumerate(numbers) if i not in left_out]
        kept = [kept[number - header.start] for number in numbers]
    while kept and _is_footnote([kept[-1][j] for j in known], schema.labelled_rows):
        del kept[-1], numbers[-1]
    if len(kept) > schema.most_rows:
        raise schema.too_many(sheet.name)
    if not kept:
        raise InputError(sheet.name, f"has a header but no {schema.noun}", "add rows under it")
    return numbers, list(zip(*kept, strict=True))


def _is_no_row(row: Sequence[Cell], titles: Sequence[Cell], known: Sequence[int]) -> bool:
    """Tell a row that has only blanks and dashes, or the header again."""
    filled = [j for j in known if not is_empty(row[j])]
    repeated = all(isinstance(row[j], str) and row[j] == titles[j] for j in filled)
    again = repeated and len(filled) >= min(2, len(known))
    return again or all(is_dash(row[j]) for j in filled)


def _is_footnote(cells: Sequence[Cell], labelled: bool) -> bool:
    """Tell whether a last row is a footnote: one piece of prose, which no data could be."""
    filled = [cell for cell in cells if not is_empty(cell)]
    text = tidy(filled[0]).lower() if isinstance(filled[0], str) else ""
    # "Note: Acme" with other cells beside it may be a trade, a pool or a scenario.
    if text.startswith(("source:", "sources:", "note:", "notes:")):
        return len(filled) == 1 or not (labelled and text.startswith("note"))
    if len(filled) > 1:
        return False
    if text.startswith(("* ", "# ")):
        return True
    prose = sum(map(str.isalpha, text)) > len(text) / 2 and not text.startswith("#")
    return not labelled and prose and not is_numeral(text)
