"""The parameters that came with a SAM, once its accounts have been added up."""

from collections.abc import Mapping, Sequence
from math import prod

import numpy as np

from xlcge.errors import InputError
from xlcge.importing.sam import Imported
from xlcge.modelling.items import Item
from xlcge.models.catalogue import family, parameters_in
from xlcge.sam.matrix import key
from xlcge.simulation.names import Names, sector_groups
from xlcge.simulation.settings import Setting

NOTE = "The parameters of accounts that were added up are their averages, weighted by the accounts' sizes."


def attached_parameters(imported: Imported, names: Names) -> tuple[list[Setting], list[str]]:
    """They name the model's accounts or, failing that, those from before aggregation."""
    sam, model = imported.detailed, family(names.definition.name)
    try:
        return parameters_in(sam.parameters, names)
    except InputError:
        if imported.prepared.labels == sam.labels and "maptr" not in sam.tables:
            raise
    definition = model.define(model.sectors_of(sam), len(names.definition.periods))
    groups = sector_groups(imported.groups, {label: label for label in sam.labels})
    detailed = Names(definition, groups=groups)
    detailed.aliases = imported.aliases
    settings, notes = parameters_in(sam.parameters, detailed)
    given: dict[Item, dict[int, float]] = {}
    for setting in settings:
        given.setdefault(setting.item, {}).update(dict.fromkeys(setting.positions, setting.number))
    regimes = sam.tables["maptr"].cells if "maptr" in sam.tables else {}
    into = {line[0]: line[1] for line, value in regimes.items() if value} | imported.into
    sizes = dict(zip(sam.labels, np.abs(sam.values).sum(axis=1).tolist(), strict=True))
    merged = []
    for item, values in given.items():
        usual = {} if item.follows else {p: float(definition.defaults[p]) for p in item.positions}
        twin = names.definition.items[item.name]
        for position, members in _members(item, twin, into, sizes).items():
            if any(p in values for p in members):
                known = [
                    (values.get(p, usual.get(p, 0)), w) for p, w in members.items() if p in values or usual
                ]
                value = sum(v for v, _ in known) if item.name in model.additive else _average(known)
                text = f"{names.all[position]}={value!r}"
                merged.append(Setting(text, f'Setting "{text}"', twin, [position], "=", value))
    return merged, [*notes, NOTE]


def _members(
    item: Item, twin: Item, into: Mapping[str, str], sizes: Mapping[str, float]
) -> dict[int, dict[int, float]]:
    """For each of the twin's cells, the item's cells that go into it, with their weights."""
    accounts = [dict(zip(index.labels, index.accounts, strict=True)) for index in item.dimensions]
    labels = [dict(zip(map(key, index.accounts), index.labels, strict=True)) for index in twin.dimensions]
    found: dict[int, dict[int, float]] = {}
    for position in item.positions:
        old = [each[label] for each, label in zip(accounts, item.labels(position), strict=True)]
        new = [
            each.get(key(into.get(account, account)), "") for each, account in zip(labels, old, strict=True)
        ]
        if (target := twin.position(new)) is not None:
            found.setdefault(target, {})[position] = prod(sizes.get(account) or 1.0 for account in old)
    return found


def _average(members: Sequence[tuple[float, float]]) -> float:
    """Infinite if most of the weight is; otherwise the average of the finite values."""
    values, weights = np.array(members).T
    finite = np.isfinite(values)
    if weights[finite].sum() < weights.sum() / 2:
        return np.inf
    mean = np.average(values[finite], weights=weights[finite])
    return float(np.clip(mean, values[finite].min(), values[finite].max()))
