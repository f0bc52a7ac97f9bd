"""The block on the `Model` sheet in which users add variables of their own, each with its equation."""

from typing import NamedTuple

from xlcge.errors import InputError
from xlcge.modelling.items import Role
from xlcge.simulation.names import ENDINGS, is_legal_name
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Entries, label_in, required
from xlcge.spreadsheet.formulas.cells import Area, Cell, Formula
from xlcge.spreadsheet.tables import HEADING_REACH, TypedTable, is_blank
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

_OUTSIDE = 'this is not one of the model\'s equations. Move its row to the block "Your own variables" {}.'


class Added(NamedTuple):
    name: str
    label: Cell
    base: Cell
    solution: Cell
    equation: Cell

    def __str__(self) -> str:
        return f"{self.name} ({self.solution})"


def _block(book: Book) -> Area | None:
    """The column of names, from under its header to its closing line. It takes no call that Solve does not make."""
    labels = required(book, ENDOGENOUS_LABELS)
    line = [label_in(row[0]) for row in book.values(labels)]
    if ADDED_HEADER in line:
        return labels._replace(top=min(labels.top + line.index(ADDED_HEADER) + 1, labels.bottom))
    if (equations := book.find(ADDED_EQUATIONS)) is None:
        return None
    has_header = book.contents(equations)[0][0] == "Residual"
    return labels._replace(top=equations.top + has_header, bottom=equations.bottom)


def _table(book: Book, block: Area) -> TypedTable:
    """The names, base values and equations. Rows may have been typed between the block and the next table."""
    columns = [block.left, *(required(book, name).left for name in (BASE.format(ENDOG), RESIDUALS))]
    below = block._replace(top=block.bottom + 1, bottom=block.bottom + HEADING_REACH)
    names = enumerate((row[0] for row in book.contents(below)), below.top)
    end = next((row - 1 for row, name in names if name == "Name"), block.bottom)
    area = block._replace(right=columns[-1])
    return TypedTable(
        book,
        area,
        is_entry=lambda row: not (is_blank(row[0]) or is_blank(row[-1]) or isinstance(row[-1], str)),
        within=area._replace(bottom=end),
        columns=columns,
    )


def added_variables(book: Book) -> list[Added]:
    """The rows of the block that are in use."""
    block = _block(book)
    if block is None:
        return []
    table, found = _table(book, block), []
    for row, values in table.rows.items():
        (label, base, equation), contents = table.cells(row), table.contents(row)
        if row > block.bottom:
            raise InputError(_OUTSIDE.format("above"), str(equation))
        if any(content is not None for content in contents) and values[0] != ADDED_HEADER:
            added = Added(
                label_in(values[0]), label, base, base._replace(column=required(book, ENDOG).left), equation
            )
            if not added.name:
                typed = "a base value" if contents[-1] is None else "an equation"
                raise InputError(f"this row has {typed}, but its variable has no name. Type one.", str(label))
            if not isinstance(contents[-1], Formula):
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
    columns = [labels.left, *(required(book, name).left for name in (BASE.format(ENDOG), ENDOG, RESIDUALS))]
    for row in sorted(set(range(labels.top, block.top if block else labels.bottom + 1)) - own):
        label, base, value, equation = (
            book.contents(Cell(labels.sheet, row, column).area)[0][0] for column in columns
        )
        if label is not None and (base, value) != (None, None) and isinstance(equation, Formula):
            raise InputError(_OUTSIDE.format("below"), str(Cell(labels.sheet, row, columns[-1])))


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
                    area.sheet == block.sheet and block.top <= area.top <= area.bottom <= block.bottom
                )
            if elsewhere or name.lower() in taken:
                raise InputError(f"the name {name} is in use already. Choose another.", str(added.label))
            taken.add(name.lower())
            if area != cell.area:
                book.define("", name, cell.area.absolute)
