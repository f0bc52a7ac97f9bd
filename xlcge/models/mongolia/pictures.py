"""The variables that the workbook's pictures show."""

from xlcge.algebra.expressions import ratio
from xlcge.modelling import Definition
from xlcge.modelling.pictures import ImportDemand, Payment, Pictures, Split
from xlcge.models.mongolia.indexes import Indexes


def declare(m: Definition, s: Indexes) -> None:
    home_price = (1 + m.tcd) * (m.pd + m.tmgd * m.ptmg)
    # Taken from the buyer's spending, since the price itself depends on which regime the buyer is in.
    import_price = ratio(m.pa * m.xa - home_price * m.xdd, m.xmt)
    taxed = 1 + m.vattxadj * m.vatmtxadj * m.tvm  # left out, so that the rectangle is the duty alone
    duty = m.tm[s.tr, s.k, s.r, "TAR"] * m.er * m.wpm
    bundle = m.pmt * m.xmtr / taxed
    demand = ImportDemand(
        m.sigmaw_used, m.xm, m.pm / taxed, duty, bundle, by_source=True, title="{1} from {2}, regime {0}"
    )
    # With one partner, only domestic goods can take the place of imports, and each buyer chooses for itself.
    if len(s.r) == 1:
        taxed *= 1 + m.tcm
        per_unit = duty * ratio(m.xm, m.xmtr)
        demand = ImportDemand(
            m.sigmam_used, m.xmt, import_price / taxed, per_unit, m.pa * m.xa / taxed, title="{0} by {1}"
        )
    m.pictures = Pictures(
        {"Commodity": s.k, "Buyer": s.a, "Regime": s.tr, "Partner": s.r},
        frontier=Split(m.sigmax, m.xd, m.pd, m.xet, m.pet),
        isoquant=Split(m.sigmam_used, m.xdd, home_price, m.xmt, import_price),
        demand=demand,
        output=m.xp,
        flows={
            Payment.SALES: m.xs,
            Payment.INPUTS: m.nd,
            Payment.FACTOR_PAY: m.fy,
            Payment.INCOME: m.yh,
            Payment.CONSUMPTION: m.xa,
            Payment.DIRECT_TAX: m.dtax,
            Payment.TRANSFERS: m.gtr,
            Payment.INDIRECT_TAX: m.taxrev,
            Payment.GOVERNMENT: m.xf,
            Payment.SAVING: m.sav,
            Payment.SURPLUS: m.savg,
            Payment.INVESTMENT: m.xf,
            Payment.FOREIGN_SAVING: m.savf,
            Payment.EXPORTS: m.xe,
            Payment.IMPORTS: m.xm,
        },
        private="Households and enterprises",
        captions={
            "xa[k,i]": "Each input",
            "fd[i,ul]": "Each unskilled kind",
            "fd[i,sl]": "Each skilled kind",
            "fd[i,kt]": "Each kind of capital",
            "fd[i,lt]": "Each kind of land",
            "fd[i,nr]": "Natural resources",
        },
    )
