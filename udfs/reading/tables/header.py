"""Where a table's header lies in a range or a sheet, on top or down the side."""

from collections.abc import Callable, Sequence
from itertools import islice, pairwise, zip_longest
from typing import NamedTuple

from udfs.reading.tables.cells import is_word, number_in
from udfs.reading.tables.headings import LONGEST_HEADING, heading_of
from udfs.reading.tables.plan import Header
from udfs.reading.tables.schema import DOUBTFUL, SECOND, STANDARD, Label, Match, Schema, matches_of
from udfs.reading.tables.vocabulary import UNKNOWN
from udfs.reading.values.cells import Cell, Grid, is_empty, row_is_empty
from xl_pricer.limits import MAX_YEARS

# How many filled rows of titles and notes may stand above a header.
HEADER_DEPTH = 100
# A title such as "Spreads" can pass for a header, if none better follows within these rows.
TITLE_DEPTH = 10
# Cells of text above a header, which bounds the search for one.
_MOST_TEXTS = 5_000
# No header of bare years, or under a row of tenors or names, is wider.
_WIDEST_JOINED = 2_000
# Cells in a table whose header runs down the side: whole rows of Excel, twenty of them.
_MOST_TURNED = 20 * 16_384


class Found(NamedTuple):
    """A header's row among `rows`, and the best match of each heading that it has."""

    rows: Grid
    row: int
    matches: list[Match]
    turned: bool = False


def best_matches(titles: Sequence[Cell], schema: Schema, worst: int) -> dict[int, Match]:
    """Return, by column, each heading's best match that is no worse than this quality."""
    found = {}
    for j, title in enumerate(titles):
        matches = matches_of(title, schema)
        if matches and matches[0].quality <= worst:
            found[j] = matches[0]
    return found


def _search(rows: Grid, schema: Schema, worst: int, turned: bool = False) -> Found | None:
    """Return the first row near the top that is a header, by matches of this quality or better."""
    is_header = schema.may_head if worst > STANDARD else schema.is_header
    lone: Found | None = None
    texts = 0
    filled = ((i, row) for i, row in enumerate(rows) if not row_is_empty(row))
    for i, row in islice(filled, HEADER_DEPTH):
        if not is_header or texts > _MOST_TEXTS or (lone and i > lone.row + TITLE_DEPTH):
            break
        matches = list(best_matches(row, schema, worst).values())
        if matches and is_header(matches):
            if len(matches) > 1:
                return Found(rows, i, matches, turned)
            lone = lone or Found(rows, i, matches, turned)
        texts += sum(isinstance(cell, str) and cell != "" for cell in row)
    return lone


def locate(rows: Grid, schema: Schema) -> Found | None:
    """Return the likeliest header: a standard one before any other, and on top before the side."""
    top = _search(rows, schema, STANDARD)
    full = top is not None and len(top.matches) > 1
    # A corner headed Tenor may stand over Spread and Recovery, and not over names.
    if top and full and not _has_tenor_corner(top.matches):
        return top
    small = len(rows) <= HEADER_DEPTH and len(rows) * max(map(len, rows), default=0) <= _MOST_TURNED
    turned = list(zip_longest(*rows)) if small else []
    side, guessed = _search(turned, schema, STANDARD, True), _search(rows, schema, SECOND)
    if not (side and _is_worded(side.matches, schema)):
        if full:
            return top
        if guessed and len(guessed.matches) > 1 and (not top or guessed.row <= top.row):
            return guessed
    if side and (not top or len(side.matches) > 1 or top.row == len(rows) - 1):
        return side
    side = _search(turned, schema, SECOND, True)
    sideways = side and len({(m.field, m.label) for m in side.matches}) > 1
    # Tranches down a column, beside one that is headed Spread, are no header.
    tranches = side and guessed and all(match.label.strikes for match in side.matches)
    if side and sideways and not (top and side.row) and not tranches:
        return side
    if not top and schema.may_head and (spelt := _with_years_spelt(rows)):
        rows, guessed = spelt, _search(spelt, schema, SECOND)
    return top or guessed or _search(rows, schema, DOUBTFUL)


def _is_worded(matches: Sequence[Match], schema: Schema) -> bool:
    """Tenors down a column make it look like a header, but two words do so more surely."""
    timed = [match for match in matches if match.label != Label()]
    return len(matches) - len(timed) > 1 or (len(matches) > 1 and not schema.is_header(timed))


def _has_tenor_corner(matches: Sequence[Match]) -> bool:
    by_tenor = any(match.label.months is not None for match in matches)
    return by_tenor and matches[0].field.key in ("tenor", "maturity")


def _with_years_spelt(rows: Grid) -> Grid | None:
    """Return the rows with a header such as Name, 1, 3, 5 spelt as tenors, if they have one."""
    for i, row in enumerate(islice(rows, TITLE_DEPTH)):
        numbers = [number_in(cell) for cell in row[:_WIDEST_JOINED]]
        if len(years := [number for number in numbers if number is not None]) < 2:
            continue
        corner = heading_of(row[0]).keywords
        rising = all(a < b <= MAX_YEARS for a, b in pairwise([0.0, *years]))
        if not rising or corner not in ({"name"}, {"date"}, {"years"}) or row[_WIDEST_JOINED:]:
            return None
        header = [
            f"{round(12 * n, 1):g}M" if n else cell for cell, n in zip(row, numbers, strict=True)
        ]
        header[0] = "Date" if "years" in corner else row[0]
        return [*rows[:i], header, *rows[i + 1 :]]
    return None


def whole_header(found: Found, schema: Schema) -> Header:
    """Return the header, joined to any row of units under it and any row of labels next to it."""
    rows, row, start = found.rows, found.row, found.row + 1
    titles = rows[row]
    if start < len(rows) and _holds_units(rows[start], titles, schema):
        titles = _joined(titles, rows[start], lambda text: bool(heading_of(text).side))
        start += 1
    over = rows[max(row - TITLE_DEPTH, 0) : row]
    # A terminal's download may give the names far above its header, or under it, or both.
    under = [next_row for next_row in rows[start : start + 1] if all(map(is_word, next_row[1:]))]
    for labels in (*over[-2:], *under, *over[:-2]) if schema.may_head else ():
        if grouped := _grouped(titles, labels, schema, adjoins=any(labels is r for r in over[-2:])):
            titles, start = grouped, start + (bool(under) and list(under[0][1:]) == [*labels[1:]])
            break
    above = [cell for line in over for cell in line if isinstance(cell, str)]
    return Header(titles, row, start, found.turned, above)


def _holds_units(under: Sequence[Cell], titles: Sequence[Cell], schema: Schema) -> bool:
    """Tell whether the row under a header has only units, or Bid and Ask, for its known columns."""
    if not any(heading_of(cell).unit or heading_of(cell).side for cell in under):
        return False
    cells = [under[j] for j in best_matches(titles, schema, SECOND) if j < len(under)]
    headings = [heading_of(cell) for cell in cells]
    return (
        all(c is None or (isinstance(c, str) and len(c) <= LONGEST_HEADING) for c in cells)
        and not any(heading.words or heading.months for heading in headings)
        and any(heading.unit or heading.side for heading in headings)
    )


def _grouped(
    titles: Sequence[Cell], over: Sequence[Cell], schema: Schema, adjoins: bool
) -> list[Cell] | None:
    """Return the titles joined to a row of labels, each of which spans some of their columns.

    Labels tell repeated titles apart. Those that adjoin the header may also give quotes their
    tenors, or say what the figures under bare tenors are.
    """
    labels = [cell for cell in over[1:] if not is_empty(cell)]
    if not labels or len(titles) > _WIDEST_JOINED or not all(isinstance(c, str) for c in labels):
        return None
    texts = [title for title in titles if isinstance(title, str) and title]
    spanned = {title for title in texts if texts.count(title) > 1}
    said = [heading_of(label) for label in labels]
    if adjoins and all(heading.months and not heading.words for heading in said):
        untimed = (title for title in texts if not heading_of(title).months)
        spanned |= {title for title in untimed if _takes_a_tenor(title, schema)}
    elif adjoins and all((h.keywords or h.unit) and UNKNOWN not in h.keywords for h in said):
        tenors = [title for title in texts if heading_of(title).months and not is_word(title)]
        if tenors and not row_is_empty(over[1 : titles.index(tenors[0]) + 1][-1:]):
            spanned.update(tenors)
    joined = _joined([None, *over[1:]], titles, lambda text: True)
    pairs = list(zip(joined, titles, strict=False))
    changed = [new for new, old in pairs if isinstance(old, str) and old in spanned]
    if not changed or len(set(changed)) < len(changed):
        return None
    return [new if isinstance(old, str) and old in spanned else old for new, old in pairs]


def _takes_a_tenor(title: str, schema: Schema) -> bool:
    plain, timed = (best_matches([text], schema, SECOND) for text in (title, f"5Y {title}"))
    return bool(plain and timed and timed[0].label.months)


def _joined(
    upper: Sequence[Cell], lower: Sequence[Cell], spans: Callable[[str], bool]
) -> list[Cell]:
    """Join two rows of headings. A blank above a text that `spans` repeats its left neighbour."""
    joined: list[Cell] = []
    above = ""
    for title, text in zip_longest(upper, lower):
        text = text if isinstance(text, str) else ""
        if not is_empty(title) or not spans(text):
            above = title if isinstance(title, str) else ""
        joined.append(f"{above} {text}".strip())
    return joined


def most_file_rows(schema: Schema) -> int:
    """Return the rows that a file may have, with titles and a label beside each of the table's."""
    return 2 * (schema.most_rows + HEADER_DEPTH)


def header_rank(rows: Grid, schema: Schema) -> tuple[int, int]:
    """Return how clear a header is, from 0 for none to 3 for a standard one, and how full."""
    if not (found := locate(rows, schema)):
        return 0, 0
    standard = schema.is_header([match for match in found.matches if match.quality == STANDARD])
    likely = sum(match.quality < DOUBTFUL for match in found.matches) > 1
    # A whole line, split at the wrong separator, can pass for one long heading.
    size = 2 * len(found.matches) - (len(found.rows[found.row]) == 1)
    return 3 if standard else 2 if likely else 1, size
