"""The file back end of the book interface.

Only the XML of changed cells is touched, so the user's sheets, charts and macros survive. Formulas
that depend on those cells get new saved values, so the file reads correctly without Excel.
"""

import gc
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from lxml import etree

from xlcge.errors import InputError
from xlcge.files import Watch, file_error, saving_together, unused_path, write_file
from xlcge.spreadsheet.file.links import read_links
from xlcge.spreadsheet.file.package import Element, Package, namespace
from xlcge.spreadsheet.file.worksheet import Worksheet, rich_text
from xlcge.spreadsheet.formulas.calculator import Calculator, Contents, Unknown
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Content, Formula, Value, parse_area
from xlcge.spreadsheet.formulas.workings import Workings

T = TypeVar("T")


class FileBook:
    """A workbook file, which an action saves when it succeeds: in place, or as `output`.

    `data` stands in for the file's bytes when the workbook is new. After a save, `left_for_excel`
    lists the formulas whose saved values could not be brought up to date.
    """

    def __init__(
        self,
        path: str | Path,
        output: str | Path | None = None,
        progress: Callable[[str], None] | None = None,
        *,
        data: bytes | None = None,
    ) -> None:
        self._path = Path(path)
        self._output = Path(output or path)
        self._progress = progress
        self._editing = False
        self._backup: Path | None = None
        self.left_for_excel: list[Cell] = []
        try:
            self._data = self._path.read_bytes() if data is None else data
        except FileNotFoundError:
            raise InputError(
                "there is no such file. Check its name, or make one with xlcge new.", str(path)
            ) from None
        except OSError as error:
            raise file_error(error, path, "the file cannot be read ({}).") from None
        self._watch = Watch(self._output, self._data if data is None and self._output == self._path else None)
        self._load()

    def _load(self, data: bytes | None = None) -> None:
        """Read the workbook afresh, from these bytes or else from those last saved."""
        package = self._package = Package(data or self._data, self.title)
        contents = self._contents = Contents()
        workbook = package.tree(package.workbook)
        tag, parts = namespace(workbook), package.related(package.workbook, "worksheet")
        self._sheets: dict[str, Worksheet] = {}
        self._names: dict[tuple[str, str], Element] = {}
        try:
            tables = package.related(package.workbook, "sharedStrings").values()
            strings = [
                rich_text(entry) for part in tables for entry in package.tree(part).iterchildren(f"{tag}si")
            ]
            listed = list(workbook.iterfind(f"{tag}sheets/{tag}sheet"))
            for entry in listed:
                link = next(value for key, value in entry.items() if key.endswith("}id"))
                if link in parts:
                    self._sheets[entry.get("name")] = Worksheet(
                        package, parts[link], entry.get("name"), strings, contents
                    )
            for entry in workbook.iterfind(f"{tag}definedNames/{tag}definedName"):
                scope = entry.get("localSheetId")
                sheet = "" if scope is None else listed[int(scope)].get("name")
                name = entry.get("name")
                contents.names[sheet, name.lower()], contents.spellings[name.lower()] = entry.text or "", name
                self._names[sheet, name.lower()] = entry
            read_links(package, contents)
        except (ValueError, LookupError, AttributeError, StopIteration):
            raise package.unreadable() from None
        self._calculator = Calculator(contents)
        self._written = False

    @property
    def title(self) -> str:
        return self._path.name

    @property
    def location(self) -> Path:
        return self._output.resolve()

    def find(self, name: str) -> Area | None:
        area = parse_area(self._contents.names.get(("", name.lower()), ""))
        return area if area and area.sheet in self._sheets else None

    def values(self, area: Area) -> list[list[Value]]:
        return _by_row(area, self._calculator.value)

    def contents(self, area: Area) -> list[list[Content]]:
        formulas, values = self._contents.formulas, self._contents.values
        return _by_row(area, lambda cell: Formula(formulas[cell]) if cell in formulas else values.get(cell))

    def write(self, cells: Mapping[Cell, Content]) -> None:
        contents = self._contents
        for cell, content in cells.items():
            array = contents.arrays.get(cell)
            if array and array.shape != (1, 1):
                raise InputError(
                    "this array formula covers cells that xlcge must write. Remove it.", str(array)
                )
            self._sheets[cell.sheet].put(cell, content)
            for held in (contents.arrays, contents.formulas, contents.values):
                held.pop(cell, None)
            if isinstance(content, Formula):
                contents.formulas[cell] = content.text
            elif content is not None:
                contents.values[cell] = (
                    content if isinstance(content, bool | str | CellError) else float(content)
                )
        if cells:
            self._written = True
            self._calculator.changed(cells)

    def workings(self) -> Workings:
        return self._calculator

    def define(self, sheet: str, name: str, formula: str) -> None:
        self._written = True
        workbook, key = self._package.changed(self._package.workbook), (sheet, name.lower())
        if key not in self._names:
            tag = namespace(workbook)
            self._names[key] = etree.SubElement(
                workbook.find(f"{tag}definedNames"), f"{tag}definedName", name=name
            )
        self._names[key].text = formula
        self._calculator.define(sheet, name, formula)

    def as_file(self, work: Callable[["FileBook"], T]) -> T:
        return work(self)

    def entries(self, on_sheet: Callable[[str], bool]) -> dict[Cell, Content]:
        """Everything typed on some sheets."""
        formulas = {cell: Formula(text) for cell, text in self._contents.formulas.items()}
        return {
            cell: entry for cell, entry in (self._contents.values | formulas).items() if on_sheet(cell.sheet)
        }

    def formulas_beside_cells(self, on_sheet: Callable[[str], bool]) -> Iterator[tuple[str, str]]:
        """What the charts and rules of some sheets read, each with its sheet."""
        from xlcge.spreadsheet.file.transplant import formulas_beside_cells

        package = self._package
        for entry in package.tree(package.workbook).iter("{*}sheet"):
            link = next(value for key, value in entry.items() if key.endswith("}id"))
            if on_sheet(sheet := entry.get("name")) and (part := package.related(package.workbook).get(link)):
                yield from ((sheet, text) for text in formulas_beside_cells(package, part))

    def forget(self, names: Iterable[str]) -> None:
        """Remove names of the workbook."""
        self._package.changed(self._package.workbook)
        for key in {("", name.lower()) for name in names} & self._names.keys():
            entry = self._names.pop(key)
            entry.getparent().remove(entry)
            del self._contents.names[key]
        self._calculator.forget_names()

    def retitle(self, titles: Mapping[str, str]) -> None:
        """Rename sheets of a newly drawn workbook."""
        from xlcge.spreadsheet.file.transplant import retitle

        retitle(self._package, titles)
        self._load(self._package.to_bytes())

    def replace_sheets(self, drawn: "FileBook", sheets: Sequence[str]) -> Path | None:
        """Take sheets from a newly drawn workbook.

        If any replaces one, saving in place keeps the old file, whose path is returned.
        """
        from xlcge.spreadsheet.file.transplant import transplant

        replaces = any(sheet in self._sheets for sheet in sheets)
        transplant(drawn._package, self._package, sheets)
        self._load(self._package.to_bytes())
        self._written = True
        # Saved values that came from the old sheets must not be trusted.
        self._calculator.changed(cell for cell in self._contents.values if cell.sheet in sheets)
        if replaces and self._output.resolve() == self._path.resolve():
            self._backup = unused_path(self._path.with_stem(f"{self._path.stem}-before-rebuild"))
        return self._backup

    def active_sheet(self) -> str:
        workbook = self._package.tree(self._package.workbook)
        tag = namespace(workbook)
        titles = {str(place): entry.get("name") for place, entry in enumerate(workbook.iter(f"{tag}sheet"))}
        view = workbook.find(f"{tag}bookViews/{tag}workbookView")
        return titles.get("0" if view is None else view.get("activeTab", "0"), titles["0"])

    def present(self, sheet: str, rows: Mapping[Area, int]) -> None:
        self._written = True
        workbook = self._package.changed(self._package.workbook)
        for entry in workbook.iter(f"{namespace(workbook)}sheet"):
            if entry.get("name") == sheet:
                entry.attrib.pop("state", None)
        for area, count in rows.items():
            self._sheets[area.sheet].show_rows(area, count)

    def selection(self) -> Cell | None:
        return None

    def progress(self, message: str) -> None:
        if self._progress:
            self._progress(message)

    @contextmanager
    def editing(self) -> Iterator[None]:
        if self._editing:
            yield
            return
        self._editing = True
        try:
            with saving_together([self._watch]), _without_garbage_collection():
                yield
                data = self._save()
            self._data, self._written = data, False
        except BaseException:
            if self._written:
                self._load()
            raise
        finally:
            self._editing, self._backup = False, None

    def _save(self) -> bytes:
        """Write the file, with the new value of every formula, and return its bytes."""
        self.progress("Saving")
        saved, package = self._contents.values, self._package
        self.left_for_excel = []
        for cell, value in self._calculator.all_values().items():
            if isinstance(value, Unknown):
                self.left_for_excel.append(cell)
            elif cell not in saved or type(saved[cell]) is not type(value) or saved[cell] != value:
                self._sheets[cell.sheet].save_value(cell, value)
                saved[cell] = value
        # Excel rebuilds its list of formulas, but calls the file damaged if the list names a constant.
        for link in package.related(package.workbook, "calcChain"):
            package.detach(package.workbook, link)
        if self.left_for_excel:
            self._ask_for_recalculation()
        data = package.to_bytes()
        if self._backup:
            write_file(self._backup, self._data)
        write_file(self._output, data)
        return data

    def _ask_for_recalculation(self) -> None:
        """Mark the file, so that a spreadsheet program calculates all of it on opening."""
        workbook = self._package.changed(self._package.workbook)
        tag = namespace(workbook)
        settings = workbook.find(f"{tag}calcPr")
        if settings is None:
            settings = etree.Element(f"{tag}calcPr")
            workbook.find(f"{tag}definedNames").addnext(settings)
        settings.set("fullCalcOnLoad", "1")


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Pause the collector, which would spend a third of the time scanning formulas that all stay in use."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _by_row(area: Area, read: Callable[[Cell], T]) -> list[list[T]]:
    """What `read` gives for each cell of an area, row by row."""
    columns = range(area.left, area.right + 1)
    return [
        [read(Cell(area.sheet, row, column)) for column in columns]
        for row in range(area.top, area.bottom + 1)
    ]
