"""What a new workbook is drawn from: the shipped example, or a SAM's file or folder."""

from dataclasses import replace
from pathlib import Path

from xlcge.errors import InputError
from xlcge.modelling.family import WorldFamily
from xlcge.models.catalogue import country_family, family, periods_for
from xlcge.sam.fitting.folding import Folded
from xlcge.sam.read import files_of
from xlcge.sam.tables import read_entries
from xlcge.sam.world.gtap import base_data
from xlcge.text import listing
from xlcge.workbook.data import imports
from xlcge.workbook.data.new_world import make_world
from xlcge.workbook.layout.sources import Recipe, Source, example_source


def make_source(model: str, recipe: Recipe) -> tuple[Source, imports.Import | None, Recipe]:
    """What to draw, the import to fill in once it is drawn, and the recipe with a folder's files found."""
    model, periods = family(model).name, periods_for(model, recipe.periods)
    unused = [f"--{name}" for name in ("sheet", "region", "accounts", "balance") if getattr(recipe, name)]
    if recipe.sam is None and unused:
        raise InputError(f"{listing(unused)} can be used only with --sam.")
    if isinstance(chosen := family(model), WorldFamily):
        source, recipe = make_world(chosen, recipe)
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
    done = imports.from_file(chosen, recipe.sam, **options)
    if recipe.sam.is_dir() and not base_data(recipe.sam):
        recipe = replace(recipe, sam=files_of(recipe.sam)[0])
    return replace(done.source(model, name), periods=periods), done, recipe


def made_up(
    model: str, periods: int, aggregate: Path | None = None, *, alone: bool = False
) -> tuple[Source, imports.Import]:
    """A model's made-up example, imported as a user's SAM would be, so that theirs can take its place.

    `alone` leaves out its tables, attributes and parameters, which would outlast that.
    """
    sam = country_family(model).example()
    sam = replace(sam, tables={}, attributes={}, parameters=()) if alone else sam
    done = imports.from_sam(country_family(model), sam, aggregate)
    tables = "Clear the lines on DataTables, or put your own there. " if sam.tables else ""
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
