"""Header-array (HAR) files, in which GEMPACK and GTAP keep labelled arrays.

A file is a run of records, each between two copies of its length. No length or count in it is trusted:
each is checked against the bytes that are there before anything is allocated.
"""

import itertools
import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from xlcge.errors import InputError
from xlcge.sam.matrix import Array
from xlcge.sam.world.limits import HAR_MB, HAR_RECORDS, NUMBERS, SET_MEMBERS

SUFFIXES = (".har", ".prm")
_LABEL, _AXES, _BLANK = 12, 7, b"    "
_AGAIN = "Copy or download it again."


def is_har(path: Path) -> bool:
    """Whether a file is a header-array file: by its first record, or else by its name, so that a damaged one is
    called that.
    """
    try:
        with path.open("rb") as file:
            start = file.read(12)
    except OSError:
        return False
    return start[:4] == start[8:] == struct.pack("<i", 4) or path.suffix.lower() in SUFFIXES


def read_headers(path: Path) -> dict[str, "Header"]:
    """Read a file's headers, by upper-case name. Their contents are decoded only when they are asked for."""
    try:
        HAR_MB.require(path.stat().st_size / 1e6, path.name)
        return headers_in(path.read_bytes(), path.name)
    except OSError as error:
        raise InputError(f"the file cannot be opened ({error.strerror}).", str(path)) from error


def headers_in(data: bytes, file: str) -> dict[str, "Header"]:
    if not data.startswith(struct.pack("<i", 4)[: len(data)]) or not data:
        raise InputError(
            "this is not a header-array file that xlcge can read. If ViewHAR opens it, save it again from there.",
            file,
        )
    view, at, headers = memoryview(data), 0, dict[str, Header]()
    header = Header(file, "", [])
    counter = itertools.count(1)
    while at < len(data):
        HAR_RECORDS.require(next(counter), file)
        length = int.from_bytes(view[at : at + 4], "little")
        end = at + 4 + length
        if end + 4 > len(data):
            where = f"in or after header {header.name}" if header.name else "before its first header"
            raise InputError(f"the file is truncated: it ends at byte {len(data):,}, {where}. {_AGAIN}", file)
        if view[end : end + 4] != view[at : at + 4]:
            raise header.damaged(f"the record at byte {at:,} does not end where it says")
        record, at = view[at + 4 : end], end + 4
        if length == 4 and record != _BLANK:
            header = Header(file, _text(record).upper(), [])
            if headers.setdefault(header.name, header) is not header:
                raise header.damaged("it is there twice")
        elif record[:4] == _BLANK:
            header.records.append(record[4:])
        else:
            raise header.damaged(f"the record before byte {at:,} belongs to no header")
    return headers


def _text(raw: memoryview) -> str:
    try:
        text = str(raw, "utf-8")
    except UnicodeDecodeError:
        text = str(raw, "cp1252", "replace")
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


@dataclass(frozen=True, eq=False)
class Header:
    """One array of reals, with the labels of each axis."""

    file: str
    name: str
    records: list[memoryview]

    def damaged(self, problem: str) -> InputError:
        what = f"header {self.name}" if self.name else "the file"
        return InputError(f"{what} is damaged: {problem}. {_AGAIN}", self.file)

    def _record(self, number: int) -> memoryview:
        if number >= len(self.records):
            raise InputError(f"the file is truncated: header {self.name} is cut short. {_AGAIN}", self.file)
        return self.records[number]

    def _integers(self, record: memoryview, start: int, count: int) -> tuple[int, ...]:
        if start + 4 * count > len(record):
            raise self.damaged("a record is too short")
        return struct.unpack_from(f"<{count}i", record, start)

    def _run(self, first: int) -> Iterator[memoryview]:
        """Records that count down to 1, without their counters."""
        (count,) = self._integers(self._record(first), 0, 1)
        if count < 1:
            raise self.damaged("its records are miscounted")
        for number in range(count):
            record = self._record(first + number)
            if self._integers(record, 0, 1) != (count - number,):
                raise self.damaged("its records are miscounted")
            yield record[4:]

    @cached_property
    def _contents(self) -> tuple[tuple[tuple[str, ...], ...], int]:
        """The labels of each axis, and the number of the first record after them."""
        description = self._record(0)
        if bytes(description[:6]) not in (b"REFULL", b"RESPSE"):
            raise InputError(
                f"header {self.name} must hold real numbers with set labels, but its type is "
                f'"{_text(description[:6])}". Give it its sets in ViewHAR.',
                self.file,
            )
        sets = self._record(1)
        (count, *shape), rank = self._integers(description, 76, 1 + _AXES), self._integers(sets, 0, 3)[2]
        flags = 28 + _LABEL * rank
        if count != _AXES or not 0 <= rank <= _AXES or flags + rank > len(sets):
            raise self.damaged("its description cannot be read")
        if sets[flags : flags + rank] != b"k" * rank or (not rank and math.prod(shape) > 1):
            raise InputError(f"header {self.name} lacks set labels. Give it its sets in ViewHAR.", self.file)
        names = [_text(sets[at : at + _LABEL]).upper() for at in range(28, flags, _LABEL)]
        labels, following = {}, 2
        for name in dict.fromkeys(names):
            records = list(self._run(following))
            labels[name], following = self._labels(records), following + len(records)
        axes = tuple(labels[name] for name in names)
        if shape != [*map(len, axes), *[1] * (_AXES - rank)]:
            raise self.damaged("its size is not that of its sets")
        return axes, following

    def _labels(self, records: list[memoryview]) -> tuple[str, ...]:
        labels: list[str] = []
        for record in records:
            total, count = self._integers(record, 0, 2)
            if len(record) != 8 + _LABEL * count:
                raise self.damaged("its labels are miscounted")
            SET_MEMBERS.require(len(labels) + count, self.file)
            labels += [_text(record[at : at + _LABEL]) for at in range(8, len(record), _LABEL)]
        if len(labels) != total:
            raise self.damaged("its labels are miscounted")
        return tuple(labels)

    @property
    def axes(self) -> tuple[tuple[str, ...], ...]:
        return self._contents[0]

    def values(self) -> Array:
        """The header's values, in double precision."""
        shape, first = tuple(map(len, self.axes)), self._contents[1]
        NUMBERS.require(math.prod(shape), f"{self.file}, header {self.name}")
        values = (
            self._sparse(shape, first)
            if bytes(self.records[0][:6]) == b"RESPSE"
            else self._full(shape, first)
        )
        for at in np.argwhere(~np.isfinite(np.atleast_1d(values)))[:1].tolist():
            cell = ", ".join(axis[i] for axis, i in zip(self.axes, at, strict=False))
            raise InputError(f"header {self.name} holds no number at ({cell}). Correct it.", self.file)
        return values.astype(float)

    def _full(self, shape: tuple[int, ...], first: int) -> NDArray[np.float32]:
        sizes, *records = self._run(first)
        padded = (*shape, *[1] * (_AXES - len(shape)))
        if self._integers(sizes, 0, 1 + _AXES) != (_AXES, *padded) or len(records) % 2:
            raise self.damaged("its size is not that of its sets")
        if sum(map(len, records[1::2])) != 4 * math.prod(shape):
            raise self.damaged("it does not have a number for each cell")
        values, filled = np.zeros(padded, np.float32), np.zeros(padded, bool)
        for corners, reals in zip(records[::2], records[1::2], strict=True):
            ends = self._integers(corners, 0, 2 * _AXES)
            box = tuple(slice(low - 1, high) for low, high in zip(ends[::2], ends[1::2], strict=True))
            inside = all(0 <= side.start <= side.stop <= size for side, size in zip(box, padded, strict=True))
            if not inside or len(reals) != 4 * values[box].size or filled[box].any():
                raise self.damaged("a block of its numbers is misplaced")
            values[box], filled[box] = np.frombuffer(reals, "<f4").reshape(values[box].shape, order="F"), True
        return values.reshape(shape)

    def _sparse(self, shape: tuple[int, ...], first: int) -> NDArray[np.float32]:
        total, *widths = self._integers(self._record(first), 0, 3)
        places, reals = [], []
        for record in self._run(first + 1):
            count = self._integers(record, 0, 2)[1]
            if widths != [4, 4] or len(record) != 8 + 8 * count:
                raise self.damaged("its numbers are miscounted")
            places.append(np.frombuffer(record[8 : 8 + 4 * count], "<i4"))
            reals.append(np.frombuffer(record[8 + 4 * count :], "<f4"))
        at = np.concatenate(places).astype(np.intp) - 1
        if len(at) != total:
            raise self.damaged("its numbers are miscounted")
        if np.any((at < 0) | (at >= math.prod(shape))) or not np.diff(np.sort(at)).all():
            raise self.damaged("a number is misplaced")
        values = np.zeros(math.prod(shape), np.float32)
        values[at] = np.concatenate(reals)
        return values.reshape(shape, order="F")
