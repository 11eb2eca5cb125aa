"""Shows the recorded tables whose reading today is not as differences.txt says."""

import collections
import io
import json
import re
import traceback

import click
import openpyxl

from tests.release.tables import differences, reading, stored

_MOST_ROWS, _WIDEST = 14, 300


@click.command(help=__doc__)
@click.option("--kind", multiple=True, type=click.Choice(list(reading.READERS)))
@click.option("--change", multiple=True, type=click.Choice([*differences.CHANGES, "crash", "same"]))
@click.option("--id", "ids", multiple=True, help="Show this table, even if it does not differ.")
@click.option("--match", default="", help="A pattern that the text shown for a table has.")
@click.option("--exclude", help="A pattern that it does not have.")
@click.option("--limit", default=5, help="The most tables shown of each kind and change.")
@click.option("--messages", is_flag=True, help="Count the tables by message instead.")
@click.option("--accept", metavar="REASON", help="List all that match under this phrase.")
def main(kind, change, ids, match, exclude, limit, messages, accept):
    listed, groups = differences.listed(), collections.defaultdict(list)
    for case in stored.load():
        if (kind and case["kind"] not in kind) or (ids and case["id"] not in ids):
            continue
        found, differs = _today(case)
        if not ids and differences.is_as_listed(differs, listed.get(case["id"])):
            continue
        how, text = differs.change if differs else "same", _described(case, found, differs)
        unwanted = (change and how not in change) or (exclude and re.search(exclude, text))
        if re.search(match, text) and not unwanted:
            groups[case["kind"], how].append((case, found, differs, text))
    for (table_kind, how), group in sorted(groups.items()):
        print(f"===== {table_kind}, {how}: {len(group)}")
        if messages:
            gists = collections.defaultdict(list)
            for case, found, differs, _ in group:
                gists[_gist(case["outcome"], found, differs)].append(case["id"])
            for gist, own in sorted(gists.items(), key=lambda pair: -len(pair[1])):
                print(f"{len(own):5} {own[0]} {gist}")
        elif not accept:
            print(*(text for *_, text in group[:limit]), sep="\n", end="\n" * bool(limit))
    if accept:
        _list_under(accept, {c["id"]: d for group in groups.values() for c, _, d, _ in group})


def _today(case):
    try:
        found = reading.outcome(case)
    except Exception:
        crash = {"crash": traceback.format_exc(limit=-2)}
        return crash, differences.Difference("crash", {})
    return found, differences.difference(found, case["outcome"])


def _list_under(reason, chosen):
    """Replace these tables' lines. One that no longer differs, or crashes, is left with none."""
    lines = differences.LISTED.read_text(encoding="utf-8").splitlines()
    lines = [line for line in lines if line.partition(" ")[0] not in chosen]
    added = [d.line(key) for key, d in chosen.items() if d and d.change in differences.CHANGES]
    if added:
        if f"[{reason}]" not in lines:
            lines += ["", f"[{reason}]"]
        under = lines.index(f"[{reason}]") + 1
        lines[under:under] = added
    differences.LISTED.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _gist(recorded, found, differs):
    """The message of a refusal without its particulars, or else the parts that changed."""
    keys = list(differs.parts) if differs else []
    parts = [found, recorded, *(each.get(key) for key in keys for each in (found, recorded))]
    refusals = (part["refused"] for part in parts if isinstance(part, dict) and "refused" in part)
    text = found.get("crash", "").strip().rpartition("\n")[2] or next(refusals, ", ".join(keys))
    return re.sub(r'"[^"]*"|-?\d[\d.,]*', "_", text)[:_WIDEST]


def _described(case, found, differs):
    lines, recorded = [f"--- {case['id']} ({case['source']})"], case["outcome"]
    for name, value in case["given"].items():
        lines += _argument(name, stored.restored(value))
    if differs and differs.change.startswith("other"):
        for key in differs.parts or [reading.EXPLANATION]:
            lines += _changes(key, found.get(key), recorded.get(key))
    else:
        for when, parts in (("was", recorded), ("now", found)):
            lines += [f"{when} {key}: {_short(value)}" for key, value in parts.items()]
    return "\n".join(lines)


def _changes(key, found, recorded):
    if differences.same(found, recorded):
        return []
    if isinstance(found, dict) and isinstance(recorded, dict) and found.keys() == recorded.keys():
        return [line for k in found for line in _changes(f"{key} {k}", found[k], recorded[k])]
    lists = isinstance(found, list) and isinstance(recorded, list) and len(found) == len(recorded)
    nested = lists and all(isinstance(each, list | dict) for each in found)
    if nested and (key == reading.EXPLANATION or len(json.dumps(found)) > _WIDEST):
        pairs = enumerate(zip(found, recorded, strict=True))
        return [line for i, pair in pairs for line in _changes(f"{key} [{i}]", *pair)]
    return [f"was {key}: {_short(recorded)}", f"now {key}: {_short(found)}"]


def _short(value):
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)[:_WIDEST]


def _argument(name, value):
    if isinstance(value, stored.File):
        return [f"{name}: {value.name}, sheet {value.sheet}", *_indented(_file_rows(value))]
    if isinstance(value, list) and value and isinstance(value[0], stored.File):
        return [line for file in value for line in _argument(name, file)]
    if name != "options" and isinstance(value, list) and value and isinstance(value[0], list):
        return [f"{name}:", *_indented(value)]
    return [f"{name}: {value!r}"]


def _file_rows(file):
    try:
        book = openpyxl.load_workbook(io.BytesIO(file.data))
    except Exception:
        return file.data.splitlines()
    return [row for sheet in book for row in (f"[{sheet.title}]", *sheet.values)]


def _indented(rows):
    lines = [f"    {row}"[:_WIDEST] for row in rows]
    if len(lines) > _MOST_ROWS:
        lines[_MOST_ROWS - 2 : -2] = [f"    ... {len(lines) - _MOST_ROWS} more rows"]
    return lines


if __name__ == "__main__":
    main()
