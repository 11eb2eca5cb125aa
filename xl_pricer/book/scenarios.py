"""A book's P&L in moved markets, by full repricing. No time passes."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xl_pricer.book.contract import Book, Figures, Places, Underlying
from xl_pricer.book.curves import build_together
from xl_pricer.book.products import Product
from xl_pricer.errors import InputError
from xl_pricer.market.data import Credit, Market
from xl_pricer.numerics.arrays import Floats, Ints
from xl_pricer.risk.bumps import bump_rates

# A name's move: a factor on its spreads, shifts of them and of its recovery, and 1 if it defaults.
FACTOR, SHIFT, RECOVERY, DEFAULTS = range(4)
NO_MOVE = np.array([[1.0], [0.0], [0.0], [0.0]])
# The time to find that a scenario leaves a group of trades alone.
_CHECK_SECONDS = 2e-5


@dataclass(frozen=True, eq=False)
class Scenario:
    """Every name takes the `usual` move, but for those at `rows`, which have their `own` columns.

    `correlation` has a shift for the trades on each pool, and under "" one for all trades.
    """

    label: str
    usual: Floats
    rows: Ints
    own: Floats
    correlation: dict[str, float]
    rate: float

    def moves(self, names: int) -> Floats:
        """Return a column for each of the book's names."""
        moves = self.usual.repeat(names, axis=1)
        moves[:, self.rows] = self.own
        return moves


def book_values(book: Book) -> Figures:
    """Return each trade's value."""

    def measure(places: Places) -> Floats:
        on = book.trades[places[0]].on
        return book.product(places).values(on.market, on.maturity)

    build_together((trade.on.quoted, trade.on.maturity) for trade in book.trades.values())
    return Figures.measure(book, book.groups(), 1, measure, book.unread)


def scenario_pnl(book: Book, base: Figures, scenario: Scenario) -> Figures:
    """Return each trade's gain over its `base` value, with what defaults pay.

    The names move after any scaling to an index, which therefore moves with them.
    """
    moves = scenario.moves(len(book.names))
    touched, groups = (moves != NO_MOVE).any(axis=0), book.groups(base.reasons)
    markets: dict[Market, Market] = {}

    def moved(on: Underlying) -> Market:
        if on.market not in markets:
            market = bump_rates(on.market, scenario.rate) if scenario.rate else on.market
            if touched[on.rows].any():
                market = replace(market, credit=_moved(market.credit, moves[:, on.rows]))
            markets[on.market] = market
        return markets[on.market]

    def measure(places: Places) -> Floats:
        trade = book.trades[places[0]]
        on, shifts = trade.on, scenario.correlation
        shift = shifts.get("", 0.0) + (shifts.get(on.pool, 0.0) if on.pool else 0.0)
        issuer_moves = trade.issuer is not None and touched[trade.issuer]
        if moved(on) is on.market and not (shift or issuer_moves):
            return np.zeros(len(places))
        product = book.product(places)
        if shift:
            product = _shifted(product, shift)
        if issuer_moves and product.issuer:
            product = product.with_issuer(_moved(product.issuer, moves[:, trade.issuer, None]))
        return product.worth(on.market, moved(on), on.maturity) - base.values[places, 0]

    wanted = []
    for on in book.underlyings(groups):
        with contextlib.suppress(InputError):
            wanted.append((moved(on), on.maturity))
    build_together(wanted)
    return Figures.measure(book, groups, 1, measure, base.reasons)


def scenario_seconds(book: Book, scenarios: Sequence[Scenario]) -> float:
    """Estimate the seconds that they take on one core. What does not move is not repriced."""
    counts, everywhere = np.zeros(len(book.names)), 1
    for each in scenarios:
        if each.rate or each.correlation or (each.usual != NO_MOVE).any():
            everywhere += 1
        else:
            counts[each.rows] += 1
    total = 0.0
    for places in book.groups():
        moved = min(everywhere + counts[book.trades[places[0]].rows].sum(), 1 + len(scenarios))
        total += moved * book.estimated_seconds(places) + _CHECK_SECONDS * len(scenarios)
    return float(total)


def tail_losses(pnl: Floats, confidence: float) -> tuple[float, float]:
    """Return value at risk and expected shortfall, as losses, of equally likely scenarios.

    The tail is the worst 1 - confidence of them, its last one counted in part. They are that last
    loss, and the tail's mean.
    """
    losses = np.sort(-pnl)[::-1]
    # Rounded, since 500 * (1 - 0.99) is just over 5.
    size = round(losses.size * (1.0 - confidence), 9)
    shares = np.clip(size - np.arange(losses.size), 0.0, 1.0)
    return float(losses[shares > 0.0][-1]) + 0.0, float(shares @ losses / size) + 0.0


def _shifted(product: Product, shift: float) -> Product:
    try:
        # A shift down to 0 must not pass it by rounding.
        return product.shifted(max(shift, shift * (1.0 - 1e-14)))
    except InputError as error:
        problem = f"{error.problem}, under a Correlation shift of {shift:g}"
        raise InputError(error.argument, problem, error.remedy) from None


def _moved(credit: Credit, moves: Floats) -> Credit:
    """Return the names with the live ones moved. Spreads and recoveries stop at 0."""
    recovery = np.maximum(credit.recovery + moves[RECOVERY] * ~credit.defaulted, 0.0)
    if recovery.max() >= 1.0:
        raise InputError(
            "the Recovery shift",
            f"takes {credit.names[int(recovery.argmax())]} to {recovery.max():.0%}",
            "give one that leaves every recovery below 100%",
        )
    defaulted = credit.defaulted | (moves[DEFAULTS] > 0.0)
    spreads = np.maximum(credit.spreads * moves[FACTOR, :, None] + moves[SHIFT, :, None], 0.0)
    spreads[defaulted] = 0.0
    return replace(credit, spreads=spreads, recovery=recovery, defaulted=defaulted)
