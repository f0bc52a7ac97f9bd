"""The variables that the workbook's pictures show."""

from xlcge.algebra.expressions import is_zero, where
from xlcge.modelling import Definition
from xlcge.modelling.pictures import Bundle, ImportDemand, Payment, Pictures, Split
from xlcge.models.globe.indexes import Indexes


def declare(m: Definition, s: Indexes) -> None:
    c, r, w = s.c, s.r, s.w
    large = is_zero(m.cmrs[w, c, r])  # a small source keeps its share of imports, whatever its price
    m.bundles.append(Bundle(m.QINT, (m.QINTD,)))
    m.pictures = Pictures(
        {"Commodity": c, "Region": r, "Partner": w},
        frontier=Split(m.omegat, m.QD, m.PD, m.QE[c, r], m.PE[c, r]),
        isoquant=Split(m.sigmac, m.QD, m.PD, m.QM[c, r], m.PM[c, r]),
        demand=ImportDemand(
            where(large, m.sigmam[c, r], 0),
            m.QMR[w, c, r],
            m.PMR[w, c, r],
            m.TM * m.PWM[w, c, r] * m.ER[r],
            where(large, m.PML[c, r] * m.QML[c, r], m.PMS[c, r] * m.QMS[c, r]),
            by_source=True,
            title="{1} from {0} into {2}",
        ),
        output=m.QX,
        flows={
            Payment.SALES: m.QX,
            Payment.INPUTS: m.QINTD,
            Payment.FACTOR_PAY: m.YF,
            Payment.INCOME: m.YH,
            Payment.CONSUMPTION: m.QCD,
            Payment.DIRECT_TAX: m.HTAX,
            Payment.INDIRECT_TAX: m.STAX,
            Payment.GOVERNMENT: m.QGD,
            Payment.SAVING: m.SHH,
            Payment.SURPLUS: m.KAPGOV,
            Payment.INVESTMENT: m.QINVD,
            Payment.FOREIGN_SAVING: m.KAPWOR,
            Payment.EXPORTS: m.QER,
            Payment.IMPORTS: m.QMR,
        },
    )
