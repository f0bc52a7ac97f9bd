"""GTAP's base data, with classic or version 7 headers, as a balanced global SAM."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from xlcge.errors import InputError
from xlcge.files import require_usable_name
from xlcge.sam.matrix import Array
from xlcge.sam.world.balance import without_strays
from xlcge.sam.world.closing import closed
from xlcge.sam.world.har import Header, is_har, read_headers
from xlcge.sam.world.limits import require_room
from xlcge.sam.world.matrix import GLOBE, Sets, WorldSam
from xlcge.text import figure, listing, normal_label

BASE_DATA = "basedata.har"
_SHARED = "VTWR VST VDEP"
_CLASSIC = "VDFM VIFM VDFA VIFA VDPM VIPM VDPA VIPA VDGM VIGM VDGA VIGA VXWD VXMD VIMS VIWS VFM EVFA EVOA"
_VERSION_7 = (
    "VDFB VMFB VDFP VMFP VDPB VMPB VDPP VMPP VDGB VMGB VDGP VMGP VDIB VMIB VDIP VMIP "
    "VFOB VXSB VMSB VCIF EVFB EVFP EVOS MAKB"
)


def base_data(path: Path) -> Path | None:
    """The header-array file that a path names, or that is the base data in its folder."""
    require_usable_name(path)
    if not path.is_dir():
        return path if is_har(path) else None
    files = {file.name.lower(): file for file in sorted(path.iterdir())}
    if any(file.stem.lower() == "sam" for file in files.values()):
        return None
    if BASE_DATA not in files and (others := [name for name in files if name.endswith(".har")]):
        raise InputError(
            f"the folder has {listing(others)}, but no {BASE_DATA}. Name the file itself.", str(path)
        )
    return files.get(BASE_DATA)


def read_gtap(path: Path) -> WorldSam:
    return gtap_sam(read_headers(path), path.name)


def gtap_sam(headers: Mapping[str, Header], file: str) -> WorldSam:
    missing = min(
        (
            [name for name in f"{names} {_SHARED}".split() if name not in headers]
            for names in (_VERSION_7, _CLASSIC)
        ),
        key=len,
    )
    if len(missing) > len(_CLASSIC.split()):
        raise InputError(
            f"it has neither header VDFM nor VDFB, so it is not GTAP's base data. Name {BASE_DATA}.", file
        )
    if missing:
        lacking = f"headers {listing(missing, 30)}" if missing[1:] else f"header {missing[0]}"
        raise InputError(
            f"it lacks {lacking}. If the file was truncated, copy it "
            "again; or else export GTAP's base data whole.",
            file,
        )
    classic = not set(_VERSION_7.split()) <= set(headers)
    data = _Data(headers, "VFM" if classic else "EVFB")
    sets = data.sets(classic)
    require_room(sets, file)
    blocks = _classic(data) if classic else _version_7(data)
    blocks |= {"margins": data.read("VTWR", "mcrr"), "margin_exports": data.read("VST", "mr")}
    notes, capital = [], np.array([normal_label(factor) == "capital" for factor in sets.factors])
    if not capital.any():
        capital = np.array([normal_label(factor).startswith(("cap", "kap")) for factor in sets.factors])
        capital &= capital.sum() == 1
        payer = (
            f"is paid by {sets.factors[capital.argmax()]}" if capital.any() else "is part of household saving"
        )
        notes.append(f"No factor is named Capital, so depreciation {payer}.")
    blocks["depreciation"] = capital[:, None] * data.read("VDEP", "r")
    sam = closed(without_strays(WorldSam.of(sets, blocks, tuple(notes)), 1.0))
    return sam.noting(*_doubt(sam, data))


class _Data:
    """The headers, each with its axes in the order of the sets. Axis p is GTAP's producers."""

    def __init__(self, headers: Mapping[str, Header], factor_use: str) -> None:
        self.headers = headers
        services, commodities, regions, _ = _axes(headers["VTWR"], 4)
        factors, producers, _ = _axes(headers[factor_use], 3)
        self.labels = {"c": commodities, "r": regions, "f": factors, "p": producers}
        for axis, labels in (self.labels | {"m": services}).items():
            _require_labels(headers[factor_use if axis in "fp" else "VTWR"], labels, axis)
        if strangers := [
            label for label in services if normal_label(label) not in map(normal_label, commodities)
        ]:
            raise headers["VTWR"].damaged(f"its margin service {listing(strangers)} is no commodity")
        self.labels["m"] = tuple(
            label for label in commodities if normal_label(label) in map(normal_label, services)
        )

    def sets(self, classic: bool) -> Sets:
        labels = self.labels
        activities = labels["p"][:-1] if classic else labels["p"]
        if classic and sorted(map(normal_label, activities)) != sorted(map(normal_label, labels["c"])):
            raise self.headers["VFM"].damaged("its producers are not the commodities followed by cgds")
        return Sets(labels["r"], labels["c"], activities, labels["f"], ("hh",), labels["m"])

    def read(self, names: str, axes: str) -> Array:
        """The sum of some headers."""
        return np.sum(
            [_in_order(self.headers[name], [self.labels[axis] for axis in axes]) for name in names.split()],
            axis=0,
        )


def _axes(header: Header, count: int) -> tuple[tuple[str, ...], ...]:
    if len(header.axes) != count:
        raise InputError(
            f"header {header.name} has {len(header.axes)} dimensions, where GTAP's has {count}. Export it again.",
            header.file,
        )
    return header.axes


def _require_labels(header: Header, labels: Sequence[str], axis: str) -> None:
    if len(labels) < {"m": 0, "r": 2}.get(axis, 1):
        raise header.damaged("one of its sets has too few members for a world")
    seen = {"", GLOBE} if axis == "r" else {""}
    for label in labels:
        if normal_label(label) in seen or ":" in label:
            raise InputError(
                f'header {header.name} has the label "{label}". Labels must be distinct and have no colon, '
                f"and no region can be {GLOBE}. Rename it.",
                header.file,
            )
        seen.add(normal_label(label))


def _in_order(header: Header, axes: Sequence[Sequence[str]]) -> Array:
    """A header's values for these labels, which must be all of its own."""
    picks = []
    for number, (own, wanted) in enumerate(zip(_axes(header, len(axes)), axes, strict=True), 1):
        position = {normal_label(label): i for i, label in enumerate(own)}
        if len(own) != len(wanted) or position.keys() != set(map(normal_label, wanted)):
            raise InputError(
                f"dimension {number} of header {header.name} has {listing(own) or 'no members'}, but the other "
                f"headers have {listing(wanted)}. Export them all from one aggregation.",
                header.file,
            )
        picks.append(np.array([position[normal_label(label)] for label in wanted], np.intp))
    return header.values()[np.ix_(*picks)]


def _classic(data: _Data) -> dict[str, Array]:
    read = data.read
    bought, factor_use, trade = read("VDFA VIFA", "cpr"), read("VFM", "fpr")[:, :-1], read("VXWD", "crr")
    private, public = read("VDPA VIPA", "cr"), read("VDGA VIGA", "cr")
    untaxed = read("VDFM VIFM", "cpr").sum(axis=1) + read("VDPM VIPM VDGM VIGM", "cr")
    diagonal = np.equal.outer(
        *(list(map(normal_label, labels)) for labels in (data.labels["p"][:-1], data.labels["c"]))
    )
    return {
        "make": diagonal[:, :, None] * np.ones(trade.shape[1]),
        "use": bought[:, :-1],
        "factor_use": factor_use,
        "factor_use_tax": read("EVFA", "fpr")[:, :-1] - factor_use,
        "consumption": private[:, None],
        "government": public,
        "investment": bought[:, -1],
        "sales_tax": bought.sum(axis=1) + private + public - untaxed,
        "trade": trade,
        "export_tax": trade - read("VXMD", "crr"),
        "tariff": read("VIMS", "crr") - read("VIWS", "crr"),
        "factor_tax": factor_use.sum(axis=1) - read("EVOA", "fr"),
    }


def _version_7(data: _Data) -> dict[str, Array]:
    read = data.read
    use, factor_use, trade = read("VDFP VMFP", "cpr"), read("EVFB", "fpr"), read("VFOB", "crr")
    private, public, investment = (read(f"VD{buyer}P VM{buyer}P", "cr") for buyer in "PGI")
    untaxed = read("VDFB VMFB", "cpr").sum(axis=1) + read("VDPB VMPB VDGB VMGB VDIB VMIB", "cr")
    return {
        "make": read("MAKB", "cpr").transpose(1, 0, 2),
        "use": use,
        "factor_use": factor_use,
        "factor_use_tax": read("EVFP", "fpr") - factor_use,
        "consumption": private[:, None],
        "government": public,
        "investment": investment,
        "sales_tax": use.sum(axis=1) + private + public + investment - untaxed,
        "trade": trade,
        "export_tax": trade - read("VXSB", "crr"),
        "tariff": read("VMSB", "crr") - read("VCIF", "crr"),
        "factor_tax": (factor_use - read("EVOS", "fpr")).sum(axis=1),
    }


def _doubt(sam: WorldSam, data: _Data) -> list[str]:
    """Any doubt about the data.

    Closing balances any data, so household saving, on which all gaps end, is compared with GTAP's own.
    """
    if "SAVE" not in data.headers:
        return []
    depreciation = data.read("VDEP", "r") - sam.depreciation.sum(axis=0)
    gaps = sam.saving[0] - depreciation - data.read("SAVE", "r")
    worst = int(np.argmax(np.abs(gaps) - 1e-3 * sam.gdp))
    if abs(gaps[worst]) <= 1e-3 * sam.gdp[worst]:
        return []
    return [
        f"Check the data: once the accounts are closed, saving in {sam.sets.regions[worst]} differs from header "
        f"SAVE by {figure(gaps[worst])}, which is more than single precision explains."
    ]
