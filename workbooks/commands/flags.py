"""Options as the flags of a command: `valuation_date` is --valuation-date."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import click

from udfs.reading.option_table import OPTIONS
from xl_pricer.errors import OPTION_SPELLINGS


def flags_of(keys: Iterable[str]) -> dict[str, str]:
    """Return the flag of each option."""
    return {key: "--" + key.replace("_", "-") for key in keys}


def option_flags(keys: Iterable[str]) -> Callable[[Any], Any]:
    """Give a command a flag for each of these options. The values reach it as they were typed."""

    def add(command: Any) -> Any:
        for key, flag in reversed(flags_of(keys).items()):
            entry = OPTIONS[key]
            command = click.option(flag, metavar=entry.takes, help=entry.description)(command)
        return command

    return add


@contextlib.contextmanager
def spelt_as(flags: Mapping[str, str]) -> Iterator[None]:
    """Have errors and warnings name these options by their flags."""
    token = OPTION_SPELLINGS.set(flags)
    try:
        yield
    finally:
        OPTION_SPELLINGS.reset(token)
