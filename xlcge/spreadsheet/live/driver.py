"""The driver: the plain operations that a spreadsheet program must offer for its workbooks to be live books."""

from collections.abc import Container
from pathlib import Path
from typing import Protocol

from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Value


class Driver(Protocol):
    """One workbook that is open in a program. Only plain data goes in and out, so a driver may use a pipe.

    A driver keeps no copy of cells and undoes nothing: `LiveBook` does both. Formulas are in Excel's English
    syntax, without their `=`. A name's `sheet` is empty if it belongs to the workbook. An operation that the
    program refuses may raise any exception.
    """

    program: str  # as messages call it

    def title(self) -> str:
        """The workbook's name."""

    def path(self) -> Path | None:
        """The workbook's file, if it has one on this computer."""

    def read_only(self) -> bool:
        """Whether the program would refuse to save it under its own name."""

    def sheets(self) -> list[str]:
        """The titles of the worksheets, in order."""

    def active_sheet(self) -> str:
        """The title of the sheet that the user is looking at."""

    def used_range(self, sheet: str) -> Area | None:
        """An area that holds all the sheet's entries, if the program can tell."""

    def count(self, area: Area) -> int:
        """How many of these cells are not empty."""

    def find(self, name: str, known_sheets: Container[str]) -> str | None:
        """What a name of the workbook stands for, asked as cheaply as can be.

        Other names point to the `known_sheets`, so these are no copies with namesakes of their own.
        """

    def has_name(self, name: str) -> bool:
        """Whether the workbook, or the active sheet, has this name."""

    def names(self) -> dict[tuple[str, str], str]:
        """Every name's spelling, by its sheet and its lower case. This may be slow."""

    def definition(self, sheet: str, name: str) -> str:
        """What one of the `names` stands for."""

    def define(self, sheet: str, name: str, formula: str | None) -> str | None:
        """Set a name, or remove one that was added here, and return what it stood for before."""

    def values(self, area: Area) -> list[list[Value]]:
        """The values, row by row."""

    def formulas(self, area: Area) -> list[list[str | None]]:
        """Whatever follows an opening `=` in each cell, row by row, even if the cell holds it as text."""

    def in_array(self, cell: Cell) -> bool:
        """Whether an array formula fills the cell."""

    def locked(self, area: Area) -> bool:
        """Whether the sheet's protection forbids changing any of these cells."""

    def put(self, area: Area, rows: list[list[Content]]) -> None:
        """Replace the contents of these cells. Text stays text."""

    def calculate(self) -> None:
        """Bring the values up to date, if the program does not do so by itself."""

    def hide_rows(self, area: Area, hidden: bool) -> None:
        """Hide or show the area's whole rows."""

    def unhide(self, sheet: str) -> None:
        """Make a sheet visible."""

    def show(self, sheet: str) -> None:
        """Turn to a sheet."""

    def select(self, area: Area) -> None:
        """Select cells of the sheet that is shown."""

    def selection(self) -> Cell | None:
        """The first selected cell."""

    def status(self, message: str) -> None:
        """Put a message in the status bar, until `release`."""

    def freeze(self) -> None:
        """Stop redrawing the window, until `release`."""

    def release(self) -> None:
        """Give the status bar and the window back, as they were."""

    def open_titles(self) -> list[str]:
        """The names of all the workbooks that the program has open."""

    def save_and_close(self, path: Path | None) -> None:
        """Save the workbook, in place unless there is a `path`, and close it."""

    def reopen(self, path: Path) -> "Driver":
        """Open this file in the same program, and return its driver."""
