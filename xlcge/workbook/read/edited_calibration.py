"""The sheet's version of a calibration, once the user has edited its formulas or added variables."""

from collections.abc import Iterable, Sequence

from xlcge.algebra.operations import Floats
from xlcge.errors import InputError
from xlcge.modelling.items import Role, positions_of
from xlcge.simulation.calibration import Calibration
from xlcge.spreadsheet.entries import gather, number_in, required
from xlcge.spreadsheet.formulas.cells import Cell, CellError
from xlcge.spreadsheet.formulas.compiler import Compiler
from xlcge.spreadsheet.formulas.syntax import Parsed
from xlcge.workbook.layout.data import SOLUTION_SAM
from xlcge.workbook.layout.model import RESTORE
from xlcge.workbook.read.added_variables import Added, give_names
from xlcge.workbook.read.model import ModelSheets, read_chosen
from xlcge.workbook.read.sam_sync import find_edited_sam
from xlcge.workbook.read.survey import Difference


class EditedCalibration(Calibration):
    """A calibration whose base values and reports are read from the sheet."""

    is_edited = True

    def __init__(self, sheets: ModelSheets, edits: Sequence[Difference], added: list[Added]) -> None:
        super().__init__(sheets.names, sheets.default.sam, read_chosen(sheets), sheets.places.address)
        self.sheets, self.book, self.edits, self.added = sheets, sheets.book, edits, added
        if difference := find_edited_sam(sheets.book, self):
            raise difference
        self.workings = sheets.book.workings()
        self.workings.expect({self.names.all[p].lower(): cell for p, cell in sheets.places.cells.items()})
        if added:
            give_names(sheets, added)
        self.cells = sheets.places.cells | self._figure_cells()
        self.bases = [p for p in positions_of(self.definition.having(Role.BASE)) if p in self.cells]
        self._read_base()

    def _figure_cells(self) -> dict[int, Cell]:
        figures = positions_of(self.definition.having(Role.FIGURE))
        areas = {
            p: self.book.find(self.names.all[p])
            for p in (*figures, *self.definition.base_of[figures].tolist())
        }
        return {position: area.cell(0, 0) for position, area in areas.items() if area}

    def numbers(self, cells: dict[Cell, str]) -> list[float]:
        """The values of these cells, each given with its name."""
        found = gather(self.book.values, cells)
        errors = [cell for cell, value in found.items() if isinstance(value, CellError)]
        cure = f"Correct it, or use {RESTORE}."
        numbers = [
            number_in(found[cell], cell, name, cure) for cell, name in cells.items() if cell not in errors
        ]
        if errors:
            raise self.shown_error(errors) or InputError(cure, str(errors[0]))
        return numbers

    def read(self, positions: list[int]) -> list[float]:
        return self.numbers({self.cells[position]: self.names.all[position] for position in positions})

    def shown_error(self, cells: Iterable[Cell]) -> InputError | None:
        return Compiler(self.workings, []).shown_error(Parsed((), [cell.area for cell in cells]))

    def _read_base(self) -> None:
        definition, base = self.definition, self.base
        base[self.bases] = self.read(self.bases)
        base[:] = base[definition.base_of]
        # A shift's own formula may hold a shock, so its base is what the original formula gives.
        survey = self.sheets.survey
        constants = Compiler(self.workings, [])
        for position in positions_of(definition.having(Role.SHIFT)):
            cell = self.cells[position]
            formula = survey.named_formula(self.names.all[position]) or ""
            (value,) = constants.numbers(self.workings.parse(formula, cell.sheet), str(cell))
            assert isinstance(value, float)
            base[position] = value

    def read_reports(self, values: Floats) -> None:
        definition = self.definition
        self.add_reports(values)
        figures = [p for p in positions_of(definition.having(Role.FIGURE)) if p in self.cells]
        values[figures], values[self.bases] = self.read(figures), self.base[self.bases]
        sam = required(self.book, SOLUTION_SAM)
        if sam.shape == definition.solutionSAM.shape:
            shown = dict.fromkeys(sam.cells(), "this cell of the solution SAM")
            blank = {cell for cell, value in gather(self.book.values, shown).items() if value is None}
            numbers = iter(self.numbers({cell: what for cell, what in shown.items() if cell not in blank}))
            values[definition.solutionSAM.span] = [0.0 if cell in blank else next(numbers) for cell in shown]
        # An edit can bring to life a flow that is zero in the SAM.
        self.exists = self.exists | (
            definition.flags(definition.having(Role.ENDOGENOUS)) & (values != self.base)
        )
