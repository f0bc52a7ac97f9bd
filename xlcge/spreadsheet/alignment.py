"""Telling where the rows or columns of a known sheet are now, after some have been inserted or deleted.

A spreadsheet keeps no record of that, so it is worked out from what the lines hold.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Mapping, Set
from typing import NamedTuple

Holdings = Mapping[int, Set[Hashable]]  # what each line holds, by its number
MOST_SHIFTS = 10
JUMP = 0.6  # the cost of each insertion or deletion, so that one moved cell does not pass for two


class Lines:
    """Where the rows, or the columns, of a sheet have gone. `found` has the new number of those recognised."""

    def __init__(self, found: Mapping[int, int], held: Set[int]) -> None:
        self._known, self._held = [0, *sorted(found)], held
        self._shifts = [0, *(found[line] - line for line in self._known[1:])]
        self.have_moved = any(self._shifts)

    @classmethod
    def unmoved(cls, held: Set[int]) -> "Lines":
        """For a sheet on which all these lines are where they were."""
        return cls(dict(zip(held, held, strict=True)), held)

    def _around(self, line: int) -> tuple[int, int, int]:
        """The shifts of the recognised lines before and after this one, and the number of the later."""
        after = bisect_left(self._known, line)
        if after == len(self._known):
            return self._shifts[-1], self._shifts[-1], 0
        before = after if self._known[after] == line else after - 1
        return self._shifts[before], self._shifts[after], self._known[after]

    def now(self, line: int) -> int:
        """A line's new number. For one that is deleted, it is a neighbour's."""
        if not self.have_moved:
            return line
        before, after, later = self._around(line)
        return min(line + before, later + after) if later else line + before

    def before(self, number: int) -> int | None:
        """The old number of a line; None if it was inserted."""
        lines = (number - shift for shift in dict.fromkeys(self._shifts) if number > shift)
        return next((line for line in lines if self.now(line) == number and not self.is_deleted(line)), None)

    def is_deleted(self, line: int) -> bool:
        before, after, _ = self._around(line)
        return after < before and line in self._held

    def admits(self, line: int, number: int) -> bool:
        """Whether the line may now have this number. Of one that held nothing, only the neighbours tell."""
        before, after, later = self._around(line)
        if not later and line not in self._held:
            return number > self._known[-1] + before
        return line + min(before, after) <= number <= line + max(before, after)


class _Chain(NamedTuple):
    """Lines that are recognised in their old order: the last of them, and the chain before it."""

    score: float
    line: int
    shift: int
    before: "_Chain | None"


def align(old: Holdings, new: Holdings) -> Lines:
    """The insertions and deletions that explain most of what the lines now hold."""
    start = _Chain(0.0, 0, 0, None)
    # For each shift: the lines at which chains end, and the best chain up to each.
    ends: dict[int, tuple[list[int], list[_Chain]]] = {shift: ([], []) for shift in _likely_shifts(old, new)}
    ends[0] = [0], [start]
    for line in sorted(old):
        for shift, (lines, chains) in ends.items():
            if not (score := len(old[line] & new.get(line + shift, frozenset()))):
                continue
            options = [(-JUMP, start)]
            for other, (others, earlier) in ends.items():
                if count := bisect_left(others, min(line, line + shift - other)):
                    options.append(
                        (earlier[count - 1].score - (JUMP if other != shift else 0), earlier[count - 1])
                    )
            so_far, before = max(options, key=lambda option: option[0])
            if not chains or so_far + score > chains[-1].score:
                lines.append(line)
                chains.append(_Chain(so_far + score, line, shift, before))
    found = {}
    chain = max((chains[-1] for _, chains in ends.values() if chains), key=lambda chain: chain.score)
    while chain.before:
        found[chain.line], chain = chain.line + chain.shift, chain.before
    return Lines(found, old.keys())


def _likely_shifts(old: Holdings, new: Holdings) -> list[int]:
    """Small ones, those of things that only one line holds, and that of the last line."""
    then, now = _only_in_one(old), _only_in_one(new)
    seen = Counter(now[thing] - then[thing] for thing in then.keys() & now.keys())
    last = max(new, default=0) - max(old, default=0)
    return list(
        dict.fromkeys([0, *(shift for shift, _ in seen.most_common(MOST_SHIFTS)), last, 1, -1, 2, -2])
    )


def _only_in_one(lines: Holdings) -> dict[Hashable, int]:
    counts = Counter(thing for things in lines.values() for thing in things)
    return {thing: line for line, things in lines.items() for thing in things if counts[thing] == 1}
