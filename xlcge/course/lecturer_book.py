"""A lecturer's workbook of plain tables. Whatever is text stays text."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from xlcge.files import write_file
from xlcge.workbook.draw.canvas import Canvas, Sheet

Entry = str | float | None
LONGEST_TEXT = 32_000
HIGHEST_ROW = 400  # points


class Table(NamedTuple):
    """One sheet's table. `columns` are the headings, each with its width. The first `frozen` of them stay in view.

    A row of one entry heads a section.
    """

    title: str
    columns: Sequence[tuple[str, int]]
    rows: Sequence[Sequence[Entry]]
    frozen: int = 1


def printable(text: str) -> str:
    """The text without control characters, or the broken ones of a file's name in another encoding."""
    return "".join(
        "?"
        if (letter < " " and letter != "\n") or "\x7f" <= letter <= "\x9f" or "\ud800" <= letter <= "\udfff"
        else letter
        for letter in text[:LONGEST_TEXT].replace("\r\n", "\n").replace("\t", " ")
    )


def write_tables(path: Path, title: str, tables: Sequence[Table]) -> None:
    canvas = Canvas(title, 1)
    for table in tables:
        sheet, widths = Sheet(canvas, table.title), [width for _, width in table.columns]
        sheet.widths(*widths)
        for number, row in enumerate([[heading for heading, _ in table.columns], *table.rows], 1):
            if len(row) == 1:
                sheet.line(number, 1, [*row, *[None] * (len(widths) - 1)], "section")
                sheet.height(number, 24)
                continue
            for column, entry in enumerate(row, 1):
                style = "text" if isinstance(entry, str) else ""
                sheet.put(number, column, entry, f"{'header' if number == 1 else 'row'} wrap left {style}")
            lines = max(
                sum(1 + len(line) // (width + 1) for line in str(entry or "").split("\n"))
                for entry, width in zip(row, widths, strict=False)
            )
            sheet.height(number, min(HIGHEST_ROW, 3 + 15 * lines))
        sheet.raw.freeze_panes(1, table.frozen)
        sheet.print_setup(len(table.rows) + 1, len(widths), titles=1)
    write_file(path, canvas.to_bytes())
