"""The hidden `Record` sheet, on which a workbook remembers what it is and what was last solved.

Columns A and B hold the fields below. D holds a live copy of every input, and E their values at the
last solve. G and H hold the pieces of long sums, for the equations and for the other formulas.
A workbook with periods also has the fields `periods` and `shown`, and one whose accounts have attributes
`traits` and `tables`. J lists the regions for their drop-down. From format 2, L to N hold the banner's watchers.
"""

import json

import numpy as np

from xlcge.algebra.operations import Flags
from xlcge.errors import InputError
from xlcge.modelling.definition import Definition
from xlcge.modelling.family import Sectors, Traits
from xlcge.modelling.items import Role
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content
from xlcge.workbook.layout.kinds import has_formulas, on_sheets

FORMAT = 2
RECORD, MODEL_INPUTS, CURRENT = "xlcge_record", "ModelInputs", "ModelCurrent"
INCOMPLETE = "INCOMPLETE"  # starts the status of a run that failed part of the way, for the banner to see
SHEET = "Record"
FIELDS = (
    *(
        "format",
        "model",
        "suffixes",
        "flows",
        "inputs",
        "subtotals",
        "sheets",
        "source",
        "import",
    ),  # what the workbook is
    *("sectors", "status", "shocks", "notes", "closure", "swapped", "version"),  # what was last solved
    "live closure",
)
LIVE_INPUTS, SOLVED_INPUTS, EQUATION_SUBTOTALS, OTHER_SUBTOTALS, REGIONS, WATCHERS = 4, 5, 7, 8, 10, 12
LONGEST_TEXT = 32_000
SAME_INPUT = 1e-11
_WATCHED = (Role.ENDOGENOUS, Role.EXOGENOUS, Role.SHIFT)


class Record:
    """The fields of a workbook's Record sheet, as they were when it was read."""

    def __init__(self, book: Book) -> None:
        area = book.find(RECORD)
        if area is None:
            raise InputError(
                "this is not an xlcge workbook, or its hidden Record sheet was deleted. "
                "Make one with New Workbook or xlcge new, and copy your data into it.",
                book.title,
            )
        self._book, self._area = book, area
        self._fields = {
            row[0]: (area.cell(number, 1), row[1]) for number, row in enumerate(book.values(area))
        }
        version = self._fields.get("format", (None, None))[1]
        if isinstance(version, float) and version > FORMAT:
            raise InputError(
                "it was made by a newer xlcge than this one. Upgrade xlcge to open it.", book.title
            )
        try:
            self.model = str(self._fields["model"][1])
            self.suffixes = tuple(str(self._fields["suffixes"][1]).strip("[]").split())
            self._flows = bytes.fromhex(str(self._fields["flows"][1]).removeprefix("x"))
            self.live_inputs = self._column(LIVE_INPUTS, "inputs")
            self.solved_inputs = self._column(SOLVED_INPUTS, "inputs")
            self.subtotals = self._column(EQUATION_SUBTOTALS, "subtotals")
            self.closure, swapped, solves = (
                self._fields[key][1] for key in ("closure", "swapped", "version")
            )
            self.version = solves if isinstance(solves, float) else 0.0  # counts the changes of inputs solved
            self.periods = int(float(str(self._fields["periods"][1]))) if "periods" in self._fields else 0
            self.swapped = str(swapped or "").lower().split()
            for field in ("sheets", "source", "import", "sectors"):
                json.loads(self.text(field) or "{}")
            self.format = int(version) if version in range(1, FORMAT + 1) else 0  # type: ignore[arg-type]
            first = self._column(WATCHERS, "watchers") if self.format > 1 else None
            self.watchers = first and first._replace(right=first.left + 2)
            if not self.format or not set(FIELDS) <= set(self._fields):
                raise ValueError
        except (KeyError, ValueError):
            raise self.damaged() from None

    def damaged(self) -> InputError:
        return InputError(
            "this hidden sheet, which is xlcge's own, has been changed. Undo that, or start a new workbook.",
            str(self._area),
        )

    def _column(self, column: int, length_field: str) -> Area:
        length = self._fields[length_field][1]
        if not isinstance(length, float) or not 1 <= length <= 1e6:
            raise ValueError
        first = self._area.cell(0, column - 1)
        return first.area._replace(bottom=first.row + int(length) - 1)

    def entries(self, **fields: str | float) -> dict[Cell, Content]:
        return {
            self._fields[name][0]: entry[:LONGEST_TEXT] or None if isinstance(entry, str) else entry
            for name, entry in fields.items()
        }

    @property
    def fields(self) -> dict[str, str | float]:
        """Every field that holds a text or a number."""
        return {
            str(name): entry for name, (_, entry) in self._fields.items() if isinstance(entry, str | float)
        }

    def text(self, field: str) -> str:
        return str(self._fields[field][1] or "")

    @property
    def sectors(self) -> Sectors:
        """The labels that the sectors had when last solved, with the traits that the sheets were drawn for."""
        try:
            kinds = json.loads(self.text("traits")) if "traits" in self._fields else []
            traits = {label: each for each, labels in kinds for label in labels}
        except (TypeError, ValueError):
            raise self.damaged() from None
        return Sectors(json.loads(self.text("sectors")), traits)

    def numbers(self, column: Area) -> list[float]:
        return [value if isinstance(value, float) else 0.0 for (value,) in self._book.values(column)]

    def solved_values(self, definition: Definition) -> dict[int, float]:
        """What each watched variable and parameter held after the last solve."""
        positions, first = watched(definition), definition.SAM.size if has_formulas(definition) else 0
        variables = self.solved_inputs._replace(top=self.solved_inputs.top + first)
        return dict(zip(positions[first:], self.numbers(variables), strict=False))

    def live_closure(self) -> str:
        return str(self._book.values(self._fields["live closure"][0].area)[0][0])

    def exists(self, definition: Definition) -> Flags:
        """The flows that the sheet's equations were written for."""
        rows = _flow_rows(definition)
        bits = np.unpackbits(np.frombuffer(self._flows, np.uint8))
        if not 0 <= len(bits) - len(rows) < 8:
            raise self.damaged()
        present = np.ones(definition.length, bool)
        present[definition.base_of[rows]] = bits[: len(rows)]
        return present[definition.flow_of]


def region_list(count: int) -> Area:
    return Area(SHEET, 1, REGIONS, count, REGIONS)


def watched(definition: Definition) -> list[int]:
    """The positions of columns D and E, in order. A solution cell is an input too, once a swap fixes it."""
    items = (item for item in definition.items.values() if item.chosen or item.role in _WATCHED)
    data = definition.SAM.positions if has_formulas(definition) else ()
    return [*data, *(position for item in on_sheets(definition, items) for position in item.positions)]


def flows_text(definition: Definition, exists: Flags) -> str:
    """One bit for each row of `Endog` and for each other flow that may be absent, in hexadecimal."""
    return "x" + np.packbits(exists[_flow_rows(definition)]).tobytes().hex()


def traits_text(traits: Traits) -> str:
    """Each set of traits once, with the accounts that have it."""
    kinds: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for label, each in traits.items():
        kinds.setdefault(tuple(each.items()), []).append(label)
    return json.dumps([(dict(each), labels) for each, labels in kinds.items()], ensure_ascii=False)


def suffixes_text(suffixes: tuple[str, ...]) -> str:
    return f"[{' '.join(suffixes)}]"


def _flow_rows(definition: Definition) -> list[int]:
    if not has_formulas(definition):
        return []
    items = [item for item in definition.having(Role.ENDOGENOUS) if not item.only_for_other_closures]
    items += [item for item in definition.having(Role.EXOGENOUS, Role.CALIBRATED) if item.flow is item]
    return [position for item in items for position in item.positions]
