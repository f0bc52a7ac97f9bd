"""Rules for the flows in cells that the model does not read. Each leaves every account's gap as it was."""

import numpy as np

from xlcge.models.cambodia.fitting.ledger import FACTORS, OWNERS, SECTORS, TAXES, Ledger

_ACCOUNTS = (*OWNERS, "hh", "gov", "inv", "row")
_READ = {
    *(("hh", payer) for payer in (*FACTORS, "gov")),
    *(("gov", tax) for tax in TAXES),
    *(("indtx", buyer) for buyer in ("hh", "gov", "inv")),
    *(("inv", saver) for saver in ("hh", "gov", "depr", "row")),
    ("dirtx", "hh"),
    ("depr", "hh"),
    ("marg", "row"),
    ("row", "inv"),
    ("row", "row"),
}


def reroute(ledger: Ledger) -> None:
    """Move every flow that the model would not see into cells that it reads."""
    _net_subsidies(ledger)
    _move_margins(ledger)
    _move_sector_payments(ledger)
    _move_misplaced_taxes(ledger)
    for receiver in _ACCOUNTS:
        for payer in _ACCOUNTS:
            if (receiver, payer) not in _READ and ledger[receiver, payer]:
                amount = ledger.take(receiver, payer)
                ledger.transfer(receiver, payer, amount)
                ledger.record(_transfer_rule(receiver, payer), amount, [f"{payer} to {receiver}"])


def _net_subsidies(ledger: Ledger) -> None:
    for tax in TAXES:
        amount = ledger.take(SECTORS, tax)
        ledger[tax, SECTORS] -= amount
        ledger.record(f"Subsidies paid out of {tax} became negative taxes", amount)


def _move_margins(ledger: Ledger) -> None:
    if not ledger["marg", SECTORS].any():
        return
    services = ledger[SECTORS, "marg"]
    if services.sum() <= 0:
        amount = ledger.redirect(SECTORS, "marg", "row")
        ledger.record("Margins paid to foreign carriers were added to imports", amount)
        return
    margins = ledger.take("marg", SECTORS)
    shares = services / services.sum()
    ledger[SECTORS, SECTORS] += np.outer(shares, margins)
    left = services.sum() - margins.sum()
    ledger[SECTORS, "marg"] = shares * (left if abs(left) > 1e-13 * services.sum() else 0.0)
    ledger.record("Trade and transport margins became each sector's purchases of those services", margins)


def _move_sector_payments(ledger: Ledger) -> None:
    amount = ledger.redirect(SECTORS, "gov", "prdtx")
    ledger.record("Payments by sectors straight to government became output tax", amount)
    amount = ledger.redirect(SECTORS, "hh", "kap")
    ledger.record("Payments by sectors straight to households became capital income", amount)
    for old, new, rule in (
        ("dirtx", "dirtx", "Direct tax paid by sectors became capital income, taxed in households' hands"),
        ("depr", "depr", "Depreciation paid by sectors became capital income that households set aside"),
        ("inv", "depr", "Saving by sectors became capital income that households set aside as depreciation"),
    ):
        amount = ledger.take(old, SECTORS)
        ledger["kap", SECTORS] += amount
        ledger["hh", "kap"] += amount.sum()
        ledger[new, "hh"] += amount.sum()
        if old != new:
            ledger[old, new] += amount.sum()
        ledger.record(rule, amount)
    for payer in (*FACTORS, "depr"):
        amount = ledger.take(SECTORS, payer)
        ledger[SECTORS, OWNERS[payer]] += amount
        ledger[OWNERS[payer], payer] += amount.sum()
        ledger.record(f"Purchases by {payer} became purchases by {OWNERS[payer]}", amount)


def _move_misplaced_taxes(ledger: Ledger) -> None:
    # Beside a direct tax account, what government receives straight from households is not tax.
    if not any(ledger["dirtx", payer] for payer in ("hh", *FACTORS)):
        for payer in ("hh", "lab"):
            amount = ledger.redirect(payer, "gov", "dirtx")
            ledger.record("Payments straight to government became direct tax", amount, [payer])
    amount = ledger.take("dirtx", "row")
    ledger["dirtx", "hh"] += amount
    ledger.transfer("hh", "row", amount)
    ledger.record("Direct tax paid from abroad became households' tax, paid out of foreign saving", amount)
    for payer in FACTORS:
        for tax in TAXES:
            amount = ledger.take(tax, payer)
            ledger["hh", payer] += amount
            ledger["dirtx", "hh"] += amount
            ledger.transfer(tax, "dirtx", amount)
            ledger.record("Tax on factor income became households' direct tax", amount, [payer])
    exports = np.maximum(ledger[SECTORS, "row"], 0.0)
    for tax in ("indtx", "prdtx", "imptx", "exptx"):
        if exports.any():
            amount = ledger.take(tax, "row") * exports / exports.sum()
            ledger[SECTORS, "row"] += amount
            ledger["exptx", SECTORS] += amount
            ledger.transfer(tax, "exptx", amount)
            ledger.record(f"{tax} paid from abroad became one rate of tax on all exports", amount.sum())
        for buyer in ("hh", "inv") if tax != "indtx" else ():
            amount = ledger.redirect(buyer, tax, "indtx")
            ledger.record(f"{tax} paid by a final buyer became tax on its purchases", amount, [buyer])


def _transfer_rule(receiver: str, payer: str) -> str:
    owners = {OWNERS.get(receiver, receiver), OWNERS.get(payer, payer)}
    if len(owners) == 1:
        return "Payments within one institution were netted out"
    if owners == {"hh", "gov"}:
        return "Other payments between households and government were netted into the government's transfer"
    if "inv" in owners:
        return "Other payments to and from the capital account were netted into saving"
    if "hh" in owners:
        return (
            "Remittances and factor income to and from abroad were netted into household and foreign saving"
        )
    return "Government's transfers to and from abroad were netted into government and foreign saving"
