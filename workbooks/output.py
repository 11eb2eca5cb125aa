"""Writes files whole or not at all, and never over a user's file unless told to."""

import contextlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path

from xl_pricer import InputError


def require_writable(path: Path, *, force: bool) -> None:
    """Refuse now, before any slow work, a path that `write_whole` would refuse. Changes nothing."""
    with _explained(path):
        if path.is_dir():
            raise InputError(str(path), "is a folder", "move it, or choose another place")
        if os.path.lexists(path) and not force:
            raise _exists(path)
        if path.exists():
            # Fails on a read-only file, and on Windows on one that is open in Excel.
            path.open("r+b").close()
        folder = next(parent for parent in path.absolute().parents if os.path.lexists(parent))
        if not folder.is_dir():
            raise InputError(
                str(folder), "is not a folder", f"choose another place for {path.name}"
            )
        trial = _scratch_in(folder)
        trial.touch(exist_ok=False)
        trial.unlink()


def write_whole(path: Path, content: bytes, *, force: bool) -> None:
    """Write the file, and its folder if need be. An interruption leaves the old file or none."""
    with _explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch = _scratch_in(path.parent)
        try:
            with scratch.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if os.path.lexists(path) and not force:
                raise _exists(path)
            os.replace(scratch, path)
        finally:
            scratch.unlink(missing_ok=True)


def _scratch_in(folder: Path) -> Path:
    # Not tempfile's, whose files only their owner can read, and which on Windows tries two
    # billion names in a folder that it may not write.
    return folder / f"~${uuid.uuid4().hex[:12]}.tmp"


def _exists(path: Path) -> InputError:
    return InputError(str(path), "exists", "add --force to replace it, or choose another place")


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"cannot be written ({error.strerror or error})"
        remedy = "close it if it is open in Excel, and check that its folder can be written"
        raise InputError(str(path), problem, remedy) from error
