"""Rules for the flows that the model reads but could not calibrate on. Each keeps a SAM balanced."""

import numpy as np

from xlcge.errors import InputError
from xlcge.models.cambodia.fitting.ledger import FACTORS, SECTORS, Ledger
from xlcge.sam.matrix import Array
from xlcge.text import figure


def repair(ledger: Ledger) -> None:
    """Remove negative shares, re-exports and taxes on nothing from a balanced SAM, or refuse it."""
    _reverse_negative_trade(ledger)
    _reverse_negative_purchases(ledger)
    _net_negative_factor_payments(ledger)
    _move_taxes_on_nothing(ledger)
    _net_reexports(ledger)
    _move_taxes_on_nothing(ledger)
    _require_positive_prices(ledger)


def _reverse_negative_trade(ledger: Ledger) -> None:
    amount = ledger.take(SECTORS, "marg", ledger[SECTORS, "marg"] < 0)
    ledger[SECTORS, "row"] += amount
    ledger.transfer("row", "marg", amount)
    ledger.record("Negative sales of margin services were netted against exports", amount)
    for cell, rule in (
        (("row", SECTORS), "Negative imports became exports"),
        ((SECTORS, "row"), "Negative exports became imports"),
    ):
        amount = ledger.take(*cell, ledger[cell] < 0)
        ledger[cell[1], cell[0]] -= amount
        ledger.record(rule, amount)


def _reverse_negative_purchases(ledger: Ledger) -> None:
    amount = ledger.take(SECTORS, SECTORS, ledger[SECTORS, SECTORS] < 0)
    ledger.record("Negative intermediate purchases became sales the other way", amount.sum(axis=0))
    np.fill_diagonal(amount, 0.0)
    ledger[SECTORS, SECTORS] -= amount.T
    amount = ledger.take(SECTORS, "hh", ledger[SECTORS, "hh"] < 0)
    ledger[SECTORS, "inv"] += amount
    ledger["inv", "hh"] += amount.sum()
    ledger.record("Negative household purchases became a fall in stocks, and in household saving", amount)


def _net_negative_factor_payments(ledger: Ledger) -> None:
    paid = np.array([ledger[factor, SECTORS] for factor in FACTORS])
    losses, gains = np.maximum(-paid, 0.0).sum(axis=0), np.maximum(paid, 0.0).sum(axis=0)
    if not losses.any():
        return
    covered = np.minimum(losses, gains)
    kept = np.maximum(paid, 0.0) * (1 - np.divide(covered, gains, out=np.zeros_like(gains), where=gains > 0))
    for factor, before, after in zip(FACTORS, paid, kept, strict=True):
        ledger[factor, SECTORS] = after
        ledger["hh", factor] = ledger["hh", factor] + (after - before).sum() if after.any() else 0.0
    uncovered = losses - covered
    ledger["prdtx", SECTORS] -= uncovered
    ledger["gov", "prdtx"] -= uncovered.sum()
    ledger["hh", "gov"] -= uncovered.sum()
    ledger.record("Negative factor payments were netted against the sector's other factors", covered)
    ledger.record("Negative value added became an output subsidy that households pay for", uncovered)


def _move_taxes_on_nothing(ledger: Ledger) -> None:
    imported = ledger["row", SECTORS] > 0
    for tax, untaxable, flow in (
        ("indtx", ~ledger[SECTORS, SECTORS].any(axis=0), "buy no inputs"),
        ("imptx", ~imported, "import nothing"),
        ("exptx", ledger.exports <= 0, "export nothing"),
    ):
        amount = ledger.redirect(SECTORS, tax, "prdtx", untaxable)
        ledger.record(f"{tax} paid by sectors that {flow} became output tax", amount)
    idle = ledger.costs <= 0
    for tax in ("prdtx", "exptx"):
        amount = ledger.redirect(SECTORS, tax, "imptx", idle & imported)
        ledger.record(f"{tax} on goods that are only imported became a tariff", amount)
    amount = ledger.redirect(SECTORS, "prdtx", "kap", idle & (ledger["prdtx", SECTORS] > 0))
    ledger.record("Output tax of sectors with no other cost became capital income", amount)
    for buyer in ("hh", "gov", "inv"):
        if not ledger[SECTORS, buyer].any():
            amount = ledger.take("indtx", buyer)
            ledger.transfer("indtx", buyer, amount)
            ledger.record("Tax on the purchases of a buyer of nothing became a transfer", amount, [buyer])


def _net_reexports(ledger: Ledger) -> None:
    output, exports, imports = ledger.costs + ledger["prdtx", SECTORS], ledger.exports, ledger["row", SECTORS]
    noise = 1e-12 * (np.abs(output) + exports)
    excess = exports - ledger["exptx", SECTORS] - np.maximum(output, 0.0)
    excess = np.where(excess > noise, np.minimum(excess, exports), 0.0)
    if not excess.any():
        return
    # The tariff on goods that are all exported again is part of their export value.
    whole = (excess > 0) & (excess >= imports - noise)
    for i in np.flatnonzero(whole & (excess > imports + ledger["imptx", SECTORS] + noise)).tolist():
        raise InputError(
            f"{ledger.sam.labels[i]} exports {figure(exports[i])}, more than its output of "
            f"{figure(output[i])} and its imports of {figure(imports[i])} together, so the rest comes out of "
            "stocks, which the model cannot do. Aggregate it with a similar sector.",
            ledger.sam.where(i, len(ledger.values) - 1),
        )
    excess = np.where(whole, imports, excess)
    direct = np.where(np.abs(ledger[SECTORS, "row"] - excess) <= noise, ledger[SECTORS, "row"], excess)
    direct = np.where(excess > 0, np.minimum(direct, ledger[SECTORS, "row"]), 0.0)
    margins = np.where(excess - direct > noise, excess - direct, 0.0)
    ledger["row", SECTORS] -= excess
    ledger[SECTORS, "row"] -= direct
    ledger[SECTORS, "marg"] -= margins
    ledger["marg", "row"] -= margins.sum()
    ledger.record("Re-exports were netted out of exports and imports", excess)


def _require_positive_prices(ledger: Ledger) -> None:
    purchases = ledger.values[: ledger.count].sum(axis=0)
    buyers = np.abs(ledger.values[ledger.sam.labels.index("indtx")]) > 0
    bases: dict[str, tuple[Array, str]] = {
        "imptx": (ledger["row", SECTORS], "imports"),
        "prdtx": (ledger.costs, "costs"),
        "exptx": (-ledger.exports, "exports"),
        "indtx": (np.where(buyers, purchases, 0.0), "purchases"),
    }
    for tax, (base, flow) in bases.items():
        row = ledger.sam.labels.index(tax)
        paid = ledger.values[row, : len(base)]
        for i in np.flatnonzero((paid != 0) & (np.sign(base + paid) * np.sign(base) <= 0)).tolist():
            raise InputError(
                f"{tax} of {figure(paid[i])} on {ledger.sam.labels[i]}'s {flow} of {figure(abs(base[i]))} "
                "leaves a price of zero or less. Correct the cell, or aggregate the sector with another.",
                ledger.sam.where(row, i) or f"Cell {ledger.sam.cell(row, i)}",
            )
