"""A book's trades, and the means by which one that fails leaves the others priced."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from xl_pricer.book.products import Position, Product
from xl_pricer.errors import InputError
from xl_pricer.market.data import Market
from xl_pricer.market.index import scale_to_index
from xl_pricer.market.tenor import Maturity
from xl_pricer.numerics.arrays import Floats, Ints

# Some trades, by their places in the book.
Places = list[int]


@dataclass(frozen=True, eq=False)
class Underlying:
    """The names at `rows` of the book's, as `quoted`, for all trades of one maturity on them."""

    quoted: Market
    maturity: Maturity
    rows: Ints
    pool: str

    @cached_property
    def market(self) -> Market:
        """The market that prices the trades: scaled to the index, if that is quoted."""
        return scale_to_index(self.quoted, self.maturity)


@dataclass(frozen=True, eq=False)
class Trade:
    """A position, which is priced together with all others of its `group`.

    Those have its product, underlying, model and `issuer`, a row of the book's names.
    """

    product: type[Product]
    position: Position
    on: Underlying
    group: Hashable
    issuer: int | None = None
    relative_bump: bool = False

    @property
    def rows(self) -> Ints:
        """Its names, and then any issuer."""
        return self.on.rows if self.issuer is None else np.append(self.on.rows, self.issuer)


@dataclass(frozen=True, eq=False)
class Book:
    """Every name, and each trade's label. A trade is in `trades` or has a reason in `unread`."""

    names: tuple[str, ...]
    labels: tuple[str, ...]
    trades: dict[int, Trade]
    unread: dict[int, str]

    def groups(self, without: Iterable[int] = ()) -> list[Places]:
        """Return the trades in the groups that are priced together."""
        found: dict[Hashable, Places] = {}
        for place in sorted(self.trades.keys() - without):
            found.setdefault(self.trades[place].group, []).append(place)
        return list(found.values())

    def underlyings(self, groups: Iterable[Places]) -> list[Underlying]:
        """Return what these groups are priced on, each once."""
        return list(dict.fromkeys(self.trades[places[0]].on for places in groups))

    def product(self, places: Places) -> Product:
        """Return the positions of some trades of one group."""
        return self.trades[places[0]].product(tuple(self.trades[i].position for i in places))

    def estimated_seconds(self, places: Places) -> float:
        """Estimate the seconds that valuing those once takes on one core; 0 if that fails."""
        on = self.trades[places[0]].on
        try:
            return self.product(places).estimated_seconds(on.quoted, on.maturity)
        except InputError:
            return 0.0


@dataclass(frozen=True, eq=False)
class Figures:
    """A row of `values` for each trade. It is NaN for those that have `reasons`."""

    values: Floats
    reasons: dict[int, str] = field(default_factory=dict)

    @classmethod
    def measure(
        cls,
        book: Book,
        groups: Sequence[Places],
        columns: int,
        measure: Callable[[Places], Floats],
        reasons: dict[int, str],
    ) -> "Figures":
        """Return the rows that `measure` gives. `reasons` are those of trades in no group."""
        figures = cls(np.full((len(book.labels), columns), np.nan), dict(reasons))
        for group in groups:
            for places, found in _isolated(group, measure):
                if isinstance(found, str):
                    figures.reasons[places[0]] = found
                else:
                    figures.values[places] = found.reshape(len(places), columns) + 0.0
        return figures

    def summary(self, book: Book) -> str:
        """Return why there is no total, or "" if there is one."""
        if not self.reasons:
            return ""
        first, others = min(self.reasons), len(self.reasons) - 1
        more = f" (and {others:,} more)" if others else ""
        return f"Trade {book.labels[first]}{more} cannot be priced: {self.reasons[first]}"


def require_finite(*figures: Floats) -> None:
    """Refuse NaN and infinity."""
    if not all(np.isfinite(each).all() for each in figures):
        raise InputError(
            "the trade",
            "has no finite value",
            "check that its notional, spreads, rate and maturity are in their units and not "
            "extreme",
        )


def _isolated(
    places: Places, measure: Callable[[Places], Floats]
) -> Iterator[tuple[Places, Floats | str]]:
    """Yield the trades' figures, halving a group that fails until each fault has its own trade."""
    found: Floats | str
    try:
        with np.errstate(all="ignore"):
            found = measure(places)
        require_finite(found)
    except InputError as error:
        found = str(error)
    if isinstance(found, str) and len(places) > 1:
        yield from _isolated(places[: len(places) // 2], measure)
        yield from _isolated(places[len(places) // 2 :], measure)
    else:
        yield places, found
