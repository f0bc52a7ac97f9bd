"""Text files: their encoding, and what separates their cells."""

import codecs
import csv
import gzip
import io
import re
import sys
import zlib
from array import array
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from xlcge.errors import InputError
from xlcge.sam import limits
from xlcge.sam.files.gams import aligned_grid, gams_grids, require_few_words
from xlcge.sam.grid import Grid, Row, collect, sheets_asked_for
from xlcge.text import column_letters, unguard

_WIDEST_SHEET = 16_384
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def text_grids(path: Path, table: str | None) -> list[Grid]:
    text, notes = _decode(_unpacked(path.read_bytes(), path.name), path.name)
    # One rare character makes Python keep each of the others in four bytes, not two.
    limits.TEXT_MB.require(sys.getsizeof(text) / 2e6, path.name)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    text = text.replace("\r\n", "\n")
    text = text.replace("\r", "\n")
    limits.LINES.require(text.count("\n"), path.name)
    grids = gams_grids(text, path.name)
    if grids:
        chosen = sheets_asked_for([grid.name for grid in grids], table, path.name)
        grids = [replace(grid, program=text) for grid in grids if grid.name in chosen]
    elif table is not None:
        raise InputError("a text file has no sheets. Leave out --sheet.", path.name)
    elif delimiter := _delimiter(text):
        grids = [_delimited(text, delimiter, path.name)]
    else:
        require_few_words(text, path.name)
        grids = [aligned_grid(path.name, list(enumerate(text.split("\n"), 1)), path.name)]
    return [replace(grid, notes=notes) for grid in grids]


def _unpacked(data: bytes, name: str) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(int(limits.TEXT_MB.most * 1e6) + 1)
    except (EOFError, OSError, zlib.error):
        raise InputError(
            "this packed file is damaged or cut short. Copy or download it again.", name
        ) from None
    limits.TEXT_MB.require(len(data) / 1e6, name)
    return data


def _decode(data: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    start = data[:4000]
    if encoding == "utf-8" and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    notes: tuple[str, ...] = ()
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        cure = "If labels look wrong, save it as UTF-8."
        notes = (f"{name} is not all valid UTF-8, and was read as {encoding}. {cure}",)
    if "\0" in text:
        raise InputError("this is neither text nor a workbook. Save the table as .csv or .xlsx.", name)
    return text, notes


def _code_page(data: bytes) -> str:
    """The likely encoding of text that is not all UTF-8.

    Accents among Latin letters are taken as Western European; whole foreign words are detected.
    """
    mended = data[:1_000_000].decode(errors="replace")
    if sum(c > "\x7f" for c in mended) > 4 * mended.count("\ufffd"):
        return "utf-8"
    words = [word for word in re.findall(rb"[^,;\t\r\n]+", data[:1_000_000]) if not word.isascii()]
    sample = b"\n".join(words)
    if sum(byte > 127 for byte in sample) < 0.4 * len(sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    windows = ["cp1251", "cp1252", "cp1253", "cp1256", "cp874", "cp932", "cp949", "cp950", "gb18030"]
    best = from_bytes(sample, cp_isolation=windows).best()
    return best.encoding if best else "cp1252"


def _delimiter(text: str) -> str | None:
    """The separator that most lines have at least twice. A comma comes last: it may be inside numbers."""
    if declared := re.match(r'"?sep=(.)', text, re.IGNORECASE):
        return declared[1]
    lines = [line for line in re.sub(r'"[^"\n]*"', "", text[:1_000_000]).split("\n")[:400] if line.strip()]
    shares = {mark: sum(mark in line for line in lines) / max(len(lines), 1) for mark in "\t;|,"}
    best = max(shares.values())
    return next(mark for mark in shares if shares[mark] >= 0.8 * best) if best > 0.3 else None


def _delimited(text: str, delimiter: str, name: str) -> Grid:
    limits.CELLS.require(text.count(delimiter), name)
    source = (line[0] for line in re.finditer(r".*\n|.+", text))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    lines = array("I", [1])

    def rows() -> Iterator[Row]:
        shared: dict[str, str] = {}  # a table repeats its labels and zeros millions of times
        for row in reader:
            lines.append(reader.line_num + 1)
            if len(row) > _WIDEST_SHEET:
                limits.require_few_accounts(sum(map(bool, row)) - 1, name)
            if guarded and "'" in "".join(row):
                row = [unguard(cell) for cell in row]
            if len(shared) > 100_000:
                shared.clear()
            yield tuple(map(shared.setdefault, row, row))

    guarded = "'" in text
    try:
        cells = collect(rows(), limits.Room(name))
    except csv.Error as error:
        raise InputError(
            f"a cell runs past the limit of {csv.field_size_limit():,} characters. "
            "Look for a quotation mark that is not closed.",
            f"{name}, line {lines[-1]}",
        ) from error
    return Grid(
        name, cells, lambda row, column: f"{name}, line {lines[row]}, column {column_letters(column + 1)}"
    )
