"""The model's variables, in the order of the authors' rows, and its key parameters."""

from xlcge.modelling import FACTOR, PRICE, RATE, REAL_VALUE, VALUE, VOLUME, WORLD_PRICE, Definition, Index
from xlcge.modelling.items import WORLD_VALUE


def declare(m: Definition, i: Index, j: Index) -> None:
    _endogenous(m, i, j)
    _exogenous(m, i, j)
    _key_parameters(m, i)

    m.belongs_to(m.xp, m.pp, m.px, m.tp)
    m.belongs_to(m.nd, m.pnd)
    m.belongs_to(m.xap, m.itp)
    m.belongs_to(m.va, m.pva)
    m.belongs_to(m.kf, m.pkf)
    m.belongs_to(m.ld, m.lambdal)
    m.belongs_to(m.kd, m.rent, m.lambdak)
    m.belongs_to(m.fd, m.pf, m.lambdaf)
    m.belongs_to(m.Ls, m.wage, m.rwage, m.ue)
    m.belongs_to(m.TK, m.TRent)
    m.belongs_to(m.xac, m.itc)
    m.belongs_to(m.xg, m.pg)
    m.belongs_to(m.xag, m.itg)
    m.belongs_to(m.xi, m.pi)
    m.belongs_to(m.xai, m.iti)
    m.belongs_to(m.xa, m.pa)
    m.belongs_to(m.xdd, m.pd)
    m.belongs_to(m.xm, m.pm, m.wpm, m.tm)
    m.belongs_to(m.es, m.pe, m.wpe, m.wpebar, m.te)

    m.itcscale.scales = m.itc
    m.pf.advice = "Capital and the fixed factor are tied too tightly: raise {sigmak} or {omegaf}."
    m.rent.advice = "Capital can neither move nor be replaced: raise {sigmak}, {omegaf} or {omegak}."


def _endogenous(m: Definition, i: Index, j: Index) -> None:
    variable = m.endogenous
    variable("xp", i, VOLUME, "Output")
    variable("ld", i, VOLUME, "Labour demand")
    variable("kd", i, VOLUME, "Capital demand")
    variable("fd", i, VOLUME, "Demand for the fixed factor")
    variable("xap", (i, j), VOLUME, "Intermediate demand")
    variable("wage", (), PRICE, "Wage")
    variable("rent", i, PRICE, "Rent of capital")
    variable("pf", i, PRICE, "Rent of land or fixed factor")
    variable("pa", i, PRICE, "Armington price")
    variable("pp", i, PRICE, "Producer price")
    variable("px", i, PRICE, "Unit cost")
    variable("va", i, VOLUME, "Value added")
    variable("pva", i, PRICE, "Price of value added")
    variable("kf", i, VOLUME, "Capital bundle, with land")
    variable("pkf", i, PRICE, "Price of the capital bundle")
    variable("pnd", i, PRICE, "Price of all intermediates")
    variable("nd", i, VOLUME, "All intermediate inputs")
    variable("yh", (), VALUE, "Household income")
    variable("yd", (), VALUE, "Disposable income")
    variable("savh", (), VALUE, "Household saving")
    variable("xac", i, VOLUME, "Household consumption")
    variable("ystar", (), VALUE, "Supernumerary income")
    variable("deprY", (), VALUE, "Depreciation allowance")
    variable("xg", (), VOLUME, "Government consumption")
    variable("pg", (), PRICE, "Price of government consumption")
    variable("xag", i, VOLUME, "Government demand")
    variable("xi", (), VOLUME, "Investment")
    variable("pi", (), PRICE, "Price of investment")
    variable("xai", i, VOLUME, "Investment demand")
    variable("pd", i, PRICE, "Price of domestic goods")
    variable("pm", i, PRICE, "Import price with tariff")
    variable("xa", i, VOLUME, "Armington demand")
    variable("xdd", i, VOLUME, "Demand for domestic goods")
    variable("xm", i, VOLUME, "Imports")
    variable("xds", i, VOLUME, "Supply to the home market")
    variable("es", i, VOLUME, "Export supply")
    variable("pe", i, PRICE, "Export price to producers")
    variable("ed", i, VOLUME, "Export demand")
    variable("wpe", i, WORLD_PRICE, "Export price at the border")
    variable("itaxY", (), VALUE, "Revenue from taxes on purchases")
    variable("tradeY", (), VALUE, "Revenue from trade taxes")
    variable("GRev", (), VALUE, "Government revenue")
    variable("savg", (), VALUE, "Government saving")
    variable("Ls", (), VOLUME, "Labour supply")
    variable("TK", (), VOLUME, "Capital stock")
    variable("TRent", (), PRICE, "Average rent of capital")
    variable("ks", i, VOLUME, "Capital supply")
    variable("fs", i, VOLUME, "Supply of the fixed factor")
    variable("pindex", (), PRICE, "GDP deflator at factor cost")
    variable("rgdp", (), VOLUME, "Real GDP at factor cost")
    variable("gdpfc", (), VALUE, "GDP at factor cost")
    variable("rsg", (), REAL_VALUE, "Real government saving")
    variable("kappa", (), RATE, "Direct tax rate")
    variable("CPI", (), PRICE, "Consumer price index").only_for_other_closures = True
    variable("rwage", (), FACTOR, "Real wage").only_for_other_closures = True


def _exogenous(m: Definition, i: Index, j: Index) -> None:
    variable = m.exogenous
    variable("itp", (i, j), RATE, "Tax on intermediate demand")
    variable("tp", i, RATE, "Output tax")
    variable("lambdal", i, FACTOR, "Labour productivity")
    variable("lambdak", i, FACTOR, "Capital productivity")
    variable("lambdaf", i, FACTOR, "Productivity of the fixed factor")
    variable("itc", i, RATE, "Tax on household consumption")
    variable("gtrh", (), REAL_VALUE, "Government transfer to households")
    variable("itg", i, RATE, "Tax on government demand")
    variable("iti", i, RATE, "Tax on investment demand")
    variable("er", (), PRICE, "Exchange rate")
    variable("wpebar", i, WORLD_PRICE, "World price of rival exports")
    variable("wpm", i, WORLD_PRICE, "World price of imports")
    variable("tm", i, RATE, "Tariff")
    variable("te", i, RATE, "Export tax")
    variable("savf", (), WORLD_VALUE, "Foreign saving")
    variable("itcadj", (), RATE, "Addition to the consumption tax").only_for_other_closures = True
    variable("itcscale", (), FACTOR, "Multiplier of the consumption tax").only_for_other_closures = True
    variable("ue", (), RATE, "Extra unemployment").only_for_other_closures = True


def _key_parameters(m: Definition, i: Index) -> None:
    def default(agriculture: float, other: float, general: float) -> list[float] | float:
        """A parameter's default.

        The authors' values suit their two sectors. With more, a sigmak of 0 often has no solution.
        """
        return [agriculture, other] if len(i) == 2 else general

    m.key("sigmap", i, "Substitution: intermediates and value added", 0)
    m.key("sigmav", i, "Substitution: labour and the capital bundle", default(0.9, 0.95, 0.9))
    m.key("sigmak", i, "Substitution: capital and the fixed factor", default(0, 0, 0.5))
    m.key("eta", i, "Income elasticity of consumption", default(0.56, 1, 1))
    m.key("sigmag", (), "Substitution among government purchases", 0)
    m.key("sigmai", (), "Substitution among investment goods", 0)
    m.key("sigmam", i, "Armington: domestic goods and imports", 4)
    m.key("sigmax", i, "Transformation: home sales and exports", 4, may_be_infinite=True)
    m.key("epse", i, "Price elasticity of export demand", 20, may_be_infinite=True)
    m.key("omegal", (), "Labour supply elasticity", 0)
    m.key("omegak", (), "Mobility of capital between sectors", 1, may_be_infinite=True)
    m.key("omegaf", i, "Supply elasticity of the fixed factor", default(0, 5, 0.5))
