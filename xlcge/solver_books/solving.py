"""Solve and Initialize, on a workbook that holds a Solver model."""

from collections.abc import Iterable, Iterator

from xlcge.algebra.operations import Floats
from xlcge.analysis.report import METHOD_NAMES, Report, with_notes
from xlcge.errors import InputError, NoSolution
from xlcge.simulation.equilibrium import chosen_method
from xlcge.simulation.result import COLUMNS, INDEXES, Row, percent_change
from xlcge.solver.homotopy import row_sizes
from xlcge.solver.search import Attempt
from xlcge.solver.system import TOLERANCE
from xlcge.solver_books.cell_names import Labels
from xlcge.solver_books.problem import Problem
from xlcge.solver_books.shocks import Shocks
from xlcge.solver_books.stored import IN_SOLVER, StoredModel, stored_model
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.formulas.cells import Cell
from xlcge.spreadsheet.formulas.terms import network
from xlcge.spreadsheet.formulas.varying import Varying
from xlcge.text import counted, figure, listing
from xlcge.workbook.read.request import Request

LONGEST_TABLE = 20


def initialize(book: Book) -> Report:
    with book.editing():
        model = stored_model(book)
        Shocks(book, model, Labels(model.workings, model.sheet)).initialize()
    return Report("Initialized: every variable is back at its base value.")


def solve(book: Book, request: Request) -> Report:
    method, steps, _ = request.approach
    with book.editing():
        model = stored_model(book)
        if request.closure or request.swaps:
            raise InputError(
                f"its closure is its list of changing cells, so leave out --closure and --swap. Change it {IN_SOLVER}.",
                model.where,
            )
        book.progress("Reading the formulas")
        labels = Labels(model.workings, model.sheet)
        shocks = Shocks(book, model, labels)
        scenario = None if request.scenario is None else shocks.enter_scenario(request.scenario)
        for text in request.settings:
            shocks.enter_setting(text)
        model = StoredModel(model.workings, model.sheet)  # a setting may have redefined a name in it
        problem = Problem(model, labels)
        notes = [*shocks.notes, *_idle_settings(shocks.entered, problem, labels)]
        method = chosen_method(method, steps, len(problem.unknowns))
        problem, found = _solve_problem(book, problem, model, labels, method, steps)
        notes += [*_walras(problem, labels, found.values), *_turned_negative(problem, labels, found.values)]

        book.progress("Writing the solution")
        book.write(dict(zip(problem.unknowns, found.values.tolist(), strict=True)))
        error = problem.confirm(found)
        inputs = [cell for cell in labels.base_names if problem.compiler.has_read(cell)]
        cells = dict.fromkeys([*model.unknowns, *inputs, *shocks.entered])
        table = [COLUMNS, *_variables(model, labels, cells, scenario or "custom")]

    spare = len(problem.equations) - len(problem.unknowns)
    lines = [
        f'Solved {f"{scenario} in " if scenario else ""}the Solver model on the sheet "{model.sheet}" with '
        f"{METHOD_NAMES[method]}: {counted(len(problem.unknowns), 'changing cell')} and "
        f"{counted(len(problem.equations), 'equation')}"
        f"{f', {spare} of them redundant' if spare else ''}.",
        f"Largest residual: {error:.1e} of its equation's size.",
        *(["The equations leave no choice, so the objective plays no part."] if model.objective else []),
        "",
        *_table(problem, labels, found.values),
    ]
    return Report(with_notes(lines, [*problem.notes, *notes]), table=table)


def _solve_problem(
    book: Book, problem: Problem, model: StoredModel, labels: Labels, method: str, steps: int
) -> tuple[Problem, Attempt]:
    """Solve the problem, if need be without its objective.

    Where the constraints alone leave no choice, a value for the objective is a dummy that may be missed.
    """

    def progress(share: float) -> None:
        book.progress(f"Solving: {share:.0%} of the way")

    try:
        return problem, problem.solve(method, steps, progress)
    except NoSolution as failure:
        if model.target is None:
            raise
        model.constraints.remove(model.target)
        try:
            problem = Problem(model, labels)
            found = problem.solve(method, steps, progress)
        except (InputError, NoSolution):
            raise failure from None
    problem.notes.append(
        f"The objective {labels.full(model.target.left.cell(0, 0))} does not reach {model.target.right_text}: "
        "the constraints alone determine the solution."
    )
    return problem, found


def _idle_settings(entered: list[Cell], problem: Problem, labels: Labels) -> Iterator[str]:
    unknowns = set(problem.unknowns)
    if starts := [labels.full(cell) for cell in entered if cell in unknowns]:
        yield f"Setting {listing(starts)} gave only a starting value: the model determines its changing cells."
    if idle := [labels.full(cell) for cell in entered if not problem.compiler.has_read(cell)]:
        yield f"No constraint depends on {listing(idle)}, so setting that has no effect on the solution."


def _walras(problem: Problem, labels: Labels, values: Floats) -> Iterator[str]:
    """Any note on the workbook's Walras check.

    Only the stored constraints decide whether another author's model is solved, so this is a warning.
    """
    area = labels.area("Walras")
    if area is None or area.shape != (1, 1) or any(row.cell.area == area for row in problem.rows):
        return
    try:
        gap = problem.compiler.cell(area.cell(0, 0))
    except InputError as error:
        yield f"The Walras check could not be calculated. {error}"
        return
    if isinstance(gap, Varying):
        check = network([gap], len(values))
        amount = check.results(check.run(values))[0]
        if not abs(amount) <= TOLERANCE * row_sizes(check, values)[0]:
            yield (
                f"Every constraint holds, but Walras ({area}) is {amount:.4g}, not 0. The SAM may be out of balance, "
                "or a payment may be missing from an equation."
            )


def _turned_negative(problem: Problem, labels: Labels, values: Floats) -> Iterator[str]:
    moves = zip(problem.unknowns, problem.start, values, strict=True)
    if turned := [
        labels.full(cell) for cell, start, value in moves if start > 0 and value < -TOLERANCE * start
    ]:
        yield f"{listing(turned)} turned negative. If that is a price or a quantity, this is no equilibrium."


def _variables(model: StoredModel, labels: Labels, cells: Iterable[Cell], scenario: str) -> Iterator[Row]:
    """The rows of the CSV file. A variable has a base value only where the workbook names one."""
    for cell in cells:
        value, base = (each and model.workings.value(each) for each in (cell, labels.base(cell)))
        if isinstance(value, float):
            known = (
                (base, value, percent_change(base, value)) if isinstance(base, float) else (None, value, None)
            )
            yield (scenario, "", labels.short(cell), *[""] * INDEXES, *known)


def _table(problem: Problem, labels: Labels, values: Floats) -> Iterator[str]:
    yield f"{'':28}{'Start':>14}{'Solution':>14}{'Change':>14}"
    for cell, start, value in zip(problem.unknowns[:LONGEST_TABLE], problem.start, values, strict=False):
        percent = percent_change(start, value)
        change = "" if percent is None else f"{round(percent, 2) + 0.0:+.2f}%"
        yield f"{labels.short(cell):28}{figure(start):>14}{figure(value):>14}{change:>14}"
    if len(values) > LONGEST_TABLE:
        yield f"and {len(values) - LONGEST_TABLE} more, in the workbook."
