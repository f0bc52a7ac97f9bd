"""The `Dictionary` sheet: every name of a model, with its meaning and its equation."""

from typing import NamedTuple

from xlcge.algebra.text import describe, describe_equation
from xlcge.modelling.definition import Definition
from xlcge.modelling.items import Item, Role
from xlcge.workbook.draw.canvas import Sheet

SECTIONS = {
    "Endogenous variables, each with its own equation": (Role.ENDOGENOUS,),
    "Exogenous variables": (Role.EXOGENOUS,),
    "Key parameters": (Role.KEY,),
    "Calibrated parameters": (Role.SHIFT, Role.CALIBRATED, Role.PRINTED),
    "Summary figures": (Role.FIGURE,),
}


class Line(NamedTuple):
    name: str
    meaning: str
    unit: str
    number: str
    formula: str


def lines_of(definition: Definition, item: Item) -> list[Line]:
    """Its equations, or else the formulas that set it, in order; and what carries it into the next period."""
    texts = [
        (describe(own), f"({number})" if number else "", describe_equation(gap))
        for own, gap, number in definition.equations
        if own.symbol is item
    ] or [
        (describe(target), "", describe(value))
        for target, value in (*definition.calibration, *definition.reports)
        if target.symbol is item
    ]
    when = "in the next period" if item in definition.stocks else "in the next period of the baseline"
    texts += [
        (describe(item), "", f"{when}: {describe(value)}")
        for target, value in definition.motion
        if target is item
    ]
    texts = texts or [(describe(item), "", "")]
    return [Line(name, definition.title(item), item.kind.unit, number, text) for name, number, text in texts]


def draw_dictionary(sheet: Sheet, definition: Definition) -> None:
    longest = max(len(str(equation.number)) for equation in definition.equations)
    widths = (17, 44, 27, max(6, longest + 2), 100)
    sheet.widths(*widths)
    sheet.put(1, 1, "Dictionary", "title")
    legend = f"{definition.legend}, and Σ sums over them. "
    legend += "A name that ends in 0 is a base value; one in eq is an equation."
    sheet.merged(sheet.area(2, 1, 2, len(widths)), legend, "note wrap")
    sheet.height(2, 15 * (1 + len(legend) // sum(widths)))
    sheet.line(3, 1, ["Name", "Meaning", "Unit", "No.", "Equation or formula"], "header")
    row = 3
    for title, roles in SECTIONS.items():
        row += 1
        sheet.line(row, 1, [title, *[None] * 4], "section")
        sheet.height(row, 26)
        for line in (line for item in definition.having(*roles) for line in lines_of(definition, item)):
            row += 1
            sheet.line(row, 1, line, "row wrap")
            sheet.put(row, 1, line.name, "row wrap name")
            wraps = max(len(text) // (width + 2) for text, width in zip(line, widths, strict=True))
            sheet.height(row, 15 * (1 + wraps))
    sheet.raw.freeze_panes(3, 1)
    sheet.print_setup(row, len(widths), titles=3)
