"""What commonly breaks between Excel and Python, each with its remedy."""

import os
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import xl_pricer
from workbooks.addin.link import Link, ServerError
from workbooks.addin.package import is_our_addin
from workbooks.addin.settings import DLL_KEYS, Places, read_settings, vba_digest, xlwings_dlls
from xl_pricer import InputError

_INSTALL = "Close Excel and run 'xl-pricer install'."
_REINSTALL = "Install xl_pricer again with pip, in a new virtual environment if need be."
# The Internet and Restricted zones, from which Office runs no macro.
_FIRST_BLOCKED_ZONE = 3
_SECONDS_TO_IMPORT = 120
# xlwings' DLL gives Windows' words but not its number.
_DENIED = re.compile(r"WinError (5|1260)\]|Access is denied|Zugriff verweigert|Acc.s refus", re.I)

# Wu's first-to-default note with an independent issuer, which has a closed form.
_TRADE = ("BCLN_COUPON", (1.0, 350.0, 0.0, 70.0, 1.0, 5.0, 0.3, 0.0175, "names=3"))
_COUPON = "0.14170"


class Finding(NamedTuple):
    """What a check found. It is a fault if it has a remedy."""

    text: str
    remedy: str = ""


def check_pricing() -> Finding:
    """The libraries load and a reference trade gets its price."""
    import udfs

    name, arguments = _TRADE
    try:
        return _judged("This Python", getattr(udfs, name)(*arguments))
    except Exception as error:
        return Finding(f"This Python cannot price: {error!r}", _REINSTALL)


def check_cache() -> Finding:
    """Compiled kernels can be kept, so that each start of Excel does not compile them again."""
    from xl_pricer.numerics import normal
    from xl_pricer.numerics.kernel_cache import KernelCache

    folder = KernelCache(normal.quantiles.py_func).cache_path  # type: ignore[attr-defined]
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    remedy = (
        "Set the user's environment variable NUMBA_CACHE_DIR to a folder that you can write, "
        "then run 'xl-pricer install' in a new window."
    )
    if folder is None:
        return Finding("No cache folder can be written, so every start compiles again.", remedy)
    if chosen and not Path(folder).is_relative_to(chosen):
        return Finding(f"The cache folder {chosen} cannot be written.", remedy)
    return Finding(f"Compiled kernels can be kept: {folder}")


def check_installation(places: Places) -> Iterator[Finding]:
    """Everything that `install` set up, in the order in which Excel comes to need it."""
    settings = read_settings(places.settings)
    if not {"interpreter", "command", *DLL_KEYS} <= set(settings):
        yield Finding(
            f"xl_pricer is not installed: {places.settings} is missing or damaged.", _INSTALL
        )
        return
    yield check_addin(places, settings)
    interpreter = check_interpreter(settings)
    yield interpreter
    yield check_dlls(settings)
    files = [places.addin, *(Path(settings.get(key, "")) for key in (*DLL_KEYS, "template"))]
    yield from check_unblocked(files)
    if Path(settings["interpreter"]).is_file():
        yield check_server(settings)


def check_addin(places: Places, settings: Mapping[str, str]) -> Finding:
    """The add-in is where Excel looks, and was built by this version."""
    if not is_our_addin(places.addin):
        return Finding(f"The add-in is missing or damaged: {places.addin}", _INSTALL)
    # Windows gives the Microsoft Store's Python a private copy of AppData.
    real = Path(os.path.realpath(places.addin))
    if "LocalCache" in real.parts:
        return Finding(
            f"Windows keeps the add-in where only this Python sees it: {real}",
            f"Move it to {places.startup} in File Explorer, or use a Python from python.org.",
        )
    if (settings.get("version"), settings.get("vba")) != (xl_pricer.__version__, vba_digest()):
        return Finding(
            f"The add-in is from another build of xl_pricer ({settings.get('version')}) than "
            f"this one ({xl_pricer.__version__}).",
            _INSTALL,
        )
    if not Path(settings.get("template", "")).is_file():
        return Finding("The file that New workbook copies is missing.", _INSTALL)
    return Finding(f"The add-in is in place: {places.addin}")


def check_interpreter(settings: Mapping[str, str]) -> Finding:
    """The Python that Excel starts is still there, and is this one."""
    recorded = Path(settings["interpreter"])
    if not recorded.is_file():
        return Finding(f"The Python that Excel starts has moved or gone: {recorded}", _INSTALL)
    if not recorded.parent.samefile(Path(sys.executable).parent):
        return Finding(
            f"Excel starts {recorded}, not this Python, {sys.executable}.",
            "Run 'xl-pricer install' to use this one, or run the other one's doctor.",
        )
    return Finding(f"Excel starts this Python: {recorded}")


def check_dlls(settings: Mapping[str, str]) -> Finding:
    """Excel's copies of the DLL are those of the installed xlwings."""
    version = metadata.version("xlwings")
    try:
        originals = xlwings_dlls()
    except InputError as error:
        return Finding(f"{error.argument} {error.problem}.", f"To restore them, {error.remedy}.")
    for key, original in originals.items():
        copy = Path(settings[key])
        if not copy.is_file():
            return Finding(f"The DLL that Excel loads is missing: {copy}", _INSTALL)
        if copy.read_bytes() != original.read_bytes():
            return Finding(
                f"The DLL that Excel loads, copied from xlwings {settings.get('xlwings')}, is not "
                f"the one in this Python's xlwings {version}.",
                _INSTALL,
            )
    return Finding(f"The DLL is that of xlwings {version}.")


def check_unblocked(files: Iterable[Path]) -> Iterator[Finding]:
    """A fault for each file that Windows has marked as downloaded."""
    for file in files:
        try:
            mark = Path(f"{file}:Zone.Identifier").read_bytes()
        except OSError:
            continue
        zone = re.search(rb"ZoneId\s*=\s*(\d+)", mark.replace(b"\0", b""))
        if zone and int(zone[1]) >= _FIRST_BLOCKED_ZONE:
            yield Finding(
                f"Windows blocks {file} as downloaded, so Excel will not run it.",
                "If you trust it, close Excel, right-click the file, choose Properties and tick "
                "Unblock.",
            )


def check_server(settings: Mapping[str, str]) -> Finding:
    """The COM server starts as Excel would start it, and prices the reference trade."""
    dll = Path(settings["dll64" if sys.maxsize > 2**32 else "dll32"])
    try:
        link = Link(dll, settings["command"])
    except (ServerError, ImportError) as error:
        if _DENIED.search(str(error)):
            return Finding(
                f"This PC's security rules do not let Python start: {_first_line(error)}",
                f"Ask your IT department to allow Python in {Path(settings['interpreter']).parent} "
                f"and the DLL in {dll.parent}; docs/it.md is written for them.",
            )
        if cause := _import_failure(settings["interpreter"]):
            return Finding(f"The COM server will not start: {cause}", _REINSTALL)
        return Finding(
            f"The COM server will not start: {_first_line(error)}",
            f"{_INSTALL} If that does not help, ask for your security software to let Excel start "
            f"Python in {Path(settings['interpreter']).parent}.",
        )
    with link:
        try:
            return _judged("The COM server", link.call("udfs", *_TRADE))
        except ServerError as error:
            return Finding(f"The COM server cannot price: {_first_line(error)}", _REINSTALL)


def _import_failure(interpreter: str) -> str:
    """The last line of what stops that Python from loading the server, which has no console."""
    imports = "import workbooks.addin.server, xlwings.com_server"
    try:
        done = subprocess.run(
            [interpreter, "-E", "-P", "-X", "utf8", "-c", imports],
            input=b"",
            capture_output=True,
            timeout=_SECONDS_TO_IMPORT,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return str(error)
    if done.returncode == 0:
        return ""
    lines = done.stderr.decode(errors="replace").strip().splitlines()
    return lines[-1] if lines else f"Python exits with status {done.returncode}."


def _judged(who: str, coupon: float) -> Finding:
    if f"{coupon:.5f}" == _COUPON:
        return Finding(f"{who} prices the reference trade correctly.")
    return Finding(f"{who} gives {coupon} for the reference trade, not {_COUPON}.", _REINSTALL)


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0]
