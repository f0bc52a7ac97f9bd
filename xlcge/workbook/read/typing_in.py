"""Settings as a user would type them into cells."""

import math
import re

from xlcge.algebra.text import number_text
from xlcge.errors import InputError
from xlcge.simulation.settings import Setting
from xlcge.spreadsheet.entries import as_content
from xlcge.spreadsheet.formulas.cells import Cell, Content, Formula


def same_formula(content: Content, formula: str) -> bool:
    """Apart from what another program's saving changes: case, spaces and the spelling of numbers."""

    def plain(text: str) -> str:
        numbers = r"(?<![\w.])\d+\.?\d*(e[-+]?\d+)?"
        return re.sub(
            numbers, lambda match: number_text(float(match[0])), re.sub(r"[\s$'@]", "", text.lower())
        )

    return isinstance(content, Formula) and plain(content.text) == plain(formula)


def after(setting: Setting, content: float | Formula, cell: Cell) -> Content:
    """A cell's content once a setting has been applied to it. Formulas stay formulas."""
    amount = number_text(setting.number)
    in_sam_units = setting.item.kind.scaled and setting.operator != "*=" and setting.number != 0
    if in_sam_units:
        amount += "*scale"
    if setting.operator == "=" or math.isinf(setting.number):
        return Formula(amount) if in_sam_units else as_content(setting.number)
    if isinstance(content, float) and not in_sam_units:
        result = setting.applied_to(content)
        if not -math.inf < result <= math.inf:
            raise InputError(f'"{setting.text}" leaves no number here. Use = to give it one.', str(cell))
        return as_content(result)
    text = content.text if isinstance(content, Formula) else number_text(content)
    if re.fullmatch(r"\w+\*1", text):
        text = text.removesuffix("*1")
    if not re.fullmatch(r"[\w.*/]+", text):
        text = f"({text})"
    if setting.operator == "*=":
        return Formula(f"{text}*{amount}")
    return Formula(text + (amount if setting.number < 0 else f"+{amount}"))
