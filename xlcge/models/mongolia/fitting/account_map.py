"""Which of the model's accounts each published account becomes."""

import numpy as np

from xlcge.errors import InputError
from xlcge.models.mongolia.accounts import ATTRIBUTES, FIXED, MAKER, OWN_ROLES
from xlcge.sam.fitting.account_map import AccountMap
from xlcge.sam.fitting.folding import Step
from xlcge.sam.fitting.rerouting import AGENTS, LEVIES, ON_IMPORTS, ON_PURCHASES, Draft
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


# By payer: the taxes that the model has, of which the first stands for any other; and what that one is.
_TAXES_OF = {
    "activity": (("prdtx", "vattx", "fcttx", "fctts"), "taxes on production"),
    "commodity": (("indtx", "vattx", "exptx", *ON_IMPORTS), "sales taxes"),
    "export": (("exptx",), "export taxes"),
    "household": (("dirtx", "hldts"), "direct taxes"),
    "enterprise": (("dirtx",), "direct taxes"),
}


class MongoliaAccounts(AccountMap):
    """The model's account for each published one. Trade with the balance of payments goes to the partner `world`."""

    government = "Govnt"

    def __init__(self, sam: Sam) -> None:
        super().__init__(sam)
        self._roles: dict[str, str] = {}
        for n, (label, role) in enumerate(zip(sam.labels, sam.roles, strict=True)):
            if role in ACCOUNT_OF:
                self.of[n] = ACCOUNT_OF[role]
            elif not sam.used[n] or role == "export":
                continue
            elif self.needs_product(n):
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
        """The commodity that an export account is part of: that of its name, or the one that it is most like."""
        sam = self.sam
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
        sam = self.sam
        abroad, goods = having(sam, "bop"), having(sam, *PRODUCERS, "margin")
        partners = [account for account, role in self._roles.items() if role == "partner"]
        direct = sam.values[np.ix_(abroad, goods)].any() or sam.values[np.ix_(goods, abroad)].any()
        named = [account for account in partners if normal_label(account) == normal_label(WORLD)]
        return named[0] if named else self._new(WORLD, "partner") if direct or not partners else partners[-1]

    def place(self, draft: Draft, to: int, by: int, payer: str, amount: float, subsidises: bool) -> None:
        role, kind = self.sam.roles[to], self.sam.roles[by]
        if kind == "sector":
            kind = self._roles[payer]
        if kind in LEVIES:
            if role not in (*LEVIES, "government"):
                draft.add(self.receiver(to), payer if kind == "ntb" and role in AGENTS else "Govnt", amount)
        elif role not in LEVIES and not (
            role == "government" and kind in ("activity", "commodity", "export")
        ):
            draft.add(self.receiver(to), payer, amount)
        elif kind == "government" and subsidises:
            return  # it only funds the subsidies
        elif role in ON_PURCHASES and kind in ("government", "investment", "stocks"):
            draft.on_purchases[draft.place[payer]] += amount
        elif kind != "government":
            taxes, meaning = _TAXES_OF.get(kind, (("government",), "transfers to government"))
            if role in ON_PURCHASES and kind == "household":
                taxes, meaning = ("hldts",), "taxes on household purchases"
            draft.add(ACCOUNT_OF[role if role in taxes else taxes[0]], payer, amount)
            if role not in taxes:
                rule = f"Taxes that the model lacks for their payer count as {meaning}"
                draft.steps.append(Step(rule, abs(amount), (self.sam.labels[to],)))

    def inherited(self, entries: tuple[str, ...]) -> tuple[str, ...]:
        """For each of the model's accounts, the first entry that one of its published accounts has."""
        found: dict[str, str] = {}
        for number, entry in enumerate(entries):
            for account in self.all_of(number) if entry else ():
                found.setdefault(account, entry.strip())
        return tuple(found.get(account, "") for account in self.labels)

    def attributes(self) -> dict[str, tuple[str, ...]]:
        """The accounts' attributes, each in one spelling, and only for the accounts that it means something for."""
        found, regimes = {}, dict[str, str]()
        for name in ATTRIBUTES:
            entries = list(self.inherited(self.sam.attributes.get(name, ())))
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
        at = self.sam.guesses[number].at if self.sam.guesses else None
        return InputError(
            f'the {name} of {self.sam.labels[number]} is "{entry}". Choose {listing(choices, last="or")}, '
            "or leave it empty.",
            at or "Accounts",
        )
