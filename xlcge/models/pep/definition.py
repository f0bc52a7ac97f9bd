"""The whole model, for any accounts: PEP-1-t with periods, and PEP-1-1 without."""

from collections.abc import Sequence

from xlcge.modelling import Definition, Examples, Index, NamedClosure
from xlcge.models.pep import calibration, equations, pictures, reports, variables
from xlcge.models.pep.accounts import FIXED
from xlcge.models.pep.indexes import Indexes
from xlcge.text import listing


def define(sectors: Sequence[str], periods: int = 0) -> Definition:
    s = Indexes(sectors)
    m = Definition("pep", Index("account", sectors), Index("receiver", (*sectors, *FIXED)), periods)
    m.legend = (
        "j are industries (bus and pub), i and ij commodities, l labour, k capital, h households, f firms, "
        "ag and agj all agents, agng all but government"
    )
    variables.declare(m, s)
    calibration.calibrate(m, s)
    equations.production(m, s)
    equations.trade(m, s)
    equations.households_and_firms(m, s)
    equations.government_and_world(m, s)
    equations.demand(m, s)
    equations.indices(m, s)
    (equations.accumulation if periods else equations.one_period)(m, s)
    reports.add_summary_tables(m, s)
    reports.add_solution_sam(m, s)
    pictures.declare(m, s)
    _add_experiments(m)
    if periods:
        m.notes.append(
            f"Public industries: {listing(s.pub.labels, 20) or 'none'}. To choose them, give them the group public."
        )
    return m


def _add_experiments(m: Definition) -> None:
    m.numeraire, m.homogeneous_with = "e", ("eta=1",)
    investment = "GFCF_PRI_REAL" if m.periods else "GFCF_REAL"
    m.closures = {
        "standard": NamedClosure("Tax rates are fixed. Government saving moves, and investment with it."),
        "direct-tax": NamedClosure(
            "Household income tax keeps government saving fixed.", (("ttdhadj", "SG"),)
        ),
        "sales-tax": NamedClosure("The tax on products keeps government saving fixed.", (("tticadj", "SG"),)),
        "investment-driven": NamedClosure(
            "Real investment is fixed, and foreign saving pays for it.", (("CAB", investment),)
        ),
        "unemployment": NamedClosure("Real wages are fixed, and employment moves.", (("LS", "W_REAL"),)),
        "domestic-numeraire": NamedClosure(
            "Consumer prices are fixed, and the exchange rate moves.", (("e", "PIXCON"),)
        ),
    }
    if not m.periods:
        m.closures["fixed-capital"] = NamedClosure(
            "Capital stays in its industry, and rental rates differ.",
            (("premium", "KD"), ("KS", "mean_premium")),
        )
    m.add_trade_reforms(m.ttim, m.ttix)
    m.examples = Examples("ttim", "tfp", "IM", "sigma_M", "PWM", ("CAB", investment))
    m.example_scenarios = [
        ("No tariffs", "", ("ttim=0",)),
        ("No tariffs, direct tax", "direct-tax", ("ttim=0",)),
        ("No tariffs, sales tax", "sales-tax", ("ttim=0",)),
        ("Export taxes -25%", "", ("ttix*=0.75",)),
        ("Productivity +3%", "", ("tfp*=1.03",)),
    ]
    m.example_sweep = "ttim", 0, 0.3, ("EV", "TIMT", "GDP_BP_REAL", "real_imports")
