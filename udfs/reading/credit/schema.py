"""The schema of a table of names, with what its headings alone cannot tell of its layout."""

import re
from collections.abc import Sequence

from udfs.reading.credit import fields
from udfs.reading.credit.checks import no_spreads
from udfs.reading.credit.fields import MATURITY, NAME, SPREAD, TENOR, TIMES, WEIGHT
from udfs.reading.credit.names import name_keys
from udfs.reading.tables.cells import NUMBERS, TENORS, TEXT
from udfs.reading.tables.choice import CHOICES, Reading
from udfs.reading.tables.headings import Heading, heading_of, title_of
from udfs.reading.tables.plan import Column
from udfs.reading.tables.questions import not_understood
from udfs.reading.tables.schema import STANDARD, Label, Schema, keys_of
from udfs.reading.tables.table import Table
from udfs.reading.tables.times import are_roll_days, days_in
from udfs.reading.tables.vocabulary import OTHER, UNKNOWN
from udfs.reading.values.cells import Cell, is_empty, shown
from udfs.reading.values.dates import tenor_months
from xl_pricer import InputError
from xl_pricer.limits import MAX_POOL_NAMES

_TICKER = re.compile("[A-Z]{1,4}")
_TENOR_IN_TITLE = re.compile(r"(?<=\w)[ _-]*(?<!\d)\d+ ?(?:y|yrs?|m|mo)(?![a-z])[ _-]*", re.I)


def _layout(table: Table, reading: Reading) -> Sequence[Column]:
    if "attach" in table:
        raise InputError(
            table.name,
            "has an Attach column, so it holds tranche quotes",
            "give the spread of the index or of its names here",
        )
    table = _with_row_labels(table, reading)
    if "name" not in table and table.has(*TIMES):
        table = _with_names_across(table)
    if "spread" not in table:
        raise no_spreads(table)
    untimed = [c for c in table.columns if c.field is SPREAD and c.label.months is None]
    if untimed and not untimed[0].label.name and table.headed_months():
        raise InputError(
            table.name,
            f"has both {table.title(untimed[0])} and spreads under tenors",
            "keep one or the other",
        )
    weights = table.find("weight")
    par = weights and weights.heading.words == "par"
    if weights and par and fields.tracks_spreads(table, table.cells(weights)):
        raise not_understood(table, weights.number, WEIGHT)
    if "coupon" in table and "name" in table and table.column("spread").heading.words == "cds":
        # In a list of bonds beside their issuers' CDS, the maturities are not the quotes'.
        bonds = len(set(name_keys(table))) == len(table)
        table = table.recast("maturity", None) if bonds else table
    if table.has("name", "tenor", "maturity"):
        return table.columns
    # Each row is then a name, whose currency or tier is its own affair.
    idle = CHOICES.keys() - {"date", *reading.options.among(CHOICES)}
    return [column for column in table.columns if column.field.key not in idle]


def _with_row_labels(table: Table, reading: Reading) -> Table:
    """Settle which columns say whose the rows are, and for which tenor."""
    named, months = table.find("name"), table.headed_months()
    if named and len(table) > 1:
        cells = table.cells(named)
        # One company is called 3M, but not all of them.
        if not months and all(type(c) is str and tenor_months(c) is not None for c in cells.values):
            table = table.recast("tenor", None).recast("name", TENOR)
        elif named.quality > STANDARD and not (table.has(*TIMES, *CHOICES) or cells.differ()):
            table = table.recast("name", None)  # One label on every row is the pool's.
    for corner in table.sides("tenor", "maturity") if months else ():
        if (cells := table.cells(corner)).type == TEXT:
            for i, label in enumerate(cells.values if "name" not in table else ()):
                if len(table) > 1 or "probability" in heading_of(label).keywords:
                    _require_name(label, cells.place(i))
            table = table.recast(corner.field.key, None if "name" in table else NAME)
    if "code" in table:
        needed = "name" not in table and table.has("tenor", "date")
        table = table.recast("code", NAME if needed else None)
    day = table.find("date")
    if day and reading.day and not (months or table.has("name", "tenor", "maturity")):
        # The dates of one curve are its maturities, if they are roll days still to come.
        days = [] if "date" in reading.options else days_in(table, table.cells(day))
        if are_roll_days(days) and min(days) > reading.day:
            table = table.recast("date", MATURITY)
    # A list of tenors may stand beside the table, the first of them level with its header.
    across = (c for c in table.columns if c.label.months and len(months) > 1)
    worded = (c for c in across if type(table.cells(c).values[0]) is not float)
    return table.without(c for c in worded if table.cells(c).type == TENORS)


def _with_names_across(table: Table) -> Table:
    """Take each column of numbers that has no other role for the spreads of a name."""
    titles, tickers = table.plan.header.titles, _tickers(table)
    others = table.without(column for column in table.columns if column.number in tickers)
    if "spread" in others:
        return table
    places = [j for j in others.unused() if _may_be_a_name(table, j)]
    for j in places:
        if j not in tickers:
            _require_name(titles[j], table.heading_place(j))
    labels = [Label(name=" ".join(titles[j].split())) for j in places]
    # Acme 1Y and Acme 5Y are one name's curve.
    names = [" ".join(_TENOR_IN_TITLE.sub(" ", label.name).split()) for label in labels]
    if len(set(names)) < len(names) and not others.has("tenor", "maturity"):
        pairs = zip(places, names, strict=True)
        labels = [Label(heading_of(titles[j]).months, name=name) for j, name in pairs]
    across = (
        Column(j, SPREAD, Heading() if j in tickers else heading_of(titles[j]), label=label)
        for j, label in zip(places, labels, strict=True)
    )
    return table.planned([*others.columns, *across])


def _tickers(table: Table) -> set[int]:
    """Return the columns that tickers head. Among others, T is no time and CS no sensitivity."""
    titles = table.plan.header.titles
    guessed = (c for c in table.columns if c.quality > STANDARD and c.field.key != "lgd")
    free = [*table.unused(), *(column.number for column in guessed)]
    tickers = {j for j in free if j and _TICKER.fullmatch(title_of(titles[j]))}
    tickers = {j for j in tickers if table.cells(j).type == NUMBERS}
    return (
        tickers if sum(UNKNOWN in table.cells(j).heading.keywords for j in tickers) > 1 else set()
    )


def _may_be_a_name(table: Table, number: int) -> bool:
    """Tell numbers that are neither those of the rows nor a curve of interest rates."""
    cells, title = table.cells(number), table.plan.header.titles[number]
    keywords = cells.heading.keywords
    counts = number == 0 and cells.count_rows() and (is_empty(title) or OTHER in keywords)
    rates = keywords & {"zero", "factor"} and keywords <= {"zero", "rate", "discount", "factor"}
    return cells.type == NUMBERS and not (counts or rates)


def _require_name(label: Cell, place: str) -> None:
    """Refuse a label that says what its figures are, such as Hazard rate, in place of whose."""
    heading, text = heading_of(label), title_of(label)
    keywords = heading.keywords
    # One letter is a name, though it may stand for a time.
    known = keywords and keywords.isdisjoint((UNKNOWN, "greek", "index")) and text[1:]
    if known or not text or heading.side in ("bid", "ask") or {OTHER, "spread"} <= keywords:
        raise InputError(
            place,
            f"is {shown(label)}, which is no name and no spread",
            "write Spread, or the name whose mid spreads these are, or remove its figures",
        )


CREDIT = Schema(
    "credit",
    "names",
    "Name, then Spread or tenors such as 5Y",
    MAX_POOL_NAMES,
    fields.FIELDS,
    is_header=lambda matches: "spread" in keys_of(matches),
    may_head=lambda matches: not keys_of(matches).isdisjoint(("spread", "upfront", *TIMES)),
    interpret=fields.interpret,
    layout=_layout,
    frame_headings=("Name", "Spread"),
    sheet_flag="--credit-sheet",
    stacked=True,
    labelled_rows=True,
)
