"""The sheets `AggMat`, `BaseSAM` and `SAM`."""

from collections.abc import Callable

from xlcge.modelling.definition import Definition
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Formula
from xlcge.workbook.draw.canvas import ALERT, Sheet
from xlcge.workbook.draw.titles import in_period, sector_label
from xlcge.workbook.layout import record
from xlcge.workbook.layout.data import (
    ADJUST_SAM,
    AGGMAT,
    BALANCE,
    BASE_SAM,
    BASELINE_SAM,
    CHANGE_SAM,
    INITIAL_SAM,
    REGION,
    SOLUTION_SAM,
)
from xlcge.workbook.layout.formulas import Generated, change_formula
from xlcge.workbook.layout.model import SCALE
from xlcge.workbook.layout.sources import Published, Source

SCALE_ROW = 47
_SAM_TOP, _SAM_LEFT = 6, 3
_BETWEEN_TABLES = 6


def sam_table(definition: Definition, number: int) -> Area:
    """Where the SAM sheet's tables stand: initial, solution, percent change, adjustments, baseline."""
    size = definition.SAM.shape[0]
    top = _SAM_TOP + number * (size + _BETWEEN_TABLES)
    return Area("SAM", top, _SAM_LEFT, top + size - 1, _SAM_LEFT + size - 1)


def draw_aggmat(sheet: Sheet, source: Source, targets: tuple[str, ...]) -> None:
    sam, sectors = source.square, len(source.sectors)
    area = sheet.area(2, 3, len(sam.labels) + 1, len(targets) + 2)
    total = area.right + 1
    sheet.canvas.define(AGGMAT, area)
    sheet.line(1, 1, ["Account", "Description"], "header")
    sheet.line(1, area.left, [*targets, "Sum"], "header centre text")
    for row, label in enumerate(sam.labels, area.top):
        sheet.put(row, 1, label, "label text")
        sheet.put(row, 2, sam.descriptions[row - area.top] if sam.descriptions else "", "row")
        home = targets.index(source.into[label])
        for column in range(len(targets)):
            style = "shock" if column < sectors and home < sectors else "row note"
            sheet.put(row, area.left + column, float(column == home), f"centre {style}")
        sheet.put(row, total, Formula(f"SUM({area._replace(top=row, bottom=row).a1})"), "row centre")
    sheet.line(area.bottom + 1, 1, ["Members", None], "total")
    for column in range(area.left, total):
        members = area._replace(left=column, right=column)
        sheet.put(area.bottom + 1, column, Formula(f"SUM({members.a1})"), "total centre")
    sums = area._replace(left=total, right=total)
    sheet.highlight(sums, f"{sums.cell(0, 0).a1}<>1", **ALERT)
    sheet.highlight(area, f"{area.cell(0, 0).a1}=1", bold=True, font_color="#000000", bg_color="#FFD966")
    sheet.comment(
        1,
        area.left,
        "The model's sectors. Rename them here, and give each account a 1 in exactly one column.",
    )
    sheet.widths(
        max(10, *(len(label) + 2 for label in sam.labels)), 42, *(max(7, len(t) + 2) for t in targets), 7
    )
    sheet.raw.freeze_panes(1, 2)
    sheet.print_setup(area.bottom + 1, total, landscape=sectors > 4, across=1 + sectors // 30, titles=1)


def draw_base_sam(sheet: Sheet, source: Source) -> None:
    sam = source.square
    size = len(sam.labels)
    area = sheet.area(2, 2, size + 1, size + 1)
    sheet.canvas.define(BASE_SAM, area)
    sheet.put(1, 1, "Account", "header")
    sheet.comment(1, 1, f"{source.title}\nEach row receives from each column.")
    for row, values in enumerate(sam.values.tolist(), area.top):
        sheet.line(row, area.left, values, "amounts row")
    draw_frame(sheet, area, list(sam.labels), "text")
    draw_totals(sheet, area)
    sheet.put(1, area.right + 3, "Description", "header indent")
    for row, description in enumerate(sam.descriptions, area.top):
        sheet.put(row, area.right + 3, description, "note indent")
    width = sheet.canvas.amount_width
    sheet.widths(max(10, *(len(label) + 2 for label in sam.labels)), *[width] * (size + 2), 44)
    sheet.raw.freeze_panes(1, 1)
    sheet.raw.repeat_columns(0)
    sheet.print_setup(area.bottom + 1, area.right + 3, across=1 + size // 19, titles=1)


def draw_sams(
    sheet: Sheet, definition: Definition, generated: Generated, published: Published | None
) -> None:
    initial, solution, change, adjustments = (sam_table(definition, number) for number in range(4))
    size, against = initial.shape[0], sam_table(definition, 4) if definition.periods else initial
    labels: list[Content] = [Formula(sector_label(number)) for number in range(size)]
    sheet.put(1, 2, "Social accounting matrices", "title")
    sheet.banner(sheet.area(2, 2, 2, 11))

    def table(
        area: Area, name: str, title: Content, entry: Callable[[int, int], Content], style: str
    ) -> None:
        sheet.canvas.define(name, area)
        sheet.line(area.top - 2, 2, [title, *[None] * size], "section")
        sheet.put(area.top - 1, 2, None, "header")
        draw_frame(sheet, area, labels, "left")
        for row in range(size):
            sheet.line(
                area.top + row, area.left, [entry(row, column) for column in range(size)], f"{style} row"
            )

    def solved(row: int, column: int) -> Content:
        formula = generated.formulas.get(definition.solutionSAM.offset + row * size + column)
        return Formula(formula) if formula else 0.0

    def changed(row: int, column: int) -> Content:
        before, after = against.cell(row, column).a1, solution.cell(row, column).a1
        return Formula(change_formula(before, after)) if solved(row, column) else 0.0

    table(
        initial,
        INITIAL_SAM,
        "Initial SAM: BaseSAM added up by AggMat. Each row receives from each column.",
        lambda *_: None,
        "amounts",
    )
    sheet.array_formula(initial, "MMULT(MMULT(TRANSPOSE(AggMat),BaseSAM),AggMat)+AdjustSAM", "amounts row")
    table(solution, SOLUTION_SAM, in_period(definition, "Solution SAM"), solved, "amounts")
    table(
        change,
        CHANGE_SAM,
        "Percent change" if against == initial else "Percent change from the baseline",
        changed,
        "changes",
    )
    if against != initial:
        table(against, BASELINE_SAM, in_period(definition, "Baseline SAM"), lambda *_: 0.0, "amounts")
        draw_totals(sheet, against)
    table(
        adjustments,
        ADJUST_SAM,
        "Adjustments to the initial SAM, written by xlcge and explained on Results",
        lambda *_: 0.0,
        "amounts",
    )
    sheet.zeros.update(cell[1:] for area in (solution, change) for cell in area.cells())
    draw_totals(sheet, initial)
    draw_totals(sheet, solution)
    sheet.put(change.top - 1, change.right + 1, "Total", "header right")
    sheet.put(change.bottom + 1, 2, "Total", "total")
    for k in range(size):
        for down, across, style in ((k, size, "row bold"), (size, k, "total")):
            totals = change_formula(against.cell(down, across).a1, solution.cell(down, across).a1)
            sheet.put(change.top + down, change.left + across, Formula(totals), f"changes {style}")

    _choices(sheet, published.regions if published else ())
    sheet.put(SCALE_ROW - 1, 1, "scale", "bold centre")
    draw_scale(sheet, sheet.cell(SCALE_ROW, 1))
    longest = max(len(label) for label in definition.SAM.dimensions[0].labels)
    sheet.widths(8, max(9, longest + 2), *[max(sheet.canvas.amount_width, longest + 2)] * (size + 2))
    sheet.raw.freeze_panes(2, 2)
    sheet.raw.set_h_pagebreaks([change.top - 3])
    sheet.print_setup(
        max(adjustments.bottom, against.bottom + 1, SCALE_ROW), initial.right + 2, across=1 + size // 30
    )


def draw_scale(sheet: Sheet, cell: Cell) -> None:
    sheet.put(cell.row, cell.column, 1.0, "green centre", SCALE)
    sheet.comment(
        cell.row, cell.column, "The model's values are the SAM's times this. It changes no percent change."
    )


def _choices(sheet: Sheet, regions: tuple[str, ...]) -> None:
    column = 2
    if regions:
        sheet.put(3, 2, "Region", "bold")
        sheet.put(3, 3, regions[0], "shock text", REGION)
        sheet.comment(3, 3, "Choose a region of the Data sheet, and click Initialize to load it.")
        sheet.drop_down(sheet.area(3, 3, 3, 3), record.region_list(len(regions)))
        column = 5
    sheet.put(3, column, "Balance", "bold right" if regions else "bold")
    sheet.put(3, column + 1, "no", "shock", BALANCE)
    sheet.comment(
        3, column + 1, "With yes, gaps larger than rounding are spread over the SAM's cells, not refused."
    )
    sheet.drop_down(sheet.area(3, column + 1, 3, column + 1), ["no", "yes"])


def draw_frame(sheet: Sheet, area: Area, labels: list[Content], style: str) -> None:
    sheet.line(area.top - 1, area.left, labels, f"header {style} right")
    for row, label in enumerate(labels, area.top):
        sheet.put(row, area.left - 1, label, f"label {style}")


def draw_totals(sheet: Sheet, area: Area) -> None:
    """Row and column totals, and each account's receipts less its payments."""
    size = area.shape[0]
    sheet.line(area.top - 1, area.right + 1, ["Total", "Residual"], "header right")
    sheet.put(area.bottom + 1, area.left - 1, "Total", "total")
    for k in range(size):
        receipts, payments = area.cell(k, size), area.cell(size, k)
        row, column = (
            area._replace(top=receipts.row, bottom=receipts.row),
            area._replace(left=payments.column, right=payments.column),
        )
        sheet.put(receipts.row, receipts.column, Formula(f"SUM({row.a1})"), "amounts row bold")
        sheet.put(payments.row, payments.column, Formula(f"SUM({column.a1})"), "amounts total")
        sheet.put(receipts.row, receipts.column + 1, Formula(f"{receipts.a1}-{payments.a1}"), "amount row")
    gaps, totals = (area._replace(left=area.right + k, right=area.right + k) for k in (2, 1))
    whole = totals.absolute.split("!")[1]
    sheet.highlight(gaps, f"ABS({gaps.cell(0, 0).a1})>1E-8*MAX({whole})", **ALERT)
