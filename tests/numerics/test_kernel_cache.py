"""Each case runs a two-file kernel in new processes, on a copy of the numerics package."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.reference import ROOT

KERNEL = "from xl_pricer.numerics.jit import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"
PROGRAM = "from xl_pricer.outer import outer; print(outer(), len(outer.stats.cache_hits))"


@pytest.fixture
def package(tmp_path):
    package = tmp_path / "xl_pricer"
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "xl_pricer" / "numerics", package / "numerics", ignore=ignore)
    (package / "__init__.py").touch()
    (package / "inner.py").write_text(KERNEL.format("", "inner", 1))
    outer = KERNEL.format("from xl_pricer.inner import inner", "outer", "inner()")
    (package / "outer.py").write_text(outer)
    return package


def run(package, **settings):
    """Return the kernel's value, and whether it came from the cache."""
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(package.parent / "cache"), **settings}
    output = subprocess.check_output(
        [sys.executable, "-B", "-c", PROGRAM], cwd=package.parent, env=environment
    )
    value, hits = map(int, output.split())
    return value, bool(hits)


def test_a_change_in_an_imported_file_compiles_again(package):
    assert [run(package), run(package)] == [(1, False), (1, True)]
    (package / "inner.py").write_text(KERNEL.format("", "inner", 2))
    assert run(package) == (2, False)


def test_a_damaged_cache_is_replaced(package):
    run(package)
    for file in (package.parent / "cache").rglob("*.nbc"):
        content = bytearray(file.read_bytes())
        content[len(content) // 4] ^= 0xFF
        file.write_bytes(content)
    assert [run(package), run(package)] == [(1, False), (1, True)]


def test_kernels_run_where_no_folder_can_be_written(package):
    # A file where each folder should be stops even an administrator.
    blocked = package / "__pycache__"
    blocked.touch()
    settings = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), str(blocked))
    assert run(package, **settings) == (1, False)
