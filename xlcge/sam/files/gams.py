"""GAMS data statements, and other tables in which a number belongs to the heading that it stands under."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import partial
from itertools import zip_longest

from xlcge.errors import InputError
from xlcge.sam.auxiliary import FORMS
from xlcge.sam.grid import Grid, is_number
from xlcge.sam.limits import CELLS, GAMS_LINE, GAMS_WORDS, SHEETS, Room, require_few_accounts
from xlcge.text import normal_label

Lines = list[tuple[int, str]]

# The key parameters of the Mongolia manual, and its two tables of them.
KEY_TABLES = ("keysect", "keycomm")
_SIGMAS = "p", "n", "v", "kl", "ks", "u", "s", "k", "t", "c", "m", "w", "x", "z", "f"
_OMEGAS = "s", "kt", "k", "tl", "t", "r", "m", "p", "ue"
_LABOUR = "migr00", "uemin0", "ue0", "wmin0", "glab0"
_OTHERS = "tk00", "tpop00", "erd0", "ppp0", "frisch", "etae", "epskt", *_LABOUR
KEY_PARAMETERS = (*_OTHERS, *(f"sigma{nest}" for nest in _SIGMAS), *(f"omega{nest}" for nest in _OMEGAS))

_STATEMENT = re.compile(
    r"^[ \t]*+(table|parameters?)\s++(\w++)[ \t]*+\([^()\n,]*+,[^()\n]*+\)", re.IGNORECASE | re.MULTILINE
)
_COMMENT = re.compile(r"^\$ontext.*?(?:^\$offtext|\Z)|^\*[^\n]*", re.IGNORECASE | re.MULTILINE | re.DOTALL)
# Every repetition here is bounded or gives nothing back, so that no line can take a search long.
LABEL = r"""(?:'[^']{0,200}+'|"[^"]{0,200}+"|[^\s'".,/]{1,200})"""
_ENTRY = re.compile(
    rf"""(?<![^\s'".,/])((?:(?>{LABEL})\s*+\.\s*+){{1,20}}?{LABEL})[\s=]++([-+]?[\d.][^\s,]*|eps\b)""",
    re.IGNORECASE,
)
_SPACED = re.compile(rf"^\s*+{LABEL}(?:\s*+\.\s*+(?![\d\s]){LABEL})++")
_TOKEN = re.compile(r"""(?:'[^']*+'|"[^"]*+"|\S)++""")
_VALUES = re.compile(r"""(?:(?<!\w)'[^'\n]*+'|"[^"\n]*+"|[^/;\n])*+\s*+/([^/;]*+)/""")


def require_few_words(text: str, file: str) -> None:
    """Refuse a text that is too large to read word by word."""
    words = 0
    for line in re.finditer(".+", text):
        GAMS_LINE.require(line.end() - line.start(), file)
        # An empty cell between commas, or a long word, takes time too.
        words += max(len(line[0].split()) + line[0].count(",") // 2, len(line[0].replace(" ", "")) // 20)
        GAMS_WORDS.require(words, file)


def gams_grids(text: str, file: str) -> list[Grid]:
    """Each `table` as a square grid, and each `parameter` with a list of values as a long one."""
    if not _STATEMENT.search(text):
        return []
    require_few_words(text, file)
    text = without_comments(text)
    statements = list(_STATEMENT.finditer(text))
    SHEETS.require(len(statements), file)
    grids, line_of, room = [], line_finder(text), Room(file)
    for statement, following in zip_longest(statements, statements[1:]):
        if statement[2].lower() in (*map(str.lower, FORMS), *KEY_TABLES, *KEY_PARAMETERS):
            continue
        heading, _, rest = text[statement.end() : following and following.start()].partition("\n")
        first = line_of(statement.end())
        body = rest.partition(";")[0]
        if statement[1].lower() == "table":
            lines = list(enumerate(body.split("\n"), first + 1))
            delimited = (
                "$ondelim" in (body + text[max(0, statement.start() - 40) : statement.start()]).lower()
            )
            read = _delimited_grid if delimited else aligned_grid
            grids.append(read(statement[2], [line for line in lines if line[1][:1] != "$"], file))
            room.take(CELLS, sum(map(len, grids[-1].rows)))
        elif data := _VALUES.match(f"{heading}\n{body}"):
            opening = first + data[0][: data.start(1)].count("\n")
            grids.append(_listed_grid(statement[2], list(enumerate(data[1].split("\n"), opening)), file))
    return grids


def line_finder(text: str) -> Callable[[int], int]:
    """A function that gives the line on which a place in the text lies."""
    starts = [0, *(ending.end() for ending in re.finditer("\n", text))]
    return partial(bisect_right, starts)


def without_comments(text: str) -> str:
    return _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)


def bare(token: str) -> str:
    token = token.strip()
    return re.sub(r"""(['"])(.*?)\1""", r"\2", token) if "'" in token or '"' in token else token


def _delimited_grid(name: str, lines: Lines, file: str) -> Grid:
    rows = [[bare(cell) for cell in line.split(",")] for _, line in lines]
    return Grid(name, rows, lambda row, _: f"{file}, line {lines[row][0]}")


def _listed_grid(name: str, lines: Lines, file: str) -> Grid:
    entries = [(number, entry) for number, line in lines for entry in _ENTRY.finditer(line)]
    rows = [[*map(bare, re.findall(LABEL, entry[1])), entry[2]] for _, entry in entries]
    return Grid(name, rows, lambda row, _: f"{file}, line {entries[row][0]}")


def aligned_grid(name: str, lines: Lines, file: str) -> Grid:
    """A table lined up with spaces. A line that starts with + heads a further block of columns."""
    split = [(number, list(_TOKEN.finditer(line.expandtabs(8)))) for number, line in lines if line.strip()]
    if len({len(tokens) for _, tokens in split}) == 1 and not any(tokens[0][0] == "+" for _, tokens in split):
        rows = [[bare(token[0]) for token in tokens] for _, tokens in split]
        return Grid(name, rows, lambda row, _: f"{file}, line {split[row][0]}")
    # Titles come before the headings, which are the last line before one that ends in a number.
    start = next((i for i in range(1, len(split)) if _is_row(split[i][1])), 1) - 1
    while start > 0 and len(split[start][1]) == 1:
        start -= 1
    labels: dict[str, str] = {}
    cells: dict[tuple[str, str], tuple[str, int]] = {}
    headings: list[re.Match[str]] = []
    columns: dict[str, str] = {}
    for number, tokens in split[start:]:
        if not headings or tokens[0][0] == "+":
            headings = [token for token in tokens if token[0] != "+"]
            columns.update((normal_label(bare(token[0])), bare(token[0])) for token in headings)
            require_few_accounts(len(columns) - 1, file)
            continue
        label = bare(tokens[0][0])
        labels.setdefault(normal_label(label), label)
        require_few_accounts(len(labels) - 1, file)
        for heading, token in _under(headings, tokens[1:], f"{file}, line {number}"):
            if (at := (normal_label(label), normal_label(bare(heading)))) in cells:
                raise InputError(
                    f"cell ({label}, {heading}) was already given in line {cells[at][1]}. Keep one of them.",
                    f"{file}, line {number}",
                )
            cells[at] = (token, number)
    # GAMS leaves out empty rows and columns.
    labels.update((name, label) for name, label in columns.items() if name not in labels)
    keys = ["", *labels]
    rows = [["", *labels.values()]]
    rows += [[labels[row], *(cells.get((row, column), ("", 0))[0] for column in labels)] for row in labels]

    def place(row: int, column: int) -> str:
        found = cells.get((keys[row], keys[column])) if max(row, column) < len(keys) else None
        return f"{file}, line {found[1]}, under {labels[keys[column]]}" if found else file

    return Grid(name, rows, place)


def aligned_cells(lines: Lines, file: str) -> Iterator[tuple[int, str, str, str]]:
    """The line, the row's label, the heading and the text of each cell of a table that need not be square."""
    headings: list[re.Match[str]] = []
    for number, line in lines:
        # Spaces around the dots of a label go to its end, so that the numbers stay where they are.
        line = _SPACED.sub(
            lambda label: re.sub(r"\s*\.\s*", ".", label[0]).ljust(len(label[0])), line.expandtabs(8)
        )
        tokens = list(_TOKEN.finditer(line))
        if not headings or tokens[0][0] == "+":
            headings = [token for token in tokens if token[0] != "+"]
        else:
            for heading, text in _under(headings, tokens[1:], f"{file}, line {number}"):
                yield number, tokens[0][0], heading, text


def _is_row(tokens: list[re.Match[str]]) -> bool:
    return len(tokens) > 1 and all(is_number(token[0]) for token in tokens[1:])


def _under(headings: list[re.Match[str]], tokens: list[re.Match[str]], at: str) -> list[tuple[str, str]]:
    """Pair each number of a line with its heading."""
    if len(tokens) == len(headings):
        return [(heading[0], token[0]) for heading, token in zip(headings, tokens, strict=True)]
    ends = [heading.end() for heading in headings]
    pairs = []
    for token in tokens:
        first = bisect_right(ends, token.start())
        above = [heading for heading in headings[first : first + 2] if heading.start() < token.end()]
        if len(above) != 1:
            raise InputError(
                f'"{token[0]}" does not stand under exactly one heading. Line it up with its own.', at
            )
        pairs.append((above[0][0], token[0]))
    return pairs
