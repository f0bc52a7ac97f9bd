"""The `Parameters` sheet: one row per parameter, one column per sector."""

from xlcge.modelling.items import Item, Role
from xlcge.simulation.names import Names
from xlcge.spreadsheet.entries import as_content
from xlcge.spreadsheet.formulas.cells import Content, Formula
from xlcge.workbook.draw.canvas import Sheet, number_style
from xlcge.workbook.draw.titles import sector_label
from xlcge.workbook.layout.formulas import Generated
from xlcge.workbook.layout.kinds import on_sheets
from xlcge.workbook.layout.model import (
    PARAMETER_ROLES,
    PARAMETER_TABLE,
    column_heads,
    heading_label,
    parameter_rows,
)

HEADER_ROW, FIRST_COLUMN = 3, 3
SECTIONS = (
    (Role.KEY, False, "Key parameters: yours to choose", "pink"),
    (Role.KEY, True, "For other closures and adjusters", "pink"),
    (Role.SHIFT, False, "Shifts: multiply a formula to shock it", "shock"),
    (Role.CALIBRATED, False, "Calibrated parameters", "row"),
    (Role.PRINTED, False, "For reference: no equation uses these", "row"),
)


def draw_parameters(sheet: Sheet, names: Names, generated: Generated) -> dict[Item, int]:
    """Returns the row that heads each parameter's columns."""
    definition, headings = names.definition, dict[Item, int]()
    items = [
        item
        for item in on_sheets(definition, definition.having(*PARAMETER_ROLES))
        if item is not definition.scale and item.size
    ]
    one_set = definition.has_one_set
    count = max(len(column_heads(item)) for item in items)
    right = FIRST_COLUMN + count - 1
    wide = max(right, 7)
    sheet.put(1, 1, "Parameters", "title")
    sheet.banner(sheet.area(2, 1, 2, wide))
    sheet.line(HEADER_ROW, 1, ["Parameter", "Name", *[None] * count], "header")
    if one_set:
        sheet.line(HEADER_ROW, FIRST_COLUMN, [Formula(sector_label(k)) for k in range(count)], "header right")
        sheet.put(HEADER_ROW + 1, 1, "Cell names end in", "note")
        sheet.line(HEADER_ROW + 1, FIRST_COLUMN, [f"_{suffix}" for suffix in names.suffixes], "note right")
    else:
        sheet.put(
            HEADER_ROW + 1, 1, "A cell's name is that of its row, then _ and its column's label.", "note"
        )

    row = HEADER_ROW + 2
    for role, aside, title, style in SECTIONS:
        groups: dict[tuple[str, ...], list[Item]] = {}
        for item in (
            item
            for item in items
            if item.role is role and (item.only_for_other_closures and item.chosen) == aside
        ):
            groups.setdefault(() if one_set else column_heads(item), []).append(item)
        if not groups:
            continue
        if role is not Role.KEY and not generated.formulas:
            title = f"{title}, written by Solve"
        sheet.line(row, 1, [title, *[None] * (right - 1)], "section")
        row += 1
        for heads, members in groups.items():
            if heads:
                sheet.line(row, 1, [None, heading_label(members[0])], "label")
                sheet.line(row, FIRST_COLUMN, list(heads), "label right text")
                row += 1
            headings |= dict.fromkeys(members, row - 1 if heads else HEADER_ROW + 1)
            for item in members:
                row = _rows(sheet, names, generated, item, row, style, one_set)
        if role is Role.KEY and not aside and generated.remarks:
            sheet.merged(sheet.area(row, 1, row, wide), Formula(generated.remarks), "wrap name")
            sheet.height(row, 48)
        row += 1
    sheet.canvas.define(PARAMETER_TABLE, sheet.area(HEADER_ROW + 1, 2, row - 2, right))
    longest = max(len(label) for item in items for label in column_heads(item))
    sheet.widths(
        46 if one_set else 58,
        max(12, *(len(label) + 1 for item in items for label in parameter_rows(names, item))),
        *[max(sheet.canvas.amount_width, longest + 2)] * max(count, 5),
    )
    sheet.raw.freeze_panes(HEADER_ROW + 1, 2)
    sheet.print_setup(row - 2, wide, landscape=count > 6, across=1 + count // 16, titles=HEADER_ROW)
    return headings


def _rows(
    sheet: Sheet, names: Names, generated: Generated, item: Item, row: int, style: str, one_set: bool
) -> int:
    named = item.chosen or bool(generated.formulas)
    for number, (label, positions) in enumerate(parameter_rows(names, item).items()):
        description: Content = item.description
        if len(item.shape) > 1 and not one_set:
            description = f"{item.description}: {', '.join(item.labels(positions[0])[:-1])}"
        elif len(item.shape) > 1:
            description = Formula(f'"{item.description}: use of "&{sector_label(number)}')
        elif item.chosen and not item.shape and one_set and len(names.suffixes) > 1:
            description = f"{description} (one for all)"
        sheet.put(row, 1, description, "row")
        sheet.put(row, 2, label, "name row")
        for column, position in enumerate(positions, FIRST_COLUMN):
            content = (
                as_content(float(names.definition.defaults[position]))
                if item.chosen and not item.default_is_calculated
                else generated.content(position)
            )
            sheet.put(
                row,
                column,
                content,
                f"{number_style(item.kind)} {style}",
                names.all[position] if named else "",
            )
        if item.chosen and not number:
            allowed = f"It must be {item.limits.words}" if item.limits else "Any number from 0 up"
            allowed = f"{allowed}, or inf" if item.may_be_infinite else allowed
            sheet.comment(row, FIRST_COLUMN, f"{item.description}. {allowed}.")
        row += 1
    return row
