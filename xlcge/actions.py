"""One function per button. The ribbon and the command line both call these."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from xlcge.algebra.operations import Floats
from xlcge.analysis import report as reports
from xlcge.analysis.checks import check_closure, check_model, check_sam
from xlcge.analysis.report import Report
from xlcge.errors import InputError, NoSolution
from xlcge.files import refuse_to_replace
from xlcge.modelling.items import Role
from xlcge.models.catalogue import family
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.equilibrium import Approach
from xlcge.simulation.result import Result
from xlcge.simulation.timeline import year_for
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import required
from xlcge.text import listing
from xlcge.workbook.data.choices import may_balance, require_current_import
from xlcge.workbook.data.country import read_aggregation
from xlcge.workbook.layout.record import NAME as RECORD
from xlcge.workbook.layout.record import Record
from xlcge.workbook.read.added_variables import reset_added
from xlcge.workbook.read.edited_calibration import EditedCalibration, as_on_sheet
from xlcge.workbook.read.edits import RESTORE, edit_list, find_edits, restore_formulas
from xlcge.workbook.read.model import Inputs
from xlcge.workbook.read.request import Request, set_up, still_in_place
from xlcge.workbook.read.shocks import BASE_YEAR
from xlcge.workbook.solve.edited import solver_for
from xlcge.workbook.verify.formulas import calibration_edit, equation_edit
from xlcge.workbook.write.solution import write_record, write_regions, write_values


def new(
    model: str, path: str | Path, *, force: bool = False, base_year: int | None = None, **recipe: Any
) -> Report:
    """Write a workbook for the model. The other arguments are those of `making.Recipe`."""
    from xlcge.spreadsheet.file.book import FileBook
    from xlcge.workbook.data import imports as importing
    from xlcge.workbook.data import new_country as making

    path = Path(path)
    if path.suffix.lower() != ".xlsx":
        raise InputError("a workbook's name must end in .xlsx.", str(path))
    if not force:
        refuse_to_replace(path)
    source, imported, found = making.make(model, making.Recipe(**recipe))
    if found.sam and found.sam.resolve() == path.resolve():
        raise InputError(
            "the workbook would replace the SAM that it is made from. Give it another name.", str(path)
        )
    book = FileBook(path, data=source.drawn())
    with book.editing():
        if imported:
            importing.write_import(book, imported)
        if year := year_for(base_year, source.periods):
            book.write({required(book, BASE_YEAR).cell(0, 0): float(year)})
        text = _back_to_base(book, making.enter_parameters(book, found.params, imported))
    report = imported.result.report if imported else source.world and source.world.report
    return Report("\n".join([*([f"{report}\n"] if report else []), f"Wrote {path}.", text]))


def initialize(book: Book) -> Report:
    """Clear the shocks and swaps, and return to the base. Green and pink cells, and edited formulas, stay.

    If the data or the sectors have changed, it first loads the data again and rebuilds the model's sheets.
    """
    if not book.find(RECORD):
        from xlcge.solver_books import solving

        return solving.initialize(book)
    from xlcge.workbook.run.rebuild.refresh import refresh

    return Report(refresh(book, _back_to_base))


def _back_to_base(book: Book, notes: list[str]) -> str:
    with book.editing():
        book.progress("Calibrating")
        inputs = Inputs(book)
        inputs.reset()
        reset_added(inputs)
        inputs.flush()
        calibration = inputs.calibrate()
        notes = [*notes, *calibration.notes, *inputs.notes]
        if inputs.schedule:
            return _show_baseline(inputs, notes)
        if find_edits(inputs):
            edited = edit_list(find_edits(inputs, shifts=True))
            notes.append(
                f"Your edits to {edited} stay in force. Solve to see their effect, or use {RESTORE}."
            )
        elif edit := calibration_edit(inputs, calibration):
            notes.append(str(edit))
        elif shifts := calibration.shocks_in(inputs.shocked(calibration)):
            cells = listing([calibration.wording.cell(position) for position in shifts])
            notes.append(f"Your change to {cells} stays in force. Solve to see its effect.")
        elif edit := equation_edit(inputs, calibration, calibration.base):
            notes.append(str(edit))
        done = "Initialized: the model is at its base."
        write_regions(
            inputs, Result(calibration, inputs.closure, calibration.base, [], None, "", 0, ()), solved=False
        )
        write_record(inputs, {"status": done, "shocks": "none"}, notes)
    return reports.with_notes([done], notes)


def _show_baseline(inputs: Inputs, notes: list[str]) -> str:
    from xlcge.workbook.write.paths import solve_listed

    inputs.notes[:] = notes
    report = solve_listed(inputs, resetting=True)
    done = f"Initialized: the model is {'on its baseline' if inputs.definition.periods else 'at its base'}."
    return reports.with_notes([done], report.results[0].notes) if report.ok else report.text


def restore(book: Book) -> Report:
    """Put back xlcge's own equations and calibration. Shocks, coloured cells and added variables stay."""
    with book.editing():
        inputs = Inputs(book, restoring=True)
        notes = restore_formulas(inputs)
        if not notes:
            return Report("Nothing to restore: every formula of the model is as xlcge wrote it.")
        done = "Restored the original equations. Solve to bring the results up to date."
        inputs.pending.update(inputs.record.entries(status=done, notes="\n".join(notes)))
        inputs.flush()
    return Report(reports.with_notes([done], notes))


def solve(
    book: Book,
    settings: Iterable[str] = (),
    *,
    scenario: str | None = None,
    closure: str | None = None,
    swaps: Iterable[str] = (),
    method: str | None = None,
    steps: int = 1,
) -> Report:
    """Enter a scenario and then these settings, solve the workbook, and write the solution into it."""
    request = Request(tuple(settings), scenario, closure, tuple(swaps))
    if not book.find(RECORD):
        from xlcge.solver_books import solving

        return solving.solve(book, request, method, steps)
    with book.editing():
        book.progress("Calibrating")
        inputs = Inputs(book)
        scenario, entered = set_up(inputs, request)
        if inputs.schedule:
            from xlcge.workbook.write.paths import solve_listed

            return solve_listed(inputs, scenario, method, steps)
        calibration = as_on_sheet(inputs)
        shocked = inputs.shocked(calibration)

        book.progress("Solving")
        approach = Approach(method, steps, lambda share: book.progress(f"Solving: {share:.0%} of the shock"))
        result = solver_for(calibration, inputs.closure, approach).solve(shocked, scenario, inputs.notes)
        if scenario and (others := set(result.shocks) - entered):
            standing = reports.shock_list(result, others)
            kept = any(inputs.definition.item_at(position).role is Role.SHIFT for position in others)
            cure = f"{RESTORE} clears a shift, and Initialize any other" if kept else "Initialize clears them"
            result.notes += (still_in_place(standing, cure),)

        book.progress("Writing the solution")
        result.notes += write_regions(inputs, result)
        fields = {"status": reports.status(result), "shocks": reports.shock_list(result)}
        write_record(inputs, fields, result.notes, result.values)
        inputs.refuse_feedback(calibration, shocked)
        confirmed = isinstance(calibration, EditedCalibration)
        if not confirmed and (edit := equation_edit(inputs, calibration, result.values)):
            raise edit
    return reports.solve_report(result)


def zero_tariff(book: Book) -> Report:
    return solve(book, scenario="zero-tariff")


def full_trade_reform(book: Book) -> Report:
    return solve(book, scenario="full-trade-reform")


class _Undo(Exception):
    """Ends an edit without keeping it."""


def check(book: Book) -> Report:
    """Run the paper's tests, in Python and on the sheet's own formulas. The workbook is left as it was."""
    record = Record(book)
    require_current_import(book, record)
    aggregation = read_aggregation(book, family(record.model))
    checks = [check_sam(aggregation.sam, aggregation.imbalance(book))]
    if not (checks[0].passed or may_balance(book)):
        return reports.check_report(checks, ["The model's tests need a balanced SAM, so they were not run."])
    with suppress(_Undo), book.editing():
        book.progress("Checking")
        inputs = Inputs(book, aggregation)
        inputs.flush()
        calibration = inputs.calibrate()

        def on_sheet(tested: Calibration, values: Floats) -> InputError | None:
            write_values(inputs, values, [*inputs.chosen, *inputs.shockable, *inputs.unknowns])
            inputs.flush()
            return calibration_edit(inputs, tested) or equation_edit(inputs, tested, values)

        checks += check_model(calibration, on_sheet)
        # Solve names a closure that cannot be read, and only Solve knows the variables that a user added.
        with suppress(InputError):
            if (closure := inputs.typed_closure()) != calibration.usual:
                checks.append(check_closure(calibration, closure))
        raise _Undo
    return reports.check_report(checks, calibration.notes)


# The analyses import their machinery when called, so that a plain Solve starts without it.


def solve_all(book: Book) -> Report:
    """Run every scenario on the Scenarios sheet from the base, and compare them."""
    from xlcge.workbook.run import studies

    with book.editing():
        return studies.compare_scenarios(book)


def save_scenario(book: Book, name: str = "") -> Report:
    """Add the Model sheet's shocks and closure to the Scenarios sheet."""
    from xlcge.workbook.run import studies

    with book.editing():
        return studies.save_scenario(book, name)


def decompose(book: Book, *, by: str | None = None, show: str | None = None) -> Report:
    """Solve, then split welfare by source and every result by shock."""
    from xlcge.workbook.run import studies

    with book.editing():
        return studies.decompose(book, _solved(book), by, show)


def explain(book: Book, variable: str | None = None) -> Report:
    """Solve, then say why a variable moved: the one named, or else the one selected."""
    from xlcge.workbook.run import studies

    with book.editing():
        return studies.explain(book, _solved(book), variable)


def sweep(
    book: Book,
    varied: str | None = None,
    first: float | None = None,
    last: float | None = None,
    points: int | None = None,
    results: Sequence[str] = (),
) -> Report:
    """Vary one setting over a range. What is not given is as the Sweep sheet has it."""
    from xlcge.workbook.run import studies

    with book.editing():
        return studies.sweep(book, {"Vary": varied, "From": first, "To": last, "Points": points}, results)


def sensitivity(book: Book) -> Report:
    """Solve for many draws of the uncertain parameters and shocks on the Sensitivity sheet."""
    from xlcge.workbook.run.sensitivity import analyse_book

    report, study = analyse_book(book)
    study.forget()
    return report


def check_answers(book: Book) -> Report:
    """In an exercise, give the student ID its own numbers, and mark the answers."""
    from xlcge.course import checking

    with book.editing():
        return checking.check_answers(book)


def _solved(book: Book) -> Result:
    from xlcge.workbook.run import studies

    _, calibration = studies.unedited(book)
    report = solve(book)
    result = report.results[0]
    if not report.ok:
        raise NoSolution(result.notes[0])
    if not (result.path or result.settings):
        # Without the user's own variables, which no original equation reads.
        result.calibration = calibration
    return result
