"""Asks the code on the path the questions that a record answers, through its public surface."""

import contextlib
import csv
import datetime
import inspect
import io
import itertools
import json
import re

import click
import openpyxl
from openpyxl.utils import absolute_coordinate
from openpyxl.workbook.defined_name import DefinedName

import udfs
from udfs import workbook_calls
from udfs.registry import FUNCTIONS
from workbooks import cli
from xl_pricer import InputError

WORKBOOK_CALLS = ("calibrate_v1", "call_1904_v1", "screen_v2", "calibrate_v2")


def function(name):
    return getattr(workbook_calls if name in WORKBOOK_CALLS else udfs, name)


def signatures():
    """Each function's arguments with their defaults, and its option keys."""
    return {
        name: {
            "arguments": [
                str(parameter.replace(annotation=parameter.empty))
                for parameter in inspect.signature(function(name)).parameters.values()
            ],
            "options": list(FUNCTIONS[name].options) if name in FUNCTIONS else [],
        }
        for name in (*sorted(FUNCTIONS), *WORKBOOK_CALLS)
    }


def answer(call, tables):
    """The result of [function, *arguments], with numbers as floats, as Excel passes them."""
    name, *arguments = json.loads(json.dumps(call), parse_int=float)
    named = json.loads(json.dumps({f"${key}": tables[key] for key in tables}), parse_int=float)
    cells = (named.get(a, a) if isinstance(a, str) else a for a in arguments)
    return _with_dates_marked(function(name)(*cells))


def _with_dates_marked(value):
    if type(value) is list:
        return list(map(_with_dates_marked, value))
    return {"date": value.isoformat()} if isinstance(value, datetime.date) else value


def refusal(call, tables):
    """The error that the call raises."""
    try:
        result = answer(call, tables)
    except InputError as error:
        return error
    raise AssertionError(f"{call} is not refused: it gives {result}")


def flags():
    """The parameters of the command line itself and of each command, by their first spelling."""
    (group,) = (value for value in vars(cli).values() if isinstance(value, click.Group))
    context = click.Context(group, **group.context_settings)
    commands = {name: group.get_command(context, name) for name in group.list_commands(context)}
    found = {}
    for name, command in {"xl-pricer": group, **commands}.items():
        for parameter in command.get_params(click.Context(command, parent=context)):
            info = parameter.to_info_dict()
            found[f"{name} {max(parameter.opts, key=len)}"] = {
                "spellings": sorted(parameter.opts),
                "choices": list(info["type"].get("choices", ())),
                "values": 0 if info.get("is_flag") else info["nargs"],
                "required": info["required"],
                "default": info["default"] or None,
            }
    return found


def write_files(folder, tables):
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "tables.xlsx")
    for number, name in enumerate(tables):
        sheet = book[name]
        sheet.title = f"Page{number}"
        own = "book_scenario_table" if name == "scenarios" else f"book_{name}"
        cells = f"{sheet.title}!{absolute_coordinate(sheet.dimensions)}"
        book.defined_names[own] = DefinedName(own, attr_text=cells)
    book.save(folder / "ranges.xlsx")


def run(line, folder):
    """A command's exit status, and its JSON, its cells, or else its report's words above any
    warning, with the sheets that it wrote."""
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as printed:
        status = cli.main(line.split())
    text = printed.getvalue()
    if "--json" in line:
        return {"status": status, "json": json.loads(text)}
    if line.startswith("cell") and not status:
        rows = [list(map(float, row.split("\t"))) for row in text.splitlines()]
        return {"status": status, "json": rows}
    report = re.split("Warning:|Wrote ", text)[0]
    found = {"status": status, "words": re.findall(r"[A-Za-z]\w+", report)}
    if line.endswith("results.xlsx"):
        found["sheets"] = _sheets(folder / "results.xlsx")
    return found


def _sheets(path):
    """Each sheet's rows, down to any histogram, whose labels are rounded figures."""
    return {
        sheet.title: [
            [float(cell) if type(cell) is int else cell for cell in row]
            for row in itertools.takewhile(lambda row: row[0] != "Histogram", sheet.values)
        ]
        for sheet in openpyxl.load_workbook(path)
    }
