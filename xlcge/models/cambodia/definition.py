"""The whole model, for any sectors."""

from collections.abc import Sequence

from xlcge.modelling import Definition, Examples, Index, NamedClosure
from xlcge.models.cambodia import calibration, equations, pictures, reports, variables
from xlcge.models.cambodia.accounts import LABELS


def define(sectors: Sequence[str]) -> Definition:
    """The model for these sectors. `xap[i,j]` and `itp[i,j]` are good i bought by sector j."""
    i, j = Index("i", sectors), Index("j", sectors)
    m = Definition("cambodia", i, Index("receiver", (*sectors, *LABELS)))
    variables.declare(m, i, j)
    calibration.calibrate(m, i, j)
    equations.production(m, i, j)
    equations.final_demand(m, i)
    equations.trade(m, j)
    equations.factor_markets(m, i)
    equations.closure(m, i, j)
    reports.add_summary_tables(m, i)
    reports.add_solution_sam(m, i, j)
    reports.add_cautions(m, i, j)
    equations.anchor_closed_economy(m)
    pictures.declare(m, i)
    _add_experiments(m)
    return m


def _add_experiments(m: Definition) -> None:
    m.numeraire = "er"
    m.closures = {
        "direct-tax": NamedClosure("The direct tax rate keeps real government saving fixed."),
        "deficit": NamedClosure("Tax rates are fixed, and government saving moves.", (("rsg", "kappa"),)),
        "sales-tax": NamedClosure(
            "The tax on consumption keeps real government saving fixed.", (("itcadj", "kappa"),)
        ),
        "investment-driven": NamedClosure(
            "Investment is fixed, and foreign saving pays for it.", (("savf", "xi"),)
        ),
        "unemployment": NamedClosure("The real wage is fixed, and employment moves.", (("ue", "rwage"),)),
        "domestic-numeraire": NamedClosure(
            "The GDP deflator is fixed, and the exchange rate moves.", (("er", "pindex"),)
        ),
    }
    m.add_trade_reforms(m.tm, m.te)
    m.examples = Examples("tm", "lambdal", "xm", "sigmam", "wpm", ("savf", "xi"))
    m.example_scenarios = [
        ("No tariffs", "", ("tm=0",)),
        ("No tariffs, deficit", "deficit", ("tm=0",)),
        ("No tariffs, sales tax", "sales-tax", ("tm=0",)),
        ("Free trade", "", ("tm=0", "te=0")),
        ("Productivity +3%", "", ("lambdal*=1.03", "lambdak*=1.03", "lambdaf*=1.03")),
    ]
    m.example_sweep = "tm", 0, 0.5, ("EV", "rev_tariffs", "real_gdp", "real_imports")
