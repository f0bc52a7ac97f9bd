"""The models by name, and the way from a SAM to each one's calibration."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from xlcge.errors import InputError, listing, nearest
from xlcge.modelling.family import Family, WorldFamily
from xlcge.sam.grid import Grid
from xlcge.sam.matrix import Sam
from xlcge.sam.tables import Mapped, parameter_table
from xlcge.sam.world.matrix import WorldSam
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.names import Names, sector_groups
from xlcge.simulation.settings import Setting, parse_parameter
from xlcge.simulation.timeline import checked_periods, year_for

MODELS = ("cambodia", "pep", "mongolia", "globe")


def known_model(name: str) -> str:
    if name.strip().lower() not in MODELS:
        raise InputError(
            f'There is no model "{name}".{nearest(name, MODELS)} This version has {listing(MODELS)}.'
        )
    return name.strip().lower()


def family(model: str) -> Family:
    """Only the model that is asked for is imported."""
    found: Family = import_module(f"xlcge.models.{known_model(model)}.family").FAMILY
    return found


def periods_for(model: str, periods: int | None) -> int:
    """The number of periods that a user asked for, or 0 for a static model."""
    if periods is not None and not family(model).has_periods:
        raise InputError(f"The {known_model(model)} model is static, so leave out the periods.")
    return 0 if periods is None else checked_periods(periods)


def example_sam(model: str) -> Sam | WorldSam:
    chosen = family(model)
    return chosen.example_world() if isinstance(chosen, WorldFamily) else chosen.example()


def calibration_for(
    model: str,
    sam: Sam | WorldSam,
    into: Mapped = (),
    *,
    balance: bool = False,
    periods: int | None = None,
    base_year: int | None = None,
    attached: bool = False,
) -> Calibration:
    """With `attached`, the parameters that came with the SAM are in force."""
    from xlcge.importing.parameters import attached_parameters
    from xlcge.importing.sam import import_sam

    chosen, count = family(model), periods_for(model, periods)
    if isinstance(chosen, WorldFamily):
        from xlcge.modelling.regional import labels_of

        world = chosen.prepared(sam, into, balance=balance)
        names = Names(chosen.define(labels_of(world.sets), count))
        names.base_year = year_for(base_year, count)
        settings, notes = parameters_in(sam.parameters if attached else (), names)
        return Calibration(names, world.noting(*notes)).changed(settings)
    if isinstance(sam, WorldSam):
        raise InputError(
            f"The {chosen.name} model is of one country, and this SAM is global. "
            f"Choose a region (--region): {listing(sam.sets.regions, 12, 'or')}."
        )
    imported = import_sam(chosen, sam, into, balance=balance)
    definition = chosen.define(chosen.sectors_of(imported.prepared), count)
    names = Names(definition, groups=sector_groups(imported.groups, imported.into))
    names.base_year, names.aliases = year_for(base_year, count), imported.aliases
    settings, notes = attached_parameters(imported, names) if attached else ([], [])
    return Calibration(names, imported.prepared.noting(*imported.report.warnings, *notes)).changed(settings)


def read_parameters(
    path: str | Path, names: Names, sam: Sam | WorldSam | None = None
) -> tuple[list[Setting], list[str]]:
    """The settings in a table `name,index1,...,value`, or in a file of the model's own; and notes.

    GTAP's are weighted with the `sam`.
    """
    from xlcge.sam.files import read_grids
    from xlcge.sam.world.har import is_har

    if is_har(Path(path)):
        from xlcge.importing.gtap_elasticities import gtap_parameters

        if not isinstance(sam, WorldSam):
            raise InputError(
                "GTAP's elasticities are for the globe model. Give this one a table name,index1,value.",
                Path(path).name,
            )
        typed, notes = gtap_parameters(Path(path), sam)
        return [parse_parameter(text, names, at) for text, at in typed], notes
    return parameters_in(read_grids(path), names, Path(path).name)


def parameters_in(grids: Sequence[Grid], names: Names, at: str = "") -> tuple[list[Setting], list[str]]:
    notes = list[str]()
    if not grids and not at:
        return [], notes
    if (typed := parameter_table(grids)) is None:
        own = family(names.definition.name).own_parameters(grids, names.definition)
        if own is None:
            raise InputError(
                'the table needs a first line with the headings "name", "index1" and "value".',
                at or grids[0].name,
            )
        typed, notes = own
    settings = [parse_parameter(text, names, at) for text, at in typed]
    periods = names.definition.periods
    # A static model has no use for growth rates, which goes without saying.
    unused = [s.item for s in settings if not s.positions and (periods or periods not in s.item.dimensions)]
    if idle := dict.fromkeys(item.name for item in unused):
        notes.append(
            f"Some rows of {listing(list(idle), 12)} among the parameters are not used: "
            "they are for periods or accounts that this model does not have."
        )
    return [setting for setting in settings if setting.positions], notes
