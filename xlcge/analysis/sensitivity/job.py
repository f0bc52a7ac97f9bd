"""The solves of an analysis, packed so that any process can do them.

A draw's result must not depend on the process, nor on what was solved before it. So every process,
the caller's too, builds the model afresh, solves the central case first, and uses one BLAS thread.
"""

import gc
import io
import pickle
import threading
import zlib
from collections.abc import Sequence
from functools import lru_cache, partial
from types import FunctionType, MethodType
from typing import NamedTuple

import numpy as np

from xlcge.analysis.sensitivity.outcomes import Outcome
from xlcge.analysis.sensitivity.uncertain import Input
from xlcge.errors import XlcgeError
from xlcge.modelling.definition import Definition
from xlcge.modelling.family import traits_of
from xlcge.modelling.items import Item
from xlcge.models.catalogue import country_family, family
from xlcge.sam.matrix import Sam
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import Closure
from xlcge.simulation.settings import Setting
from xlcge.simulation.timeline import run
from xlcge.solver.threads import one_thread

Batch = list[tuple[int, list[float]]]  # each draw's place in the design, and its numbers
METHOD = "newton"  # the faster root-finder at any size
_ONE_AT_A_TIME = threading.Lock()  # a cluster's worker may have several threads


class Draw(NamedTuple):
    """One solve of an analysis. `changes` has a number for each outcome, or none if the draw failed."""

    place: int
    changes: list[float]
    failure: str = ""
    notes: Sequence[str] = ()


class _Packer(pickle.Pickler):
    """A pickler that leaves out the definition, which is built again, and the functions that find a workbook's
    cells.
    """

    def persistent_id(self, part: object) -> str | None:
        if isinstance(part, Item):
            return f"item {part.name}"
        if isinstance(part, Definition):
            return "definition"
        local = isinstance(part, FunctionType) and "<" in part.__qualname__
        return "nothing" if local or isinstance(part, MethodType | partial) else None


class _Unpacker(pickle.Unpickler):
    definition: Definition

    def persistent_load(self, token: str) -> object:
        kind, _, name = token.partition(" ")
        return {"item": self.definition.items.get(name), "definition": self.definition}.get(kind)


def _sectors(calibration: Calibration) -> Sequence[str]:
    definition, sam = calibration.definition, calibration.sam
    if isinstance(sam, Sam):
        return country_family(definition.name).sectors_of(sam)
    return definition.sectors.labels


def pack_job(
    calibration: Calibration,
    settings: Sequence[Setting],
    closure: Closure,
    inputs: Sequence[Input],
    outcomes: Sequence[Outcome],
) -> bytes:
    """Pack a job into bytes. This goes only to the run's own workers, and is never saved."""
    definition, sam, packed = calibration.definition, calibration.sam, io.BytesIO()
    pickle.dump((definition.name, _sectors(calibration), len(definition.periods)), packed)
    varied = [each.setting for each in inputs]
    _Packer(packed).dump((calibration.names, sam, calibration.chosen, settings, closure, varied, outcomes))
    return zlib.compress(packed.getvalue(), 1)


class Job:
    def __init__(self, description: bytes) -> None:
        packed = io.BytesIO(zlib.decompress(description))
        model, sectors, periods = pickle.load(packed)
        unpacker = _Unpacker(packed)
        unpacker.definition = family(model).define(sectors, periods)
        names, sam, chosen, self._settings, self._closure, self._inputs, self._outcomes = unpacker.load()
        self._calibration = Calibration(names, sam, chosen)
        self._usual_notes: Sequence[str] = ()
        self.central = self.solve(-1, [setting.number for setting in self._inputs])
        self._usual_notes = self.central.notes

    def solve(self, place: int, numbers: Sequence[float]) -> Draw:
        drawn = [each._replace(number=number) for each, number in zip(self._inputs, numbers, strict=True)]
        try:
            with np.errstate(all="ignore"):
                result = run(self._calibration, [*self._settings, *drawn], self._closure, method=METHOD)
            changes = [outcome.of(result) for outcome in self._outcomes]
        except XlcgeError as failure:
            return Draw(place, [], str(failure))
        if not np.isfinite(changes).all():
            symbol = self._calibration.wording.symbol(self._outcomes[np.isfinite(changes).argmin()].position)
            return Draw(place, [], f"The model solves, but {symbol} is undefined.")
        return Draw(place, changes, "", [note for note in result.notes if note not in self._usual_notes])


def identity(
    calibration: Calibration, settings: Sequence[Setting], closure: Closure, outcomes: Sequence[Outcome]
) -> list[bytes]:
    """What decides a job's results, in the same bytes in every process, as a pickle's need not be."""
    definition = calibration.definition
    texts = [
        (definition.name, definition.sectors.labels, len(definition.periods)),
        traits_of(_sectors(calibration)),
        sorted(map(int, calibration.chosen)),  # a default may follow the draws, where a number does not
        [(each.item.name, each.positions, each.operator, each.number, each.periods) for each in settings],
        [closure.name, *map(str, closure.swaps)],
        [(outcome.position, outcome.period, outcome.unit) for outcome in outcomes],
    ]
    return [repr(texts).encode(), calibration.base.tobytes()]


prepared = lru_cache(1)(Job)


def solve_batch(description: bytes, batch: Batch) -> list[Draw]:
    draws = []
    with _ONE_AT_A_TIME, one_thread():  # sums are rounded differently when threads share them
        job = prepared(description)
        for place, numbers in batch:
            draws.append(job.solve(place, numbers))
            if not gc.isenabled():  # as it is while a workbook's file is being edited
                gc.collect(0)
    return draws
