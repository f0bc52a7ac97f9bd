"""Solving a workbook that lists its shocks. With periods, one goes to the model's sheets and all to `Paths`."""

from xlcge.analysis import report as reports
from xlcge.analysis.report import Report
from xlcge.errors import InputError
from xlcge.modelling.definition import Definition
from xlcge.modelling.items import RATE, Role
from xlcge.simulation.result import Result
from xlcge.simulation.timeline import Incomplete, run
from xlcge.spreadsheet.entries import fill, filled_by_solve, required
from xlcge.spreadsheet.formulas.cells import Content
from xlcge.workbook.read.edits import refuse_edits
from xlcge.workbook.read.model import Inputs
from xlcge.workbook.read.shocks import Schedule
from xlcge.workbook.verify.formulas import calibration_edit, equation_edit
from xlcge.workbook.write.solution import write_record, write_regions, write_values

TABLE, BASELINE_SAM = "xlcge_paths", "BaselineSAM"
INCOMPLETE = "INCOMPLETE"  # starts the status of a run that failed part of the way
FIRST_PERIOD = 3  # the table's first columns are the description, the name and the unit of the change
BLOCKS = ("Change from the baseline", "Level with the shocks", "Level in the baseline")


def listed(definition: Definition) -> list[int]:
    """The rows of `Paths`. Tables of two dimensions, other than stocks and views, are left to the CSV file."""
    viewed = [item for view in definition.views for item in view.items]
    items = [
        definition.Walras,
        *definition.headlines.values(),
        *definition.tables["Welfare"],
        *viewed,
        *definition.having(Role.FIGURE, Role.ENDOGENOUS, Role.EXOGENOUS),
    ]
    wanted = [
        item
        for item in dict.fromkeys(items)
        if len(item.dimensions) < 2 or item in (*definition.stocks, *viewed)
    ]
    return [position for item in wanted if item.holds is None for position in item.positions]


def solve_listed(
    inputs: Inputs,
    scenario: str | None = None,
    method: str | None = None,
    steps: int = 1,
    *,
    resetting: bool = False,
) -> Report:
    refuse_edits(inputs, "A workbook with periods can use only xlcge's own equations.")
    calibration = inputs.calibrate()
    if edit := calibration_edit(inputs, calibration):
        raise edit
    standing, failure = inputs.standing(calibration), ""
    try:
        result = run(
            calibration,
            [],
            inputs.closure,
            standing,
            method=method,
            steps=steps,
            scenario=scenario,
            progress=inputs.book.progress,
        )
    except Incomplete as stop:
        result, failure = stop.result, f"{INCOMPLETE}. {stop}"
    result.notes = tuple(dict.fromkeys((*result.notes, *inputs.notes)))

    inputs.book.progress("Writing the solution")
    if inputs.definition.periods:
        _write_period(inputs, result)
        _write_paths(inputs, result)
    else:
        write_values(
            inputs, result.values, sorted(inputs.places.cells.keys() - {*inputs.chosen, *inputs.unknowns})
        )
        inputs.flush()
        result.notes += write_regions(inputs, result, solved=not resetting)
    fields = {"status": failure or reports.status(result), "shocks": reports.shock_list(result)}
    write_record(inputs, fields, result.notes, result.values)
    again = Schedule(inputs.book, inputs.names).settings()
    moved = [new.where for old, new in zip(standing.settings, again, strict=False) if old.text != new.text]
    moved += [
        str(inputs.places.cells[p])
        for p, value in inputs.chosen_values().items()
        if value != calibration.chosen[p]
    ]
    if moved:
        raise InputError(
            "its formula depends on the solution. Refer only to base values, whose names end in 0.", moved[0]
        )
    if edit := equation_edit(inputs, calibration, result.values):
        raise edit
    return reports.solve_report(result, failure)


def _write_period(inputs: Inputs, result: Result) -> None:
    baseline, cells = result.calibration.base, inputs.places.baselines
    write_values(inputs, result.values, inputs.shockable)
    inputs.pending.update(zip(cells.values(), baseline[list(cells)].tolist(), strict=True))
    inputs.pending.update(inputs.record.entries(shown=float(result.calibration.period)))
    inputs.flush()
    sam, area = inputs.definition.solutionSAM, required(inputs.book, BASELINE_SAM)
    fill(inputs.book, area, baseline[sam.span].reshape(sam.shape).tolist())


def _write_paths(inputs: Inputs, result: Result) -> None:
    definition = inputs.definition
    positions, count = listed(definition), len(definition.periods)
    area = filled_by_solve(inputs.book, TABLE, (len(positions), FIRST_PERIOD + len(BLOCKS) * (count + 1) - 1))
    gap: list[Content] = [None] * (count + 1 - len(result.periods))
    rows: list[list[Content]] = []
    titles = {item: title for title, item in definition.headlines.items()}
    for position in positions:
        item, labels = definition.item_at(position), definition.item_at(position).labels(position)
        row: list[Content] = [
            titles.get(item, definition.title(item)) + (f": {', '.join(labels)}" if labels else ""),
            result.calibration.wording.symbol(position),
        ]
        if item is definition.Walras:
            row = ["Walras check", "Walras", "of GDP", *(each.walras for each in result.periods)]
        elif result.calibration.in_use[position]:
            changes = [reports.change_shown(each, position) for each in result.periods]
            unit = "%" if item.kind is RATE and item in definition.tables["Welfare"] else changes[-1][1]
            row += [unit, *(change if own == changes[-1][1] else None for change, own in changes), *gap]
            row += [*(each.level(position) for each in result.periods), *gap]
            row += [each.base(position) for each in result.periods]
        else:
            row.append("absent")
        rows.append(row)
    fill(inputs.book, area, rows)
