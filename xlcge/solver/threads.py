"""Keeping BLAS, the library that does the linear algebra, to one thread for a while.

On all but large matrices its threads gain nothing, and while any core is busy they wait on each other.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_LOCK, _LIMIT = threading.Lock(), ExitStack()
_blocks = 0  # that are running, in all of the program's own threads


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  (its BLAS can be limited only once it is loaded)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """Use one thread in this block. The program has its own setting back when the last such block ends."""
    global _blocks
    with _LOCK:
        if not _blocks:
            _LIMIT.enter_context(_libraries().limit(limits=1))
        _blocks += 1
    try:
        yield
    finally:
        with _LOCK:
            _blocks -= 1
            if not _blocks:
                _LIMIT.close()
