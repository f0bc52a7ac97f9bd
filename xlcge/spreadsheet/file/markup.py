"""The XML of rows and cells, as text.

A tree of a large sheet takes many times the memory and the time, so cells are read and written in the one plain
form that Excel, LibreOffice and the usual libraries all write. Any other form is first rewritten in that one.
"""

import re
from collections.abc import Iterator

from lxml import etree

from xlcge.algebra.text import number_text
from xlcge.spreadsheet import limits
from xlcge.spreadsheet.file.package import Element, Package, decoded, encoded, namespace, parse_xml
from xlcge.spreadsheet.formulas.cells import CellError, Content, Formula, Value, column_number, plain
from xlcge.text import column_letters

_ATTRIBUTES = r'(?:[ ][\w:]++="[^"<>/]*+")+'
_INLINE = r"[^<]*+(?:<(?![!?]|/?(?:is|c|row)\b)[^<]*+)*"
# A cell, the start of a row, or else all that is left. What may follow each keeps them properly nested.
# What is optional is written as (?:this|), which is matched much more quickly than (?:this)?.
TOKEN = re.compile(
    rf"""<c\ r="([A-Z]{{1,3}}+)([0-9]++)"(?:\ s="[0-9]++"|)(?:\ t="(\w++)"|)(?:|(?:\ (?:cm|vm|ph)="\w++")+)
           (?:/>|>(?:<f(|{_ATTRIBUTES})(?:>([^<]*+)</f>|/>|\ />)|)
                  (?:<v(?:|\ xml:space="preserve")(?:>([^<]*+)</v>|/>|\ />)|<is>({_INLINE})</is>|)</c>)
           (?:(?=<c\ )|</row>(?!<c\ ))
      | <row\ r="([1-9][0-9]{{0,6}}+)"(?:|{_ATTRIBUTES})(?:>(?=<c\ )|(?:/>|></row>)(?!<c\ ))
      | (.+)""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
# Of a cell: all of it, the start of its tag, its column, its attributes after its kind, and its formula.
CELL = re.compile(
    r'((<c r="([A-Z]++)[0-9]++"(?: s="[0-9]++"|))(?: t="\w++"|)([^>/]*+)'
    r"(?:/>|>(<f[^>/]*+(?:>[^<]*+</f>|/>)|)(?:<v>[^<]*+</v></c>|.*?</c>)))",
    re.DOTALL,
)
ATTRIBUTE = re.compile(r' ([\w:]+)="([^"]*)"')
_SIMPLE_TEXT = re.compile(r'<t(?: xml:space="preserve")?>([^<]*)</t>')
_SHARED_TEXT = re.compile(
    r'<si>(?:<t(?: xml:space="preserve")?>([^<]*+)</t>|(<r>[^<]*+(?:<(?!/?si>)[^<]*+)*))</si>'
)
_ENTITY = re.compile(r"&(?:(\w+);|#([0-9]{1,7});|#x([0-9A-Fa-f]{1,6});|)")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_UNFIT = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def unescaped(text: str) -> str:
    """Text without XML's entities, such as `&amp;`. A stray `&` raises a LookupError."""
    quick = text.replace("&quot;", '"').replace("&gt;", ">").replace("&lt;", "<")
    if quick.count("&") == quick.count("&amp;"):
        return quick.replace("&amp;", "&")
    return _ENTITY.sub(
        lambda m: chr(int(m[2])) if m[2] else chr(int(m[3], 16)) if m[3] else _ENTITIES[m[1]], text
    )


def escaped(text: str) -> str:
    """Text as it may stand between tags."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def rich_text(element: Element) -> str:
    """A string's runs, without its phonetic guide."""
    tag = namespace(element)
    return decoded("".join(t.text or "" for t in element.iter(f"{tag}t") if t.getparent().tag != f"{tag}rPh"))


def shared_strings(package: Package) -> list[str]:
    """The table of texts to which cells refer by number."""
    strings = []
    for part in package.related(package.workbook, "sharedStrings").values():
        xml = package.parts[part]
        # A text with several formats takes as long as several texts.
        package.room.texts.spend(max(xml.count(b"si>"), xml.count(b"<") / 2) / 2)
        if (simple_texts := _simple_strings(package, xml)) is not None:
            strings += simple_texts
            continue
        for entry in package.stream(part, "sst", "si"):
            simple = len(entry) == 1 and entry[0].tag.endswith("}t")
            strings.append(decoded(entry[0].text or "") if simple else rich_text(entry))
            package.room.characters.spend(len(strings[-1]) * (1 if strings[-1].isascii() else 4))
    return strings


def _simple_strings(package: Package, xml: bytes) -> list[str] | None:
    """A table of texts that is in the plain form, or else None."""
    start, end = xml.find(b"<si>"), xml.rfind(b"</si>") + len(b"</si>")
    if not 0 < start < end < limits.LONGEST_ROW or b"<!" in xml or b"\r" in xml:
        return None
    pieces = _SHARED_TEXT.split(xml[start:end].decode("utf-8", "replace"))
    root = package.parse(xml[:start] + xml[end:]) if not any(pieces[::3]) else None
    if (
        root is None
        or root.prefix
        or root.getroottree().docinfo.encoding.upper() != "UTF-8"
        or root.find("{*}si") is not None
    ):
        return None
    texts = [
        inline_text(rich) if rich else decoded(unescaped(text)) if "&" in text or "_x" in text else text
        for text, rich in zip(pieces[1::3], pieces[2::3], strict=True)
    ]
    package.room.take_text(texts)
    return texts


def inline_text(xml: str) -> str:
    """The text of a cell that holds its own string."""
    if simple := _SIMPLE_TEXT.fullmatch(xml):
        return decoded(unescaped(simple[1]) if "&" in xml else simple[1])
    return rich_text(parse_xml(f"<is>{xml}</is>".encode()))


def stored_value(kind: str | None, text: str, strings: list[str]) -> Value:
    """The value that a cell of this kind stores as this text."""
    if not kind or kind == "n":
        return plain(float(text))
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return text in ("1", "true")
    return CellError(text) if kind == "e" else decoded(text)


def value_xml(value: Value) -> tuple[str, str]:
    """The attribute for a value's kind, and its element, for a number or the result of a formula."""
    if isinstance(value, float) or value is None:
        return "", f"<v>{number_text(value or 0.0)}</v>"
    if isinstance(value, str):
        return ' t="str"', f"<v>{escaped(encoded(value, result=True))}</v>"
    if isinstance(value, bool):
        return ' t="b"', f"<v>{value:d}</v>"
    return ' t="e"', f"<v>{escaped(value.code)}</v>"


def cell_xml(start: str, content: Content, saved: Value) -> str:
    """A whole cell, from the start of its tag. `saved` is the result of its formula, if that is known."""
    if type(content) is float:
        return f"{start}><v>{number_text(content)}</v></c>"
    if content is None:
        return f"{start}/>"
    if isinstance(content, str):
        return f'{start} t="inlineStr"><is><t xml:space="preserve">{escaped(encoded(content))}</t></is></c>'
    if isinstance(content, Formula):
        kind, value = ("", "") if saved is None else value_xml(saved)
        text = content.text if content.text.isprintable() else _UNFIT.sub(" ", content.text)
        return f"{start}{kind}><f>{escaped(text)}</f>{value}</c>"
    kind, value = value_xml(content)
    return f"{start}{kind}>{value}</c>"


def split_rows(xml: str) -> dict[int, str]:
    """Rows by their numbers. Each row's XML is given from its number on, here and in the next functions."""
    return {int(row[: row.index('"')]): row for row in xml.split('<row r="')[1:]}


def joined_rows(rows: dict[int, str]) -> bytes:
    """The reverse of `split_rows`."""
    return '<row r="'.join(["", *map(rows.__getitem__, sorted(rows))]).encode("utf-8", "replace")


def row_start(xml: str) -> str:
    """A row's number and its other attributes."""
    return xml[: xml.index(">")].removesuffix("/")


def row_xml(start: str, cells: dict[int, str]) -> str:
    """A row that holds these cells, which are given by column."""
    return f"{start}>{''.join(map(cells.__getitem__, sorted(cells)))}</row>" if cells else f"{start}/>"


def in_plain_form(package: Package, part: str) -> tuple[Element, bytes]:
    """A sheet that is valid in any other way: its tree with `sheetData` left empty, and its rows."""
    rows: dict[int, tuple[str, dict[int, str]]] = {}
    number = 0
    package.room.unusual_tags.spend(package.parts[part].count(b"<") - package.parts[part].count(b"</"))
    for row in package.stream(part, "sheetData", "row"):
        number, column = int(row.get("r") or number + 1), 0
        cells = rows.setdefault(number, (f'{number}"{_attributes(row, "r")}', {}))[1]
        for cell in row.iterchildren("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789")[:4]
            column = column_number(letters) if letters else column + 1
            kept = "".join(
                f' {name}="{cell.get(name)}"' for name in ("s", "t", "cm", "vm", "ph") if cell.get(name)
            )
            cells[column] = f'<c r="{column_letters(column)}{number}"{kept}>{"".join(_inside(cell))}</c>'
    root = package.tree(part)
    # The rows have no prefix, so they need the sheet's namespace to be the default.
    old = root.find(f"{namespace(root)}sheetData")
    later = list(old.itersiblings())
    root.remove(old)
    etree.SubElement(root, old.tag, nsmap={None: namespace(root)[1:-1]} if namespace(root) else None)
    root.extend(later)  # since moving the new element would lose that
    return root, joined_rows({number: row_xml(*row) for number, row in rows.items()})


def _inside(cell: Element) -> Iterator[str]:
    """A cell's formula and its value."""
    if (formula := cell.find("{*}f")) is not None:
        yield f"<f{_attributes(formula)}>{escaped(''.join(formula.itertext()))}</f>"
    if (inline := cell.find("{*}is")) is not None:
        yield _plain_element(inline)
    elif (value := cell.find("{*}v")) is not None:
        yield f"<v>{escaped(''.join(value.itertext()))}</v>"


def _plain_element(element: Element) -> str:
    """An element and all within it, without prefixes."""
    name = etree.QName(element).localname
    inner = escaped("".join(element.itertext())) if name == "t" else "".join(map(_plain_element, element))
    return f"<{name}{_attributes(element)}>{inner}</{name}>"


def _attributes(element: Element, but: str = "") -> str:
    """An element's attributes. Those of other namespaces are only hints for drawing, and are left out."""
    named = (
        (name.replace("{http://www.w3.org/XML/1998/namespace}", "xml:"), v) for name, v in element.items()
    )
    return "".join(
        ' {}="{}"'.format(name, escaped(value).replace('"', "&quot;"))
        for name, value in named
        if name != but and name[0] != "{"
    )
