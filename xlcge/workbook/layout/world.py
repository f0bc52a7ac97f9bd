"""The names on the sheets that only a model of many regions has: `Mapping`, `Elasticities`, `Sectors`, `Trade`."""

import zlib

from xlcge.modelling.regional import RegionalDefinition
from xlcge.sam.world.aggregate import NOUNS
from xlcge.sam.world.matrix import Sets
from xlcge.text import normal_label

SECTORS, SAM_NOTE = "xlcge_sectors", "xlcge_sam_note"
TRADE = {
    "xlcge_trade_change": "Volume, % change",
    "xlcge_trade_solution": "Solution, at fob world prices",
    "xlcge_trade_base": "Base, at fob world prices",
}
MOST_TRADE_CELLS = 10_000  # in each of those tables

# For each set, two columns: its members and what they go into. A third has what they went into when last loaded.
MEMBERS, INTO, LOADED = "xlcge_members_{}", "xlcge_into_{}", "xlcge_loaded_{}"
MAPPED_FOR = "xlcge_mapped_for"  # the fingerprint of the sets that Mapping was drawn for
ELASTICITIES = "xlcge_elasticities"
ELASTICITY_COLUMNS = ("Parameter", "Of", "In", "GTAP's value", "Goes into", "In", "Weighted")


def fingerprint(sets: Sets) -> float:
    """A number that changes when a world gains, loses or renames a member."""
    labels = sorted(f"{axis}:{normal_label(label)}" for axis in NOUNS for label in sets.along(axis))
    return float(zlib.crc32("\n".join(labels).encode("utf-8", "replace")))


def trade_by_commodity(definition: RegionalDefinition) -> bool:
    """Whether the Trade sheet has a table for each commodity, as well as their total."""
    return len(definition.trade.commodity) * len(definition.regions) ** 2 <= MOST_TRADE_CELLS
