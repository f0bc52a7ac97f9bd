"""The sheets `Pivot` and `PivotSAM`, which hold results in long form."""

from xlcge.modelling.definition import Definition
from xlcge.simulation.result import COLUMNS, SAM_COLUMNS
from xlcge.spreadsheet.formulas.cells import Content
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.layout.analyses import PIVOT, PIVOT_NOTE, PIVOT_SAM, ROW_COUNT


def draw_pivot(sheet: Sheet, definition: Definition) -> None:
    if definition.by_region:
        sheet.put(1, len(COLUMNS) + 4, None, "bold", PIVOT_NOTE)
    _long_table(sheet, PIVOT, COLUMNS, "Every variable", (26, 7, 10, 11, 11, 8, 8))


def draw_pivot_sam(sheet: Sheet) -> None:
    _long_table(sheet, PIVOT_SAM, SAM_COLUMNS, "Every cell of the SAM", (26, 7, 14, 14))


def _long_table(
    sheet: Sheet, name: str, columns: tuple[str, ...], what: str, widths: tuple[int, ...]
) -> None:
    count = len(columns)
    sheet.line(1, 1, list[Content](columns[:-3]), "header")
    sheet.line(1, count - 2, list[Content](columns[-3:]), "header right")
    sheet.canvas.define(name, sheet.area(1, 1, 1, count))
    sheet.put(1, count + 2, "Rows:", "note right")
    sheet.put(1, count + 3, 0.0, "note left", ROW_COUNT.format(name))
    sheet.comment(1, 1, f"{what} in every scenario. Select a cell, and choose Insert, PivotTable.")
    sheet.widths(*widths)
    sheet.column_style(count - 2, count - 1, sheet.canvas.amount_width + 4, "precise")
    sheet.column_style(count, count, 12, "change")
    sheet.raw.freeze_panes(1, 0)
    sheet.print_setup(None, count, landscape=False, titles=1)
    sheet.raw.hide()
