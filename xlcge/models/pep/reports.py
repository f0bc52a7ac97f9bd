"""What is read off a solution: the Walras check, the summary tables, welfare and the solution SAM."""

from xlcge.algebra.expressions import exp, log, ratio
from xlcge.modelling import FACTOR, RATE, REAL_VALUE, VALUE, Chart, Definition, Welfare, WelfareTerm
from xlcge.modelling.welfare import DISTRIBUTION, add_welfare_totals, below_subsistence
from xlcge.models.pep.equations import capital_income, product_tax, untaxed_prices
from xlcge.models.pep.indexes import Indexes


def add_summary_tables(m: Definition, s: Indexes) -> None:
    i = s.i
    gap = m.YROW - (m.PE_FOB * m.EXD).sum(i) - m.TR[s.ag, "ROW"].sum(s.ag) - m.SROW
    m.figure("", "Walras", VALUE, "Walras check: the balance of payments, equation (45)", gap)

    table = "Volumes at base prices"
    for name, description, price, volume in (
        ("cons", "Household consumption", m.PC, m.C.sum(s.h)),
        ("govt", "Government consumption", m.PC, m.CG),
        ("invest", "Fixed investment", m.PC, m.INV),
        ("exports", "Exports", m.PE_FOB, m.EXD),
        ("imports", "Imports", m.e * m.PWM, m.IM),
    ):
        m.figure(table, f"real_{name}", REAL_VALUE, description, (price.base * volume).sum(i))

    table = "Other totals"
    m.figure(table, "gdp", VALUE, "GDP at market prices", m.GDP_MP)
    m.figure(table, "real_wage", FACTOR, "Average real wage", (m.W_REAL * m.LS0).sum(s.l) / m.LS0.sum(s.l))
    m.figure(table, "avg_tariff", RATE, "Average tariff", ratio(m.TIMT, m.e * (m.PWM * m.IM).sum(i)))
    m.figure(table, "gov_balance", RATE, "Government saving / GDP", m.SG / m.GDP_MP)
    _add_welfare(m, s)

    m.headlines = {
        "Real GDP": m.GDP_BP_REAL,
        "Real household consumption": m.real_cons,
        "Real investment": m.real_invest,
        "Export volume": m.real_exports,
        "Import volume": m.real_imports,
        "Real wage": m.real_wage,
        "Consumer prices": m.PIXCON,
        "Average tariff": m.avg_tariff,
        "Government saving / GDP": m.gov_balance,
    }
    uses = [m.GDP_BP_REAL, m.real_cons, m.real_govt, m.real_invest, m.real_exports, m.real_imports]
    m.charts = [
        Chart("Real GDP and its uses", uses),
        Chart("Output and jobs by industry", [m.XST, m.LDC]),
        Chart("Real consumption by household", [m.CTH_REAL]),
        Chart("Trade by commodity", [m.IM, m.EXD]),
    ]


def _add_welfare(m: Definition, s: Indexes) -> None:
    """Add the welfare figures and their sources.

    Utility is that of the linear expenditure system, so it counts this period's consumption alone.
    """
    i, ij, h = s.i, s.ij, s.h
    prices, budget, income = (m.baseline(variable) for variable in (m.PC, m.CTH, m.YDH))
    before = prices.symbol[ij]
    deflator = exp((m.gamma_LES[ij, h] * log(before / m.PC[ij])).sum(ij))
    spare, spare_before = m.CTH - (m.PC * m.CMIN).sum(i), budget - (prices * m.CMIN).sum(i)
    m.welfare_figure("EVH", REAL_VALUE, "Equivalent variation", spare * deflator - spare_before)
    m.welfare_figure("CVH", VALUE, "Compensating variation", spare - spare_before / deflator)
    add_welfare_totals(m, h, income)
    m.cautions.append(below_subsistence(spare, "CMIN"))

    # Each household's own deflator, and one of average spending for the economy as a whole.
    shares = (m.gamma_LES[ij, h] * m.CTH0).sum(h) / m.CTH0.sum(h)
    weight = exp((shares * log(before / m.PC[ij])).sum(ij))
    domestic, imported, exported = untaxed_prices(m, s)
    terms = [
        ("Efficiency: tariffs", m.ttim * m.e * m.PWM, m.IM),
        ("Efficiency: export taxes", m.ttix * exported, m.EXD),
        ("Efficiency: taxes on products", product_tax(m) * domestic, m.DD),
        ("Efficiency: taxes on products", product_tax(m) * imported, m.IM),
        ("Efficiency: taxes on production", m.ttip * m.PP, m.XST),
        ("Efficiency: taxes on factors", m.ttiw * m.W, m.LD),
        ("Efficiency: taxes on factors", m.ttik * m.R, m.KD),
        ("Terms of trade", m.e * m.EXD, m.PE_FOB / m.e),
        ("Terms of trade", -(m.e * m.IM), m.PWM),
        ("Employment", m.W, m.LD),
        ("Capital stock and its allocation", m.R, m.KD),
        ("Productivity", m.PVA * m.VA, log(m.tfp)),
        ("Government consumption", -m.PC, m.CG),
        ("Investment and stocks", -m.PC, m.INV + m.VSTK),
        ("Net inflow from abroad", m.e, m.PWM * m.IM - m.PE_FOB / m.e * m.EXD),
        (DISTRIBUTION, (deflator / weight - 1) * m.PC, m.C),
        (DISTRIBUTION, (prices - deflator * m.PC) / weight, m.CMIN),
    ]
    m.welfare = Welfare(m.EV, weight, [WelfareTerm(*term) for term in terms], DISTRIBUTION)


def add_solution_sam(m: Definition, s: Indexes) -> None:
    pay = m.payment
    i, ij, j = s.i, s.ij, s.j
    pay(s.l, j, m.W * m.LD)
    pay(s.k, j, m.R * m.KD)
    pay(s.h, s.l, m.lambda_WL * m.W * m.LD.sum(j))
    pay(s.ag, s.k, capital_income(m, s, s.ag))
    pay(s.ag, s.agj, m.TR)
    for account, tax in ((s.labour_tax, m.TIW), (s.capital_tax, m.TIK)):
        pay(account, j, tax)
        pay("GVT", account, tax.sum(j))
    pay("TD", s.h, m.TDH)
    pay("TD", s.f, m.TDF)
    pay("TM", i, m.TIM)
    pay("TI", i, m.TIC)
    for payer, revenue in (
        ("TD", m.TDHT + m.TDFT),
        ("TM", m.TIMT),
        ("TI", m.TICT),
        (j, m.TIP),
        (s.exports, m.TIX),
    ):
        pay("GVT", payer, revenue)
    pay(j, i, m.PL * m.DS)
    pay(j, s.exports, m.PE * m.EX)
    pay(s.exports, "ROW", m.PE_FOB * m.EXD)
    pay("ROW", i, m.e * m.PWM * m.IM)
    pay(ij, i, m.PC[ij] * m.tmrg * (m.DD + m.IM))
    pay(ij, s.exports, m.PC[ij] * m.tmrg_X * m.EXD)
    for buyer, volume in ((j, m.DI), (s.h, m.C), ("GVT", m.CG), ("INV", m.INV), ("VSTK", m.VSTK)):
        pay(i, buyer, m.PC * volume)
    for saver, saving in ((s.h, m.SH), (s.f, m.SF), ("GVT", m.SG), ("ROW", m.SROW)):
        pay("INV", saver, saving)
    pay("VSTK", "INV", (m.PC * m.VSTK).sum(i))
