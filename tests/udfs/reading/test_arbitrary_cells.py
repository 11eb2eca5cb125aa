import random

import pytest

from tests.udfs.arbitrary import TABLES, any_cell
from udfs import reading
from xl_pricer import InputError

READERS = {
    "credit": lambda cell: reading.read_credit(cell, 0.4),
    "quotes": reading.read_quotes,
    "rate": reading.read_rates,
    "maturity": reading.read_maturity,
    "options": lambda cell: reading.Options(cell, ("start", "names"))["start"],
    "strikes": lambda cell: reading.read_strikes(cell, cell),
    "params": lambda cell: reading.read_vector(cell, "params", ("a", "b", "c")),
    "matrix": lambda cell: reading.read_matrix(cell, "matrix"),
    "whole": lambda cell: reading.read_whole(cell, "k"),
    "boolean": lambda cell: reading.read_boolean(cell, "by_name"),
    "choice": lambda cell: reading.read_choice(cell, "model", ("RFL3",)),
}


def scrambled(rng):
    """A table with a few cells, headings included, replaced by anything at all."""
    rows = [list(row) for row in rng.choice(TABLES[-9:])]
    for row in rng.choices(rows, k=rng.randint(1, 3)):
        row[rng.randrange(len(row))] = any_cell(rng)
    return rows


@pytest.mark.parametrize("name", READERS)
def test_a_reader_returns_or_raises_one_short_line(name):
    rng, messages = random.Random(name), []
    for _ in range(2000):
        try:
            READERS[name](scrambled(rng) if rng.random() < 0.5 else any_cell(rng))
        except InputError as error:
            messages.append(str(error))
    assert messages
    for message in messages:
        assert message.isprintable() and message.endswith(".") and len(message) < 300, message
