"""Base correlations: one for all, a curve by detachment, or a surface by maturity too."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from udfs.reading.quotes.strikes import is_label, read_label
from udfs.reading.ranges import read_cells
from udfs.reading.tables import kinds, times
from udfs.reading.tables.cells import is_missing, is_word
from udfs.reading.tables.headings import Heading
from udfs.reading.tables.pipeline import read_table, sheet_of
from udfs.reading.tables.schema import LIKELY, SECOND, Field, Label, Match, Rule, Schema, keys_of
from udfs.reading.tables.table import Table
from udfs.reading.values.cells import Cell, Grid, block_of, shown_size
from udfs.reading.values.numerals import PERCENT, normal
from udfs.reading.values.scalars import bounded, read_fraction, read_maturity
from xl_pricer import InputError
from xl_pricer.limits import MAX_QUOTES
from xl_pricer.market.tenor import Maturity


class BaseCorrelations(NamedTuple):
    """Points in the order given. A curve has no `maturities`, and one level no `detachments`."""

    correlations: list[float]
    detachments: Sequence[float] = ()
    maturities: Sequence[Maturity] = ()


_FRACTION = kinds.Quantity(
    check=partial(bounded, low=0.0, high=1.0, fraction=True),
    usual=(0, 1),
    bare_unit=lambda sizes, _: PERCENT if kinds.are_all_percent(sizes) else "",
    are_percent=kinds.are_all_percent,
)
_CORRELATION = Field(
    "correlation",
    "Correlation",
    kind=_FRACTION,
    rules=(Rule("correlation", "derived strike tranche", otherwise=None),),
)
_DETACH = Field(
    "detach",
    "Detachment",
    kind=replace(_FRACTION, holds=lambda cells: True),
    headings="det dp",
    rules=(
        Rule("detach", "points strike tranche", otherwise=None),
        Rule("strike", "points", SECOND, otherwise=None),
        Rule("tranche", "", SECOND, otherwise=None),
    ),
)


def _interpret(heading: Heading, found: Sequence[Match]) -> Sequence[Match]:
    if heading.months and (not heading.words or (found and found[0].field is _CORRELATION)):
        return [Match(_CORRELATION, LIKELY, Label(heading.months))]
    return found[:1]


_CORRELATIONS = Schema(
    "params",
    "correlations",
    "Detachment and Correlation (base, not compound)",
    MAX_QUOTES,
    (
        _CORRELATION,
        _DETACH,
        times.TENOR,
        replace(times.MATURITY, stem="maturit", rivals=("tenor",)),
    ),
    is_header=lambda matches: False,
    may_head=lambda matches: {"detach", "correlation"} <= keys_of(matches),
    interpret=_interpret,
    frame_headings=("Detachment", "Correlation"),
)


def read_base_correlations(cell: Cell, name: str = "params") -> BaseCorrelations:
    """Return one correlation; detachments and correlations; or those after their maturities."""
    sheet = None if type(cell) is float else sheet_of(cell, _CORRELATIONS, name)
    rows = block_of(sheet.rows) if sheet else ()
    if not rows or len(rows) == len(rows[0]) == 1:
        return BaseCorrelations([read_fraction(cell, name)])
    if any(map(is_word, rows[0])):
        return _read_headed(read_table(sheet, _CORRELATIONS))
    if len(rows) * len(rows[0]) > 3 * MAX_QUOTES:
        raise InputError(name, f"is {shown_size(rows)}", f"give at most {MAX_QUOTES:,} points")
    if len(rows[0]) == 3 and (len(rows) != 2 or _starts_with_maturity(rows)):
        values = read_cells([[0, *row[1:]] for row in rows], name, read_fraction)
        places = (f"{name} row {i + 1}, column 1" for i in range(len(rows)))
        terms = [read_maturity(row[0], at, None) for row, at in zip(rows, places, strict=True)]
        return BaseCorrelations(values[2::3], values[1::3], terms)
    values = read_cells(rows, name, read_fraction)
    if len(rows[0]) == 2:
        return BaseCorrelations(values[1::2], values[::2])
    if len(rows) != 2:
        remedy = "give one correlation, or two columns of detachment and base correlation"
        raise InputError(name, f"is {len(rows)} by {len(rows[0])} cells", remedy)
    return BaseCorrelations(values[len(rows[0]) :], values[: len(rows[0])])


def _starts_with_maturity(rows: Grid) -> bool:
    """Tell two points of a surface from a curve of three, across, which holds only fractions."""
    try:
        return max(read_fraction(row[0], "") for row in rows) == 1
    except InputError:
        return not any(isinstance(row[0], str) and "#" in row[0] for row in rows)


def _read_headed(table: Table) -> BaseCorrelations:
    if "detach" not in table or "correlation" not in table or _are_compound(table):
        raise _CORRELATIONS.no_header(table.name)
    detachments, series = _detachments(table), table.series(["correlation"])
    if len(series) > 1:
        terms = [times.headed_term(table, label.months or 0.0) for label, _ in series]
        levels = [
            x for _, part in series for x in part.filled("correlation", "give its value").tolist()
        ]
        return BaseCorrelations(
            levels, detachments * len(terms), [t for t in terms for _ in detachments]
        )
    # No price depends on the correlation at 100%, so it is often left blank.
    last = table.cells(table.column("correlation")).values[-1]
    if len(table) > 1 and is_missing(last) and detachments[-1] == 1:
        table = table.select(range(len(table) - 1))
    column = table.find("maturity", "tenor")
    return BaseCorrelations(
        table.filled("correlation", "give its value").tolist(),
        detachments[: len(table)],
        times.read_filled_terms(table, column) if column else [],
    )


def _are_compound(table: Table) -> bool:
    """Beside an attachment, a correlation that is not called base is the tranche's own."""
    labels = filter(is_label, table.cells(table.column("detach")).values)
    attached = any("attach" in normal(str(title)) for title in table.plan.header.titles)
    title = table.title(table.column("correlation")).lower()
    attached = attached or any(read_label(label, "")[0].value for label in labels)
    return attached and "base" not in title and "bc" not in title


def _detachments(table: Table) -> list[float]:
    cells = table.cells(table.column("detach"))
    if not all(map(is_label, cells.values)):
        return table.filled("detach", "give its value").tolist()
    ends = [read_label(cell, cells.place(i))[1] for i, cell in enumerate(cells.values)]
    unit = PERCENT * kinds.are_all_percent([end.value for end in ends if not end.unit] or [0.0])
    return [
        _FRACTION.check(x._replace(unit=x.unit or unit), cells.place(i)) for i, x in enumerate(ends)
    ]
