"""Compiling the cells that lie between some inputs and the formulas that are asked for.

Every other cell is a constant, whose value the workbook supplies. Formulas are only ever walked as
trees: no text is run as code.
"""

from collections.abc import Callable, Iterator, Sequence

from xlcge.errors import InputError
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError
from xlcge.spreadsheet.formulas.contents import Unknown
from xlcge.spreadsheet.formulas.operators import Range
from xlcge.spreadsheet.formulas.syntax import Parsed, Unsupported, area_of, reference
from xlcge.spreadsheet.formulas.varying import Entry, Input, Varying, as_number, operations_made
from xlcge.spreadsheet.formulas.varying_functions import VaryingEvaluator
from xlcge.spreadsheet.formulas.workings import Workings
from xlcge.text import listing

MOST_FORMULAS = 100_000  # that the equations read, directly or not
MOST_READINGS = 5_000_000  # cells in all the different ranges that those formulas read
MOST_OPERATIONS = 1_000_000
_REWRITE = "Write it another way, or replace it by its value if that is a constant."


class Compiler:
    """Compiles a workbook's cells into operations on the unknowns.

    The cell `inputs[k]` stands for position k of the solver's vector, whatever it holds now.
    """

    def __init__(self, workings: Workings, inputs: Sequence[Cell]) -> None:
        self._workings = workings
        self._entries: dict[Cell, Entry] = {cell: Input(position) for position, cell in enumerate(inputs)}
        self._traced = set(inputs)
        self._moving: dict[Area, bool] = {}  # of each area that has been traced in full
        self._grids: dict[Area, Range] = {}
        self._evaluator = VaryingEvaluator(self._read, self._grid)
        self._first_operation = operations_made()
        self._formulas = self._readings = 0

    def has_read(self, cell: Cell) -> bool:
        """Whether anything compiled so far refers to this cell, directly or not."""
        return cell in self._traced

    def moves(self, cell: Cell) -> bool:
        """Whether a cell refers to an input, directly or not."""
        self._trace(cell)
        return cell in self._entries

    def cell(self, cell: Cell) -> Varying | float:
        return self.numbers(reference(cell.area), str(cell))[0]

    def numbers(self, parsed: Parsed, where: str) -> list[Varying | float]:
        """Each number of a range or an expression, row by row. `where` opens a message about it."""
        sources = list(self._workings.cells_in(parsed.reads))
        for source in sources:
            self._trace(source)
        try:
            entries = self._evaluator.whole(parsed.tree)
            numbers = [as_number(entry) for entry in entries]
        except Unsupported as reason:
            if isinstance(unknown := reason.args[0], Unknown):
                raise InputError(f"{unknown.code}. {_REWRITE}", where) from None
            raise InputError(f"it {reason}. {_REWRITE}", where) from None
        area = area_of(parsed.tree)
        for place, number in enumerate(numbers):
            if isinstance(number, CellError):
                suspects = [area.cell(*divmod(place, area.shape[1]))] if area else sources
                raise self._error_among(suspects, self._entry) or InputError(
                    f"an equation needs a number, but this gives {number.code}. Correct it.",
                    str(suspects[0]) if area else where,
                )
        return numbers

    def shown_error(self, parsed: Parsed) -> InputError | None:
        """The error value, if any, that reaches this expression with the inputs as the workbook has them."""
        return self._error_among(list(self._workings.cells_in(parsed.reads)), self._workings.value)

    def _error_among(self, cells: list[Cell], read: Callable[[Cell], Entry]) -> InputError | None:
        """Follow an error back to the cell in which it arises."""
        origin, seen = None, set()
        while spoilt := [cell for cell in cells if cell not in seen and isinstance(read(cell), CellError)]:
            origin = spoilt[0]
            seen.add(origin)
            cells = list(self._workings.sources(origin))
        if origin is None:
            return None
        return InputError(
            f"this cell shows {read(origin).code}, and the equations depend on it. Correct it, or the cells it reads.",
            str(origin),
        )

    def _trace(self, wanted: Cell) -> None:
        """Compile a cell after all that it reads. There is no recursion, since chains of cells may be long."""
        if not self._needs_tracing(wanted):
            return
        path = {wanted: self._open(wanted)}
        while path:
            cell = next(reversed(path))
            source = next(path[cell], None)
            if source is None:
                del path[cell]
                self._compile(cell)
            elif source in path:
                circle = list(path)[list(path).index(source) :]
                raise InputError(
                    f"there is a circular reference through {listing([str(each) for each in circle])}. "
                    "Make one of these cells an unknown, and its formula an equation.",
                    str(source),
                )
            elif self._needs_tracing(source):
                path[source] = self._open(source)

    def _needs_tracing(self, cell: Cell) -> bool:
        if cell not in self._traced and self._workings.formula(cell) is None:
            self._traced.add(cell)
        return cell not in self._traced

    def _open(self, cell: Cell) -> Iterator[Cell]:
        if reason := self._workings.hidden_sources(cell):
            raise InputError(f"the equations depend on this formula, which {reason}. {_REWRITE}", str(cell))
        areas = [area for area in self._workings.reads(cell) if area not in self._moving]
        sources = list(self._workings.cells_in(areas))
        self._formulas += 1
        self._readings += len(sources)
        if self._formulas > MOST_FORMULAS:
            raise _too_large(f"depend on more than {MOST_FORMULAS:,} formulas", cell)
        if self._readings > MOST_READINGS:
            raise _too_large(f"depend on formulas that read more than {MOST_READINGS:,} cells in all", cell)
        return iter(sources)

    def _compile(self, cell: Cell) -> None:
        areas = self._workings.reads(cell)
        for area in areas:
            if area not in self._moving:
                self._moving[area] = any(each in self._entries for each in self._workings.cells_in([area]))
        moving = any(self._moving[area] for area in areas)
        array = self._workings.array(cell) if moving else self._workings.known_array(cell)
        filled = list(array.cells()) if array else [cell]
        self._traced.update(filled)
        if not moving:
            return
        try:
            entries = self._evaluator.filling(self._workings.tree(cell), cell, array)
        except Unsupported as reason:
            unknown = reason.args[0]
            if not isinstance(unknown, Unknown):
                unknown = Unknown(f"the formula in {cell} {reason}")
            entries = [unknown] * len(filled)  # no harm, unless a branch that is taken reads it
        self._entries.update(zip(filled, entries, strict=True))
        if operations_made() - self._first_operation > MOST_OPERATIONS:
            raise _too_large(f"take more than {MOST_OPERATIONS:,} operations", cell)

    def _entry(self, cell: Cell) -> Entry:
        return self._entries[cell] if cell in self._entries else self._workings.value(cell)

    def _read(self, cell: Cell) -> Entry:
        entry = self._entry(cell)
        if isinstance(entry, Unknown):
            raise Unsupported(entry)
        return entry

    def _grid(self, area: Area) -> Range:
        if area not in self._grids:
            self._grids[area] = self._workings.grid(area, self._read)
        return self._grids[area]


def _too_large(excess: str, cell: Cell) -> InputError:
    return InputError(
        f"the equations {excess}, which is xlcge's limit. Replace the formulas of the data by their values, "
        "or use fewer sectors.",
        str(cell),
    )
