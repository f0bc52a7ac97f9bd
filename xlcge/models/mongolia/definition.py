"""The whole model, for any accounts: comparative static, or recursive dynamic with periods."""

from collections.abc import Sequence

from xlcge.modelling import Definition, Examples, Index, NamedClosure
from xlcge.models.mongolia import calibration, equations, pictures, reports, variables
from xlcge.models.mongolia.accounts import FIXED, declare_tables
from xlcge.models.mongolia.indexes import Indexes
from xlcge.models.mongolia.welfare import add_welfare

FISCAL_CLOSURES = ("direct-tax", "vat", "deficit")
TARIFFS = "[*,*,*,TAR]"  # among the import wedges


def define(sectors: Sequence[str], periods: int = 0) -> Definition:
    s = Indexes(sectors)
    m = Definition("mongolia", Index("account", sectors), Index("receiver", (*sectors, *FIXED)), periods)
    m.legend = (
        "i are activities, k and j commodities, v factors (l labour, ul unskilled, sl skilled, kt capital, lt land, "
        "nr resources), h households, e enterprises, eh both, n institutions (ng without government, nw without "
        "BOP), src all payers, a buyers, r partners, tr trade regimes, md import wedges and z labour segments"
    )
    declare_tables(m, s)
    variables.declare(m, s)
    calibration.calibrate(m, s)
    equations.production(m, s)
    equations.trade(m, s)
    equations.incomes(m, s)
    equations.demand(m, s)
    equations.macro_balances(m, s)
    equations.factor_supply(m, s)
    equations.labour_market(m, s)
    if periods:
        equations.motion(m, s)
    reports.add_summary_tables(m, s)
    add_welfare(m, s)
    reports.add_presentation(m)
    reports.add_solution_sam(m, s)
    _add_closures(m)
    pictures.declare(m, s)
    _add_experiments(m, s)
    return m


def _add_closures(m: Definition) -> None:
    m.numeraire, m.homogeneous_with, m.spare_closure = "er", ("omegap=1",), "deficit"
    m.closures = {
        "direct-tax": NamedClosure("Household direct tax keeps real government saving fixed."),
        "vat": NamedClosure("VAT keeps real government saving fixed.", (("vattxadj", "dirtxhadj"),)),
        "deficit": NamedClosure(
            "Tax rates are fixed. Government saving moves, and investment with it.", (("rsg", "dirtxhadj"),)
        ),
    }


def _add_experiments(m: Definition, s: Indexes) -> None:
    m.add_trade_reforms(m.tm, m.te, TARIFFS)
    m.examples = Examples("tm", "lprod", "xet", "sigmam", "wpm", ("savadj", "xf[Invst]"), TARIFFS)
    m.example_scenarios = [
        *(
            (f"FTA, {closure}", closure, (f"tm[*,{goods},{partner},TAR]=0",))
            # The last that the data have is used: the manual's groups of partners and of non-agricultural goods.
            for partner in (s.r.labels[0], "China", "fta")
            for goods in ("*", "nag")
            for closure in FISCAL_CLOSURES
        ),
        ("Minimum wages +10%", "deficit", ("wminbar*=1.1",)),
        ("Export prices -10%", "deficit", ("wpebar*=0.9",)),
    ]
    m.example_sweep = m.examples.tariffs, 0, 0.3, ("EV", "unemployment", "rgdpmp", "real_imports")
