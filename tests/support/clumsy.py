"""What a clumsy user does to a workbook, done in LibreOffice so that formulas and names follow as they would."""

from xlcge.spreadsheet.formulas.cells import Area, Cell

TYPED = 4321.5
FORMULAS = 16  # com.sun.star.sheet.CellFlags.FORMULA


def type_over(document, cell, entry=TYPED):
    document.type(str(cell), entry)


def paste_values(document, area):
    cells = document.range(str(area))
    cells.setDataArray([["" if value is None else value for value in row] for row in cells.getDataArray()])


def insert_row(document, cell):
    document.component.Sheets.getByName(cell.sheet).Rows.insertByIndex(cell.row - 1, 1)


def insert_column(document, cell):
    document.component.Sheets.getByName(cell.sheet).Columns.insertByIndex(cell.column - 1, 1)


def delete_row(document, cell):
    document.component.Sheets.getByName(cell.sheet).Rows.removeByIndex(cell.row - 1, 1)


def delete_column(document, cell):
    document.component.Sheets.getByName(cell.sheet).Columns.removeByIndex(cell.column - 1, 1)


def sort(document, area):
    """By its first column, downwards from Z."""
    office = document.office
    field = office.uno.createUnoStruct("com.sun.star.table.TableSortField")
    field.Field, field.IsAscending = 0, False
    fields = office.uno.Any("[]com.sun.star.table.TableSortField", (field,))
    office.uno.invoke(
        document.range(str(area)), "sort", (office.properties(SortFields=fields, ContainsHeader=False),)
    )


def cut_and_paste(document, source, target):
    start, end = document.range(str(source)), document.range(str(target)).getCellByPosition(0, 0)
    start.Spreadsheet.moveRange(end.CellAddress, start.RangeAddress)


def copy_sheet(document, sheet):
    sheets = document.component.Sheets
    sheets.copyByName(sheet, f"{sheet} copy {sheets.Count}", sheets.Count)


def rename_sheet(document, sheet, title):
    document.component.Sheets.getByName(sheet).Name = title


def used(document, sheet):
    """The area of a sheet that holds anything."""
    cursor = document.component.Sheets.getByName(sheet).createCursor()
    cursor.gotoEndOfUsedArea(False)
    return Area(sheet, 1, 1, cursor.RangeAddress.EndRow + 1, cursor.RangeAddress.EndColumn + 1)


def a_formula(document, sheet, random):
    blocks = document.component.Sheets.getByName(sheet).queryContentCells(FORMULAS).RangeAddresses
    if not blocks:
        return Cell(sheet, 5, 2)
    block = random.choice(blocks)
    row, column = (
        random.randint(block.StartRow, block.EndRow),
        random.randint(block.StartColumn, block.EndColumn),
    )
    return Cell(sheet, row + 1, column + 1)


def blunder(document, sheets, random):
    """Do one thing, at random, and say what it was."""
    sheet = random.choice(sheets)
    cell, whole = a_formula(document, sheet, random), used(document, sheet)
    rows = Area(sheet, cell.row, 1, cell.row + random.randint(2, 8), whole.right)
    action, *arguments = random.choice(
        [
            (type_over, cell),
            (type_over, cell, random.choice(["", "see the notes", f"={TYPED}"])),
            (paste_values, random.choice([whole, rows, cell.area])),
            (random.choice([insert_row, insert_column]), cell),
            (random.choice([delete_row, delete_row, delete_column]), cell),
            (
                sort,
                random.choice(
                    [rows, rows._replace(right=1), rows._replace(left=cell.column, right=cell.column)]
                ),
            ),
            (
                cut_and_paste,
                cell,
                random.choice([cell._replace(column=whole.right + 2), a_formula(document, sheet, random)]),
            ),
            (copy_sheet, sheet),
        ]
    )
    try:
        action(document, *arguments)
    except document.office.uno.getClass(
        "com.sun.star.uno.RuntimeException"
    ):  # as for part of an array formula
        return "nothing"
    return " ".join([action.__name__, *map(str, arguments)])
