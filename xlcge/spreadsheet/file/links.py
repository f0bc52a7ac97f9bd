"""The values that a file remembers of the other workbooks it links to, which Excel also calculates with."""

from xlcge.spreadsheet.file.package import Package, namespace
from xlcge.spreadsheet.file.worksheet import stored_value
from xlcge.spreadsheet.formulas.calculator import Contents
from xlcge.spreadsheet.formulas.cells import parse_area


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
            sheet, rows, columns = f"[{number}]{titles.get(data.get('sheetId'))}", 1, 1
            for element in data.iter(f"{tag}cell"):
                area, text = parse_area(f"x!{element.get('r')}"), element.findtext(f"{tag}v")
                if area:
                    kind = "str" if element.get("t") == "s" else element.get("t")
                    value = stored_value(kind, text, []) if text else None
                    contents.values[area.cell(0, 0)._replace(sheet=sheet)] = value
                    rows, columns = max(rows, area.top), max(columns, area.left)
            contents.extents[sheet] = rows, columns
