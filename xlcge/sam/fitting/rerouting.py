"""Rules for models that keep activities and commodities apart: moving the payments that a model does not
read into cells that it does, with a record of each. Every rule keeps each account's balance."""

from collections.abc import Sequence

import numpy as np

from xlcge.algebra.operations import Integers
from xlcge.sam.fitting.folding import Step, step
from xlcge.sam.matrix import Array
from xlcge.sam.roles import FOREIGN, PRIVATE, TAXES

LEVIES = (*TAXES, "ntb")
ON_IMPORTS = ("imptx", "impts", "ntb")
ON_PURCHASES = ("indtx", "vattx", "hldts")
CAPITAL = ("capital", "land", "resource")
AGENTS = (*PRIVATE, "government", *FOREIGN)
CRUMB = 1e-13  # what cancelling sums leave in a cell, as a share of its accounts' size


class Draft:
    """A SAM in a model's layout while it is being rewritten. Tax accounts pass nothing on until the end."""

    def __init__(self, labels: tuple[str, ...], roles: Sequence[str], steps: list[Step]) -> None:
        self.labels, self.steps = labels, steps
        self.place = {label: number for number, label in enumerate(labels)}
        self.values = np.zeros((len(labels), len(labels)))
        self.on_purchases = np.zeros(len(labels))  # by buyer: taxes that are in no cell yet
        self.on_exports = np.zeros(len(labels))  # by commodity: export taxes that are in another cell
        self.products: dict[int, int] = {}  # the commodity of each industry that sells through none
        self.roles = np.array(roles)

    def of(self, *roles: str) -> Integers:
        return np.flatnonzero(np.isin(self.roles, roles))

    def one(self, role: str) -> int:
        return int(self.of(role)[0])

    def add(self, receiver: str, payer: str, amount: float) -> None:
        self.values[self.place[receiver], self.place[payer]] += amount

    def record(self, rule: str, amounts: Array, labels: Sequence[str] | None = None) -> None:
        self.steps += step(rule, amounts, self.labels if labels is None else labels)

    def cells(self, receivers: Sequence[str], payers: Sequence[str]) -> list[tuple[int, int]]:
        to, by = self.of(*receivers), self.of(*payers)
        return [(int(to[r]), int(by[c])) for r, c in np.argwhere(self.values[np.ix_(to, by)])]

    def note(self, rule: str, amount: float, account: int) -> None:
        if amount:
            self.steps.append(Step(rule, abs(float(amount)), (self.labels[account],)))

    def through(
        self, rule: str, cell: tuple[int, int], between: Integers, weights: Array, amount: float | None = None
    ) -> None:
        """Have a payment pass through other accounts. If they have no weight, it stays, to be refused."""
        (receiver, payer), weights = cell, np.maximum(weights, 0)
        if weights.any():
            amount = self.values[cell] if amount is None else amount
            self.values[cell] -= amount
            self.values[between, payer] += amount * weights / weights.sum()
            self.values[receiver, between] += amount * weights / weights.sum()
            self.note(rule, amount, payer if self.roles[payer] not in AGENTS else receiver)

    def via(self, rule: str, cell: tuple[int, int], role: str) -> None:
        self.through(rule, cell, self.of(role), np.ones(1))

    def tidied(self) -> Array:
        size = np.abs(self.values).sum(axis=0)
        return np.where(np.abs(self.values) > CRUMB * np.minimum.outer(size, size), self.values, 0.0)


def reroute_direct_sales(draft: Draft) -> None:
    v, goods, exports = draft.values, draft.of("commodity"), draft.of("export")
    for industry, buyer in draft.cells(("activity",), ("activity", *AGENTS, "investment", "stocks")):
        sales = v[industry, goods] + (v[industry, exports] if exports.size else 0)
        weights = (goods == draft.products[industry]) * 1.0 if industry in draft.products else sales
        rule = "Sales straight from an industry, such as home consumption, go through its commodities"
        draft.through(rule, (industry, buyer), goods, weights)
    for cell in draft.cells(FOREIGN, ("activity",)):
        draft.through("An industry's own imports were spread over its inputs", cell, goods, v[goods, cell[1]])
    for cell in draft.cells(("commodity",), ("enterprise",)):
        draft.via("Purchases by firms count as investment", cell, "investment")
    for buyer in np.flatnonzero(draft.on_purchases).tolist():
        cell = draft.one("indtx" if (v[goods, buyer] > 0).any() else "government"), buyer
        v[cell] += draft.on_purchases[buyer]
        rule = "A buyer's taxes on purchases were spread over its commodities"
        draft.through(rule, cell, goods, v[goods, buyer])


def reroute_factor_payments(draft: Draft, strangers: Sequence[str]) -> None:
    """Move the factor payments that a model does not read.

    `strangers` are the institutions that cannot pay a factor in the model.
    """
    v, factors, private = draft.values, ("labour", *CAPITAL), draft.of(*PRIVATE)
    capital, state = draft.of(*CAPITAL), draft.one("government")
    for cell in draft.cells((*PRIVATE, "investment"), ("activity",)):
        weights = v[capital, cell[1]] if (v[capital, cell[1]] > 0).any() else v[capital].sum(axis=1)
        rule = "What industries pay straight to owners or to saving counts as capital income"
        draft.through(rule, cell, capital, weights)
    for cell in draft.cells(factors, ("activity",)):
        if v[cell] < 0:
            rule = "A negative factor income became a subsidy on production, which its owners pay for"
            draft.via(rule, cell, "government")
    for factor, payer in draft.cells(factors, (*strangers, *factors, "investment")):
        owners = private if (v[private, factor] > 0).any() else np.array([state])
        weights = np.maximum(v[owners, factor], 0)
        if weights.any():
            amount, v[factor, payer] = v[factor, payer], 0
            v[owners, payer] += amount * weights / weights.sum()
            v[owners, factor] -= amount * weights / weights.sum()
            rule = "Factor income that no industry pays is a transfer to the factor's owners"
            draft.note(rule, amount, factor)


def pass_through_owners(
    draft: Draft, rule: str, receivers: Sequence[str], factors: Sequence[str], roles: Sequence[str]
) -> None:
    """Have what these factors pay to these receivers pass through their owners with these roles."""
    v, owners = draft.values, draft.of(*roles)
    for cell in draft.cells(receivers, factors):
        own = v[owners, cell[1]]
        draft.through(rule, cell, owners, own if (own > 0).any() else v[owners].sum(axis=1))


def net_capital_accounts(draft: Draft) -> None:
    v, saving = draft.values, draft.one("investment")
    for cell in (*draft.cells(("stocks",), AGENTS), *draft.cells(AGENTS, ("stocks",))):
        draft.via("Changes in stocks are paid for out of saving", cell, "investment")
    rule = "Payments out of saving were netted against payments into it"
    for receiver, payer in draft.cells(AGENTS, ("investment",)) + draft.cells(("investment",), ("stocks",)):
        draft.note(rule, v[receiver, payer], payer if receiver == saving else receiver)
        v[payer, receiver] -= v[receiver, payer]
        v[receiver, payer] = 0


def drop_own_payments(draft: Draft) -> None:
    for account in draft.of("government", "bop", "investment", "stocks"):
        draft.note("Payments of an account to itself were left out", draft.values[account, account], account)
        draft.values[account, account] = 0
