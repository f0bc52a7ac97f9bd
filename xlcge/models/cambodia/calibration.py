"""Base values from the SAM, and the parameters that make them an equilibrium."""

from xlcge.algebra.expressions import Expr, is_zero, ratio, where
from xlcge.modelling import REAL_VALUE, VOLUME, Definition, Index
from xlcge.modelling.items import Item, Role

NEGLIGIBLE = 1e-9  # a difference this small, relative to its terms, is rounding


def calibrate(m: Definition, i: Index, j: Index) -> None:

    def purchases(buyer: Index | str) -> Expr:
        return m.SAM[j, buyer].sum(j)

    def with_tax(buyer: Index | str) -> Expr:
        return (purchases(buyer) + m.SAM["indtx", buyer]) * m.scale

    m.normalise(m.wage0, m.rent0, m.pf0, m.pa0, m.pp0, m.pva0, m.pkf0, m.pnd0)
    m.normalise(m.pg0, m.pi0, m.pd0, m.pe0, m.TRent0, m.er0, m.wpm0, m.wpebar0)
    for index in (m.lambdal0, m.lambdak0, m.lambdaf0, m.itcscale0, m.pindex0, m.CPI0):
        m.let(index, 1)
    m.let(m.itcadj0, 0)
    m.let(m.ue0, 0)

    # Production
    m.let(m.ld0, m.paid("lab", i) / m.wage0)
    m.let(m.kd0, m.paid("kap", i) / m.rent0)
    m.let(m.fd0, m.paid("fct", i) / m.pf0)
    m.let(m.kf0, (m.rent0 * m.kd0 + m.pf0 * m.fd0) / m.pkf0)
    m.let(m.va0, (m.wage0 * m.ld0 + m.pkf0 * m.kf0) / m.pva0)
    m.let(m.xap0, m.paid(i, j) / m.pa0)
    m.let(m.nd0, with_tax(i) / m.pnd0)
    m.let(m.itp0, ratio(m.paid("indtx", j), m.pnd0[j] * m.nd0[j] - m.paid("indtx", j)))
    cost = m.pnd0 * m.nd0 + m.pva0 * m.va0
    m.let(m.tp0, ratio(m.paid("prdtx", i), cost))
    m.let(m.px0, m.pp0 / (1 + m.tp0))
    m.let(m.xp0, (cost + m.paid("prdtx", i)) / m.pp0)

    # Final demand
    for buyer, volume, tax in (("hh", m.xac0, m.itc0), ("gov", m.xag0, m.itg0), ("inv", m.xai0, m.iti0)):
        m.let(volume, m.paid(i, buyer) / m.pa0)
        m.let(tax, ratio(m.SAM["indtx", buyer], purchases(buyer)))
    m.let(m.xg0, with_tax("gov") / m.pg0)
    m.let(m.xi0, with_tax("inv") / m.pi0)
    m.let(m.xa0, m.xap0.sum(j) + m.xac0 + m.xag0 + m.xai0)

    # Trade
    m.let(m.xm0, m.paid("row", i) / (m.er0 * m.wpm0))
    m.let(m.tm0, ratio(m.SAM["imptx", i], m.SAM["row", i]))
    m.let(m.pm0, m.er0 * (1 + m.tm0) * m.wpm0)
    m.let(m.es0, (m.SAM[i, "row"] + m.SAM[i, "marg"] - m.SAM["exptx", i]) * m.scale / m.pe0)
    m.let(m.ed0, m.es0)
    m.let(m.te0, ratio(m.paid("exptx", i), m.pe0 * m.es0))
    m.let(m.wpe0, m.pe0 * (1 + m.te0) / m.er0)
    home = m.pp0 * m.xp0 - m.pe0 * m.es0
    m.let(m.xds0, where(abs(home) > NEGLIGIBLE * m.pp0 * m.xp0, home / m.pd0, 0))
    m.let(m.xdd0, m.xds0)
    m.let(m.savf0, (m.paid("inv", "row") - m.paid("row", "inv")) / m.er0)

    # Factor markets
    m.let(m.Ls0, m.ld0.sum(i))
    m.let(m.rwage0, m.wage0 / m.CPI0)
    m.let(m.ks0, m.kd0)
    m.let(m.TK0, (m.rent0 * m.ks0).sum(i) / m.TRent0)
    m.let(m.fs0, m.fd0)
    m.let(m.gdpfc0, (m.pva0 * m.va0).sum(i))
    m.let(m.rgdp0, m.gdpfc0 / m.pindex0)

    # Households and government
    m.let(m.gtrh0, m.paid("hh", "gov") / m.pindex0)
    m.let(m.yh0, m.gdpfc0 + m.pindex0 * m.gtrh0)
    m.let(m.kappa0, m.paid("dirtx", "hh") / m.yh0)
    m.let(m.deprY0, m.paid("depr", "hh"))
    m.let(m.yd0, (1 - m.kappa0) * m.yh0 - m.deprY0)
    m.let(m.savh0, m.paid("inv", "hh"))
    m.let(m.itaxY0, m.paid("gov", "indtx"))
    m.let(m.tradeY0, m.paid("gov", "imptx") + m.paid("gov", "exptx"))
    m.let(m.GRev0, m.itaxY0 + m.tradeY0 + m.paid("gov", "prdtx") + m.paid("gov", "dirtx"))
    m.let(m.savg0, m.paid("inv", "gov"))
    m.let(m.rsg0, m.savg0 / m.pindex0)

    m.parameter("a", (i, j), "Input-output coefficient", ratio(m.xap0, m.nd0[j])).flow = m.xap
    m.parameter("als", (), "Shift of labour supply", m.Ls0, role=Role.SHIFT, kind=VOLUME).flow = m.Ls
    m.parameter(
        "afs", i, "Shift of the fixed factor's supply", m.fs0, role=Role.SHIFT, kind=VOLUME
    ).flow = m.fs
    m.parameter("aed", i, "Shift of export demand", m.ed0, role=Role.SHIFT, kind=VOLUME).flow = m.ed
    _consumer_demand(m, i)
    _paper_shares(m, i)
    m.remark(
        (abs(m.xai0) - m.xai0 + abs(m.xag0) - m.xag0).sum(i) > 0,
        "Some investment or government purchases are negative, as when stocks are run down. "
        "They keep their negative shares, and so move in step with the total.",
    )


def _consumer_demand(m: Definition, i: Index) -> None:
    """Calibrate the extended linear expenditure system, in which saving takes what the goods leave."""
    price = (1 + m.itc0) * m.pa0
    spending = price * m.xac0
    weighted = (m.eta * spending).sum(i)
    left = m.parameter("musleft", (), "Marginal saving that eta leaves, as entered", 1 - weighted / m.yd0)
    usable = (m.savh0 * left > 0) & (abs(left) > NEGLIGIBLE)
    m.parameter(
        "etascale", (), "Rescales eta if saving needs it", where(usable, 1, spending.sum(i) / weighted)
    )
    m.parameter("mu", i, "Marginal budget share", m.etascale * m.eta * spending / m.yd0)
    m.parameter("mus", (), "Marginal propensity to save", 1 - m.mu.sum(i))
    m.let(m.ystar0, where(usable, m.savh0 / m.mus, m.yd0))
    m.parameter(
        "theta", i, "Subsistence consumption", m.xac0 - m.mu * m.ystar0 / price, kind=REAL_VALUE
    ).flow = m.xac
    m.parameter("etas", (), "Implied income elasticity of saving", m.mus * m.yd0 / m.savh0, role=Role.PRINTED)
    m.remark(
        abs(m.etascale - 1) > NEGLIGIBLE,
        "The income elasticities (eta) do not fit this SAM's household saving: supernumerary income would not "
        "be positive. They were rescaled (by etascale) so that saving moves in proportion to income.",
    )
    m.remark(is_zero(m.savh0), "Households save nothing in the base, so saving has no income elasticity.")
    m.remark(
        abs(m.mus * m.yd0) > 5 * abs(m.savh0) + NEGLIGIBLE * m.yd0,
        "The implied income elasticity of saving (etas) is above 5, which is implausible. "
        "Move eta towards 1 to bring it down.",
    )


def _paper_shares(m: Definition, i: Index) -> None:
    """The paper's share parameters. They can overflow, so the equations use base value shares."""

    def share(name: str, volume: Item, price: Expr, total: Item, average: Item, power: Expr) -> None:
        description = f"The paper's share parameter for {volume.name.removesuffix('0')}"
        m.parameter(
            name, i, description, ratio(volume, total) * (price / average) ** power, role=Role.PRINTED
        )

    share("and", m.nd0, m.pnd0, m.xp0, m.px0, m.sigmap)
    share("ava", m.va0, m.pva0, m.xp0, m.px0, m.sigmap)
    share("al", m.ld0, m.wage0, m.va0, m.pva0, m.sigmav)
    share("akf", m.kf0, m.pkf0, m.va0, m.pva0, m.sigmav)
    share("ak", m.kd0, m.rent0, m.kf0, m.pkf0, m.sigmak)
    share("af", m.fd0, m.pf0, m.kf0, m.pkf0, m.sigmak)
    share("ag", m.xag0, (1 + m.itg0) * m.pa0, m.xg0, m.pg0, m.sigmag)
    share("ai", m.xai0, (1 + m.iti0) * m.pa0, m.xi0, m.pi0, m.sigmai)
    share("ad", m.xdd0, m.pd0, m.xa0, m.pa0, m.sigmam)
    share("am", m.xm0, m.pm0, m.xa0, m.pa0, m.sigmam)
    share("gd", m.xds0, m.pd0, m.xp0, m.pp0, -m.sigmax)
    share("ge", m.es0, m.pe0, m.xp0, m.pp0, -m.sigmax)
    share("aks", m.ks0, m.rent0, m.TK0, m.TRent0, -m.omegak)
