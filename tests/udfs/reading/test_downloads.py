"""Dealers' runs, vendors' downloads and papers' tables. Each is its clean form, or an error."""

import contextlib
import math
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest

import udfs
from tests.udfs.reading.typed import typed
from udfs.reading import (
    MARKET_OPTIONS,
    Options,
    Reading,
    read_base_correlations,
    read_credit,
    read_quotes,
    read_rates,
)
from udfs.reading.files.opening import open_table
from udfs.reading.quotes.schema import QUOTES
from udfs.reading.rates.schema import RATES
from xl_pricer import InputError

V = "valuation_date=2025-02-10"
COUPON = "running_bp=500"


def reading(options):
    return Reading(Options(options, (*MARKET_OPTIONS, "running_bp")))


def names(text, options=V):
    found = read_credit(typed(text), 0.4, reading=reading(options))
    figures = (found.spreads, found.recovery, found.weights)
    return found.tenors, found.quoted_at is None, *(np.round(each, 14).tolist() for each in figures)


def quotes(text, options=None):
    return read_quotes(typed(text), reading=reading(options))


def rates(text, options=V):
    return read_rates(typed(text), reading=reading(options))


CURVES = "Name,1Y,5Y; A,11,52; B,21,62"
CURVE = "1Y,5Y; 11,52"
FLAT = "Name,Spread; A,52; B,62"


@pytest.mark.parametrize(
    ("text", "clean"),
    [
        ("Name,1Y,5Y; A,10/12,50/54; B,20/22,60/64", CURVES),
        ("Ticker,1,5; A,11,52; B,21,62", CURVES),
        ("Name,Y1,Year 5; A,11,52; B,21,62", CURVES),
        (",1Y,,5Y,; Name,Bid,Ask,Bid,Ask; A,10,12,50,54; B,20,22,60,64", CURVES),
        ("Date,A_1Y,A_5Y,B_1Y,B_5Y; 45698,11,52,21,62; 45699,9,9,9,9", CURVES),
        ("Name,Term,Unit,Spread; A,12,MO,11; A,5,YR,52; B,12,MO,21; B,5,YR,62", CURVES),
        ("tenor(y),A1,B1,zero_yield; 1,11,21,5.2; 5,52,62,4.8", CURVES),
        ("Tenor,1Y,5Y; Bid,10,50; Ask,12,54", CURVE),
        ("Maturity,Spread,Rate; 1,11,3.1; 5,52,3.5", CURVE),
        ("Name,Bid/Ask; A,50/54; B,60/64", FLAT),
        ("Name,Bid,Ask,Bid Size,Ask Size; A,50,54,5,10; B,60,64,5,5", FLAT),
        ("Name,Spread,#,Flag,Size; A,52,1,0,10; B,62,2,1,10", FLAT),
        ("Issuer,Coupon,Maturity,CDS; A,5.25,2031-05-15,52; B,4.5,2029-03-01,62", FLAT),
        (",A CDS 5Y Corp,B CDS 5Y Corp; Dates,PX_LAST,PX_LAST; 45698,52,62; 45699,9,9", FLAT),
        ("Date,IBM,GE,T,CS; 45698,10,20,30,40", "Spread; 10; 20; 30; 40"),
        ("Name,Spread,% of Portfolio; A,52,12; B,62,36", "Spread,Weight; 52,1; 62,3"),
        ("Name,Spread Type,1Y,5Y; A,Quoted,11,52", "1Y Quoted,5Y Quoted; 11,52"),
        (",Quoted spread,; Name,1Y,5Y; A,11,52", "1Y Quoted,5Y Quoted; 11,52"),
        ("Date,Spread; 2026-06-20,11; 2030-06-20,52", "Tenor,Spread; 46193,11; 47654,52"),
    ],
)
def test_names(text, clean):
    assert names(text) == names(clean)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Clearing Date,Name,EOD Price; 45698,A,101.5", 'prices or upfronts under "EOD Price"'),
        ("Name,PX_LAST; A,101.5; B,98.2", "a price or a spread"),
        ("Name,Quote,Coupon; A,101.5,100; B,98.2,500", "a price or a spread"),
        ("Date,CDX HY; 45698,107.6", "a price or a spread"),
        ("Name,5Y,Quote Type; A,120,Spread; B,35.5,Upfront", 'row 3.* is "Upfront"'),
        ("Name,5Y,Points; A,80,; B,500,35", "upfront beside a standard coupon"),
        ("Name,Tenor,Spread,Upfront; A,1Y,500,0.1; A,5Y,500,0.3", "beside a standard coupon"),
        ("Name,5Y; A,80; B,35 pts", "an upfront where a spread belongs"),
        ("Name,Spread; A,1/2", "not a number"),
        ("Time,Spread; 0.51,50; 2.03,80", "Date or Tenor"),
        ("Year,Spread; 2022,50; 2023,80", '"Year", which would be ignored'),
        ("Name,Spread,Status; A,100,Active; B,200,Credit Event", "rename the column Defaulted"),
        ("Name,Spread,Risk Weight; A,100,0.2; B,200,1", "rename the column Weight"),
        ("Name,Spread,Recovery; A,44,500", "rename the column Coupon"),
    ],
)
def test_doubtful_names(text, cause):
    with pytest.raises(InputError, match=cause):
        names(text)


STRIP = "Tranche,Upfront,Spread; 0-3%,0.285,500; 3-6%,,205"
SEVEN = "Tranche,Upfront,Spread,Tenor; 0-3%,0.285,500,7Y; 3-6%,,205,7Y"


@pytest.mark.parametrize(
    ("text", "options", "clean"),
    [
        ("Tranche,Upfront (%),Running; 0-3%,28.25/28.75,500; 3-6%,,200/210", None, STRIP),
        ("Tranche,Bid/Ask; 0-3%,28/29%; 3-6%,200/210", COUPON, STRIP),
        ("Tranche,Spread (bp); 0-3%,28.5%; 3-6%,205", COUPON, STRIP),
        ("Tranche,Market; 0-3%,28.5%; 3-6%,205", COUPON, STRIP),
        ("Tranche,0-3%,3-6%; Quote,28.5%,205", COUPON, STRIP),
        ("Tranche,Upfront (500bp running),Spread; 0-3%,0.285,; 3-6%,,205", None, STRIP),
        ("From,To,upfrontmid,spreadbps; 0,3,28.5%,500; 3,6,,205", None, STRIP),
        ("Tranche,Settlement Price,Coupon; 0-3%,71.5,500; 3-6%,,205", None, STRIP),
        ("Tranche,Upfront,Spread; Main S42 7Y 0-3%,0.285,500; Main S42 7Y 3-6%,,205", None, SEVEN),
        (",7Y,; Tranche,Bid,Ask; 0-3%,28%,29%; 3-6%,200,210", COUPON, SEVEN),
        ("Tenor,Equity 0 3 (500bp),Mezz 3 6; 7Y,28.5%,205", None, SEVEN),
        (
            "Attach,Detach,Tranche Upfront Mid,Tranche Spread Mid,Coupon; 0,3,0.285,1260,500",
            None,
            "Tranche,Upfront,Spread; 0-3%,0.285,500",
        ),
        (
            "Tranche,2007-06-20,2008-09-16; 3-6%,47,700; Index,20.5,123",
            None,
            "Date,Tranche,Spread,Index; 2007-06-20,3-6%,47,20.5; 2008-09-16,3-6%,700,123",
        ),
        (
            "Tenor,0-3 UF,0-3 Spread; 1Y,0.9,190; 2Y,0.95,300",
            "running_bp=100",
            "Tenor,Tranche,Upfront,Spread; 1Y,0-3%,0.009,100; 2Y,0-3%,0.0095,100",
        ),
    ],
)
def test_quotes(text, options, clean):
    assert quotes(text, options) == quotes(clean)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Tranche,Upfront,Spread; 0-3%,0.3,865", "rename the column Par spread, or Coupon"),
        ("Tranche,Upfront,Spread; 3-7%,0.05,231.2", "rename the column Par spread, or Coupon"),
        ("Tranche,Spread; 0-3%,28.4; 3-6%,200", "less than the spread of the tranche above"),
        ("Tranche,Spread; 0-3%,28%; 3-6%,200", "upfront with no running coupon"),
        ("Tranche,Bid,Ask; 15-25%,98,99; 25-35%,112,113", "a price or a spread"),
        ("Tranche,Upfront,Coupon; 3-6%,0.04,0.01", r"\(Coupon\) is 0.01.* type 100"),
        ("Tranche,Upfront,Coupon; 0-3%,0.28,5", r"\(Coupon\) is 5.* type 500"),
        ("Tranche,Spread; 3-6%,0.021; 6-9%,0.009", "type 210"),
        ("Tranche,Model Price,Coupon; 15-25%,90,500", "rename the column Upfront or Price"),
        ("Tranche,Spread,Delta Ref; 3-6%,200,58", "rename the column Index"),
        ("Tranche,Spread,Index Upfront; 3-6%,200,-0.02", "rename the column Index price"),
        ("Tranche,Spread,Expiry; 3-6%,200,Dec-29", "rename the column Maturity"),
        ("Tranche,Spread,Final Date; 3-6%,200,2031-12-20", "rename the column Maturity"),
    ],
)
def test_doubtful_quotes(text, cause):
    with pytest.raises(InputError, match=cause):
        quotes(text)


def test_a_recovery_among_the_quotes_must_be_the_pool_s():
    stated = typed("Tranche,Spread,Recovery; 0-3%,900,30%")
    assert udfs.BASE_CORR(stated, 55, 5, 0.3) == udfs.BASE_CORR([r[:2] for r in stated], 55, 5, 0.3)
    with pytest.raises(InputError, match="is 30%, but the pool's recovery is 40%"):
        udfs.BASE_CORR(stated, 55)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Term,Unit,Zero rate; 6,MO,4.27; 5,YR,4.04", V),
        ("years:,0.5,5; 2025-02-07,4,4; 2025-02-10,4.27,4.04", V),
        ("Date,6 Mo,5 Yr; 2025-02-10,4.27,4.04", "date=2025-02-10"),
        ("Tenor,USD,EUR; 6M,0.0427,0.02; 5Y,0.0404,0.022", "currency=USD"),
        ("Tenor,2025-02-07,2025-02-10; 6M,0.04,0.0427; 5Y,0.04,0.0404", V),
        ("Tenor,Rate; 0,0.043; 6M,0.0427; 5Y,0.0404", V),
        ("Curve of 10 February,; Tenor,Zero rate; 6M,0.0427; 5Y,0.0404", V),
    ],
)
def test_rates(text, options):
    assert rates(text, options) == rates("6M,0.0427; 5Y,0.0404")


@pytest.mark.parametrize(
    ("text", "factor"),
    [
        ("Tenor,Zero rate (semi-annual); 5,4%", 1.02**-10),
        ("Tenor,Rate,Compounding; 5,4%,Annual", 1.04**-5),
        ("Tenor,Discount (%); 5,82", 0.82),
        ("Tenor,Value,Type; 5,0.82,Discount factor", 0.82),
    ],
)
def test_a_rate_gives_the_discount_factor_that_its_heading_means(text, factor):
    assert math.exp(-5 * rates(text, None).rates[0]) == pytest.approx(factor, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Tenor,Hazard rate; 1Y,0.04", "no rate"),
        ("Tenor,Instrument,Rate; 6M,M,0.04; 5Y,S,0.041", "par rates"),
        ("Tenor,Rate,Type; 1Y,0.04,Forward", "forward rates"),
        ("Date,1 Mo,6 Mo,1 Yr,2 Yr; 2021-02-10,0.04,0.06,0.07,0.11", "give its unit"),
        ("Tenor,Zero rate; 1Y,-0.5; 5Y,0.2; 10Y,1.8", "give its unit"),
    ],
)
def test_doubtful_rates(text, cause):
    with pytest.raises(InputError, match=cause):
        rates(text)


def test_a_file_of_two_columns_under_a_title(tmp_path):
    (path := tmp_path / "curve.csv").write_text("sep=,\nCurve 2025,\nTenor,DF\n1.5 Month,0.995\n")
    assert read_rates(open_table(path, RATES)).rates == pytest.approx([-8 * math.log(0.995)])


def test_base_correlations_with_tenors_across_or_none_at_100_percent():
    surface = read_base_correlations(typed("Detach,5Y,7Y; 0.03,0.27,0.29; 0.07,0.4,0.42"))
    clean = "5Y,0.03,0.27; 5Y,0.07,0.4; 7Y,0.03,0.29; 7Y,0.07,0.42"
    assert surface == read_base_correlations(typed(clean))
    curve = read_base_correlations(typed("Detachment,Correlation; 0.03,0.27; 1,"))
    assert curve == ([0.27], [0.03], [])


def test_a_matrix_with_the_issuer_among_its_names():
    def simulated(text):
        pool = typed("Name,Spread; A,100; B,400")
        return udfs.BCLN_SIMULATE(1, pool, typed(text), 70, options="paths=2000")

    labelled = ",Bank,B,A; A,0.1,0.5,1; Bank,1,0.3,0.1; B,0.3,1,0.5"
    assert simulated(labelled) == simulated("1,0.5,0.1; 0.5,1,0.3; 0.1,0.3,1")


def test_dicts_and_series_as_tables():
    expected = udfs.CDS_SURVIVAL([[100], [200]])
    assert udfs.CDS_SURVIVAL({"A": 100, "B": 200}) == expected
    assert udfs.CDS_SURVIVAL({"Name": ["A", "B"], "Spread": [100, 200]}) == expected
    strip = pd.Series({"0-3%": 900, "3-6%": 200})
    assert read_quotes(strip) == quotes("Tranche,Spread; 0-3%,900; 3-6%,200")


def test_a_column_that_gave_way_is_shown_as_not_used():
    screen = typed("Tenor,Bid,Ask,Mid,0-3,0-3 upfront; 5Y,54,56,55,865,30.1")
    for options, idle in ((None, "0-3 upfront"), ("running_bp=100", "0-3")):
        rows = udfs.PRICER_READ(screen, "quotes", options)
        assert [row[0] for row in rows if row[1] == "not used"] == ["Bid", "Ask", idle]


def test_a_spoilt_download_is_read_and_explained_or_refused():
    cases = [
        (kind, case[0])
        for kind, test in (("credit", test_names), ("quotes", test_quotes), ("rate", test_rates))
        for case in test.pytestmark[0].args[1]
    ]
    cells = [cell for _, text in cases for row in typed(text) for cell in row]
    cells += [None, True, 0.0, "#N/A", "-", "0/0%", "Ask"] * 50
    rng, read = random.Random(3), 0
    for kind, text in rng.choices(cases, k=3000):
        table = typed(text)
        rng.choice(table)[rng.randrange(len(table[0]))] = rng.choice(cells)
        with contextlib.suppress(InputError):
            read += len(udfs.PRICER_READ(table, kind, V)) > 1
    assert read > 300


def test_more_names_across_than_a_pool_has():
    with pytest.raises(InputError, match="limit of 1,000 names"):
        read_credit([["Date", *(f"Co{i}" for i in range(3000))], [45698, *[50] * 3000]], 0.4)


def test_a_sheet_that_only_mentions_a_spread_is_passed_over(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Par spread"])
    sheet = book.create_sheet("Run")
    for row in typed(STRIP):
        sheet.append(row)
    book.save(path := tmp_path / "run.xlsx")
    assert read_quotes(open_table(path, QUOTES)) == quotes(STRIP)
