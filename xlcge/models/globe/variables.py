"""The model's variables and key parameters, under the paper's names."""

from math import inf
from typing import NamedTuple

from xlcge.modelling import FACTOR, PRICE, RATE, REAL_VALUE, VALUE, VOLUME, WORLD_PRICE, Definition, Index
from xlcge.modelling.definition import Dimensions
from xlcge.modelling.items import NUMBER, WORLD_VALUE, Kind, Limits
from xlcge.models.globe.indexes import Indexes
from xlcge.sam.world.matrix import GLOBE

MULTIPLIER = Kind("multiplier")  # zero removes a tax
# Either bundle of imports may be empty, and which one is depends on a key parameter.
BUNDLE = Kind("volume", scaled=True)


class Adjusted(NamedTuple):
    """A rate or a shift that is (its level + dab..) * ..ADJ + D.. * ..01."""

    number: str
    name: str
    dimensions: tuple[Index, ...]
    title: str
    order: str = ""  # of its indexes, where that is not plain
    kind: Kind = RATE

    @property
    def multiplier(self) -> str:
        return "SADJ" if self.name == "SHH" else f"{self.name}ADJ"

    @property
    def addition(self) -> str:
        return f"D{self.name}"

    @property
    def change(self) -> str:
        return f"dab{self.name.lower()}"

    @property
    def weights(self) -> str:
        return f"{self.name.lower()}01"


def adjusted(s: Indexes) -> list[Adjusted]:
    return [
        Adjusted("T1.1", "TM", (s.w, s.c, s.r), "Tariff", " (from, on, into)"),
        Adjusted("T1.2", "TE", (s.c, s.wg, s.r), "Export tax", " (on, to, from)"),
        Adjusted("T1.3", "TS", (s.c, s.r), "Sales tax"),
        Adjusted("T1.4", "TX", (s.a, s.r), "Production tax"),
        Adjusted("T1.5", "TYF", (s.f, s.r), "Factor income tax"),
        Adjusted("T1.6", "TYH", (s.h, s.r), "Household income tax"),
        Adjusted("T1.7", "TF", (s.f, s.a, s.r), "Factor use tax"),
        Adjusted("K1.1", "SHH", (s.h, s.r), "Saving rate"),
        Adjusted("P1.4", "ADX", (s.a, s.r), "Efficiency of production", kind=FACTOR),
        Adjusted("P2.1", "ADVA", (s.a, s.r), "Efficiency of value added", kind=FACTOR),
    ]


def declare(m: Definition, s: Indexes) -> None:
    _volumes(m, s)
    _prices(m, s)
    _values(m, s)
    _exogenous(m, s)
    _key_parameters(m, s)

    m.belongs_to(m.QX, m.PX, m.TX, m.ADX)
    m.belongs_to(m.QVA, m.PVA, m.ADVA)
    m.belongs_to(m.QINT, m.PINT)
    m.belongs_to(m.FD, m.WFDIST, m.ADFD, m.TF)
    m.belongs_to(m.FS, m.FS, m.WF, m.YF, m.YFDIST, m.TYF)
    m.belongs_to(m.QXC, m.PXC)
    m.belongs_to(m.QD, m.PD)
    m.belongs_to(m.QE, m.PE)
    m.belongs_to(m.QER, m.PER, m.PWE)
    m.belongs_to(m.QER[s.c, s.wg, s.r], m.TE)
    m.belongs_to(m.QER[s.ct, s.r, GLOBE], m.PT)
    m.belongs_to(m.QM, m.PM, m.QML, m.PML, m.QMS, m.PMS)
    m.belongs_to(m.QMR, m.PMR, m.PWM, m.PWMFOB)
    m.belongs_to(m.QMR[s.w, s.c, s.r], m.TM)
    m.belongs_to(m.QQ, m.PQS, m.PQD, m.TS)
    m.only_if(m.QML0 > 0, m.QML, m.PML)
    m.only_if(m.QMS0 > 0, m.QMS, m.PMS)
    _adjusters(m, s)

    m.QX.advice = (
        "Activities that make the same commodity are perfect substitutes, so one can drive out another. "
        "If that is so here, aggregate them, or use the closure specific-factor."
    )
    m.IADJ.advice = m.QINVD.advice = "Saving has run out. A tax-replacement closure keeps the government's."


def _volumes(m: Definition, s: Indexes) -> None:
    def volume(name: str, dimensions: Dimensions, description: str) -> None:
        m.endogenous(name, dimensions, VOLUME, description)

    volume("QX", (s.a, s.r), "Output")
    volume("QVA", (s.a, s.r), "Value added")
    volume("QINT", (s.a, s.r), "All intermediate inputs")
    volume("FD", (s.f, s.a, s.r), "Factor demand")
    volume("QXC", (s.c, s.r), "Output by commodity")
    volume("QD", (s.c, s.r), "Home sales")
    volume("QE", (s.c, s.rg), "Exports")
    volume("QER", (s.c, s.wg, s.rg), "Exports (of, to, from)")
    volume("QM", (s.c, s.rg), "Imports")
    m.endogenous("QML", (s.c, s.rg), BUNDLE, "Imports from large sources")
    m.endogenous("QMS", (s.c, s.rg), BUNDLE, "Imports from small sources")
    volume("QMR", (s.w, s.c, s.rg), "Imports (from, of, into)")
    volume("QT", (s.w, s.ct, s.r), "Margins on imports (from, service, into)")
    volume("QQ", (s.c, s.r), "Composite supply")
    volume("QINTD", (s.c, s.r), "Intermediate demand")
    volume("QCD", (s.c, s.h, s.r), "Household consumption")
    volume("QGD", (s.c, s.r), "Government demand")
    volume("QINVD", (s.c, s.r), "Investment demand")
    m.endogenous("IADJ", s.r, FACTOR, "Investment volume index")
    m.endogenous("RGDP", s.r, REAL_VALUE, "Real GDP")


def _prices(m: Definition, s: Indexes) -> None:
    def price(name: str, dimensions: Dimensions, description: str, kind: Kind = PRICE) -> None:
        m.endogenous(name, dimensions, kind, description)

    price("ER", s.rg, "Exchange rate")
    price("WF", (s.f, s.r), "Factor price")
    price("PX", (s.a, s.r), "Price of output")
    price("PVA", (s.a, s.r), "Price of value added")
    price("PINT", (s.a, s.r), "Price of intermediate inputs")
    price("PXC", (s.c, s.r), "Producer price")
    price("PD", (s.c, s.r), "Price of home sales")
    price("PE", (s.c, s.rg), "Price of exports")
    price("PER", (s.c, s.wg, s.rg), "Price of exports (of, to, from)")
    price("PWE", (s.c, s.wg, s.rg), "FOB price of exports (of, to, from)", WORLD_PRICE)
    price("PWMFOB", (s.w, s.c, s.rg), "FOB price of imports (from, of, into)", WORLD_PRICE)
    price("PT", (s.ct, s.r), "Price of margin services", WORLD_PRICE)
    price("PWM", (s.w, s.c, s.rg), "CIF price of imports (from, of, into)", WORLD_PRICE)
    price("PMR", (s.w, s.c, s.rg), "Price of imports (from, of, into)")
    price("PML", (s.c, s.rg), "Price of imports from large sources")
    price("PMS", (s.c, s.rg), "Price of imports from small sources")
    price("PM", (s.c, s.rg), "Price of imports")
    price("PQS", (s.c, s.r), "Supply price")
    price("PQD", (s.c, s.r), "Purchaser price")
    price("PPI", s.r, "Producer price index")


def _values(m: Definition, s: Indexes) -> None:
    def value(name: str, dimensions: Dimensions, description: str, kind: Kind = VALUE) -> None:
        m.endogenous(name, dimensions, kind, description)

    value("YF", (s.f, s.r), "Factor income")
    value("YFDIST", (s.f, s.r), "Factor income paid out")
    value("YH", (s.h, s.r), "Household income")
    value("HEXP", (s.h, s.r), "Household spending")
    for name, description in (
        ("MTAX", "Tariff revenue"),
        ("ETAX", "Export tax revenue"),
        ("STAX", "Sales tax revenue"),
        ("ITAX", "Production tax revenue"),
        ("FYTAX", "Factor income tax revenue"),
        ("HTAX", "Household income tax revenue"),
        ("FTAX", "Factor use tax revenue"),
        ("YG", "Government income"),
        ("EG", "Government spending"),
        ("KAPGOV", "Government saving"),
        ("TOTSAV", "Total saving"),
        ("INVEST", "Investment spending"),
        ("VFDOMD", "Final demand"),
    ):
        value(name, s.r, description)
    value("INVESTSH", s.r, "Investment's share of final demand", RATE)
    value("VGDSH", s.r, "Government's share of final demand", RATE)
    value("KAPREG", (s.wg, s.rg), "Trade deficit (with, of)", WORLD_VALUE)
    value("KAPWOR", s.rg, "Trade deficit", WORLD_VALUE)
    value("KAPWORSYS", (), "Sum of the regions' trade deficits", WORLD_VALUE)
    value("WALRAS", s.r, "Slack: saving less investment")
    value("GLOBESLACK", (), "Slack: Globe's purchases less its sales", WORLD_VALUE)


def _exogenous(m: Definition, s: Indexes) -> None:
    m.exogenous("FS", (s.f, s.r), VOLUME, "Factor supply")
    m.exogenous("QGDADJ", s.r, FACTOR, "Government demand index")
    m.exogenous("CPI", s.r, PRICE, "Consumer price index")
    m.exogenous("ERPI", (), PRICE, "Exchange rate index of the reference regions")
    m.exogenous("ADFD", (s.f, s.a, s.r), FACTOR, "Efficiency of a factor")
    m.exogenous("WFDIST", (s.f, s.a, s.r), FACTOR, "Factor price over its average")
    m.WFDIST.only_for_other_closures = True
    for each in adjusted(s):
        m.endogenous(each.name, each.dimensions, each.kind, each.title + each.order)


def _adjusters(m: Definition, s: Indexes) -> None:
    for each in adjusted(s):
        variable, kind = m.items[each.name], RATE if each.kind is RATE else NUMBER
        plain = each.title.lower()
        change = m.exogenous(each.change, each.dimensions, kind, f"Change in {variable.phrase}")
        multiplier = m.exogenous(each.multiplier, s.r, MULTIPLIER, f"Multiplier of every {plain}")
        addition = m.exogenous(each.addition, s.r, kind, f"Addition to every {plain}")
        change.flow, multiplier.scales = variable.flow, variable
        limits = Limits(-inf, inf, "a finite number; if all are 0, all count as 1")
        m.key(each.weights, each.dimensions, f"Weight of {each.addition}", 0, kind=NUMBER, limits=limits)
        for item in (change, multiplier, addition, m.items[each.weights]):
            item.only_for_other_closures = True


def _key_parameters(m: Definition, s: Indexes) -> None:
    m.key("sigmac", (s.c, s.r), "Armington: home goods and imports", 2)
    m.key("sigmam", (s.c, s.rg), "Substitution among large import sources", 4)
    m.key("omegat", (s.c, s.r), "Transformation: home sales and exports", 1.5, may_be_infinite=True)
    m.key("omegae", (s.c, s.r), "Transformation among destinations", 3, may_be_infinite=True)
    m.key("sigmax", (s.a, s.r), "Substitution: value added and intermediates", 0.5)
    m.key("sigmava", (s.a, s.r), "Substitution among factors", 0.8)
    m.key("eta", (s.c, s.h, s.r), "Income elasticity of consumption", 1)
    m.key("frisch", (s.h, s.r), "Frisch parameter", -2, limits=Limits(-inf, 0, "below zero, such as -2"))
    share = Limits(-1e-300, 1 + 1e-15, "from 0 to 1")
    m.key("ref", s.r, "1 for a region in the world numéraire, else 0", 1, kind=NUMBER, limits=share)
    m.key("small", (), "Import share below which a source is small", 0.02, kind=RATE, limits=share)
    m.key("leontief", (), "Input share below which the top nest is Leontief", 0.1, kind=RATE, limits=share)
