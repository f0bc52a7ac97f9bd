"""A workbook's blueprint: the formulas, labels and names that xlcge drew, and where.

From format 2 a workbook carries its own, on the hidden sheet `Blueprint`. So it is judged by what its own
release wrote, and no formula need be generated again to tell whether it was changed. Column A holds the
drawing, and column B the equations that were since rewritten for absent flows. Each is JSON, compressed and
in base 64, cut to fit the cells.
"""

import base64
import json
import zlib
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from xlcge.spreadsheet.formulas.cells import Area, Place, parse_area

BLUEPRINT_SHEET, BLUEPRINT = "Blueprint", "xlcge_blueprint"
LETTERS_IN_A_CELL = 30_000
MOST_BYTES = 120_000_000  # unpacked; 200 sectors take a third of that
Revisions = dict[str, str | None]  # by the cell's name: its new formula, if it has one


@dataclass
class Page:
    """What was drawn on one sheet, by row and column."""

    formulas: dict[Place, str] = field(default_factory=dict)  # those that are xlcge's to keep
    labels: dict[Place, str | float] = field(
        default_factory=dict
    )  # texts, and zeros in the place of formulas
    inputs: dict[Place, str] = field(default_factory=dict)  # what users or Solve may change, with any formula
    array: Place | None = None  # where a formula starts that fills many cells, which no write can put back
    is_data: bool = False  # whether its rows and texts may change, and so are no part of the drawing


@dataclass
class Blueprint:
    """The `pages` by the titles that they were drawn with, and each name's address."""

    pages: dict[str, Page]
    names: dict[str, str]
    revisions: Revisions = field(default_factory=dict)

    def area(self, name: str) -> Area | None:
        """Where a name was drawn."""
        return parse_area(self.names.get(name, ""))

    def formula(self, name: str) -> str | None:
        """The formula that a named cell was given."""
        if not (area := self.area(name)):
            return None
        page, place = self.pages[area.sheet], (area.top, area.left)
        return page.formulas.get(place) or page.inputs.get(place)

    def revise(self, revisions: Revisions) -> None:
        """Take these for the formulas that xlcge wrote."""
        self.revisions |= revisions
        for name, formula in revisions.items():
            if area := self.area(name):
                formulas = self.pages[area.sheet].formulas
                formulas.pop((area.top, area.left), None)
                formulas.update({(area.top, area.left): formula} if formula else {})

    def without(self, titles: Container[str]) -> "Blueprint":
        """All the other pages, with their names."""
        names = {
            name: at for name, at in self.names.items() if at.rpartition("!")[0].strip("'") not in titles
        }
        return Blueprint({title: page for title, page in self.pages.items() if title not in titles}, names)

    def to_texts(self) -> list[str]:
        """The cells of column A."""
        pages = {
            title: [
                _columns(page.formulas),
                _columns(page.labels),
                _columns(page.inputs),
                page.array,
                page.is_data,
            ]
            for title, page in self.pages.items()
        }
        return pack([pages, list(self.names), list(self.names.values())])

    @classmethod
    def from_texts(cls, drawing: Iterable[str], revisions: Iterable[str]) -> "Blueprint | None":
        """From the cells of columns A and B; None if they are damaged."""
        try:
            pages, names, addresses = _unpack(drawing)
            found = cls({}, dict(zip(map(str, names), map(str, addresses), strict=True)))
            for title, (formulas, labels, inputs, array, is_data) in pages.items():
                start = (array[0], array[1]) if array else None
                found.pages[title] = Page(_cells(formulas), _cells(labels), _cells(inputs), start, is_data)
            found.revise(_unpack(revisions))
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError, zlib.error):
            return None
        return found


def pack(thing: object) -> list[str]:
    """Anything that JSON can hold, as the texts of some cells."""
    text = base64.b64encode(zlib.compress(json.dumps(thing, separators=(",", ":")).encode(), 3)).decode()
    return [text[start : start + LETTERS_IN_A_CELL] for start in range(0, len(text), LETTERS_IN_A_CELL)]


def _unpack(texts: Iterable[str]) -> Any:
    unpacker = zlib.decompressobj()
    data = unpacker.decompress(base64.b64decode("".join(texts)), MOST_BYTES)
    if not unpacker.eof:
        raise ValueError
    return json.loads(data)


def _columns(cells: Mapping[Place, object]) -> list[list[object]]:
    return [[row for row, _ in cells], [column for _, column in cells], list(cells.values())]


def _cells(columns: list[list[Any]]) -> dict[Place, Any]:
    rows, across, contents = columns
    return dict(zip(zip(rows, across, strict=True), contents, strict=True))
