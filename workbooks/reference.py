"""Writes docs/functions.md from the registry: `python -m workbooks.reference`."""

import datetime
from collections.abc import Sequence
from pathlib import Path

import udfs  # noqa: F401  (fills the registry)
from udfs.reading.option_table import OPTIONS
from udfs.registry import FUNCTIONS, Cell, Function
from workbooks.output import write_whole

PAGE = Path(__file__).resolve().parents[1] / "docs" / "functions.md"

# Each category, in the order of the page, with the pages that explain its models and options.
_CATEGORIES = {
    "Tranches": "[tranches](tranches.md) and [calibration](calibration.md)",
    "Baskets": "[baskets](baskets.md)",
    "Notes": "[notes](notes.md)",
    "Books": "[books](book.md)",
    "Single names": "[conventions](conventions.md)",
    "Help": "[the workbook](workbook.md)",
}

_INTRODUCTION = """\
# Functions

<!-- Generated from the registry by `python -m workbooks.reference`. Do not edit. -->

Spreads and running coupons of swaps are basis points. Everything else is a fraction, as Excel
stores it: 40% is 0.4. A positive upfront is paid by the protection buyer, and a positive notional
buys protection or holds the note. An argument in brackets takes its default if it is omitted or
blank. [Input](input.md) gives the forms of each range, and [conventions](conventions.md) what the
option `valuation_date` changes. Each [option](#options) is described at the end.

Bad input shows `#VALUE!`, and `PRICER_ERROR` says why. In Python, each function is
`udfs.<NAME>`, takes lists for ranges, and raises `xl_pricer.InputError`.

The examples use English separators. Each shows its result to the digits given; for a table, that
is the first number in it.
"""


def page() -> str:
    """The whole reference, in Markdown."""
    groups: dict[str, list[Function]] = {category: [] for category in _CATEGORIES}
    for function in FUNCTIONS.values():
        groups[function.category].append(function)
    lines = [_INTRODUCTION, "| Category | Functions |", "| --- | --- |"]
    for category, functions in groups.items():
        links = ", ".join(f"[`{each.name}`](#{each.name.lower()})" for each in functions)
        lines.append(f"| {category} | {links} |")
    for category, functions in groups.items():
        lines += ["", f"## {category}", "", f"See {_CATEGORIES[category]}."]
        for function in functions:
            lines += _entry(function)
    lines += ["", "## Options", "", "| Key | Takes | Meaning |", "| --- | --- | --- |"]
    return "\n".join([*lines, *map(_option_row, OPTIONS), ""])


def _option_row(key: str) -> str:
    entry = OPTIONS[key]
    excluded = [k for k, other in OPTIONS.items() if k in entry.excludes or key in other.excludes]
    meaning = entry.description
    for words, keys, joint in (("Needs", entry.needs, " and "), ("Not with", excluded, " or ")):
        if keys:
            meaning += f" {words} {joint.join(map(_as_set, keys))}."
    return f"| `{key}` | {entry.takes.replace('|', ', ')} | {meaning} |"


def _as_set(key: str) -> str:
    """The key, with the value that turns it on if it is a switch."""
    entry = OPTIONS[key]
    values = [v for v in entry.takes.split("|") if v.lower() != str(entry.default).lower()]
    return f"`{key}={values[0]}`" if entry.switch else f"`{key}`"


def _entry(function: Function) -> list[str]:
    names = ", ".join(f"[{a.name}]" if a.optional else a.name for a in function.arguments)
    lines = ["", f"### {function.name}", "", f"`{function.name}({names})`", "", function.summary]
    if function.notes:
        lines += ["", function.notes]
    if function.arguments:
        lines += ["", "| Argument | Meaning |", "| --- | --- |"]
        for argument in function.arguments:
            meaning = argument.meaning.replace("|", "\\|")
            lines.append(f"| `{argument.name}` | {meaning} |")
    lines += ["", "```text"]
    for example in function.examples:
        lines += [formula(function.name, example.arguments), f"  → {example.result or '(empty)'}"]
    return [*lines, "```"]


def formula(name: str, arguments: Sequence[Cell]) -> str:
    """The call as it is typed in a cell."""
    return f"={name}({', '.join(map(_argument, arguments))})"


def _argument(cell: Cell) -> str:
    """The argument as it is typed in a formula; a range becomes an array constant."""
    if not isinstance(cell, list | tuple):
        return "" if cell is None else _constant(cell)
    rows = cell if isinstance(cell[0], list | tuple) else [cell]
    return "{" + "; ".join(",".join(map(_constant, row)) for row in rows) + "}"


def _constant(cell: Cell) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return f"{cell:.15G}"
    if isinstance(cell, datetime.date):
        return f'"{cell:%Y-%m-%d}"'
    return '"' + (cell or "").replace('"', '""') + '"'


if __name__ == "__main__":
    write_whole(PAGE, page().encode(), force=True)
