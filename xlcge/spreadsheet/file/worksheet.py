"""One worksheet's XML: reading its cells, and changing some of them in place."""

from lxml import etree

from xlcge.algebra.text import number_text
from xlcge.spreadsheet.file.package import Element, Package, decoded, encoded, namespace
from xlcge.spreadsheet.formulas.calculator import Contents
from xlcge.spreadsheet.formulas.cells import (
    Area,
    Cell,
    CellError,
    Content,
    Formula,
    Value,
    column_number,
    parse_area,
)

_KEEP_SPACES = "{http://www.w3.org/XML/1998/namespace}space"
LARGEST_ARRAY = 10_000_000  # cells


def rich_text(element: Element) -> str:
    """A string's runs, without its phonetic guide."""
    tag = namespace(element)
    return decoded("".join(t.text or "" for t in element.iter(f"{tag}t") if t.getparent().tag != f"{tag}rPh"))


class Worksheet:
    """One sheet of a file. Making one reads its cells into `contents`."""

    def __init__(
        self, package: Package, part: str, name: str, strings: list[str], contents: Contents
    ) -> None:
        self._package, self.part, self.name, self._contents = package, part, name, contents
        self._tag = namespace(package.tree(part))
        self._data = package.tree(part).find(f"{self._tag}sheetData")
        self._rows: dict[int, Element] = {}
        self._cells: dict[Cell, Element] = {}
        self._shared: dict[str, list[Cell]] = {}  # each group's cells, first the one that has the text
        self._numbered = False
        self._dimension = package.tree(part).find(f"{self._tag}dimension")
        self._column_styles = [
            (int(column.get("min")), int(column.get("max")), column.get("style"))
            for column in package.tree(part).iterfind(f"{self._tag}cols/{self._tag}col")
        ]
        self._read(strings)

    def _read(self, strings: list[str]) -> None:
        """Read every cell."""
        tag, values = self._tag, self._contents.values
        number = widest = 0
        for row in self._data.iterchildren(f"{tag}row"):
            number, column = int(row.get("r") or number + 1), 0
            self._rows[number] = row
            for element in row.iterchildren(f"{tag}c"):
                address = element.get("r")
                column = column_number(address.rstrip("0123456789")) if address else column + 1
                cell = Cell(self.name, number, column)
                self._cells[cell] = element
                for child in element:
                    if child.tag == f"{tag}v":
                        kind = element.get("t")
                        if child.text or kind == "str":
                            values[cell] = stored_value(kind, child.text or "", strings)
                    elif child.tag == f"{tag}f":
                        self._read_formula(cell, child)
                    elif child.tag == f"{tag}is":
                        values[cell] = rich_text(child)
            widest = max(widest, column)
        self._contents.extents[self.name] = max(self._rows, default=1), max(widest, 1)

    def _read_formula(self, cell: Cell, element: Element) -> None:
        """Read a cell's formula, be it plain, shared or an array formula."""
        formulas, kind, text = self._contents.formulas, element.get("t"), element.text or ""
        if kind == "shared":
            group = self._shared.setdefault(element.get("si"), [])
            group.append(cell)
            if not text:
                from openpyxl.formula.translate import Translator

                text = Translator(f"={formulas[group[0]]}", group[0].a1).translate_formula(cell.a1)[1:]
        elif kind in ("array", "dataTable"):
            area = parse_area(f"x!{element.get('ref')}") or cell.area
            if area.shape[0] * area.shape[1] > LARGEST_ARRAY or area[1:3] != cell[1:]:
                raise ValueError("not a possible array formula")
            area = Area(self.name, *area[1:])
            self._contents.arrays.update(dict.fromkeys(area.cells(), area))
            text = text or "@"  # a what-if table has no formula, so it must be left to Excel
        if text:
            formulas[cell] = text

    def put(self, cell: Cell, content: Content) -> None:
        """Replace what a cell holds, and keep its format."""
        if content is None and cell not in self._cells:
            return
        element = self._element(cell)
        old = element.find(f"{self._tag}f")
        if old is not None and old.get("t") == "shared":
            self._unshare(old.get("si"))
        del element[:]
        for attribute in ("t", "cm", "vm"):
            element.attrib.pop(attribute, None)
        if isinstance(content, Formula):
            etree.SubElement(element, f"{self._tag}f").text = content.text
        elif isinstance(content, str):
            element.set("t", "inlineStr")
            text = etree.SubElement(etree.SubElement(element, f"{self._tag}is"), f"{self._tag}t")
            text.text = encoded(content)
            text.set(_KEEP_SPACES, "preserve")
        elif content is not None:
            self.save_value(cell, content)

    def save_value(self, cell: Cell, value: Value) -> None:
        """Store a number, or the result of the cell's formula."""
        element = self._element(cell)
        stored = element.find(f"{self._tag}v")
        if stored is None:
            stored = etree.SubElement(element, f"{self._tag}v")
        for inline in element.findall(f"{self._tag}is"):
            element.remove(inline)
        element.attrib.pop("t", None)
        if isinstance(value, CellError):
            kind, stored.text = "e", value.code
        elif isinstance(value, str):
            kind, stored.text = "str", encoded(value, result=True)
        elif isinstance(value, bool):
            kind, stored.text = "b", str(int(value))
        else:
            kind, stored.text = "", number_text(value or 0.0)
        if kind:
            element.set("t", kind)

    def _unshare(self, group: str) -> None:
        """Give each cell of a group its own text, so that any of them can be replaced."""
        for cell in self._shared.pop(group):
            formula = self._cells[cell].find(f"{self._tag}f")
            formula.attrib.clear()
            formula.text = self._contents.formulas[cell]

    def _element(self, cell: Cell) -> Element:
        """A cell's element, to be changed. It is added if need be."""
        self._package.changed(self.part)
        if cell not in self._cells:
            self._insert(cell)
        return self._cells[cell]

    def _row(self, number: int) -> Element:
        """A row's element, which is added if need be."""
        if number not in self._rows:
            if not self._numbered:  # a row's number is optional, and is then its place
                for each, row in self._rows.items():
                    row.set("r", str(each))
                self._numbered = True
            above = next((self._rows[n] for n in range(number - 1, 0, -1) if n in self._rows), None)
            row = self._rows[number] = etree.Element(f"{self._tag}row", r=str(number))
            if above is None:
                self._data.insert(0, row)
            else:
                above.addnext(row)
        return self._rows[number]

    def _insert(self, cell: Cell) -> None:
        """Add a cell, in the format of its row or its column, as Excel would."""
        row = self._row(cell.row)
        element = etree.Element(f"{self._tag}c", r=cell.a1)
        styles = (style for first, last, style in self._column_styles if first <= cell.column <= last)
        if style := row.get("s") if row.get("customFormat") in ("1", "true") else next(styles, None):
            element.set("s", style)
        earlier = (Cell(self.name, cell.row, column) for column in range(cell.column - 1, 0, -1))
        before = next((self._cells[each] for each in earlier if each in self._cells), None)
        if before is None:
            row.insert(0, element)
        else:
            before.addnext(element)
        self._cells[cell] = element
        row.attrib.pop("spans", None)
        rows, columns = self._contents.extents[self.name]
        if cell.row > rows or cell.column > columns:
            extent = self._contents.extents[self.name] = max(rows, cell.row), max(columns, cell.column)
            if self._dimension is not None:
                self._dimension.set("ref", Area(self.name, 1, 1, *extent).a1)

    def show_rows(self, area: Area, count: int) -> None:
        """Hide the area's rows after the first `count`."""
        self._package.changed(self.part)
        for number in range(area.top, area.bottom + 1):
            if number < area.top + count:
                self._row(number).attrib.pop("hidden", None)
            else:
                self._row(number).set("hidden", "1")


def stored_value(kind: str | None, text: str, strings: list[str]) -> Value:
    """The value that a cell of this kind stores as this text."""
    if kind is None or kind == "n":
        return float(text)
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return text in ("1", "true")
    return CellError(text) if kind == "e" else decoded(text)
