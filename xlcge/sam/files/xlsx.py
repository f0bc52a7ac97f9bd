"""The saved values of an .xlsx workbook.

They are read here because openpyxl has no limits, needs a minute for 2,000 accounts, and takes a formula that has
no saved value for an empty cell.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import date, timedelta

from xlcge.sam import limits
from xlcge.sam.files.markup import LocalNames, Parts
from xlcge.sam.grid import UNSAVED_FORMULA, Row, collect, sheets_asked_for
from xlcge.spreadsheet.file.package import decoded
from xlcge.spreadsheet.formulas.cells import column_number

_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_DATE_FORMATS = {str(number) for number in (*range(14, 23), 45, 46, 47)}  # Excel's own


def xlsx_sheets(parts: Parts, wanted: str | None) -> dict[str, list[Row]]:
    """The rows of the sheet that was asked for, or else of all."""
    (workbook,) = _related(parts, "")["officeDocument"].values()
    related = _related(parts, workbook)
    listed = [sheet for _, sheet in parts.tags(workbook, "sheet") if sheet["id"] in related["worksheet"]]
    homes = {decoded(sheet["name"]): related["worksheet"][sheet["id"]] for sheet in listed}
    names = sheets_asked_for(list(homes), wanted, parts.room.file)
    limits.SHEETS.require(len(names), parts.room.file)
    tables, styles = ([*related.get(kind, {}).values()][:1] for kind in ("sharedStrings", "styles"))
    for part in (*tables, *map(homes.__getitem__, names)):
        parts.measure(part, limits.XML_TAGS)
    strings = _strings(parts, tables[0]) if tables else []
    dates = _date_styles(parts, styles[0]) if styles else set()
    return {name: collect(_rows(parts, homes[name], strings, dates), parts.room) for name in names}


def _related(parts: Parts, owner: str) -> dict[str, dict[str, str]]:
    """The parts that one refers to and that are there, by kind and by id."""
    folder, name = posixpath.split(owner)
    related: dict[str, dict[str, str]] = {}
    present = set(parts.archive.namelist())
    for _, link in parts.tags(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
        if (part := posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/")) in present:
            related.setdefault(posixpath.basename(link["Type"]), {})[link["Id"]] = part
    return related


def _date_styles(parts: Parts, part: str) -> set[str]:
    """The numbers of the styles that show a date or a time."""
    dates, styles, is_for_cells = set(_DATE_FORMATS), list[str](), False
    for tag, attributes in parts.tags(part, "numFmt", "cellXfs", "xf", "cellStyles", "dxfs"):
        if tag == "numFmt" and not styles:
            code = re.sub(
                r'"[^"]*"|\[[^][]*\]|[\\_*].', "", attributes.get("formatCode", "").partition(";")[0]
            )
            (dates.add if re.search("[dmhysDMHYS]", code) else dates.discard)(attributes["numFmtId"])
        elif tag != "xf":
            is_for_cells = tag == "cellXfs"
        elif is_for_cells:
            styles.append(attributes.get("numFmtId", "0"))
    return {str(number) for number, style in enumerate(styles) if style in dates}


def _strings(parts: Parts, part: str) -> list[str]:
    """The texts that cells refer to by number."""
    strings, pieces, own, local = list[str](), list[str](), list[str](), LocalNames()

    def start(tag: str, _: dict[str, str]) -> None:
        pieces.clear()

    def end(tag: str) -> None:
        if (name := local[tag]) == "t":
            own.append("".join(pieces))
        elif name == "rPh":  # a guide to pronunciation
            del own[-1:]
        elif name == "si":
            strings.append(decoded("".join(own)))
            own.clear()

    counted = 0
    for _ in parts.parse(part, start, end, pieces.append):
        limits.SHARED_TEXTS.require(len(strings), parts.room.file)
        parts.room.take_megabytes(limits.SHARED_MB, sum(map(str.__sizeof__, strings[counted:])))
        counted = len(strings)
    return strings


def _rows(parts: Parts, part: str, strings: list[str], dates: set[str]) -> Iterator[Row]:
    """A sheet's rows from the first. A date is text, so that none can pass for an amount."""
    done: list[tuple[int, dict[int, object]]] = []
    pieces, local = list[str](), LocalNames()
    cells: dict[int, object] = {}
    cell: dict[str, str] = {}
    number = column = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal cell, cells, number, column
        pieces.clear()
        if (name := local[tag]) == "c":
            cell = attributes
            column = column_number(cell["r"].rstrip("0123456789")) if "r" in cell else column + 1
        elif name == "rPh":  # a guide to pronunciation follows the text
            cell = {}
        elif name == "row":
            cells, number, column = {}, int(float(attributes.get("r", number + 1))), 0

    def end(tag: str) -> None:
        if (name := local[tag]) == "v":
            if pieces:
                cells[column] = value("".join(pieces))
        elif name == "c":
            pass
        elif name == "f":
            # A formula whose saved value is the empty text is marked as giving text.
            cells[column] = "" if cell.get("t") == "str" else UNSAVED_FORMULA
        elif name == "t" and cell.get("t") == "inlineStr":
            cells[column] = f"{cells.get(column, '')}{decoded(''.join(pieces))}"
        elif name == "row" and cells:
            done.append((number, cells))

    def value(text: str) -> object:
        if (kind := cell.get("t", "n")) == "n":
            return _as_date(float(text)) if dates and cell.get("s") in dates else float(text) or 0.0
        if kind == "s":
            return strings[int(text)]
        return text.strip() in ("1", "true") if kind == "b" else decoded(text)

    last = 0
    for _ in parts.parse(part, start, end, pieces.append):
        if len(cells) > _LAST_COLUMN:
            raise ValueError("a row is wider than a sheet")
        for line, values in done:
            if not (last < line <= _LAST_ROW and max(values) <= _LAST_COLUMN):
                raise ValueError("a cell is out of place")
            yield from [()] * (line - last - 1)
            yield tuple(map(values.get, range(1, max(values) + 1)))
            last = line
        done.clear()


def _as_date(days: float) -> object:
    """A zero stays a number, since a format may show it as a dash."""
    return str(date(1899, 12, 30) + timedelta(days)) if 0 < days < 2_900_000 else days
