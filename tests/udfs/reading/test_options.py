import pytest

from udfs.reading import Options, read_market, read_vector, with_index
from udfs.reading.index import PREVIOUS_INDEX_QUOTE
from udfs.reading.option_table import OPTIONS
from udfs.registry import FUNCTIONS
from xl_pricer import InputError

KEYS = ("copula", "names", "match_cds", "start")
START = [1.2, 0.46, -3.0]


@pytest.mark.parametrize(
    "cell",
    [
        "copula=gumbel; names=20",
        " Copula = GUMBEL ;NAMES=20; start=; ",
        "copula=gumbel, names=20",
        "copula=gumbel\nnames=20",
        [["copula=gumbel"], ["names=20"]],
        ["copula=gumbel", None, "names=20"],
        [["copula", "gumbel"], [None, None], ["names", 20.0], ["start", None], [None, None]],
        [["Option", "Value"], ["Copula:", "Gumbel"], ["names", "20"]],
        [["copula", "names", "start"], ["gumbel", 20, None]],
        [["copula", "names"], ["gumbel", 20]],
    ],
    ids=str,
)
def test_every_form_gives_the_same_options(cell):
    options = Options(cell, KEYS)
    assert options["copula"] == "gumbel"
    assert options["names"] == 20
    assert "start" not in options
    assert options["start"] is None


@pytest.mark.parametrize("cell", [None, "", [[None, None]], [["names", None]], ["shock", ""]])
def test_blank_values_set_nothing(cell):
    assert Options(cell, KEYS).cells == {}


@pytest.mark.parametrize(
    "cell",
    [
        "start=1.2,0.46,-3",
        "start={1.2, 0.46, -3}",
        "start=1,2 0,46 -3",
        [["start", "1.2 0.46 -3"]],
        [["names", 20, None, None], ["start", *START]],
    ],
    ids=str,
)
def test_lists(cell):
    assert read_vector(Options(cell, KEYS)["start"], "start") == START


@pytest.mark.parametrize(
    "cell",
    ["nmes=20", "gumbel", "names=2; Names=3", 20, True, [["nmes", 20]], [[None, 20]], [["names"]]],
    ids=str,
)
def test_a_bad_key_lists_the_valid_ones(cell):
    with pytest.raises(InputError, match="valid keys are copula, names, match_cds, start"):
        Options(cell, KEYS)


def test_a_bad_value_names_its_key():
    with pytest.raises(InputError, match="option names shows the error #N/A"):
        Options([["names", "#N/A"]], KEYS)["names"]
    with pytest.raises(InputError, match="option names is a range"):
        Options([["names", 2, 3]], KEYS)["names"]
    with pytest.raises(InputError, match="options shows the error #REF!"):
        Options("#REF!", KEYS)


def test_a_key_that_would_be_ignored_is_refused():
    options = Options("Match CDS=TRUE", KEYS)
    assert options["match_cds"]
    options.refuse("start", because="nothing is fitted")
    with pytest.raises(InputError, match="match_cds would be ignored, since there is no shock"):
        options.refuse("match_cds", because="there is no shock")


def test_a_key_that_is_not_set_has_its_default_even_if_the_function_does_not_take_it():
    options = Options("names=20", KEYS)
    found = [options[key] for key in ("copula", "match_cds", "covers", "paths", "spread_type")]
    assert found == ["gaussian", False, 1, 100_000, None]


def test_messages_call_the_argument_by_the_given_name():
    for cell in ("nmes=20", "gumbel", [["names", 2], ["names", 3]], [[5, 2]]):
        with pytest.raises(InputError) as caught:
            Options(cell, KEYS, name="trades row 3")
        assert caught.value.argument.startswith("trades row 3")


def test_derived_options_leave_the_original_as_it_was():
    options = Options("names=20; copula=gumbel", KEYS)
    assert options.only(["copula", "start"]).cells == {"copula": "gumbel"}
    assert options.updated({"names": None, "covers": 2}).cells == {"copula": "gumbel", "covers": 2}
    assert options.cells == {"names": "20", "copula": "gumbel"}


@pytest.mark.parametrize(
    ("text", "at_fault", "other"),
    [
        ("index_bp=50; index_price=101; index_coupon=100", "index_bp", "index_price"),
        ("index_price=101", "index_price", "index_coupon"),
        ("previous_index_price=101", "previous_index_price", "index_coupon"),
        ("recovery_model=krekel; stressed_recovery=fit", "stressed_recovery", "recovery_model"),
        ("shock=C; shock_a=1; shock_b=2", "shock_a", "shock"),
        ("shock_b=2", "shock_b", "shock_a"),
        ("lgd_sd=0.2", "lgd_sd", "outer"),
        ("outer=0.1; lgd_a=2", "lgd_a", "lgd_b"),
        ("outer=0.1; lgd_a=2; lgd_b=2; lgd_sd=0.2", "lgd_sd", "lgd_a"),
        ("by_name=TRUE; by_tenor=yes", "by_tenor", "by_name"),
        ("by_strike=TRUE; by_tenor=1", "by_strike", "by_tenor"),
    ],
)
def test_a_conflict_names_both_options(text, at_fault, other):
    with pytest.raises(InputError) as caught:
        Options(text, list(OPTIONS))
    assert caught.value.argument == f"option {at_fault}"
    assert f"option {other}" in caught.value.problem


@pytest.mark.parametrize(
    "text", ["recovery_model=fixed; stressed_recovery=0", "by_name=TRUE; by_tenor=FALSE"]
)
def test_a_switch_that_is_off_conflicts_with_nothing(text):
    assert len(Options(text, list(OPTIONS)).cells) == 2


def test_every_option_is_taken_somewhere():
    taken = {key for function in FUNCTIONS.values() for key in function.options}
    assert OPTIONS.keys() - taken == {"recovery", "rate", *PREVIOUS_INDEX_QUOTE}


def test_the_index_is_read_from_the_given_keys():
    options = Options("index_bp=50; previous_index_price=102; index_coupon=100", list(OPTIONS))
    market = read_market(60, None, None, Options(None, ()))
    assert with_index(market, None, options).index.quotes == (0.005,)
    assert with_index(market, None, options, PREVIOUS_INDEX_QUOTE).index.quotes == (-0.02,)
    with pytest.raises(InputError, match="^option previous_index_price is 5"):
        with_index(market, None, options.updated({"previous_index_price": 5}), PREVIOUS_INDEX_QUOTE)
