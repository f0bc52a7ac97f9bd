"""Whether a SAM in the model's layout can be calibrated on."""

import numpy as np

from xlcge.errors import InputError
from xlcge.models.mongolia.fitting.blocks import Cells
from xlcge.models.mongolia.fitting.completion import home_sales, landed
from xlcge.sam.fitting.folding import Block, cells_in, require_flow, require_payments
from xlcge.sam.matrix import Sam
from xlcge.sam.roles import FACTORS, PRIVATE, TAXES
from xlcge.text import figure

_ACTIVITY, _COMMODITY, _INSTITUTIONS = ("activity",), ("commodity",), (*PRIVATE, "government", "bop")
# The cells that the model reads, as receivers and payers. Those of the first list cannot be negative.
UNSIGNED: tuple[Block, ...] = (
    (FACTORS, _ACTIVITY),
    (("activity", "partner"), _COMMODITY),
    (_COMMODITY, ("household", "partner")),
)
SIGNED: tuple[Block, ...] = (
    (_COMMODITY, ("activity", "commodity", "government", "investment", "stocks")),
    (("prdtx", "vattx", "fcttx", "fctts"), _ACTIVITY),
    (("vattx", "exptx", "indtx", "imptx", "impts", "ntb"), _COMMODITY),
    (("hldts",), ("household",)),
    (("dirtx",), PRIVATE),
    (("government",), TAXES),
    (_INSTITUTIONS, (*FACTORS, "ntb", *_INSTITUTIONS)),
    ((*FACTORS, "partner"), ("bop",)),
    (("bop",), ("partner",)),
    (("investment",), _INSTITUTIONS),
    (("stocks",), ("investment",)),
)


def require_cells(sam: Sam) -> None:
    read = cells_in(sam.roles, *UNSIGNED, *SIGNED)
    read &= ~cells_in(sam.roles, *(((role,), (role,)) for role in ("government", "bop")))
    require_payments(sam, "Mongolia", read, cells_in(sam.roles, *UNSIGNED))
    for name, block in (
        ("factor income", (FACTORS, _ACTIVITY)),
        ("household consumption", (_COMMODITY, ("household",))),
        ("fixed investment", (_COMMODITY, ("investment",))),
    ):
        require_flow(sam, "Mongolia", name, cells_in(sam.roles, block))


def require_markets(sam: Sam) -> None:
    """Refuse a SAM without trade tables, unless each commodity's one set of rates gives it prices and sales."""
    cells = Cells(sam)
    s, use = cells.s, cells.use
    (imports, taxed, with_vat), (sales, markup) = landed(cells), home_sales(cells)
    total, exports = use.sum(axis=1), cells[s.k, s.r].sum(axis=1)
    subsidised = (imports > 0) & (np.minimum(taxed, with_vat) <= 0)
    overtaxed = (exports > 0) & (cells["exptx", s.k] >= exports)
    unsupplied = use.any(axis=1) & ((sales + with_vat <= 0) | (total <= 0))
    for wrong, problem in (
        (subsidised, "has import subsidies that leave a price of zero or less"),
        (overtaxed, "has an export tax that leaves a price of zero or less"),
        (markup <= 0, "has negative margins that leave a price of zero or less"),
        (sales < 0, "exports more than its output and imports together"),
        (unsupplied, "is bought at home, but has no supply there"),
    ):
        for k in np.flatnonzero(wrong)[:1].tolist():
            column = cells.at(s.k)[k]
            raise InputError(
                f"{s.k.labels[k]} {problem}: its output is {figure(cells[s.i, s.k][:, k].sum())}, its imports "
                f"{figure(imports[k])} and its exports {figure(exports[k])}. Correct its cells, or aggregate it "
                "with a similar commodity.",
                sam.where(int(np.abs(sam.values[:, column]).argmax()), column) or "The SAM",
            )
