"""A workbook that has been opened as a model, and its green and pink cells."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from xlcge.errors import InputError
from xlcge.modelling.definition import Definition
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.names import Names
from xlcge.simulation.result import Result
from xlcge.simulation.settings import Setting
from xlcge.simulation.timeline import SheetShocks
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Change, Entries, as_content, gather, number_in
from xlcge.spreadsheet.formulas.cells import Area, Cell
from xlcge.spreadsheet.formulas.spelling import same_formula
from xlcge.text import read_number
from xlcge.workbook.layout.formulas import default_formulas
from xlcge.workbook.layout.model import RESTORE
from xlcge.workbook.layout.record import Record
from xlcge.workbook.read.closure import Sides
from xlcge.workbook.read.edits import edit_list
from xlcge.workbook.read.places import Places
from xlcge.workbook.read.shock_cells import Held, Reached
from xlcge.workbook.read.survey import Difference, Survey


class Shocks(Protocol):
    """Where a workbook keeps its shocks: in the variables' own cells, or in rows of the Shocks sheet.

    No method writes anything. Those that change the shocks return the cells to write.
    """

    are_listed: bool

    def retype_numbers(self) -> Entries:
        """Numbers for those typed as text, outside the variables' own cells."""

    def clear(self) -> Entries:
        """No shocks, and every variable at its base."""

    def change_sides(self, sides: Sides, changed: set[int], held: Held) -> Change:
        """What must happen to the variables' cells when a closure frees or fixes those `changed`."""

    def enter(self, reached: Reached, held: Held, scenario: str, own: Sequence[Setting]) -> Change:
        """These settings, on top of the present shocks. A built-in `scenario` has its `own` among them."""

    def read(self, calibration: Calibration, fixed: Sequence[int]) -> SheetShocks:
        """The shocks as they stand, given the variables that are fixed."""

    def read_lasting(self, calibration: Calibration) -> SheetShocks:
        """Only what holds in every scenario: shifts on the Parameters sheet, or the period to show."""

    def place_to_shock(self, position: int) -> str | None:
        """The cell to send the user to; None if it is one that Solve writes."""

    def note_others(self, result: Result, entered: set[int]) -> tuple[str, ...]:
        """A note on any shocks that were solved beside those that a scenario `entered`."""


class Solution(NamedTuple):
    """What is to be shown. `is_base` is true after Initialize, which needs no long tables."""

    result: Result
    sides: Sides
    status: str
    is_base: bool = False


Writer = Callable[["ModelSheets", Solution], Iterable[str]]  # fills in some sheets, and returns notes


@dataclass(frozen=True)
class ModelSheets:
    """An open workbook. `run.opening.open_model` makes one, and nothing changes it afterwards."""

    book: Book
    record: Record
    names: Names
    places: Places
    default: Calibration  # with every key parameter at its default, which tells what flows exist
    survey: Survey
    edits: Sequence[Difference]  # the formulas of the model that the user has changed
    others: Sequence[
        Difference
    ]  # the other formulas of xlcge's that were changed, which the repairs put back
    repairs: Change  # what the sheet needs, in order to calculate what Python does
    outdated_sam: Area | None  # the table that those repairs change, if the SAM has changed
    held: Held  # what the coloured cells and the variables' cells hold, once repaired
    # What differs between kinds of workbook:
    shocks: Shocks
    writers: Sequence[Writer]
    why_not_editable: str  # empty if Solve honours edited equations

    @property
    def definition(self) -> Definition:
        return self.names.definition


def last_swapped(record: Record, names: Names) -> set[int]:
    """The positions that had changed sides at the last solve."""
    return {names.positions[name] for name in record.swapped if name in names.positions}


def retype_numbers(cells: Iterable[Cell], held: Held) -> Change:
    """Numbers for those that were typed as text in these cells."""
    entries, notes = Entries(), []
    for cell in cells:
        number = read_number(text) if isinstance(text := held[cell], str) else None
        if number is not None and as_content(number) != text:
            entries[cell] = as_content(number)
            notes.append(f'{cell} held the text "{text}", which was read as {number:g}.')
    return Change(entries, tuple(notes))


def read_chosen(sheets: ModelSheets) -> dict[int, float]:
    """The green and pink cells as they stand, less those that still hold the formula of their default."""
    places, defaults = sheets.places, default_formulas(sheets.names)
    typed = gather(sheets.book.contents, places.cells_at(defaults.keys() & places.cells.keys()))
    own = [
        p for p in places.chosen if not (p in defaults and same_formula(typed[places.cells[p]], defaults[p]))
    ]
    return {
        position: number_in(value, places.cells[position], sheets.default.wording.symbol(position))
        for position, value in zip(own, places.values(own), strict=True)
    }


def calibrate(sheets: ModelSheets) -> Calibration:
    """xlcge's own calibration, on the workbook's data and its green and pink cells."""
    return Calibration(sheets.names, sheets.default.sam, read_chosen(sheets), sheets.shocks.place_to_shock)


def refuse_edits(sheets: ModelSheets) -> None:
    """Stop at an edited formula, for whatever can use only xlcge's own equations."""
    reason = sheets.why_not_editable or "Solve honours that, but this can use only xlcge's own equations."
    if edits := sheets.edits:
        raise InputError(
            f"{edit_list(edits, 6)} {'was' if len(edits) == 1 else 'were'} edited. {reason} "
            f"Use {RESTORE} first, on a copy if you want to keep your version.",
            cell=str(edits[0].cell),
        )
