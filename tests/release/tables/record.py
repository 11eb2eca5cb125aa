"""Records what the code in the working directory makes of the captured and the seeded tables.

The argument is the file that capture.py wrote. docs/testing.md has the commands.
"""

import collections
import json
import re
import sys
import tempfile
from pathlib import Path

import udfs
from tests.release.tables import reading, stored
from tests.release.tables.seeded import books, credit, curves, files, quotes
from tests.release.tables.seeded.draw import Draw

# Each kind's maker, and how many of its tables are ranges and files.
_SEEDED = {
    "credit": (credit.credit, 2000, 350),
    "quotes": (quotes.quotes, 1500, 300),
    "rate": (curves.rate, 500, 120),
    "par_rates": (curves.par_rates, 250, 0),
    "correlations": (curves.correlations, 300, 0),
    "matrix": (curves.matrix, 150, 0),
    "book": (books.book, 450, 0),
    "book_files": (files.book_files, 120, 0),
}
_FOLDER = re.compile(re.escape(tempfile.gettempdir()) + r"/\w+")


def _seeded():
    for kind, (make, ranges, in_files) in _SEEDED.items():
        for seed in range(ranges + in_files):
            given = make(draw := Draw(f"{kind} {seed}"))
            if seed >= ranges:
                given = files.in_a_file(draw, kind, given)
            if "options" in given:
                given["options"] = list(given["options"].items()) or None
            given = {name: stored.kept(value) for name, value in given.items() if value is not None}
            yield {"id": f"{kind}-{seed}", "kind": kind, "source": "seeded", "given": given}


def _captured(path):
    counts, seen = collections.Counter(), set()
    for case in map(json.loads, path.read_text(encoding="ascii").splitlines()):
        if (text := json.dumps([case["kind"], case["given"]])) not in seen:
            seen.add(text)
            counts[kind := case["kind"]] += 1
            yield {"id": f"{kind}-t{counts[kind]}", **case}


def main(captured):
    assert Path(udfs.__file__).is_relative_to(Path.cwd()), f"{udfs.__file__} would be recorded"
    cases = sorted([*_captured(Path(captured)), *_seeded()], key=lambda case: case["kind"])
    for case in cases:
        case["outcome"] = json.loads(_FOLDER.sub("FOLDER", json.dumps(reading.outcome(case))))
    stored.save(cases)


if __name__ == "__main__":
    main(*sys.argv[1:])
