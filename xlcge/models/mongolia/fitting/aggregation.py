"""Which accounts and trade regimes are added up, and what the sums are."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlcge.errors import InputError
from xlcge.models.mongolia.accounts import ATTRIBUTES, FIXED, MAKER, ONE_REGIME, TRADE_TABLES
from xlcge.models.mongolia.fitting.blocks import Cells, share
from xlcge.sam.auxiliary import FORMS, Labels, Table
from xlcge.sam.fitting.folding import Folded
from xlcge.sam.matrix import Sam
from xlcge.sam.tables import Entry, by_position
from xlcge.text import normal_label

_BLANK = {"zone": "urban", "skill": "unskilled", "regime": ONE_REGIME}
_SETS = {"land": "capital", "resource": "capital"}  # roles that can join another


def _set_of(role: str) -> str:
    return _SETS.get(role, role)


def take_regime_entries(sam: Sam, entries: Sequence[Entry]) -> tuple[Sam, list[Entry]]:
    """Put the entries that name a trade regime in the SAM's table `maptr`, and return the others with it."""
    named = [line[1] for line in sam.tables["XMY00"].cells] if "XMY00" in sam.tables else []
    regimes = set(map(normal_label, (*sam.attributes.get("regime", ()), *named, ONE_REGIME))) - {""}
    regimes -= set(map(normal_label, sam.labels))
    ours = [entry for entry in entries if normal_label(entry.account) in regimes]
    if ours:
        places: dict[Labels, str] = {(entry.account, entry.value.strip()): entry.at or "" for entry in ours}
        table = Table(FORMS["maptr"], dict.fromkeys(places, 1.0), places)
        sam = replace(sam, tables={**sam.tables, "maptr": table})
    return sam, [entry for entry in entries if normal_label(entry.account) not in regimes]


def aggregation(sam: Sam, folded: Folded, entries: Sequence[Entry]) -> dict[str, str]:
    """Where each folded account goes.

    An account joins others of its own set. An activity and a commodity may be given one name.
    """
    detailed = folded.sam
    roles = dict(zip(detailed.labels, detailed.roles, strict=True))
    published = set(map(normal_label, sam.labels))
    homes = {label: label for label in detailed.labels if normal_label(label) not in published} | folded.homes
    labels = list(dict.fromkeys((*sam.labels, *homes)))
    exported = {label for label, role in zip(sam.labels, sam.roles, strict=True) if role == "export"}
    wanted = {label: Entry(label, label) for label in roles}
    # An entry for the activity of a sector overrules one for the whole sector.
    for number, entry in sorted(by_position(entries, labels).items()):
        home, name = homes.get(labels[number]), entry.target()
        if home in FIXED:
            joined = next(
                (homes[label] for label in homes if normal_label(label) == normal_label(name)), home
            )
            if joined != home:
                raise InputError(
                    f'"{entry.account}" is the model\'s {home}, so it cannot join "{name}". Delete the line, or '
                    "give the two accounts one role.",
                    entry.at,
                )
        elif home and labels[number] not in exported:
            wanted[home] = replace(entry, value=name)
            if labels[number] in folded.homes and home + MAKER in wanted:
                wanted[home + MAKER] = replace(entry, value=name + MAKER)
    goods = {normal_label(wanted[label].value) for label, role in roles.items() if role == "commodity"}
    first: dict[str, tuple[str, str]] = {normal_label(label): (label, label) for label in FIXED}
    into = {}
    for label, role in roles.items():
        name = wanted[label].value
        if role == "activity":
            name = name.removesuffix(MAKER)
            if normal_label(name) in goods:
                name += MAKER
        into[label], other = first.setdefault(normal_label(name), (name, label))
        if _set_of(roles[other]) != _set_of(role):
            raise _clash(label, role, other, roles[other], name).located(wanted[label].at or wanted[other].at)
    return into


def _clash(label: str, role: str, other: str, its_role: str, name: str) -> InputError:
    return InputError(
        f'"{label}" ({role}) and "{other}" ({its_role}) cannot be added up into "{name}". '
        "Keep them apart, or correct the role of one."
    )


def aligned(sam: Sam, into: Mapping[str, str]) -> Sam:
    """The SAM made ready to aggregate.

    Accounts that are added up take the role and attributes of the one they are named after, or of the largest.
    """
    members: dict[str, list[int]] = {}
    for number, label in enumerate(sam.labels):
        members.setdefault(into[label], []).append(number)
    size, notes = np.abs(sam.values).sum(axis=0), []
    columns = {"role": list(sam.roles)} | {name: list(sam.attributes[name]) for name in ATTRIBUTES}
    for name, numbers in members.items():
        leader = max(numbers, key=lambda n: (normal_label(sam.labels[n]) == normal_label(name), size[n]))
        for n in numbers:
            if _set_of(sam.roles[n]) != _set_of(sam.roles[leader]):
                raise _clash(sam.labels[n], sam.roles[n], sam.labels[leader], sam.roles[leader], name)
            for column, entries in columns.items():
                was, now = (entries[each] or _BLANK[column] for each in (n, leader))
                entries[n] = entries[leader]
                if was != now:
                    notes.append(
                        f"The {column} of {sam.labels[n]} is {was}, but as part of {name} it is {now}."
                    )
    roles = tuple(columns.pop("role"))
    moved = replace(sam, roles=roles, attributes={name: tuple(entries) for name, entries in columns.items()})
    return _fewer_regimes(_with_imports_moved(sam, moved).noting(*notes))


def _with_imports_moved(before: Sam, after: Sam) -> Sam:
    """The SAM with its import tables under the new regimes.

    A buyer that changes regime takes its share of the old regime's imports, and of their wedges, along.
    """
    same = before.attributes["regime"] == after.attributes["regime"]
    if same or not set(TRADE_TABLES[1:3]) <= set(before.tables):
        return after
    old, new = Cells(before), Cells(after)
    bought = old.array("xmtY00")[0]
    shares = share(
        np.einsum("ka,ao,an->onk", bought, old.regimes, new.regimes), (bought @ old.regimes).T[:, None]
    )
    arrays = {
        "XMY00": np.einsum("onk,pork->pnrk", shares, old.array("XMY00")),
        "IMPY00": np.einsum("onk,orkm->nrkm", shares, old.array("IMPY00")),
    }
    moved = {
        name: replace(before.tables[name], cells=new.table(name, amounts).cells)
        for name, amounts in arrays.items()
        if name in before.tables
    }
    return replace(after, tables={**after.tables, **moved})


def _fewer_regimes(sam: Sam) -> Sam:
    if "maptr" not in sam.tables:
        return sam
    table, cells = sam.tables["maptr"], Cells(sam)
    into: dict[str, str] = {}
    spelling = {normal_label(regime): regime for regime in cells.s.tr.labels}
    for (old, new), value in table.cells.items():
        if value not in (0, 1) or not new or (value and old in into):
            raise InputError(
                f"the regime {old} must go whole into one other. Give it one line, with a name and the value 1.",
                table.places.get((old, new)),
            )
        if value:
            into[old] = spelling.setdefault(normal_label(new), new)
    regimes = list(sam.attributes["regime"])
    for number, regime in zip(cells.at(cells.s.a), cells.s.regime.values(), strict=True):
        regimes[number] = into.get(regime, regime)
    tables = {name: each.relabelled(into, ("tr",)) for name, each in sam.tables.items() if name != "maptr"}
    return replace(sam, attributes={**sam.attributes, "regime": tuple(regimes)}, tables=tables)
