"""The whole model, for any sets."""

from xlcge.modelling import Examples
from xlcge.modelling.items import AimedScenario
from xlcge.modelling.regional import RegionalDefinition
from xlcge.models.globe import calibration, equations, pictures, reports, variables
from xlcge.models.globe.closures import add_closures
from xlcge.models.globe.indexes import Indexes
from xlcge.sam.world.matrix import Sets
from xlcge.simulation.settings import built_in_scenario


def define(sets: Sets) -> RegionalDefinition:
    s = Indexes(sets)
    m = RegionalDefinition("globe", sets, s.r)
    m.legend = (
        "c and cp are commodities, ct margin services, a activities, f factors, h households, r regions and w "
        "their partners; rg and wg include Globe (glo)"
    )
    variables.declare(m, s)
    calibration.calibrate(m, s)
    equations.exports(m, s)
    equations.imports(m, s)
    equations.globe(m, s)
    equations.production(m, s)
    equations.rates(m, s)
    equations.institutions(m, s)
    equations.markets(m, s)
    reports.add_summary_tables(m, s)
    reports.add_solution_sams(m, s)
    add_closures(m, s)
    pictures.declare(m, s)
    _add_experiments(m, s)
    return m


def _add_experiments(m: RegionalDefinition, s: Indexes) -> None:
    first, *others = s.r.labels
    free_trade = "TM=0", "dabtm=0"
    m.numeraire = "ERPI"
    m.scenarios = {
        "zero-tariff": free_trade,
        "full-trade-reform": (*free_trade, "TE=0", "dabte=0"),
        "free-trade": free_trade,
        "tariff-shock": (f"dabtm[{'|'.join(others)},*,{first}]=0.1",) if others else (),
    }
    for closure in ("sales-tax", "investment-driven"):
        m.scenarios[f"free-trade-{closure}"] = free_trade
        m.scenario_closures[f"free-trade-{closure}"] = closure
    pair = s.r.labels[:2]
    m.aimed_scenarios["free-trade-area"] = AimedScenario(("TM[{0},*,{0}]=0", "dabtm[{0},*,{0}]=0"), s.r, pair)
    built_in_scenario(m, "free-trade-area")
    m.examples = Examples("TM", "ADVA", "QM", "sigmam", "FS", ("TSADJ", "KAPGOV"))
    members = "|".join(pair)
    m.example_scenarios = [
        ("World free trade", "", ("TM=0",)),
        ("World free trade, sales tax", "sales-tax-points", ("TM=0",)),
        ("World free trade, pegged rates", "pegged", ("TM=0",)),
        (f"Free-trade area: {' and '.join(pair)}", "", (f"TM[{members},*,{members}]=0",)),
        (f"Tariffs of {first} +10 points", "", m.scenarios["tariff-shock"]),
        (f"Productivity of {first} +3%", "", (f"ADVAADJ[{first}]=1.03",)),
    ]
    results = f"EVR[{first}]", "EV", f"TOT[{first}]", f"MTAX[{first}]"
    m.example_sweep = f"TM[*,*,{first}]", 0, 0.3, results
