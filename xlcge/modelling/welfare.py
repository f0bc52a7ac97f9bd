"""What the models with several households share in reporting welfare."""

from xlcge.algebra.expressions import Expr, Index, ratio, where
from xlcge.modelling.definition import Definition
from xlcge.modelling.items import RATE, REAL_VALUE, VALUE, Caution

DISTRIBUTION = "Distribution among households"  # see `Welfare.distribution`


def add_welfare_totals(m: Definition, h: Index, income: Expr) -> None:
    """Add the figures that follow from each household's `EVH` and `CVH`, in a model of one country."""
    m.welfare_figure("EVHshare", RATE, "Equivalent variation / income", ratio(m.EVH, income))
    m.EVH.exported = m.CVH.exported = m.EVHshare.exported = True
    m.welfare_figure("EV", REAL_VALUE, "Equivalent variation, all", m.EVH.sum(h))
    m.welfare_figure("CV", VALUE, "Compensating variation, all", m.CVH.sum(h))
    m.welfare_figure("EVshare", RATE, "Equivalent variation / disposable income", m.EV / income.sum(h))


def below_subsistence(spare: Expr, subsistence: str) -> Caution:
    """The caution for households that cannot afford their subsistence.

    `spare` is what each household has left to spend after the quantities named `subsistence`.
    """
    return Caution(
        where(spare < 0, 1, 0).sum(*spare.indexes) > 0,
        f"Some households can no longer afford their subsistence consumption ({subsistence}). Their demand "
        "system then has no utility, so do not rely on the welfare figures.",
    )
