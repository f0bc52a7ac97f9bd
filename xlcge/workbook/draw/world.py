"""The sheets `Data`, `Mapping` and `Elasticities` of a world model."""

from xlcge.sam.world.aggregate import NOUNS
from xlcge.sam.world.cells import HEADINGS
from xlcge.spreadsheet.formulas.cells import Formula
from xlcge.workbook.draw.canvas import Canvas, Sheet
from xlcge.workbook.draw.imports import draw_data
from xlcge.workbook.layout.data import BALANCE, DATA_SHEET, MAPPING_SHEET
from xlcge.workbook.layout.sources import Published, Rows, WorldSource
from xlcge.workbook.layout.world import (
    ELASTICITIES,
    ELASTICITY_COLUMNS,
    INTO,
    LOADED,
    MAPPED_FOR,
    MEMBERS,
    fingerprint,
)

_TOP = 7  # the first member's row


def draw_world_data(canvas: Canvas, world: WorldSource) -> list[str]:
    """Returns formulas whose values change when the data or the mapping do."""
    draw_data(
        Sheet(canvas, DATA_SHEET, is_data=True), Published([HEADINGS, *world.lines], world.sets.regions, 0)
    )
    _draw_mapping(Sheet(canvas, MAPPING_SHEET, "#FFD966", is_data=True), world)
    if world.elasticities:
        _draw_elasticities(Sheet(canvas, "Elasticities", is_data=True), world.elasticities)
    moved = "+".join(f"SUMPRODUCT(--({INTO.format(axis)}<>{LOADED.format(axis)}))" for axis in NOUNS)
    return ["SUM(Data!$1:$1048576)", "SQRT(SUMSQ(Data!$1:$1048576))", moved]


def _draw_mapping(sheet: Sheet, world: WorldSource) -> None:
    sheet.put(1, 1, "Mapping", "title")
    sheet.put(
        2,
        1,
        "In the yellow cells, give one name to the members that are to be added up. Then click Initialize. "
        "An activity follows the commodity of its name until you type over it.",
        "note",
    )
    sheet.put(4, 1, "Balance", "bold")
    sheet.put(4, 2, "yes" if world.balance else "no", "shock", BALANCE)
    sheet.put(
        4,
        3,
        "With yes, gaps in the SAM that are more than rounding are spread over its cells.",
        "note indent",
    )
    sheet.drop_down(sheet.cell(4, 2).area, ["yes", "no"])
    widths, goods = [], dict[tuple[str, str], Formula]()
    for number, (axis, noun) in enumerate(NOUNS.items()):
        left, pairs = 1 + 4 * number, list(zip(world.sets.along(axis), world.into[axis], strict=True))
        sheet.line(_TOP - 1, left, [noun.capitalize(), "Goes into", "Last loaded"], "header")
        for row, (member, into) in enumerate(pairs, _TOP):
            follows = goods.get((member, into)) if axis == "a" else None
            sheet.put(row, left, member, "row bold text")
            sheet.put(row, left + 1, follows or into, "shock left" if follows else "shock text")
            sheet.put(row, left + 2, into, "row note text")
            if axis == "c":
                goods[member, into] = Formula(f'{sheet.cell(row, left + 1).area.a1}&""')
        # The last row is spare, so that a line can be added there.
        columns = [sheet.area(_TOP, column, _TOP + len(pairs), column) for column in range(left, left + 3)]
        for name, column in zip((MEMBERS, INTO, LOADED), columns, strict=True):
            sheet.canvas.define(name.format(axis), column)
        member, into, loaded = (column.cell(0, 0).area.a1 for column in columns)
        sheet.highlight(columns[1], f'AND({member}<>"",{into}="")', bg_color="#C00000")
        sheet.highlight(columns[1], f"{into}<>{loaded}", bold=True, font_color="#B45309")
        widths += [*[min(30, max(12, *(len(label) + 2 for pair in pairs for label in pair)))] * 3, 2]
    sheet.widths(*widths)
    sheet.put(1, len(widths) + 1, fingerprint(world.sets), name=MAPPED_FOR)
    sheet.raw.set_column(len(widths), len(widths), None, None, {"hidden": True})
    sheet.raw.freeze_panes(_TOP - 1, 0)
    sheet.print_setup(_TOP + max(map(len, world.into.values())), len(widths) - 1, titles=_TOP - 1)


def _draw_elasticities(sheet: Sheet, rows: Rows) -> None:
    sheet.put(1, 1, "GTAP's elasticities", "title")
    sheet.put(
        2, 1, "Initialize weights these into the pink cells, except those that you have changed.", "note"
    )
    styles = ["text", "text", "text", "precise", "note text indent", "note text", "note precise"]
    area = sheet.blank_table(ELASTICITIES, sheet.area(4, 1, 3 + len(rows), len(styles)), styles)
    for column, (heading, style) in enumerate(zip(ELASTICITY_COLUMNS, styles, strict=True), 1):
        aligned = "right" if "precise" in style else "indent" if "indent" in style else ""
        sheet.put(3, column, heading, f"header {aligned}".strip())
        for row, values in enumerate(rows if column <= len(rows[0]) else (), area.top):
            sheet.put(row, column, values[column - 1], style)
    sheet.widths(*[14] * len(styles))
    sheet.raw.freeze_panes(3, 0)
    sheet.print_setup(area.bottom, area.right, landscape=False, titles=3)
