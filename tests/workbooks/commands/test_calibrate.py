import json
import math
import re

import numpy as np
import pytest

import udfs
from tests.reference import SAMPLES, sample_quotes
from tests.tranches.calibration.screens import real_screen
from tests.udfs.reading.typed import typed
from udfs.calibration import FIT_OPTIONS
from udfs.reading.option_table import OPTIONS
from workbooks import cli
from workbooks.commands import skew_plot

MESSOW = SAMPLES / "itraxx_messow.csv"
CRISIS = sample_quotes("itraxx_messow", "2008")


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        assert cli.main(["calibrate", *map(str, arguments)]) == status
        return capsys.readouterr()

    return run


def write(path, rows):
    path.write_text("\n".join(",".join("" if c is None else str(c) for c in row) for row in rows))
    return path


@pytest.fixture
def crisis(tmp_path):
    """The 2008 quotes with neither Date nor Index."""
    return write(tmp_path / "crisis.csv", [row[1:5] for row in CRISIS])


def test_json_holds_parameters_that_give_its_model_values(run, crisis):
    result = json.loads(run(crisis, "--index", 123, "--rate", "1.75%", "--json").out)
    assert list(result["params"]) == ["alpha", "beta", "gamma", "theta1", "theta2"]
    assert result["objective"] <= 0.0003
    assert result["settings"] == {"maturity": 5, "recovery": 0.4, "rate": 0.0175, "index": 123}
    assert [quote["market"] for quote in result["quotes"]] == [r[3] or r[4] for r in CRISIS[1:]]
    params = list(result["params"].values())
    spread = udfs.RFL3_SPREAD(0.03, 0.06, 123, params, 5, 0.4, 0.0175)
    assert result["quotes"][1]["model"] == pytest.approx(spread, rel=1e-9)
    assert result["objective"] == pytest.approx(sum(q["error"] ** 2 for q in result["quotes"]))


def test_the_flags_are_the_arguments_of_the_worksheet_function(run, crisis):
    flags = "--model RFL2 --index 123 --maturity 7y --recovery 35% --rate 0.02 --json"
    options = "--valuation-date 16-Sep-08 --stressed-recovery 0.1 --start 1,0.5,-1.7 --stability 1"
    result = json.loads(run(crisis, *flags.split(), *options.split()).out)
    text = "valuation_date=2008-09-16; stressed_recovery=0.1; start=1,0.5,-1.7; stability=1"
    assert [list(result["params"].values())] == udfs.RFL2_CALIBRATE(
        CRISIS, None, "7Y", 0.35, 0.02, text
    )


def test_a_credit_file_is_a_finite_pool_scaled_to_the_index(run, crisis, tmp_path):
    pool = [["Name", "Spread"], *([f"N{i}", 80 + 10 * i] for i in range(10))]
    path = write(tmp_path / "pool.csv", pool)
    result = json.loads(run(crisis, "--model=rfl2", "--credit", path, "--index=123", "--json").out)
    params = list(result["params"].values())
    spread = udfs.RFL2_SPREAD(0.06, 0.09, pool, params, None, None, None, "index_bp=123")
    assert result["quotes"][2]["model"] == pytest.approx(spread, rel=1e-6)


def test_each_date_reports_every_day_with_a_progress_bar(run):
    out, err = run(MESSOW, "--rate", 0.0175, "--each-date")
    assert "2/2" in err
    assert out.isascii()
    calm, stressed = out.split("RFL3 on 2008-09-16")
    assert "recovery 40%; rate 1.75%" in calm
    assert "7.2331%  7.2331%" in calm
    assert "not determined" in next(line for line in calm.splitlines() if "alpha" in line)
    # The probability below -1.6914.
    assert "4.538%" in stressed
    assert "Warning" in stressed and "Warning" not in calm
    days = json.loads(run(MESSOW, "--rate", 0.0175, "--each-date", "--json").out)
    assert [day["date"] for day in days] == ["2007-06-20", "2008-09-16"]
    assert days[0]["objective"] < 1e-12


def test_our_workbook_gives_the_fit_of_its_quotes_and_says_what_it_left(run, workbook):
    flags = "--model=rfl2", "--index=58"
    fits = [run(each, *flags, "--json").out for each in (workbook, SAMPLES / "itraxx_2025.csv")]
    ours, samples = (json.loads(fit)["objective"] for fit in fits)
    assert ours == pytest.approx(samples, rel=1e-6)
    out = run(workbook, *flags).out
    assert "rate 0%" in out and "Only the quote table was read" in out


def test_columns_that_are_not_used_are_listed(run, tmp_path):
    path = write(tmp_path / "q.csv", [[*row, 0.3 if i else "Rate"] for i, row in enumerate(CRISIS)])
    assert 'Columns not used: "Rate"' in run(path, "--model=rfl2").out


def test_a_screen_a_composite_and_a_curve_are_read_and_reported(run, tmp_path):
    screen = "Date,Tenor,Bid,Ask,0-3 upfront,3-7; 2025-02-10,5Y,54,56,30.1,231"
    names = "Ticker,Tier,Spread5y,Rating; A,SNRFOR,0.4%,A; A,SUBLT2,1%,A; B,SNRFOR,0.9%,B"
    tables = {"screen": screen, "names": names, "curve": "Tenor,DF; 1Y,0.97; 5Y,0.85"}
    screen, names, curve = (write(tmp_path / f"{n}.csv", typed(t)) for n, t in tables.items())
    flags = [screen, "--model=rfl2", "--credit", names, "--rate", curve]
    assert "no running coupon" in run(*flags, status=2).err
    assert "SNRFOR" in run(*flags, "--running-bp=100", status=2).err
    flags += ["--running-bp=100", "--tier=SNRFOR"]
    out = " ".join(run(*flags).out.split())
    assert '"0-3 upfront" as 0-3% upfront (%, first 0.301)' in out
    assert '"Spread5y" as spread 5Y (%, first 40 bp) Columns not used: "Rating"' in out
    assert '"DF" as discount factor' in out and "2 names in names.csv" in out
    quotes = typed("Tranche,Upfront,Spread,Index; 0-3%,0.301,100,55; 3-7%,,231,55")
    zeros = [[1, -math.log(0.97)], [5, -math.log(0.85) / 5]]
    result = json.loads(run(*flags, "--json").out)
    params = list(result["params"].values())
    rows = udfs.TRANCHE_FIT("RFL2", quotes, params, typed("5Y; 40; 90"), 5, 0.4, zeros)
    assert [q["model"] for q in result["quotes"]] == pytest.approx([r[4] for r in rows[1:]])


def test_a_question_about_a_table_names_the_flag_that_answers_it(run, tmp_path):
    quotes = write(tmp_path / "quotes.csv", typed("Tranche,Upfront,Index; 0-3%,0.3,55"))
    names = write(tmp_path / "names.csv", typed("Name,Tier,5Y; A,SNRFOR,40; A,SUBLT2,90"))
    assert "--running-bp 500" in run(quotes, status=2).err
    assert "--tier SNRFOR" in run(quotes, "--running-bp=100", "--credit", names, status=2).err


@pytest.mark.parametrize(
    ("flags", "sentence"),
    [
        ("--index-price=107", "--index-price is set without --index-coupon: add --index-coupon BP"),
        ("--index=123 --index-coupon=5", "--index-coupon is 5, but coupons are in basis points"),
        ("--index=123 --stability=1", "--stability would be ignored, since there is no --start"),
        ("--index=123 --start=1,1,1,0,-1", "xl-pricer: --start "),
        ("--index=123 --model=implied --shape=any", "--shape would be ignored, since IMPLIED has"),
    ],
)
def test_an_error_names_an_option_by_its_flag(run, crisis, flags, sentence):
    assert sentence in run(crisis, *flags.split(), status=2).err


def test_every_option_of_a_fit_has_a_flag_with_its_own_help(run):
    shown = "".join(run("--help").out.split())
    for key in {*FIT_OPTIONS} - {"index_bp"}:
        line = f"--{key.replace('_', '-')} {OPTIONS[key].takes} {OPTIONS[key].description}"
        assert "".join(line.split()) in shown


def test_the_plot_has_three_skews_a_day_and_replaces_nothing(run, tmp_path, monkeypatch):
    figures, save = [], skew_plot.png_bytes
    monkeypatch.setattr(skew_plot, "png_bytes", lambda f: figures.append(f) or save(f))
    picture = tmp_path / "skew.png"
    picture.write_text("mine")
    arguments = MESSOW, "--rate", 0.0175, "--each-date", "--plot", picture
    assert "--force" in run(*arguments, status=2).err
    assert picture.read_text() == "mine"
    run(*arguments, "--force")
    assert picture.read_bytes().startswith(b"\x89PNG")
    calm, stressed = (
        {line.get_label(): list(line.get_ydata()) for line in axes.lines}
        for axes in figures[0].axes[::2]
    )
    assert list(calm) == list(stressed) == ["Market", "RFL2", "RFL3"]
    market = [row[1] for row in udfs.BASE_CORR(CRISIS, None, 5, 0.4, 0.0175)]
    assert stressed["Market"] == pytest.approx(market)
    # Three regimes reprice 2007, so they have its skew; two cannot.
    assert calm["RFL3"] == pytest.approx(calm["Market"], abs=1e-5)
    assert calm["Market"][-1] - calm["RFL2"][-1] > 0.1


def test_a_skew_that_breaks_off_says_where():
    skews, spreads = {"Market": ((0.03, 0.06), (0.2, math.nan))}, {"RFL3": np.array([np.nan])}
    panel = skew_plot.Panel(np.array([0, 0.01]), skews, spreads, None, "No band")
    left, right = skew_plot.fit_figure({"day": panel}, "Skew").axes
    assert left.lines[0].get_label() == "Market (no base correlation from 6%)"
    labels = [line.get_label() for line in right.lines]
    assert labels == ["No band", "RFL3 (gaps are negative losses)"]


def test_the_plot_has_each_models_slices_in_the_band_of_the_bounds(run, crisis, monkeypatch):
    drawn, draw = [], skew_plot.fit_figure
    monkeypatch.setattr(
        skew_plot, "fit_figure", lambda p, t: drawn.extend(p.values()) or draw(p, t)
    )
    flags = "--index 123 --rate 1.75% --model implied --index-basis 0 --stressed-recovery 0.3"
    run(crisis, *flags.split(), "--plot", crisis.with_suffix(".png"))
    [panel], terms = drawn, (123, 5, 0.4, 0.0175, "stressed_recovery=0.3")
    assert list(panel.skews) == ["Market", "RFL2", "RFL3", "IMPLIED"]
    assert panel.skews["IMPLIED"][1] == pytest.approx(panel.skews["Market"][1], abs=1e-3)
    assert list(panel.spreads) == ["RFL2", "RFL3", "IMPLIED", skew_plot.LINEAR, skew_plot.LOSS]
    assert panel.edges.tolist() == [k / 100 for k in range(23)]
    low, high = panel.band.T
    for name in ("IMPLIED", skew_plot.LOSS):
        assert (0.999 * low < panel.spreads[name]).all() and (panel.spreads[name] < high).all()
    for k in (1, 4, 15):
        for side, spread in enumerate(panel.band[k].tolist()):
            quotes = [row[1:5] for row in CRISIS]
            [bounds] = udfs.TRANCHE_BOUNDS(k / 100, (k + 1) / 100, quotes, 1e4 * spread, *terms)
            assert bounds[side] == pytest.approx(0, abs=0.05 * spread)


def test_the_implied_model_is_the_worksheet_functions(run, tmp_path):
    screen = write(tmp_path / "screen.csv", real_screen())
    flags = screen, "--model", "implied", "--rate", "3%"
    result = json.loads(run(*flags, "--json").out)
    assert result["model"] == "IMPLIED"
    assert result["params"] == udfs.IMPLIED_CALIBRATE(real_screen(), rate=0.03)
    spread = udfs.IMPLIED_SPREAD(0.03, 0.07, 43.53, result["params"], 7, 0.4, 0.03)
    assert result["quotes"][6]["model"] == pytest.approx(spread, rel=1e-9)
    text = run(*flags).out
    assert re.search(r"Maturity +5Y +7Y +10Y\n", text) and text.count("2007-01-31  ") == 15


def test_the_implied_model_takes_days_one_by_one(run):
    assert "--each-date" in run(MESSOW, "--model", "implied", status=2).err
    assert "All days\n" in run(MESSOW, "--model", "implied", "--each-date").out
    days = json.loads(run(MESSOW, "--model", "implied", "--each-date", "--json").out)
    assert [day["date"] for day in days] == ["2007-06-20", "2008-09-16"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "--index"),
        ("--index 0.0123", "--index is 0.0123"),
        ("--index 123 --recovery 40", "--recovery is 40"),
        ("--index 123 --rate nan", "--rate is"),
        ("--index 123 --maturity 51", "--maturity is"),
        ("--index 123 --valuation-date 03/04/2008", "day first"),
        ("--index 123 --names 1001", "1,000"),
        ("--index 123 --start 1,2", "start has 2 values"),
        ("--index 123 --each-date", "Date column"),
        ("--index 123 --model gauss", "--model"),
        ("--index 123 --model implied --shape falling", "--shape would be ignored"),
        ("--index 123 --plot skew.pdf", "PNG"),
        ("--index 123 --sheet Quotes", "text file"),
        ("--index 123 --rate missing.csv", "missing.csv cannot be read"),
        ("--index 123 --tier SNRFOR", "--tier would be ignored"),
        ("--index 123 --running-bp 100", "--running-bp would be ignored"),
        ("--credit missing.csv", "missing.csv cannot be read"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(run, crisis, flags, cause):
    out, err = run(crisis, *flags.split(), status=2)
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err
