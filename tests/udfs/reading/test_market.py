import datetime as dt

import numpy as np
import pytest

from udfs.reading import (
    Options,
    read_credit,
    read_market,
    read_quote_set,
    read_rates,
)
from xl_pricer import InputError
from xl_pricer.market.data import ZeroRates
from xl_pricer.market.tenor import Tenor

KEYS = ("names", "valuation_date")
NO_OPTIONS = Options(None, KEYS)
HEADER = ["Name", "Spread", "Recovery", "Weight"]
A, B = ["A", 100.0, 0.4, 1.0], ["B", 1036.23, 0.25, 3.0]


@pytest.mark.parametrize(
    "cell",
    [
        [100, 250],
        [[100.0, 250.0]],
        ((100.0,), (250.0,), (None,)),
        [["1%", None], ["250bp", None]],
        [["Spread (bp)"], [100], [250]],
        ["Spread", 100, 250],
        np.array([100, 250]),
        [(100.0,), (250.0,), *[(None,)] * 1_048_574],
    ],
    ids=lambda cell: str(cell[:3]),
)
def test_lists_of_spreads(cell):
    credit = read_credit(cell, 0.3)
    assert credit.spreads.tolist() == [[0.01], [0.025]]
    assert (credit.recovery.tolist(), credit.weights.tolist()) == ([0.3, 0.3], [0.5, 0.5])


TABLES = {
    "clean": [HEADER, A, B],
    "aliases": [[" TICKER", "spread (BP)", "RR", "Notional"], A, B],
    "title and gaps": [["My pool"], [], [None, *HEADER], [None, *A], [None] * 5, [None, *B]],
    "a number in the title": [[20250328, None, None, None], HEADER, A, B],
    "a title that could be a header": [["CDS spreads (bp)", None, None, None], HEADER, A, B],
    "extra columns": [[*HEADER, "Sector", "Coupon"], [*A, "Banks", 100], [*B, "#N/A", 500]],
    "footnote": [HEADER, A, B, ["Source: desk", None, None, None]],
    "turned": list(zip(HEADER, A, B, strict=True)),
    "text": [HEADER, ["A ", "100bp", "40%", "25%"], ["B", "1,036.23", "0.25", "75%"]],
    "decimal commas": [HEADER, ["A", "100", "0,4", "1.000"], ["B", "1.036,23", "0,25", "3.000"]],
    "percent headings": [
        ["Name", "Spread (%)", "Recovery %", "Weight [%]"],
        ["A", 1, 40, 25],
        ["B", 10.3623, 25, 75],
    ],
    "percent formats": [["Name", "Spread", "Recovery (%)", "Weight (%)"], A, B],
    "blank recovery": [HEADER, ["A", 100, None, 1], B],
    "bid and ask": [
        ["Name", "Bid", "Ask", "RR", "Weight"],
        ["A", 99, 101, 0.4, 1],
        ["B", 1036, 1036.46, 0.25, 3],
    ],
    "whole columns": [HEADER, A, B, *[(None,) * 4] * 1_048_573],
}


@pytest.mark.parametrize("form", TABLES)
def test_forms_of_a_table(form):
    credit = read_credit(TABLES[form], 0.4)
    assert (credit.names, credit.tenors) == (("A", "B"), ())
    assert credit.spreads[:, 0] == pytest.approx([0.01, 0.103623], rel=1e-14)
    assert credit.recovery.tolist() == [0.4, 0.25]
    assert credit.weights == pytest.approx([0.25, 0.75], rel=1e-14)


def test_tenors_in_any_order_with_gaps_and_defaults():
    credit = read_credit(
        [
            ["Name", "10Y", "Spread 1y", "3 years (bp)", "7Y", "Defaulted", "Weight"],
            ["=1+1", 300, 100, 200, None, None, None],
            ['The "B" Co', 30, "-", 20, None, "no", None],
            ["C", "#N/A", None, 9000, None, True, None],
        ],
        0.4,
    )
    assert credit.names == ("=1+1", 'The "B" Co', "C")
    assert credit.tenors == (Tenor(12), Tenor(36), Tenor(120))
    expected = [[0.01, 0.02, 0.03], [np.nan, 0.002, 0.003], [0, 0, 0]]
    np.testing.assert_array_equal(credit.spreads, expected)
    assert credit.defaulted.tolist() == [False, False, True]
    assert credit.weights.tolist() == [1 / 3] * 3


def test_total_is_a_company_unless_it_adds_up():
    assert len(read_credit([HEADER, A, B, ["Total", 35, 0.4, 1]], 0.4)) == 3
    for row in (["Total", 1136.23, 0.65, 4], ["Average", 500, 0.4, 1]):
        with pytest.raises(InputError, match="sums up the names"):
            read_credit([HEADER, A, B, row], 0.4)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (None, "credit is blank"),
        ([100, None, 120], "credit column 2 is blank"),
        ([[None], [100], [120]], "credit row 1 is blank"),
        ([[100], ["#N/A"], [120]], "credit row 2 shows the error #N/A"),
        ([100.0, -2146826243], "credit column 2 shows the error #SPILL!"),
        ([100.0, True], "credit column 2 is TRUE"),
        ([100.0, 0.012], "credit column 2 is 0.012, .* type 120"),
        ([100.0] * 1001, "limit of 1,000"),
        ([[100, 120], [130, 140]], "no header"),
        ([["A", 100], ["B", 120]], "no header"),
        ([HEADER], "no names"),
        ([HEADER, A, ["B", None, 0.4, 1]], r"row 3, column 2 \(Spread\) is blank"),
        ([HEADER, A, ["B", None, None, None]], r"row 3, column 2 \(Spread\) is blank"),
        ([HEADER, A, ["B", 0.012, 0.4, 1]], r"row 3, column 2 \(Spread\) is 0.012"),
        ([HEADER, A, ["B", 100, 40, 1]], r"\(Recovery\) is 40, .* type 40% or 0.4"),
        ([HEADER, A, ["B", 100, 100, 1]], "is 100, which looks like a coupon"),
        ([["Spread", "RR (%)"], [100, 500]], "is 500, which looks like a coupon"),
        ([["Spread", "RR (%)"], [100, 40], [100, 0.4]], r"row 3, column 2 .* percent heading"),
        ([HEADER, A, ["B", 100, 0.4, None]], "give every name a weight"),
        ([HEADER, A, ["B", 100, 0.4, -1]], r"\(Weight\) is -1"),
        ([HEADER, ["A", 100, 0.4, 0]], "only zeros"),
        ([HEADER, A, B, ["a ", 50, 0.4, 1]], "row 4, .* duplicate of credit row 2"),
        ([HEADER, A, ["#REF!", 50, 0.4, 1]], r"\(Name\) shows the error"),
        ([HEADER, A, [None, 50, 0.4, 1]], r"\(Name\) is blank"),
        ([["Name", "5Y", "60M"], ["A", 1, 2]], "repeats"),
        ([["Name", "5Y", "Spread"], ["A", 1, 2]], '"Spread", which repeats "5Y"'),
        ([["Tenor", "Spread"], ["1Y", 50], ["12M", 100]], "repeats the 1Y"),
        ([["Attach", "Detach", "Spread"], [0.03, 0.06, 47]], "holds tranche quotes"),
        ([["Name", "Upfront", "Spread"], ["A", 0.2, 500]], "convert it with CDS_SPREAD"),
        ([["Name", "Bid"], ["A", 100]], "no mid"),
        ([["Name", "Spread (%)"], ["A", 0.012]], "could be 0.012% or 1.2%"),
        ([["Spread", "Defaulted"], [100, "maybe"]], "TRUE or FALSE"),
        ([["Name", "Spread", "Recovry"], ["A", 100, 0.3]], "Recovry.* Recovery"),
        ([HEADER, *([f"N{i}", 100, 0.4, 1] for i in range(1001))], "limit of 1,000 names"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_mistakes(cell, cause):
    with pytest.raises(InputError, match=cause):
        read_credit(cell, 0.4)


def test_names_repeats_one_spread_or_curve():
    options = Options("names=3; valuation_date=20-Jun-07", KEYS)
    market = read_market([["Name", "1Y", "5Y"], ["Index", 50, 100]], "30%", None, options)
    assert market.credit.spreads.tolist() == [[0.005, 0.01]] * 3
    assert market.credit.recovery.tolist() == [0.3] * 3
    assert len(set(market.credit.names)) == 3
    assert market.valuation_date == dt.date(2007, 6, 20)
    with pytest.raises(InputError, match="repeats one spread"):
        read_market([100, 120], None, None, options)
    with pytest.raises(InputError, match="from 1 to 200"):
        read_market(100, None, None, Options("names=201", KEYS), 200)


def test_an_index_column_stands_in_for_credit():
    rows = [["Attach", "Detach", "Spread", "Index"], [0.03, 0.06, 47, 20.5], [0.06, 0.09, 12, None]]
    (strip,) = read_quote_set(rows[:2], None, None, None, None, NO_OPTIONS).strips()
    assert strip.pool.curves.hazards.tolist() == [[0.00205 / 0.6]]
    with pytest.raises(InputError, match="6-9% quote has no Index"):
        read_quote_set(rows, None, None, None, None, NO_OPTIONS)


@pytest.mark.parametrize(
    "cell",
    [
        [["5Y", 0.02], ["6m", "-0.5%"], [None, None]],
        [["Tenor", "Zero rate"], ["6M", -0.005], [None, None], ["5Y", 0.02]],
        [["Tenor", "Rate (%)"], ["6M", -0.5], ["5Y", 2]],
        [["6M", "5Y"], [-0.005, 0.02]],
    ],
    ids=str,
)
def test_zero_curves(cell):
    assert read_rates(cell) == ZeroRates((-0.005, 0.02), (Tenor(6), Tenor(60)))


def test_pillars_as_years_dates_and_weeks():
    curve = read_rates([[47654, 0.03], [2, 0.02], ["2W", 0.01]])
    assert curve == ZeroRates((0.01, 0.02, 0.03), (14 / 365, 2.0, dt.date(2030, 6, 20)))


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (1.75, "type 1.75% or 0.0175"),
        ([["1Y", 0.01], ["5Y", 2.5]], "rate row 2, column 2 is 2.5"),
        ([["1Y", 0.01], [1, 0.02]], "repeats the tenor"),
        ([["1Y", 0.01], ["5Y", None]], "row 2, column 2 is blank"),
        ([["1Y", 0.01], [None, 0.02]], "row 2, column 1 is blank"),
        ([["1Y", "#N/A"], ["5Y", 0.02]], "row 1, column 2 shows the error"),
        ([[0.01], [0.02], [0.03]], "two columns"),
        ([0.01, 0.02], "two columns"),
        ([[0.01, 0.02, 0.03], [1, 2, 3]], "row 2, column 1 is 1"),
        ([["Tenor", "Rate (%)"], ["1Y", 0.02]], "could be 0.02% or 2%"),
    ],
    ids=str,
)
def test_bad_rates(cell, cause):
    with pytest.raises(InputError, match=cause):
        read_rates(cell)
