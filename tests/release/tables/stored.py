"""The record of tables on disk: a line of JSON for each table, compressed.

A line holds an `id`, a `kind` from `reading.READERS`, the arguments `given` to that reader, and the
release's `outcome`. A cell that JSON has no type for is an object with one key, such as
{"date": "2025-02-10"}.
"""

import contextlib
import datetime
import io
import json
import lzma
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

RECORD = Path(__file__).with_name("0.2.0.jsonl.xz")


class File(NamedTuple):
    name: str
    data: bytes
    sheet: str | None = None


def load():
    with lzma.open(RECORD, "rt", encoding="ascii") as lines:
        return [json.loads(line) for line in lines]


def save(cases):
    with lzma.open(RECORD, "wt", encoding="ascii", preset=9 | lzma.PRESET_EXTREME) as lines:
        lines.writelines(json.dumps(case, separators=(",", ":")) + "\n" for case in cases)


def kept(value):
    """The stored value of an argument. A TypeError says that it has none."""
    if value is None or type(value) in (bool, int, float, str):
        return value
    if isinstance(value, File):
        return {"file": {"name": value.name, "sheet": value.sheet} | _contents(value.data)}
    if isinstance(value, list | tuple):
        return [kept(each) for each in value]
    if isinstance(value, dict):
        return {"dict": kept(list(value.items()))}
    if type(value) in (datetime.date, datetime.datetime):
        return {type(value).__name__: value.isoformat()}
    if isinstance(value, pd.Timestamp):
        return kept(value.to_pydatetime())
    if isinstance(value, np.generic):
        return kept(value.item())
    if isinstance(value, np.ndarray):
        return {"array": value.tolist()} if value.dtype.kind in "fiu" else kept(value.tolist())
    if isinstance(value, pd.Series):
        values = kept(value.tolist())
        return {"series": {"values": values, "index": _axis(value.index), "name": value.name}}
    if isinstance(value, pd.DataFrame):
        axes = {"index": _axis(value.index), "header": _axis(value.columns)}
        return {"frame": {"rows": kept(value.to_numpy(object).tolist()), **axes}}
    raise TypeError(type(value))


def _contents(data):
    """A workbook is stored as its unpacked parts, which compress far better together."""
    with contextlib.suppress(zipfile.BadZipFile, zlib.error):
        archive = zipfile.ZipFile(io.BytesIO(data))
        return {"parts": {n: archive.read(n).decode("latin-1") for n in archive.namelist()}}
    return {"bytes": data.decode("latin-1")}


def _axis(index):
    if isinstance(index, pd.RangeIndex):
        return {"range": [index.start, index.stop, index.step], "names": list(index.names)}
    return {"labels": kept(index.tolist()), "names": list(index.names)}


def restored(stored):
    """The argument that a stored value stands for."""
    if isinstance(stored, list):
        return [restored(each) for each in stored]
    if isinstance(stored, dict):
        ((tag, value),) = stored.items()
        return _RESTORERS[tag](value)
    return stored


def _file(stored):
    if "parts" in stored:
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in stored["parts"].items():
                archive.writestr(name, text.encode("latin-1"))
        data = packed.getvalue()
    else:
        data = stored["bytes"].encode("latin-1")
    return File(stored["name"], data, stored.get("sheet"))


def _labels(stored):
    if "range" in stored:
        return pd.RangeIndex(*stored["range"], name=stored["names"][0])
    if len(stored["names"]) > 1:
        return pd.MultiIndex.from_tuples(restored(stored["labels"]), names=stored["names"])
    return pd.Index(restored(stored["labels"]), name=stored["names"][0])


_RESTORERS = {
    "date": datetime.date.fromisoformat,
    "datetime": datetime.datetime.fromisoformat,
    "dict": lambda pairs: dict(restored(pairs)),
    "array": lambda rows: np.array(rows),
    "series": lambda s: pd.Series(restored(s["values"]), _labels(s["index"]), name=s["name"]),
    "frame": lambda s: pd.DataFrame(restored(s["rows"]), _labels(s["index"]), _labels(s["header"])),
    "file": _file,
}
