"""The book's names, and the table `pools` that gathers them."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from udfs.reading.book.columns import book_schema
from udfs.reading.credit.names import no_weight
from udfs.reading.tables.kinds import WEIGHT
from udfs.reading.tables.pipeline import read_table
from udfs.reading.tables.schema import Field
from udfs.reading.tables.table import Table
from udfs.reading.values.cells import Cell, shown
from udfs.reading.values.numerals import normal
from xl_pricer import InputError
from xl_pricer.limits import MAX_LONG_ROWS
from xl_pricer.market.data import Credit
from xl_pricer.numerics.arrays import Floats, Ints

POOLS = book_schema(
    "pools",
    "pool rows",
    "Pool, Name and optionally Weight",
    MAX_LONG_ROWS,
    (
        Field("pool", "Pool", headings="pool pools poolname"),
        Field("name", "Name", headings="name names entity referenceentity"),
        Field("weight", "Weight", "", WEIGHT, "weight weights weighting wt wgt indexweight"),
    ),
    {"pool", "name"},
)
_ADD_IT = "there, or correct the spelling"


class Pool(NamedTuple):
    """Rows of the book's names, with their own weights or else those that `credit` gives."""

    rows: Ints
    weights: Floats | None = None


class Names:
    """Finds names and pools by their labels, whatever the case and spacing."""

    def __init__(self, names: Sequence[str], pools: Cell, needed: bool) -> None:
        self.size = len(names)
        self._rows = {normal(name): row for row, name in enumerate(names)}
        self._table = read_table(pools, POOLS) if needed else None
        self._lines: dict[str, list[int]] = {}
        self._pools: dict[str, Pool] = {}
        if self._table is None:
            return
        for line in range(len(self._table)):
            label = self._table.label(line, "pool", "the pool on each of its rows")
            self._lines.setdefault(normal(label), []).append(line)

    def row(self, label: str, place: str) -> int:
        """Return the row of the name in the cell at `place`."""
        row = self._rows.get(normal(label))
        if row is None:
            problem = f"is {shown(label)}, which is no name in credit"
            raise InputError(place, problem, f"add it {_ADD_IT}")
        return row

    def pool(self, label: str, place: str) -> Pool:
        """Return the pool in the cell at `place`."""
        key = normal(label)
        if self._table is None or key not in self._lines:
            problem = f"is {shown(label)}, which is no Pool in pools"
            raise InputError(place, problem, f"add its names {_ADD_IT}")
        if key not in self._pools:
            self._pools[key] = self._read_pool(self._table, self._lines[key])
        return self._pools[key]

    def _read_pool(self, table: Table, lines: list[int]) -> Pool:
        rows: dict[int, int] = {}
        for line in lines:
            label, place = table.label(line, "name", "a name"), table.place(line, "name")
            if rows.setdefault(self.row(label, place), line) != line:
                raise InputError(place, f"is {shown(label)} again in its pool", "give it once")
        if not any(table.label(line, "weight") for line in lines):
            return Pool(np.array(list(rows)))
        weights = [table.number(line, "weight") for line in lines]
        if len({"%" in table.label(line, "weight") for line in lines}) > 1 and max(weights) >= 1:
            problem = "starts a pool with weights in percent and without"
            raise InputError(table.place(lines[0], "weight"), problem, "write them all alike")
        return Pool(np.array(list(rows)), np.array(weights))


def credit_of(credit: Credit, pool: Pool) -> Credit:
    """Return the pool as a table of its names alone would be read."""
    parts: dict[str, Any] = {field.name: getattr(credit, field.name) for field in fields(credit)}
    parts = {key: each[pool.rows] for key, each in parts.items() if isinstance(each, np.ndarray)}
    weights = parts["weights"] if pool.weights is None else pool.weights
    if weights.size == 1 or (weights[0] > 0.0 and not np.ptp(weights)):
        weights = np.ones(weights.size)
    if not weights.any():
        raise InputError("the pool", "has only weights of 0", "give a name weight in pools")
    for row in pool.rows[parts["defaulted"] & (weights == 0)]:
        raise no_weight(f"the weight of {shown(credit.names[row])} in pools")
    parts["weights"] = weights / weights.sum()
    quoted = ~np.isnan(parts["spreads"][~parts["defaulted"]]).all(axis=0)
    if credit.tenors and quoted.any():
        parts["spreads"] = np.ascontiguousarray(parts["spreads"][:, quoted])
        parts["tenors"] = tuple(credit.tenors[j] for j in np.flatnonzero(quoted))
    return replace(credit, names=tuple(credit.names[row] for row in pool.rows.tolist()), **parts)
