import datetime as dt
from dataclasses import astuple

import pytest

from udfs.reading import read_quotes
from xl_pricer import InputError
from xl_pricer.market.tenor import Tenor
from xl_pricer.tranches.calibration.quotes.quote import Quote

HEADER = ["Attach", "Detach", "Upfront", "Spread"]
EQUITY, MEZZANINE = [0, 0.03, 0.3098, 500], [0.03, 0.06, None, 1036.23]
LABELLED = ["Tranche", "Upfront", "Spread"]
PERCENT = ["Attach (%)", "Detach (%)", "Upfront (%)", "Spread (bp)"]

FORMS = {
    "clean": [HEADER, EQUITY, MEZZANINE],
    "aliases": [[" ATTACHMENT", "detachment point", "Up-front", "Running"], EQUITY, MEZZANINE],
    "run together": [["attach_pt", "DetachPoint", "UPFRONT", "coupon_bp"], EQUITY, MEZZANINE],
    "title and gaps": [
        ["iTraxx tranche quotes", None],
        [None] * 5,
        [None, *HEADER],
        [None, *EQUITY],
        [""] * 5,
        [None, *MEZZANINE],
        [None, "Source: dealer runs"],
    ],
    "extra columns": [
        [*HEADER, "Delta", "Base corr (%)", "Notional", "Index"],
        [*EQUITY, "#N/A", 30, 1e7, "iTraxx S9"],
        [*MEZZANINE, 4.5, 40, 1e7, "iTraxx S9"],
    ],
    "blank optional columns": [
        [*HEADER, "Date", "Maturity", "Index", "Weight"],
        [*EQUITY, *[None] * 4],
        [*MEZZANINE, *[""] * 4],
    ],
    "repeated header": [HEADER, EQUITY, HEADER, MEZZANINE],
    "turned": list(zip(HEADER, EQUITY, MEZZANINE, strict=True)),
    "units in the header": [PERCENT, [0, 3, 30.98, 500], [3, 6, None, 1036.23]],
    "units under the header": [
        HEADER,
        ["%", "%", "(%)", "bp"],
        [0, 3, 30.98, 500],
        [3, 6, 0, 1036.23],
    ],
    "percent formats under a percent heading": [PERCENT, EQUITY, MEZZANINE],
    "only the upfront in percent": [
        ["Attach", "Detach", "Upfront (%)", "Spread (bp)"],
        [0, 0.03, 30.98, 500],
        MEZZANINE,
    ],
    "spreads in percent": [
        [*HEADER[:3], "Spread %"],
        [0, 0.03, 0.3098, 5],
        [0.03, 0.06, 0, 10.3623],
    ],
    "strikes in percent": [HEADER, [0, 3, 0.3098, 500], [3, 6, None, 1036.23]],
    "units in the cells": [HEADER, ["0%", "3%", "30.98%", "500bp"], ["3 %", "6%", "", "1,036.23"]],
    "decimal commas": [HEADER, ["0", "0,03", "0,3098", "500"], ["0,03", "0,06", "", "1\xa0036,23"]],
    "dashes": [HEADER, ["-", 0.03, 0.3098, 500], [0.03, 0.06, " – ", 1036.23]],
    "zero upfront": [HEADER, EQUITY, [0.03, 0.06, 0, 1036.23]],
    "labels": [LABELLED, ["0-3%", 0.3098, 500], ["3% - 6%", None, 1036.23]],
    "bare labels": [LABELLED, ["0–3", 0.3098, 500], ["3 to 6", None, 1036.23]],
    "named labels": [LABELLED, ["Equity (0-3%)", 0.3098, 500], ["3-6% Mezz", 0, 1036.23]],
    "coupon beside spread": [[*HEADER, "Coupon"], [0, 0.03, 0.3098, 1400, 500], [*MEZZANINE, 100]],
    "bid and ask": [
        ["Tranche", "Upfront Bid (%)", "Upfront Ask (%)", "Spread Bid", "Spread Offer", "Running"],
        ["0-3%", 30.48, 31.48, None, None, 500],
        ["3-6%", None, None, 1030, 1042.46, None],
    ],
    "bare bid and ask": [
        ["Attach", "Detach", "Upfront", "Bid", "Ask"],
        [0, 0.03, 0.3098, 500, 500],
        [0.03, 0.06, None, 1030, 1042.46],
    ],
    "a dealer's run": [
        ["Tranche", "Bid", "Ask", "Running"],
        ["0-3%", "30.48%", "31.48%", 500],
        ["3-6%", 1030, 1042.46, None],
    ],
    "bid and ask under merged headings": [
        ["Tranche", "Upfront (%)", None, "Spread", None],
        [None, "Bid", "Ask", "Bid", "Ask"],
        ["0-3%", 30.48, 31.48, 500, 500],
        ["3-6%", None, None, 1030, 1042.46],
    ],
    "whole columns": [HEADER, EQUITY, MEZZANINE, *[(None,) * 4] * 1_048_573],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_quotes(form):
    assert read_quotes(FORMS[form]) == (
        Quote(0, 0.03, 500 / 1e4, 0.3098),
        Quote(0.03, 0.06, 1036.23 / 1e4),
    )


def test_optional_columns():
    first, second = read_quotes(
        [
            ["Date", "Maturity", "Index", "Weight", *HEADER],
            [39253, "5y", 20.5, 2, *EQUITY],
            ["20071023", "20-Dec-12", "0.4%", None, 0.03, 0.06, "−1.5%", 100],
        ]
    )
    assert astuple(first)[4:8] == (dt.date(2007, 6, 20), (60,), 0.00205, 2)
    assert first.maturity == Tenor(60)
    assert astuple(second)[3:8] == (-0.015, dt.date(2007, 10, 23), dt.date(2012, 12, 20), 0.004, 1)


@pytest.mark.parametrize(
    ("other", "expected"), [("16/09/2008", dt.date(2008, 4, 3)), ("9/16/08", dt.date(2008, 3, 4))]
)
def test_the_column_settles_the_order_of_a_date(other, expected):
    rows = [["Date", *HEADER], ["03/04/2008", *EQUITY], [other, *EQUITY]]
    assert read_quotes(rows)[0].date == expected


@pytest.mark.parametrize(("upfront", "spread"), [("0.3098", 0.1036), ("0,3098", 0.0001036)])
def test_the_table_settles_a_comma(upfront, spread):
    rows = [LABELLED, ["0-3%", upfront, "500"], ["3-6%", None, "1,036"]]
    assert read_quotes(rows)[1].running == pytest.approx(spread)


def test_a_tenor_in_the_heading_is_the_maturity():
    assert read_quotes([["Tranche", "7Y Spread"], ["3-6%", 100]])[0].maturity == Tenor(84)


def test_small_upfronts_in_points():
    assert read_quotes([PERCENT, [12, 22, 0.5, 100]])[0].upfront == 0.005


MISTAKES = [
    (None, "quotes is blank"),
    ("#REF!", "quotes shows the error #REF!"),
    ([EQUITY, MEZZANINE], "no header row"),
    ([HEADER], "no quotes"),
    ([HEADER, [0, 0.03, 30.98, 500]], r"row 2, column 3 \(Upfront\) is 30.98, .*30.98% or 0.3098"),
    ([HEADER, [0, 0.03, 0.3098, None]], "row 2, column 3 .* no running coupon"),
    ([HEADER, [0, 0.03, 0.3098, 0.05], [0.03, 0.06, None, 0.01]], "row 2, column 4 .* type 500"),
    ([HEADER, EQUITY, [0.03, 0.06, None, None]], "row 3, column 4 .* no quote"),
    ([[*HEADER, "Coupon"], [0.03, 0.06, None, None, 100]], "no quote"),
    ([HEADER, EQUITY, [0.03, 0.06, "#N/A", 100]], "row 3, column 3 .* #N/A"),
    ([HEADER, EQUITY, [0.03, 0.06, None, True]], "row 3, column 4 .* TRUE"),
    ([HEADER, EQUITY, [0.03, 0.06, None, -5]], "row 3, column 4 .* -5"),
    ([HEADER, EQUITY, [0.03, None, None, 100]], "row 3, column 2 .* blank"),
    ([HEADER, EQUITY, [0.06, 0.03, None, 100]], "attach must be below detach"),
    ([HEADER, EQUITY, [3, 6, None, 100]], "other strikes are above 1"),
    ([HEADER, [0, 300, None, 100]], "is 300%"),
    (
        [HEADER, EQUITY, MEZZANINE, EQUITY],
        "row 4, .* duplicate of the 0-3% tranche at quotes row 2",
    ),
    ([HEADER, EQUITY, ["Ten years", None, None, None], MEZZANINE], "row 3, column 1"),
    ([[*HEADER, "Spread (bp)"], [*EQUITY, 1]], "repeats"),
    ([[*HEADER, "Index"], [*EQUITY, 0.00205]], r"\(Index\) is 0.00205, .* type 20.5"),
    ([[*HEADER, "Index"], [*EQUITY, 0]], r"\(Index\) is 0"),
    ([[*HEADER, "Weight"], [*EQUITY, -1]], r"\(Weight\) is -1"),
    ([[*HEADER, "Weight"], [*EQUITY, 0]], "only zeros"),
    ([[*HEADER, "Date"], [*EQUITY, "03/04/2008"]], "day first or month first"),
    ([[*HEADER, "Date"], [*EQUITY, "13/04/08"], [*EQUITY, "04/14/08"]], "one day first"),
    ([[*HEADER, "Date"], [*EQUITY, 39253], [*MEZZANINE, None]], r"row 3, column 5 .* blank"),
    ([[*HEADER, "Date", "Maturity"], [*EQUITY, 39253, 39253]], "not after"),
    ([["Attach", "Detach", "Upfrnt", "Spread"], EQUITY], "Upfrnt.* Upfront"),
    ([["Attach", "Detach", "Upfront mid px", "Spread"], EQUITY], "Upfront mid px.* Upfront"),
    (
        [["Attach", "Detach", None, "Spread"], EQUITY],
        "column 3 is blank, so its column would be ignored",
    ),
    ([["Attach", "Detach", "Upfront (%)", "Spread"], EQUITY], "could be 0.3098% or 30.98%"),
    ([PERCENT, [0, 3, 0.3098, 500]], "could be 0.3098% or 30.98%"),
    ([PERCENT, [0, 1, None, 500]], "could be 1% or 100%"),
    ([LABELLED, ["3-6%", None, "1,036"]], "could be 1036 or 1.036"),
    ([LABELLED, ["senior", None, 10]], "not a tranche"),
    ([["Tranche", "Bid", "Ask"], ["3-6%", 110, 100]], "above its ask"),
    ([["Tranche", "Bid", "Ask"], ["3-6%", 110, None]], "no mid"),
    ([["Tranche", "Bid", "Ask"], ["0-3%", 30.5, 31.5]], "upfront or a spread"),
    ([["Tranche", "Bid", "Ask", "Running"], ["0-3%", 30.5, 31.5, 500]], "upfront or a spread"),
    ([["Tranche", "Bid", "Ask"], ["0-3%", "30.5%", "31.5%"]], "no running coupon"),
    *(
        ([LABELLED, [cell, None, 100]], "row 2, column 1 .* Excel turns .* into a date")
        for cell in (dt.datetime(2025, 3, 6), 45722.0, "6-Mar", "Dec-22", "06.03.2025", "45722")
    ),
    ([["Date", *HEADER], *([40000 + i, *EQUITY] for i in range(5001))], "limit of 5,000 quotes"),
    ([HEADER, *[EQUITY] * 1_048_575], "limit of 5,000 quotes"),
]


@pytest.mark.parametrize(("cells", "cause"), MISTAKES, ids=[cause for _, cause in MISTAKES])
def test_mistakes(cells, cause):
    with pytest.raises(InputError, match=cause):
        read_quotes(cells)


def test_the_limit_itself_is_read():
    rows = [["Date", *HEADER], *([40000 + i, *EQUITY] for i in range(5000))]
    assert len(read_quotes(rows)) == 5000
