"""What is read off a solution: the Walras check, the summary tables, welfare and the solution SAM."""

from xlcge.algebra.expressions import Expr, exp, is_finite, is_zero, log, ratio, where
from xlcge.modelling import PRICE, RATE, REAL_VALUE, VALUE, Chart, Definition, Index, Welfare, WelfareTerm
from xlcge.models.cambodia.equations import consumer_price, consumer_tax


def add_summary_tables(m: Definition, i: Index) -> None:
    pc = consumer_price(m)
    balance = (m.wpe * m.ed).sum(i) + m.savf - (m.wpm * m.xm).sum(i)
    m.figure("", "Walras", VALUE, "Walras check: the balance of payments, equation (51)", m.er * balance)

    uses = (
        ("cons", "Household consumption", pc, m.xac),
        ("govt", "Government consumption", m.pg, m.xg),
        ("invest", "Investment", m.pi, m.xi),
        ("exports", "Exports", m.er * m.wpe, m.ed),
        ("imports", "Imports", m.er * m.wpm, m.xm),
    )
    for table, kind, prefix in (("Nominal GDP", VALUE, ""), ("Real GDP", REAL_VALUE, "real_")):
        rows = []
        for name, description, price, volume in uses:
            value = (price.base if prefix else price) * volume
            total = value.sum(i) if value.indexes else value
            rows.append(m.figure(table, prefix + name, kind, description, total))
        m.figure(
            table,
            f"{prefix}gdp",
            kind,
            "GDP at market prices",
            rows[0] + rows[1] + rows[2] + rows[3] - rows[4],
        )
    # A single price is its own deflator, even when the volume falls to zero.
    single = {name: price / price.base for name, _, price, volume in uses if not volume.indexes}
    for name, description, *_ in (*uses, ("gdp", "GDP at market prices")):
        nominal, real = m.items[name], m.items[f"real_{name}"]
        deflator = single.get(name, where(is_zero(real), 1, nominal / real))
        m.figure("Deflators", f"deflator_{name}", PRICE, description, deflator)

    table = "Government revenue"
    m.figure(table, "rev_purchases", VALUE, "Taxes on purchases", m.itaxY)
    m.figure(table, "rev_output", VALUE, "Taxes on output", (m.tp * m.px * m.xp).sum(i))
    m.figure(table, "rev_tariffs", VALUE, "Tariffs", m.er * (m.tm * m.wpm * m.xm).sum(i))
    m.figure(table, "rev_exports", VALUE, "Export taxes", (m.te * m.pe * m.es).sum(i))
    m.figure(table, "rev_direct", VALUE, "Direct tax", m.kappa * m.yh)
    revenue = m.rev_purchases + m.rev_output + m.rev_tariffs + m.rev_exports + m.rev_direct
    m.figure(table, "rev_total", VALUE, "Total", revenue)

    table = "Government spending"
    m.figure(table, "spend_goods", VALUE, "Consumption", m.pg * m.xg)
    m.figure(table, "spend_transfers", VALUE, "Transfers to households", m.pindex * m.gtrh)
    m.figure(table, "spend_saving", VALUE, "Saving", m.savg)
    m.figure(table, "spend_total", VALUE, "Total", m.spend_goods + m.spend_transfers + m.spend_saving)

    table = "Average tax rates"
    m.figure(table, "avg_purchases", RATE, "Taxes on purchases", ratio(m.rev_purchases, (m.pa * m.xa).sum(i)))
    m.figure(table, "avg_output", RATE, "Taxes on output", ratio(m.rev_output, (m.px * m.xp).sum(i)))
    m.figure(table, "avg_tariff", RATE, "Tariffs", ratio(m.rev_tariffs, m.imports))
    m.figure(table, "avg_exports", RATE, "Export taxes", ratio(m.rev_exports, (m.pe * m.es).sum(i)))
    m.figure(table, "avg_direct", RATE, "Direct tax", m.kappa)

    _add_welfare(m, i)

    m.headlines = {
        "Real GDP": m.real_gdp,
        "Real household consumption": m.real_cons,
        "Real investment": m.real_invest,
        "Export volume": m.real_exports,
        "Import volume": m.real_imports,
        "Real wage": m.rwage,
        "Consumer prices": m.CPI,
        "Average tariff": m.avg_tariff,
        "Trade tax revenue": m.tradeY,
        "Direct tax rate": m.kappa,
    }
    charted = [m.real_gdp, m.real_cons, m.real_govt, m.real_invest, m.real_exports, m.real_imports]
    m.charts = [
        Chart("Real GDP and its uses", charted),
        Chart("Prices and factor incomes", [m.wage, m.TRent, m.CPI, m.pindex]),
        Chart("Output and jobs by sector", [m.xp, m.ld]),
        Chart("Trade by sector", [m.xm, m.es]),
    ]


def _add_welfare(m: Definition, i: Index) -> None:
    """Add the welfare figures and their sources.

    ELES utility runs over goods and real saving, which is priced by the consumer price index.
    """
    pc = consumer_price(m)
    phi = exp((m.mu * log(pc.base / pc)).sum(i) - m.mus * log(m.CPI))
    m.welfare_figure("EV", REAL_VALUE, "Equivalent variation", m.ystar * phi - m.ystar0)
    m.welfare_figure("CV", VALUE, "Compensating variation", m.ystar - m.ystar0 / phi)
    m.welfare_figure("EVshare", RATE, "Equivalent variation / disposable income", m.EV / m.yd0)
    terms = [
        ("Efficiency: tariffs", m.tm * m.er * m.wpm, m.xm),
        ("Efficiency: export taxes", m.te * m.pe, m.es),
        ("Efficiency: output taxes", m.tp * m.px, m.xp),
        ("Efficiency: taxes on inputs", m.itp * m.pa, m.xap),
        ("Efficiency: taxes on consumption", consumer_tax(m) * m.pa, m.xac),
        ("Efficiency: taxes on government", m.itg * m.pa, m.xag),
        ("Efficiency: taxes on investment", m.iti * m.pa, m.xai),
        ("Terms of trade", m.er * m.ed, m.wpe),
        ("Terms of trade", -(m.er * m.xm), m.wpm),
        ("Factor supply and employment", m.wage, m.ld),
        ("Factor supply and employment", m.TRent, m.TK),
        ("Factor supply and employment", m.pf, m.fs),
        ("Productivity", m.wage * m.ld, log(m.lambdal)),
        ("Productivity", m.rent * m.kd, log(m.lambdak)),
        ("Productivity", m.pf * m.fd, log(m.lambdaf)),
        ("Government consumption", -m.pg, m.xg),
        ("Saving and investment", m.CPI, m.savh / m.CPI),
        ("Saving and investment", m.er, m.savf),
        ("Saving and investment", -m.pi, m.xi),
    ]
    m.welfare = Welfare(m.EV, phi, [WelfareTerm(*term) for term in terms])


def add_cautions(m: Definition, i: Index, j: Index) -> None:
    def negative(amount: Expr) -> Expr:
        return abs(amount) - amount

    paid_to_buy = negative((1 + m.itp) * abs(m.xap)).sum(j) + negative(consumer_price(m) * abs(m.xac))
    saving = abs(m.savh + m.savg + m.er * m.savf + m.deprY)
    m.caution(
        paid_to_buy.sum(i) > 0,
        "No equilibrium: a subsidy of more than 100% (itp or itc) makes a buyer's price negative. "
        "Keep these rates above -1.",
        fatal=True,
    )
    m.caution(
        is_zero(m.xi0) & (saving > 1e-9 * abs(m.gdp)),
        "No equilibrium: total saving changes, but this SAM has no investment to take it up. "
        "Keep government and foreign saving (rsg and savf) fixed at their base.",
        fatal=True,
    )
    m.caution(
        m.ystar < 0,
        "Households can no longer afford their subsistence consumption (ystar is negative). Their demand "
        "system is then outside the range where it has a utility, so do not rely on the welfare figures.",
    )
    m.caution(
        where(is_finite(m.epse), 0, abs(m.aed - m.ed0)).sum(i) > 1e-9 * m.ed0.sum(i),
        "Changing aed has no effect where epse is inf, since the world then buys any amount. Shock wpebar.",
    )


def add_solution_sam(m: Definition, i: Index, j: Index) -> None:
    pay = m.payment
    pay(i, j, m.pa * m.xap)
    pay("indtx", j, (m.itp * m.pa * m.xap).sum(i))
    for buyer, volume, tax in (("hh", m.xac, consumer_tax(m)), ("gov", m.xag, m.itg), ("inv", m.xai, m.iti)):
        pay(i, buyer, m.pa * volume)
        pay("indtx", buyer, (tax * m.pa * volume).sum(i))
    for factor, income in (("lab", m.wage * m.ld), ("kap", m.rent * m.kd), ("fct", m.pf * m.fd)):
        pay(factor, i, income)
        pay("hh", factor, income.sum(i))
    for account, revenue in (
        ("prdtx", m.tp * m.px * m.xp),
        ("imptx", m.tm * m.er * m.wpm * m.xm),
        ("exptx", m.te * m.pe * m.es),
    ):
        pay(account, i, revenue)
        pay("gov", account, revenue.sum(i))
    pay("gov", "indtx", m.itaxY)
    pay("dirtx", "hh", m.kappa * m.yh)
    pay("gov", "dirtx", m.kappa * m.yh)
    pay("hh", "gov", m.pindex * m.gtrh)
    pay("depr", "hh", m.deprY)
    pay("inv", "depr", m.deprY)
    pay("inv", "hh", m.savh)
    pay("inv", "gov", m.savg)
    pay("row", i, m.er * m.wpm * m.xm)

    # The model nets the cells below. They are split as in the data, so that no shock means no change.
    exports = m.er * m.wpe * m.ed
    through_margins = exports * ratio(m.SAM[i, "marg"], m.SAM[i, "row"] + m.SAM[i, "marg"])
    pay(i, "row", exports - through_margins)
    pay(i, "marg", through_margins)
    pay("marg", "row", through_margins.sum(i))
    lent, ignored = (m.SAM["row", payer] * m.scale * m.er.relative for payer in ("inv", "row"))
    pay("inv", "row", m.er * m.savf + lent)
    pay("row", "inv", lent)
    pay("row", "row", ignored)
