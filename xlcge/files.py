"""Writing files so that a failure leaves the old one as it was."""

import os
import shutil
from collections.abc import Container, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from xlcge.errors import InputError

UNPACKED_BYTES = 600_000_000  # the most that a zip file, such as a workbook, may hold


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"this cannot be used as a folder ({error.strerror}). Choose another.", str(path)
        ) from None


def unused_path(path: Path, taken: Container[str] = ()) -> Path:
    """The path, or else with -2, -3 and so on after its stem. `taken` holds other names to avoid, in lower case."""
    paths = (path if n == 1 else path.with_stem(f"{path.stem}-{n}") for n in count(1))
    return next(each for each in paths if not each.exists() and each.name.lower() not in taken)


def refuse_to_replace(path: Path) -> None:
    if path.exists():
        raise InputError(
            "this file exists already. Choose another name, or add --force to replace it.", str(path)
        )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file that takes the place of `path` once the block has ended without an error."""
    target = path.resolve()
    if target.is_dir():
        raise InputError("this is a folder. Give the name of a file.", str(path))
    if not target.parent.is_dir():
        raise InputError(f"there is no folder {path.parent}. Create it, or choose another.", str(path))
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError("the file is read-only. Make it writable, or save under another name.", str(path))
    temporary = target.with_name(f".xlcge-{os.urandom(6).hex()}.tmp")
    try:
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise InputError(
            f"the file could not be written ({error.strerror}). If it is open in Excel, close it and try again.",
            str(path),
        ) from error
    finally:
        temporary.unlink(missing_ok=True)


def documents_folder() -> Path:
    return Path.home() / "Documents" if (Path.home() / "Documents").is_dir() else Path.home()
