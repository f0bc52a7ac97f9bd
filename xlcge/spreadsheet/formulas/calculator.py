"""Recalculating a workbook that no spreadsheet program has open."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, repeat

from xlcge.spreadsheet.formulas import shapes
from xlcge.spreadsheet.formulas.cells import Area, Cell, Place, Value, parse_cell, plain
from xlcge.spreadsheet.formulas.contents import (
    OPEN,
    PENDING,
    Contents,
    Pending,
    SheetContents,
    Unknown,
    places_in,
    within,
)
from xlcge.spreadsheet.formulas.operators import Failed
from xlcge.spreadsheet.formulas.ranges import RangeEvaluator, Ranges, Waiting
from xlcge.spreadsheet.formulas.syntax import Unsupported
from xlcge.spreadsheet.formulas.workings import Workings
from xlcge.spreadsheet.limits import Allowance

# The work that one recalculation may do on ranges and on parsing, in steps of about a microsecond.
MOST_STEPS, STEPS_PER_CELL = 6_000_000, 16
_Operand = tuple[SheetContents, Place]


def _too_much_work() -> Unsupported:
    """The reason that is given for a formula once the allowance is spent."""
    return Unsupported("is beyond xlcge's limit on the work of one recalculation")


def _differs(calculated: Value, saved: Value) -> bool:
    """Whether a formula's value has changed. Excel's last digit may not be ours."""
    if isinstance(calculated, float) and isinstance(saved, float):
        return abs(calculated - saved) > 1e-14 * abs(saved)
    return calculated != saved


class Calculator(Workings):
    """Values on demand, which it keeps in `contents`. Tell it of every cell that is changed there.

    A saved value may be out of date, so it is used only for a formula that cannot be calculated here, and
    only while all that the formula reads is as it was saved.
    """

    def __init__(self, contents: Contents) -> None:
        super().__init__(contents.sheets)
        self._contents = contents
        self._written: dict[str, set[Place]] = {}
        self._assumed: dict[SheetContents, set[Place]] = {sheet: set() for sheet in contents.sheets.values()}
        # Each formula after all that it read, with the single cells that those were, or else None.
        self._calculated: list[tuple[_Operand, Sequence[_Operand | None] | None]] = []
        self._is_traced = True  # whether that list is kept. If not, any change outdates every value.
        self._changes: list[tuple[SheetContents, Iterable[Place]]] = []  # that the values do not yet follow
        self._released: list[tuple[SheetContents, Iterable[Place]]] = []  # those of them that were assumed
        # Reading has an allowance of its own, so that saved values can still be judged when the other is spent.
        self._reading, self._work = Allowance(0, _too_much_work), Allowance(0, _too_much_work)
        self._ranges = Ranges(contents, self, self._reading)
        self._evaluator = RangeEvaluator(self._ranges, self._work)
        self._shape = functools.lru_cache(20_000)(self._new_shape)
        self._operand = functools.lru_cache(100_000)(self._new_operand)
        self._catch_up()

    def formula(self, cell: Cell) -> str | None:
        sheet = self._contents.sheets[cell.sheet]
        array = sheet.arrays.get(cell[1:])
        return sheet.formulas.get(array[1:3] if array else cell[1:])

    def array(self, cell: Cell) -> Area | None:
        return self._contents.sheets[cell.sheet].arrays.get(cell[1:])

    def definition(self, sheet: str, name: str) -> str | None:
        return self._contents.names.get((sheet, name.lower()))

    def names(self, sheet: str) -> list[str]:
        spellings = self._contents.spellings
        return [spellings.get(name, name) for scope, name in self._contents.names if scope in (sheet, "")]

    def is_hidden(self, name: str) -> bool:
        return name.lower() in self._contents.hidden

    def extent(self, sheet: str) -> tuple[int, int]:
        return self._contents.sheets[sheet].extent

    def forget_names(self) -> None:
        super().forget_names()
        self._operand.cache_clear()
        self._distrust_all()

    def changed(self, sheet: str, places: Iterable[Place]) -> None:
        """Take note of cells that have been written."""
        cells, places = self._contents.sheets[sheet], set(places)
        self._written.setdefault(sheet, set()).update(places)
        self._assumed[cells] -= places
        self._changes.append((cells, places))

    def assume(self, values: Mapping[Cell, Value]) -> None:
        """Take these for the values of the formulas in their cells."""
        for title, cells in groupby(values.items(), lambda pair: pair[0][0]):
            sheet = self._contents.sheets[title]
            known = {
                place: value if type(value) is float else 0.0 if value is None else plain(value)
                for cell, value in cells
                if (place := cell[1:]) in sheet.formulas or place in sheet.arrays
            }
            sheet.values.update(known)
            self._assumed[sheet].update(known)
            self._changes.append((sheet, known.keys()))

    def assume_nothing(self) -> None:
        """Go back to calculating every formula."""
        self._changes += self._assumed.items()
        self._released += self._assumed.items()
        self._assumed = {sheet: set() for sheet in self._assumed}

    def _distrust_all(self) -> None:
        """Have every formula calculated again when it is next needed."""
        self._is_traced = False
        self._changes += [(sheet, ()) for sheet in self._assumed]

    def _catch_up(self) -> None:
        """Drop the values that the changes may have outdated, and renew the allowances."""
        if not self._is_traced:
            self._released = [(sheet, sheet.calculated()) for sheet in self._assumed]
            self._calculated, self._is_traced = [], True
        stale: dict[SheetContents, set[Place]] = defaultdict(set)
        for sheet, places in self._changes if self._calculated else ():
            stale[sheet].update(places)
        kept, outdated = [], self._released
        for entry in self._calculated:
            (sheet, place), operands = entry
            if operands is not None and place not in stale[sheet]:
                for home, where in operands:  # type: ignore[misc]
                    if home in stale and where in stale[home]:
                        break
                else:
                    kept.append(entry)
                    continue
            stale[sheet].add(place)
            outdated.append((sheet, [place]))
        for sheet, places in outdated:
            for place in places:
                if sheet.is_formula(place) and place not in self._assumed[sheet]:
                    sheet.values[place] = PENDING
        self._calculated, self._changes, self._released = kept, [], []
        self._ranges.forget()
        cells = sum(len(sheet.values) for sheet in self._contents.sheets.values())
        self._reading.left = self._work.left = MOST_STEPS + STEPS_PER_CELL * cells

    def define(self, sheet: str, name: str, text: str) -> None:
        """Set what a name stands for, which changes every formula that uses it, if only through other names."""
        contents = self._contents
        contents.names[sheet, name.lower()] = text
        contents.spellings.setdefault(name.lower(), name)
        self.forget_names()
        affected, more = set(), {name.lower()}
        while more:
            affected |= more
            mention = re.compile(rf"(?<![\w.])({'|'.join(map(re.escape, affected))})(?![\w.])", re.IGNORECASE)
            more = {
                each for (_, each), meaning in contents.names.items() if mention.search(meaning)
            } - affected
        for title, each in contents.sheets.items():
            using = (place for place, formula in each.formulas.items() if mention.search(formula))
            self._written.setdefault(title, set()).update(using)

    def value(self, cell: Cell) -> Value:
        if self._changes:
            self._catch_up()
        sheet, place = self._contents.sheets[cell.sheet], cell[1:]
        if sheet.values.get(place) is PENDING:
            self._calculate([(sheet, place)])
        elif cell.sheet[0] == "[" and place not in sheet.values:
            return Unknown(f"{cell} is in another workbook, and its value is not saved in this one")
        return sheet.values.get(place)

    def values(self, area: Area) -> list[Value]:
        """The values of an area's cells, row after row."""
        if self._changes:
            self._catch_up()
        sheet = self._contents.sheets[area.sheet]
        values = list(map(sheet.values.get, places_in(area)))
        if Pending not in map(type, values):
            return values
        cells = zip(places_in(area), values, strict=True)
        self._calculate([(sheet, place) for place, value in cells if value is PENDING])
        return list(map(sheet.values.get, places_in(area)))

    def calculate_all(self) -> None:
        """Give every formula its value. No one sheet may use up the allowance of the others."""
        if self._changes:
            self._catch_up()
        self._is_traced = False  # which saves the memory
        for sheet in self._contents.sheets.values():
            with self._reading.halved(), self._work.halved():
                self._calculate(
                    [(sheet, place) for place in sheet.formulas if sheet.values[place] is PENDING]
                )
                self._calculate([(sheet, place) for place in sheet.arrays if sheet.values[place] is PENDING])

    def _calculate(self, waiting: list[_Operand]) -> None:
        """Work out these cells depth first. There is no recursion, since chains may be thousands long."""
        waiting.reverse()
        depths: list[int] = []  # how many were waiting when each open formula was put off
        try:
            while waiting:
                sheet, place = cell = waiting[-1]
                if depths and depths[-1] == len(waiting):
                    depths.pop()
                elif sheet.values[place] is not PENDING:
                    waiting.pop()
                    continue
                if needed := self._try(cell):
                    depths.append(len(waiting))
                    waiting += reversed(needed)
                else:
                    waiting.pop()
        except BaseException:
            self._distrust_all()
            raise

    def _try(self, cell: _Operand) -> list[_Operand] | None:
        """Give a formula its value, or leave it open and return the cells that must come first."""
        sheet, place = cell
        if place in sheet.arrays:
            return self._try_in_full(sheet, place)
        pieces = shapes.OPERAND.split(sheet.formulas[place])
        calculation = self._shape(tuple(pieces[::2]))
        operands = list(map(self._operand, repeat(sheet), pieces[1::2])) if calculation else []
        if not calculation or None in operands:
            return self._try_in_full(sheet, place)
        values = []
        for home, where in operands:  # type: ignore[misc]
            value = home.values.get(where)
            if type(value) is not float and type(value) in (Pending, Unknown):
                return self._put_off(sheet, place, operands)
            values.append(value)
        try:
            value = calculation(values)
            if type(value) is not float:
                value = 0.0 if value is None else self._evaluator.paid(value)
        except Failed as failure:
            value = failure.error
        except Unsupported:
            return self._try_in_full(sheet, place)
        sheet.values[place] = value
        if self._is_traced:
            self._calculated.append((cell, operands))
        return None

    def _put_off(
        self, sheet: SheetContents, place: Place, operands: Sequence[_Operand | None]
    ) -> list[_Operand] | None:
        """As `_try`, for a formula with operands that are pending or unknown."""
        if not (pending := [each for each in operands if each and each[0].values.get(each[1]) is PENDING]):
            return self._try_in_full(sheet, place)
        sheet.values[place] = OPEN
        return pending

    def _new_shape(self, pieces: tuple[str, ...]) -> shapes.Calculation | None:
        """The function of a shape that has not been met before."""
        try:
            self._reading.spend(30 + 8 * len(pieces) + sum(map(len, pieces)))
        except Unsupported:
            return None
        return shapes.calculation(pieces)

    def _new_operand(self, sheet: SheetContents, text: str) -> _Operand | None:
        """Where the value of a quoted text, an address or a name is; None if that is not one cell."""
        if text[0] == '"':
            return SheetContents("", {(1, 1): text[1:-1].replace('""', '"')}), (1, 1)
        if ("_" in text and "!" not in text) or not (cell := parse_cell(text)):
            names, name = self._contents.names, text.lower()
            text = names.get((sheet.name, name)) or names.get(("", name), "")
            if name in ("true", "false") or text.count("$") != 2 or not (cell := parse_cell(text)):
                return None
        home = self._contents.sheets.get(cell[0]) if cell[0] else sheet
        return (home, cell[1]) if home and home.name[0] != "[" else None

    def _try_in_full(self, sheet: SheetContents, place: Place) -> list[_Operand] | None:
        """As `_try`, for any formula at all."""
        array = sheet.arrays.get(place)
        cell = array.cell(0, 0) if array else Cell(sheet.name, *place)
        filled = list(places_in(array)) if array else [place]
        mine = [each for each in filled if each not in self._assumed[sheet]]
        if self._is_traced:
            self._calculated += [((sheet, each), None) for each in mine]
        sheet.values.update(dict.fromkeys(mine, OPEN))
        try:
            values = self._evaluated(cell, array)
        except Waiting as first:
            return first.cells
        if values is None:
            values = [sheet.saved.get(each) for each in filled]
        found = (
            dict(zip(filled, values, strict=False)) if len(values) > 1 else dict.fromkeys(filled, values[0])
        )
        sheet.values.update((each, found[each]) for each in mine)
        return None

    def _evaluated(self, cell: Cell, array: Area | None) -> list[Value] | None:
        """The values that a formula fills its cells with, or one for them all; None if the saved ones stand."""
        sheets = self._contents.sheets
        try:
            self._reading.spend(30 + 2 * len(self.formula(cell) or ""))
            single = [(sheets[area.sheet], area[1:3]) for area in self.reads(cell) if area.size == 1]
            if pending := [(home, place) for home, place in single if home.values.get(place) is PENDING]:
                raise Waiting(pending)
            try:
                return self._evaluator.filling(self.tree(cell), cell, array)
            except Unsupported:
                if self._undisturbed(cell):
                    return None
                raise
        except Unsupported as reason:
            if isinstance(reason.args[0], Unknown):
                return [reason.args[0]]
            return [Unknown(f"the formula in {cell} {reason}")]

    def _undisturbed(self, cell: Cell) -> bool:
        """Whether it has a saved value, and all that it reads still has the value that was saved."""
        sheets, written = self._contents.sheets, self._written
        if cell[1:] not in sheets[cell.sheet].saved or cell[1:] in written.get(cell.sheet, ()):
            return False
        if self.hidden_sources(cell):
            return not any(written.values())
        return not any(
            self._ranges.once(self._disturbed, area, min(area.size, 2 * len(sheets[area.sheet].values)))
            for area in self.reads(cell)
        )

    def _disturbed(self, area: Area) -> bool:
        """Whether any cell of an area has been written, or has another value than was saved."""
        sheet = self._contents.sheets[area.sheet]
        if within(area, self._written.get(area.sheet, ())):
            return True
        calculated = [*within(area, sheet.formulas), *within(area, sheet.arrays)]
        if pending := [(sheet, place) for place in calculated if sheet.values[place] is PENDING]:
            raise Waiting(pending)
        values = ((sheet.values[place], sheet.saved.get(place)) for place in calculated)
        return any(value is not OPEN and _differs(value, saved) for value, saved in values)
