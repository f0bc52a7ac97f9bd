"""Key parameters from a file, or from beside a SAM whose accounts may since have been added up."""

from collections.abc import Mapping, Sequence
from math import prod
from pathlib import Path

import numpy as np

from xlcge.errors import InputError
from xlcge.importing.sam import Imported
from xlcge.modelling.family import CountryFamily, Family
from xlcge.modelling.items import Item
from xlcge.sam.grid import Grid
from xlcge.sam.limits import Limit
from xlcge.sam.matrix import Sam
from xlcge.sam.tables import parameter_table
from xlcge.sam.world.matrix import WorldSam
from xlcge.simulation.names import Names, sector_groups
from xlcge.simulation.settings import Setting, parse_parameter
from xlcge.text import listing, normal_label

NOTE = "The parameters of accounts that were added up are their averages, weighted by the accounts' sizes."
_REACH = Limit(2_000_000, "cells set by its lines", "Remove the lines that later ones overrule.")


def read_parameters(
    model: Family, path: str | Path, names: Names, sam: Sam | WorldSam | None = None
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
    return parameters_in(model, read_grids(path), names, Path(path).name)


def parameters_in(
    model: Family, grids: Sequence[Grid], names: Names, at: str = ""
) -> tuple[list[Setting], list[str]]:
    """The settings in a table of parameters that has been read, and notes."""
    notes = list[str]()
    if not grids and not at:
        return [], notes
    if (typed := parameter_table(grids)) is None:
        own = model.own_parameters(grids, names.definition)
        if own is None:
            raise InputError(
                'the table needs a first line with the headings "name", "index1" and "value".',
                at or grids[0].name,
            )
        typed, notes = own
    settings, reached = [], 0
    for text, place in typed:
        settings.append(parse_parameter(text, names, place))
        reached += len(settings[-1].positions)
        _REACH.require(reached, place)
    periods = names.definition.periods
    # A static model has no use for growth rates, which goes without saying.
    unused = [s.item for s in settings if not s.positions and (periods or periods not in s.item.dimensions)]
    if idle := dict.fromkeys(item.name for item in unused):
        notes.append(
            f"Some rows of {listing(list(idle), 12)} among the parameters are not used: "
            "they are for periods or accounts that this model does not have."
        )
    return [setting for setting in settings if setting.positions], notes


def attached_parameters(
    model: CountryFamily, imported: Imported, names: Names
) -> tuple[list[Setting], list[str]]:
    """The settings that came with the SAM, and notes.

    They name the model's accounts or, failing that, those from before aggregation.
    """
    sam = imported.detailed
    try:
        return parameters_in(model, sam.parameters, names)
    except InputError:
        if imported.prepared.labels == sam.labels and "maptr" not in sam.tables:
            raise
    definition = model.define(model.sectors_of(sam), len(names.definition.periods))
    groups = sector_groups(imported.groups, {label: label for label in sam.labels})
    detailed = Names(definition, groups=groups)
    detailed.aliases = imported.aliases
    settings, notes = parameters_in(model, sam.parameters, detailed)
    given: dict[Item, dict[int, float]] = {}
    for setting in settings:
        given.setdefault(setting.item, {}).update(dict.fromkeys(setting.positions, setting.number))
    regimes = sam.tables["maptr"].cells if "maptr" in sam.tables else {}
    into = {line[0]: line[1] for line, value in regimes.items() if value} | imported.into
    sizes = dict(zip(sam.labels, np.abs(sam.values).sum(axis=1).tolist(), strict=True))
    merged = []
    for item, values in given.items():
        usual = (
            {} if item.default_is_calculated else {p: float(definition.defaults[p]) for p in item.positions}
        )
        aggregated = names.definition.items[item.name]
        for position, members in _members(item, aggregated, into, sizes).items():
            if any(p in values for p in members):
                known = [
                    (values.get(p, usual.get(p, 0)), w) for p, w in members.items() if p in values or usual
                ]
                value = sum(v for v, _ in known) if item.name in model.additive else _average(known)
                text = f"{names.all[position]}={value!r}"
                merged.append(Setting(text, f'Setting "{text}"', aggregated, [position], "=", value))
    return merged, [*notes, NOTE]


def _members(
    item: Item, aggregated: Item, into: Mapping[str, str], sizes: Mapping[str, float]
) -> dict[int, dict[int, float]]:
    """For each of the aggregated item's cells, those of `item` that go into it, with their weights."""
    accounts = [dict(zip(index.labels, index.accounts, strict=True)) for index in item.dimensions]
    labels = [
        dict(zip(map(normal_label, index.accounts), index.labels, strict=True))
        for index in aggregated.dimensions
    ]
    found: dict[int, dict[int, float]] = {}
    for position in item.positions:
        old = [each[label] for each, label in zip(accounts, item.labels(position), strict=True)]
        new = [
            each.get(normal_label(into.get(account, account)), "")
            for each, account in zip(labels, old, strict=True)
        ]
        if (target := aggregated.position(new)) is not None:
            found.setdefault(target, {})[position] = prod(sizes.get(account) or 1.0 for account in old)
    return found


def _average(members: Sequence[tuple[float, float]]) -> float:
    """The weighted average of the finite values, or infinity if most of the weight is on infinite ones."""
    values, weights = np.array(members).T
    finite = np.isfinite(values)
    if weights[finite].sum() < weights.sum() / 2:
        return np.inf
    mean = np.average(values[finite], weights=weights[finite])
    return float(np.clip(mean, values[finite].min(), values[finite].max()))
