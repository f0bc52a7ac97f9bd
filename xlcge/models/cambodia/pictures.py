"""The variables that the workbook's pictures show."""

from xlcge.modelling import Definition, Index
from xlcge.modelling.pictures import Bundle, ImportDemand, Payment, Pictures, Split


def declare(m: Definition, i: Index) -> None:
    m.bundles.append(Bundle(m.nd, (m.xap,)))
    m.pictures = Pictures(
        {"Sector": i},
        frontier=Split(m.sigmax, m.xds, m.pd, m.es, m.pe),
        isoquant=Split(m.sigmam, m.xdd, m.pd, m.xm, m.pm),
        demand=ImportDemand(m.sigmam, m.xm, m.pm, m.tm * m.er * m.wpm, m.pa * m.xa),
        output=m.xp,
        flows={
            Payment.SALES: m.xp,
            Payment.INPUTS: m.xap,
            Payment.FACTOR_PAY: m.gdpfc,
            Payment.INCOME: m.yh,
            Payment.CONSUMPTION: m.xac,
            Payment.DIRECT_TAX: m.kappa,
            Payment.TRANSFERS: m.gtrh,
            Payment.INDIRECT_TAX: m.itaxY,
            Payment.GOVERNMENT: m.xg,
            Payment.SAVING: m.savh,
            Payment.SURPLUS: m.savg,
            Payment.INVESTMENT: m.xi,
            Payment.FOREIGN_SAVING: m.savf,
            Payment.EXPORTS: m.ed,
            Payment.IMPORTS: m.xm,
        },
    )
