"""The `Scenarios` sheet: reading its named scenarios, and adding one."""

import re
from collections.abc import Sequence
from itertools import count

from xlcge.analysis.runs import Scenario, Typed
from xlcge.errors import InputError
from xlcge.modelling.definition import Definition
from xlcge.simulation.settings import built_in_scenario, is_setting
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import label_in, required, text_in
from xlcge.spreadsheet.formulas.cells import Cell, Content, Value
from xlcge.spreadsheet.tables import TypedTable
from xlcge.text import listing, nearest, normal_label
from xlcge.workbook.layout.analyses import FIRST_SETTING, SCENARIO_HEADINGS, SCENARIOS


def scenario_table(book: Book) -> TypedTable:
    """Its columns are without any that the user has inserted and headed, as for a description."""

    def is_entry(row: list[Value]) -> bool:
        name, closure, *rest = map(label_in, row)
        has_closure = bool(re.fullmatch(r"[\w-]+( *[\[+].*)?", closure))
        return any(map(is_setting, row)) or bool(name and (has_closure or any(rest)))

    return TypedTable(book, required(book, SCENARIOS), ("Name", *SCENARIO_HEADINGS), is_entry, repeats=True)


def read_scenarios(book: Book, most: int | None = None) -> list[Scenario]:
    """A row without a name goes on with the scenario above it. A cell may hold several, split by `;`.

    `most` is the number that Solve All can compare.
    """
    table = scenario_table(book)
    table.refuse_strays(
        is_setting,
        "this is in none of the table's columns, so it would not be read. Move it into the table, "
        "where a cell may hold several settings with ; between them.",
    )
    found: dict[str, Scenario] = {}
    current = None
    for row, values in table.rows.items():
        texts = [
            (text_in(value, cell), str(cell)) for value, cell in zip(values, table.cells(row), strict=True)
        ]
        name, at = texts[0]
        if normal_label(name) in found:
            raise InputError(f'another scenario is also called "{name}". Give each a name of its own.', at)
        if name and len(found) == most:
            raise InputError(
                f"this is scenario {len(found) + 1}, and Solve All compares up to {most}. "
                "Move some to another sheet. Solve takes any one of them by its name (--scenario).",
                at,
            )
        if name:
            current = normal_label(name)
            found[current] = Scenario(name)
        elif not any(text for text, _ in texts):
            current = None
            continue
        elif current is None or row - 1 not in table.rows:
            raise InputError("this scenario has no name. Type one here.", at)
        so_far = found[current]
        if texts[1][0] and so_far.closure[0] not in ("", texts[1][0]):
            raise InputError(
                f'this row goes on with "{so_far.name}", which has a closure already. '
                "Give the row a name of its own, or clear this cell.",
                texts[1][1],
            )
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
    table = scenario_table(book)
    taken = {normal_label(each.name) for each in read_scenarios(book)}
    name = scenario.name.strip() or next(f"Scenario {n}" for n in count(1) if f"scenario {n}" not in taken)
    if normal_label(name) in taken or built_in_scenario(definition, name):
        raise InputError(f'There is a scenario "{name}" already. Choose another name, or delete its row.')
    last = max((row for row, values in table.rows.items() if any(map(label_in, values))), default=0)
    cells = table.cells(next(table.room(last)))
    settings, room = [text for text, _ in scenario.settings], len(cells) - FIRST_SETTING
    per_cell = max(1, -(-len(settings) // room))
    texts = [name, scenario.closure[0], "; ".join(text for text, _ in scenario.swaps)]
    texts += ["; ".join(settings[first : first + per_cell]) for first in range(0, len(settings), per_cell)]
    if max(map(len, texts)) > 32_000:
        raise InputError(
            "These shocks are too many for one row. Write the scenario with settings such as itp*=1.1."
        )
    return name, {cell: text or None for cell, text in zip(cells, texts, strict=False)}
