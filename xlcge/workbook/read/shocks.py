"""The `Shocks` sheet of a workbook with periods or a large world: a row for each shock, and a column for any period."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import groupby

from xlcge.algebra.text import number_text
from xlcge.errors import InputError
from xlcge.simulation.names import Names
from xlcge.simulation.settings import Setting, parse_selection, parse_setting
from xlcge.simulation.timeline import checked_periods, checked_year
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import label_in, number_in, required, text_in
from xlcge.spreadsheet.formulas.cells import Cell, Content, Value
from xlcge.text import listing, normal_label
from xlcge.workbook.data.choices import Outdated
from xlcge.workbook.layout.formulas import on_sheets

SHOCKS, PERIOD, PERIODS, BASE_YEAR = "Shocks", "Period", "Periods", "BaseYear"
OPERATIONS = {"set to": "=", "multiply by": "*=", "add": "+="}
VARIABLE, OPERATION, EVERY_PERIOD = range(3)  # the columns, which the periods follow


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


class Schedule:
    """Changes are kept until `entries` hands them over to be written."""

    def __init__(self, book: Book, names: Names) -> None:
        self._book, self._names, self._count = book, names, len(names.definition.periods)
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
        self._changes: dict[Cell, Content] = {}

    @cached_property
    def _rows(self) -> list[list[Value]]:
        return self._book.values(self._area)

    def shown(self) -> int:
        """The period that the other sheets are to show."""
        if not self._count:
            return 0
        cell, cure = required(self._book, PERIOD).cell(0, 0), f"Choose one from 1 to {self._count}."
        period = number_in(self._book.values(cell.area)[0][0], cell, "The period to show", cure)
        if period not in range(1, self._count + 1):
            raise InputError(f"there is no period {period:g}. {cure}", str(cell))
        return int(period)

    def settings(self) -> tuple[Setting, ...]:
        return tuple(setting for row in range(len(self._rows)) for setting in self._settings_of(row))

    def _settings_of(self, row: int) -> Iterator[Setting]:
        values, cells = self._rows[row], [self._area.cell(row, k) for k in range(self._area.shape[1])]
        variable, operation = (text_in(values[k], cells[k]) for k in (VARIABLE, OPERATION))
        every, *own = (
            None if value is None or not str(value).strip() else number_in(value, cell, "this shock")
            for value, cell in zip(values[EVERY_PERIOD:], cells[EVERY_PERIOD:], strict=True)
        )
        for column, number in enumerate((every, *own), EVERY_PERIOD):
            if number is not None and not math.isfinite(number):
                raise InputError("a shock must be a finite number.", str(cells[column]))
            # The sheet notices a change to a number, but not to a text.
            if isinstance(values[column], str) and self._book.contents(cells[column].area) == [
                [values[column]]
            ]:
                self._put(row, column, number)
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
            raise InputError(
                f"{variable} has no number{' in any period' * bool(own)}. Type one, or clear the row.",
                str(cells[EVERY_PERIOD]),
            )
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

    def _put(self, row: int, column: int, value: str | float | None) -> None:
        self._rows[row][column] = self._changes[self._area.cell(row, column)] = value

    def _within(self, variable: Value, positions: set[int]) -> bool:
        with suppress(InputError):
            return positions.issuperset(parse_selection(label_in(variable), self._names)[1])
        return False

    def clear(self, replaced: Sequence[Setting] | None = None) -> None:
        """Empty every row, or those that reach only cells that these settings do."""
        contents = self._book.contents(self._area)
        positions = {position for setting in replaced or () for position in setting.positions}
        for row, values in enumerate(self._rows):
            if replaced is None or self._within(values[VARIABLE], positions):
                for column in range(len(values)):
                    if values[column] is not None or contents[row][column] is not None:
                        self._put(row, column, None)

    def add(self, setting: Setting) -> None:
        """In the last row, if it is the same shock in other periods; otherwise in a new one."""
        if setting.operator == "*=" and setting.number == 1:
            return
        operation = next(word for word, operator in OPERATIONS.items() if operator == setting.operator)
        columns = [EVERY_PERIOD + period for period in setting.periods or [0]]
        used = [row for row, values in enumerate(self._rows) if any(value is not None for value in values)]
        row = used[-1] + 1 if used else 0
        if used and setting.periods:
            last = self._rows[row - 1]
            same = [normal_label(label_in(value)) for value in last[:EVERY_PERIOD]] == [
                normal_label(setting.selection),
                operation,
            ]
            row -= same and all(last[column] is None for column in (EVERY_PERIOD, *columns))
        if row == len(self._rows):
            raise InputError(
                "the table of shocks is full. Insert rows above its last, or clear some.", str(self._area)
            )
        self._put(row, VARIABLE, setting.selection)
        self._put(row, OPERATION, operation)
        for column in columns:
            self._put(row, column, setting.number)

    def entries(self) -> dict[Cell, Content]:
        changes, self._changes = self._changes, {}
        return changes
