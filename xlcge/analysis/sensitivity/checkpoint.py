"""The finished draws of a run, kept in a file until the run's results are safe.

Each line is a checksum and a draw in JSON. The file's name and every checksum depend on all that decides
the results, so a torn line, or one from any other run, is passed over and its draw is solved again.
"""

import hashlib
import json
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from xlcge import __version__
from xlcge.analysis.sensitivity.job import Draw

KEPT_DAYS = 30


def folder() -> Path:
    return Path(os.environ.get("XLCGE_CACHE") or user_cache_path("xlcge", appauthor=False), "draws")


class Checkpoint:
    """The file of one run's finished draws.

    `problem` says why the draws cannot be kept, if they cannot. That does not stop the run.
    """

    def __init__(self, *decisive: bytes) -> None:
        digests = (hashlib.sha256(each).digest() for each in (__version__.encode(), *decisive))
        self._key = hashlib.sha256(b"".join(digests)).digest()
        self.path = folder() / f"{self._key.hex()[:32]}.draws"
        self.problem = ""

    def _checksum(self, record: bytes) -> bytes:
        return hashlib.sha256(self._key + record).hexdigest()[:16].encode()

    def draws(self) -> Iterator[Draw]:
        with suppress(OSError), self.path.open("rb") as file:
            for line in file:
                checksum, _, record = line.rstrip().partition(b" ")
                if checksum == self._checksum(record):
                    yield Draw(*json.loads(record))

    def add(self, draws: Iterable[Draw]) -> None:
        records = (json.dumps(draw).encode() for draw in draws)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                # The line break comes first, in case the last line was torn.
                file.write(b"".join(b"\n%s %s" % (self._checksum(record), record) for record in records))
        except OSError as error:
            self.problem = f"{self.path.parent} cannot be written ({error.strerror})"

    def discard(self) -> None:
        """Delete this run's file, and those of runs that were abandoned long ago."""
        with suppress(OSError):
            self.path.unlink(missing_ok=True)
            for path in self.path.parent.glob("*.draws"):
                if time.time() - path.stat().st_mtime > KEPT_DAYS * 86_400:
                    path.unlink()
