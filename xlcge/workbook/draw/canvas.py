"""A thin layer over XlsxWriter: named styles, text that stays text, and names that it would refuse."""

import io
import re
from collections.abc import Iterable
from datetime import datetime
from typing import Any

import xlsxwriter

from xlcge.modelling.items import COUNT, ELASTICITY, RATE, Kind
from xlcge.spreadsheet.file.markup import escaped
from xlcge.spreadsheet.file.package import Package, decoded, encoded
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Formula, Place, parse_area
from xlcge.workbook.draw.cells import Cells, Texts

NAVY, GREY, RULE = "#1F3864", "#6B7280", "#D0D5DD"
GREEN, PINK, YELLOW = "#C6EFCE", "#FBD0E0", "#FFF2B3"
ALERT = {"font_color": "#FFFFFF", "bg_color": "#C00000"}
_STATUS = Formula("ModelStatus")
_SHORT_CODE = re.compile(rb"_x[0-9A-Fa-f]{1,3}_")  # which XlsxWriter leaves for LibreOffice to misread
_BOXED = {"border": 1, "border_color": RULE}
_CAPTION = {"font_size": 9, "align": "center", "valign": "vcenter", "text_wrap": True}

STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": NAVY, "valign": "vcenter"},
    "section": {"bold": True, "font_size": 12, "font_color": NAVY, "bottom": 2, "bottom_color": NAVY},
    "header": {"bold": True, "font_color": "white", "bg_color": NAVY, "valign": "vcenter"},
    "label": {"bold": True, "bg_color": "#EEF2F8"},
    "total": {"bold": True, "top": 1, "top_color": GREY},
    "row": {"bottom": 1, "bottom_color": "#EAECF0"},
    "note": {"font_color": GREY},
    "name": {"font_color": NAVY},
    "unseen": {"num_format": ";;;"},
    "bold": {"bold": True},
    "mark": {"bold": True, "font_size": 9, "font_color": "#B45309", "align": "center"},
    "link": {"font_color": "#0563C1", "underline": 1},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "centre": {"align": "center"},
    "indent": {"align": "left", "indent": 1},
    "wrap": {"text_wrap": True, "valign": "top"},
    "bottom": {"valign": "bottom"},
    "top": {"valign": "top"},
    "banner": {
        "bold": True,
        "font_color": "#14532D",
        "bg_color": "#E8F5EC",
        "valign": "vcenter",
        "indent": 1,
    },
    "green": {"bg_color": GREEN, **_BOXED},
    "pink": {"bg_color": PINK, **_BOXED},
    "shock": {"bg_color": YELLOW, **_BOXED},
    "box": {"bg_color": "#DCE6F5", "border": 1, "border_color": NAVY, **_CAPTION},
    "leaf": {"bg_color": "#FFFFFF"},
    "caption": _CAPTION,
    "stem": {"left": 1, "left_color": NAVY, "font_size": 9, "font_color": GREY, "indent": 1},
    "branch": {"top": 1, "top_color": NAVY},
    "text": {"num_format": "@"},
    "index": {"num_format": "0.0000", "align": "right"},
    "rate": {"num_format": "0.000%", "align": "right"},
    "plain": {"align": "right"},
    "share": {"num_format": "0.0%", "align": "right"},
    "change": {"num_format": "0.00", "align": "right"},
    "part": {"num_format": "#,##0.000", "align": "right"},
    "precise": {"num_format": "#,##0.0000", "align": "right"},
    "changes": {"num_format": '0.00;-0.00;"·"', "align": "right"},
    "residual": {"num_format": "0.000000", "align": "right"},
    "tiny": {"num_format": "0.0E+00", "align": "left"},
}


class Canvas:
    """A workbook being drawn. `largest` is about its largest amount, and sets the decimals shown."""

    def __init__(self, title: str, largest: float) -> None:
        self._output = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._output, {"in_memory": True})
        # A fixed date, so that the same inputs give the same file.
        self.book.set_properties({"title": title, "author": "xlcge", "created": datetime(2026, 1, 1)})
        self.book.set_size(2400, 1400)
        self._formats: dict[str, Any] = {}
        self._numbers: dict[str, int] = {}
        self.names: dict[str, Area] = {}
        self.sheets: dict[str, Sheet] = {}
        digits = int(f"{largest:e}".split("e")[1]) + 1
        decimals = min(12, max(0, 6 - digits))
        amount = "#,##0" + ("." + "0" * decimals if decimals else "")
        self.amount_width = max(11, max(digits, 1) * 4 // 3 + decimals + 4)
        self._styles = STYLES | {
            "amount": {"num_format": amount, "align": "right"},
            "amounts": {"num_format": f'{amount};-{amount};"·"', "align": "right"},
        }

    def format(self, style: str) -> Any:
        """For the names of styles, separated by spaces; later ones overrule."""
        if style not in self._formats:
            self._formats[style] = self.book.add_format(
                {k: v for name in style.split() for k, v in self._styles[name].items()}
            )
        return self._formats[style]

    def format_number(self, style: str) -> int:
        """The number by which a cell refers to the `format`."""
        if style not in self._numbers:
            self._numbers[style] = self.format(style)._get_xf_index()
        return self._numbers[style]

    def input_formats(self) -> set[int]:
        """The numbers of the formats that invite the user to type: yellow, pink and green."""
        return {
            number for style, number in self._numbers.items() if {"shock", "pink", "green"} & {*style.split()}
        }

    def define(self, name: str, place: Area | Cell) -> None:
        self.names[name] = place.area if isinstance(place, Cell) else place

    def place(self, name: str) -> Area:
        """Where a name that has been drawn is."""
        return self.names[name]

    def to_bytes(self) -> bytes:
        """The whole file. Names are added here, as XlsxWriter takes `er0` and its like for cells."""
        self._show_charts_their_labels()
        self.book.close()
        package = Package(self._output.getvalue(), "")
        (table,) = package.related(package.workbook, "sharedStrings").values()
        if _SHORT_CODE.search(package.parts[table]):
            for text in package.changed(table).iter("{*}t"):
                text.text = encoded(decoded(text.text or ""))
            package = package.settled()
        texts = Texts(package.parts[table])
        parts = package.related(package.workbook, "worksheet").values()
        for part, sheet in zip(parts, self.sheets.values(), strict=True):
            package.parts[part] = sheet.cells.added_to(package.parts[part], texts)
            sheet.cells.rows.clear()
        package.parts[table] = texts.to_bytes()
        names = "".join(
            f'<definedName name="{name}">{escaped(self.names[name].absolute)}</definedName>'
            for name in sorted(self.names, key=str.lower)
        )
        end = b"</definedNames>"
        package.parts[package.workbook] = package.parts[package.workbook].replace(end, names.encode() + end)
        return package.to_bytes()

    def _show_charts_their_labels(self) -> None:
        """Give XlsxWriter the cells that charts read, since it keeps a copy of them in each chart."""
        charts = [each for chart in self.book.charts for each in (chart, chart.combined) if each]
        for area in filter(
            None, {parse_area(address): 0 for chart in charts for address in chart.formula_ids}
        ):
            sheet = self.sheets[area.sheet]
            for _, row, column in area.cells():
                if drawn := sheet.cells.rows.get(row, {}).get(column):
                    content = "" if isinstance(drawn[0], Formula) or drawn[0] is None else drawn[0]
                    write = sheet.raw.write_string if isinstance(content, str) else sheet.raw.write_number
                    write(row - 1, column - 1, content)


def number_style(kind: Kind) -> str:
    plain = kind in (ELASTICITY, COUNT)
    return "amount" if kind.scaled else "rate" if kind is RATE else "plain" if plain else "index"


def entry_style(entry: Content) -> str:
    """That of a yellow cell. Unless it is for a number, whatever is typed in it stays text."""
    return "shock left" if isinstance(entry, int | float) else "shock left text"


class Sheet:
    """Rows and columns count from 1. `raw` is XlsxWriter's worksheet, which counts from 0."""

    def __init__(self, canvas: Canvas, name: str, tab: str | None = None, *, is_data: bool = False) -> None:
        self.canvas, self.name = canvas, name
        # For the blueprint:
        self.is_data = is_data  # whether its rows and texts may change, and so are no part of the drawing
        self.overwritten: set[Place] = set()  # formulas that Solve writes over
        self.zeros: set[Place] = set()  # results that are always zero, and so have no formula
        self.array: tuple[Place, str] | None = None
        self.raw = canvas.book.add_worksheet(name)
        self.cells = Cells()
        if not canvas.sheets:  # so that XlsxWriter starts a table of texts
            self.raw.write_string(0, 0, "xlcge")
            self.raw.write_blank(0, 0, None, canvas.format(""))
        canvas.sheets[name] = self
        self.raw.hide_gridlines(2)
        self.raw.set_comments_author("xlcge")
        if tab:
            self.raw.set_tab_color(tab)

    def cell(self, row: int, column: int) -> Cell:
        return Cell(self.name, row, column)

    def area(self, top: int, left: int, bottom: int, right: int) -> Area:
        return Area(self.name, top, left, bottom, right)

    def put(self, row: int, column: int, content: Content, style: str = "", name: str = "") -> None:
        self.cells.rows[row][column] = content, self.canvas.format_number(style)
        if name:
            self.canvas.define(name, self.cell(row, column))

    def line(self, row: int, column: int, contents: Iterable[Content], style: str) -> None:
        drawn, look = self.cells.rows[row], self.canvas.format_number(style)
        for place, content in enumerate(contents, column):
            drawn[place] = content, look

    def merged(self, area: Area, content: Content, style: str) -> None:
        self.cells.clear(area)
        self.raw.merge_range(area.a1, "", self.canvas.format(style))
        self.put(area.top, area.left, content, style)

    def array_formula(self, area: Area, formula: str, style: str) -> None:
        """One formula that fills a whole area."""
        self.cells.clear(area)
        self.array = (area.top, area.left), formula
        self.raw.write_array_formula(area.a1, f"{{={formula}}}", self.canvas.format(style), "")

    def arrow(self, area: Area, arrow: str, text: str) -> None:
        """A large arrow above its caption."""
        self.merged(area, None, "caption")
        self.cells.clear(area)
        looks = self.canvas.format("title"), self.canvas.format("caption")
        self.raw.write_rich_string(
            area.top - 1, area.left - 1, looks[0], arrow, looks[1], f"\n{text}", looks[1]
        )

    def link(self, row: int, column: int, text: str, target: str, style: str = "") -> None:
        self.cells.clear(self.cell(row, column).area)
        self.raw.write_url(
            row - 1, column - 1, f"internal:{target}", self.canvas.format(f"link {style}"), text
        )

    def comment(self, row: int, column: int, text: str) -> None:
        height = 24 + 16 * sum(len(line) // 40 + 1 for line in text.split("\n"))
        self.raw.write_comment(row - 1, column - 1, text, {"width": 300, "height": height, "font_size": 9})

    def widths(self, *widths: float) -> None:
        for column, width in enumerate(widths):
            self.raw.set_column(column, column, width)

    def height(self, row: int, points: float) -> None:
        self.raw.set_row(row - 1, points)

    def highlight(self, area: Area, condition: str, **look: Any) -> None:
        """A conditional format. The condition is written for the area's first cell."""
        rule = {"type": "formula", "criteria": f"={condition}", "format": self.canvas.book.add_format(look)}
        self.raw.conditional_format(area.a1, rule)

    def banner(self, area: Area, text: Formula = _STATUS, outdated: str = "ModelCurrent=0") -> None:
        """Says whether the results on the sheet belong to its inputs."""
        self.merged(area, text, "banner")
        self.highlight(area, outdated, font_color="#FFFFFF", bg_color="#C00000")
        self.height(area.top, 21)

    def drop_down(self, area: Area, choices: list[str] | Area, *, strict: bool = True) -> None:
        """Unless it is `strict`, other text may be typed too."""
        source = choices if isinstance(choices, list) else f"={choices.absolute}"
        self.raw.data_validation(area.a1, {"validate": "list", "source": source, "show_error": strict})

    def blank_table(self, name: str, area: Area, styles: list[str]) -> Area:
        """Empty cells for an action to fill in, with one style for each column."""
        self.canvas.define(name, area)
        blanks = {area.left + k: (None, self.canvas.format_number(styles[k])) for k in range(area.shape[1])}
        for row in range(area.top, area.bottom + 1):
            self.cells.rows[row].update(blanks)
        return area

    def column_style(self, first: int, last: int, width: float, style: str) -> None:
        self.raw.set_column(first - 1, last - 1, width, self.canvas.format(style))

    def print_setup(
        self, bottom: int | None, right: int, *, landscape: bool = True, across: int = 1, titles: int = 0
    ) -> None:
        """Without a `bottom`, whatever is filled in is printed."""
        if bottom is not None:
            self.raw.print_area(0, 0, bottom - 1, right - 1)
        self.raw.fit_to_pages(across, 0)
        self.raw.set_paper(9)
        self.raw.set_margins(0.5, 0.5, 0.6, 0.7)
        self.raw.set_footer("&L&A&RPage &P of &N")
        if landscape:
            self.raw.set_landscape()
        if titles:
            self.raw.repeat_rows(0, titles - 1)
