"""Solving the sheet's version of a model, once the user has edited its formulas or added variables."""

from collections.abc import Callable, Iterable

import numpy as np

from xlcge.algebra.operations import Flags, Floats
from xlcge.errors import InputError, NoSolution
from xlcge.simulation.closures import Closure
from xlcge.simulation.equilibrium import Approach, Root, Solver, chosen_method
from xlcge.simulation.result import Result
from xlcge.solver.diagnosis import Obstacle, obstacle, undetermined
from xlcge.solver.homotopy import eased_start, solve_eased, without_gaps
from xlcge.solver.slicing import Stalled
from xlcge.solver.system import TOLERANCE, Point
from xlcge.spreadsheet.formulas.cells import Cell
from xlcge.spreadsheet.formulas.compiler import Compiler
from xlcge.spreadsheet.formulas.terms import network
from xlcge.spreadsheet.formulas.varying import inputs_of
from xlcge.text import listing
from xlcge.workbook.layout.model import RESTORE
from xlcge.workbook.read.added_variables import Added
from xlcge.workbook.read.edited_calibration import EditedCalibration
from xlcge.workbook.read.edits import describe, edit_list
from xlcge.workbook.read.survey import Difference


class SheetSolver(Solver):
    """A solver of the sheet's own equations. Only the sheet can give their reports, so it writes there too.

    `verify_inputs` is called as soon as it has, before anything is read back.
    """

    def __init__(
        self,
        sheet: EditedCalibration,
        closure: Closure,
        approach: Approach,
        verify_inputs: Callable[[], None],
    ) -> None:
        super().__init__(sheet, closure, approach)
        self._verify_inputs = verify_inputs
        self._sheet, self._edits, self._added = sheet, sheet.edits, sheet.added
        self._idle: list[Difference] = []
        self._idle_shocks: list[str] = []

    def solve(
        self,
        shocked: Floats,
        scenario: str | None = None,
        notes: Iterable[str] = (),
        near: Floats | None = None,
        reached: Point | None = None,
    ) -> Result:
        result = super().solve(shocked, scenario or "custom", notes)
        for added in self._added:
            base, value = self._sheet.numbers({added.base: f"{added.name}0", added.solution: added.name})
            result.added.append((added.name, base, value))
        result.notes = (*self._remarks(), *result.notes)
        return result

    def root(self, shocked: Floats) -> Root:
        sheet, (method, steps, progress) = self._sheet, self.approach
        residuals = sheet.sheets.places.residuals
        paired = self.definition.bound.compiled(sheet.exists)[0]
        swapped = dict(zip(paired.tolist(), sheet.system(self.closure).unknowns.tolist(), strict=True))
        free = [swapped.get(own, own) for own in residuals]
        fixed = sheet.shocks_in(shocked)
        equations = [*residuals.values(), *(added.equation for added in self._added)]
        unknowns = [*(sheet.cells[position] for position in free), *(added.solution for added in self._added)]
        method = chosen_method(method, steps, len(unknowns))

        first = [*sheet.base[free], *sheet.numbers({added.base: f"{added.name}0" for added in self._added})]
        start = self._start(equations, unknowns, fixed, np.array([*first, *sheet.base[fixed]]))
        if loose := undetermined(start):
            raise self._undetermined([(free + self._added)[k] for k in loose])
        target = without_gaps(start, np.array([*first, *shocked[fixed]]))
        positive = np.append(sheet.positive[free], np.zeros(len(self._added), bool))
        try:
            point, slices = solve_eased(start, target, positive, method, steps, progress)
        except Stalled as stop:
            raise self._stalled(stop, start, target, positive, free, fixed) from None

        values = shocked.copy()
        values[free] = point.values[: len(free)]
        solution = dict(zip(unknowns, point.values.tolist(), strict=False))
        sheet.book.write(solution)
        self._verify_inputs()
        self._confirm(equations, point)
        sheet.read_reports(values)
        return Root(values, method, slices)

    def _start(self, equations: list[Cell], unknowns: list[Cell], fixed: list[int], values: Floats) -> Point:
        """The sheet's equations at the base, eased so that the base solves them."""
        compiler = Compiler(
            self._sheet.workings, [*unknowns, *(self._sheet.cells[position] for position in fixed)]
        )
        rows = [compiler.cell(cell) for cell in equations]
        for cell, row in zip(equations, rows, strict=True):
            if isinstance(row, float):
                raise InputError(
                    "this equation depends on no variable, so it determines nothing. Write it as a formula that "
                    f"must come to zero, such as =Ls-1.07*Ls0, or use {RESTORE}.",
                    str(cell),
                )
        walras = self._sheet.cells[self.definition.Walras.offset]
        self._idle = [
            edit for edit in self._edits if not (compiler.has_read(edit.cell) or edit.cell == walras)
        ]
        read = inputs_of(rows)
        self._idle_shocks = [
            self.wording.cell(p) for k, p in enumerate(fixed, len(unknowns)) if k not in read
        ]
        order = np.arange(len(rows))
        start = eased_start(network(rows, len(values)), order, order, values)
        if not np.isfinite(start.residuals).all():
            undefined = equations[int(np.isfinite(start.residuals).argmin())]
            self._sheet.book.write(dict(zip(unknowns, values.tolist(), strict=False)))
            raise self._sheet.shown_error([undefined]) or InputError(
                "this equation cannot be calculated at the base values, where Solve starts. Correct it.",
                str(undefined),
            )
        return start

    def _confirm(self, equations: list[Cell], point: Point) -> None:
        """The workbook's own calculation has the last word."""
        gaps = self._sheet.numbers(dict.fromkeys(equations, "this equation"))
        errors = np.abs(gaps) / point.sizes
        if not errors.max() < TOLERANCE:
            raise NoSolution(
                f"Not an equilibrium: the equation in {equations[errors.argmax()]} shows {gaps[errors.argmax()]:.3g}, "
                "though by xlcge's reading of its formula it is 0. Write it more simply, and see that the names "
                "in it point to their own cells.",
                cell=str(equations[errors.argmax()]),
            )
        for position, value in zip(self._sheet.bases, self._sheet.read(self._sheet.bases), strict=True):
            if value != self._sheet.base[position]:
                raise self.wording.refusal(
                    position,
                    "moved when the model was solved. A base value may refer only to other base values.",
                )

    @property
    def _yours(self) -> str:
        changes = [f"your edit to {describe(edit)}" for edit in self._edits]
        return listing([*changes, *(f"your variable {added}" for added in self._added)], 4)

    def _remarks(self) -> Iterable[str]:
        if self._edits:
            yield f"The sheet's own formulas were solved, with your edits to {edit_list(self._edits)}."
        if self._idle:
            yield f"No equation uses {edit_list(self._idle)}, so that edit does not move the solution."
        if self._idle_shocks:
            yield f"No equation reads {listing(self._idle_shocks)}, so that shock does not move the solution."
        if self._added:
            yield f"Your own variables were solved too: {listing([str(added) for added in self._added], 40)}."

    def _walras_failure(self, gap: float) -> NoSolution:
        return NoSolution(
            f"Not an equilibrium: with {self._yours} the equations hold, but Walras' law fails by {gap:.2g} of GDP. "
            f"Some payment now has no payer or no receiver. Edit its other side too, or use {RESTORE}.",
            cell=str(self._edits[0].cell if self._edits else self._added[0].equation),
        )

    def _undetermined(self, loose: list[int | Added]) -> NoSolution:
        meanings = [str(each) if isinstance(each, Added) else self.wording.meaning(each) for each in loose]
        return NoSolution(
            f"No unique equilibrium: with {self._yours}, {listing(meanings, 4)} would be undetermined. "
            f"See that each equation says something that the others do not, or use {RESTORE}."
        )

    def _stalled(
        self, stop: Stalled, start: Point, target: Floats, positive: Flags, free: list[int], fixed: list[int]
    ) -> NoSolution:
        found = obstacle(start, stop.point, target - start.values, positive)
        reached = self._sheet.base.copy()
        reached[free] = stop.point.values[: len(free)]
        shocks = dict(enumerate(fixed, start.system.count))
        causes = [shocks[cause] for cause in found.causes[:1] if cause in shocks]
        falling = None if found.falling is None else free[found.falling]
        error = self.wording.stalled(
            stop.share, Obstacle(falling, found.exhausted, causes), self._sheet.base, reached
        )
        return error.adding(f"The shock includes {self._yours}: check that too.")
