"""From operations on the unknowns to the engine's terms, with what is shared calculated once."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlcge.algebra.binding import Term, stack
from xlcge.algebra.network import MOST_PRODUCTS, Network, TooEntangled
from xlcge.errors import InputError
from xlcge.spreadsheet.formulas.varying import Input, Varying, uses_in

TALLEST = 60  # a taller tree is cut, since a tape is laid out by recursion
MOST_LAYERS = 2_000
_NOWHERE = np.zeros(0, np.intp)


class _Tree(NamedTuple):
    """The sum of `members`, which reads shared results from layers before `layer`."""

    members: list[Term]
    height: int
    layer: int

    def term(self) -> Term:
        if len(self.members) == 1:
            return self.members[0]
        return Term("sum", 1, (stack(self.members),), np.zeros(len(self.members), np.intp))


def _reading(position: int, layer: int) -> _Tree:
    return _Tree([Term("cell", 1, (), np.array([position], np.intp))], 0, layer)


def network(rows: Sequence[Varying | float], count: int) -> Network:
    """These rows, as functions of `count` inputs. At least one row must depend on an input."""
    uses = uses_in(rows)
    trees: dict[Varying, _Tree] = {}
    shared: dict[Varying, tuple[int, int]] = {}  # the position of each, and the first layer that may read it
    layers: dict[int, dict[int, Term]] = defaultdict(dict)

    def take(arg: Varying | float) -> _Tree:
        if not isinstance(arg, Varying):
            return _Tree([Term("constant", 1, (), _NOWHERE, arg)], 0, 0)
        if isinstance(arg, Input):
            return _reading(arg.position, 0)
        return _reading(*shared[arg]) if arg in shared else trees.pop(arg)

    for node in sorted((node for node in uses if node.args), key=lambda node: node.serial):
        tree = _joined(node.op, [take(arg) for arg in node.args])
        if uses[node] == 1 and tree.height < TALLEST:
            trees[node] = tree
        elif tree.layer < MOST_LAYERS:
            position = count + len(shared)
            layers[tree.layer][position] = tree.term()
            shared[node] = position, tree.layer + 1
        else:
            raise InputError(
                f"The equations lie more than {MOST_LAYERS:,} steps from the unknowns, which is xlcge's limit. "
                "Make some of the cells in between unknowns too, each with its equation."
            )
    earlier = [(np.array(list(terms)), stack(list(terms.values()))) for _, terms in sorted(layers.items())]
    try:
        return Network(earlier, stack([take(row).term() for row in rows]), count)
    except TooEntangled:
        raise InputError(
            f"The equations have more than {MOST_PRODUCTS:,} links to the unknowns, which is xlcge's limit. "
            "Make the totals that many formulas use unknowns too, each with its equation."
        ) from None


def _joined(op: str, args: list[_Tree]) -> _Tree:
    layer = max(arg.layer for arg in args)
    if op == "sum":  # a+b+c becomes one sum, added up in the same order
        first, second = args
        first.members.append(second.term())
        return _Tree(first.members, max(first.height, second.height + 2), layer)
    term = Term(op, 1, tuple([arg.term() for arg in args]), _NOWHERE)
    return _Tree([term], max(arg.height for arg in args) + 1, layer)
