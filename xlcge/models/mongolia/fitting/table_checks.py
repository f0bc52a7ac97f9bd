"""Whether the auxiliary tables agree with the SAM and with each other, apart from rounding."""

from typing import NamedTuple

import numpy as np

from xlcge.errors import InputError
from xlcge.models.mongolia.accounts import LEVELS, TRADE_TABLES
from xlcge.models.mongolia.fitting.blocks import Cells
from xlcge.models.mongolia.fitting.identities import SPREAD, Identity, spread_identity, trade_identities
from xlcge.sam.auxiliary import FORMS, Table
from xlcge.sam.check import last_digit
from xlcge.sam.matrix import Array, Mask, Sam
from xlcge.sam.roles import gdp
from xlcge.text import figure, listing

FEW = 4  # so few sums can be out only through a typo: rounding would put out more
SHARES_ROUNDING = 0.005  # for each household


class _Gap(NamedTuple):
    identity: Identity
    labels: dict[str, str]
    left: float
    right: float


def require_agreement(sam: Sam) -> None:
    """Refuse tables that do not add up to their SAM, as it was published but in the model's layout."""
    cells = Cells(sam)
    arrays = {name: cells.array(name) for name in SPREAD if name in sam.tables}
    identities = [spread_identity(cells, name, amounts) for name, amounts in arrays.items()]
    counts = [np.count_nonzero(amounts, axis=0) + 1.0 for amounts in arrays.values()]
    if trade := given_trade_tables(cells):
        sums = trade_identities(cells, trade)
        identities, counts = identities + sums, counts + _counts(cells, trade, sums)
    numbers = np.concatenate([[0.0], *(amounts.ravel() for amounts in (arrays | trade).values())])
    # The same rule finds the last digit of the tables' numbers.
    unit = max(last_digit(sam), last_digit(Sam((), numbers[None])))
    rounded = _require_sums(cells, identities, counts, unit)
    require_flows(cells, 2 * unit * rounded)


def given_trade_tables(cells: Cells) -> dict[str, Array]:
    """The five trade tables, or none. Only one that would have no lines may be left out."""
    s, tables = cells.s, cells.sam.tables
    given = [name for name in TRADE_TABLES if name in tables]
    wedges = cells[s.tax, s.k][[s.tax.place["imptx"], s.tax.place["impts"]]].any() or cells["ntbY", s.k].any()
    imports = cells[s.r, s.k].any()
    needed = {"xmtY00": imports, "XMY00": imports, "IMPY00": wedges, "XEY00": cells[s.k, s.r].any()}
    if given and (missing := [name for name in TRADE_TABLES if name not in given and needed.get(name, True)]):
        raise InputError(
            f"{listing(given)} cannot be used without {listing(missing)}: these five tables come together or "
            "not at all. Add what is missing, or remove the others to have one rate of each tax for each commodity.",
            tables[given[0]].at or given[0],
        )
    return {name: cells.array(name) for name in TRADE_TABLES if given}


def _counts(cells: Cells, trade: dict[str, Array], sums: list[Identity]) -> list[Array]:
    """At most how many rounded numbers each sum has: those of its commodity, shared out over its other sets."""
    by_commodity = (
        np.moveaxis(amounts, FORMS[name].columns.index("k"), -1) for name, amounts in trade.items()
    )
    lines = sum(np.count_nonzero(each.reshape(-1, len(cells.s.k)), 0) for each in by_commodity)
    by_sets = {("k", "a"): 3, ("k", "r"): len(cells.s.tr) + 1, ("k", "tr", "r"): 5}
    counts = (by_sets.get(each.sets, np.reshape(lines, (-1, *[1] * (each.left.ndim - 1)))) for each in sums)
    return [np.broadcast_to(count, each.left.shape) for count, each in zip(counts, sums, strict=True)]


def _require_sums(cells: Cells, identities: list[Identity], counts: list[Array], unit: float) -> bool:
    """Refuse sums that are out by more than rounding, and return whether the data show rounding."""
    income = gdp(cells.sam)
    gaps = [np.abs(each.left - each.right) for each in identities]
    inexact = sum(np.count_nonzero(gap > 1e-11 * income) for gap in gaps)
    lonely = inexact <= FEW < sum(np.count_nonzero(each.right) for each in identities) / 5
    wrong = []
    for identity, gap, count in zip(identities, gaps, counts, strict=True):
        rounding = 0.0 if lonely else unit * (np.minimum(count / 2, 2 * np.sqrt(count)) + 2)
        allowed = np.maximum(rounding, np.maximum(1e-4 * np.abs(identity.right), 1e-6 * income))
        for at in map(tuple, np.argwhere(gap > allowed).tolist()):
            labels = {
                each: getattr(cells.s, each).accounts[k] for each, k in zip(identity.sets, at, strict=True)
            }
            wrong.append(_Gap(identity, labels, float(identity.left[at]), float(identity.right[at])))
    if wrong:
        raise _mismatch(cells, wrong)
    return bool(inexact and not lonely)


def _mismatch(cells: Cells, wrong: list[_Gap]) -> InputError:
    (identity, labels, left, wanted), *others = wrong
    sam, name = cells.sam, identity.table
    right = identity.right_words
    if identity.cell:
        row, column = (cells.place[account.format(**labels)] for account in identity.cell)
        place = sam.where(row, column)
        right = f"the SAM's cell {sam.cell(row, column)}{f' at {place}' if place else ''} holds"
        if sam.labels[column] == "Margn":
            right = f"the margins that {sam.labels[row]} supplies in the SAM come to"
    clues = {"md" if name == "IMPY00" else "pl": identity.level} | labels
    for other in others:  # another sum that is out by as much narrows down the line
        if other.labels.items() >= labels.items() and np.isclose(
            abs(other.left - other.right), abs(left - wanted)
        ):
            clues |= other.labels
    table = sam.tables.get(name, Table(FORMS[name], {}))
    problem = f"{identity.left_words.format(**labels)} come to {left:,.10g}, but {right} {wanted:,.10g}."
    sentences = [problem, f"Correct one or the other by {figure(abs(left - wanted))}."]
    if (count := len(table.lines(**clues))) > 1:
        sentences.append(f"This is the largest of {count} lines that could be at fault.")
    if others:
        sentences.append(
            f"{len(others)} other sums are out too." if others[1:] else "1 other sum is out too."
        )
    return InputError(" ".join(sentences), table.where(**clues))


def _run_down(cells: Cells, name: str) -> Mask | np.bool_:
    """The lines of XMY00 whose regime's buyers, taken together, reduce their stocks of the import."""
    if name != "XMY00" or "xmtY00" not in cells.sam.tables:
        return np.False_
    return (cells.array("xmtY00")[0] @ cells.regimes < 0).T[:, None, :]


def require_flows(cells: Cells, slack: float = 0.0) -> None:
    """Refuse a table with a wedge on a flow that does not exist, a price below zero, or people who are not there.

    Amounts up to `slack` may be on a flow that was rounded to zero.
    """
    s, tables = cells.s, cells.sam.tables

    def refuse(name: str, wrong: Mask, problem: str) -> None:
        for at in np.argwhere(wrong)[:1].tolist():
            line = tuple(axis[k] for axis, k in zip(cells.axes(name), at, strict=True))
            table = tables[name]
            raise InputError(
                f"{name}({', '.join(line)}) is {figure(table.cells.get(line, 0.0))}, {problem}",
                table.places.get(line) or table.at or name,
            )

    for name in (name for name in LEVELS if name in tables):
        amounts = cells.array(name)
        if name in ("XMY00", "XEY00"):
            refuse(name, (amounts < 0) & ~_run_down(cells, name), "but trade cannot be negative. Correct it.")
        refuse(
            name,
            (np.sign(amounts) != np.sign(amounts[0])) & (np.abs(amounts).max(axis=0) > slack),
            "but its Base line has another sign, or none. Give the flow at every price level, even where the "
            "levels are equal.",
        )
    if "IMPY00" in tables:
        absent = cells.array("XMY00")[0, ..., None] == 0
        wedges = np.abs(cells.array("IMPY00")) > slack
        refuse("IMPY00", absent & wedges, "but XMY00 has no such imports. Move or delete it.")
    for name, (_, taxed, payers) in SPREAD.items():
        if name in tables:
            flows, amounts = cells[getattr(s, taxed), getattr(s, payers)], cells.array(name)
            on_nothing, too_low = (
                (flows == 0) & (np.abs(amounts) > slack),
                (flows > 0) & (flows + amounts <= 0),
            )
            refuse(name, on_nothing, "but the SAM has no such flow to tax. Move or delete it.")
            refuse(name, too_low, "which leaves a price of zero or less. Correct it.")
    if "labvol00" in tables:
        wages, workers = cells[s.l, s.i].T, cells.array("labvol00")
        missing, unpaid = (wages > 0) & (workers <= 0), (wages == 0) & (workers != 0) & (not slack)
        refuse("labvol00", missing, "but the SAM has wages there. Give the number of workers.")
        refuse("labvol00", unpaid, "but the SAM has no wages there. Delete the line.")
    if "eta00" in tables:
        refuse(
            "eta00", cells.array("eta00") < 0, "but an income elasticity cannot be negative. Enter 0 or more."
        )
    if "popsh00" in tables:
        shares = cells.array("popsh00")
        refuse("popsh00", shares <= 0, "but every household needs people. Give its share of the population.")
        if abs(shares.sum() - 1) > SHARES_ROUNDING * len(shares):
            raise InputError(
                f"the shares in popsh00 come to {figure(shares.sum())}, not 1. Write them as decimals, such as 0.2.",
                tables["popsh00"].where(),
            )
