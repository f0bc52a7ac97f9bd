"""The `Scenarios` sheet: reading its named scenarios, and adding one."""

from collections.abc import Sequence
from itertools import count

from xlcge.analysis.runs import Scenario, Typed
from xlcge.errors import InputError
from xlcge.modelling.definition import Definition
from xlcge.simulation.settings import built_in_scenario
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import columns_under, label_in, required, text_in
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content
from xlcge.text import listing, nearest, normal_label
from xlcge.workbook.layout.analyses import FIRST_SETTING, SCENARIO_HEADINGS, SCENARIOS


def _columns(book: Book, area: Area) -> list[int]:
    """Without any that the user has inserted before the settings, as for a description."""
    *first, settings = columns_under(book, area, SCENARIO_HEADINGS) or range(FIRST_SETTING + 1)
    return [*first, *range(settings, area.shape[1])]


def read_scenarios(book: Book) -> list[Scenario]:
    """A row without a name goes on with the scenario above it. A cell may hold several, split by `;`."""
    area = required(book, SCENARIOS)
    found: dict[str, Scenario] = {}
    current, columns = None, _columns(book, area)
    for row, values in enumerate(book.values(area)):
        cells = {column: area.cell(row, column) for column in columns}
        texts = [(text_in(values[column], cell), str(cell)) for column, cell in cells.items()]
        name, at = texts[0]
        if normal_label(name) in found:
            raise InputError(f'another scenario is also called "{name}". Give each a name of its own.', at)
        if name:
            current = normal_label(name)
            found[current] = Scenario(name)
        elif not any(text for text, _ in texts):
            current = None
            continue
        elif current is None:
            raise InputError("this scenario has no name. Type one here.", at)
        so_far = found[current]
        found[current] = so_far._replace(
            closure=texts[1] if texts[1][0] else so_far.closure,
            swaps=[*so_far.swaps, *split_entries(texts[2:FIRST_SETTING])],
            settings=[*so_far.settings, *split_entries(texts[FIRST_SETTING:])],
        )
    return list(found.values())


def split_entries(texts: Sequence[Typed]) -> list[Typed]:
    return [
        (part.strip(), at)
        for text, at in texts
        for part in text.replace("\n", ";").split(";")
        if part.strip()
    ]


def find_scenario(book: Book, definition: Definition, name: str) -> Scenario:
    """One from the sheet. The error for a wrong name lists the built-in ones too."""
    scenarios = {normal_label(scenario.name): scenario for scenario in read_scenarios(book)}
    if normal_label(name) not in scenarios:
        known = [*definition.scenarios, *(scenario.name for scenario in scenarios.values())]
        hint = nearest(name, known) or f" Choose {listing([f'{each!r}' for each in known], 12, 'or')}."
        raise InputError(f'There is no scenario "{name}".{hint}')
    return scenarios[normal_label(name)]


def scenario_entries(
    book: Book, definition: Definition, scenario: Scenario
) -> tuple[str, dict[Cell, Content]]:
    """The name that a new scenario gets, and its cells, in the first row below the others."""
    area = required(book, SCENARIOS)
    taken = {normal_label(each.name) for each in read_scenarios(book)}
    name = scenario.name.strip() or next(f"Scenario {n}" for n in count(1) if f"scenario {n}" not in taken)
    if normal_label(name) in taken or built_in_scenario(definition, name):
        raise InputError(f'There is a scenario "{name}" already. Choose another name, or delete its row.')
    row, columns = _first_free_row(book, area), _columns(book, area)
    settings, room = [text for text, _ in scenario.settings], len(columns) - FIRST_SETTING
    per_cell = max(1, -(-len(settings) // room))
    texts = [name, scenario.closure[0], "; ".join(text for text, _ in scenario.swaps)]
    texts += ["; ".join(settings[first : first + per_cell]) for first in range(0, len(settings), per_cell)]
    if max(map(len, texts)) > 32_000:
        raise InputError(
            "These shocks are too many for one row. Write the scenario with settings such as itp*=1.1."
        )
    return name, {area.cell(row, column): text or None for column, text in zip(columns, texts, strict=False)}


def _first_free_row(book: Book, area: Area) -> int:
    used = [row for row, values in enumerate(book.values(area)) if any(map(label_in, values))]
    if used and used[-1] == area.shape[0] - 1:
        raise InputError("the table of scenarios is full. Delete some that you no longer need.", str(area))
    return used[-1] + 1 if used else 0
