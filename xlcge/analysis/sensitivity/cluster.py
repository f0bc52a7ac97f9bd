"""Sending the draws to a dask.distributed cluster."""

import pkgutil
import re
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from xlcge import __version__
from xlcge.analysis.sensitivity.job import Batch
from xlcge.analysis.sensitivity.workers import Finished, Lost, as_finished
from xlcge.errors import InputError
from xlcge.text import listing

CONNECT_SECONDS = 10
EMPTY_SECONDS = 60  # how long to wait for a cluster that has no workers
_VERSION = "xlcge:__version__"


def solve_on_cluster(job: bytes, batches: Iterator[Batch], address: str) -> Finished:
    """Solve the batches on a Dask cluster. The scheduler gives a lost worker's batches to the others."""
    client = _connected(address)
    from distributed import KilledWorker

    seen = time.monotonic()

    def workers() -> int:
        nonlocal seen
        if count := len(client.nthreads()):
            seen = time.monotonic()
        elif time.monotonic() - seen > EMPTY_SECONDS:
            raise Lost(f"the cluster has had no workers for {EMPTY_SECONDS} seconds. Start some.", address)
        return max(count, 1)

    # This travels as code, so the scheduler needs no xlcge. A worker that joins late is checked here.
    def solve(version: str, job: bytes, batch: Batch) -> Any:
        if pkgutil.resolve_name(_VERSION) != version:
            raise ImportError("it has another version")
        return pkgutil.resolve_name("xlcge.analysis.sensitivity.job:solve_batch")(job, batch)

    try:
        _require_same_version(client, address)
        pool = client.get_executor(pure=False)
        yield from as_finished(lambda batch: pool.submit(solve, __version__, job, batch), batches, workers)
    except ImportError as error:
        raise InputError(
            f"a worker cannot run xlcge {__version__} ({error}). Install it there.", address
        ) from None
    except (OSError, CancelledError, KilledWorker) as error:
        raise Lost(f"the cluster stopped working ({type(error).__name__}).", address) from None
    finally:
        with suppress(OSError):
            client.close(CONNECT_SECONDS)


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs the Dask extra. Install it with: pip install "dask[distributed]"'
        ) from None
    if not re.fullmatch(r"((tcp|tls|wss?)://)?[^/\s]+:\d{1,5}", address):
        raise InputError(f'"{address}" is not a scheduler\'s address. Write it like tcp://host:8786.')
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no Dask scheduler could be reached here ({error}). "
            "Check that it is running, and give its address as tcp://host:8786.",
            address,
        ) from None


def _require_same_version(client: Any, address: str) -> None:
    versions = client.run(pkgutil.resolve_name, _VERSION, on_error="return")
    odd = [
        f"{worker} has {f'xlcge {version}' if isinstance(version, str) else 'no xlcge'}"
        for worker, version in versions.items()
        if version != __version__ and not isinstance(version, OSError)  # a worker that has just left
    ]
    if odd:
        raise InputError(
            f"every worker needs xlcge {__version__}, but {listing(odd, 3)}. Install it there.", address
        )
