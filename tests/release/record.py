"""Records what a release answers in <version>.json, and its workbook in <version>.xlsm.

    python tests/release/record.py CHECKOUT

CHECKOUT is a clean checkout of the release. The tests hold today's code to every record here, so a
record is made once and not again. Before recording a release, add what it gained to `cases.py`.
"""

import datetime
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl
from openpyxl.utils.datetime import to_excel
from pyopenvba import ExcelFile


def main(checkout):
    git = ["git", "-C", checkout]
    if subprocess.check_output([*git, "status", "--porcelain"]):
        sys.exit(f"{checkout} has changes: give a clean checkout of the release.")
    sys.path.insert(0, str(checkout))
    import asking
    import cases

    import xl_pricer

    if not Path(xl_pricer.__file__).is_relative_to(checkout):
        sys.exit(f"{checkout} is not a checkout of xl_pricer.")
    calls = [(held, call) for group in cases.GROUPS for held, *call in group()]
    signatures = asking.signatures()
    if missing := not_called(signatures, [call for held, call in calls if held != "refused"]):
        sys.exit(f"cases.py has no call of {', '.join(missing)}.")
    tables = cases.TABLES | {key: asking.answer(c, cases.TABLES) for key, c in cases.SAVED.items()}
    answers = []
    for held, call in calls:
        ask = asking.refusal if held == "refused" else asking.answer
        result = ask(call, tables)
        answers.append({"held": held, "call": call, "gives": None if held == "refused" else result})
    commands = {}
    for line in cases.COMMAND_LINES:
        with tempfile.TemporaryDirectory() as name:
            asking.write_files(Path(name), {key: cases.TABLES[key] for key in cases.FILES})
            commands[line] = asking.run(line, Path(name))
    workbook = Path(__file__).with_name(f"{xl_pricer.__version__}.xlsm")
    with tempfile.TemporaryDirectory() as name:
        asking.run("workbook", Path(name))
        keep_workbook(Path(name, "xl_pricer.xlsm"), workbook)
    record = {
        "commit": subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip(),
        "signatures": signatures,
        "flags": asking.flags(),
        "tables": tables,
        "answers": answers,
        "files": cases.FILES,
        "commands": commands,
        "workbook": formula_results(workbook),
    }
    workbook.with_suffix(".json").write_text(laid_out(record, depth=2) + "\n", encoding="utf-8")


def not_called(signatures, calls):
    """The functions, and the options of each, that no call uses."""
    used = {name for name, *_ in calls}
    used |= {f"{call[0]} {key}" for call in calls for key in re.findall(r"(\w+)=\w", str(call))}
    options = {f"{name} {key}" for name in signatures for key in signatures[name]["options"]}
    return sorted({*signatures, *options} - used)


def keep_workbook(built, path):
    """Save it with xlwings' modules emptied: they are not ours, and no test runs them."""
    with ExcelFile(built) as book:
        for name in ("xlwings", "Dictionary"):
            book.vba_project().delete_module(name)
            book.vba_project().add_module(name, "Option Explicit\r\n")
        book.save(path)


def formula_results(path):
    """The saved value of each cell that a formula fills, as {"Sheet!row": {column: value}}."""
    values, rows = openpyxl.load_workbook(path, data_only=True), {}
    for sheet in openpyxl.load_workbook(path):
        formulas = [cell for row in sheet.rows for cell in row if cell.data_type == "f"]
        for formula in formulas:
            area = getattr(formula.value, "ref", formula.coordinate).split(":")
            for cell in sum(values[sheet.title][area[0] : area[-1]], ()):
                value = "" if cell.value is None else cell.value
                if isinstance(value, datetime.date):
                    value = to_excel(value)
                if isinstance(value, float):
                    value = float(f"{value:.8g}")
                rows.setdefault(f"{sheet.title}!{cell.row}", {})[cell.column_letter] = value
    return rows


def laid_out(value, depth):
    """JSON with a line for each entry, down to that depth."""
    if depth and isinstance(value, dict):
        lines = (f"{json.dumps(key)}: {laid_out(item, depth - 1)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + "\n}"
    if depth and isinstance(value, list):
        return "[\n" + ",\n".join(laid_out(item, depth - 1) for item in value) + "\n]"
    return json.dumps(value, ensure_ascii=False)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
