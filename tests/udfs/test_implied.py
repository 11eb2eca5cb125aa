"""Prices and risk under the implied model, for tables that were fitted and for random ones."""

import copy
import functools

import numpy as np
import pytest

import udfs
from tests.reference import table
from tests.tranches.calibration.screens import real_screen
from tests.tranches.plain_implied import PlainImplied
from xl_pricer import InputError
from xl_pricer.tranches.models.implied import model

DATED = "valuation_date=2025-02-10"
TENORS = ("5Y", "7Y", "10Y")
INDEX = [["Name", *TENORS], ["Index", 31.37, 43.53, 55.81]]
EDGES = [0, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.22, 0.3, 0.45, 0.6, 1]


@functools.cache
def fitted(options="names=125"):
    return udfs.IMPLIED_CALIBRATE(real_screen(), None, None, 0.4, 0.03, options)


def changed(rows, label, values):
    return [[label, *values] if row[0] == label else list(row) for row in rows]


def random_table(rng):
    """Rough curves that no fit would give, with some flat stretches and some cliffs."""
    rows = changed(fitted(), "Index basis", rng.uniform(-0.2, 0.2, 3).tolist())
    rows = changed(rows, "Stressed recovery", [float(rng.choice([0, 0.2, 0.5])), "", ""])
    for label in (row[0] for row in fitted() if row[0].startswith("Slope")):
        slopes = rng.choice([0, 0.5, 2, 12], 3, p=[0.2, 0.4, 0.35, 0.05]) * rng.uniform(0.5, 1.5, 3)
        rows = changed(rows, label, slopes.tolist())
    return rows


def random_names(rng, count=20):
    """Each name's recovery, weight and spreads; the first is distressed, and inverted."""
    spreads = np.exp(rng.normal(4.3, 0.8, (count, 1))) * [1, 1.15, 1.25]
    spreads[0] = 1500, 1300, 1150
    recoveries, weights = rng.choice([0.15, 0.25, 0.4, 0.5], count), rng.integers(1, 4, count)
    return list(zip(recoveries.tolist(), weights.tolist(), spreads.tolist(), strict=True))


def credit_of(names):
    rows = ([f"N{i}", r, w, *spreads] for i, (r, w, spreads) in enumerate(names))
    return [["Name", "Recovery", "Weight", *TENORS], *rows]


@pytest.mark.parametrize(("seed", "maturity"), [(0, 3), (1, 6), (2, 10), (3, 12), (4, 7)])
def test_prices_agree_with_simulated_default_times(seed, maturity):
    rng, paths = np.random.default_rng(seed), 60_000
    rows, names = random_table(rng) if seed < 4 else fitted(), random_names(rng)
    plain = PlainImplied(rows, maturity, 0.03)
    losses, edges = plain.simulate(names, paths, rng), [0, 0.03, 0.07, 0.12, 0.25, 1]
    terms = edges[:-1], edges[1:], credit_of(names), rows
    [upfronts] = udfs.IMPLIED_UPFRONT(*terms, 100, maturity, None, 0.03)
    [expected] = udfs.TRANCHE_LOSS("IMPLIED", *terms, maturity, None, 0.03)
    for low, high, upfront, loss in zip(*terms[:2], upfronts, expected, strict=True):
        own = (losses.clip(low, high) - low) / (high - low)
        for found, draws in ((upfront, plain.upfronts(own, 100)), (loss, own[:, -1])):
            assert abs(found - draws.mean()) < 4 * draws.std() / paths**0.5


@pytest.mark.parametrize(("count", "nodes"), [(0, 60_000), (125, 3000)])
@pytest.mark.parametrize("seed", [None, 1])
def test_prices_agree_with_plain_quadrature(seed, count, nodes):
    rows = fitted() if seed is None else random_table(np.random.default_rng(seed))
    plain, options = PlainImplied(rows, 6, 0.03, nodes), f"names={count}" if count else None
    for strikes in ((0.02, 0.045), (0.15, 0.3)):
        expected = plain.upfronts(plain.equal_names(0.4, INDEX[1][1:], count, *strikes), 0)
        found = udfs.IMPLIED_UPFRONT(*strikes, INDEX, rows, 0, 6, 0.4, 0.03, options)
        assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_slices_fall_with_seniority_rise_with_time_and_add_up_to_the_pool(seed):
    rng = np.random.default_rng(seed)
    rows, names = random_table(rng), random_names(rng, 12 if seed % 2 else 2)
    credit = credit_of(names if seed % 2 else names[1:])
    options = [["index_basis", 0]] + [["valuation_date", "2025-02-10"]] * (seed % 4 > 1)
    options += [["recovery_model", "krekel"]] * (seed > 5)
    before = 0.0
    for maturity in (0.5, 2, 5, 5.5, 7, 9, 10, 14):
        terms = maturity, None, 0.03, options
        losses = np.ravel(udfs.TRANCHE_LOSS("IMPLIED", EDGES[:-1], EDGES[1:], credit, rows, *terms))
        assert (np.diff(losses) < 1e-9).all() and (losses > before - 1e-9).all()
        assert losses[0] <= 1 + 1e-9
        pool = udfs.TRANCHE_LOSS("GAUSS", 0, 1, credit, 0.3, *terms)
        assert losses @ np.diff(EDGES) == pytest.approx(pool, rel=1e-9)
        before = losses


def test_every_name_keeps_its_default_probability():
    """The loss of a pool is that of the one name that can default, so nothing is left to a mean."""
    rng = np.random.default_rng(0)
    rows = random_table(rng)
    for recovery, _, spreads in random_names(rng, 4):
        credit = credit_of([(recovery, 1, spreads), (0.4, 1, [0, 0, 0])])
        for maturity, spread in zip((5, 7, 10), spreads, strict=True):
            terms = credit, rows, maturity, None, 0, "index_basis=0"
            chance = 1 - np.exp(-spread / 1e4 / (1 - recovery) * maturity)
            expected = chance * (1 - recovery) / (1 - min(recovery, rows[4][1]))
            assert udfs.TRANCHE_LOSS("IMPLIED", 0, 0.1, *terms) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("options", ["", "names=125", f"names=125; {DATED}; index_coupon=100"])
def test_one_spread_and_the_table_reprice_each_quote(options):
    rows = fitted(options)
    for _, term, attach, detach, upfront, spread, index in real_screen()[1::2]:
        terms = term, 0.4, 0.03, options + f"; index_bp={index}" * ("coupon" in options)
        if upfront is None:
            found = udfs.IMPLIED_SPREAD(attach, detach, index, rows, *terms)
        else:
            found = udfs.IMPLIED_UPFRONT(attach, detach, index, rows, spread, *terms)
        assert found == pytest.approx(upfront or spread, rel=1e-3)


def test_dated_tranches_add_up_to_the_names_swaps():
    names = [(0.4, 1, spreads) for *_, spreads in random_names(np.random.default_rng(2), 8)]
    terms = "2033-06-20", 0.4, 0.03
    [upfronts] = udfs.IMPLIED_UPFRONT(
        EDGES[:-1], EDGES[1:], credit_of(names), fitted(), 100, *terms, f"{DATED}; index_basis=0"
    )
    swaps = [udfs.CDS_UPFRONT(credit_of([name]), 100, *terms, DATED) for name in names]
    assert upfronts @ np.diff(EDGES) == pytest.approx(np.mean(swaps), abs=1e-7)


def test_skipping_amortisation_that_cannot_happen_changes_nothing(monkeypatch):
    credit, skipped, bound = table("pool_high_yield"), [], model._out_of_reach
    terms = [0, 0.1, 0.3, 0.6], [0.1, 0.3, 0.6, 0.9], credit, fitted(), 500, 5, None, 0.03, DATED
    monkeypatch.setattr(model, "_out_of_reach", lambda *a: skipped.append(bound(*a)) or bound(*a))
    [quick] = udfs.IMPLIED_UPFRONT(*terms)
    assert skipped[-1].any() and not skipped[-1].all()
    monkeypatch.setattr(model, "_NEVER", np.inf)
    assert quick == pytest.approx(udfs.IMPLIED_UPFRONT(*terms)[0], abs=1e-10)


def test_a_table_prices_names_that_recover_less_than_its_stressed_recovery():
    high, own = (changed(fitted(), "Stressed recovery", [r, "", ""]) for r in (0.35, 0.2))
    found, expected = (udfs.IMPLIED_SPREAD(0.1, 0.2, 300, rows, 5, 0.2) for rows in (high, own))
    assert found == expected


@pytest.mark.parametrize(
    "options",
    ["", f"{DATED}; stressed_recovery=0.1", f"{DATED}; recovery_model=krekel", "index_basis=0.1"],
)
def test_risk_by_name_is_a_full_repricing(options):
    names = random_names(np.random.default_rng(5), 8)

    def value(each):
        terms = credit_of(each), fitted(), 100, 8, None, 0.03, options
        return 1e7 * udfs.IMPLIED_UPFRONT(0.05, 0.5, *terms)

    trade = "IMPLIED", 0.05, 0.5, credit_of(names), fitted(), 100, 1e7, 8, None, 0.03
    header, *rows = udfs.TRANCHE_RISK(*trade, f"{options}; by_name=TRUE")
    for i in (0, 5):
        recovery, weight, spreads = names[i]
        wider = [*names[:i], (recovery, weight, [s + 1 for s in spreads]), *names[i + 1 :]]
        assert rows[i][header.index("CS01")] == pytest.approx(value(wider) - value(names), rel=1e-4)
    totals = dict(udfs.TRANCHE_RISK(*trade, options))
    assert totals["pv"] == pytest.approx(value(names), rel=1e-9)
    assert sum(row[header.index("CS01")] for row in rows[:8]) == pytest.approx(totals["cs01"], 0.02)


@pytest.mark.parametrize(
    "index", ["index_bp=120; index_coupon=100", "index_price=99.2; index_coupon=100"]
)
def test_risk_takes_the_markets_options(index):
    credit, options = credit_of(random_names(np.random.default_rng(6), 8)), f"{DATED}; {index}"
    terms = 0.05, 0.15, credit, fitted(), 100
    risk = functools.partial(udfs.TRANCHE_RISK, "IMPLIED", *terms, 1e7, "7Y", 0.4, 0.03)
    rows = dict(risk(options))
    assert rows["pv"] == pytest.approx(1e7 * udfs.IMPLIED_UPFRONT(*terms, "7Y", 0.4, 0.03, options))
    buckets = [row[1] for row in risk(f"{options}; by_tenor=TRUE")[1:] if row[0] != "Total"]
    assert sum(buckets) == pytest.approx(rows["cs01"], rel=0.01)
    assert 0.3 < dict(risk(f"{options}; bump=relative"))["cs01"] / rows["cs01"] < 1.5


def test_the_parameter_rows_are_a_repricing():
    def value(rows):
        return 1e7 * udfs.IMPLIED_UPFRONT(0.03, 0.07, INDEX, rows, 100, 7)

    rows = fitted("")
    found = dict(udfs.TRANCHE_RISK("IMPLIED", 0.03, 0.07, INDEX, rows, 100, 1e7, 7))
    steeper = [[r[0], *(s + 0.01 for s in r[1:])] if "Slope" in r[0] else r for r in rows]
    moved = {
        "slope_01": steeper,
        "stressed_recovery_01": changed(rows, "Stressed recovery", [rows[4][1] + 0.01, "", ""]),
        "index_basis_01": changed(rows, "Index basis", [1.01 * (1 + b) - 1 for b in rows[3][1:]]),
    }
    for label, other in moved.items():
        assert found[label] == pytest.approx(value(other) - value(rows), rel=1e-6)


def test_a_dated_table_keeps_its_dates():
    rows = fitted(DATED)
    assert rows[1] == ["Maturity", "2029-12-20", "2031-12-20", "2034-12-20"]

    def spread(params, day):
        options = day and f"valuation_date={day}; index_basis=0"
        return udfs.IMPLIED_SPREAD(0.03, 0.07, INDEX, params, "5Y", 0.4, 0.03, options)

    # Once the first two periods are past, only the third column counts.
    third = [[r[0], *[r[3]] * 3] if "Slope" in r[0] else r for r in rows]
    assert spread(rows, "2032-01-05") == pytest.approx(spread(third, "2032-01-05"), rel=1e-6)
    with pytest.raises(InputError, match="up to 2034-12-20.* 2035-01-05"):
        spread(rows, "2035-01-05")
    with pytest.raises(InputError, match="add option valuation_date"):
        spread(rows, None)


def cell(row, column, value):
    def damage(rows):
        rows[row][column] = value
        return rows

    return damage


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda rows: rows[:20], 'ends before its row "Slope at Z = -0.50"'),
        (lambda rows: rows[1:], 'row 1, column 1 is "Maturity"'),
        (lambda rows: [row[1:] for row in rows], "with its labels"),
        (lambda rows: [row[:3] for row in rows], "lacks the column of a period"),
        (lambda rows: [[row[0], *row[:0:-1]] for row in rows], "out of order"),
        (lambda rows: rows[:9] + rows[10:], "row 10, column 1"),
        (lambda rows: [1.1, 0.5, 0.4, -2, -1], "IMPLIED_CALIBRATE"),
        (cell(8, 2, None), "row 9, column 3 .* blank"),
        (cell(8, 2, -1), "row 9, column 3"),
        (cell(8, 2, "#N/A"), "#N/A"),
        (cell(1, 2, "4Y"), "rising maturities"),
        (cell(2, 2, None), "partly blank"),
        (cell(3, 1, -7), "Index basis"),
        (cell(4, 1, 40), "Stressed recovery"),
        (cell(4, 2, 0.2), "clear that cell"),
    ],
)
def test_a_damaged_table_is_refused(damage, cause):
    with pytest.raises(InputError, match=cause):
        udfs.IMPLIED_SPREAD(0.03, 0.07, 60, damage(copy.deepcopy(fitted())))


def test_a_table_survives_a_sheet():
    """Blanks come back as None, in a larger range, and a pasted copy keeps six figures."""
    rows = [[None if c == "" else c for c in row] + [None] for row in fitted()] + [[None] * 5]
    rows = [[float(f"{c:.6g}") if isinstance(c, float) else c for c in row] for row in rows]
    found, expected = (udfs.IMPLIED_SPREAD(0.03, 0.07, 60, each, 7) for each in (rows, fitted()))
    assert found == pytest.approx(expected, rel=1e-4)
