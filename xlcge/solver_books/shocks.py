"""Changing the inputs of another author's workbook: settings, the trade scenarios, and Initialize."""

import math
import re

from xlcge.algebra.text import number_text
from xlcge.errors import InputError
from xlcge.simulation.aims import plain
from xlcge.solver_books.cell_names import Labels
from xlcge.solver_books.stored import MOST_UNKNOWNS, StoredModel
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import gather, number_in
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Formula
from xlcge.spreadsheet.formulas.compiler import Compiler
from xlcge.spreadsheet.formulas.syntax import Unsupported
from xlcge.text import listing, nearest, read_number

SCENARIOS = {"zero-tariff": ("tm",), "full-trade-reform": ("tm", "te")}
AUTHORS_NAMES = ("Endog", "tm_a", "te_a")
_SETTING = re.compile(r"\s*((?:'[^']*'|[^='])+?)\s*(\*=|\+=|=)([^=]*)")


class Shocks:
    """Changes the inputs of another author's workbook.

    `entered` has the cells that settings have changed, and `notes` what the user should know of that.
    """

    def __init__(self, book: Book, model: StoredModel, labels: Labels) -> None:
        self._book, self._model, self._labels = book, model, labels
        self.entered: list[Cell] = []
        self.notes: list[str] = []

    def enter_scenario(self, name: str) -> str:
        """Enter a built-in scenario, and return its own spelling."""
        key = plain(name)
        if key not in SCENARIOS:
            raise InputError(f'There is no scenario "{name}". Choose {listing(list(SCENARIOS), last="or")}.')
        self._require_authors_names(key, "Change the rates in their own cells, then solve.")
        self._put({cell: 0.0 for stem in SCENARIOS[key] for cell in self._cells_of_stem(stem)})
        return key

    def enter_setting(self, text: str) -> None:
        where, match = f'Setting "{text}"', _SETTING.fullmatch(text)
        if not match:
            raise InputError("write it as name=number or as Sheet!B4=number; *= and += work too.", where)
        target, operator, typed = match.groups()
        number = read_number(typed)
        if number is None or not math.isfinite(number):
            raise InputError(f'"{typed.strip()}" is not a finite number. Write it like 0.05 or 5%.', where)
        if self._redefine(target, operator, number):
            return
        cells = self._cells(target, where)
        changes: dict[Cell, Content] = {}
        for cell, content in gather(self._book.contents, cells).items():
            if operator == "=":
                changes[cell] = number
                if isinstance(content, Formula) and cell not in self._labels.base_names:
                    self.notes.append(f"{text} has replaced the formula ={content.text} in {cell}.")
            elif isinstance(content, Formula):
                changes[cell] = Formula(_changed(content.text, operator, number))
            else:
                now = 0.0 if content is None else number_in(content, cell, "this cell")
                changes[cell] = now * number if operator == "*=" else now + number
        self._put(changes)

    def _put(self, changes: dict[Cell, Content]) -> None:
        self._book.write(changes)
        self.entered += [cell for cell in changes if cell not in self.entered]

    def _redefine(self, name: str, operator: str, number: float) -> bool:
        """Redefine a name that stands for a number or a formula, rather than for cells; and say whether it did."""
        workings = self._model.workings
        for scope in (self._model.sheet, ""):
            if old := workings.definition(scope, name):
                try:
                    if workings.parse(old, self._model.sheet).tree[0] in ("cell", "area") or "#REF!" in old:
                        return False
                except Unsupported:
                    return False
                self._book.define(
                    scope, name, number_text(number) if operator == "=" else _changed(old, operator, number)
                )
                self.notes.append(f"The name {name}, which stood for ={old}, has been redefined.")
                return True
        return False

    def _cells(self, target: str, where: str) -> list[Cell]:
        sheet, mark, rest = target.rpartition("!")
        spellings = [target, "'{}'!{}".format(sheet.replace("'", "''"), rest)] if mark else [target]
        area = next(filter(None, map(self._labels.area, spellings)), None)
        if area is None and not mark:  # it may be another sheet's own name
            owners = [
                each for each in self._model.workings.sheets if self._model.workings.definition(each, target)
            ]
            if len(owners) == 1:
                return self._cells(f"{owners[0]}!{target}", where)
        if area and not area.sheet.startswith("[") and area.shape[0] * area.shape[1] <= MOST_UNKNOWNS:
            return list(area.cells())
        if family := self._cells_of_stem(target):
            return family
        raise InputError(
            f'the workbook has no name or cell "{target}" that can be set.{nearest(target, self._labels.names)} '
            "Give a name from Formulas > Name Manager, or an address such as Sheet1!B4.",
            where,
        )

    def _cells_of_stem(self, stem: str) -> list[Cell]:
        """The cells that a stem stands for.

        In the authors' workbook, `tm` stands for `tm_a` and `tm_o`, but not their base values.
        """
        names = {name.lower() for name in self._labels.names}
        if not names >= {name.lower() for name in AUTHORS_NAMES}:
            return []
        members = {name for name in names if name.startswith(f"{stem.lower()}_")}
        derived = {name + ending for name in members for ending in ("0", "eq")}
        areas = filter(None, map(self._labels.area, sorted(members - derived)))
        return [area.cell(0, 0) for area in areas if area.shape == (1, 1)]

    def _require_authors_names(self, action: str, cure: str) -> None:
        if missing := [name for name in AUTHORS_NAMES if self._labels.area(name) is None]:
            raise InputError(
                f"{action} needs the names that the Cambodia workbook has, and {listing(missing)} "
                f"{'is' if len(missing) == 1 else 'are'} not defined here. {cure}",
                self._book.title,
            )

    def initialize(self) -> None:
        """Put back the formulas that tie each variable to its base value."""
        self._require_authors_names("Initialize", "Type the starting values back yourself.")
        changes = self._to_base("Endog", "")
        if self._labels.area("Exog"):
            changes |= self._to_base("Exog", "*1")
        else:
            changes |= {cell: Formula(f"{self._labels.base_names[cell]}*1") for cell in self._exogenous()}
        self._book.write(changes)

    def _to_base(self, block: str, ending: str) -> dict[Cell, Content]:
        area, bases = self._labels.area(block), self._labels.area(f"{block}0")
        assert area is not None
        beside = (
            dict(zip(area.cells(), bases.cells(), strict=True)) if bases and bases.shape == area.shape else {}
        )
        changes: dict[Cell, Content] = {}
        for cell in area.cells():
            base = self._labels.base_names.get(cell) or beside.get(cell)
            if base is None:
                raise self._no_base(cell)
            changes[cell] = Formula(f"{base}{ending}")
        return changes

    def _exogenous(self) -> list[Cell]:
        """The unbroken run of variables in the tariff's column that do not depend on the solution."""
        tariff, compiler = self._labels.area("tm_a"), Compiler(self._model.workings, self._model.unknowns)
        assert isinstance(tariff, Area)
        first, found = tariff.cell(0, 0), []
        if first not in self._labels.base_names:
            raise self._no_base(first)
        for cell, step in ((first, -1), (first._replace(row=first.row + 1), 1)):
            while cell in self._labels.base_names and not compiler.moves(cell):
                found.append(cell)
                cell = cell._replace(row=cell.row + step)
        return found

    def _no_base(self, cell: Cell) -> InputError:
        return InputError(
            "Initialize cannot tell which cell holds this variable's base value. "
            "Give that cell the variable's name with a 0 after it, as tm_a0 is for tm_a.",
            str(cell),
        )


def _changed(formula: str, operator: str, number: float) -> str:
    return f"({formula}){operator[0]}{number_text(number)}"
