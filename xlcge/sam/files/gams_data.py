"""What a GAMS data file holds besides its SAM: auxiliary tables, the sets that give roles, and key parameters."""

import re
from collections.abc import Iterator
from itertools import product

from xlcge.errors import InputError
from xlcge.sam.auxiliary import Form
from xlcge.sam.files.gams import (
    KEY_PARAMETERS,
    KEY_TABLES,
    LABEL,
    Lines,
    aligned_cells,
    bare,
    line_finder,
    without_comments,
)
from xlcge.sam.grid import Grid, is_number
from xlcge.sam.limits import ENTRIES
from xlcge.sam.read_tables import form_of
from xlcge.sam.roles import TAXES
from xlcge.sam.tables import Entry
from xlcge.text import normal_label

Given = tuple[int, str, list[str], str]  # a line's number, and a key parameter's name, labels and value

# What membership of each of the manual's sets says. The names may end in 0, as they do before aggregation.
_SETS = {
    "i": ("activity", {}),
    "k": ("commodity", {}),
    "l": ("labour", {}),
    "ul": ("labour", {"skill": "unskilled"}),
    "sl": ("labour", {"skill": "skilled"}),
    "kt": ("capital", {}),
    "lt": ("land", {}),
    "nr": ("resource", {}),
    "e": ("enterprise", {}),
    "h": ("household", {}),
    "r": ("partner", {}),
    "rural": ("activity", {"zone": "rural"}),
    "nag": ("commodity", {"group": "nag"}),
    "fta": ("partner", {"group": "fta"}),
}
_MAPS = {
    "mapa": ("regime", "buyers one regime", "hh.CON"),
    "mapg": ("zone", "activities one zone", "agr.rural"),
}
_CONSTANT = {"Govnt": "government", "Invst": "investment", "DelSt": "stocks", "Margn": "margin", "BOP": "bop"}
_CONSTANT |= {"ntbY": "ntb"} | {tax: tax for tax in TAXES}
_WHOLE_SETS = ("a", "f", "gz", "h", "i", "j", "k", "kt", "l", "lt", "nr", "r", "t", "tr")
_TEXT = r"""(?<!\w)'[^'\n]*'|"[^"\n]*\""""
_STATEMENT = re.compile(
    rf"^[ \t]*(table|parameters?|scalars?|sets?)\b((?:{_TEXT}|[^;])*+)", re.IGNORECASE | re.MULTILINE
)
_LIST = re.compile(rf"^[ \t,]*+(\w++)(?:{_TEXT}|[^/\n])*+\s*+/((?:{_TEXT}|[^/])*+)/", re.MULTILINE)
_PART = rf"(?:\([^()]*+\)|{LABEL})"
_MEMBER = re.compile(rf"(?:^|,)[ \t]*+({_PART}(?:\s*+\.\s*+{_PART})*+)(?:{_TEXT}|[^,\n])*+", re.MULTILINE)
_VALUE = re.compile(rf"\s*+({LABEL}(?:\s*+\.\s*+{LABEL}){{0,20}}?)[\s=]++(\S++)\s*+")
_ASSIGNED = re.compile(
    rf"(?:^|(?<=;))[ \t]*+({'|'.join(KEY_PARAMETERS)})[ \t]*+(?:\(([^()\n]*+)\))?[ \t]*+(\$[^;\n]*?)?="
    r"\s*+([^;]{0,10000}+);",
    re.IGNORECASE | re.MULTILINE,
)


class GamsData:
    """The tables, roles and key parameters in a GAMS file. Statements about anything else are passed over."""

    def __init__(self, text: str, file: str) -> None:
        self._text, self._file = without_comments(text), file
        self._line = line_finder(self._text)
        self.tables: list[tuple[Form, Grid]] = []
        self._entries: dict[str, Entry] = {}
        self._members: dict[str, list[str]] = {}
        # Read only on request, since other models' files use these names in their own ways.
        self._key_lists: list[tuple[str, str, int]] = []
        self._key_tables: list[tuple[str, Lines]] = []
        for statement in _STATEMENT.finditer(self._text):
            kind, start = statement[1].lower().removesuffix("s"), statement.start(2)
            if kind == "table":
                self._read_table(statement[2], start)
                continue
            for each in _LIST.finditer(statement[2]):
                name, first = each[1].lower(), self._line(start + each.start(2))
                if kind == "set":
                    self._read_set(name.removesuffix("0"), each[2], first)
                elif name in KEY_PARAMETERS:
                    self._key_lists.append((name, each[2], first))
                elif form := form_of(name):
                    self._add(form, list(self._listed(each[2], first)))
        self._enter_implied_roles()

    @property
    def roles(self) -> list[Entry]:
        return list(self._entries.values())

    @property
    def parameters(self) -> tuple[Grid, ...]:
        """The key parameters, as a table.

        What is not a plain number is passed on as it is, to be refused if it is used.
        """
        lines = sorted(self._given(), key=lambda line: line[0])
        width = max((len(labels) for _, _, labels, _ in lines), default=0)
        rows = [("name", *(f"index{n + 1}" for n in range(width)), "value")]
        for _, name, labels, value in lines:
            number = "0" if normal_label(value) == "eps" else value.strip()
            rows.append((name, *labels, *[""] * (width - len(labels)), number))
        return (Grid(self._file, rows, lambda row, _: self._at(lines[row - 1][0])),) if lines else ()

    def _given(self) -> Iterator[Given]:
        for name, body, first in self._key_lists:
            entries = self._listed(body, first) if body.split()[1:] else [(first, [], body)]
            yield from ((number, name, labels, value) for number, labels, value in entries)
        for name, lines in self._key_tables:
            yield from self._key_table(name, lines)
        for each in _ASSIGNED.finditer(self._text):
            if not each[4].lower().startswith(KEY_TABLES):
                labels = [self._aim(index.strip()) for index in re.findall("[^,]+", each[2] or "")]
                yield self._line(each.start(1)), each[1], labels, (each[3] or "") + each[4]

    def _enter_implied_roles(self) -> None:
        """Enter the roles that go without saying: the manual's constant accounts, and skill for labour that is not
        in `ul`.
        """
        for label, role in _CONSTANT.items():
            if found := re.search(rf"\b{label}\b", self._text, re.IGNORECASE):
                self._enter(found[0], role, {}, self._at(self._line(found.start())))
        if "ul" in self._members and "sl" not in self._members:
            rest = [each for each in self.roles if each.value == "labour" and "skill" not in each.more]
            self._members["sl"] = [each.account for each in rest]
            for each in rest:
                self._enter(each.account, *_SETS["sl"], each.at or "")

    def _aim(self, index: str) -> str:
        """An assignment's index, which is a label in quotes or a set, as a setting names it."""
        name = index.lower().removesuffix("0")
        return "" if name in _WHOLE_SETS else "|".join(self._members.get(name) or [bare(index)])

    def _at(self, line: int) -> str:
        return f"{self._file}, line {line}"

    def _read_table(self, statement: str, start: int) -> None:
        heading, *rest = statement.split("\n")
        name = next(iter(re.findall(r"\w+", heading)), "").lower()
        lines = [
            line for line in enumerate(rest, self._line(start) + 1) if line[1].strip() and line[1][0] != "$"
        ]
        if name in (*KEY_TABLES, *KEY_PARAMETERS):
            self._key_tables.append((name, lines))
        if not (form := form_of(name)):
            return
        delimited = "$ondelim" in (self._text[max(0, start - 50) : start] + statement).lower()
        cells = self._delimited(form, lines) if delimited else aligned_cells(lines, self._file)
        self._add(form, [(n, [*_labels(row), *_labels(column)], value) for n, row, column, value in cells])

    def _key_table(self, name: str, lines: Lines) -> Iterator[Given]:
        """The parameters in a table.

        KeySect and KeyComm have the parameters' names down or across. In GAMS an empty cell is 0.
        """
        cells = {(row, column): (n, text) for n, row, column, text in aligned_cells(lines, self._file)}
        rows = {row: n for (row, _), (n, _) in cells.items()}
        columns = dict.fromkeys(column for _, column in cells)
        ENTRIES.require(len(rows) * len(columns), self._file)
        for row, column in product(rows, columns):
            number, value = cells.get((row, column), (rows[row], "0"))
            labels = [*_labels(row), *_labels(column)]
            place = 0 if normal_label(labels[0]) in KEY_PARAMETERS else -1
            own = labels.pop(place) if name in KEY_TABLES else name
            yield number, own, labels, value

    def _delimited(self, form: Form, lines: Lines) -> Iterator[tuple[int, str, str, str]]:
        down, headings = len(form.columns) - 1, lines[0][1].split(",") if lines else []
        for number, line in lines[1:]:
            cells = line.split(",")
            if len(cells) > len(headings):
                raise InputError(
                    "this line has more cells than there are headings. Correct it.", self._at(number)
                )
            for heading, value in zip(headings[down:], cells[down:], strict=False):
                yield number, ".".join(cells[:down]), heading, value.strip()

    def _listed(self, body: str, first: int) -> Iterator[tuple[int, list[str], str]]:
        for number, line in enumerate(body.split("\n"), first):
            for piece in filter(str.strip, re.findall(rf"(?:{_TEXT}|[^,])++", line)):
                entry = _VALUE.fullmatch(piece)
                if not entry or not (is_number(entry[2]) or normal_label(entry[2]) in ("eps", "inf", "+inf")):
                    raise InputError(
                        f'"{piece.strip()}" is not labels and a number. Write it like food.rural 0.5.',
                        self._at(number),
                    )
                yield number, _labels(entry[1]), entry[2]

    def _add(self, form: Form, entries: list[tuple[int, list[str], str]]) -> None:
        for number, labels, _ in entries:
            if len(labels) != len(form.columns):
                raise InputError(
                    f"{'.'.join(labels)} does not fit {form.name}. Label each value {'.'.join(form.columns)}.",
                    self._at(number),
                )
        rows = [(*form.columns, "value"), *((*labels, value) for _, labels, value in entries)]
        numbers = [entries[0][0] if entries else 1, *(number for number, *_ in entries)]
        self.tables.append((form, Grid(form.name, rows, lambda row, _: self._at(numbers[row]))))

    def _read_set(self, name: str, body: str, first: int) -> None:
        line_of = line_finder(body)
        for member in _MEMBER.finditer(body):
            at = self._at(first + line_of(member.start(1)) - 1)
            accounts, *more = (_labels(part.strip("()")) for part in re.findall(_PART, member[1]))
            self._members.setdefault(name, []).extend(accounts)
            if name in _MAPS:
                column, wanted, example = _MAPS[name]
                # Every activity is in the zone total too.
                own = [
                    each for part in more for each in part if (name, normal_label(each)) != ("mapg", "total")
                ]
                if len(more) != 1 or len(own) > 1:
                    raise InputError(f"{member[1]} does not give {wanted}. Write it like {example}.", at)
                for account, entry in product(accounts, own):
                    self._enter(account, "", {column: entry}, at)
            elif name in _SETS:
                for account in accounts:
                    self._enter(account, *_SETS[name], at)

    def _enter(self, account: str, role: str, attributes: dict[str, str], at: str) -> None:
        old = self._entries.get(normal_label(account), Entry(account, "", at))
        pairs = [(old.value, role), *((old.more.get(name, ""), new) for name, new in attributes.items())]
        for was, now in pairs:
            if was and now and normal_label(was) != normal_label(now):
                raise InputError(f'"{account}" is assigned to both {was} and {now}. Keep one.', at)
        self._entries[normal_label(account)] = Entry(
            old.account, role or old.value, old.at, {**old.more, **attributes}
        )


def _labels(text: str) -> list[str]:
    return [bare(label) for label in re.findall(LABEL, text)]
