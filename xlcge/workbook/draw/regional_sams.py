"""The sheets `SAM`, which shows one region's as a square, and `SAMs`, which holds those of all regions."""

from xlcge.algebra.operations import Floats
from xlcge.modelling.regional import RegionalDefinition
from xlcge.spreadsheet.formulas.cells import Area, Content, Formula
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.draw.regions import region_choice
from xlcge.workbook.draw.sam import draw_frame, draw_scale, draw_totals
from xlcge.workbook.layout.data import INITIAL_SAM, SOLUTION_SAM
from xlcge.workbook.layout.formulas import Generated, change_formula
from xlcge.workbook.layout.kinds import has_formulas, sam_fits
from xlcge.workbook.layout.world import SAM_NOTE

SHEET = "SAMs"


def regional_table(definition: RegionalDefinition, number: int) -> Area:
    """Where the initial SAMs stand, and then the solution's."""
    height, width = definition.SAM.shape
    left = 3 + number * (width + 1)
    return Area(SHEET, 7, left, 6 + height, left + width - 1)


def draw_regional_sams(
    square: Sheet, definition: RegionalDefinition, generated: Generated, data: Floats
) -> None:
    square.put(1, 1, "The SAM of one region", "title")
    square.banner(square.area(2, 1, 2, 11))
    square.put(3, 5, "scale", "bold right")
    draw_scale(square, square.cell(3, 6))
    if not sam_fits(definition):
        square.widths(*[14] * 11)
        square.put(5, 1, "The SAMs of a world this large do not fit a sheet.", "note")
        square.put(6, 1, None, "bold", SAM_NOTE)
        square.print_setup(6, 11)
        return
    _draw_all(Sheet(square.canvas, SHEET), definition, generated, data)
    _draw_square(square, definition)


def _draw_all(sheet: Sheet, definition: RegionalDefinition, generated: Generated, data: Floats) -> None:
    initial, solution = (regional_table(definition, number) for number in range(2))
    regions, labels = definition.SAM.dimensions[1].labels, definition.account_labels
    width, longest = len(regions), max(map(len, labels)) + 2
    amounts = [max(sheet.canvas.amount_width, *(len(region) + 2 for region in regions))] * width
    sheet.widths(longest, longest, *amounts, 2, *amounts)
    sheet.put(1, 1, "The SAMs of all regions", "title")
    sheet.banner(sheet.area(2, 1, 2, solution.right))
    hint = "Each is in its own currency. xlcge writes this sheet: change the data on Data and Mapping."
    sheet.put(3, 1, hint, "note")
    sheet.line(6, 1, ["Receiver", "Payer"], "header")
    for area, name, title in ((initial, INITIAL_SAM, "Initial"), (solution, SOLUTION_SAM, "Solution")):
        sheet.canvas.define(name, area)
        sheet.line(5, area.left, [title, *[None] * (width - 1)], "section")
        sheet.line(6, area.left, list(regions), "header right text")
    live, first = has_formulas(definition), definition.solutionSAM.offset
    for k, (pair, values) in enumerate(
        zip(definition.pairs.tolist(), data.reshape(-1, width).tolist(), strict=True)
    ):
        sheet.line(initial.top + k, 1, [labels[number] for number in pair], "row")
        sheet.line(initial.top + k, initial.left, values, "amounts row")
        solved = (
            [generated.content(first + k * width + column) for column in range(width)] if live else values
        )
        sheet.line(initial.top + k, solution.left, solved, "amounts row")
    sheet.zeros.update(cell[1:] for cell in (solution.cells() if live else ()))
    sheet.raw.freeze_panes(6, 2)
    sheet.print_setup(initial.bottom, solution.right, across=1 + width // 12, titles=6)


def _draw_square(sheet: Sheet, definition: RegionalDefinition) -> None:
    """Only the cells that can be in use have formulas."""
    initial, solution = (regional_table(definition, number) for number in range(2))
    labels, size = list[Content](definition.account_labels), len(definition.account_labels)
    heads = initial._replace(top=initial.top - 1, bottom=initial.top - 1)
    chosen = region_choice(sheet, sheet.cell(3, 2), heads, definition.regions.labels[0])
    levels, changes = (sheet.area(top, 2, top + size - 1, size + 1) for top in (7, size + 12))
    for area, title in (
        (levels, "Solution. Each row receives from each column."),
        (changes, "Percent change"),
    ):
        sheet.line(area.top - 2, 1, [title, *[None] * size], "section")
        sheet.put(area.top - 1, 1, None, "header")
        draw_frame(sheet, area, labels, "left")
    for k, (row, column) in enumerate(definition.pairs.tolist()):
        before, after = (
            f"INDEX({area._replace(top=area.top + k, bottom=area.top + k)},{chosen})"
            for area in (initial, solution)
        )
        level, change = levels.cell(row, column), changes.cell(row, column)
        sheet.put(level.row, level.column, Formula(after), "amounts row")
        sheet.put(change.row, change.column, Formula(change_formula(before, level.a1)), "changes row")
    draw_totals(sheet, levels)
    longest = max(map(len, definition.account_labels)) + 1
    sheet.widths(max(16, longest), *[max(sheet.canvas.amount_width, longest)] * (size + 2))
    sheet.raw.freeze_panes(3, 1)
    sheet.raw.set_h_pagebreaks([changes.top - 3])
    sheet.print_setup(changes.bottom, levels.right + 2, across=1 + size // 30)
