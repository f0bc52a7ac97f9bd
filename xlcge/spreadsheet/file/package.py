"""A workbook's zip file: its parts, and how they refer to each other."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from math import inf
from typing import Any

from lxml import etree

from xlcge.errors import InputError
from xlcge.spreadsheet import limits

Element = Any
CONTENT_TYPES = "[Content_Types].xml"
_NAMES = "xl/workbook.xml"
_PARSING: dict[str, Any] = {"resolve_entities": False, "no_network": True, "huge_tree": True}
_PARSER = etree.XMLParser(**_PARSING)
_COMPRESSION = 1  # of 9. The usual 6 takes three times as long, for a file that is a fifth smaller.
_UNSAFE = r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|"
_IN_TEXT, _IN_RESULT = (re.compile(f"{_UNSAFE}_(?=x[0-9A-Fa-f]{{{n},4}}_)") for n in (1, 4))


def decoded(text: str) -> str:
    """Text as it was typed. Characters that XML cannot hold are stored as `_x000D_`."""
    return (
        re.sub(r"_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text) if "_x" in text else text
    )


def encoded(text: str, *, result: bool = False) -> str:
    """Text as it is stored, with a code for each character that XML cannot hold.

    LibreOffice reads shorter codes too, such as the `_xe_` in a label, but none in a formula's `result`.
    """
    if text.isprintable() and "_x" not in text:
        return text
    return (_IN_RESULT if result else _IN_TEXT).sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def parse_xml(xml: bytes) -> Element:
    """The tree of some XML. Nothing that it refers to is fetched."""
    try:
        return etree.fromstring(xml, _PARSER)
    except etree.XMLSyntaxError:
        raise ValueError("not XML") from None


def serialised(tree: Element) -> bytes:
    """A tree as the bytes of a part."""
    return etree.tostring(tree, xml_declaration=True, encoding="UTF-8", standalone=True)


def namespace(element: Element) -> str:
    """An element's namespace with its braces, ready to put before a tag."""
    return element.tag[: element.tag.index("}") + 1] if "}" in element.tag else ""


class Package:
    """The parts of a workbook's zip file. Those that are not `changed` are written back byte for byte."""

    def __init__(self, data: bytes, title: str, most_bytes: int | None = None) -> None:
        self.title = title
        self._writers: dict[str, Callable[[], Iterable[bytes | memoryview]]] = {}
        self._trees: dict[str, Element] = {}
        self._changed: set[str] = set()
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                members = archive.infolist()
                self.room = limits.Room(
                    title, sum(each.file_size for each in members if each.filename == _NAMES)
                )
                most_bytes = most_bytes or self.room.most_bytes
                if sum(member.file_size for member in members) > most_bytes:
                    raise InputError(
                        f"it unpacks to more than {most_bytes // 10**6:,} MB, which is xlcge's limit. "
                        "Remove unused sheets and large pictures.",
                        title,
                    )
                if any(
                    member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
                    for member in members
                ):
                    raise self.unreadable()
                # No more is unpacked than was declared, which may be a lie.
                self.parts = {
                    member.filename: archive.open(member).read(member.file_size) for member in members
                }
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OverflowError):
            raise self.unreadable() from None
        self.workbook = next(iter(self.related("", "officeDocument").values()), "")

    def unreadable(self) -> InputError:
        """The error for a file that is no sound workbook."""
        return InputError(
            "this is not an .xlsx workbook, or it is damaged or has a password. "
            "Open it in Excel and save it as an Excel Workbook (.xlsx) without a password.",
            self.title,
        )

    def tree(self, part: str) -> Element:
        """A part's XML, to read."""
        if part not in self._trees:
            self._trees[part] = self.parse(self.parts.get(part, b""))
        return self._trees[part]

    def parse(self, xml: bytes) -> Element:
        """The tree of some of the file's XML, if there is room for it."""
        self.room.markup.spend(xml.count(b"<") + xml.count(b"="))
        try:
            return parse_xml(xml)
        except ValueError:
            raise self.unreadable() from None

    def stream(self, part: str, parent: str, name: str) -> Iterator[Element]:
        """The elements of one name under one parent, one at a time. The part's `tree` is then all the rest."""
        xml, step, unfinished = self.parts[part], 100_000, 0
        parser = etree.XMLPullParser(tag=f"{{*}}{name}", remove_comments=True, remove_pis=True, **_PARSING)
        try:
            for start in range(0, len(xml), step):
                parser.feed(xml[start : start + step])
                unfinished += step
                for _, element in parser.read_events():
                    holder = element.getparent()
                    if holder is not None and holder.tag.rpartition("}")[2] == parent:
                        yield element
                        element.clear()
                        if (before := element.getprevious()) is not None:
                            holder.remove(before)
                        unfinished = 0
                if unfinished > limits.LONGEST_ROW:
                    raise limits.over_limit(limits.LONGEST_ROW, "bytes in one row or one text", self.title)
            self._trees[part] = parser.close()
        except etree.XMLSyntaxError:
            raise self.unreadable() from None
        self.room.markup.spend(sum(1 + len(element.attrib) for element in self._trees[part].iter("*")))

    def delegate(self, part: str, tree: Element, write: Callable[[], Iterable[bytes | memoryview]]) -> None:
        """Let `tree` stand for a part, and have `write` give its bytes once it has `changed`."""
        self._trees[part], self._writers[part] = tree, write

    def changed(self, part: str) -> Element:
        """The part's tree, which will be saved as it then is."""
        self._changed.add(part)
        return self.tree(part)

    @staticmethod
    def relationships(part: str) -> str:
        """The name of the part that lists what this one refers to."""
        folder, name = posixpath.split(part)
        return posixpath.join(folder, "_rels", f"{name}.rels")

    def related(self, part: str, kind: str = "") -> dict[str, str]:
        """The parts that this one refers to, by relationship id."""
        if self.relationships(part) not in self.parts:
            return {}
        return {
            link.get("Id"): posixpath.normpath(
                posixpath.join(posixpath.dirname(part), link.get("Target", ""))
            ).lstrip("/")
            for link in self.tree(self.relationships(part)).iterchildren("*")
            if link.get("Type", "").endswith(kind) and link.get("TargetMode") != "External"
        }

    def detach(self, owner: str, link_id: str) -> None:
        """Remove a part, and the reference to it."""
        part = self.related(owner)[link_id]
        for holder, attribute, value in (
            (self.relationships(owner), "Id", link_id),
            (CONTENT_TYPES, "PartName", f"/{part}"),
        ):
            root = self.changed(holder)
            for entry in [entry for entry in root if entry.get(attribute) == value]:
                root.remove(entry)
        self.discard(part)

    def discard(self, part: str) -> None:
        """Remove a part, if it is there."""
        self.parts.pop(part, None)
        self._trees.pop(part, None)
        self._writers.pop(part, None)
        self._changed.discard(part)

    def content(self, part: str) -> bytes:
        """A part's bytes, as they now stand."""
        return b"".join(self._pieces(part))

    def _pieces(self, part: str) -> Iterable[bytes | memoryview]:
        """A part's bytes, a piece at a time."""
        if part not in self._changed:
            return [self.parts[part]]
        return self._writers[part]() if part in self._writers else [serialised(self._trees[part])]

    def settled(self, *, trusted: bool = False) -> "Package":
        """A package like one that is saved and opened again. One that xlcge has drawn is `trusted` in any size."""
        other = copy(self)
        other.parts = {part: self.content(part) for part in self.parts}
        other._trees, other._changed, other._writers = {}, set(), {}
        other.room = limits.Room(self.title, len(other.parts.get(_NAMES, b"")))
        if trusted:
            other.room.markup.left = inf
        return other

    def to_bytes(self) -> bytes:
        """The whole file, as it now stands. Its parts have a fixed date, so that the same work gives the same file."""
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION) as archive:
            for part in self.parts:
                with archive.open(part, "w") as member:
                    member.writelines(self._pieces(part))
        return output.getvalue()
