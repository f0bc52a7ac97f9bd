"""A SAM in the model's layout, as blocks of cells by set."""

from collections.abc import Sequence

import numpy as np

from xlcge.algebra.expressions import Index
from xlcge.modelling.family import sectors_of
from xlcge.models.mongolia.accounts import ATTRIBUTES, FIXED, AccountIndexes
from xlcge.sam.auxiliary import FORMS, Table
from xlcge.sam.matrix import Array, Sam


def share(part: Array, whole: Array) -> Array:
    """A part over its whole, or zero where there is nothing to take a share of."""
    return np.where(whole != 0, part / np.where(whole != 0, whole, 1), 0.0)


class Cells:
    """A SAM addressed by set: `cells[s.k, s.a]` is a block of it, and `cells["imptx", s.k]` part of a row."""

    def __init__(self, sam: Sam) -> None:
        self.sam, self.s = sam, AccountIndexes(sectors_of(sam, len(FIXED), ATTRIBUTES))
        self.place = {label: number for number, label in enumerate(sam.labels)}

    def at(self, accounts: Index | str) -> list[int]:
        return [self.place[each] for each in ([accounts] if isinstance(accounts, str) else accounts.accounts)]

    def __getitem__(self, block: tuple[Index | str, Index | str]) -> Array:
        values = self.sam.values[np.ix_(self.at(block[0]), self.at(block[1]))]
        return values.reshape([len(each) for each in block if isinstance(each, Index)])

    def __setitem__(self, block: tuple[Index | str, Index | str], values: Array | float) -> None:
        rows, columns = map(self.at, block)
        self.sam.values[np.ix_(rows, columns)] = np.reshape(values, (len(rows), len(columns)))

    @property
    def use(self) -> Array:
        """Purchases, by commodity and agent. The last agent buys the services that margins are made of."""
        bought = self[self.s.k, self.s.a]
        bought[:, -1] = self[self.s.k, self.s.j].sum(axis=1)
        return bought

    @property
    def regimes(self) -> Array:
        """A table by agent and regime, with 1 where the agent is in the regime."""
        return np.array(
            [[regime == each for each in self.s.tr.labels] for regime in self.s.regime.values()], float
        )

    def axes(self, name: str) -> list[Sequence[str]]:
        return [index.accounts for index in self.s.of_table(name)]

    def array(self, name: str) -> Array:
        return self.sam.tables[name].array(self.axes(name))

    def table(self, name: str, values: Array) -> Table:
        return Table.of_array(FORMS[name], self.axes(name), values)
