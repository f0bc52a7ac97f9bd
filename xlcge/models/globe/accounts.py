"""GLOBE's data: from a global SAM as it was read to one that the model calibrates on."""

import numpy as np

from xlcge.errors import InputError
from xlcge.sam.matrix import Mask
from xlcge.sam.tables import Mapped
from xlcge.sam.world.aggregate import aggregate
from xlcge.sam.world.balance import LEVIED_ON, settled_as
from xlcge.sam.world.cells import PLACE, Accounts, Cells
from xlcge.sam.world.closing import without_reexports
from xlcge.sam.world.matrix import WorldSam
from xlcge.text import figure

MOST_FLOWS = 250_000  # by commodity, source and destination; more would take many gigabytes
_NEVER_NEGATIVE = ("make", "factor_use", "trade", "margins", "margin_exports", "consumption")


def prepared(sam: WorldSam, into: Mapped = (), *, balance: bool = False) -> WorldSam:
    """The global SAM aggregated, balanced and fit to calibrate on. Its notes say what that took."""
    merged = aggregate(sam, into)
    if merged.trade.size > MOST_FLOWS:
        raise InputError(
            f"A world of {merged.sets} has {merged.trade.size:,} flows of trade, and the model takes up to "
            f"{MOST_FLOWS:,}. Aggregate it with a table account,into (--aggregate)."
        )
    balanced = settled_as(sam, merged, force=balance)
    _require_fit(balanced, merged.given)
    return without_reexports(balanced)


def _require_fit(sam: WorldSam, given: Cells | None) -> None:
    def refuse(name: str, where: Mask, problem: str) -> None:
        for at in map(tuple, np.argwhere(where)[:1].tolist()):
            entry = given.entry(PLACE[name], at) if given else None
            raise InputError(
                f"cell {Accounts(sam.sets).cell(PLACE[name], at)} holds {figure(sam.blocks[name][at])}, {problem}",
                given.locate(entry) if given and entry is not None else "The SAM",
            )

    for name in _NEVER_NEGATIVE:
        refuse(
            name, sam.blocks[name] < 0, "but it cannot be negative. Correct it, or aggregate it with another."
        )
    for name, flow in LEVIED_ON.items():
        where = (sam.blocks[name] != 0) & (sam.blocks[flow] == 0)
        refuse(name, where, "but the flow that bears it is zero. Give that flow, or move the amount.")
    whole = "which is all of the flow that bears it, or more. Correct one of them."
    refuse("export_tax", (sam.trade > 0) & (sam.export_tax >= sam.trade), f"a tax {whole}")
    cif = sam.trade + sam.margins.sum(axis=0)
    refuse("tariff", (cif > 0) & (sam.tariff <= -cif), f"a subsidy {whole}")
    subsidised = (sam.factor_use > 0) & (sam.factor_use_tax <= -sam.factor_use)
    refuse("factor_use_tax", subsidised, f"a subsidy {whole}")
