"""A social accounting matrix with its labels and roles."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

from xlcge.sam.auxiliary import Table

if TYPE_CHECKING:
    from xlcge.sam.grid import Grid

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Sam:
    """A social accounting matrix: a square table of payments, in which a row receives from a column.

    Users' programs may rely on `labels`, `values` and `roles`. The rest is internal.

    Args:
        labels: the name of each account, in the order of the rows and of the columns.
        values: the payments, as a square array.
        roles: what each account is, such as "labour"; or none, if that is still to be worked out.
        descriptions: some words on each account, or none.
        notes: what has been done to the data, in sentences for the user.
        locate: gives the file and line, or the sheet and cell, that a row and column came from.
        guesses: how each role was arrived at.
        attributes: the other columns of an accounts table, such as `group`, with an entry for each account.
        source: the SAM whose accounts were merged into this one's, so that a gap can be traced to its cell.
        hides_typo: whether a typo in the source cancelled out unasked.
        unit: the value of the source's last digit.
        cell_counts: the number of the source's cells behind each account's gap.
        tables: its auxiliary tables, by name.
        parameters: the cells of a parameter file that came with it.

    Example:
        >>> import numpy as np
        >>> from xlcge.modelling import Sam
        >>> sam = Sam(("farms", "homes"), np.array([[0.0, 90.0], [100.0, 0.0]]))
        >>> print(sam.labels[1], "receive", sam.values[1, 0], "from", sam.labels[0])
        homes receive 100.0 from farms
    """

    labels: tuple[str, ...]
    values: NDArray[np.float64]
    roles: tuple[str, ...] = ()
    descriptions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    locate: Callable[[int, int], str] | None = field(default=None, repr=False)
    guesses: tuple["Guess", ...] = field(default=(), repr=False)
    attributes: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    source: "Sam | None" = field(default=None, repr=False)
    hides_typo: bool = False
    unit: float | None = None
    cell_counts: Array | None = field(default=None, repr=False)
    tables: Mapping[str, Table] = field(default_factory=dict, repr=False)
    parameters: tuple["Grid", ...] = field(default=(), repr=False)

    @property
    def gaps(self) -> NDArray[np.float64]:
        """Each account's receipts less its payments."""
        return self.values.sum(axis=1) - self.values.sum(axis=0)

    @property
    def used(self) -> Mask:
        """Which accounts pay or receive anything."""
        return np.logical_or(self.values.any(axis=0), self.values.any(axis=1))

    def where(self, row: int, column: int) -> str | None:
        """The place that a cell came from, if it is known."""
        return (self.locate(int(row), int(column)) or None) if self.locate else None

    def cell(self, row: int, column: int) -> str:
        """A cell by its accounts, for a message."""
        return f"({self.labels[row]}, {self.labels[column]})"

    def noting(self, *notes: str) -> "Sam":
        return replace(self, notes=(*self.notes, *notes))

    def with_empty(self, labels: Sequence[str], roles: Sequence[str] = ()) -> "Sam":
        """The SAM with more accounts at the end, which pay and receive nothing."""
        count, blanks = len(self.labels), ("",) * len(labels)
        return replace(
            self,
            labels=(*self.labels, *labels),
            values=np.pad(self.values, (0, len(labels))),
            roles=self.roles and (*self.roles, *(roles or blanks)),
            descriptions=self.descriptions and self.descriptions + blanks,
            attributes={name: entries + blanks for name, entries in self.attributes.items()},
            locate=lambda row, column: (max(row, column) < count and self.where(row, column)) or "",
        )

    def only(self, accounts: Sequence[int]) -> "Sam":
        """The SAM of some accounts, in the order given."""

        def pick(entries: tuple[T, ...]) -> tuple[T, ...]:
            return tuple(entries[i] for i in accounts) if entries else ()

        return Sam(
            pick(self.labels),
            self.values[np.ix_(accounts, accounts)],
            pick(self.roles),
            pick(self.descriptions),
            self.notes,
            lambda row, column: self.where(accounts[row], accounts[column]) or "",
            pick(self.guesses),
            {name: pick(entries) for name, entries in self.attributes.items()},
            tables=self.tables,
            parameters=self.parameters,
        )


@dataclass(frozen=True)
class Guess:
    """An account's role, why it was chosen, and whether the user should look at it."""

    account: str
    role: str
    reason: str
    doubtful: bool = False
    at: str | None = None  # where the user set the role, if in a table

    def __str__(self) -> str:
        return f"{self.account} is taken as {self.role}: {self.reason}."
