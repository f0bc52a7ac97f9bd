"""Telling that a spreadsheet program has a file open, and keeping two xlcge commands from saving at once."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

STALE_SECONDS = 24 * 3600
_PATIENCE_SECONDS = 10


class Holder(NamedTuple):
    """The program that has a file open, and the lock file that says so, if there is one."""

    program: str
    lock: Path | None


def holder_of(path: Path) -> Holder | None:
    """Who has a file open, if anyone.

    A crash leaves a lock file behind. So one that is over a day old counts only while the system confirms
    that a program holds the file.
    """
    if not os.path.lexists(path):
        return None
    for name in dict.fromkeys((path.absolute(), Path(os.path.realpath(path)))):
        for program, lock in _lock_files(name):
            with suppress(OSError):
                if abs(time.time() - lock.lstat().st_mtime) < STALE_SECONDS or _is_held(path):
                    return Holder(program, lock)
    # Excel makes no lock file for a CSV file, but Windows will not replace one that is open.
    return Holder("Excel or another program", None) if sys.platform == "win32" and _is_held(path) else None


def _lock_files(path: Path) -> Iterator[tuple[str, Path]]:
    yield "LibreOffice", path.with_name(f".~lock.{path.name}#")
    yield "Excel", path.with_name(f"~${path.name}")
    # In a long name, the mark may take the place of the first letter or two.
    shortened = path.name[1 if len(path.stem) == 7 else 2 :]
    if len(path.stem) >= 7 and not os.path.lexists(path.with_name(shortened)):
        yield "Excel", path.with_name(f"~${shortened}")


def _is_held(path: Path) -> bool:
    """Whether the system says that a program has the file open. Windows and Linux can tell."""
    if sys.platform == "win32":
        try:
            path.open("rb+").close()
        except OSError as error:
            return isinstance(error, PermissionError) and path.is_file() and os.access(path, os.W_OK)
    target = path.resolve()
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for handle in (process / "fd").iterdir():
                with suppress(OSError):
                    if handle.readlink() == target:
                        return True
    return False


@contextmanager
def taking_turns(folders: set[Path]) -> Iterator[None]:
    """Keep other xlcge commands from saving in these folders until the block ends.

    The system holds each lock, and lets go of it when the process dies. A disk that has no locks, or a lock
    that is kept for long, is no reason to lose a result, so the block then runs without it.
    """
    with ExitStack() as held:
        for folder in sorted(folders):
            deadline = time.monotonic() + _PATIENCE_SECONDS
            with suppress(OSError):
                while (handle := _try_to_lock(folder)) is None and time.monotonic() < deadline:
                    time.sleep(0.01)
                if handle is not None:
                    held.callback(os.close, handle)
        yield


def _try_to_lock(folder: Path) -> int | None:
    """A handle that holds the lock until it is closed; None if another process has the lock."""
    if sys.platform == "win32":
        try:  # Windows deletes a temporary file as soon as its handle is closed
            return os.open(folder / ".xlcge.lock", os.O_CREAT | os.O_EXCL | os.O_WRONLY | os.O_TEMPORARY)
        except (FileExistsError, PermissionError):
            return None
    else:
        import fcntl

        with ExitStack() as failing, suppress(BlockingIOError):
            failing.callback(os.close, handle := os.open(folder, os.O_RDONLY))
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            failing.pop_all()
            return handle
        return None
