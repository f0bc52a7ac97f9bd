"""A SAM in the model's layout while it is being rewritten, with a record of each rule applied."""

from collections.abc import Iterable

import numpy as np

from xlcge.sam.fitting.folding import Step, step
from xlcge.sam.matrix import Array, Mask, Sam

SECTORS = "*"
FACTORS = ("lab", "kap", "fct")
TAXES = ("indtx", "prdtx", "dirtx", "imptx", "exptx")

# The institution whose money each account holds.
OWNERS = {**dict.fromkeys(FACTORS, "hh"), **dict.fromkeys(TAXES, "gov"), "depr": "inv", "marg": "row"}


class Ledger:
    """A SAM that is being rewritten. Cells are addressed by label, with `SECTORS` for all the sectors at once."""

    def __init__(self, sam: Sam) -> None:
        self.sam = sam
        self.values = sam.values.astype(float)
        self.count = sam.labels.index("lab")
        self.steps: list[Step] = []
        self.position: dict[str, int | slice] = {
            label: i for i, label in enumerate(sam.labels) if i >= self.count
        }
        self.position[SECTORS] = slice(self.count)

    def __getitem__(self, cell: tuple[str, str]) -> Array:
        return self.values[self.position[cell[0]], self.position[cell[1]]].copy()

    def __setitem__(self, cell: tuple[str, str], amount: Array | float) -> None:
        self.values[self.position[cell[0]], self.position[cell[1]]] = amount

    def take(self, receiver: str, payer: str, where: Mask | np.bool_ | bool = True) -> Array:
        """Empty some cells and return what they held."""
        amount = np.where(where, self[receiver, payer], 0.0)
        self[receiver, payer] -= amount
        return amount

    def record(self, rule: str, amount: Array | float, accounts: Iterable[str] = ()) -> None:
        """Note a rule, if it moved anything. An amount per sector names the sectors, largest first."""
        if np.ndim(amount):
            self.steps += step(rule, np.asarray(amount), self.sam.labels)
        elif amount:
            self.steps.append(Step(rule, abs(float(amount)), tuple(accounts)))

    def transfer(self, receiver: str, payer: str, amount: Array | float) -> None:
        """Carry a payment between two accounts other than sectors through cells that the model reads.

        Factor income goes through households and tax revenue through government. Those two settle with
        each other by the government's transfer, and with anyone else by saving more or less.
        """
        total = float(np.sum(amount))
        ends = [(payer, total), (receiver, -total)]
        for account, paid in ends:
            if account == "marg":
                self["marg", "row"] -= paid
            elif account in OWNERS:
                self[OWNERS[account], account] += paid
        owners = {OWNERS.get(account, account): paid for account, paid in ends}
        if set(owners) == {"hh", "gov"}:
            self["hh", "gov"] += owners["gov"]
        elif len(owners) == 2:
            for owner in owners.keys() - {"inv"}:
                self["inv", owner] += owners[owner]

    def redirect(self, payer: str, old: str, new: str, where: Mask | np.bool_ | bool = True) -> Array:
        """Have a payment go to another account, which passes it on to the one that it went to before."""
        amount = self.take(old, payer, where)
        self[new, payer] += amount
        self.transfer(old, new, amount)
        return amount

    def tidied(self) -> Array:
        """The values, without the crumbs that cancelling sums leave in the cells between institutions."""
        if not self.steps:
            return self.values
        rest = self.values[self.count :, self.count :]
        changed = rest != self.sam.values[self.count :, self.count :]
        rest[changed & (np.abs(rest) < 1e-15 * np.abs(rest).max())] = 0.0
        return self.values + 0.0

    @property
    def costs(self) -> Array:
        """Each sector's cost of production, before output tax."""
        return self[SECTORS, SECTORS].sum(axis=0) + sum(self[row, SECTORS] for row in (*FACTORS, "indtx"))

    @property
    def exports(self) -> Array:
        return self[SECTORS, "row"] + self[SECTORS, "marg"]
