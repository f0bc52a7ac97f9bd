"""A workbook that is open in a spreadsheet program: its copies of cells, and its undo."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from xlcge.errors import InputError, XlcgeError
from xlcge.files import documents_folder, unused_path
from xlcge.spreadsheet.book import SMALL_BLOCK
from xlcge.spreadsheet.entries import gather
from xlcge.spreadsheet.formulas.cells import (
    Area,
    Cell,
    Content,
    Formula,
    Place,
    Value,
    parse_area,
    rectangles,
)
from xlcge.spreadsheet.formulas.contents import places_in
from xlcge.spreadsheet.limits import LARGEST_AREA, refuse_large_area
from xlcge.spreadsheet.live.driver import Driver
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
        """Whether the copy covers this part."""
        return _around(self.area, part) == self.area

    def cut(self, part: Area) -> list[list[T]]:
        """The rows of a part of the copy."""
        top, left = part.top - self.area.top, part.left - self.area.left
        height, width = part.shape
        return [row[left : left + width] for row in self.rows[top : top + height]]

    def paste(self, part: Area, rows: list[list[T]]) -> None:
        """Replace a part of the copy."""
        left = part.left - self.area.left
        for down, row in enumerate(rows, part.top - self.area.top):
            self.rows[down][left : left + len(row)] = row


def _around(first: Area, second: Area) -> Area:
    """The smallest area that holds both."""
    top, left = min(first.top, second.top), min(first.left, second.left)
    return Area(first.sheet, top, left, max(first.bottom, second.bottom), max(first.right, second.right))


class LiveBook:
    """The `Book` interface on a `Driver`, for one click or one function call.

    Every call to the program is slow, whatever it carries. So a sheet is read once, as far as the names found
    on it reach, and that copy serves until something is written. After the user has had a turn, make a
    new one, with a new driver.
    """

    def __init__(self, driver: Driver, *, calculating: bool = False) -> None:
        """`calculating` is for a worksheet function, which must not ask the program to calculate again."""
        self._driver = driver
        self._found: dict[str, Area | None] = {}
        self._sheets: list[str] = []
        self._reach: dict[str, Area] = {}
        self._values: dict[str, _Block[Value]] = {}
        self._contents: dict[str, _Block[Content]] = {}
        self._needs_calculating = not calculating
        self._before: dict[Cell, Content] | None = None  # while editing, what each written cell first held
        self._names_before: dict[tuple[str, str], str | None] = {}  # and what each name first stood for
        self._to_present: list[tuple[str, Mapping[Area, int]]] = []
        self._workings: LiveWorkings | None = None

    @property
    def title(self) -> str:
        return self._driver.title()

    @property
    def read_only(self) -> bool:
        """Whether it cannot be saved under its own name. It can still be solved."""
        return self._driver.read_only()

    @property
    def location(self) -> Path:
        return self._driver.path() or documents_folder() / self.title

    def find(self, name: str) -> Area | None:
        key = name.casefold()
        if key not in self._found:
            area = self._found[key] = parse_area(self._driver.find(name, self._reach.keys()) or "")
            if area:
                self._extend_reach(area)
        return self._found[key]

    def known_names(self) -> Mapping[str, str] | None:
        return None

    def sheets(self) -> list[str]:
        self._sheets = self._sheets or self._driver.sheets()
        return list(self._sheets)

    def values(self, area: Area) -> list[list[Value]]:
        self._calculate()
        return self._copy(self._values, area, self._driver.values)

    def contents(self, area: Area) -> list[list[Content]]:
        return self._copy(self._contents, area, self._read_contents)

    def contents_at(self, sheet: str, places: Iterable[Place]) -> list[Content]:
        cells = [Cell(sheet, *place) for place in places]
        return list(map(gather(self.contents, cells).__getitem__, cells))

    def formulas(self, sheet: str, wanted: Area | None = None) -> Mapping[Place, str]:
        cells = (
            zip(places_in(wanted), chain(*self.contents(wanted)), strict=True)
            if wanted
            else self.entries(sheet).items()
        )
        return {place: each.text for place, each in cells if isinstance(each, Formula)}

    def entries(self, sheet: str) -> Mapping[Place, Content]:
        found: dict[Place, Content] = {}
        for block in self._blocks(Area(sheet, 1, 1, *self.workings().extent(sheet))):
            cells = zip(places_in(block), chain.from_iterable(self.contents(block)), strict=True)
            found.update(cell for cell in cells if cell[1] is not None and cell[1] != "")
        return found

    def _blocks(self, area: Area) -> Iterator[Area]:
        """Areas that hold all the entries of this one. A stray cell far away does not bring the space between."""
        if area.size <= SMALL_BLOCK or 100 * (count := self._driver.count(area)) >= area.size <= LARGEST_AREA:
            yield area
        elif count:
            height, width = area.shape
            if height > width:
                halves = (
                    area._replace(bottom=area.top + height // 2 - 1),
                    area._replace(top=area.top + height // 2),
                )
            else:
                halves = (
                    area._replace(right=area.left + width // 2 - 1),
                    area._replace(left=area.left + width // 2),
                )
            for half in halves:
                yield from self._blocks(half)

    def assume(self, values: Mapping[Cell, Value]) -> None:
        pass

    def assume_nothing(self) -> None:
        pass

    def write(self, cells: Mapping[Cell, Content]) -> None:
        if not cells:
            return
        with self.editing():
            assert self._before is not None
            areas = rectangles(cells)
            for area in areas:
                if self._driver.locked(area):
                    raise InputError(
                        "xlcge must write here, but the sheet is protected. Choose Review > Unprotect Sheet.",
                        str(area),
                    )
                self._extend_reach(area)
            held = {area: self._by_cell(area) for area in areas}
            self._driver.freeze()
            for area in areas:
                self._before = held[area] | self._before
                self._put(area, cells)
                if self._workings:
                    self._workings.written(area)

    def workings(self) -> LiveWorkings:
        self._workings = self._workings or LiveWorkings(self, self._driver)
        return self._workings

    def define(self, sheet: str, name: str, formula: str) -> None:
        with self.editing():
            self._names_before.setdefault((sheet, name), self._define(sheet, name, formula))

    def _define(self, sheet: str, name: str, formula: str | None) -> str | None:
        """Set or remove a name, drop the copies that it outdates, and return what it stood for."""
        before = self._driver.define(sheet, name, formula)
        self.workings().defined(sheet, name, formula)
        self._found.clear()
        self._values.clear()
        self._needs_calculating = True
        return before

    def as_file(self, work: Callable[["FileBook"], T]) -> T:
        """Work on the saved file. A workbook that has no writable one is saved among the user's documents."""
        from xlcge.spreadsheet.file.book import FileBook

        driver, path = self._driver, self._driver.path()
        if path and path.suffix.lower() in (".xlsx", ".xlsm") and not self.read_only:
            driver.save_and_close(None)
        else:
            name = Path(self.title).with_suffix(".xlsm" if self.title.lower().endswith(".xlsm") else ".xlsx")
            path = unused_path(documents_folder() / name, {title.lower() for title in driver.open_titles()})
            driver.save_and_close(path)
        try:
            return work(FileBook(path))
        finally:
            self.__init__(driver.reopen(path))  # type: ignore[misc]

    def active_sheet(self) -> str:
        return self._driver.active_sheet()

    def present(self, sheet: str, rows: Mapping[Area, int]) -> None:
        with self.editing():
            self._to_present.append((sheet, rows))  # done last, so that there is nothing to undo

    def selection(self) -> Cell | None:
        with contextlib.suppress(Exception):  # a chart or a shape may be selected instead
            return self._driver.selection()
        return None

    def progress(self, message: str) -> None:
        if self._before is not None:  # outside an edit, nothing would clear it
            self._driver.status(f"xlcge: {message}")

    @contextlib.contextmanager
    def editing(self) -> Iterator[None]:
        """Enclose an action. The calculation mode is never changed, so not even a killed Python can leave it wrong."""
        if self._before is not None:
            yield
            return
        self._before = {}
        try:
            yield
            self._calculate()
            for sheet, rows in self._to_present:
                self._show(sheet, rows)
        except BaseException:
            self._undo(self._before)
            raise
        finally:
            self._before, self._names_before, self._to_present = None, {}, []
            self._driver.release()

    def select(self, address: str) -> None:
        """Show the user a cell, if `address` is one and the program lets it be selected."""
        if area := parse_area(address):
            with contextlib.suppress(Exception):  # its sheet may be hidden
                self._driver.show(area.sheet)
                self._driver.select(area)

    def _extend_reach(self, area: Area) -> None:
        """Have the sheet read as far as this area, from its corner: labels lie above and to the left."""
        reach = _around(self._reach.get(area.sheet, Cell(area.sheet, 1, 1).area), area)
        if reach.size <= LARGEST_AREA:
            self._reach[area.sheet] = reach

    def _copy(
        self, copies: dict[str, _Block[T]], area: Area, read: Callable[[Area], list[list[T]]]
    ) -> list[list[T]]:
        """An area's rows from the copy of its sheet, which is read again if it falls short."""
        if area.sheet not in copies or not copies[area.sheet].holds(area):
            self._extend_reach(area)
            whole = self._reach.get(area.sheet)
            if not whole or _around(whole, area) != whole:  # it lies too far out to be part of the copy
                refuse_large_area(area)
                return read(area)
            copies[area.sheet] = _Block(whole, read(whole))
        return copies[area.sheet].cut(area)

    def _read_contents(self, area: Area) -> list[list[Content]]:
        """What was typed in an area. Text that starts with = is told from a formula by its value."""
        return [
            [
                value if text is None or value == f"={text}" else Formula(text)
                for text, value in zip(*rows, strict=True)
            ]
            for rows in zip(self._driver.formulas(area), self.values(area), strict=True)
        ]

    def _by_cell(self, area: Area) -> dict[Cell, Content]:
        """What each cell of an area holds."""
        return dict(
            zip(area.cells(), (content for row in self.contents(area) for content in row), strict=True)
        )

    def _calculate(self) -> None:
        """Bring the program's values up to date, if anything has changed."""
        if self._needs_calculating:
            self._driver.calculate()
        self._needs_calculating = False

    def _put(self, area: Area, cells: Mapping[Cell, Content]) -> None:
        """Write the area's share of these cells, in the program and in the copy."""
        height, width = area.shape
        rows = [[cells[area.cell(down, across)] for across in range(width)] for down in range(height)]
        self._values.clear()
        self._needs_calculating = True
        try:
            self._driver.put(area, rows)
        except Exception as error:
            raise InputError(
                f"{self._driver.program} would not change these cells. Finish typing in any cell, close any "
                "dialog, see that they are not merged or part of an array formula, and try again.",
                str(area),
            ) from error
        if (copy := self._contents.get(area.sheet)) and copy.holds(area):
            copy.paste(area, rows)
        else:
            self._contents.pop(area.sheet, None)

    def _show(self, sheet: str, rows: Mapping[Area, int]) -> None:
        """Do what `present` was asked."""
        try:
            self._driver.unhide(sheet)
            for area, count in rows.items():
                first_hidden = min(area.top + count, area.bottom + 1)
                if first_hidden > area.top:
                    self._driver.hide_rows(area._replace(bottom=first_hidden - 1), False)
                if first_hidden <= area.bottom:
                    self._driver.hide_rows(area._replace(top=first_hidden), True)
        except Exception as error:
            raise InputError(
                f"{self._driver.program} would not show this sheet's results. "
                "Under Review, unprotect the sheet and the workbook.",
                sheet,
            ) from error
        with contextlib.suppress(Exception):  # the results are there, even if it will not turn to them
            self._driver.show(sheet)

    def _undo(self, before: dict[Cell, Content]) -> None:
        """Put back the names and the cells that a failed edit changed."""
        for (sheet, name), formula in reversed(self._names_before.items()):
            with contextlib.suppress(Exception):  # the cells must still be put back
                self._define(sheet, name, formula)
        if lost := [str(area) for area in rectangles(before) if not self._put_back(area, before)]:
            raise XlcgeError(
                f"The action failed, and {self._driver.program} would not put back {listing(lost)}. "
                "Do not trust the results now shown: click Solve again, or close the workbook without saving."
            )
        self._calculate()

    def _put_back(self, area: Area, before: dict[Cell, Content]) -> bool:
        """Undo one area, and say whether it is as it was."""
        with contextlib.suppress(InputError):
            self._put(area, before)
            return True
        # These may be the very cells that the program refused to change.
        self._contents.pop(area.sheet, None)
        with contextlib.suppress(Exception):
            return self._by_cell(area).items() <= before.items()
        return False
