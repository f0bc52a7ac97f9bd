"""Keeping the example scenarios and sweep usable when the regions that they name have changed."""

from collections.abc import Sequence

from xlcge.modelling.definition import Definition
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import fill, label_in, required
from xlcge.spreadsheet.formulas.cells import Area
from xlcge.workbook.layout.analyses import SCENARIOS, SWEEP_INPUT, SWEEP_RESULTS


def follow_regions(book: Book, old: Definition, new: Definition) -> None:
    """Only a row that is still as xlcge drew it is changed."""
    table = required(book, SCENARIOS)
    rows = [table._replace(top=row, bottom=row) for row in range(table.top, table.bottom + 1)]
    for before, after in zip(_scenario_rows(old), _scenario_rows(new), strict=True):
        _replace(book, rows, before, after)
    _replace(book, [required(book, SWEEP_INPUT.format("Vary"))], old.example_sweep[:1], new.example_sweep[:1])
    _replace(book, [required(book, SWEEP_RESULTS)], old.example_sweep[3], new.example_sweep[3])


def _scenario_rows(definition: Definition) -> list[list[str]]:
    usual = next(iter(definition.closures))
    return [
        [name, closure or usual, "", *settings] for name, closure, settings in definition.example_scenarios
    ]


def _replace(book: Book, rows: Sequence[Area], before: Sequence[str], after: Sequence[str]) -> None:
    for row in rows if before != after else ():
        typed = [label_in(value) for value in book.values(row)[0]]
        if typed[: len(before)] == list(before) and not any(typed[len(before) :]):
            fill(book, row, [after])
