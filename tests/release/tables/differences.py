"""How today's reader differs from the record, and the differences that differences.txt lists."""

import json
import math
from pathlib import Path
from typing import NamedTuple

from tests.release.tables.reading import EXPLANATION

LISTED = Path(__file__).with_name("differences.txt")
CHANGES = ("now-refused", "now-read", "other-value", "other-explanation")
# Reading only scales and averages, so no more than rounding may differ.
TOLERANCE = 1e-12


class Difference(NamedTuple):
    """One of CHANGES, and the new value of each part that changed; None for a part that went."""

    change: str
    parts: dict

    def line(self, table_id):
        parts = f" {json.dumps(self.parts)}" if self.parts else ""
        return f"{table_id} {self.change}{parts}"


def same(found, recorded):
    """Whether two JSON values agree. Any two refusals do, since messages may be reworded."""
    if isinstance(found, dict) and isinstance(recorded, dict):
        keys = found.keys() - {"refused"}
        return found.keys() == recorded.keys() and all(same(found[k], recorded[k]) for k in keys)
    if isinstance(found, list) and isinstance(recorded, list):
        return len(found) == len(recorded) and all(map(same, found, recorded))
    if {type(found), type(recorded)} <= {int, float}:
        return math.isclose(found, recorded, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    return type(found) is type(recorded) and found == recorded


def difference(found, recorded):
    """How an outcome differs from the recorded one, or None."""
    if same(found, recorded):
        return None
    keys = found if "refused" in found or "refused" in recorded else recorded | found
    parts = {
        key: _without_message(found.get(key))
        for key in keys
        if key != "refused" and not same(found.get(key), recorded.get(key))
    }
    if ("refused" in found) != ("refused" in recorded):
        return Difference("now-refused" if "refused" in found else "now-read", parts)
    return Difference("other-value" if parts.keys() - {EXPLANATION} else "other-explanation", parts)


def _without_message(part):
    return {"refused": ""} if isinstance(part, dict) and "refused" in part else part


def listed():
    """{a table's id: (the reason, the difference)}."""
    found, reason = {}, None
    for line in LISTED.read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            reason = line.strip()[1:-1]
        elif line.strip() and not line.startswith("#"):
            table_id, change, *parts = line.split(maxsplit=2)
            assert reason, f"{table_id} is listed under no reason"
            assert table_id not in found, f"{table_id} is listed twice"
            found[table_id] = reason, Difference(change, json.loads(parts[0]) if parts else {})
    return found


def is_as_listed(found, entry):
    """Whether a table's difference, or None, is that of its entry in `listed`, or None."""
    if found is None or entry is None:
        return found is entry
    _, expected = entry
    return found.change == expected.change and same(found.parts, expected.parts)
