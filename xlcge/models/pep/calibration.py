"""Base values from the SAM, and the parameters that make them an equilibrium."""

from xlcge.algebra.expressions import exp, is_zero, log, ratio, unit_price, where
from xlcge.modelling import Definition
from xlcge.modelling.items import Role
from xlcge.models.pep.indexes import Indexes


def calibrate(m: Definition, s: Indexes) -> None:
    for one in (m.e, m.PL, m.PE, m.P, m.PWM, m.W, m.W_REAL, m.tfp, m.PIXCON, m.PIXGDP, m.PIXGVT):
        m.let(one.base, 1)
    m.let(m.ttdhadj0, 0)
    m.let(m.tticadj0, 0)
    _trade(m, s)
    _final_demand(m, s)
    (_growing_capital if m.periods else _given_capital)(m, s)
    _production(m, s)
    _incomes(m, s)
    _households(m, s)


def _trade(m: Definition, s: Indexes) -> None:
    i, ij, j = s.i, s.ij, s.j
    m.let(m.DS0, m.paid(j, i))
    m.let(m.EX0, m.paid(j, s.exports))
    m.let(m.XS0, m.DS0 + m.EX0)
    m.let(m.DD0, m.DS0.sum(j))
    m.let(m.EXD0, m.EX0.sum(j))
    m.let(m.IM0, m.paid("ROW", i))
    m.let(m.TIC0, m.paid("TI", i))
    m.let(m.TIM0, m.paid("TM", i))
    m.let(m.TIX0, m.paid("GVT", s.exports))

    supply, margins = m.DD0 + m.IM0, m.paid(ij, i).sum(ij)
    m.let(m.PC0, unit_price(supply + margins + m.TIC0 + m.TIM0, supply))
    at_home = ratio(m.paid(ij, i) / m.PC0[ij], supply)
    abroad = ratio(m.paid(ij, s.exports) / m.PC0[ij], m.EXD0)
    for name, rate, sales in (("tmrg", at_home, "home sales"), ("tmrg_X", abroad, "exports")):
        margin = m.parameter(name, (ij, i), f"Margin per unit of {sales}", rate)
        m.belongs_to(margin, margin)
    m.let(m.ttim0, ratio(m.TIM0, m.IM0))
    m.let(m.ttic0, ratio(m.TIC0, supply + margins + m.TIM0))
    m.let(m.ttix0, ratio(m.TIX0, m.paid(s.exports, "ROW") - m.TIX0))
    m.let(m.PD0, (1 + m.ttic0) * (1 + ratio(margins, supply)))
    m.let(m.PM0, (1 + m.ttic0) * (1 + m.ttim0 + ratio(margins, supply)))
    m.let(m.PE_FOB0, unit_price(m.paid(s.exports, "ROW"), m.EXD0))
    m.let(m.PWX0, m.PE_FOB0 / m.e0)
    m.let(m.Q0, (m.PM0 * m.IM0 + m.PD0 * m.DD0) / m.PC0)
    m.let(m.MRGN0, (m.paid(i, ij) + m.paid(i, ij.renamed(s.exports.labels))).sum(ij) / m.PC0)


def _final_demand(m: Definition, s: Indexes) -> None:
    i = s.i
    for volume, buyer in ((m.DI0, s.j), (m.C0, s.h), (m.CG0, "GVT"), (m.INV0, "INV"), (m.VSTK0, "VSTK")):
        m.let(volume, m.paid(i, buyer) / m.PC0)
    m.let(m.DIT0, m.DI0.sum(s.j))
    m.let(m.G0, m.paid(i, "GVT").sum(i))
    m.let(m.G_REAL0, m.G0)
    m.let(m.GFCF0, m.paid(i, "INV").sum(i))
    m.let(m.IT0, m.GFCF0 + m.paid(i, "VSTK").sum(i))
    m.parameter("gamma_GVT", i, "Share in government spending", ratio(m.PC0 * m.CG0, m.G0)).flow = m.CG
    m.parameter("gamma_INV", i, "Share in fixed investment", m.PC0 * m.INV0 / m.GFCF0).flow = m.INV


def _given_capital(m: Definition, s: Indexes) -> None:
    for one in (m.R, m.RK, m.PIXINV, m.premium, m.mean_premium):
        m.let(one.base, 1)
    m.let(m.KD0, m.paid(s.k, s.j))
    m.let(m.GFCF_REAL0, m.GFCF0)


def _growing_capital(m: Definition, s: Indexes) -> None:
    """Calibrate capital for PEP-1-t.

    The base is on a balanced growth path, and every rental rate is `alpha` times its user cost.
    """
    k, j = s.k, s.j
    for one in (m.pop, m.PK_PRI, m.PK_PUB, m.PIXINV_PRI, m.PIXINV_PUB):
        m.let(one.base, 1)
    income, renewal = m.paid(k, j), m.n["1"] + m.delta
    m.let(m.IR0, m.IRO)
    m.let(m.U0, m.IR0 + m.delta)
    m.parameter("alpha", (), "Base rental rate over user cost", (income * renewal / m.U0).sum(k, j) / m.GFCF0)
    m.let(m.R0, m.alpha * m.U0)
    m.let(m.KD0, income / m.R0)
    m.let(m.IND0, renewal * m.KD0)
    m.parameter(
        "phi", (k, j), "Scale of investment demand", renewal / m.alpha**m.sigma_INV, role=Role.PRINTED
    )
    m.let(m.IT_PUB0, m.IND0[k, s.pub].sum(k, s.pub))
    m.let(m.IT_PRI0, m.GFCF0 - m.IT_PUB0)
    m.let(m.INV_PRI0, m.gamma_INV * m.IT_PRI0 / m.PC0)
    m.let(m.GFCF_PRI_REAL0, m.IT_PRI0)
    m.let(m.INV_PUB0, m.gamma_INV * m.IT_PUB0 / m.PC0)
    m.let(m.GFCF_PUB_REAL0, m.IT_PUB0)
    logs = where(m.gamma_INV > 0, m.gamma_INV * log(m.PC0 / m.gamma_INV), 0)
    m.parameter("A_K", (), "Scale of the investment bundle", exp(logs.sum(s.i)), role=Role.PRINTED)


def _production(m: Definition, s: Indexes) -> None:
    i, j = s.i, s.j
    m.let(m.LD0, m.paid(s.l, j))
    m.let(m.LS0, m.LD0.sum(j))
    m.let(m.KS0, m.KD0.sum(j))
    for kind, account, used, price, tax, rate, taxed, bundle, bundle_price in (
        (s.l, s.labour_tax, m.LD0, m.W0, m.TIW0, m.ttiw0, m.WTI0, m.LDC0, m.WC0),
        (s.k, s.capital_tax, m.KD0, m.R0, m.TIK0, m.ttik0, m.RTI0, m.KDC0, m.RC0),
    ):
        m.let(tax, m.paid(account, j))
        m.let(rate, ratio(tax, price * used))
        m.let(taxed, (1 + rate) * price)
        m.let(bundle, used.sum(kind))
        m.let(bundle_price, unit_price((taxed * used).sum(kind), bundle))
    m.let(m.VA0, m.LDC0 + m.KDC0)
    m.let(m.PVA0, unit_price(m.WC0 * m.LDC0 + m.RC0 * m.KDC0, m.VA0))
    m.let(m.CI0, m.DI0.sum(i))
    m.let(m.PCI0, unit_price((m.PC0 * m.DI0).sum(i), m.CI0))
    m.let(m.XST0, m.XS0.sum(i))
    cost = m.PVA0 * m.VA0 + m.PCI0 * m.CI0
    m.let(m.TIP0, m.paid("GVT", j))
    m.let(m.ttip0, ratio(m.TIP0, cost))
    m.let(m.PP0, unit_price(cost, m.XST0))
    m.let(m.PT0, (1 + m.ttip0) * m.PP0)
    m.parameter("v", j, "Value added per unit of output", ratio(m.VA0, m.XST0))
    m.parameter("io", j, "Intermediate inputs per unit of output", ratio(m.CI0, m.XST0))
    m.parameter("aij", (i, j), "Input-output coefficient", ratio(m.DI0, m.CI0)).flow = m.DI


def _incomes(m: Definition, s: Indexes) -> None:
    h, f, k, ag, agj = s.h, s.f, s.k, s.ag, s.agj
    transfers = m.TR.base.symbol
    m.let(transfers, m.paid(ag, agj))
    m.let(m.TRG0, transfers[ag, "GVT"])
    m.let(m.TRW0, transfers[ag, "ROW"])
    m.parameter("lambda_WL", (h, s.l), "Share of labour income", ratio(m.paid(h, s.l), m.LS0))
    m.parameter(
        "lambda_RK", (ag, k), "Share of capital income", ratio(m.paid(ag, k), m.paid(k, s.j).sum(s.j))
    )
    m.let(m.YHL0, m.paid(h, s.l).sum(s.l))
    for agent, capital, received in ((h, m.YHK0, m.YHTR0), (f, m.YFK0, m.YFTR0), ("GVT", m.YGK0, m.YGTR0)):
        m.let(capital, m.paid(agent, k).sum(k))
        m.let(received, transfers[agent, agj].sum(agj))
    m.let(m.YH0, m.YHL0 + m.YHK0 + m.YHTR0)
    m.let(m.YF0, m.YFK0 + m.YFTR0)
    m.let(m.TDH0, m.paid("TD", h))
    m.let(m.TDF0, m.paid("TD", f))
    m.let(m.YDH0, m.YH0 - m.TDH0 - transfers["GVT", h])
    m.let(m.YDF0, m.YF0 - m.TDF0)
    for saving, agent in ((m.SH, h), (m.SF, f), (m.SG, "GVT"), (m.SROW, "ROW")):
        m.let(saving.base, m.paid("INV", agent))
    m.let(m.CAB0, -m.SROW0)
    paid_over = ratio(transfers[s.agng, h], m.YDH0)
    m.parameter("lambda_TRH", (s.agng, h), "Share of a household's income paid over", paid_over)
    m.parameter("lambda_TRF", (ag, f), "Share of a firm's income paid over", ratio(transfers[ag, f], m.YDF0))
    for name, flow, base in (
        ("ttdh", m.TDH0, m.YH0),
        ("ttdf", m.TDF0, m.YFK0),
        ("sh", m.SH.base, m.YDH0),
        ("tr", transfers["GVT", h], m.YH0),
    ):
        intercept = m.items[f"{name}0"].base
        m.let(intercept, m.items[f"{name}0O"] * m.scale)
        m.let(m.items[f"{name}1"].base, ratio(flow - intercept, base))

    for name in ("TDH", "TDF", "TIW", "TIK", "TIP", "TIC", "TIM", "TIX"):
        tax = m.items[f"{name}0"]
        m.let(m.items[f"{name}T0"], tax.sum(*tax.indexes))
    m.let(m.TPRODN0, m.TIWT0 + m.TIKT0 + m.TIPT0)
    m.let(m.TPRCTS0, m.TICT0 + m.TIMT0 + m.TIXT0)
    m.let(m.YG0, m.YGK0 + m.TDHT0 + m.TDFT0 + m.TPRODN0 + m.TPRCTS0 + m.YGTR0)
    m.let(m.YROW0, m.IM0.sum(s.i) + m.paid("ROW", k).sum(k) + transfers["ROW", agj].sum(agj))
    m.let(m.GDP_BP0, (m.PVA0 * m.VA0).sum(s.j) + m.TIPT0)
    m.let(m.GDP_BP_REAL0, m.GDP_BP0)
    for measure in (m.GDP_MP0, m.GDP_IB0, m.GDP_FD0, m.GDP_MP_REAL0):
        m.let(measure, m.GDP_BP0 + m.TPRCTS0)


def _households(m: Definition, s: Indexes) -> None:
    """Calibrate the linear expenditure system. The income elasticities are rescaled so that spending adds up."""
    spending = m.PC0 * m.C0
    m.let(m.CTH0, spending.sum(s.i))
    m.let(m.CTH_REAL0, m.CTH0)
    weighted = m.parameter("engel_sum", s.h, "Spending weighted by sigma_Y", (m.sigma_Y * spending).sum(s.i))
    # Only a household that buys nothing may have no weights: elasticities that are all zero are undefined.
    share = where(is_zero(m.CTH0), 0, m.sigma_Y * spending / weighted)
    m.parameter("gamma_LES", (s.i, s.h), "Marginal budget share", share).flow = m.C
    m.let(m.CMIN0, m.C0 + m.gamma_LES * m.CTH0 / (m.PC0 * m.frisch))
    m.remark(
        where(m.SH.base < 0, 1, 0).sum(s.h) > 0,
        "Some households save less than nothing. Unless sh0O gives them a negative intercept, "
        "they save even less as their income rises.",
    )
