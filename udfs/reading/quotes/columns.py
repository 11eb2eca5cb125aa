"""What a quote has besides its strikes and its price: a day, a maturity and its index's level."""

from collections.abc import Hashable, Sequence
from datetime import date

from udfs.reading.option_table import read_price
from udfs.reading.quotes.prices import Terms, read_prices
from udfs.reading.quotes.strikes import is_label
from udfs.reading.tables.cells import is_dash, is_missing
from udfs.reading.tables.headings import heading_of
from udfs.reading.tables.table import Table
from udfs.reading.tables.times import date_order, headed_term, read_days, read_terms, term_key
from udfs.reading.values.cells import is_empty
from udfs.reading.values.scalars import BP
from xl_pricer import InputError
from xl_pricer.market.tenor import Maturity

When = tuple[date | None, Maturity | None]
# An index's spread or upfront, and whether it is an upfront.
Level = tuple[float | None, bool]

# A high-yield index has a price in this range.
_LOWEST_PRICE, _HIGHEST_PRICE = 80.0, 125.0


def read_times(table: Table, months: float | None) -> list[When]:
    """Return each row's day and maturity. `months` are those that head its quotes."""
    day, term = table.find("date"), table.find("maturity", "tenor")
    order = date_order(table, day, term) if day or term else ""
    days: Sequence[date | None] = [None] * len(table)
    if day and not all(map(is_empty, table.cells(day).values)):
        days = read_days(table, day, order)
    if term is None:
        label = table.find("tranche")
        cells = table.cells(label).values if label else [None] * len(table)
        months = months or (label.heading.months if label else None)
        stated = (heading_of(cell).months or months for cell in cells)
        return list(zip(days, (headed_term(table, m) if m else None for m in stated), strict=True))
    times = list(zip(days, read_terms(table, term, order), strict=True))
    for i, (today, maturity) in enumerate(times):
        if isinstance(maturity, date) and today and maturity <= today:
            problem = f"is {maturity}, not after the row's Date, {today}"
            raise InputError(table.cells(term).place(i), problem, "correct one")
    return times


def read_indices(table: Table, high_yield: bool) -> list[Level]:
    """Return each row's index, from its own column. That of `high_yield` may be a price."""
    if "index price" in table:
        prices = enumerate(table.optional("index price"))
        return [
            (None, False) if x is None else (read_price(x, table.place(i, "index price")), True)
            for i, x in prices
        ]
    indices, column = table.optional("index"), table.find("index")
    if column and 0 in indices:
        remedy = "give the index spread in basis points, or leave it blank"
        raise InputError(table.place(indices.index(0), "index"), "is 0", remedy)
    if column and not (column.heading.unit or "spread" in column.heading.keywords):
        usual = column.heading.words in column.field.headings.split()
        for i, index in enumerate(
            indices if "price" in table or (high_yield and not usual) else ()
        ):
            if index and _LOWEST_PRICE <= BP * index <= _HIGHEST_PRICE:
                raise InputError(
                    table.place(i, "index"),
                    f"is {BP * index:.12g}, which could be a price or a spread",
                    "rename the column Index price or Index spread",
                )
    return [(index, False) for index in indices]


def index_rows(table: Table) -> list[int]:
    """Return the rows that are labelled as the index: in place of strikes, or beside blank ones."""
    rows = []
    for i, cell in enumerate(table.cells(table.column("tranche", "attach")).values):
        if type(cell) is float:
            continue
        if is_missing(cell) and not is_dash(cell):
            others = (table.cells(j).values[i] for j in range(len(table.plan.header.titles)))
            rows += [i] * any(heading_of(other).words == "index" for other in others)
        elif heading_of(cell).keywords & {"index", "ref"} and not is_label(cell):
            rows.append(i)
    return rows


class IndexLevels:
    """The index's own rows of a table, by day and maturity."""

    def __init__(self, table: Table, months: float | None) -> None:
        if "quote" in table and "price" not in table:
            table = table.recast("coupon", None)  # Its bid and ask are a spread all the same.
        self._levels: dict[Hashable, Level] = {}
        prices = read_prices(table, Terms([False] * len(table), [None] * len(table), "index"))
        for i, (day, term) in enumerate(read_times(table, months)):
            (spread, upfront), place = prices[i], table.place(i, "tranche", "attach")
            level = (spread, False) if upfront is None else (upfront, True)
            if upfront is None and spread < 1 / BP:
                raise InputError(place, "is under 1 bp", "give it in basis points")
            if self._levels.setdefault((day, term and term_key(term)), level) != level:
                remedy = "remove one, or tell them apart by Date or Maturity"
                raise InputError(place, "is a second index", remedy)

    def at(self, day: date | None, term: Maturity | None) -> Level:
        """Return the level for a day and a maturity, or else one that lacks either."""
        keys = ((d, t) for d in (day, None) for t in (term and term_key(term), None))
        return next((self._levels[key] for key in keys if key in self._levels), (None, False))
