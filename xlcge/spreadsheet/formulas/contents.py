"""What a workbook holds, sheet by sheet, for calculating it without a spreadsheet program."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, count, product, repeat
from operator import is_not

from xlcge.spreadsheet.formulas.cells import Area, CellError, Content, Formula, Place, Value


@dataclass(frozen=True)
class Unknown(CellError):
    """The value of a formula that cannot be calculated here; `code` says which, and why."""


@dataclass(frozen=True)
class Pending(CellError):
    """What stands for the value of a formula until it is calculated."""


PENDING = Pending("not calculated")
OPEN = Unknown("waiting for the cells that it reads")  # so whatever reads it is in a circle


@dataclass(eq=False)
class SheetContents:
    """The cells of one sheet, by place. Empty cells are left out."""

    name: str
    values: dict[Place, Value] = field(default_factory=dict)  # a formula's is PENDING at first
    formulas: dict[Place, str] = field(default_factory=dict)  # an array formula is at its first cell
    arrays: dict[Place, Area] = field(default_factory=dict)  # each cell that an array formula fills
    saved: dict[Place, Value] = field(default_factory=dict)  # the formulas' values, as the file has them
    extent: Place = (1, 1)  # the last row and column

    def is_formula(self, place: Place) -> bool:
        """Whether a formula fills this cell."""
        return place in self.formulas or place in self.arrays

    def calculated(self) -> Iterator[Place]:
        """The cells that formulas fill."""
        return chain(self.formulas, (place for place in self.arrays if place not in self.formulas))

    def content(self, place: Place) -> Content:
        """What was typed in a cell. The later cells of an array formula give their saved values."""
        if place in self.formulas:
            return Formula(self.formulas[place])
        return (self.saved if place in self.arrays else self.values).get(place)

    def contents(self, places: list[Place]) -> list[Content]:
        """The `content` of many cells."""
        found: list[Content] = list(map(self.values.get, places))
        # Every cell that a formula fills has a value, if only a pending one.
        for number in compress(count(), map(is_not, found, repeat(None))) if self.formulas else ():
            if (place := places[number]) in self.formulas or place in self.arrays:
                found[number] = self.content(place)
        return found

    def put(self, place: Place, content: Content) -> None:
        """Replace what a cell holds."""
        if place in self.formulas or place in self.arrays:
            for held in (self.arrays, self.formulas, self.saved):
                held.pop(place, None)
        if content is None:
            self.values.pop(place, None)
            return
        if isinstance(content, Formula):
            self.formulas[place], content = content.text, PENDING
        self.values[place] = content
        if place[0] > self.extent[0] or place[1] > self.extent[1]:
            self.extent = max(place[0], self.extent[0]), max(place[1], self.extent[1])


@dataclass
class Contents:
    """A workbook's sheets and names. A sheet of another workbook has a name such as `[1]Data`."""

    sheets: dict[str, SheetContents] = field(default_factory=dict)
    names: dict[tuple[str, str], str] = field(default_factory=dict)  # by sheet ("" for all) and lower case
    spellings: dict[str, str] = field(default_factory=dict)  # of the names
    hidden: set[str] = field(default_factory=set)  # the names that the user is not shown, in lower case


def places_in(area: Area) -> Iterator[Place]:
    """Every place of an area, row by row."""
    return product(range(area.top, area.bottom + 1), range(area.left, area.right + 1))


def within(area: Area, places: Collection[Place]) -> list[Place]:
    """Those of the places that lie in an area, row by row. It goes through whichever is the smaller."""
    if area.size <= 2 * len(places):
        return list(filter(places.__contains__, places_in(area)))
    _, top, left, bottom, right = area
    return sorted(place for place in places if top <= place[0] <= bottom and left <= place[1] <= right)


def offsets_in(area: Area, places: Collection[Place]) -> list[int]:
    """As `within`, but counting the area's cells row by row, from 0."""
    if area.size <= 2 * len(places):
        return list(compress(count(), map(places.__contains__, places_in(area))))
    _, top, left, _, right = area
    return [(row - top) * (right - left + 1) + column - left for row, column in within(area, places)]
