"""The sheets `Data`, `Accounts` and `Import`, which a workbook has if its SAM was imported."""

from collections.abc import Mapping, Sequence

from xlcge.sam.roles import ROLES
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.layout.data import (
    ACCOUNT_COLUMNS,
    ACCOUNTS,
    ATTRIBUTES,
    ATTRIBUTES_READ,
    CHECK,
    CHOSEN_ROLES,
    DATA,
    FIRST_ATTRIBUTE,
    GUESSES,
    IMPORT_TABLE,
)
from xlcge.workbook.layout.sources import Published

SPARE_ACCOUNTS = 12


def draw_data(sheet: Sheet, published: Published) -> None:
    header, *rows = published.rows or [[None]]
    labels = 3 if published.regions else max(1, header.index(next(filter(None, header), None)))
    sheet.line(1, 1, list(header[:labels]), "header text")
    sheet.line(1, labels + 1, list(header[labels:]), "header right text")
    for row, values in enumerate(rows, 2):
        for column, value in enumerate(values, 1):
            if value is not None:
                sheet.put(
                    row,
                    column,
                    value,
                    "amount" if column > labels else "text" if published.regions else "label text",
                )
    sheet.canvas.define(DATA, sheet.cell(1, 1))
    longest = [max((len(str(values[k] or "")) for values in rows), default=0) for k in range(labels)]
    sheet.widths(*(min(44, max(10, length + 2)) for length in longest))
    sheet.column_style(labels + 1, max(len(header), labels + 1), sheet.canvas.amount_width, "amount")
    sheet.raw.freeze_panes(1, 0 if published.regions else labels)
    sheet.print_setup(
        len(rows) + 1, len(header), landscape=not published.regions, across=1 + len(header) // 19, titles=1
    )


def draw_accounts(
    sheet: Sheet, published: Published, tariff: str, attributes: Mapping[str, Sequence[str]]
) -> None:
    """`attributes` are the model's, each with its choices if it has any."""
    sheet.put(1, 1, "Accounts", "title")
    sheet.put(
        2,
        1,
        f"The roles of the accounts on Data. Look at those marked {CHECK}. After a correction, click Initialize.",
        "note",
    )
    first, extra = FIRST_ATTRIBUTE, len(attributes)
    headings = [*ACCOUNT_COLUMNS[:first], *map(str.capitalize, attributes), *ACCOUNT_COLUMNS[first:]]
    sheet.line(3, 1, list(headings), "header")
    sheet.comment(
        3, 4, f"Optional. Sectors with the same group can be shocked together, as in {tariff}[food]=0."
    )
    area = sheet.area(4, 1, 3 + published.accounts + SPARE_ACCOUNTS, len(headings))
    sheet.blank_table(
        ACCOUNTS,
        area,
        [
            "row bold text",
            "row",
            "shock",
            *["shock text"] * (1 + extra),
            "row bold centre",
            "row note",
            "row note",
        ],
    )
    for name, column in ((CHOSEN_ROLES, 3), (GUESSES, area.right)):
        sheet.canvas.define(name, area._replace(left=column, right=column))
    sheet.drop_down(area._replace(left=3, right=3), list(ROLES))
    flags = area._replace(left=first + extra + 1, right=first + extra + 1)
    sheet.highlight(flags, f'${flags.cell(0, 0).a1}="{CHECK}"', font_color="#FFFFFF", bg_color="#C00000")
    sheet.widths(18, 40, 14, *[10] * (1 + extra), 8, 80, 14)
    if attributes:
        sheet.canvas.define(ATTRIBUTES, area._replace(left=first + 1, right=first + extra))
        sheet.blank_table(
            ATTRIBUTES_READ,
            area._replace(left=area.right + 2, right=area.right + 1 + extra),
            ["text"] * extra,
        )
        sheet.raw.set_column(area.right + 1, area.right + extra, None, None, {"hidden": True})
    for column, choices in enumerate(attributes.values(), first + 1):
        if choices:
            sheet.drop_down(area._replace(left=column, right=column), list(choices))
    sheet.raw.freeze_panes(3, 1)
    sheet.print_setup(area.bottom, area.right, titles=3)


def draw_import(sheet: Sheet) -> None:
    amount = sheet.canvas.amount_width + 3
    sheet.widths(88, amount, amount, amount, 30)
    sheet.put(1, 1, "Import report", "title")
    sheet.put(
        2, 1, "What was done to the SAM on the Data sheet to fit it to the model, in the SAM's units.", "note"
    )
    three = ["row", *["amount row"] * 3]
    row = 4
    for name, header, rows, styles, height in (
        ("totals", ["Totals", "Published", "In the model", "Difference"], 6, three, 15),
        (
            "rules",
            ["Rules applied", "Amount", "Accounts"],
            60,
            ["row wrap", "amount row top", "note indent top"],
            30,
        ),
        ("changes", ["Largest changes made to balance it", "Before", "After", "Change"], 10, three, 15),
        ("notes", ["Notes"], 40, ["row wrap"], 62),
    ):
        sheet.line(row, 1, [header[0], *[None] * 4], "header")
        sheet.line(row, 2, list(header[1:]), "header right")
        if name == "rules":
            sheet.put(row, 3, header[2], "header indent")
        area = sheet.blank_table(
            IMPORT_TABLE.format(name), sheet.area(row + 1, 1, row + rows, len(styles)), styles
        )
        for each in range(area.top, area.bottom + 1):
            sheet.height(each, height)
        row = area.bottom + 2
    sheet.raw.freeze_panes(2, 0)
    sheet.print_setup(row - 2, 5)
