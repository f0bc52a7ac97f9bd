"""What a model declares for a workbook's pictures. The drawing itself is shared."""

from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

from xlcge.algebra.expressions import Expr, Index, Reference


class Bundle(NamedTuple):
    """Inputs that make up a total. Without an elasticity, they are in fixed proportions."""

    total: Reference
    parts: tuple[Reference, ...]
    elasticity: Reference | None = None


class Split(NamedTuple):
    """A CET or CES nest of two parts: one sold or bought at home, and one abroad."""

    elasticity: Expr
    home: Reference
    home_price: Expr
    foreign: Reference
    foreign_price: Expr


class ImportDemand(NamedTuple):
    """Imports as one part of a CES `bundle`, given by its value. `tariff` is the part of `price` that is duty."""

    elasticity: Expr
    volume: Reference
    price: Expr
    tariff: Expr
    bundle: Expr
    by_source: bool = False  # whether the bundle's other parts are imports too, not domestic goods
    title: str = "{0}"  # what follows "Imports of", with a field for each index of `volume`


class Payment(Enum):
    """The arrows of the circular flow."""

    SALES = "Sales"
    INPUTS = "Inputs"
    FACTOR_PAY = "Wages and rents"
    INCOME = "Income"
    CONSUMPTION = "Consumption"
    DIRECT_TAX = "Direct tax"
    TRANSFERS = "Transfers"
    INDIRECT_TAX = "Other taxes"
    GOVERNMENT = "Purchases"
    SAVING = "Saving"
    SURPLUS = "Surplus"
    INVESTMENT = "Investment"
    FOREIGN_SAVING = "Foreign saving"
    EXPORTS = "Exports"
    IMPORTS = "Imports"


class Pictures(NamedTuple):
    """What a model's pictures show.

    The user picks a label for each of `choices`, which are all the indexes that the three diagrams have.

    Their expressions may hold no sums. `output` is the top of the production nest, and `flows` names the
    variable behind each payment that the model has. `captions` name inputs, such as `fd[i,lt]`, at which the nest ends.
    """

    choices: Mapping[str, Index]
    frontier: Split
    isoquant: Split
    demand: ImportDemand
    output: Reference
    flows: Mapping[Payment, Reference]
    private: str = "Households"
    captions: Mapping[str, str] = {}
