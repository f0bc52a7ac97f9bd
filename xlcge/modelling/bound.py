"""A definition's expressions bound to positions, and its equations compiled."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from xlcge.algebra.binding import Term, bind, bind_for, every_point, stack
from xlcge.algebra.operations import Flags, Integers
from xlcge.algebra.tape import Tape
from xlcge.modelling.items import Caution, Role

if TYPE_CHECKING:
    from xlcge.modelling.definition import Definition


class Bound:
    """A definition bound to positions.

    Each part is made when first needed, and serves every calibration of the definition.
    """

    def __init__(self, definition: "Definition") -> None:
        self._definition = definition
        self._compiled: tuple[bytes, Integers, Tape] | None = None

    @cached_property
    def calibration(self) -> list[tuple[Integers, Term]]:
        return [bind_for(*assignment) for assignment in self._definition.calibration]

    @cached_property
    def reports(self) -> list[tuple[Integers, Term]]:
        return [bound for each in self._definition.reports if (bound := bind_for(*each))[0].size]

    @cached_property
    def cautions(self) -> list[tuple[Caution, Term]]:
        return [
            (caution, bind(caution.condition, every_point(caution.condition.indexes)))
            for caution in self._definition.cautions
        ]

    @cached_property
    def active(self) -> list[tuple[Integers, Term]]:
        """The cells that parameters can switch off, and whether each is in use."""
        items = self._definition.items.values()
        return [bind_for(item, item.active) for item in items if item.active is not None]

    @cached_property
    def refusals(self) -> list[tuple[Integers, Term, str]]:
        return [
            (*bind_for(item, condition), problem) for item, condition, problem in self._definition.refusals
        ]

    def equations(self, exists: Flags) -> tuple[Integers, Term]:
        """The position of each equation's own variable, and all the gaps as one term."""
        definition = self._definition
        owns, terms = zip(*(bind_for(own, gap, exists) for own, gap, _ in definition.equations), strict=True)
        paired = np.concatenate(owns)
        wanted = np.flatnonzero(exists & definition.flags(definition.having(Role.ENDOGENOUS)))
        if not np.array_equal(np.sort(paired), wanted):
            counts = np.bincount(paired, minlength=definition.length)
            odd = np.flatnonzero(counts != np.isin(range(definition.length), wanted))
            raise ValueError(f"{definition.item_at(odd[0]).name} does not have exactly one equation")
        return paired, stack([term for term in terms if term.size])

    def compiled(self, exists: Flags) -> tuple[Integers, Tape]:
        """The same as `equations`, compiled to run. A change of parameters re-uses the last one."""
        if self._compiled is None or self._compiled[0] != exists.tobytes():
            paired, term = self.equations(exists)
            definition = self._definition
            moves = definition.flags([*definition.variables, *definition.having(Role.SHIFT)])
            self._compiled = exists.tobytes(), paired, Tape(term, moves)
        return self._compiled[1:]
