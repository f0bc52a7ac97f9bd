"""The file back end of the book interface.

Only the XML of changed cells is touched, so the user's sheets, charts and macros survive. Formulas
that depend on those cells get new saved values, so the file reads correctly without Excel.
"""

import gc
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from math import isfinite
from pathlib import Path
from typing import TypeVar

from lxml import etree

from xlcge.errors import InputError
from xlcge.files import Watch, file_error, saving_together, unused_path, write_file
from xlcge.spreadsheet import limits
from xlcge.spreadsheet.file.links import read_links
from xlcge.spreadsheet.file.markup import shared_strings
from xlcge.spreadsheet.file.package import Element, Package, namespace
from xlcge.spreadsheet.file.worksheet import Worksheet
from xlcge.spreadsheet.formulas.calculator import Calculator
from xlcge.spreadsheet.formulas.cells import (
    Area,
    Cell,
    Content,
    Formula,
    Place,
    Value,
    parse_area,
    plain,
)
from xlcge.spreadsheet.formulas.contents import Contents, Unknown, places_in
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
            if data is None and self._path.stat().st_size > limits.MOST_BYTES:
                raise limits.over_limit(limits.MOST_BYTES // 10**6, "MB", str(path))
            self._data = self._path.read_bytes() if data is None else data
        except FileNotFoundError:
            raise InputError(
                "there is no such file. Check its name, or make one with xlcge new.", str(path)
            ) from None
        except OSError as error:
            raise file_error(error, path, "the file cannot be read ({}).") from None
        self._watch = Watch(self._output, self._data if data is None and self._output == self._path else None)
        self._load()

    def _load(self, package: Package | None = None) -> None:
        """Read the workbook afresh, from this package or else from the bytes last saved."""
        self._contents, self._sheets = Contents(), dict[str, Worksheet]()
        self._package = package = package or Package(self._data, self.title)
        try:
            with without_garbage_collection():
                self._read_sheets()
                self._read_names()
                read_links(package, self._contents)
        except (ValueError, LookupError, AttributeError, TypeError, StopIteration, RecursionError):
            raise package.unreadable() from None
        self._calculator = Calculator(self._contents)
        self._written = False

    def _read_sheets(self) -> None:
        """Read every worksheet, once it is clear that there is room for their cells."""
        package = self._package
        parts = package.related(package.workbook, "worksheet")
        for xml in (package.parts[part] for part in parts.values()):
            package.room.cells.spend(max(xml.count(b"<c "), xml.count(b"<row ")))
        strings = shared_strings(package)
        for entry in self._listed("sheets"):
            title = entry.attrib["name"]
            if not title or title[0] == "[" or title in self._sheets:
                raise ValueError("not a possible name for a sheet")
            if part := parts.pop(next(value for key, value in entry.items() if key.endswith("}id")), None):
                self._sheets[title] = Worksheet(package, part, title, strings)
                self._contents.sheets[title] = self._sheets[title].contents
        if not self._sheets:
            raise ValueError("no worksheet")

    def _read_names(self) -> None:
        """Read every name's definition."""
        names, spellings = self._contents.names, self._contents.spellings
        titles = [entry.get("name") for entry in self._listed("sheets")]
        for entry in self._listed("definedNames"):
            attributes, sheet = dict(entry.items()), ""
            key = (name := attributes["name"]).lower()
            if len(attributes) > 1:
                sheet = titles[int(attributes["localSheetId"])] if "localSheetId" in attributes else ""
                if attributes.get("hidden") in ("1", "true"):
                    self._contents.hidden.add(key)
            names[sheet, key], spellings[key] = entry.text or "", name

    def _listed(self, table: str) -> Iterator[Element]:
        """The entries of the workbook's table of sheets, or of names."""
        for holder in self._package.tree(self._package.workbook).iterchildren(f"{{*}}{table}"):
            yield from holder.iterchildren(f"{{*}}{table[:-1]}")

    def _section(self, name: str) -> Element:
        """The workbook's `definedNames` or `calcPr`, to be changed. It is added in its place if need be."""
        workbook = self._package.changed(self._package.workbook)
        tag = namespace(workbook)
        if workbook.find(tag + name) is None:
            earlier = ("sheets", "functionGroups", "externalReferences", "definedNames")
            [*workbook.iterchildren(*(tag + each for each in earlier))][-1].addnext(etree.Element(tag + name))
        return workbook.find(tag + name)

    @property
    def title(self) -> str:
        return self._path.name

    @property
    def location(self) -> Path:
        return self._output.resolve()

    def find(self, name: str) -> Area | None:
        area = parse_area(self._contents.names.get(("", name.lower()), ""))
        return area if area and area.sheet in self._sheets and area.is_possible else None

    def sheets(self) -> list[str]:
        return list(self._sheets)

    def known_names(self) -> Mapping[str, str] | None:
        return {name: text for (sheet, name), text in self._contents.names.items() if not sheet}

    def values(self, area: Area) -> list[list[Value]]:
        if area[1:3] == area[3:]:
            return [[self._calculator.value(area.cell(0, 0))]]
        limits.refuse_large_area(area)
        return _in_rows(self._calculator.values(area), area)

    def contents(self, area: Area) -> list[list[Content]]:
        limits.refuse_large_area(area)
        return _in_rows(self.contents_at(area.sheet, places_in(area)), area)

    def contents_at(self, sheet: str, places: Iterable[Place]) -> list[Content]:
        return self._contents.sheets[sheet].contents(list(places))

    def formulas(self, sheet: str, wanted: Area | None = None) -> Mapping[Place, str]:
        return self._contents.sheets[sheet].formulas.copy()

    def entries(self, sheet: str) -> Mapping[Place, Content]:
        cells = self._contents.sheets[sheet]
        typed = cells.values | {place: cells.content(place) for place in cells.calculated()}
        for place in [place for place, content in typed.items() if not content and content in (None, "")]:
            del typed[place]
        return typed

    def assume(self, values: Mapping[Cell, Value]) -> None:
        self._written = self._written or bool(values)  # so that it is undone with the edit
        self._calculator.assume(values)

    def assume_nothing(self) -> None:
        self._calculator.assume_nothing()

    def write(self, cells: Mapping[Cell, Content]) -> None:
        for title, entries in groupby(cells.items(), lambda entry: entry[0][0]):
            sheet, changed = self._contents.sheets[title], []
            try:
                for cell, content in entries:
                    place = cell[1:]
                    if type(content) is not Formula:
                        if type(content) is not float or not isfinite(content):
                            content = plain(content)  # type: ignore[arg-type]
                        held = sheet.values.get(place)
                        if held == content and type(held) is type(content) and not sheet.is_formula(place):
                            continue
                    if place in sheet.arrays and (array := sheet.arrays[place]).size > 1:
                        problem = "this array formula covers cells that xlcge must write. Remove it."
                        raise InputError(problem, str(array))
                    sheet.put(place, content)
                    changed.append(place)
            finally:
                if changed:
                    self._written = True
                    self._sheets[title].rewrite(changed)
                    self._calculator.changed(title, changed)

    def workings(self) -> Workings:
        return self._calculator

    def define(self, sheet: str, name: str, formula: str) -> None:
        self._written = True
        names, titles = self._section("definedNames"), [entry.get("name") for entry in self._listed("sheets")]
        scope = str(titles.index(sheet)) if sheet else None
        if (sheet, name.lower()) not in self._contents.names:
            etree.SubElement(names, f"{namespace(names)}definedName", name=name).text = formula
        else:
            for entry in self._listed("definedNames"):
                if entry.get("name").lower() == name.lower() and entry.get("localSheetId") == scope:
                    entry.text = formula
        self._calculator.define(sheet, name, formula)

    def as_file(self, work: Callable[["FileBook"], T]) -> T:
        return work(self)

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
        gone = {name.lower() for name in names}
        for entry in list(self._listed("definedNames")):
            if entry.get("localSheetId") is None and (name := entry.get("name").lower()) in gone:
                entry.getparent().remove(entry)
                self._contents.names.pop(("", name), None)
        self._calculator.forget_names()

    def retitle(self, titles: Mapping[str, str]) -> None:
        """Rename sheets of a newly drawn workbook."""
        from xlcge.spreadsheet.file.transplant import retitle

        retitle(package := self._package.settled(trusted=True), titles)
        self._load(package.settled())

    def replace_sheets(
        self, drawn: "FileBook", sheets: Sequence[str], ending: str = "before-rebuild"
    ) -> Path | None:
        """Take sheets from a newly drawn workbook.

        If any replaces one, saving in place keeps the old file with `ending` after its name. Its path is returned.
        """
        from xlcge.spreadsheet.file.transplant import transplant

        replaces = any(sheet in self._sheets for sheet in sheets)
        self._written = True
        transplant(drawn._package.settled(trusted=True), self._package, sheets)
        self._load(self._package.settled())
        self._written = True
        # Saved values that came from the old sheets must not be trusted.
        for sheet in self._contents.sheets.keys() & sheets:
            self._calculator.changed(sheet, self._contents.sheets[sheet].values)
        if replaces and self._output.resolve() == self._path.resolve():
            self._backup = unused_path(self._path.with_stem(f"{self._path.stem}-{ending}"))
        return self._backup

    def active_sheet(self) -> str:
        workbook = self._package.tree(self._package.workbook)
        tag = namespace(workbook)
        titles = {str(place): entry.get("name") for place, entry in enumerate(workbook.iter(f"{tag}sheet"))}
        view = workbook.find(f"{tag}bookViews/{tag}workbookView")
        return titles.get("0" if view is None else view.get("activeTab", "0"), titles["0"])

    def present(self, sheet: str, rows: Mapping[Area, int]) -> None:
        self._written = True
        for entry in self._listed("sheets"):
            if entry.get("name") == sheet and entry.attrib.pop("state", None):
                self._package.changed(self._package.workbook)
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
            with saving_together([self._watch]), without_garbage_collection():
                yield
                data = self._save()
            self._data, self._written = data, False
        except BaseException:
            if self._written:
                self._load()
            raise
        finally:
            self._editing, self._backup = False, None
            self.assume_nothing()

    def _save(self) -> bytes:
        """Write the file, with the new value of every formula, and return its bytes."""
        self.progress("Saving")
        package = self._package
        self._calculator.calculate_all()
        self.left_for_excel = []
        for title, worksheet in self._sheets.items():
            values, saved, changed = worksheet.contents.values, worksheet.contents.saved, {}
            for place in worksheet.contents.calculated():
                value, before = values[place], saved.get(place)
                if type(value) is Unknown:
                    self.left_for_excel.append(Cell(title, *place))
                elif value != before or type(value) is not type(before):
                    changed[place] = value
            if changed:
                saved.update(changed)
                worksheet.revalue(changed)
        # Excel rebuilds its list of formulas, but calls the file damaged if the list names a constant.
        for link in package.related(package.workbook, "calcChain"):
            package.detach(package.workbook, link)
        if self.left_for_excel:
            self._section("calcPr").set("fullCalcOnLoad", "1")
        data = package.to_bytes()
        if self._backup:
            write_file(self._backup, self._data)
        write_file(self._output, data)
        return data


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Pause the collector, which would spend a third of the time scanning formulas that all stay in use."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            if (
                not gc.get_freeze_count()
            ):  # this counts all that was made as old, or it would be scanned at once
                gc.freeze()
                gc.unfreeze()
            gc.enable()


def _in_rows(cells: list[T], area: Area) -> list[list[T]]:
    """An area's cells, which come row after row, as a list for each row."""
    height, width = area.shape
    if width == 1:
        return [[cell] for cell in cells]
    return [cells[row * width : (row + 1) * width] for row in range(height)]
