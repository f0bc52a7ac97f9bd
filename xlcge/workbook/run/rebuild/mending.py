"""Drawing some sheets again for the same model: those that are damaged, or that a newer format draws anew."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from xlcge.spreadsheet.entries import show_content
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Cell, Content, Formula, Place
from xlcge.spreadsheet.formulas.spelling import addresses_in
from xlcge.text import listing
from xlcge.workbook.draw.workbook import draw_workbook
from xlcge.workbook.layout.blueprint import BLUEPRINT, BLUEPRINT_SHEET
from xlcge.workbook.read.blueprint import revision_entries
from xlcge.workbook.read.edits import MOST_LISTED, what_it_held
from xlcge.workbook.read.survey import Found, Survey
from xlcge.workbook.run.opening import Surveyed
from xlcge.workbook.run.rebuild.references import follow_references


class Replaced(NamedTuple):
    """The workbook's `titles` for xlcge's, the `sheets` that are new, and any copy of the file as it was."""

    titles: dict[str, str]
    sheets: list[str]
    backup: Path | None


def draw_again(book: FileBook, surveyed: Surveyed, anew: Sequence[str], format: int, ending: str) -> Replaced:
    """Replace the sheets that the blueprint calls `anew`, under the titles that the user has given them."""
    survey = surveyed.survey
    source = replace(
        surveyed.data.source(book, surveyed.record), format=format, suffixes=surveyed.names.suffixes
    )
    drawn = FileBook(book.title, data=draw_workbook(source, kept=survey.blueprint.without(anew)))
    titles = {title: found.sheet for title in survey.blueprint.pages if (found := survey.found(title))}
    if stored := book.find(BLUEPRINT):
        titles[BLUEPRINT_SHEET] = stored.sheet
    taken = {sheet.casefold() for sheet in book.sheets()}
    for title in (title for title in drawn.sheets() if title not in titles):
        others = (title, *(f"{title}_{number}" for number in range(2, len(taken) + 3)))
        titles[title] = next(each for each in others if each.casefold() not in taken)
    drawn.retitle({title: now for title, now in titles.items() if now != title})
    wanted = [titles[title] for title in (*anew, BLUEPRINT_SHEET) if titles.get(title) in drawn.sheets()]
    backup = book.replace_sheets(drawn, wanted, ending)
    book.write(revision_entries(book, survey.blueprint.revisions))
    return Replaced(titles, wanted, backup)


def mend_sheets(book: FileBook, surveyed: Surveyed) -> list[str]:
    """Replace the damaged sheets, and carry the user's entries over to the new ones. Returns notes."""
    survey, findings = surveyed.survey, surveyed.findings
    damaged = list(dict.fromkeys(each.title for each in findings.damage))
    entries = {title: list(_users_entries(survey, title)) for title in damaged}
    names = {name.lower() for name in survey.blueprint.names}
    named = {area.cell(0, 0): name for name in names if (area := book.find(name)) and area.size == 1}

    titles, sheets, backup = draw_again(book, surveyed, damaged, surveyed.record.format, "before-restore")
    book.write(
        {Cell(titles[title], *new): content for title in damaged for _, new, content in entries[title] if new}
    )
    left = [
        f"{old} ({show_content(content)})"
        for title in damaged
        for old, new, content in entries[title]
        if not new
    ]
    ours = {titles[title] for title in survey.titles}
    first = findings.damage[0]
    notes = [
        f"{listing([titles[title] for title in damaged])} had to be drawn again. {first.at}: {first.problem}"
    ]
    if backup:
        notes[0] += f" The copy {backup.name} has the old, with any charts and formats of yours."
    if left:
        notes.append(f"These entries of yours were not carried over: {listing(left, MOST_LISTED)}.")
    moved = {
        Cell(title, *place) for title in damaged if (found := survey.found(title)) for place in found.moved
    }
    notes += [
        what_it_held(each)
        for each in (*findings.edits, *findings.others)
        if each.drawn not in moved and not _is_broken(each.content)
    ]
    return notes + follow_references(book, set(sheets), set(), names, {}, named, ours)


def _is_broken(content: Content) -> bool:
    return content is None or (isinstance(content, Formula) and "#REF!" in content.text)


def _users_entries(survey: Survey, title: str) -> Iterator[tuple[Cell, Place | None, Content]]:
    """Each entry on a sheet that is not xlcge's: its cell, its place on a new sheet if it has one, and itself."""
    page, found = survey.blueprint.pages[title], survey.found(title)
    if found is None:
        return
    entries = dict(survey.book.entries(found.sheet))
    ours = {found.cell(place)[1:] for place in (*page.formulas, *page.labels) if not found.is_deleted(place)}
    ours |= set(found.moved.values())
    sorted_rows = _sorted_rows(found)
    for place in page.inputs:
        area = survey.book.find(name) if (name := survey.name_at(Cell(title, *place))) else None
        cell = found.cell(place)
        cell = cell._replace(row=sorted_rows.get(place[0], cell.row))
        is_gone = found.is_deleted(place) and place[0] not in sorted_rows
        # A name stays behind in a sort, but follows a cell that is cut, and so leaves its place empty.
        if area and area.size == 1 and (is_gone or cell[1:] not in entries):
            cell = area.cell(0, 0)
        elif is_gone:
            continue
        ((content,),) = survey.book.contents(cell.area)
        ours.add(cell[1:] if cell.sheet == found.sheet else (0, 0))
        if not (content is None and name):
            has_moved = cell[1:] != place or found.rows.have_moved or found.columns.have_moved
            yield cell, None if has_moved and _reads_addresses(content) else place, content
    is_in_place = not (found.rows.have_moved or found.columns.have_moved)
    for place, content in entries.items():
        if place not in ours and not survey.book.workings().array(Cell(found.sheet, *place)):
            is_free = is_in_place and not any(
                place in each for each in (page.formulas, page.labels, page.inputs)
            )
            yield Cell(found.sheet, *place), place if is_free else None, content


def _sorted_rows(found: Found) -> dict[int, int]:
    """Where whole rows have gone, as two or more of their cells tell."""
    moves = Counter((old[0], new[0]) for old, new in found.moved.items() if old[0] != new[0])
    return {old: new for (old, new), count in moves.items() if count > 1}


def _reads_addresses(content: Content) -> bool:
    return isinstance(content, Formula) and bool(addresses_in(content.text, "x"))
