"""The xlwings decoration. Only Windows has the real decorators: see the Wine tests for those."""

import subprocess
import sys
import typing
from unittest import mock

import pytest

import udfs
import xl_pricer
from udfs.excel import decorate
from workbooks.addin import server
from xl_pricer.time_limit import allowed_seconds


def test_each_argument_keeps_its_shape_and_its_error_cells():
    def price(credit: typing.Any, rate: typing.Any = None) -> float: ...

    xlwings = mock.MagicMock()
    decorate(xlwings, price, {"credit": "Spreads.", "rate": "A rate."}, "Tranches")
    assert xlwings.arg.call_args_list == [
        mock.call("credit", doc="Spreads.", ndim="natural", err_to_str=True),
        mock.call("rate", doc="A rate.", ndim="natural", err_to_str=True),
    ]
    xlwings.func.assert_called_once_with(category="Tranches")
    assert typing.get_type_hints(price) == {}


def test_xlwings_is_imported_on_windows_only():
    code = "import sys, udfs; sys.exit(('xlwings' in sys.modules) != (sys.platform == 'win32'))"
    assert subprocess.run([sys.executable, "-c", code], timeout=120).returncode == 0


@pytest.mark.parametrize(("start", "seconds"), [("xlwings.serve('{CLSID}')", "30.0"), ("", "inf")])
def test_a_process_has_a_time_limit_only_if_it_is_xlwings_own_server(start, seconds):
    code = (
        "import gc, sys; from unittest.mock import Mock\n"
        "from xl_pricer.time_limit import allowed_seconds\n"
        f"xlwings = Mock(); {start}\n"
        "import udfs.workbook_calls; gc.collect(); print(allowed_seconds())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == seconds


def test_our_server_sets_the_time_limit_for_each_call(monkeypatch):
    monkeypatch.setitem(sys.modules, "xlwings.udfs", mock.Mock(call_udf=allowed_seconds))
    monkeypatch.setitem(sys.modules, "win32com.server.exception", mock.Mock())
    assert (server._call_udf(), allowed_seconds()) == (30, float("inf"))


def test_the_help_functions():
    assert udfs.PRICER_VERSION() == xl_pricer.__version__
    assert [udfs.PRICER_ERROR(cell) for cell in (1.5, None, "text", [])] == [""] * 4
    assert "#N/A" in udfs.PRICER_ERROR([["#N/A"]])
