"""Which of the model's accounts each published account becomes, and which of them are added up."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlcge.errors import InputError
from xlcge.models.pep import accounts as layout
from xlcge.models.pep.accounts import COMPANIONS, FIXED, PREFIXES, bare, companion, kind_of, rivals, roles_of
from xlcge.sam.fitting.account_map import AccountMap
from xlcge.sam.fitting.folding import Step
from xlcge.sam.fitting.rerouting import LEVIES, ON_IMPORTS, ON_PURCHASES, Draft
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
    """A label without the first level of PEP's own two-level labels."""
    return bare(label) if normal_label(kind_of(label)) in SETS else label


class PepAccounts(AccountMap):
    """PEP's account for each published one. Taxes and margins have none: they go by who pays them."""

    government = "GVT"

    def __init__(self, sam: Sam) -> None:
        super().__init__(sam)
        self._taken = list(FIXED)
        used = [(n, sam.roles[n], _short(sam.labels[n])) for n in np.flatnonzero(sam.used).tolist()]
        groups = sam.attributes.get("group") or ("",) * len(sam.labels)
        self.grouped = any(groups[n] for n, role, _ in used if _KINDS.get(role) == "J")
        for n, role, label in used:
            if role in _FIXED_HOMES:
                self.of[n] = _FIXED_HOMES[role]
            elif role in _KINDS:
                name, wanted = (groups[n], PUBLIC) if self.grouped else (label, ADMINISTRATION)
                public = normal_label(name) == wanted
                self.of[n] = self._new("PUB" if public and _KINDS[role] == "J" else _KINDS[role], label)
        for n, _, label in used:
            if self.needs_product(n):
                self.products[n] = self._new("I", label)
        for n, role, label in used:
            if role == "export":
                self.of[n] = self._export(n, label)
        if not any(kind_of(account) == "F" for account in self._taken):
            self._new("F", "firm")
        own = [account for account in self._taken if account not in FIXED]
        own += [companion(account) for account in own if kind_of(account) in COMPANIONS]
        order = list(PREFIXES)
        own.sort(key=lambda account: order.index(rivals(kind_of(account))[0]) + (kind_of(account) == "F"))
        self.labels, self.roles = (*own, *FIXED), roles_of(own)

    def _new(self, kind: str, label: str) -> str:
        taken = {normal_label(bare(account)) for account in self._taken if kind_of(account) in rivals(kind)}
        while normal_label(label) in taken:
            label += "_" + kind.lower()
        self._taken.append(f"{kind}.{label}")
        return self._taken[-1]

    def _export(self, number: int, label: str) -> str:
        """The home of an export account.

        An account that buys from industries holds a commodity's exports. Another is part of a commodity.
        """
        sam = self.sam
        if not sam.values[having(sam, "activity"), number].any():
            goods = {n: home for n, home in (self.of | self.products).items() if kind_of(home) == "I"}
            if goods:
                return goods[max(goods, key=lambda n: sam.values[n, number])]
        namesakes = (each for each in self._taken if normal_label(each) == normal_label(f"I.{label}"))
        return companion(next(namesakes, None) or self._new("I", label))

    def taxed_factor(self, number: int) -> str | None:
        """The factor that a tax account is named after, if any."""
        sam, label = self.sam, normal_label(_short(self.sam.labels[number]))
        factors = {
            normal_label(_short(sam.labels[n])): home
            for n, home in self.of.items()
            if sam.roles[n] in FACTORS
        }
        named = [name for name in factors if label.endswith(name) or label.startswith(name)]
        return factors[max(named, key=len)] if named else None

    def followers(self, number: int) -> list[str]:
        """The accounts that follow a published one when it is aggregated."""
        return [
            account for account in self.all_of(number)[::-1] if kind_of(account) in (*_KINDS.values(), "PUB")
        ]

    def place(self, draft: Draft, to: int, by: int, payer: str, amount: float, subsidises: bool) -> None:
        role, from_tax = self.sam.roles[to], self.sam.roles[by] in LEVIES
        if role not in LEVIES or from_tax:
            if not (from_tax and self.receiver(to) == "GVT"):
                draft.add(self.receiver(to), payer, amount)
            return
        funding = payer == "GVT" and subsidises
        if role in ON_PURCHASES and kind_of(payer) in ("H", "GVT", "INV", "VSTK") and not funding:
            draft.on_purchases[draft.place[payer]] += amount
        elif payer != "GVT":
            account, meaning = _tax_account(role, payer, self.taxed_factor(to))
            draft.add(account, payer, amount)
            if meaning:
                rule = f"Taxes that the model lacks count as {meaning}"
                draft.steps.append(Step(rule, abs(amount), (self.sam.labels[to],)))
            if role == "exptx" and kind_of(payer) == "I":
                draft.on_exports[draft.place[payer]] += amount


def _tax_account(role: str, payer: str, factor: str | None) -> tuple[str, str | None]:
    """Where a tax goes and, unless it is the model's own kind for that place, what it counts as there."""
    kind = kind_of(payer)
    if role == "exptx" and kind in ("I", "X"):
        return "GVT", None
    if role in ("fcttx", "fctts") and kind in layout.INDUSTRIES and factor:
        return companion(factor), None
    if kind == "I" and role in ON_IMPORTS:
        return "TM", None if role == "imptx" else "tariffs"
    if kind == "I":
        return "TI", None if role == "indtx" else "taxes on products"
    if kind in layout.PRIVATE:
        return "TD", None if role == "dirtx" else "direct taxes"
    if kind in layout.INDUSTRIES:
        return "GVT", None if role == "prdtx" else "taxes on production"
    return "GVT", "export taxes" if kind == "X" else "other income of the government"


def aggregation(sam: Sam, labels: Sequence[str], entries: Sequence[Entry]) -> dict[str, str]:
    """Where each folded account goes.

    An account joins others of its own set. Exports follow their commodity, and a factor's tax the factor.
    """
    homes, wanted = PepAccounts(sam), {label: bare(label) for label in labels}
    for number, entry in by_position(entries, sam.labels).items():
        wanted |= dict.fromkeys(homes.followers(number), _short(entry.target()))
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
    homes = PepAccounts(sam)
    return {
        label: bare(into[account])
        for number, label in enumerate(sam.labels)
        for account in homes.followers(number)[:1]
        if into.get(account, account) != account
    }
