"""The `Shocks` sheet of a workbook with periods or a large world: a row for each shock, and a column for any period."""

import math
import re
from collections import ChainMap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import groupby

from xlcge.algebra.text import number_text
from xlcge.errors import InputError
from xlcge.modelling.items import Role
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.messages import Wording
from xlcge.simulation.result import Result
from xlcge.simulation.settings import Setting, is_selection, is_setting, parse_selection, parse_setting
from xlcge.simulation.timeline import SheetShocks, checked_periods, checked_year
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Change, Entries, label_in, number_in, required, text_in
from xlcge.spreadsheet.formulas.cells import Cell, Formula, Value
from xlcge.spreadsheet.tables import TypedTable, is_number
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
from xlcge.workbook.read.model import ModelSheets, Solution
from xlcge.workbook.read.places import Places
from xlcge.workbook.read.shock_cells import Held, Reached, type_settings, typed_since_solve, unshock

MOST_NEW_ROWS = 1000  # that the name of the table takes in at one Solve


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
        self._last = ("Every period", *self._names.definition.periods.labels) if self._count else ("Number",)

    def table(self) -> TypedTable:
        """The table as it now stands."""

        def is_entry(row: list[Value]) -> bool:
            return (
                is_selection(row[VARIABLE], self._names)
                or is_setting(row[VARIABLE])
                or normal_label(label_in(row[OPERATION])) in OPERATIONS
                or any(map(is_number, row[OPERATION:]))
            )

        area, headings = required(self._book, SHOCKS), ("Variable", "Operation", *self._last)
        return TypedTable(self._book, area, headings, is_entry, subheadings=True)

    def retype_numbers(self) -> Entries:
        """Numbers for those typed as text, since the sheet notices a change to a number, but not to a text."""
        table, entries = self.table(), Entries()
        for row in table.rows:
            for cell, content in list(zip(table.cells(row), table.contents(row), strict=True))[EVERY_PERIOD:]:
                number = read_number(content) if isinstance(content, str) else None
                if number is not None and math.isfinite(number):
                    entries[cell] = number
        return entries

    def clear(self) -> Entries:
        variables, table = self._places.listed(Role.ENDOGENOUS, Role.EXOGENOUS), self.table()
        return unshock(self._places, variables) | table.cleared(table.rows)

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
        table, entries, notes = self.table(), Entries(), []
        before = self._texts(table, held) if scenario else []
        if own:
            replaced = {position for setting in own for position in setting.positions}
            entries = table.cleared(
                row for row, values in table.rows.items() if self._is_within(values[VARIABLE], replaced)
            )
        if scenario and (others := self._texts(table, {**held, **entries})):
            notes.append(f"Other shocks are still in place: {listing(others, 5)}. Initialize clears them.")
        now = ChainMap(entries, dict(held))
        for setting, positions in reached:
            if setting.item.chosen and on_sheets(self._names.definition, [setting.item]):
                entries |= type_settings(self._places, self._wording, [(setting, positions)], now)
            elif not (setting.operator == "*=" and setting.number == 1):
                entries |= _add_row(table, setting, _rows(table, now))
        after = self._texts(table, now) if before else []
        if lost := [text for text in before if text not in after]:
            notes.append(f"On the Shocks sheet, {scenario} took the place of {listing(lost, 100)}.")
        return Change(entries, tuple(notes))

    def read(self, calibration: Calibration, fixed: Sequence[int]) -> SheetShocks:
        table, problem = self.table(), "this is in none of the table's columns, so it would not be read."
        cure = "Move it under its heading."
        if self._count:
            count = required(self._book, PERIODS).a1
            cure = f"Move it under one of the {self._count} periods, or ask for more in {count}."
        table.refuse_strays(lambda value: is_number(value) or is_setting(value), f"{problem} {cure}")
        return SheetShocks(None, self._settings(table, {}), self._period_shown())

    def read_lasting(self, calibration: Calibration) -> SheetShocks:
        return SheetShocks(None, (), self._period_shown())

    def place_to_shock(self, position: int) -> str | None:
        is_variable = self._names.definition.item_at(position).role in (Role.ENDOGENOUS, Role.EXOGENOUS)
        return None if is_variable else self._places.address(position)

    def note_others(self, result: Result, entered: set[int]) -> tuple[str, ...]:
        return ()  # `enter` has said so

    def _period_shown(self) -> int:
        """The period that the other sheets are to show."""
        if not self._count:
            return 0
        cell, cure = required(self._book, PERIOD).cell(0, 0), f"Choose one from 1 to {self._count}."
        period = number_in(self._book.values(cell.area)[0][0], cell, "The period to show", cure)
        if period not in range(1, self._count + 1):
            raise InputError(f"there is no period {period:g}. {cure}", str(cell))
        return int(period)

    def _settings(self, table: TypedTable, held: Held) -> tuple[Setting, ...]:
        settings: list[Setting] = []
        for row, values in _rows(table, held).items():
            with table.reading(row):
                settings += self._settings_of(table.cells(row), values)
        return tuple(settings)

    def _texts(self, table: TypedTable, held: Held) -> list[str]:
        return [setting.text for setting in self._settings(table, held)]

    def _settings_of(self, cells: list[Cell], values: list[Value]) -> Iterator[Setting]:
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


def _rows(table: TypedTable, held: Held) -> dict[int, list[Value]]:
    """The table's values by row, with any that are about to be written."""
    rows = {row: list(values) for row, values in table.rows.items()}
    for cell in held:
        if cell.sheet == table.area.sheet and not isinstance(content := held[cell], Formula):
            rows.setdefault(cell.row, [None] * len(table.columns))[table.columns.index(cell.column)] = content
    return dict(sorted(rows.items()))


def _add_row(table: TypedTable, setting: Setting, rows: dict[int, list[Value]]) -> Entries:
    """The cells of a new shock: in a new row, or in the last if it is the same shock in other periods."""
    operation = next(word for word, operator in OPERATIONS.items() if operator == setting.operator)
    columns = [EVERY_PERIOD + period for period in setting.periods or [0]]
    last = max((row for row, values in rows.items() if any(value is not None for value in values)), default=0)
    row = next(table.room(last))
    if last and setting.periods:
        shock = [normal_label(label_in(value)) for value in rows[last][:EVERY_PERIOD]]
        is_free = all(rows[last][column] is None for column in (EVERY_PERIOD, *columns))
        if is_free and shock == [normal_label(setting.selection), operation]:
            row = last
    numbers: Entries = {table.cell(row, column): setting.number for column in columns}
    return numbers | {table.cell(row, VARIABLE): setting.selection, table.cell(row, OPERATION): operation}


def widen_name(sheets: ModelSheets, solution: Solution) -> Iterable[str]:
    """A writer that makes the table's name cover its new rows, since the banner watches what is named.

    It stops short of a note, since a word by itself would then be taken for a variable.
    """
    assert isinstance(sheets.shocks, ListedShocks)
    table = sheets.shocks.table()
    area, whole = table.area, table.extent
    top = max([whole.top, *(row + 1 for row in table.note_rows if row < area.top)])
    bottom = min([whole.bottom, *(row - 1 for row in table.note_rows if row > area.bottom)])
    wider = area._replace(top=top, bottom=bottom)
    if wider != area and bottom <= area.bottom + MOST_NEW_ROWS:
        sheets.book.define("", SHOCKS, wider.absolute)
    return ()
