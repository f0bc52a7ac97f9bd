"""The `Shocks` sheet of a workbook with periods or a large world: a row for each shock, and a column for any period."""

import math
import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, groupby

from xlcge.algebra.text import number_text
from xlcge.errors import InputError
from xlcge.modelling.items import Role
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.messages import Wording
from xlcge.simulation.result import Result
from xlcge.simulation.settings import Setting, parse_selection, parse_setting
from xlcge.simulation.timeline import SheetShocks, checked_periods, checked_year
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Change, Entries, label_in, number_in, required, text_in
from xlcge.spreadsheet.formulas.cells import Formula, Value
from xlcge.text import listing, normal_label, read_number
from xlcge.workbook.data.choices import Outdated
from xlcge.workbook.layout.kinds import on_sheets
from xlcge.workbook.layout.record import Record
from xlcge.workbook.layout.shocks import (
    BASE_YEAR,
    EVERY_PERIOD,
    OPERATION,
    OPERATIONS,
    PERIOD,
    PERIODS,
    SHOCKS,
    VARIABLE,
)
from xlcge.workbook.read.closure import Sides
from xlcge.workbook.read.places import Places
from xlcge.workbook.read.shock_cells import Held, Reached, type_settings, typed_since_solve, unshock


def typed_periods(book: Book) -> int:
    cell = required(book, PERIODS).cell(0, 0)
    count = number_in(book.values(cell.area)[0][0], cell, "The number of periods", "Type one, such as 10.")
    return checked_periods(count, str(cell))


def typed_year(book: Book) -> int:
    """The calendar year of the SAM; 0 if none is given, or if the workbook has no cell for one."""
    area = book.find(BASE_YEAR)
    if area is None or not text_in(value := book.values(area)[0][0], cell := area.cell(0, 0)):
        return 0
    return checked_year(number_in(value, cell, "The base year", "Type a year, or clear it."), str(cell))


class ListedShocks:
    """The `Shocks` of a workbook that keeps them in rows. Solve then writes every variable's own cell."""

    are_listed = True

    def __init__(self, places: Places, wording: Wording, record: Record) -> None:
        self._places, self._wording, self._record = places, wording, record
        self._book, self._names, self._count = places.book, places.names, record.periods
        book = places.book
        if self._count and typed_periods(book) != self._count:
            raise Outdated(
                "the number of periods has changed. Click Initialize (xlcge init) to rebuild the model's sheets.",
                str(required(book, PERIODS)),
            )
        self._area = required(book, SHOCKS)
        if self._area.shape[1] != EVERY_PERIOD + 1 + self._count:
            raise InputError(
                "this table needs one column for each period. Undo the change to its columns.",
                str(self._area),
            )

    def retype_numbers(self) -> Entries:
        """Numbers for those typed as text, since the sheet notices a change to a number, but not to a text."""
        numbers = self._area._replace(left=self._area.left + EVERY_PERIOD)
        entries = Entries()
        for cell, value in zip(numbers.cells(), chain(*self._book.values(numbers)), strict=True):
            if isinstance(value, str) and self._book.contents(cell.area) == [[value]]:
                number = read_number(value)
                if not value.strip() or (number is not None and math.isfinite(number)):
                    entries[cell] = number
        return entries

    def clear(self) -> Entries:
        variables = self._places.listed(Role.ENDOGENOUS, Role.EXOGENOUS)
        return unshock(self._places, variables) | self._empty_rows(lambda variable: True)

    def change_sides(self, sides: Sides, changed: set[int], held: Held) -> Change:
        for position in typed_since_solve(self._places, self._record, sides.fixed, held):
            raise self._wording.refusal(
                position,
                "was changed here, but Solve writes this cell. Shocks go on the Shocks sheet. "
                "Undo the change, or click Initialize.",
            )
        return Change()

    def enter(self, reached: Reached, held: Held, scenario: str, own: Sequence[Setting]) -> Change:
        """A scenario takes the place of the rows that reach only cells that its `own` settings do."""
        entries, notes = Entries(), []
        before = self._texts(held) if scenario else []
        if own:
            replaced = {position for setting in own for position in setting.positions}
            entries = self._empty_rows(lambda variable: self._is_within(variable, replaced))
        if scenario and (others := self._texts({**held, **entries})):
            notes.append(f"Other shocks are still in place: {listing(others, 5)}. Initialize clears them.")
        now = ChainMap(entries, dict(held))
        for setting, positions in reached:
            if setting.item.chosen and on_sheets(self._names.definition, [setting.item]):
                entries |= type_settings(self._places, self._wording, [(setting, positions)], now)
            elif not (setting.operator == "*=" and setting.number == 1):
                entries |= self._add_row(setting, self._rows(now))
        after = self._texts(now) if before else []
        if lost := [text for text in before if text not in after]:
            notes.append(f"On the Shocks sheet, {scenario} took the place of {listing(lost, 100)}.")
        return Change(entries, tuple(notes))

    def read(self, calibration: Calibration, fixed: Sequence[int]) -> SheetShocks:
        return SheetShocks(None, self._settings({}), self._period_shown())

    def read_lasting(self, calibration: Calibration) -> SheetShocks:
        return SheetShocks(None, (), self._period_shown())

    def place_to_shock(self, position: int) -> str | None:
        is_variable = self._names.definition.item_at(position).role in (Role.ENDOGENOUS, Role.EXOGENOUS)
        return None if is_variable else self._places.address(position)

    def note_others(self, result: Result, entered: set[int]) -> tuple[str, ...]:
        return ()  # `enter` has said so

    def _rows(self, held: Held) -> list[list[Value]]:
        """The table's values, with any that are about to be written."""
        rows = self._book.values(self._area)
        for cell in self._area.cells():
            if cell in held and not isinstance(content := held[cell], Formula):
                rows[cell.row - self._area.top][cell.column - self._area.left] = content
        return rows

    def _period_shown(self) -> int:
        """The period that the other sheets are to show."""
        if not self._count:
            return 0
        cell, cure = required(self._book, PERIOD).cell(0, 0), f"Choose one from 1 to {self._count}."
        period = number_in(self._book.values(cell.area)[0][0], cell, "The period to show", cure)
        if period not in range(1, self._count + 1):
            raise InputError(f"there is no period {period:g}. {cure}", str(cell))
        return int(period)

    def _settings(self, held: Held) -> tuple[Setting, ...]:
        return tuple(each for row in enumerate(self._rows(held)) for each in self._settings_of(*row))

    def _texts(self, held: Held) -> list[str]:
        return [setting.text for setting in self._settings(held)]

    def _settings_of(self, row: int, values: list[Value]) -> Iterator[Setting]:
        cells = [self._area.cell(row, k) for k in range(self._area.shape[1])]
        variable, operation = (text_in(values[k], cells[k]) for k in (VARIABLE, OPERATION))
        every, *own = (
            None if value is None or not str(value).strip() else number_in(value, cell, "this shock")
            for value, cell in zip(values[EVERY_PERIOD:], cells[EVERY_PERIOD:], strict=True)
        )
        for column, number in enumerate((every, *own), EVERY_PERIOD):
            if number is not None and not math.isfinite(number):
                raise InputError("a shock must be a finite number.", str(cells[column]))
        numbers = [every if number is None else number for number in own] or [every]
        if not variable and set(numbers) == {None}:
            return
        example = self._names.definition.examples.tariff
        if not variable or set(re.sub(r"\[.*\]", "", variable)) & set("@=*+"):
            raise InputError(
                f"type a variable's name alone here, such as {example}, or clear the row.",
                str(cells[VARIABLE]),
            )
        if normal_label(operation) not in OPERATIONS:
            raise InputError(
                f"choose {listing([repr(each) for each in OPERATIONS], last='or')}.", str(cells[OPERATION])
            )
        if set(numbers) == {None}:
            lack = "no number in any period" if own else "no number"
            raise InputError(f"{variable} has {lack}. Type one, or clear the row.", str(cells[EVERY_PERIOD]))
        for number, run in groupby(enumerate(numbers, 1), lambda each: each[1]):
            periods = [period for period, _ in run]
            if number is not None:
                text = f"{variable}{self._when(periods)}{OPERATIONS[normal_label(operation)]}{number_text(number)}"
                setting = parse_setting(text, self._names, str(cells[VARIABLE]))
                if setting.item.chosen and on_sheets(self._names.definition, [setting.item]):
                    raise InputError(
                        f"{variable} is a key parameter. Change it on the Parameters sheet, and clear this row.",
                        str(cells[VARIABLE]),
                    )
                yield setting

    def _when(self, periods: list[int]) -> str:
        if len(periods) >= self._count:
            return ""
        return f"@{periods[0]}" if len(periods) == 1 else f"@{periods[0]}-{periods[-1]}"

    def _is_within(self, variable: Value, positions: set[int]) -> bool:
        with suppress(InputError):
            return positions.issuperset(parse_selection(label_in(variable), self._names)[1])
        return False

    def _empty_rows(self, is_chosen: Callable[[Value], bool]) -> Entries:
        """What to write so that rows are empty, given a test of their variable."""
        rows = zip(self._book.values(self._area), self._book.contents(self._area), strict=True)
        return {
            self._area.cell(row, column): None
            for row, (values, contents) in enumerate(rows)
            if is_chosen(values[VARIABLE])
            for column, content in enumerate(contents)
            if content is not None
        }

    def _add_row(self, setting: Setting, rows: list[list[Value]]) -> Entries:
        """The cells of a new shock: in a new row, or in the last if it is the same shock in other periods."""
        operation = next(word for word, operator in OPERATIONS.items() if operator == setting.operator)
        columns = [EVERY_PERIOD + period for period in setting.periods or [0]]
        used = [row for row, values in enumerate(rows) if any(value is not None for value in values)]
        row = used[-1] + 1 if used else 0
        if used and setting.periods:
            last = rows[row - 1]
            same = [normal_label(label_in(value)) for value in last[:EVERY_PERIOD]] == [
                normal_label(setting.selection),
                operation,
            ]
            row -= same and all(last[column] is None for column in (EVERY_PERIOD, *columns))
        if row == len(rows):
            raise InputError(
                "the table of shocks is full. Insert rows above its last, or clear some.", str(self._area)
            )
        cell = partial(self._area.cell, row)
        numbers: Entries = {cell(column): setting.number for column in columns}
        return numbers | {cell(VARIABLE): setting.selection, cell(OPERATION): operation}
