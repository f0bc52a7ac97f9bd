"""Turning a file of any kind into grids of cells."""

from pathlib import Path

from xlcge.errors import InputError
from xlcge.files import require_usable_name
from xlcge.sam import limits
from xlcge.sam.files.text import text_grids
from xlcge.sam.files.workbooks import xls_grids, zipped_grids
from xlcge.sam.grid import Grid


def read_grids(path: str | Path, sheet: str | None = None) -> list[Grid]:
    """The sheets of a workbook, the tables of a GAMS file, or the one table of a text file.

    The contents decide what kind of file it is, since extensions are often wrong.
    """
    path = Path(path)
    require_usable_name(path)
    if not path.is_file():
        problem = (
            "is a folder. Name the file in it." if path.is_dir() else "there is no such file. Check its name."
        )
        raise InputError(problem, str(path))
    try:
        limits.FILE_MB.require(path.stat().st_size / 1e6, path.name)
        with path.open("rb") as file:
            start = file.read(4)
        if start == b"PK\x03\x04":
            return zipped_grids(path, sheet)
        if start == b"\xd0\xcf\x11\xe0":
            return xls_grids(path, sheet)
        return text_grids(path, sheet)
    except OSError as error:
        raise InputError(
            f"the file cannot be opened ({error.strerror}). Close it in other programs and try again.",
            path.name,
        ) from error
