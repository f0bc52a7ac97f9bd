"""The user's choices about their data, and noticing when those or the data have changed."""

import json
import math
import zlib
from typing import Any

from xlcge.errors import InputError, Unbalanced
from xlcge.spreadsheet.book import Book, whole_sheet
from xlcge.spreadsheet.entries import label_in, required, text_in
from xlcge.spreadsheet.formulas.cells import Value
from xlcge.workbook.layout.data import BALANCE, DATA, FIRST_ATTRIBUTE, REGION, TABLES
from xlcge.workbook.layout.record import Record


class Outdated(InputError):
    """The model's sheets no longer match the data. Initialize mends that."""


def may_balance(book: Book) -> bool:
    cell = required(book, BALANCE).cell(0, 0)
    answer = text_in(book.values(cell.area)[0][0], cell).lower()
    if answer not in ("yes", "no", ""):
        raise InputError(f'"{answer}" is neither yes nor no. Choose one from the list.', str(cell))
    return answer == "yes"


def balancing_cure(book: Book, error: Unbalanced) -> Unbalanced:
    """In a workbook, a cell takes the place of the flag."""
    return error.with_cure(f"To balance it, put yes in {required(book, BALANCE)}.")


def sums(rows: list[list[Value]]) -> list[float]:
    """The size of a table's numbers, and a sum of them that changes when they move."""
    size = weighted = 0.0
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if isinstance(value, float):
                size += abs(value)
                weighted += value * (2 + math.sin(row * 7919 + column * 104_729))
    return [size, weighted]


def same_sums(then: list[float], now: list[float]) -> bool:
    return all(abs(a - b) <= 1e-13 * then[0] for a, b in zip(then, now, strict=True))


def snapshot(book: Book) -> dict[str, Any]:
    """Checksums of all that an import is made from. Another program's saving changes only their last digits."""
    from xlcge.workbook.data.accounts import ACCOUNT, FLAG, GROUP, ROLE, account_table, is_role

    data = book.values(whole_sheet(book, required(book, DATA).sheet))
    words, found = [str(may_balance(book)), *_words(data)], {"sums": sums(data)}
    if region := book.find(REGION):
        words.append(label_in(book.values(region)[0][0]))
    table = account_table(book)
    accounts = {row: values for row, values in table.rows.items() if any(values[ROLE:])}
    words += [label_in(row[k]) for row in accounts.values() for k in (ACCOUNT, ROLE, GROUP) if row[k]]
    words += [
        f"{row - table.area.top} {column} {label_in(value)}"
        for row, values in accounts.items()
        for column, value in enumerate(values[FIRST_ATTRIBUTE:FLAG])
        if label_in(value)
    ]
    table.refuse_strays(is_role, "this is not under Role, so it would not be read. Move it there.")
    if corner := book.find(TABLES):
        tables = book.values(whole_sheet(book, corner.sheet))
        words += _words(tables)
        found["tables"] = sums(tables)
    return {"words": zlib.crc32("\n".join(words).casefold().encode("utf-8", "replace")), **found}


def _words(rows: list[list[Value]]) -> list[str]:
    return [
        f"{row} {column} {label_in(value)}"
        for row, values in enumerate(rows)
        for column, value in enumerate(values)
        if not isinstance(value, float) and label_in(value)
    ]


def import_is_current(book: Book, record: Record) -> bool:
    if not record.text("import"):
        return True
    then, now = json.loads(record.text("import")), snapshot(book)
    return then["words"] == now["words"] and all(
        same_sums(then.get(k, now[k]), now[k]) for k in now if k != "words"
    )


def require_current_import(book: Book, record: Record) -> None:
    if not import_is_current(book, record):
        sheets = "Accounts, Data or DataTables sheet" if book.find(TABLES) else "Data sheet"
        raise Outdated(
            f"The region, a role, the Balance cell or the {sheets} has changed. "
            "Click Initialize (xlcge init) to load the SAM again. That clears the shocks."
        )
