"""Keeping the example scenarios and sweep usable when the regions that they name have changed."""

from collections.abc import Sequence
from itertools import zip_longest

from xlcge.modelling.definition import Definition
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import label_in, required
from xlcge.spreadsheet.formulas.cells import Cell
from xlcge.workbook.layout.analyses import SWEEP_INPUT, SWEEP_RESULTS
from xlcge.workbook.read.scenarios import scenario_table


def follow_regions(book: Book, old: Definition, new: Definition) -> None:
    """Only a row that is still as xlcge drew it is changed."""
    table = scenario_table(book)
    rows = [table.cells(row) for row in table.rows]
    for before, after in zip(_scenario_rows(old), _scenario_rows(new), strict=True):
        _replace(book, rows, before, after)
    varied, results = (
        list(required(book, name).cells()) for name in (SWEEP_INPUT.format("Vary"), SWEEP_RESULTS)
    )
    _replace(book, [varied], old.example_sweep[:1], new.example_sweep[:1])
    _replace(book, [results], old.example_sweep[3], new.example_sweep[3])


def _scenario_rows(definition: Definition) -> list[list[str]]:
    usual = next(iter(definition.closures))
    return [
        [name, closure or usual, "", *settings] for name, closure, settings in definition.example_scenarios
    ]


def _replace(book: Book, rows: Sequence[list[Cell]], before: Sequence[str], after: Sequence[str]) -> None:
    for cells in rows if before != after else ():
        typed = [label_in(book.values(cell.area)[0][0]) for cell in cells]
        if (
            typed[: len(before)] == list(before)
            and not any(typed[len(before) :])
            and len(after) <= len(cells)
        ):
            book.write({cell: text or None for cell, text in zip_longest(cells, after)})
