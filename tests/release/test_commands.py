"""The commands keep each release's flags, exit statuses, JSON and report. They may gain more."""

import sys

import pytest

from tests.release import asking, holding
from tests.release.holding import FREE, RECORDS, assert_kept, assert_only_added_to
from workbooks.cli import main

# A price at fitted parameters: 0.1% of itself, as for its error, or of a 1% upfront.
FITTED_PRICE = holding.Margin(1e-5, 1e-3)


def assert_json_kept(found, recorded, where, margin=holding.EXACT):
    if isinstance(recorded, dict):
        assert_only_added_to(found, recorded, where)
        for key, value in recorded.items():
            own = holding.fit_margin(key, recorded) if margin is holding.EXACT else margin
            if key in ("params", "regime_probabilities"):
                own = FREE if recorded["undetermined"] else holding.FITTED
            elif key == "model" and "quoted" in recorded:
                own = FITTED_PRICE
            assert_json_kept(found[key], value, f"{where}.{key}", own)
    elif isinstance(recorded, list) and recorded and not isinstance(recorded[0], str):
        assert isinstance(found, list) and len(found) == len(recorded), where
        for index, pair in enumerate(zip(found, recorded, strict=True)):
            assert_json_kept(*pair, f"{where}[{index}]", margin)
    else:
        assert_kept(found, recorded, margin, where)


def assert_sheet_kept(found, recorded, title, tables):
    assert [len(row) for row in found] == [len(row) for row in recorded], title
    for i, row in enumerate(recorded):
        for j, cell in enumerate(row):
            margin = holding.book_margin(row[0] if title == "Summary" else recorded[0][j], tables)
            assert_kept(found[i][j], cell, margin if i else holding.EXACT, f"{title} at {i}, {j}")


@pytest.mark.parametrize("version", RECORDS)
def test_every_flag_is_kept(version):
    found, recorded = asking.flags(), RECORDS[version]["flags"]
    assert_only_added_to(found, recorded, "the command line")
    for name, flag in recorded.items():
        for key in ("spellings", "choices"):
            assert_only_added_to(found[name][key], flag[key], name)
        for key in ("values", "required", "default"):
            assert found[name][key] == flag[key], f"{name}: {key}"


@pytest.mark.parametrize(("version", "line"), holding.each("commands"))
def test_a_command_gives_what_it_gave(version, line, tmp_path):
    record = RECORDS[version]
    asking.write_files(tmp_path, {name: record["tables"][name] for name in record["files"]})
    found, recorded = asking.run(line, tmp_path), record["commands"][line]
    assert found["status"] == recorded["status"]
    if "json" in recorded:
        assert_json_kept(found["json"], recorded["json"], "JSON")
    else:
        assert_only_added_to(found["words"], recorded["words"], "the report")
    if "sheets" in recorded:
        assert_only_added_to(found["sheets"], recorded["sheets"], "the workbook")
        for title, rows in recorded["sheets"].items():
            assert_sheet_kept(found["sheets"][title], rows, title, record["tables"])


@pytest.mark.parametrize("name", ["xl_pricer.xlsm", "xl_pricer_addin.xlam"])
def test_workbook_keeps_the_names_of_its_files(name, tmp_path, capsys):
    (tmp_path / name).touch()
    assert main(["workbook", "--out", str(tmp_path)]) == 2
    assert name in capsys.readouterr().err


def test_an_interruption_exits_with_130(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("click.Context.get_help", interrupt)
    assert main([]) == 130


@pytest.mark.skipif(sys.platform == "win32", reason="it would change this user's installation")
def test_the_statuses_of_the_installation_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [main([name]) for name in ("install", "uninstall", "doctor")] == [2, 0, 0]
    (tmp_path / "blocked.xlsm").touch()
    (tmp_path / "blocked.xlsm:Zone.Identifier").write_text("[ZoneTransfer]\nZoneId=3\n")
    assert main(["doctor", "blocked.xlsm"]) == 1
