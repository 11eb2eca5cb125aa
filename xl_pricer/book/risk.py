"""A book's risk, by trade and by name. Each figure is that of the trade's own risk table."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from xl_pricer.book.contract import Book, Figures, Places, Trade, Underlying, require_finite
from xl_pricer.book.curves import build_together
from xl_pricer.errors import InputError
from xl_pricer.market.data import Market
from xl_pricer.market.tenor import Maturity
from xl_pricer.numerics.arrays import Bools, Floats
from xl_pricer.risk.bumps import SPREAD_BUMP, SpreadBump, next_day

TRADE_COLUMNS = ("PV", "CS01", "JTD", "Theta")
NAME_COLUMNS = ("CS01", "JTD", "Hedge")
# Risk by trade or by name costs about as much as this many valuations.
RISK_PRICES = 7.0


@dataclass(frozen=True, eq=False)
class Risk:
    """Figures by trade, and net figures, shape (columns, names), on the live names `held`."""

    trades: Figures
    net: Floats
    held: Bools

    def total(self) -> Floats:
        """Return the sums of TRADE_COLUMNS, but for JTD the worst of the names' net jumps."""
        total = self.trades.values.sum(axis=0)
        if not self.trades.reasons:
            total[TRADE_COLUMNS.index("JTD")] = self.net[0, self.held].min()
        return total

    @classmethod
    def joined(cls, parts: Sequence["Risk"]) -> "Risk":
        """Return the risk of all, from that of different groups of one book's trades."""
        values = np.fmax.reduce([part.trades.values for part in parts])
        reasons = {place: why for part in parts for place, why in part.trades.reasons.items()}
        held = np.logical_or.reduce([part.held for part in parts])
        return cls(Figures(values, reasons), np.sum([part.net for part in parts], axis=0), held)


class _Moves:
    """The bumped markets of some groups, and with `theta` tomorrow's, with their curves built."""

    def __init__(self, book: Book, groups: Sequence[Places], theta: bool) -> None:
        self.bump, self.later = cache(_bump), cache(_later)
        wanted = []
        for trade in (book.trades[places[0]] for places in groups):
            on = trade.on
            # A market that cannot be made fails again, with its reason, when its trade needs it.
            with contextlib.suppress(InputError), np.errstate(all="ignore"):
                wider = self.bump(on, trade.relative_bump).moved(SPREAD_BUMP)
                wanted += [(on.market, on.maturity), (wider, on.maturity)]
                if theta and (later := self.later(on)):
                    wanted.append(later)
        build_together(wanted)


def _bump(on: Underlying, relative: bool) -> SpreadBump:
    return SpreadBump(on.market, on.maturity, relative)


def _later(on: Underlying) -> tuple[Market, Maturity] | None:
    return next_day(on.market, on.maturity)


def trade_risk(book: Book, groups: Sequence[Places]) -> Risk:
    """Return TRADE_COLUMNS for each trade of these groups, and each name's net jump to default."""
    net, held = np.zeros((1, len(book.names))), np.zeros(len(book.names), dtype=bool)
    moves = _Moves(book, groups, theta=True)

    def measure(places: Places) -> Floats:
        trade, product = book.trades[places[0]], book.product(places)
        market, maturity = trade.on.market, trade.on.maturity
        bump = moves.bump(trade.on, trade.relative_bump)
        values, jumps = product.values(market, maturity), product.jumps(bump)
        live = ~market.credit.defaulted
        if product.issuer:
            live = np.append(live, np.nanmax(product.issuer.spreads) > 0.0)
        later = moves.later(trade.on)
        theta = (product.principal if later is None else product.values(*later)) - values
        rows = np.column_stack((values, product.cs01(bump, values), jumps[:, live].min(1), theta))
        require_finite(rows, jumps)
        _add_jumps(net[0], trade, jumps.sum(axis=0))
        held[trade.rows] |= live[: trade.rows.size]
        return rows

    return Risk(Figures.measure(book, groups, len(TRADE_COLUMNS), measure, book.unread), net, held)


def name_risk(book: Book, groups: Sequence[Places]) -> Risk:
    """Return each name's net NAME_COLUMNS over these groups, and each trade's value."""
    net, held = np.zeros((3, len(book.names))), np.zeros(len(book.names), dtype=bool)
    moves = _Moves(book, groups, theta=False)

    def measure(places: Places) -> Floats:
        trade, product = book.trades[places[0]], book.product(places)
        market, maturity, rows = trade.on.market, trade.on.maturity, trade.rows
        values = product.values(market, maturity)
        sums = product.by_name(moves.bump(trade.on, trade.relative_bump)).sum(axis=0)
        require_finite(values, sums)
        np.add.at(net[0], rows, sums[0, : rows.size])
        _add_jumps(net[1], trade, sums[1])
        np.add.at(net[2], rows, sums[2, : rows.size])
        held[rows] = True
        return values

    return Risk(Figures.measure(book, groups, 1, measure, book.unread), net, held)


def unknown_names(book: Book, figures: Figures) -> Bools:
    """Return the names whose net risk would leave out a trade that cannot be priced."""
    unknown = np.full(len(book.names), bool(book.unread))
    for place in figures.reasons.keys() - book.unread.keys():
        unknown[book.trades[place].rows] = True
    return unknown


def _add_jumps(net: Floats, trade: Trade, jumps: Floats) -> None:
    """A name that is in a trade twice jumps once: as the issuer, or as one of its copies."""
    rows = trade.rows
    distinct, last = np.unique(rows[::-1], return_index=True)
    net[distinct] += jumps[rows.size - 1 - last]
