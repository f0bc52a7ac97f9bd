"""What is read off a solution: the slack checks, the summary tables, welfare and the solution SAMs."""

from xlcge.algebra.expressions import Expr, exp, is_zero, log, ratio, where
from xlcge.modelling import FACTOR, RATE, REAL_VALUE, VALUE, Chart, Welfare, WelfareTerm
from xlcge.modelling.items import WORLD_VALUE, Item
from xlcge.modelling.regional import RegionalDefinition, Trade
from xlcge.modelling.welfare import DISTRIBUTION, below_subsistence
from xlcge.models.globe.equations import factor_price, top_efficiency
from xlcge.models.globe.indexes import Indexes
from xlcge.models.globe.variables import Adjusted, adjusted
from xlcge.sam.world.matrix import GLOBE

TERMS_OF_TRADE = "Terms of trade, at world prices"
REVALUATION = "Revaluation at home prices"


def add_summary_tables(m: RegionalDefinition, s: Indexes) -> None:
    c, r, w, wg, rate = s.c, s.r, s.w, s.wg, m.ER[s.r]
    fob, sold, cif, bought = m.PWE[c, wg, r], m.QER[c, wg, r], m.PWM[w, c, r], m.QMR[w, c, r]

    def regional(name: str, description: str, value: Expr) -> Item:
        return m.figure("By region", name, REAL_VALUE, description, value)

    regional("RCONS", "Household consumption", (m.PQD0 * m.QCD).sum(c, s.h))
    regional("RINV", "Investment", (m.PQD0 * m.QINVD).sum(c))
    regional("REXP", "Export volume", (fob.base * sold).sum(c, wg))
    regional("RIMP", "Import volume", (cif.base * bought).sum(w, c))
    m.figure("By region", "NGDP", VALUE, "GDP", m.VFDOMD - rate * m.KAPWOR[r])
    sales, purchases = (fob * sold).sum(c, wg), (cif * bought).sum(w, c)
    terms = where(m.REXP * m.RIMP > 0, sales / m.REXP / (purchases / m.RIMP), 1)
    m.figure("By region", "TOT", FACTOR, "Terms of trade", terms)
    m.figure("By region", "TMAVG", RATE, "Average tariff", ratio(m.MTAX / rate, purchases))
    m.figure("By region", "GOVSH", RATE, "Government saving / GDP", m.KAPGOV / m.NGDP)

    table = "The world"
    m.figure(table, "gdp", WORLD_VALUE, "GDP", (m.NGDP / rate).sum(r))
    for name, description, item in (
        ("real_gdp", "Real GDP", m.RGDP),
        ("real_cons", "Household consumption", m.RCONS),
        ("real_invest", "Investment", m.RINV),
        ("real_exports", "Trade volume", m.REXP),
    ):
        m.figure(table, name, REAL_VALUE, description, item.sum(r))
    m.figure(table, "avg_tariff", RATE, "Average tariff", ratio((m.MTAX / rate).sum(r), purchases.sum(r)))
    # Each region's slack counts in proportion to its own GDP, so that a small one cannot hide.
    slacks = m.gdp * abs(m.WALRAS / m.NGDP).sum(r) + abs(m.GLOBESLACK)
    m.figure("", "Walras", WORLD_VALUE, "Walras check: the sizes of every WALRAS and of GLOBESLACK", slacks)
    _add_welfare(m, s)
    _add_cautions(m, s)

    m.headlines = {
        "World real GDP": m.real_gdp,
        "World real consumption": m.real_cons,
        "World real investment": m.real_invest,
        "World trade volume": m.real_exports,
        "World average tariff": m.avg_tariff,
    }
    m.by_region = {
        "Welfare (EV)": m.EVR,
        "EV / income": m.EVRshare,
        "Real GDP": m.RGDP,
        "Exports": m.REXP,
        "Imports": m.RIMP,
        "Terms of trade": m.TOT,
        "Exchange rate": m.ER,
        "Consumption": m.RCONS,
        "Investment": m.RINV,
        "Average tariff": m.TMAVG,
        "Government saving / GDP": m.GOVSH,
        "Trade deficit": m.KAPWOR,
    }
    m.by_member = [m.QX, m.QE, m.QM, m.QD, m.PQD, m.WF, m.FS]
    m.trade = Trade(m.QER[c, w, r], m.PWE[c, w, r], c, r, w)
    m.charts = [
        Chart("Welfare, as a share of income", [m.EVRshare]),
        Chart("Real GDP and consumption", [m.RGDP, m.RCONS]),
        Chart("Export and import volumes", [m.REXP, m.RIMP]),
        Chart("Terms of trade and exchange rate", [m.TOT, m.ER]),
    ]


def _add_welfare(m: RegionalDefinition, s: Indexes) -> None:
    """Add the welfare figures and their sources.

    Utility is that of the linear expenditure system, so it counts household consumption alone.
    """
    c, cp, h, r, w, wg, rate = s.c, s.cp, s.h, s.r, s.w, s.wg, m.ER[s.r]
    cheaper = log(m.PQD0[cp, r] / m.PQD[cp, r])
    deflator = exp((m.beta[cp, h, r] * cheaper).sum(cp))
    spare, income = m.HEXP - (m.PQD * m.qcdconst).sum(c), (m.YH0 * (1 - m.TYH0)).sum(h)
    equivalent, compensating = spare * deflator - spare.base, spare - spare.base / deflator
    m.welfare_figure("EVH", REAL_VALUE, "Equivalent variation by household", equivalent)
    m.welfare_figure("CVH", VALUE, "Compensating variation by household", compensating)
    m.welfare_figure("EVR", REAL_VALUE, "Equivalent variation", m.EVH.sum(h))
    m.welfare_figure("CVR", VALUE, "Compensating variation", m.CVH.sum(h))
    m.welfare_figure("EVRshare", RATE, "EV / income", m.EVR / income)
    for figure in m.welfare_figures:
        figure.exported = True
    m.welfare_figure("EV", REAL_VALUE, "Equivalent variation, world", m.EVR.sum(r))
    m.welfare_figure("CV", WORLD_VALUE, "Compensating variation, world", (m.CVR / rate).sum(r))
    m.welfare_figure("EVshare", RATE, "Equivalent variation / disposable income, world", m.EV / income.sum(r))
    m.cautions.append(below_subsistence(spare, "qcdconst"))

    # Each household's own deflator, and one of average spending for its region as a whole.
    weight = exp(((m.beta[cp, h, r] * m.HEXP0).sum(h) / m.HEXP0.sum(h) * cheaper).sum(cp))
    fob, sold, cif, bought = m.PWE[c, wg, r], m.QER[c, wg, r], m.PWM[w, c, r], m.QMR[w, c, r]
    paid = factor_price(m)
    terms = [
        ("Efficiency: tariffs", m.TM * rate * cif, bought),
        ("Efficiency: export taxes", m.TE * rate * fob, sold),
        ("Efficiency: sales taxes", m.TS * m.PQS, m.QQ),
        ("Efficiency: taxes on production", m.TX * m.PX, m.QX),
        ("Efficiency: taxes on factors", m.TF * paid, m.FD),
        # One region's gain is another's loss only while all are counted in the same money.
        (TERMS_OF_TRADE, sold / weight, fob),
        (TERMS_OF_TRADE, -(bought / weight), cif),
        (REVALUATION, sold * (rate - 1 / weight), fob),
        (REVALUATION, bought * (1 / weight - rate), cif),
        ("Employment and its allocation", paid, m.FD),
        ("Productivity", m.PX * (1 - m.TX) * m.QX, log(top_efficiency(m))),
        ("Productivity", paid * (1 + m.TF) * m.FD, log(m.ADVA * m.ADFD)),
        ("Government consumption", -m.PQD, m.QGD),
        ("Investment", -m.PQD, m.QINVD),
        ("Net inflow from abroad", rate, m.KAPWOR[r]),
    ]
    if len(h) > 1:
        terms.append((DISTRIBUTION, (deflator / weight - 1) * m.PQD, m.QCD))
    distribution = DISTRIBUTION if len(h) > 1 else ""
    split = [WelfareTerm(*term) for term in terms]
    m.welfare = Welfare(m.EVR, weight, split, distribution, m.CVR, m.ER, (TERMS_OF_TRADE, REVALUATION))


def _anywhere(amount: Expr) -> Expr:
    return abs(amount).sum(*amount.indexes) > 0


def _add_adjuster_cautions(m: RegionalDefinition, each: Adjusted) -> None:
    """Add a caution for each way in which a rate may end somewhere other than its user thinks."""
    name, weights = each.name, each.weights
    rate, level, change = m.items[name], m.items[f"{name}bar"], m.items[each.change]
    added, unset = abs(m.items[each.addition]) > 1e-12, m.items[f"{weights}_unset"]
    moved, members = level - level.base, each.dimensions[:-1]
    m.caution(_anywhere(moved * change), f"Where both {name} and {each.change} are set, they add up.")
    text = f"{each.multiplier} and {each.addition} apply on top of the {name} that you set, so it ends elsewhere."
    m.caution(_anywhere(where(abs(rate - level - change) > 1e-12, moved, 0)), text)
    text = f"{each.addition} does nothing in {{}}, where every {weights} is 0 while some elsewhere are not."
    m.caution(added & is_zero(unset) & is_zero(abs(m.items[weights]).sum(*members)), text)
    if any(len(index) > 1 for index in members):
        text = f"Every {weights} is 0, so {each.addition} was added to every {name}."
        cure = f"To leave some out, set {weights}=1 and then 0 for those."
        m.caution(_anywhere(where(added, unset, 0)), f"{text} {cure}")
    if each.kind is not RATE:
        mistaken = (abs(level - 1) < 0.25) & (level < 0.75 * level.base)
        text = f"{name} is well above 1 in the base, so this setting is a large fall."
        m.caution(_anywhere(where(mistaken, 1, 0)), f"{text} For a rise of 3%, use {name}*=1.03.")


def _add_cautions(m: RegionalDefinition, s: Indexes) -> None:
    m.caution(
        abs(m.KAPWORSYS) > 1e-9 * m.gdp,
        "Not an equilibrium: the regions' trade deficits (KAPWOR) do not add up to zero. Match a change in "
        "one with the opposite change in another. To fix exchange rates, use the closure pegged.",
        fatal=True,
    )
    m.caution(
        _anywhere(where(m.QX0 > 0, (1 - m.aqx) * where(abs(m.ADX - m.ADX0) > 1e-12, 1, 0), 0)),
        "ADX does nothing where the top nest is Leontief (aqx is 0). Shock ADVA there, or lower leontief.",
    )
    for each in adjusted(s):
        _add_adjuster_cautions(m, each)
    m.caution(
        _anywhere(where((m.TYH0 < 0) & (abs(m.TYHADJ - 1) > 1e-9), 1, 0)),
        "Household income tax is negative in some regions, so a higher TYHADJ pays a larger subsidy there. "
        "DTYH, and the closure income-tax, add points to the rate.",
    )


def add_solution_sams(m: RegionalDefinition, s: Indexes) -> None:
    a, c, ct, f, h, r, w, rate = s.a, s.c, s.ct, s.f, s.h, s.r, s.w, m.ER[s.r]
    earned, net = factor_price(m) * m.FD, m.YF * (1 - m.deprec)
    exported, bought = rate * m.PWE[c, w, r] * m.QER[c, w, r], rate * m.QMR[w, c, r]
    margins, tariffs = m.PT * m.margcor * bought, m.TM * m.PWM[w, c, r] * bought
    export_taxes, shipping = m.TE[c, w, r] * exported, m.PWE[ct, GLOBE, r] * m.QER[ct, GLOBE, r]
    shipping_tax = rate * m.TE[ct, GLOBE, r] * shipping
    for row, column, at, value in (
        ("a:a", "c:c", (a, c, r), m.ioqxcqx * m.QX * m.PXC),
        ("c:c", "a:a", (c, a, r), m.PQD * m.ioqint * m.QINT),
        ("f:f", "a:a", (f, a, r), earned),
        ("tf:f", "a:a", (f, a, r), m.TF * earned),
        ("govt", "tf:f", (f, r), (m.TF * earned).sum(a)),
        ("prodtax", "a:a", (a, r), m.TX * m.PX * m.QX),
        ("govt", "prodtax", (r,), m.ITAX),
        ("c:c", "h:h", (c, h, r), m.PQD * m.QCD),
        ("c:c", "govt", (c, r), m.PQD * m.QGD),
        ("c:c", "kap", (c, r), m.PQD * m.QINVD),
        ("c:c", "w:d", (c, r, w), exported),
        ("c:m", "wglo", (ct, r), rate * shipping),
        ("w:s", "c:c", (c, w, r), m.PWMFOB[w, c, r] * bought),
        ("m:ms", "c:c", (ct, c, w, r), margins),
        ("wglo", "m:ms", (ct, w, r), rate * m.PT * m.QT),
        ("tm:s", "c:c", (c, w, r), tariffs),
        ("govt", "tm:s", (w, r), tariffs.sum(c)),
        ("te:d", "c:c", (c, r, w), export_taxes),
        ("govt", "te:d", (r, w), export_taxes.sum(c)),
        ("teglo", "c:m", (ct, r), shipping_tax),
        ("govt", "teglo", (r,), shipping_tax.sum(ct)),
        ("saltax", "c:c", (c, r), m.TS * m.PQS * m.QQ),
        ("govt", "saltax", (r,), m.STAX),
        ("h:h", "f:f", (h, f, r), m.hvash * m.YFDIST),
        ("factax", "f:f", (f, r), m.TYF * net),
        ("govt", "factax", (r,), m.FYTAX),
        ("kap", "f:f", (f, r), m.deprec * m.YF),
        ("dirtax", "h:h", (h, r), m.TYH * m.YH),
        ("govt", "dirtax", (r,), m.HTAX),
        ("kap", "h:h", (h, r), m.YH * (1 - m.TYH) * m.SHH),
        ("kap", "govt", (r,), m.KAPGOV),
        ("kap", "w:s", (w, r), rate * m.KAPREG[w, r]),
        ("kap", "wglo", (r,), rate * m.KAPREG[GLOBE, r]),
    ):
        m.pay(row, column, at, value)
    for row, column, in_globe, value in (
        ("c:c", "w:d", (ct, GLOBE, r), m.PWE[ct, r, GLOBE] * m.QER[ct, r, GLOBE]),
        ("w:s", "c:c", (ct, r, GLOBE), shipping),
        ("kap", "w:s", (r, GLOBE), m.KAPREG[r, GLOBE]),
    ):
        m.pay(row, column, in_globe, m.ER[GLOBE] * value)
