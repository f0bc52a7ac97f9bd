"""The equations. The balance of payments is the Walras check, in `reports`."""

from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

from xlcge.algebra.expressions import Expr, Reference, exp, is_finite, is_zero, log, where
from xlcge.modelling import REAL_VALUE, Definition, Index, Part, ces, cet
from xlcge.modelling.items import Item
from xlcge.modelling.nests import nest_equations, unless_signs_differ
from xlcge.models.mongolia.accounts import WEDGES
from xlcge.models.mongolia.indexes import RURAL, TOTAL, URBAN, Indexes

# The manual numbers no equations, so each goes by the name of its block.
PRODUCTION, TRADE, INCOME, DEMAND = "production", "trade", "income", "demand"
MACRO, FACTORS, LABOUR = "macro balances", "factor supply", "labour market"


class Levy(NamedTuple):
    """An indirect tax: `payer` pays `account` the sum of `per_unit` times `volume`, over their other indexes."""

    account: str
    payer: Index
    per_unit: Expr
    volume: Reference

    @property
    def paid(self) -> Expr:
        amount = self.per_unit * self.volume
        others = [index for index in amount.indexes if index is not self.payer]
        return amount.sum(*others) if others else amount


def levies(m: Definition, s: Indexes) -> list[Levy]:
    """Every indirect tax, and the rents of non-tariff barriers."""
    cif = m.er * m.wpm
    return [
        Levy("prdtx", s.i, m.tp * m.px, m.xp),
        Levy("fcttx", s.i, m.txfv * m.nfr, m.fd),
        Levy("fctts", s.i, m.tsfv * m.nfr, m.fd),
        Levy("vattx", s.i, _domestic_vat(m) * m.pva, m.va),
        Levy("vattx", s.k, _import_vat(m) * _wedges(m, s) * cif, m.xm),
        *(Levy(account, s.k, m.tm[s.tr, s.k, s.r, md] * cif, m.xm) for md, account in WEDGES.items()),
        Levy("exptx", s.k, m.te * _with_margin(m, m.pe, m.tmge), m.xe),
        Levy("indtx", s.k, m.tcd * _with_margin(m, m.pd, m.tmgd), m.xdd),
        Levy("indtx", s.k, m.tcm * m.pmt[s.regime_of_a, s.k], m.xmt),
        Levy("hldts", s.h, m.tc * m.pa[s.k, s.h], m.xa[s.k, s.h]),
    ]


def _domestic_vat(m: Definition) -> Expr:
    return m.vattxadj * m.vatdtxadj * m.tvd


def _import_vat(m: Definition) -> Expr:
    return m.vattxadj * m.vatmtxadj * m.tvm


def _wedges(m: Definition, s: Indexes) -> Expr:
    return 1 + m.tm.sum(s.md)


def _with_margin(m: Definition, price: Expr, margin: Item) -> Expr:
    return price + margin * m.ptmg


def deflator(m: Definition, s: Indexes) -> Expr:
    """What a unit of each household's spending above subsistence is worth at base prices."""
    return exp((m.mu * log(m.pc0 / m.pc)).sum(s.k))


def _signed_ces(
    m: Definition, block: str, total: Reference, price: Reference, sigma: Item, parts: Sequence[Part]
) -> None:
    """Add a CES function that has fixed proportions wherever its base volumes differ in sign."""
    used, finite = unless_signs_differ(m, sigma, total, parts)
    ces(m, block, total, price, used, parts, finite=finite)


def production(m: Definition, s: Indexes) -> None:
    i, k = s.i, s.k

    def bundle(volume: Item, price: Expr) -> Part:
        return Part(PRODUCTION, volume, price)

    def factors(kind: Index) -> Part:
        efficiency = m.lambdaf[i, kind] * m.lprod if kind in (s.ul, s.sl) else m.lambdaf[i, kind]
        return Part(PRODUCTION, m.fd[i, kind], m.gfr[i, kind], efficiency, name=f"fd{kind.name}")

    for total, price, sigma, parts in (
        (m.xp, m.px, m.sigmap, [bundle(m.nd, m.pnd), bundle(m.va, (1 + _domestic_vat(m)) * m.pva)]),
        (m.nd, m.pnd, m.sigman, [Part(PRODUCTION, m.xa[k, i], m.pa[k, i], name="inputs")]),
        (m.va, m.pva, m.sigmav, [bundle(m.kl, m.pkl), bundle(m.ttd, m.ptt), factors(s.nr)]),
        (m.kl, m.pkl, m.sigmakl, [bundle(m.ul, m.pul), bundle(m.ksk, m.pksk)]),
        (m.ksk, m.pksk, m.sigmaks, [bundle(m.skl, m.pskl), bundle(m.ktd, m.pkt)]),
        (m.ul, m.pul, m.sigmau, [factors(s.ul)]),
        (m.skl, m.pskl, m.sigmas, [factors(s.sl)]),
        (m.ktd, m.pkt, m.sigmak, [factors(s.kt)]),
        (m.ttd, m.ptt, m.sigmat, [factors(s.lt)]),
    ):
        _signed_ces(m, PRODUCTION, total, price, sigma, parts)
    m.equation(PRODUCTION, m.pp, (1 + m.tp) * m.px)
    m.equation(PRODUCTION, m.gfr, (1 + m.txfv + m.tsfv) * m.nfr)
    cet(m, PRODUCTION, m.xp, m.pp, m.omegas, [bundle(m.xs, m.ps)], own=m.xp)


def trade(m: Definition, s: Indexes) -> None:
    j, k, a, r, tr = s.j, s.k, s.a, s.r, s.tr
    ces(m, TRADE, m.x, m.p, m.sigmac, [Part(TRADE, m.xs, m.ps, own=m.ps, name="makers")])
    outlets = [Part(TRADE, m.xd, m.pd, own=m.pd, name="home"), Part(TRADE, m.xet, m.pet)]
    sigmax, finite = unless_signs_differ(m, m.sigmax, m.x, outlets)  # home sales can be a fall in stocks
    cet(m, TRADE, m.x, m.p, sigmax, outlets, own=m.x, finite=finite)
    cet(m, TRADE, m.xet, m.pet, m.sigmaz, [Part(TRADE, m.xe, m.pe, name="exports")])
    m.equation(TRADE, _with_margin(m, m.pe, m.tmge) * (1 + m.te), m.er * m.wpe, own=m.pe)
    demand = m.xebar * (m.wpebar / m.wpe) ** m.etae
    m.condition(TRADE, m.wpe, where(is_finite(m.etae), m.xe - demand, m.wpe - m.wpebar))

    origins = [
        Part(TRADE, m.xdd, (1 + m.tcd) * _with_margin(m, m.pd, m.tmgd), name="domestic"),
        Part(TRADE, m.xmt, (1 + m.tcm) * m.pmt[s.regime_of_a, k]),
    ]
    _signed_ces(m, TRADE, m.xa, m.pa, m.sigmam, origins)
    m.equation(TRADE, m.xd, m.xdd.sum(a))
    for regime, agents in s.importers.items():
        m.equation(TRADE, m.xmtr[regime, k], m.xmt[k, agents].sum(agents))
    _signed_ces(m, TRADE, m.xmtr, m.pmt, m.sigmaw, [Part(TRADE, m.xm, m.pm)])
    m.equation(TRADE, m.pm, _with_margin(m, m.er * m.wpm * _wedges(m, s) * (1 + _import_vat(m)), m.tmgm))

    m.equation(TRADE, m.xtmg, (m.tmgd * m.xdd).sum(a) + (m.tmgm * m.xm).sum(tr, r) + (m.tmge * m.xe).sum(r))
    m.equation(TRADE, m.ptmg, (m.amg * m.pa[j, "Margn"]).sum(j))
    m.equation(TRADE, m.xa[j, "Margn"], (m.amg * m.xtmg).sum(k))


def incomes(m: Definition, s: Indexes) -> None:
    e, h, n, v, source = s.e, s.h, s.n, s.v, s.source
    m.equation(INCOME, m.fy, (m.nfr * m.fd).sum(s.i) + m.er * m.wtr[v])
    m.equation(INCOME, m.trf[n, v], m.shr[n, v] * m.fy)
    m.equation(INCOME, m.trf[n, "ntbY"], m.shr[n, "ntbY"] * m.taxrev["ntbY"])
    m.equation(INCOME, m.trf[s.eh, "Govnt"], m.plev * m.gtr[s.eh])
    m.equation(INCOME, m.trf["BOP", "Govnt"], m.er * m.gtr["BOP"])
    m.equation(INCOME, m.trf[s.nw, "BOP"], m.er * m.wtr[s.nw])
    for institution in ("Govnt", "BOP"):
        m.equation(INCOME, m.trf[institution, institution], 0)

    retained = m.ye - m.dtax[e]
    m.equation(INCOME, m.ye, m.trf[e, source].sum(source))
    m.equation(INCOME, m.dtax[e], m.dirtxadj * m.kappa[e] * m.ye)
    m.equation(INCOME, m.sav[e], where(is_zero(m.paid_out), 1, m.savadj * m.aps[e]) * retained)
    m.equation(INCOME, m.trf[n, e], m.shr[n, e] * (retained - m.sav[e]))

    m.equation(INCOME, m.yh, m.trf[h, source].sum(source))
    m.equation(INCOME, m.dtax[h], m.dirtxadj * m.dirtxhadj * m.kappa[h] * m.yh)
    m.equation(INCOME, m.trf[n, h], m.shr[n, h] * (m.yh - m.dtax[h]))
    m.equation(INCOME, m.yd, m.yh - m.dtax[h] - m.trf[n, h].sum(n))
    m.equation(INCOME, m.sav[h], m.savadj * m.savhadj * m.aps[h] * m.yd)


def demand(m: Definition, s: Indexes) -> None:
    k, h, f = s.k, s.h, s.f
    m.equation(DEMAND, m.pc, (1 + m.tc) * m.pa[k, h])
    m.equation(DEMAND, m.ysup, m.yd - m.sav[h] - m.pop * (m.pc * m.theta).sum(k))
    m.equation(DEMAND, m.xa[k, h], m.pop * m.theta + m.mu * m.ysup / m.pc)
    m.equation(DEMAND, m.welf, m.pop * (m.pc0 * m.theta).sum(k) + m.ysup * deflator(m, s))
    _signed_ces(m, DEMAND, m.xf, m.pf, m.sigmaf, [Part(DEMAND, m.xa[k, f], m.pa[k, f], name="final")])
    m.equation(DEMAND, m.xa[k, "DelSt"], m.xdst)
    m.hold(DEMAND, m.xf[s.g])


def macro_balances(m: Definition, s: Indexes) -> None:
    k, a, h, n = s.k, s.a, s.h, s.n
    revenues = {"dirtx": [m.dtax.sum(s.eh)]}
    for account, _, per_unit, volume in levies(m, s):
        revenues.setdefault(account, []).append((per_unit * volume).sum(*volume.indexes))
    for account, amounts in revenues.items():
        m.equation(MACRO, m.taxrev[account], reduce(add, amounts))
    m.equation(MACRO, m.yg, m.taxrev[s.tax].sum(s.tax) + m.trf["Govnt", s.source].sum(s.source))
    m.equation(MACRO, m.savg, m.yg - m.pf["Govnt"] * m.xf["Govnt"] - m.trf[n, "Govnt"].sum(n))
    m.equation(MACRO, m.plev * m.rsg, m.savg, own=m.dirtxhadj)
    investment = m.pf["Invst"] * m.xf["Invst"] + (m.pa[k, "DelSt"] * m.xa[k, "DelSt"]).sum(k)
    m.equation(MACRO, investment, m.sav.sum(s.eh) + m.savg + m.er * m.savf, own=m.xf["Invst"])

    absorption = m.parameter("absorption", (), "All base purchases", m.xa0.sum(k, a), kind=REAL_VALUE)
    m.equation(MACRO, m.plev, (m.pa * m.xa0).sum(k, a) / absorption)
    m.equation(MACRO, m.cpi, where(is_zero(m.yc), m.plev, (m.pc * m.xa0[k, h]).sum(k) / m.yc))
    m.equation(MACRO, m.cpit, (m.cpi * m.yc).sum(h) / m.yc.sum(h))
    uses = [
        (m.pc, m.xa[k, h]),
        (m.pa[k, s.final], m.xa[k, s.final]),
        (m.er * m.wpe, m.xe),
        (m.er * m.wpm, m.xm),
    ]
    for measure, at_base_prices in ((m.gdpmp, False), (m.rgdpmp, True)):
        private, other, exports, imports = (
            ((price.base if at_base_prices else price) * volume).sum(*volume.indexes)
            for price, volume in uses
        )
        m.equation(MACRO, measure, private + other + exports - imports)
    m.equation(MACRO, m.pgdpmp, m.gdpmp / m.rgdpmp)
    m.equation(MACRO, m.gdpfc, (m.gfr * m.fd).sum(s.i, s.v))


def factor_supply(m: Definition, s: Indexes) -> None:
    i, kt, nr = s.i, s.kt, s.nr

    def among_activities(total: Item, price: Item, omega: Item, kind: Index) -> None:
        rent = m.nfr[i, kind]
        uses = [Part(FACTORS, m.fd[i, kind], rent, own=rent, name=f"use{kind.name}")]
        cet(m, FACTORS, total, price, omega, uses)

    m.equation(FACTORS, m.ks, m.ks0 * m.kstock.relative)
    mobile = nest_equations(m, FACTORS, m.ks, m.pk, m.omegakt, [Part(FACTORS, m.tks, m.ptk)], supply=True)
    separate = (
        m.tks - m.tks0 * m.ks.relative * (m.ptk / m.plev) ** m.epskt,
        m.pk * m.ks - (m.ptk * m.tks).sum(kt),
    )
    negative = where(is_finite(m.omegakt), where(m.omegakt < 0, 1, 0), 0)
    elastic = m.parameter("own_supply", (), "Whether each kind of capital has its own supply curve", negative)
    for (own, gap, _), alternative in zip(mobile, separate, strict=True):
        m.condition(FACTORS, own, where(elastic > 0, alternative, gap))
    among_activities(m.tks, m.ptk, m.omegak, kt)

    cet(m, FACTORS, m.land, m.pland, m.omegatl, [Part(FACTORS, m.tts, m.ptts)])
    among_activities(m.tts, m.ptts, m.omegat, s.lt)

    rent = m.nfr[i, nr]
    supplied = m.nrs * (rent / m.plev) ** m.omegar
    m.condition(FACTORS, rent, where(is_finite(m.omegar), m.fd[i, nr] - supplied, rent - m.plev))


def labour_market(m: Definition, s: Indexes) -> None:
    kind, i = s.l, s.i

    def in_segments(own: Reference, gap: Expr, used: Expr | None = None) -> None:
        """Add an equation for each segment. One that is not in use stays at its base."""
        used = m.segment[own.subscripts] if used is None else used
        m.condition(LABOUR, own, where(used > 0, gap, own - own.base))

    growth = where(m.split > 0, m.ewage[kind, s.zone_of_i].relative, m.ewage[kind, TOTAL].relative)
    m.equation(LABOUR, m.nfr[i, kind], m.nfr0[i, kind] * growth)
    for zone, employers in s.employers.items():
        at, jobs = (kind, zone), m.fd[employers, kind]
        bill, employed = (m.nfr[employers, kind] * jobs).sum(employers), jobs.sum(employers)
        supply = {RURAL: m.lsbar[at] - m.migr, URBAN: m.lsbar[at] + m.migr, TOTAL: m.lsbar[at]}[zone]
        in_segments(m.awage[at], m.awage[at] - bill / employed)
        in_segments(m.ls[at], m.ls[at] - supply)
        in_segments(m.ue[at], employed - (1 - m.ue[at]) * m.ls[at])
    in_segments(m.wmin, m.wmin - m.wminbar * m.plev**m.omegap * (1 - m.ue).relative ** m.omegaue)
    in_segments(m.ewage, m.complementarity(m.ewage, (m.ewage - m.wmin) / m.ewage0, m.ue - m.uemin))

    urban, rural = ((1 - m.ue[kind, zone]) * m.awage[kind, zone] for zone in (URBAN, RURAL))
    in_segments(m.migr, m.migr - m.migr0 * (urban / rural).relative ** m.omegam, m.split)


def motion(m: Definition, s: Indexes) -> None:
    """Add what leads from one period to the next.

    The baseline finds the labour productivity that gives GDP its growth.
    """
    m.base_period, m.baseline_swaps = 0, (("lprod", "rgdpmp"),)
    m.stock(m.kstock, (1 - m.depr) * m.kstock + m.xf["Invst"])
    m.stock(m.lsbar, (1 + m.glab0) * m.ls)
    for variable, growth in ((m.pop, m.gpop), (m.land, m.gland), (m.nrs, m.gres), (m.lambdaf, m.glambda)):
        m.trend(variable, (1 + growth) * variable)
    for variable in (m.rgdpmp, m.xfbar, m.xdst, m.gtr, m.wtr, m.savf, m.xebar, m.rsg):
        m.trend(variable, (1 + m.ggdp) * variable)
