"""Labels and titles that follow the sectors' names and the period shown."""

from xlcge.algebra.expressions import Index
from xlcge.modelling.definition import Definition
from xlcge.spreadsheet.formulas.cells import Cell, Content, Formula
from xlcge.workbook.layout.data import AGGMAT


def sector_label(number: int) -> str:
    """The formula for a sector's label, which the user may change at the top of AggMat."""
    return str(Cell(AGGMAT, 1, 3 + number))


def member_label(definition: Definition, index: Index, number: int) -> Content:
    return Formula(sector_label(number)) if definition.is_by_sector(index) else index.labels[number]


def in_period(definition: Definition, title: str) -> Content:
    """A title that names the period shown, if there are periods."""
    return Formula(f'"{title}, period "&PeriodShown') if definition.periods else title
