"""The block on the `Model` sheet in which users add variables of their own, each with its equation."""

from typing import NamedTuple

from xlcge.errors import InputError
from xlcge.modelling.items import Role
from xlcge.simulation.names import ENDINGS, is_legal_name
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Entries, gather, label_in, required
from xlcge.spreadsheet.formulas.cells import Area, Cell, Formula
from xlcge.workbook.layout.model import (
    ADDED_EQUATIONS,
    ADDED_HEADER,
    BASE,
    ENDOG,
    ENDOGENOUS_LABELS,
    RESIDUALS,
    at_base,
)
from xlcge.workbook.read.model import ModelSheets


class Added(NamedTuple):
    name: str
    label: Cell
    base: Cell
    solution: Cell
    equation: Cell

    def __str__(self) -> str:
        return f"{self.name} ({self.solution})"


def _block(book: Book) -> Area | None:
    """The column of names, from its header to its closing line. It takes no call that Solve does not make."""
    labels = required(book, ENDOGENOUS_LABELS)
    line = [label_in(row[0]) for row in book.values(labels)]
    if ADDED_HEADER in line:
        return labels._replace(top=labels.top + line.index(ADDED_HEADER))
    if (equations := book.find(ADDED_EQUATIONS)) is None:
        return None
    return labels._replace(top=equations.top, bottom=equations.bottom)


def added_variables(book: Book) -> list[Added]:
    """The rows of the block that are in use."""
    block = _block(book)
    if block is None:
        return []
    columns = [block.left, *(required(book, name).left for name in (BASE.format(ENDOG), ENDOG, RESIDUALS))]
    rows = [
        [Cell(block.sheet, row, column) for column in columns] for row in range(block.top + 1, block.bottom)
    ]
    contents = gather(book.contents, (cell for row in rows for cell in row))
    found = []
    for label, base, solution, equation in rows:
        if any(str(contents[cell]).strip() for cell in (label, equation) if contents[cell] is not None):
            added = Added(label_in(book.values(label.area)[0][0]), label, base, solution, equation)
            if not added.name:
                raise InputError(
                    "this row has an equation, but its variable has no name. Type one.", str(label)
                )
            if not isinstance(contents[equation], Formula):
                raise InputError(
                    f"{added.name} needs its equation here, as a formula that must come to zero, "
                    f"such as ={added.name}-0.1*yh. Type one, or clear the row.",
                    str(equation),
                )
            found.append(added)
    return found


def refuse_strays(sheets: ModelSheets) -> None:
    """Stop at a variable and its equation in a row inserted among the model's own, where it would be left unsolved."""
    book, places = sheets.book, sheets.places
    labels, block = required(book, ENDOGENOUS_LABELS), _block(book)
    own = {
        cell.row
        for cell in places.cells_at([*places.listed(Role.ENDOGENOUS), sheets.definition.Walras.offset])
    }
    columns = [labels.left, *(required(book, name).left for name in (ENDOG, RESIDUALS))]
    for row in sorted(set(range(labels.top, block.top if block else labels.bottom)) - own):
        label, value, equation = (
            book.contents(Cell(labels.sheet, row, column).area)[0][0] for column in columns
        )
        if label is not None and value is not None and isinstance(equation, Formula):
            raise InputError(
                'this is not one of the model\'s equations. Move its row to the block "Your own variables" below.',
                str(Cell(labels.sheet, row, columns[-1])),
            )


def reset_added(sheets: ModelSheets) -> Entries:
    """What to write so that the added variables are at their base."""
    if variables := added_variables(sheets.book):
        give_names(sheets, variables)
    return {added.solution: at_base(added.base) for added in variables}


def give_names(sheets: ModelSheets, variables: list[Added]) -> None:
    """Define `x` and `x0` for each added variable x, so that formulas can use them like the model's own."""
    book, workings, taken = sheets.book, sheets.book.workings(), set(sheets.names.positions)
    block = _block(book)
    assert block is not None
    for added in variables:
        if not (is_legal_name(added.name) and is_legal_name(f"{added.name}0")):
            raise InputError(
                f'"{added.name}" cannot be a name in Excel. Use letters, digits and _, start with a letter, '
                "and avoid what looks like a cell, such as tax1.",
                str(added.label),
            )
        for ending, cell in zip(ENDINGS, (added.solution, added.base), strict=False):
            name = added.name + ending
            area = book.find(name)
            if area is None:
                elsewhere = "#REF!" not in (workings.definition("", name) or "#REF!")
            else:
                elsewhere = not (
                    area.sheet == block.sheet and block.top < area.top <= area.bottom < block.bottom
                )
            if elsewhere or name.lower() in taken:
                raise InputError(f"the name {name} is in use already. Choose another.", str(added.label))
            taken.add(name.lower())
            if area != cell.area:
                book.define("", name, cell.area.absolute)
