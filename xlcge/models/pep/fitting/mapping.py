"""From a SAM with any roles to one with the model's accounts. Every rule keeps each account's balance."""

from dataclasses import replace

from xlcge.models.pep.accounts import FIXED, PREFIXES, kind_of
from xlcge.models.pep.fitting.account_map import PUBLIC, PepAccounts
from xlcge.models.pep.fitting.unread_flows import reroute
from xlcge.sam.fitting.folding import (
    Folded,
    combined,
    hides_typo,
    leave_out_ignored,
    require_an_economy,
)
from xlcge.sam.fitting.rerouting import (
    LEVIES,
)
from xlcge.sam.matrix import Sam


def fold(source: Sam) -> Folded:
    require_an_economy(source)
    sam, steps = leave_out_ignored(source)
    homes = PepAccounts(sam)
    draft = homes.make_draft(steps, LEVIES, FIXED)
    reroute(draft)
    descriptions = tuple((PREFIXES | FIXED)[kind_of(label)][1] for label in homes.labels)
    merged = replace(homes.merge(sam, draft), descriptions=descriptions, source=source)
    groups = {label: PUBLIC for label in homes.labels if kind_of(label) == "PUB"}
    for number, group in enumerate(sam.attributes.get("group", ())):
        groups |= dict.fromkeys(homes.followers(number) if group else (), group)
    return Folded(
        replace(merged, hides_typo=hides_typo(source, merged)),
        combined(draft.steps),
        {sam.labels[number]: home for number, home in homes.of.items()},
        groups,
    )
