"""The variables that the workbook's pictures show."""

from xlcge.modelling import Definition
from xlcge.modelling.pictures import Bundle, ImportDemand, Payment, Pictures, Split
from xlcge.models.pep.equations import product_tax
from xlcge.models.pep.indexes import Indexes


def declare(m: Definition, s: Indexes) -> None:
    m.bundles += [Bundle(m.XST, (m.CI, m.VA)), Bundle(m.CI, (m.DI,))]
    taxed = 1 + product_tax(m)  # alike for imports and domestic goods, so import demand can leave it out
    m.pictures = Pictures(
        {"Industry": s.j, "Commodity": s.i},
        frontier=Split(m.sigma_X, m.DS, m.PL, m.EX, m.PE),
        isoquant=Split(m.sigma_M, m.DD, m.PD, m.IM, m.PM),
        demand=ImportDemand(m.sigma_M, m.IM, m.PM / taxed, m.ttim * m.e * m.PWM, m.PC * m.Q / taxed),
        output=m.XST,
        flows={
            Payment.SALES: m.XST,
            Payment.INPUTS: m.DI,
            Payment.FACTOR_PAY: m.VA,
            Payment.INCOME: m.YH,
            Payment.CONSUMPTION: m.C,
            Payment.DIRECT_TAX: m.TDH,
            Payment.TRANSFERS: m.TR,
            Payment.INDIRECT_TAX: m.TPRCTS,
            Payment.GOVERNMENT: m.G,
            Payment.SAVING: m.SH,
            Payment.SURPLUS: m.SG,
            Payment.INVESTMENT: m.IT,
            Payment.FOREIGN_SAVING: m.SROW,
            Payment.EXPORTS: m.EXD,
            Payment.IMPORTS: m.IM,
        },
        private="Households and firms",
    )
