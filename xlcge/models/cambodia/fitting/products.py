"""Rules that turn activities, commodities, export and margin accounts into sectors.

A sector is a product. Each activity's costs are shared among its products in proportion to its sales of
them, so trade and tariffs stay with the goods that they were recorded on.
"""

import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from xlcge.sam.fitting.folding import Step, step
from xlcge.sam.matrix import Array, Mask, Sam
from xlcge.sam.roles import (
    CAPITAL_ACCOUNTS,
    FACTORS,
    FOREIGN,
    PRIVATE,
    PRODUCERS,
    TAXES,
    having,
    subsidies_paid,
)
from xlcge.text import normal_label

Positions = NDArray[np.intp]

# The model's tax account for each role, where the payer does not decide it.
TAX_ACCOUNTS = {
    **dict.fromkeys(("prdtx", "fcttx", "fctts"), "prdtx"),
    **dict.fromkeys(("indtx", "vattx", "hldts"), "indtx"),
    **dict.fromkeys(("imptx", "impts", "ntb"), "imptx"),
    "exptx": "exptx",
    "dirtx": "dirtx",
}


class Products:
    """Rewrites a SAM in place of its own accounts, until each producer's flows lie with a sector.

    The SAM must have a government, and an account of each of the roles prdtx, indtx and exptx.
    """

    def __init__(self, sam: Sam) -> None:
        self.sam = sam
        self.values = sam.values.astype(float)
        self.steps: list[Step] = []
        # The account that each one has become part of; for an activity, its main product.
        self.home = np.arange(len(sam.labels))
        self.government = self.of("government")[0]
        self.account = {role: self.of(role)[0] for role in ("prdtx", "indtx", "exptx")}
        self._net_subsidies()
        self._sort_taxes_by_payer()
        sales_tax = self._take_sales_taxes()
        self._join_trade_accounts(sales_tax)
        self._move_margins()
        self._share_activities()
        self._spread_sales_taxes(sales_tax)

    @property
    def sectors(self) -> Positions:
        return np.flatnonzero(having(self.sam, *PRODUCERS) & (self.home == np.arange(len(self.home))))

    def of(self, *roles: str) -> Positions:
        return np.flatnonzero(having(self.sam, *roles))

    def take(self, receivers: Positions, payers: Positions) -> Array:
        """Empty a block of cells and return what it held."""
        block = self.values[np.ix_(receivers, payers)]
        self.values[np.ix_(receivers, payers)] = 0.0
        return block

    def record(self, rule: str, amounts: Array, accounts: Iterable[int]) -> None:
        self.steps += step(rule, amounts, [self.sam.labels[i] for i in accounts])

    def _net_subsidies(self) -> None:
        taxes, governments = self.of(*TAXES, "ntb"), self.of("government")
        subsidies = subsidies_paid(self.sam)[:, taxes]
        self.values[:, taxes] -= subsidies
        self.values[taxes] -= subsidies.T
        funded = taxes[subsidies.any(axis=0)]
        self.values[np.ix_(governments, funded)] -= self.take(funded, governments).T
        self.record("Subsidies paid out of a tax account became negative taxes", subsidies.sum(axis=0), taxes)
        earners = self.of(*PRIVATE, *FACTORS, *CAPITAL_ACCOUNTS, *FOREIGN)
        shared = self.take(earners, taxes)
        self.values[self.government, taxes] += shared.sum(axis=0)
        self.values[earners, self.government] += shared.sum(axis=1)
        self.record(
            "Revenue paid out to others goes to government, which hands it on", shared.sum(axis=0), taxes
        )

    def _retax(self, receivers: Positions, payers: Positions, role: str) -> Array:
        """Have payments go to the tax account of this role instead, and return them by payer."""
        block = self.take(receivers, payers)
        self.values[self.account[role], payers] += block.sum(axis=0)
        self.values[self.government, self.account[role]] += block.sum()
        for receiver, amount in zip(receivers, block.sum(axis=1), strict=True):
            if self.sam.roles[receiver] != "government":
                self.values[self.government, receiver] -= amount
        return block.sum(axis=0)

    def _sort_taxes_by_payer(self) -> None:
        def retax(rule: str, receivers: Sequence[str], payers: Sequence[str], role: str) -> None:
            self.record(rule, self._retax(self.of(*receivers), self.of(*payers), role), self.of(*payers))

        retax(
            "Commodities' payments straight to government became sales tax",
            ["government"],
            ["commodity"],
            "indtx",
        )
        retax("Direct tax paid by commodities became sales tax", ["dirtx"], ["commodity"], "indtx")
        retax(
            "Taxes on exports became export tax",
            ["government", "indtx", "vattx", "prdtx"],
            ["export"],
            "exptx",
        )
        retax("Value-added tax paid by activities became output tax", ["vattx"], ["activity"], "prdtx")
        retax("Taxes on the use of factors became output tax", ["fcttx", "fctts"], PRODUCERS, "prdtx")

    def _take_sales_taxes(self) -> Array:
        """Set aside the taxes that are levied on a good's sales, whoever buys it."""
        sales_tax = np.zeros(len(self.values))
        for taxes, payers in ((("indtx", "vattx", "hldts"), "commodity"), (("vattx",), "sector")):
            sales_tax[self.of(payers)] = self.take(self.of(*taxes), self.of(payers)).sum(axis=0)
        return sales_tax

    def _spread_sales_taxes(self, sales_tax: Array) -> None:
        goods = np.flatnonzero(sales_tax)
        buyers = np.r_[self.sectors, self.of(*PRIVATE, "government", *CAPITAL_ACCOUNTS)]
        purchases = self.values[np.ix_(goods, buyers)]
        taxes, sold = sales_tax[goods], purchases.sum(axis=1)
        spread = (sold > 0) & (np.abs(taxes) < sold)
        paid = purchases * np.divide(taxes, sold, out=np.zeros_like(sold), where=spread)[:, None]
        self.values[np.ix_(goods, buyers)] -= paid
        self.values[self.account["indtx"], buyers] += paid.sum(axis=0)
        self.record("Sales taxes on goods became taxes on their buyers' purchases", taxes * spread, goods)
        rest = goods[~spread]
        self.values[self.account["prdtx"], rest] += sales_tax[rest]
        self.values[self.government, self.account["indtx"]] -= sales_tax[rest].sum()
        self.values[self.government, self.account["prdtx"]] += sales_tax[rest].sum()
        self.record(
            "Sales taxes on goods with next to no buyers at home became output tax", sales_tax[rest], rest
        )

    def _join_trade_accounts(self, sales_tax: Array) -> None:
        goods, activities = self.of("commodity", "sector"), self.of("activity")
        made = np.flatnonzero(self.values[self.of(*PRODUCERS, *FACTORS)].any(axis=0))
        imported = np.setdiff1d(self.of("commodity"), made)
        homes = np.setdiff1d(goods, imported)
        for accounts, candidates, what in (
            (self.of("export"), goods, "Export"),
            (imported, homes, "Import"),
        ):
            owners = self._namesakes(accounts, candidates)
            for account in accounts.tolist():
                if (
                    account not in owners
                    and (commodity := self._commodity_of(account, candidates, activities)) is not None
                ):
                    owners[account] = commodity
            sizes = self.values[list(owners)].sum(axis=1)
            # If only its own commodity pays each account, that is the same goods changing hands, not an input.
            own = sum(abs(self.values[pair]) for pair in owners.items())
            handed_over = own >= 0.99 * np.abs(self.values[list(owners)][:, goods]).sum()
            for account, commodity in owners.items():
                if handed_over:
                    self.values[account, commodity] = 0.0
                if not self.values[activities, account].any():
                    self.values[commodity, account] = 0.0
                self.values[commodity] += self.take(np.array([account]), np.arange(len(self.values)))[0]
                self.values[:, commodity] += self.take(np.arange(len(self.values)), np.array([account]))[:, 0]
                sales_tax[commodity], sales_tax[account] = sales_tax[commodity] + sales_tax[account], 0.0
                self.home[account] = commodity
            self.record(f"{what} accounts were joined to their commodities", sizes, owners)

    def _namesakes(self, accounts: Positions, candidates: Positions) -> dict[int, int]:
        """Pair accounts such as X.AGR and I.AGR, or mfood and cfood, if most of them pair up so."""
        labels = [normal_label(label) for label in self.sam.labels]
        for affix in (r"^[^\W_]+[\W_]+", r"[\W_]+[^\W_]+$", r"^\w", r"^[mxe]"):
            stems = [re.sub(affix, "", label) for label in labels]
            owner = {stems[i]: i for i in candidates.tolist()} | {labels[i]: i for i in candidates.tolist()}
            pairs = {i: owner[stems[i]] for i in accounts.tolist() if len(stems[i]) and stems[i] in owner}
            distinct = len({stems[i] for i in candidates}) == len(candidates)
            if distinct and len(pairs) > max(len(accounts) / 2, "W" not in affix):
                return pairs
        return {}

    def _commodity_of(self, account: int, candidates: Positions, activities: Positions) -> int | None:
        """The commodity that an import account supplies, or that is made by the makers of an export account."""
        if not len(candidates):
            return None
        if self.sam.roles[account] != "export":
            links = np.abs(self.values[account, candidates])
        elif (makers := np.abs(self.values[activities, account])).any():
            make = np.abs(self.values[np.ix_(activities, candidates)])
            likeness = (
                makers @ make / np.maximum(np.linalg.norm(make, axis=0), 1e-300) / np.linalg.norm(makers)
            )
            return int(candidates[likeness.argmax()]) if likeness.max() > 0.7 else None
        else:
            links = np.abs(self.values[candidates, account])
        return int(candidates[links.argmax()]) if links.max() > 0.9 * links.sum() else None

    def _move_margins(self) -> None:
        foreign, producers = self.of(*FOREIGN), self.of(*PRODUCERS)
        users = np.flatnonzero(~having(self.sam, *FOREIGN, "margin", *TAXES))
        direct = self.values[np.ix_(self.of("commodity"), self.of("commodity", "export"))].sum(axis=0)
        rule = "Payments between commodities, such as margins, became purchases of inputs"
        self.record(rule, direct, self.of("commodity", "export"))
        for margin in self.of("margin").tolist():
            charged, abroad = self.values[margin, producers].sum(), self.values[foreign, margin].sum()
            if charged > 0 and abroad > 0:
                carried = self.values[margin, producers] * min(1.0, abroad / charged)
                self.values[margin, producers] -= carried
                self.values[foreign[0], producers] += carried
                self.values[foreign, margin] *= max(0.0, 1 - charged / abroad)
                self.record("Margins paid to foreign carriers were added to imports", carried, producers)
            charges, services = self.values[margin, users], self.values[:, margin].copy()
            if not charges.any() or services.sum() <= 0:
                continue
            self.values[margin, users] = 0.0
            self.values[:, users] += np.outer(services / services.sum(), charges)
            self.values[:, margin] = services / services.sum() * self.values[margin].sum()
            self.record("Trade and transport margins became purchases of those services", charges, users)

    def _share_activities(self) -> None:
        products = np.intersect1d(self.of("commodity", "export", "sector"), self.sectors)
        activities = self.of("activity")
        # A sector that buys from an activity is a customer; only a commodity is its product.
        sales = (
            np.maximum(self.values[np.ix_(activities, products)], 0.0) * ~having(self.sam, "sector")[products]
        )
        sellers: Mask = sales.any(axis=1)
        if not sellers.any():
            return
        activities, sales = activities[sellers], sales[sellers]
        shares = sales / sales.sum(axis=1, keepdims=True)
        self.values[np.ix_(activities, products)] -= sales
        self.home[activities] = products[shares.argmax(axis=1)]
        self.record("Activities were joined to the commodities that they make", sales.sum(axis=1), activities)
        rule = "An activity's costs were shared with its by-products in proportion to sales"
        self.record(rule, sales.sum(axis=1) - sales.max(axis=1), activities)
        for payers, rule in (
            (PRIVATE, "Home consumption became purchases of the activity's products"),
            (FOREIGN, "Exports by activities became exports of their products"),
        ):
            self.record(rule, self.values[np.ix_(activities, self.of(*payers))].sum(axis=1), activities)
        bought_abroad = self.values[np.ix_(self.of(*FOREIGN), activities)].sum(axis=0)
        self.record(
            "Payments abroad by activities became imports of their products", bought_abroad, activities
        )
        everyone = np.arange(len(self.values))
        self.values[products] += shares.T @ self.take(activities, everyone)
        self.values[:, products] += self.take(everyone, activities) @ shares
