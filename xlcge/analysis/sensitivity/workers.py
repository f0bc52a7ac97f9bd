"""Where the draws are solved: in this process, on this computer's cores, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from itertools import islice

from xlcge.analysis.sensitivity.job import Batch, Draw, solve_batch
from xlcge.errors import XlcgeError

Finished = Generator[list[Draw], None, None]
START_SECONDS = 2.0  # a worker must have at least this much to do, or it is not worth starting
IDLE_SECONDS = 15  # a worker then ends, so that none outlives a caller that was killed
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Lost(XlcgeError):
    """The error for workers that have gone."""

    exit_status = 1


def useful_workers(seconds: float) -> int:
    """The number of workers worth starting for work that would take one process so long."""
    if seconds < 2 * START_SECONDS:
        return 1
    from loky import cpu_count

    return min(cpu_count(), int(seconds / START_SECONDS))


def solve_in_process(job: bytes, batches: Iterator[Batch]) -> Finished:
    for batch in batches:
        yield solve_batch(job, batch)


def solve_on_cores(job: bytes, batches: Iterator[Batch], workers: int) -> Finished:
    """Solve the batches on this computer's cores.

    loky starts each worker as a new Python, which does not run the user's script again.
    """
    from loky import ProcessPoolExecutor

    with _for_workers():
        pool = ProcessPoolExecutor(workers, timeout=IDLE_SECONDS, initializer=_serve, initargs=(os.getpid(),))
        finished = False
        try:
            yield from as_finished(
                lambda batch: pool.submit(solve_batch, job, batch), batches, lambda: workers
            )
            finished = True
        except BrokenExecutor:
            raise Lost("A worker process died, perhaps for lack of memory. Try fewer workers.") from None
        finally:
            pool.shutdown(kill_workers=not finished)


def _serve(caller: int) -> None:
    """Set up a worker.

    Leave Ctrl+C to the caller, and end when it does. Windows does not tell, so there idleness must.
    """

    def watch() -> None:
        while os.getppid() == caller:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.getppid() == caller:  # it is not where Python starts through a launcher
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _for_workers() -> Iterator[None]:
    """Set the environment that workers start in.

    Each has one BLAS thread, and takes no module from the current folder, which is often a workbook's.
    """
    before = {name: os.environ.get(name) for name in (*_THREADS, "PYTHONSAFEPATH")}
    os.environ.update(dict.fromkeys(before, "1"))
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def as_finished(
    submit: Callable[[Batch], Future[list[Draw]]], batches: Iterator[Batch], workers: Callable[[], int]
) -> Finished:
    """Submit the batches, and yield each as it finishes.

    Only a few batches wait for each worker, so that memory does not grow with the number of draws.
    """
    waiting: set[Future[list[Draw]]] = set()
    while True:
        waiting.update(map(submit, islice(batches, max(0, 3 * workers() - len(waiting)))))
        if not waiting:
            return
        done, waiting = wait(waiting, 1, FIRST_COMPLETED)  # Windows cannot interrupt an endless wait
        for future in done:
            yield future.result()
