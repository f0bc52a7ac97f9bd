"""The production nest and the circular flow of income, drawn with cells on a grid of narrow columns."""

from typing import NamedTuple

from xlcge.algebra.expressions import Reference
from xlcge.algebra.text import describe
from xlcge.modelling.definition import Definition
from xlcge.modelling.pictures import Bundle, Payment, Pictures
from xlcge.workbook.draw.canvas import Sheet

COLUMNS, COLUMN_PIXELS = 48, 16
WIDEST_BOX = 10


class _Node(NamedTuple):
    volume: Reference
    bundle: Bundle | None
    parts: list["_Node"]

    @property
    def leaves(self) -> int:
        return sum(part.leaves for part in self.parts) or 1


def _tree(definition: Definition, pictures: Pictures, volume: Reference) -> _Node | None:
    """None for a branch without members, such as land in a SAM that has none."""
    bundle = next((each for each in definition.bundles if each.total.symbol is volume.symbol), None)
    if bundle is None or describe(volume) in pictures.captions:
        return _Node(volume, None, []) if all(map(len, volume.indexes)) else None
    parts = [node for part in bundle.parts if (node := _tree(definition, pictures, part))]
    return _Node(volume, bundle, parts) if parts else None


def draw_nest(sheet: Sheet, definition: Definition, pictures: Pictures, top: int, left: int) -> int:
    """Output at the top, and under each bundle what it is made of. Returns the last row."""
    root = _tree(definition, pictures, pictures.output)
    assert root is not None
    room = COLUMNS // root.leaves
    half = max(1, min(WIDEST_BOX, room - (room > 4)) // 2)

    def draw(node: _Node, row: int, first: int) -> tuple[int, int]:
        """Returns the column that starts at the middle of its box, and the last row."""
        drawn = []
        for part in node.parts:
            drawn.append(draw(part, row + 3, first))
            first += room * part.leaves
        middles = [middle for middle, _ in drawn] or [first + room // 2]
        middle = (middles[0] + middles[-1]) // 2
        item = definition.items[node.volume.symbol.name]
        caption = pictures.captions.get(describe(node.volume), item.description)
        sheet.merged(
            sheet.area(row, middle - half, row, middle + half - 1),
            f"{caption}\n{item.name}",
            "box" if node.parts else "box leaf",
        )
        sheet.height(row, 38)
        if node.bundle:
            elasticity = node.bundle.elasticity
            rule = (
                f"CES, {elasticity.symbol.name.removesuffix('_used')}" if elasticity else "fixed proportions"
            )
            sheet.put(row + 1, middle, rule, "stem")
            for column in range(middles[0], middles[-1] + 1):
                edges = {"stem": column in middles, "branch": column < middles[-1]}
                sheet.put(row + 2, column, None, " ".join(filter(edges.get, edges)))
            sheet.height(row + 2, 8)
        return middle, max([row, *(last for _, last in drawn)])

    return draw(root, top, left + (COLUMNS - room * root.leaves) // 2)[1]


# The first and last row, and the first and last column, of each box and arrow.
_BOXES = {
    "Factors of production": (0, 0, 0, 7),
    "Producers": (2, 2, 0, 7),
    "{private}": (0, 0, 12, 25),
    "Government": (2, 2, 17, 25),
    "Saving and investment": (0, 2, 30, 35),
    "Rest of the world": (0, 2, 40, 47),
    "Markets for goods and services": (4, 4, 0, 47),
}
_ARROWS = {
    Payment.SALES: ("↑", 3, 3, 0, 3),
    Payment.INPUTS: ("↓", 3, 3, 4, 7),
    Payment.FACTOR_PAY: ("↑", 1, 1, 0, 7),
    Payment.INCOME: ("→", 0, 0, 8, 11),
    Payment.CONSUMPTION: ("↓", 1, 3, 11, 16),
    Payment.DIRECT_TAX: ("↓", 1, 1, 17, 21),
    Payment.TRANSFERS: ("↑", 1, 1, 22, 25),
    Payment.INDIRECT_TAX: ("↑", 3, 3, 17, 21),
    Payment.GOVERNMENT: ("↓", 3, 3, 22, 25),
    Payment.SAVING: ("→", 0, 0, 26, 29),
    Payment.SURPLUS: ("→", 2, 2, 26, 29),
    Payment.INVESTMENT: ("↓", 3, 3, 30, 35),
    Payment.FOREIGN_SAVING: ("←", 0, 2, 36, 39),
    Payment.EXPORTS: ("↓", 3, 3, 40, 43),
    Payment.IMPORTS: ("↑", 3, 3, 44, 47),
}


def draw_circuit(sheet: Sheet, pictures: Pictures, top: int, left: int) -> int:
    """The arrows follow the money. Returns the last row."""
    for title, (first, last, start, end) in _BOXES.items():
        area = sheet.area(top + first, left + start, top + last, left + end)
        sheet.merged(area, title.format(private=pictures.private), "box bold")
    for payment, variable in pictures.flows.items():
        arrow, first, last, start, end = _ARROWS[payment]
        sheet.arrow(
            sheet.area(top + first, left + start, top + last, left + end),
            arrow,
            f"{payment.value}\n{variable.symbol.name}",
        )
    for row in range(top, top + 4):
        sheet.height(row, 48)
    sheet.height(top + 4, 26)
    return top + 4
