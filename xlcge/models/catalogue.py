"""The models by name, and the way from a SAM to each one's calibration."""

from importlib import import_module
from typing import TYPE_CHECKING

from xlcge.errors import InputError
from xlcge.modelling import CountryFamily
from xlcge.modelling.family import WorldFamily
from xlcge.sam.matrix import Sam
from xlcge.sam.tables import Mapped
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.names import Names, sector_groups
from xlcge.simulation.timeline import checked_periods, year_for
from xlcge.text import listing, nearest

if TYPE_CHECKING:
    from xlcge.sam.world.matrix import WorldSam


MODELS = ("cambodia", "pep", "mongolia", "globe")  # each is a folder here, with a `family.FAMILY`
_registered: dict[str, CountryFamily | WorldFamily] = {}


def register(model: CountryFamily | WorldFamily) -> None:
    """Offer a model from outside the package under its `name`, for as long as this Python runs."""
    if model.name.lower() in MODELS:
        raise InputError(f'There is a model "{model.name}" already. Give yours another name.')
    _registered[model.name.lower()] = model


def family(model: str) -> CountryFamily | WorldFamily:
    """The model of this name, in any case. Only the one that is asked for is imported."""
    name, known = model.strip().lower(), [*MODELS, *_registered]
    if name not in known:
        raise InputError(
            f'There is no model "{model}".{nearest(model, known)} This version has {listing(known)}.'
        )
    return _registered.get(name) or import_module(f"xlcge.models.{name}.family").FAMILY


def country_family(model: str) -> CountryFamily:
    """The model of this name, which is known to be of one country."""
    found = family(model)
    assert isinstance(found, CountryFamily)
    return found


def periods_for(model: str, periods: int | None) -> int:
    """The number of periods that a user asked for, or 0 for a static model."""
    if periods is not None and not family(model).has_periods:
        raise InputError(f"The {family(model).name} model is static, so leave out the periods.")
    return 0 if periods is None else checked_periods(periods)


def calibration_for(
    model: str,
    sam: "Sam | WorldSam",
    into: Mapped = (),
    *,
    balance: bool = False,
    periods: int | None = None,
    base_year: int | None = None,
    attached: bool = False,
) -> Calibration:
    """Fit a SAM to the model, and calibrate on it. With `attached`, the SAM's own parameters are in force."""
    from xlcge.importing.parameters import attached_parameters, parameters_in
    from xlcge.importing.sam import import_sam

    chosen, count = family(model), periods_for(model, periods)
    if isinstance(chosen, WorldFamily):
        from xlcge.modelling.regional import labels_of

        world = chosen.prepared(sam, into, balance=balance)
        names = Names(chosen.define(labels_of(world.sets), count))
        names.base_year = year_for(base_year, count)
        settings, notes = parameters_in(chosen, sam.parameters if attached else (), names)
        return Calibration(names, world.noting(*notes)).changed(settings)
    if not isinstance(sam, Sam):
        raise InputError(
            f"The {chosen.name} model is of one country, and this SAM is global. "
            f"Choose a region (--region): {listing(sam.sets.regions, 12, 'or')}."
        )
    imported = import_sam(chosen, sam, into, balance=balance)
    definition = chosen.define(chosen.sectors_of(imported.prepared), count)
    names = Names(definition, groups=sector_groups(imported.groups, imported.into))
    names.base_year, names.aliases = year_for(base_year, count), imported.aliases
    settings, notes = attached_parameters(chosen, imported, names) if attached else ([], [])
    return Calibration(names, imported.prepared.noting(*imported.report.warnings, *notes)).changed(settings)
