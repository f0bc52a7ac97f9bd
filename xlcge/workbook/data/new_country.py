"""A new workbook: from the shipped example, or from a SAM's file or folder."""

from dataclasses import dataclass, replace
from pathlib import Path

from xlcge.errors import InputError
from xlcge.importing.parameters import attached_parameters, read_parameters
from xlcge.modelling.family import WorldFamily
from xlcge.models.catalogue import country_family, family, periods_for
from xlcge.sam.fitting.folding import Folded
from xlcge.sam.read import files_of
from xlcge.sam.tables import read_entries
from xlcge.sam.world.gtap import base_data
from xlcge.sam.world.har import is_har
from xlcge.sam.world.matrix import WorldSam
from xlcge.spreadsheet.file.book import FileBook
from xlcge.text import listing
from xlcge.workbook.data import elasticities
from xlcge.workbook.data import imports as importing
from xlcge.workbook.data import new_world as world_making
from xlcge.workbook.layout.formulas import on_sheets
from xlcge.workbook.layout.sources import Source, example_source
from xlcge.workbook.read.model import Inputs


@dataclass(frozen=True)
class Recipe:
    """The arguments of `xlcge new`."""

    sam: Path | None = None
    sheet: str | None = None
    region: str | None = None
    accounts: Path | None = None
    aggregate: Path | None = None
    balance: bool = False
    params: Path | None = None
    periods: int | None = None


def make(model: str, recipe: Recipe) -> tuple[Source, importing.Import | None, Recipe]:
    """What to draw, the import to fill in once it is drawn, and the recipe with a folder's files found."""
    model, periods = family(model).name, periods_for(model, recipe.periods)
    unused = [f"--{name}" for name in ("sheet", "region", "accounts", "balance") if getattr(recipe, name)]
    if recipe.sam is None and unused:
        raise InputError(f"{listing(unused)} can be used only with --sam.")
    if isinstance(chosen := family(model), WorldFamily):
        source, recipe = world_making.make(chosen, recipe)
        return source, None, recipe
    if recipe.sam is None:
        if chosen.estimate() is None:
            return *made_up(model, periods, recipe.aggregate), recipe
        source = example_source(model)
        return (_aggregated(source, recipe.aggregate) if recipe.aggregate else source), None, recipe
    name = recipe.sam.resolve().name if recipe.sam.is_dir() else recipe.sam.name
    options = {
        name: getattr(recipe, name) for name in ("sheet", "region", "accounts", "aggregate", "balance")
    }
    done = importing.from_file(chosen, recipe.sam, **options)
    if recipe.sam.is_dir() and not base_data(recipe.sam):
        recipe = replace(recipe, sam=files_of(recipe.sam)[0])
    return replace(done.source(model, name), periods=periods), done, recipe


def made_up(
    model: str, periods: int, aggregate: Path | None = None, *, alone: bool = False
) -> tuple[Source, importing.Import]:
    """A model's made-up example, imported as a user's SAM would be, so that theirs can take its place.

    `alone` leaves out its tables, attributes and parameters, which would outlast that.
    """
    sam = country_family(model).example()
    sam = replace(sam, tables={}, attributes={}, parameters=()) if alone else sam
    done = importing.from_sam(country_family(model), sam, aggregate)
    tables = "Clear the lines on DataTables, or put your own there. " * bool(sam.tables)
    about = (
        ("The data", "The SAM on the Data sheet is made up, and describes no country."),
        (
            "Your own data",
            f"{tables}Clear the Data sheet, paste your SAM there with its labels, and click Initialize. "
            "Then check the roles on the Accounts sheet, and read the Import sheet.",
        ),
    )
    return replace(done.source(model, "Made-up economy"), about=about, periods=periods), done


def _aggregated(source: Source, path: Path) -> Source:
    """The example with other sectors. Those that the file leaves out stay apart."""
    model, sam, into = country_family(source.model), source.square, source.into
    sectors = {label: label for label in sam.labels if into[label] not in model.accounts}
    names = model.aggregation(sam, Folded(sam, (), sectors), read_entries(path, "into"))
    return replace(source, into={label: (names if label in sectors else into)[label] for label in sam.labels})


def enter_parameters(book: FileBook, path: Path | None, imported: importing.Import | None) -> list[str]:
    """Those in a file, or else those that came with the SAM. Returns notes."""
    if not (path or (imported and imported.sam.parameters)):
        return []
    inputs = Inputs(book)
    if path and isinstance(inputs.default.sam, WorldSam) and is_har(path):
        return elasticities.enter(book, inputs.default.sam)
    if path:
        settings, notes = read_parameters(family(inputs.names.definition.name), path, inputs.names)
    else:
        assert imported is not None
        settings, notes = attached_parameters(
            country_family(inputs.record.model), imported.result, inputs.names
        )
    for setting in settings:
        if not on_sheets(inputs.definition, [setting.item]):
            raise InputError(
                f"a workbook this large has no cells for {setting.item.name}. Set it on the Shocks sheet instead.",
                setting.where,
            )
        inputs.enter(setting)
    inputs.flush()
    return notes
