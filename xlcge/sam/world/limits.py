"""The size past which a global SAM is refused, before memory is spent on it."""

import math

from xlcge.sam.limits import Limit, require_few_accounts
from xlcge.sam.world.matrix import AXES, Sets

# GTAP's full data, of 65 commodities and 160 regions, has 12 million.
NUMBERS = Limit(20_000_000, "possible flows", "That is more than xlcge can hold, so aggregate it first.")
HAR_MB = Limit(250, "MB", "Aggregate it first.")
HAR_RECORDS = Limit(500_000, "records", "Export only GTAP's base data.")
SET_MEMBERS = Limit(10_000, "members in one set", "Aggregate it first.")


def require_room(sets: Sets, at: str) -> None:
    NUMBERS.require(
        sum(math.prod(sets.shape(axes)) for axes in AXES.values()), f"{at}, a global SAM of {sets}"
    )
    require_few_accounts(sum(sets.shape("caffh")) + len(sets.regions) * (3 + len(sets.services)), at)
