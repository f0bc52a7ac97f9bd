"""Shocks that are typed into the variables' own yellow cells, as in the authors' workbook."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from xlcge.algebra.text import number_text
from xlcge.analysis.report import shock_list
from xlcge.errors import InputError
from xlcge.modelling.items import Role
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.messages import Wording
from xlcge.simulation.result import Result
from xlcge.simulation.settings import Setting
from xlcge.simulation.timeline import SheetShocks
from xlcge.spreadsheet.entries import Change, Entries, as_content, number_in
from xlcge.spreadsheet.formulas.cells import Cell, Content, Formula
from xlcge.spreadsheet.formulas.spelling import same_formula
from xlcge.workbook.layout.formulas import unshocked
from xlcge.workbook.layout.model import RESTORE
from xlcge.workbook.layout.record import Record
from xlcge.workbook.read.closure import Sides
from xlcge.workbook.read.places import Places

SAME = 1e-12  # a shock cell this close to its base cell holds no shock
Held = Mapping[Cell, Content]  # what cells hold, or are about to
Reached = Sequence[tuple[Setting, list[int]]]  # settings, each with the positions that it moves


class CellShocks:
    """The `Shocks` of a static workbook."""

    are_listed = False

    def __init__(self, places: Places, wording: Wording, record: Record) -> None:
        self._places, self._wording, self._record, self._names = places, wording, record, places.names

    def retype_numbers(self) -> Entries:
        return {}

    def clear(self) -> Entries:
        return unshock(self._places, self._places.listed(Role.ENDOGENOUS, Role.EXOGENOUS))

    def change_sides(self, sides: Sides, changed: set[int], held: Held) -> Change:
        """A cell that is newly fixed starts from its base, unless it was typed in since Solve wrote it."""
        cleared, notes, unknowns = [], [], set(sides.unknowns)
        typed = typed_since_solve(self._places, self._record, sorted(changed), held)
        for position in sorted(changed):
            content = held[self._places.cells[position]]
            if same_formula(content, unshocked(self._names, position)):
                continue
            if position in unknowns:
                shown = f"={content.text}" if isinstance(content, Formula) else content
                notes.append(
                    f"{self._wording.cell(position)} now moves, so its setting ({shown}) was cleared."
                )
            if position in unknowns or position not in typed:
                cleared.append(position)
        return Change(unshock(self._places, cleared), tuple(notes))

    def enter(self, reached: Reached, held: Held, scenario: str, own: Sequence[Setting]) -> Change:
        return Change(type_settings(self._places, self._wording, reached, held))

    def read(self, calibration: Calibration, fixed: Sequence[int]) -> SheetShocks:
        definition, places, shocked = calibration.definition, self._places, calibration.base.copy()
        bases = places.values(definition.base_of[fixed].tolist())
        for position, value, base in zip(fixed, places.values(fixed), bases, strict=True):
            if definition.item_at(position).role is Role.SHIFT:
                base, cure = float(calibration.base[position]), "Type a number, or undo your change."
            else:
                cure = f"Type a number, or ={unshocked(self._names, position)} for no shock."
            number = number_in(value, places.cells[position], self._wording.symbol(position), cure)
            if not (isinstance(base, float) and abs(number - base) <= SAME * abs(base)):
                shocked[position] = number
        return SheetShocks(shocked)

    def read_lasting(self, calibration: Calibration) -> SheetShocks:
        return self.read(calibration, self._places.listed(Role.SHIFT))

    def place_to_shock(self, position: int) -> str | None:
        return self._places.address(position)

    def note_others(self, result: Result, entered: set[int]) -> tuple[str, ...]:
        if not (others := set(result.shocks) - entered):
            return ()
        cure = "Initialize clears them"
        if others.intersection(self._places.listed(Role.SHIFT)):
            cure = f"{RESTORE} clears a shift, and Initialize any other"
        return (f"Other shocks are still in place: {shock_list(result, others)}. {cure}.",)


def unshock(places: Places, positions: Iterable[int]) -> Entries:
    """What to write so that these variables are at their base."""
    return {places.cells[position]: Formula(unshocked(places.names, position)) for position in positions}


def typed_since_solve(places: Places, record: Record, positions: Iterable[int], held: Held) -> list[int]:
    """Those of these variables whose cells hold neither their base nor the number that Solve left there."""
    contents = {position: held[places.cells[position]] for position in positions}
    away = [p for p, content in contents.items() if not same_formula(content, unshocked(places.names, p))]
    solved = record.solved_values(places.names.definition) if away else {}
    return [
        position
        for position in away
        if not (
            isinstance(now := contents[position], float) and abs(now - solved[position]) <= SAME * abs(now)
        )
    ]


def type_settings(places: Places, wording: Wording, reached: Reached, held: Held) -> Entries:
    """What to write so that the settings are in their cells, as a user would type them."""
    entries = Entries()
    for setting, positions in reached:
        for position, cell in zip(positions, places.cells_at(positions), strict=True):
            content = 0.0 if setting.operator == "=" else entries.get(cell, held[cell])
            if not isinstance(content, Formula):
                content = number_in(content, cell, wording.symbol(position))
            entries[cell] = apply_setting(setting, content, cell)
    return entries


def apply_setting(setting: Setting, content: float | Formula, cell: Cell) -> Content:
    """A cell's content once a setting has been applied to it. Formulas stay formulas."""
    amount = number_text(setting.number)
    in_sam_units = setting.item.kind.scaled and setting.operator != "*=" and setting.number != 0
    if in_sam_units:
        amount += "*scale"
    if setting.operator == "=" or math.isinf(setting.number):
        return Formula(amount) if in_sam_units else as_content(setting.number)
    if isinstance(content, float) and not in_sam_units:
        result = setting.applied_to(content)
        if not -math.inf < result <= math.inf:
            raise InputError(f'"{setting.text}" leaves no number here. Use = to give it one.', str(cell))
        return as_content(result)
    text = content.text if isinstance(content, Formula) else number_text(content)
    if re.fullmatch(r"\w+\*1", text):
        text = text.removesuffix("*1")
    if not re.fullmatch(r"[\w.*/]+", text):
        text = f"({text})"
    if setting.operator == "*=":
        return Formula(f"{text}*{amount}")
    return Formula(text + (amount if setting.number < 0 else f"+{amount}"))
