"""The model's variables and key parameters, under the manual's names."""

from math import inf, nextafter

from xlcge.modelling import FACTOR, PRICE, RATE, REAL_VALUE, VALUE, VOLUME, WORLD_PRICE, Definition
from xlcge.modelling.definition import Dimensions
from xlcge.modelling.items import COUNT, NUMBER, WORLD_VALUE, Kind, Limits
from xlcge.models.mongolia.indexes import Indexes

WAGE_FLOOR = Kind("local currency per worker", nominal=True)
REAL_WAGE = Kind("local currency per worker, at base prices")
PEOPLE = Kind("people, in the unit of tpop00", positive=True)
WORKERS = Kind("workers, in the unit of labvol00", scaled=True)

FINITE = Limits(-inf, inf, "a finite number")
POSITIVE = Limits(0, inf, "above zero")
SHARE = Limits(-1e-300, 1, "from 0 to below 1, such as 0.05")
GROWTH = Limits(-1, 1, "between -1 and 1, such as 0.03")


def declare(m: Definition, s: Indexes) -> None:
    _elasticities(m, s)
    _other_parameters(m, s)
    _production(m, s)
    _trade(m, s)
    _incomes(m, s)
    _factor_markets(m, s)
    _aggregates(m, s)
    _exogenous(m, s)

    m.belongs_to(m.xp, m.px, m.pp, m.tp)
    m.belongs_to(m.va, m.tvd)
    m.belongs_to(m.fd, m.nfr, m.gfr, m.txfv, m.tsfv, m.lambdaf)
    m.belongs_to(m.fd[s.i, s.nr], m.nrs)
    m.belongs_to(m.xe, m.wpe, m.te, m.tmge, m.xebar, m.wpebar)
    m.belongs_to(m.xdd, m.tcd, m.tmgd)
    m.belongs_to(m.xmt, m.tcm)
    m.belongs_to(m.xm, m.tm, m.tvm, m.tmgm)
    m.belongs_to(m.xa[s.k, s.h], m.pc, m.tc)
    m.belongs_to(m.ks, m.kstock)
    for own_flow in (m.ptmg, m.xdst, m.land, m.fy, m.wpm):
        m.belongs_to(own_flow, own_flow)
    m.only_if(abs(m.xtmg0) > 0, m.tmgd, m.tmgm, m.tmge)
    for margin in (m.tmgd, m.tmgm, m.tmge):
        margin.advice = "The SAM has no margins on that commodity, so it has no price for them."
    m.xe.advice = "If {etae}, sigmax or sigmaz is infinite or very large, lower it."
    m.xs.advice = "If omegas or sigmac is infinite or very large, lower it."
    m.xd.advice = m.xet.advice = "If {sigmax} is infinite or very large, lower it."
    m.dirtxhadj.advice = m.vattxadj.advice = "Choose the closure deficit, or one that moves another tax."


def _elasticities(m: Definition, s: Indexes) -> None:
    for name, default, among in (
        ("sigmap", 0, "intermediate inputs and value added"),
        ("sigman", 0, "among intermediate inputs"),
        ("sigmav", 0.3, "capital and labour, land and resources"),
        ("sigmakl", 0.5, "unskilled labour, and capital with skills"),
        ("sigmaks", 0.5, "skilled labour and capital"),
        ("sigmau", 0.5, "among unskilled labour"),
        ("sigmas", 0.5, "among skilled labour"),
        ("sigmak", 0.5, "among kinds of capital"),
        ("sigmat", 0.5, "among kinds of land"),
    ):
        m.key(name, s.i, f"Substitution: {among}", default)
    m.key("sigmam", (s.k, s.a), "Armington: domestic goods and imports", 2)
    m.key("sigmaw", (s.k, s.tr), "Substitution among partners' imports", 4)
    m.key("sigmaf", s.f, "Substitution in government and investment demand", 0)
    m.key("frisch", s.h, "Frisch parameter", -2, limits=Limits(-inf, 0, "below zero, such as -2"))

    def unbounded(name: str, dimensions: Dimensions, description: str, default: float) -> None:
        m.key(name, dimensions, description, default, may_be_infinite=True)

    unbounded("omegas", s.i, "Transformation among an activity's products", 0)
    unbounded("sigmac", s.k, "Substitution among a commodity's makers", 4)
    unbounded("sigmax", s.k, "Transformation: home sales and exports", 4)
    unbounded("sigmaz", s.k, "Transformation of exports among partners", 4)
    unbounded("etae", (s.k, s.r), "Price elasticity of export demand", 4)
    unbounded("omegakt", (), "Mobility of capital among kinds; below 0, epskt applies", inf)
    m.omegakt.limits = Limits(-inf, inf, "a number")
    m.key("epskt", s.kt, "Supply elasticity of a kind of capital, if omegakt < 0", 0)
    unbounded("omegak", s.kt, "Mobility of capital among activities", inf)
    unbounded("omegatl", (), "Mobility of land among kinds", 0)
    unbounded("omegat", s.lt, "Mobility of land among activities", 0)
    unbounded("omegar", (s.i, s.nr), "Supply elasticity of a natural resource", inf)
    unbounded("omegam", s.l, "Elasticity of migration; inf makes one market of both zones", inf)


def _other_parameters(m: Definition, s: Indexes) -> None:
    segment = s.l, s.z
    m.key("migr00", s.l, "Base migration to urban work, in workers", 0, kind=COUNT, limits=FINITE)
    m.key("uemin0", segment, "Lowest possible unemployment rate", 0, kind=RATE, limits=SHARE)
    m.key("ue0", segment, "Base unemployment rate", 0, kind=RATE, limits=SHARE)
    up_to_one = Limits(-1e-300, nextafter(1, 2), "from 0 to 1, since no wage is below the minimum wage")
    m.key(
        "wmin0", segment, "Minimum wage over the wage, if ue0 = uemin0", 0.001, kind=NUMBER, limits=up_to_one
    )
    m.key("omegap", segment, "Indexation of the minimum wage to prices", 1)
    m.key("omegaue", segment, "Response of the minimum wage to the employment rate", 0, limits=FINITE)
    for name, description in (
        ("tk00", "Base capital stock, in the SAM's units"),
        ("tpop00", "Base population"),
        ("erd0", "Local currency per US dollar, for reports"),
        ("ppp0", "Purchasing-power dollars per US dollar, for reports"),
    ):
        m.key(name, (), description, 1, kind=COUNT, limits=POSITIVE)
    t = m.periods
    m.key("ggdp", t, "Growth of real GDP in the baseline", 0.05, kind=RATE, limits=GROWTH)
    m.key("gpop", t, "Growth of the population", 0.015, kind=RATE, limits=GROWTH)
    m.key("depr", t, "Depreciation rate", 0.05, kind=RATE, limits=SHARE)
    m.key("gland", t, "Growth of land", 0, kind=RATE, limits=GROWTH)
    m.key("gres", t, "Growth of natural resources", 0, kind=RATE, limits=GROWTH)
    m.key("glab0", (*segment, t), "Growth of the labour force", 0, kind=RATE, limits=GROWTH)
    m.key("glambda", (s.i, s.v, t), "Growth of factor productivity", 0, kind=RATE, limits=GROWTH)


def _priced(m: Definition, volume: str, price: str, dimensions: Dimensions, description: str) -> None:
    flow = m.endogenous(volume, dimensions, VOLUME, description)
    m.belongs_to(flow, m.endogenous(price, dimensions, PRICE, f"Price of {flow.phrase}"))


def _production(m: Definition, s: Indexes) -> None:
    m.endogenous("xp", s.i, VOLUME, "Output")
    m.endogenous("px", s.i, PRICE, "Unit cost")
    m.endogenous("pp", s.i, PRICE, "Producer price, with tax")
    _priced(m, "nd", "pnd", s.i, "All intermediate inputs")
    _priced(m, "va", "pva", s.i, "Value added")
    _priced(m, "kl", "pkl", s.i, "Capital and labour")
    _priced(m, "ul", "pul", s.i, "Unskilled labour")
    _priced(m, "ksk", "pksk", s.i, "Capital and skilled labour")
    _priced(m, "skl", "pskl", s.i, "Skilled labour")
    _priced(m, "ktd", "pkt", s.i, "Capital in use")
    _priced(m, "ttd", "ptt", s.i, "Land in use")
    m.endogenous("fd", (s.i, s.v), VOLUME, "Factor demand")
    m.endogenous("nfr", (s.i, s.v), PRICE, "Factor price, net of tax")
    m.endogenous("gfr", (s.i, s.v), PRICE, "Factor price, with tax")
    _priced(m, "xs", "ps", (s.i, s.k), "Output by product")


def _trade(m: Definition, s: Indexes) -> None:
    _priced(m, "x", "p", s.k, "Domestic supply")
    _priced(m, "xd", "pd", s.k, "Home sales")
    _priced(m, "xet", "pet", s.k, "Exports")
    _priced(m, "xe", "pe", (s.k, s.r), "Exports by partner")
    m.endogenous("wpe", (s.k, s.r), WORLD_PRICE, "FOB price of exports")
    _priced(m, "xa", "pa", (s.k, s.a), "Purchases")
    m.endogenous("xdd", (s.k, s.a), VOLUME, "Purchases of domestic goods")
    m.endogenous("xmt", (s.k, s.a), VOLUME, "Purchases of imports")
    _priced(m, "xmtr", "pmt", (s.tr, s.k), "Imports by regime")
    _priced(m, "xm", "pm", (s.tr, s.k, s.r), "Imports by partner")
    _priced(m, "xtmg", "ptmg", s.k, "Trade and transport margins")


def _incomes(m: Definition, s: Indexes) -> None:
    def value(name: str, dimensions: Dimensions, description: str) -> None:
        m.endogenous(name, dimensions, VALUE, description)

    value("fy", s.v, "Factor income")
    value("trf", (s.n, s.source), "Payment (receiver, payer)")
    value("ye", s.e, "Enterprise income")
    value("yh", s.h, "Household income")
    value("yd", s.h, "Disposable income")
    value("dtax", s.eh, "Direct tax")
    value("sav", s.eh, "Private saving")
    value("ysup", s.h, "Spending above subsistence")
    m.endogenous("pc", (s.k, s.h), PRICE, "Consumer price")
    _priced(m, "xf", "pf", s.f, "Government or investment demand")
    value("taxrev", s.revenue, "Revenue")
    value("yg", (), "Government income")
    value("savg", (), "Government saving")
    m.endogenous("dirtxhadj", (), NUMBER, "Multiplier of household direct tax rates")


def _factor_markets(m: Definition, s: Indexes) -> None:
    _priced(m, "ks", "pk", (), "Capital services")
    _priced(m, "tks", "ptk", s.kt, "Capital by kind")
    m.endogenous("pland", (), PRICE, "Price of land")
    _priced(m, "tts", "ptts", s.lt, "Land by kind")
    segment = s.l, s.z
    m.endogenous("ewage", segment, PRICE, "Market wage")
    m.endogenous("awage", segment, PRICE, "Average wage")
    m.endogenous("wmin", segment, WAGE_FLOOR, "Minimum wage")
    m.endogenous("ue", segment, RATE, "Unemployment rate")
    m.endogenous("ls", segment, VOLUME, "Labour force")
    m.endogenous("migr", s.l, WORKERS, "Migration to urban work")


def _aggregates(m: Definition, s: Indexes) -> None:
    m.endogenous("plev", (), PRICE, "Price level")
    m.endogenous("cpi", s.h, PRICE, "Cost of living")
    m.endogenous("cpit", (), PRICE, "Consumer price index")
    m.endogenous("gdpmp", (), VALUE, "GDP at market prices")
    m.endogenous("rgdpmp", (), REAL_VALUE, "Real GDP")
    m.endogenous("pgdpmp", (), PRICE, "GDP deflator")
    m.endogenous("gdpfc", (), VALUE, "GDP at factor cost")
    m.endogenous("welf", s.h, REAL_VALUE, "Welfare, in money at base prices")


def _exogenous(m: Definition, s: Indexes) -> None:
    variable, imports = m.exogenous, (s.tr, s.k, s.r)
    variable("er", (), PRICE, "Exchange rate")
    variable("savf", (), WORLD_VALUE, "Foreign saving")
    variable("rsg", (), REAL_VALUE, "Real government saving")
    variable("lprod", (), FACTOR, "Economy-wide labour productivity")
    variable("kstock", (), VOLUME, "Capital stock")
    m.belongs_to(variable("land", (), VOLUME, "Land supply"), m.pland)
    for name, scaled in (
        ("vattxadj", "all VAT rates"),
        ("vatdtxadj", "domestic VAT rates"),
        ("vatmtxadj", "import VAT rates"),
        ("dirtxadj", "all direct tax rates"),
        ("savadj", "all private saving rates"),
        ("savhadj", "household saving rates"),
    ):
        variable(name, (), NUMBER, f"Multiplier of {scaled}")
    variable("wminbar", (s.l, s.z), REAL_WAGE, "Minimum wage at base prices")
    variable("uemin", (s.l, s.z), RATE, "Lowest unemployment rate")
    variable("lsbar", (s.l, s.z), VOLUME, "Labour force before migration")
    variable("pop", s.h, PEOPLE, "Population")
    variable("tm", (*imports, s.md), RATE, "Import wedge")
    variable("tvm", imports, RATE, "VAT on imports")
    variable("te", (s.k, s.r), RATE, "Export tax")
    variable("tp", s.i, RATE, "Production tax")
    variable("tvd", s.i, RATE, "VAT on value added")
    variable("kappa", s.eh, RATE, "Direct tax rate")
    variable("aps", s.eh, RATE, "Saving rate")
    variable("gtr", s.ng, REAL_VALUE, "Transfer from government")
    variable("wtr", s.vn, WORLD_VALUE, "Transfer from abroad")
    variable("wpm", (s.k, s.r), WORLD_PRICE, "CIF price of imports")
    variable("wpebar", (s.k, s.r), WORLD_PRICE, "World price of rival exports")
    variable("xebar", (s.k, s.r), VOLUME, "Export demand at the world price")
    variable("lambdaf", (s.i, s.v), FACTOR, "Factor productivity")
    variable("nrs", (s.i, s.nr), VOLUME, "Resource supply at its base real price")
    variable("xdst", s.k, REAL_VALUE, "Change in stocks")
    variable("txfv", (s.i, s.v), RATE, "Factor tax")
    variable("tsfv", (s.i, s.v), RATE, "Factor subsidy (negative)")
    variable("tc", (s.k, s.h), RATE, "Tax on household purchases")
    variable("tcd", (s.k, s.a), RATE, "Sales tax on domestic goods")
    variable("tcm", (s.k, s.a), RATE, "Sales tax on imports")
    variable("tmgd", (s.k, s.a), RATE, "Margin per unit of domestic goods")
    variable("tmgm", imports, RATE, "Margin per unit of imports")
    variable("tmge", (s.k, s.r), RATE, "Margin per unit of exports")
