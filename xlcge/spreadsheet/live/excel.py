"""The driver for Excel, which is reached through xlwings' Windows and macOS engines."""

import contextlib
import datetime
import functools
import math
import re
from collections.abc import Container
from decimal import Decimal
from pathlib import Path
from typing import Any

from xlcge.errors import InputError
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Content, Formula, Value, parse_area

# On Windows an error arrives as this number plus Excel's own code for it. Real numbers arrive as floats.
_COM_ERROR = -2146828288
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}


class ExcelDriver:
    """The `Driver` for an `xlwings.Book`, whose methods are described there.

    Even a reference to a sheet or a range takes a call to Excel, so each is asked for once.
    """

    program = "Excel"

    def __init__(self, book: Any) -> None:
        self._book = book
        self._sheets: dict[str, Any] = {}
        self._ranges: dict[Area, Any] = {}
        self._protected: dict[str, bool] = {}
        self._defined: dict[tuple[str, str], Any] = {}  # the names that were set here
        self._settings_before: dict[str, Any] = {}

    def title(self) -> str:
        return self._title

    def path(self) -> Path | None:
        with contextlib.suppress(Exception):  # xlwings cannot always find a OneDrive workbook's file
            return path if (path := Path(self._book.fullname)).is_file() else None
        return None

    def read_only(self) -> bool:
        return bool(native(self._book, "ReadOnly", "read_only"))

    def sheets(self) -> list[str]:
        self._sheets = {sheet.name: sheet for sheet in self._worksheets}
        return list(self._sheets)

    def active_sheet(self) -> str:
        return self._worksheets.active.name

    def used_range(self, sheet: str) -> Area | None:
        return _on_sheet(sheet, self._sheet(sheet).used_range.address)

    def count(self, area: Area) -> int:
        formula, api = f"COUNTA({area._replace(sheet=f'[{self._title}]{area.sheet}')})", self._app.api
        return int(api.evaluate(name=formula) if _is_applescript(api) else api.Evaluate(formula))

    def find(self, name: str, known_sheets: Container[str]) -> str | None:
        try:
            defined = self._names(name)
            area = parse_area(definition := defined.refers_to)
            # Only a copied sheet has namesakes of xlcge's internal names, and they point to the copy.
            if (area and area.sheet in known_sheets and name.startswith("xlcge_")) or "!" not in defined.name:
                return definition.removeprefix("=")
        except Exception:  # each engine has its own error for a name that is not there
            if self.has_name(name):
                raise
            return None
        # Copying a sheet gives the copy names of its own, and Excel may offer one of those first.
        return self.definition("", name) if ("", name.lower()) in self._every_name else None

    def has_name(self, name: str) -> bool:
        return self._names.contains(name)

    def names(self) -> dict[tuple[str, str], str]:
        return {key: name for key, (name, _) in self._every_name.items()}

    def definition(self, sheet: str, name: str) -> str:
        text = self._every_name[sheet, name.lower()][1].refers_to.removeprefix("=")
        title = re.escape(self._title.replace("'", "''"))
        return re.sub(rf"(?:'{title}'|{title})!", "[0]!", text)  # as a file calls its own workbook

    def define(self, sheet: str, name: str, formula: str | None) -> str | None:
        key = sheet, name.lower()
        if formula is None:
            self._defined.pop(key).delete()
            return None
        if key not in self._defined:
            if not ((sheet or self.has_name(name)) and key in self._every_name):
                self._defined[key] = self._names.add(name, f"={formula}")
                return None
            self._defined[key] = self._every_name[key][1]
        before, self._defined[key].refers_to = self._defined[key].refers_to, f"={formula}"
        return before.removeprefix("=")

    def values(self, area: Area) -> list[list[Value]]:
        return read_values(self._range(area), area)

    def formulas(self, area: Area) -> list[list[str | None]]:
        rows = as_rows(self._range(area).formula)
        return [
            [each[1:] if isinstance(each, str) and each[:1] == "=" else None for each in row] for row in rows
        ]

    def in_array(self, cell: Cell) -> bool:
        return self._range(cell.area).has_array

    def locked(self, area: Area) -> bool:
        if (sheet := area.sheet) not in self._protected:
            self._protected[sheet] = native(self._sheet(sheet), "ProtectContents", "protect_contents")
        return self._protected[sheet] and native(self._range(area), "Locked", "locked") is not False

    def put(self, area: Area, rows: list[list[Content]]) -> None:
        entries = [[as_entry(content) for content in row] for row in rows]
        if any(isinstance(content, Formula) for row in rows for content in row):
            self._range(area).options("raw").formula = entries
        else:
            self._range(area).raw_value = entries

    def calculate(self) -> None:
        if not self._automatic:
            self._app.calculate()

    def hide_rows(self, area: Area, hidden: bool) -> None:
        if _is_applescript(api := self._range(area).api):
            api.entire_row.hidden.set(hidden)
        else:
            api.EntireRow.Hidden = hidden

    def unhide(self, sheet: str) -> None:
        if self._sheet(sheet).visible not in (True, -1):  # Windows gives -1, or 2 for "very hidden"
            self._sheet(sheet).visible = True

    def show(self, sheet: str) -> None:
        self._sheet(sheet).activate()

    def select(self, area: Area) -> None:
        self._range(area).select()

    def selection(self) -> Cell | None:
        chosen = self._app.selection
        area = _on_sheet(chosen.sheet.name, chosen.address.split(",")[0])
        return area.cell(0, 0) if area else None

    def status(self, message: str) -> None:
        self._set_for_now("status_bar", message[:255])

    def freeze(self) -> None:
        if "screen_updating" not in self._settings_before:
            self._set_for_now("screen_updating", False)

    def release(self) -> None:
        with contextlib.ExitStack() as restoring:  # tries each, even if another fails
            while self._settings_before:
                restoring.callback(setattr, self._app, *self._settings_before.popitem())

    def open_titles(self) -> list[str]:
        return [book.name for book in self._books]

    def save_and_close(self, path: Path | None) -> None:
        self._books  # noqa: B018 (a closed workbook no longer knows its Excel)
        self._book.save(path)
        self._book.close()

    def reopen(self, path: Path) -> "ExcelDriver":
        return ExcelDriver(self._books.open(path))

    _title = functools.cached_property(lambda self: self._book.name)
    _app = functools.cached_property(lambda self: self._book.app)
    _books = functools.cached_property(lambda self: self._app.books)
    _names = functools.cached_property(lambda self: self._book.names)
    _worksheets = functools.cached_property(lambda self: self._book.sheets)
    _automatic = functools.cached_property(lambda self: self._app.calculation == "automatic")

    @functools.cached_property
    def _every_name(self) -> dict[tuple[str, str], tuple[str, Any]]:
        """Each name's spelling and xlwings object, by sheet and lower case. This takes a call for each."""
        found = {}
        for defined in self._names:
            scope, _, name = defined.name.rpartition("!")
            sheet = scope[1:-1].replace("''", "'") if scope.startswith("'") else scope
            found[sheet, name.lower()] = name, defined
        return found

    def _sheet(self, name: str) -> Any:
        """The xlwings sheet of this name."""
        if name not in self._sheets:
            self._sheets[name] = self._worksheets(name)
        return self._sheets[name]

    def _range(self, area: Area) -> Any:
        """The xlwings range at this area."""
        if area not in self._ranges:
            self._ranges[area] = self._sheet(area.sheet).range(area.a1)
        return self._ranges[area]

    def _set_for_now(self, setting: str, value: Any) -> None:
        """Change one of Excel's settings until `release`."""
        if setting not in self._settings_before:
            self._settings_before[setting] = getattr(self._app, setting)
        setattr(self._app, setting, value)


def _on_sheet(sheet: str, address: str) -> Area | None:
    """The area at an address that names no sheet."""
    area = parse_area(f"x!{address}")
    return area._replace(sheet=sheet) if area else None


def native(thing: Any, windows: str, mac: str) -> Any:
    """A property that xlwings does not wrap, by its names in COM and in AppleScript."""
    api = thing.api
    return getattr(api, mac).get() if _is_applescript(api) else getattr(api, windows)


def _is_applescript(api: Any) -> bool:
    """Whether this object of xlwings' engine belongs to macOS."""
    return type(api).__module__.startswith("appscript")


def as_rows(block: Any) -> list[list[Any]]:
    """A block of cells as rows, though one cell comes bare and, on macOS, one row comes flat."""
    if not isinstance(block, list | tuple):
        return [[block]]
    return [list(row) for row in block] if block and isinstance(block[0], list | tuple) else [list(block)]


def as_value(raw: Any) -> Value:
    """One cell as Excel sent it. Whatever is not plainly a value is an error, never a blank."""
    if raw is None or isinstance(raw, bool | float):
        return raw
    if isinstance(raw, str):
        return raw or None
    if isinstance(raw, int) and 2000 <= raw - _COM_ERROR < 2100:
        return CellError(_ERRORS.get(raw - _COM_ERROR, "#ERROR!"))
    return float(raw) if isinstance(raw, int | Decimal) else CellError("#ERROR!")


def read_values(cells: Any, area: Area) -> list[list[Value]]:
    """The values of the xlwings range `cells`, which lies at `area`.

    xlwings' converters are passed by: they take newer errors for numbers, and `err_to_str` can neither
    tell an error from text nor read more than one row on macOS.
    """
    rows = as_rows(cells.raw_value)
    if any(isinstance(raw, Decimal | datetime.date) for row in rows for raw in row):
        # A currency format has rounded the number to four places, or a date format has disguised it.
        rows = as_rows(native(cells, "Value2", "value2"))
    height, width = area.shape
    if len(rows) != height or any(len(row) != width for row in rows):
        # Some versions of Excel for Mac leave errors out, which shifts the cells that follow.
        raise InputError(
            "Excel could not hand over these cells. Mend those that show an error, and try again.", str(area)
        )
    return [[as_value(raw) for raw in row] for row in rows]


def as_entry(content: Content) -> float | str | bool:
    """What to send so that a cell holds `content`. Excel reads a string as if it had been typed."""
    match content:
        case None | "":
            return ""
        case Formula(text):
            return "=" + re.sub(r'("[^"]*")|_xlfn\.', r"\1", text)  # only a file marks newer functions so
        case CellError(code):
            return code
        case str():
            return f"'{content}"
        case bool():
            return content
    return float(content) if math.isfinite(content) else "#NUM!"  # xlwings would leave a blank
