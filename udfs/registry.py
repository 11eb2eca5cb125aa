"""The one list of worksheet functions.

The xlwings decoration, the VBA wrappers, the Function Wizard help and the reference page all
derive from it.
"""

import functools
import inspect
import math
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np

from udfs.reading.option_table import OPTIONS
from xl_pricer import InputError

# What Excel passes: a number, text, a date, a boolean, None, or a flat or nested list of those.
Cell = Any
Rows = list[list[Any]]
F = TypeVar("F", bound=Callable[..., Any])

# Excel's Function Wizard takes no longer a text.
_LONGEST_HELP = 255
# Help for the arguments that mean the same in every function.
_COMMON_ARGUMENTS = {
    "maturity": 'Years (default 5), a tenor such as "5Y", or a date (needs valuation_date).',
    "recovery": "Recovery rate (default 40%). A Recovery column overrides it name by name.",
    "rate": "Continuously compounded rate (default 0), or two columns: tenor, years or date, "
    "and zero rate.",
    "credit": "One spread in bp; a range of spreads, one a name; or a table headed Name, then "
    "Spread or tenors, and optionally Recovery, Weight, Defaulted.",
    "quotes": "A table headed Attach, Detach, Upfront, Spread, and optionally Date, Maturity, "
    "Index, Weight.",
    "running_bp": "Running coupon in basis points.",
    "notional": "Notional in currency; positive buys protection.",
}


@dataclass(frozen=True)
class Argument:
    """One argument of a worksheet function. `help` is as much of `meaning` as the Wizard shows."""

    name: str
    meaning: str
    help: str
    optional: bool


@dataclass(frozen=True)
class Example:
    """A call and its result to the digits shown; for a table, the first number in it."""

    arguments: tuple[Cell, ...]
    result: str


@dataclass(frozen=True)
class Function:
    """A worksheet function. `summary` is the first paragraph of its docstring, `notes` the rest."""

    name: str
    category: str
    summary: str
    notes: str
    arguments: tuple[Argument, ...]
    options: tuple[str, ...]
    examples: tuple[Example, ...]
    call: Callable[..., Any]


FUNCTIONS: dict[str, Function] = {}


def udf(
    category: str,
    *,
    examples: tuple[Example, ...],
    arguments: Mapping[str, str] | None = None,
    options: tuple[str, ...] = (),
) -> Callable[[F], F]:
    """Register a worksheet function, given help for its own arguments and its option keys."""

    def register(function: F) -> F:
        @functools.wraps(function)
        def call(*args: Cell, **kwargs: Cell) -> Any:
            with np.errstate(all="ignore"):
                result = function(*args, **kwargs)
            _require_finite(function.__name__, result)
            return result

        keys = sorted(options, key=list(OPTIONS).index)
        helps = {
            **_COMMON_ARGUMENTS,
            "options": f'Text "key=value; ..." or two columns. Keys: {", ".join(keys)}.',
            **(arguments or {}),
        }
        summary, _, notes = inspect.cleandoc(function.__doc__ or "").partition("\n\n")
        FUNCTIONS[function.__name__] = Function(
            name=function.__name__,
            category=category,
            summary=" ".join(summary.split()),
            notes=notes,
            arguments=tuple(
                Argument(name, helps[name], _shortened(helps[name]), each.default is not each.empty)
                for name, each in inspect.signature(function).parameters.items()
            ),
            options=options,
            examples=examples,
            call=call,
        )
        return cast(F, call)

    return register


def named(name: str, doc: str) -> Callable[[F], F]:
    """Give a function that is written once for several models the name and help of one."""

    def rename(function: F) -> F:
        function.__name__, function.__qualname__, function.__doc__ = name, name, doc
        return function

    return rename


def _shortened(text: str) -> str:
    return textwrap.shorten(text, _LONGEST_HELP, placeholder=" ...", break_on_hyphens=False)


def _require_finite(name: str, result: Any) -> None:
    """Refuse NaN and infinity, which would reach the sheet as a blank or a huge number."""
    if isinstance(result, float) and math.isfinite(result):
        return
    for row in result if isinstance(result, list) else [[result]]:
        for value in row:
            if isinstance(value, float) and not math.isfinite(value):
                raise InputError(
                    name,
                    "has no finite value for these inputs",
                    "check that the spreads, rate and maturity are in their units and not extreme",
                )
