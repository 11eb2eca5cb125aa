"""Each recorded table reads as it did in the release, or differs for a reason in Upgrades."""

from pathlib import Path

import pytest

from tests.release.tables import differences, reading, stored
from tests.release.tables.differences import Difference

UPGRADES = Path(__file__).parents[2] / "docs" / "upgrades.md"


@pytest.fixture(scope="module")
def cases():
    return stored.load()


@pytest.mark.parametrize("kind", reading.READERS)
def test_a_table_reads_as_it_did_or_as_listed(kind, cases):
    listed, own = differences.listed(), [case for case in cases if case["kind"] == kind]
    assert own
    unlisted = [
        case["id"]
        for case in own
        if not differences.is_as_listed(
            differences.difference(reading.outcome(case), case["outcome"]), listed.get(case["id"])
        )
    ]
    assert not unlisted, f"see python -m tests.release.tables.compare --kind {kind}"


def test_each_listed_table_is_recorded_and_has_its_reason_in_upgrades(cases):
    listed, upgrades = differences.listed(), " ".join(UPGRADES.read_text(encoding="utf-8").split())
    assert not listed.keys() - {case["id"] for case in cases}
    assert not {reason for reason, _ in listed.values() if reason not in upgrades}


READ, REFUSED = {"rates": [0.04], "pillars": ["5Y"]}, {"refused": "rate is blank."}


@pytest.mark.parametrize(
    ("found", "recorded", "expected"),
    [
        (READ | {"rates": [0.04 + 1e-14]}, READ, None),
        ({"refused": "Other words."}, REFUSED, None),
        (REFUSED, READ, Difference("now-refused", {})),
        (READ, REFUSED, Difference("now-read", READ)),
        (
            READ | {"rates": [0.040000001]},
            READ,
            Difference("other-value", {"rates": [0.040000001]}),
        ),
        (READ | {"pillars": [5.0]}, READ, Difference("other-value", {"pillars": [5.0]})),
        ({"rates": [0.04]}, READ, Difference("other-value", {"pillars": None})),
        (
            READ,
            READ | {"PRICER_READ": [[1]]},
            Difference("other-explanation", {"PRICER_READ": None}),
        ),
    ],
)
def test_a_difference_is_told_by_its_kind(found, recorded, expected):
    assert differences.difference(found, recorded) == expected


def test_a_listed_table_must_differ_and_have_its_new_value():
    entry = "A reason", Difference("now-read", READ)
    assert differences.is_as_listed(Difference("now-read", READ), entry)
    assert not differences.is_as_listed(Difference("now-read", READ | {"rates": [0.05]}), entry)
    assert not differences.is_as_listed(None, entry)
