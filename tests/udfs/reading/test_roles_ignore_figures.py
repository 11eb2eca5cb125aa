"""A table's roles do not change when only its figures do: it reads alike, or is refused."""

import random

import pytest

import udfs
from tests.release.tables import stored
from udfs.reading import MARKET_OPTIONS
from xl_pricer import InputError

TABLES, CHANGES = 250, 6
# Under Bid, Ask or Quote a figure's unit says what it is, and so does a discount curve's.
BY_UNIT = ("bid", "ask", "offer", "mid", "quote", "market", "discount")
ROUND = (0.0, 1.0, 5.0, 25.0, 40.0, 100.0, 500.0)


def roles(table, kind, options):
    try:
        rows = udfs.PRICER_READ(table, kind, options)[1:]
    except InputError:
        return None
    return [role for heading, role, *_ in rows if not any(w in heading.lower() for w in BY_UNIT)]


def changed(rng, table):
    """The table with other figures in one column. Dates, tenors and strikes label its rows."""
    j, factor = rng.randrange(len(table[0])), rng.choice((0.01, 0.7, 1.0, 1.3, 100.0))
    same, jitter = rng.choice((None, None, *ROUND)), rng.choice((0.0, 0.3))

    def other(cell):
        if type(cell) is not float or cell > 30_000 or not cell:
            return cell
        return (
            same
            or round(cell * factor * rng.uniform(1 - jitter, 1 + jitter), rng.choice((1, 4)))
            or cell
        )

    if any(type(cell) is float for cell in table[0]):  # Years across.
        return table
    return [[other(cell) if k == j else cell for k, cell in enumerate(row)] for row in table]


@pytest.mark.parametrize("kind", ["credit", "quotes", "rate"])
def test_roles_stay(kind):
    rng, compared = random.Random(kind), 0
    cases = [c for c in stored.load() if c["kind"] == kind and c["source"] == "seeded"]
    for case in rng.sample(cases, TABLES):
        table, given = (stored.restored(case["given"].get(key)) for key in ("table", "options"))
        options = [pair for pair in given or () if pair[0] not in MARKET_OPTIONS[3:5]] or None
        if not isinstance(table, list) or not (before := roles(table, kind, options)):
            continue
        for _ in range(CHANGES):
            after = roles(other := changed(rng, table), kind, options)
            assert after in (None, before), (table, other)
            compared += after is not None and other != table
    assert compared > TABLES / 2
