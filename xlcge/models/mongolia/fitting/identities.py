"""The sums that tie the auxiliary tables to the SAM and to each other."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xlcge.models.mongolia.accounts import WEDGES
from xlcge.models.mongolia.fitting.blocks import Cells
from xlcge.sam.matrix import Array

# For each table that spreads one row of the SAM: that row, and what is taxed.
SPREAD = {"hldtsY00": ("hldts", "k", "h"), "fcttx00": ("fcttx", "v", "i"), "fctts00": ("fctts", "v", "i")}


class Identity(NamedTuple):
    """A sum that must hold: `left` equals `right` for every label of `sets`, which the words name in braces.

    `table` and `level` say which line to point at, and `cell` is the SAM's, if one cell holds `right`.
    """

    sets: tuple[str, ...]
    table: str
    level: str
    left_words: str
    left: Array
    right_words: str
    right: Array
    cell: tuple[str, str] | None = None


def trade_identities(cells: Cells, tables: Mapping[str, Array]) -> list[Identity]:
    """The sums that the trade tables must meet. Each is linear in the tables, and its first set is the commodities."""
    s = cells.s
    home, foreign, exports = tables["xddY00"], tables["xmtY00"], tables["XEY00"]
    cif, taxed, with_vat, delivered = tables["XMY00"].transpose(0, 3, 1, 2)
    wedges = tables["IMPY00"].transpose(2, 0, 1, 3)

    def total(*amounts: Array) -> Array:
        return np.sum([each.reshape(len(s.k), -1).sum(axis=1) for each in amounts], axis=0)

    def in_row(account: str, table: str, level: str, words: str, amounts: Array) -> Identity:
        return Identity(("k",), table, level, words, amounts, "", cells[account, s.k], (account, "{k}"))

    # fmt: off
    return [
        Identity(("k", "a"), "xddY00", "User", "the User values of xddY00 and xmtY00 for {k} and {a}",
                 home[2] + foreign[1], "", cells.use, ("{k}", "{a}")),
        Identity(("k", "r"), "XEY00", "User", "the User values of XEY00 for {k} and {r}",
                 exports[2], "", cells[s.k, s.r], ("{k}", "{r}")),
        Identity(("k", "r"), "XMY00", "Base", "the Base values of XMY00 for {r} and {k}",
                 cif.sum(axis=1), "", cells[s.r, s.k].T, ("{r}", "{k}")),
        *(
            in_row(account, "IMPY00", name, f"the {name} lines of IMPY00 for {{k}}", total(wedges[..., number]))
            for number, (name, account) in enumerate(WEDGES.items())
        ),
        Identity(("k", "tr", "r"), "XMY00", "Tax", "the border wedges in XMY00 (Tax less Base) for {tr}, {r} and {k}",
                 taxed - cif, "the lines of IMPY00 come to", wedges.sum(axis=-1)),
        in_row("vattx", "XMY00", "Marg", "the import VAT in XMY00 (Marg less Tax) for {k}", total(with_vat - taxed)),
        Identity(("k", "tr"), "XMY00", "User", "the User values of XMY00 for {tr} and {k}", delivered.sum(axis=2),
                 "the Base values of xmtY00 for the buyers in that regime come to", foreign[0] @ cells.regimes),
        in_row("exptx", "XEY00", "Marg", "the export taxes in XEY00 (User less Marg) for {k}",
               total(exports[2] - exports[1])),
        in_row("indtx", "xddY00", "Marg", "the sales taxes in xddY00 (User less Marg) and xmtY00 for {k}",
               total(home[2] - home[1], foreign[1] - foreign[0])),
        Identity(("k",), "xddY00", "Base", "the Base values of xddY00 and XEY00 for {k}",
                 total(home[0], exports[0]), "its output in the SAM is", cells[s.i, s.k].sum(axis=0)),
        Identity(("k",), "xddY00", "Marg", "the margins in xddY00, XMY00 and XEY00 for {k}",
                 total(home[1] - home[0], delivered - with_vat, exports[1] - exports[0]),
                 "its margins in the SAM are", cells[s.j, s.k].sum(axis=0)),
    ]
    # fmt: on


def spread_identity(cells: Cells, name: str, amounts: Array) -> Identity:
    account, _, payers = SPREAD[name]
    words, paid = f"the lines of {name} for {{{payers}}}", cells[account, getattr(cells.s, payers)]
    return Identity((payers,), name, "", words, amounts.sum(axis=0), "", paid, (account, f"{{{payers}}}"))
