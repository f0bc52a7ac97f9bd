"""SAMs as worksheet functions take and give them: tables with labels in the first row and column."""

import numpy as np

from xlcge.addin.arguments import Argument
from xlcge.errors import InputError
from xlcge.sam.check import judge, refusal
from xlcge.sam.matrix import Sam
from xlcge.spreadsheet.formulas.cells import CellError, Value
from xlcge.text import normal_label, parse_number
from xlcge.workbook.data.country import NOTHING

TOTALS = ("total", "totals", "sum")


def read_sam(table: Argument) -> Sam:
    """Read a SAM from a function's argument.

    The columns may be in another order than the rows. A last row or column of totals is left out.
    """
    height, width = table.shape
    rows = _labels(table, [(row, 0) for row in range(1, height)])
    columns = _labels(table, [(0, column) for column in range(1, width)])
    if len(rows) < 2:
        raise InputError("select the whole SAM, with its row of labels and its column of labels.", str(table))
    for these, those, missing in ((rows, columns, "column"), (columns, rows, "row")):
        for label, place in these.items():
            if label not in those:
                raise InputError(
                    f'"{table.text(*place)}" has no {missing}. Select the whole SAM with its labels, '
                    "and spell each account the same in both.",
                    table.where(*place),
                )
    down, across = [row for row, _ in rows.values()], [columns[label][1] for label in rows]
    return Sam(
        tuple(table.text(row, 0) for row in down),
        np.array([[_amount(table, row, column) for column in across] for row in down]),
        locate=lambda row, column: table.where(down[row], across[column]),
    )


def read_mapping(table: Argument) -> dict[str, str]:
    """What each account is merged into. The headings `account` and `into` may be selected too."""
    if table.shape[1] != 2:
        raise InputError("select two columns: each account, and the account that it goes into.", str(table))
    into: dict[str, str] = {}
    for row in range(table.shape[0]):
        account, group = normal_label(table.text(row, 0)), table.text(row, 1)
        if (account, normal_label(group)) in (("", ""), ("account", "into")):
            continue
        if normal_label(into.setdefault(account, group)) != normal_label(group):
            raise InputError(
                f'"{table.text(row, 0)}" goes into both {into[account]} and {group}. Keep one of them.',
                table.where(row, 0),
            )
    return into


def sam_table(sam: Sam) -> list[list[Value]]:
    return [
        [None, *sam.labels],
        *([label, *row] for label, row in zip(sam.labels, sam.values.tolist(), strict=True)),
    ]


def balance_table(sam: Sam) -> list[list[Value]]:
    """A table of whether the SAM balances, and then of each account's totals."""
    verdict = judge(sam)
    sound = {"balanced": "The SAM balances.", "rounding": "The SAM balances but for rounding."}
    totals = np.column_stack([sam.values.sum(axis=1), sam.values.sum(axis=0), sam.gaps]).tolist()
    opening = sound.get(verdict.kind) or str(refusal(sam, verdict).with_cure("CGE_BALANCE does that."))
    return [
        [opening, None, None, None],
        ["Account", "Receipts", "Payments", "Gap"],
        *([label, *row] for label, row in zip(sam.labels, totals, strict=True)),
    ]


def _labels(table: Argument, places: list[tuple[int, int]]) -> dict[str, tuple[int, int]]:
    if places and normal_label(table.text(*places[-1])) in TOTALS:
        places = places[:-1]
    found: dict[str, tuple[int, int]] = {}
    for place in places:
        label = table.text(*place)
        if not label or normal_label(label) in found:
            problem = f'"{label}" labels another account too' if label else "this account has no label"
            raise InputError(
                f"{problem}. Give it one of its own, or select only the SAM.", table.where(*place)
            )
        found[normal_label(label)] = place
    return found


def _amount(table: Argument, row: int, column: int) -> float:
    value = table.rows[row][column]
    if isinstance(value, float):
        return value
    if value is None or str(value).strip() in NOTHING:
        return 0.0
    if isinstance(value, str) and (number := parse_number(value)) is not None:
        return number
    shown = value.code if isinstance(value, CellError) else f'"{value}"'
    raise InputError(f"{shown} is not an amount. Type a number, or leave it empty.", table.where(row, column))
