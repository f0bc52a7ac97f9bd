"""The analyses of a workbook: what each reads from it, runs, and writes back."""

import re
from collections.abc import Sequence

from xlcge.analysis import decomposition, explanation, runs
from xlcge.analysis import report as reports
from xlcge.analysis.checks import small_shock
from xlcge.analysis.path import ShockPath
from xlcge.analysis.report import Report
from xlcge.errors import InputError, NoSolution
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.equilibrium import Solver
from xlcge.simulation.names import Names
from xlcge.simulation.result import Result
from xlcge.simulation.settings import is_selection, is_setting
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import fill, gather, label_in, number_in, required, text_in
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Formula, Value
from xlcge.spreadsheet.tables import is_number, refuse_beside
from xlcge.text import listing
from xlcge.workbook.layout.analyses import (
    CHARTED_RESULT,
    MOST_SCENARIOS,
    SCENARIOS,
    SWEEP_INPUT,
    SWEEP_LABELS,
    SWEEP_RESULTS,
    SWEPT_RESULTS,
)
from xlcge.workbook.layout.model import ENDOGENOUS_LABELS, EXOGENOUS_LABELS
from xlcge.workbook.read.experiment import preview_experiment
from xlcge.workbook.read.model import ModelSheets, calibrate, refuse_edits
from xlcge.workbook.read.request import Request
from xlcge.workbook.read.scenarios import read_scenarios, scenario_entries
from xlcge.workbook.run.opening import open_model
from xlcge.workbook.run.solve import solve
from xlcge.workbook.verify.formulas import (
    verify_calibration,
    verify_equations,
)
from xlcge.workbook.write import analyses
from xlcge.workbook.write.known_values import assume_calibration


def calibrate_and_audit(book: Book) -> tuple[ModelSheets, Calibration]:
    """The workbook's calibration, if its formulas are xlcge's own: the analyses solve no others.

    A name that points elsewhere may show only away from the base, so a trial solution is put on the sheet for a moment.
    """
    book.progress("Calibrating")
    sheets = open_model(book)
    book.write(sheets.repairs.cells)
    refuse_edits(sheets)
    calibration, places = calibrate(sheets), sheets.places
    assume_calibration(sheets, calibration)
    verify_calibration(sheets, calibration)
    if places.residuals:
        try:
            trial = Solver(calibration).root(small_shock(calibration)).values
        except NoSolution:  # a scenario's own parameters or closure may yet have a solution
            trial = calibration.base
        book.write(places.entries(trial, places.variables))
        verify_equations(sheets, calibration, trial)
        book.write({cell: sheets.held[cell] for cell in places.cells_at(places.variables)})
    return sheets, calibration


def solve_unedited(book: Book) -> tuple[Result, tuple[str, ...]]:
    """Solve the workbook, for an analysis of its solution. Also returns the notes on its repairs."""
    sheets, calibration = calibrate_and_audit(book)
    report = solve(book, Request())
    result = report.results[0]
    if not report.ok:
        raise NoSolution(result.notes[0])
    if result.calibration.is_edited:
        result.calibration = calibration  # without the user's own variables, which no original equation reads
    return result, sheets.repairs.notes


def compare_scenarios(book: Book) -> Report:
    sheets, calibration = calibrate_and_audit(book)
    scenarios = read_scenarios(book, MOST_SCENARIOS)
    if not scenarios:
        raise InputError(
            "there are no scenarios here. Give each a row, with a name and settings.",
            str(required(book, SCENARIOS)),
        )
    standing = sheets.shocks.read_lasting(calibration)
    done = runs.run_scenarios(calibration, scenarios, standing, book.progress)
    book.progress("Writing the comparison")
    notes = [
        *calibration.notes,
        *sheets.repairs.notes,
        *analyses.write_comparison(book, sheets.definition, done),
    ]
    shifts = [] if standing.values is None else calibration.shocks_in(standing.values)
    if moved := [calibration.wording.cell(position) for position in shifts]:
        notes.append(f"Your change to {listing(moved)} is part of every scenario that does not set it.")
    return reports.comparison_report(done, notes)


def save_scenario(book: Book, name: str) -> Report:
    sheets = open_model(book)
    if sheets.outdated_sam:
        raise InputError("The SAM has changed since the last solve. Click Solve, and then save the scenario.")
    experiment = preview_experiment(sheets, calibrate(sheets))
    settings, closure = runs.as_settings(experiment.calibration, experiment.shocks), experiment.sides.closure
    scenario = runs.Scenario(
        name,
        [(text, None) for text in settings],
        (closure._replace(swaps=()).describe(sheets.definition), None),
        [(str(swap), None) for swap in closure.swaps],
    )
    name, entries = scenario_entries(book, sheets.definition, scenario)
    book.write(entries)
    return Report(f'Saved "{name}" in {next(iter(entries))}: {listing(settings) or "no shocks"}.')


def decompose(book: Book, by: str | None, show: str | None) -> Report:
    (result, notes), cell = solve_unedited(book), required(book, CHARTED_RESULT).cell(0, 0)
    if show is not None:
        book.write({cell: show})
    charted = _named_result(
        text_in(book.values(cell.area)[0][0], cell), result.calibration, None if show else str(cell)
    )
    path = ShockPath(result, book.progress)
    shocks = decomposition.by_shock(path, by)
    if charted not in shocks.positions:
        raise InputError(
            "That is not among the results that are decomposed. Choose a variable, or EV.", cell=str(cell)
        )
    welfare = decomposition.split_welfare(path)
    analyses.write_decomposition(book, welfare, shocks, charted)
    return reports.decomposition_report(welfare, shocks).noting(notes)


def explain(book: Book, variable: str | None) -> Report:
    result, notes = solve_unedited(book)
    position = _named_result(variable or _selected(book, result.calibration.names), result.calibration, None)
    found = explanation.explain(ShockPath(result, book.progress), position)
    analyses.write_explanation(book, result, found)
    return reports.explanation_report(result, found).noting(notes)


def _named_result(text: str, calibration: Calibration, at: str | None) -> int:
    try:
        position = explanation.single_result(text, calibration.names)
    except InputError as error:
        raise error.located(at or f'"{text}"') from None
    if not calibration.exists[position]:
        raise InputError(
            f"{calibration.wording.meaning(position)} is not in the model: its flow is zero in the SAM.", at
        )
    return position


def _selected(book: Book, names: Names) -> str:
    """The variable on the selected row of the Model sheet, or else the one that the selected cell shows."""
    if cell := book.selection():
        left, right = (required(book, name) for name in (ENDOGENOUS_LABELS, EXOGENOUS_LABELS))
        if cell.sheet == left.sheet:
            cell = cell._replace(column=right.left if cell.column >= right.left else left.left)
        ((content,),) = book.contents(cell.area)
        for word in re.findall(r"\w+", content.text if isinstance(content, Formula) else label_in(content)):
            position = names.positions.get(word.lower())
            if position is not None and names.definition.item_at(position).base_item:
                return word
    raise InputError(
        f"Select a variable on the Model sheet, such as {names.example}, and click Explain again."
    )


def _refuse_beside_sweep(sheets: ModelSheets, cells: Sequence[Cell], results: Area) -> None:
    def is_input(value: Value) -> bool:
        return is_number(value) or is_setting(value) or is_selection(value, sheets.names)

    problem = f"a sweep reads only the yellow cells: one setting, and up to {SWEPT_RESULTS} results. Move this there."
    refuse_beside(sheets.book, [*(cell.area for cell in cells), results], is_input, problem, below=1)


def sweep(book: Book, entries: Sequence[str | float | None], shown: Sequence[str]) -> Report:
    given = dict(zip(SWEEP_LABELS, entries, strict=True))
    sheets, calibration = calibrate_and_audit(book)
    cells = {key: required(book, SWEEP_INPUT.format(key)).cell(0, 0) for key in given}
    wanted = required(book, SWEEP_RESULTS)
    most = min(SWEPT_RESULTS, wanted.shape[1])
    if len(shown) > most:
        raise InputError(f"A sweep charts up to {most} results. The file from --csv has them all.")
    book.write(
        {
            cells[key]: value if isinstance(value, str) else float(value)
            for key, value in given.items()
            if value is not None
        }
    )
    if shown:
        fill(book, wanted, [shown])
    typed = gather(book.values, [*cells.values(), *wanted.cells()])
    _refuse_beside_sweep(sheets, list(cells.values()), wanted)
    points = runs.sweep_points(
        *(number_in(typed[cells[key]], cells[key], f'"{key}"') for key in ("From", "To", "Points"))
    )
    texts = [(text_in(typed[cell], cell), None if shown else str(cell)) for cell in wanted.cells()]
    positions = [_named_result(text, calibration, at) for text, at in texts if text]
    if len(positions) > most:
        raise InputError(f"a sweep charts up to {most} results. Clear some of these.", str(wanted))
    varied = text_in(typed[cells["Vary"]], cells["Vary"])

    experiment = preview_experiment(sheets, calibration)
    closure, standing = experiment.sides.closure, experiment.shocks
    settings = runs.sweep_settings(
        calibration, (varied, None if given["Vary"] else str(cells["Vary"])), points
    )
    if standing.values is not None and settings[0].operator == "=" and not settings[0].item.chosen:
        replaced = calibration.reach(settings[0], closure)  # it takes the place of the sheet's own shock
        standing.values[replaced] = calibration.base[replaced]
    done = runs.sweep(calibration, settings, closure, standing, book.progress)
    definition, when = sheets.definition, f", period {standing.period}" if standing.period else ""
    header = [
        varied,
        *(
            f"{definition.title(definition.item_at(p))} ({calibration.wording.symbol(p)}){when}"
            for p in positions
        ),
        "Status",
    ]
    rows: list[list[Content]] = [
        [point, *(run.result.level(p) if run.result else None for p in positions), run.failure or run.status]
        for point, run in zip(points, done, strict=True)
    ]
    others = listing(runs.as_settings(calibration, standing)) or "none"
    analyses.write_sweep(book, header, rows, others, closure.describe(definition))
    return reports.sweep_report(done, positions, calibration, others).noting(sheets.repairs.notes)
