"""Calculates one formula of a saved workbook, from the values that Excel saved around it."""

import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from udfs.registry import FUNCTIONS, Rows
from udfs.workbook_calls import call_1904_v1
from workbooks.cached_values import plain
from xl_pricer import InputError
from xl_pricer.limits import MAX_UNPACKED_BYTES

_PLACE = re.compile(r"'?(.+?)'?!\$?([A-Za-z]{1,3})\$?([1-9]\d{0,5})")
# How a file spells a function of the add-in, and the spill A1#.
_IN_ADDIN = re.compile(r"\[\d+\]!")
_SPILL = re.compile(r"_xlfn\.ANCHORARRAY\((?:'?([^()!]+?)'?!)?([$\w]+)\)")
# Names may stand for formulas that hold names; a loop of them must end.
_DEEPEST_NAME = 20
# Where the result has room to spill. Excel allows no sheet so long a name.
_SCRATCH = "the_result_of_the_formula_that_is_asked_for"


def calculate_cell(path: Path, place: str) -> Rows:
    """The result of the formula at a place such as Baskets!D17."""
    import formualizer

    formulas, values = _load(path, data_only=False), _load(path, data_only=True)
    parts = _PLACE.fullmatch(place)
    titles = {sheet.title.lower(): sheet.title for sheet in formulas.worksheets}
    if parts is None or parts[1].lower() not in titles:
        remedy = f"give one such as Sheet1!B2, on one of the sheets {', '.join(titles.values())}"
        raise InputError("CELL", f"is {place!r}", remedy)
    sheet = formulas[titles[parts[1].lower()]]
    content = sheet[parts[2] + parts[3]].value
    formula = _IN_ADDIN.sub("", str(getattr(content, "text", content)))
    if not formula.startswith("=") or FUNCTIONS.keys().isdisjoint(re.findall(r"(\w+)\(", formula)):
        raise InputError(place, "calls no function of xl_pricer", "give a cell that does")

    book = formualizer.Workbook()
    for source in values.worksheets:
        book.add_sheet(source.title)
        _copy_values(source, formulas[source.title], book)
    failures: list[BaseException] = []
    for name in FUNCTIONS:
        book.register_function(name, _custom(name, values.epoch.year == 1904, failures))
    book.add_sheet(_SCRATCH)
    book.set_formula(_SCRATCH, 1, 1, f"={_resolved(formula, sheet, _DEEPEST_NAME)}")
    book.evaluate_all()
    if failures:
        raise failures[0]
    rows = _spilled(lambda row, column: book.get_value(_SCRATCH, row + 1, column + 1))
    if isinstance(rows[0][0], dict):
        remedy = "make its formula one call, on cells of this workbook"
        raise InputError(place, f"gives {plain(rows[0][0])} outside Excel", remedy)
    return rows


def _load(path: Path, *, data_only: bool) -> Any:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as package:
            size = sum(part.file_size for part in package.infolist())
        if size <= MAX_UNPACKED_BYTES:
            with warnings.catch_warnings(action="ignore"):
                return openpyxl.load_workbook(path, data_only=data_only)
    except OSError:
        raise
    except Exception as error:
        raise InputError(
            str(path), f"is no xlsx or xlsm file ({error})", "save it as one"
        ) from None
    raise InputError(str(path), "is too large", "copy the formula and its inputs to a new workbook")


def _copy_values(values: Any, formulas: Any, book: Any) -> None:
    # Iterating by rows would make a cell of every gap.
    for (row, column), cell in values._cells.items():
        value = cell.value
        if value is None and cell.data_type != "str" and formulas[cell.coordinate].data_type == "f":
            # Never calculated, and a blank would take the argument's default.
            value = "#N/A"
        if cell.is_date and value is not None:
            value = str(value).removesuffix(" 00:00:00")
        if value is not None:
            book.set_value(values.title, row, column, value)


def _resolved(formula: str, sheet: Any, depth: int) -> str:
    """The formula, less its =, with full references in place of names and spills."""
    from openpyxl.formula import Tokenizer
    from openpyxl.utils import quote_sheetname

    def spill(found: re.Match[str]) -> str:
        source = sheet.parent[found[1].replace("''", "'")] if found[1] else sheet
        return f"{quote_sheetname(source.title)}!{getattr(source[found[2]].value, 'ref', found[2])}"

    defined = [*sheet.parent.defined_names.items(), *sheet.defined_names.items()]
    names = {name.lower(): meaning.value for name, meaning in defined}
    text, calls = "", [""]
    for token in Tokenizer(_SPILL.sub(spill, formula)).items:
        word = token.value
        # formualizer would pass an omitted argument as 0.
        if calls[-1] in FUNCTIONS and word in (",", ")") and text.rstrip().endswith(","):
            text += '""'
        if token.subtype == "OPEN":
            calls.append(word[:-1])
        elif token.subtype == "CLOSE":
            calls.pop()
        elif token.subtype == "RANGE" and word.lower() in names and depth:
            word = f"({_resolved('=' + names[word.lower()], sheet, depth - 1)})"
        elif token.subtype == "RANGE" and "!" not in word:
            word = f"{quote_sheetname(sheet.title)}!{word}"
        text += word
    return text


def _custom(name: str, from_1904: bool, failures: list[BaseException]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        try:
            cells = map(plain, arguments)
            return call_1904_v1(name, *cells) if from_1904 else FUNCTIONS[name].call(*cells)
        except BaseException as error:
            # formualizer would show it as #VALUE!.
            failures.append(error)
            raise

    return call


def _spilled(value: Callable[[int, int], Any]) -> Rows:
    height = width = 1
    while value(height, 0) is not None:
        height += 1
    while value(0, width) is not None:
        width += 1
    return [[value(row, column) for column in range(width)] for row in range(height)]
