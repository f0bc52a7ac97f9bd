"""Replacing the model's sheets with those drawn from other data."""

import json
import re

from xlcge.errors import InputError
from xlcge.models.catalogue import family
from xlcge.simulation.names import ENDINGS, Names
from xlcge.spreadsheet.file.book import FileBook
from xlcge.text import listing, normal_label
from xlcge.workbook.draw.workbook import draw_workbook
from xlcge.workbook.layout.analyses import SCENARIOS, SWEEP_SHEET
from xlcge.workbook.layout.model import ADDED_EQUATIONS
from xlcge.workbook.layout.record import Record
from xlcge.workbook.layout.shocks import SHOCKS
from xlcge.workbook.layout.sources import Source
from xlcge.workbook.read.added_variables import added_variables
from xlcge.workbook.run.rebuild.carrying import carry_over, carry_variables, extend_periods, typed_entries
from xlcge.workbook.run.rebuild.examples import follow_regions
from xlcge.workbook.run.rebuild.references import follow_references, new_spellings

# Nothing on these depends on the sectors, so they are never redrawn.
USERS_INPUTS = (SCENARIOS, SWEEP_SHEET, "Sensitivity")
# The names of subtotals and of blocks that a model of another size may lack.
_OF_SOME_SIZES = re.compile(rf"(eq)?part_\d+|xlcge_\w+|{SHOCKS}|{ADDED_EQUATIONS}")


def redraw(book: FileBook, source: Source, keep: set[str]) -> list[str]:
    record = Record(book)
    old = Names(family(record.model).define(record.sectors, record.periods), record.suffixes)
    new = Names(family(source.model).define(source.sectors, source.periods))
    renamed = new_spellings(old, new)
    typed = typed_entries(book, old, record)
    own_variables = {
        each.name: [book.contents(cell.area)[0][0] for cell in each[1:]] for each in added_variables(book)
    }
    own_names = {name.lower() + ending for name in own_variables for ending in ENDINGS[:2]}
    named_cells = {area.cell(0, 0): name for name in renamed if (area := book.find(name))}
    made_from, ours = record.text("import"), json.loads(record.text("sheets"))

    drawn = FileBook(book.title, data=draw_workbook(source))
    if titles := _users_titles(book, drawn, ours):
        drawn.retitle(titles)
    ours += titles.values()
    redrawn = [titles.get(s, s) for s in json.loads(Record(drawn).text("sheets")) if s not in keep]
    if clash := [
        sheet
        for sheet in book.workings().sheets
        if sheet not in ours and normal_label(sheet) in map(normal_label, redrawn)
    ]:
        raise InputError(
            f"xlcge needs the name of your sheet {listing(clash)} for one of its own. Rename yours.",
            book.title,
        )
    xlcges = {name.lower() for name in drawn.workings().names("")}
    backup = book.replace_sheets(drawn, redrawn)

    def is_left_over(name: str) -> bool:
        return bool(_OF_SOME_SIZES.fullmatch(name)) and (
            (area := book.find(name)) is None or area.sheet in redrawn
        )

    book.forget(
        name
        for name in book.workings().names("")
        if name.lower() not in xlcges
        and (name.lower() in renamed or name.lower() in own_names or is_left_over(name))
    )
    book.write(Record(book).entries(**{"import": made_from}))

    notes = [f"The model's sheets were rebuilt for {listing(new.definition.by_sector.dimensions[0].labels)}."]
    if backup:
        notes[0] += f" Any notes or charts of yours that were on them are in the copy {backup.name}."
    notes += carry_over(book, typed, renamed, new)
    if new.definition.by_region:
        follow_regions(book, old.definition, new.definition)
    notes += extend_periods(book, new, record.periods)
    notes += carry_variables(book, own_variables, renamed) if own_variables else []
    settings = {titles.get(sheet, sheet) for sheet in USERS_INPUTS}
    return notes + follow_references(book, set(redrawn), settings, xlcges, renamed, named_cells)


def _users_titles(book: FileBook, drawn: FileBook, ours: list[str]) -> dict[str, str]:
    """The titles that xlcge's sheets now have, where those differ, which show in where their names lead."""
    homes: dict[str, list[str]] = {sheet: [] for sheet in ours}
    for name in drawn.workings().names(""):
        if (now := book.find(name)) and (area := drawn.find(name)) and area.sheet in homes:
            homes[area.sheet].append(now.sheet)
    for sheet, found in homes.items():
        found += (
            [] if found else [title for title in book.sheets() if normal_label(title) == normal_label(sheet)]
        )
    titles = {sheet: max(set(found), key=found.count) for sheet, found in homes.items() if found}
    for sheet in (
        sheet for sheet in ours if titles.get(sheet) == sheet and _is_the_users(book, sheet, drawn)
    ):
        raise InputError(
            f"xlcge needs the name of your sheet {sheet} for one of its own. Rename yours.", book.title
        )
    return {sheet: title for sheet, title in titles.items() if title != sheet}


def _is_the_users(book: FileBook, sheet: str, drawn: FileBook) -> bool:
    """Whether it has a title of xlcge's, but nothing of the sheet that xlcge gave that title."""
    if sheet not in drawn.sheets() or not any(
        "ModelStatus" in each for each in drawn.formulas(sheet).values()
    ):
        return False
    entries = set(book.entries(sheet).values())
    return bool(entries) and entries.isdisjoint(drawn.entries(sheet).values())
