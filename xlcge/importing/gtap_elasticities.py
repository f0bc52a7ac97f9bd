"""GTAP's own elasticities, as the key parameters of an aggregate."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from xlcge.errors import InputError
from xlcge.modelling.family import Typed
from xlcge.sam.matrix import Array
from xlcge.sam.world.aggregate import added
from xlcge.sam.world.har import Header, read_headers
from xlcge.sam.world.matrix import GLOBE, WorldSam
from xlcge.text import listing, normal_label

# Each key parameter's header, and the axis that it has besides the region.
HEADERS = {"sigmac": ("ESBD", "c"), "sigmam": ("ESBM", "c"), "sigmava": ("ESBV", "a")}
Elasticities = Mapping[str, Array]


def gtap_parameters(path: Path, sam: WorldSam) -> tuple[list[Typed], list[str]]:
    """Settings for a SAM or, through the SAM that it was aggregated from, for an aggregate; and notes."""
    given = read_elasticities(path, sam.source or sam)
    settings = [(text, path.name) for text in _as_settings(weighted(given, sam), sam).values()]
    return settings, [origin(path.name, sam)]


def origin(file: str, sam: WorldSam) -> str:
    how = ", weighted by purchases, imports and value added" if sam.source else ""
    return f"{listing(list(HEADERS))} are GTAP's ESBD, ESBM and ESBV, from {file}{how}."


def read_elasticities(path: Path, sam: WorldSam) -> Elasticities:
    """Read GTAP's elasticities, by member and region.

    In the classic layout a header has one value for all regions, Globe among them.
    """
    headers = read_headers(path)
    if missing := [name for name, _ in HEADERS.values() if name not in headers]:
        raise InputError(
            f"it lacks header {listing(missing)}. Name GTAP's parameter file, such as default.prm.", path.name
        )
    found = {}
    for parameter, (name, axis) in HEADERS.items():
        header, shape = headers[name], sam.sets.shape(f"{axis}r")
        if parameter == "sigmam" and len(header.axes) == 1:  # importing is all that Globe does
            shape = shape[0], shape[1] + 1
        if len(header.axes) not in (1, 2):
            raise header.damaged("it should have one or two dimensions")
        wanted = (sam.sets.along(axis), sam.sets.regions)
        picks = [_positions(header, own, labels) for own, labels in zip(header.axes, wanted, strict=False)]
        found[parameter] = np.broadcast_to(header.values()[np.ix_(*picks)].reshape(shape[0], -1), shape)
        for i, r in np.argwhere(found[parameter] < 0)[:1].tolist():
            raise InputError(
                f"header {name} is {found[parameter][i, r]:g} for {wanted[0][i]}, but an elasticity cannot be "
                "negative. Correct it.",
                path.name,
            )
    return found


def _positions(header: Header, own: tuple[str, ...], wanted: tuple[str, ...]) -> list[int]:
    position = {normal_label(label): i for i, label in enumerate(own)}
    if missing := [label for label in wanted if normal_label(label) not in position]:
        raise InputError(
            f"header {header.name} has no value for {listing(missing)}; it has {listing(own)}. "
            "Give the parameter file that came with the base data.",
            header.file,
        )
    return [position[normal_label(label)] for label in wanted]


def regions_of(values: Array, sam: WorldSam) -> tuple[str, ...]:
    return (*sam.sets.regions, GLOBE)[: values.shape[1]]


def weighted(given: Elasticities, sam: WorldSam) -> Elasticities:
    """The elasticities of an aggregate, from those of its source.

    Where all weights are zero, the mean is a simple one.
    """
    if (source := sam.source) is None:
        return given
    value_added = (source.factor_use + source.factor_use_tax).sum(axis=0)
    shipped = np.zeros(len(source.sets.commodities))
    shipped[list(source.sets.service_positions)] = source.margin_exports.sum(axis=1)
    joined = {**sam.joined, "g": (*sam.joined["r"], len(sam.sets.regions))}
    sizes = {
        "sigmac": source.demand,
        "sigmam": np.column_stack([source.imports + source.tariff.sum(axis=1), shipped]),
        "sigmava": value_added,
    }
    found = {}
    for name, values in given.items():
        axes = HEADERS[name][1] + ("g" if GLOBE in regions_of(values, source) else "r")
        weights = np.maximum(sizes[name][:, : values.shape[1]], 0)
        parts = (weights * values, weights, values, np.ones_like(weights))
        total, weight, plain, count = (added(part, axes, joined) for part in parts)
        found[name] = np.divide(total, weight, out=plain / count, where=(weight > 0) & (count > 1))
    return found


def _as_settings(values: Elasticities, sam: WorldSam) -> dict[tuple[str, str, str], str]:
    """The elasticities as settings, by name, member and region."""
    return {
        (name, member, region): f"{name}[{member},{region}]={float(numbers[i, r])!r}"
        for name, numbers in values.items()
        for i, member in enumerate(sam.sets.along(HEADERS[name][1]))
        for r, region in enumerate(regions_of(numbers, sam))
    }
