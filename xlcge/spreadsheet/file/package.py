"""A workbook's zip file: its parts, and how they refer to each other."""

import io
import posixpath
import re
import zipfile
import zlib
from typing import Any

from lxml import etree

from xlcge import files
from xlcge.errors import InputError

Element = Any
CONTENT_TYPES = "[Content_Types].xml"
_PARSER = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)


def decoded(text: str) -> str:
    """Text as it was typed. Characters that XML cannot hold are stored as `_x000D_`."""
    return (
        re.sub(r"_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text) if "_x" in text else text
    )


def encoded(text: str, *, result: bool = False) -> str:
    """Text as it is stored, with a code for each character that XML cannot hold.

    LibreOffice reads shorter codes too, such as the `_xe_` in a label, but none in a formula's `result`.
    """
    code = "_(?=x[0-9A-Fa-f]{4}_)" if result else "_(?=x[0-9A-Fa-f]{1,4}_)"
    unsafe = r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|" + code
    return re.sub(unsafe, lambda match: f"_x{ord(match[0]):04X}_", text)


def namespace(element: Element) -> str:
    """An element's namespace with its braces, ready to put before a tag."""
    return element.tag[: element.tag.index("}") + 1] if "}" in element.tag else ""


class Package:
    """The parts of a workbook's zip file. Those that are not `changed` are written back byte for byte."""

    def __init__(self, data: bytes, title: str, most_bytes: int | None = None) -> None:
        most_bytes = most_bytes or files.UNPACKED_BYTES
        self.title = title
        self._trees: dict[str, Element] = {}
        self._changed: set[str] = set()
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                members = archive.infolist()
                if sum(member.file_size for member in members) > most_bytes:
                    raise InputError(
                        f"it unpacks to more than {most_bytes // 10**6:,} MB. Remove unused sheets.",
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
            try:
                self._trees[part] = etree.fromstring(self.parts[part], _PARSER)
            except (KeyError, etree.XMLSyntaxError):
                raise self.unreadable() from None
        return self._trees[part]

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
            for link in self.tree(self.relationships(part))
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
        self._changed.discard(part)

    def content(self, part: str) -> bytes:
        """A part's bytes, as they now stand."""
        if part not in self._changed:
            return self.parts[part]
        return etree.tostring(self._trees[part], xml_declaration=True, encoding="UTF-8", standalone=True)

    def to_bytes(self) -> bytes:
        """The whole file, as it now stands."""
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as archive:
            for part in self.parts:
                archive.writestr(zipfile.ZipInfo(part), self.content(part), zipfile.ZIP_DEFLATED)
        return output.getvalue()
