"""The spreads of a table of names, in any layout, as a row for each name and a column a tenor."""

from collections.abc import Hashable, Sequence
from datetime import date

import numpy as np

from udfs.reading.credit.checks import refuse_coupons
from udfs.reading.credit.names import Names
from udfs.reading.tables.plan import Column
from udfs.reading.tables.schema import Label
from udfs.reading.tables.table import Table
from udfs.reading.tables.times import read_filled_terms, term_key
from udfs.reading.values.numerals import normal
from xl_pricer import InputError
from xl_pricer.limits import MAX_YEARS
from xl_pricer.market.tenor import Maturity, Tenor, maturity_label
from xl_pricer.numerics.arrays import Bools, Floats

# More than any curve has: a table that seems to has taken days for maturities.
MOST_TENORS = 100


def tenor_column(table: Table, keys: Sequence[str]) -> Column | None:
    """Return the column that gives each row's tenor, if the rows differ in it."""
    columns = [c for c in table.sides("tenor", "maturity") if table.cells(c).differ()]
    if not columns:
        return None
    down, across = columns[0], bool(table.headed_months())
    if "name" in table and len(set(keys)) == len(keys):
        if across or "tenor" not in down.heading.words:
            raise InputError(
                table.heading_place(down.number),
                f"is headed {table.title(down)}, which could be each quote's tenor or each "
                "loan's end",
                "rename it Tenor if it is the quote's; exposures that end at different times "
                "cannot be priced, so otherwise remove it",
            )
    elif across:
        problem = f"has tenors both in its header and down the column {table.title(down)}"
        raise InputError(table.name, problem, "keep one or the other")
    return down


def names_across(table: Table) -> tuple[str, ...]:
    """Return the names that head columns, if any do."""
    labels = [column.label for column in table.columns if column.label.name]
    names = tuple(dict.fromkeys(label.name for label in labels))
    untimed = len(names) < len(labels) and any(label.months is None for label in labels)
    if untimed or len({(normal(name), months) for months, _, name in labels}) < len(labels):
        remedy = "give each name once, or once for each tenor"
        raise InputError(table.name, "has a name twice in its header", remedy)
    return names


def read_curves(
    table: Table, names: Names, across: Sequence[str], down: Column | None, defaulted: Bools
) -> tuple[Sequence[Maturity], Floats]:
    """Return the tenors in order, and the spreads at them, with NaN where a name has none."""
    if defaulted.any():
        # A defaulted name has no spread, and its cell often shows a feed's error.
        gone = defaulted[names.owners].tolist()
        table = table.cleared(["spread"], lambda row, _: gone[row])
    series = table.series(["spread"])
    figures = np.column_stack([part.numbers("spread") for _, part in series])
    refuse_coupons(table, figures)
    terms = _row_tenors(table, down, names) if down else _headed_tenors(table, series)
    tenors = sorted(set(terms), key=term_key)
    if len(tenors) > MOST_TENORS or len({isinstance(tenor, date) for tenor in tenors}) > 1:
        remedy = f"give at most {MOST_TENORS}, all as tenors or all as dates"
        raise InputError(table.name, f"has {len(tenors):,} maturities", remedy)
    # Each figure's name and tenor come from its row or from its column.
    places = {key: i for keys in (tenors, across) for i, key in enumerate(keys)}
    at_tenor = np.array([places[term] for term in terms] or [0])
    at_name = (
        np.array([places[label.name] for label, _ in series]) if across else names.owners[:, None]
    )
    spreads = np.full((len(across or names), len(tenors) or 1), np.nan)
    spreads.put(at_name * spreads.shape[1] + (at_tenor[:, None] if down else at_tenor), figures)
    live = ~defaulted.repeat(len(spreads) // len(defaulted))
    spreads[~live] = 0.0
    quoted = ~np.isnan(spreads)
    if quoted.all():
        return tenors, spreads
    if not quoted.any(axis=1).all():
        name = int(quoted.any(axis=1).argmin())
        row, column = (0, np.argmax(at_name == name)) if across else (names.first[name], 0)
        raise InputError(
            series[column][1].place(int(row), "spread"),
            "is blank, so this name has no spread",
            "give one, mark the name Defaulted, or remove its row",
        )
    kept = quoted[live].any(axis=0)
    return [tenors[j] for j in np.flatnonzero(kept)], np.ascontiguousarray(spreads[:, kept])


def _headed_tenors(table: Table, series: Sequence[tuple[Label, Table]]) -> list[Maturity]:
    tenors: list[Maturity] = []
    for (months, _, _), part in series:
        if months is None:
            continue
        if not months.is_integer() or months > 12 * MAX_YEARS:
            problem = f"has the tenor {table.title(part.column('spread'))}"
            raise InputError(table.name, problem, f"give whole months, up to {MAX_YEARS} years")
        tenors.append(Tenor(int(months)))
    return tenors


def _row_tenors(table: Table, down: Column, names: Names) -> list[Maturity]:
    terms, place = read_filled_terms(table, down), table.cells(down).place
    first: dict[Hashable, int] = {}
    for i, (owner, term) in enumerate(zip(names.owners.tolist(), terms, strict=True)):
        if isinstance(term, float) and round(12 * term, 2).is_integer() and round(12 * term):
            term = terms[i] = Tenor(round(12 * term))
        if (other := first.setdefault((owner, term), i)) != i:
            remedy = "remove one" if "name" in table else "rename the column of names Name"
            raise InputError(
                place(i),
                f"repeats the {maturity_label(term)} of {place(other)}",
                f"{remedy}, or tell them apart by Date or Tier",
            )
    return terms
