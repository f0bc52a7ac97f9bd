"""The sheets `DataTables` and `InitialTables`, which a workbook has if its model reads auxiliary tables."""

from collections.abc import Mapping, Sequence
from itertools import product

from xlcge.modelling.definition import Definition
from xlcge.modelling.items import Item
from xlcge.sam.auxiliary import FORMS, Table
from xlcge.spreadsheet.formulas.cells import Area
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.layout.data import GIVEN, GIVEN_SHEET, INITIAL, INITIAL_SHEET, TABLES

_HEADINGS = 7
_LEGEND = (
    "pl is a price level, k a commodity, a a buyer, tr a trade regime, r a partner, md a wedge (TAR, SUB or NTB), "
    "h a household, v a factor, i an activity and l a kind of labour."
)
_ABOVE = 3  # rows: a gap, a title and the headings


def draw_given(sheet: Sheet, names: Sequence[str], tables: Mapping[str, Table]) -> None:
    """Side by side, so that each can grow downwards."""
    sheet.put(1, 1, "Auxiliary tables", "title", TABLES)
    sheet.put(
        2,
        1,
        "All are optional, and must add up to the SAM on Data. Type or paste lines under the headings, "
        "and click Initialize.",
        "note",
    )
    sheet.put(3, 1, _LEGEND, "note")
    left = 1
    for name in names:
        form, lines = FORMS[name], tables[name].cells if name in tables else {}
        value = left + len(form.columns)
        sheet.column_style(left, value - 1, 11 if len(form.columns) > 2 else 13, "text")
        sheet.column_style(value, value, sheet.canvas.amount_width, "plain")
        sheet.column_style(value + 1, value + 1, 3, "")
        sheet.line(_HEADINGS - 2, left, [name, *[None] * len(form.columns)], "section")
        sheet.put(_HEADINGS - 1, left, form.description, "note")
        sheet.line(_HEADINGS, left, list(form.columns), "header")
        sheet.put(_HEADINGS, value, "value", "header right")
        sheet.canvas.define(GIVEN.format(name), sheet.area(_HEADINGS, left, _HEADINGS, value))
        for row, (labels, amount) in enumerate(lines.items(), _HEADINGS + 1):
            sheet.line(row, left, list(labels), "row text")
            sheet.put(row, value, amount, "row plain")
        left = value + 2
    sheet.raw.freeze_panes(_HEADINGS, 0)
    sheet.print_setup(None, left, across=3, titles=_HEADINGS)


def _label_columns(definition: Definition) -> int:
    return max((len(item.shape) - 1 for item in definition.data_tables), default=0) or 1


def initial_layout(definition: Definition) -> list[Area]:
    """Where each table's values stand: one below the other, with its last index across."""
    areas, top, left = [], 3, _label_columns(definition) + 1
    for item in definition.data_tables:
        rows, columns = item.size // item.shape[-1], item.shape[-1]
        areas.append(Area(INITIAL_SHEET, top + _ABOVE, left, top + _ABOVE - 1 + rows, left + columns - 1))
        top = areas[-1].bottom + 1
    return areas


def draw_initial(sheet: Sheet, definition: Definition) -> None:
    sheet.put(1, 1, "The model's tables", "title")
    sheet.put(
        2,
        1,
        f"Written by xlcge from the initial SAM and {GIVEN_SHEET}. The calibration refers to them.",
        "note",
    )
    areas = initial_layout(definition)
    for item, area in zip(definition.data_tables, areas, strict=True):
        if item.size:
            _table(sheet, item, area)
    longest = max(len(label) for label in definition.SAM.dimensions[0].labels) + 2
    right = max(area.right for area in areas)
    sheet.widths(*[max(9, longest)] * (areas[0].left - 1))
    sheet.column_style(areas[0].left, right, max(sheet.canvas.amount_width, longest), "")
    sheet.raw.freeze_panes(2, areas[0].left - 1)
    sheet.print_setup(areas[-1].bottom, right, across=1 + right // 25)


def _table(sheet: Sheet, item: Item, area: Area) -> None:
    *down, across = item.dimensions
    spare = [None] * (area.left - 1 - len(down))
    sheet.canvas.define(INITIAL.format(item.name), area)
    sheet.line(area.top - 2, 1, [f"{item.name}: {item.phrase}", *[None] * (area.right - 1)], "section")
    sheet.line(area.top - 1, 1, [*(index.name for index in down), *spare], "header")
    sheet.line(area.top - 1, area.left, list(across.labels), "header right text")
    for row, labels in enumerate(product(*(index.labels for index in down)), area.top):
        sheet.line(row, 1, [*labels, *spare], "label text")
        sheet.line(row, area.left, [None] * len(across), "row amounts" if item.kind.scaled else "row part")
