"""The values that a file remembers of the other workbooks it links to, which Excel also calculates with."""

from xlcge.spreadsheet.file.markup import stored_value
from xlcge.spreadsheet.file.package import Package, namespace
from xlcge.spreadsheet.formulas.cells import parse_cell
from xlcge.spreadsheet.formulas.contents import Contents, SheetContents


def read_links(package: Package, contents: Contents) -> None:
    """Add each linked sheet to `contents`, under the name that formulas call it by: `[1]Data`."""
    workbook = package.tree(package.workbook)
    tag, parts = namespace(workbook), package.related(package.workbook, "externalLink")
    for number, entry in enumerate(workbook.iter(f"{tag}externalReference"), 1):
        part = parts.get(next((value for key, value in entry.items() if key.endswith("}id")), ""))
        if part not in package.parts:
            continue
        link = package.tree(part)
        titles = {str(k): each.get("val") for k, each in enumerate(link.iter(f"{tag}sheetName"))}
        for data in link.iter(f"{tag}sheetData"):
            sheet = SheetContents(f"[{number}]{titles.get(data.get('sheetId'))}")
            contents.sheets[sheet.name] = sheet
            for element in data.iter(f"{tag}cell"):
                if cell := parse_cell(element.get("r", "")):
                    kind, text = (
                        "str" if element.get("t") == "s" else element.get("t"),
                        element.findtext(f"{tag}v"),
                    )
                    sheet.values[cell[1]] = stored_value(kind, text, []) if text else None
                    sheet.extent = max(sheet.extent[0], cell[1][0]), max(sheet.extent[1], cell[1][1])
