"""Implied models, surfaces and curves joined in their losses, against TRANCHE_RISK."""

from dataclasses import replace

import numpy as np
import pytest

from tests.book.random_book import by_label, random_desk, trade
from udfs import BOOK_RISK
from udfs.books import FAILED
from udfs.models.implied_table import implied_rows
from xl_pricer.market.tenor import Tenor
from xl_pricer.tranches.models.implied.model import Implied
from xl_pricer.tranches.models.implied.shape import KNOTS
from xl_pricer.tranches.periods import Period
from xl_pricer.tranches.pool_terms import PoolTerms


def close(amount):
    return pytest.approx(amount, rel=1e-6, abs=1e-3)


def models(shift=0.0, slope=0.8, index=0.014):
    periods = Period(Tenor(36), -0.03, index), Period(Tenor(84), 0.02, 0.02)
    slopes = tuple(tuple(np.linspace(1.5 * s, s, len(KNOTS))) for s in (slope, 0.7))
    curve = [[0.05, 0.3 + shift], [0.15, 0.36 + shift], [0.3, 0.45 + shift]]
    return {
        "implied": (
            "IMPLIED",
            implied_rows(Implied(slopes), PoolTerms(0.1, periods=periods), notes=["x"]),
        ),
        "surface": ("GAUSS", [[end, k, rho + end / 100] for end in (3, 7) for k, rho in curve]),
        "curve": ("GAUSS", curve),
    }


def desk_of(seed):
    def tranche(model, options="", attach=0.1):
        more = {"Attach": attach, "Detach": 0.25, "Model": model, "Options": options}
        return trade("Tranche", "Wide", "2029-12-20" if seed % 2 else 5, 100, 1e7, **more)

    return replace(random_desk(seed), models=models()).only(
        tranche("implied"),
        tranche("implied", "index_bp=190; index_coupon=100"),
        tranche("surface", "index_bp=190; index_coupon=100"),
        tranche("surface", "interpolation=loss"),
        tranche("curve", "interpolation=loss"),
        tranche("curve", "interpolation=loss", 0.2),
    )


@pytest.mark.parametrize("seed", [0, 1])
def test_each_has_the_figures_of_its_own_risk_table(seed):
    desk = desk_of(seed)
    for each, row in zip(desk.trades, desk.risk()[1:], strict=False):
        own = dict(desk.single(each))
        assert row[1:5] == close([own[key] for key in ("pv", "cs01", "jtd", "theta")])
    tables = [[row[1:] for row in desk.single(each, "by_name=TRUE")[1:]] for each in desk.trades]
    names = np.array([row[1:] for row in desk.risk("by_name=TRUE")[1:13]])
    assert names == close(np.sum(tables, axis=0))
    moves = [
        ["Scenario", "Name", "Spread shift", "Defaulted"],
        ["Up", "", 1, ""],
        ["N3", "N3", 0, 1],
    ]
    assert [row[1] for row in desk.scenarios(moves)[1:]] == close([desk.total("cs01"), names[3, 1]])


def test_a_correlation_shift_moves_every_point_and_is_refused_by_an_implied_model():
    desk, moves = desk_of(1), [["Scenario", "Correlation shift"], ["Up", 0.05]]
    _, found, note = desk.scenarios(moves)[1]
    assert found == FAILED and "(and 1 more)" in note and "no correlation to shift" in note
    desk = desk.only(*desk.trades[2:])
    expected = replace(desk, models=models(0.05)).total("pv") - desk.total("pv")
    assert desk.scenarios(moves)[1][1] == close(expected)


def test_their_pnl_is_the_full_reprice():
    desk = desk_of(1)
    later = replace(desk.moved(["N3"], 1.3), day="2025-02-12", models=models(0.02, 0.9, 0.015))
    table = desk.explain(later)
    for i, each in enumerate(desk.trades):
        before, after = (dict(market.single(each)) for market in (desk, later))
        assert table[f"T{i}"]["PnL"] == close(after["pv"] - before["pv"] + 2 * before["carry"])


def test_a_curve_may_stand_under_the_headings_of_a_surface():
    desk = desk_of(0)
    desk = desk.only(desk.trades[-1])
    table = [["Model", "Type", "Maturity", "Detach", "Correlation"]]
    table += [["curve", "GAUSS", None, *row] for row in desk.models["curve"][1]]
    found = by_label(BOOK_RISK(*desk.tables()[:3], table, 0.4, desk.rate))
    assert found["T0"]["PV"] == close(desk.total("pv"))
