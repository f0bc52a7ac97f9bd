"""A stored Solver model as a system of equations, and the tests that its solution must pass."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlcge.algebra.operations import Floats, total
from xlcge.errors import InputError, NoSolution
from xlcge.solver.homotopy import row_sizes
from xlcge.solver.search import MOST_WITH_SURPLUS, Attempt, attempts
from xlcge.solver.system import TOLERANCE
from xlcge.solver_books.cell_names import Labels
from xlcge.solver_books.stored import DEFAULT_PRECISION, IN_SOLVER, Constraint, StoredModel
from xlcge.spreadsheet.entries import number_in
from xlcge.spreadsheet.formulas.cells import Cell
from xlcge.spreadsheet.formulas.compiler import Compiler
from xlcge.spreadsheet.formulas.syntax import Parsed, reference
from xlcge.spreadsheet.formulas.terms import network
from xlcge.spreadsheet.formulas.varying import Varying, inputs_of, operate
from xlcge.text import counted, listing


class Row(NamedTuple):
    """One cell of a constraint. `gap` is its left side less its right."""

    cell: Cell
    constraint: Constraint
    place: int
    gap: Varying | float

    def excess(self, gap: float) -> float:
        """By how much the constraint fails, given its gap."""
        relation = self.constraint.relation
        return abs(gap) if relation == "=" or np.isnan(gap) else max(gap if relation == "<=" else -gap, 0.0)


class Problem:
    """A Solver model as a system of equations.

    `unknowns` are the changing cells that the equations hold; `equations` come first among `rows`.
    """

    def __init__(self, model: StoredModel, labels: Labels) -> None:
        self._model, self._labels = model, labels
        self.notes: list[str] = []
        rows = self._compile(model.unknowns)
        used = inputs_of([row.gap for row in self.equations])
        self._refuse_optimisation(rows, used)
        if idle := [
            labels.full(cell) for position, cell in enumerate(model.unknowns) if position not in used
        ]:
            self.notes.append(f"No constraint depends on {listing(idle)}, so Solve left that alone.")
            rows = self._compile([model.unknowns[position] for position in sorted(used)])
        bounds = [row for row in rows if isinstance(row.gap, Varying) and row.constraint.relation != "="]
        self.rows = self.equations + bounds
        self._warn_of([row for row in rows if not isinstance(row.gap, Varying)])
        self.start = np.array([self._starting_value(cell) for cell in self.unknowns])
        self._all = network([row.gap for row in self.rows], len(self.unknowns))
        self._system = (
            network([row.gap for row in self.equations], len(self.unknowns)) if bounds else self._all
        )

    def _compile(self, unknowns: list[Cell]) -> list[Row]:
        self.unknowns, self.compiler = unknowns, Compiler(self._model.workings, unknowns)
        rows = [row for constraint in self._model.constraints for row in self._rows(constraint)]
        self.equations = [
            row for row in rows if isinstance(row.gap, Varying) and row.constraint.relation == "="
        ]
        return rows

    def _sides(
        self, constraint: Constraint, compiler: Compiler
    ) -> list[tuple[Varying | float, Varying | float]]:
        left = compiler.numbers(reference(constraint.left), str(constraint.left))
        right = compiler.numbers(
            constraint.right, f"The right-hand side of the constraint on {constraint.left}"
        )
        if len(right) not in (1, len(left)):
            raise InputError(
                f"the constraint on these {len(left)} cells has {len(right)} on its right. Correct it {IN_SOLVER}.",
                str(constraint.left),
            )
        return list(zip(left, right * (len(left) // len(right)), strict=True))

    def _rows(self, constraint: Constraint) -> list[Row]:
        sides = zip(constraint.left.cells(), self._sides(constraint, self.compiler), strict=True)
        return [Row(cell, constraint, place, operate("-", *pair)) for place, (cell, pair) in enumerate(sides)]

    def _refuse_optimisation(self, rows: list[Row], used: set[int]) -> None:
        model, count = self._model, len(self.equations)
        free = inputs_of([row.gap for row in rows]) | used
        if len(used) < len(model.unknowns) and model.objective:
            free |= inputs_of([self.compiler.cell(model.objective)])
        if count and len(used) == len(free) <= count:
            if count > len(used) > MOST_WITH_SURPLUS:
                raise InputError(
                    f"with more than {MOST_WITH_SURPLUS:,} changing cells there must be exactly as many equations, "
                    f"but there are {count - len(used)} more. Remove the redundant ones {IN_SOLVER}.",
                    model.where,
                )
            return
        loose = [self._labels.full(model.unknowns[position]) for position in sorted(free - used)]
        cells = counted(len(free) or len(model.unknowns), "changing cell")
        shortage = f"it has {cells} but {counted(count, 'equation')}"
        if count and loose:
            shortage = f"no equation determines {listing(loose, last='or')}"
        raise InputError(f"{shortage}{self._what_is_left()}", model.where)

    def _what_is_left(self) -> str:
        model = self._model
        if model.objective and model.goal:
            return (
                f", so the aim to {model.goal} {self._labels.full(model.objective)} makes this a true optimisation "
                "problem. xlcge solves only systems of equations: use Excel's Solver, or add the missing equations."
            )
        return (
            f", so there is no single solution. Add an equation, such as one that fixes a price, {IN_SOLVER}."
        )

    def _starting_value(self, cell: Cell) -> float:
        value = self._model.workings.value(cell)
        return (
            0.0 if value is None else number_in(value, cell, "this changing cell", "Type a starting value.")
        )

    def _worded(self, row: Row) -> str:
        return f"{self._labels.full(row.cell)} {row.constraint.relation} {row.constraint.right_text}"

    def _warn_of(self, fixed: list[Row]) -> None:
        for row in fixed:
            assert isinstance(row.gap, float)
            left = self.compiler.cell(row.cell)
            if row.excess(row.gap) > TOLERANCE * max(abs(left) if isinstance(left, float) else 0.0, 1.0):
                self.notes.append(
                    f"The constraint {self._worded(row)} is off by {row.excess(row.gap):.3g}, and no changing cell "
                    "can mend it. The others were solved without it; check the data that it reads."
                )

    def solve(self, method: str, steps: int, progress: Callable[[float], None]) -> Attempt:
        """The first attempt that meets every constraint; otherwise the most telling reason for failure."""
        failures: list[tuple[int, NoSolution | InputError]] = []
        for attempt in attempts(self._system, self.start, method, steps, progress):
            gaps = self._all.results(self._all.run(attempt.values))
            at_root = (
                attempt.solved
                or (np.abs(gaps) <= TOLERANCE * self._sizes(attempt))[: len(self.equations)].all()
            )
            if at_root and attempt.loose:
                loose = listing([self._labels.full(self.unknowns[position]) for position in attempt.loose], 4)
                shortage = f"its equations repeat each other, and leave {loose} undetermined"
                failures.append((1, InputError(f"{shortage}{self._what_is_left()}", self._model.where)))
            elif not attempt.solved:
                failures.append((2, self._stalled(attempt, gaps)))
            elif failure := self._unmet(attempt, gaps):
                failures.append((0, failure))
            else:
                return attempt
        if not failures:
            raise self._undefined()
        raise min(failures, key=lambda failure: failure[0])[1]

    def _sizes(self, attempt: Attempt) -> Floats:
        """The size of each row.

        A row that was not solved for, such as `slack = 0`, can be no finer than the unknowns in it.
        """
        sizes = row_sizes(self._all, attempt.values)
        slopes = np.nan_to_num(self._all.slopes(self._all.run(attempt.values)), posinf=0.0, neginf=0.0)
        borrowed = total(np.abs(slopes) * attempt.sizes[self._all.positions], self._all.rows, len(sizes))
        borrowed[attempt.chosen] = 0.0
        return np.fmax(sizes, borrowed)

    def _unmet(self, attempt: Attempt, gaps: Floats) -> NoSolution | None:
        sizes, spare = self._sizes(attempt), self._spare(attempt)
        limits = TOLERANCE * sizes
        # Rounded data can keep a redundant equation from holding exactly, as Solver's own precision allows.
        allowed = np.minimum(self._model.precision, DEFAULT_PRECISION * sizes[spare])
        limits[spare] = np.fmax(limits[spare], allowed)
        for number, (row, gap) in enumerate(zip(self.rows, gaps.tolist(), strict=True)):
            if row.excess(gap) <= limits[number]:
                continue
            if number in spare:
                why = "The equations contradict each other: check that the data balance"
            elif row.constraint.relation == "=":
                why = "Check the formulas that it reads for very large terms that cancel"
            else:
                why = (
                    f"The equations leave no choice, so try a smaller shock, or relax that bound {IN_SOLVER}"
                )
            return NoSolution(
                f"No solution: where the other equations hold, {self._worded(row)} fails by "
                f"{row.excess(gap):.3g}. {why}.",
                cell=str(row.cell),
            )
        return self._negative(attempt)

    def _spare(self, attempt: Attempt) -> list[int]:
        return np.setdiff1d(np.arange(len(self.equations)), attempt.chosen).tolist()

    def _negative(self, attempt: Attempt) -> NoSolution | None:
        """The error for a changing cell below zero, if the model allows none.

        Solver's option applies to the changing cells that have no lower bound of their own.
        """
        if not self._model.never_negative:
            return None
        bounded = {row.cell for row in self.rows if row.constraint.relation == ">="}
        for cell, size, value in zip(self.unknowns, attempt.sizes, attempt.values, strict=True):
            if value < -TOLERANCE * size and cell not in bounded:
                return NoSolution(
                    f"No solution: the equations give {self._labels.full(cell)} = {value:.6g}, but the model allows no "
                    "negative values. Try a smaller shock, or untick "
                    f'"Make Unconstrained Variables Non-Negative" {IN_SOLVER}.',
                    cell=str(cell),
                )
        return None

    def _stalled(self, attempt: Attempt, gaps: Floats) -> NoSolution:
        with np.errstate(all="ignore"):
            shares = np.nan_to_num(np.abs(gaps) / self._sizes(attempt))[: len(self.equations)]
        worst = int(shares.argmax())
        return NoSolution(
            f"No solution was found: {min(attempt.share, 0.99):.0%} of the way from the starting values, "
            f"{self._worded(self.rows[worst])} is still off by {abs(gaps[worst]):.3g}. "
            "Try a smaller shock, or put values nearer a solution in the changing cells.",
            cell=str(self.rows[worst].cell),
        )

    def _undefined(self) -> InputError:
        gaps = self._system.results(self._system.run(self.start))
        row = self.rows[int(np.isfinite(gaps).argmin())]
        both = Parsed((), [row.cell.area, *row.constraint.right.reads])
        return self.compiler.shown_error(both) or InputError(
            "this constraint cannot be calculated at the starting values. Put others in the changing cells.",
            str(row.cell),
        )

    def confirm(self, attempt: Attempt) -> float:
        """With the solution written, judge it by the workbook's own calculation. Returns the largest error."""
        written = Compiler(self._model.workings, [])
        sides = {id(each): self._sides(each, written) for each in self._model.constraints}
        gaps = np.array([operate("-", *sides[id(row.constraint)][row.place]) for row in self.rows], float)
        if failure := self._unmet(attempt, gaps):
            raise NoSolution(
                f"The workbook's own calculation does not confirm the solution that was found. {failure}",
                cell=failure.cell,
            )
        sizes = self._sizes(attempt)
        errors = (np.abs(gaps) / np.where(sizes > 0, sizes, 1.0))[: len(self.equations)]
        for number in self._spare(attempt):
            if errors[number] > TOLERANCE:
                self.notes.append(
                    f"The redundant constraint {self._worded(self.rows[number])} is off by {abs(gaps[number]):.3g}, "
                    "which is within the precision set in Solver. The data may be slightly out of balance."
                )
        return float(errors.max())
