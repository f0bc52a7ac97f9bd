"""Which of a model's accounts each published account becomes, and the draft that its cells then make."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from xlcge.sam.aggregate import merge
from xlcge.sam.fitting.folding import Step
from xlcge.sam.fitting.rerouting import LEVIES, ON_IMPORTS, Draft
from xlcge.sam.matrix import Array, Sam
from xlcge.sam.roles import FOREIGN, PRODUCERS, having


class AccountMap(ABC):
    """The model's account for each account of a published SAM. Each model's subclass fills it in.

    By position in the SAM, `of` is the account that each becomes; one that it lacks goes to `government`.
    `products` is the commodity of an industry that has no separate account for one.
    """

    labels: tuple[str, ...]
    roles: tuple[str, ...]
    government: str

    def __init__(self, sam: Sam) -> None:
        self.sam = sam
        self.of: dict[int, str] = {}
        self.products: dict[int, str] = {}
        self._outlets = having(sam, "commodity", "export")

    def needs_product(self, number: int) -> bool:
        """Whether an account is an industry that sells through no commodity."""
        role = self.sam.roles[number]
        return role == "sector" or (role == "activity" and not self.sam.values[number, self._outlets].any())

    def all_of(self, number: int) -> list[str]:
        """The model's accounts that a published one becomes: any product of its own, and then itself."""
        return [homes[number] for homes in (self.products, self.of) if number in homes]

    def home(self, number: int) -> str:
        return self.of.get(number, self.government)

    def receiver(self, number: int) -> str:
        return self.products[number] if self.sam.roles[number] == "sector" else self.home(number)

    @abstractmethod
    def place(self, draft: Draft, to: int, by: int, payer: str, amount: float, subsidises: bool) -> None:
        """Add a published cell to the draft. `subsidises` says that the account `to` pays out subsidies."""

    def make_draft(self, steps: Iterable[Step], taxes: Sequence[str], fixed: Iterable[str]) -> Draft:
        """Add every published cell to a new draft, with subsidies as negative taxes, and margins paid directly.

        Government holds the accounts whose roles are `taxes`. What is added up into `fixed` ones is recorded.
        """
        sam, roles, draft = self.sam, self.sam.roles, Draft(self.labels, self.roles, list(steps))
        values = _without_margin_accounts(sam, draft)
        subsidies = values * np.outer(having(sam, *PRODUCERS), having(sam, *LEVIES))
        draft.record("Subsidies became negative taxes", subsidies.sum(axis=1), sam.labels)
        values = values - subsidies - subsidies.T
        shared_out = values[~having(sam, *LEVIES, "government")].sum(axis=0) * having(sam, *taxes)
        rule = "Revenue that a tax account pays to others is a transfer from government"
        draft.record(rule, shared_out, sam.labels)

        for to, by in np.argwhere(values).tolist():
            on_goods = roles[by] == "sector" and roles[to] in (*FOREIGN, *ON_IMPORTS, "exptx", "margin")
            amount, payer = float(values[to, by]), self.products[by] if on_goods else self.home(by)
            if roles[by] == "margin" or (roles[by] == "export" and self.receiver(to) == payer):
                continue
            if roles[to] == "margin":
                for n in np.flatnonzero(values[:, to]).tolist():
                    draft.add(self.receiver(n), payer, amount * values[n, to] / values[:, to].sum())
            else:
                self.place(draft, to, by, payer, amount, bool(subsidies[:, to].any()))

        for n, product in self.products.items():
            industry = draft.place[self.of[n]]
            if roles[n] == "sector":  # both industry and commodity, so it sells its own output to itself
                draft.add(self.of[n], product, draft.values[:, industry].sum() - draft.values[industry].sum())
            else:
                draft.products[industry] = draft.place[product]
        for account in fixed:
            if len(members := [n for n, home in self.of.items() if home == account]) > 1:
                names = [sam.labels[n] for n in members]
                draft.record(f"Accounts were added up into {account}", values[members].sum(axis=1), names)
        return draft

    def merge(self, sam: Sam, draft: Draft) -> Sam:
        """The published SAM under the model's accounts, with the values of the finished draft."""
        places = [draft.place[self.home(n)] for n in range(len(sam.labels))]
        return replace(merge(sam, places, self.labels), values=draft.tidied(), roles=self.roles)


def _without_margin_accounts(sam: Sam, draft: Draft) -> Array:
    values = sam.values.astype(float)
    for n in np.flatnonzero(having(sam, "margin")).tolist():
        values[n, n] = 0
        if total := values[:, n].sum():
            paid, shares = values[n].copy(), values[:, n] / total
            values[n], values[:, n] = 0, 0
            # A sector's margins are on its commodity, so they must be kept apart from its inputs.
            apart = having(sam, "sector")
            values += np.outer(shares, paid * ~apart)
            values[n], values[:, n] = paid * apart, shares * (paid * apart).sum()
            draft.record("Margins are paid straight to the commodities that supply them", paid, sam.labels)
    return values
