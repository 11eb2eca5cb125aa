"""What a name has one of, however many rows it fills: its label, recovery, weight and coupon."""

import math
from collections.abc import Sequence

import numpy as np

from udfs.reading.tables.cells import is_missing
from udfs.reading.tables.table import Table
from udfs.reading.values.cells import Cell, shown
from udfs.reading.values.numerals import normal
from udfs.reading.values.scalars import read_boolean
from xl_pricer import InputError
from xl_pricer.errors import option
from xl_pricer.numerics.arrays import Bools, Floats, Ints

_DEFAULTED_WORDS = {"x": True, "d": True, "defaulted": True, "live": False, "alive": False}


def name_keys(table: Table) -> Sequence[str]:
    """Return, for each row, what is the same for all spellings of its name."""
    column = table.find("name")
    cells = table.cells(column).values if column else [""] * len(table)
    return [normal(cell) if isinstance(cell, str) else shown(cell) for cell in cells]


class Names:
    """The names of a table's rows: `owners` gives each row's, and `first` each name's first row.

    If the rows are `grouped`, those of one name are its tenors. Otherwise each row is a name.
    """

    def __init__(self, table: Table, keys: Sequence[str], grouped: bool) -> None:
        self._table = table
        self.first: Ints = np.arange(len(table))
        self.owners: Ints = self.first
        if grouped or ("name" in table and len(set(keys)) < len(keys)):
            rows: dict[str, int] = {}
            firsts = [rows.setdefault(key, i) for i, key in enumerate(keys)]
            self.first, self.owners = np.unique(firsts, return_inverse=True)
        if not grouped and len(self.first) < len(table):
            self._refuse_repeat(int(np.argmax(self.first[self.owners] != np.arange(len(table)))))

    def __len__(self) -> int:
        return len(self.first)

    def _refuse_repeat(self, row: int) -> None:
        table, above = self._table, int(self.first[self.owners[row]])
        label = table.label(row, "name", "the name, or remove its row")
        problem = f"is {shown(label)}, a duplicate of {table.place(above, 'name')}"
        raise InputError(table.place(row, "name"), problem, "give each name once")

    def labels(self) -> tuple[str, ...]:
        """Return the names as they are first written."""
        if (column := self._table.find("name")) is None:
            return tuple(f"Name {i + 1}" for i in range(len(self)))
        labels = self._table.cells(column).labels()
        if "" in labels:
            place = self._table.place(labels.index(""), "name")
            raise InputError(place, "is blank", "give the name, or remove its row")
        return tuple(labels if len(labels) == len(self) else map(labels.__getitem__, self.first))

    def _shared(self, key: str, by_row: Floats) -> Floats:
        """Return each name's one value, which may stand on some of its rows or on all."""
        if len(self) == len(by_row):
            return by_row
        values = [math.nan] * len(self)
        for row, (owner, value) in enumerate(zip(self.owners, by_row.tolist(), strict=True)):
            if math.isnan(values[owner]):
                values[owner] = value
            elif not (value == values[owner] or math.isnan(value)):
                raise InputError(
                    self._table.place(row, key),
                    f"is {shown(self._table.cell(row, key))}, unlike the same name's row above",
                    "give a name one value",
                )
        return np.array(values)

    def _numbers(self, key: str, unit: str | None = None) -> Floats:
        table = self._table
        if len(self) < len(table):
            table = table.cleared([key], lambda _, cell: is_missing(cell))
        return self._shared(key, table.numbers(key, unit))

    def _place(self, names: Bools, key: str) -> str:
        return self._table.place(int(self.first[names.argmax()]), key)

    def defaulted(self) -> Bools:
        """Return which names have defaulted."""
        if (column := self._table.find("defaulted")) is None:
            return np.zeros(len(self), dtype=bool)
        cells = self._table.cells(column)

        def mark(row: int, cell: Cell) -> float:
            if is_missing(cell):
                return math.nan
            word = _DEFAULTED_WORDS.get(normal(cell)) if isinstance(cell, str) else None
            return read_boolean(cell, cells.place(row)) if word is None else word

        marks = [c if type(c) is bool else mark(row, c) for row, c in enumerate(cells.values)]
        return self._shared("defaulted", np.array(marks, dtype=float)) == 1

    def recoveries(self, default: float) -> Floats:
        """Return each name's recovery, `default` where it is blank."""
        if "recovery" in self._table or "lgd" not in self._table:
            recoveries = self._numbers("recovery")
        else:
            recoveries = np.array([round(1.0 - x, 15) for x in self._numbers("lgd").tolist()])
        return np.where(np.isnan(recoveries), default, recoveries)

    def weights(self, defaulted: Bools) -> Floats:
        """Return the weights or notionals, scaled to add up to 1."""
        table = self._table
        if (column := table.find("weight")) is None:
            return np.full(len(self), 1.0 / len(self))
        figures, unit = table.cells(column).figures(), ""
        if figures.units and (bare := figures.bare()) and not (unit := column.heading.unit):
            row, value = next(iter(bare.items()))
            problem = f"is {shown(value)} among weights in percent"
            raise InputError(table.place(row, "weight"), problem, "write them all alike")
        weights = self._numbers("weight", unit)
        if math.isnan(total := weights.sum()):
            if (blank := np.isnan(weights)).all():
                return np.full(len(self), 1.0 / len(self))
            raise InputError(self._place(blank, "weight"), "is blank", "give every name a weight")
        if total == 0:
            problem = f"has only zeros under {table.title(column)}"
            raise InputError(table.name, problem, "give a name weight")
        if (lost := defaulted & (weights == 0)).any():
            raise no_weight(self._place(lost, "weight"))
        return weights / total

    def coupons(self, defaulted: Bools) -> Floats:
        """Return each name's coupon, from the Coupon column."""
        if "coupon" not in self._table:
            raise no_coupon_column(self._table.name)
        coupons = self._numbers("coupon")
        if (blank := np.isnan(coupons) & ~defaulted).any():
            raise InputError(self._place(blank, "coupon"), "is blank", "give the name's coupon")
        return np.nan_to_num(coupons)


def no_weight(place: str) -> InputError:
    """Return the question about a defaulted name whose weight was set to 0, as an index's is."""
    return InputError(
        place,
        "is 0 for a defaulted name, whose loss would then vanish",
        "give the weight that it had before its default, or remove its row if it was never held",
    )


def no_coupon_column(name: str) -> InputError:
    """Return the error for names that are to have their own coupons, and state none."""
    return InputError(
        option("name_coupon"),
        f"is column, but {name} has no Coupon column",
        "add one, or give the coupon in basis points",
    )
