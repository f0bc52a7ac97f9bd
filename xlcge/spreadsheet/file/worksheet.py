"""One worksheet of a file: reading its cells, and writing back those that have changed."""

import re
from collections.abc import Callable, Iterable, Iterator
from math import isfinite
from typing import NamedTuple

from xlcge.spreadsheet import limits
from xlcge.spreadsheet.file import markup
from xlcge.spreadsheet.file.package import Package, namespace, serialised
from xlcge.spreadsheet.formulas.cells import (
    LAST_COLUMN,
    LAST_ROW,
    Area,
    Place,
    Value,
    column_number,
    parse_area,
)
from xlcge.spreadsheet.formulas.contents import PENDING, SheetContents, places_in
from xlcge.spreadsheet.formulas.syntax import mover
from xlcge.text import column_letters

_ROW = b'<row r="'
_CHUNK = 200_000  # bytes of rows that are worked on at a time


class _NotPlain(Exception):
    """The rows are not in the form that `markup` reads."""


class _Columns(dict[str, int]):
    """The numbers of the columns that have been asked for."""

    def __missing__(self, letters: str) -> int:
        self[letters] = column_number(letters)
        return self[letters]


class _Chunk(NamedTuple):
    """Some whole rows: their bytes, and the number of the last."""

    rows: memoryview
    last: int


class Worksheet:
    """One sheet of a file. Making one reads its cells into `contents`.

    The package's tree of this part then has all but the cells, which are put back whenever it is saved.
    """

    def __init__(self, package: Package, part: str, name: str, strings: list[str]) -> None:
        self._package, self._part, self._name, self._strings, self._room = (
            package,
            part,
            name,
            strings,
            package.room,
        )
        self._rewritten: set[Place] = set()
        self._revalued: set[Place] = set()
        self._hidden: dict[int, bool] = {}
        try:
            self._read(self._split())
        except _NotPlain:
            self._root, rows = markup.in_plain_form(package, part)
            try:
                self._read(memoryview(rows))
            except _NotPlain:
                raise package.unreadable() from None
        self._extent = self.contents.extent
        self._column_styles = [
            (int(column.get("min")), int(column.get("max")), column.get("style"))
            for column in self._root.iterfind("{*}cols/{*}col")
        ]
        package.delegate(part, self._root, self._xml)

    def _split(self) -> memoryview:
        """Parse all but the rows, and return those."""
        xml = self._package.parts[self._part]
        xml = xml.replace(b"<sheetData/>", b"<sheetData></sheetData>", 1)
        start, end = xml.find(b"<sheetData>") + len(b"<sheetData>"), xml.rfind(b"</sheetData>")
        if not len(b"<sheetData>") <= start <= end or re.search(rb"<[!?]", xml[5:start]):
            raise _NotPlain
        self._root = self._package.parse(xml[:start] + xml[end:])
        data = self._root.find(f"{namespace(self._root)}sheetData")
        if data is None or data.prefix or self._root.getroottree().docinfo.encoding.upper() != "UTF-8":
            raise _NotPlain
        return memoryview(xml)[start:end]

    def _read(self, rows: memoryview) -> None:
        """Read every cell."""
        self.contents = SheetContents(self._name)
        self._chunks: list[_Chunk] = []
        self._groups: dict[str, tuple[Callable[[int, int], str], list[Place]]] = {}  # of shared formulas
        start, next_row = 0, re.compile(_ROW).search
        while start < len(rows):
            end = found.start() if (found := next_row(rows, start + _CHUNK)) else len(rows)
            if end - start > limits.LONGEST_ROW:
                raise _NotPlain
            last = self._read_rows(str(rows[start:end], "utf-8"), self._chunks[-1].last if start else 0)
            self._chunks.append(_Chunk(rows[start:end], last))
            start = end
        self._leaders = {places[0]: places for _, places in self._groups.values()}
        del self._groups
        sheet = self.contents
        for place in sheet.arrays.keys() - sheet.formulas.keys():
            if place in sheet.values:
                sheet.saved[place] = sheet.values[place]
            sheet.values[place] = PENDING

    def _read_rows(self, xml: str, row: int) -> int:
        """Read the rows that follow this one, and return the last. Most of a file's loading is spent here."""
        values, formulas, saved = self.contents.values, self.contents.formulas, self.contents.saved
        tokens = markup.TOKEN.findall(xml.replace("\r\n", "\n").replace("\r", "\n") if "\r" in xml else xml)
        if tokens[-1][-1]:
            raise _NotPlain
        number, columns, texts, before = None, _Columns(), [], len(formulas)
        value: Value
        for letters, digits, kind, form, formula, stored, inline, new_row, _ in tokens:
            if digits != number:
                if not new_row or not row < (row := int(new_row)) <= LAST_ROW:
                    raise _NotPlain
                number = new_row
                continue
            place, held = (row, columns[letters]), values
            if formula or form:
                if form and ' t="' in form:
                    formula = self._read_special(place, dict(markup.ATTRIBUTE.findall(form)), formula)
                elif "&" in formula:
                    formula = markup.unescaped(formula)
                if formula:
                    formulas[place], values[place], held = formula, PENDING, saved
                    texts.append(formula)
            if stored == "0" and not kind:
                held[place] = 0.0
            elif stored and (not kind or kind == "n") and isfinite(value := float(stored)):
                held[place] = value
            elif kind == "s" and stored:
                held[place] = value = self._strings[int(stored)]
                texts.append(value)
            elif stored or inline or kind == "str":
                stored = markup.unescaped(stored) if "&" in stored else stored
                held[place] = value = (
                    markup.inline_text(inline) if inline else markup.stored_value(kind, stored, [])
                )
                if type(value) is str:
                    texts.append(value)
        widest = max([self.contents.extent[1], *columns.values()])
        if widest > LAST_COLUMN:
            raise ValueError("not a possible column")
        self.contents.extent = max(row, self.contents.extent[0]), widest
        self._room.formulas.spend(len(formulas) - before)
        self._room.take_text(texts)
        return row

    def _read_special(self, place: Place, attributes: dict[str, str], text: str) -> str:
        """The text of a shared formula, an array formula or a what-if table."""
        kind, text = attributes["t"], markup.unescaped(text)
        if kind == "shared":
            if text:
                self._room.shared_text.spend(len(text) + 20)
                self._groups.setdefault(attributes["si"], (mover(text), []))
            move, places = self._groups[attributes["si"]]
            places.append(place)
            text = text or move(place[0] - places[0][0], place[1] - places[0][1])
            self._room.shared_text.spend(len(text))
        elif kind in ("array", "dataTable"):
            area = parse_area(f"x!{attributes.get('ref')}") or Area("", *place, *place)
            if area[1:3] != place or not area.is_possible:
                raise ValueError("not a possible array formula")
            self._room.formulas.spend(area.size - 1)
            self.contents.arrays.update(dict.fromkeys(places_in(area), area._replace(sheet=self._name)))
            return text or "@"  # a what-if table has no formula, so it must be left to Excel
        return text

    def rewrite(self, places: list[Place]) -> None:
        """Take note of cells that hold something else now. They keep their formats."""
        self._package.changed(self._part)
        self._rewritten.update(places)
        # The others of a shared formula need its text, now that its first cell has lost it.
        for leader in self._leaders.keys() & places if self._leaders else ():
            self._rewritten.update(self._leaders.pop(leader))

    def revalue(self, places: Iterable[Place]) -> None:
        """Take note of formulas that have another saved value now."""
        self._package.changed(self._part)
        self._revalued.update(places)

    def show_rows(self, area: Area, count: int) -> None:
        """Hide the area's rows after the first `count`."""
        self._package.changed(self._part)
        self._hidden.update((row, row >= area.top + count) for row in range(area.top, area.bottom + 1))

    def _xml(self) -> Iterator[bytes | memoryview]:
        """The sheet as it now stands, piece by piece."""
        if self.contents.extent != self._extent:
            for dimension in self._root.iterfind("{*}dimension"):
                dimension.set("ref", Area(self._name, 1, 1, *self.contents.extent).a1)
        self._root.find(f"{namespace(self._root)}sheetData").text = "\ufdd0"  # which is no character
        head, _, tail = serialised(self._root).partition("\ufdd0".encode())
        changes: dict[int, list[Place]] = {row: [] for row in self._hidden}
        for place in self._rewritten | self._revalued:
            changes.setdefault(place[0], []).append(place)
        waiting = sorted(changes, reverse=True)
        yield head
        for chunk in (*self._chunks, _Chunk(memoryview(b""), LAST_ROW)):
            if not waiting or waiting[-1] > chunk.last:
                yield chunk.rows
                continue
            rows = markup.split_rows(str(chunk.rows, "utf-8"))
            while waiting and waiting[-1] <= chunk.last:
                number = waiting.pop()
                rows[number] = self._changed_row(number, rows.get(number, f'{number}"/>'), changes[number])
            yield markup.joined_rows(rows)
        yield tail

    def _changed_row(self, number: int, xml: str, places: list[Place]) -> str:
        """A row, from its number on, with these cells as they now are."""
        start, sheet = markup.row_start(xml), self.contents
        found = {column_number(cell[2]): cell for cell in markup.CELL.findall(xml)}
        cells = {column: cell[0] for column, cell in found.items()}
        for place in places:
            column = place[1]
            if not (cell := found.get(column)):
                if place in sheet.values:
                    cells[column] = self._new_cell(place, start)
            elif place not in self._rewritten:
                kind, value = markup.value_xml(sheet.saved[place])
                cells[column] = f"{cell[1]}{kind}{cell[3]}>{cell[4]}{value}</c>"
            elif place in sheet.formulas:
                cells[column] = markup.cell_xml(cell[1], sheet.content(place), sheet.saved.get(place))
            else:
                cells[column] = markup.cell_xml(cell[1], sheet.values.get(place), None)
        if len(cells) > len(found):
            start = re.sub(r' spans="[^"]*"', "", start)
        if number in self._hidden:
            start = re.sub(r' hidden="[^"]*"', "", start) + (' hidden="1"' if self._hidden[number] else "")
        return markup.row_xml(start, cells)

    def _new_cell(self, place: Place, row: str) -> str:
        """A cell that the file lacks, in the format of its row or its column, as Excel would make it."""
        look = dict(markup.ATTRIBUTE.findall(row)) if "customFormat" in row else {}
        styles = (style for first, last, style in self._column_styles if first <= place[1] <= last)
        style = look.get("s") if look.get("customFormat") in ("1", "true") else next(styles, None)
        start = f'<c r="{column_letters(place[1])}{place[0]}"' + (f' s="{int(style)}"' if style else "")
        if place in self.contents.arrays:
            return "{}{}>{}</c>".format(start, *markup.value_xml(self.contents.saved[place]))
        return markup.cell_xml(start, self.contents.content(place), self.contents.saved.get(place))
