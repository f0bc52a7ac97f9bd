"""Files that are made to be too much: python -m tests.benchmarks.limits [WORD...]. Not on Windows."""

import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measure import command_cost, report
from tests.support.books import parts, run
from tests.support.damage import packed, with_rows
from xlcge.text import column_letters

SHEET, TEXTS, WORKBOOK = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/workbook.xml"


def rows(count, width, cell):
    """The XML of rows from 101 on. `cell` is what follows each cell's address, with # for its row."""
    row = "".join(f'<c r="{column_letters(column + 1)}#"{cell}</c>' for column in range(width))
    return "".join(f'<row r="#">{row}</row>'.replace("#", str(n)) for n in range(101, count + 101)).encode()


def adding(sound, part, end, more):
    return sound | {part: sound[part].replace(end, more + end)}


def files(sound):
    """What makes each file, from the parts of a sound one."""

    def cells(*arguments, base=sound):
        return lambda: with_rows(base, SHEET, rows(*arguments))

    def part(name, end, piece, count):
        return lambda: packed(adding(sound, name, end, piece * count))

    long = f"<si><t>{'x' * 30_000}</t></si>".encode()
    first_long = sound | {TEXTS: sound[TEXTS].replace(b"<si>", long + b"<si>", 1)}
    doubling = "".join(
        f'<row r="{n}"><c r="K{n}"><f>K{n - 1}&amp;K{n - 1}&amp;1</f></c></row>' for n in range(101, 141)
    )
    return {
        "200 MB of numbers": cells(70_000, 100, "><v>1</v>"),
        "2.4 million numbers, just within the limit": cells(24_000, 99, "><v>#.123456789</v>"),
        "740,000 formulas, just within the limit": cells(7_400, 100, "><f>gdp*#+1</f>"),
        "740,000 formulas of ranges": cells(7_400, 100, "><f>SUM(DA1:DA#)</f>"),
        "2.4 million texts in their cells": cells(24_000, 99, ' t="inlineStr"><is><t>text #</t></is>'),
        "180 MB of text": part(TEXTS, b"</sst>", long.replace(b"xxxx", "😀".encode(), 1), 6_000),
        "10 million shared texts": part(TEXTS, b"</sst>", b"<si><t>x</t></si>", 10_000_000),
        "One text of 150 MB": lambda: packed(
            adding(sound, TEXTS, b"</sst>", b"<si><t>" + b"x" * 15 * 10**7 + b"</t></si>")
        ),
        "A long text in a million cells": cells(10_000, 100, ' t="s"><v>0</v>', base=first_long),
        "30 million cells without addresses": part(
            SHEET, b"</sheetData>", b"<row>" + b"<c/>" * 1000 + b"</row>", 30_000
        ),
        "3 million names": part(
            WORKBOOK, b"</definedNames>", b'<definedName name="a">1</definedName>', 3_000_000
        ),
        "Forty cells that double a text": lambda: with_rows(sound, SHEET, doubling.encode()),
        "Long texts from 200,000 formulas": cells(2_000, 100, '><f>REPT("x",30000)&amp;#</f>'),
        "Sums of whole sheets": cells(
            100, 100, "><f>SUM(Model!A1:XFD1048576)+SUMPRODUCT(Model!A#:XFD99999*2)</f>"
        ),
        "Arithmetic on huge ranges": cells(
            100, 10, "><f>MAX(MMULT(Model!A1:XFD#+1,Model!A1:A900000*Model!A1:XFD1))</f>"
        ),
        "20,000 lookups in a long table": cells(20_000, 1, "><f>VLOOKUP(#,Record!D1:E20000,2,FALSE)</f>"),
    }


def main(words):
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "book.xlsx")
        run("new", "cambodia", "-o", book)
        for title, make in files(parts(book)).items():
            if all(word in title for word in words):
                book.write_bytes(make())
                cost = command_cost("-m", "xlcge", "solve", book, "--set", "tm=0", statuses=(0, 2))
                report(f"{title}: {'refused' if cost.status else 'solved'}", cost.seconds, "s", 20)
                report("  peak memory", cost.megabytes, "MB", 1000)


if __name__ == "__main__":
    main(sys.argv[1:])
