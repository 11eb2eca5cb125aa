"""An error's parts, and how its sentence names an option."""

import ast
import datetime
import pickle

import pytest

from tests.reference import ROOT
from xl_pricer import InputError
from xl_pricer.errors import OPTION_SPELLINGS, option, setting, settings
from xl_pricer.market.tenor import simple_years
from xl_pricer.risk.bumps import sensitivity


def parts(error):
    return error.argument, error.problem, error.remedy


@pytest.fixture
def flags():
    token = OPTION_SPELLINGS.set({"valuation_date": "--valuation-date", "shape": "--shape"})
    yield
    OPTION_SPELLINGS.reset(token)


def test_the_parts_make_one_sentence_and_reach_another_process():
    copy = pickle.loads(pickle.dumps(InputError("rate", "is 500%", "check its unit")))
    assert type(copy) is InputError
    assert parts(copy) == ("rate", "is 500%", "check its unit")
    assert str(copy) == "rate is 500%: check its unit."
    assert str(copy.about("cell B2")) == "cell B2 is 500%: check its unit."


def test_text_alone_is_shown_as_it_is():
    error = InputError("Any text: at all")
    assert isinstance(error, ValueError) and error.args == ("Any text: at all",)
    assert str(pickle.loads(pickle.dumps(error))) == str(error.about("rate")) == "Any text: at all"


def test_options_are_spelt_as_in_a_cell():
    assert (option("names"), setting("names", 125)) == ("option names", "option names=125")
    assert settings(shape="falling", names=125) == "options shape=falling; names=125"


def test_options_are_spelt_as_the_caller_knows_them(flags):
    assert settings(shape="any", valuation_date=1) == "--shape any --valuation-date 1"
    with pytest.raises(InputError) as refusal:
        simple_years(datetime.date(2030, 6, 20))
    assert refusal.value.remedy == "add --valuation-date, or give years"


def test_a_refused_bump_keeps_its_cause_and_remedy():
    def refuse(size):
        raise InputError("recovery", f"cannot move by {size}", "lower it")

    with pytest.raises(InputError) as refusal:
        sensitivity(refuse, 0.0, 0.01, "recovery_01")
    assert parts(refusal.value) == (
        "recovery_01",
        "has no value, as its bump is refused both ways (recovery cannot move by 0.01)",
        "lower it",
    )


def test_every_error_of_the_pricer_has_three_parts():
    counts = {
        f"{path.relative_to(ROOT)}:{node.lineno}": len(node.args)
        for path in (ROOT / "xl_pricer").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "InputError"
    }
    assert counts and not [place for place, count in counts.items() if count != 3]
