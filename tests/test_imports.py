"""Imports run one way, as docs/architecture.md lays them out."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# A module may import from its own line and from those below it, and belongs to its longest match.
LAYERS = """
    workbooks.commands
    workbooks
    udfs
    udfs.reading.book
    udfs.reading
    udfs.reading.files
    udfs.reading.tables
    udfs.reading.options
    udfs.reading.option_table
    udfs.reading.ranges
    udfs.reading.values
    xl_pricer.book
    xl_pricer.simulation
    xl_pricer.notes
    xl_pricer.notes.integration
    xl_pricer.baskets
    xl_pricer.baskets.integration
    xl_pricer.baskets.model
    xl_pricer.baskets.copulas
    xl_pricer.tranches.calibration.bounds
    xl_pricer.tranches.calibration.correlation
    xl_pricer.tranches.calibration.implied
    xl_pricer.tranches.calibration.rfl
    xl_pricer.tranches.calibration.quotes
    xl_pricer.tranches.calibration
    xl_pricer.tranches.models
    xl_pricer.tranches
    xl_pricer.tranches.pools
    xl_pricer.risk
    xl_pricer.market
    xl_pricer.numerics
    xl_pricer
""".split()  # noqa: SIM905


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


FILES = {
    name_of(path): path
    for package in ("xl_pricer", "udfs", "workbooks")
    for path in sorted((ROOT / package).rglob("*.py"))
}


def imports_of(module):
    """The project's modules that this one imports, inside functions too."""
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            members = (f"{node.module}.{alias.name}" for alias in node.names)
            found.update(member if member in FILES else node.module for member in members)
    return found & FILES.keys()


@pytest.fixture(scope="module")
def graph():
    return {module: imports_of(module) for module in FILES}


def depth(module):
    return LAYERS.index(max((n for n in LAYERS if f"{module}.".startswith(f"{n}.")), key=len))


def test_no_module_imports_from_above(graph):
    upwards = [(a, b) for a, imported in graph.items() for b in imported if depth(b) < depth(a)]
    assert not upwards


def test_no_modules_import_each_other(graph):
    assert len(list(TopologicalSorter(graph).static_order())) == len(FILES)


def test_each_wing_has_the_same_files():
    for wing in ("tranches", "baskets", "notes"):
        for name in ("contract", "model", "pricing", "risk"):
            assert f"xl_pricer.{wing}.{name}" in FILES
