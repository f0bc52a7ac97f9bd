"""The shipped SAM of Cambodia in 2003: an estimate for teaching, not official data."""

from xlcge.models.cambodia.estimate.build import estimate
from xlcge.models.cambodia.estimate.gtap_accounts import TEN_SECTORS, TWO_SECTORS
from xlcge.models.cambodia.estimate.provenance import PROVENANCE

__all__ = ["PROVENANCE", "TEN_SECTORS", "TWO_SECTORS", "estimate"]
