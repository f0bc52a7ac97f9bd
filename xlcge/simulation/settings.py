"""Settings such as `tm=0` and `lambdal[agr]*=1.03`: reading them, and finding the cells they reach."""

import re
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from xlcge.algebra.expressions import Index
from xlcge.algebra.operations import Floats
from xlcge.errors import InputError
from xlcge.modelling.definition import Definition
from xlcge.modelling.items import Item, Role
from xlcge.simulation.aims import aimed_name, parts_of, plain, read_aim, rejoin, require_short
from xlcge.simulation.magnitudes import LARGEST
from xlcge.simulation.names import Names
from xlcge.text import listing, nearest, read_number

MOST_PERIODS = 100
Amount = TypeVar("Amount", float, Floats)
_SELECTION = r"\s*+([^\s\[\]@=*+]++)(?<![-/])\s*+(?:\[(.*)\])?\s*+"
_SETTING = re.compile(_SELECTION + r"(@[^=*+]*+)?(\*=|\+=|=)([^=]*)", re.DOTALL)


class Setting(NamedTuple):
    text: str
    where: str  # how a message names it
    item: Item
    positions: list[int]
    operator: str
    number: float
    selection: str = ""  # its name and indexes, as typed
    periods: range | None = None  # None for all

    def holds_in(self, period: int) -> bool:
        return self.periods is None or period in self.periods

    @property
    def no_effect(self) -> str:
        """The note for a setting that reaches only flows that do not exist, or no cell at all."""
        reason = (
            "that flow is zero in the SAM, and stays zero" if self.positions else "the model has no such cell"
        )
        return f"{self.text} has no effect: {reason}."

    def applied_to(self, value: Amount) -> Amount | float:
        if self.operator == "=":
            return self.number
        return value * self.number if self.operator == "*=" else value + self.number


def built_in_scenario(definition: Definition, name: str) -> str | None:
    """A built-in scenario's own spelling, if there is one. One that is aimed at labels joins `scenarios` here."""
    key, parts = plain(name), parts_of(name)
    if len(parts) == 1 and (aimed := definition.aimed_scenarios.get(stem := plain(parts[0][0]))):
        among = aimed.among
        labels = read_aim(f"The scenario {stem}", parts[0][1], [among]).get(among, list(aimed.usual))
        if len(labels) < min(2, len(among)):
            raise InputError(f"The scenario {stem} needs two or more, as in {stem}[{','.join(aimed.usual)}].")
        key = aimed_name(stem, {among: labels}, [among])
        definition.scenarios[key] = tuple(text.format("|".join(labels)) for text in aimed.settings)
    return key if key in definition.scenarios else None


def flatten(settings: Iterable[str | Iterable[str]]) -> list[str]:
    return [text for each in settings for text in ([each] if isinstance(each, str) else each)]


def is_setting(text: object) -> bool:
    """Whether it is written as a setting or a swap is, whatever names it uses: as tm=0 is, but no sentence."""
    first = text.replace("\n", ";").split(";")[0] if isinstance(text, str) else ""
    return bool(
        (match := _SETTING.fullmatch(first))
        and (read_number(match[5]) is not None or re.fullmatch(_SELECTION, match[5]))
    )


def parse_setting(text: str, names: Names, at: str | None = None) -> Setting:
    """Read a setting, and find the cells that it reaches. `at` is the cell that it was typed in, if any."""
    require_short(text, at)
    match = _SETTING.fullmatch(text)
    where = f'{at}: setting "{text}"' if at else f'Setting "{text}"'
    if not match:
        example = f"{names.definition.examples.tariff}[agr]*=0.5"
        raise InputError(f"write it as name=number, name*=number or name+=number, as in {example}.", where)
    name, labels, period, operator, typed = match.groups()
    periods = parse_periods(period.strip(), names, where) if period else None
    number = read_number(typed)
    if number is None:
        raise InputError(f'"{typed.strip()}" is not a number. Write it like 0.05 or 5%.', where)
    item, positions = _select(name, labels, names, where)
    if not item.chosen and item.role not in (Role.ENDOGENOUS, Role.EXOGENOUS, Role.SHIFT):
        problem = f"{name} is calculated by the model, so it cannot be set."
        if item.base_of:
            raise InputError(f"{problem} Set {item.base_of.name} itself.", where)
        raise InputError(f"{problem} Change a key parameter or an exogenous variable.", where)
    if LARGEST < abs(number) < np.inf and not (item.chosen and operator == "="):
        raise InputError(f"{number:g} is too large to calculate with. Enter a smaller number.", where)
    if periods and item.chosen:
        if names.definition.periods not in item.dimensions:
            raise InputError(
                f"{item.name} is the same in every period, so leave out {period.strip()}.", where
            )
        axis = item.dimensions.index(names.definition.periods)
        positions = [position for position in positions if int(item.labels(position)[axis]) in periods]
    selection = name if labels is None else f"{name}[{labels}]"
    return Setting(text, where, item, positions, operator, number, selection, periods)


def parse_periods(text: str, names: Names, where: str) -> range:
    count = len(names.definition.periods)
    if not count:
        raise InputError(f"this model has no periods, so leave out {text}.", where)
    match = re.fullmatch(r"@\s*([0-9]{1,9})\s*(?:([-–])\s*([0-9]{0,9}))?", text)
    if not match:
        raise InputError("write the periods as @3 for one, @4-10 for a range or @4- from then on.", where)
    first = names.period_of(int(match[1]))
    last = names.period_of(int(match[3] or count)) if match[2] else first
    if not 1 <= first <= last <= count:
        span = f"the periods run from {names.period_text(1)} to {names.period_text(count)}."
        error = InputError(f"{span} Name some of those, the earlier first.", where)
        needs_year = first >= 1000 and not names.base_year
        raise error.adding("To name years, give the base year first.") if needs_year else error
    return range(first, last + 1)


def parse_parameter(text: str, names: Names, at: str | None = None) -> Setting:
    """Read a setting that must be for a key parameter or a base price."""
    setting = parse_setting(text, names, at)
    if not setting.item.chosen:
        shock = "xlcge solve --set" if at else f'solve("{text}")'
        raise InputError(f"{setting.item.name} is not a key parameter. Shock it with {shock}.", at)
    return setting


def is_selection(text: object, names: Names) -> bool:
    """Whether it is one of the model's names, with or without labels."""
    match = re.fullmatch(_SELECTION, text, re.DOTALL) if isinstance(text, str) else None
    return bool(match and (match[1].lower() in names.items or match[1].lower() in names.positions))


def parse_selection(text: str, names: Names) -> tuple[Item, list[int]]:
    """The cells that `name`, `name[label,...]` or a cell's name stands for."""
    require_short(text)
    match = re.fullmatch(_SELECTION, text, re.DOTALL)
    if not match:
        tariff = names.definition.examples.tariff
        cell = names.all[names.definition.items[tariff].offset]
        raise InputError(f'"{text}" is not a name. Write it like {tariff}, {tariff}[agr] or {cell}.')
    return _select(match[1], match[2], names, None)


def _select(name: str, labels: str | None, names: Names, where: str | None) -> tuple[Item, list[int]]:
    definition, items = names.definition, names.items
    if name.lower() in items:
        item = items[name.lower()]
        spelt = definition.items.get(name, item)  # WALRAS and Walras may both exist
        item = spelt if spelt.role not in (Role.BASE, Role.TABLE) else item
        positions = _cells(item, labels, names, where)
    elif name.lower() in names.positions:
        positions = [names.positions[name.lower()]]
        item = definition.item_at(positions[0])
        if labels is not None:
            raise InputError(f"{name} is a single cell, so it takes no index.", where)
    else:
        likely = [item for item in items.values() if item.role not in (Role.BASE, Role.PRINTED)]
        cells = [names.all[p] for item in likely if len(item.dimensions) == 1 for p in item.positions]
        hint = nearest(name, cells if "_" in name else [item.name for item in likely])
        raise InputError(
            f'the model has nothing called "{name}".{hint} The Dictionary sheet lists all names.', where
        )
    return item, positions


def _cells(item: Item, labels: str | None, names: Names, where: str | None) -> list[int]:
    given = _split(labels, item) if labels is not None else []
    if len(given) > len(item.dimensions):
        counts = "no index", "one index", "two indexes", "three indexes", "four indexes"
        raise InputError(f"{item.name} takes {counts[len(item.dimensions)]}.", where)
    given += ["*"] * (len(item.dimensions) - len(given))
    offsets = np.zeros(1, np.intp)
    for index, label in zip(item.dimensions, given, strict=True):
        try:
            places = _places(index, label, names, where)
        except InputError as error:
            raise _misplaced(item, label, where) or error from None
        offsets = np.add.outer(offsets * len(index), np.array(places, np.intp))
    return (item.offset + offsets.ravel()).tolist()


def _misplaced(item: Item, label: str, where: str | None) -> InputError | None:
    """The error for a label that another of the item's indexes has, if one has."""
    for number, index in enumerate(item.dimensions):
        if label.casefold() in (each.casefold() for each in index.labels):
            spelt = ",".join(label if k == number else "*" for k in range(len(item.dimensions)))
            return InputError(
                f'there is no "{label}" in that place of {item.name} ({item.phrase}). '
                f"Keep its labels in order, as in {item.name}[{spelt}].",
                where,
            )
    return None


def _split(labels: str, item: Item) -> list[str]:
    """Split at commas, except those inside a label that the model has."""
    known = {label.casefold() for index in item.dimensions for label in index.labels}

    def is_known(text: str) -> bool:
        return text in known or all(each.strip() in known for each in text.split("|"))

    return list(rejoin(labels.split(","), is_known))


def _places(index: Index, label: str, names: Names, where: str | None) -> list[int]:
    groups, folded = names.groups, label.casefold()
    period = names.period_of(int(label)) if re.fullmatch("[0-9]{1,9}", label) else 0
    if index is names.definition.periods and 1 <= period <= MOST_PERIODS:
        # One table of parameters serves runs of any length, and static ones.
        return [period - 1] if period <= len(index) else []
    for wanted in (folded, label.strip("\"'").casefold()):
        if places := [place for place, each in enumerate(index.labels) if each.casefold() == wanted]:
            return places
    if members := [place for place, each in enumerate(index.accounts) if groups.get(each) == folded]:
        return members
    if label == "*":
        return list(range(len(index)))
    if "|" in label:
        return sorted(
            {
                p
                for each in dict.fromkeys(label.split("|"))
                for p in _places(index, each.strip(), names, where)
            }
        )
    if (alias := names.aliases.get(folded)) in ("", *index.labels):
        return [index.place[alias]] if alias else []
    # A global SAM's label may be given without its prefix.
    if places := [
        k for k, each in enumerate(index.labels) if each.casefold().partition(":")[2] == folded != ""
    ]:
        return places
    hint = (
        nearest(label, [*index.labels, *groups.values()]) or f" The labels are {listing(index.labels, 12)}."
    )
    raise InputError(f'there is no "{label}".{hint}', where)
