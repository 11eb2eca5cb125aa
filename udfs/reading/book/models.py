"""The table `models`: a label and a type, then parameters that are read by their position."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from udfs.reading.book.columns import book_schema, is_remark
from udfs.reading.tables.cells import NOTHING, TEXT, type_of
from udfs.reading.tables.headings import heading_of
from udfs.reading.tables.pipeline import read_table, sheet_of
from udfs.reading.tables.schema import Field
from udfs.reading.tables.table import Table
from udfs.reading.values.cells import Cell, Grid, block_of, is_empty, row_is_empty, shown
from udfs.reading.values.numerals import normal
from xl_pricer import InputError
from xl_pricer.limits import MAX_LONG_ROWS

_FIELDS = (
    Field("model", "Model", headings="model models modelname label"),
    Field("type", "Type", headings="type modeltype"),
)
_WANTED = "Model, Type, then the parameters"
MODEL_TABLE = replace(
    book_schema("models", "model rows", _WANTED, MAX_LONG_ROWS, _FIELDS, {"model", "type"}),
    layout=None,
    open_ended=True,
)
# The types that a product takes, each with a word of each of its parameters' headings, in order.
Types = Mapping[str, tuple[str, ...]]


class Model(NamedTuple):
    """The types that one label's rows state, and their parameters."""

    types: set[str]
    rows: list[list[Cell]]


class Models:
    """Finds models by their labels. A row with no label and no type continues the one above."""

    def __init__(self, cell: Cell, name: str, needed: bool) -> None:
        self.name = name
        self._models: dict[str, Model] = {}
        if not needed:
            return
        table = read_table(sheet_of(cell, MODEL_TABLE, name), MODEL_TABLE)
        if table.plan.header.turned:
            raise MODEL_TABLE.no_header(table.name)
        first, titles = max(c.number for c in table.columns) + 1, table.plan.header.titles
        for j in (j for j in table.unused() if j < first and not is_remark(titles[j])):
            if not row_is_empty(table.cells(j).values):
                raise InputError(
                    table.name,
                    f"has a column headed {table.title(j)}, which would be ignored",
                    "rename it Comment if it changes nothing; parameters follow Model and Type",
                )
        self._titles, model = titles[first:], None
        columns = [table.cells(j).values for j in range(first, _parameters_end(table))]
        for i in range(len(table)):
            label, kind = table.label(i, "model"), table.label(i, "type")
            if label:
                model = self._models.setdefault(normal(label), Model(set(), []))
            elif kind or model is None or row_is_empty(table.sheet.rows[table.rows[i] - 1]):
                remedy = "give the label on each of its rows"
                raise InputError(table.place(i, "model"), "is blank", remedy)
            model.types.update([kind.upper()] if kind else [])
            model.rows.append([column[i] for column in columns])

    def find(self, label: str, place: str, types: Types) -> tuple[str, Grid]:
        """Return the type, one of `types`, and the parameters of the model in a cell."""
        model = self._models.get(normal(label))
        if model is None:
            problem = f"is {shown(label)}, which is no Model in {self.name}"
            raise InputError(place, problem, "add it there, or correct the spelling")
        if len(model.types) != 1 or not model.types <= set(types):
            stated = " and ".join(map(shown, sorted(model.types)[:3])) or "blank"
            problem = f"is {shown(label)}, whose Type in {self.name} is {stated}"
            raise InputError(place, problem, f"this product takes {' or '.join(types)}")
        kind, rows = min(model.types), block_of([r for r in model.rows if not row_is_empty(r)])
        self._require_order(kind, types[kind], rows)
        # Under the headings of a surface, a curve has no maturity, and one correlation no strike.
        tabular = "detach" in types[kind]
        while tabular and rows and all(is_empty(row[0]) for row in rows):
            rows = [row[1:] for row in rows]
        if tabular and len(rows) > 1 and len(rows[0]) == 1:
            problem = f"is {shown(label)}, which has {len(rows)} rows of one number in {self.name}"
            raise InputError(place, problem, "give one correlation, or a detachment before each")
        return kind, rows

    def _require_order(self, kind: str, order: tuple[str, ...], rows: Grid) -> None:
        """Headings serve several types, so they count only if they name these in another order."""
        row = rows[0] if rows else ()
        titles = [t for t, cell in zip(self._titles, row, strict=False) if not is_empty(cell)]
        words = [heading_of(title).words for title in titles]
        ranks = [i for word in words for i, stem in enumerate(order) if stem in word]
        if len(ranks) == len(titles) and ranks != sorted(ranks):
            raise InputError(
                self.name,
                f"has the headings {', '.join(map(shown, titles))}, but parameters are read by "
                "position",
                f"for {kind}, order them {', '.join(order)}",
            )


def _parameters_end(table: Table) -> int:
    """Return where the parameters stop: before any last columns of remarks in words."""
    titles = table.plan.header.titles
    for j in reversed(range(len(titles))):
        cells = table.cells(j).values
        remarks = is_remark(titles[j]) and {*map(type_of, cells)} <= {TEXT, NOTHING}
        if not (remarks or row_is_empty(cells)):
            return j + 1
    return 0
