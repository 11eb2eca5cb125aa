"""A book's tables in a workbook, or in a folder of CSV files."""

import re
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from udfs.books import BOOK_OPTIONS, read_book
from udfs.reading import Options, read_recovery
from udfs.reading.book.models import MODEL_TABLE
from udfs.reading.book.names import POOLS
from udfs.reading.book.scenarios import SCENARIOS, read_scenarios
from udfs.reading.book.terms import TRADES
from udfs.reading.credit.schema import CREDIT
from udfs.reading.files.opening import open_table, open_workbook
from udfs.reading.options import KEY_HEADINGS
from udfs.reading.rates.schema import RATES
from udfs.reading.tables.plan import Sheet
from udfs.reading.tables.schema import Field, Schema
from udfs.reading.values.cells import Grid, is_empty
from udfs.registry import Cell
from xl_pricer import InputError
from xl_pricer.book.contract import Book
from xl_pricer.book.scenarios import Scenario

_KEYS = (*BOOK_OPTIONS, "recovery", "rate")
_STARTS_A_SETTING = re.compile(
    rf"\s*({'|'.join(_KEYS).replace('_', '.')})\s*([:=\d].*)?|.*=.*", re.I
)
# In a text file of options, the right separator is the one that sets these words apart.
_WORDS = Field("word", "Option", headings=f"option key value {' '.join(_KEYS).replace('_', '')}")
_OPTIONS = Schema("options", "options", "Option and Value", 1_000, (_WORDS,), is_header=bool)
_SCHEMAS = {s.argument: s for s in (TRADES, CREDIT, POOLS, MODEL_TABLE, SCENARIOS, RATES, _OPTIONS)}
Openers = dict[str, Callable[[], Sheet]]


def read_files(
    path: Path, scenarios: Path | None, flags: dict[str, Cell]
) -> tuple[Book, list[Scenario], list[tuple[str, str]]]:
    """Return the book, its scenarios, and the settings that were used. Flags override tables."""
    openers, cells = (_in_folder(path), set()) if path.is_dir() else _in_workbook(path)
    for name in ("trades", "credit"):
        if name not in openers:
            kind = f"file {name}.csv" if path.is_dir() else f"sheet or range named {name.title()}"
            raise InputError(str(path), f"has no {kind}", "add it")
    if scenarios is not None:
        named = _in_workbook(scenarios)[0] if scenarios.suffix.lower() in (".xlsx", ".xlsm") else {}
        anywhere = partial(open_table, scenarios, SCENARIOS)
        openers["scenarios"] = named.get("scenarios", anywhere)
    tables = {name: opener() for name, opener in openers.items()}
    stated = tables.get("options")
    given = Options(_settings_in(stated.rows), _KEYS, stated.name).cells if stated else {}
    if "rate" in tables:
        if "rate" in given:
            raise InputError(
                str(path), "has a rate among its options and a table of rates", "keep one"
            )
        given["rate"] = tables["rate"]
    given = {key: given[key] for key in _KEYS if key in given}
    given |= {key: value for key, value in flags.items() if value is not None}
    for key in (key for key in _KEYS if key not in given and {key, f"book_{key}"} & cells):
        problem = f"has one cell named for {key}, which would be ignored"
        raise InputError(str(path), problem, f"give {key} on a sheet named Options, or by its flag")
    recovery, rate = given.pop("recovery", None), given.pop("rate", None)
    options = Options(given, BOOK_OPTIONS)
    trades, credit, pools, models = map(tables.get, ("trades", "credit", "pools", "models"))
    read = read_book(trades, credit, pools, models, recovery, rate, options)
    moves = read_scenarios(tables["scenarios"], read.names) if "scenarios" in tables else []
    rates = read.market.rates
    settings = [
        ("Valuation date", str(read.market.valuation_date or "none: simple conventions")),
        ("Rate", f"a curve of {len(rates.rates)}" if rates.pillars else f"{rates.rates[0]:.4%}"),
        ("Default recovery", f"{read_recovery(recovery):.4g}"),
        *((key, str(cell).strip()) for key, cell in given.items() if key != "valuation_date"),
    ]
    return read.book, moves, settings


def _settings_in(rows: Grid) -> Grid:
    """Return the rows of options, less any title above them and any note under them."""
    texts = [[str(cell).strip() for cell in row if not is_empty(cell)] for row in rows]
    keyed = [i for i, row in enumerate(texts) if row and _STARTS_A_SETTING.fullmatch(row[0])]
    paired = sorted({*keyed, *(i for i, row in enumerate(texts) if len(row) > 1)}) or [0]
    headers = [i for i in paired if any(texts[i : i + 1]) and texts[i][0].lower() in KEY_HEADINGS]
    start = min([*headers[-1:], *keyed[:1]]) if headers else paired[0]
    return rows[start : paired[-1] + 1]


def _table_called(title: str) -> str | None:
    """Return the table with this title, in the singular or the plural."""
    word = title.strip().lower().removesuffix("s")
    return next((name for name in _SCHEMAS if name.removesuffix("s") == word), None)


def _add(openers: Openers, name: str, path: Path, opener: Callable[[], Sheet]) -> None:
    if openers.setdefault(name, opener) is not opener:
        raise InputError(str(path), f"is not the only place with a table of {name}", "keep one")


def _in_folder(folder: Path) -> Openers:
    openers: Openers = {}
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() == ".csv" and (name := _table_called(path.stem)):
            _add(openers, name, path, partial(open_table, path, _SCHEMAS[name]))
    return openers


def _in_workbook(path: Path) -> tuple[Openers, set[str]]:
    """Return a workbook's tables, and the names of its single cells.

    A range named book_trades or trades is the table, and otherwise the sheet of that name.
    """
    if path.is_file() and not zipfile.is_zipfile(path):
        remedy = "give one, or the folder that holds trades.csv and the other tables"
        raise InputError(str(path), "is no xlsx or xlsm workbook", remedy)
    workbook = open_workbook(path)
    ranges = {name for name, area in workbook.names.items() if ":" in area}
    openers: Openers = {}
    for name, schema in _SCHEMAS.items():
        titles = [title for title in workbook.titles if _table_called(title) == name]
        # In Excel, the name book_scenarios would hide the function of that name.
        own = "book_scenario_table" if name == "scenarios" else f"book_{name}"
        if own in ranges or (name in ranges and not titles):
            openers[name] = partial(workbook.table, schema, None, own if own in ranges else name)
        for title in titles if own not in ranges else ():
            _add(openers, name, path, partial(workbook.table, schema, title))
    return openers, workbook.names.keys() - ranges
