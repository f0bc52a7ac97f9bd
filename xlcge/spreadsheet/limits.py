"""How large a workbook may be, so that no file, however it was made, takes all the memory or the day."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import filterfalse

from xlcge.errors import InputError
from xlcge.spreadsheet.formulas.cells import Area

MOST_BYTES = 200_000_000  # of a file, packed or unpacked
MOST_CELLS = 2_500_000  # counting empty cells that have a format
MOST_FORMULAS = 750_000
MOST_CHARACTERS = 80_000_000  # of text and formulas
MOST_SHARED_CHARACTERS = 10_000_000  # of formulas that the file gives once for many cells
MOST_TEXTS = 1_000_000  # different ones
MOST_MARKUP = 1_000_000  # tags and attributes outside the cells: names, formats, charts and the like
MOST_UNUSUAL_TAGS = 1_500_000  # in sheets that must be rewritten before they can be read
# The largest models need more than all that. They are known by their names, of which they have one for each
# variable, so the limits above grow with a list of names that is longer than this, up to four times.
LONG_LIST_OF_NAMES, MOST_GROWTH = 9_000_000, 4  # bytes, or about 150,000 names
LONGEST_ROW = 8_000_000  # bytes
LARGEST_AREA = 5_000_000  # cells that are read at once, empty or not
LONGEST_TEXT = 32_767  # Excel's own limit for one cell


class Allowance:
    """An amount that may be spent. Spending more raises the error that `refusal` makes."""

    def __init__(self, left: float, refusal: Callable[[], Exception]) -> None:
        self.left, self._refusal = left, refusal

    def spend(self, amount: float) -> None:
        """Take an amount. One that is refused costs nothing, so that smaller ones may follow."""
        if amount > self.left:
            raise self._refusal()
        self.left -= amount

    @contextmanager
    def halved(self) -> Iterator[None]:
        """Keep half of what is left for after the block."""
        kept = self.left = self.left / 2
        try:
            yield
        finally:
            self.left += kept


def over_limit(most: int, things: str, title: str) -> InputError:
    """The error for a file that holds too much."""
    return InputError(
        f"it has more than {most:,} {things}, which is xlcge's limit. "
        "Move large sheets of your own to another workbook, or use fewer sectors.",
        title,
    )


class Room:
    """How much more of each kind one file may hold, given the bytes of the part that lists its names."""

    def __init__(self, title: str, names: int) -> None:
        growth = min(math.ceil(max(names, 1) / LONG_LIST_OF_NAMES), MOST_GROWTH)

        def allowance(most: int, things: str) -> Allowance:
            return Allowance(growth * most, lambda: over_limit(growth * most, things, title))

        self.most_bytes = growth * MOST_BYTES
        self.cells = allowance(MOST_CELLS, "cells")
        self.formulas = allowance(MOST_FORMULAS, "formulas")
        self.characters = allowance(MOST_CHARACTERS, "characters of text and formulas")
        self.shared_text = allowance(
            MOST_SHARED_CHARACTERS, "characters in formulas that were filled down or across"
        )
        self.texts = allowance(MOST_TEXTS, "different texts")
        self.markup = allowance(MOST_MARKUP, "pieces of names, formats and charts")
        self.unusual_tags = allowance(
            MOST_UNUSUAL_TAGS, "pieces of cells in a form that Excel does not write"
        )

    def take_text(self, texts: list[str]) -> None:
        """Spend the length of these texts. Beyond plain English letters, each may take four times the memory."""
        self.characters.spend(sum(map(len, texts)) + 3 * sum(map(len, filterfalse(str.isascii, texts))))


def refuse_large_area(area: Area) -> None:
    """Stop a book from laying out more cells than there is room for."""
    if min(area.shape) > 0 and area.size > LARGEST_AREA:
        raise InputError(
            f"xlcge would have to read more than {LARGEST_AREA:,} cells here, which is its limit. "
            "Clear any stray cells far from the table, and see that no name covers too much.",
            str(area),
        )
