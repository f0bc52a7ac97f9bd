"""Drawing a whole workbook."""

from collections.abc import Callable

from xlcge.errors import InputError
from xlcge.modelling.regional import RegionalDefinition
from xlcge.models.catalogue import family
from xlcge.sam.roles import CHOICES
from xlcge.simulation.names import Names
from xlcge.workbook.draw.analyses import draw_decomposition, draw_explanation, draw_sweep, draw_waterfall_data
from xlcge.workbook.draw.auxiliary_tables import draw_given, draw_initial, initial_layout
from xlcge.workbook.draw.blueprint import blueprint_of, draw_blueprint
from xlcge.workbook.draw.canvas import NAVY, Canvas, Sheet
from xlcge.workbook.draw.diagrams import draw_diagrams
from xlcge.workbook.draw.dictionary import draw_dictionary
from xlcge.workbook.draw.imports import draw_accounts, draw_data, draw_import
from xlcge.workbook.draw.model import ModelSheet
from xlcge.workbook.draw.parameters import draw_parameters
from xlcge.workbook.draw.paths import draw_paths
from xlcge.workbook.draw.picking import Picker
from xlcge.workbook.draw.pivot import draw_pivot, draw_pivot_sam
from xlcge.workbook.draw.record import draw_record
from xlcge.workbook.draw.regional_sams import draw_regional_sams, regional_table
from xlcge.workbook.draw.regions import draw_closures, draw_regions, draw_sectors, draw_trade
from xlcge.workbook.draw.results import draw_results
from xlcge.workbook.draw.sam import draw_aggmat, draw_base_sam, draw_sams, sam_table
from xlcge.workbook.draw.scenarios import draw_comparison, draw_scenarios
from xlcge.workbook.draw.sensitivity import draw_sensitivity
from xlcge.workbook.draw.shocks import draw_shocks, draw_static_shocks
from xlcge.workbook.draw.start import draw_start
from xlcge.workbook.draw.views import ViewsSheet
from xlcge.workbook.draw.world import draw_world_data
from xlcge.workbook.layout import record
from xlcge.workbook.layout.analyses import SCENARIOS, SWEEP_SHEET
from xlcge.workbook.layout.blueprint import BLUEPRINT_SHEET, Blueprint
from xlcge.workbook.layout.data import (
    ACCOUNTS_SHEET,
    AGGMAT,
    BASE_SAM,
    DATA_SHEET,
    GIVEN_SHEET,
    IMPORT_SHEET,
    INITIAL_SHEET,
)
from xlcge.workbook.layout.formulas import Generated
from xlcge.workbook.layout.kinds import has_formulas, lists_shocks
from xlcge.workbook.layout.model import CLOSURES, MODEL_SHEET, PARAMETERS_SHEET
from xlcge.workbook.layout.shocks import SHOCKS
from xlcge.workbook.layout.sources import Source

MOST_SECTORS = 200  # about half a million formulas


Cover = tuple[str, Callable[[Sheet, Names], None]]


def draw_workbook(source: Source, cover: Cover | None = None, kept: Blueprint | None = None) -> bytes:
    """A workbook with formulas but no values: Initialize calculates those.

    `cover` is the name of one more sheet to stand first, and what draws it once all names have their places.
    `kept` is the blueprint of the sheets that will stay as they are in the workbook that this one is drawn for.
    """
    definition = family(source.model).define(source.sectors, source.periods)
    if (count := definition.by_sector.size) > MOST_SECTORS:
        raise InputError(
            f"A workbook holds at most {MOST_SECTORS} sectors, not {count}. "
            "Aggregate them, or solve this SAM in Python with xlcge.calibrate."
        )
    canvas = _draw(source, Names(definition, source.suffixes, source.groups), cover)
    if source.format > 1:
        blueprint = blueprint_of(canvas)
        if kept:
            own = blueprint.without(kept.pages)
            blueprint = Blueprint(own.pages | kept.pages, own.names | kept.names)
        draw_blueprint(Sheet(canvas, BLUEPRINT_SHEET), blueprint)
    return canvas.to_bytes()


def redraw_blueprint(source: Source, names: Names) -> Blueprint:
    """The blueprint of a workbook that does not carry its own."""
    return blueprint_of(_draw(source, names, None))


def _draw(source: Source, names: Names, cover: Cover | None) -> Canvas:
    definition = names.definition
    world = definition if isinstance(definition, RegionalDefinition) else None
    initial = regional_table(world, 0) if world else sam_table(definition, 0)
    data = definition.sam_values(source.sam) if world else abs(source.square.values).sum(axis=0)
    generated = Generated(names, initial, initial_layout(definition))
    canvas = Canvas(source.title, float(abs(data).max()) * (10 if world else 1))
    first = Sheet(canvas, cover[0], "#FFD966") if cover else None
    start = Sheet(canvas, "Start", NAVY)
    if source.published:
        draw_data(Sheet(canvas, DATA_SHEET, is_data=True), source.published)
        if tables := family(source.model).tables:
            draw_given(Sheet(canvas, GIVEN_SHEET, is_data=True), tables, source.published.tables)
        attributes = {name: CHOICES.get(name, ()) for name in family(source.model).attributes}
        draw_accounts(
            Sheet(canvas, ACCOUNTS_SHEET, "#FFD966", is_data=True),
            source.published,
            definition.examples.tariff,
            attributes,
        )
        draw_import(Sheet(canvas, IMPORT_SHEET))
    checksums = draw_world_data(canvas, source.world) if source.world else []
    if world:
        draw_regional_sams(Sheet(canvas, "SAM"), world, generated, data)
    else:
        draw_aggmat(Sheet(canvas, AGGMAT, is_data=True), source, definition.SAM.dimensions[0].labels)
        draw_base_sam(Sheet(canvas, BASE_SAM, is_data=True), source)
        draw_sams(Sheet(canvas, "SAM"), definition, generated, source.published)
    if definition.data_tables:
        draw_initial(Sheet(canvas, INITIAL_SHEET), definition)
    model = ModelSheet(Sheet(canvas, MODEL_SHEET, "#FFD966"), names, generated)
    model.draw()
    headings = draw_parameters(Sheet(canvas, PARAMETERS_SHEET, "#F4A6C4"), names, generated)
    watched, closures, choices = None, None, model.closure
    if lists_shocks(definition):
        shocks = Sheet(canvas, SHOCKS, "#FFD966")
        watched = (draw_shocks if definition.periods else draw_static_shocks)(shocks, definition)
    if world:
        chosen, closures = draw_closures(Sheet(canvas, CLOSURES, "#FFD966"), world)
        choices = [*chosen.cells(), *choices]
    draw_results(Sheet(canvas, "Results", NAVY), names, source.title, model.comparison)
    if world:
        draw_regions(Sheet(canvas, "Regions", NAVY), names)
        draw_sectors(Sheet(canvas, "Sectors", NAVY), world)
        draw_trade(Sheet(canvas, "Trade", NAVY), world)
    if definition.views:
        ViewsSheet(Sheet(canvas, "Tables", NAVY), names, model.comparison, source.meanings).draw()
    if definition.periods:
        draw_paths(Sheet(canvas, "Paths", NAVY), definition)
    if definition.pictures and has_formulas(definition):
        diagrams = Sheet(canvas, "Diagrams", NAVY)
        draw_diagrams(diagrams, definition, definition.pictures, Picker(diagrams, names, model.now, headings))
    draw_scenarios(Sheet(canvas, SCENARIOS, "#FFD966"), names, closures)
    draw_comparison(Sheet(canvas, "Comparison", NAVY), definition)
    draw_pivot(Sheet(canvas, "Pivot", NAVY), definition)
    if definition.views:
        draw_pivot_sam(Sheet(canvas, "PivotSAM", NAVY))
    decomposition, explanation = Sheet(canvas, "Decomposition", NAVY), Sheet(canvas, "Explanation", NAVY)
    draw_sweep(Sheet(canvas, SWEEP_SHEET, NAVY), definition)
    draw_sensitivity(Sheet(canvas, "Sensitivity", NAVY), definition)
    draw_dictionary(Sheet(canvas, "Dictionary"), definition)
    waterfalls = draw_waterfall_data(Sheet(canvas, "Waterfalls"))
    draw_decomposition(decomposition, definition, waterfalls)
    draw_explanation(explanation, waterfalls)
    draw_start(start, source, names)
    for title in source.replaces:
        if not canvas.book.get_worksheet_by_name(title):
            Sheet(canvas, title).raw.hide()
    draw_record(
        Sheet(canvas, record.SHEET, is_data=True),
        names,
        generated,
        initial,
        choices,
        source,
        watched,
        checksums,
    )
    if cover and first:
        cover[1](first, names)
    return canvas
