"""The name of every cell of a model, such as `xp_a`, `xp_a0` and `xp_aeq`: legal in Excel, and unique."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import product

from xlcge.algebra.expressions import Index
from xlcge.modelling.definition import Definition
from xlcge.modelling.items import Item, Role

ENDINGS = ("", "0", "eq")  # of a value, its base and its equation
LONGEST_SUFFIX = 16


def is_legal_name(name: str) -> bool:
    """Whether Excel accepts a name. It refuses any that could be read as a cell, in either of its notations."""
    like_a_cell = r"[a-z]{1,3}0*[1-9]\d*|r|c|rc|(r|c|rc)\d.*|true|false"
    is_word = re.fullmatch(r"[A-Za-z_]\w{0,254}", name, re.ASCII)
    return bool(is_word) and not re.fullmatch(like_a_cell, name.lower())


def _suffixes_for(labels: Sequence[str]) -> tuple[str, ...]:
    """The sectors' suffixes: the authors' `a` and `o` for up to two, or else each label in plain letters and digits."""
    if len(labels) <= 2:
        return ("a", "o")[: len(labels)]
    suffixes = _distinct(labels, "_")
    pairs = [f"{first}_{second}{end}" for first, second in product(suffixes, repeat=2) for end in ENDINGS]
    return suffixes if len(set(pairs)) == len(pairs) else _distinct(labels, "")


def _distinct(labels: Sequence[str], separator: str) -> tuple[str, ...]:
    taken: set[str] = set()
    suffixes = []
    for number, label in enumerate(labels, 1):
        plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode().lower()
        stem = separator.join(re.findall("[a-z0-9]+", plain))[:LONGEST_SUFFIX].strip("_") or f"s{number}"
        suffix, attempt = stem, 1
        while any(suffix + ending in taken for ending in ENDINGS):
            attempt += 1
            suffix = f"{stem}{separator}{attempt}x"
        taken.update(suffix + ending for ending in ENDINGS)
        suffixes.append(suffix)
    return tuple(suffixes)


def sector_groups(groups: Mapping[str, str], into: Mapping[str, str]) -> dict[str, str]:
    """Each sector's group. A sector is in a group if all the accounts that go into it are."""
    found: dict[str, set[str]] = {}
    for account, sector in into.items():
        found.setdefault(sector, set()).add(groups.get(account, "").casefold())
    return {sector: min(each) for sector, each in found.items() if len(each) == 1 and min(each)}


class Names:
    """The name of each position. A workbook keeps its `suffixes` when its sectors are relabelled."""

    def __init__(
        self,
        definition: Definition,
        suffixes: Sequence[str] | None = None,
        groups: Mapping[str, str] | None = None,
    ) -> None:
        self.groups = groups or {}  # by sector, for aiming settings
        self.aliases: Mapping[str, str] = {}  # see `Imported.aliases`
        self.definition = definition
        self.base_year = 0  # the calendar year of the SAM, if the user gave one
        self.suffixes = tuple(suffixes or _suffixes_for(definition.sectors.labels))

    def period_of(self, number: int) -> int:
        """The period with this number, or in this calendar year."""
        is_year = self.base_year and number >= 1000
        return number - self.base_year + self.definition.base_period if is_year else number

    def period_text(self, period: int) -> str:
        """A period as text: `3`, or `3 (2027)`."""
        year = self.base_year + period - self.definition.base_period
        return f"{period} ({year})" if self.base_year else str(period)

    def suffixes_of(self, index: Index) -> tuple[str, ...]:
        """The suffixes of an index's labels.

        With several sets, no suffix holds an underscore, so that two in a row read in only one way.
        """
        return self.suffixes if self.definition.is_by_sector(index) else _distinct(index.labels, "")

    @property
    def separator(self) -> str:
        """What stands between two suffixes in a name."""
        return "" if len(self.suffixes) <= 2 else "_"

    @cached_property
    def all(self) -> list[str]:
        """Every name, by position; empty for the cells of a SAM, which have none."""
        names: list[str] = []
        for item in self.definition.items.values():
            if item.role is Role.TABLE:
                names += [""] * item.size
                continue
            stem, ending = (item.name, "") if item.base_of is None else (item.base_of.name, "0")
            if item.dimensions:
                tails = product(*map(self.suffixes_of, item.dimensions))
                names += [f"{stem}_{self.separator.join(tail)}{ending}" for tail in tails]
            elif is_legal_name(stem + ending):
                names.append(stem + ending)
            else:
                raise ValueError(f"Excel would not accept {stem}{ending} as a name")
        return names

    @property
    def example(self) -> str:
        """A result's cell, for messages."""
        return self.all[self.definition.items[self.definition.examples.imports].offset]

    @cached_property
    def items(self) -> dict[str, Item]:
        """The items, by name in lower case. A variable such as sh0 comes before a base value that is spelt like it."""
        ranked = sorted(self.definition.items.values(), key=lambda item: item.role is not Role.BASE)
        return {item.name.lower(): item for item in ranked if item.role is not Role.TABLE}

    @cached_property
    def positions(self) -> dict[str, int]:
        """The positions, by name in lower case."""
        return {name.lower(): position for position, name in enumerate(self.all) if name}
