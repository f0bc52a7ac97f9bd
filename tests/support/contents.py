"""The contents of a workbook that is in no file, for testing the calculator."""

from xlcge.spreadsheet.formulas.cells import Formula, parse_area
from xlcge.spreadsheet.formulas.contents import Contents, SheetContents


def cell(address):
    return parse_area(address if "!" in address else f"Sheet!{address}").cell(0, 0)


def contents_of(values, formulas, names):
    """All by address. A value in the cell of a formula is its saved value."""
    sheets = {title: SheetContents(title) for title in ("Sheet", "Other")}
    for address, content in (values | {key: Formula(text) for key, text in formulas.items()}).items():
        title, *place = cell(address)
        sheets[title].put(tuple(place), content)
        if address in formulas and address in values:
            sheets[title].saved[tuple(place)] = values[address]
    return Contents(sheets, dict(names))
