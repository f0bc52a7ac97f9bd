"""SAM files of any size and shape, written without a library so that millions of cells take seconds."""

import zipfile

from xlcge.text import column_letters

_LINK = '<Relationship Id="{0}" Type="http://x/{1}" Target="{0}.xml"/>'
_SPACES = " ".join(
    f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for short, name in (("o", "office"), ("t", "table"), ("x", "text"))
)


def write_zip(path, parts):
    """Each part is a text, or the pieces of one."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, pieces in parts.items():
            with archive.open(name, "w") as member:
                for piece in [pieces] if isinstance(pieces, str) else pieces:
                    member.write(piece.encode())
    return path


def between(opening, pieces, closing):
    yield opening
    yield from pieces
    yield closing


def xlsx(path, *sheets, strings=(), styles=""):
    """Each sheet is the XML of its rows, and each of `strings` that of a shared text."""
    names = [f"S{number + 1}" for number in range(len(sheets))]
    links = [(name, "worksheet") for name in names] + [("texts", "sharedStrings"), ("styles", "styles")]
    listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in names)
    parts = {
        "_rels/.rels": f"<Relationships>{_LINK.format('book', 'officeDocument')}</Relationships>",
        "_rels/book.xml.rels": between("<R>", (_LINK.format(*link) for link in links), "</R>"),
        "book.xml": f'<workbook xmlns:r="r"><sheets>{listed}</sheets></workbook>',
        "texts.xml": between("<sst>", strings, "</sst>"),
        "styles.xml": f"<styleSheet>{styles}</styleSheet>",
    }
    for name, rows in zip(names, sheets, strict=True):
        parts[f"{name}.xml"] = between("<worksheet><sheetData>", rows, "</sheetData></worksheet>")
    return write_zip(path, parts)


def xlsx_rows(rows):
    for number, row in enumerate(rows, 1):
        cells = (
            f'<c r="{column_letters(k)}{number}" t="inlineStr"><is><t>{cell}</t></is></c>'
            if isinstance(cell, str)
            else f'<c r="{column_letters(k)}{number}"><v>{cell}</v></c>'
            for k, cell in enumerate(row, 1)
        )
        yield f'<row r="{number}">{"".join(cells)}</row>'


def ods(path, rows):
    """`rows` are their XML."""
    content = between(f'<o:body {_SPACES}><t:table t:name="SAM">', rows, "</t:table></o:body>")
    return write_zip(path, {"content.xml": content})


def ods_rows(rows):
    def cell(value):
        number = "" if isinstance(value, str) else f' o:value="{value}"'
        return f"<t:table-cell{number}><x:p>{value}</x:p></t:table-cell>"

    spare = '<t:table-cell t:number-columns-repeated="16000"/>'
    return (f"<t:table-row>{''.join(map(cell, row))}{spare}</t:table-row>" for row in rows)
