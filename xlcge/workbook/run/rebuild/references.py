"""Keeping the user's formulas and names pointing at the same variables when the sheets are redrawn."""

import re
from collections.abc import Mapping
from functools import cache

from xlcge.modelling.items import Role
from xlcge.simulation.names import ENDINGS, Names
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Cell, Content, Formula, parse_area
from xlcge.text import listing, normal_label

# Another workbook's sheet comes after a bracket, as in [1]Model!D5.
_SHEET = re.compile(r"'((?:[^']|'')+)'!|(?<![\w.\]])([\w.]+)!")
_ADDRESS = re.compile(rf"(?:{_SHEET.pattern})\$?[A-Z]+\$?\d+(?::\$?[A-Z]+\$?\d+)?(?![\w:])", re.IGNORECASE)


def new_spellings(old: Names, new: Names) -> dict[str, str | None]:
    """Each old cell name's new spelling, or None if its sector is gone."""
    found: dict[str, str | None] = {}
    for item in old.definition.items.values():
        twin = new.definition.items[item.name]
        places = {
            tuple(map(normal_label, twin.labels(position))): position
            for position in twin.positions
            if new.all[position]
        }
        for position in item.positions if item.role is not Role.TABLE else ():
            place = places.get(tuple(map(normal_label, item.labels(position))))
            for ending in ENDINGS[::2] if item.role is Role.ENDOGENOUS else ("",):
                found[old.all[position].lower() + ending] = None if place is None else new.all[place] + ending
    return found


def _respelt(text: str, renamed: Mapping[str, str | None]) -> str:
    """With each old cell name in its new spelling. Quoted text, labels and sheets' names are left alone."""
    pieces = r"""\"[^"]*"|'[^']*'|\[[1-9]\d*\]![\w.]+|\[[^]]*\]|[\w.]+[!(]?"""
    return re.sub(pieces, lambda match: _new_spelling(match[0], renamed), text)


def _new_spelling(word: str, renamed: Mapping[str, str | None]) -> str:
    spelling = renamed.get(word.lower()) or word
    return word if spelling.lower() == word.lower() else spelling


def reworded(content: Content, renamed: Mapping[str, str | None]) -> Content:
    return Formula(_respelt(content.text, renamed)) if isinstance(content, Formula) else content


def follow_references(
    book: FileBook,
    redrawn: set[str],
    settings: set[str],
    xlcges: set[str],
    renamed: Mapping[str, str | None],
    named_cells: Mapping[Cell, str],
) -> list[str]:
    """Keep the user's formulas, settings and names pointing at the same variables, which have moved."""
    workings, doubtful, changes = book.workings(), [], dict[Cell, Content]()

    @cache
    def renaming(sheet: str) -> Mapping[str, str | None]:
        """A copy of one of xlcge's sheets has names of its own, which stay."""
        return {old: new for old, new in renamed.items() if not (sheet and workings.definition(sheet, old))}

    def by_name(match: re.Match[str]) -> str:
        area = parse_area(match[0])
        if area and area.sheet in redrawn and area.shape == (1, 1):
            return named_cells.get(area.cell(0, 0), match[0])
        return match[0]

    def follow(text: str, sheet: str, owner: str) -> str:
        text = _ADDRESS.sub(by_name, text)
        sheets = {quoted.replace("''", "'") or plain for quoted, plain in _SHEET.findall(text)}
        gone = any(renaming(sheet).get(word.lower(), "") is None for word in re.findall(r"\w+", text))
        if gone or set(map(normal_label, sheets)) & set(map(normal_label, redrawn)):
            doubtful.append(owner)
        return _respelt(text, renaming(sheet))

    kept = [sheet for sheet in book.sheets() if sheet not in redrawn]
    for cell, content in ((Cell(s, *place), each) for s in kept for place, each in book.entries(s).items()):
        if isinstance(content, Formula):
            if (text := follow(content.text, cell.sheet, str(cell))) == content.text:
                continue
            if workings.array(cell):
                doubtful.append(str(cell))
            else:
                changes[cell] = Formula(text)
        elif cell.sheet in settings and isinstance(content, str) and cell.row > 3:
            changes[cell] = _respelt(content, renamed)
    book.write(changes)
    for sheet in ("", *(sheet for sheet in workings.sheets if sheet not in redrawn)):
        for name in workings.names(sheet):
            if (sheet or name.lower() not in xlcges) and (meaning := workings.definition(sheet, name)):
                followed = follow(meaning, sheet, f"the name {name}")
                if followed != meaning:
                    book.define(sheet, name, area.absolute if (area := book.find(followed)) else followed)
    for sheet, text in book.formulas_beside_cells(lambda sheet: sheet not in redrawn | settings):
        if follow(text, sheet, owner := f"the charts and rules on {sheet}") != text:
            doubtful.append(owner)
    if not doubtful:
        return []
    return [
        f"Check {listing(list(dict.fromkeys(doubtful)), 12)}: cells that they refer to have moved or gone."
    ]
