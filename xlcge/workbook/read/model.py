"""A workbook read as a model: its SAM, its green and pink cells, and its shocks."""

import json
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from xlcge.algebra.operations import Floats
from xlcge.errors import InputError
from xlcge.modelling.items import Item, Role, positions_of
from xlcge.models.catalogue import family
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import DEFAULT, Closure, levels
from xlcge.simulation.names import Names, sector_groups
from xlcge.simulation.settings import Setting
from xlcge.simulation.timeline import SheetShocks
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import as_content, gather, number_in, required
from xlcge.spreadsheet.formulas.cells import Cell, Content, Formula, Value
from xlcge.text import listing, read_number
from xlcge.workbook.data.auxiliary_tables import initial_entries
from xlcge.workbook.data.choices import Outdated, require_current_import
from xlcge.workbook.data.country import NEW_COLUMNS, NEW_LABELS, NEW_TRAITS, Aggregation, read_aggregation
from xlcge.workbook.layout.formulas import default_formulas, has_formulas, lists_shocks, on_sheets, unshocked
from xlcge.workbook.layout.record import Record, watched
from xlcge.workbook.read.closure import closure_entries, mark_entries, read_closure
from xlcge.workbook.read.places import Places
from xlcge.workbook.read.sam_sync import flow_entries, sam_entries
from xlcge.workbook.read.shocks import Schedule, typed_year
from xlcge.workbook.read.typing_in import after, same_formula

if TYPE_CHECKING:
    from xlcge.workbook.data.world import WorldAggregation

SAME = 1e-12  # a shock cell this close to its base cell holds no shock
REWRITTEN = "The initial SAMs were written again from Data and Mapping, which is where to change them."


class Inputs:
    """Making one writes nothing. `pending` collects the cells that `flush` will write.

    It starts with what the sheet needs in order to calculate what Python does: numbers for numbers
    typed as text, the adjustments that balance the SAM, and equations for the flows that now exist.
    """

    def __init__(
        self,
        book: Book,
        aggregation: "Aggregation | WorldAggregation | None" = None,
        *,
        restoring: bool = False,
    ) -> None:
        self.book = book
        self.record = Record(book)
        require_current_import(book, self.record)
        aggregation = aggregation or read_aggregation(book, family(self.record.model))
        if not aggregation.suits(self.record):
            relabelled = aggregation.sectors != self.record.sectors
            change = (
                NEW_COLUMNS
                if getattr(aggregation.family, "relabels", False)
                else NEW_LABELS
                if relabelled
                else NEW_TRAITS
            )
            raise Outdated(change, str(required(book, "AggMat")))
        self.definition = definition = aggregation.family.define(aggregation.sectors, self.record.periods)
        imported = json.loads(self.record.text("import") or "{}")
        groups = sector_groups(imported.get("groups", {}), aggregation.into)
        self.names = Names(definition, self.record.suffixes, groups)
        self.names.aliases = imported.get("aliases", {})
        self.names.base_year = typed_year(book) if definition.periods else 0
        self.places = Places(book, self.names)
        self.chosen = self._listed(item for item in definition.items.values() if item.chosen)
        self.shockable = self._listed(definition.having(Role.EXOGENOUS, Role.SHIFT))
        self.unknowns = self._listed(definition.having(Role.ENDOGENOUS))
        # Until a closure is adopted, those two are the default's, and `swapped` is as last solved.
        self.closure = DEFAULT
        self._closure_on_sheet: Closure | None = None
        self.swapped = {
            self.names.positions[name] for name in self.record.swapped if name in self.names.positions
        }
        self.notes: list[str] = []
        self.pending = dict(aggregation.repairs)
        # Which flows exist does not depend on the parameters, so the defaults serve until those are read.
        self.default = Calibration(self.names, aggregation.prepared(book), locate=self.places.address)
        adjustments, self.sam_changed = sam_entries(book, self.default, aggregation.sam)
        self.pending |= adjustments
        if self.sam_changed and definition.by_region:
            self.notes.append(REWRITTEN)
        self.pending |= initial_entries(book, self.record, self.default, restoring=restoring)
        if has_formulas(definition):
            self.pending |= flow_entries(book, self.record, self.places, self.default, restoring=restoring)
        self._retype_numbers()
        # Some workbooks have their shocks on a sheet of their own, and Solve writes every variable's cell.
        self.schedule = Schedule(book, self.names) if lists_shocks(definition) else None

    def _listed(self, items: Iterable[Item]) -> list[int]:
        return positions_of(on_sheets(self.definition, items))

    def _retype_numbers(self) -> None:
        cells = self.cells(self.chosen + self.shockable)
        self._typed = gather(self.book.contents, cells + self.cells(self.unknowns))
        for cell in cells + self.cells(self.swapped):
            content = self._typed[cell]
            number = read_number(content) if isinstance(content, str) else None
            if number is not None and as_content(number) != content:
                self.pending[cell] = as_content(number)
                self.notes.append(f'{cell} held the text "{content}", which was read as {number:g}.')

    def cells(self, positions: Iterable[int]) -> list[Cell]:
        return [self.places.cells[position] for position in positions]

    def values(self, positions: Sequence[int]) -> list[Value]:
        cells = self.cells(positions)
        found = gather(self.book.values, cells)
        return [found[cell] for cell in cells]

    def flush(self) -> None:
        if self.schedule:
            self.pending |= self.schedule.entries()
        self.book.write(self.pending)
        self._typed |= self.pending
        self.pending = {}

    def reset(self) -> None:
        """Put every variable back to its base, and the closure to its default."""
        for position in self._listed(self.definition.variables):
            self._unshock(position)
        if self.schedule:
            self.schedule.clear()
        self._closure_on_sheet = None
        self.adopt(self.default.usual)

    def _unshock(self, position: int) -> None:
        self.pending[self.places.cells[position]] = Formula(unshocked(self.names, position))

    def _content(self, position: int) -> Content:
        cell = self.places.cells[position]
        return self.pending.get(cell, self._typed[cell])

    def typed_closure(self) -> Closure:
        self._closure_on_sheet = read_closure(self.book, self.places, self.definition)
        return self._closure_on_sheet

    def adopt(self, closure: Closure) -> None:
        """Make this the sheet's closure. A cell that it newly fixes starts from its base, unless the user
        has typed in it since Solve wrote it."""
        freed, fixed = ({*each} & self.places.cells.keys() for each in self.default.swapped(closure))
        definition, before, now = self.definition, self.swapped, {*freed, *fixed}
        self.closure, self.swapped = closure, now
        self.unknowns = sorted({*self._listed(definition.having(Role.ENDOGENOUS)), *freed} - {*fixed})
        self.shockable = sorted(
            {*self._listed(definition.having(Role.EXOGENOUS, Role.SHIFT)), *fixed} - {*freed}
        )
        if closure != self._closure_on_sheet:
            self.pending |= closure_entries(closure, self.places, definition)
            self._closure_on_sheet = closure
        self.pending |= mark_entries(self.book, self.places, definition, before, now)
        if self.schedule:
            self._refuse_typing_in_fixed_cells()
        elif before != now:
            self._change_sides(before ^ now)
        self._refuse_formulas_in_unknowns()
        self._note_numbers_in_unknowns()

    @cached_property
    def _solved(self) -> dict[int, float]:
        return dict(
            zip(watched(self.definition), self.record.numbers(self.record.solved_inputs), strict=False)
        )

    def _as_solved(self, position: int) -> bool:
        """Whether the cell still holds the number that the last solve left there."""
        content = self._content(position)
        return isinstance(content, float) and abs(content - self._solved[position]) <= SAME * abs(content)

    def _refuse_typing_in_fixed_cells(self) -> None:
        for position in self.shockable:
            if not (
                self._as_solved(position)
                or same_formula(self._content(position), unshocked(self.names, position))
            ):
                raise self.default.wording.refusal(
                    position,
                    "was changed here, but Solve writes this cell. Shocks go on the Shocks sheet. "
                    "Undo the change, or click Initialize.",
                )

    def _change_sides(self, positions: set[int]) -> None:
        for position in sorted(positions):
            content = self._content(position)
            if same_formula(content, unshocked(self.names, position)):
                continue
            if position in self.unknowns:
                held = f"={content.text}" if isinstance(content, Formula) else content
                self.notes.append(
                    f"{self.default.wording.cell(position)} now moves, so its setting ({held}) was cleared."
                )
                self._unshock(position)
            elif self._as_solved(position):
                self._unshock(position)

    def _refuse_formulas_in_unknowns(self) -> None:
        """Solve overwrites these cells, so a formula typed there would silently do nothing."""
        for position in self.unknowns:
            content = self._content(position)
            if isinstance(content, Formula) and not same_formula(content, unshocked(self.names, position)):
                raise self._not_a_shock(position)

    def _note_numbers_in_unknowns(self) -> None:
        """A number typed there may be meant as a shock, or only as a starting value."""
        entered = (p for p in self.unknowns if isinstance(self._content(p), float | str))
        if typed := [position for position in entered if not self._as_solved(position)]:
            cells = listing([str(cell) for cell in self.cells(typed)])
            self.notes.append(
                f"What was typed in {cells} is not a shock, and was overwritten. {self._not_a_shock(typed[0])}"
            )

    def _not_a_shock(self, position: int) -> InputError:
        cell, (level,) = str(self.places.cells[position]), levels(self.definition, [position])
        if level == position:
            return self.default.wording.endogenous(cell, position)
        proper = "the Shocks sheet" if self.schedule else self.places.cells[level]
        return InputError(f"Solve writes this cell. Put the shock in {proper} instead.", cell)

    def enter(self, setting: Setting) -> list[int]:
        """Write a setting into its cells as a user would type it, and return their positions."""
        positions = setting.positions if setting.item.chosen else self.default.reach(setting, self.closure)
        if not positions:
            self.notes.append(setting.no_effect)
        if not (setting.item.chosen or np.isfinite(setting.number)):
            raise InputError("a shock must be a finite number.", setting.where)
        if self.schedule and not (setting.item.chosen and self._listed([setting.item])):
            self.schedule.add(setting)
            return positions
        for position, cell in zip(positions, self.cells(positions), strict=True):
            content = 0.0 if setting.operator == "=" else self._content(position)
            if not isinstance(content, Formula):
                content = number_in(content, cell, self.default.wording.symbol(position))
            self.pending[cell] = after(setting, content, cell)
        return positions

    def chosen_values(self) -> dict[int, float]:
        """The green and pink cells as they stand, less those that still hold the formula of their default."""
        defaults = default_formulas(self.names)
        return {
            position: number_in(value, self.places.cells[position], self.default.wording.symbol(position))
            for position, value in zip(self.chosen, self.values(self.chosen), strict=True)
            if not (position in defaults and same_formula(self._content(position), defaults[position]))
        }

    def calibrate(self) -> Calibration:
        return Calibration(self.names, self.default.sam, self.chosen_values(), self._where_to_change)

    def _where_to_change(self, position: int) -> str | None:
        """Where shocks are listed, a message must not send the user to a variable's own cell."""
        if self.schedule and self.definition.item_at(position).role in (Role.ENDOGENOUS, Role.EXOGENOUS):
            return None
        return self.places.address(position)

    def shocked(self, calibration: Calibration, among: Sequence[int] | None = None) -> Floats:
        """The calibration's values with the sheet's shocks in place, or only some of them."""
        shocked = calibration.base.copy()
        # A cell waiting to be put back to its base holds no shock, whatever it shows.
        positions = [
            p
            for p in (self.shockable if among is None else among)
            if not isinstance(self.pending.get(self.places.cells[p]), Formula)
        ]
        bases = self.values(self.definition.base_of[positions].tolist())
        for position, value, base in zip(positions, self.values(positions), bases, strict=True):
            if self.definition.item_at(position).role is Role.SHIFT:
                base, cure = float(calibration.base[position]), "Type a number, or undo your change."
            else:
                cure = f"Type a number, or ={unshocked(self.names, position)} for no shock."
            number = number_in(value, self.places.cells[position], calibration.wording.symbol(position), cure)
            if not (isinstance(base, float) and abs(number - base) <= SAME * abs(base)):
                shocked[position] = number
        return shocked

    def standing(self, calibration: Calibration, *, shocks: bool = True) -> SheetShocks:
        """What the sheet adds to a run. A shift on the Parameters sheet holds even without `shocks`."""
        if self.schedule:
            return SheetShocks(None, self.schedule.settings() if shocks else (), self.schedule.shown())
        return SheetShocks(
            self.shocked(calibration, None if shocks else positions_of(self.definition.having(Role.SHIFT)))
        )

    def refuse_feedback(self, calibration: Calibration, shocked: Floats) -> None:
        """With the solution on the sheet, the inputs must still be those that were solved."""
        again = zip(self.shockable, self.shocked(calibration)[self.shockable], strict=True)
        for position, value in (*self.chosen_values().items(), *again):
            if value != shocked[position]:
                raise calibration.wording.refusal(
                    position,
                    "has a formula that depends on the solution, so it moved when the model was solved. "
                    "Refer only to base values, whose names end in 0.",
                )
