"""The auxiliary tables that a SAM alone implies: one rate of each wedge for each commodity."""

import numpy as np

from xlcge.models.mongolia.accounts import WEDGES
from xlcge.models.mongolia.fitting.blocks import Cells, share
from xlcge.sam.matrix import Array

NO_SALES = 1e-9  # of output


def landed(cells: Cells) -> tuple[Array, Array, Array]:
    """Each commodity's imports at world prices, with border wedges, and with VAT too."""
    k = cells.s.k
    imports = cells[cells.s.r, k].sum(axis=0)
    taxed = imports + sum(cells[account, k] for account in WEDGES.values())
    return imports, taxed, taxed + cells["vattx", k]


def home_sales(cells: Cells) -> tuple[Array, Array]:
    """Each commodity's output that is not exported, and what its margins multiply a price by."""
    s = cells.s
    output = cells[s.i, s.k].sum(axis=0)
    markup = 1 + share(cells[s.j, s.k].sum(axis=0), output + landed(cells)[2])
    sales = output - share(cells[s.k, s.r].sum(axis=1) - cells["exptx", s.k], markup)
    return np.where(np.abs(sales) <= NO_SALES * output, 0.0, sales), markup


def trade_tables(cells: Cells) -> dict[str, Array]:
    s, use, exports = cells.s, cells.use, cells[cells.s.k, cells.s.r]
    (imports, taxed, with_vat), (sales, markup) = landed(cells), home_sales(cells)
    total = use.sum(axis=1)
    imported = share(with_vat, sales + with_vat)[:, None]
    untaxed = 1 - share(cells["indtx", s.k], total)[:, None]
    home, foreign = (1 - imported) * use, imported * use
    at_border = exports * (1 - share(cells["exptx", s.k], exports.sum(axis=1)))[:, None]
    # By regime, partner and commodity.
    weights = share(cells[s.r, s.k], imports) * share((use @ cells.regimes).T, total)[:, None, :]
    return {
        "xddY00": np.array([untaxed * home / markup[:, None], untaxed * home, home]),
        "xmtY00": np.array([untaxed * foreign, foreign]),
        "XMY00": np.array([weights * each for each in (imports, taxed, with_vat, markup * with_vat)]),
        "IMPY00": np.stack([weights * cells[account, s.k] for account in WEDGES.values()], axis=-1),
        "XEY00": np.array([at_border / markup[:, None], at_border, exports]),
    }


def other_tables(cells: Cells) -> dict[str, Array]:
    s = cells.s
    purchases, factors = cells[s.k, s.h], cells[s.v, s.i]
    return {
        "hldtsY00": share(purchases, purchases.sum(axis=0)) * cells["hldts", s.h],
        "fcttx00": share(factors, factors.sum(axis=0)) * cells["fcttx", s.i],
        "fctts00": share(factors, factors.sum(axis=0)) * cells["fctts", s.i],
        "eta00": np.ones_like(purchases),
        "labvol00": cells[s.l, s.i].T,
        "popsh00": np.full(len(s.h), 1 / len(s.h)),
    }
