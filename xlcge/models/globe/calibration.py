"""Base values from the global SAM, and the parameters that make them an equilibrium."""

from collections.abc import Sequence

from xlcge.algebra.expressions import Expr, expression, is_zero, power_mean, ratio, unit_price, where
from xlcge.modelling import REAL_VALUE, Index
from xlcge.modelling.items import Refusal
from xlcge.modelling.regional import RegionalDefinition
from xlcge.models.globe.equations import total_saving, totals
from xlcge.models.globe.indexes import Indexes
from xlcge.models.globe.variables import adjusted
from xlcge.sam.world.matrix import GLOBE

# A shift only says how large a unit of dabadx is, so near Leontief its limit need not be exact.
LOWEST_ELASTICITY = 0.02


def calibrate(m: RegionalDefinition, s: Indexes) -> None:
    prices = m.ER, m.ERPI, m.PER, m.PE, m.PD, m.PXC, m.PX, m.PM, m.PML, m.PMS, m.PQS, m.PT, m.PVA, m.WF
    for one in (*prices, m.WFDIST, m.ADFD, m.IADJ, m.QGDADJ):
        m.let(one.base, 1)
    for each in adjusted(s):
        for name, number in ((each.multiplier, 1), (each.addition, 0), (each.change, 0)):
            m.let(m.items[name].base, number)
    _exports(m, s)
    _imports(m, s)
    _demand(m, s)
    _production(m, s)
    _incomes(m, s)
    for _, variable, value in totals(m, s):
        # Taken from the SAM, government saving is exactly zero where it should be.
        m.let(variable.base, m.given("government_saving", s.r) if variable is m.KAPGOV else value.base)
    m.let(m.KAPWOR0[s.r], m.KAPREG0[s.wg, s.r].sum(s.wg))
    m.let(m.TOTSAV0, total_saving(m, s).base)
    for nothing in (m.KAPWOR0[GLOBE], m.KAPWORSYS0, m.WALRAS0, m.GLOBESLACK0):
        m.let(nothing, 0)


def _exports(m: RegionalDefinition, s: Indexes) -> None:
    c, ct, r, w = s.c, s.ct, s.r, s.w
    fob, tax = m.given("trade", c, r, w), m.given("export_tax", c, r, w)
    for variable, usual in ((m.QER0, 0), (m.TE0, 0), (m.PWE0, 1)):
        m.let(variable, usual)
    m.let(m.QER0[c, w, r], fob - tax)
    m.let(m.TE0[c, w, r], ratio(tax, fob))
    m.let(m.PWE0[c, w, r], 1 / (1 - m.TE0[c, w, r]))
    m.let(m.QER0[ct, GLOBE, r], m.given("margin_exports", ct, r))
    m.let(m.QT0, m.given("margins", ct, c, w, r).sum(c))
    m.let(m.QER0[ct, r, GLOBE], m.QT0.sum(w))
    m.let(m.QE0, m.QER0.sum(s.wg))
    sold = m.ref * (m.PWE0[c, s.wg, r] * m.QER0[c, s.wg, r]).sum(c, s.wg)
    m.parameter("ref_exports", r, "Exports, if a reference region", sold, kind=REAL_VALUE)
    unweighted = is_zero(m.ref[w].sum(w))
    m.refusals.append(Refusal(m.ref, unweighted, "as in every region. Set it to 1 for at least one."))
    m.parameter("tradtotsh", r, "Weight in the world numéraire", m.ref_exports / m.ref_exports[w].sum(w))
    m.parameter("no_margins", (), "1 if Globe has no trade", where(is_zero(m.QE0[ct, GLOBE].sum(ct)), 1, 0))


def _imports(m: RegionalDefinition, s: Indexes) -> None:
    c, ct, r, rg, w = s.c, s.ct, s.r, s.rg, s.w
    m.let(m.QMR0, m.QER0[c, rg, w])
    m.let(m.PWMFOB0, m.PWE0[c, rg, w])
    volume = m.QMR0[w, c, r]
    description = "Margin per unit imported (from, service, of, into)"
    m.parameter("margcor", (w, ct, c, r), description, ratio(m.given("margins", ct, c, w, r), volume))
    m.belongs_to(m.margcor, m.margcor)
    m.let(m.PWM0[w, c, r], m.PWMFOB0[w, c, r] + m.margcor.sum(ct))
    m.let(m.TM0, ratio(m.given("tariff", c, w, r), m.PWM0[w, c, r] * volume))
    m.let(m.PMR0[w, c, r], m.PWM0[w, c, r] * (1 + m.TM0))
    for price in (m.PWM0, m.PMR0):
        m.let(price[w, c, GLOBE], m.PWMFOB0[w, c, GLOBE])

    landed = m.PMR0 * m.QMR0
    m.let(m.QM0, landed.sum(w))
    small = m.parameter("cmrs", (w, c, rg), "1 for a small source", where(landed < m.small * m.QM0, 1, 0))
    m.let(m.QMS0, (small * landed).sum(w))
    m.let(m.QML0, ((1 - small) * landed).sum(w))
    m.parameter("ioqmrqms", (w, c, rg), "A small source's part of QMS", ratio(small * m.QMR0, m.QMS0))
    m.parameter("share_QMR", (w, c, rg), "A large source's share of QML", ratio((1 - small) * landed, m.QML0))
    m.belongs_to(m.QMR, small, m.ioqmrqms, m.share_QMR)
    m.parameter("ioqmsqm", (c, rg), "Small sources' share of imports", ratio(m.QMS0, m.QM0))
    m.parameter("ioqmlqm", (c, rg), "Large sources' share of imports", ratio(m.QML0, m.QM0))


def _demand(m: RegionalDefinition, s: Indexes) -> None:
    a, c, cp, h, r = s.a, s.c, s.cp, s.h, s.r
    m.let(m.QXC0, m.given("make", a, c, r).sum(a))
    # What is all exported leaves only rounding error, which is no flow.
    left = m.QXC0 - m.QE0[c, r]
    m.let(m.QD0, where(abs(left) > 1e-11 * m.QXC0, left, 0))
    m.let(m.QQ0, m.QD0 + m.QM0[c, r])
    m.let(m.TS0, ratio(m.given("sales_tax", c, r), m.QQ0))
    m.let(m.PQD0, 1 + m.TS0)
    m.let(m.QINTD0, m.given("use", c, a, r).sum(a) / m.PQD0)
    m.let(m.QCD0, m.given("consumption", c, h, r) / m.PQD0)
    m.let(m.QGD0, m.given("government", c, r) / m.PQD0)
    m.let(m.QINVD0, m.given("investment", c, r) / m.PQD0)

    final = m.PQD0 * (m.QCD0.sum(h) + m.QGD0 + m.QINVD0)
    m.let(m.VFDOMD0, final.sum(c))
    m.parameter("comtotsh", (c, r), "Weight in the CPI", final / m.VFDOMD0).flow = m.QQ
    m.parameter("vddtotsh", (c, r), "Weight in the PPI", ratio(m.QD0, m.QD0[cp, r].sum(cp))).flow = m.QD
    m.let(m.CPI0, (m.comtotsh * m.PQD0).sum(c))

    spending = m.PQD0 * m.QCD0
    m.let(m.HEXP0, spending.sum(c))
    weighted = m.parameter(
        "engel_sum", (h, r), "Spending weighted by eta", (m.eta * spending).sum(c), kind=REAL_VALUE
    )
    # Only a household that buys nothing may have no weights: elasticities that are all zero are undefined.
    share = where(is_zero(m.HEXP0), 0, m.eta * spending / weighted)
    m.parameter("beta", (c, h, r), "Marginal budget share", share)
    least = m.QCD0 + m.beta * m.HEXP0 / (m.frisch * m.PQD0)
    m.parameter("qcdconst", (c, h, r), "Subsistence consumption", least, kind=REAL_VALUE)
    m.belongs_to(m.QCD, m.beta, m.qcdconst)


def _production(m: RegionalDefinition, s: Indexes) -> None:
    a, c, f, r = s.a, s.c, s.f, s.r
    made, bought = m.given("make", a, c, r), m.given("use", c, a, r)
    m.let(m.QX0, made.sum(c))
    m.let(m.TX0, ratio(m.given("production_tax", a, r), m.QX0))
    m.let(m.QINT0, (bought / m.PQD0).sum(c))
    m.let(m.PINT0, unit_price(bought.sum(c), m.QINT0))
    m.parameter("ioqxcqx", (a, c, r), "A commodity's share of output", ratio(made, m.QX0))
    m.parameter("ioqint", (c, a, r), "Input-output coefficient", ratio(bought / m.PQD0, m.QINT0))
    for coefficient in (m.ioqxcqx, m.ioqint):
        m.belongs_to(coefficient, coefficient)
    m.let(m.FD0, m.given("factor_use", f, a, r))
    m.let(m.TF0, ratio(m.given("factor_use_tax", f, a, r), m.FD0))
    m.let(m.FS0, m.FD0.sum(a))
    m.let(m.QVA0, (m.FD0 * (1 + m.TF0)).sum(f))

    inputs = m.PINT0 * m.QINT0
    few = is_zero(m.QINT0), inputs < m.leontief * (inputs + m.QVA0)
    m.parameter("aqx", (a, r), "0 for a Leontief top nest", where(few[0], 0, where(few[1], 0, 1)))
    m.parameter("sigmax_used", (a, r), "Elasticity of the top nest", m.aqx * m.sigmax)
    cost = inputs + m.QVA0
    top = [(ratio(m.QVA0, cost), m.QVA0, ()), (ratio(inputs, cost), m.QINT0, ())]
    m.let(m.ADX0, where(is_zero(m.aqx), 1, _shift(m.QX0, m.sigmax, top)))
    m.let(m.ADVA0, _shift(m.QVA0, m.sigmava, [(ratio(m.FD0 * (1 + m.TF0), m.QVA0), m.FD0, (f,))]))


def _shift(total: Expr, elasticity: Expr, parts: Sequence[tuple[Expr, Expr, tuple[Index, ...]]]) -> Expr:
    """The shift parameter of a CES function whose share parameters sum to one, from its parts' value shares and
    volumes.
    """
    rho = 1 / where(elasticity > LOWEST_ELASTICITY, elasticity, LOWEST_ELASTICITY) - 1
    relative = [(share, where(volume > 0, volume / total, 1), over) for share, volume, over in parts]
    return where(is_zero(total), 1, 1 / power_mean(rho, relative, expression(1), may_vanish=True))


def _incomes(m: RegionalDefinition, s: Indexes) -> None:
    f, h, r = s.f, s.h, s.r
    worn, tax = m.given("depreciation", f, r), m.given("factor_tax", f, r)
    paid = m.given("factor_income", h, f, r)
    m.let(m.YF0, m.FS0)
    m.parameter("deprec", (f, r), "Depreciation's share of income", ratio(worn, m.YF0)).flow = m.FS
    m.let(m.TYF0, ratio(tax, m.YF0 - worn))
    m.let(m.YFDIST0, paid.sum(h))
    m.parameter("hvash", (h, f, r), "A household's share of income", ratio(paid, m.YFDIST0)).flow = m.FS
    m.let(m.YH0, paid.sum(f))
    m.let(m.TYH0, ratio(m.given("income_tax", h, r), m.YH0))
    m.let(m.SHH0, ratio(m.given("saving", h, r), m.YH0 * (1 - m.TYH0)))
