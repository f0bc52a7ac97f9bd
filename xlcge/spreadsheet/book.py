"""The book interface: all that the actions know of a workbook, be it a file or open in Excel."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeVar

from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Place, Value
from xlcge.spreadsheet.formulas.workings import Workings

if TYPE_CHECKING:
    from xlcge.spreadsheet.file.book import FileBook

T = TypeVar("T")
SMALL_BLOCK = 200_000  # cells that cost less to read than to search for the few that are not empty
WIDE_GAP = 500  # empty rows or columns


class Book(Protocol):
    """Named blocks of cells to read and write.

    An action looks up a fixed number of names, reads from a fixed number of sheets and writes a
    fixed number of rectangles, whatever the size of the model.
    """

    @property
    def title(self) -> str:
        """The file's name, for messages."""

    @property
    def location(self) -> Path:
        """Where it is saved, for the files that go beside it."""

    def find(self, name: str) -> Area | None:
        """The area of a workbook-level name, in any case; None if it is missing, broken or no range."""

    def known_names(self) -> Mapping[str, str] | None:
        """Every workbook-level name, in lower case, and its definition; None where listing them is slow."""

    def sheets(self) -> list[str]:
        """The titles of the worksheets, in order."""

    def values(self, area: Area) -> list[list[Value]]:
        """The calculated values, row by row, up to date with every write. Numbers are floats."""

    def contents(self, area: Area) -> list[list[Content]]:
        """What was typed, row by row: a `Formula` where there is one, else the value."""

    def contents_at(self, sheet: str, places: Iterable[Place]) -> list[Content]:
        """What was typed in scattered cells of one sheet."""

    def formulas(self, sheet: str, wanted: Area | None = None) -> Mapping[Place, str]:
        """Every formula of a sheet, without its `=`, by row and column.

        A file has an array formula at its first cell only. A live workbook may have it at every cell,
        and may leave out those beyond the area that is `wanted`.
        """

    def entries(self, sheet: str) -> Mapping[Place, Content]:
        """What was typed in each cell of a sheet that is not empty, by row and column. Empty cells cost nothing."""

    def assume(self, values: Mapping[Cell, Value]) -> None:
        """Take these for the values of the formulas in their cells, which then need not be calculated.

        Each lasts until its cell is written or assumed again, `assume_nothing` is called, or the edit ends.
        Cells without a formula are passed over. A live workbook calculates for itself, and ignores all this.
        """

    def assume_nothing(self) -> None:
        """Go back to calculating every formula."""

    def write(self, cells: Mapping[Cell, Content]) -> None:
        """Replace these cells' contents, keeping their formats. Text stays text; None empties a cell."""

    def workings(self) -> Workings:
        """Every formula and name, for the compiler. It keeps up with writes; using it may take many calls."""

    def define(self, sheet: str, name: str, formula: str) -> None:
        """Set what a name stands for: one that this sheet has or, if `sheet` is empty, any of the workbook."""

    def as_file(self, work: Callable[["FileBook"], T]) -> T:
        """Do what only a file allows, such as replacing sheets. A live workbook is saved, and opened again after."""

    def active_sheet(self) -> str:
        """The name of the sheet that the user is looking at."""

    def present(self, sheet: str, rows: Mapping[Area, int]) -> None:
        """Show a sheet, with only the first so many rows of each area. Charts leave out hidden rows."""

    def selection(self) -> Cell | None:
        """The cell that the user has selected, if there is a user."""

    def progress(self, message: str) -> None:
        """Say what a long action is doing."""

    def editing(self) -> AbstractContextManager[None]:
        """Enclose an action: its writes are all kept or, if it raises or is interrupted, all undone."""


def whole_sheet(book: Book, sheet: str) -> Area:
    """A sheet from its corner to its last entry, leaving out any strays that lie beyond a wide gap."""
    area = Area(sheet, 1, 1, *book.workings().extent(sheet))
    if area.size <= SMALL_BLOCK:
        return area
    places = book.entries(sheet) or [(1, 1)]
    bottom = _end_of_bulk([row for row, _ in places])
    return Area(sheet, 1, 1, bottom, _end_of_bulk([column for row, column in places if row <= bottom]))


def _end_of_bulk(numbers: list[int]) -> int:
    """The last row or column before the first wide gap that follows the middle entry."""
    middle = sorted(numbers)[(len(numbers) - 1) // 2]
    used = sorted(number for number in set(numbers) if number >= middle)
    return next((last for last, following in pairwise(used) if following - last > WIDE_GAP), used[-1])
