"""Drawing some sheets again for the same model: those that are damaged, or that a newer format draws anew."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from xlcge.spreadsheet.entries import show_content
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Cell, Content, Formula
from xlcge.text import listing
from xlcge.workbook.draw.workbook import draw_workbook
from xlcge.workbook.layout.blueprint import BLUEPRINT, BLUEPRINT_SHEET
from xlcge.workbook.read.blueprint import revision_entries
from xlcge.workbook.read.edits import MOST_LISTED, what_it_held
from xlcge.workbook.read.survey import Survey
from xlcge.workbook.run.opening import Surveyed
from xlcge.workbook.run.rebuild.salvage import Salvage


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
    salvaged = [Salvage(surveyed, title, found) for title in damaged if (found := survey.found(title))]
    titles, _, backup = draw_again(book, surveyed, damaged, surveyed.record.format, "before-restore")
    book.write(
        {
            Cell(each.found.sheet, *place): content
            for each in salvaged
            for place, content in each.carried.items()
        }
    )

    first = findings.damage[0]
    notes = [
        f"{listing([titles[title] for title in damaged])} had to be drawn again. {first.at}: {first.problem}"
    ]
    if backup:
        notes[0] += f" The copy {backup.name} has the old, with any charts and formats of yours."
    if left := [
        f"{cell} ({show_content(content)})" for each in salvaged for cell, content in each.left.items()
    ]:
        notes.append(f"These entries of yours were not carried over: {listing(left, MOST_LISTED)}.")
    if names := [name for each in salvaged for name in each.doubtful]:
        notes.append(
            f"Check {listing(names, MOST_LISTED)}: the sort may have mixed up what was typed since the last solve."
        )
    if readers := [reader for each in salvaged for reader in _follow(book, survey, each)]:
        notes.append(
            f"Check {listing(list(dict.fromkeys(readers)), 12)}: cells that they refer to have moved or gone."
        )
    moved = {
        Cell(title, *place) for title in damaged if (found := survey.found(title)) for place in found.moved
    }
    typed = (each for each in (*findings.edits, *findings.others) if each.drawn not in moved)
    return notes + [what_it_held(each) for each in typed if not _is_broken(each.content)]


def _follow(book: FileBook, survey: Survey, salvage: Salvage) -> Iterator[str]:
    """Keep the formulas and names that read a redrawn sheet on the same cells. Yields those that cannot be."""
    found, workings = salvage.found, book.workings()
    if not (found.rows.have_moved or found.columns.have_moved):
        return
    ours = {each.sheet for title in survey.titles if (each := survey.found(title))}
    for sheet in (sheet for sheet in book.sheets() if sheet != found.sheet):
        for place, formula in book.formulas(sheet).items():
            cell, followed = Cell(sheet, *place), salvage.readdress(formula, sheet)
            if followed is None or (followed != formula and workings.array(cell)):
                yield from [] if sheet in ours else [str(cell)]
            elif followed != formula:
                book.write({cell: Formula(followed)})
    own = {name.lower() for name in (*survey.blueprint.names, BLUEPRINT)}
    for name, meaning in (book.known_names() or {}).items():
        if name not in own and (followed := salvage.readdress(meaning, "")) != meaning:
            if followed:
                book.define("", name, followed)
            else:
                yield f"the name {name}"
    for sheet, formula in book.formulas_beside_cells(lambda sheet: sheet not in ours):
        if salvage.readdress(formula, sheet) != formula:
            yield f"the charts and rules on {sheet}"


def _is_broken(content: Content) -> bool:
    return content is None or (isinstance(content, Formula) and "#REF!" in content.text)
