"""The smallest whole model, to copy for a new one: sectors that use labour alone, one household, and a tariff.

Government hands the tariff's revenue to the household. World prices are given, and trade balances.
Every sector must sell at home and import.

It is written with the names of `xlcge.modelling`. Those are not yet a released promise, and may change.
"""

from dataclasses import replace

import numpy as np

from xlcge import InputError
from xlcge.modelling import (
    FACTOR,
    PRICE,
    RATE,
    REAL_VALUE,
    VALUE,
    VOLUME,
    WORLD_PRICE,
    Chart,
    CountryFamily,
    Definition,
    Examples,
    Folded,
    Index,
    NamedClosure,
    Part,
    Sam,
    Welfare,
    WelfareTerm,
    ces,
    cet,
)

ACCOUNTS = {"lab": "labour", "hh": "household", "gov": "government", "imptx": "imptx", "row": "bop"}


def declare(m, i):
    for name, index, kind, description in (
        ("X", i, VOLUME, "Output"),
        ("D", i, VOLUME, "Home sales"),
        ("E", i, VOLUME, "Exports"),
        ("M", i, VOLUME, "Imports"),
        ("Q", i, VOLUME, "Consumption"),
        ("U", (), VOLUME, "Real consumption"),
        ("PX", i, PRICE, "Producer price"),
        ("PD", i, PRICE, "Price of home sales"),
        ("PE", i, PRICE, "Export price"),
        ("PM", i, PRICE, "Import price"),
        ("PQ", i, PRICE, "Consumer price"),
        ("CPI", (), PRICE, "Consumer price index"),
        ("W", (), PRICE, "Wage"),
    ):
        m.endogenous(name, index, kind, description)
    m.exogenous("er", (), PRICE, "Exchange rate")
    m.exogenous("L", (), VOLUME, "Labour supply")
    m.exogenous("A", i, FACTOR, "Productivity")
    m.exogenous("tm", i, RATE, "Tariff")
    m.exogenous("wpm", i, WORLD_PRICE, "World price of imports")
    m.key("sigma", i, "Armington: home goods and imports", 2)
    m.key("omega", i, "Transformation: home sales and exports", 2)
    m.key("gamma", (), "Substitution among goods", 1)


def calibrate(m, i):
    for one in (m.PX0, m.PD0, m.PE0, m.PQ0, m.CPI0, m.W0, m.er0, m.A0, m.wpm0):
        m.let(one, 1)
    m.let(m.X0, m.scale * m.SAM["lab", i])
    m.let(m.E0, m.scale * m.SAM[i, "row"])
    m.let(m.M0, m.scale * m.SAM["row", i])
    m.let(m.Q0, m.scale * m.SAM[i, "hh"])
    m.let(m.tm0, m.SAM["imptx", i] / m.SAM["row", i])
    m.let(m.PM0, 1 + m.tm0)
    m.let(m.D0, m.X0 - m.E0)
    m.let(m.U0, m.Q0.sum(i))
    m.let(m.L0, m.X0.sum(i))


def tariffs(m):
    return m.tm * m.er * m.wpm * m.M


def equations(m, i):
    m.equation(1, m.PM, (1 + m.tm) * m.er * m.wpm)
    m.equation(2, m.PE, m.er)
    m.equation(3, m.PX, m.W / m.A)
    supply = [Part(4, m.D, m.PD, own=m.PD, name="sold"), Part(5, m.E, m.PE)]
    cet(m, 6, m.X, m.PX, m.omega, supply, own=m.X)
    ces(m, 9, m.Q, m.PQ, m.sigma, [Part(7, m.D, m.PD), Part(8, m.M, m.PM)])
    ces(m, 11, m.U, m.CPI, m.gamma, [Part(10, m.Q, m.PQ)])
    m.equation(12, m.CPI * m.U, m.W * m.L + tariffs(m).sum(i), own=m.U)
    m.equation(13, m.L, (m.X / m.A).sum(i), own=m.W)


def reports(m, i):
    m.figure("", "Walras", VALUE, "Walras check: the trade balance", m.er * (m.E - m.wpm * m.M).sum(i))
    m.figure("Income", "gdp", VALUE, "GDP at market prices", m.CPI * m.U)
    m.welfare_figure("EV", REAL_VALUE, "Equivalent variation", m.U - m.U0)
    m.welfare_figure("CV", VALUE, "Compensating variation", m.CPI * m.EV)
    m.welfare_figure("EVshare", RATE, "Equivalent variation / income", m.EV / m.U0)
    terms = [
        WelfareTerm("Efficiency: tariffs", m.tm * m.er * m.wpm, m.M),
        WelfareTerm("Terms of trade", -(m.er * m.M), m.wpm),
        WelfareTerm("Labour supply", m.W, m.L),
        WelfareTerm("Productivity", m.PX * m.X / m.A, m.A),
    ]
    m.welfare = Welfare(m.EV, 1 / m.CPI, terms)
    m.headlines = {"Real consumption": m.U, "GDP": m.gdp, "Wage": m.W, "Consumer prices": m.CPI}
    m.charts = [Chart("Output and trade", [m.X, m.E, m.M])]
    for receiver, payer, value in (
        ("lab", i, m.W * m.X / m.A),
        ("hh", "lab", m.W * m.L),
        ("imptx", i, tariffs(m)),
        ("gov", "imptx", tariffs(m).sum(i)),
        ("hh", "gov", tariffs(m).sum(i)),
        (i, "hh", m.PQ * m.Q),
        (i, "row", m.er * m.E),
        ("row", i, m.er * m.wpm * m.M),
    ):
        m.payment(receiver, payer, value)


class Small(CountryFamily):
    """It folds nothing, so it takes only SAMs in its own layout."""

    name = "small"
    accounts = tuple(ACCOUNTS)
    credit = "An example from xlcge's manual."

    def define(self, sectors, periods):
        i = Index("i", sectors)
        m = Definition(self.name, i, Index("receiver", (*sectors, *ACCOUNTS)))
        for step in (declare, calibrate, equations, reports):
            step(m, i)
        m.numeraire, m.legend = "er", "i are sectors"
        m.closures = {"standard": NamedClosure("Labour is fully employed.")}
        m.scenarios = {"zero-tariff": ("tm=0",)}
        m.examples = Examples("tm", "A", "M", "sigma", "wpm", ("L", "W"))
        return m

    def roles(self, sectors):
        return ("sector",) * len(sectors) + tuple(ACCOUNTS.values())

    def fit_accounts(self, sam):
        count = len(ACCOUNTS)
        if sam.labels[-count:] != self.accounts:
            raise InputError(f"The SAM needs its sectors, and then {', '.join(self.accounts)}.")
        homes = {label: label for label in sam.labels}
        return Folded(replace(sam, roles=self.roles(sam.labels[:-count])), (), homes)

    def aggregation(self, sam, folded, entries):
        return folded.homes | {entry.account: entry.value for entry in entries}

    def saved_aggregation(self, sam, into):
        return {label: into[label] for label in sam.labels if label in into}

    def repair(self, sam):
        return sam, ()

    def example(self):
        values = [
            [0, 0, 0, 39, 0, 0, 32],
            [0, 0, 0, 167, 0, 0, 8],
            [60, 140, 0, 0, 0, 0, 0],
            [0, 0, 200, 0, 6, 0, 0],
            [0, 0, 0, 0, 0, 6, 0],
            [1, 5, 0, 0, 0, 0, 0],
            [10, 30, 0, 0, 0, 0, 0],
        ]
        return Sam(("farms", "factories", *ACCOUNTS), np.array(values, float))


FAMILY = Small()
