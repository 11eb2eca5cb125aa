"""Tables as desks keep them. Each gives a known figure, or what its clean form gives."""

import datetime as dt
import math

import pandas as pd
import pytest

import udfs
from tests.udfs.reading.typed import typed
from udfs.reading import (
    read_base_correlations,
    read_credit,
    read_par_rates,
    read_quotes,
    read_rates,
)
from udfs.tables import PRICER_READ
from xl_pricer import InputError
from xl_pricer.market.dates import maturity_date
from xl_pricer.market.tenor import Tenor

V = "valuation_date=2025-02-10"


def with_rate(text, options=None):
    return udfs.CDS_UPFRONT(250, 100, 5, 0.4, typed(text), options)


def upfronts(text, options=None, maturity=5):
    return udfs.CDS_UPFRONT(typed(text), 500, maturity, 0.4, 0.04, options)


def fitted(text, options=None, index=60):
    return udfs.TRANCHE_FIT("GAUSS", typed(text), 0.4, index, 5, 0.4, 0.03, options)


@pytest.mark.parametrize("heading", ["Discount factor", "DF", "discount", "OIS DF", "Zero price"])
def test_discount_factors(heading):
    assert with_rate(f"Tenor,{heading}; 5,0.85") == pytest.approx(0.062833, abs=5e-7)


def test_a_dated_discount_factor_is_met_on_its_day():
    expected = udfs.CDS_UPFRONT(250, 100, 5, 0.4, -math.log(0.85) * 365 / 1826, V)
    for text in ("Tenor,DF; 0,1; 5Y,0.85", "Date,DF; 2025-02-10,1; 2030-02-10,0.85"):
        assert with_rate(text, V) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("tenor(y),zero_yield; 1,5.27; 2,4.79", None),
        ("1,5.27; 2,4.79", None),
        ("Months,Discount rate; 12,0.0527; 24,0.0479", None),
        ("Zero rate,Tenor; 0.0527,1Y; 0.0479,2Y", None),
        ("Tenor,Par rate,Zero rate,Forward,Source; 1Y,5.4,5.27,5.3,x; 2Y,5,4.79,4.3,x", None),
        ("Tenor,Bid,Ask; 1Y,5.26%,5.28%; 2Y,4.78%,4.8%", None),
        ("Tenor,1Y,2Y; Zero,0.0527,0.0479", None),
        ("Date,1 Yr,2 Yr; 2025-02-07,5,4; 2025-02-10,5.27,4.79", "date=2025-02-10"),
        ("Date,1 Yr,2 Yr; 2025-02-10,5.27,4.79", None),
        ("Date,Tenor,Rate; 45698,1Y,5.27; 45698,2Y,4.79; 45699,1Y,5", "date=2025-02-10"),
        ("Ccy,Tenor,Rate; USD,1Y,5.27; USD,2Y,4.79; EUR,1Y,2", "currency=usd"),
    ],
)
def test_layouts_of_a_zero_curve(text, options):
    assert with_rate(text, options) == pytest.approx(with_rate("1,0.0527; 2,0.0479"), rel=1e-13)


def test_one_rate_on_several_days():
    history = "Date,Rate; 2025-02-06,0.02; 2025-02-10,0.03; 2025-02-11,0.04"
    assert with_rate(history, V) == udfs.CDS_UPFRONT(250, 100, 5, 0.4, 0.03, V)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,0.97; 5,0.85", "heading Discount factor"),
        ("1,1.004; 5,1.01", "heading Discount factor"),
        ("2026-02-10,0.9712345678912; 2030-02-10,0.85", "heading Discount factor"),
        ("Tenor,Rate; 5Y,0.32", "give its unit"),
        ("Tenor,Rate; 5Y,-0.35", "give its unit"),
        ("Tenor,Rate; 1Y,0.8; 5Y,1.6", "give its unit"),
        ("Tenor,Par swap rate; 5Y,0.04", "not zero rates.*ZERO_CURVE"),
        ("Tenor,Forward; 5Y,0.04", "not zero rates.*ZERO_CURVE"),
        ("Type,Tenor,Rate; Deposit,6M,0.04; Swap,5Y,0.04", "not zero rates.*ZERO_CURVE"),
        ("Tenor,DF; 1Y,0.04", "as a discount factor"),
        ("Date,Tenor,Rate; 45698,1Y,0.05; 45699,1Y,0.05", "option date=2025-02-11"),
    ],
)
def test_doubtful_curves(text, cause):
    with pytest.raises(InputError, match=cause):
        with_rate(text)


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,Par rate; 6M,0.0065; 5Y,0.029",
        "Term,OIS; 6 Mo,0.65; 5 Yr,2.9",
        "6M,5Y; 0.65%,2.9%",
        "Ticker,Tenor,Bid,Ask,Mid,Zero,DF; a,6M,0.6,0.7,0.65,0.6,0.99; b,5Y,2.8,3,2.9,3,0.86",
        "Date,6M,5Y; 2025-02-07,0.6,2.8; 2025-02-10,0.65,2.9",
    ],
)
def test_par_rates(text):
    found = read_par_rates(typed(text), day=dt.date(2025, 2, 10))
    assert found == ((Tenor(6), Tenor(60)), (0.0065, 0.029))


@pytest.mark.parametrize("heading", ["Zero rate", "Discount factor"])
def test_zero_rates_are_no_par_rates(heading):
    with pytest.raises(InputError, match="not par rates"):
        read_par_rates([["Tenor", heading], ["5Y", 0.04]])


@pytest.mark.parametrize("level", ["-12%", "0.01%", "4%", "45%"])
def test_the_result_of_zero_curve_is_always_a_curve(level):
    curve = udfs.ZERO_CURVE([["1Y", level], ["5Y", level]], "2025-02-10", "SOFR")
    assert read_rates(curve).rates == tuple(rate for _, rate in curve)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Tranche,Price,Coupon; 15-25%,90,500", None),
        ("Tranche,Points,Coupon; 15-25%,10,500", None),
        ("Tranche,Quote,Coupon; 15-25%,10%,500", None),
        ("Tranche,Px Bid,Px Ask,Spread; 15-25%,89.5,90.5,500", None),
        ("Tranche,Quote,Quote type,Running; 15-25%,10,Upfront,500", None),
        ("Tranche,Price; 15-25%,90", "running_bp=500"),
        ("Slice,Pts Upfront,Cpn; 15-25%,10,500", None),
        ("Tenor,15-25 Price,Coupon; 5Y,90,500", None),
    ],
)
def test_high_yield_prices(text, options):
    def implied(text, options=None):
        return udfs.COMPOUND_CORR(typed(text), 400, 5, 0.3, 0.04, options)

    assert implied(text, options) == implied("Tranche,Upfront,Spread; 15-25%,0.1,500")


def test_a_par_spread_is_never_a_coupon():
    def base(text, options=None):
        return udfs.BASE_CORR(typed(text), 54.7, 5, 0.4, 0.035, options)

    both = "Tranche,Par spread,Upfront; 0-3%,864.68,0.30087"
    assert base(both) == base(both.replace("Par", "Market"))
    assert base(both) == base("Tranche,Spread; 0-3%,864.68")
    assert base(both, "running_bp=100") == base("Tranche,Upfront,Spread; 0-3%,0.30087,100")


@pytest.mark.parametrize("heading", ["Index", "Index Ref Level", "Ref", "CDX 5Y Mid", "idx_sprd"])
def test_the_index_level_under_any_name(heading):
    quotes = typed(f"Attach,Detach,Upfront,Spread,{heading}; 0,0.03,0.286,100,48")
    found = udfs.BASE_CORR(quotes, 52, 5, 0.4, 0.04, f"{V}; names=125")
    assert found[0][1] == pytest.approx(0.4608, abs=5e-5)


def test_an_index_price_in_a_column_or_a_row():
    expected = fitted("Tranche,Upfront,Spread; 15-25%,0.1,500", "index_coupon=500; index_price=107")
    for text in (
        "Tranche,Price,Coupon,Index price; 15-25%,90,500,107",
        "Tranche,Price,Coupon; CDX HY,107,500; 15-25%,90,500",
    ):
        assert fitted(text, "index_coupon=500")[1][:5] == pytest.approx(expected[1][:5])
        with pytest.raises(InputError, match="index_coupon"):
            fitted(text)


def test_screens():
    screen = "Tenor,Bid,Ask,0-3,0-3 upfront,3-7,7-15,15-100; 5Y,54.5,54.9,865,30.1,231,85,24"
    clean = "Tranche,Upfront,Spread,Index; 0-3%,{},54.7; 3-7%,,231,54.7; 7-15%,,85,54.7; "
    clean += "15-100%,,24,54.7"
    assert fitted(screen) == fitted(clean.format(",865"))
    assert fitted(screen, "running_bp=100") == fitted(clean.format("0.301,100"))
    long = "Date,Tenor,Index_Mid,Index_0_100_Spread,Junior_0_3_Upfront,Senior_7_15_Spread; "
    long += "2025-02-07,5Y,56,56.1,31,88; 2025-02-10,7Y,70,70.1,40.5,120"
    clean = "Tranche,Upfront,Spread,Index,Maturity; 0-3%,0.405,100,70,7; 7-15%,,120,70,7"
    chosen = fitted(long, "running_bp=100; date=2025-02-10")
    assert [row[:6] for row in chosen] == [row[:6] for row in fitted(clean)]
    assert len(fitted(long, "running_bp=100")) == 5


def test_a_run_with_several_tenors_across():
    run = "Index,Tranche,5Y Upfront,5Y Spread,7Y Upfront,7Y Spread; Main,Index,,58,,71; "
    run += "Main,0-3%,0.3,100,0.4,100; Main,3-6%,,210,,"
    clean = "Tranche,Upfront,Spread,Tenor,Index; 0-3%,0.3,100,5Y,58; 3-6%,,210,5Y,58; "
    assert read_quotes(typed(run)) == read_quotes(typed(clean + "0-3%,0.4,100,7Y,71"))


def test_a_row_for_the_index():
    found = read_quotes(typed("Tranche,Upfront,Spread; Index,,58; 0-3%,28.4%,100"))
    assert found == read_quotes(typed("Tranche,Upfront,Spread,Index; 0-3%,0.284,100,58"))
    terms = "Tranche,Tenor,Bid,Ask; 3-6%,5Y,200,210; 3-6%,7Y,300,310; Main,7Y,70,72; iTraxx,5,57,59"
    found = read_quotes(typed(terms.replace("Main", "Index")))
    assert [quote.index for quote in found] == [0.0058, 0.0071]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Tenor,0-3 upfront,3-7; 5Y,30.1,231", "option running_bp"),
        ("Tenor,0-3,3-7; 5Y,30.1,231", "upfront or a spread"),
        ("Tenor,0-3 upfront,3-7,Coupon; 5Y,30.1,4.5,100", "upfront or a spread"),
        ("Tenor,0-3 spread,45723; 5Y,865,231", "Excel turns"),
        ("Tranche,Fig,Coupon; 15-25%,90,500", '"Fig", which would be ignored'),
        ("Tranche,Cash price,Coupon; 15-25%,90,500", "rename the column Upfront or Price"),
        ("Tranche,Quote,Coupon; 25-35%,104,500", "upfront or a spread"),
        ("Tranche,Price,Coupon; 0-3%,28.4,100; 3-6%,4.5,100", "Upfront"),
        ("Tranche,Price,Coupon; 15-25%,0.9,500", "no price"),
        ("Tranche,Price,Coupon; 15-25%,90,500; 25-35%,,500", "no quote"),
        ("Tranche,Price,Coupon,Ref; 15-25%,90,500,107", "price or a spread"),
        ("Tranche,Spread,Lvl2; 3-6%,210,58; 6-9%,90,58", "rename the column .* or Index"),
        ("Label,Upfront; Equity,0.3", "no header"),
    ],
)
def test_doubtful_quotes(text, cause):
    with pytest.raises(InputError, match=cause):
        fitted(text)


@pytest.mark.parametrize("heading", ["Maturity", "Years", "tenor(y)", "Tenor", "T"])
def test_one_curve_down_a_column(heading):
    found = udfs.FTD_SPREAD([[heading, "Spread"], [1, 140], [3, 210], [5, 265]], 0.3)
    assert found == udfs.FTD_SPREAD([["1Y", "3Y", "5Y"], [140, 210, 265]], 0.3)
    assert round(found) == 260


def test_one_index_on_past_days():
    history = "Date,Spread; " + "; ".join(f"2025-02-{day:02},{50 + day}" for day in range(1, 13))
    assert upfronts(history, V) == upfronts("60", V)
    assert upfronts(history, f"{V}; date=2025-02-03") == upfronts("53", V)
    with pytest.raises(InputError, match="12 days .* option date=2025-02-12"):
        upfronts(history)
    with pytest.raises(InputError, match="no row for 2025-03-03"):
        upfronts(history, "valuation_date=2025-03-03")


@pytest.mark.parametrize("heading", ["6 Mo", "6Mo", "6 Mth", "CDS_6_months", "6M Par Sprd"])
def test_tenors_in_any_spelling(heading):
    found = upfronts(f"Name,{heading},1 Yr; Acme,900,600", maturity="6M")
    assert found == upfronts("Name,6M,1Y; Acme,900,600", maturity="6M")


@pytest.mark.parametrize(
    ("heading", "value"), [("LGD", 0.8), ("Loss given default (%)", 80), ("Assumed Rec.", 0.2)]
)
def test_recoveries_under_any_name(heading, value):
    names = [["Name", "Spread", heading], ["a", 100, value], ["b", 200, value]]
    assert udfs.FTD_SPREAD(names, 0.3) == pytest.approx(282.728, abs=5e-4)


def test_a_heading_that_says_quoted():
    names = "Name,1Y Quoted Spread,3Y Quoted Spread,5Y Quoted Spread,Coupon; A,300,650,900,100"
    assert upfronts(names, V) == pytest.approx(0.12773, abs=5e-6)
    assert upfronts(names, f"{V}; spread_type=par") == pytest.approx(0.13545, abs=5e-6)
    assert upfronts(names, f"{V}; name_coupon=column") == upfronts(names, f"{V}; name_coupon=100")
    with pytest.raises(InputError, match="no Coupon column"):
        upfronts("Name,Spread; A,100", "name_coupon=column")


COMPOSITE = (
    "Date,Ticker,ShortName,RedCode,Tier,Ccy,DocClause,Spread6m,Spread5y,Recovery,Rating5y; "
    "16-OCT-14,ACME,Acme,0A1,SNRFOR,USD,XR14,0.12%,0.83%,40%,BB; "
    "16-OCT-14,ACME,Acme,0A1,SUBLT2,USD,XR14,0.3%,1.9%,20%,BB; "
    "16-OCT-14,ACME,Acme,0A1,SNRFOR,EUR,MM14,0.13%,0.85%,40%,BB"
)


def test_a_composite_file():
    clean = upfronts("6M,5Y,Recovery; 12,83,0.4")
    assert upfronts(COMPOSITE, "tier=snrfor; currency=USD") == clean
    assert upfronts(COMPOSITE, "tier=SNRFOR; doc_clause=XR14") == clean
    opened = COMPOSITE.replace("0.12%,0.83%,40%", "0.0012,0.0083,0.4")
    assert upfronts(opened, "tier=SNRFOR; currency=USD") == clean
    for options, cause in {
        "": "SNRFOR, SUBLT2 .* option tier=SNRFOR",
        "tier=SNRFOR": "option currency=USD",
        "tier=SECDOM": "no row for SECDOM",
    }.items():
        with pytest.raises(InputError, match=cause):
            upfronts(COMPOSITE, options)


@pytest.mark.parametrize(
    "text",
    [
        "ticker,tenor,parspread; N,0.5,20; N,1Y,24; S,1Y,15; S,6M,12",
        "Country,Tenor,Spread; N,6M,20; N,1Y,24; S,6M,12; S,1Y,15",
        "tenor(y),north,south; 0.5,20,12; 1,24,15",
        "Tenor,north,south; 6M,20,12; 1Y,24,15",
        "Months,Alpha CDS,Delta; 12,24,15; 6,20,12",
        "Date,Tenor,N,S; 45698,6M,20,12; 45698,1Y,24,15; 45699,6M,9,9",
    ],
)
def test_long_form_and_names_across(text):
    assert upfronts(text, V, 1) == upfronts("Name,6M,1Y; N,20,24; S,12,15", V, 1)


def test_names_on_more_days_than_a_pool_has_names():
    rows = [[45690 + day, f"N{i}", 50 + i + day] for day in range(12) for i in range(125)]
    table = [["Date", "Company", "Spread_5Y"], *rows]
    clean = [["Name", "5Y"], *([f"N{i}", 58 + i] for i in range(125))]
    assert udfs.CDS_SURVIVAL(table, 5, 0.4, 0, V) == udfs.CDS_SURVIVAL(clean, 5, 0.4, 0, V)
    with pytest.raises(InputError, match="12 days"):
        udfs.CDS_SURVIVAL(table)
    with pytest.raises(InputError, match="limit of 100 names"):
        read_credit(table[:126], 0.4, 100)
    with pytest.raises(InputError, match="100,000 rows to choose from"):
        read_credit(table * 70, 0.4)
    across = "Date,N,S; 2025-02-07,1,2; 2025-02-10,20,12"
    assert upfronts(across, V) == upfronts("20; 12", V)


def test_names_that_differ_in_day_or_currency_are_all_kept():
    names = "Name,Date,Ccy,Spread; A,2025-02-07,USD,100; B,2025-02-10,EUR,200"
    assert upfronts(names, V) == upfronts("100; 200", V)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Name,5Y; A,0.83; B,0.45", None, "0.45% or 45%"),
        ("Name,Spread,Rcvy; A,100,0.25", None, "rename the column Recovery"),
        ("Name,Spread,Size; A,100,5; B,90,10", None, "rename the column Weight"),
        ("Name,1Y,Three,5Y; A,100,120,140", None, "with its tenor"),
        ("Name,1Y,3Y Foo; A,100,120", None, "with its tenor"),
        ("Col,Spread; 1,140; 3,210; 5,265", None, "rename the column .* or Tenor"),
        (",Spread; 1,140; 3,210; 5,265", None, "rename the column Tenor"),
        ("Date,North,3M; 2025-02-10,10,20", None, '"North", which would be ignored'),
        ("Tenor,A Bid,A Ask; 1Y,10,12; 5Y,20,22", None, "no name and no spread"),
        ("When,Spread; 2025-02-07,140; 2025-02-10,210", None, "rename the column Date"),
        ("Tenor,Hazard rate; 1,2; 3,4", None, "no name and no spread"),
        ("Name,Tenor,Spread,RR; A,1Y,40,0.4; A,5Y,90,0.2", None, "one value"),
        ("Name,Spread; A,100", "tier=SNRFOR", "no table has a Tier column"),
        ("Name,0M,1Y; A,100,120", None, "0M.* no valuation date"),
    ],
)
def test_doubtful_names(text, options, cause):
    with pytest.raises(InputError, match=cause):
        upfronts(text, options)


def test_a_matrix_with_names_on_its_edges():
    def simulated(matrix):
        names = typed("Name,Spread; A,100; B,200; C,400")
        return udfs.NTD_SIMULATE(2, names, matrix, 5, 0.4, 0, "paths=2000")

    clean = simulated(typed("1,0.1,0.5; 0.1,1,0.7; 0.5,0.7,1"))
    assert simulated(typed(",c,A,B; B,0.7,0.1,1; C,1,0.5,0.7; A,0.5,1,0.1")) == clean
    top = typed("C,A,B; 1,0.5,0.7; 0.5,1,0.1; 0.7,0.1,1")
    assert simulated(top) == simulated(pd.DataFrame(top[1:], top[0], top[0])) == clean
    with pytest.raises(InputError, match='no row and column for "C"'):
        simulated(typed(",A,B,D; A,1,0,0; B,0,1,0; D,0,0,1"))


@pytest.mark.parametrize(
    ("text", "maturities"),
    [
        ("Detachment,Correlation; 0.03,0.27; 0.07,0.4", []),
        ("Base corr (%),Tranche,Delta; 27,0-3%,9; 40,3-7%,4", []),
        ("Strike,3%,7%; Rho,0.27,0.4", []),
        ("5Y,0.03,0.27; 7,0.07,0.4", [Tenor(60), 7.0]),
        ("Detach,Tenor,Correlation; 3,5Y,27%; 7,7,40%", [Tenor(60), 7.0]),
    ],
)
def test_base_correlations_with_their_header(text, maturities):
    assert list(map(list, read_base_correlations(typed(text)))) == [
        [0.27, 0.4],
        [0.03, 0.07],
        maturities,
    ]


def test_compound_correlations_are_no_base_correlations():
    with pytest.raises(InputError, match="base, not compound"):
        read_base_correlations(typed("Attach,Detach,Correlation; 0,0.03,0.3; 0.03,0.07,0.1"))


def test_the_tenor_0m_follows_the_roll_table():
    for day, end in {"03-20": 6, "06-19": 6, "09-20": 12, "12-19": 12}.items():
        assert maturity_date(dt.date.fromisoformat(f"2025-{day}"), Tenor(0)) == dt.date(
            2025, end, 20
        )
    april = "valuation_date=2025-04-10"
    assert upfronts("0M,1Y; 900,600", april, "0M") == pytest.approx(
        upfronts("900", april, "2025-06-20")
    )
    with pytest.raises(InputError, match="0M ended on 2024-12-20"):
        upfronts("900", V, "0M")


def test_frames_series_and_dicts():
    names = typed("Name,1Y,5Y; A,50,100; B,,200")
    frame, rates = pd.DataFrame(names[1:], columns=names[0]), [[1, 0.02], [5, 0.03]]
    options = {"valuation_date": dt.date(2025, 2, 10), "spread_type": None}
    expected = udfs.CDS_UPFRONT(names, 100, 5, 0.4, rates, V)
    for credit in (
        frame,
        frame.set_index("Name"),
        frame.convert_dtypes(),
        frame.set_index("Name").T,
    ):
        for rate in (pd.Series(dict(rates)), pd.DataFrame(rates)):
            assert udfs.CDS_UPFRONT(credit, 100, 5, 0.4, rate, options) == expected
    assert udfs.CDS_SURVIVAL(pd.Series({"A": 100, "B": 200})) == udfs.CDS_SURVIVAL([[100], [200]])
    curve = pd.Series({"1Y": 50, "5Y": 100})
    assert udfs.CDS_SURVIVAL(curve) == udfs.CDS_SURVIVAL(names[:2])
    strikes = pd.DataFrame({"Attach": [0, 0.03], "Detach": [0.03, 0.07]})
    params = pd.Series({"theta": -1.7, "alpha": 1.1, "beta": 0.5})
    found = udfs.RFL2_SPREAD(strikes.Attach, strikes[["Detach"]], 60, params)
    assert found == udfs.RFL2_SPREAD([[0], [0.03]], [[0.03], [0.07]], 60, [1.1, 0.5, -1.7])
    quotes = strikes.assign(Upfront=[0.3, None], Spread=[500, 120], Date=pd.Timestamp("2025-02-10"))
    clean = "Tranche,Upfront,Spread,Date; 0-3%,0.3,500,45698; 3-7%,,120,45698"
    assert read_quotes(quotes) == read_quotes(typed(clean))


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        (
            "Ticker,Spread5y,LGD,Sector; A,0.0083,0.6,Mining",
            "credit",
            "Ticker,name,text,A; Spread5y,spread 5Y,fraction,83; LGD,recovery,LGD fraction,0.4; "
            "Sector,not used,,",
        ),
        (
            "Tenor,Bid,Ask,0-3 upfront,3-7,Coupon; 5Y,54.5,54.9,30.1,231,100",
            "quotes",
            "Tenor,maturity,tenor,5Y; Bid,index bid,bp,54.5; Ask,index ask,bp,54.9; "
            "0-3 upfront,0-3% upfront,%,0.301; 3-7,3-7% spread,bp,231; Coupon,coupon,bp,100",
        ),
        ("Term,Yield; 1,5.27", "rate", "Term,tenor,years,1Y; Yield,zero rate,%,0.0527"),
        ("Term,DF; 1Y,0.97", "rate", "Term,tenor,tenor,1Y; DF,discount factor,fraction,0.97"),
    ],
)
def test_what_was_understood(text, kind, expected):
    header, *rows = PRICER_READ(typed(text), kind)
    assert header == ["Heading", "Role", "Unit", "First value"]
    assert rows == [[cell or "" for cell in row] for row in typed(expected)]
