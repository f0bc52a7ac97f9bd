"""A published SAM as the cells of a sheet: reading what was pasted, and laying one out for `Data`."""

import re
from collections.abc import Sequence
from dataclasses import replace

from xlcge.errors import InputError
from xlcge.sam.check import judge
from xlcge.sam.grid import Grid
from xlcge.sam.long import find_long
from xlcge.sam.matrix import Sam
from xlcge.sam.read import regions
from xlcge.sam.square import find_square
from xlcge.sam.totals import without_totals
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import label_in, required, with_error_codes
from xlcge.spreadsheet.formulas.cells import Area, Formula, Value
from xlcge.text import normal_label
from xlcge.workbook.layout.data import AGGMAT, BASE_SAM
from xlcge.workbook.layout.sources import Rows


def grid_of(sheet: str, rows: Sequence[Sequence[Value]]) -> Grid:
    return Grid.of_sheet(sheet, with_error_codes(rows))


def pasted_grid(book: Book, area: Area) -> Grid:
    """A smaller SAM leaves the old one's last accounts standing, which must not be read as part of it."""
    rows, old, mapping = _without_our_totals(book, area), required(book, BASE_SAM), required(book, AGGMAT)
    whole = grid_of(area.sheet, rows)
    corner = book.values(Area(old.sheet, old.top - 1, old.left - 1, old.bottom + 1, old.right + 1))
    if not corner[0][-1] == corner[-1][0] == "Total":  # the sheet was cleared, or is covered
        return whole
    listed = [normal_label(label_in(row[0])) for row in book.values(mapping._replace(left=1, right=1))]
    down, across = (
        [
            k
            for k, (now, was) in enumerate(zip(line, listed, strict=False), 1)
            if normal_label(label_in(now)) != was
        ]
        for line in ([row[0] for row in corner[1:]], corner[0][1:])
    )
    if not (down and across) or len(down) < 3 or max(down[-1], across[-1]) == len(listed):
        return whole
    if _balances(whole, exactly=True):  # accounts were only renamed, or the new SAM ends as the old one did
        return whole
    new = grid_of(area.sheet, [row[: old.left - 1 + across[-1]] for row in rows[: old.top - 1 + down[-1]]])
    if _balances(new):
        return replace(new, notes=(*new.notes, "What was left of the old SAM, around yours, was not read."))
    raise InputError(
        "the accounts from here on seem to be left from the old SAM, and those before them do not balance. "
        "Clear the whole sheet (select all and press Delete), paste your SAM again, and click Initialize.",
        str(old.cell(down[-1], -1)),
    )


def _balances(grid: Grid, *, exactly: bool = False) -> bool:
    """Beside a SAM in much larger units, the remains of another could pass for rounding."""
    try:
        table = find_long(grid) or find_square(grid)
        kind = judge(without_totals(table.sam(None))).kind if table else None
    except InputError:
        return False
    return kind == "balanced" or (kind == "rounding" and not exactly)


def _without_our_totals(book: Book, area: Area) -> list[list[Value]]:
    """A pasted SAM may leave the totals and descriptions that stood beside the old one."""
    old, rows = required(book, BASE_SAM), book.values(area)
    for row, contents in enumerate(book.contents(area)):
        for column, content in enumerate(contents):
            ours = isinstance(content, Formula) and re.fullmatch(
                r"SUM\(\w+:\w+\)|[A-Z]+\d+-[A-Z]+\d+", content.text
            )
            if (row >= old.bottom or column >= old.right) and (ours or content in ("Total", "Residual")):
                rows[row][column] = None
    if area.right >= old.right + 3 and rows[old.top - 2][old.right + 2] == "Description":
        return [[*values[: old.right + 2], None, *values[old.right + 3 :]] for values in rows]
    return rows


def data_rows(grid: Grid, sam: Sam) -> tuple[Rows, tuple[str, ...]]:
    """The table with its numbers as numbers and nothing around it, and its regions."""
    table, names = find_long(grid), regions(grid)
    if table is None or not names:
        described = bool(any(sam.descriptions))
        lines = [
            [
                *sam.descriptions[i : i + described],
                label,
                *(amount or None for amount in sam.values[i].tolist()),
            ]
            for i, label in enumerate(sam.labels)
        ]
        return [[*[None] * (1 + described), *sam.labels], *lines], ()
    rows: list[Sequence[Value]] = [("region", "row", "column", "value")]
    for name, own in table.regions().items():
        try:
            amounts = table.sam(name)
        except InputError:  # kept as it was typed, so that choosing this region names the cell
            rows += [
                (name, *(grid.text(i, j) for j in (table.receiver, table.payer, table.value))) for i in own
            ]
            continue
        place = {normal_label(label): i for i, label in enumerate(amounts.labels)}
        for line in own:
            receiver, payer = grid.text(line, table.receiver), grid.text(line, table.payer)
            rows.append(
                (
                    name,
                    receiver,
                    payer,
                    float(amounts.values[place[normal_label(receiver)], place[normal_label(payer)]]),
                )
            )
    return rows, names
