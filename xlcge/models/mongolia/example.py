"""A made-up economy that uses every feature of the model. It describes no country.

Purchases and rates are chosen, and each is rounded to a whole number. Output, profits and saving are then
what is left over, so the SAM and its tables agree exactly.
"""

import numpy as np

from xlcge.algebra.expressions import Index
from xlcge.models.mongolia.accounts import FIXED, OTHER_AGENTS, WEDGES
from xlcge.models.mongolia.fitting.blocks import Cells, share
from xlcge.sam.auxiliary import Table
from xlcge.sam.grid import Grid
from xlcge.sam.matrix import Array, Sam

_REGIMES = dict.fromkeys(OTHER_AGENTS, "INT") | {"Govnt": "CON"}

# fmt: off
_COLUMNS = ("role", "description", "zone", "regime", "skill", "group")
_ACCOUNTS = {
    "aFarm":   ("activity",   "Farming and herding",      "rural", "INT", "", ""),
    "aMine":   ("activity",   "Mining",                   "rural", "INT", "", ""),
    "aManu":   ("activity",   "Manufacturing",            "urban", "INT", "", ""),
    "aServ":   ("activity",   "Services",                 "urban", "INT", "", ""),
    "cCrop":   ("commodity",  "Crops",                    "", "", "", "agr"),
    "cMeat":   ("commodity",  "Meat and wool",            "", "", "", "agr"),
    "cOre":    ("commodity",  "Ore and fuel",             "", "", "", "nag"),
    "cManu":   ("commodity",  "Manufactures",             "", "", "", "nag"),
    "cServ":   ("commodity",  "Services",                 "", "", "", "nag"),
    "Unsk":    ("labour",     "Unskilled labour",         "", "", "unskilled", ""),
    "Skil":    ("labour",     "Skilled labour",           "", "", "skilled", ""),
    "Equip":   ("capital",    "Equipment",                "", "", "", ""),
    "Build":   ("capital",    "Buildings",                "", "", "", ""),
    "Land":    ("land",       "Farmland and pasture",     "", "", "", ""),
    "Deposit": ("resource",   "Mineral deposits",         "", "", "", ""),
    "Firms":   ("enterprise", "Private firms",            "", "", "", ""),
    "State":   ("enterprise", "State enterprises",        "", "", "", ""),
    "hRural":  ("household",  "Rural households",         "", "CON", "", ""),
    "hUrban":  ("household",  "Urban households",         "", "CON", "", ""),
    "China":   ("partner",    "The main trading partner", "", "", "", ""),
    "Russia":  ("partner",    "The second partner",       "", "", "", ""),
    "RoW":     ("partner",    "Rest of the world",        "", "", "", ""),
    **{label: (role, meaning, "", _REGIMES.get(label, ""), "", "") for label, (role, meaning) in FIXED.items()},
}

# At producer and world prices. The margins are added to the last agent's purchases.
_PURCHASES = np.array([
    # aFarm aMine  aManu  aServ hRural hUrban  Govnt  Invst  DelSt  Margn
    [  900,     0,  2600,   400,  2300,  2500,     0,     0,   250,     0],  # cCrop
    [  700,     0,  3400,   500,  2600,  3100,     0,   900,  -300,     0],  # cMeat
    [  300,  1500,  3300,  1700,   300,   900,     0,     0,   200,     0],  # cOre
    [ 1500,  3300,  6200,  6100,  3500,  9800,  1200, 10800,   350,     0],  # cManu
    [ 1100,  2900,  2800,  8400,  2900, 12600, 13400,  7600,     0,     0],  # cServ
])
_EXPORTS = np.array([
    # China Russia  RoW
    [  300,   200,     0],
    [ 2300,   900,   700],
    [14500,     0,  2800],
    [ 1500,   700,  2100],
    [  900,   500,  1900],
])
#                      cCrop cMeat  cOre cManu cServ
_IMPORTED   = np.array([0.25, 0.04, 0.35, 0.52, 0.09])
_MARGIN     = np.array([0.12, 0.10, 0.05, 0.11, 0.00])
_SALES_TAX  = np.array([0.01, 0.01, 0.05, 0.06, 0.02])
_EXPORT_TAX = np.array([0.00, 0.03, 0.05, 0.00, 0.00])
_IMPORT_VAT = np.array([0.05, 0.05, 0.08, 0.10, 0.06])
_ORIGINS = np.array([
    [0.45, 0.30, 0.15, 0.55, 0.30],  # China
    [0.40, 0.40, 0.80, 0.15, 0.20],  # Russia
    [0.15, 0.30, 0.05, 0.30, 0.50],  # RoW
])
_WEDGES = np.array([
    [[0.06, 0.08, 0.03, 0.08, 0.00], [-0.03, 0, -0.02, 0, 0], [0.02, 0.04, 0.00, 0.02, 0.03]],  # INT: TAR, SUB, NTB
    [[0.14, 0.16, 0.05, 0.18, 0.00], [ 0.00, 0, -0.04, 0, 0], [0.04, 0.06, 0.00, 0.03, 0.03]],  # CON
])
_TARIFF_BY_PARTNER = np.array([1.1, 0.7, 1.0])

_MAKERS = np.array([
    [1.00, 0.88, 0.00, 0.02, 0.00],  # aFarm
    [0.00, 0.00, 0.96, 0.00, 0.01],  # aMine
    [0.00, 0.12, 0.04, 0.93, 0.02],  # aManu
    [0.00, 0.00, 0.00, 0.05, 0.97],  # aServ
])
#                            aFarm aMine aManu aServ
_OUTPUT_TAX     = np.array([-0.01, 0.03, 0.01, 0.01])
_DOMESTIC_VAT   = np.array([ 0.01, 0.04, 0.08, 0.06])
_VALUE_ADDED = np.array([
    [0.44, 0.09, 0.30, 0.24],  # Unsk
    [0.04, 0.11, 0.20, 0.34],  # Skil
    [0.12, 0.33, 0.34, 0.17],  # Equip
    [0.08, 0.12, 0.16, 0.25],  # Build
    [0.32, 0.00, 0.00, 0.00],  # Land
    [0.00, 0.35, 0.00, 0.00],  # Deposit
])
_FACTOR_TAX = np.outer([0.06, 0.10, 0.02, 0.02, 0, 0.08], [0.2, 1, 1, 1])
_FACTOR_SUBSIDY = np.outer([0, 0, -0.05, 0, -0.03, 0], [1, 0, 0, 0])
_WAGES = np.array([[9, 24], [16, 44], [14, 34], [13, 31]])  # by activity, per thousand workers

_OWNERS = np.array([
    # Unsk  Skil Equip Build  Land Deposit
    [0.00, 0.00, 0.55, 0.50, 0.05, 0.25],  # Firms
    [0.00, 0.00, 0.17, 0.12, 0.00, 0.35],  # State
    [0.36, 0.08, 0.06, 0.08, 0.80, 0.00],  # hRural
    [0.64, 0.89, 0.08, 0.26, 0.15, 0.00],  # hUrban
    [0.00, 0.00, 0.00, 0.04, 0.00, 0.25],  # Govnt
    [0.00, 0.03, 0.14, 0.00, 0.00, 0.15],  # BOP
])
_TRANSFERS = {
    ("Unsk", "BOP"): 600, ("hRural", "BOP"): 300, ("hUrban", "BOP"): 700, ("Govnt", "BOP"): 900,
    ("hRural", "Govnt"): 1900, ("hUrban", "Govnt"): 5600, ("State", "Govnt"): 400, ("BOP", "Govnt"): 500,
    ("hRural", "Firms"): 400, ("hUrban", "Firms"): 5400, ("BOP", "Firms"): 900, ("Govnt", "State"): 1300,
    ("hRural", "hUrban"): 600, ("BOP", "hUrban"): 300,
}
_DIRECT_TAX = {"Firms": 0.14, "State": 0.12, "hRural": 0.03, "hUrban": 0.08}
_HOUSEHOLD_TAX = np.array([[-0.04, -0.02], [0, 0], [-0.10, -0.05], [0, 0], [0, 0]])
_INCOME_ELASTICITIES = np.array([[0.5, 0.4], [0.8, 0.7], [0.9, 0.8], [1.2, 1.05], [1.3, 1.2]])

_PARAMETERS = (
    ("sigmap", 0.2), ("sigmav", 0.6), ("sigmakl", 0.9), ("sigmaks", 0.4), ("sigmak", 0.7), ("omegas", 1.5),
    ("sigmam", 2.2), ("sigmam", "cServ", 1.4), ("sigmaw", 4.5), ("sigmax", 2.5), ("sigmaz", 4),
    ("etae", 6), ("etae", "cOre", "China", "inf"),
    ("frisch", "hRural", -2.8), ("frisch", "hUrban", -1.9), ("sigmaf", "Invst", 0.5),
    ("omegakt", 1.2), ("omegak", "Build", 0.8), ("omegar", "aMine", 0.6),
    ("omegam", "Unsk", 1.5), ("migr00", "Unsk", 12),
    ("uemin0", 0.03), ("ue0", "Unsk", "urban", 0.09), ("omegaue", "Unsk", "urban", 0.5), ("wmin0", "Skil", 0.9),
    ("ggdp", 0.045), ("gpop", 0.014), ("depr", 0.05),
    ("tk00", 260_000), ("tpop00", 3_200), ("erd0", 8), ("ppp0", 2.4),
)
# fmt: on


def made_up_sam() -> Sam:
    """The example's SAM, with its auxiliary tables and parameters."""
    columns = dict(zip(_COLUMNS, zip(*_ACCOUNTS.values(), strict=True), strict=True))
    tables: dict[str, Table] = {}
    sam = Sam(
        tuple(_ACCOUNTS),
        np.zeros((len(_ACCOUNTS),) * 2),
        columns.pop("role"),
        columns.pop("description"),
        attributes=columns,
        tables=tables,
        parameters=(_parameters(),),
    )
    cells = Cells(sam)
    arrays = _trade(cells)
    arrays |= _production(cells, arrays["xddY00"][0].sum(axis=1) + _EXPORTS.sum(axis=1))
    arrays |= _incomes(cells)
    tables.update((name, cells.table(name, values)) for name, values in arrays.items())
    return sam


def _parameters() -> Grid:
    rows = [(*row[:-1], *[""] * (4 - len(row)), row[-1]) for row in _PARAMETERS]
    return Grid.of_sheet("example", [("name", "index1", "index2", "value"), *rows])


def _parts(totals: Array, weights: Array) -> Array:
    """Whole numbers down each column, in proportion to the weights, that add up to its total."""
    parts = np.rint(totals * share(weights, weights.sum(axis=0)))
    parts[np.abs(weights).argmax(axis=0), np.arange(len(totals))] += totals - parts.sum(axis=0)
    return parts


def _trade(cells: Cells) -> dict[str, Array]:
    s, regimes = cells.s, cells.regimes
    wanted = np.maximum(_PURCHASES, 0) * _IMPORTED[:, None]
    cif = np.rint((wanted @ regimes).T[:, None, :] * _ORIGINS)
    rates = np.repeat(_WEDGES.transpose(0, 2, 1)[:, None], len(s.r), axis=1)
    rates[..., 0] *= _TARIFF_BY_PARTNER[:, None]
    wedges = np.rint(cif[..., None] * rates)
    taxed = cif + wedges.sum(axis=-1)
    with_vat = np.rint(taxed * (1 + _IMPORT_VAT))
    delivered = with_vat + np.rint(cif * _MARGIN)
    imported = sum(
        _parts(total, wanted.T * members[:, None]).T
        for total, members in zip(delivered.sum(axis=1), regimes.T, strict=True)
    )
    home = np.rint(_PURCHASES - wanted)
    home_margins = np.rint(home * _MARGIN[:, None])
    at_border = _EXPORTS + np.rint(_EXPORTS * _MARGIN[:, None] / 2)
    fob = np.rint(at_border * (1 + _EXPORT_TAX[:, None]))
    margins = (
        home_margins.sum(axis=1)
        + (delivered - with_vat).sum(axis=(0, 1))
        + (at_border - _EXPORTS).sum(axis=1)
    )

    before_tax = np.array([home + home_margins, imported])
    paid = np.rint(before_tax * (1 + _SALES_TAX[:, None]))
    cells[s.k, s.a] = paid.sum(axis=0)
    cells["cServ", s.k] = margins
    cells[s.r, s.k], cells[s.k, s.r] = cif.sum(axis=0), fob
    cells["indtx", s.k] = (paid - before_tax).sum(axis=(0, 2))
    cells["vattx", s.k] = (with_vat - taxed).sum(axis=(0, 1))
    cells["exptx", s.k] = (fob - at_border).sum(axis=1)
    for number, account in enumerate(WEDGES.values()):
        cells[account, s.k] = wedges[..., number].sum(axis=(0, 1))
    domestic = np.array([home, before_tax[0], paid[0]])
    domestic[:, -1, -1] = margins.sum()
    return {
        "xddY00": domestic,
        "xmtY00": np.array([imported, paid[1]]),
        "XMY00": np.array([cif, taxed, with_vat, delivered]),
        "IMPY00": wedges,
        "XEY00": np.array([_EXPORTS, at_border, fob]),
    }


def _production(cells: Cells, sales: Array) -> dict[str, Array]:
    s = cells.s
    cells[s.i, s.k] = _parts(sales, _MAKERS)
    output = cells[s.i, s.k].sum(axis=1)
    cells["prdtx", s.i] = np.rint(output * _OUTPUT_TAX)
    left = output - cells["prdtx", s.i] - cells[s.k, s.i].sum(axis=0)
    cells["vattx", s.i] = np.rint(left * _DOMESTIC_VAT)
    costs = _parts(left - cells["vattx", s.i], _VALUE_ADDED)
    taxes, subsidies = np.rint(costs * _FACTOR_TAX), np.rint(costs * _FACTOR_SUBSIDY)
    cells[s.v, s.i] = costs - taxes - subsidies
    cells["fcttx", s.i], cells["fctts", s.i] = taxes.sum(axis=0), subsidies.sum(axis=0)
    return {"fcttx00": taxes, "fctts00": subsidies, "labvol00": np.rint(cells[s.l, s.i].T / _WAGES)}


def _incomes(cells: Cells) -> dict[str, Array]:
    s, values = cells.s, cells.sam.values

    def income(accounts: Index | str) -> Array:
        return values[cells.at(accounts)].sum(axis=1)

    for cell, amount in _TRANSFERS.items():
        cells[cell] = amount
    cells[s.n, s.v] = _parts(income(s.v), _OWNERS)
    cells["Firms", "ntbY"] = np.rint(0.6 * income("ntbY"))
    cells["Govnt", "ntbY"] = income("ntbY") - cells["Firms", "ntbY"]
    for payer, rate in _DIRECT_TAX.items():
        cells["dirtx", payer] = np.rint(rate * income(payer))
    on_purchases = np.rint(cells[s.k, s.h] * _HOUSEHOLD_TAX)
    cells["hldts", s.h] = on_purchases.sum(axis=0)
    cells["Govnt", s.tax] = income(s.tax)
    cells["BOP", s.r], cells[s.r, "BOP"] = income(s.r), cells[s.k, s.r].sum(axis=0)
    cells["DelSt", "Invst"] = cells[s.k, "DelSt"].sum()
    cells["Invst", s.n] = cells.sam.gaps[cells.at(s.n)]
    return {"hldtsY00": on_purchases, "eta00": _INCOME_ELASTICITIES, "popsh00": np.array([0.42, 0.58])}
