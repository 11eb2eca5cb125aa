"""A book's P&L between two markets, split by moving one thing after another to the later one."""

from dataclasses import replace
from datetime import date

import numpy as np

from xl_pricer.book.contract import Book, Figures, Places, Underlying
from xl_pricer.book.products import Product
from xl_pricer.errors import InputError
from xl_pricer.market.conventions import credit_curves
from xl_pricer.market.data import Credit, Market, ZeroRates
from xl_pricer.market.dates import DAY, maturity_date
from xl_pricer.market.index import scale_to_index
from xl_pricer.numerics.arrays import Floats
from xl_pricer.risk.bumps import next_day

PARTS = ("Carry", "Time", "Defaults", "Spreads", "Correlation", "Recovery", "Rates")
# An explanation costs about as much as this many valuations.
EXPLAIN_PRICES = 8.0


def explain(before: Book, after: Book) -> Figures:
    """Return each trade's P&L, and then its PARTS. The books hold the same trades."""
    unread = before.unread | after.unread

    def measure(places: Places) -> Floats:
        old, new = before.trades[places[0]].on, after.trades[places[0]].on
        products = before.product(places), after.product(places)
        parts = _parts(*products, old, new.quoted)
        return np.column_stack((parts.sum(axis=0), parts.T))

    return Figures.measure(after, after.groups(unread), 1 + len(PARTS), measure, unread)


def _parts(old: Product, new: Product, before: Underlying, last: Market) -> Floats:
    """Return a row for each part. Defaults count as happening on the later date.

    Each day's names are scaled to that day's index quote. Names default out of the earlier scaled
    ones, as for a jump to default, so the later quote comes in with the spreads.
    """
    start, end = before.market, before.maturity
    then, today, days, rolled = start.valuation_date, last.valuation_date, 0, start
    if then is not None and today is not None and then < today:
        end = maturity_date(then, end)
        days = (min(today, end) - then).days
        ends = tuple(maturity_date(then, each) for each in start.index.maturities)
        eve = replace(
            start, valuation_date=today - DAY, index=replace(start.index, maturities=ends)
        )
        later = next_day(eve, end) if today < end else None
        if later is None:
            return _matured(old, new, start, last.credit, end, days)
        rolled = later[0]

    def quoted(credit: Credit, rates: ZeroRates) -> Market:
        market = replace(last, credit=credit, rates=rates)
        return market if credit.defaulted.all() else scale_to_index(market, end)

    def worth(product: Product, market: Market, issuer: Credit | None) -> Floats:
        return product.with_issuer(issuer).worth(rolled, market, end)

    defaulted, spreads = _steps(rolled.credit, last.credit)
    try:
        requoted = quoted(spreads, rolled.rates)
        credit_curves(requoted, end)
    except InputError:
        # A name in distress may have spreads that only its new, lower recovery allows.
        lower = np.where(spreads.defaulted, 1.0, last.credit.recovery)
        spreads = replace(spreads, recovery=np.minimum(spreads.recovery, lower))
        requoted = quoted(spreads, rolled.rates)
    issuers = _steps(old.issuer, new.issuer) if old.issuer and new.issuer else (None, None)
    levels = [
        old.values(start, end),
        worth(old, rolled, old.issuer),
        worth(old, replace(rolled, credit=defaulted), issuers[0]),
        worth(old, requoted, issuers[1]),
        worth(new, requoted, issuers[1]),
        worth(new, quoted(last.credit, rolled.rates), new.issuer),
        worth(new, quoted(last.credit, last.rates), new.issuer),
    ]
    return np.vstack((old.carry(start, end, days), np.diff(levels, axis=0)))


def _matured(
    old: Product, new: Product, start: Market, credit: Credit, end: date, days: int
) -> Floats:
    """Return the parts of trades that have run to their end, where no later market matters."""
    parts = np.zeros((len(PARTS), len(old.positions)))
    parts[0] = old.carry(start, end, days)
    parts[1] = old.principal - old.values(start, end)
    paid, live = old.with_issuer(new.issuer).default_payments(
        start, _steps(start.credit, credit)[0], end
    )
    if paid.any() or not live.all():
        raise InputError(
            "the trade",
            f"matured on {end} and credit_after has a new default that it covers, which may have "
            "come before or after",
            "explain the days on either side of that apart",
        )
    return parts


def _steps(before: Credit, after: Credit) -> tuple[Credit, Credit]:
    """Return the names with the new defaults at their final recoveries; then new spreads too."""
    for name in np.flatnonzero(before.defaulted & ~after.defaulted):
        raise InputError(
            "credit_before",
            f"marks {before.names[name]} as Defaulted and credit_after does not",
            "mark it in both, or check that the two are in order",
        )
    if not np.allclose(before.weights, after.weights, rtol=1e-9, atol=0.0):
        raise InputError(
            "credit_before and credit_after",
            "weigh the pool's names differently",
            "give the weights once, in pools",
        )
    recovery = np.where(after.defaulted & ~before.defaulted, after.recovery, before.recovery)
    spreads = np.where(after.defaulted[:, None], 0.0, before.spreads)
    marked = replace(before, spreads=spreads, recovery=recovery, defaulted=after.defaulted)
    return marked, replace(after, recovery=recovery)
