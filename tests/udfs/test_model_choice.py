"""docs/models.md compares the models on one bespoke tranche, with the figures that they give."""

import re

import pytest

import udfs
from tests.reference import ROOT, sample_quotes

QUOTES, TERMS = sample_quotes("itraxx_2025"), (5, 0.4, 0.02417)
BESPOKE, NAMES = [30 + 2 * i for i in range(100)], "names=125"
FREE, LOSS = "stressed_recovery=fit; index_basis=fit", "interpolation=loss"


def models():
    """Return the model, params and options of each row."""
    curve = udfs.BASE_CORR(QUOTES, None, *TERMS, NAMES)

    def mapped(mapping):
        return udfs.BASE_CORR_MAP(curve, 58, BESPOKE, *TERMS, f"{NAMES}; mapping={mapping}")

    regularised = f"{NAMES}; {FREE}; shape=falling"
    return {
        "Implied": ("IMPLIED", udfs.IMPLIED_CALIBRATE(QUOTES, None, *TERMS, NAMES), ""),
        "RFL3, regularised fit": (
            "RFL3",
            udfs.RFL3_CALIBRATE(QUOTES, None, *TERMS, regularised),
            FREE,
        ),
        "RFL2, regularised fit": (
            "RFL2",
            udfs.RFL2_CALIBRATE(QUOTES, None, *TERMS, regularised),
            FREE,
        ),
        "Base correlation, `tlp`, `loss`": ("GAUSS", mapped("tlp"), LOSS),
        "Base correlation, `tlp`, `linear`": ("GAUSS", mapped("tlp"), ""),
        "Base correlation, `atm`, `loss`": ("GAUSS", mapped("atm"), LOSS),
        "Base correlation, not mapped, `linear`": ("GAUSS", curve, ""),
    }


def figures(model, params, options):
    terms = 0.05, 0.08, BESPOKE, params
    spread = getattr(udfs, f"{model}_SPREAD")(*terms, *TERMS, options)
    risk = dict(udfs.TRANCHE_RISK(model, *terms, 100, 1e6, *TERMS, options))
    return spread, risk["pv"] / 1e4, risk["index_delta"]


def test_the_table_of_one_bespoke_tranche():
    page = (ROOT / "docs" / "models.md").read_text(encoding="utf-8")
    shown = re.findall(r"^\| ([^|]+) \| (\d+) \| ([\d.]+)% \| ([\d.]+) \|$", page, re.MULTILINE)
    found = models()
    assert [label for label, *_ in shown] == list(found)
    for label, *numbers in shown:
        rows = zip(figures(*found[label]), numbers, (1, 0.1, 0.1), strict=True)
        for value, number, last_digit in rows:
            assert value == pytest.approx(float(number), abs=0.6 * last_digit), label
