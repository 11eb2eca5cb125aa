"""The worksheet functions, and the calls of a workbook's VBA, answer as each release did."""

import inspect

import pytest

from tests.release import asking, holding
from tests.release.holding import FREE, RECORDS, SAME_RESULTS, assert_kept, assert_only_added_to

MARGINS = {
    "exact": holding.EXACT,
    "tranche": holding.PRICE,
    "note": holding.PRICE,
    "basket": holding.BASKET,
    "implied": holding.IMPLIED,
    "fitted": holding.FITTED,
    "tied": FREE,
}


def calls(*kinds):
    return [
        pytest.param(case, record["tables"], id=f"{version}-{number}-{case['call'][0]}")
        for version, record in RECORDS.items()
        for number, case in enumerate(record["answers"])
        if case["held"] in kinds
    ]


def margin_of(case, row, column, tables):
    """The margin of one cell of a recorded table."""
    (name, *arguments), header = case["call"], case["gives"][0]
    if case["held"] == "book":
        return holding.EXACT if row is header else holding.book_margin(header[column], tables)
    if name.endswith("_RISK"):
        notional = inspect.signature(asking.function(name)).bind(*arguments).arguments["notional"]
        label = header[column].lower() if isinstance(header[1], str) else row[0]
        if column == 0:
            return holding.EXACT
        return holding.risk_margin(label, abs(notional))
    if name == "TRANCHE_FIT" and row is not header:
        return holding.fit_margin(header[column].lower(), {"quoted": row[2]})
    if name == "COMPOUND_CORR" and row is not header and header[column] == "Note":
        return FREE
    if name == "calibrate_v2" and row is header:
        return holding.OBJECTIVE if column == 3 else FREE
    if name == "calibrate_v1" and column == 1:
        if row[0] in ("objective", "summary", "warnings"):
            return holding.fit_margin(row[0], {})
        if row[0] in dict(case["gives"])["undetermined"].split(", "):
            return FREE
    return general_margin(case)


def general_margin(case):
    is_spread = case["held"] == "tranche" and case["call"][0].endswith("_SPREAD")
    return holding.SPREAD if is_spread else MARGINS[case["held"]]


@pytest.mark.parametrize(("version", "name"), holding.each("signatures"))
def test_a_function_keeps_its_arguments_and_options(version, name):
    recorded, found = RECORDS[version]["signatures"][name], asking.signatures()[name]
    count = len(recorded["arguments"])
    assert found["arguments"][:count] == recorded["arguments"]
    assert all("=" in added for added in found["arguments"][count:])
    assert_only_added_to(found["options"], recorded["options"], name)


@pytest.mark.parametrize(("case", "tables"), calls(*MARGINS, "risk", "book"))
def test_a_call_gives_what_it_gave(case, tables):
    found, recorded, where = asking.answer(case["call"], tables), case["gives"], case["call"]
    if not isinstance(recorded, list):
        assert_kept(found, recorded, general_margin(case), where)
        return
    assert isinstance(found, list), where
    assert [(type(row), len(row)) for row in found] == [(list, len(row)) for row in recorded], where
    for i, row in enumerate(recorded):
        for j, cell in enumerate(row):
            assert_kept(found[i][j], cell, margin_of(case, row, j, tables), f"{where} at {i}, {j}")


@pytest.mark.skipif(SAME_RESULTS, reason="the parameters themselves are held")
@pytest.mark.parametrize(("case", "tables"), calls("tied"))
def test_parameters_that_the_quotes_leave_open_fit_them_as_well(case, tables):
    name, quotes, *market = case["call"]

    def objective(parameters):
        fit = ["TRANCHE_FIT", name.removesuffix("_CALIBRATE"), quotes, parameters, *market]
        return sum(row[5] ** 2 for row in asking.answer(fit, tables)[1:])

    most = objective(case["gives"]) * (1 + holding.OBJECTIVE.relative) + holding.OBJECTIVE.absolute
    assert objective(asking.answer(case["call"], tables)) <= most


@pytest.mark.parametrize(("case", "tables"), calls("prose"))
def test_a_text_is_still_given(case, tables):
    found = asking.answer(case["call"], tables)
    assert isinstance(found, str) and found


@pytest.mark.parametrize(("case", "tables"), calls("refused"))
def test_a_refusal_is_one_that_the_vba_can_read(case, tables):
    # The VBA shows the rest of the line after "InputError: " in a traceback.
    error = asking.refusal(case["call"], tables)
    assert type(error).__name__.endswith("InputError")
    assert len(str(error).splitlines()) == 1
