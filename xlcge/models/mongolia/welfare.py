"""Welfare by household, and the sources that its change is split into."""

from xlcge.algebra.expressions import exp, log
from xlcge.modelling import REAL_VALUE, VALUE, Definition, Welfare, WelfareTerm
from xlcge.modelling.welfare import DISTRIBUTION, add_welfare_totals
from xlcge.models.mongolia.equations import deflator, levies
from xlcge.models.mongolia.indexes import Indexes

EFFICIENCY = {
    "imptx": "tariffs and import subsidies",
    "impts": "tariffs and import subsidies",
    "ntbY": "non-tariff barriers",
    "exptx": "export taxes",
    "vattx": "VAT",
    "indtx": "sales taxes",
    "hldts": "sales taxes",
    "prdtx": "taxes on production and factors",
    "fcttx": "taxes on production and factors",
    "fctts": "taxes on production and factors",
}


def add_welfare(m: Definition, s: Indexes) -> None:
    """Add the welfare figures and their sources.

    In every period the equivalent variation is at the base year's prices, as `welf` is.
    """
    income = m.baseline(m.yd) / m.baseline(m.cpi)
    m.welfare_figure("EVH", REAL_VALUE, "Equivalent variation", m.welf - m.baseline(m.welf))
    m.welfare_figure("CVH", VALUE, "Compensating variation", m.EVH / deflator(m, s))
    add_welfare_totals(m, s.h, income)
    m.caution(
        m.ysup < 0,
        "Subsistence consumption is more than {} can afford. The demand system then has no utility, "
        "so do not rely on the welfare figures.",
    )
    _add_sources(m, s)


def _add_sources(m: Definition, s: Indexes) -> None:
    i, k, h = s.i, s.k, s.h
    # Each household has its own deflator; this one is of average spending.
    weight = exp((m.yc * m.mu * log(m.pc0 / m.pc)).sum(k, h) / m.yc.sum(h))
    own = deflator(m, s) / weight
    by_account = sorted(levies(m, s), key=lambda levy: list(EFFICIENCY).index(levy.account))
    terms = [
        *((f"Efficiency: {EFFICIENCY[account]}", rate, volume) for account, _, rate, volume in by_account),
        ("Terms of trade", m.er * m.xe, m.wpe),
        ("Terms of trade", -(m.er * m.xm), m.wpm),
        ("Employment and migration", m.nfr[i, s.l], m.fd[i, s.l]),
        *(("Capital, land and resources", m.nfr[i, kind], m.fd[i, kind]) for kind in (s.kt, s.lt, s.nr)),
        ("Productivity and margins", m.gfr * m.fd, log(m.lambdaf)),
        ("Productivity and margins", m.gfr[i, s.l] * m.fd[i, s.l], log(m.lprod)),
        *(
            ("Productivity and margins", -(m.ptmg * volume), rate)
            for volume, rate in ((m.xdd, m.tmgd), (m.xm, m.tmgm), (m.xe, m.tmge))
        ),
        ("Government consumption", -m.pf["Govnt"], m.xf["Govnt"]),
        ("Investment and stocks", -m.pf["Invst"], m.xf["Invst"]),
        ("Investment and stocks", -m.pa[k, "DelSt"], m.xa[k, "DelSt"]),
        ("Net inflow from abroad", m.er, m.wpm * m.xm),
        ("Net inflow from abroad", -m.er, m.wpe * m.xe),
        (DISTRIBUTION, (own - 1) * m.pc, m.xa[k, h]),
        (DISTRIBUTION, (m.pc0 / weight - own * m.pc) * m.theta, m.pop),
    ]
    m.welfare = Welfare(m.EV, weight, [WelfareTerm(*term) for term in terms], DISTRIBUTION)
