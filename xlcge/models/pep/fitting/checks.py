"""Whether a SAM in the model's layout can be calibrated on."""

from dataclasses import replace
from functools import partial

import numpy as np

from xlcge.models.pep.accounts import AGENTS, CAPITAL, FIXED, INDUSTRIES, PRIVATE, kind_of, roles_of
from xlcge.sam.fitting.folding import Block, cells_in, refuse_cells, require_flow, require_payments
from xlcge.sam.matrix import Sam

# The cells that the model reads, as receivers and payers. Those of the first list are members of a nest.
UNSIGNED: tuple[Block, ...] = (
    (("L", *CAPITAL), INDUSTRIES),
    (INDUSTRIES, ("I", "X")),
    (("ROW",), ("I",)),
    (("I",), ("H",)),
)
SIGNED: tuple[Block, ...] = (
    (("H",), ("L",)),
    (AGENTS, (*CAPITAL, *AGENTS)),
    (("TIW", "TIK", "I"), INDUSTRIES),
    (("GVT",), (*INDUSTRIES, "X", "TIW", "TIK", "TD", "TM", "TI")),
    (("TD",), PRIVATE),
    (("TM", "TI"), ("I",)),
    (("I",), ("I", "X", "GVT", "INV", "VSTK")),
    (("X",), ("ROW",)),
    (("INV",), AGENTS),
    (("VSTK",), ("INV",)),
)


def require_fit(sam: Sam) -> Sam:
    """The SAM with its roles, unless it has a flow that the model cannot hold."""
    kinds, values = [kind_of(label) for label in sam.labels], sam.values
    cells = partial(cells_in, kinds)
    read = cells(*UNSIGNED, *SIGNED) & ~cells((("GVT",), ("GVT",)), (("ROW",), ("ROW",)))
    require_payments(sam, "PEP", read, cells(*UNSIGNED))
    supply = values * cells((("ROW", *INDUSTRIES), ("I", "X")))
    unsupplied = np.isin(kinds, ("I", "X")) & ~supply.any(axis=0)
    problem = "but that commodity has no output or imports for this market. Aggregate it with another."
    refuse_cells(sam, (unsupplied | unsupplied[:, None]) & (values != 0), problem)
    for name, to, by in (
        ("wages", ("L",), INDUSTRIES),
        ("capital income", CAPITAL, INDUSTRIES),
        ("household consumption", ("I",), ("H",)),
        ("fixed investment", ("I",), ("INV",)),
        ("imports", ("ROW",), ("I",)),
    ):
        require_flow(sam, "PEP", name, cells((to, by)))
    return replace(sam, roles=roles_of(sam.labels[: -len(FIXED)]))
