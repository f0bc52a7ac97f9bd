"""Worksheet functions whose arguments depend on the unknowns."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial, reduce
from typing import Any

from xlcge.spreadsheet.formulas import lookups
from xlcge.spreadsheet.formulas.cells import CellError
from xlcge.spreadsheet.formulas.evaluation import Evaluator
from xlcge.spreadsheet.formulas.functions import OF_VALUES, call_library
from xlcge.spreadsheet.formulas.operators import Failed, as_grid, caught, number, truth
from xlcge.spreadsheet.formulas.syntax import Unsupported
from xlcge.spreadsheet.formulas.varying import (
    AS_TEXT,
    Entry,
    Varying,
    as_number,
    choose,
    is_number,
    on_each,
    operate,
    unless_error,
    varies,
)

Table = list[list[Entry]]
LARGEST_PRODUCT = 250_000  # multiplications in one MMULT
LARGEST_INVERSE = 25  # rows


def _unary(op: str, name: str, entry: Entry) -> Entry:
    return on_each(lambda x: Varying(op, x) if isinstance(x, Varying) else OF_VALUES[name].apply(x), entry)


def _log(entry: Entry, base: Entry = 10.0) -> Entry:
    return operate("/", _unary("log", "LN", entry), _unary("log", "LN", base))


# Each of these has at least one `Varying` among its arguments, and no `Choice`.
_OF_NUMBERS: dict[str, Callable[..., Entry]] = {
    "ABS": lambda x: choose(operate("<", x, 0.0), operate("-", 0.0, x), x),  # so it has a slope at zero too
    "EXP": partial(Varying, "exp"),
    "LN": partial(Varying, "log"),
    "LOG": _log,
    "LOG10": _log,
    "SQRT": lambda x: operate("^", x, 0.5),
    "POWER": partial(operate, "^"),
    "NOT": lambda x: choose(x, False, True),
    "VALUE": lambda x: x,
}


def _of_values(name: str, *args: Entry) -> Entry:
    if not any(isinstance(arg, Varying) for arg in args):
        return OF_VALUES[name].apply(*args)
    if name in _OF_NUMBERS:
        return _OF_NUMBERS[name](*args)
    if name == "ROUND":
        raise Unsupported("uses ROUND on a number that depends on the unknowns, so it moves only in jumps")
    if name == "SIN":
        raise Unsupported("uses SIN on cells that depend on the unknowns, which xlcge cannot solve")
    raise Unsupported(f"{AS_TEXT} with {name}")


def _total(entries: Iterable[Entry]) -> Entry:
    return reduce(partial(operate, "+"), entries, 0.0)


def _members(
    args: list[Any], function: Callable[[Entry], Entry], neutral: Entry, *kinds: type
) -> Iterator[Entry]:
    """The function of each argument. In a range, what is no number, error or other such kind is `neutral`."""

    def in_range(entry: Entry) -> Entry:
        return function(entry) if isinstance(entry, (float, Varying, CellError, *kinds)) else neutral

    for arg in args:
        if isinstance(arg, list):
            yield from (on_each(in_range, entry) for row in arg for entry in row if entry is not None)
        else:
            yield on_each(function, arg)


def _sum(args: list[Any]) -> Entry:
    return _total(_members(args, as_number, 0.0))


def _count(args: list[Any]) -> Entry:
    given = [as_number(arg) for arg in args if not isinstance(arg, list)]
    entries = [*given, *(entry for arg in args if isinstance(arg, list) for row in arg for entry in row)]
    return _total(unless_error(entry, lambda each: float(is_number(each)), 0.0) for entry in entries)


def _or_zero(args: list[Any], result: Entry) -> Entry:
    """A result, or zero if there were no numbers.

    A product or an extreme of no numbers at all is zero. An error among them still shows.
    """
    return choose(_count(args), result, operate("*", _sum(args), 0.0))


def _extreme(sign: str, beaten: float, args: list[Any]) -> Entry:
    entries = list(_members(args, as_number, beaten))
    while len(entries) > 1:  # a knock-out, which keeps the chain of operations short
        pairs = zip(entries[::2], entries[1::2], strict=False)
        entries = [choose(operate(sign, a, b), a, b) for a, b in pairs] + entries[len(entries) // 2 * 2 :]
    return _or_zero(args, entries[0])


def _logical(args: list[Any], *, every: bool) -> Entry:
    def true(entry: Entry) -> Entry:
        return choose(entry, 1.0, 0.0) if isinstance(entry, Varying) else float(truth(entry))

    trues, all_of_them = (_total(_members(args, each, 0.0, bool)) for each in (true, lambda _: 1.0))
    outcome = operate("=", trues, all_of_them) if every else operate(">", trues, 0.0)
    return choose(all_of_them, outcome, CellError("#VALUE!"))


def _matrix(arg: Any, otherwise: Entry) -> Table:
    def kept(entry: Entry) -> Entry:
        return entry if is_number(entry) or isinstance(entry, CellError) else otherwise

    return [[on_each(kept, entry) for entry in row] for row in as_grid(arg)]


def _numbers_only(arg: Any) -> Table:
    """A grid as numbers. One blank or text spoils the whole of a matrix function's result."""
    matrix = _matrix(arg, CellError("#VALUE!"))
    for entry in (entry for row in matrix for entry in row if isinstance(entry, CellError)):
        raise Failed(entry.code)
    return matrix


def _product(entries: Iterable[Entry]) -> Entry:
    return reduce(partial(operate, "*"), entries)


def _sumproduct(args: list[Any]) -> Entry:
    matrices = [_matrix(arg, 0.0) for arg in args]
    if len({(len(matrix), len(matrix[0])) for matrix in matrices}) != 1:
        raise Failed("#VALUE!")
    lines = ([entry for row in matrix for entry in row] for matrix in matrices)
    return _total(map(_product, zip(*lines, strict=True)))


def _mmult(args: list[Any]) -> Table:
    if len(args) != 2 or len(as_grid(args[0])[0]) != len(as_grid(args[1])):
        raise Failed("#VALUE!")
    left, right = map(_numbers_only, args)
    if len(left) * len(right) * len(right[0]) > LARGEST_PRODUCT:
        raise Unsupported(f"needs more than {LARGEST_PRODUCT:,} multiplications of unknowns in one MMULT")
    columns = list(zip(*right, strict=True))
    return [[_total(map(_product, zip(row, column, strict=True))) for column in columns] for row in left]


def _minverse(args: list[Any]) -> Table:
    """A matrix's inverse, by Gauss-Jordan elimination.

    The best pivot depends on the unknowns, so each exchange is an IF.
    """
    matrix = _numbers_only(args[0])
    size = len(matrix)
    if len(args) != 1 or size != len(matrix[0]):
        raise Failed("#VALUE!")
    if size > LARGEST_INVERSE:
        raise Unsupported(
            f"inverts a matrix of more than {LARGEST_INVERSE} rows that depends on the unknowns"
        )
    rows = [[*row, *(float(i == j) for j in range(size))] for i, row in enumerate(matrix)]
    for k in range(size):  # each round uses up the first column
        for i in range(k + 1, size):
            better = operate(">", *(_unary("abs", "ABS", rows[each][0]) for each in (i, k)))
            pairs = list(zip(rows[k], rows[i], strict=True))
            rows[k] = [choose(better, b, a) for a, b in pairs]
            rows[i] = [choose(better, a, b) for a, b in pairs]
        pivot = [operate("/", entry, rows[k][0]) for entry in rows[k][1:]]
        rows = [
            pivot
            if i == k
            else [operate("-", a, operate("*", first, b)) for a, b in zip(rest, pivot, strict=True)]
            for i, (first, *rest) in enumerate(rows)
        ]
    return rows


def _any_varies(args: Iterable[Any]) -> bool:
    return any(varies(entry) for arg in args for row in as_grid(arg) for entry in row)


def _single(arg: Any) -> Entry:
    grid = as_grid(arg)
    if len(grid) * len(grid[0]) > 1:
        raise Unsupported("uses a range where one value is expected")
    return grid[0][0]


def _sumif(args: list[Any]) -> Entry:
    if len(args) != 3 or _any_varies(args[:2]):
        raise Unsupported("uses SUMIF with a condition that depends on the unknowns")
    keys, amounts = as_grid(args[0]), as_grid(args[2])
    if (len(keys), len(keys[0])) != (len(amounts), len(amounts[0])):
        raise Unsupported("uses SUMIF on two ranges of different shapes")
    criterion = [[_single(args[1])]]
    pairs = [
        (repr(key), key, x) for rows in zip(keys, amounts, strict=True) for key, x in zip(*rows, strict=True)
    ]
    distinct = {label: key for label, key, _ in pairs}
    # IronCalc wants a range of more than one cell.
    met = {label: call_library("COUNTIF", [[[key, key]], criterion]) for label, key in distinct.items()}
    return _sum([[[amount for label, _, amount in pairs if met[label]]]])


def _index(table: Table, *places: Entry) -> Any:
    """Excel's INDEX. A place that depends on the unknowns picks one cell, through a chain of IFs."""
    for k, place in enumerate(places):
        if varies(place):
            place, picked = as_number(place), CellError("#REF!")
            length = len(table[0]) if k or (len(places) == 1 and len(table) == 1) else len(table)
            for each in range(length, 0, -1):
                cell = _single(caught(_index, table, *places[:k], float(each), *places[k + 1 :]))
                picked = choose(operate("<", place, each + 1.0), 0.0 if cell is None else cell, picked)
            return choose(operate("<", place, 1.0), CellError("#VALUE!"), picked)
    return lookups.index(table, *places)


def _match(wanted: Entry, table: Table, kind: Entry = 1.0) -> Entry:
    if varies(kind):
        raise Unsupported("lets the unknowns decide which kind of match to look for")
    if not _any_varies([wanted, table]):
        return lookups.match(wanted, table, kind)
    order, found = number(kind), CellError("#N/A")
    sign = "=" if order == 0 else "<=" if order > 0 else ">="

    def fits(entry: Entry, sought: Entry) -> Entry:
        if is_number(entry) and is_number(sought):
            return operate(sign, entry, sought)
        if isinstance(entry, Varying) or isinstance(sought, Varying):
            return sought if isinstance(sought, CellError) else False
        return caught(lookups.match, sought, [[entry]], order) == 1

    line = list(enumerate(lookups.line_of(table), 1))
    for place, entry in reversed(line) if order == 0 else line:  # the last one tried has the last word
        found = choose(on_each(fits, entry, wanted), float(place), found)
    return found


def _lookup(args: list[Any], *, across: bool) -> Entry:
    if len(args) not in (3, 4):
        raise Failed("#VALUE!")
    table = [list(line) for line in zip(*as_grid(args[1]), strict=True)] if across else as_grid(args[1])
    kind = choose(_single(args[3]), 1.0, 0.0) if len(args) == 4 else 1.0
    row = _match(_single(args[0]), [line[:1] for line in table], kind)
    column = _single(args[2])
    return choose(
        operate("<", as_number(column), 1.0), CellError("#VALUE!"), _single(_index(table, row, column))
    )


_OF_RANGES: dict[str, Callable[[list[Any]], Any]] = {
    "SUM": _sum,
    "SUMSQ": lambda args: _total(operate("^", x, 2.0) for x in _members(args, as_number, 0.0)),
    "PRODUCT": lambda args: _or_zero(args, _product(_members(args, as_number, 1.0))),
    "AVERAGE": lambda args: operate("/", _sum(args), _count(args)),
    "COUNT": _count,
    "MAX": partial(_extreme, ">=", -1e308),
    "MIN": partial(_extreme, "<=", 1e308),
    "AND": partial(_logical, every=True),
    "OR": partial(_logical, every=False),
    "SUMPRODUCT": _sumproduct,
    "SUMIF": _sumif,
    "MMULT": _mmult,
    "MINVERSE": _minverse,
    "VLOOKUP": partial(_lookup, across=False),
    "HLOOKUP": partial(_lookup, across=True),
}


class VaryingEvaluator(Evaluator):
    """Works out what it can of a formula, and leaves the rest as operations on the unknowns."""

    def _binary(self, sign: str, left: Entry, right: Entry) -> Entry:
        return operate(sign, left, right)

    def _choose(self, test: Entry, yes: Entry, no: Entry) -> Entry:
        return choose(test, yes, no)

    def _rescue(self, tried: Entry, instead: Entry) -> Entry:
        return unless_error(tried, lambda each: each, instead)

    def _of_values(self, name: str, *values: Entry) -> Entry:
        if name in ("ISNUMBER", "ISTEXT", "ISERROR"):
            test = OF_VALUES[name].apply
            return unless_error(values[0], lambda x: test(0.0 if varies(x) else x), name == "ISERROR")
        return on_each(partial(_of_values, name), *values)

    def _of_ranges(self, name: str, args: list[Any]) -> Any:
        if name == "TRANSPOSE" or not _any_varies(args):
            return super()._of_ranges(name, args)
        if name not in _OF_RANGES:
            raise Unsupported(f"uses {name} on cells that depend on the unknowns, which xlcge cannot solve")
        return _OF_RANGES[name](args)

    def _index(self, grid: Table, *places: Entry) -> Any:
        return _index(grid, *places)

    def _match(self, wanted: Entry, grid: Table, *kind: Entry) -> Entry:
        return _match(wanted, grid, *kind)
