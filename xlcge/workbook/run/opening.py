"""Opening a workbook as a model. What differs between kinds of workbook is chosen here, once."""

import json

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
from xlcge.workbook.layout.record import Record
from xlcge.workbook.read.model import ModelSheets, Shocks, Writer, last_swapped, retype_numbers
from xlcge.workbook.read.places import Places
from xlcge.workbook.read.sam_sync import sync_equations, sync_sam
from xlcge.workbook.read.shock_cells import CellShocks
from xlcge.workbook.write.solution import write_all_values, write_residuals


def open_model(book: Book, data: ModelData | None = None, *, restoring: bool = False) -> ModelSheets:
    """Read the data and find the model's cells. Nothing is written.

    `data` spares reading them again. With `restoring`, a change that Restore will undo is no error.
    """
    record = Record(book)
    data = data or read_data(book, record)
    names = _read_names(book, record, data)
    definition, places = names.definition, Places(book, names)
    default = Calibration(names, data.prepared(book), locate=places.address)
    shocks = _choose_shocks(places, default, record)

    adjustments, outdated_sam = sync_sam(book, default, data.sam)
    held = gather(book.contents, places.cells_at([*places.chosen, *places.variables]))
    inputs = [*places.chosen, *places.listed(Role.EXOGENOUS, Role.SHIFT), *last_swapped(record, names)]
    numbers = retype_numbers(places.cells_at(dict.fromkeys(inputs)), held)
    entries = data.repairs | shocks.retype_numbers()
    entries |= sync_tables(book, record, default, restoring=restoring)
    entries |= sync_equations(book, record, places, default, restoring=restoring)
    repairs = adjustments + Change(entries) + numbers
    held |= numbers.cells
    return ModelSheets(
        book,
        record,
        names,
        places,
        default,
        repairs,
        outdated_sam,
        held,
        shocks,
        _choose_writers(definition),
        _why_not_editable(definition),
    )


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
