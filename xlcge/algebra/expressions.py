"""Indexed expressions: the language that a model is written in.

An expression is a tree over symbols. It holds no numbers: every cell of every symbol has a position
in one vector of values, and `binding` turns an expression into arithmetic on those positions.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import prod


class Index:
    """A name that runs over labels, such as i over the sectors.

    Two indexes with the same labels are aliases. An index may stand in any dimension that has all its labels,
    so a subset needs no declaration.

    Args:
        name: what equations call it.
        labels: its members, in order.
        accounts: its members' labels in the SAM, where those differ.

    Example:
        >>> from xlcge.modelling import Index
        >>> len(Index("i", ["farms", "factories"]))
        2
    """

    def __init__(self, name: str, labels: Sequence[str], accounts: Sequence[str] | None = None) -> None:
        self.name = name
        self.labels = tuple(labels)
        self.accounts = self.labels if accounts is None else tuple(accounts)
        self.original = self

    def renamed(self, labels: Sequence[str]) -> Index:
        """The same index, for a dimension in which its members go by other labels."""
        other = Index(self.name, labels)
        other.original = self.original
        return other

    @cached_property
    def place(self) -> dict[str, int]:
        return {label: number for number, label in enumerate(self.labels)}

    def __len__(self) -> int:
        return len(self.labels)


def in_sam(index: Index | str) -> Index | str:
    """The same index, as a subscript of the SAM."""
    return index if isinstance(index, str) else index.renamed(index.accounts)


class Expr:
    """An operation on other expressions. `indexes` are the ones left free, in order of first use."""

    def __init__(self, op: str, *args: Operand, over: tuple[Index, ...] = ()) -> None:
        self.op = op
        self.args = tuple(expression(arg) for arg in args)
        self.over = over
        free = dict.fromkeys(index for arg in self.args for index in arg.indexes)
        self.indexes: tuple[Index, ...] = tuple(index for index in free if index not in over)

    @property
    def base(self) -> Expr:
        """The same expression with every variable at its base value."""
        return Expr(self.op, *(arg.base for arg in self.args), over=self.over)

    @property
    def relative(self) -> Expr:
        """The expression over its own base value."""
        return self / self.base

    def sum(self, *over: Index) -> Expr:
        return Expr("sum", self, over=over)

    def symbols(self) -> Iterator[Symbol]:
        for arg in self.args:
            yield from arg.symbols()

    def __add__(self, other: Operand) -> Expr:
        return Expr("add", self, other)

    def __radd__(self, other: float) -> Expr:
        return Expr("add", other, self)

    def __sub__(self, other: Operand) -> Expr:
        return Expr("subtract", self, other)

    def __rsub__(self, other: float) -> Expr:
        return Expr("subtract", other, self)

    def __mul__(self, other: Operand) -> Expr:
        return Expr("multiply", self, other)

    def __rmul__(self, other: float) -> Expr:
        return Expr("multiply", other, self)

    def __truediv__(self, other: Operand) -> Expr:
        return Expr("divide", self, other)

    def __rtruediv__(self, other: float) -> Expr:
        return Expr("divide", other, self)

    def __pow__(self, other: Operand) -> Expr:
        return Expr("power", self, other)

    def __neg__(self) -> Expr:
        return Expr("negate", self)

    def __abs__(self) -> Expr:
        return Expr("abs", self)

    def __gt__(self, other: Operand) -> Expr:
        return Expr("greater", self, other)

    def __lt__(self, other: Operand) -> Expr:
        return Expr("less", self, other)

    def __and__(self, other: Expr) -> Expr:
        return Expr("and", self, other)

    def __bool__(self) -> bool:
        raise TypeError("an expression has no truth value until it is evaluated: use where()")


Operand = Expr | float
Subscript = Index | str


class Constant(Expr):
    def __init__(self, value: float) -> None:
        super().__init__("constant")
        self.value = float(value)

    @property
    def base(self) -> Expr:
        return self


class Reference(Expr):
    """A symbol with an index, or one label, in each of its dimensions."""

    def __init__(self, symbol: Symbol, subscripts: tuple[Subscript, ...]) -> None:
        super().__init__("cell")
        self.symbol = symbol
        self.subscripts = subscripts
        self.indexes = tuple(dict.fromkeys(each.original for each in subscripts if isinstance(each, Index)))

    @property
    def base(self) -> Reference:
        base = self.symbol.base_item
        return self if base is None else Reference(base, self.subscripts)

    def symbols(self) -> Iterator[Symbol]:
        yield self.symbol


class Symbol(Reference):
    """A named array, stored row by row from `offset` in the vector of values.

    Bare, it stands for itself under the indexes it was declared with. A variable's `base_item` holds its
    base values.
    """

    def __init__(self, name: str, dimensions: tuple[Index, ...], offset: int) -> None:
        super().__init__(self, dimensions)
        self.name = name
        self.dimensions = dimensions
        self.shape = tuple(len(index) for index in dimensions)
        self.offset = offset
        self.size = prod(self.shape)
        self.span = slice(offset, offset + self.size)
        self.positions = range(offset, offset + self.size)
        self.base_item: Symbol | None = None

    def __getitem__(self, key: Subscript | tuple[Subscript, ...]) -> Reference:
        subscripts = key if isinstance(key, tuple) else (key,)
        if len(subscripts) != len(self.dimensions):
            raise IndexError(f"{self.name} takes {len(self.dimensions)} subscripts")
        return Reference(self, subscripts)

    def __bool__(self) -> bool:
        return True

    def position(self, labels: Sequence[str]) -> int | None:
        """The position of the cell with these labels, if there is one."""
        offset = 0
        for index, label in zip(self.dimensions, labels, strict=True):
            if label not in index.place:
                return None
            offset = offset * len(index) + index.place[label]
        return self.offset + offset

    def labels(self, position: int) -> tuple[str, ...]:
        """The labels of one of its cells."""
        rest, found = position - self.offset, []
        for index in reversed(self.dimensions):
            rest, place = divmod(rest, len(index))
            found.append(index.labels[place])
        return tuple(reversed(found))


def expression(operand: Operand) -> Expr:
    return operand if isinstance(operand, Expr) else Constant(operand)


def log(x: Expr) -> Expr:
    return Expr("log", x)


def exp(x: Expr) -> Expr:
    return Expr("exp", x)


def is_finite(x: Expr) -> Expr:
    """The condition that an elasticity is finite. A sheet holds an infinite one as the text `inf`."""
    return Expr("finite", x)


def is_zero(x: Expr) -> Expr:
    return Expr("equal", x, 0)


def where(condition: Expr, then: Operand, otherwise: Operand) -> Expr:
    """Choose cell by cell. The branch not chosen may be undefined."""
    return Expr("where", condition, then, otherwise)


def complementary(a: Expr, b: Expr) -> Expr:
    """A gap that is zero just where neither is negative and at least one is zero. Both should be of the order of 1."""
    return Expr("complementary", a, b)


def ratio(numerator: Expr, denominator: Expr) -> Expr:
    """A share or a rate, which is zero when there is nothing to take it of."""
    return where(is_zero(denominator), 0, numerator / denominator)


def unit_price(value: Expr, volume: Expr) -> Expr:
    """A value per unit of its volume. What does not exist is priced at 1."""
    return where(is_zero(volume), 1, value / volume)


def power_mean(
    power: Expr, parts: Sequence[tuple[Expr, Expr, tuple[Index, ...]]], near: Expr, *, may_vanish: bool
) -> Expr:
    """`(Σ weight·x^power)^(1/power)`, over parts given as (weight, x, indexes to sum over).

    The weights sum to one, and neither they nor the power may depend on a variable. At a power of
    zero it is the geometric mean; `may_vanish` says whether a sheet's formula must allow for that.
    `near` is about the mean's value, and does not affect it: a sheet measures each x against it, so
    that no large power overflows.
    """
    members = (Expr("part", weight, x, over=over) for weight, x, over in parts)
    return Expr("mean_or_geometric" if may_vanish else "mean", power, near, *members)
