"""Base values from the SAM and its auxiliary tables, and the parameters that make them an equilibrium."""

from xlcge.algebra.expressions import Expr, is_finite, is_zero, ratio, unit_price, where
from xlcge.modelling import PRICE, REAL_VALUE, Definition, Index
from xlcge.modelling.items import COUNT, Refusal, Role
from xlcge.models.mongolia.indexes import RURAL, TOTAL, URBAN, Indexes
from xlcge.models.mongolia.variables import WORKERS

OWN_PRICES = ("px", "pm", "pc", "gfr", "nfr", "ptmg", "ewage", "awage")  # every other one is 1 in the base
MULTIPLIERS = "vattxadj", "vatdtxadj", "vatmtxadj", "dirtxadj", "dirtxhadj", "savadj", "savhadj"


def calibrate(m: Definition, s: Indexes) -> None:
    for item in m.having(Role.ENDOGENOUS, Role.EXOGENOUS):
        if item.name in ("lprod", "lambdaf", *MULTIPLIERS) or (
            item.kind is PRICE and item.name not in OWN_PRICES
        ):
            m.let(item.base, 1)
    _factors(m, s)
    _activities(m, s)
    _agents(m, s)
    _trade(m, s)
    _incomes(m, s)
    _households(m, s)
    _labour(m, s)


def _markup(after: Expr, before: Expr) -> Expr:
    return ratio(after - before, before)


def _any(condition: Expr, *over: Index) -> Expr:
    return where(condition, 1, 0).sum(*over) > 0


def _factors(m: Definition, s: Indexes) -> None:
    i, v = s.i, s.v
    paid = m.paid(v, i)
    for others in (s.kt, s.lt, s.nr):
        m.let(m.fd0[i, others], m.paid(others, i))
    m.let(m.fd0[i, s.l], m.labvol00 * m.scale)
    m.let(m.nfr0, unit_price(paid, m.fd0))
    m.let(m.txfv0, ratio(m.fcttx00 * m.scale, paid))
    m.let(m.tsfv0, ratio(m.fctts00 * m.scale, paid))
    m.let(m.gfr0, (1 + m.txfv0 + m.tsfv0) * m.nfr0)

    def cost(kind: Index) -> Expr:
        return (m.gfr0[i, kind] * m.fd0[i, kind]).sum(kind)

    for bundle, kind in ((m.ul0, s.ul), (m.skl0, s.sl), (m.ktd0, s.kt), (m.ttd0, s.lt)):
        m.let(bundle, cost(kind))
    m.let(m.ksk0, m.skl0 + m.ktd0)
    m.let(m.kl0, m.ul0 + m.ksk0)
    m.let(m.va0, m.kl0 + m.ttd0 + cost(s.nr))
    m.let(m.gdpfc0, m.va0.sum(i))
    m.let(m.tks0, m.fd0[i, s.kt].sum(i))
    m.let(m.ks0, m.tks0.sum(s.kt))
    m.let(m.tts0, m.fd0[i, s.lt].sum(i))
    m.let(m.land0, m.tts0.sum(s.lt))
    m.let(m.nrs0, m.fd0[i, s.nr])
    m.default(m.tk00, where(m.ks0 > 0, 10 * m.ks0 / m.scale, 1))
    m.let(m.kstock0, m.tk00 * m.scale)


def _activities(m: Definition, s: Indexes) -> None:
    i, j, k = s.i, s.j, s.k
    vat = m.paid("vattx", i)
    m.let(m.nd0, m.paid(k, i).sum(k))
    m.let(m.xs0, m.paid(i, k))
    m.let(m.xp0, m.xs0.sum(k))
    m.let(m.x0, m.xs0.sum(i))
    m.let(m.tvd0, ratio(vat, m.va0))
    m.let(m.tp0, ratio(m.paid("prdtx", i), m.nd0 + m.va0 + vat))
    m.let(m.px0, 1 / (1 + m.tp0))

    m.let(m.xtmg0, m.paid(j, k).sum(j))
    # A price of zero leaves the margin rates of a commodity without margins with no effect.
    m.let(m.ptmg0, where(is_zero(m.xtmg0), 0, 1))
    shares = m.parameter("amg", (j, k), "Share of a service in margins", ratio(m.paid(j, k), m.xtmg0))
    m.belongs_to(shares, shares)


def _agents(m: Definition, s: Indexes) -> None:
    k, a = s.k, s.a
    base, with_margin, home = (m.xddY00[level, k, a] for level in ("Base", "Marg", "User"))
    untaxed, imported = (m.xmtY00[level, k, a] for level in ("Base", "User"))
    m.let(m.xdd0, base * m.scale)
    m.let(m.tmgd0, _markup(with_margin, base))
    m.let(m.tcd0, _markup(home, with_margin))
    m.let(m.xmt0, untaxed * m.scale)
    m.let(m.tcm0, _markup(imported, untaxed))
    m.let(m.xa0, (home + imported) * m.scale)
    m.let(m.xd0, m.xdd0.sum(a))
    m.let(m.xf0, m.xa0[k, s.f].sum(k))
    m.let(m.xdst0, m.xa0[k, "DelSt"])


def _trade(m: Definition, s: Indexes) -> None:
    k, r = s.k, s.r
    cif, with_wedges, with_vat, landed = (m.XMY00[pl, s.tr, r, k] for pl in ("Base", "Tax", "Marg", "User"))
    m.let(m.xm0, cif * m.scale)
    m.let(m.wpm0, where(_any(abs(m.xm0) > 0, s.tr), 1, 0))
    m.let(m.tm0, ratio(m.IMPY00, cif))
    m.let(m.tvm0, _markup(with_vat, with_wedges))
    m.let(m.tmgm0, ratio(landed - with_vat, cif))
    m.let(m.pm0, unit_price(landed, cif))
    m.let(m.xmtr0, landed.sum(r) * m.scale)
    m.remark(
        _any(m.xmtr0 < 0, s.tr, k),
        "The buyers in one trade regime run down their stocks of an import by more than they buy of it, "
        "so xm is negative there. It is split among partners like any other import.",
    )

    base, with_margin, fob = (m.XEY00[level, k, r] for level in ("Base", "Marg", "User"))
    m.let(m.xe0, base * m.scale)
    m.let(m.xebar0, m.xe0)
    m.let(m.tmge0, _markup(with_margin, base))
    m.let(m.te0, _markup(fob, with_margin))
    m.let(m.wpe0, unit_price(fob, base))
    m.let(m.wpebar0, m.wpe0)
    m.let(m.xet0, m.xe0.sum(r))


def _incomes(m: Definition, s: Indexes) -> None:
    e, h, n, v = s.e, s.h, s.n, s.v
    m.let(m.trf0, m.paid(n, s.source))
    m.let(m.gtr0, m.paid(s.ng, "Govnt"))
    m.let(m.wtr0, m.paid(s.vn, "BOP"))
    m.let(m.fy0, m.paid(v, s.i).sum(s.i) + m.wtr0[v])
    for income, receiver in ((m.ye0, e), (m.yh0, h)):
        m.let(income, m.trf0[receiver, s.source].sum(s.source))
    m.let(m.dtax0, m.paid("dirtx", s.eh))
    m.let(m.sav0, m.paid("Invst", s.eh))
    m.let(m.savg0, m.paid("Invst", "Govnt"))
    m.let(m.rsg0, m.savg0)
    m.let(m.savf0, m.paid("Invst", "BOP"))
    first, second, third = (m.paid(s.revenue, payer).sum(payer) for payer in (s.i, s.k, s.eh))
    m.let(m.taxrev0, first + second + third)
    m.let(m.yg0, m.taxrev0[s.tax].sum(s.tax) + m.trf0["Govnt", s.source].sum(s.source))
    m.let(m.yd0, m.yh0 - m.dtax0[h] - m.trf0[n, h].sum(n))
    for agent, income, spendable in ((e, m.ye0, m.ye0 - m.dtax0[e]), (h, m.yh0, m.yd0)):
        m.let(m.kappa0[agent], ratio(m.dtax0[agent], income))
        m.let(m.aps0[agent], ratio(m.sav0[agent], spendable))

    m.parameter(
        "paid_out", e, "What an enterprise pays out in the base", m.trf0[n, e].sum(n), kind=REAL_VALUE
    )
    shr = m.parameter("shr", (n, s.sharer), "Share of an income that is paid over", 0)
    m.let(shr[n, v], ratio(m.trf0[n, v], m.fy0))
    m.let(shr[n, e], ratio(m.trf0[n, e], m.paid_out))
    m.let(shr[n, h], ratio(m.trf0[n, h], m.yh0 - m.dtax0[h]))
    rents = m.taxrev0["ntbY"]
    m.let(shr[s.ng, "ntbY"], ratio(m.trf0[s.ng, "ntbY"], rents))
    m.let(shr["Govnt", "ntbY"], where(is_zero(rents), 1, m.trf0["Govnt", "ntbY"] / rents))

    # Transfers from government and from abroad can be shocked from zero.
    paying = m.parameter("can_pay", (n, s.source), "Whether the model has this payment", 0)
    m.let(paying[n, s.sharer], where(is_zero(shr), 0, 1))
    m.let(paying[s.ng, "Govnt"], 1)
    m.let(paying[s.nw, "BOP"], 1)
    m.belongs_to(paying, paying, m.trf)
    m.belongs_to(paying[n, s.sharer], shr)
    m.remark(
        is_zero(abs(m.dtax0[h]).sum(h)),
        "Households pay no direct tax in the SAM, so the closure direct-tax cannot be used. "
        "The closure deficit takes its place.",
    )


def _households(m: Definition, s: Indexes) -> None:
    """Calibrate the linear expenditure system. The income elasticities are rescaled so that spending adds up."""
    k, h = s.k, s.h
    bought = m.xa0[k, h]
    m.let(m.tc0, ratio(m.hldtsY00 * m.scale, m.paid(k, h)))
    m.let(m.pc0, 1 + m.tc0)
    m.let(m.pop0, m.tpop00 * m.popsh00)
    spending = m.parameter("yc", h, "Base spending on consumption", (m.pc0 * bought).sum(k), kind=REAL_VALUE)
    weighted = m.parameter(
        "engel_sum", h, "Spending weighted by eta00", (m.eta00 * m.pc0 * bought).sum(k), kind=REAL_VALUE
    )
    eta = m.parameter(
        "eta", (k, h), "Income elasticity", where(is_zero(spending), 1, m.eta00 * spending / weighted)
    )
    mu = m.parameter("mu", (k, h), "Marginal budget share", ratio(eta * m.pc0 * bought, spending))
    least = bought * (1 + eta / m.frisch) / m.pop0
    theta = m.parameter("theta", (k, h), "Subsistence consumption per head", least, kind=COUNT)
    m.belongs_to(m.xa[k, h], mu, theta)
    m.let(m.ysup0, -spending / m.frisch)
    m.let(m.welf0, spending)
    exports, imports = (m.wpe0 * m.xe0).sum(k, s.r), m.xm0.sum(s.tr, k, s.r)
    m.let(m.gdpmp0, spending.sum(h) + m.xa0[k, s.final].sum(k, s.final) + exports - imports)
    m.let(m.rgdpmp0, m.gdpmp0)


def _labour(m: Definition, s: Indexes) -> None:
    """Calibrate the labour market.

    Labour that works in both zones has all three segments. `omegam` says which of them are in use.
    """
    kind = s.l
    jobs = {zone: m.fd0[i, kind].sum(i) for zone, i in s.employers.items()}
    both = (jobs[RURAL] > 0) & (jobs[URBAN] > 0)
    possible = m.parameter(
        "jobs", (kind, s.z), "Base employment of a possible segment", jobs[TOTAL], kind=WORKERS
    )
    split = m.parameter(
        "split", kind, "Whether its zones are separate markets", where(both & is_finite(m.omegam), 1, 0)
    )
    used = m.parameter("segment", (kind, s.z), "Whether a segment is in use", split)
    m.let(used[kind, TOTAL], 1 - split)
    for zone, i in s.employers.items():
        if zone != TOTAL:
            m.let(possible[kind, zone], where(both, jobs[zone], 0))
        m.let(m.ewage0[kind, zone], unit_price(m.paid(kind, i).sum(i), jobs[zone]))
    by_segment = m.ewage, m.awage, m.wmin, m.ue, m.ls, m.wminbar, m.uemin, m.lsbar
    m.belongs_to(possible, possible, *by_segment)
    m.belongs_to(possible[kind, RURAL], m.migr)
    m.only_if(used, *by_segment)
    m.only_if(split, m.migr)
    for item in (m.wminbar, m.uemin, m.lsbar):
        item.advice = (
            "Labour has the segments rural and urban if its omegam is finite, and otherwise only total."
        )

    m.default(m.ue0, m.uemin0)
    m.default(m.glab0, m.gpop)
    problem = "which is below the lowest rate, uemin0. Raise it, or lower that."
    m.refusals.append(Refusal(m.ue0, (used > 0) & (m.ue0 < m.uemin0), problem))
    m.let(m.awage0, m.ewage0)
    m.let(m.ue.base, where(used > 0, m.ue0, m.uemin0))
    m.let(m.uemin.base, m.uemin0)
    force = m.parameter(
        "force", (kind, s.z), "Base labour force of a possible segment", possible / (1 - m.ue0), kind=WORKERS
    )
    m.let(m.ls0, used * force)
    m.let(m.migr0, split * m.migr00 * m.scale)
    for zone, before in ((RURAL, force[kind, RURAL] + m.migr0), (URBAN, force[kind, URBAN] - m.migr0)):
        m.let(m.lsbar0[kind, zone], before)
    m.let(m.lsbar0[kind, TOTAL], force[kind, TOTAL])
    problem = "which is more than a zone's whole labour force. Give it in the units of labvol00."
    m.refusals.append(Refusal(m.migr00, _any(m.lsbar0 < 0, s.z), problem))
    m.let(m.wminbar0, where(m.ue0 > m.uemin0, 1, m.wmin0) * m.ewage0)
    m.let(m.wmin.base, used * m.wminbar0)
