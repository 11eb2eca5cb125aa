"""What Excel starts: xlwings' COM server, as `python -m workbooks.addin.server CLSID`.

Installed settings files name this module, so it keeps its name and its argument.
"""

import sys
from typing import Any

from xl_pricer import InputError
from xl_pricer.time_limit import EXCEL_SECONDS, time_limit

# xlwings imports these if it can, for converters that no function of ours uses. They would take
# most of the time that the first cell waits.
_UNUSED_BY_THE_SERVER = ("matplotlib", "pandas", "PIL", "plotly", "polars")


def main(clsid: str) -> None:
    """Answer calls until Excel ends the process."""
    hidden = [name for name in _UNUSED_BY_THE_SERVER if name not in sys.modules]
    # Python takes None in this table for a module that is not installed.
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    from xlwings import com_server

    for name in hidden:
        del sys.modules[name]
    com_server.call_udf = _call_udf
    com_server.serve(clsid)


def _call_udf(*arguments: Any) -> Any:
    """xlwings' call, within Excel's time limit. Bad input comes back as its sentence alone.

    Any other exception comes back as a traceback, which xlwings' DLL passes through the system's
    code page: a Greek letter, or a name in another script, would turn into question marks.
    """
    from win32com.server.exception import COMException
    from xlwings.udfs import call_udf

    try:
        with time_limit(EXCEL_SECONDS):
            return call_udf(*arguments)
    except InputError as error:
        raise COMException(desc=f"InputError: {error}", source="xl_pricer") from None


if __name__ == "__main__":
    main(sys.argv[1])
