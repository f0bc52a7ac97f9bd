"""Which of xlcge's formulas the user has changed, and putting them back."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xlcge.algebra.text import number_text
from xlcge.errors import InputError
from xlcge.modelling.items import Role, positions_of
from xlcge.spreadsheet.entries import gather, required
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Content, Formula, parse_area
from xlcge.text import listing
from xlcge.workbook.data.auxiliary_tables import initial_areas
from xlcge.workbook.layout.formulas import (
    EQUATION_SUBTOTAL,
    OTHER_SUBTOTAL,
    Generated,
    has_formulas,
    residual_formulas,
)
from xlcge.workbook.layout.record import EQUATION_SUBTOTALS, LIVE_INPUTS, OTHER_SUBTOTALS
from xlcge.workbook.read.model import Inputs
from xlcge.workbook.read.typing_in import same_formula

RESTORE = "Restore Equations (xlcge restore)"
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


def find_edits(inputs: Inputs, *, shifts: bool = False) -> list[Edit]:
    """Equations, base values and calibrated parameters whose formulas are not as xlcge wrote them.

    A shift such as `als` is there to be changed, so that counts as a shock unless `shifts` is true.
    """
    originals = list(_originals(inputs, shifts))
    contents = gather(inputs.book.contents, (cell for cell, _, _ in originals)) | inputs.pending
    return [
        Edit(cell, name, original, contents[cell])
        for cell, name, original in originals
        if not _same(contents[cell], original)
    ]


def _originals(inputs: Inputs, shifts: bool) -> Iterator[tuple[Cell, str, str]]:
    definition, names, places = inputs.definition, inputs.names.all, inputs.places
    if not has_formulas(definition):
        return
    equations, pieces = residual_formulas(inputs.names, inputs.default.exists)
    for position, cell in places.residuals.items():
        yield cell, f"{names[position]}eq", equations[position]
    generated = Generated(inputs.names, _initial_sam(inputs), initial_areas(inputs.book, inputs.definition))
    roles = (Role.BASE, Role.CALIBRATED, Role.PRINTED, Role.FIGURE, *([Role.SHIFT] if shifts else []))
    for position in positions_of(item for item in definition.having(*roles) if not item.chosen):
        if position in places.cells:
            yield places.cells[position], names[position], generated.formulas[position]
    for across, pattern, formulas in (
        (0, EQUATION_SUBTOTAL, pieces),
        (OTHER_SUBTOTALS - EQUATION_SUBTOTALS, OTHER_SUBTOTAL, generated.subtotals),
    ):
        for down, formula in enumerate(formulas):
            yield inputs.record.subtotals.cell(down, across), pattern.format(down + 1), formula


def _initial_sam(inputs: Inputs) -> Area:
    """Where it now stands. The Record sheet's copy of it tells, and spares a live workbook a look-up."""
    height, width = inputs.definition.SAM.shape
    # As far as the last column, so that one copy of the sheet serves the whole of a Solve.
    live = inputs.record.live_inputs
    copies = inputs.book.contents(live._replace(right=live.left + OTHER_SUBTOTALS - LIVE_INPUTS))
    first, last = (
        parse_area(content.text) if isinstance(content, Formula) else None
        for content, *_ in (copies[0], copies[height * width - 1])
    )
    area = first._replace(bottom=last.bottom, right=last.right) if first and last else None
    return area if area and area.shape == (height, width) else required(inputs.book, "InitialSAM")


def _same(content: Content, original: str) -> bool:
    if isinstance(content, float):  # a program may save =0 as 0
        content = Formula(number_text(content))
    return isinstance(content, Formula) and (content.text == original or same_formula(content, original))


def edit_list(edits: Sequence[Edit]) -> str:
    return listing([str(edit) for edit in edits], MOST_LISTED)


def refuse_edits(inputs: Inputs, reason: str = "") -> None:
    """For whatever can use only xlcge's own equations."""
    reason = (
        reason
        or f"{'This' if inputs.schedule else 'Solve honours that, but this'} can use only xlcge's own equations."
    )
    if edits := find_edits(inputs):
        raise InputError(
            f"{listing([str(edit) for edit in edits])} {'was' if len(edits) == 1 else 'were'} edited. {reason} "
            f"Use {RESTORE} first, on a copy if you want to keep your version.",
            cell=str(edits[0].cell),
        )


def restore_formulas(inputs: Inputs) -> list[str]:
    """Put back every original formula, and say what each cell held so that it can be typed in again."""
    edits = find_edits(inputs, shifts=True)
    inputs.pending.update({edit.cell: Formula(edit.original) for edit in edits})
    return [f"{edit} held {edit.typed}" for edit in edits]
