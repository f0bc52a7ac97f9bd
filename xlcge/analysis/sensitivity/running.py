"""Running an analysis: checking the plan, solving the draws that are still to do, and keeping each."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from xlcge.algebra.operations import Floats
from xlcge.analysis.runs import Progress, Typed
from xlcge.analysis.sensitivity import designs
from xlcge.analysis.sensitivity.checkpoint import Checkpoint
from xlcge.analysis.sensitivity.effects import draws_needed
from xlcge.analysis.sensitivity.job import Batch, Draw, identity, pack_job, prepared, solve_batch
from xlcge.analysis.sensitivity.outcomes import Outcome, outcomes_of
from xlcge.analysis.sensitivity.study import Study
from xlcge.analysis.sensitivity.uncertain import Input, Uncertain, drawn_inputs, refuse_impossible
from xlcge.analysis.sensitivity.workers import Finished, solve_in_process, solve_on_cores, useful_workers
from xlcge.errors import InputError, NoSolution, XlcgeError
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import DEFAULT, Closure
from xlcge.simulation.result import Result
from xlcge.simulation.settings import Setting
from xlcge.simulation.timeline import SheetShocks, run
from xlcge.solver.threads import one_thread

BATCH_SECONDS = 0.25
MOST_NUMBERS = 50_000_000  # 400 MB
MOST_WORKERS = 512


class Plan(NamedTuple):
    """All that decides the results. The uncertain entries apply after the `settings`."""

    uncertain: Sequence[Uncertain]
    settings: Sequence[Setting] = ()
    closure: Closure = DEFAULT
    method: str = designs.SOBOL
    draws: int = designs.DRAWS
    seed: int = designs.SEED
    shown: Sequence[Typed] = ()
    period: int = 0  # of the results that name none; 0 for the last


class Machines(NamedTuple):
    """Where to solve the draws. Without workers or a scheduler, a large run uses every core."""

    workers: int | None = None
    scheduler: str | None = None

    def check(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise InputError("A cluster has its own workers. Give the workers or the scheduler, not both.")
        if self.workers is not None and self.workers not in range(1, MOST_WORKERS + 1):
            raise InputError(f"The number of workers must be from 1 to {MOST_WORKERS}, not {self.workers}.")

    def solve(self, job: bytes, batches: Iterator[Batch], count: int, seconds: float) -> Finished:
        """Solve the batches where they should be, given `count` draws of about so many seconds each."""
        if self.scheduler is not None:
            from xlcge.analysis.sensitivity.cluster import solve_on_cluster

            return solve_on_cluster(job, batches, self.scheduler)
        workers = min(int(self.workers or useful_workers(count * seconds)), count)
        return solve_on_cores(job, batches, workers) if workers > 1 else solve_in_process(job, batches)


class _Collected:
    """The solves so far, starting with those that the checkpoint has. The first `draws` of them are draws."""

    def __init__(self, count: int, draws: int, outcomes: int, checkpoint: Checkpoint) -> None:
        self.checkpoint, self.draws = checkpoint, draws
        self.changes = np.full((count, outcomes), np.nan)
        self.done = np.zeros(count, bool)
        self.failures: dict[int, str] = {}
        self.notes: Counter[str] = Counter()
        self._enter(checkpoint.draws())

    def add(self, draws: Sequence[Draw]) -> None:
        self.checkpoint.add(draws)
        self._enter(draws)

    def _enter(self, draws: Iterable[Draw]) -> None:
        for place, changes, failure, notes in draws:
            if not self.done[place]:
                if not failure:
                    self.changes[place] = changes
                if place < self.draws:
                    self.failures |= {place: failure} if failure else {}
                    self.notes.update(notes)
                self.done[place] = True

    @property
    def count(self) -> int:
        return int(self.done[: self.draws].sum())

    @property
    def waiting(self) -> list[int]:
        return np.flatnonzero(~self.done).tolist()


def analyse(
    calibration: Calibration, plan: Plan, machines: Machines | None = None, progress: Progress | None = None
) -> Study:
    """Run a sensitivity analysis.

    The draws stay on disk, for another run to resume from, until the study's `forget` is called.
    """
    machines, progress = machines or Machines(), progress or (lambda message: None)
    machines.check()
    inputs, notes = drawn_inputs(plan.uncertain, calibration, plan.settings, plan.closure)
    if all(setting.item.chosen for setting in (*plan.settings, *(each.setting for each in inputs))):
        raise InputError("There is no shock, so no result would change in any draw. Give one, or a scenario.")
    draws = designs.design(plan.method, inputs, plan.draws, plan.seed)
    refuse_impossible(inputs, draws, calibration, plan.settings)

    progress("Solving the central case")
    settings = [*plan.settings, *(each.setting for each in inputs)]
    try:
        result = run(calibration, settings, plan.closure, SheetShocks(period=plan.period))
    except NoSolution as failure:
        message = f"The central case, with every input at its middle, does not solve. {failure}"
        raise NoSolution(message, cell=failure.cell) from None
    outcomes = outcomes_of(result, plan.shown, result.calibration.period)
    if len(draws) * (len(outcomes) + len(inputs)) > MOST_NUMBERS:
        raise InputError(
            f"{len(draws):,} draws of {len(outcomes):,} results are too many to keep. Ask for fewer of either."
        )

    job = pack_job(calibration, plan.settings, plan.closure, inputs, outcomes)
    try:
        started = time.perf_counter()
        central = _solve_central_case(job, result, outcomes)
        seconds = time.perf_counter() - started
        decisive = identity(calibration, settings, plan.closure, outcomes)
        points = _with_ends(draws, plan.method, inputs)
        checkpoint = Checkpoint(*decisive, points.tobytes(), central.tobytes())
        collected = _Collected(len(points), len(draws), len(outcomes), checkpoint)
        resumed, started = collected.count, time.perf_counter()
        # One draw is solved here, to see how long they take. One that fails does not tell.
        collected.add(first := solve_batch(job, [(k, points[k].tolist()) for k in collected.waiting[:1]]))
        seconds = time.perf_counter() - started if first and first[0].changes else seconds
        _solve_the_rest(job, points, max(seconds, 1e-4), machines, collected, progress)
    finally:
        prepared.cache_clear()

    notes += result.notes
    notes += [f"In {count:,} of the draws: {note}" for note, count in sorted(collected.notes.items())]
    if resumed:
        notes.append(f"{resumed:,} of the draws were kept from a run that did not finish.")
    with one_thread():
        failures, forget = dict(sorted(collected.failures.items())), checkpoint.discard
        return Study(
            result, plan, inputs, outcomes, draws, central, collected.changes, failures, notes, forget
        )


def _with_ends(draws: Floats, method: str, inputs: Sequence[Input]) -> Floats:
    """All the points to solve.

    A sample that can rank its inputs is followed by their ends, one at a time, for the tornado.
    """
    if method not in designs.SAMPLING or len(draws) < draws_needed(len(inputs)):
        return draws
    return np.vstack([draws, designs.design(designs.ONE_AT_A_TIME, inputs, 0, 0)])


def _solve_central_case(job: bytes, result: Result, outcomes: Sequence[Outcome]) -> Floats:
    """The central results as a worker finds them, which must be those of the caller's own model."""
    with one_thread():
        found = prepared(job).central
    if found.failure:
        raise NoSolution(f"The central case gives no results. {found.failure}")
    gaps = np.abs(np.subtract(found.changes, [outcome.of(result) for outcome in outcomes]))
    if not (gaps <= 1e-6 * np.abs(found.changes) + [1e3 * outcome.noise for outcome in outcomes]).all():
        raise RuntimeError("the model that workers would build is not this one")
    return np.array(found.changes)


def _solve_the_rest(
    job: bytes,
    points: Floats,
    seconds: float,
    machines: Machines,
    collected: _Collected,
    progress: Progress,
) -> None:
    waiting, before, started = collected.waiting, collected.count, time.perf_counter()
    size = max(1, min(int(BATCH_SECONDS / seconds), len(waiting) // 16))
    batches = (
        [(k, points[k].tolist()) for k in waiting[at : at + size]] for at in range(0, len(waiting), size)
    )

    def show() -> None:
        failed = f"{len(collected.failures)} failed" if collected.failures else None
        layout = "{percentage:3.0f}% |{bar:20}| {n_fmt} of {total_fmt} draws, {remaining} left{postfix}"
        elapsed = time.perf_counter() - started
        meter = partial(tqdm.format_meter, ascii=".#", bar_format=layout, initial=before)
        progress(meter(collected.count, collected.draws, elapsed, postfix=failed))

    try:
        show()
        with closing(machines.solve(job, batches, len(waiting), seconds)) as finished:
            for batch in finished:
                collected.add(batch)
                show()
    except (KeyboardInterrupt, XlcgeError) as stop:
        kept = f"{collected.count:,} of {collected.draws:,} draws are kept: run the same analysis again to go on."
        if problem := collected.checkpoint.problem:
            kept = f"The finished draws could not be kept, because {problem}."
        if isinstance(stop, KeyboardInterrupt):
            raise KeyboardInterrupt(kept) from None
        if collected.count > before:
            raise stop.adding(kept) from None
        raise
