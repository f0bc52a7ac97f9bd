"""xlcge against CasADi, on the same equations: python -m tests.benchmarks.race

Each runner has a fresh process. xlcge's time covers calibration, and all its checks and reports; the peer's
covers only building its functions and solving. No time counts unless the answers agree. The scalar
form is left out for GLOBE, where it takes minutes.
"""

import statistics
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import xlcge
from tests.benchmarks.measure import SHARED, alone, report
from tests.support.economies import random_sam
from tests.support.worlds import world
from xlcge.sam.recognise import recognise
from xlcge.simulation.settings import parse_setting
from xlcge.solver.factors import Factors

AGREEMENT = 1e-7  # relative to the base value, or absolute where that is zero
PAPERS_SIZE = SHARED / "reference" / "globe" / "made-up-15x4x14.sam.csv.gz"
FORMS = {"scalar": "scalar CasADi, default LU", "tuned": "vectorised CasADi, tuned LU"}


class Race(NamedTuple):
    title: str
    settings: list[str]
    table: bool
    repeats: int
    targets: dict[str, float | None]  # how many times faster, by the peer's form


RACES = {
    "cambodia": Race(
        "Cambodia, 57 sectors: calibrate, tm=0, table", ["tm=0"], True, 5, {"scalar": 20, "tuned": None}
    ),
    "globe": Race(
        "GLOBE 15 × 4 × 14: calibrate, 11 tariff cuts",
        [f"TM*={1 - cut / 11}" for cut in range(1, 12)],
        False,
        3,
        {"tuned": 3},
    ),
}


def data(model):
    if model == "cambodia":
        return recognise(random_sam(57))
    return xlcge.read_sam(PAPERS_SIZE) if PAPERS_SIZE.exists() else world(15, 4, 14)


def timed(work, repeats, file):
    """The median seconds of the work and of its factorisations. It leaves its answers in the file."""
    rounds = []
    for _ in range(repeats):
        start = time.perf_counter()
        answers, factorising = work()
        rounds.append((time.perf_counter() - start, factorising))
    np.save(file, answers)
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def ours(model, file):
    race, sam, spent, factorise = RACES[model], data(model), [], Factors.__init__

    def watched(self, matrix):
        start = time.perf_counter()
        factorise(self, matrix)
        spent.append(time.perf_counter() - start)

    def work():
        spent.clear()
        calibrated, answers = xlcge.calibrate(model, sam), []
        for setting in race.settings:
            result = calibrated.solve(setting)
            if race.table:
                result.to_frame()
            unknowns = result.calibration.system().unknowns
            answers.append(result.values[unknowns])
        return [result.calibration.base[unknowns], *answers], sum(spent)

    Factors.__init__ = watched
    return timed(work, race.repeats, file)


def theirs(model, form, file):
    from tests.benchmarks import peer

    race, calibration = RACES[model], xlcge.calibrate(model, data(model))._calibration
    shocks = [
        calibration.shocked([parse_setting(text, calibration.names)], calibration.base)[0]
        for text in race.settings
    ]
    problem = peer.Problem(calibration, shocks)

    def work():
        if form == "scalar":
            equations, lu = peer.scalar_equations(problem), peer.DefaultLU()
        else:
            equations, lu = peer.vector_equations(problem), peer.TunedLU()
        answers = peer.solutions(problem, equations, lu)
        if race.table:
            peer.table(problem, answers[-1])
        return answers, lu.seconds

    return timed(work, race.repeats, file)


def disagreement(found, answers, base):
    return (np.abs(np.subtract(found, answers)) / np.where(base != 0, np.abs(base), 1)).max()


def main():
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "answers.npy"))
        for model, race in RACES.items():
            (seconds, factorising), megabytes = alone("tests.benchmarks.race", "ours", model, file)
            base, *answers = np.load(file)
            report(f"{race.title}; {len(base):,} equations", seconds, "s")
            report("  the limit: its factorisations alone", factorising, "s")
            report("  peak memory of the process", megabytes, "MB")
            for form, target in race.targets.items():
                name = FORMS[form]
                (longer, factorising), megabytes = alone("tests.benchmarks.race", "theirs", model, form, file)
                gap = disagreement(np.load(file), answers, base)
                if not gap < AGREEMENT:
                    raise SystemExit(f"{name} differs from xlcge by {gap:.2g}, so its time does not count.")
                report(f"  {name}, agreeing to {gap:.0e}", longer, "s")
                report("    over xlcge's time", longer / seconds, "×", target, at_least=True)
                report("    its factorisations alone", factorising, "s")
                report("    peak memory of the process", megabytes, "MB")


if __name__ == "__main__":
    main()
