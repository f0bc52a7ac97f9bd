"""Which of xlcge's formulas the user has changed, and putting them back."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xlcge.algebra.text import number_text
from xlcge.errors import InputError
from xlcge.modelling.items import Role, positions_of
from xlcge.spreadsheet.entries import Change, gather, required, same_formula
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Content, Formula, parse_area
from xlcge.text import listing
from xlcge.workbook.data.auxiliary_tables import initial_areas
from xlcge.workbook.layout.data import INITIAL_SAM
from xlcge.workbook.layout.formulas import EQUATION_SUBTOTAL, OTHER_SUBTOTAL, Generated, residual_formulas
from xlcge.workbook.layout.kinds import has_formulas
from xlcge.workbook.layout.model import RESTORE
from xlcge.workbook.layout.record import EQUATION_SUBTOTALS, LIVE_INPUTS, OTHER_SUBTOTALS
from xlcge.workbook.read.model import ModelSheets

MOST_LISTED = 40


class Edit(NamedTuple):
    cell: Cell
    name: str
    original: str
    content: Content

    def __str__(self) -> str:
        return f"{self.name} ({self.cell})"

    @property
    def typed(self) -> str:
        match self.content:
            case Formula(text):
                return f"={text}"
            case CellError(code):
                return code
            case float(number):
                return number_text(number)
        return "nothing" if self.content is None else f'"{self.content}"'


def find_edits(sheets: ModelSheets, *, shifts: bool = False) -> list[Edit]:
    """Equations, base values and calibrated parameters whose formulas are not as xlcge wrote them.

    A shift such as `als` is there to be changed, so that counts as a shock unless `shifts` is true.
    """
    originals = list(_originals(sheets, shifts))
    contents = gather(sheets.book.contents, (cell for cell, _, _ in originals)) | dict(sheets.repairs.cells)
    return [
        Edit(cell, name, original, contents[cell])
        for cell, name, original in originals
        if not _same(contents[cell], original)
    ]


def _originals(sheets: ModelSheets, shifts: bool) -> Iterator[tuple[Cell, str, str]]:
    definition, names, places = sheets.definition, sheets.names.all, sheets.places
    if not has_formulas(definition):
        return
    equations, pieces = residual_formulas(sheets.names, sheets.default.exists)
    for position, cell in places.residuals.items():
        yield cell, f"{names[position]}eq", equations[position]
    generated = Generated(sheets.names, _initial_sam(sheets), initial_areas(sheets.book, sheets.definition))
    roles = (Role.BASE, Role.CALIBRATED, Role.PRINTED, Role.FIGURE, *([Role.SHIFT] if shifts else []))
    for position in positions_of(item for item in definition.having(*roles) if not item.chosen):
        if position in places.cells:
            yield places.cells[position], names[position], generated.formulas[position]
    for across, pattern, formulas in (
        (0, EQUATION_SUBTOTAL, pieces),
        (OTHER_SUBTOTALS - EQUATION_SUBTOTALS, OTHER_SUBTOTAL, generated.subtotals),
    ):
        for down, formula in enumerate(formulas):
            yield sheets.record.subtotals.cell(down, across), pattern.format(down + 1), formula


def _initial_sam(sheets: ModelSheets) -> Area:
    """Where it now stands. The Record sheet's copy of it tells, and spares a live workbook a look-up."""
    height, width = sheets.definition.SAM.shape
    # As far as the last column, so that one copy of the sheet serves the whole of a Solve.
    live = sheets.record.live_inputs
    copies = sheets.book.contents(live._replace(right=live.left + OTHER_SUBTOTALS - LIVE_INPUTS))
    first, last = (
        parse_area(content.text) if isinstance(content, Formula) else None
        for content, *_ in (copies[0], copies[height * width - 1])
    )
    area = first._replace(bottom=last.bottom, right=last.right) if first and last else None
    return area if area and area.shape == (height, width) else required(sheets.book, INITIAL_SAM)


def _same(content: Content, original: str) -> bool:
    if isinstance(content, float):  # a program may save =0 as 0
        content = Formula(number_text(content))
    return isinstance(content, Formula) and (content.text == original or same_formula(content, original))


def edit_list(edits: Sequence[Edit]) -> str:
    return listing([str(edit) for edit in edits], MOST_LISTED)


def refuse_edits(sheets: ModelSheets) -> None:
    """Stop at an edited formula, for whatever can use only xlcge's own equations."""
    reason = sheets.why_not_editable or "Solve honours that, but this can use only xlcge's own equations."
    if edits := find_edits(sheets):
        raise InputError(
            f"{listing([str(edit) for edit in edits])} {'was' if len(edits) == 1 else 'were'} edited. {reason} "
            f"Use {RESTORE} first, on a copy if you want to keep your version.",
            cell=str(edits[0].cell),
        )


def restore_formulas(edits: Sequence[Edit]) -> Change:
    """The original formulas, with a note of what each cell held so that it can be typed in again."""
    notes = tuple(f"{edit} held {edit.typed}" for edit in edits)
    return Change({edit.cell: Formula(edit.original) for edit in edits}, notes)
