"""What a model is written with. Unlike the names of `xlcge` itself, these may still change between releases.

Each variable is of one kind, which gives its unit:

    PRICE: a price in local currency, which moves in step with the numéraire.
    WORLD_PRICE: a price in foreign currency.
    VOLUME: a quantity, in the SAM's units at base prices.
    VALUE: an amount of local currency.
    REAL_VALUE: an amount of local currency at base prices, which may be negative.
    RATE: a tax rate or a share, where 0.1 is 10%.
    FACTOR: an index, such as productivity.

Example:
    >>> from xlcge.modelling import FACTOR, PRICE, RATE, REAL_VALUE, VALUE, VOLUME, WORLD_PRICE
    >>> [kind.nominal for kind in (PRICE, VALUE, WORLD_PRICE, VOLUME, REAL_VALUE, RATE, FACTOR)]
    [True, True, False, False, False, False, False]
"""

from xlcge.algebra.expressions import Index
from xlcge.modelling.definition import Definition
from xlcge.modelling.family import CountryFamily
from xlcge.modelling.items import (
    FACTOR,
    PRICE,
    RATE,
    REAL_VALUE,
    VALUE,
    VOLUME,
    WORLD_PRICE,
    Chart,
    Examples,
    NamedClosure,
    Welfare,
    WelfareTerm,
)
from xlcge.modelling.nests import Part, ces, cet
from xlcge.sam.fitting.folding import Folded
from xlcge.sam.matrix import Sam

__all__ = [
    "FACTOR",
    "PRICE",
    "RATE",
    "REAL_VALUE",
    "VALUE",
    "VOLUME",
    "WORLD_PRICE",
    "Chart",
    "CountryFamily",
    "Definition",
    "Examples",
    "Folded",
    "Index",
    "NamedClosure",
    "Part",
    "Sam",
    "Welfare",
    "WelfareTerm",
    "ces",
    "cet",
]
