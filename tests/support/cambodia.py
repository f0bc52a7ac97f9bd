"""The steps that fit a SAM to the Cambodia model."""

from dataclasses import replace
from functools import partial

from xlcge.importing import sam as importing
from xlcge.models.cambodia.family import FAMILY
from xlcge.sam.balance import settle

import_sam = partial(importing.import_sam, FAMILY)


def prepare(sam, *, balance=False):
    """A SAM in the model's layout, balanced and treated as a workbook's is."""
    roles = FAMILY.roles(sam.labels[: -len(FAMILY.accounts)])
    sam, steps = FAMILY.repair(settle(replace(sam, roles=roles), force=balance))
    return sam.noting(*map(str, steps))
