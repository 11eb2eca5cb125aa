"""Makes the registered functions xlwings UDFs, which exist on Windows only."""

import contextlib
import sys
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from udfs.registry import FUNCTIONS
from xl_pricer.time_limit import EXCEL_SECONDS, time_limit

F = TypeVar("F", bound=Callable[..., Any])

# On a PC with no settings file, a workbook starts xlwings' own server, as `python -c "...;
# xlwings.serve(CLSID)"`. Excel is then the only caller, for as long as the process lives.
_WHOLE_PROCESS = contextlib.ExitStack()
if any("xlwings.serve" in argument for argument in sys.orig_argv):
    _WHOLE_PROCESS.enter_context(time_limit(EXCEL_SECONDS))


def xlwings_udf(function: F, helps: Mapping[str, str], category: str = "xl_pricer") -> F:
    """Mark the function for xlwings, given help for each argument. Off Windows, do nothing."""
    if sys.platform == "win32":
        import xlwings

        decorate(xlwings, function, helps, category)
    return function


def decorate(
    xlwings: Any, function: Callable[..., Any], helps: Mapping[str, str], category: str
) -> None:
    """Apply xlwings' decorators, which record what they are told on the function itself."""
    # xlwings would take each annotation for the name of a converter.
    function.__annotations__ = {}
    for name, text in helps.items():
        # "natural" tells a column from a row; without err_to_str, #N/A would arrive as a blank.
        xlwings.arg(name, doc=text, ndim="natural", err_to_str=True)(function)
    # Last, because each `arg` resets the category.
    xlwings.func(category=category)(function)


def register_with_xlwings() -> None:
    """Mark every registered function."""
    for function in FUNCTIONS.values():
        helps = {argument.name: argument.help for argument in function.arguments}
        xlwings_udf(function.call, helps, f"xl_pricer {function.category}")
