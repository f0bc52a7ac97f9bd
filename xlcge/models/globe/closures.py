"""The closures of the paper's section 5. Each can be aimed at regions, and some at factors and activities."""

from xlcge.algebra.expressions import Reference
from xlcge.modelling import Definition, Index, NamedClosure
from xlcge.modelling.items import Exchange, Redundancy
from xlcge.models.globe.indexes import Indexes
from xlcge.models.globe.variables import adjusted
from xlcge.sam.world.region import factor_role
from xlcge.simulation.aims import Aim

Pair = tuple[Reference, Reference]  # what to free, and what to fix
TAXES = {
    "sales-tax": "TS",
    "income-tax": "TYH",
    "factor-income-tax": "TYF",
    "factor-use-tax": "TF",
    "production-tax": "TX",
    "tariff": "TM",
    "export-tax": "TE",
}


def add_closures(m: Definition, s: Indexes) -> None:
    def add(name: str, description: str, *pairs: Pair, usual: Aim | None = None, alone: str = "") -> None:
        exchanges = tuple(Exchange(*pair) for pair in pairs)
        m.closures[name] = NamedClosure(description, (), exchanges, tuple((usual or {}).items()), alone)

    add("standard", "Trade balances, tax rates and saving rates are fixed. Factors are mobile and employed.")
    add(
        "pegged",
        "Exchange rates are fixed, and trade balances move.",
        (m.KAPWOR[s.r], m.ER[s.r]),
        (m.ERPI, m.KAPWORSYS),
        alone="One region's trade balance cannot move while all others are fixed, so this peg only changes the "
        "world's numéraire. Peg the regions that are to take up its balance too.",
    )

    for name, target, what in (
        ("investment-driven", m.IADJ, "The volume of investment"),
        ("investment-value", m.INVEST, "The value of investment"),
        ("investment-share", m.INVESTSH, "Investment's share of final demand"),
    ):
        add(name, f"{what} is fixed, and saving rates are scaled.", (m.SADJ, target))
        add(f"{name}-points", f"{what} is fixed, and points are added to saving rates.", (m.DSHH, target))
    add(
        "absorption-shares",
        "Investment and government keep their shares of final demand.",
        (m.SADJ, m.INVESTSH),
        (m.QGDADJ, m.VGDSH),
    )
    add("spending-value", "Government spending is fixed in value.", (m.QGDADJ, m.EG))
    add("spending-share", "Government spending keeps its share of final demand.", (m.QGDADJ, m.VGDSH))
    add("spending-adjusts", "Government demand keeps government saving fixed.", (m.QGDADJ, m.KAPGOV))

    titles = {each.name: each.title.lower() for each in adjusted(s)}
    for name, rate in TAXES.items():
        tax = titles[rate]
        # Household income tax is often negative, and scaling it would then only enlarge a subsidy.
        scaled, points = (f"{name}-scaled", name) if rate == "TYH" else (name, f"{name}-points")
        aim = "to keep government saving fixed."
        add(scaled, f"Every {tax} is scaled {aim}", (m.items[f"{rate}ADJ"], m.KAPGOV))
        add(points, f"Points are added to every {tax} {aim}", (m.items[f"D{rate}"], m.KAPGOV))

    add("growth-target", "Real GDP is fixed, and the efficiency of value added moves.", (m.ADVAADJ, m.RGDP))
    add(
        "growth-target-output",
        "Real GDP is fixed, and the efficiency of production moves.",
        (m.ADXADJ, m.RGDP),
    )
    add("producer-numeraire", "Producer prices are fixed, and consumer prices move.", (m.CPI, m.PPI))

    labour, capital = _likely_factors(s.f, "labour", 0), _likely_factors(s.f, "capital", -1)
    first = list(s.a.labels[:1])
    add("unemployment", "A factor's price is fixed, and its use moves.", (m.FS, m.WF), usual={s.f: labour})
    add("specific-factor", "A factor stays in its activity.", (m.WFDIST, m.FD), usual={s.f: capital})
    add("fixed-activity", "An activity keeps all its factors.", (m.WFDIST, m.FD), usual={s.a: first})
    add("fixed-output", "An activity's output is fixed, and its tax moves.", (m.TX, m.QX), usual={s.a: first})
    m.redundancies.append(Redundancy(m.FD, m.FS))


def _likely_factors(factors: Index, role: str, otherwise: int) -> list[str]:
    """The factors whose names suggest this role, which the closure's name then shows.

    A name that says nothing comes before one of another role.
    """
    named, unnamed = (
        [label for label in factors.labels if factor_role(label) == each] for each in (role, "")
    )
    return named or [(unnamed or factors.labels)[otherwise]]
