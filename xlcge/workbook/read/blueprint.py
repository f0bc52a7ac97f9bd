"""Getting a workbook's blueprint, and keeping it in step with the equations that xlcge rewrites."""

import json
from itertools import zip_longest

from xlcge.algebra.operations import Flags
from xlcge.simulation.names import Names
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Entries, label_in
from xlcge.workbook.data.model_data import ModelData
from xlcge.workbook.layout.blueprint import BLUEPRINT, Blueprint, Page, Revisions, pack
from xlcge.workbook.layout.formulas import EQUATION_SUBTOTAL, residual_formulas
from xlcge.workbook.layout.record import Record
from xlcge.workbook.layout.shocks import BASE_YEAR, SHOCKS


def stored_blueprint(book: Book) -> Blueprint | None:
    """The one that the workbook carries, unless it has none or that is damaged."""
    if not (area := book.find(BLUEPRINT)) or area.shape[1] != 2 or area.shape[0] > 5_000:
        return None
    drawing, revisions = zip(*book.values(area), strict=True)
    return Blueprint.from_texts(map(label_in, drawing), map(label_in, revisions))


def read_blueprint(book: Book, record: Record, data: ModelData, names: Names) -> Blueprint:
    """The workbook's own. One without it, as in format 1, is drawn again in its format."""
    if record.format > 1 and (stored := stored_blueprint(book)):
        return stored
    from xlcge.workbook.draw.workbook import redraw_blueprint

    blueprint = _as_first_released(redraw_blueprint(data.source(book, record), names), book, record)
    blueprint.revise(equations_for(names, record, record.exists(names.definition), blueprint))
    return blueprint


def _as_first_released(blueprint: Blueprint, book: Book, record: Record) -> Blueprint:
    """Without what the earliest workbooks of format 1 lack: some sheets, the base year, and one ABS."""
    blueprint = blueprint.without(blueprint.pages.keys() - json.loads(record.text("sheets")))
    if BASE_YEAR in blueprint.names and not book.find(BASE_YEAR):
        del blueprint.names[BASE_YEAR]
        for page in blueprint.pages.values():
            page.formulas = {place: text for place, text in page.formulas.items() if BASE_YEAR not in text}
        blueprint.pages[SHOCKS] = Page(is_data=True)
    if "Results" in book.sheets() and book.formulas("Results").get((6, 2)) == "LargestResidual":
        blueprint.pages.get("Results", Page()).formulas[6, 2] = "LargestResidual"
    return blueprint


def equations_for(names: Names, record: Record, exists: Flags, blueprint: Blueprint) -> Revisions:
    """The equations and their subtotals for these flows, where they differ from the blueprint's."""
    equations, subtotals = residual_formulas(names, exists)
    room = record.subtotals.shape[0]
    if len(subtotals) > room:
        raise record.damaged()
    wanted: Revisions = {f"{names.all[position]}eq": formula for position, formula in equations.items()}
    wanted |= zip_longest(map(EQUATION_SUBTOTAL.format, range(1, room + 1)), subtotals)
    return {name: formula for name, formula in wanted.items() if formula != blueprint.formula(name)}


def revision_entries(book: Book, revisions: Revisions) -> Entries:
    """What to write so that the workbook's own blueprint has these revisions, if it has one."""
    if not (area := book.find(BLUEPRINT)):
        return {}
    return dict(zip_longest(area._replace(left=area.right).cells(), pack(revisions)[: area.shape[0]]))
