"""A file that a student has handed in. It is only data: no formula is calculated, and nothing is saved."""

from pathlib import Path

from xlcge.errors import InputError
from xlcge.spreadsheet.file.markup import rich_text, stored_value
from xlcge.spreadsheet.file.package import Element, Package
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Formula, column_number, parse_area

# An exercise takes under 1 MB, so these leave room for pictures and sheets of the student's own.
FILE_BYTES, UNPACKED_BYTES = 30_000_000, 60_000_000
SUFFIXES = (".xlsx", ".xlsm")


class HandedIn:
    """A student's workbook, opened for reading.

    Only the sheets that are asked for are read, which is most of why a class is marked quickly.
    """

    def __init__(self, path: Path, title: str) -> None:
        self.title = title
        if path.name.startswith(("~$", ".~lock.")):
            raise InputError("this is the lock file of a workbook that is open, not the workbook.", title)
        if path.suffix.lower() not in SUFFIXES or not path.is_file():
            raise InputError(
                "this is not an .xlsx file. Ask for the workbook as an Excel Workbook (.xlsx).", title
            )
        try:
            with path.open("rb") as file:
                data = file.read(FILE_BYTES + 1)
        except OSError as error:
            raise InputError(f"the file cannot be read ({error.strerror}).", title) from None
        if len(data) > FILE_BYTES:
            raise InputError(f"it is over {FILE_BYTES // 10**6} MB, far larger than an exercise.", title)
        self._package = package = Package(data, title, UNPACKED_BYTES)
        workbook, parts = package.tree(package.workbook), package.related(package.workbook, "worksheet")
        self._parts = {
            sheet.get("name"): parts[link]
            for sheet in workbook.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in parts
        }
        self._names = {
            entry.get("name", "").lower(): entry.text or ""
            for entry in workbook.iterfind("{*}definedNames/{*}definedName")
            if entry.get("localSheetId") is None
        }
        self._strings: list[str] | None = None
        self._sheets: dict[str, dict[Cell, Element]] = {}

    def find(self, name: str) -> Area | None:
        area = parse_area(self._names.get(name.lower(), "")[:300])
        return area if area and area.sheet in self._parts else None

    def contents(self, area: Area) -> list[list[Content]]:
        """The content of an area's first cell, which is all that marking needs."""
        try:
            return [[self._content(self._cells(area.sheet).get(area.cell(0, 0)))]]
        except (ValueError, LookupError, RecursionError):
            raise self._package.unreadable() from None

    def _cells(self, sheet: str) -> dict[Cell, Element]:
        if sheet not in self._sheets:
            cells = self._sheets[sheet] = {}
            number = 0
            for row in self._package.tree(self._parts[sheet]).iterfind("{*}sheetData/{*}row"):
                number, column = int(row.get("r") or number + 1), 0
                for element in row.iterchildren("{*}c"):
                    letters = element.get("r", "").rstrip("0123456789")[:3]
                    column = column_number(letters) if letters else column + 1
                    if len(element):
                        cells[Cell(sheet, number, column)] = element
        return self._sheets[sheet]

    def _content(self, element: Element | None) -> Content:
        if element is None:
            return None
        if (formula := element.find("{*}f")) is not None:
            return Formula(formula.text or "(a formula)")
        if (inline := element.find("{*}is")) is not None:
            return rich_text(inline)
        if self._strings is None:
            package = self._package
            tables = list(package.related(package.workbook, "sharedStrings").values())[:1]
            self._strings = [
                rich_text(entry) for part in tables for entry in package.tree(part).iterchildren("{*}si")
            ]
        text = element.findtext("{*}v")
        return stored_value(element.get("t"), text, self._strings) if text else None
