"""Making a workbook."""

import gc
from pathlib import Path

from xlcge.analysis.report import Report
from xlcge.errors import InputError
from xlcge.files.outputs import Kind, writing
from xlcge.importing.parameters import attached_parameters, read_parameters
from xlcge.models.catalogue import country_family, family
from xlcge.sam.read import input_files
from xlcge.sam.world.har import is_har
from xlcge.sam.world.matrix import WorldSam
from xlcge.simulation.timeline import year_for
from xlcge.solver.threads import one_thread
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import required
from xlcge.spreadsheet.file.book import FileBook, without_garbage_collection
from xlcge.workbook.data import elasticities
from xlcge.workbook.data.imports import Import, write_import
from xlcge.workbook.data.new_country import make_source
from xlcge.workbook.draw.workbook import draw_workbook
from xlcge.workbook.layout.kinds import on_sheets
from xlcge.workbook.layout.shocks import BASE_YEAR
from xlcge.workbook.layout.sources import Recipe
from xlcge.workbook.read.shock_cells import type_settings
from xlcge.workbook.run.initialize import back_to_base
from xlcge.workbook.run.opening import open_model


def new(model: str, path: Path, recipe: Recipe, *, force: bool, base_year: int | None) -> Report:
    if path.suffix.lower() != ".xlsx":
        raise InputError("a workbook's name must end in .xlsx.", str(path))
    inputs = input_files(recipe.sam, recipe.accounts, recipe.aggregate, recipe.params)
    with writing([(path, Kind.WORKBOOK)], inputs, force=force):
        return _make(model, path, recipe, base_year)


def _make(model: str, path: Path, recipe: Recipe, base_year: int | None) -> Report:
    with one_thread():
        source, imported, found = make_source(model, recipe)
    with without_garbage_collection():
        drawn = draw_workbook(source)
        gc.collect(0)  # the canvas and its sheets refer to each other
        book = FileBook(path, data=drawn)
    with book.editing():
        if year := year_for(base_year, source.periods):
            book.write({required(book, BASE_YEAR).cell(0, 0): float(year)})
        text = back_to_base(book, fill_in(book, imported, found.params))
    report = imported.result.report if imported else source.world and source.world.report
    return Report("\n".join([*([f"{report}\n"] if report else []), f"Wrote {path}.", text]))


def fill_in(book: Book, imported: Import | None, parameters: Path | None = None) -> list[str]:
    """Put an import into a newly drawn workbook, with a file's parameters or else the SAM's own. Returns notes."""
    if imported:
        write_import(book, imported)
    if not (parameters or (imported and imported.sam.parameters)):
        return []
    sheets = open_model(book, restoring=True)  # any elasticities are yet to be weighted
    if parameters and isinstance(sheets.default.sam, WorldSam) and is_har(parameters):
        return elasticities.enter(book, sheets.default.sam)
    if parameters:
        settings, notes = read_parameters(family(sheets.record.model), parameters, sheets.names)
    else:
        assert imported is not None
        settings, notes = attached_parameters(
            country_family(sheets.record.model), imported.result, sheets.names
        )
    for setting in settings:
        if not on_sheets(sheets.definition, [setting.item]):
            raise InputError(
                f"a workbook this large has no cells for {setting.item.name}. Set it on the Shocks sheet instead.",
                setting.where,
            )
    reached = [(setting, setting.positions) for setting in settings]
    book.write(
        {**sheets.repairs.cells, **type_settings(sheets.places, sheets.default.wording, reached, sheets.held)}
    )
    return notes
