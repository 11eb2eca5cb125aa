"""What the Calibrate button of a format 2 workbook works out. `workbook_calls` has its calls."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

from udfs.calibration import FIT_OPTIONS, fit_cells
from udfs.models import FITTED_MODELS
from udfs.models.implied_table import model_rows
from udfs.models.terms import TERMS, fitted_terms
from udfs.reading import (
    BP,
    Options,
    Reading,
    is_blank,
    read_choice,
    read_date,
    read_maturity,
    read_number,
    read_quotes,
)
from udfs.reading.quotes.prices import QUOTE_HEADINGS
from udfs.reading.tables.times import term_key
from udfs.reading.values.cells import rows_of
from udfs.registry import Cell, Rows
from xl_pricer import InputError
from xl_pricer.market.tenor import Maturity, maturity_label
from xl_pricer.tranches.calibration.quotes.quote import Quote
from xl_pricer.tranches.calibration.quotes.report import FitReport

SYMBOLS = {"alpha": "α", "beta": "β", "gamma": "γ", "theta1": "θ1", "theta2": "θ2"}
# What a saved workbook has room for, so neither can grow.
MOST_QUOTES, MOST_MATURITIES = 40, 6


def screen_parts(screen: Cell, day: Cell, maturity: Cell, running_bp: Cell) -> dict[str, Rows]:
    """A pasted screen in the three parts that the sheets use.

    `terms` is a column of the day, maturity, index spread, index price and index maturity that it
    states, each as text that an option takes. `strip` is the quotes of one maturity: the given
    one, or else five years, or else the shortest. `quotes` is those, and then all the others.
    """
    reading = Reading(Options({"running_bp": running_bp}, ("running_bp",)))
    rows = _of_one_day(read_quotes(screen, "quotes", reading), day)
    typed = read_maturity(maturity)
    strips: dict[Any, list[Quote]] = {}
    for quote in rows:
        end = quote.maturity or typed
        strips.setdefault(term_key(end), []).append(replace(quote, maturity=end))
    if len(rows) > MOST_QUOTES or len(strips) > MOST_MATURITIES:
        raise InputError(
            "quotes",
            f"has {len(rows)} quotes of {len(strips)} maturities, but the workbook has room for "
            f"{MOST_QUOTES} of {MOST_MATURITIES}",
            "cut the screen, or fit it with 'xl-pricer calibrate'",
        )
    strips = dict(sorted(strips.items()))
    index = _index_terms(list(strips.values()))
    wanted = (key for key in (term_key(typed), term_key(5.0), *strips) if key in strips)
    strip = strips.pop(next(wanted))
    ends = [_text(strip[0].maturity or typed), index[2]]
    if not any(quote.maturity for quote in rows):
        ends = ["", ""]
    others = [quote for each in strips.values() for quote in each]
    return {
        "terms": [[text] for text in (str(rows[0].date or ""), ends[0], *index[:2], ends[1])],
        "strip": _table(strip),
        "quotes": _table(strip + others),
    }


def _of_one_day(rows: Sequence[Quote], day: Cell) -> Sequence[Quote]:
    days = {quote.date for quote in rows}
    if len(days) == 1:
        return rows
    wanted = None if is_blank(day) else read_date(day, "the Market sheet's date")
    if wanted is None or wanted not in days:
        problem = f"has {len(days)} days, and none is the Market sheet's ({wanted or 'blank'})"
        raise InputError("quotes", problem, "type one of them there, or paste one day's quotes")
    return [quote for quote in rows if quote.date == wanted]


def _index_terms(strips: Sequence[Sequence[Quote]]) -> list[str]:
    """The index's spreads, its prices, and their maturities."""
    if all(quote.index is None for strip in strips for quote in strip):
        return ["", "", ""]
    priced, levels = strips[0][0].index_is_upfront, {}
    for strip in strips:
        for quote in strip:
            level = quote.index
            if level is None or level != strip[0].index or quote.index_is_upfront != priced:
                raise InputError(
                    f"the {quote.label} quote",
                    "lacks the index level of the others, but the sheets price one pool",
                    "give every quote of a maturity the same, or none",
                )
            levels[_text(quote.maturity)] = 100 * (1 - level) if priced else BP * level
    shown, ends = ", ".join(f"{level:.12g}" for level in levels.values()), ", ".join(levels)
    return ["", shown, ends] if priced else [shown, "", ends]


def _text(maturity: Maturity | None) -> str:
    if isinstance(maturity, float):
        return f"{maturity:.12g}"
    return "" if maturity is None else maturity_label(maturity)


def _table(quotes: Sequence[Quote]) -> Rows:
    rows: Rows = [list(QUOTE_HEADINGS)]
    for quote in quotes:
        end = quote.maturity if isinstance(quote.maturity, float) else _text(quote.maturity)
        numbers = quote.attach, quote.detach, quote.upfront, BP * quote.running, quote.weight
        rows.append([end, *("" if x is None else float(f"{x:.14g}") for x in numbers)])
    return rows


def fitted_rows(model: str, terms: Sequence[Cell], start: Cell, stability: Cell) -> Rows:
    """The report's row, then the cells to write. `terms` are the arguments of RFL3_CALIBRATE."""
    name = read_choice(model, "model", FITTED_MODELS)
    report, table = fit_cells(name, *terms[:-1], with_start(name, terms[-1], start, stability))
    if table:
        # The report's row stands for the table's facts and notes.
        return _padded([_remarks(report), *model_rows(table)])
    values = [report.parameters[key] for key in FITTED_MODELS[name].parameters]
    values += [getattr(report.terms, key) for key in TERMS]
    return _padded([_remarks(report), ["" if x is None else float(x) for x in values]])


def with_start(model: str, options: Cell, start: Cell, stability: Cell) -> Rows:
    """The options, with any penalty for leaving the present parameters and fitted terms."""
    rows, count = [list(row) for row in rows_of(options)], len(FITTED_MODELS[model].parameters)
    if not count or not read_number(stability, "Stability", 0.0, low=0.0):
        return rows
    present = [cell for row in rows_of(start) for cell in row]
    given = dict(zip(TERMS, present[count:], strict=False))
    fitted = (given.get(key) for key in fitted_terms(Options(options, FIT_OPTIONS)))
    held = takewhile(lambda cell: not is_blank(cell), fitted)
    return [*rows, ["stability", stability], ["start", *present[:count], *held]]


def _remarks(report: FitReport) -> list[Cell]:
    loose = (SYMBOLS.get(name, name.replace("_", " ")) for name in report.undetermined)
    return [
        f"Fitted {len(report.quotes)} quotes: the largest error is {report.largest_miss:.2%}.",
        ", ".join(loose) or "None",
        " ".join(report.warnings) or "None",
        float(report.objective),
    ]


def _padded(rows: Rows) -> Rows:
    width = max(map(len, rows))
    return [[*row, *[""] * (width - len(row))] for row in rows]
