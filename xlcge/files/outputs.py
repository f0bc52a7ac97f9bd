"""Refusing, before any work is done, to write where something of the user's would be lost."""

import os
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from enum import Enum
from pathlib import Path

from xlcge.errors import FileIsOpen, InputError
from xlcge.files import (
    Watch,
    file_error,
    refuse_to_replace,
    require_writable,
    saving_together,
)
from xlcge.files.locks import holder_of


class Kind(Enum):
    """What a file holds, in words."""

    WORKBOOK = "a workbook"
    CSV = "a CSV file"
    ADDIN = "an add-in"


# Each kind's endings, the usual one first.
_ENDINGS = {Kind.WORKBOOK: (".xlsx", ".xlsm", ".xltx", ".xltm"), Kind.CSV: (".csv",), Kind.ADDIN: (".xlam",)}
_KNOWN_ENDING = re.compile(
    r"\.(csv|xl[ast][bxm]?|do[ct][xm]?|ppt[xm]?|od[stp]|pdf|rtf|zip|gz|har|prm|gdx|gms)"
)
_OUR_HEADINGS = re.compile(rb"(\xef\xbb\xbf)?[a-z_]+,[^\s,][^\n]*,")


def kind_named(path: Path) -> Kind:
    """For a command that writes a CSV file or a workbook, as the name asks."""
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError("this file's name must end in .xlsx or .csv.", str(path))
    return Kind.CSV if path.suffix.lower() == ".csv" else Kind.WORKBOOK


@contextmanager
def writing(
    outputs: Iterable[tuple[Path, Kind]],
    inputs: Mapping[Path, str] | None = None,
    *,
    force: bool | None = None,
) -> Iterator[None]:
    """Enclose a command's work. Its outputs are checked first, and are saved together when it has succeeded.

    `inputs` are the files that it reads, each with what it is. `force` is None where an old file is replaced
    without asking.
    """
    inputs, watches = inputs or {}, list[Watch]()
    for path, kind in outputs:
        require_writable(path)
        for other, what in inputs.items():
            if is_same_file(path, other):
                raise InputError(f"this would overwrite {what}. Choose another name.", str(path))
        if any(is_same_file(path, watch.path) for watch in watches):
            raise InputError("two results would be saved under this name. Give each its own.", str(path))
        _refuse_another_kind(path, kind, forced=force is not None)
        if force is False:
            refuse_to_replace(path)
        refuse_if_open(path)
        watches.append(Watch(path))
    with saving_together(watches):
        yield


def is_same_file(one: Path, other: Path) -> bool:
    """Whether two names lead to one file, here or on a disk that ignores case."""
    if os.path.realpath(one).casefold() == os.path.realpath(other).casefold():
        return True
    return one.exists() and other.exists() and one.samefile(other)


def refuse_if_open(path: Path) -> None:
    if holder := holder_of(path):
        problem = f"this file is open in {holder.program}. Save and close it there, and try again."
        if holder.lock:
            problem += (
                f" If nobody has it open, delete the hidden file {holder.lock}, which a crash has left."
            )
        raise FileIsOpen(problem, str(path))


def _refuse_another_kind(path: Path, kind: Kind, *, forced: bool) -> None:
    for ending in (path.suffix.lower(), path.resolve().suffix.lower()):
        if _KNOWN_ENDING.fullmatch(ending) and ending not in _ENDINGS[kind]:
            raise InputError(
                f"xlcge would write {kind.value} here, but {ending} is the ending of another kind of file. "
                f"Choose a name that ends in {_ENDINGS[kind][0]}.",
                str(path),
            )
    try:
        is_foreign = path.exists() and not _holds(path, kind, forced=forced)
    except OSError as error:
        raise file_error(
            error, path, "this file exists, but cannot be read ({}). Choose another name."
        ) from None
    if is_foreign:
        raise InputError(
            f"this file exists and is not {kind.value}, so xlcge will not replace it. Choose another name.",
            str(path),
        )


def _holds(path: Path, kind: Kind, *, forced: bool) -> bool:
    """Whether a file is empty or of this kind. With --force, so is a stub that has the right name."""
    with path.open("rb") as file:
        start = file.read(4096)
    has_its_name = path.resolve().suffix.lower() in _ENDINGS[kind]
    is_text = start.startswith((b"\xff\xfe", b"\xfe\xff")) or not re.search(
        rb"\A(%PDF|\{\\rtf)|[\x00-\x08\x0e-\x19]", start
    )
    if not start:
        return True
    if kind is Kind.CSV:
        return is_text and (has_its_name or bool(_OUR_HEADINGS.match(start)))
    try:
        with zipfile.ZipFile(path) as archive:
            parts = archive.namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        is_cut_short = start.startswith(b"PK")
        return forced and has_its_name and (is_text or is_cut_short)
    return any(part.startswith("xl/") for part in parts) and (kind is Kind.WORKBOOK or has_its_name)
