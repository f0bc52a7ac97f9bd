"""A workbook that is open in Excel, reached through xlwings."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from xlcge.errors import InputError, XlcgeError
from xlcge.files import documents_folder, unused_path
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Formula, Value, parse_area
from xlcge.spreadsheet.live.excel_values import (
    as_entry,
    as_rows,
    content_of,
    hide_rows,
    native,
    read_values,
    rectangles,
)
from xlcge.spreadsheet.live.workings import LiveWorkings
from xlcge.text import listing

if TYPE_CHECKING:
    from xlcge.spreadsheet.file.book import FileBook

T = TypeVar("T")


class _Block(NamedTuple, Generic[T]):
    """A copy of part of a sheet."""

    area: Area
    rows: list[list[T]]

    def holds(self, part: Area) -> bool:
        return _around(self.area, part) == self.area

    def cut(self, part: Area) -> list[list[T]]:
        top, left = part.top - self.area.top, part.left - self.area.left
        height, width = part.shape
        return [row[left : left + width] for row in self.rows[top : top + height]]

    def paste(self, part: Area, rows: list[list[T]]) -> None:
        left = part.left - self.area.left
        for down, row in enumerate(rows, part.top - self.area.top):
            self.rows[down][left : left + len(row)] = row


def _around(first: Area, second: Area) -> Area:
    top, left = min(first.top, second.top), min(first.left, second.left)
    return Area(first.sheet, top, left, max(first.bottom, second.bottom), max(first.right, second.right))


class LiveBook:
    """The `Book` interface on an `xlwings.Book`, for one click or one function call.

    Every call to Excel is slow, whatever it carries. So a sheet is read once, as far as the names found
    on it reach, and that copy serves until something is written. After the user has had a turn, make a
    new one.
    """

    def __init__(self, book: Any, *, calculating: bool = False) -> None:
        """`calculating` is for a worksheet function, which must not ask Excel to calculate again."""
        self._book = book
        self._found: dict[str, Area | None] = {}
        self._sheets: dict[str, Any] = {}
        self._ranges: dict[Area, Any] = {}
        self._reach: dict[str, Area] = {}
        self._values: dict[str, _Block[Value]] = {}
        self._contents: dict[str, _Block[Content]] = {}
        self._protected: dict[str, bool] = {}
        self._needs_calculating = not calculating
        self._before: dict[Cell, Content] | None = None  # while editing, what each written cell first held
        self._to_present: list[tuple[str, Mapping[Area, int]]] = []
        self._app_before: dict[str, Any] = {}
        self._workings: LiveWorkings | None = None

    @functools.cached_property
    def title(self) -> str:
        return self._book.name

    @functools.cached_property
    def read_only(self) -> bool:
        """Such a workbook can be solved, but not saved under its own name."""
        return bool(native(self._book, "ReadOnly", "read_only"))

    @property
    def location(self) -> Path:
        return self._file if self._file.is_file() else documents_folder() / self.title

    @property
    def _file(self) -> Path:
        try:
            return Path(self._book.fullname)
        except Exception:  # xlwings cannot always find a OneDrive workbook's file
            return Path()

    def find(self, name: str) -> Area | None:
        key = name.casefold()
        if key not in self._found:
            area = self._found[key] = parse_area(self._definition(name) or "")
            if area:
                self._extend_reach(area)
        return self._found[key]

    def values(self, area: Area) -> list[list[Value]]:
        self._calculate()
        return self._copy(self._values, area, lambda whole: read_values(self._range(whole), whole))

    def contents(self, area: Area) -> list[list[Content]]:
        return self._copy(self._contents, area, self._read_contents)

    def write(self, cells: Mapping[Cell, Content]) -> None:
        if not cells:
            return
        with self.editing():
            assert self._before is not None
            areas = rectangles(cells)
            for area in areas:
                self._refuse_if_locked(area)
                self._extend_reach(area)
            held = {area: self._by_cell(area) for area in areas}
            if "screen_updating" not in self._app_before:
                self._set_for_now("screen_updating", False)
            for area in areas:
                self._before = held[area] | self._before
                self._put(area, cells)
                if self._workings:
                    self._workings.written(area)

    def workings(self) -> LiveWorkings:
        self._workings = self._workings or LiveWorkings(self, self._book)
        return self._workings

    def define(self, sheet: str, name: str, formula: str) -> None:
        with self.editing():
            self.workings().define(sheet, name, formula)
            self._names_changed()

    def _names_changed(self) -> None:
        self._found.clear()
        self._values.clear()
        self._needs_calculating = True

    def as_file(self, work: Callable[["FileBook"], T]) -> T:
        """A workbook that has no writable file on this computer is first saved among the user's documents."""
        from xlcge.spreadsheet.file.book import FileBook

        path, books = self._file, self._app.books
        if path.is_file() and path.suffix.lower() in (".xlsx", ".xlsm") and not self.read_only:
            self._book.save()
        else:
            name = Path(self.title).with_suffix(".xlsm" if self.title.lower().endswith(".xlsm") else ".xlsx")
            path = unused_path(documents_folder() / name, {book.name.lower() for book in books})
            self._book.save(path)
        self._book.close()
        try:
            return work(FileBook(path))
        finally:
            self.__init__(books.open(path))  # type: ignore[misc]
            for remembered in ("title", "read_only", "_names", "_every_name", "_worksheets"):
                self.__dict__.pop(remembered, None)

    def active_sheet(self) -> str:
        return self._worksheets.active.name

    def present(self, sheet: str, rows: Mapping[Area, int]) -> None:
        with self.editing():
            self._to_present.append((sheet, rows))  # done last, so that there is nothing to undo

    def selection(self) -> Cell | None:
        with contextlib.suppress(Exception):  # a chart or a shape may be selected instead
            chosen = self._app.selection
            area = parse_area(f"x!{chosen.address.split(',')[0]}")
            return Cell(chosen.sheet.name, area.top, area.left) if area else None
        return None

    def progress(self, message: str) -> None:
        if self._before is not None:  # outside an edit, nothing would clear it
            self._set_for_now("status_bar", f"xlcge: {message}"[:255])

    @contextlib.contextmanager
    def editing(self) -> Iterator[None]:
        """The calculation mode is never changed, so not even a killed Python can leave it wrong."""
        if self._before is not None:
            yield
            return
        self._before = {}
        try:
            yield
            self._calculate()
            for sheet, rows in self._to_present:
                self._show(sheet, rows)
            if self._workings:
                self._workings.keep_names()
        except BaseException:
            if self._workings and self._workings.undo_names():
                self._names_changed()
            self._undo(self._before)
            raise
        finally:
            self._before, self._to_present = None, []
            with contextlib.ExitStack() as restoring:  # tries each, even if another fails
                while self._app_before:
                    restoring.callback(setattr, self._app, *self._app_before.popitem())

    def select(self, address: str) -> None:
        """Show the user a cell, if `address` is one and Excel lets it be selected."""
        if area := parse_area(address):
            with contextlib.suppress(Exception):  # its sheet may be hidden
                self._sheet(area.sheet).activate()
                self._range(area).select()

    @functools.cached_property
    def _app(self) -> Any:
        return self._book.app

    @functools.cached_property
    def _names(self) -> Any:
        return self._book.names

    @functools.cached_property
    def _every_name(self) -> dict[str, Any]:
        """This takes a call for each name, so it is a last resort."""
        return {defined.name.casefold(): defined for defined in self._names}

    @functools.cached_property
    def _worksheets(self) -> Any:
        return self._book.sheets

    @functools.cached_property
    def _automatic(self) -> bool:
        return self._app.calculation == "automatic"

    def _sheet(self, name: str) -> Any:
        if name not in self._sheets:
            self._sheets[name] = self._worksheets(name)
        return self._sheets[name]

    def _range(self, area: Area) -> Any:
        if area not in self._ranges:
            self._ranges[area] = self._sheet(area.sheet).range(area.a1)
        return self._ranges[area]

    def _definition(self, name: str) -> str | None:
        try:
            defined = self._names(name)
            area = parse_area(definition := defined.refers_to)
            # Only a copied sheet has namesakes of xlcge's internal names, and they point to the copy.
            if (area and area.sheet in self._reach and name.startswith("xlcge_")) or "!" not in defined.name:
                return definition
        except Exception:  # each engine has its own error for a name that is not there
            if self._names.contains(name):
                raise
            return None
        # Copying a sheet gives the copy names of its own, and Excel may offer one of those first.
        defined = self._every_name.get(name.casefold())
        return defined.refers_to if defined else None

    def _extend_reach(self, area: Area) -> None:
        """Labels lie above and to the left of what is named, so a sheet is read from its corner."""
        self._reach[area.sheet] = _around(self._reach.get(area.sheet, Cell(area.sheet, 1, 1).area), area)

    def _copy(
        self, copies: dict[str, _Block[T]], area: Area, read: Callable[[Area], list[list[T]]]
    ) -> list[list[T]]:
        if area.sheet not in copies or not copies[area.sheet].holds(area):
            self._extend_reach(area)
            whole = self._reach[area.sheet]
            copies[area.sheet] = _Block(whole, read(whole))
        return copies[area.sheet].cut(area)

    def _read_contents(self, area: Area) -> list[list[Content]]:
        entries = as_rows(self._range(area).formula)
        return [
            [content_of(entry, value) for entry, value in zip(*rows, strict=True)]
            for rows in zip(entries, self.values(area), strict=True)
        ]

    def _by_cell(self, area: Area) -> dict[Cell, Content]:
        return dict(
            zip(area.cells(), (content for row in self.contents(area) for content in row), strict=True)
        )

    def _calculate(self) -> None:
        if self._needs_calculating and not self._automatic:
            self._app.calculate()
        self._needs_calculating = False

    def _set_for_now(self, setting: str, value: Any) -> None:
        """Change one of Excel's settings until the edit ends."""
        if setting not in self._app_before:
            self._app_before[setting] = getattr(self._app, setting)
        setattr(self._app, setting, value)

    def _refuse_if_locked(self, area: Area) -> None:
        if area.sheet not in self._protected:
            self._protected[area.sheet] = native(
                self._sheet(area.sheet), "ProtectContents", "protect_contents"
            )
        if self._protected[area.sheet] and native(self._range(area), "Locked", "locked") is not False:
            raise InputError(
                "xlcge must write here, but the sheet is protected. Choose Review > Unprotect Sheet.",
                str(area),
            )

    def _put(self, area: Area, cells: Mapping[Cell, Content]) -> None:
        height, width = area.shape
        rows = [[cells[area.cell(down, across)] for across in range(width)] for down in range(height)]
        entries = [[as_entry(content) for content in row] for row in rows]
        self._values.clear()
        self._needs_calculating = True
        try:
            if any(isinstance(content, Formula) for row in rows for content in row):
                self._range(area).options("raw").formula = entries
            else:
                self._range(area).raw_value = entries
        except Exception as error:
            raise InputError(
                "Excel would not change these cells. Finish typing in any cell, close any dialog, see that "
                "they are not merged or part of an array formula, and try again.",
                str(area),
            ) from error
        if copy := self._contents.get(area.sheet):
            copy.paste(area, rows)

    def _show(self, sheet: str, rows: Mapping[Area, int]) -> None:
        try:
            if self._sheet(sheet).visible not in (True, -1):  # Windows gives -1, or 2 for "very hidden"
                self._sheet(sheet).visible = True
            for area, count in rows.items():
                first_hidden = min(area.top + count, area.bottom + 1)
                if first_hidden > area.top:
                    hide_rows(self._range(area._replace(bottom=first_hidden - 1)), False)
                if first_hidden <= area.bottom:
                    hide_rows(self._range(area._replace(top=first_hidden)), True)
        except Exception as error:
            raise InputError(
                "Excel would not show this sheet's results. Under Review, unprotect the sheet and the workbook.",
                sheet,
            ) from error
        with contextlib.suppress(Exception):  # the results are there, even if Excel will not turn to them
            self._sheet(sheet).activate()

    def _undo(self, before: dict[Cell, Content]) -> None:
        if lost := [str(area) for area in rectangles(before) if not self._put_back(area, before)]:
            raise XlcgeError(
                f"The action failed, and Excel would not put back {listing(lost)}. Do not trust the results "
                "now shown: click Solve again, or close the workbook without saving."
            )
        self._calculate()

    def _put_back(self, area: Area, before: dict[Cell, Content]) -> bool:
        with contextlib.suppress(InputError):
            self._put(area, before)
            return True
        # These may be the very cells that Excel refused to change.
        self._contents.pop(area.sheet, None)
        with contextlib.suppress(Exception):
            return self._by_cell(area).items() <= before.items()
        return False
