"""The model that Solver keeps in a sheet's hidden names."""

import re
from typing import NamedTuple

from xlcge.errors import InputError
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.formulas.cells import Area, Cell
from xlcge.spreadsheet.formulas.syntax import Parsed, Unsupported, area_of
from xlcge.spreadsheet.formulas.workings import Workings
from xlcge.text import listing, read_number

MOST_UNKNOWNS = 50_000
RELATIONS = {1: "<=", 2: "=", 3: ">="}
DISCRETE = {4: "whole numbers", 5: "0 or 1", 6: "all different"}
GOALS = {1: "maximise", 2: "minimise"}
VALUE_OF = 3
DEFAULT_PRECISION = 1e-6
IN_SOLVER = "in Data > Solver"


class Constraint(NamedTuple):
    """One of Solver's constraints. `right` has one value, or one for each cell of `left`."""

    left: Area
    relation: str
    right: Parsed
    right_text: str


class StoredModel:
    """The Solver model on one sheet.

    An objective with a value to reach is the `target`, one of the `constraints`; any other has a `goal`.
    """

    def __init__(self, workings: Workings, sheet: str) -> None:
        self.workings, self.sheet = workings, sheet
        self.where = f'The Solver model on the sheet "{sheet}"'
        self.unknowns = self._changing_cells()
        self.constraints = [
            each for k in range(1, int(self._number("num", 0)) + 1) for each in self._constraint(k)
        ]
        self.never_negative = self._number("neg", 2) == 1
        self.precision = self._number("pre", DEFAULT_PRECISION)
        self.objective: Cell | None = None
        self.target: Constraint | None = None
        kind, text = self._number("typ", 1), self._text("opt")
        self.goal = GOALS.get(int(kind))
        if text and kind == VALUE_OF:
            value = self._text("val") or "0"
            area = self._areas(text, "its objective")[0]
            self.target = Constraint(area, "=", self._parsed(value, "its objective"), value)
            self.constraints.append(self.target)
        elif text and "#REF!" not in text:
            self.objective = self._areas(text, "its objective")[0].cell(0, 0)

    def _text(self, key: str) -> str:
        return _stored_text(self.workings, self.sheet, key)

    def _number(self, key: str, default: float) -> float:
        text = self._text(key)
        number = read_number(text) if text else default
        if number is None or not 0 <= number < 1e6:
            raise InputError(
                f"its hidden name solver_{key} is damaged. Enter the model again {IN_SOLVER}.", self.where
            )
        return number

    def _parsed(self, text: str, what: str) -> Parsed:
        try:
            return self.workings.parse(text, self.sheet)
        except Unsupported as reason:
            raise InputError(f"{what} {reason}. Change it {IN_SOLVER}.", self.where) from None

    def _areas(self, text: str, what: str) -> list[Area]:
        areas = []
        for piece in re.findall(r"(?:'[^']*'|[^,;~'()])+", text):
            area = area_of(self._parsed(piece, what).tree)
            if area is None or area.shape[0] * area.shape[1] > MOST_UNKNOWNS:
                problem = f"more than {MOST_UNKNOWNS:,} cells" if area else "cells that no longer exist"
                raise InputError(f"{what} refers to {problem} ({piece}). Correct it {IN_SOLVER}.", self.where)
            areas.append(area)
        if not areas:
            raise InputError(f"{what} is missing. Enter it again {IN_SOLVER}.", self.where)
        return areas

    def _changing_cells(self) -> list[Cell]:
        texts = [self._text("adj")]
        while more := self._text(f"adj{len(texts)}"):  # a long list goes on in further names
            texts.append(more)
        areas = self._areas(",".join(texts), "its list of changing cells")
        return list(dict.fromkeys(cell for area in areas for cell in area.cells()))

    def _constraint(self, number: int) -> list[Constraint]:
        what, kind = f"constraint {number}", int(self._number(f"rel{number}", 0))
        areas = self._areas(self._text(f"lhs{number}"), what)
        if kind in DISCRETE:
            raise InputError(
                f"Solver is asked to make these cells {DISCRETE[kind]}, so this is an optimisation problem. "
                "xlcge solves only systems of equations: use Excel's Solver.",
                str(areas[0]),
            )
        text = self._text(f"rhs{number}")
        if kind not in RELATIONS or not text:
            raise InputError(f"{what} is incomplete. Enter it again {IN_SOLVER}.", self.where)
        right = self._parsed(text, f"the right-hand side of {what}")
        return [
            Constraint(area, RELATIONS[kind], right, text.replace("$", "").replace("[0]!", ""))
            for area in areas
        ]


def _stored_text(workings: Workings, sheet: str, key: str) -> str:
    name = f"solver_{key}"
    return (workings.definition(sheet, name) or workings.definition("", name) or "").removeprefix("=")


def stored_model(book: Book) -> StoredModel:
    """The workbook's Solver model. Like Solver, it takes the active sheet's where several sheets have one."""
    workings = book.workings()
    held = {sheet: text for sheet in workings.sheets if (text := workings.definition(sheet, "solver_adj"))}
    sheets = [sheet for sheet, text in held.items() if "#REF!" not in text] or list(held)
    if not sheets and workings.definition("", "solver_adj"):
        return StoredModel(workings, book.active_sheet())
    if not sheets:
        raise InputError(
            "this is not an xlcge workbook (or its hidden Record sheet was deleted), and it holds no Solver model. "
            f"Make a workbook with New Workbook or xlcge new, or enter changing cells and constraints {IN_SOLVER}.",
            book.title,
        )
    sheet = sheets[0] if len(sheets) == 1 else book.active_sheet()
    if sheet not in sheets:
        raise InputError(
            f"the sheets {listing(sheets)} each have a Solver model. Go to the one you mean, save, and try again.",
            book.title,
        )
    return StoredModel(workings, sheet)
