"""Reading a formula into a tree, with Excel's precedence. Nothing here runs any text as code."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from xlcge.spreadsheet.formulas.cells import LAST_COLUMN, LAST_ROW, Area, CellError, column_number, plain
from xlcge.text import column_letters

# A node is a tuple whose first member says what it is:
#   ("value", Value)   ("cell", Cell)   ("area", Area)   ("array", rows of values)
#   ("negate", node)   ("name", the node it is defined as)   ("call", NAME, nodes)
#   ("chain", node, [(operator, node), ...])
# A chain holds operators of one precedence, applied from the left, so a long sum is not a deep tree.
Node = tuple[Any, ...]

DEEPEST = 80  # Excel nests functions 64 deep at most


class Unsupported(Exception):
    """A formula that only a spreadsheet program can calculate. The message completes "It ..."."""


class Parsed(NamedTuple):
    tree: Node
    reads: list[Area]


ResolveName = Callable[[str, str], Parsed]  # what a name means on a sheet
ResolveSheet = Callable[[str], str | None]  # a sheet's own spelling, if there is such a sheet

_CELL = r"\$?[A-Za-z]{1,3}\$?[1-9]\d{0,6}"
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<operator><>|<=|>=|[-+*/^&=<>%(),;{{}}])
    | (?P<sheet>(?:'(?:[^']|'')+'|(?:\[[^\[\]]+\])?[\w.]*)!)?
      (?: (?P<address>(?:{_CELL}(?::{_CELL})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?\d+:\$?\d+)(?![\w.(\[]))
        | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
        | (?P<name>(?:[^\W\d]|[\\\u0080-\uffff])[\w.\\?\u0080-\uffff]*)(?P<call>\()?
        | (?P<error>\#(?:N/A|[A-Z_/0]+[!?])))
    | "(?P<text>(?:[^"]|"")*)"
    | (?P<other>\S))""",
    re.VERBOSE,
)
_PRECEDENCE = {"^": 5, "*": 4, "/": 4, "+": 3, "-": 3, "&": 2} | dict.fromkeys(
    ("=", "<>", "<", ">", "<=", ">="), 1
)
_END = ("", ())
_THIS_BOOK = "[0]!"  # how a file marks a workbook-level name within the definition of another name


def parse(text: str, sheet: str, resolve_name: ResolveName, resolve_sheet: ResolveSheet) -> Parsed:
    """The tree of a formula that stands on `sheet`, with its names replaced by what they mean."""
    reads: list[Area] = []
    tokens: list[tuple[str, Any]] = []
    for operator, prefix, address, number, name, call, error, quoted, other in _TOKEN.findall(text):
        if operator:
            tokens.append((operator, ()))
        elif other == ":":
            tokens.append((other, ()))
        elif other:
            raise Unsupported(f'uses "{other}" in a way that xlcge cannot follow')
        elif "[" in prefix and prefix != _THIS_BOOK and not (address and resolve_sheet(_unquoted(prefix))):
            tokens.append(("operand", ("call", "a link to another workbook", ())))
        elif call:
            tokens.append(("call", name.upper().removeprefix("_XLFN.")))
        elif number:
            tokens.append(("operand", ("value", plain(float(number)))))
        elif error:
            tokens.append(("operand", ("value", CellError(error))))
        elif not (name or address):
            tokens.append(("operand", ("value", quoted.replace('""', '"'))))
        else:
            home = "" if prefix == _THIS_BOOK else resolve_sheet(_unquoted(prefix)) if prefix else sheet
            area = _area(home, address) if address and home else None
            if home is None:
                meaning = Parsed(("value", CellError("#REF!")), [])
            elif area is not None:
                meaning = reference(area)
            elif name.upper() in ("TRUE", "FALSE"):
                meaning = Parsed(("value", name.upper() == "TRUE"), [])
            else:
                meaning = resolve_name(home, name or address)
            if len(tokens) > 1 and tokens[-1][0] == ":":
                meaning = _spanning(tokens[-2][1], meaning.tree)
                del tokens[-2:]
            tokens.append(("operand", meaning.tree))
            reads += meaning.reads
    parser = _Parser([_END, *reversed(tokens)])
    tree = parser.expression(0, 0)
    parser.expect("")
    return Parsed(tree, reads)


def reference(area: Area) -> Parsed:
    return Parsed(("cell", area.cell(0, 0)) if area.shape == (1, 1) else ("area", area), [area])


def area_of(tree: Node) -> Area | None:
    """The cells that a tree stands for, if it is no more than a reference."""
    return tree[1].area if tree[:1] == ("cell",) else tree[1] if tree[:1] == ("area",) else None


def _addresses(text: str) -> list[str]:
    return [token[2] for token in _TOKEN.findall(text) if token[2] and _area("", token[2])]


def has_address(text: str) -> bool:
    return bool(_addresses(text))


def has_relative_address(text: str) -> bool:
    return any(each.count("$") < len(re.findall(r"[A-Za-z]+|\d+", each)) for each in _addresses(text))


def mover(text: str) -> Callable[[int, int], str]:
    """A function that gives the formula as it is when copied so many rows down and columns across."""
    fixed, addresses, end = [], [], 0
    for token in _TOKEN.finditer(text):
        if token["address"] and _area("", token["address"]):
            fixed.append(text[end : token.start("address")])
            addresses.append(re.findall(r"(\$?)([A-Za-z]+|\d+|:)", token["address"]))
            end = token.end("address")

    def move(down: int, across: int) -> str:
        moved = ("".join(_moved(dollar, part, down, across) for dollar, part in parts) for parts in addresses)
        return "".join(before + address for before, address in zip(fixed, moved, strict=True)) + text[end:]

    return move


def _moved(dollar: str, part: str, down: int, across: int) -> str:
    """A row's number or a column's letters in a copied formula. As in Excel, they wrap round the sheet."""
    if dollar or part == ":":
        return dollar + part
    if part.isdigit():
        return str((int(part) + down - 1) % LAST_ROW + 1)
    return column_letters((column_number(part) + across - 1) % LAST_COLUMN + 1)


def _unquoted(prefix: str) -> str:
    return prefix[1:-2].replace("''", "'") if prefix.startswith("'") else prefix[:-1]


def _spanning(first: Node, last: Node) -> Parsed:
    """The range from one named cell to another, as in `SUM(xp_a:xp_o)`."""
    a, b = area_of(first), area_of(last)
    if a is None or b is None or a.sheet != b.sheet:
        raise Unsupported('uses ":" in a way that xlcge cannot follow')
    top, left = min(a.top, b.top), min(a.left, b.left)
    return reference(Area(a.sheet, top, left, max(a.bottom, b.bottom), max(a.right, b.right)))


def _area(sheet: str, address: str) -> Area | None:
    """The area that an address stands for; None for what only looks like one, such as the name `ZZZ1`."""
    first, _, last = address.replace("$", "").partition(":")
    corners = []
    for corner, edge in ((first, (1, 1)), (last or first, (LAST_ROW, LAST_COLUMN))):
        letters = corner.rstrip("0123456789")
        corners.append(
            (int(corner[len(letters) :] or edge[0]), column_number(letters) if letters else edge[1])
        )
    (top, bottom), (left, right) = (sorted(pair) for pair in zip(*corners, strict=True))
    return Area(sheet, top, left, bottom, right) if bottom <= LAST_ROW and right <= LAST_COLUMN else None


class _Parser:
    """A parser by precedence climbing, over tokens stored last first."""

    def __init__(self, tokens: list[tuple[str, Any]]) -> None:
        self.tokens = tokens

    def accept(self, kind: str) -> bool:
        return self.tokens[-1][0] == kind and bool(self.tokens.pop())

    def expect(self, kind: str) -> None:
        if not self.accept(kind):
            raise Unsupported("is written in a way that xlcge cannot follow")

    def expression(self, above: int, depth: int) -> Node:
        tree, tokens = self.operand(depth), self.tokens
        while (level := _PRECEDENCE.get(tokens[-1][0], 0)) > above:
            links = []
            while _PRECEDENCE.get(tokens[-1][0]) == level:
                links.append((tokens.pop()[0], self.expression(level, depth)))
            tree = ("chain", tree, links)
        return tree

    def operand(self, depth: int) -> Node:
        """Read one operand. A sign binds more tightly than any operator, so -x^2 is (-x)^2."""
        if depth > DEEPEST:
            raise Unsupported(f"nests brackets more than {DEEPEST} deep")
        if self.tokens[-1] is _END:
            raise Unsupported("ends too soon")
        kind, tree = self.tokens.pop()
        if kind in ("+", "-"):
            tree = self.operand(depth + 1)
            return ("negate", tree) if kind == "-" else tree
        if kind == "(":
            tree = self.expression(0, depth + 1)
            self.expect(")")
        elif kind == "call":
            tree = ("call", tree, self.arguments(depth + 1))
        elif kind == "{":
            tree = ("array", self.array(depth + 1))
        elif kind != "operand":
            raise Unsupported("is written in a way that xlcge cannot follow")
        while self.accept("%"):
            tree = ("chain", tree, [("/", ("value", 100.0))])
        return tree

    def arguments(self, depth: int) -> list[Node]:
        found: list[Node] = []
        if self.accept(")"):
            return found
        while True:
            found.append(("value", None) if self.tokens[-1][0] in (",", ")") else self.expression(0, depth))
            if not self.accept(","):
                self.expect(")")
                return found

    def array(self, depth: int) -> list[list[Any]]:
        rows: list[list[Any]] = [[]]
        while True:
            sign = self.accept("-")
            kind, value, *_ = self.operand(depth)
            if kind != "value" or (sign and not isinstance(value, float)):
                raise Unsupported("has something other than constants between braces")
            rows[-1].append(-value if sign else value)
            if self.accept(";"):
                rows.append([])
            elif not self.accept(","):
                self.expect("}")
                if len({len(row) for row in rows}) > 1:
                    raise Unsupported("has rows of different lengths between braces")
                return rows
