"""Where the installed files go, and the settings file by which any workbook finds Python."""

import codecs
import ctypes
import hashlib
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from workbooks.addin.package import ADDIN_NAME, addin_modules
from workbooks.vba.project import shared_modules
from xl_pricer import InputError

# The name under which the VBA declares xlwings' DLL, whatever its version.
LINK_NAME = "xl_pricer_link.dll"
DLL_KEYS = {"dll64": "xlwings64", "dll32": "xlwings32"}

OFF_WINDOWS = (
    "Excel runs Python functions on Windows only. Here, 'xl-pricer demo' and 'xl-pricer calibrate' "
    "work, 'import udfs' gives every function in Python, and 'xl-pricer workbook' builds a "
    "workbook that shows its computed values and recalculates on a PC with xl_pricer installed."
)


@dataclass(frozen=True)
class Places:
    """Our own folder, and the one whose files Excel opens, and trusts, at every start."""

    folder: Path
    startup: Path

    @classmethod
    def of_user(cls) -> "Places":
        """This Windows user's, which need no administrator's rights."""
        profile = Path.home()
        roaming = Path(os.environ.get("APPDATA") or profile / "AppData" / "Roaming")
        return cls(profile / ".xl_pricer", roaming / "Microsoft" / "Excel" / "XLSTART")

    @property
    def settings(self) -> Path:
        return self.folder / "settings.txt"

    @property
    def addin(self) -> Path:
        return self.startup / ADDIN_NAME


def settings_bytes(settings: Mapping[str, str]) -> bytes:
    """The file as the VBA reads it: UTF-16, so that any path survives, and a key=value a line."""
    lines = "".join(f"{key}={value}\r\n" for key, value in settings.items())
    return codecs.BOM_UTF16_LE + lines.encode("utf-16-le")


def read_settings(path: Path) -> dict[str, str]:
    """What the VBA would find in the file: nothing, if it is missing or damaged."""
    try:
        text = path.read_bytes().decode("utf-16")
    except (OSError, UnicodeError):
        return {}
    return dict(line.split("=", 1) for line in text.split("\r\n") if "=" in line)


def server_command(interpreter: Path) -> str:
    """The command line that starts the COM server. No shell reads it, only xlwings' DLL."""
    windowless = interpreter.with_name("pythonw.exe")
    program = windowless if windowless.exists() else interpreter
    # The folder alone is shortened: Python finds its environment by its own file name.
    for spelling in (str(program), str(_short_path(program.parent) / program.name)):
        # The DLL takes the line in the system's code page, and expands $(...) in it.
        if _in_code_page(spelling) and "$(" not in spelling:
            # -E -P: neither Excel's environment nor its current folder can change what is imported.
            return f'"{spelling}" -E -P -m workbooks.addin.server $(CLSID)'
    raise InputError(
        str(program),
        "has '$(' or a letter outside this PC's code page in its path, so Excel cannot start it",
        "install xl_pricer in a Python whose path has neither",
    )


def _in_code_page(text: str) -> bool:
    try:
        text.encode("mbcs" if sys.platform == "win32" else "cp1252")
    except UnicodeEncodeError:
        return False
    return True


def _short_path(path: Path) -> Path:
    """The 8.3 spelling, where the disk keeps one."""
    if sys.platform == "win32":
        spelling = ctypes.create_unicode_buffer(32768)
        if ctypes.windll.kernel32.GetShortPathNameW(str(path), spelling, len(spelling)):
            return Path(spelling.value)
    return path


def xlwings_dlls() -> dict[str, Path]:
    """The installed xlwings' DLLs for 64-bit and 32-bit Excel, by their key in the settings."""
    xlwings = metadata.distribution("xlwings")
    found = {}
    for key, stem in DLL_KEYS.items():
        name = f"{stem}-{xlwings.version}.dll"
        recorded = [Path(file.locate()) for file in xlwings.files or () if file.name == name]
        for path in (*recorded, Path(sys.prefix, name)):
            if path.is_file():
                found[key] = path
    if len(found) < len(DLL_KEYS):
        raise InputError(
            f"The DLLs of xlwings {xlwings.version}",
            f"are not in {sys.prefix}",
            f"run 'python -m pip install --force-reinstall --no-deps xlwings=={xlwings.version}'",
        )
    return found


def vba_digest() -> str:
    """Changes whenever the add-in would be built differently, as it is for a new function."""
    return digest(repr({**shared_modules(), **addin_modules()}).encode())


def digest(content: bytes) -> str:
    """Twelve hexadecimal digits that stand for the content."""
    return hashlib.sha256(content).hexdigest()[:12]
