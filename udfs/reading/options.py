"""The `options` argument: text such as "copula=gumbel; shock=C", keys beside values, or a dict."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from udfs.reading.option_table import OPTIONS
from udfs.reading.values.cells import (
    Cell,
    Grid,
    block_of,
    is_blank,
    is_empty,
    plain,
    position,
    row_is_empty,
    rows_of,
    shown,
)
from udfs.reading.values.frames import is_frame
from xl_pricer.errors import InputError, option, setting

_BETWEEN_PAIRS = re.compile(r"[;\r\n]|,(?= ?[A-Za-z_]{1,30} ?=)")
KEY_HEADINGS = {"key", "keys", "option", "options", "setting", "settings"}
# No function has a tenth as many keys, and Excel's text is no longer.
_MOST_CELLS = 10_000
_LONGEST_TEXT = 32_767
_WITH_CONFLICTS = [key for key, entry in OPTIONS.items() if entry.needs or entry.excludes]


def _key(text: str) -> str:
    return "_".join(text.lower().rstrip(":=").replace("-", " ").split())


class Options:
    """The options of one call, checked against the `keys` that the function takes.

    `cells` holds those that are set, as they were given: a key with a blank value is not set.
    `name` is what messages call the argument.
    """

    def __init__(self, cell: Cell, keys: Sequence[str], name: str = "options") -> None:
        self.keys = keys
        self.cells: dict[str, Cell] = {}
        if cell is None:
            return
        for text, value in _pairs(cell, name, keys):
            key = text if text in keys else _key(text)
            if key not in keys:
                problem = f"has the key {shown(text.strip())}, which does not apply here"
                raise InputError(name, problem, _valid(keys))
            if key in self.cells:
                raise InputError(name, f"sets {key} twice", f"give it once; {_valid(keys)}")
            self.cells[key] = value
        self._check_conflicts()

    def __contains__(self, key: str) -> bool:
        return key in self.cells

    def __getitem__(self, key: str) -> Any:
        """Return the parsed value, or else the default, which is None if there is none."""
        entry = OPTIONS[key]
        return entry.parse(self.cells[key], option(key)) if key in self.cells else entry.default

    def cell(self, key: str) -> Cell:
        """Return the value as it was given, or None."""
        return self.cells.get(key)

    def among(self, keys: Iterable[str]) -> list[str]:
        """Return those of these keys that are set."""
        return [key for key in keys if key in self.cells]

    def only(self, keys: Iterable[str]) -> "Options":
        """Return these options alone, as if they were all that the function takes."""
        subset = Options(None, tuple(keys))
        subset.cells = {key: self.cells[key] for key in self.among(subset.keys)}
        return subset

    def updated(self, cells: Mapping[str, Cell]) -> "Options":
        """Return the options with these values in place of their own. A blank unsets its key."""
        merged = Options(None, tuple(dict.fromkeys((*self.keys, *cells))))
        pairs = {**self.cells, **cells}.items()
        merged.cells = {key: value for key, value in pairs if not is_blank(value)}
        return merged

    def key(self) -> str:
        """Return a text that two sets of options share only if they are the same."""
        return repr([(key, self.cells[key]) for key in sorted(self.cells)])

    def refuse(self, *keys: str, because: str) -> None:
        """Raise if one of these keys is set. `because` completes "it would be ignored, since"."""
        for key in self.among(keys):
            raise InputError(option(key), f"would be ignored, since {because}", "remove it")

    def _check_conflicts(self) -> None:
        for key in filter(self._is_on, self.among(_WITH_CONFLICTS)):
            entry = OPTIONS[key]
            for other in filter(self._is_on, entry.excludes):
                problem = f"would be ignored, since {option(key)} is {shown(self.cells[key])}"
                raise InputError(option(other), problem, "remove one of them")
            for other in entry.needs:
                if other not in self.cells:
                    remedy = f"add {setting(other, OPTIONS[other].takes)}, or remove {option(key)}"
                    raise InputError(option(key), f"is set without {option(other)}", remedy)

    def _is_on(self, key: str) -> bool:
        entry = OPTIONS[key]
        return key in self.cells and not (entry.switch and self[key] == entry.default)


def _valid(keys: Sequence[str]) -> str:
    return f"the valid keys are {', '.join(keys)}" if keys else "leave it blank"


def _block(cell: Cell) -> Grid:
    """Return the options as a rectangle that keeps its column of values, even if all are blank."""
    rows = rows_of(cell)
    block = block_of(rows)
    if block and len(block[0]) == 1 and len(rows[0]) > 1:
        return [[row[0], None] for row in block]
    return block


def _pairs(options: Cell, name: str, keys: Sequence[str]) -> Iterator[tuple[str, Cell]]:
    """Yield each key that has a value, with that value."""
    if isinstance(options, str):
        yield from _text_pairs(options, name, keys)
        return
    if is_frame(options) and (options.ndim == 1 or options.shape[1] == 1):
        options = dict((options if options.ndim == 1 else options.iloc[:, 0]).dropna())
    if isinstance(options, Mapping):
        for label, value in options.items():
            if not isinstance(label, str):
                raise _not_a_pair(name, label, keys)
            if not is_blank(value):
                yield label, value
        return
    rows = _block(options)
    if rows and len(rows) * len(rows[0]) > _MOST_CELLS:
        raise InputError(name, f"spans {len(rows):,} rows", "give only the keys and their values")
    across = len(rows) == 2 and len(rows[0]) > 1 and all(_is_key(cell, keys) for cell in rows[0])
    for i, row in enumerate(zip(*rows, strict=True) if across else rows):
        if row_is_empty(row):
            continue
        place = position(name, rows, *((0, i) if across else (i, 0)))
        key = plain(row[0], place)
        if isinstance(key, str) and "=" in key.rstrip("=" if len(row) > 1 else ""):
            for j, cell in enumerate(row):
                yield from _text_pairs(cell, position(name, rows, i, j), keys)
        elif not isinstance(key, str) or len(row) == 1:
            raise _not_a_pair(place, key, keys)
        elif not (row_is_empty(row[1:]) or (i == 0 and _key(key) in KEY_HEADINGS)):
            yield key, row[1] if row_is_empty(row[2:]) else list(row[1:])


def _is_key(cell: Cell, keys: Sequence[str]) -> bool:
    return isinstance(cell, str) and _key(cell) in keys


def _text_pairs(cell: Cell, name: str, keys: Sequence[str]) -> Iterator[tuple[str, str]]:
    text = plain(cell, name)
    if text is None:
        return
    if not isinstance(text, str) or len(text) > _LONGEST_TEXT:
        raise _not_a_pair(name, text, keys)
    for pair in _BETWEEN_PAIRS.split(text):
        key, equals, value = pair.partition("=")
        if not equals and not is_empty(pair):
            raise _not_a_pair(name, pair.strip(), keys)
        if not is_empty(value):
            yield key, value


def _not_a_pair(name: str, value: Cell, keys: Sequence[str]) -> InputError:
    return InputError(
        name,
        f"holds {shown(value)} where a key and its value belong",
        f'write "key=value; ..." or give two columns; {_valid(keys)}',
    )
