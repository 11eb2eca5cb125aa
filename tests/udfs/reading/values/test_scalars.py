import datetime as dt
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from udfs.reading import (
    is_blank,
    read_boolean,
    read_choice,
    read_date,
    read_fraction,
    read_maturity,
    read_number,
    read_recovery,
    read_running,
    read_spread,
    read_whole,
)
from udfs.reading.values.dates import SERIAL_OFFSET
from xl_pricer import InputError
from xl_pricer.market.tenor import Tenor

JUNE_20 = dt.date(2007, 6, 20)
BLANKS = [None, "", "  ", "\xa0", [], [[]], [[None]], [None, ""], -2147352572]
ERRORS = {"#N/A": "#N/A", " #SPILL! ": "#SPILL!", -2146826246: "#N/A", -2146826243.0: "#SPILL!"}
READERS = [read_number, read_fraction, read_spread, read_running, read_whole, read_boolean]


@pytest.mark.parametrize(
    "cell",
    [
        *(120, 120.0, "120", "120bp", " 120 BPS ", "1.2%", "1,2 %", "+120", "1.2e2", "'120"),
        *("１２０", "\u200e120\xa0", [120], [[120.0]], ((120, None), (None, None))),
        *(np.float32(120), np.int64(120), np.array(120.0), Decimal("120"), Fraction(120)),
    ],
    ids=ascii,
)
def test_every_spelling_of_a_spread_is_the_same_number(cell):
    assert read_spread(cell, "credit") == 0.012


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *((text, 1036.23) for text in ("1,036.23", "1.036,23", "1\xa0036,23", "1’036.23")),
        *((text, -2.5) for text in ("−2.5", "–2,5", "(2.5)", "- 2.5", "-250%")),
        ("0,036", 0.036),
        ("1.036", 1.036),
        ("1,000,000", 1e6),
        ("30.98%", 0.3098),
        (".5", 0.5),
    ],
)
def test_numbers_as_text(text, number):
    assert read_number(text, "x") == number


@pytest.mark.parametrize(
    "text", ["1,03,6", "1 2", "1.2.3", "nan", "inf", "1e999", "1_000", "5²", "10m", "1/2", "3-6"]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError, match="not a number"):
        read_number(text, "x")


def test_a_comma_before_three_digits_is_doubtful():
    with pytest.raises(InputError, match="could be 1036 or 1.036"):
        read_spread("1,036", "credit")
    assert read_whole("100,000", "paths") == 100_000
    with pytest.raises(InputError, match="could be"):
        read_whole("100.000", "paths")


@pytest.mark.parametrize("cell", BLANKS, ids=ascii)
def test_a_blank_takes_the_default_or_is_refused(cell):
    assert is_blank(cell)
    assert (read_recovery(cell), read_maturity(cell)) == (0.4, 5.0)
    with pytest.raises(InputError, match="notional is blank"):
        read_number(cell, "notional")


@pytest.mark.parametrize("read", [*READERS, read_date, read_maturity])
def test_an_error_cell_never_takes_the_default(read):
    default = [] if read is read_running else [1]
    for cell, text in ERRORS.items():
        with pytest.raises(InputError, match=f"x shows the error {text}"):
            read(cell, "x", *default)
    for cell in (float("nan"), float("inf"), 10**400, Decimal("sNaN"), 1j, {}, b"1", [1, 1]):
        with pytest.raises(InputError, match="^x is"):
            read(cell, "x", *default)


@pytest.mark.parametrize("read", [*READERS[:-1], read_date, read_maturity])
@pytest.mark.parametrize("cell", [True, np.True_])
def test_true_is_no_number(read, cell):
    with pytest.raises(InputError, match="x is TRUE"):
        read(cell, "x")


def test_slips_of_unit_show_what_to_type():
    with pytest.raises(InputError, match=r"recovery is 40, .* type 40% or 0\.4\."):
        read_recovery(40)
    with pytest.raises(InputError, match=r"credit is 0\.012, .* type 120,"):
        read_spread(0.012, "credit")
    assert read_spread("0.5bp", "credit") == read_running(0.5, tiny=True) == 0.00005
    assert read_spread(0, "credit") == 0
    assert read_recovery("40%") == 0.4


def test_bounds():
    assert read_fraction(-1, "loading", low=-1.0) == -1
    with pytest.raises(InputError, match="at least 0 and below 1"):
        read_recovery(-0.1)
    with pytest.raises(InputError, match="dof is 0: .* above 0"):
        read_number(0.0, "dof", above=0)
    with pytest.raises(InputError, match="k is 2.5: give a whole number from 1 to 5"):
        read_whole(2.5, "k", high=5)
    with pytest.raises(InputError, match="from 0 to"):
        read_spread(-5.0, "credit")


def test_booleans_and_choices():
    assert all(read_boolean(cell, "x") for cell in (True, 1, " True", "YES", "y", np.True_))
    assert not any(read_boolean(cell, "x") for cell in (False, 0.0, "false", "No", "0"))
    assert read_choice(" rfl3 ", "model", ("RFL2", "RFL3")) == "RFL3"
    with pytest.raises(InputError, match='model is "rfl4": give one of RFL2, RFL3'):
        read_choice("rfl4", "model", ("RFL2", "RFL3"))


@pytest.mark.parametrize(
    "cell",
    [
        *(
            JUNE_20,
            dt.datetime(2007, 6, 20, 17, 30),
            np.datetime64("2007-06-20T10:00:00.000000001"),
        ),
        dt.datetime(2007, 6, 20, 23, tzinfo=dt.timezone(dt.timedelta(hours=-8))),
        *(39253, 39253.7, "39253", 20070620, "20070620", "2007-06-20", "2007/6/20"),
        *("2007-06-20 00:00:00", "2007-06-20T23:00:00-08:00", "20-Jun-07", "20JUN2007"),
        *("June 20, 2007", "Wed, 20th June 2007", "20. Juni 2007", "20/06/2007", "6/20/07"),
        "6/20/2007 12:00:00 AM",
    ],
    ids=str,
)
def test_dates(cell):
    assert read_date(cell, "x") == read_maturity(cell) == JUNE_20
    assert type(read_date(cell, "x")) is dt.date


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("03/04/2008", "2008-04-03 or 2008-03-04"),
        ("2007-02-30", "not a date"),
        ("Jun-07", "not a date"),
        (20071323, "not a date"),
        (5, "not a date"),
        (dt.date(1900, 1, 5), "number format"),
    ],
)
def test_doubtful_dates(cell, cause):
    with pytest.raises(InputError, match=cause):
        read_date(cell, "x")


def test_serials_of_a_1904_workbook():
    token = SERIAL_OFFSET.set(1462)
    try:
        assert read_date(39253 - 1462, "x") == read_date(20070620, "x") == JUNE_20
    finally:
        SERIAL_OFFSET.reset(token)


@pytest.mark.parametrize(
    ("cell", "maturity"),
    [
        *((cell, Tenor(60)) for cell in (" 5y ", "5 Yrs", "60M", "5 years")),
        ("1Y6M", Tenor(18)),
        ("2.5y", Tenor(30)),
        ("4,75", 4.75),
        (50, 50.0),
    ],
)
def test_maturities(cell, maturity):
    assert read_maturity(cell) == maturity


@pytest.mark.parametrize("cell", [0, -1, 50.01, "51Y", "0", 2030])
def test_maturity_limit(cell):
    with pytest.raises(InputError, match="at most 50 years"):
        read_maturity(cell)
