"""Rules for trade, purchases and taxes that the model could not calibrate on. Each keeps a SAM balanced.

Factor payments are mended earlier, in `sam.fitting.rerouting`.
"""

from dataclasses import replace

import numpy as np

from xlcge.algebra.expressions import Index
from xlcge.models.mongolia.accounts import WEDGES
from xlcge.models.mongolia.fitting.blocks import Cells, share
from xlcge.models.mongolia.fitting.completion import NO_SALES, home_sales, landed
from xlcge.sam.fitting.folding import Step, combined, step
from xlcge.sam.matrix import Array, Mask, Sam

_ON_IMPORTS = (*WEDGES.values(), "vattx")


def repair_flows(sam: Sam, *, trade: bool) -> tuple[Sam, tuple[Step, ...]]:
    """Apply every rule to a SAM. Without `trade`, commodities are left as they are, because tables describe them."""
    repairs = _Repairs(replace(sam, values=sam.values.copy()))
    if trade:
        repairs.reverse_negative_flows()
        repairs.move_taxes_on_no_trade()
        repairs.leave_exports_in_stocks()
        repairs.net_reexports()
        repairs.move_taxes_on_no_trade()
    repairs.move_taxes_on_nothing()
    return repairs.settle(), combined(repairs.steps)


class _Repairs(Cells):
    def __init__(self, sam: Sam) -> None:
        super().__init__(sam)
        self.steps: list[Step] = []

    def _retax(self, rule: str, old: str, new: str, payers: Index, where: Mask | np.bool_) -> None:
        amounts = self[old, payers] * where
        self[old, payers] -= amounts
        self[new, payers] += amounts
        self["Govnt", old] -= amounts.sum()
        self["Govnt", new] += amounts.sum()
        self.steps += step(rule, amounts, payers.labels)

    def reverse_negative_flows(self) -> None:
        s = self.s
        imports, exports = np.minimum(self[s.r, s.k], 0), np.minimum(self[s.k, s.r], 0)
        self[s.r, s.k] = self[s.r, s.k] - imports - exports.T
        self[s.k, s.r] = self[s.k, s.r] - exports - imports.T
        self.steps += step("Negative imports became exports", imports.sum(axis=0), s.k.labels)
        self.steps += step("Negative exports became imports", exports.sum(axis=1), s.k.labels)
        sold = np.minimum(self[s.k, s.h], 0)
        self[s.k, s.h] -= sold
        self[s.k, "DelSt"] += sold.sum(axis=1)
        self["Invst", s.h] += sold.sum(axis=0)
        rule = "Negative household purchases became a fall in stocks, and in household saving"
        self.steps += step(rule, sold.sum(axis=1), s.k.labels)

    def move_taxes_on_no_trade(self) -> None:
        s = self.s
        imported, exported = self[s.r, s.k].any(axis=0), self[s.k, s.r].any(axis=1)
        for tax in _ON_IMPORTS:
            self._retax("Import taxes and VAT without imports became sales tax", tax, "indtx", s.k, ~imported)
        self._retax("Export tax without exports became sales tax", "exptx", "indtx", s.k, ~exported)
        unused = exported & ~self.use.any(axis=1)
        self._retax("Sales tax on what is all exported became export tax", "indtx", "exptx", s.k, unused)

    def _reexported(self) -> Array:
        """What must leave both exports and imports for home sales to be zero, margins included."""
        s = self.s
        output, margins = self[s.i, s.k].sum(axis=0), self[s.j, s.k].sum(axis=0)
        supply = output + landed(self)[2]
        half = (self[s.k, s.r].sum(axis=1) - self["exptx", s.k] - output - supply) / 2
        left = np.where(margins == 0, -2 * half, np.sqrt(np.maximum(half**2 + output * margins, 0)) - half)
        return np.where(home_sales(self)[0] < 0, supply - left, 0.0)

    def leave_exports_in_stocks(self) -> None:
        """Leave in stocks the exports that would use up all output and imports, and leave nothing to buy at home."""
        s = self.s

        def unsupplied() -> Mask:
            exhausted = self._reexported() >= landed(self)[0] * (1 - NO_SALES)
            return exhausted & (home_sales(self)[0] <= 0) & self.use.any(axis=1)

        exports = self[s.k, s.r]
        kept = np.minimum(np.maximum(-self[s.k, "DelSt"], 0), exports.sum(axis=1)) * unsupplied()
        self[s.k, s.r] = exports * (1 - share(kept, exports.sum(axis=1)))[:, None]
        self[s.k, "DelSt"] += kept
        self["Invst", "BOP"] += kept.sum()
        self.steps += step("Exports above output and imports were left in stocks", kept, s.k.labels)
        for tax in (*_ON_IMPORTS, "indtx"):
            rule = "Taxes on a commodity that is nearly all exported count as export taxes"
            self._retax(rule, tax, "exptx", s.k, unsupplied())

    def net_reexports(self) -> None:
        s = self.s
        imports, exports = self[s.r, s.k], self[s.k, s.r]
        again = np.minimum(self._reexported(), imports.sum(axis=0))
        whole = (again > 0) & (again >= imports.sum(axis=0) * (1 - NO_SALES))
        again = np.where(whole, imports.sum(axis=0), again)
        left = 1 - share(again, exports.sum(axis=1))
        self[s.r, s.k] = imports * (1 - share(again, imports.sum(axis=0)))
        self[s.k, s.r] = exports * np.where(left > 1e-13, left, 0)[:, None]
        self.steps += step("Re-exports were netted out of exports and imports", again, s.k.labels)
        for tax in _ON_IMPORTS:
            self._retax(
                "Taxes on imports that are all exported count as export taxes", tax, "exptx", s.k, whole
            )

    def move_taxes_on_nothing(self) -> None:
        s, given = self.s, self.sam.tables
        for tax in ("vattx", "fcttx", "fctts"):
            if f"{tax}00" not in given:
                rule = "Taxes on the value added of an activity that has none became taxes on production"
                self._retax(rule, tax, "prdtx", s.i, ~self[s.v, s.i].any(axis=0))
        if "hldtsY00" not in given:
            rule = "Tax on the purchases of a household that buys nothing became direct tax"
            self._retax(rule, "hldts", "dirtx", s.h, ~self[s.k, s.h].any(axis=0))

    def settle(self) -> Sam:
        """Bring the accounts that only pass money on into line, and return the SAM.

        Balancing keeps only a partner's net.
        """
        s = self.s
        self["BOP", s.r], self[s.r, "BOP"] = self[s.r, s.k].sum(axis=1), self[s.k, s.r].sum(axis=0)
        self["DelSt", "Invst"] = self[s.k, "DelSt"].sum()
        if not self["ntbY", s.k].any():  # the rents that were shared out are now taxes
            self[s.n, "Govnt"] += self[s.n, "ntbY"]
            self[s.n, "ntbY"] *= 0
            self["Govnt", "Govnt"] = 0
        return self.sam
