"""Splitting a factor by given shares, such as land out of capital."""

from dataclasses import replace

import numpy as np

from xlcge.errors import InputError
from xlcge.sam.auxiliary import Labels, Table
from xlcge.sam.matrix import Array, Sam
from xlcge.sam.roles import FACTORS, having
from xlcge.text import listing, nearest, normal_label

EVERY = ("", "*")


def split_factors(sam: Sam) -> tuple[Sam, dict[tuple[str, str], float]]:
    """The SAM after its table `split`, and the amount that went from each old factor to each new one.

    A line gives the share of what activity `i` pays factor `v` that goes to the factor `into`. Shares are
    of the payments before any split, and a line for one activity overrules one for all. The new factor's
    owners are the old one's, in proportion.
    """
    table = sam.tables.get("split")
    if table is None or not table.cells:
        return sam, {}
    for line in table.cells:
        sam = _with_factor(sam, table, line)
    shares = _shares(sam, table)
    values, moved = sam.values.copy(), {}
    for (old, new), share in shares.items():
        paid = sam.values[old] * share
        passed_on = sam.values[:, old] * paid.sum() / (sam.values[:, old].sum() or 1)
        values[old] -= paid
        values[new] += paid
        values[:, old] -= passed_on
        values[:, new] += passed_on
        moved[sam.labels[old], sam.labels[new]] = float(paid.sum())
    values[np.abs(values) < 1e-13 * np.abs(sam.values)] = 0
    tables = {name: _split_lines(sam, each, shares) for name, each in sam.tables.items()}
    return replace(sam, values=values, tables=tables), moved


def _number(sam: Sam, label: str, roles: tuple[str, ...], what: str, at: str | None) -> int:
    known = {normal_label(sam.labels[n]): n for n in np.flatnonzero(having(sam, *roles)).tolist()}
    if normal_label(label) not in known:
        near = nearest(label, [sam.labels[n] for n in known.values()])
        raise InputError(f'the SAM has no {what} "{label}".{near} Correct the label, or its role.', at)
    return known[normal_label(label)]


def _with_factor(sam: Sam, table: Table, line: Labels) -> Sam:
    """The SAM with the factor that a line names.

    A new factor starts empty, with the attributes of the one it comes from.
    """
    (source, label, role, _), at = line, table.places.get(line)
    old, role = _number(sam, source, FACTORS, "factor", at), normal_label(role).replace("labor", "labour")
    if role not in FACTORS:
        raise InputError(f'"{line[2]}" is no role of a factor. Choose {listing(FACTORS, last="or")}.', at)
    if (role == "labour") != (sam.roles[old] == "labour") and "labvol00" in sam.tables:
        raise InputError("with labvol00 given, labour can be split only into labour. Change the role.", at)
    if normal_label(label) == normal_label(source):
        raise InputError(f"{source} cannot be split into itself. Give the new factor a name of its own.", at)
    count = len(sam.labels)
    for n in (n for n in range(count) if normal_label(sam.labels[n]) == normal_label(label)):
        if sam.roles[n] != role and sam.used[n]:
            raise InputError(
                f'"{label}" already has the role {sam.roles[n]}. Choose another name, or that role.', at
            )
        return replace(sam, roles=(*sam.roles[:n], role, *sam.roles[n + 1 :]))
    wider = sam.only([*range(count), old])
    return replace(
        wider,
        labels=(*sam.labels, label),
        values=np.pad(sam.values, (0, 1)),
        roles=(*sam.roles, role),
        descriptions=sam.descriptions and (*sam.descriptions, f"Part of {sam.labels[old]}"),
    )


def _shares(sam: Sam, table: Table) -> dict[tuple[int, int], Array]:
    """A share for each payer, by the positions of the old factor and the new."""
    makers, shares = ("activity", "sector"), dict[tuple[int, int], Array]()
    for line in sorted(table.cells, key=lambda line: line[3] not in EVERY):
        at, value = table.places.get(line), table.cells[line]
        if not 0 <= value <= 1:
            raise InputError(f"the share is {value:g}, but it must be from 0 to 1. Write 30% as 0.3.", at)
        old, new = (_number(sam, label, FACTORS, "factor", at) for label in line[:2])
        payers = having(sam, *makers) if line[3] in EVERY else _number(sam, line[3], makers, "activity", at)
        shares.setdefault((old, new), np.zeros(len(sam.labels)))[payers] = value
    for old, _ in shares:
        total = np.sum([share for (source, _), share in shares.items() if source == old], axis=0)
        if total.max() > 1 + 1e-12:
            spelt = {normal_label(line[0]): line[0] for line in reversed(list(table.cells))}
            raise InputError(
                f"the shares taken out of {sam.labels[old]} in {sam.labels[total.argmax()]} come to "
                f"{total.max():g}. Lower them to 1 or less.",
                table.where(v=spelt[normal_label(sam.labels[old])]),
            )
    return shares


def _split_lines(sam: Sam, table: Table, shares: dict[tuple[int, int], Array]) -> Table:
    """A table with the taxes on a factor, and its workers, split as its payments are."""
    columns = table.form.columns
    if sorted(columns) not in (["i", "v"], ["i", "l"]):
        return table
    maker, position = columns.index("i"), {normal_label(label): n for n, label in enumerate(sam.labels)}
    lines: list[tuple[Labels, Labels, float]] = []
    for line, amount in table.cells.items():
        payer, factor = (position.get(normal_label(line[k])) for k in (maker, 1 - maker))
        left = 1.0
        for (old, new), share in shares.items():
            if old == factor and payer is not None and share[payer]:
                left -= share[payer]
                labels = (line[0], sam.labels[new]) if maker == 0 else (sam.labels[new], line[1])
                lines.append((line, labels, amount * share[payer]))
        lines.append((line, line, amount * left if left > 1e-12 else 0.0))
    return table.summed(lines)
