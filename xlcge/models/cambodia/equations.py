"""The paper's 54 equations, under its numbers. Equation (51) is the Walras check, in `reports`."""

from xlcge.algebra.expressions import Expr, is_finite, is_zero, where
from xlcge.modelling import Definition, Index, Part, ces, cet
from xlcge.modelling.items import Anchor


def consumer_tax(m: Definition) -> Expr:
    return m.itcscale * m.itc + m.itcadj


def consumer_price(m: Definition) -> Expr:
    return (1 + consumer_tax(m)) * m.pa


def _factor_income(m: Definition) -> Expr:
    return m.wage * m.ld + m.rent * m.kd + m.pf * m.fd


def production(m: Definition, i: Index, j: Index) -> None:
    ces(m, 3, m.xp, m.px, m.sigmap, [Part(1, m.nd, m.pnd), Part(2, m.va, m.pva)])
    m.equation(4, m.pp, (1 + m.tp) * m.px)
    ces(m, 7, m.va, m.pva, m.sigmav, [Part(5, m.ld, m.wage, m.lambdal), Part(6, m.kf, m.pkf)])
    ces(m, 10, m.kf, m.pkf, m.sigmak, [Part(8, m.kd, m.rent, m.lambdak), Part(9, m.fd, m.pf, m.lambdaf)])
    m.equation(11, m.xap, m.a * m.nd[j])
    m.equation(12, m.pnd[j], (m.a * (1 + m.itp) * m.pa).sum(i))


def final_demand(m: Definition, i: Index) -> None:
    pc = consumer_price(m)
    m.equation(13, m.yh, _factor_income(m).sum(i) + m.pindex * m.gtrh)
    m.equation(14, m.yd, (1 - m.kappa) * m.yh - m.deprY)
    m.equation(15, m.xac, m.theta + m.mu * m.ystar / pc)
    m.equation(16, m.ystar, m.yd - (pc * m.theta).sum(i))
    m.equation(17, m.savh, m.yd - (pc * m.xac).sum(i))
    m.equation(18, m.deprY, m.pindex * m.deprY0)
    m.hold(19, m.xg)
    ces(m, 21, m.xg, m.pg, m.sigmag, [Part(20, m.xag, (1 + m.itg) * m.pa)])
    m.equation(22, m.pi * m.xi, m.savh + m.savg + m.er * m.savf + m.deprY, own=m.xi)
    ces(m, 24, m.xi, m.pi, m.sigmai, [Part(23, m.xai, (1 + m.iti) * m.pa)])


def trade(m: Definition, j: Index) -> None:
    m.equation(25, m.xa, m.xap.sum(j) + m.xac + m.xag + m.xai)
    ces(m, 28, m.xa, m.pa, m.sigmam, [Part(26, m.xdd, m.pd), Part(27, m.xm, m.pm)])
    cet(m, 31, m.xp, m.pp, m.sigmax, [Part(29, m.xds, m.pd), Part(30, m.es, m.pe)], own=m.xp)
    demand = m.aed * (m.wpebar.relative / m.wpe.relative) ** m.epse
    m.condition(32, m.ed, where(is_finite(m.epse), m.ed - demand, m.wpe - m.wpe0 * m.wpebar.relative))
    m.equation(33, m.pm, m.er * (1 + m.tm) * m.wpm)
    m.equation(34, m.pe, m.er * m.wpe / (1 + m.te))
    m.equation(35, m.xdd, m.xds, own=m.pd)
    m.equation(36, m.ed, m.es, own=m.wpe)


def factor_markets(m: Definition, i: Index) -> None:
    m.equation(37, m.Ls, m.als * (m.wage.relative / m.pindex) ** m.omegal)
    m.equation(38, (1 - m.ue) * m.Ls, m.ld.sum(i), own=m.wage)
    m.hold(39, m.TK)
    cet(m, 41, m.TK, m.TRent, m.omegak, [Part(40, m.ks, m.rent)])
    m.equation(42, m.kd, m.ks, own=m.rent)
    m.equation(43, m.fs, m.afs * (m.pf.relative / m.pindex) ** m.omegaf)
    m.equation(44, m.fd, m.fs, own=m.pf)


def closure(m: Definition, i: Index, j: Index) -> None:
    taxed = (m.itp * m.xap).sum(j) + consumer_tax(m) * m.xac + m.itg * m.xag + m.iti * m.xai
    m.equation(45, m.itaxY, (m.pa * taxed).sum(i))
    m.equation(46, m.tradeY, m.er * (m.tm * m.wpm * m.xm).sum(i) + (m.te * m.pe * m.es).sum(i))
    m.equation(47, m.GRev, m.itaxY + m.tradeY + (m.tp * m.px * m.xp).sum(i) + m.kappa * m.yh)
    m.equation(48, m.savg, m.GRev - m.pg * m.xg - m.pindex * m.gtrh)
    m.equation(49, m.rsg, m.savg / m.pindex)
    m.hold(50, m.rsg, own=m.kappa)
    m.equation(52, m.gdpfc, _factor_income(m).sum(i))
    at_base_prices = m.wage0 * m.lambdal * m.ld + m.rent0 * m.lambdak * m.kd + m.pf0 * m.lambdaf * m.fd
    m.equation(53, m.rgdp, at_base_prices.sum(i))
    m.equation(54, m.pindex, m.gdpfc / m.rgdp)

    # Not in the paper: welfare and the other closures need them.
    pc = consumer_price(m)
    m.equation("", m.CPI, (pc * m.xac).sum(i) / (pc.base * m.xac).sum(i))
    m.equation("", m.rwage, m.wage / m.CPI)


def anchor_closed_economy(m: Definition) -> None:
    """Add the anchors for an economy that does not trade.

    Without trade, `er` anchors nothing and Walras' law makes one equation spare. So a saving that
    nobody would supply, or nobody would spend, is freed, and must come to zero by itself.
    """
    closed = is_zero(m.exports0 + m.imports0)
    m.anchors = [Anchor(closed & is_zero(m.xi0), "rsg", "pindex"), Anchor(closed, "savf", "pindex")]
    m.remark(closed, "This economy does not trade, so the GDP deflator (pindex) is fixed in place of er.")
