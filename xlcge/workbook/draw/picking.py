"""Drop-downs that pick a label for some indexes, and formulas that read the cells so picked.

Cells are looked up by the labels beside them. So the number of formulas does not grow with the model, and
inserted rows and columns do no harm.
"""

from collections.abc import Mapping
from typing import NamedTuple

from xlcge.algebra.expressions import Expr, Index, Reference
from xlcge.algebra.text import describe
from xlcge.modelling.items import Item
from xlcge.simulation.names import Names
from xlcge.spreadsheet.formulas.cells import Area, Cell, Formula
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.draw.titles import member_label


class Picked(NamedTuple):
    """The addresses of the picked label, and of its ending in cell names."""

    label: str
    suffix: str


class Picker:
    """`labels` is how far the Model sheet's names are to the left of their values. `headings` has the row of
    the Parameters sheet that heads each parameter's columns."""

    def __init__(self, sheet: Sheet, names: Names, labels: int, headings: Mapping[Item, int]) -> None:
        self._sheet, self._names, self._labels, self._headings = sheet, names, labels, headings
        self._picked: dict[Index, Picked] = {}

    def offer(self, index: Index, choice: Cell, below: Cell) -> int:
        """Put the drop-down in `choice`, and its list from `below` down. Returns the list's last row."""
        sheet, top = self._sheet, below.row + 1
        numbers, labels, suffixes = (
            sheet.area(top, below.column + k, below.row + len(index), below.column + k) for k in range(3)
        )
        for place, suffix in enumerate(self._names.suffixes_of(index)):
            label = member_label(self._names.definition, index, place)
            sheet.line(top + place, below.column, [place + 1.0, label, suffix], "note left")
        # A second choice among the same labels, such as a trading partner, starts at the second.
        repeats = sum(other.labels == index.labels for other in self._picked)
        sheet.put(choice.row, choice.column, index.labels[repeats % len(index)], "shock text")
        sheet.drop_down(choice.area, labels)
        found = f'MAX(1,SUMPRODUCT(--({labels.a1}&""={choice.a1}&""),{numbers.a1}))'
        entries = (found, *(f'INDEX({each.a1},{below.a1})&""' for each in (labels, suffixes)))
        sheet.line(below.row, below.column, [Formula(text) for text in entries], "label left")
        self._picked[index.original] = Picked(*(below.area.cell(0, k).a1 for k in (1, 2)))
        return numbers.bottom

    def title(self, reference: Reference, words: str = "") -> str:
        """A formula for the picked labels of its indexes: in the fields of `words`, or else as a list."""
        labels = [self._picked[index].label for index in reference.indexes]
        if words:
            return '"{}"'.format(words.format(*(f'"&{label}&"' for label in labels)))
        return '&", "&'.join(labels) or '""'

    def formula(self, expr: Expr, *, before: bool = False) -> Formula:
        """Its value in the solution or, `before` the shock, in the base or the baseline."""
        return Formula(describe(expr, lambda reference: self._read(reference, before)))

    def _read(self, reference: Reference, before: bool) -> str:
        names = self._names
        item = names.definition.items[reference.symbol.name]
        first, last = (self._sheet.canvas.place(names.all[item.positions[k]]) for k in (0, -1))
        cells = Area(first.sheet, first.top, first.left, last.bottom, last.right)
        picks = [
            self._picked[each.original]
            if isinstance(each, Index)
            else Picked(f'"{each}"', f'"{names.suffixes_of(dimension)[dimension.place[each]]}"')
            for dimension, each in zip(item.dimensions, reference.subscripts, strict=True)
        ]
        if item in self._headings:
            return self._parameter(item, cells, picks) if picks else item.name
        values = _moved(cells, -before)
        if not picks:
            return values.absolute
        row = self._row(item, picks, _moved(cells, -self._labels))
        return f"INDEX({values.absolute},{row})"

    def _parameter(self, item: Item, cells: Area, picks: list[Picked]) -> str:
        *rows, across = picks
        head = f'"_"&{across.suffix}' if self._names.definition.has_one_set else across.label
        heads = cells._replace(top=self._headings[item], bottom=self._headings[item])
        labels = _moved(cells._replace(right=cells.left), -1)
        row = self._row(item, rows, labels) if rows else "1"
        return f"INDEX({cells.absolute},{row},MATCH({head},{heads.absolute},0))"

    def _row(self, item: Item, picks: list[Picked], labels: Area) -> str:
        between = f'&"{self._names.separator}"&' if self._names.separator else "&"
        return f'MATCH("{item.name}_"&{between.join(pick.suffix for pick in picks)},{labels.absolute},0)'


def _moved(area: Area, columns: int) -> Area:
    return area._replace(left=area.left + columns, right=area.right + columns)
