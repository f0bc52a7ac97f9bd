"""What a workbook's author calls its cells."""

from xlcge.spreadsheet.formulas.cells import Area, Cell
from xlcge.spreadsheet.formulas.syntax import Unsupported, area_of
from xlcge.spreadsheet.formulas.workings import Workings

# How the names start that Solver, Excel and its Scenario Manager keep for themselves.
_PROGRAMS_OWN = ("solver_", "_xl", "_scenchg")


class Labels:
    """The names that can be seen from one sheet, without Solver's and Excel's own."""

    def __init__(self, workings: Workings, sheet: str) -> None:
        self._workings, self._sheet = workings, sheet
        own = [name for name in workings.names(sheet) if not name.lower().startswith(_PROGRAMS_OWN)]
        # A cell with several names is called by the first: one that its author sees, if there is one.
        self.names = sorted(own, key=lambda name: (workings.is_hidden(name), name.startswith("_")))
        self._cells = {
            name: area.cell(0, 0) for name in self.names if (area := self.area(name)) and area.shape == (1, 1)
        }
        self._of = {cell: name for name, cell in reversed(self._cells.items())}
        spelling = {name.lower(): name for name in self._cells}
        # By the authors' convention, the base value of `xp_a` is called `xp_a0`.
        self.base_names: dict[Cell, str] = {}
        for name, cell in self._cells.items():
            if (base := f"{name.lower()}0") in spelling:
                self.base_names.setdefault(cell, spelling[base])

    def area(self, text: str) -> Area | None:
        """The cells that a name or an address stands for."""
        try:
            return area_of(self._workings.parse(text, self._sheet).tree)
        except Unsupported:
            return None

    def base(self, cell: Cell) -> Cell | None:
        return self._cells[self.base_names[cell]] if cell in self.base_names else None

    def short(self, cell: Cell) -> str:
        return self._of.get(cell, str(cell))

    def full(self, cell: Cell) -> str:
        return f"{self._of[cell]} ({cell})" if cell in self._of else str(cell)
