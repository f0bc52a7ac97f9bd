"""The XML of rows and cells, as text.

A tree of a large sheet takes many times the memory and the time, so cells are read and written in the one plain
form that Excel, LibreOffice and the usual libraries all write. Any other form is first rewritten in that one.
"""

import re
from collections.abc import Iterator

from lxml import etree

from xlcge.algebra.text import number_text
from xlcge.spreadsheet.file.package import Element, Package, decoded, encoded, namespace, parse_xml
from xlcge.spreadsheet.formulas.cells import CellError, Content, Formula, Value, column_number, plain
from xlcge.text import column_letters

_ATTRIBUTES = r'(?: [\w:]++="[^"<>]*+")*'
_INLINE = r"[^<]*+(?:<(?![!?]|/?(?:is|c|row)\b)[^<]*+)*"
# The start of a row, a cell, or else all that is left. What may follow each keeps them properly nested.
TOKEN = re.compile(
    rf"""<c\ r="([A-Z]{{1,3}}+)([0-9]++)"(?:\ s="[0-9]++")?(?:\ t="(\w++)")?(?:\ (?:cm|vm|ph)="\w++")*
           (?:/>|>(?:<f({_ATTRIBUTES.replace(" ", "[ ]")})(?:>([^<]*+)</f>|\ ?/>))?
                  (?:<v(?:\ xml:space="preserve")?(?:>([^<]*+)</v>|\ ?/>)|<is>({_INLINE})</is>)?</c>)
           (?:(?=<c\ )|</row>(?!<c\ ))
      | <row\ r="([1-9][0-9]{{0,6}})"{_ATTRIBUTES.replace(" ", "[ ]")}(?:>(?=<c\ )|(?:/>|></row>)(?!<c\ ))
      | (.+)""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
ATTRIBUTE = re.compile(r' ([\w:]+)="([^"]*)"')
_SIMPLE_TEXT = re.compile(r'<t(?: xml:space="preserve")?>([^<]*)</t>')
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
        for entry in package.stream(part, "sst", "si"):
            simple = len(entry) == 1 and entry[0].tag.endswith("}t")
            strings.append(decoded(entry[0].text or "") if simple else rich_text(entry))
            package.room.characters.spend(len(strings[-1]) * (1 if strings[-1].isascii() else 4))
    return strings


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
    if content is None:
        return f"{start}/>"
    if isinstance(content, str):
        return f'{start} t="inlineStr"><is><t xml:space="preserve">{escaped(encoded(content))}</t></is></c>'
    if isinstance(content, Formula):
        kind, value = ("", "") if saved is None else value_xml(saved)
        return f"{start}{kind}><f>{escaped(_UNFIT.sub(' ', content.text))}</f>{value}</c>"
    kind, value = value_xml(content)
    return f"{start}{kind}>{value}</c>"


def in_plain_form(package: Package, part: str) -> tuple[Element, bytes]:
    """A sheet that is valid in any other way: its tree with `sheetData` left empty, and its rows."""
    rows: dict[int, tuple[str, dict[int, str]]] = {}
    number = 0
    package.room.unusual_tags.spend(package.parts[part].count(b"<") - package.parts[part].count(b"</"))
    for row in package.stream(part, "sheetData", "row"):
        number, column = int(row.get("r") or number + 1), 0
        cells = rows.setdefault(number, (_attributes(row, "r"), {}))[1]
        for cell in row.iterchildren("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789")[:4]
            column = column_number(letters) if letters else column + 1
            kept = "".join(
                f' {name}="{cell.get(name)}"' for name in ("s", "t", "cm", "vm", "ph") if cell.get(name)
            )
            cells[column] = f'<c r="{column_letters(column)}{number}"{kept}>{"".join(_inside(cell))}</c>'
    text = (
        f'<row r="{number}"{attributes}>{"".join(cells[column] for column in sorted(cells))}</row>'.encode()
        for number, (attributes, cells) in sorted(rows.items())
    )
    root = package.tree(part)
    # The rows have no prefix, so they need the sheet's namespace to be the default.
    old = root.find(f"{namespace(root)}sheetData")
    data = etree.Element(old.tag, nsmap={None: namespace(root)[1:-1]} if namespace(root) else None)
    root.replace(old, data)
    return root, b"".join(text)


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
