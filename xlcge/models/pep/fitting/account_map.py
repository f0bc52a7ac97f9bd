"""Which of the model's accounts each published account becomes, and which of them are added up."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlcge.errors import InputError
from xlcge.models.pep.accounts import COMPANIONS, FIXED, PREFIXES, bare, companion, kind_of, rivals
from xlcge.sam.matrix import Sam
from xlcge.sam.roles import FACTORS, having
from xlcge.sam.tables import Entry, by_position
from xlcge.sam.two_level import SETS
from xlcge.text import normal_label

PUBLIC = "public"
ADMINISTRATION = "adm"  # the public industry, unless groups say otherwise
_KINDS = {
    "labour": "L",
    "capital": "K",
    "land": "LAND",
    "resource": "LAND",
    "household": "H",
    "enterprise": "F",
    "activity": "J",
    "sector": "J",
    "commodity": "I",
}
_FIXED_HOMES = {
    "government": "GVT",
    "bop": "ROW",
    "partner": "ROW",
    "investment": "INV",
    "depreciation": "INV",
    "stocks": "VSTK",
}


def _short(label: str) -> str:
    """Without the first level of PEP's own two-level labels."""
    return bare(label) if normal_label(kind_of(label)) in SETS else label


class Homes:
    """By position in a published SAM: `of` is the account that each becomes, except taxes and margins.

    `products` is the commodity of an industry that has no separate account for one.
    """

    def __init__(self, sam: Sam) -> None:
        self._sam = sam
        self._taken = list(FIXED)
        self.of: dict[int, str] = {}
        self.products: dict[int, str] = {}
        used = [(n, sam.roles[n], _short(sam.labels[n])) for n in np.flatnonzero(sam.used).tolist()]
        groups = sam.attributes.get("group") or ("",) * len(sam.labels)
        self.grouped = any(groups[n] for n, role, _ in used if _KINDS.get(role) == "J")
        for n, role, label in used:
            if role in _FIXED_HOMES:
                self.of[n] = _FIXED_HOMES[role]
            elif role in _KINDS:
                public = (
                    normal_label(groups[n]) == PUBLIC
                    if self.grouped
                    else normal_label(label) == ADMINISTRATION
                )
                self.of[n] = self._new("PUB" if public and _KINDS[role] == "J" else _KINDS[role], label)
        outlets = having(sam, "commodity", "export")
        for n, role, label in used:
            if role == "sector" or (role == "activity" and not sam.values[n, outlets].any()):
                self.products[n] = self._new("I", label)
        for n, role, label in used:
            if role == "export":
                self.of[n] = self._export(n, label)
        if not any(kind_of(account) == "F" for account in self._taken):
            self._new("F", "firm")
        own = [account for account in self._taken if account not in FIXED]
        own += [companion(account) for account in own if kind_of(account) in COMPANIONS]
        order = list(PREFIXES)
        self.labels = (
            *sorted(
                own, key=lambda account: order.index(rivals(kind_of(account))[0]) + (kind_of(account) == "F")
            ),
            *FIXED,
        )

    def _new(self, kind: str, label: str) -> str:
        taken = {normal_label(bare(account)) for account in self._taken if kind_of(account) in rivals(kind)}
        while normal_label(label) in taken:
            label += "_" + kind.lower()
        self._taken.append(f"{kind}.{label}")
        return self._taken[-1]

    def _export(self, number: int, label: str) -> str:
        """An account that buys from industries holds a commodity's exports. Another is part of a commodity."""
        sam = self._sam
        if not sam.values[having(sam, "activity"), number].any():
            goods = {n: home for n, home in (self.of | self.products).items() if kind_of(home) == "I"}
            if goods:
                return goods[max(goods, key=lambda n: sam.values[n, number])]
        namesake = next(
            (each for each in self._taken if normal_label(each) == normal_label(f"I.{label}")), None
        )
        return companion(namesake or self._new("I", label))

    def taxed_factor(self, number: int) -> str | None:
        """The factor that a tax account is named after, if any."""
        sam, label = self._sam, normal_label(_short(self._sam.labels[number]))
        factors = {
            normal_label(_short(sam.labels[n])): home
            for n, home in self.of.items()
            if sam.roles[n] in FACTORS
        }
        named = [name for name in factors if label.endswith(name) or label.startswith(name)]
        return factors[max(named, key=len)] if named else None

    def all_of(self, number: int) -> list[str]:
        """The accounts that follow a published one when it is aggregated."""
        found = [homes[number] for homes in (self.of, self.products) if number in homes]
        return [
            account for account in found if kind_of(account) in _KINDS.values() or kind_of(account) == "PUB"
        ]


def aggregation(sam: Sam, labels: Sequence[str], entries: Sequence[Entry]) -> dict[str, str]:
    """An account joins others of its own set. Exports follow their commodity, and a factor's tax the factor."""
    homes, wanted = Homes(sam), {label: bare(label) for label in labels}
    for number, entry in by_position(entries, sam.labels).items():
        wanted |= dict.fromkeys(homes.all_of(number), _short(entry.target()))
    members: dict[tuple[tuple[str, ...], str], list[str]] = {}
    for label in labels:
        if kind_of(label) not in COMPANIONS.values():
            members.setdefault((rivals(kind_of(label)), normal_label(wanted[label])), []).append(label)
    into = {label: label for label in labels}
    for (kinds, _), accounts in members.items():
        present = {kind_of(account) for account in accounts}
        if len(present) > 1 and present & set(FIXED):
            raise InputError(
                f'"{accounts[0]}" cannot be aggregated into {accounts[-1]}. Choose another name, or correct its role.'
            )
        # A mixture is of the first kind: business, capital or household.
        kind = next(kind for kind in kinds if kind in present)
        if kind == "J" and not homes.grouped and normal_label(wanted[accounts[0]]) == ADMINISTRATION:
            kind = "PUB"
        for account in accounts if kind not in FIXED else ():
            into[account] = f"{kind}.{wanted[accounts[0]]}"
            if kind in COMPANIONS:
                into[companion(account)] = companion(into[account])
    return into


def saved_aggregation(sam: Sam, into: Mapping[str, str]) -> dict[str, str]:
    homes = Homes(sam)
    return {
        label: bare(into[account])
        for number, label in enumerate(sam.labels)
        for account in homes.all_of(number)[:1]
        if into.get(account, account) != account
    }
