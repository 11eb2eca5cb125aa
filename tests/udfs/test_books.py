"""A book's tables as desks keep them: the same figures, or an error that says what to fix."""

import pytest

from tests.hosts.com_server import call_udf
from udfs import GAUSS_UPFRONT
from udfs.books import BOOK_EXPLAIN, BOOK_RISK, BOOK_SCENARIOS, FAILED
from xl_pricer import InputError

CREDIT = [["Name", "Spread"], *([f"Firm {i}", 60 + 20 * i] for i in range(8))]
POOLS = [["Pool", "Name"], *(["Main", row[0]] for row in CREDIT[1:])]
MODELS = [["Model", "Type", "Detach", "Rho"], ["Skew", "GAUSS", 0.03, 0.3], [None, None, 0.2, 0.4]]
TRADE = {"Trade": "A", "Product": "Tranche", "Pool": "Main", "Maturity": 5, "Coupon": 100}
TRADE |= {"Notional": 1e6, "Attach": 0.03, "Detach": 0.2, "Model": "Skew"}
PV = pytest.approx(1e6 * GAUSS_UPFRONT(0.03, 0.2, CREDIT, [[0.03, 0.3], [0.2, 0.4]], 100))


def table(changes=None, without=""):
    row = {k: v for k, v in TRADE.items() if k not in without.split()} | (changes or {})
    return [list(row), list(row.values())]


def first_row(trades=None, credit=CREDIT, pools=POOLS, models=MODELS):
    return BOOK_RISK(trades or table(), credit, pools, models)[1]


@pytest.mark.parametrize(
    "trades",
    [
        table(),
        table({"Product": " tranche", "Pool": "MAIN ", "Notional": "1,000,000", "Maturity": "5Y"}),
        table({"Attach (%)": 3, "Detach (%)": 20, "Coupon (bp)": 100}, "Attach Detach Coupon"),
        table({"Attach": "3%", "Coupon": "1%", "K": "-", "Issuer": ""}),
        table({"Counterparty": "Long Bank", "Trade date": 45000, "Sector": "Autos", "Ccy": "EUR"}),
        [["My book"], [], *table()],
    ],
)
def test_other_spellings_give_one_price(trades):
    assert first_row(trades)[:2] == ["A", PV]


@pytest.mark.parametrize(
    ("trades", "cause"),
    [
        (table({"Copula": "gumbel"}), "would be ignored"),
        (table({"From": "2026-03-20"}), "would be ignored"),
        (table({"We": "Protection Seller"}), "would be ignored"),
        (table({"Upfront": 0.1}), '"Upfront", which would be ignored'),
        (table({"Issuing bank": "Firm 1"}), "would be ignored"),
        (table({"Settings": "index_bp=50"}), "would be ignored"),
        (table({"Notional (mm)": 1}, "Notional"), "give whole amounts"),
        (table(without="Coupon"), "no column Coupon"),
        ([*table({"Ccy": "EUR"}), table({"Ccy": "USD"})[1]], "several currencies"),
        ([*table(), *table()[1:] * 5000], "limit of 5,000"),
    ],
)
def test_a_column_that_is_not_understood_is_refused(trades, cause):
    with pytest.raises(InputError, match=cause):
        first_row(trades)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"Product": "Swaption"}, "give one of Tranche"),
        ({"Product": "Index"}, "(Attach) is filled, but the Product is Index"),
        ({"Pool": "Other"}, "no Pool in pools"),
        ({"Model": "Other"}, "no Model in models"),
        ({"Coupon": 0.05}, "type 500"),
        ({"Attach": 3}, "3% or 0.03"),
        ({"Attach": 0.5}, "below detach"),
        ({"Notional": "#N/A"}, "trades row 2, column 6 (Notional) shows the error #N/A"),
        ({"Maturity": None}, "(Maturity) is blank"),
        ({"Options": "copula=gumbel"}, '(Options) has the key "copula"'),
        ({"Options": "previous_index_bp=50"}, "no index_bp or index_price for today"),
        ({"Options": "valuation_date=2025-02-10"}, "the book's own options"),
        ({"Product": "Basket", "Attach": None, "Detach": None, "K": 1}, "takes BASKET"),
    ],
)
def test_a_bad_trade_has_its_reason_and_the_rest_are_priced(changes, cause):
    trades = table(changes)
    trades.append([TRADE.get(heading) for heading in trades[0]])
    _, bad, good, total = BOOK_RISK(trades, CREDIT, POOLS, MODELS)
    assert bad[1:5] == total[1:5] == [FAILED] * 4 and good[1] == PV
    assert cause in bad[5] and cause in total[5]


def test_faults_of_a_pool_or_a_name_stay_with_its_trades():
    assert "no name in credit" in first_row(pools=[*POOLS, ["Main", "Nobody"]])[5]
    assert "again in its pool" in first_row(pools=[*POOLS, POOLS[1]])[5]
    assert first_row(pools=[*POOLS, ["Other", "Nobody"]])[1] == PV
    curves = [["Name", "1Y", "5Y"], *([n, s, s] for n, s in CREDIT[1:]), ["Inverted", 3000, 100]]
    assert first_row(credit=curves)[1] == PV


def test_a_comment_among_the_models_is_passed_over():
    models = [["Desk", *MODELS[0], "Comment"], *(["Flow", *row, "marked"] for row in MODELS[1:])]
    assert first_row(models=models)[1] == PV
    with pytest.raises(InputError, match='"Copula", which would be ignored'):
        first_row(models=[["Copula", *MODELS[0]], *(["student", *row] for row in MODELS[1:])])


@pytest.mark.parametrize(
    ("kind", "headings", "rows", "cause"),
    [
        ("GAUSS", ["Rho"], [[0.3], [0.5]], "2 rows of one number"),
        ("GAUSS", ["Correlation", "Detachment"], [[0.3, 0.03], [0.4, 0.2]], "by position"),
        ("NOTE", ["Loading"], [[0.5], [0.6]], "give one row"),
        ("NOTE", ["Alpha", "Loading"], [[0.2, 0.5]], "by position"),
    ],
)
def test_a_model_given_twice_or_in_another_order_is_refused(kind, headings, rows, cause):
    models = [["Model", "Type", *headings], *(["Skew", kind, *row] for row in rows)]
    note = table({"Product": "Note", "K": 1}, "Attach Detach")
    assert cause in first_row(note if kind == "NOTE" else None, models=models)[5]


def test_single_names_need_no_pools_or_models():
    trades = table({"Product": "CDS", "Pool": "Firm 2", "Coupon": 0}, "Attach Detach Model")
    assert first_row(trades, pools=None, models=None)[1] > 0


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["Scenario", "Spread factor", "Sector"], ["S", 2, "Autos"]], "would be ignored"),
        ([["Scenario", "Spread factor", "Spread shift 5Y"], ["S", 1, 20]], "would be ignored"),
        ([["Scenario", "Name", "Defaulted"], ["S", "Nobody", True]], "no name in credit"),
        ([["Scenario", "Spread shift"], ["S", "10%"]], "or a Spread factor"),
        ([["Scenario", "Spread factor"], ["S", 150]], "150% or 1.5"),
        ([["Scenario", "Name"], ["S", "Firm 1"]], "moves nothing"),
        ([["Scenario", "Spread factor"], ["S", "+10%"]], "give 1.1"),
        ([["Scenario", "Rate shift"], ["S", 1]], "1% or 0.01"),
        ([["Scenario", "Rate shift (%)"], ["S", 0.01]], "could be 0.01% or 1%"),
        ([["Scenario", "Name", "Correlation shift"], ["S", "Firm 1", 0.1]], "beside a Name"),
        ([["Scenario", "Pool", "Rate shift"], *[["S", "Main", 0.01]] * 2], "one row only"),
    ],
)
def test_a_scenario_that_is_not_understood_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        BOOK_SCENARIOS(table(), CREDIT, POOLS, MODELS, rows)


def test_a_last_row_whose_label_reads_like_a_footnote_is_kept():
    trades = [*table(), [str(cell) for cell in table({"Trade": "Note: Acme"})[1]]]
    assert BOOK_RISK(trades, CREDIT, POOLS, MODELS)[2][:2] == ["Note: Acme", PV]


def test_a_last_scenario_with_no_move_is_kept():
    rows = [["Scenario", "Spread factor"], ["Wider", 2], ["Base", None]]
    assert BOOK_SCENARIOS(table(), CREDIT, POOLS, MODELS, rows)[2] == ["Base", 0]


def test_one_rate_serves_both_days_and_dates_must_be_in_order():
    markets = table(), POOLS, CREDIT, CREDIT, MODELS, MODELS, None
    assert BOOK_EXPLAIN(*markets, 0.03)[1][1] == BOOK_EXPLAIN(*markets, None, 0.03)[1][1] == 0
    for options in ("", "valuation_date=2025-02-09"):
        with pytest.raises(InputError, match="previous_date is 2025-02-10"):
            BOOK_EXPLAIN(*markets, None, None, f"previous_date=2025-02-10; {options}")


def test_a_fault_in_the_earlier_index_quote_names_it():
    trades = table({"Options": "index_maturity=3,5; index_bp=90,110; previous_index_bp=100"})
    note = BOOK_EXPLAIN(trades, POOLS, CREDIT, CREDIT, MODELS, MODELS)[1][-1]
    assert "2 values and option previous_index_bp has 1" in note


def test_a_cell_refuses_more_work_than_excel_waits_for():
    trades = [table()[0], *(table({"Maturity": 1 + i / 100})[1] for i in range(400))]
    scenarios = [["Scenario", "Spread shift"], *([f"S{i}", i] for i in range(500))]
    error, _ = call_udf("udfs", "BOOK_SCENARIOS", [trades, CREDIT, POOLS, MODELS, scenarios])
    assert "400 rows" in error and "xl-pricer book" in error


def test_frames_serve_for_every_table():
    import pandas as pd

    tables = table(), CREDIT, POOLS, MODELS, [["Scenario", "Spread shift"], ["Up", 10]]
    frames = [pd.DataFrame(rows[1:], columns=rows[0]) for rows in tables]
    assert BOOK_SCENARIOS(*frames, options={"spread_type": "par"}) == BOOK_SCENARIOS(*tables)
