"""The equations, under the authors' numbers in PEP-1-t. Equation (45) is the Walras check, in `reports`."""

from xlcge.algebra.expressions import Expr, exp, is_finite, log, where
from xlcge.modelling import Definition, Index, Part, ces, cet
from xlcge.modelling.items import Item
from xlcge.models.pep.indexes import Indexes


def product_tax(m: Definition) -> Expr:
    return m.ttic + m.tticadj


def _margin(m: Definition, s: Indexes, rates: Item) -> Expr:
    return (m.PC[s.ij] * rates).sum(s.ij)


def untaxed_prices(m: Definition, s: Indexes) -> tuple[Expr, Expr, Expr]:
    """The prices of domestic goods and imports before the tax on products, and of exports before the export tax."""
    at_home = _margin(m, s, m.tmrg)
    return m.PL + at_home, (1 + m.ttim) * m.e * m.PWM + at_home, m.PE + _margin(m, s, m.tmrg_X)


def capital_income(m: Definition, s: Indexes, agent: Index | str) -> Expr:
    """An agent's income from capital, by kind of capital."""
    return m.lambda_RK[agent, s.k] * (m.R * m.KD).sum(s.j)


def _per_head(m: Definition, amount: Expr) -> Expr:
    return amount * m.pop if m.periods else amount


def _price_index(m: Definition, s: Indexes, shares: Item) -> Expr:
    return exp((shares * log(m.PC.relative)).sum(s.i))


def production(m: Definition, s: Indexes) -> None:
    m.equation(1, m.VA, m.v * m.XST)
    m.equation(2, m.CI, m.io * m.XST)
    ces(m, 70, m.VA, m.PVA, m.sigma_VA, [Part(3, m.LDC, m.WC, m.tfp), Part(4, m.KDC, m.RC, m.tfp)])
    ces(m, 5, m.LDC, m.WC, m.sigma_LD, [Part(6, m.LD, m.WTI)])
    ces(m, 7, m.KDC, m.RC, m.sigma_KD, [Part(8, m.KD, m.RTI, own=m.R if m.periods else None)])
    m.equation(9, m.DI, m.aij * m.CI)
    m.equation(67, m.PP, m.v * m.PVA + m.io * m.PCI)
    m.equation(68, m.PT, (1 + m.ttip) * m.PP)
    m.equation(69, m.PCI, (m.aij * m.PC).sum(s.i))
    m.equation(72, m.WTI, (1 + m.ttiw) * m.W)
    m.equation(74, m.RTI, (1 + m.ttik) * m.R)
    m.equation(87, m.LS, m.LD.sum(s.j), own=m.W)


def trade(m: Definition, s: Indexes) -> None:
    domestic, imported, exported = untaxed_prices(m, s)
    cet(m, 75, m.XST, m.PT, m.sigma_XT, [Part(61, m.XS, m.P)], own=m.XST)
    cet(m, 76, m.XS, m.P, m.sigma_X, [Part(63, m.EX, m.PE), Part(62, m.DS, m.PL)])
    demand = _per_head(m, m.EXD0) * (m.e * m.PWX / m.PE_FOB) ** m.sigma_XD
    m.condition(64, m.EXD, where(is_finite(m.sigma_XD), m.EXD - demand, m.PE_FOB - m.e * m.PWX))
    ces(m, 80, m.Q, m.PC, m.sigma_M, [Part(66, m.IM, m.PM), Part(65, m.DD, m.PD)])
    m.equation(77, m.PE_FOB, (1 + m.ttix) * exported)
    m.equation(78, m.PD, (1 + product_tax(m)) * domestic)
    m.equation(79, m.PM, (1 + product_tax(m)) * imported)
    m.equation(91, m.DS.sum(s.j), m.DD, own=m.PL)
    m.equation(92, m.EX.sum(s.j), m.EXD, own=m.PE)


def households_and_firms(m: Definition, s: Indexes) -> None:
    h, f, ag, agng, indexed = s.h, s.f, s.ag, s.agng, m.PIXCON**m.eta
    m.equation(10, m.YH, m.YHL + m.YHK + m.YHTR)
    m.equation(11, m.YHL, (m.lambda_WL * m.W * m.LD.sum(s.j)).sum(s.l))
    m.equation(12, m.YHK, capital_income(m, s, h).sum(s.k))
    m.equation(13, m.YHTR, m.TR[h, ag].sum(ag))
    m.equation(14, m.YDH, m.YH - m.TDH - m.TR["GVT", h])
    m.equation(15, m.CTH, m.YDH - m.SH - m.TR[agng, h].sum(agng))
    m.equation(16, m.SH, indexed * m.sh0 + m.sh1 * m.YDH)
    m.equation(17, m.YF, m.YFK + m.YFTR)
    m.equation(18, m.YFK, capital_income(m, s, f).sum(s.k))
    m.equation(19, m.YFTR, m.TR[f, ag].sum(ag))
    m.equation(20, m.YDF, m.YF - m.TDF)
    m.equation(21, m.SF, m.YDF - m.TR[ag, f].sum(ag))
    m.equation(35, m.TDH, indexed * m.ttdh0 + (m.ttdh1 + m.ttdhadj) * m.YH)
    m.equation(36, m.TDF, indexed * m.ttdf0 + m.ttdf1 * m.YFK)
    m.equation(47, m.TR[agng, h], m.lambda_TRH * m.YDH)
    m.equation(48, m.TR["GVT", h], indexed * m.tr0 + m.tr1 * m.YH)
    m.equation(49, m.TR[ag, f], m.lambda_TRF * m.YDF)
    m.equation(50, m.TR[ag, "GVT"], indexed * _per_head(m, m.TRG))
    m.equation(51, m.TR[ag, "ROW"], indexed * _per_head(m, m.TRW))


def government_and_world(m: Definition, s: Indexes) -> None:
    ag = s.ag
    domestic, imported, exported = untaxed_prices(m, s)
    m.equation(22, m.YG, m.YGK + m.TDHT + m.TDFT + m.TPRODN + m.TPRCTS + m.YGTR)
    m.equation(23, m.YGK, capital_income(m, s, "GVT").sum(s.k))
    m.equation(24, m.TDHT, m.TDH.sum(s.h))
    m.equation(25, m.TDFT, m.TDF.sum(s.f))
    m.equation(27, m.TIWT, m.TIW.sum(s.l, s.j))
    m.equation(28, m.TIKT, m.TIK.sum(s.k, s.j))
    m.equation(29, m.TIPT, m.TIP.sum(s.j))
    m.equation(31, m.TICT, m.TIC.sum(s.i))
    m.equation(32, m.TIMT, m.TIM.sum(s.i))
    m.equation(33, m.TIXT, m.TIX.sum(s.i))
    m.equation(26, m.TPRODN, m.TIWT + m.TIKT + m.TIPT)
    m.equation(30, m.TPRCTS, m.TICT + m.TIMT + m.TIXT)
    m.equation(34, m.YGTR, m.TR["GVT", ag].sum(ag))
    m.equation(37, m.TIW, m.ttiw * m.W * m.LD)
    m.equation(38, m.TIK, m.ttik * m.R * m.KD)
    m.equation(39, m.TIP, m.ttip * m.PP * m.XST)
    m.equation(40, m.TIC, product_tax(m) * (domestic * m.DD + imported * m.IM))
    m.equation(41, m.TIM, m.ttim * m.e * m.PWM * m.IM)
    m.equation(42, m.TIX, m.ttix * exported * m.EXD)
    m.equation(43, m.SG, m.YG - m.TR[ag, "GVT"].sum(ag) - m.G)
    imports = m.e * (m.PWM * m.IM).sum(s.i)
    m.equation(44, m.YROW, imports + capital_income(m, s, "ROW").sum(s.k) + m.TR["ROW", ag].sum(ag))
    m.equation(46, m.SROW, -m.CAB)


def demand(m: Definition, s: Indexes) -> None:
    i, ij = s.i, s.ij
    spare = m.CTH - (m.PC[ij] * m.CMIN[ij, s.h]).sum(ij)
    m.equation(52, m.C, m.CMIN + m.gamma_LES * spare / m.PC)
    m.equation(53, m.GFCF, m.IT - (m.PC * m.VSTK).sum(i))
    m.equation(57, m.CG, m.gamma_GVT * m.G / m.PC)
    m.equation(58, m.DIT, m.DI.sum(s.j))
    m.equation(59, m.MRGN, (m.tmrg[i, ij] * (m.DD[ij] + m.IM[ij]) + m.tmrg_X[i, ij] * m.EXD[ij]).sum(ij))
    m.equation(86, m.Q, m.C.sum(s.h) + m.CG + m.INV + m.VSTK + m.DIT + m.MRGN)
    m.equation(89, m.IT, m.SH.sum(s.h) + m.SF.sum(s.f) + m.SG + m.SROW)


def indices(m: Definition, s: Indexes) -> None:
    i, j = s.i, s.j
    # Value added moves with output, whose growth is defined even for an industry that adds none.
    value, growth = m.PVA * m.VA + m.TIP, m.XST.relative
    laspeyres = (value / growth).sum(j) / m.GDP_BP0
    paasche = m.GDP_BP / (value.base * growth).sum(j)
    m.equation(81, m.PIXGDP, (laspeyres * paasche) ** 0.5)
    m.equation(82, m.PIXCON, (m.PC * m.C0.sum(s.h)).sum(i) / m.CTH0.sum(s.h))
    m.equation(85, m.PIXGVT, _price_index(m, s, m.gamma_GVT))
    m.equation(93, m.GDP_BP, (m.PVA * m.VA).sum(j) + m.TIPT)
    m.equation(94, m.GDP_MP, m.GDP_BP + m.TPRCTS)
    m.equation(95, m.GDP_IB, (m.W * m.LD).sum(s.l, j) + (m.R * m.KD).sum(s.k, j) + m.TPRODN + m.TPRCTS)
    final = (m.PC * (m.C.sum(s.h) + m.CG + m.INV + m.VSTK)).sum(i)
    m.equation(96, m.GDP_FD, final + (m.PE_FOB * m.EXD).sum(i) - m.e * (m.PWM * m.IM).sum(i))
    m.equation(97, m.CTH_REAL, m.CTH / m.PIXCON)
    m.equation(98, m.G_REAL, m.G / m.PIXGVT)
    m.equation(99, m.GDP_BP_REAL, m.GDP_BP / m.PIXGDP)
    m.equation(100, m.GDP_MP_REAL, m.GDP_MP / m.PIXCON)
    m.equation("", m.W_REAL, m.W / m.PIXCON)


def one_period(m: Definition, s: Indexes) -> None:
    """Add PEP-1-1's own equations.

    Capital moves until every premium is 1, unless the closure fixes it and frees them.
    """
    m.equation(54, m.INV, m.gamma_INV * m.GFCF / m.PC)
    m.equation(83, m.PIXINV, _price_index(m, s, m.gamma_INV))
    m.equation(88, m.KS, m.KD.sum(s.j), own=m.RK)
    m.equation(101, m.GFCF_REAL, m.GFCF / m.PIXINV)
    m.equation("", m.R, m.premium * m.RK)
    m.equation("", m.mean_premium, (m.premium * m.KD).sum(s.j) / m.KS)


def accumulation(m: Definition, s: Indexes) -> None:
    """Add PEP-1-t's own equations.

    The interest rate shares out among industries what is saved for private investment.
    """
    k, bus, pub = s.k, s.bus, s.pub
    m.equation(54, m.INV_PRI, m.gamma_INV * m.IT_PRI / m.PC)
    m.equation(83, m.PIXINV_PRI, _price_index(m, s, m.gamma_INV))
    m.equation(101, m.GFCF_PRI_REAL, m.IT_PRI / m.PIXINV_PRI)
    m.equation(106, m.PK_PRI, m.PK_PRI.base * m.PIXINV_PRI)
    m.equation(109, m.U[k, bus], m.PK_PRI * (m.delta[k, bus] + m.IR))
    m.equation(55, m.INV_PUB, m.gamma_INV * m.IT_PUB / m.PC)
    m.equation(84, m.PIXINV_PUB, _price_index(m, s, m.gamma_INV))
    m.equation(102, m.GFCF_PUB_REAL, m.IT_PUB / m.PIXINV_PUB)
    m.equation(107, m.PK_PUB, m.PK_PUB.base * m.PIXINV_PUB)
    m.equation(109, m.U[k, pub], m.PK_PUB * (m.delta[k, pub] + m.IR))
    m.equation(56, m.INV, m.INV_PRI + m.INV_PUB)
    m.equation(88, m.KS, m.KD.sum(s.j))
    m.equation(90, m.IT_PRI, m.GFCF - m.IT_PUB)
    m.equation(104, m.IT_PUB, m.PK_PUB * m.IND[k, pub].sum(k, pub))
    m.equation(105, m.IT_PRI, m.PK_PRI * m.IND[k, bus].sum(k, bus), own=m.IR)
    # Measured from the base, so that no large elasticity overflows.
    incentive = (m.R[k, bus] / (m.alpha * m.U[k, bus])) ** m.sigma_INV[k, bus]
    m.equation(108, m.IND[k, bus], (m.n["1"] + m.delta[k, bus]) * incentive * m.KD[k, bus])
    public = m.hold("", m.IND[k, pub])

    m.stock(m.KD, (1 - m.delta) * m.KD + m.IND)  # (103)
    for variable in (m.pop, m.LS, m.CAB, m.G, m.CMIN, m.VSTK, public, m.sh0, m.tr0, m.ttdh0, m.ttdf0):
        m.trend(variable, (1 + m.n) * variable)
