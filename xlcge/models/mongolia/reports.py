"""What is read off a solution: the Walras check, the summary tables and the solution SAM."""

from xlcge.algebra.expressions import Expr, is_zero, ratio, where
from xlcge.modelling import FACTOR, RATE, REAL_VALUE, VALUE, Chart, Definition, Index
from xlcge.modelling.items import FLAG, Kind, View
from xlcge.models.mongolia.equations import levies
from xlcge.models.mongolia.indexes import Indexes
from xlcge.models.mongolia.variables import REAL_WAGE, WORKERS

REAL_PER_HEAD = Kind("per head, at base prices")
AT_THE_FLOOR = 1e-9  # unemployment this close to its lowest rate is at that rate


def add_summary_tables(m: Definition, s: Indexes) -> None:
    k, r = s.k, s.r
    trade_balance = (m.wpe * m.xe).sum(k, r) - (m.wpm * m.xm).sum(s.tr, k, r)
    gap = m.er * (trade_balance + m.wtr.sum(s.vn) + m.savf) - m.trf["BOP", s.source].sum(s.source)
    m.figure("", "Walras", VALUE, "Walras check: the balance of payments", gap)
    _trade(m, s)
    _labour(m, s)
    _macro(m, s)
    _per_head(m, s)


def _trade(m: Definition, s: Indexes) -> None:
    k, r, tr = s.k, s.r, s.tr
    table, tariff, cif = "Trade at base prices", m.tm[tr, k, r, "TAR"], m.wpm * m.xm
    m.figure(table, "imports_of", REAL_VALUE, "Imports", m.xm.sum(tr, r))
    m.figure(table, "imports_from", REAL_VALUE, "Imports from a partner", m.xm.sum(tr, k))
    m.figure(table, "exports_to", REAL_VALUE, "Exports to a partner", (m.wpe0 * m.xe).sum(k))
    table = "Average tariffs"
    m.figure(table, "tariff_on", RATE, "Tariff", ratio((tariff * cif).sum(tr, r), cif.sum(tr, r)))
    m.figure(
        table, "tariff_against", RATE, "Tariff on a partner", ratio((tariff * cif).sum(tr, k), cif.sum(tr, k))
    )


def _labour(m: Definition, s: Indexes) -> None:
    table, segments = "Labour", (s.l, s.z)
    workers = m.fd[s.i, s.l]
    m.figure(table, "workers", WORKERS, "Employment", workers.sum(s.l))
    m.figure(table, "employed", WORKERS, "Employed, by kind", workers.sum(s.i))
    by_kind = (m.nfr[s.i, s.l] * workers.base).sum(s.i)
    m.figure(table, "wage_of", FACTOR, "Real wage, by kind", ratio(by_kind, by_kind.base * m.cpit))
    real = m.figure(table, "segment_wage", REAL_WAGE, "Real wage", m.awage / m.cpit)
    binding = m.ue - m.uemin > AT_THE_FLOOR
    binds = m.figure(table, "floor_binds", FLAG, "Minimum wage binds (1) or not (0)", where(binding, 1, 0))
    m.belongs_to(m.jobs, real, binds)
    m.only_if(m.segment, real, binds)
    binds.exported = True
    bound = m.baseline(m.ue) - m.baseline(m.uemin) > AT_THE_FLOOR
    in_use = (m.segment > 0) & (m.jobs > 0)
    m.caution(in_use & binding, "The minimum wage binds for {}.")
    m.caution(
        in_use & bound & is_zero(binds),
        "The shocks lift the wage of {} off the minimum wage, and unemployment is at its lowest rate.",
    )
    m.caution(
        in_use & (abs(m.wminbar - m.wminbar0) > 1e-9 * m.wminbar0) & (m.wmin < 0.01 * m.ewage),
        "The minimum wage of {} is below 1% of the wage, so changing it does nothing. Enter the true "
        "ratio as wmin0.",
    )
    jobless = ratio((m.ue * m.ls).sum(*segments), m.ls.sum(*segments))
    m.figure(table, "unemployment", RATE, "Unemployment rate, all", jobless)
    bill = by_kind.sum(s.l)
    m.figure(table, "real_wage", FACTOR, "Real wage, all", ratio(bill, bill.base * m.cpit))


def _macro(m: Definition, s: Indexes) -> None:
    k, h = s.k, s.h
    table = "Volumes at base prices"
    consumption = (m.pc0 * m.xa[k, h]).sum(k)
    m.figure(table, "real_cons", REAL_VALUE, "Household consumption", consumption.sum(h))
    m.figure(table, "real_govt", REAL_VALUE, "Government consumption", m.xf["Govnt"])
    m.figure(table, "real_invest", REAL_VALUE, "Fixed investment", m.xf["Invst"])
    m.figure(table, "real_exports", REAL_VALUE, "Exports", m.exports_to.sum(s.r))
    m.figure(table, "real_imports", REAL_VALUE, "Imports", m.imports_from.sum(s.r))
    m.figure(table, "consumption", REAL_VALUE, "Real consumption", consumption)

    table, imports = "Other totals", m.er * (m.wpm * m.xm).sum(s.tr, k, s.r)
    m.figure(table, "gdp", VALUE, "GDP at market prices", m.gdpmp)
    m.figure(table, "avg_tariff", RATE, "Average tariff", ratio(m.taxrev["imptx"], imports))
    m.figure(table, "gov_balance", RATE, "Government saving / GDP", m.savg / m.gdpmp)
    direct = ratio(m.dtax[h].sum(h), m.yh.sum(h))
    m.dirtxhadj.scales = m.figure(table, "avg_dirtx", RATE, "Household direct tax / income", direct)
    m.vattxadj.scales = m.figure(table, "avg_vat", RATE, "VAT / GDP", m.taxrev["vattx"] / m.gdpmp)


def _per_head(m: Definition, s: Indexes) -> None:
    """Add the figures per head, in the SAM's units over those of the population, whatever the scale."""

    def add(name: str, description: str, value: Expr) -> None:
        m.figure("Per head, at base prices", name, REAL_PER_HEAD, description, value)

    add("gdp_per_head", "GDP per head", m.rgdpmp / (m.scale * m.pop.sum(s.h)))
    add("gdp_per_head_usd", "GDP per head, US dollars", m.gdp_per_head / m.erd0)
    add("gdp_per_head_ppp", "GDP per head, PPP dollars", m.gdp_per_head_usd * m.ppp0)
    add("cons_per_head", "Consumption per head", m.consumption / (m.scale * m.pop))
    add("cons_per_head_ppp", "Consumption per head, PPP dollars", m.cons_per_head / m.erd0 * m.ppp0)
    # A parameter at its default of 1 was not given.
    people, dollars, parity = (abs(given - 1) > 0 for given in (m.tpop00, m.erd0, m.ppp0))
    m.only_if(people, m.gdp_per_head, m.cons_per_head)
    m.only_if(people & dollars, m.gdp_per_head_usd)
    m.only_if(people & parity, m.gdp_per_head_ppp, m.cons_per_head_ppp)


def add_presentation(m: Definition) -> None:
    m.headlines = {
        "Real GDP": m.rgdpmp,
        "Real household consumption": m.real_cons,
        "Real investment": m.real_invest,
        "Export volume": m.real_exports,
        "Import volume": m.real_imports,
        "Real wage": m.real_wage,
        "Unemployment rate": m.unemployment,
        "Consumer prices": m.cpit,
        "Average tariff": m.avg_tariff,
        "Government saving / GDP": m.gov_balance,
    }
    uses = [m.rgdpmp, m.real_cons, m.real_govt, m.real_invest, m.real_exports, m.real_imports]
    m.charts = [
        Chart("Real GDP and its uses", uses),
        Chart("Output and jobs by activity", [m.xp, m.workers]),
        Chart("Real consumption by household", [m.consumption]),
        Chart("Trade by partner", [m.imports_from, m.exports_to]),
    ]
    macro = [*uses, m.gdpmp, m.gdpfc, m.pgdpmp, m.cpit, m.er, m.savf, m.yg, m.savg, m.avg_dirtx, m.avg_vat]
    per_head = [m.gdp_per_head, m.gdp_per_head_usd, m.gdp_per_head_ppp]
    m.views = [
        View(
            "Macro",
            "Volumes are at base prices. Figures per head need tpop00, erd0 and ppp0, and are in the SAM's unit "
            "over that of tpop00.",
            [*macro, m.unemployment, m.lprod, *per_head],
            uses,
        ),
        View(
            "Revenue",
            "By tax, in local currency. ntbY is the rent of non-tariff barriers, which is no tax.",
            [m.taxrev],
            [m.taxrev],
        ),
        View(
            "Sectors",
            "By activity. Employment is in the units of labvol00.",
            [m.xp, m.va, m.workers, m.pp],
            [m.xp, m.workers],
        ),
        View(
            "Trade by commodity",
            "At base prices: sales and exports before margins and taxes, imports CIF. The tariff is weighted "
            "by imports.",
            [m.xd, m.xet, m.imports_of, m.tariff_on],
            [m.xet, m.imports_of],
        ),
        View(
            "Trade by partner",
            "Imports CIF and exports FOB, at base prices. The tariff is weighted by imports.",
            [m.imports_from, m.exports_to, m.tariff_against],
            [m.imports_from, m.exports_to],
        ),
        View(
            "Labour markets",
            "By kind and segment. Where the minimum wage binds, unemployment moves; elsewhere the wage does.",
            [m.segment_wage, m.ls, m.ue, m.floor_binds],
            [],
        ),
        View(
            "Jobs and wages",
            "By kind of labour. The wage is an index over activities, deflated by consumer prices.",
            [m.employed, m.wage_of, m.migr],
            [m.employed, m.wage_of],
        ),
        View(
            "Households",
            "The change in welfare is the equivalent variation. Income is in local currency, after direct tax.",
            [m.yd, m.cpi, m.welf, m.cons_per_head, m.cons_per_head_ppp],
            [m.welf, m.cpi],
        ),
    ]


def add_solution_sam(m: Definition, s: Indexes) -> None:
    pay = m.payment
    i, j, k, r = s.i, s.j, s.k, s.r
    for buyer in (i, s.h, s.final):
        pay(k, buyer, m.pa[k, buyer] * m.xa[k, buyer])
    pay(i, k, m.ps * m.xs)
    pay(j, k, m.pa[j, "Margn"] * m.amg * m.xtmg)
    pay(s.v, i, m.nfr * m.fd)
    imports, exports = m.er * m.wpm * m.xm.sum(s.tr), m.er * m.wpe * m.xe
    pay(r, k, imports)
    pay(k, r, exports)
    pay("BOP", r, imports.sum(k))
    pay(r, "BOP", exports.sum(k))
    taxes: dict[tuple[str, Index], Expr] = {("dirtx", s.eh): m.dtax}
    for levy in levies(m, s):
        cells = levy.account, levy.payer
        taxes[cells] = taxes[cells] + levy.paid if cells in taxes else levy.paid
    for (account, payer), paid in taxes.items():
        pay(account, payer, paid)
    pay("Govnt", s.tax, m.taxrev[s.tax])
    pay(s.n, s.source, m.trf)
    pay(s.v, "BOP", m.er * m.wtr[s.v])
    for saver, saving in ((s.eh, m.sav), ("Govnt", m.savg), ("BOP", m.er * m.savf)):
        pay("Invst", saver, saving)
    pay("DelSt", "Invst", (m.pa[k, "DelSt"] * m.xa[k, "DelSt"]).sum(k))
