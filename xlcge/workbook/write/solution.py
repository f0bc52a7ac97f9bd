"""Writing a solution into a workbook. The sheet's own formulas derive everything else from it."""

import json
from collections.abc import Iterable

import numpy as np

from xlcge.algebra.binding import bind_for, evaluate
from xlcge.algebra.text import describe
from xlcge.analysis.report import shock_list
from xlcge.spreadsheet.entries import Entries
from xlcge.workbook.layout.model import EQUATION_LIST
from xlcge.workbook.layout.record import SAME_INPUT
from xlcge.workbook.read.model import ModelSheets, Solution
from xlcge.workbook.write.banner import write_watchers
from xlcge.workbook.write.known_values import assume_changes, assume_copies, assume_solution


def write_solution(sheets: ModelSheets, solution: Solution) -> None:
    """Fill in the sheets that this kind of workbook has, and then the unknowns' cells and the Record.

    The writers' notes join the result's.
    """
    result = solution.result
    result.notes += tuple(note for writer in sheets.writers for note in writer(sheets, solution))
    sheets.book.write(sheets.places.entries(result.values, solution.sides.unknowns))
    if solution.sides.unknowns:
        assume_solution(sheets, result.calibration, result.values)
        assume_changes(sheets, result.calibration, result.values, solution.sides.unknowns)
    assume_copies(sheets, result.calibration)
    notes, tables_changed = write_watchers(sheets, result)
    result.notes += tuple(notes)
    _write_record(sheets, solution, tables_changed)


def write_all_values(sheets: ModelSheets, solution: Solution) -> Iterable[str]:
    """A writer for a workbook without formulas: the calibration, the shocks and the figures."""
    places = sheets.places
    written = sorted(places.cells.keys() - {*places.chosen, *solution.sides.unknowns})
    sheets.book.write(places.entries(solution.result.values, written))
    return ()


def write_residuals(sheets: ModelSheets, solution: Solution) -> Iterable[str]:
    """A writer for a workbook without live equations: each one's largest residual."""
    from xlcge.workbook.data.reports import ReportTable

    exists, values = sheets.default.exists, solution.result.values
    gaps = (evaluate(bind_for(own, gap, exists)[1], values) for own, gap, _ in sheets.definition.equations)
    largest = [[float(np.abs(each).max(initial=0))] for each in gaps]
    labels = [describe(own) for own, _, _ in sheets.definition.equations]
    ReportTable(sheets.book, EQUATION_LIST, width=1, labels=labels).fill(largest)
    return ()


def _write_record(sheets: ModelSheets, solution: Solution, tables_changed: bool) -> None:
    """Note what was done and the inputs it was done on, so that the sheet can tell when they change."""
    record, result = sheets.record, solution.result
    live, closure = record.numbers(record.live_inputs), record.live_closure()
    same = np.allclose(live, record.numbers(record.solved_inputs), SAME_INPUT, 1e-14)
    same = same and closure == record.closure and not tables_changed
    entries: Entries = dict(zip(record.solved_inputs.cells(), live, strict=True))
    entries |= record.entries(
        status=solution.status,
        shocks=shock_list(result),
        notes="\n".join(result.notes) or "None.",
        closure=closure,
        sectors=json.dumps(sheets.definition.sectors.labels, ensure_ascii=False),
        swapped=" ".join(sheets.names.all[position] for position in sorted(solution.sides.swapped)),
        version=record.version + (not same),
    )
    sheets.book.write(entries)
