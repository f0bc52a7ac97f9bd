"""Solving an experiment that has been read from a workbook."""

from collections.abc import Callable

from xlcge.simulation.equilibrium import Approach
from xlcge.simulation.result import Result
from xlcge.simulation.timeline import Incomplete, run, telling
from xlcge.workbook.layout.record import INCOMPLETE
from xlcge.workbook.read.experiment import Experiment


def solve_experiment(
    experiment: Experiment,
    approach: Approach,
    progress: Callable[[str], None],
    verify_inputs: Callable[[], None],
) -> tuple[Result, str]:
    """The result; and the status of a run that failed after some periods, or else nothing."""
    calibration, sides, shocks, scenario, notes = experiment
    progress("Solving")
    if calibration.is_edited:
        from xlcge.workbook.read.edited_calibration import EditedCalibration
        from xlcge.workbook.solve.edited import SheetSolver

        assert isinstance(calibration, EditedCalibration) and shocks.values is not None
        solver = SheetSolver(calibration, sides.closure, telling(approach, progress), verify_inputs)
        return solver.solve(shocks.values, scenario, notes), ""
    try:
        method, steps, _ = approach
        return run(
            calibration,
            [],
            sides.closure,
            shocks,
            method=method,
            steps=steps,
            scenario=scenario,
            notes=notes,
            progress=progress,
        ), ""
    except Incomplete as stop:
        return stop.result, f"{INCOMPLETE}. {stop}"
