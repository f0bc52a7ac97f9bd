"""The sizes past which a file is refused, before memory or time is spent on it."""

from collections import Counter
from typing import NamedTuple

from xlcge.errors import InputError

ACCOUNTS = 3_000
# Room beside the accounts for descriptions, totals and checks.
FILLED_COLUMNS = ACCOUNTS + 100
LONG_TEXT = 200  # characters; no label or number has so many


class Limit(NamedTuple):
    """The most of some things that a file may hold, and what to do about more."""

    most: int
    things: str
    cure: str = "Save the table alone in a new file, or aggregate it first."

    def require(self, count: float, at: str) -> None:
        if count > self.most:
            raise InputError(
                f"it has more than {self.most:,} {self.things}, which is the limit. {self.cure}", at
            )


FILE_MB = Limit(100, "MB")
XLS_MB = Limit(20, "MB in the old .xls format", "Save it as .xlsx or .csv.")
TEXT_MB = Limit(100, "MB of text")
XML_MB = Limit(300, "MB when unpacked")
# A number in a cell takes two tags.
XML_TAGS = Limit(9_000_000, "pieces of cells and formats", "Save the table alone, as .csv.")
ODS_TAGS = XML_TAGS._replace(most=4_000_000)
FORMATS = Limit(300_000, "formats and names")
ONE_TEXT = Limit(1_000_000, "characters in one cell")
SHARED_TEXTS = Limit(1_500_000, "different texts")
SHARED_MB = Limit(200, "MB of texts")
SHEETS = Limit(1_000, "sheets or tables")
LINES = Limit(1_500_000, "lines")
CELLS = Limit(12_000_000, "cells")
VALUES = Limit(5_000_000, "different numbers and texts")
PROSE = Limit(3_000_000, "characters in long texts")
ODD_NUMBERS = Limit(
    500_000, "numbers with brackets, spaces or currency signs", "Save it with plain numbers, such as -1234.5."
)
SQUARE_LINES = Limit(20_000, "lines in and below its square table")
GAMS_WORDS = Limit(1_000_000, "words and numbers without separators between them", "Save the table as .csv.")
GAMS_LINE = Limit(80_000, "characters on one line", "Save the table as .csv.")
ENTRIES = Limit(100_000, "lines of accounts or parameters", "Remove those that are not needed.")
ENTRY_CELLS = Limit(2_000_000, "cells of accounts or parameters", "Remove the columns that are not needed.")
TABLE_VALUES = Limit(300_000, "values in one auxiliary table", "Aggregate it first.")


class Room:
    """What the sheets of one file have used of each limit."""

    def __init__(self, file: str) -> None:
        self.file, self._used = file, Counter[Limit]()

    def take(self, limit: Limit, count: int) -> None:
        self._used[limit] += count
        limit.require(self._used[limit], self.file)

    def take_megabytes(self, limit: Limit, size: int) -> None:
        self._used[limit] += size
        limit.require(self._used[limit] / 1e6, self.file)


def require_few_accounts(count: int, at: str) -> None:
    if count > ACCOUNTS:
        raise InputError(
            f"the table has about {count:,} accounts, and the limit is {ACCOUNTS:,} a region. Aggregate it first.",
            at,
        )
