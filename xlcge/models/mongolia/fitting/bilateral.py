"""The auxiliary tables of a region of a global SAM, whose tax accounts name a partner or a factor."""

from dataclasses import replace

import numpy as np

from xlcge.algebra.expressions import Index
from xlcge.models.mongolia.fitting.blocks import Cells, share
from xlcge.models.mongolia.fitting.completion import home_sales, trade_tables
from xlcge.sam.fitting.folding import Step, step
from xlcge.sam.matrix import Array, Sam
from xlcge.text import normal_label


def with_own_rates(published: Sam, sam: Sam) -> tuple[Sam, list[Step]]:
    """`sam` with the rates in tm:W, te:W and tf:F, where those accounts hold all of their kind of tax."""
    if sam.tables:
        return sam, []
    cells, position = Cells(sam), {normal_label(label): n for n, label in enumerate(published.labels)}
    s, values = cells.s, np.pad(published.values, (0, 1))

    def stated(prefix: str, of: Index, payers: Index, total: str) -> Array:
        """What the accounts with this prefix receive; not a number, if the account `total` has other taxes too."""
        rows = [
            position.get(normal_label(f"{prefix}:{account.partition(':')[2]}"), -1) for account in of.accounts
        ]
        paid = values[np.ix_(rows, [position.get(normal_label(account), -1) for account in payers.accounts])]
        gaps = np.abs(paid.sum(axis=0) - cells[total, payers])
        return paid if np.all(gaps <= 1e-12 * np.abs(paid).sum(axis=0)) else paid * np.nan

    arrays, steps = dict[str, Array](), list[Step]()
    tariffs, export_taxes = stated("tm", s.r, s.k, "imptx"), stated("te", s.r, s.k, "exptx")
    sales, markup = home_sales(cells)
    amounts = (np.abs(tariffs) + np.abs(export_taxes)).sum(axis=1)
    if amounts.sum() > 0 and (sales >= 0).all():
        steps += step("Tariffs and export taxes keep their rates by partner", amounts, s.r.labels)
        arrays = trade_tables(cells)
        imports, wedges, exports = arrays["XMY00"], arrays["IMPY00"], arrays["XEY00"]
        vat = imports[2] - imports[1]
        wedges[..., 0] = share(imports[0], imports[0].sum(axis=0)) * tariffs
        imports[1] = imports[0] + wedges.sum(axis=-1)
        imports[2] = imports[1] + vat
        imports[3] = markup * imports[2]
        exports[1] = exports[2] - export_taxes.T
        exports[0] = exports[1] / markup[:, None]
    if np.abs(factor_taxes := stated("tf", s.v, s.i, "fcttx")).sum() > 0:
        arrays["fcttx00"] = factor_taxes
        steps += step(
            "Taxes on factors keep their rates by factor", np.abs(factor_taxes).sum(axis=1), s.v.labels
        )
    return replace(sam, tables={name: cells.table(name, array) for name, array in arrays.items()}), steps
