"""The `quotes` argument: a table of tranche quotes, from a range or a file."""

from udfs.reading.choice import Reading, are_roll_days
from udfs.reading.quote_checks import check_quotes
from udfs.reading.quote_columns import read_recoveries
from udfs.reading.quote_layouts import read_screen, read_tenors
from udfs.reading.quote_roles import (
    DAYS_LAYOUT,
    QUOTE_ROLES,
    QUOTED,
    QUOTES_LAYOUT,
    TRANCHE_ROLE,
    has_strikes,
    refuse_coupons_alone,
)
from udfs.reading.quote_strikes import is_label
from udfs.reading.tables.contents import TENORS
from udfs.reading.tables.header_search import SECOND, STANDARD, Sheet, too_many
from udfs.reading.tables.roles import lacks, question, settle
from udfs.reading.tables.table import Table
from udfs.reading.terms import are_terms, join_units
from udfs.reading.values.cells import Cell, is_error_text, rows_of, tidy
from udfs.reading.values.frames import labelled
from udfs.reading.values.scalars import read_running
from xl_pricer import InputError
from xl_pricer.limits import MAX_QUOTES
from xl_pricer.tranches.calibration.quotes.quote import Quote


def read_quotes(
    cells: Cell, name: str = "quotes", reading: Reading | None = None
) -> tuple[Quote, ...]:
    """Return the quotes in the table's order. Quotes that are already read pass through."""
    reading = reading or Reading()
    if type(cells) is tuple and cells and all(type(cell) is Quote for cell in cells):
        reading.use("date")
        return cells
    sheet = cells if isinstance(cells, Sheet) else None
    rows = sheet.rows if sheet else rows_of(labelled(cells, "Label", "Quote"))
    if not rows:
        raise InputError(f"{name} is blank: give a table headed Attach, Detach, Upfront, Spread.")
    layout = DAYS_LAYOUT if "date" in reading.options else QUOTES_LAYOUT
    table = Table(rows, name, sheet, layout, MAX_QUOTES)
    _give_roles(table, reading)
    table = reading.choose(table, None)
    table.require_at_most(MAX_QUOTES)
    placed = (read_tenors if has_strikes(table) else read_screen)(table, reading)
    if not placed:
        raise InputError(f"{table.name} has a header but no quotes: fill them in.")
    if len(placed) > MAX_QUOTES:
        raise too_many(table.name, layout)
    check_quotes(placed)
    reading.recoveries = read_recoveries(table)
    quotes = tuple([quote for quote, *_ in placed])
    if "running_bp" in reading.options:
        coupon = read_running(reading.options.cell("running_bp"), "option running_bp")
        if all(quote.running != coupon for quote in quotes):
            reading.options.refuse("running_bp", because="no upfront in the table lacks a coupon")
    reading.seen["quotes"] = table.seen
    return quotes


def _is_name(cell: Cell) -> bool:
    return isinstance(cell, str) and tidy(cell)[:2].isalpha() and not is_error_text(tidy(cell))


def _give_roles(table: Table, reading: Reading) -> None:
    # A column that names the index, such as "iTraxx S9", is no spread.
    if index := table.columns.pop("index name", {}).get(""):
        table.add(
            index._replace(
                meaning="index name" if all(map(_is_name, table.cells(index))) else "index"
            )
        )
    if table.is_standard and has_strikes(table):
        return
    # The corner of a table with tranches down and tenors or days across, or the other way.
    if (corner := table.column("tranche")) and any(type(c.meaning) is tuple for c in table.spare):
        held = table.contents(corner.number)
        if table.turned and (held.are_dates or are_terms(held)):
            table.recast(corner, "date" if held.are_dates else "tenor")
        elif held.kind == TENORS:
            table.recast(corner, "tenor")
        elif len(table) == 1 and not is_label(table.cells(corner)[0]):
            table.recast(corner, "index name")
    roles = QUOTE_ROLES
    if "running_bp" in reading.options:
        roles = roles | {
            kind: roles[kind]._replace(lacking=lacks("upfront", "price"))
            for kind in ("upfront", "price")
        }
    settle(table, roles, TRANCHE_ROLE)
    join_units(table)
    # Under a heading that is not all understood, days on which swaps end may be maturities.
    day = table.column("date")
    if day and day.doubt == SECOND and "date" not in reading.options and are_roll_days(table, day):
        del table.columns["date"]
    question(table, QUOTE_ROLES, TRANCHE_ROLE)
    refuse_coupons_alone(table)
    if has_strikes(table) and table.columns.keys().isdisjoint(QUOTED):
        raise table.no_header(QUOTES_LAYOUT)
    day = table.column("date")
    if day and day.doubt > STANDARD and has_strikes(table) and "date" not in reading.options:
        # Times at which each tranche was last marked do not make several days.
        strikes = table.column("attach") or table.column("tranche")
        if strikes and len(set(map(repr, table.cells(strikes)))) == len(table):
            del table.columns["date"]
