"""Arguments that are ranges of numbers, and results that spill in their shape."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Generic, TypeVar

import numpy as np

from udfs.reading.values.cells import Cell, Grid, block_of, position, shown_size
from udfs.reading.values.frames import as_frame, is_frame
from udfs.reading.values.scalars import read_fraction, read_number
from xl_pricer import InputError
from xl_pricer.limits import MAX_BASKET_NAMES, MAX_QUOTES
from xl_pricer.numerics.arrays import Floats

T = TypeVar("T")
# Reads one cell, given the name by which a message calls it.
Reader = Callable[[Cell, str], T]


@dataclass
class _Shape:
    shape: tuple[int, int]

    def spill(self, results: Iterable[float] | Floats) -> float | list[list[float]]:
        """Lay out one result for each cell, row by row; for a single cell, return the number."""
        values = results.tolist() if isinstance(results, np.ndarray) else list(map(float, results))
        height, width = self.shape
        if height == 1:
            return [values] if width > 1 else float(values[0])
        return [values[start : start + width] for start in range(0, height * width, width)]


@dataclass
class Range(_Shape, Generic[T]):
    """The values of a range, row by row."""

    values: list[T]


@dataclass
class Strikes(_Shape):
    """Tranches, row by row: 0 <= attach[i] < detach[i] <= 1."""

    attach: Floats
    detach: Floats


def read_cells(rows: Grid, name: str, read: Reader[T]) -> list[T]:
    """Read every cell of a block, row by row."""
    try:
        return [read(cell, name) for cell in chain.from_iterable(rows)]
    except InputError:
        pass
    # Naming each cell costs more than reading it, so it waits until one is known to be bad.
    return [
        read(cell, position(name, rows, i, j))
        for i, row in enumerate(rows)
        for j, cell in enumerate(row)
    ]


def read_range(cell: Cell, name: str, read: Reader[T], *, limit: int = MAX_QUOTES) -> Range[T]:
    """Return a cell or range of at most `limit` values, each checked by `read`."""
    rows = block_of(cell) or [[None]]
    height, width = len(rows), len(rows[0])
    if height * width > limit:
        raise InputError(name, f"is {shown_size(rows)}", f"give at most {limit:,} values")
    return Range((height, width), read_cells(rows, name, read))


def read_strikes(attach: Cell, detach: Cell) -> Strikes:
    """Pair attachments with detachments. One cell serves all; a row may pair with a column."""
    lower = read_range(attach, "attach", read_fraction)
    upper = read_range(detach, "detach", read_fraction)
    lows, highs, shape = lower.values, upper.values, lower.shape
    if len(lows) == 1:
        lows, shape = lows * len(highs), upper.shape
    elif len(highs) == 1:
        highs = highs * len(lows)
    elif shape != upper.shape and not (1 in shape and shape == upper.shape[::-1]):
        raise InputError(
            "attach",
            f"is {shape[0]} by {shape[1]} cells and detach {upper.shape[0]} by {upper.shape[1]}",
            "give ranges of one size, or a single cell for one of them",
        )
    for i, (low, high) in enumerate(zip(lows, highs, strict=True)):
        if low >= high:
            which = f" in tranche {i + 1}" if len(lows) > 1 else ""
            raise InputError(
                "attach",
                f"is {low:.12g} and detach is {high:.12g}{which}",
                "attach must be below detach",
            )
    return Strikes(shape, np.array(lows), np.array(highs))


def read_vector(
    cell: Cell, name: str, labels: tuple[str, ...] = (), *, optional: int = 0
) -> list[float]:
    """Return a row or column of numbers: one for each label, the last `optional` ones if given."""
    cell = as_frame(cell)
    if is_frame(cell) and cell.ndim == 1 and set(cell.index) == set(labels[: len(cell)]):
        cell = cell[list(labels[: len(cell)])]
    rows = block_of(cell)
    wanted = f"{len(labels) - optional} numbers" if labels else "numbers"
    if labels:
        wanted += f" ({', '.join(labels[: len(labels) - optional])})"
    if not rows:
        raise InputError(name, "is blank", f"give a row or column of {wanted}")
    size = len(rows) * len(rows[0])
    if len(rows) > 1 and len(rows[0]) > 1:
        raise InputError(name, f"is {shown_size(rows)}", f"give one row or column of {wanted}")
    if size > MAX_QUOTES or (labels and not len(labels) - optional <= size <= len(labels)):
        # An error in the formula that should have spilled the numbers is the better message.
        read_number(rows[0][0], position(name, rows, 0, 0), 0.0)
        raise InputError(name, f"has {size:,} value{'s' * (size != 1)}", f"give {wanted}")
    return read_cells(rows, name, read_number)


def read_matrix(
    cell: Cell,
    name: str,
    read: Reader[float] = read_number,
    *,
    limit: int = MAX_BASKET_NAMES**2,
) -> Floats:
    """Return a block of numbers in two dimensions; one cell has the shape (1, 1)."""
    block = read_range(cell, name, read, limit=limit)
    return np.array(block.values, dtype=float).reshape(block.shape)
