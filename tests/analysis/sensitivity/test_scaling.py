"""The same results, bit for bit: on any number of workers, on a cluster, and after an interruption."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

import xlcge
from tests.support.economies import random_sam
from xlcge.analysis.sensitivity import cluster, running
from xlcge.analysis.sensitivity.job import identity
from xlcge.analysis.sensitivity.running import Machines, Plan, analyse
from xlcge.analysis.sensitivity.uncertain import parse_uncertain
from xlcge.models.catalogue import calibration_for
from xlcge.simulation.closures import Closure
from xlcge.simulation.settings import parse_setting

ROOT = str(Path(xlcge.__file__).parents[1])
RANGES, DRAWS = ["sigmam*=0.5..1.5 each", "lambdal[agr]*=-0.2..1.8"], 32  # some of these draws fail
PATIENCE = 180  # seconds, for a busy machine
HERE = os.environ | {"PYTHONPATH": ROOT}


@pytest.fixture(scope="module")
def calibration():
    return xlcge.calibrate("cambodia")._calibration


def study_of(calibration, machines=None, progress=None, shock="tm=0", **changes):
    plan = Plan(list(map(parse_uncertain, RANGES)), [parse_setting(shock, calibration.names)], draws=DRAWS)
    return analyse(calibration, plan._replace(**changes), machines or Machines(workers=1), progress)


def tables(study):
    return [list(study.draw_rows()), list(study.summary_rows()), list(study.effect_rows())]


@pytest.fixture(scope="module")
def serial(calibration, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XLCGE_CACHE", str(tmp_path_factory.mktemp("serial")))
        study = study_of(calibration)
    assert 0 < study.failed < DRAWS / 2
    return tables(study)


def after(count, act):
    """A progress bar that does something, once, when so many draws are finished."""
    acted = []

    def progress(message):
        if " draws" in message and int(message.split("| ")[1].split()[0]) >= count and not acted:
            acted.append(act())

    return progress


def soon(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.1)
    return condition()


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.slow
def test_a_script_without_a_main_guard_runs_on_two_workers(serial, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import xlcge\n"
        f"study = xlcge.sensitivity(xlcge.calibrate('cambodia'), 'tm=0', vary={RANGES}, draws={DRAWS}, workers=2)\n"
        "print([list(study.draw_rows()), list(study.summary_rows()), list(study.effect_rows())])\n"
    )
    (folder := tmp_path / "workbooks").mkdir()
    (folder / "loky.py").write_text("raise SystemExit('a worker took a module from the current folder')")
    ran = subprocess.run([sys.executable, script], env=HERE, cwd=folder, capture_output=True, text=True)
    assert (ran.stderr, ran.stdout.strip()) == ("", repr(serial))


def test_only_a_large_run_starts_workers(monkeypatch):
    monkeypatch.setattr("loky.cpu_count", lambda: 8)
    monkeypatch.setattr(running, "solve_on_cores", lambda job, batches, workers: workers)
    monkeypatch.setattr(running, "solve_in_process", lambda job, batches: "here")
    assert [Machines().solve(b"", iter([]), count, 0.01) for count in (100, 100_000)] == ["here", 8]


@pytest.mark.slow
def test_an_interrupted_run_goes_on_from_its_finished_draws(calibration, serial, kept_draws):
    with pytest.raises(KeyboardInterrupt, match=r"\d+ of 32 draws are kept"):
        study_of(calibration, progress=after(20, interrupt))
    (path,) = kept_draws.iterdir()
    lines = path.read_bytes().split(b"\n")[1:]
    lines[3] = lines[3].replace(b".", b".1", 1) + b"0"  # damaged
    path.write_bytes(b"\n".join(lines)[:-25])  # and torn, as by a kill
    study = study_of(calibration)
    assert study.notes[-1] == f"{len(lines) - 2} of the draws were kept from a run that did not finish."
    assert tables(study) == serial
    assert study_of(calibration).notes[-1].startswith("32 of the draws")  # until its results are safe
    study.forget()
    assert not path.exists()


@pytest.mark.slow
def test_draws_of_another_run_are_never_used(calibration, kept_draws):
    small = {"uncertain": [parse_uncertain("sigmam*=0.5..1.5")], "draws": 2}
    study_of(calibration, **small)
    (first,) = kept_draws.iterdir()
    others = [
        (calibration, {"seed": 2}),
        (calibration, {"shock": "tm*=0.5"}),
        (calibration, {"shown": [("EV", None)]}),
        (calibration.changed([parse_setting("sigmag=0.1", calibration.names)]), {}),
        (calibration_for("cambodia", random_sam(2)), {}),
    ]
    for other, changes in others:
        before = set(kept_draws.iterdir())
        assert not any("kept" in note for note in study_of(other, **small | changes).notes)
        (own,) = set(kept_draws.iterdir()) - before
    own.write_bytes(first.read_bytes())  # not even under its name
    assert not any("kept" in note for note in study_of(other, **small).notes)


@pytest.mark.parametrize(
    ("model", "varied", "other"),
    [
        ("globe", "TM*=0.5..1.5", {"closure": "unemployment[Labour]"}),
        ("mongolia", "uemin0*=0.9..1.1", {"chosen": "ue0*=1"}),  # which then no longer follows uemin0
    ],
)
def test_runs_with_one_central_case_do_not_share_draws(model, varied, other):
    def key(closure="", chosen=None):
        found = calibration.changed([parse_setting(chosen, names)] if chosen else [])
        assert np.array_equal(found.base, calibration.base)
        return identity(found, [parse_uncertain(varied).setting(names)], Closure(closure), [])

    calibration = xlcge.calibrate(model)._calibration
    names = calibration.names
    assert key() == key() != key(**other)


def test_a_run_goes_on_where_its_draws_cannot_be_kept(calibration, kept_draws):
    kept_draws.parent.write_text("a file, not a folder")
    assert study_of(calibration, method="stroud").failed == 0
    with pytest.raises(KeyboardInterrupt, match="could not be kept"):
        study_of(calibration, progress=after(1, interrupt))


@pytest.fixture
def dask_cluster(tmp_path):
    """The address of a scheduler on the loopback interface, and its two workers' processes."""
    distributed = pytest.importorskip("distributed")
    file = tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def start(program, *flags, env):
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1", *flags]
            command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
            process = subprocess.Popen(command, env=env, cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0", env=os.environ)
        flags = "--no-nanny", "--nthreads", "2", "--local-directory", tmp_path
        workers = [start("worker", *flags, env=HERE) for _ in range(2)]
        assert soon(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
        client = distributed.Client(scheduler_file=file, timeout=PATIENCE, set_as_default=False)
        stack.enter_context(client)
        client.wait_for_workers(2, PATIENCE)
        yield client, workers


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_serial_results(
    calibration, serial, dask_cluster, monkeypatch
):
    client, workers = dask_cluster
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", PATIENCE)
    machines = Machines(scheduler=client.scheduler.address)
    study = study_of(calibration, machines, after(DRAWS // 4, workers[0].kill))
    assert workers[0].wait(PATIENCE) != 0
    assert soon(lambda: len(client.nthreads()) == 1)
    assert tables(study) == serial

    study.forget()
    monkeypatch.setattr(cluster, "__version__", "9.9")
    with pytest.raises(
        xlcge.InputError, match=f"needs xlcge 9.9, but tcp://.* has xlcge {xlcge.__version__}"
    ):
        study_of(calibration, machines)
    monkeypatch.setattr(
        cluster, "_require_same_version", lambda client, address: None
    )  # as if it joined late
    with pytest.raises(xlcge.InputError, match="a worker cannot run xlcge"):
        study_of(calibration, machines)


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer(calibration, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with pytest.raises(xlcge.InputError, match="not a scheduler's address"):
        study_of(calibration, Machines(scheduler=""))
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(xlcge.InputError, match="no Dask scheduler could be reached"):
            study_of(calibration, Machines(scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}"))


def test_a_scheduler_needs_the_extra(calibration, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(xlcge.InputError, match="needs the Dask extra"):
        study_of(calibration, Machines(scheduler="never used"))
