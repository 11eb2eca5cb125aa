"""The basket functions as a sheet calls them."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.reference import reference
from udfs import FTD_SPREAD, NTD_IMPLIED, NTD_SIMULATE, NTD_SPREAD
from xl_pricer import InputError

TERMS = (5, 0.4, 0.01)
ROWS = reference("baskets")


def options_of(row):
    given = {key: row[key] for key in ("copula", "outer", "shock_a", "shock_b")}
    if row["outer"]:
        given |= {"lgd_a": 2.65, "lgd_b": 2.13}
    return [["names", 20], *map(list, given.items())]


@pytest.fixture(scope="module")
def priced():
    return [NTD_SPREAD(row["k"], 100.2, row["dependence"], *TERMS, options_of(row)) for row in ROWS]


def test_all_136_rows_match_their_exact_values(priced):
    assert len(priced) == 136
    assert priced == pytest.approx([row["exact_bp"] for row in ROWS], rel=1e-6)


def test_all_but_seven_rows_match_the_printed_figures(priced):
    missed = [
        (row["dependence"], row["published_bp"])
        for row, found in zip(ROWS, priced, strict=True)
        if abs(found - row["published_bp"]) > 0.02 * row["published_bp"] + 1
    ]
    contradict_the_closed_form = [(2.715, 273), (2.715, 300)]
    strongly_nested = [(2.0748, 505), (2.0748, 594), (4.6893, 272), (4.6893, 318)]
    assert missed == [*contradict_the_closed_form, *strongly_nested, (1.26873, 950)]


@pytest.mark.parametrize(
    ("state", "expected"), [("A", 1100.0074), ("B", 1100.0829), ("C", 1125.8054), ("D", 1625.37)]
)
def test_shock_states_are_the_papers(state, expected):
    found = FTD_SPREAD(100.2, 0.3, *TERMS, f"names=20; shock={state.lower()}")
    assert found == pytest.approx(expected, rel=1e-6)


def test_k_spills_in_its_shape():
    first, fifth = (NTD_SPREAD(k, 100.2, 0.3, *TERMS, "names=20") for k in (1, 5))
    assert NTD_SPREAD([[1], [5]], 100.2, 0.3, *TERMS, "names=20") == [[first], [fifth]]
    assert NTD_SPREAD([5, 1], 100.2, 0.3, *TERMS, "names=20") == [[fifth, first]]


def test_the_shock_and_stochastic_recovery_misprice_a_name():
    assert FTD_SPREAD(100.2, 0.3, *TERMS, "shock=D") == pytest.approx(600, rel=0.01)
    assert FTD_SPREAD(100.2, 0.341, *TERMS, "outer=0.23") == pytest.approx(114, rel=0.01)


MATCHED = [
    (0.3, "shock=D"),
    (0.3, "outer=0.2"),
    (1.0, "outer=1; shock=B"),
    (1.5, "copula=gumbel; outer=1.2; shock_a=2.4134; shock_b=0.2244"),
    (2.0, "copula=clayton; outer=1; lgd_a=2; lgd_b=5; shock_a=40; shock_b=30"),
    (0.3, "copula=student; dof=3; outer=0.1"),
]


@pytest.mark.parametrize(("dependence", "options"), MATCHED)
@pytest.mark.parametrize(("spread", "day"), [(100, ""), (3, "2025-03-28"), (5000, "2025-03-28")])
def test_match_cds_reprices_a_name(dependence, options, spread, day):
    found = FTD_SPREAD(
        spread, dependence, *TERMS, f"match_cds=TRUE; {options}; valuation_date={day}"
    )
    assert found == pytest.approx(spread, rel=1e-6)


@pytest.mark.parametrize("day", ["", "2025-03-28"])
def test_match_cds_reprices_every_tenor_of_every_name(day):
    options = f"match_cds=TRUE; shock=C; outer=0.2; valuation_date={day}"
    header = ["Name", "1Y", "3Y", "5Y", "Recovery"]
    rows = [["A", 80, 120, 150, 0.3], ["B", 150, None, 150, 0.5], ["C", 0, 90, 150, 0.4]]
    for row in rows:
        for tenor, quote in zip(header[1:4], row[1:4], strict=True):
            if quote is not None:
                found = FTD_SPREAD([header, row], 0.3, tenor, None, 0.03, options)
                assert found == pytest.approx(quote, rel=1e-6)
    together = FTD_SPREAD([header, *rows], 0.3, "5Y", None, 0.03, options + "; covers=3")
    assert together == pytest.approx(150, rel=1e-6)


@pytest.mark.parametrize(
    ("k", "dependence", "options"),
    [
        (1, 0.3, ""),
        (1, 0.0, ""),
        (1, 1.0, ""),
        (20, 0.999, ""),
        (1, 1.253, "copula=gumbel"),
        (1, 0.341, "outer=0.23; shock=C; match_cds=TRUE"),
        (15, 3.0, "copula=clayton"),
        (1, 0.5, "copula=student; dof=5"),
    ],
)
def test_implied_dependence_gives_back_its_input(k, dependence, options):
    terms = (*TERMS, f"names=20; {options}")
    quote = NTD_SPREAD(k, 100.2, dependence, *terms)
    assert NTD_IMPLIED(k, 100.2, quote, *terms) == pytest.approx(dependence, abs=1e-6)


def test_implied_dependence_has_two_roots_up_to_the_peak():
    terms = (*TERMS, "names=20")
    with pytest.raises(InputError, match="gives only") as error:
        NTD_IMPLIED(4, 100.2, 500, *terms)
    peak = float(re.search(r"to ([\d.]+) bp", str(error.value)).group(1))
    assert peak >= max(NTD_SPREAD(4, 100.2, i / 20, *terms) for i in range(21))
    for quote in (180, peak - 0.001):
        [[low, high]] = NTD_IMPLIED(4, 100.2, quote, *terms)
        assert low < high
        assert [NTD_SPREAD(4, 100.2, x, *terms) for x in (low, high)] == pytest.approx([quote] * 2)


def test_a_price_that_ignores_the_dependence_implies_none():
    with pytest.raises(InputError, match="at every dependence"):
        NTD_IMPLIED(1, [100, 200], 150, *TERMS, "covers=2")


def test_simulation_takes_a_matrix_and_matched_hazards():
    options = "shock=D; outer=0.1; match_cds=TRUE"
    rows = NTD_SIMULATE(1, [200, 200], [[1, 0.3], [0.3, 1]], *TERMS, options)
    assert [label for label, _ in rows[:3]] == ["spread_bp", "std_error_bp", "single_name_bp"]
    found = dict(rows)
    exact = FTD_SPREAD([200, 200], 0.3, *TERMS, options)
    assert abs(found["spread_bp"] - exact) < 4 * found["std_error_bp"]
    assert abs(found["single_name_bp"] - 200) < 4 * found["std_error_bp"]


def test_equal_weights_are_accepted():
    credit = [["Spread", "Weight"], [100, 5], [200, 5]]
    assert FTD_SPREAD(credit, 0.3) == FTD_SPREAD([100, 200], 0.3)


def test_threads_get_the_answers_of_one():
    def price(k):
        return NTD_SPREAD(k, [50, 100, 150, 200], 1.4, *TERMS, "copula=gumbel; outer=1.1; shock=C")

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(price, [1, 2, 3, 4] * 3)) == [price(k) for k in (1, 2, 3, 4)] * 3


@pytest.mark.parametrize(
    ("k", "credit", "dependence", "options", "message"),
    [
        (3, [100, 200], 0.3, "", "k is 3.*number of names, 2"),
        (2, [100, 200], 0.3, "covers=2", "covers is 2"),
        (1, 100, 0.3, "names=201", "200"),
        (1, 100, 30, "", "type 30% or 0.3"),
        (1, 100, -0.1, "", "from 0 to 1"),
        (1, 100, 0.3, "copula=gumbel", "theta from 1 to 100"),
        (1, 100, 0.3, "copula=frank", "gaussian"),
        (1, 100, 0.3, "outer=0.4", "outer <= dependence"),
        (1, 100, 0.3, "copula=student", "dof=4"),
        (1, 100, 0.3, "copula=student; dof=0.5", "dof is 0.5"),
        (1, 100, 0.3, "dof=4", "dof would be ignored"),
        (1, 100, 0.3, "lgd_sd=0.1", "lgd_sd is set without option outer"),
        (1, 100, 0.3, "outer=0.1; lgd_sd=0.1; lgd_a=2; lgd_b=2", "lgd_sd would be ignored"),
        (1, 100, 0.3, "outer=0.1; lgd_sd=0.5", "below 49"),
        (1, 100, 0.3, "outer=0.1; lgd_b=2", "lgd_b is set without option lgd_a"),
        (1, 100, 0.3, "shock=A; shock_a=2", "shock_a would be ignored"),
        (1, 100, 0.3, "shock_a=0; shock_b=1", "shock_a is 0"),
        (1, 100, 0.3, "paths=1000", "paths"),
        (1, 5, 0.3, "shock_a=2; shock_b=0.02; match_cds=TRUE", "shock alone already exceeds"),
        (1, [["Spread", "Recovery"], [100, 0]], 0.3, "outer=0.1", "no room to vary"),
        (1, [["Spread", "Weight"], [100, 1], [200, 2]], 0.3, "", "unequal weights"),
        (1, [["Spread", "Defaulted"], [100, True], [200, False]], 0.3, "", "has been paid"),
    ],
)
def test_bad_input_says_what_to_fix(k, credit, dependence, options, message):
    with pytest.raises(InputError, match=message):
        NTD_SPREAD(k, credit, dependence, *TERMS, options)
