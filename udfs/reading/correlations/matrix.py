"""A matrix of correlations, which may have the names on its edges."""

from collections.abc import Sequence

from udfs.reading.ranges import Reader, read_matrix
from udfs.reading.tables.cells import is_word
from udfs.reading.values.cells import Cell, block_of, is_empty, label_of, shown
from udfs.reading.values.frames import labelled
from udfs.reading.values.numerals import normal
from xl_pricer import InputError
from xl_pricer.limits import MAX_BASKET_NAMES
from xl_pricer.numerics.arrays import Floats


def read_correlation_matrix(
    cell: Cell, name: str, read: Reader[float], names: Sequence[str], issuer: bool = False
) -> Floats:
    """Return one number, or a matrix. One with labels is put in the order of `names`.

    With `issuer`, one more label may stand anywhere, and its row and column come last.
    """
    limit = (MAX_BASKET_NAMES + issuer) ** 2
    rows = block_of(labelled(cell, "Name")) if type(cell) is not float else ()
    if len(rows) < 2 or len(rows[0]) < 2 or len(rows) * len(rows[0]) > 2 * limit:
        return read_matrix(cell, name, read, limit=limit)
    wanted = [normal(label) for label in names]

    def is_name(label: Cell) -> bool:
        return is_word(label) or (isinstance(label, str) and normal(label) in wanted)

    corner = is_empty(rows[0][0])
    top = corner or is_name(rows[0][-1])
    side = corner or is_name(rows[-1][0])
    if not (top or side):
        return read_matrix(rows, name, read, limit=limit)
    # The labels are read as 0, so that a message counts rows and columns as the sheet does.
    blanked = [[0] * side + list(row[side:]) for row in rows]
    blanked[:top] = [[0] * len(rows[0])] * top
    matrix = read_matrix(blanked, name, read, limit=2 * limit)[int(top) :, int(side) :]
    across, down = rows[0][side:], [row[0] for row in rows[top:]]
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(name, f"has {len(down)} rows and {len(across)} columns", "make it square")
    by_row = _order(down if side else across, names, name, issuer)
    by_column = _order(across if top else down, names, name, issuer)
    first, second = (down if side else across)[by_row[-1]], (across if top else down)[by_column[-1]]
    if normal(label_of(first, name)) != normal(label_of(second, name)):
        raise InputError(name, f"has {shown(first)} on one edge only", "give both the same names")
    return matrix[by_row][:, by_column].copy()


def _order(labels: Sequence[Cell], names: Sequence[str], name: str, issuer: bool) -> list[int]:
    places: dict[str, int] = {}
    for i, label in enumerate(labels):
        if places.setdefault(normal(label_of(label, name)), i) != i:
            raise InputError(name, f"has the name {shown(label)} twice", "give each name once")
    for label in names:
        if normal(label) not in places:
            remedy = "label it with the names in credit's Name column, or leave the labels out"
            raise InputError(name, f"has no row and column for {shown(label)}", remedy)
    order = [places.pop(normal(label)) for label in names]
    if len(places) > issuer:
        extra = labels[list(places.values())[-1]]
        raise InputError(name, f"has the name {shown(extra)}, which credit lacks", "remove it")
    return [*order, *places.values()]
