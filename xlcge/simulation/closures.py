"""A closure is data: the list of unknowns, changed from the default by swaps."""

import re
from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np

from xlcge.algebra.binding import every_point
from xlcge.algebra.operations import Flags, Floats, Integers
from xlcge.errors import InputError
from xlcge.modelling.definition import Definition
from xlcge.modelling.items import Redundancy, Role
from xlcge.simulation.aims import aimed_name, parts_of, plain, read_aim, require_short
from xlcge.simulation.messages import Wording
from xlcge.simulation.settings import parse_selection
from xlcge.text import listing, nearest


class Swap(NamedTuple):
    """A variable to free, and one to fix in its place. `at` is the cell that it was typed in, if any."""

    free: str
    fix: str
    at: str | None = None

    def __str__(self) -> str:
        return f"{self.free}={self.fix}"

    def refusal(self, problem: str) -> InputError:
        return _refusal(str(self), problem, self.at)


def _refusal(swap: str, problem: str, at: str | None) -> InputError:
    return InputError(f'swap "{swap}": {problem}', at) if at else InputError(problem, f'Swap "{swap}"')


class Closure(NamedTuple):
    """A model's named closures, as in `a[x,y] + b` ("" for its default), and the user's own swaps after them."""

    name: str = ""
    swaps: tuple[Swap, ...] = ()

    def all_swaps(self, definition: Definition) -> list[Swap]:
        named = (swap for name, _ in parts_of(self.name) for swap in definition.closures[name].swaps)
        return [*(Swap(free, fix) for free, fix in named), *self.swaps]

    def notes(self, definition: Definition) -> list[str]:
        aims: dict[str, list[list[str]]] = {}
        for name, labels in parts_of(self.name):
            if (named := definition.closures[name]).alone:
                aim = read_aim(name, labels, named.indexes)
                aims.setdefault(named.alone, []).append([label for each in aim.values() for label in each])
        return [note for note, chosen in aims.items() if list(map(len, chosen)) == [1]]

    def describe(self, definition: Definition) -> str:
        name, swaps = self.name or next(iter(definition.closures)), listing(list(map(str, self.swaps)))
        if not swaps:
            return name
        return f"{name}, with the swaps {swaps}" if self.swaps[1:] else f"{name}, with the swap {swaps}"


DEFAULT = Closure()


def closure_name(definition: Definition, name: str | None, at: str | None = None) -> str:
    """A closure's own spelling, with the labels that it is aimed at."""
    known, parts = list(definition.closures), []
    for typed, labels in parts_of(name or ""):
        if (key := plain(typed)) not in known:
            hint = nearest(key, known) or f" Choose {listing(known, 40, 'or')}."
            raise InputError(f'{"t" if at else "T"}here is no closure "{typed}".{hint}', at)
        named, title = definition.closures[key], f"{'t' if at else 'T'}he closure {key}"
        aim = dict(named.usual) | read_aim(title, labels, named.indexes, at)
        if key != known[0]:
            parts.append(aimed_name(key, aim, named.indexes))
    return " + ".join(dict.fromkeys(parts))


def exchanged(closure: Closure, paired: Integers, exists: Flags, base: Floats, wording: Wording) -> Integers:
    """The unknowns after the closure's cell-by-cell swaps."""
    definition = wording.names.definition
    freed_for: dict[int, int] = {}
    fixed_for: dict[int, int] = {}
    for name, labels in parts_of(closure.name):
        named = definition.closures[name]
        aim = read_aim(name, labels, named.indexes)
        for exchange in named.exchanges:
            points = every_point(exchange.fix.indexes)
            kept = exists[points.positions(exchange.fix)]
            for index in aim.keys() & points.places.keys():
                kept &= np.isin(points.places[index], [index.place[label] for label in aim[index]])
            if not kept.any():
                raise InputError(
                    f"The closure {name}[{labels}] would fix nothing: that flow is zero in the SAM. Aim it elsewhere."
                )
            freed, fixed = (points.positions(side)[kept].tolist() for side in exchange)
            for free, fix in zip(levels(definition, freed), fixed, strict=True):
                if freed_for.setdefault(fix, free) != free or fixed_for.setdefault(free, fix) != fix:
                    verb, twice = ("fix", fix) if freed_for[fix] != free else ("free", free)
                    raise InputError(
                        f"The closures {closure.name} cannot be combined, since two of them {verb} "
                        f"{wording.symbol(twice)}. Drop one, or aim each at labels of its own."
                    )
    for redundancy in definition.redundancies if freed_for else ():
        _relax(redundancy, freed_for, exists, base)
    instead = np.arange(definition.length)
    instead[list(freed_for)] = list(freed_for.values())
    return instead[paired]


def _relax(redundancy: Redundancy, freed_for: dict[int, int], exists: Flags, base: Floats) -> None:
    points, freed = every_point(redundancy.parts.indexes), set(freed_for.values())
    parts, totals = (points.positions(item)[exists[redundancy.parts.span]] for item in redundancy)
    for total in set(np.setdiff1d(totals, totals[~np.isin(parts, list(freed_for))]).tolist()) - freed:
        own = parts[totals == total]
        freed_for[int(own[base[own].argmax()])] = total


def parse_swap(text: str, at: str | None = None) -> Swap:
    require_short(text, at)
    side = r"\s*+([^=\[\]\s][^=\[\]]*?(?:\[.*?\])?)\s*+"
    match = re.fullmatch(f"{side}={side}", text)
    if not match:
        raise _refusal(
            text, "name the variable to free, then = and the variable to fix, as in rsg=kappa.", at
        )
    return Swap(match[1], match[2], at)


def levels(definition: Definition, positions: list[int]) -> list[int]:
    """The positions through which these cells are shocked or freed.

    A variable that an equation only holds fixed is shocked and freed through its level.
    """
    if not positions or (item := definition.item_at(positions[0])).target is None:
        return positions
    if item.target.dimensions == item.dimensions:
        return [position + item.target.offset - item.offset for position in positions]
    found = [item.target.position(item.labels(position)) or position for position in positions]
    held = [position for position in found if position in item.target.positions]
    # The cells that are left free follow from the sum of those that are held.
    return held if held and item.target.tied else found


def unknowns_after(swaps: Iterable[Swap], paired: Integers, exists: Flags, wording: Wording) -> Integers:
    """The unknowns once each swap has put its freed variables in the place of its fixed ones."""
    unknowns = paired.copy()
    for swap in swaps:
        freed, fixed = (_variables(swap, text, exists, wording) for text in (swap.free, swap.fix))
        order = "Name the variable to free first, and then the one to fix."
        if np.isin(freed, unknowns).any():
            raise swap.refusal(f"{swap.free} is free already in this closure. {order}")
        if not (free := np.isin(fixed, unknowns)).all():
            if free.any():
                held = listing([wording.symbol(position) for position in compress(fixed, ~free)])
                named = wording.closure_fixing(wording.names.definition.item_at(fixed[int(free.argmax())]))
                cure = f"Name only the others{f', or use the closure {named}' if named else ''}."
                raise swap.refusal(f"{held} is fixed already in this closure. {cure}")
            raise swap.refusal(f"{swap.fix} is fixed already in this closure. {order}")
        if len(freed) != len(fixed):
            more, fault = (freed, "undetermined") if len(freed) > len(fixed) else (fixed, "overdetermined")
            symbols = [wording.symbol(position) for position in more]
            raise swap.refusal(
                f"it frees {len(freed)} and fixes {len(fixed)}, so {listing(symbols)} would be {fault}. "
                f"Free as many variables as you fix: name single ones, such as {symbols[0]}."
            )
        place = {position: column for column, position in enumerate(unknowns.tolist())}
        unknowns[[place[position] for position in fixed]] = freed
    return unknowns


def _variables(swap: Swap, text: str, exists: Flags, wording: Wording) -> list[int]:
    try:
        item, positions = parse_selection(text, wording.names)
    except InputError as error:
        raise swap.refusal(error.problem) from None
    if item.role not in (Role.ENDOGENOUS, Role.EXOGENOUS):
        raise swap.refusal(f"{text} is not one of the model's variables. The Dictionary sheet lists them.")
    if present := [position for position in levels(wording.names.definition, positions) if exists[position]]:
        return present
    raise swap.refusal(
        f"{text} does not exist, because its flow is zero in the SAM. Choose another variable."
    )
