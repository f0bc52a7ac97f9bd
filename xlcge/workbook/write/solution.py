"""Writing a solution into a workbook. The sheet's own formulas derive everything else from it."""

import json
from collections.abc import Iterable, Mapping

import numpy as np

from xlcge.algebra.binding import bind_for, evaluate
from xlcge.algebra.operations import Floats
from xlcge.simulation.result import Result
from xlcge.spreadsheet.entries import as_content, fill, required
from xlcge.workbook.layout.record import SAME_INPUT, watched
from xlcge.workbook.read.model import Inputs
from xlcge.workbook.read.places import EQUATION_LIST


def write_values(inputs: Inputs, values: Floats, positions: list[int]) -> None:
    inputs.pending.update(
        zip(inputs.cells(positions), map(as_content, values[positions].tolist()), strict=True)
    )


def write_regions(inputs: Inputs, result: Result, *, solved: bool = True) -> tuple[str, ...]:
    """Fill in the sheets of a model with several regions. Returns notes."""
    if not inputs.definition.by_region:
        return ()
    from xlcge.workbook.write import regions

    return tuple(regions.write_regional_tables(inputs.book, result, solved=solved))


def _list_residuals(inputs: Inputs, solution: Floats | None) -> None:
    """Each equation's largest residual, where there are too many for live formulas."""
    definition, exists = inputs.definition, inputs.default.exists
    values = inputs.calibrate().base if solution is None else solution
    gaps = (evaluate(bind_for(own, gap, exists)[1], values) for own, gap, _ in definition.equations)
    fill(
        inputs.book,
        required(inputs.book, EQUATION_LIST),
        [[float(np.abs(each).max(initial=0))] for each in gaps],
    )


def write_record(
    inputs: Inputs, fields: Mapping[str, str], notes: Iterable[str], solution: Floats | None = None
) -> None:
    """Write the solution, with what was done and the inputs it was done on, so that the sheet can tell
    when they change."""
    record = inputs.record
    if not inputs.places.residuals:
        _list_residuals(inputs, solution)
    live, closure = np.array(record.numbers(record.live_inputs)), record.live_closure()
    if solution is not None:
        write_values(inputs, solution, inputs.unknowns)
        rows = {position: row for row, position in enumerate(watched(inputs.definition))}
        live[[rows[position] for position in inputs.unknowns]] = solution[inputs.unknowns]
    same = closure == record.closure and np.allclose(
        live, record.numbers(record.solved_inputs), SAME_INPUT, 1e-14
    )
    inputs.pending.update(zip(record.solved_inputs.cells(), live.tolist(), strict=True))
    inputs.pending.update(
        record.entries(
            **fields,
            notes="\n".join(notes) or "None.",
            closure=closure,
            sectors=json.dumps(inputs.definition.sectors.labels, ensure_ascii=False),
            swapped=" ".join(inputs.names.all[position] for position in sorted(inputs.swapped)),
            version=record.version + (not same),
        )
    )
    inputs.flush()
