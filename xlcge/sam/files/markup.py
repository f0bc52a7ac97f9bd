"""Reading the XML inside a workbook piece by piece, so that no part is ever in memory whole."""

import zipfile
from collections.abc import Callable, Iterator
from xml.parsers import expat

from xlcge.sam import limits

_CHUNK = 1 << 20
_DEEPEST = 1000


class LocalNames(dict[str, str]):
    """Each tag's or attribute's name without its prefix, which every program chooses for itself."""

    def __missing__(self, name: str) -> str:
        if len(self) > 10_000:
            raise ValueError("too many kinds of tag")
        return self.setdefault(name, name.rpartition(":")[2])


class Parts:
    """The XML parts of a zip file. A damaged one raises an error of any kind."""

    def __init__(self, archive: zipfile.ZipFile, room: limits.Room) -> None:
        self.archive, self.room = archive, room

    def measure(self, part: str, most_tags: limits.Limit) -> None:
        """Take room for a part, which is far quicker than parsing it."""
        # zipfile never unpacks more than a member's stated size, so that can be trusted.
        self.room.take_megabytes(limits.XML_MB, self.archive.getinfo(part).file_size)
        depth = 0
        for chunk in self._chunks(part):
            tags, closing = chunk.count(b"<"), chunk.count(b"</")
            self.room.take(most_tags, tags - closing)
            if not tags and len(chunk) == _CHUNK:
                limits.ONE_TEXT.require(len(chunk), self.room.file)
            depth += tags - 2 * closing - chunk.count(b"/>")
            if depth > _DEEPEST:
                raise ValueError("its tags are never closed")

    def parse(
        self,
        part: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> Iterator[None]:
        """Pass the tags and texts of a part that has been measured to these functions, pausing now and then."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_entities
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        for chunk in self._chunks(part):
            parser.Parse(chunk)
            yield
        parser.Parse(b"", True)
        yield

    def tags(self, part: str, *wanted: str) -> list[tuple[str, dict[str, str]]]:
        """The tags of these names in a small part, with their attributes."""
        found, local = [], LocalNames()

        def start(tag: str, attributes: dict[str, str]) -> None:
            if local[tag] in wanted:
                found.append((local[tag], {local[name]: value for name, value in attributes.items()}))

        self.measure(part, limits.XML_TAGS)
        for _ in self.parse(part, start):
            limits.FORMATS.require(len(found), self.room.file)
        return found

    def _chunks(self, part: str) -> Iterator[bytes]:
        with self.archive.open(part) as member:
            while chunk := member.read(_CHUNK):
                yield chunk


def _refuse_entities(*_: object) -> None:
    raise ValueError("no spreadsheet declares a document type")
