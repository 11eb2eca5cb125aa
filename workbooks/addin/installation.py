"""Puts the add-in where Excel loads it, and takes it away again.

Each DLL and the template sit in a folder named for their content. So an upgrade never writes over
a DLL that Excel has loaded, and a file that the user has changed is known not to be ours.
"""

import contextlib
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

import xl_pricer
from workbooks.addin.package import TEMPLATE_NAME, WORKBOOK_NAME, addin_bytes, is_our_addin
from workbooks.addin.settings import (
    LINK_NAME,
    Places,
    digest,
    server_command,
    settings_bytes,
    vba_digest,
)
from workbooks.output import require_writable, write_whole
from xl_pricer import InputError


def require_installable(places: Places, interpreter: Path, *, force: bool) -> None:
    """Refuse now what `install` would refuse. Changes nothing."""
    server_command(interpreter)
    require_writable(places.settings, force=True)
    require_writable(places.addin, force=force or is_our_addin(places.addin))


def install(
    places: Places, interpreter: Path, dlls: Mapping[str, Path], workbook: bytes, *, force: bool
) -> None:
    """Install for that Python. `workbook` is what New workbook will copy.

    The settings file is what puts the other files to use, so an install that stops before it is
    written leaves the earlier one working.
    """
    require_installable(places, interpreter, force=force)
    stored = {key: _store(places, LINK_NAME, dll.read_bytes()) for key, dll in dlls.items()}
    stored["template"] = _store(places, TEMPLATE_NAME, workbook)
    settings = {
        "interpreter": str(interpreter),
        "command": server_command(interpreter),
        **{key: str(path) for key, path in stored.items()},
        "version": xl_pricer.__version__,
        "xlwings": metadata.version("xlwings"),
        "vba": vba_digest(),
    }
    write_whole(places.addin, addin_bytes(str(interpreter)), force=True)
    write_whole(places.settings, settings_bytes(settings), force=True)
    for earlier in set(_stored(places)) - set(stored.values()):
        # One that Excel still holds goes at the next install.
        with contextlib.suppress(OSError):
            _remove(earlier)


def uninstall(places: Places) -> list[Path]:
    """Remove what `install` wrote, and nothing else. Returns the files removed."""
    ours = [places.addin] if is_our_addin(places.addin) else []
    ours += _stored(places)
    ours += [places.settings] if places.settings.is_file() else []
    for path in ours:
        try:
            _remove(path, with_folder=path != places.addin)
        except OSError as error:
            problem = f"cannot be removed ({error.strerror})"
            raise InputError(str(path), problem, "close Excel, then try again") from error
    return ours


def _store(places: Places, name: str, content: bytes) -> Path:
    path = places.folder / digest(content) / name
    if path not in _stored(places):
        # Only a DLL can meet a changed file here, and it is then a damaged one.
        write_whole(path, content, force=name == LINK_NAME)
    return path


def _stored(places: Places) -> list[Path]:
    """The files that some install stored and that are still as it wrote them."""
    return [
        path
        # Release 0.1.0's template was the stand-alone workbook.
        for name in (LINK_NAME, TEMPLATE_NAME, WORKBOOK_NAME)
        for path in sorted(places.folder.glob(f"*/{name}"))
        if digest(path.read_bytes()) == path.parent.name
    ]


def _remove(path: Path, with_folder: bool = True) -> None:
    path.unlink()
    if with_folder and not any(path.parent.iterdir()):
        path.parent.rmdir()
