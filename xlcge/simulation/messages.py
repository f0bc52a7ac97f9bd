"""Mistakes and failed solves in an economist's words."""

import math
import re
from collections.abc import Callable

from xlcge.algebra.operations import Floats
from xlcge.errors import InputError, NoSolution
from xlcge.modelling.items import Item, Role
from xlcge.simulation.names import Names
from xlcge.solver.diagnosis import Obstacle
from xlcge.text import listing

Locate = Callable[[int], str | None]


class Wording:
    """Names a model's cells in messages. In a workbook, `locate` gives each position's address."""

    def __init__(self, names: Names, locate: Locate | None = None) -> None:
        self.names = names
        self._definition = names.definition
        self.locate: Locate = locate or (lambda position: None)

    def symbol(self, position: int) -> str:
        """A cell as a setting would spell it: `tm[agr]`."""
        item = self._definition.item_at(position)
        labels = item.labels(position)
        return (item.holds or item).name + (f"[{','.join(labels)}]" if labels else "")

    def cell(self, position: int) -> str:
        """A cell with its address, if it has one: `savf (Model!L32)`."""
        address = self.locate(position)
        return self.symbol(position) + (f" ({address})" if address else "")

    def meaning(self, position: int) -> str:
        """A cell in words: `investment (xi)`."""
        item = self._definition.item_at(position)
        return f"{(item.holds or item).phrase} ({self.symbol(position)})"

    def refusal(self, position: int, problem: str) -> InputError:
        return InputError(f"{self.symbol(position)} {problem}", self.locate(position))

    def closure_fixing(self, item: Item) -> str | None:
        """The first named closure that fixes a variable cell by cell, if there is one."""
        closures = self._definition.closures.items()
        fixing = (name for name, each in closures if any(pair.fix.symbol is item for pair in each.exchanges))
        return next(fixing, None)

    def endogenous(self, text: str, position: int) -> InputError:
        """The error for a shock to a variable that the model determines."""
        item = self._definition.item_at(position)
        problem = "is endogenous: the model determines it"
        if item.role is Role.EXOGENOUS:
            problem = "is freed by the closure, so it cannot be shocked as well"
            cure = "Clear the shock, or change the closure."
        elif closure := self.closure_fixing(item):
            cure = f"To shock it, fix it with a closure such as {closure}, or by a swap."
        else:
            levers = self._levers(item)
            lever = levers[0] if levers else self._definition.examples.swap[0]
            instead = listing(levers, last="or") or "an exogenous variable"
            cure = f"Shock {instead} instead, or fix it by a swap, as in --swap {lever}={item.name}."
        return InputError(f"{self.meaning(position)} {problem}. {cure}", text)

    def _levers(self, item: Item) -> list[str]:
        """The exogenous variables in a variable's own equations that are worth shocking, the last declared first."""
        own = [equation.gap for equation in self._definition.equations if equation.own.symbol is item]
        used = {symbol.name for gap in own for symbol in gap.symbols()} - {self._definition.numeraire}
        fixed = reversed(self._definition.having(Role.EXOGENOUS))
        return [each.name for each in fixed if each.name in used and not each.only_for_other_closures]

    def undetermined(self, positions: list[int]) -> NoSolution:
        meanings = [self.meaning(position) for position in positions]
        advice = self._advice(positions[:6]) or " Use another closure, or raise an elasticity that is zero."
        return NoSolution(f"No unique equilibrium: {listing(meanings, 4)} would be undetermined.{advice}")

    def singular_closure(self, closure: str, loose: list[int], idle: list[int], at: str | None) -> InputError:
        """The error for a closure that leaves the `loose` variables undetermined.

        `idle` are fixed variables that the rest of the model determines in any case.
        """
        reason = ""
        if idle:
            reason = f" What is freed cannot move {listing([self.symbol(position) for position in idle])}."
        return InputError(
            f"{'t' if at else 'T'}he closure {closure} leaves {listing([self.meaning(p) for p in loose], 4)} "
            f"undetermined.{reason} Free a variable that bears on the one you fix.",
            at,
        )

    def stalled(self, share: float, obstacle: Obstacle, base: Floats, reached: Floats) -> NoSolution:
        far = f"{math.floor(share * 1000) / 10:g}%" if not 0.01 < share < 0.99 else f"{share:.0%}"
        falling, causes = obstacle.falling, obstacle.causes
        if falling is None:
            what = f"No equilibrium was found beyond {far} of this shock."
        elif obstacle.exhausted:
            what = f"No equilibrium: at {far} of this shock, {self.meaning(falling)} reaches zero."
        else:
            what = (
                f"No equilibrium was found beyond {far} of this shock. There {self.meaning(falling)} "
                f"is falling fastest, at {reached[falling] / base[falling]:.0%} of its base value."
            )
        advice = self._advice([] if falling is None else [falling])
        if not causes:
            return NoSolution(what + advice)
        cure = f" {'Or try' if advice else 'Try'} a smaller change to {self.cell(causes[0])}."
        return NoSolution(what + advice + cure, cell=self.locate(causes[0]))

    def _advice(self, positions: list[int]) -> str:
        """The model's own advice on the first of these variables that has any, with each {name}'s cell."""
        for position in positions:
            item = self._definition.item_at(position)
            if item.advice:

                def located(match: re.Match[str], place: int = position - item.offset) -> str:
                    named = self._definition.items[match[1]]
                    return self.cell(named.offset + (place if named.size > place else 0))

                return " " + re.sub(r"\{(\w+)\}", located, item.advice)
        return ""
