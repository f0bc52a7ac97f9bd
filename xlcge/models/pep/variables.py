"""The model's variables and key parameters, under PEP's names."""

from math import inf

from xlcge.modelling import FACTOR, PRICE, RATE, REAL_VALUE, VALUE, VOLUME, WORLD_PRICE, Definition, Index
from xlcge.modelling.definition import Dimensions
from xlcge.modelling.items import NUMBER, Limits
from xlcge.models.pep.accounts import kind_of
from xlcge.models.pep.indexes import Indexes

INCOME_ELASTICITIES = {"agr": 0.7, "food": 1.1, "othind": 1.1, "ser": 1.05, "adm": 1.05}  # any other is 1


def declare(m: Definition, s: Indexes) -> None:
    _volumes(m, s)
    _prices(m, s)
    _incomes(m, s)
    _exogenous(m, s)
    _key_parameters(m, s)
    (_accumulation if m.periods else _one_period)(m, s)

    rivalry = "Industries that make the same commodity are perfect substitutes, so one can drive out another."
    m.XST.advice = f"{rivalry} Aggregate them{'' if m.periods else ', or use the closure fixed-capital'}."
    m.belongs_to(m.XST, m.PP, m.PT, m.TIP, m.ttip)
    m.belongs_to(m.VA, m.PVA, m.tfp)
    m.belongs_to(m.CI, m.PCI)
    m.belongs_to(m.LDC, m.WC)
    m.belongs_to(m.KDC, m.RC)
    m.belongs_to(m.LD, m.WTI, m.TIW, m.ttiw)
    m.belongs_to(m.KD, m.KD, m.R, m.RTI, m.TIK, m.ttik)
    m.belongs_to(m.LS, m.LS, m.W, m.W_REAL)
    m.belongs_to(m.XS, m.P)
    m.belongs_to(m.DD, m.PL, m.PD)
    m.belongs_to(m.IM, m.PM, m.PWM, m.TIM, m.ttim)
    m.belongs_to(m.EXD, m.PE, m.PE_FOB, m.PWX, m.TIX, m.ttix)
    m.belongs_to(m.Q, m.PC, m.TIC, m.ttic)
    m.belongs_to(m.C, m.CMIN)
    m.belongs_to(m.VSTK, m.VSTK)
    m.belongs_to(m.G, m.G, m.G_REAL, m.PIXGVT)
    m.belongs_to(m.YF, m.YF, m.YFK, m.YFTR, m.YDF, m.TDF, m.SF, m.ttdf0, m.ttdf1)
    m.belongs_to(m.TR, m.TR)
    m.belongs_to(m.TR["GVT", s.h], m.tr0, m.tr1)
    m.belongs_to(m.TR[s.ag, "GVT"], m.TRG)
    m.belongs_to(m.TR[s.ag, "ROW"], m.TRW)


def _volumes(m: Definition, s: Indexes) -> None:
    def volume(name: str, dimensions: Dimensions, description: str) -> None:
        m.endogenous(name, dimensions, VOLUME, description)

    volume("XST", s.j, "Output")
    volume("VA", s.j, "Value added")
    volume("CI", s.j, "All intermediate inputs")
    volume("LDC", s.j, "Composite labour")
    volume("KDC", s.j, "Composite capital")
    volume("LD", (s.l, s.j), "Labour demand")
    volume("DI", (s.i, s.j), "Intermediate demand")
    volume("XS", (s.j, s.i), "Output by product")
    volume("DS", (s.j, s.i), "Supply to the home market")
    volume("EX", (s.j, s.i), "Export supply")
    volume("DD", s.i, "Demand for domestic goods")
    volume("IM", s.i, "Imports")
    volume("EXD", s.i, "Exports")
    volume("Q", s.i, "Composite demand")
    volume("C", (s.i, s.h), "Household consumption")
    volume("CG", s.i, "Government demand")
    volume("INV", s.i, "Investment demand")
    volume("DIT", s.i, "Total intermediate demand")
    volume("MRGN", s.i, "Demand as a margin")


def _prices(m: Definition, s: Indexes) -> None:
    def price(name: str, dimensions: Dimensions, description: str) -> None:
        m.endogenous(name, dimensions, PRICE, description)

    price("PP", s.j, "Unit cost")
    price("PT", s.j, "Basic price of output")
    price("PVA", s.j, "Price of value added")
    price("PCI", s.j, "Price of intermediate inputs")
    price("P", (s.j, s.i), "Basic price by product")
    price("W", s.l, "Wage")
    price("WTI", (s.l, s.j), "Wage with tax")
    price("WC", s.j, "Price of composite labour")
    price("R", (s.k, s.j), "Rental rate")
    price("RTI", (s.k, s.j), "Rental rate with tax")
    price("RC", s.j, "Price of composite capital")
    price("PL", s.i, "Producer price at home")
    price("PD", s.i, "Purchaser price of domestic goods")
    price("PM", s.i, "Purchaser price of imports")
    price("PE", s.i, "Producer price of exports")
    price("PE_FOB", s.i, "FOB price of exports")
    price("PC", s.i, "Purchaser price")
    price("PIXCON", (), "Consumer price index")
    price("PIXGDP", (), "GDP deflator")
    price("PIXGVT", (), "Price index of government demand")
    m.endogenous("W_REAL", s.l, FACTOR, "Real wage").only_for_other_closures = True


def _incomes(m: Definition, s: Indexes) -> None:
    def value(name: str, dimensions: Dimensions, description: str) -> None:
        m.endogenous(name, dimensions, VALUE, description)

    value("YH", s.h, "Household income")
    value("YHL", s.h, "Household labour income")
    value("YHK", s.h, "Household capital income")
    value("YHTR", s.h, "Household transfer income")
    value("YDH", s.h, "Household disposable income")
    value("CTH", s.h, "Consumption budget")
    value("SH", s.h, "Household saving")
    value("YF", s.f, "Firm income")
    value("YFK", s.f, "Firm capital income")
    value("YFTR", s.f, "Firm transfer income")
    value("YDF", s.f, "Firm disposable income")
    value("SF", s.f, "Firm saving")
    value("YG", (), "Government income")
    value("YGK", (), "Government capital income")
    value("YGTR", (), "Government transfer income")
    value("SG", (), "Government saving")
    for name, dimensions, description in (
        ("TDH", s.h, "Household income tax"),
        ("TDF", s.f, "Firm income tax"),
        ("TIW", (s.l, s.j), "Tax on labour"),
        ("TIK", (s.k, s.j), "Tax on capital"),
        ("TIP", s.j, "Tax on production"),
        ("TIC", s.i, "Tax on products"),
        ("TIM", s.i, "Tariff revenue"),
        ("TIX", s.i, "Export tax revenue"),
    ):
        value(name, dimensions, description)
        value(f"{name}T", (), f"{description}, total")
    value("TPRODN", (), "All taxes on production")
    value("TPRCTS", (), "All taxes on products and trade")
    value("YROW", (), "Income of the rest of the world")
    value("SROW", (), "Foreign saving")
    value("TR", (s.ag, s.agj), "Transfer (receiver, payer)")
    value("IT", (), "Total investment")
    value("GFCF", (), "Gross fixed capital formation")
    value("GDP_BP", (), "GDP at basic prices")
    value("GDP_MP", (), "GDP at market prices")
    value("GDP_IB", (), "GDP from incomes")
    value("GDP_FD", (), "GDP from final demand")
    m.endogenous("CTH_REAL", s.h, REAL_VALUE, "Real consumption budget")
    m.endogenous("G_REAL", (), REAL_VALUE, "Real government spending")
    m.endogenous("GDP_BP_REAL", (), REAL_VALUE, "Real GDP at basic prices")
    m.endogenous("GDP_MP_REAL", (), REAL_VALUE, "Real GDP at market prices")


def _exogenous(m: Definition, s: Indexes) -> None:
    variable = m.exogenous
    variable("ttim", s.i, RATE, "Tariff")
    variable("ttix", s.i, RATE, "Export tax")
    variable("ttic", s.i, RATE, "Tax rate on products")
    variable("ttip", s.j, RATE, "Tax rate on production")
    variable("ttiw", (s.l, s.j), RATE, "Tax rate on labour")
    variable("ttik", (s.k, s.j), RATE, "Tax rate on capital")
    variable("e", (), PRICE, "Exchange rate")
    variable("PWM", s.i, WORLD_PRICE, "World price of imports")
    variable("PWX", s.i, WORLD_PRICE, "World price of rival exports")
    variable("CAB", (), VALUE, "Current account balance")
    variable("G", (), VALUE, "Government spending on goods")
    variable("LS", s.l, VOLUME, "Labour supply")
    variable("tfp", s.j, FACTOR, "Productivity of value added")
    variable("VSTK", s.i, REAL_VALUE, "Change in stocks")
    variable("CMIN", (s.i, s.h), REAL_VALUE, "Subsistence consumption")
    variable("TRG", s.ag, REAL_VALUE, "Indexed transfer from government")
    variable("TRW", s.ag, REAL_VALUE, "Indexed transfer from abroad")
    for name, index, description in (
        ("ttdh", s.h, "household income tax"),
        ("ttdf", s.f, "firm income tax"),
        ("sh", s.h, "household saving"),
        ("tr", s.h, "transfers to government"),
    ):
        variable(f"{name}0", index, REAL_VALUE, f"Intercept of {description}")
        variable(f"{name}1", index, RATE, f"Marginal rate of {description}")
        limits = Limits(-inf, inf, "a finite amount")
        m.key(f"{name}0O", index, f"Base intercept of {description}", 0, kind=NUMBER, limits=limits)
    variable("ttdhadj", (), RATE, "Addition to household income tax rates").only_for_other_closures = True
    variable("tticadj", (), RATE, "Addition to tax rates on products").only_for_other_closures = True


def _key_parameters(m: Definition, s: Indexes) -> None:
    m.key("sigma_VA", s.j, "Substitution: labour and capital", 1.5)
    m.key("sigma_LD", s.j, "Substitution among kinds of labour", 0.8)
    m.key("sigma_KD", s.j, "Substitution among kinds of capital", 0.8)
    m.key("sigma_XT", s.j, "Transformation among products", 2)
    m.key("sigma_X", (s.j, s.i), "Transformation: home sales and exports", 2)
    m.key("sigma_M", s.i, "Armington: domestic goods and imports", 2)
    m.key("sigma_XD", s.i, "Price elasticity of export demand", 2, may_be_infinite=True)
    by_good = [INCOME_ELASTICITIES.get(good.casefold(), 1) for good in s.i.labels for _ in s.h.labels]
    m.key("sigma_Y", (s.i, s.h), "Income elasticity of consumption", by_good)
    m.key("frisch", s.h, "Frisch parameter", -1.5, limits=Limits(-inf, 0, "below zero, such as -1.5"))
    m.key("eta", (), "Indexation of transfers to consumer prices", 1)


def _one_period(m: Definition, s: Indexes) -> None:
    m.endogenous("KD", (s.k, s.j), VOLUME, "Capital demand")
    m.endogenous("RK", s.k, PRICE, "Average rental rate")
    m.endogenous("PIXINV", (), PRICE, "Price index of investment")
    m.endogenous("GFCF_REAL", (), REAL_VALUE, "Real fixed investment")
    m.exogenous("KS", s.k, VOLUME, "Capital supply")
    m.exogenous("premium", (s.k, s.j), FACTOR, "Rental rate over its average").only_for_other_closures = True
    m.endogenous("mean_premium", s.k, FACTOR, "Mean of those ratios").only_for_other_closures = True
    m.belongs_to(m.KS, m.KS, m.RK, m.mean_premium)
    m.belongs_to(m.KD, m.premium)


def _accumulation(m: Definition, s: Indexes) -> None:
    capital: tuple[Index, ...] = s.k, s.j
    m.exogenous("KD", capital, VOLUME, "Capital stock")
    m.exogenous("pop", (), FACTOR, "Population index")
    m.endogenous("KS", s.k, VOLUME, "Capital supply")
    m.endogenous("IND", capital, VOLUME, "New capital")
    m.endogenous("U", capital, PRICE, "User cost of capital")
    m.endogenous("IR", (), RATE, "Interest rate")
    for end, owner in (("PRI", "private"), ("PUB", "public")):
        m.endogenous(f"IT_{end}", (), VALUE, f"Spending on {owner} investment")
        m.belongs_to(m.INV, m.endogenous(f"INV_{end}", s.i, VOLUME, f"Demand for {owner} investment"))
        m.endogenous(f"PK_{end}", (), PRICE, f"Price of new {owner} capital")
        m.endogenous(f"PIXINV_{end}", (), PRICE, f"Price index of {owner} investment")
        m.endogenous(f"GFCF_{end}_REAL", (), REAL_VALUE, f"Real {owner} investment")
    m.belongs_to(m.KD, m.IND, m.U)

    share = Limits(-1e-300, 1, "from 0 to below 1, such as 0.03")
    wear = [0.03 * (kind_of(account) == "K") for account in s.k.accounts for _ in s.j.labels]
    m.key("delta", capital, "Depreciation rate", wear, kind=RATE, limits=share)
    m.key("sigma_INV", capital, "Elasticity of investment demand", 2)
    m.key(
        "IRO", (), "Base interest rate", 0.04, kind=RATE, limits=Limits(0, 1, "between 0 and 1, such as 0.04")
    )
    growth = Limits(-1, 1, "between -1 and 1, such as 0.03")
    m.key("n", m.periods, "Population growth to the next period", 0.03, kind=RATE, limits=growth)
