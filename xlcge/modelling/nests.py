"""The one nest that every CES and CET function is: calibrated shares, and prices relative to the base."""

from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

from xlcge.algebra.expressions import Expr, Index, Reference, is_finite, power_mean, ratio, where
from xlcge.modelling.definition import Definition
from xlcge.modelling.items import Equation, Item
from xlcge.modelling.pictures import Bundle


class Part(NamedTuple):
    """One input of a CES function, or one outlet of a CET function.

    Args:
        number: the number of its demand or supply equation.
        volume: its volume. If that has an index which the function's total lacks, it is a set of parts.
        price: its price.
        efficiency: its productivity, which is 1 in the base.
        own: the variable that its equation determines, if the volume is given by another.
        name: the name for its share, if the volume is in other functions too.

    Example:
        >>> from xlcge.modelling import PRICE, VOLUME, Definition, Index, Part
        >>> i = Index("i", ["farms", "factories"])
        >>> m = Definition("tiny", i, i)
        >>> wage, labour = m.endogenous("W", (), PRICE, "Wage"), m.exogenous("L", i, VOLUME, "Labour")
        >>> Part(5, labour, wage).volume.name
        'L'
    """

    number: int | str
    volume: Reference
    price: Expr
    efficiency: Expr | None = None
    own: Reference | None = None
    name: str = ""


def ces(
    m: Definition,
    number: int | str,
    total: Reference,
    price: Expr,
    elasticity: Item,
    parts: Sequence[Part],
    *,
    own: Reference | None = None,
    finite: Expr | None = None,
) -> None:
    """Add a constant-elasticity-of-substitution function: its shares, each input's demand, and its price.

    Args:
        m: the model's definition.
        number: the number of the price equation.
        total: the volume that the parts make up.
        price: the price of the total.
        elasticity: the elasticity of substitution. If it may be infinite, and is, all prices move together.
        parts: the inputs.
        own: the variable that the price equation determines, if that is not the price.
        finite: a condition that takes the place of the elasticity's being finite.

    Example:
        >>> from xlcge.modelling import PRICE, VOLUME, Definition, Index, Part, ces
        >>> i = Index("i", ["farms", "factories"])
        >>> m = Definition("tiny", i, i)
        >>> X, Q = m.endogenous("X", i, VOLUME, "Each good"), m.endogenous("Q", (), VOLUME, "All goods")
        >>> P, PQ = m.endogenous("P", i, PRICE, "Each price"), m.endogenous("PQ", (), PRICE, "Their index")
        >>> m.key("sigma", (), "Elasticity of substitution", 2)
        >>> ces(m, 2, Q, PQ, m.sigma, [Part(1, X, P)])
        >>> [(equation.number, equation.own.name) for equation in m.equations]
        [(1, 'X'), (2, 'PQ')]
    """
    m.bundles.append(Bundle(total, tuple(part.volume for part in parts), elasticity))
    m.equations += nest_equations(m, number, total, price, elasticity, parts, own, finite, supply=False)


def cet(
    m: Definition,
    number: int | str,
    total: Reference,
    price: Expr,
    elasticity: Item,
    parts: Sequence[Part],
    *,
    own: Reference | None = None,
    finite: Expr | None = None,
) -> None:
    """Add a constant-elasticity-of-transformation function: its shares, each outlet's supply, and its price.

    Args:
        m: the model's definition.
        number: the number of the price equation.
        total: the volume that the parts share out.
        price: the price of the total.
        elasticity: the elasticity of transformation. If it may be infinite, and is, all prices move together.
        parts: the outlets.
        own: the variable that the price equation determines, if that is not the price.
        finite: a condition that takes the place of the elasticity's being finite.

    Example:
        >>> from xlcge.modelling import PRICE, VOLUME, Definition, Index, Part, cet
        >>> i = Index("i", ["farms", "factories"])
        >>> m = Definition("tiny", i, i)
        >>> X, Q = m.endogenous("X", i, VOLUME, "Each good"), m.endogenous("Q", (), VOLUME, "All goods")
        >>> P, PQ = m.endogenous("P", i, PRICE, "Each price"), m.endogenous("PQ", (), PRICE, "Their index")
        >>> m.key("sigma", (), "Elasticity of transformation", 2)
        >>> cet(m, 2, Q, PQ, m.sigma, [Part(1, X, P)])
        >>> [(equation.number, equation.own.name) for equation in m.equations]
        [(1, 'X'), (2, 'PQ')]
    """
    m.equations += nest_equations(m, number, total, price, elasticity, parts, own, finite, supply=True)


def _extra(part: Part, total: Reference) -> tuple[Index, ...]:
    return tuple(index for index in part.volume.indexes if index not in total.indexes)


def _added_up(parts: Sequence[Part], values: Sequence[Expr], total: Reference) -> Expr:
    over = [_extra(part, total) for part in parts]
    return reduce(add, (x.sum(*extra) if extra else x for x, extra in zip(values, over, strict=True)))


def unless_signs_differ(
    m: Definition, elasticity: Item, total: Reference, parts: Sequence[Part]
) -> tuple[Item, Expr | None]:
    """The elasticity, or 0 in a nest whose base volumes differ in sign, where no other has a meaning.

    If it may be infinite, the condition that it is finite comes with it.
    """
    above, below = (
        _added_up(parts, [where(test, 1, 0) for test in tests], total)
        for tests in ([part.volume.base > 0 for part in parts], [part.volume.base < 0 for part in parts])
    )
    differ, bounded = (above > 0) & (below > 0), not elasticity.may_be_infinite
    used = m.parameter(
        f"{elasticity.name}_used",
        elasticity.dimensions,
        f"{elasticity.name}{'' if bounded else ' if finite'}, or 0 where base volumes differ in sign",
        where(differ, 0, elasticity if bounded else where(is_finite(elasticity), elasticity, 0)),
    )
    return used, None if bounded else where(differ, 1, where(is_finite(elasticity), 1, 0)) > 0


def nest_equations(
    m: Definition,
    number: int | str,
    total: Reference,
    price: Expr,
    elasticity: Item,
    parts: Sequence[Part],
    own: Reference | None = None,
    finite: Expr | None = None,
    *,
    supply: bool,
) -> list[Equation]:
    """Calibrate the shares of a CES function or, with `supply`, a CET.

    Returns each part's equation, then the price's.

    An elasticity of infinity, where its declaration allows one, makes all prices move together and
    the volumes add up; so does a failure of the condition `finite`, if that is given. The price equation is
    paired with `own`, or else with the price.
    """

    if finite is None and elasticity.may_be_infinite:
        finite = is_finite(elasticity)

    def allowing_infinity(usual: Expr, limit: Expr) -> Expr:
        return usual if finite is None else where(finite, usual, limit)

    members, equations = [], []
    for part in parts:
        volume, efficiency = part.volume, part.efficiency
        share = m.parameter(
            f"share_{part.name or volume.symbol.name}",
            volume.indexes,
            f"Base value share of {volume.symbol.name} in {total.symbol.name}",
            ratio(part.price.base * volume.base, price.base * total.base),
        )
        share.flow = volume
        cost = part.price.relative if efficiency is None else part.price.relative / efficiency
        incentive = cost / price.relative if supply else price.relative / cost
        wanted = volume.base * total.relative * incentive**elasticity
        following = price.relative if efficiency is None else price.relative * efficiency
        needed = wanted if efficiency is None else wanted / efficiency
        gap = allowing_infinity(volume - needed, part.price - part.price.base * following)
        equations.append(Equation(volume if part.own is None else part.own, gap, part.number))
        members.append((share, cost, _extra(part, total)))

    power = 1 + elasticity if supply else 1 - elasticity
    effective = [
        p.price.base * (p.volume if p.efficiency is None else p.efficiency * p.volume) for p in parts
    ]
    gap = allowing_infinity(
        price - price.base * power_mean(power, members, price.relative, may_vanish=not supply),
        price.base * total - _added_up(parts, effective, total),
    )
    paired = price if own is None else own
    assert isinstance(paired, Reference)
    return [*equations, Equation(paired, gap, number)]
