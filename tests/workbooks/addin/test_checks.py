"""Each fault that `doctor` looks for, and its remedy. The server's are in tests/hosts."""

import sys
from pathlib import Path

import pytest

import udfs
from workbooks.addin import checks
from workbooks.addin.settings import read_settings
from xl_pricer import InputError
from xl_pricer.numerics.kernel_cache import KernelCache


@pytest.fixture
def faults(pc, monkeypatch):
    """Installs, and gives the function that lists the faults."""
    monkeypatch.setattr(checks, "xlwings_dlls", lambda: pc.dlls)
    monkeypatch.setattr(checks, "check_server", lambda _: checks.Finding("started"))
    pc.install()
    return lambda: [" ".join(each) for each in checks.check_installation(pc.places) if each.remedy]


def remove(key):
    return lambda pc, _: Path(read_settings(pc.places.settings)[key]).unlink()


FAULTS = {
    "not installed": lambda pc, _: pc.places.settings.unlink(),
    "missing or damaged": lambda pc, _: pc.places.settings.write_bytes(b"odd"),
    "add-in is missing": lambda pc, _: pc.places.addin.unlink(),
    "another build": lambda _, patch: patch.setattr(checks, "vba_digest", lambda: "new"),
    "New workbook": remove("template"),
    "DLL that Excel loads is missing": remove("dll32"),
    "not the one in this Python's xlwings": lambda pc, _: pc.upgrade_xlwings("2"),
    "moved or gone": lambda pc, _: pc.install(interpreter=pc.home.parent / "old" / "python.exe"),
    "not this Python": lambda pc, _: pc.install(interpreter=pc.dlls["dll64"]),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_fault_is_named_and_its_remedy_cures_it(pc, faults, monkeypatch, words):
    assert faults() == []
    FAULTS[words](pc, monkeypatch)
    (fault,) = faults()
    assert words in fault
    assert "xl-pricer install" in fault
    monkeypatch.setattr("workbooks.addin.installation.vba_digest", checks.vba_digest)
    pc.install()
    assert faults() == []


def test_an_xlwings_without_its_dlls(faults, monkeypatch):
    def missing():
        raise InputError("The DLLs", "are not in C:\\venv", "run 'pip install xlwings'")

    monkeypatch.setattr(checks, "xlwings_dlls", missing)
    assert faults() == ["The DLLs are not in C:\\venv. To restore them, run 'pip install xlwings'."]


def test_an_add_in_that_windows_has_redirected(pc, faults, monkeypatch):
    private = pc.home / "Packages" / "Python" / "LocalCache" / pc.places.addin.name
    monkeypatch.setattr(checks.os.path, "realpath", lambda _: str(private))
    (fault,) = faults()
    assert f"Move it to {pc.places.startup}" in fault


@pytest.mark.parametrize(("zone", "blocked"), [(1, False), (2, False), (3, True), (4, True)])
def test_a_file_blocked_as_downloaded(pc, faults, zone, blocked):
    # On NTFS this is a stream of the file; elsewhere it is a file of that name.
    Path(f"{pc.places.addin}:Zone.Identifier").write_text(f"[ZoneTransfer]\nZoneId={zone}\n")
    assert ["Unblock" in fault for fault in faults()] == [True] * blocked


def test_a_cache_folder_that_cannot_be_written(tmp_path, monkeypatch):
    assert not checks.check_cache().remedy
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert "cache cannot be written" in checks.check_cache().text
    monkeypatch.setattr(KernelCache, "_store", None)
    assert "No cache folder" in checks.check_cache().text
    assert "NUMBA_CACHE_DIR" in checks.check_cache().remedy


def test_a_wrong_price_or_none_is_a_fault(monkeypatch):
    assert not checks.check_pricing().remedy
    for broken in (lambda *_: 0.1418, lambda *_: 1 / 0):
        monkeypatch.setattr(udfs, "BCLN_COUPON", broken)
        assert "Install xl_pricer again" in checks.check_pricing().remedy


def test_a_server_that_does_not_start_is_a_fault(tmp_path):
    dll = str(tmp_path / "none.dll")
    settings = {"interpreter": sys.executable, "command": "", "dll64": dll, "dll32": dll}
    finding = checks.check_server(settings)
    assert finding.text.startswith("The COM server will not start: ")
    assert finding.remedy


def test_a_denied_start_is_not_blamed_on_the_installation(monkeypatch):
    def denied(*_):
        raise checks.ServerError("Could not create Python process.\nError: Access is denied.")

    monkeypatch.setattr(checks, "Link", denied)
    settings = {"interpreter": sys.executable, "command": "", "dll64": "a", "dll32": "a"}
    finding = checks.check_server(settings)
    assert "security rules" in finding.text
    assert "IT department" in finding.remedy
