"""The schemas of tables of rates: tenors down or across, under a header or with none."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import islice, pairwise

from udfs.reading.rates import fields
from udfs.reading.rates.fields import DISCOUNT, FORWARD, PAR, PLAIN, ZERO, figures_under
from udfs.reading.tables.cells import NUMBERS, TEXT, is_word, number_in, type_of
from udfs.reading.tables.choice import CURRENCY, Reading
from udfs.reading.tables.header import TITLE_DEPTH, locate
from udfs.reading.tables.headings import heading_of, title_of
from udfs.reading.tables.plan import Column
from udfs.reading.tables.questions import not_understood
from udfs.reading.tables.schema import Field, Schema, keys_of
from udfs.reading.tables.table import Table
from udfs.reading.tables.times import DATE, days_in
from udfs.reading.tables.vocabulary import UNKNOWN, UNWANTED
from udfs.reading.values.cells import Cell, Grid, is_empty, is_error_text, row_is_empty, shown, tidy
from udfs.reading.values.dates import short_tenor_days, tenor_months
from udfs.reading.values.numerals import is_numeral
from xl_pricer import InputError
from xl_pricer.errors import setting

# A curve of daily pillars for ten years is within this.
MOST_PILLARS = 5_000
# Past days of one rate are no further apart than this.
_MONTH = 35
_OF_TIME = frozenset(("tenor", "maturity", "years", "date"))
_INSTRUMENTS = {"swap", "swaps", "deposit", "deposits", "depo", "irs", "ois"}
# The ISDA model's files mark a money-market rate M, and a swap S.
_ISDA_INSTRUMENTS = {"m", "mm", "s"}
# For figures of the wrong kind, where zero rates are wanted and where par rates are.
_REMEDIES = (
    "build those from par rates with ZERO_CURVE, or rename the column Zero rate if they are",
    "give those of deposits and swaps; zero rates and discount factors go straight to rate",
)


def _is_term(cell: Cell) -> bool:
    return isinstance(cell, date) or (isinstance(cell, str) and tenor_months(cell) is not None)


def _is_header(row: Sequence[Cell]) -> bool:
    texts = [tidy(cell) for cell in row if isinstance(cell, str)]
    if len(texts) < 2 or any(map(is_error_text, texts)) or any(map(str.isdigit, texts[0])):
        return False
    return not (is_numeral(texts[1]) or short_tenor_days(texts[0]))


def _by_position(rows: Grid) -> tuple[bool, bool, Sequence[Field]] | None:
    """Two columns, or two rows, are tenors and then their figures, whatever any header says."""
    across = len(rows) == 2 and (len(rows[0]) > 2 or _is_term(rows[0][-1]))
    pairs = list(zip(*rows, strict=True)) if across else rows
    if len(pairs[0]) != 2 or not _are_pairs(pairs, across):
        return None
    top = next(pair for pair in pairs if not row_is_empty(pair))
    dated = heading_of(top[0]).keywords & _OF_TIME == {"date"}
    return across, _is_header(top), (DATE if dated else fields.TENOR, PLAIN)


def _are_pairs(pairs: Grid, across: bool) -> bool:
    top, *rest = islice((pair for pair in pairs if not row_is_empty(pair)), 2)
    first, second = (heading_of(cell).keywords for cell in top)
    # One day's row, with its tenors across.
    if across and first == {"date"} and type_of(top[1]) != TEXT and (number_in(top[1]) or 1) >= 1:
        return False
    if not isinstance(top[0], str):
        return True
    # A title above the header, or a row of units under it.
    if not across and any(map(_is_header, pairs[1:TITLE_DEPTH])) and locate(pairs, RATES):
        return False
    if not _is_header(top):
        worded = heading_of(top[0]).words.isalpha() and not short_tenor_days(top[0])
        return not (worded and locate(pairs, RATES))
    if across:
        return not any(is_word(pair[0]) for pair in rest) and not _is_term(top[1])
    return not second & _OF_TIME or "rate" in second or bool("years" in second and first & _OF_TIME)


def _layout(table: Table, reading: Reading, par: bool) -> Sequence[Column]:
    if table.plan.header.turned and "across" in table:
        table = _with_curve_labels(table)
    # A figure belongs to its own date, if that can be placed in time; a par rate to its tenor.
    by_date = not par and "valuation_date" in reading.options
    if "tenor" in table and "maturity" in table:
        table = table.recast("tenor" if by_date else "maturity", None)
    if "across" in table and not table.has("tenor", "maturity"):
        table = table.recast("rate", None)
        table = table.planned(
            c._replace(field=PLAIN) if c.field.key == "across" else c for c in table.columns
        )
        for j in table.unused():
            cells, blank = table.cells(j), is_empty(table.plan.header.titles[j])
            if cells.type == NUMBERS and not (blank or cells.heading.keywords & UNWANTED):
                raise not_understood(table, j, fields.ACROSS)
    else:
        table = _with_tenors_down(table.recast("across", None), reading)
    field = _figures(table, par)
    if len(table.plan.header.titles) == 2:  # Then even a Bid is the curve.
        table = table.planned(
            c._replace(heading=c.heading._replace(side="")) for c in table.columns
        )
    return [c._replace(field=field) if c.field.key == "rate" else c for c in table.columns]


def _with_curve_labels(table: Table) -> Table:
    """Take what heads the curves that stand side by side for their days or their currencies."""
    cells = table.cells(0)
    currencies = cells.type == TEXT and all(len(t) == 3 and t.isupper() for t in cells.texts)
    if not currencies and not (cells.are_dates() and "date" not in table):
        return table
    others = [column for column in table.columns if column.number]
    return table.planned([table.plan.column_at(0, CURRENCY if currencies else DATE), *others])


def _with_tenors_down(table: Table, reading: Reading) -> Table:
    if "rate" not in table:
        figures = [j for j in table.unused() if table.cells(j).type == NUMBERS]
        if len(figures) != 1 or not table.cells(figures[0]).heading.keywords <= {UNKNOWN}:
            raise table.schema.no_header(table.name)
        table = table.planned([*table.columns, table.plan.column_at(figures[0], PLAIN)])
    if "date" in table and not table.has("tenor", "maturity") and not _is_history(table, reading):
        return table.recast("date", fields.MATURITY if table.columns[2:] else fields.TENOR)
    return table


def _is_history(table: Table, reading: Reading) -> bool:
    """Tell one rate on several days from a curve with dated pillars, which lie ahead."""
    column, today = table.column("date"), reading.day
    days = sorted(days_in(table, table.cells(column)))
    sparse = any((later - day).days > _MONTH for day, later in pairwise(days))
    if today is None or not days or days[0] > today or sparse:
        return False
    if days[0] == today and days[-1] > today and "date" not in reading.options:
        if figures_under(table.column("rate").heading) is DISCOUNT:
            return False
        raise InputError(
            table.heading_place(column.number),
            f"is headed {table.title(column)}, which could be maturities or one rate's days",
            f"rename the column Maturity, or choose the day with {setting('date', today)}",
        )
    return True


def captions(table: Table) -> list[str]:
    """Return the texts that say what the figures are: their heading, and their row's label."""
    column = next(column for column in table.columns if column.field.key == "rate")
    labelled = column.label.months is not None and 0 in table.unused()
    title = table.plan.header.titles[column.number]
    return [title if isinstance(title, str) else "", *table.cells(0).texts[: int(labelled)]]


def _figures(table: Table, par: bool) -> Field:
    """Return what the figures are, by their heading, or else by a column of types or a title."""
    caption = " ".join(captions(table))
    field = figures_under(heading := heading_of(caption))
    if field is None and not table.headed_months():
        problem = f"is headed {shown(caption)}, which is no rate"
        raise InputError(table.name, problem, "give interest rates")
    if field is DISCOUNT and "factor" not in heading.keywords:
        # A "discount curve" is as often one of rates, and no figure could be both.
        cells = [table.cells(c) for c in table.columns if c.field.key == "rate"]
        top = max((abs(number_in(x) or 0) for each in cells for x in each.values), default=0)
        top /= 100 if any(c.figures().units for c in cells) or (heading.unit and top > 2) else 1
        field = DISCOUNT if fields.FIRST_FACTOR / 2 < top <= fields.HIGHEST_FACTOR else ZERO
    if field in (PLAIN, None):
        caption, field = _stated_elsewhere(table, par) or (caption, PAR if par else PLAIN)
    field = field or PLAIN
    if field is not PAR if par else field in (PAR, FORWARD):
        held = f"holds {field.role}s, under {shown(title_of(caption))}"
        raise InputError(
            table.name, f"{held}, which are not {'par' if par else 'zero'} rates", _REMEDIES[par]
        )
    return field


def _stated_elsewhere(table: Table, par: bool) -> tuple[str, Field] | None:
    for j in table.unused() if not table.headed_months() else ():
        cells, title = table.cells(j), title_of(table.plan.header.titles[j])
        texts = {text.lower() for text in cells.texts}
        if texts & _INSTRUMENTS or (texts and texts <= _ISDA_INSTRUMENTS):
            return title, PAR
        stated = {figures_under(heading_of(text)) or PLAIN for text in texts}
        if "kind" in cells.heading.keywords and len(stated) == 1 and PLAIN not in stated:
            return title, stated.pop()
    titles = {figures_under(heading_of(text)): text for text in table.plan.header.above}
    if par or ZERO in titles or DISCOUNT in titles:
        return None
    return next(((titles[field], field) for field in (PAR, FORWARD) if field in titles), None)


RATES = Schema(
    "rate",
    "rates",
    "Tenor and Zero rate (or Discount factor)",
    MOST_PILLARS,
    fields.FIELDS,
    is_header=lambda matches: False,
    may_head=lambda matches: bool(keys_of(matches) & {"tenor", "maturity", "date", "across"}),
    interpret=partial(fields.interpret, wanted=(ZERO, DISCOUNT, PLAIN, PAR, FORWARD)),
    by_position=_by_position,
    layout=partial(_layout, par=False),
    frame_headings=("Tenor",),
    sheet_flag="--rate-sheet",
    stacked=True,
)
PAR_RATES = replace(
    RATES,
    interpret=partial(fields.interpret, wanted=(PAR, PLAIN, ZERO, DISCOUNT, FORWARD)),
    layout=partial(_layout, par=True),
)
