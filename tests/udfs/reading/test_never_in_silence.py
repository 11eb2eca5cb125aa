"""Ordinary tables and coupons that could be misread give the right value, or a question.

Each right value is that of the same trade written plainly. The figure beside it was worked out
apart from this reader.
"""

import csv

import pytest
import xlsxwriter

import udfs
from tests.udfs.reading.typed import typed
from udfs.calibrate_button import screen_parts
from udfs.reading import read_credit, read_quotes, read_rates
from udfs.reading.credit.schema import CREDIT
from udfs.reading.files.opening import open_table
from workbooks.commands.book.files import read_files
from xl_pricer import InputError

V = "valuation_date=2025-03-28"
TRADE = "Trade,Product,Pool,Maturity,Coupon,Notional"
NAMES = "Name,Spread; A,200; B,100"
POOLS = "Pool,Name; P,A; P,B"
MODELS = "Model,Type,Level; G,GAUSS,0.3; N,NOTE,0.5; B,BASKET,0.3"


def pool_loss(table):
    return udfs.TRANCHE_LOSS("GAUSS", 0, 1, typed(table), 0.2)


def pv(trades, options=None, credit=NAMES, pools=POOLS):
    """The first trade's PV, or the note that says why it has none."""
    tables = map(typed, (trades, credit, pools, MODELS))
    row = udfs.BOOK_RISK(*tables, None, None, options)[1]
    return row[-1] if isinstance(row[1], str) else row[1]


@pytest.mark.parametrize(
    ("row", "columns"),
    [("CDS,A,5,5,1e6", ""), ("Index,P,5,1,1e6", ""), ("Note,P,5,4.75,1e6,1,N", ",K,Model")],
)
def test_a_small_bare_coupon_asks_and_a_unit_settles_it(row, columns):
    assert "coupons are in basis points" in pv(f"{TRADE}{columns}; T,{row}")
    in_bp = TRADE.replace("Coupon", "Coupon [bps]")
    assert isinstance(pv(f"{in_bp}{columns}; T,{row}"), float)


def test_a_coupon_in_percent():
    assert pv(f"{TRADE}; T,CDS,A,5,5%,1e6") == pytest.approx(-138_166, abs=1)
    assert pv(f"{TRADE}; T,CDS,A,5,5bp,1e6") == pytest.approx(89_808, abs=1)
    with pytest.raises(InputError, match="option name_coupon is 5, but coupons"):
        udfs.CDS_SURVIVAL(typed("1Y,5Y; 50,90"), 5, 0.4, 0, "name_coupon=5")


@pytest.mark.parametrize("heading", ["Par", "Par amount", "Balance", "Outstanding", "Notional"])
def test_a_loans_par_is_its_weight(heading):
    assert pool_loss(f"Name,{heading},Spread; A,9e6,50; B,1e6,900") == pytest.approx(
        0.0537, abs=5e-6
    )


@pytest.mark.parametrize("heading", ["Limit", "Volume", "Commitment", "X"])
def test_other_amounts_ask_to_be_weights(heading):
    with pytest.raises(InputError, match=r"rename the column .*Weight"):
        pool_loss(f"Name,{heading},Spread; A,9e6,50; B,1e6,900")


@pytest.mark.parametrize("ends", [("1", "5"), ("1Y", "5Y"), ("2026-03-20", "2030-06-20")])
def test_a_maturity_for_each_name_asks_whose_it_is(ends):
    with pytest.raises(InputError, match="each quote's tenor or each loan's end"):
        pool_loss("Name,Maturity,Spread; A,{},300; B,{},300".format(*ends))
    assert pool_loss(f"Name,Maturity,Spread; A,{ends[1]},300; B,{ends[1]},300") == pool_loss(
        "Spread; 300; 300"
    )


@pytest.mark.parametrize("figures", [(37, 22), (40, 25), (0.37, 0.22), (3, 3)])
def test_an_unknown_column_asks_whatever_its_figures(figures):
    with pytest.raises(InputError, match="rename the column Recovery"):
        pool_loss("Name,Spread,R; a,100,{}; b,200,{}".format(*figures))
    assert pool_loss("Name,Spread,Recovery; a,100,0.37; b,200,0.22") == pytest.approx(
        0.07096, abs=5e-6
    )


@pytest.mark.parametrize(
    "table",
    [
        ",PD,PD; Name,1Y,5Y; A,0.002,0.015",
        ",Hazard rate,; Name,1Y,5Y; A,0.002,0.015",
        "Default probabilities,,; Name,1Y,5Y; A,0.002,0.015",
        ",Upfront,Upfront; Name,1Y,5Y; A,2,15",
    ],
)
def test_figures_that_are_called_something_else_are_no_spreads(table):
    with pytest.raises(InputError, match="give the names' spreads"):
        udfs.CDS_SURVIVAL(typed(table), 5)


@pytest.mark.parametrize("spread", [231.5, 231.2, 231, 230])
def test_one_rule_for_a_spread_beside_an_upfront(spread):
    rows = f"0-3%,0.3,100; 3-7%,0.05,{spread}"
    with pytest.raises(InputError, match="rename the column Par spread, or Coupon"):
        read_quotes(typed(f"Tranche,Upfront,Spread; {rows}"))
    quote = read_quotes(typed(f"Tranche,Upfront,Coupon; {rows}"))[1]
    assert (quote.upfront, quote.running) == pytest.approx((0.05, spread / 1e4))
    quote = read_quotes(typed(f"Tranche,Upfront,Par spread; {rows}"))[1]
    assert (quote.upfront, quote.running) == (None, pytest.approx(spread / 1e4))


@pytest.mark.parametrize("shared", [",Coupon", ""])
def test_a_screens_spread_that_looks_like_a_coupon_asks(shared):
    screen = f"Tenor,0-3 upfront,0-3 spread{shared}; 5Y,0.3,500{',100' * bool(shared)}"
    with pytest.raises(InputError, match="only standard coupons"):
        read_quotes(typed(screen))
    (quote,) = read_quotes(typed(screen.replace("spread", "coupon")))
    assert (quote.upfront, quote.running) == (0.3, 0.05)


def test_prices_give_way_to_par_spreads_but_not_to_coupons_so_headed():
    table = "Tranche,Price,Par spread; 0-15%,60,{}; 15-25%,95,{}"
    assert [quote.running for quote in read_quotes(typed(table.format(1850, 640)))] == [
        0.185,
        0.064,
    ]
    with pytest.raises(InputError, match="either could be the quote"):
        read_quotes(typed(table.format(500, 640)))


def test_an_equity_coupon_of_5_from_the_option_needs_its_unit():
    def correlation(coupon):
        table = typed("Tranche,Upfront; 0-3%,0.3")
        return udfs.BASE_CORR(table, 55, 5, 0.4, 0.04, f"running_bp={coupon}")

    with pytest.raises(InputError, match="option running_bp is 5, but"):
        correlation(5)
    assert correlation("5%") == correlation(500) != correlation("5bp")


def test_a_tiny_senior_spread_is_not_taken_for_an_upfront():
    def upfronts(figures):
        screen = typed(f"Tenor,Coupon,0-3%,3-7%,7-100%; 5Y,100,{figures}")
        return [quote.upfront for quote in read_quotes(screen)]

    assert upfronts("0.3,0.05,-0.02") == [0.3, 0.05, -0.02]
    assert upfronts("30%,210,0.8bp") == [0.3, None, None]
    with pytest.raises(InputError, match="could be an upfront or a spread"):
        upfronts("0.3,210,0.8")


def test_the_quotes_that_calibrate_saves_keep_any_coupon():
    screen = typed("Tranche,Upfront,Coupon; 0-3%,0.3,165; 3-7%,,210")
    saved = read_quotes(screen_parts(screen, None, 5, None)["quotes"])
    assert [(quote.upfront, quote.running) for quote in saved] == [(0.3, 0.0165), (None, 0.021)]


@pytest.mark.parametrize("row", ["0,0.03,0.3,865", "0.03,0.07,0.05,231.2"])
def test_a_par_spread_under_that_same_header_still_asks(row):
    with pytest.raises(InputError, match="rename the column Par spread, or Coupon"):
        read_quotes(typed(f"Maturity,Attach,Detach,Upfront,Spread,Weight; 5,{row},1"))


def test_one_rule_for_recoveries_and_losses_in_percent():
    losses = read_credit(typed("Spread,LGD (%); 100,60; 100,1; 100,70"), 0.4)
    recoveries = read_credit(typed("Spread,Recovery (%); 100,40; 100,99; 100,30"), 0.4)
    assert losses.recovery.tolist() == recoveries.recovery.tolist() == [0.4, 0.99, 0.3]
    for heading in ("LGD (%)", "Recovery (%)"):
        with pytest.raises(InputError, match=r"0\.6 under a percent heading"):
            read_credit(typed(f"Spread,{heading}; 100,40; 100,0.6"), 0.4)


@pytest.mark.parametrize(
    "table",
    [
        "Type,Tenor,Rate; S,1Y,0.04; S,5Y,0.045",
        "Type,Tenor,Rate; M,1Y,0.04; S,5Y,0.045",
        "Tenor,Rate,Instrument; 1Y,0.04,Deposit; 5Y,0.045,Swap",
        "USD swap curve,; Tenor,Rate; 1Y,0.04; 5Y,0.045",
    ],
)
def test_par_rates_go_to_zero_curve(table):
    with pytest.raises(InputError, match="ZERO_CURVE"):
        read_rates(typed(table))
    plain = udfs.ZERO_CURVE(typed("1Y,0.04; 5Y,0.045"), "2025-03-28", "SOFR")
    assert udfs.ZERO_CURVE(typed(table), "2025-03-28", "SOFR") == plain


def test_a_rates_history_is_no_curve_on_any_of_its_days():
    history = typed("Date,Rate; 2025-01-28,0.05; 2025-02-27,0.045; 2025-03-28,0.04")

    def upfront(rate, day):
        return udfs.CDS_UPFRONT(400, 100, "5Y", 0.4, rate, f"valuation_date={day}")

    assert upfront(history, "2025-02-27") == upfront(0.045, "2025-02-27")
    for day, question in (
        ("2025-01-28", "maturities or one rate's days"),
        ("2025-03-03", "no row for"),
    ):
        with pytest.raises(InputError, match=question):
            upfront(history, day)


@pytest.mark.parametrize(
    ("heading", "side", "sign"),
    [
        ("Buyer/Seller", "Protection Seller", -1),
        ("Buyer/Seller", "Protection Buyer", 1),
        ("Side", "Sell", -1),
        ("B/S", "B", 1),
        ("Direction", "Long risk", -1),
        ("Protection", "Short", -1),
    ],
)
def test_a_side_signs_the_notional(heading, side, sign):
    assert pv(f"{TRADE},{heading}; T,CDS,A,5,100,1e6,{side}") == pytest.approx(sign * 46_055, abs=1)


@pytest.mark.parametrize(
    ("row", "question"),
    [
        ("Index,P,5,100,1e6,Buy", "write Buy protection or Sell protection"),
        ("CDS,A,5,100,1e6,Long", "does not say which way"),
        ("CDS,A,5,100,1e6,Novated", "does not say which way"),
        ("CDS,A,5,100,-1e6,Buy", "is negative, though the side"),
        ("CDS,A,5,100,1e6,; U,CDS,A,5,100,1e6,Sell", r"(Side) is blank"),
    ],
)
def test_a_side_that_is_unclear_asks(row, question):
    assert question in pv(f"{TRADE},Side; T,{row}")


def test_a_tenor_counts_from_the_trade_date():
    seasoned = pv(f"{TRADE},Trade date; T,CDS,A,5Y,100,1e6,2022-06-01", V)
    assert seasoned == pv(f"{TRADE}; T,CDS,A,2027-06-20,100,1e6", V) == pytest.approx(21_781, abs=1)
    assert pv(f"{TRADE},Date; T,CDS,A,5Y,100,1e6,2025-03-27", V) == pytest.approx(48_631, abs=1)
    for columns, row in (("Date", "5Y"), ("Trade date", "5")):
        note = pv(f"{TRADE},{columns}; T,CDS,A,{row},100,1e6,2022-06-01", V)
        assert "could count from 2022-06-01 or from today" in note
    assert "option valuation_date" in pv(f"{TRADE},Trade date; T,CDS,A,5Y,100,1e6,2022-06-01")


def test_a_defaulted_name_needs_its_original_weight():
    question = "the weight that it had before its default"
    with pytest.raises(InputError, match=question):
        pool_loss("Name,Spread,Weight,Defaulted; A,100,0.008,; B,,0,x")
    credit, pools = "Name,Spread,Defaulted; A,200,; B,,x", "Pool,Name,Weight; P,A,0.008; P,B,0"
    assert question in pv(f"{TRADE}; T,Index,P,5,100,1e6", None, credit, pools)


@pytest.mark.parametrize(
    "options",
    [
        "Desk options\n\nOption,Value\nvaluation_date,2025-03-28\nrate,0.04\n",
        "Options, as of March\nOption,Value\nvaluation_date,2025-03-28\nrate,0.04\nSource: desk\n",
        "sep=;\nvaluation_date;2025-03-28\nrate;0,04\n",
        "Desk options\nvaluation_date\t2025-03-28\nrate\t4%\n",
    ],
)
def test_a_books_options_are_read_like_any_file(tmp_path, options):
    for name, table in (("trades", f"{TRADE}; T,CDS,A,5,100,1e6"), ("credit", NAMES)):
        with (tmp_path / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(typed(table))
    (tmp_path / "options.csv").write_text(options)
    settings = dict(read_files(tmp_path, None, {})[2])
    assert (settings["Valuation date"], settings["Rate"]) == ("2025-03-28", "4.0000%")
    (tmp_path / "options.csv").write_text(options.replace("valuation_date", "valuaton_date"))
    with pytest.raises(InputError, match="valuaton_date"):
        read_files(tmp_path, None, {})


def test_a_long_workbook(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "marks.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["Ticker", "Tier", "Ccy", "Sector", "Tenor", "Spread", "Recovery"])
        for i in range(25_000):
            name, years = divmod(i, 25)
            sheet.write_row(
                i + 1, 0, [f"N{name}", "SNRFOR", "USD", "Banks", years + 1, 50 + i, 0.4]
            )
    spreads = read_credit(open_table(path, CREDIT), 0.4).spreads
    assert spreads.shape == (1_000, 25)
    assert spreads[-1, -1] == 25_049 / 1e4


def test_a_terminals_history():
    table = typed(
        "Name,Acme,Bolt; Start Date,2025-01-01,2025-01-01; Period,D,D; Date,PX_LAST,PX_LAST; "
        "Name,Acme,Bolt; 2025-03-28,52,83"
    )
    credit = read_credit(table, 0.4)
    assert credit.spreads.tolist() == [[0.0052], [0.0083]]
    assert [name.split()[0] for name in credit.names] == ["Acme", "Bolt"]
