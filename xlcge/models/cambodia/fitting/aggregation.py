"""Importing a published SAM for this model: which sector each of its accounts joins."""

from collections.abc import Mapping, Sequence

from xlcge.errors import InputError
from xlcge.models.cambodia.accounts import LABELS
from xlcge.sam.fitting.folding import Folded
from xlcge.sam.matrix import Sam
from xlcge.sam.roles import PRODUCERS
from xlcge.sam.tables import Entry, by_position
from xlcge.text import normal_label


def aggregation(sam: Sam, result: Folded, entries: Sequence[Entry]) -> dict[str, str]:
    """Where each folded account goes. A sector that is not named follows the activity that mainly makes it."""
    names = {label: label for label in result.sam.labels}
    chosen = {i: entry for i, entry in by_position(entries, sam.labels).items() if sam.roles[i] in PRODUCERS}
    for entry in chosen.values():
        if normal_label(entry.target("sector")) in LABELS:
            raise InputError(
                f'"{entry.account}" is a sector, and "{entry.value}" is one of the model\'s other accounts. '
                "Choose another name, or correct the account's role.",
                entry.at,
            )
    sectors = {normal_label(entry.value) for entry in chosen.values()}
    for i, entry in by_position(entries, sam.labels).items():
        if sam.roles[i] not in (*PRODUCERS, "ignore", "margin") and normal_label(entry.value) in sectors:
            raise InputError(
                f'"{entry.account}" has the role {sam.roles[i]}, so it cannot join the sector "{entry.value}". '
                "Delete the line, or correct the account's role.",
                entry.at,
            )
    activities = [i for i, role in enumerate(sam.roles) if role == "activity"]
    for i, label in enumerate(sam.labels):
        if label in result.homes and sam.roles[i] == "commodity" and sam.values[activities, i].any():
            maker = activities[sam.values[activities, i].argmax()]
            if maker in chosen:
                names[result.homes[label]] = chosen[maker].value.strip()
    for i, entry in sorted(chosen.items(), key=lambda item: sam.labels[item[0]] in names):
        label = sam.labels[i]
        if label in result.homes and (sam.roles[i] != "activity" or label in names):
            names[result.homes[label]] = entry.value.strip()
    spelling: dict[str, str] = {}
    return {label: spelling.setdefault(normal_label(name), name) for label, name in names.items()}


def saved_aggregation(sam: Sam, into: Mapping[str, str]) -> dict[str, str]:
    known = {normal_label(label): sector for label, sector in (_gtap_sectors(sam) | dict(into)).items()}
    return {
        label: known[normal_label(label)]
        for label, role in zip(sam.labels, sam.roles, strict=True)
        if role in PRODUCERS and normal_label(label) in known
    }


def _gtap_sectors(sam: Sam) -> dict[str, str]:
    """The aggregation that a SAM starts with.

    A SAM with GTAP's 57 sectors starts as agriculture and the rest, as in the authors' workbook.
    """
    from xlcge.models.cambodia.estimate import TWO_SECTORS

    sectors = {label: sector for label, sector in TWO_SECTORS.items() if sector not in LABELS}
    return sectors if sectors.keys() <= set(map(normal_label, sam.labels)) else {}
