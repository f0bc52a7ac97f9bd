"""The speed of scenarios and decompositions: python -m tests.benchmarks.analyses"""

import xlcge
from tests.benchmarks.measure import median_seconds, report
from xlcge.analysis.decomposition import by_shock
from xlcge.analysis.path import ShockPath
from xlcge.analysis.runs import Scenario, run_scenarios
from xlcge.models.catalogue import calibration_for, family

TEN_SHOCKS = ("tm=0", "te=0", "lambdal*=1.05", "wpm*=1.1", "savf*=1.2", "xg*=1.1")


def twenty_scenarios():
    calibration = calibration_for("cambodia", family("cambodia").example())
    closures = list(calibration.definition.closures)
    scenarios = [Scenario(str(k), [(f"tm*={k / 20}", None)], (closures[k % 6], None)) for k in range(20)]
    assert all(run.result for run in run_scenarios(calibration, scenarios))


def main():
    report(
        "Two sectors: calibrate, then 20 scenarios under six closures",
        median_seconds(twenty_scenarios, 7),
        "s",
        1,
    )
    model = xlcge.calibrate("cambodia")
    assert len(model.solve(TEN_SHOCKS).shocks) == 10
    solving = median_seconds(lambda: model.solve(TEN_SHOCKS))
    decomposing = median_seconds(lambda: by_shock(ShockPath(model.solve(TEN_SHOCKS))))
    report("Solving and decomposing into 10 shocks, over one solve", decomposing / solving, "×", 10)


if __name__ == "__main__":
    main()
