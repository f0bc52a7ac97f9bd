"""The equations, block by block, under the paper's labels. CES and CET functions are in their dual form."""

from xlcge.algebra.expressions import Expr, Reference, expression, is_finite, is_zero, power_mean, where
from xlcge.modelling import Definition, Part, ces, cet
from xlcge.models.globe.indexes import Indexes
from xlcge.models.globe.variables import adjusted
from xlcge.sam.world.matrix import GLOBE


def factor_price(m: Definition) -> Expr:
    """What a factor earns in an activity, before the tax on its use."""
    return m.WF * m.WFDIST


def top_efficiency(m: Definition) -> Expr:
    return where(is_zero(m.aqx), 1, m.ADX.relative)


def _final_demand(m: Definition, s: Indexes) -> Expr:
    return m.QCD.sum(s.h) + m.QGD + m.QINVD


def exports(m: Definition, s: Indexes) -> None:
    c, r, wg = s.c, s.r, s.wg
    price, volume = m.PE[c, r], m.QE[c, r]
    at_home, abroad = m.PER[c, wg, r], m.PWE[c, wg, r]
    m.equation("X1", at_home, abroad * m.ER[r] * (1 - m.TE), own=abroad)
    outlets = [Part("X5", volume, price), Part("X4", m.QD, m.PD, own=m.PD, name="QD_sold")]
    cet(m, "CP3", m.QXC, m.PXC, m.omegat, outlets)
    destinations = [Part("X7", m.QER[c, wg, r], at_home, own=at_home)]
    # A good that is the same at home and abroad is the same in every destination (A3.9 and A3.11).
    differ = is_finite(m.omegat) & is_finite(m.omegae)
    cet(m, "X2", volume, price, m.omegae, destinations, finite=differ)


def imports(m: Definition, s: Indexes) -> None:
    c, ct, r, rg, w = s.c, s.ct, s.r, s.rg, s.w
    large = power_mean(1 - m.sigmam, [(m.share_QMR, m.PMR.relative, (w,))], m.PML, may_vanish=True)
    m.condition("M1", m.PML, where(is_zero(m.QML0), m.PML - m.PM, m.PML - large))
    m.condition("M2", m.PMS, where(is_zero(m.QMS0), m.PMS - m.PM, m.PMS - (m.ioqmrqms * m.PMR).sum(w)))
    m.equation("M3", m.PWM[w, c, r], m.PWMFOB[w, c, r] + (m.margcor * m.PT).sum(ct))
    m.equation("M4", m.PMR[w, c, r], m.PWM[w, c, r] * m.ER[r] * (1 + m.TM))
    m.equation("M5", m.PM, m.ioqmlqm * m.PML + m.ioqmsqm * m.PMS)
    ces(m, "CP1", m.QQ, m.PQS, m.sigmac, [Part("M7", m.QM[c, r], m.PM[c, r]), Part("M6", m.QD, m.PD)])
    m.equation("M9", m.QMS, m.ioqmsqm * m.QM)
    m.equation("M10", m.QML, m.ioqmlqm * m.QM)
    chosen = m.QMR0 * m.QML.relative * (m.PML / m.PMR.relative) ** m.sigmam
    m.condition("M11, M12", m.QMR, where(is_zero(m.cmrs), m.QMR - chosen, m.QMR - m.ioqmrqms * m.QMS))
    m.equation("M13", m.QT, (m.margcor * m.QMR[w, c, r]).sum(c))
    m.equation("CP2", m.PQD, m.PQS * (1 + m.TS))
    m.equation("MC4.1", m.PWMFOB, m.PWE[c, rg, w])
    m.equation("MC4.2", m.QER[c, rg, w], m.QMR)


def globe(m: Definition, s: Indexes) -> None:
    """Add Globe's equations. It buys margin services as any importer would, and sells them all at one price."""
    ct, r, w = s.ct, s.r, s.w
    sold, fob, bought = m.QER[ct, w, GLOBE], m.PWE[ct, w, GLOBE], m.QMR[w, ct, GLOBE]
    m.equation("X1", m.PER[ct, w, GLOBE], fob * m.ER[GLOBE], own=fob)
    m.equation("X3", m.PER[ct, w, GLOBE], m.PE[ct, GLOBE])
    m.equation("X8", m.QE[ct, GLOBE], sold.sum(w))
    m.equation("X9", m.QM[ct, GLOBE], m.QE[ct, GLOBE])
    m.equation("M3", m.PWM[w, s.c, GLOBE], m.PWMFOB[w, s.c, GLOBE])
    m.equation("M4", m.PMR[w, s.c, GLOBE], m.PWM[w, s.c, GLOBE] * m.ER[GLOBE])
    cost = (m.PWM[w, ct, GLOBE] * bought).sum(w)
    m.equation("MC3.5", cost, (fob * sold).sum(w) + m.GLOBESLACK, own=m.PE[ct, GLOBE])
    m.equation("MC5.1", m.QER[ct, r, GLOBE], m.QT.sum(w))
    m.equation("MC5.2", m.PT, m.PWE[ct, r, GLOBE])


def production(m: Definition, s: Indexes) -> None:
    m.equation("P1.1", m.PX, (m.ioqxcqx * m.PXC).sum(s.c))
    shift = top_efficiency(m)
    inputs = [Part("P1.6", m.QVA, m.PVA, shift), Part("P1.5", m.QINT, m.PINT, shift)]
    ces(m, "P1.2", m.QX, m.PX * (1 - m.TX), m.sigmax_used, inputs, own=m.QX)
    m.equation("P1.3", m.PINT, (m.ioqint * m.PQD).sum(s.c))
    m.equation("P1.9", m.QXC, (m.ioqxcqx * m.QX).sum(s.a))
    factors = [Part("P2.3", m.FD, factor_price(m) * (1 + m.TF), m.ADVA.relative * m.ADFD)]
    ces(m, "P2.2", m.QVA, m.PVA, m.sigmava, factors)
    m.equation("P2.4", m.QINTD, (m.ioqint * m.QINT).sum(s.a))


def institutions(m: Definition, s: Indexes) -> None:
    m.equation("F1", m.YF, (factor_price(m) * m.FD).sum(s.a))
    m.equation("F2", m.YFDIST, m.YF * (1 - m.deprec) * (1 - m.TYF))
    m.equation("H1", m.YH, (m.hvash * m.YFDIST).sum(s.f))
    m.equation("H2", m.HEXP, m.YH * (1 - m.TYH) * (1 - m.SHH))
    spare = m.HEXP - (m.PQD[s.cp, s.r] * m.qcdconst[s.cp, s.h, s.r]).sum(s.cp)
    m.equation("H3", m.QCD, m.qcdconst + m.beta * spare / m.PQD)
    m.equation("G2", m.QGD, m.QGD0 * m.QGDADJ)
    m.equation("K2.1", m.QINVD, m.QINVD0 * m.IADJ)
    for number, variable, value in totals(m, s):
        m.equation(number, variable, value)


def rates(m: Definition, s: Indexes) -> None:
    """Add the equations of the rates and shifts that have adjusters.

    The paper's base rate, such as tm0, is here a level that a shock to the rate itself moves.
    """
    for each in adjusted(s):
        variable, weights = m.items[each.name], m.items[each.weights]
        unweighted = where(is_zero(abs(weights).sum(*each.dimensions)), 1, 0)
        every = m.parameter(f"{each.weights}_unset", (), f"1 if every {each.weights} is 0", unweighted)
        level = m.level(variable)
        level.description = variable.description
        scaled = (level + m.items[each.change]) * m.items[each.multiplier]
        m.equation(each.number, variable, scaled + m.items[each.addition] * (weights + every))


def totals(m: Definition, s: Indexes) -> list[tuple[str, Reference, Expr]]:
    """The equations that only add up, in an order in which they also give their own base values."""
    a, c, ct, f, h, r, rg, w, wg = s.a, s.c, s.ct, s.f, s.h, s.r, s.rg, s.w, s.wg
    cif, fob = (m.PWM[w, c, r], m.QMR[w, c, r]), (m.PWE[c, wg, r], m.QER[c, wg, r])
    net_exports = (fob[0].base * fob[1]).sum(c, wg) - (cif[0].base * cif[1]).sum(w, c)
    margins = (m.PT * m.QT).sum(w, ct) - (m.PWE[ct, GLOBE, r] * m.QER[ct, GLOBE, r]).sum(ct)
    return [
        ("N2", m.PPI, (m.vddtotsh * m.PD).sum(c)),
        ("T2.1", m.MTAX, m.ER[r] * (m.TM * cif[0] * cif[1]).sum(w, c)),
        ("T2.2", m.ETAX, m.ER[r] * (m.TE * fob[0] * fob[1]).sum(c, wg)),
        ("T2.3", m.STAX, (m.TS * m.PQS * (m.QINTD + _final_demand(m, s))).sum(c)),
        ("T2.4", m.ITAX, (m.TX * m.PX * m.QX).sum(a)),
        ("T2.5", m.FYTAX, (m.TYF * m.YF * (1 - m.deprec)).sum(f)),
        ("T2.6", m.HTAX, (m.TYH * m.YH).sum(h)),
        ("T2.7", m.FTAX, (m.TF * factor_price(m) * m.FD).sum(f, a)),
        ("G1", m.YG, m.MTAX + m.ETAX + m.STAX + m.ITAX + m.FYTAX + m.HTAX + m.FTAX),
        ("G3", m.EG, (m.PQD * m.QGD).sum(c)),
        ("K2.2", m.INVEST, (m.PQD * m.QINVD).sum(c)),
        ("MC3.1", m.KAPGOV, m.YG - m.EG),
        ("MC3.2", m.KAPREG[w, rg], (m.PWMFOB * m.QMR - m.PWE[c, w, rg] * m.QER[c, w, rg]).sum(c)),
        ("MC3.3", m.KAPREG[GLOBE, r], margins),
        ("MC3.3", m.KAPREG[GLOBE, GLOBE], expression(0)),
        ("MC6.2", m.INVESTSH, m.INVEST / m.VFDOMD),
        ("MC6.3", m.VGDSH, m.EG / m.VFDOMD),
        ("", m.RGDP, (m.PQD0 * _final_demand(m, s)).sum(c) + net_exports),
    ]


def total_saving(m: Definition, s: Indexes) -> Expr:
    private = (m.YH * (1 - m.TYH) * m.SHH).sum(s.h) + (m.deprec * m.YF).sum(s.f)
    return private + m.KAPGOV + m.KAPWOR[s.r] * m.ER[s.r]


def markets(m: Definition, s: Indexes) -> None:
    r, wg = s.r, s.wg
    m.equation("MC1.1", m.FS, m.FD.sum(s.a), own=m.WF)
    m.equation("MC2.1", m.QQ, m.QINTD + _final_demand(m, s))
    m.equation("K1.2", m.TOTSAV, total_saving(m, s))
    # One balance follows from the others. In a world without margins, its slack has to stand here.
    m.equation("MC3.4", m.KAPWOR[r], m.KAPREG[wg, r].sum(wg) + m.no_margins * m.GLOBESLACK, own=m.ER[r])
    m.equation("MC3.4", m.KAPWOR[GLOBE], m.KAPREG[wg, GLOBE].sum(wg))
    m.equation("MC6.1", m.VFDOMD, (m.PQD * _final_demand(m, s)).sum(s.c))
    m.equation("MC7.1", m.TOTSAV, m.INVEST + m.WALRAS, own=m.IADJ)
    m.equation("MC7.2", m.KAPWORSYS, m.KAPWOR[r].sum(r))
    m.equation("N1", m.CPI, (m.comtotsh * m.PQD).sum(s.c), own=m.WALRAS)
    m.equation("N3", m.ERPI, (m.tradtotsh * m.ER[r]).sum(r), own=m.GLOBESLACK)
    m.hold("C1b", m.ER[s.glo])
    m.hold("C1c", m.KAPWOR[r]).tied = True
