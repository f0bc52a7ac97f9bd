"""The hidden `Blueprint` sheet, which holds what was drawn on all the others."""

from xlcge.spreadsheet.formulas.cells import Formula
from xlcge.workbook.draw.canvas import Canvas, Sheet
from xlcge.workbook.layout.blueprint import BLUEPRINT, Blueprint, Page, pack


def blueprint_of(canvas: Canvas) -> Blueprint:
    """What has been drawn so far."""
    pages = {title: _page(sheet) for title, sheet in canvas.sheets.items()}
    return Blueprint(pages, {name: area.absolute for name, area in canvas.names.items()})


def _page(sheet: Sheet) -> Page:
    page, coloured = Page(is_data=sheet.is_data), sheet.canvas.input_formats()
    for row, cells in sheet.cells.rows.items():
        for column, (content, look) in cells.items():
            place = row, column
            if look in coloured or place in sheet.overwritten:
                page.inputs[place] = content.text if type(content) is Formula else ""
            elif type(content) is Formula:
                page.formulas[place] = content.text
            elif (content and type(content) is str and not sheet.is_data) or place in sheet.zeros:
                page.labels[place] = content  # type: ignore[assignment]
    if sheet.array:
        page.array, page.formulas[sheet.array[0]] = sheet.array
    return page


def draw_blueprint(sheet: Sheet, blueprint: Blueprint) -> None:
    """Rewritten equations are never longer than the whole drawing, so column B has room for them."""
    texts = blueprint.to_texts()
    for row, text in enumerate(texts, 1):
        sheet.put(row, 1, text)
    sheet.put(1, 2, *pack({}))
    sheet.canvas.define(BLUEPRINT, sheet.area(1, 1, len(texts) + 1, 2))
    sheet.raw.hide()
