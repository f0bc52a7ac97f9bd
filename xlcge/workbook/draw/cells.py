"""The drawn cells of a sheet, which are added to XlsxWriter's file afterwards: it takes five times as long."""

import re
from collections import defaultdict

from xlcge.spreadsheet.file import markup
from xlcge.spreadsheet.file.package import encoded
from xlcge.spreadsheet.formulas.cells import Area, Content, Formula, column_number, parse_area, plain
from xlcge.spreadsheet.limits import LONGEST_TEXT
from xlcge.text import column_letters


class Texts:
    """A workbook's table of texts, to which cells refer by number. It starts as the XML that XlsxWriter made."""

    def __init__(self, xml: bytes) -> None:
        self._xml, self._first = xml, xml.count(b"<si>")
        self._numbers: dict[str, int] = {}

    def number(self, text: str) -> int:
        """A text's place in the table, to which it is added if it is new."""
        return self._numbers.setdefault(text, self._first + len(self._numbers))

    def to_bytes(self) -> bytes:
        """The whole table. Its counts may be left out."""
        texts = (markup.escaped(encoded(text[:LONGEST_TEXT])) for text in self._numbers)
        added = "".join(f'<si><t xml:space="preserve">{text}</t></si>' for text in texts)
        xml = re.sub(rb' count="\d+" uniqueCount="\d+"', b"", self._xml, count=1)
        return xml.replace(b"</sst>", f"{added}</sst>".encode())


class Cells:
    """What each cell holds, and the number of its format, by row and then column."""

    def __init__(self) -> None:
        self.rows: dict[int, dict[int, tuple[Content, int]]] = defaultdict(dict)

    def clear(self, area: Area) -> None:
        """Leave these cells to XlsxWriter."""
        for _, row, column in area.cells():
            self.rows[row].pop(column, None)

    def added_to(self, xml: bytes, texts: Texts) -> bytes:
        """A sheet as XlsxWriter made it, with these cells in the place of its own."""
        head, _, rest = xml.replace(b"<sheetData/>", b"<sheetData></sheetData>").partition(b"<sheetData>")
        data, _, tail = rest.partition(b"</sheetData>")
        rows = markup.split_rows(re.sub(r' spans="[\d:]+"(?=[^<>]*>)', "", data.decode()))
        bottom = right = 1
        for number, drawn in self.rows.items():
            start, cells = f'{number}"', {}
            if number in rows:
                start = markup.row_start(rows[number])
                cells = {column_number(cell[2]): cell[0] for cell in markup.CELL.findall(rows[number])}
            for column, (content, look) in drawn.items():
                cell = f'<c r="{column_letters(column)}{number}" s="{look}"'
                if content is None or content == "":
                    cells[column] = f"{cell}/>"
                elif isinstance(content, str):
                    cells[column] = f'{cell} t="s"><v>{texts.number(content)}</v></c>'
                elif type(content) is Formula:
                    cells[column] = markup.cell_xml(cell, content, None)
                else:
                    cells[column] = markup.cell_xml(cell, plain(content + 0), None)  # type: ignore[operator]
            rows[number] = markup.row_xml(start, cells)
            bottom, right = max(bottom, number), max(right, max(cells, default=1))

        def widened(found: re.Match[bytes]) -> bytes:
            own = parse_area(f"x!{found[0].decode()}")
            assert own
            return Area("", 1, 1, max(bottom, own.bottom), max(right, own.right)).a1.encode()

        head = re.sub(rb'(?<=<dimension ref=")[^"]+', widened, head)
        return b"".join([head, b"<sheetData>", markup.joined_rows(rows), b"</sheetData>", tail])
