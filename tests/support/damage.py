"""Seeded damage to workbooks and formulas, and workbooks that are made to be too large."""

import io
import re
import zipfile

BITS_OF_XML = [
    *(b"", b"0", b"-1", b"99999999999999999999", b"1e999", b"nan", b"XFD1048576", b"ZZZZ9", b"A1:XFD1048576"),
    *(
        b"&",
        b"&#0;",
        b"&#xD800;",
        b"&#99999999;",
        b"&nbsp;",
        b"<",
        b">",
        b'"',
        b"/",
        b"\xff",
        b"\x00",
        b"_xD800_",
    ),
    *(b"<!-- -->", b"<![CDATA[<]]>", b"<?x?>", b"<c/>", b"<row/>", b"</row>", b"<v/>", b"<f/>", b"<is/>"),
    *(b' t="s"', b' t="shared" si="0"', b' t="array" ref="A1:C3"', b' t="dataTable"', b' localSheetId="99"'),
]
BITS_OF_FORMULAS = [
    *"()+-*/^&=<>%,;:!{}[]\"'$#@. ",
    *(
        "1E999",
        "1E308",
        "0",
        "-1",
        "٣",
        "A:A",
        "1:1",
        "A1:XFD1048576",
        "A1:B3",
        "#REF!",
        "TRUE",
        '""',
        "{1,2}",
        "_0",
    ),
    *(
        f"{name}("
        for name in [
            "SUM",
            "SUMPRODUCT",
            "IF",
            "INDEX",
            "MATCH",
            "MMULT",
            "MINVERSE",
            "TRANSPOSE",
            "ROUND",
            "LEFT",
            "RIGHT",
        ]
    ),
    *(
        f"{name}("
        for name in [
            "ROW",
            "ISFORMULA",
            "COUNTA",
            "UNICODE",
            "SIN",
            "LOG",
            "NA",
            "VLOOKUP",
            "TEXT",
            "REPT",
            "FACT",
            "SEQUENCE",
        ]
    ),
]


def packed(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return output.getvalue()


def mutated(chance, pieces, bits):
    """The pieces, with a few of them dropped, doubled, swapped, or replaced by one of the bits."""
    pieces = list(pieces)
    for _ in range(chance.choice([1, 1, 2, 4])):
        here, there = (chance.randrange(len(pieces)) for _ in range(2))
        bit = chance.choice(bits)
        pieces[here] = chance.choice([bit, bit, bit[:0], bit + pieces[here], pieces[here] * 2, pieces[there]])
    return bit[:0].join(pieces)


def damaged_workbook(chance, parts):
    """The bytes of a file in which one part, or else the zip file itself, is damaged."""
    if chance.random() < 0.1:
        data = bytearray(packed(parts))
        for _ in range(3):
            data[-chance.randrange(1, min(len(data), chance.choice([900, 10**9])))] = chance.randrange(256)
        return bytes(data)
    name = chance.choice(
        [name for name in parts if re.search(r"sheet\d+\.xml$|workbook|sharedS|^_rels", name)]
    )
    if chance.random() < 0.03:
        return packed({key: data for key, data in parts.items() if key != name})
    pattern = chance.choice([rb"\w+|\W", rb"<[^>]*>|[^<]+", rb' [\w:]+="[^"]*"|<\w+|[^ <]+|.'])
    return packed(parts | {name: mutated(chance, re.findall(pattern, parts[name], re.DOTALL), BITS_OF_XML)})


def damaged_formula(chance, formula):
    return mutated(chance, re.findall(r"[\w.$]+\(?|.", formula), BITS_OF_FORMULAS)


def with_rows(parts, part, rows):
    """The bytes of a workbook with more rows, given as XML, at the end of one sheet."""
    return packed(parts | {part: parts[part].replace(b"</sheetData>", rows + b"</sheetData>")})
