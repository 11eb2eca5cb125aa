"""The calibration functions, on real quotes and as a sheet calls them."""

import csv
import datetime
import math
from pathlib import Path

import numpy as np
import pytest

import udfs
import workbooks
from udfs.calibration import FIT_OPTIONS, fit_cells
from udfs.models import MODELS
from udfs.models.terms import read_terms
from udfs.reading import Options, read_quote_set
from workbooks.commands.fit_picture import skews
from xl_pricer import InputError
from xl_pricer.time_limit import EXCEL_SECONDS, time_limit

HEADER = ["Attach", "Detach", "Upfront", "Spread"]
TERMS = (None, 5, 0.4, 0.0175)
MODEL = [1.2, 0.6, 0.4, -1.9, -0.9]


def sample(name, day=None):
    with (Path(workbooks.__file__).parent / "samples" / name).open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return [header, *(row for row in rows if day in (None, row[0]))]


BOTH = sample("itraxx_messow.csv")
CALM, CRISIS = (sample("itraxx_messow.csv", day) for day in ("2007-06-20", "2008-09-16"))
RECENT = sample("itraxx_2025.csv")


def quoted(params, index, maturity=5, options=None, strikes=(0, 0.03, 0.06, 0.09, 0.12, 0.22, 1)):
    """Rows that RFL3 prices at a rate of 2%: an equity upfront, then spreads."""
    terms = (maturity, 0.4, 0.02, options)
    upfront = udfs.RFL3_UPFRONT(0, strikes[1], index, params, 500, *terms)
    spreads = udfs.RFL3_SPREAD(list(strikes[1:-1]), list(strikes[2:]), index, params, *terms)[0]
    rest = zip(strikes[1:-1], strikes[2:], spreads, strict=True)
    return [[0, strikes[1], upfront, 500], *([a, d, None, s] for a, d, s in rest)]


def fit_report(model, quotes, credit=None, maturity=None, recovery=None, rate=None, options=None):
    return fit_cells(model, quotes, credit, maturity, recovery, rate, options).report


def daily_reports(model, quotes, options=None):
    chosen = Options(options, FIT_OPTIONS)
    fits = MODELS[model].fit_each_day(read_quote_set(quotes, *TERMS, chosen), chosen)
    return [fit.report for _, fit in fits]


def rfl3_skews(quotes, params, options=None):
    """With no `params`, the market's."""
    chosen = Options(options, FIT_OPTIONS)
    fitted = params and MODELS["RFL3"].read(params, chosen)
    return skews(read_quote_set(quotes, *TERMS, chosen), read_terms(chosen), fitted)


def worst(report):
    return max(abs(quote.error) for quote in report.quotes)


@pytest.mark.parametrize(
    ("model", "quotes", "objective", "at"),
    [
        ("RFL3", CALM, 1e-20, [1.2195, 0.4603, 0.4015, -3.0698, -2.4924]),
        ("RFL3", CRISIS, 0.000286, [1.1463, 0.5095, 0.4132, -1.6914, -0.7000]),
        ("RFL2", CALM, 0.0658, [0.0071, 1.7090, -0.0221]),
        ("RFL2", CRISIS, 0.0109, [1.1204, 0.4962, -1.6802]),
    ],
)
def test_the_best_known_fits_are_reached(model, quotes, objective, at):
    [params] = getattr(udfs, f"{model}_CALIBRATE")(quotes, *TERMS)
    assert params == pytest.approx(at, abs=1e-4)
    header, *rows = udfs.TRANCHE_FIT(model, quotes, params, *TERMS)
    assert header == ["Attach", "Detach", "Quoted", "Market", "Model", "Error", "Note"]
    assert sum((row[4] / row[3] - 1) ** 2 for row in rows) <= objective
    assert all(("Warning" in row[6]) == (abs(row[5]) > 0.01) for row in rows)


def test_a_present_day_strip_fits():
    assert worst(fit_report("RFL3", RECENT, None, 5, 0.4, 0.02417)) < 0.005


def test_the_report_says_that_2007_leaves_alpha_open():
    report = fit_report("RFL3", CALM, *TERMS)
    assert (report.undetermined, report.warnings) == (("alpha",), ())
    assert report.regime_probabilities[0] == pytest.approx(0.00107, abs=1e-5)
    table = udfs.TRANCHE_FIT("RFL3", CALM, list(report.parameters.values()), *TERMS)
    assert "do not determine alpha" in table[1][-1]


def test_row_order_moves_neither_the_fit_nor_the_reports_rows():
    turned = [CRISIS[0], *CRISIS[:0:-1]]
    report = fit_report("RFL2", turned, *TERMS)
    assert report.parameters == fit_report("RFL2", CRISIS, *TERMS).parameters
    assert [fit.quote.detach for fit in report.quotes] == [0.22, 0.12, 0.09, 0.06, 0.03]


def test_errors_of_upfronts():
    rows = [[0, 0.03, 0.004, 1500], [0.03, 0.06, -0.05, 500]]
    _, equity, mezzanine = udfs.TRANCHE_FIT("GAUSS", [HEADER, *rows], 0.3, 60)
    assert equity[5] == pytest.approx((udfs.GAUSS_UPFRONT(0, 0.03, 60, 0.3, 1500) - 0.004) / 0.01)
    free, paying = (udfs.GAUSS_UPFRONT(0.03, 0.06, 60, 0.3, coupon) for coupon in (0, 500))
    market = 500 - 0.05 * 500 / (free - paying)
    assert mezzanine[5] == pytest.approx(udfs.GAUSS_SPREAD(0.03, 0.06, 60, 0.3) / market - 1)


def test_a_joint_fit_over_days_and_maturities_obeys_the_weights():
    rows = [
        [*row, f"2024-01-{day:02}", maturity, 50 + 5 * day, 1 + day]
        for day in range(1, 7)
        for maturity in (3, 7)
        for row in quoted(MODEL, 50 + 5 * day, maturity)
    ]
    rows[2][3], rows[2][7] = 2 * rows[2][3], 0
    table = [[*HEADER, "Date", "Maturity", "Index", "Weight"], *rows]
    report = fit_report("RFL3", table, rate=0.02)
    assert list(report.parameters.values()) == pytest.approx(MODEL, abs=1e-6)
    assert report.quotes[2].error == pytest.approx(-0.5)
    assert report.warnings == ()


@pytest.mark.parametrize("options", ["names=40", "valuation_date=2025-03-28", "index_bp=70"])
def test_fits_are_exact_on_the_pricer_that_the_options_choose(options):
    table = [HEADER, *quoted(MODEL, 90, options=options)]
    assert worst(fit_report("RFL3", table, 90, 5, 0.4, 0.02, options)) < 1e-7


def test_a_dated_maturity_makes_the_rows_date_its_valuation_date():
    end = datetime.date(2030, 6, 20)
    rows = quoted(MODEL, 90, end, "valuation_date=2025-03-28")
    table = [[*HEADER, "Date", "Maturity"], *([*row, "2025-03-28", end] for row in rows)]
    fitted = udfs.TRANCHE_FIT("RFL3", table, MODEL, 90, None, 0.4, 0.02)
    assert [row[5] for row in fitted[1:]] == pytest.approx([0] * 6, abs=1e-12)


def test_a_fitted_recovery_follows_the_parameters():
    strikes = (0, 0.03, 0.06, 0.09, 0.12, 0.22, 0.6, 1)
    table = [HEADER, *quoted(MODEL, 140, options="stressed_recovery=0.15", strikes=strikes)]
    terms = (140, 5, 0.4, 0.02, "stressed_recovery=fit")
    params = udfs.RFL3_CALIBRATE(table, *terms)
    assert params[0] == pytest.approx([*MODEL, 0.15], abs=1e-5)
    assert max(abs(row[5]) for row in udfs.TRANCHE_FIT("RFL3", table, params, *terms)[1:]) < 1e-8


def test_start_chooses_among_equally_good_fits_and_stability_holds_to_it():
    strikes, start = (0, 0.03, 0.06, 0.12), "start=1.2,0.6,0.4,-1.9,-0.9"
    table = [HEADER, *quoted(MODEL, 80, strikes=strikes)]
    assert udfs.RFL3_CALIBRATE(table, 80, 5, 0.4, 0.02, start)[0] == pytest.approx(MODEL)
    assert fit_report("RFL3", CRISIS, *TERMS, "start=0.1,0.1,0.9,1,2").objective < 0.000286
    fits = [fit_report("RFL3", CRISIS, *TERMS, f"{start}; stability={s}") for s in (0.01, 1, 1e6)]
    distances = [math.dist(fit.parameters.values(), MODEL) for fit in fits]
    assert distances[0] > distances[1] > 1e-4 > distances[2]


def test_each_date_fits_alone_unless_stability_chains_the_days():
    assert daily_reports("RFL2", BOTH) == [
        fit_report("RFL2", day, *TERMS) for day in (CALM, CRISIS)
    ]
    first, second = daily_reports("RFL2", BOTH, "stability=1e9")
    assert second.parameters == pytest.approx(first.parameters, abs=1e-4)


def test_losses_that_do_not_add_up_are_named():
    report = fit_report("RFL3", [HEADER, *quoted(MODEL, 90)], 70, 5, 0.4, 0.02)
    assert "do not add up to the index" in report.warnings[0]


def test_a_senior_quote_out_of_reach_is_reported_with_its_cap():
    table, terms = [HEADER, [0.3, 1, None, 120]], (148, 5, 0.4, 0.0175)
    cap = f"{udfs.GAUSS_SPREAD(0.3, 1, 148, 1, *terms[1:]):.5g} bp"
    assert cap.startswith("10")
    _, row = udfs.COMPOUND_CORR(table, *terms)
    assert row[2:4] == ["", ""]
    with pytest.raises(InputError) as refusal:
        udfs.BASE_CORR(table, *terms)
    for text in (row[4], str(refusal.value), fit_report("RFL3", table, *terms).warnings[0]):
        assert "out of reach" in text
        assert cap in text
    assert worst(fit_report("RFL3", table, *terms, "stressed_recovery=0")) < 1e-8
    rho = udfs.COMPOUND_CORR(table, *terms, "stressed_recovery=0")[1][2]
    spread = udfs.GAUSS_SPREAD(0.3, 1, 148, rho, *terms[1:], "stressed_recovery=0")
    assert spread == pytest.approx(120)


@pytest.mark.parametrize(
    "options", [None, "names=50", "valuation_date=2008-09-16", "stressed_recovery=0.1"]
)
@pytest.mark.parametrize("quotes", [CALM, CRISIS, RECENT[:-1]])
def test_base_correlations_reprice_their_quotes(quotes, options):
    curve = udfs.BASE_CORR(quotes, *TERMS, options)
    for row in udfs.TRANCHE_FIT("GAUSS", quotes, curve, *TERMS, options)[1:]:
        assert row[4] == pytest.approx(row[3], rel=1e-7)


def test_one_correlation_gives_a_flat_curve_with_no_point_at_the_top():
    rows = quoted([0.5, 0.5, 0.5, -2, -1], 80)
    curve = udfs.BASE_CORR([HEADER, *rows], 80, 5, 0.4, 0.02)
    expected = [[detach, 0.25] for detach in (0.03, 0.06, 0.09, 0.12, 0.22)]
    assert np.array(curve) == pytest.approx(np.array(expected), abs=1e-9)


def test_a_mezzanine_tranche_has_two_compound_correlations_or_none():
    grid = np.linspace(0, 1, 201)
    peak = max(udfs.GAUSS_SPREAD(0.06, 0.09, 123, rho) for rho in grid)
    for spread in (400, peak - 1e-6):
        _, row = udfs.COMPOUND_CORR([HEADER, [0.06, 0.09, None, spread]], 123)
        assert row[2] < row[3]
        for rho in row[2:4]:
            assert udfs.GAUSS_SPREAD(0.06, 0.09, 123, rho) == pytest.approx(spread, rel=1e-9)
    _, row = udfs.COMPOUND_CORR([HEADER, [0.06, 0.09, None, peak + 1]], 123)
    assert row[2:4] == ["", ""]
    assert f"{peak:.5g} bp" in row[4]


def test_an_exact_fit_has_the_markets_skew():
    params = udfs.RFL3_CALIBRATE(CALM, *TERMS)
    [market], [model] = (rfl3_skews(CALM, cells) for cells in (None, params))
    assert model.correlations == pytest.approx(market.correlations, abs=1e-8)
    [broken] = rfl3_skews([*CALM[:2], *CALM[3:]], None)
    assert math.isnan(broken.correlations[-1])


@pytest.mark.parametrize(
    ("function", "quotes", "options", "words"),
    [
        (udfs.BASE_CORR, BOTH, None, "belongs to one"),
        (udfs.BASE_CORR, [CALM[0], *CALM[2:]], None, "missing the strikes from 0 to 3%"),
        (udfs.BASE_CORR, [*CALM[:2], *CALM[3:]], None, "between 0-3% and 6-9%"),
        (udfs.BASE_CORR, [*CALM, ["2007-06-20", 0.03, 0.07, "", 30, 20.5]], None, "overlap"),
        (udfs.BASE_CORR, [*CALM[:2], ["2007-06-20", 0.03, 0.06, "", 900, 20.5]], None, "reach"),
        (udfs.BASE_CORR, CALM, "stressed_recovery=fit", "needs it given"),
        (udfs.RFL3_CALIBRATE, CALM, "stability=1", "no option start"),
        (udfs.RFL3_CALIBRATE, CALM, "start=1,1,1,0,-1", "option start has theta1"),
        (udfs.RFL2_CALIBRATE, CALM, "index_bp=20", "its own Index"),
        (udfs.RFL2_CALIBRATE, CALM, "stressed_recovery=0.5", "up to the recovery"),
    ],
)
def test_bad_input_is_explained(function, quotes, options, words):
    with pytest.raises(InputError, match=words):
        function(quotes, *TERMS, options)


def test_an_upfront_below_all_its_coupons_is_flagged_and_spoils_no_other_quote():
    report = fit_report("RFL3", [*CALM, ["2007-06-20", 0.6, 1, -0.2, 100, 20.5]], *TERMS)
    assert "out of reach" in report.quotes[-1].note
    assert max(abs(quote.error) for quote in report.quotes[:-1]) < 1e-6


def test_too_much_work_is_refused_at_once():
    first = datetime.date(2020, 1, 1)
    rows = [[0.03, 0.06, None, 300, first + datetime.timedelta(day)] for day in range(900)]
    with time_limit(EXCEL_SECONDS), pytest.raises(InputError, match="rows at a time"):
        udfs.RFL3_CALIBRATE([[*HEADER, "Date"], *rows], 100, 5, 0.4, 0, "names=1000")
