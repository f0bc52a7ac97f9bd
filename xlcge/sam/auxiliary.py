"""Long tables that say more than a SAM's cells do, and travel with it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Labels = tuple[str, ...]
Axes = Sequence[Sequence[str]]


class Form(NamedTuple):
    """What a table is called, and its columns before `value`. `missing` is the value of a line left out.

    Merging accounts adds up the lines, unless they are `weighted` by the SAM's cell that they name.
    """

    name: str
    columns: Labels
    description: str
    missing: float = 0.0
    weighted: bool = False


NOT_ACCOUNTS = ("pl", "md", "tr", "into", "role")  # the columns that hold other labels than the SAM's
FORMS = {
    form.name: form
    for form in (
        Form("xddY00", ("pl", "k", "a"), "Domestic goods by buyer"),
        Form("xmtY00", ("pl", "k", "a"), "Imports by buyer"),
        Form("XMY00", ("pl", "tr", "r", "k"), "Imports by regime and partner"),
        Form("IMPY00", ("tr", "r", "k", "md"), "Revenue of import wedges"),
        Form("XEY00", ("pl", "k", "r"), "Exports by partner"),
        Form("hldtsY00", ("k", "h"), "Taxes on household purchases"),
        Form("fcttx00", ("v", "i"), "Taxes on factors"),
        Form("fctts00", ("v", "i"), "Subsidies on factors"),
        Form("eta00", ("k", "h"), "Income elasticities", 1.0, weighted=True),
        Form("labvol00", ("i", "l"), "Workers"),
        Form("popsh00", ("h",), "Population shares"),
        Form("split", ("v", "into", "role", "i"), "Shares of a factor that become another"),
        Form("maptr", ("tr", "into"), "Trade regimes that are added up"),
    )
}


@dataclass(frozen=True, eq=False)
class Table:
    """One auxiliary table.

    `places` has the file and line, or the sheet and cell, of each line; `at` is that of the whole table.
    """

    form: Form
    cells: Mapping[Labels, float]
    places: Mapping[Labels, str] = field(default_factory=dict, repr=False)
    at: str = ""

    @classmethod
    def of_array(cls, form: Form, axes: Axes, values: NDArray[np.float64]) -> "Table":
        lines = zip(product(*axes), values.ravel().tolist(), strict=True)
        return cls(form, {labels: value for labels, value in lines if value != form.missing})

    def array(self, axes: Axes) -> NDArray[np.float64]:
        """The table as an array, with one axis for each column. Lines with other labels than these are left out."""
        values = np.full([len(axis) for axis in axes], self.form.missing)
        numbers = [{label: number for number, label in enumerate(axis)} for axis in axes]
        for labels, value in self.cells.items():
            place = tuple(axis.get(label, -1) for axis, label in zip(numbers, labels, strict=True))
            if -1 not in place:
                values[place] = value
        return values

    def lines(self, **labels: str) -> list[Labels]:
        """The lines with these labels, by column; the largest first."""
        wanted = [(k, labels[column]) for k, column in enumerate(self.form.columns) if column in labels]
        found = [line for line in self.cells if all(line[k] == label for k, label in wanted)]
        return sorted(found, key=lambda line: -abs(self.cells[line]))

    def where(self, **labels: str) -> str:
        """The place of the largest line with these labels; or else of the table."""
        return self.places.get(next(iter(self.lines(**labels)), ())) or self.at or self.form.name

    def summed(self, lines: Iterable[tuple[Labels, Labels, float]]) -> "Table":
        """A table made from this one's lines: each entry is the old labels, the new ones and an amount."""
        cells: dict[Labels, float] = {}
        places: dict[Labels, str] = {}
        for old, new, amount in lines:
            cells[new] = cells.get(new, 0.0) + amount
            if old in self.places:
                places.setdefault(new, self.places[old])
        return replace(self, cells=cells, places=places)

    def relabelled(self, into: Mapping[str, str], columns: Sequence[str] = ()) -> "Table":
        """The table with the lines added up that `into` makes alike, in these columns or in all that hold accounts."""
        chosen = [name in columns if columns else name not in NOT_ACCOUNTS for name in self.form.columns]

        def new(old: Labels) -> Labels:
            return tuple(
                into.get(label, label) if on else label for label, on in zip(old, chosen, strict=True)
            )

        return self.summed((old, new(old), value) for old, value in self.cells.items())

    def merged(self, labels: Labels, values: NDArray[np.float64], into: Mapping[str, str]) -> "Table":
        """The table once the accounts of a SAM with these labels and values have been added up."""
        if not self.form.weighted:
            return self.relabelled(into)
        added, members = self.relabelled(into), dict[str, list[int]]()
        for number, label in enumerate(labels):
            members.setdefault(into[label], []).append(number)
        own, means = self.array((labels, labels)), dict[Labels, float]()
        for row, column in (line for line in added.cells if set(line) <= members.keys()):
            block = np.ix_(members[row], members[column])
            if (weights := np.abs(values[block])).any():
                means[row, column] = float((own[block] * (weights / weights.sum())).sum())
        return replace(added, cells=means)
