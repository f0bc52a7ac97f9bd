"""Closures and scenarios that are aimed at chosen labels, as in `unemployment[labour,usa,eu]`."""

import re
from collections.abc import Callable, Iterator, Sequence

from xlcge.algebra.expressions import Index
from xlcge.errors import InputError
from xlcge.text import listing, nearest, shortened

LONGEST_ENTRY = 10_000
_MOST_COMMAS = 20  # within one label
Aim = dict[Index, list[str]]  # only the indexes of which some labels are chosen


def require_short(text: str, at: str | None = None) -> None:
    """Refuse a setting, swap, closure or scenario that is longer than any model has a use for."""
    if len(text) > LONGEST_ENTRY:
        raise InputError(
            f'"{shortened(text)}" has more than {LONGEST_ENTRY:,} characters, which is the limit. '
            "Split it into shorter ones.",
            at,
        )


def parts_of(text: str) -> list[tuple[str, str]]:
    """Each name in `a[x,y] + b`, with what stands in its brackets."""
    require_short(text)
    found = re.findall(r"((?:[^[+;,]|\[(?![^]]*+\]))*+)(?:\[([^]]*+)\])?\s*+[+;,]?", text)
    return [(name.strip(), labels.strip()) for name, labels in found if name.strip() or labels.strip()]


def plain(name: str) -> str:
    return re.sub(r"[\s_]+", "-", name.strip().lower())


def rejoin(pieces: list[str], is_label: Callable[[str], bool]) -> Iterator[str]:
    """Put together again the pieces of any label that was split at a comma of its own."""
    while pieces:
        counts = range(min(len(pieces), _MOST_COMMAS + 1), 1, -1)
        joined = (n for n in counts if is_label(",".join(pieces[:n]).strip().casefold()))
        count = next(joined, 1)
        yield ",".join(pieces[:count]).strip()
        pieces = pieces[count:]


def read_aim(name: str, typed: str, indexes: Sequence[Index], at: str | None = None) -> Aim:
    """Read the labels that a name is aimed at.

    Labels come in any order. One that two of the indexes have needs its index in front, as in f:land.
    """
    spellings: dict[str, list[tuple[Index, str]]] = {}
    for index in indexes:
        for label in index.labels:
            for spelling in (label, f"{index.name}:{label}"):
                spellings.setdefault(spelling.casefold(), []).append((index, label))
    chosen = set()
    for word in rejoin(re.split("[,|]", typed), spellings.__contains__):
        if word in ("", "*"):
            continue
        if len(meant := spellings.get(word.casefold(), [])) != 1:
            raise InputError(f"{name} {_fault(word, meant, indexes)}", at)
        chosen.add(meant[0])
    aim = {index: [label for label in index.labels if (index, label) in chosen] for index in indexes}
    return {index: labels for index, labels in aim.items() if labels}


def _fault(word: str, meant: list[tuple[Index, str]], indexes: Sequence[Index]) -> str:
    if meant:
        spelt = [f"{index.name}:{label}" for index, label in meant]
        return f'has two things called "{word}". Write {listing(spelt, last="or")}.'
    if not (labels := [label for index in indexes for label in index.labels]):
        return f'holds for the whole model, so leave out "{word}".'
    hint = nearest(word, labels) or f" Choose among {listing(labels, 20)}."
    return f'cannot be aimed at "{word}".{hint}'


def aimed_name(name: str, aim: Aim, indexes: Sequence[Index]) -> str:
    """The one spelling of a name with its labels."""
    labels = [label.casefold() for index in indexes for label in index.labels]
    words = [
        label if labels.count(label.casefold()) == 1 else f"{index.name}:{label}"
        for index in indexes
        for label in aim.get(index, ())
    ]
    return f"{name}[{','.join(words)}]" if words else name
