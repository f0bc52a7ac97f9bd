"""Opening a workbook as a model. What differs between kinds of workbook is chosen here, once."""

import json
from typing import NamedTuple

from xlcge.modelling.definition import Definition
from xlcge.modelling.items import Role
from xlcge.models.catalogue import family
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.names import Names, sector_groups
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Change, gather
from xlcge.workbook.data.auxiliary_tables import sync_tables
from xlcge.workbook.data.model_data import ModelData, read_data
from xlcge.workbook.layout.kinds import has_formulas, has_live_equations, is_editable, lists_shocks
from xlcge.workbook.layout.model import MODEL_SHEETS
from xlcge.workbook.layout.record import SHEET as RECORD_SHEET
from xlcge.workbook.layout.record import Record
from xlcge.workbook.read.blueprint import read_blueprint
from xlcge.workbook.read.edits import Findings, find_changes, put_back, refuse_damage, refuse_typed_changes
from xlcge.workbook.read.model import ModelSheets, Shocks, Writer, last_swapped, retype_numbers
from xlcge.workbook.read.places import Places
from xlcge.workbook.read.sam_sync import sync_equations, sync_sam
from xlcge.workbook.read.shock_cells import CellShocks
from xlcge.workbook.read.strays import note_beside_parameters
from xlcge.workbook.read.survey import Survey
from xlcge.workbook.write.solution import write_all_values, write_residuals


class Surveyed(NamedTuple):
    """A workbook's data, and how its sheets differ from their blueprint."""

    record: Record
    data: ModelData
    names: Names
    survey: Survey
    findings: Findings


def survey_model(book: Book, data: ModelData | None = None, *, whole: bool = True) -> Surveyed:
    """The first half of opening. `data` spares reading them again; without `whole`, reports are not looked at."""
    book.assume_nothing()
    record = Record(book)
    data = data or read_data(book, record)
    names = _read_names(book, record, data)
    survey = Survey(book, read_blueprint(book, record, data, names))
    titles = [title for title in survey.titles if whole or title in (*MODEL_SHEETS, RECORD_SHEET)]
    findings = find_changes(survey, names, titles, editable=is_editable(names.definition))
    return Surveyed(record, data, names, survey, findings)


def open_model(book: Book, surveyed: Surveyed | None = None, *, restoring: bool = False) -> ModelSheets:
    """Read the data and find the model's cells. Nothing is written.

    With `restoring`, a change that Restore will undo is no error.
    """
    record, data, names, survey, (edits, others, damage) = surveyed or survey_model(book)
    refuse_damage(damage)
    definition, places = names.definition, Places(book, names)
    if not restoring:
        refuse_typed_changes(others, places)
    default = Calibration(names, data.prepared(book), locate=places.address)
    shocks = _choose_shocks(places, default, record)

    adjustments, outdated_sam = sync_sam(book, default, data.sam)
    held = gather(book.contents, places.cells_at([*places.chosen, *places.variables]))
    inputs = [*places.chosen, *places.listed(Role.EXOGENOUS, Role.SHIFT), *last_swapped(record, names)]
    numbers = retype_numbers(places.cells_at(dict.fromkeys(inputs)), held)
    entries = data.repairs | shocks.retype_numbers()
    tables = sync_tables(book, record, default, restoring=restoring)
    entries |= sync_equations(record, survey, default, [] if restoring else edits)
    repairs = put_back(others) + adjustments + tables + Change(entries) + numbers
    if not restoring:
        repairs += Change(notes=_note_unread(places, default))
    held |= numbers.cells
    return ModelSheets(
        book,
        record,
        names,
        places,
        default,
        survey,
        edits,
        others,
        repairs,
        outdated_sam,
        held,
        shocks,
        _choose_writers(definition),
        _why_not_editable(definition),
    )


def _note_unread(places: Places, default: Calibration) -> tuple[str, ...]:
    notes = note_beside_parameters(places)
    if default.definition.by_region:
        from xlcge.workbook.data.elasticities import require_weighted

        notes += require_weighted(places.book, default)
    return notes


def _read_names(book: Book, record: Record, data: ModelData) -> Names:
    definition = family(record.model).define(data.sectors, record.periods)
    imported = json.loads(record.text("import") or "{}")
    names = Names(definition, record.suffixes, sector_groups(imported.get("groups", {}), data.into))
    names.aliases = imported.get("aliases", {})
    if record.periods:
        from xlcge.workbook.read.shocks import typed_year

        names.base_year = typed_year(book)
    return names


def _choose_shocks(places: Places, default: Calibration, record: Record) -> Shocks:
    if not lists_shocks(default.definition):
        return CellShocks(places, default.wording, record)
    from xlcge.workbook.read.shocks import ListedShocks

    return ListedShocks(places, default.wording, record)


def _choose_writers(definition: Definition) -> list[Writer]:
    writers: list[Writer] = []
    if lists_shocks(definition):
        from xlcge.workbook.read.shocks import widen_name

        writers.append(widen_name)
    if definition.periods:
        from xlcge.workbook.write.paths import write_periods

        writers.append(write_periods)
    if not has_formulas(definition):
        writers.append(write_all_values)
    if definition.by_region:
        from xlcge.workbook.write.regions import write_regions

        writers.append(write_regions)
    if not has_live_equations(definition):
        writers.append(write_residuals)
    return writers


def _why_not_editable(definition: Definition) -> str:
    if definition.periods:
        return "A workbook with periods can use only xlcge's own equations."
    return "" if is_editable(definition) else "A workbook this large can use only xlcge's own formulas."
