"""Recalculating a workbook that no spreadsheet program has open."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Value
from xlcge.spreadsheet.formulas.evaluation import Evaluator
from xlcge.spreadsheet.formulas.operators import Range
from xlcge.spreadsheet.formulas.syntax import Unsupported
from xlcge.spreadsheet.formulas.workings import Workings

LONG_RANGE = 100  # rows and columns


@dataclass
class Contents:
    """What a workbook holds. For a formula, `values` has its saved value, if it has one."""

    values: dict[Cell, Value] = field(default_factory=dict)
    formulas: dict[Cell, str] = field(default_factory=dict)
    arrays: dict[Cell, Area] = field(default_factory=dict)  # each cell that an array formula fills
    names: dict[tuple[str, str], str] = field(default_factory=dict)  # by sheet ("" for all) and lower case
    spellings: dict[str, str] = field(default_factory=dict)  # of the names
    extents: dict[str, tuple[int, int]] = field(default_factory=dict)  # each sheet's last row and column


@dataclass(frozen=True)
class Unknown(CellError):
    """The value of a formula that cannot be calculated here; `code` says which, and why."""


def _differs(calculated: Value, saved: Value) -> bool:
    """Whether two values differ by more than their last digit, in which Excel's may not be ours."""
    if isinstance(calculated, float) and isinstance(saved, float):
        return abs(calculated - saved) > 1e-14 * abs(saved)
    return calculated != saved


class Calculator(Workings):
    """Calculates a workbook's values on demand. Tell it of every cell that is changed in `contents`."""

    def __init__(self, contents: Contents) -> None:
        super().__init__(contents.extents)
        self._contents = contents
        self._evaluator = Evaluator(self._known, self._grid)
        self._written: set[Cell] = set()
        self._done: dict[Cell, Value] = {}
        self._grids: dict[Area, Range] = {}
        self._settled: dict[Area, bool] = {}  # ranges that are fully calculated, and whether they changed

    def formula(self, cell: Cell) -> str | None:
        array = self._contents.arrays.get(cell)
        return self._contents.formulas.get(array.cell(0, 0) if array else cell)

    def array(self, cell: Cell) -> Area | None:
        return self._contents.arrays.get(cell)

    def definition(self, sheet: str, name: str) -> str | None:
        return self._contents.names.get((sheet, name.lower()))

    def names(self, sheet: str) -> list[str]:
        spellings = self._contents.spellings
        return [spellings.get(name, name) for scope, name in self._contents.names if scope in (sheet, "")]

    def extent(self, sheet: str) -> tuple[int, int]:
        return self._contents.extents[sheet]

    def changed(self, cells: Iterable[Cell]) -> None:
        self._written.update(cells)
        self._done.clear()
        self._grids.clear()
        self._settled.clear()

    def define(self, sheet: str, name: str, text: str) -> None:
        """Set what a name stands for, which changes every formula that uses it, if only through other names."""
        contents = self._contents
        contents.names[sheet, name.lower()] = text
        contents.spellings.setdefault(name.lower(), name)
        self.forget_names()
        affected, more = set(), {name.lower()}
        while more:
            affected |= more
            mention = re.compile(rf"(?<![\w.])({'|'.join(map(re.escape, affected))})(?![\w.])", re.IGNORECASE)
            more = {
                each for (_, each), meaning in contents.names.items() if mention.search(meaning)
            } - affected
        self.changed([cell for cell, formula in contents.formulas.items() if mention.search(formula)])

    def value(self, cell: Cell) -> Value:
        """A cell's value, calculated afresh: a saved value may be out of date, so it is only a last resort."""
        if not self._is_formula(cell):
            return self._constant(cell)
        if cell not in self._done:
            self._calculate(cell, trust_saved=False)
        return self._done[cell]

    def all_values(self) -> dict[Cell, Value]:
        """Every formula's value. One that was not asked for keeps its saved value if its inputs do."""
        for cell in self._contents.formulas:
            if cell not in self._done:
                self._calculate(cell, trust_saved=True)
        return self._done

    def _is_formula(self, cell: Cell) -> bool:
        return cell in self._contents.formulas or cell in self._contents.arrays

    def _calculate(self, wanted: Cell, *, trust_saved: bool) -> None:
        """Calculate a cell after all that it reads.

        There is no recursion, since chains of cells may be thousands long.
        """
        done, formulas, arrays = self._done, self._contents.formulas, self._contents.arrays
        waiting, opened = [wanted], set()
        while waiting:
            cell = waiting[-1]
            if cell in arrays:
                cell = arrays[cell].cell(0, 0)
            if cell in done:
                waiting.pop()
            elif cell in opened:
                self._settle(cell)
                self._finish(cell, trust_saved)
            else:
                opened.add(cell)
                for source in self.cells_in(area for area in self.reads(cell) if area not in self._settled):
                    if source not in done and (source in formulas or source in arrays):
                        first = arrays[source].cell(0, 0) if source in arrays else source
                        if first not in opened:
                            waiting.append(first)

    def _finish(self, cell: Cell, trust_saved: bool) -> None:
        array, saved = self._contents.arrays.get(cell), self._contents.values
        filled = list(array.cells()) if array else [cell]
        if not (trust_saved and self._undisturbed(cell)):
            try:
                values = self._evaluator.filling(self.tree(cell), cell, array)
                self._done.update(zip(filled, values, strict=True))
                return
            except Unsupported as reason:
                if not self._undisturbed(cell):
                    unknown = reason.args[0]
                    if not isinstance(unknown, Unknown):
                        unknown = Unknown(f"the formula in {cell} {reason}")
                    self._done.update(dict.fromkeys(filled, unknown))
                    return
        self._done.update((each, saved.get(each)) for each in filled)

    def _undisturbed(self, cell: Cell) -> bool:
        """Whether it has a saved value, and all that it reads still has the value that was saved."""
        if cell not in self._contents.values or cell in self._written:
            return False
        if self.hidden_sources(cell):
            return not self._written
        return not any(self._disturbed(area) for area in self.reads(cell))

    def _disturbed(self, area: Area) -> bool:
        if area in self._settled:
            return self._settled[area]
        saved, done = self._contents.values, self._done
        return any(
            cell in self._written or (cell in done and _differs(done[cell], saved.get(cell)))
            for cell in self.cells_in([area])
        )

    def _settle(self, cell: Cell) -> None:
        """Remember the long ranges that a cell reads, once they hold nothing left to calculate.

        Thousands of formulas may look up one long table, which need be gone through only once.
        """
        for area in self.reads(cell):
            if area.bottom - area.top + area.right - area.left > LONG_RANGE and area not in self._settled:
                pending = (each for each in self.cells_in([area]) if each not in self._done)
                if not any(map(self._is_formula, pending)):
                    self._settled[area] = self._disturbed(area)

    def _known(self, cell: Cell) -> Value:
        if cell in self._done:
            value = self._done[cell]
            if type(value) is Unknown:
                raise Unsupported(value)
            return value
        if self._is_formula(cell):
            raise Unsupported(f"is part of a circular reference through {cell}")
        if cell.sheet[0] == "[" and cell not in self._contents.values:
            raise Unsupported("uses a link to another workbook")
        return self._contents.values.get(cell)

    def _constant(self, cell: Cell) -> Value:
        if cell.sheet[0] == "[" and cell not in self._contents.values:
            return Unknown(f"{cell} is in another workbook, and its value is not saved in this one")
        return self._contents.values.get(cell)

    def _grid(self, area: Area) -> Range:
        if area not in self._grids:
            self._grids[area] = self.grid(area, self._known)
        return self._grids[area]
