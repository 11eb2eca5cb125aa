"""The cache of tables answers as the reader does."""

import datetime as dt
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import udfs
from tests.udfs.reading.typed import typed
from udfs.reading import Reading, forget_tables, read_credit, read_rates
from udfs.reading.tables import pipeline
from udfs.reading.values.dates import SERIAL_OFFSET
from xl_pricer import InputError

ODD = (None, True, False, 1, 1.0, 0, "1", "", "x", np.nan, np.inf, -2146826246, 0.5, 1e7, "Total")
COLUMNS = {
    **dict.fromkeys(("1Y", "5Y Spread", "10Y (bp)", "3Y Quoted"), lambda rng: rng.uniform(9, 900)),
    "Recovery": lambda rng: rng.uniform(0.1, 0.6),
    "Notional": lambda rng: rng.choice((1, 2.5)),
    "Defaulted": lambda rng: rng.choice((None, False, True)),
    "Sector": lambda rng: "Banks",
    "Recovery rating": lambda rng: 3,
    "Ticker": lambda rng: f"T{rng.random()}",
}


def outcome(read, *arguments, **settings):
    try:
        found = read(*arguments, **settings)
    except InputError as error:
        return str(error)
    return repr([np.asarray(field).tolist() for field in vars(found).values()])


def spoil(rng, table):
    for _ in range(rng.choice((0, 0, 1, 2))):
        rng.choice(table[1:])[rng.randrange(len(table[0]))] = rng.choice(ODD)
    return table


def test_names_are_the_same_from_the_cache():
    rng = random.Random(1)
    for _ in range(300):
        titles = rng.sample(list(COLUMNS), rng.randint(1, 5))
        rows = [[f"N{i}", *(COLUMNS[t](rng) for t in titles)] for i in range(rng.randint(1, 4))]
        table = spoil(rng, [["Name", *titles], *rows])
        expected = outcome(read_credit, table, 0.4, reading=Reading(explains=True))
        assert [outcome(read_credit, table, 0.4) for _ in "12"] == [expected] * 2, table


def test_rates_are_the_same_from_the_cache():
    rng = random.Random(2)
    terms = (0.1, 0.2, "6M", 1, "1Y", 5.0, "7Y", 46065.0, dt.date(2030, 1, 1))
    for _ in range(300):
        picked = sorted(rng.sample(range(len(terms)), rng.randint(2, 4)))
        table = [["Tenor", "Zero rate"], *([terms[i], rng.uniform(-0.02, 0.28)] for i in picked)]
        table = spoil(rng, table)[rng.randrange(2) :]
        expected = outcome(read_rates, table, reading=Reading(explains=True))
        assert [outcome(read_rates, table) for _ in "12"] == [expected] * 2, table


def test_the_cache_goes_by_value_and_type():
    table = typed("Ticker,Tenor,Spread; A,1Y,40; A,5Y,90")
    for cell, spread in ((1.0, 1e-4), (1, 1e-4), ("2", 2e-4), (np.float64(3), 3e-4)):
        table[1][2] = cell
        assert read_credit(table, 0.4).spreads[0, 0] == spread
    table[1][2] = True
    with pytest.raises(InputError, match="TRUE"):
        read_credit(table, 0.4)


def test_the_cache_knows_all_that_a_table_is_read_with():
    table = typed("Date,Spread; 45698,40; 45699,90; 44236,70")

    def survival(credit, recovery, options):
        return udfs.CDS_SURVIVAL(credit, 5, recovery, 0, options)

    for _ in "12":
        for day, spread in (("2025-02-10", 40), ("2025-02-11", 90)):
            for recovery in (0.2, 0.4):
                assert survival(table, recovery, f"date={day}") == survival(spread, recovery, None)
    token = SERIAL_OFFSET.set(1462)
    try:
        assert survival(table, 0.4, "date=2025-02-10") == survival(70, 0.4, None)
    finally:
        SERIAL_OFFSET.reset(token)


def test_a_caller_cannot_change_what_is_kept():
    table = typed("Ticker,Tenor,Spread; A,1Y,40; A,5Y,90")
    for _ in "123":
        spreads = read_credit(table, 0.4).spreads
        assert spreads.tolist() == [[0.004, 0.009]]
        spreads[:] = 0


def test_the_cache_is_bounded_and_serves_threads():
    def first_spread(bp):
        return read_credit(typed(f"Tenor,Spread; 1Y,{bp}; 5Y,90"), 0.4).spreads[0, 0]

    levels = [10 + i % 40 for i in range(400)]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(first_spread, levels)) == [bp / 1e4 for bp in levels]
    assert len(pipeline._kept) == pipeline._MOST_KEPT
    forget_tables()
    assert not pipeline._kept
