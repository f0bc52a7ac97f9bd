"""Closing a global SAM's accounts one after another, each on the cell that is least well known."""

from dataclasses import replace

import numpy as np

from xlcge.errors import InputError
from xlcge.sam.matrix import Array, Mask
from xlcge.sam.world.matrix import Sets, WorldSam
from xlcge.text import figure, listing


def closed(sam: WorldSam) -> WorldSam:
    """The SAM with every account closed.

    Keeps purchases, trade, factor payments and the taxes on them; `make` gives only proportions.

    There is one household, and government saves nothing.
    """
    sam = _with_output(_with_margins_sold(sam))
    factor_income = sam.factor_use.sum(axis=1) - sam.depreciation - sam.factor_tax
    sam = replace(sam, production_tax=sam.make.sum(axis=1) - _costs(sam), factor_income=factor_income[None])
    income_tax = sam.government.sum(axis=0) - sam.other_taxes
    saving = factor_income.sum(axis=0) - income_tax - sam.consumption.sum(axis=(0, 1))
    return replace(sam, income_tax=income_tax[None], saving=saving[None])


def without_reexports(sam: WorldSam) -> WorldSam:
    """A balanced SAM whose exports nowhere exceed output. Government's revenue stays as it was."""
    if not (sam.home_sales < -1e-12 * sam.exports).any():
        return sam
    mended = _with_output(sam)
    surplus = (mended.make.sum(axis=1) - _costs(mended)) - (sam.make.sum(axis=1) - _costs(sam))
    moved = np.abs(surplus) > 1e-12 * mended.make.sum(axis=1)
    return replace(mended, production_tax=sam.production_tax + surplus * moved)


def _cases(sets: Sets, axis: str, where: Mask, amounts: Array) -> str:
    """For a note: the members and regions at which something holds, largest amount first."""
    order = np.argsort(-np.abs(amounts[where]), kind="stable")
    return listing(
        [
            f"{sets.along(axis)[i]} in {sets.regions[r]} ({figure(amounts[i, r])})"
            for i, r in np.argwhere(where)[order].tolist()
        ],
        most=4,
    )


def _costs(sam: WorldSam) -> Array:
    return sam.use.sum(axis=0) + sam.factor_use.sum(axis=0) + sam.factor_use_tax.sum(axis=0)


def _with_margins_sold(sam: WorldSam) -> WorldSam:
    used, sold = sam.margins.sum(axis=(1, 2, 3)), sam.margin_exports.sum(axis=1)
    for m in np.flatnonzero((used != 0) & (sold <= 0))[:1].tolist():
        raise InputError(
            f"Trade uses {figure(used[m])} of the margin service {sam.sets.services[m]}, "
            "but no region exports it. Give its exports."
        )
    scale = np.divide(used, sold, out=np.zeros_like(used), where=sold != 0)
    return replace(sam, margin_exports=sam.margin_exports * scale[:, None])


def _with_output(sam: WorldSam) -> WorldSam:
    """The SAM with the output that its sales imply.

    Output is what is sold at home and abroad. Where home sales cannot be, the sales tax takes the gap.
    """
    sets, notes = sam.sets, []
    landed, exports = sam.imports + sam.tariff.sum(axis=1), sam.exports - sam.export_tax.sum(axis=2)
    if (unbought := (sam.demand == 0) & (landed > 0)).any():
        notes.append(f"Imports that nobody buys went to households: {_cases(sets, 'c', unbought, landed)}.")
        consumption = sam.consumption.copy()
        consumption[:, 0] += unbought * landed
        sam = replace(sam, consumption=consumption, sales_tax=sam.sales_tax * ~unbought)
    home, costs = sam.demand - sam.sales_tax - landed, _costs(sam)
    make = sam.make * (costs > 0)[:, None]
    produced, largest = make.sum(axis=0) > 0, np.arange(len(costs))[:, None] == costs.argmax(axis=0)
    unsold = (home < 0) | (~produced & (landed > 0))
    output = exports + home * ~unsold
    if (gaps := unsold & (np.abs(home) > 1e-12 * landed)).any():
        notes.append(
            "Home sales were set to zero where they would be negative or nothing is produced, "
            f"and the sales tax took the gap: {_cases(sets, 'c', gaps, home)}."
        )
    if (unmade := ~produced & (output > 0)).any():
        notes.append(
            f"Sales that no activity makes went to the region's largest: {_cases(sets, 'c', unmade, output)}."
        )
        make = np.where(unmade, largest[:, None], make)
    make = np.divide(make, make.sum(axis=0), out=np.zeros_like(make), where=make != 0) * output
    sam = replace(sam, make=make, sales_tax=sam.sales_tax + home * unsold)
    if (idle := (costs != 0) & (make.sum(axis=1) == 0)).any():
        notes.append(
            f"The costs of activities that sell nothing went to the region's largest: {_cases(sets, 'a', idle, costs)}."
        )
        largest = np.arange(len(costs))[:, None] == make.sum(axis=1).argmax(axis=0)

        def moved(paid: Array) -> Array:
            return paid * ~idle + (paid * idle).sum(axis=1, keepdims=True) * largest

        sam = replace(
            sam,
            use=moved(sam.use),
            factor_use=moved(sam.factor_use),
            factor_use_tax=moved(sam.factor_use_tax),
        )
    return sam.noting(*notes)
