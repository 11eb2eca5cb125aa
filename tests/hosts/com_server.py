"""What xlwings' COM server does with a call, for hosts that cannot reach the real one."""

import importlib
import traceback

from xl_pricer.time_limit import EXCEL_SECONDS, time_limit


def natural(value):
    """An argument as xlwings hands it over with ndim="natural"."""
    if not isinstance(value, list):
        return None if value == "" else value
    rows = [[natural(cell) for cell in row] for row in value]
    if len(rows) > 1:
        return rows
    return rows[0] if len(rows[0]) > 1 else rows[0][0]


def call_udf(module, name, arguments):
    """The error's description ("" if there is none) and the result as rows."""
    try:
        with time_limit(EXCEL_SECONDS):
            result = getattr(importlib.import_module(module), name)(*map(natural, arguments))
    except Exception:
        # xlwings' DLL drops the traceback's heading and reverses its lines.
        return "\n".join(traceback.format_exc().splitlines()[:0:-1]), None
    return "", result if isinstance(result, list) else [[result]]
