"""Which of the model's accounts each published account becomes."""

import numpy as np

from xlcge.errors import InputError
from xlcge.models.mongolia.accounts import ATTRIBUTES, FIXED, MAKER, OWN_ROLES
from xlcge.sam.matrix import Sam
from xlcge.sam.roles import CHOICES, PRODUCERS, having
from xlcge.text import listing, normal_label

WORLD = "RoW"
ACCOUNT_OF = {role: label for label, (role, _) in FIXED.items()} | {"depreciation": "Invst"}
# The roles that each attribute says something about.
_HOLDERS = {
    "zone": ("activity",),
    "skill": ("labour",),
    "regime": ("activity", "household", "government", "investment", "stocks", "margin"),
}


class Homes:
    """By position in a published SAM: `of` is the account that each becomes.

    `products` is the commodity of an activity that has no separate account for one, and `world` the
    partner that trade with the balance of payments goes to.
    """

    def __init__(self, sam: Sam) -> None:
        self._sam = sam
        self._roles: dict[str, str] = {}
        self.of: dict[int, str] = {}
        self.products: dict[int, str] = {}
        outlets = having(sam, "commodity", "export")
        for n, (label, role) in enumerate(zip(sam.labels, sam.roles, strict=True)):
            if role in ACCOUNT_OF:
                self.of[n] = ACCOUNT_OF[role]
            elif not sam.used[n] or role == "export":
                continue
            elif role == "sector" or (role == "activity" and not sam.values[n, outlets].any()):
                self.products[n] = self._new(label, "commodity")
                self.of[n] = self._new(self.products[n] + MAKER, "activity")
            else:
                self.of[n] = self._new(label, role)
        for n in np.flatnonzero(having(sam, "export") & sam.used).tolist():
            self.of[n] = self._exported(n)
        self.world = self._world()
        own = sorted(self._roles, key=lambda account: OWN_ROLES.index(self._roles[account]))
        self.labels = (*own, *FIXED)
        self.roles = (*(self._roles[account] for account in own), *(role for role, _ in FIXED.values()))

    def _new(self, label: str, role: str) -> str:
        while normal_label(label) in map(normal_label, (*FIXED, *self._roles)):
            label += "_" + role[0]
        self._roles[label] = role
        return label

    def _exported(self, number: int) -> str:
        """An export account is part of the commodity of its name, or of the one that it is most like."""
        sam = self._sam
        goods = {
            n: home for n, home in (self.of | self.products).items() if self._roles.get(home) == "commodity"
        }
        makers = having(sam, "activity")
        if not goods:
            return self._new(sam.labels[number], "commodity")
        if not sam.values[makers, number].any():
            return goods[max(goods, key=lambda n: sam.values[n, number])]
        name = normal_label(sam.labels[number]).rpartition(".")[2]
        namesakes = [home for home in goods.values() if normal_label(home).rpartition(".")[2] == name]
        if namesakes:
            return namesakes[0]
        sold = sam.values[makers, number]
        shares = {n: sold @ sam.values[makers, n] / (sam.values[makers, n].sum() or 1) for n in goods}
        return goods[max(shares, key=shares.__getitem__)]

    def _world(self) -> str:
        sam = self._sam
        abroad, goods = having(sam, "bop"), having(sam, *PRODUCERS, "margin")
        partners = [account for account, role in self._roles.items() if role == "partner"]
        direct = sam.values[np.ix_(abroad, goods)].any() or sam.values[np.ix_(goods, abroad)].any()
        named = [account for account in partners if normal_label(account) == normal_label(WORLD)]
        return named[0] if named else self._new(WORLD, "partner") if direct or not partners else partners[-1]

    def all_of(self, number: int) -> list[str]:
        return [homes[number] for homes in (self.products, self.of) if number in homes]

    def inherited(self, entries: tuple[str, ...]) -> tuple[str, ...]:
        """For each of the model's accounts, the first entry that one of its published accounts has."""
        found: dict[str, str] = {}
        for number, entry in enumerate(entries):
            for account in self.all_of(number) if entry else ():
                found.setdefault(account, entry.strip())
        return tuple(found.get(account, "") for account in self.labels)

    def attributes(self) -> dict[str, tuple[str, ...]]:
        """Each in one spelling, and only for the accounts that it means something for."""
        found, regimes = {}, dict[str, str]()
        for name in ATTRIBUTES:
            entries = list(self.inherited(self._sam.attributes.get(name, ())))
            roles, choices = _HOLDERS[name], CHOICES.get(name, ())
            for number, entry in enumerate(entries):
                if not entry or self.roles[number] not in roles:
                    entries[number] = ""
                elif not choices:
                    entries[number] = regimes.setdefault(normal_label(entry), entry)
                elif normal_label(entry) in choices:
                    entries[number] = normal_label(entry)
                else:
                    raise self._misspelt(self.labels[number], name, entry, choices)
            found[name] = tuple(entries)
        return found

    def _misspelt(self, account: str, name: str, entry: str, choices: tuple[str, ...]) -> InputError:
        number = next(n for n, home in self.of.items() if home == account)
        reason = self._sam.guesses[number].reason if self._sam.guesses else ""
        return InputError(
            f'the {name} of {self._sam.labels[number]} is "{entry}". Choose {listing(choices, last="or")}, '
            "or leave it empty.",
            reason.partition("set at ")[2] or "Accounts",
        )
