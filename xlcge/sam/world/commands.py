"""What `xlcge sam check`, `balance` and `aggregate` do with a global SAM. Each returns the text to print."""

from itertools import chain
from pathlib import Path

from xlcge.sam.check import BALANCING_COMMANDS
from xlcge.sam.commands import changes_in_words
from xlcge.sam.tables import read_entries
from xlcge.sam.world.aggregate import aggregate, mapping_in_words
from xlcge.sam.world.balance import largest_changes, settle
from xlcge.sam.world.cells import HEADINGS, lines
from xlcge.sam.world.check import fault, largest_gap
from xlcge.sam.world.matrix import WorldSam
from xlcge.sam.write import write_rows
from xlcge.text import figure, listing


def _write_world(sam: WorldSam, path: str | Path) -> None:
    write_rows(chain([HEADINGS], lines(sam)), Path(path), label_columns=3)


def check(sam: WorldSam) -> tuple[bool, str]:
    return not fault(sam), "\n".join([*sam.notes, described(sam), _balance_in_words(sam)])


def described(sam: WorldSam) -> str:
    """A global SAM in words: its sets, and each region's totals."""
    text = [f"A global SAM of {sam.sets}:"]
    text += [f"  {name:<14}{listing(labels) or 'none'}" for name, labels in vars(sam.sets).items()]
    totals = {
        "GDP": sam.gdp,
        "Exports": sam.exports.sum(axis=0),
        "Imports": sam.imports.sum(axis=0),
        "Tariffs": sam.tariff.sum(axis=(0, 1)),
    }
    text.append(f"{'Region':<16}" + "".join(f"{name:>16}" for name in totals))
    text += [
        f"{region:<16}" + "".join(f"{figure(amounts[r]):>16}" for amounts in totals.values())
        for r, region in enumerate(sam.sets.regions)
    ]
    return "\n".join(text)


def balance_to_file(sam: WorldSam, output: str | Path, *, method: str = "entropy") -> str:
    balanced = settle(sam, force=True, method=method)
    _write_world(balanced, output)
    changes = changes_in_words(largest_changes(sam, balanced, 10))
    before = [] if largest_gap(sam) else [_balance_in_words(sam)]
    return "\n".join([*before, *balanced.notes, *changes, f"Wrote {output}."])


def aggregate_to_file(sam: WorldSam, mapping: str | Path, output: str | Path) -> str:
    entries = read_entries(mapping, "into")
    merged = aggregate(sam, entries)
    _write_world(merged, output)
    return "\n".join(
        [*mapping_in_words(sam.sets, entries), *merged.notes, _balance_in_words(merged), f"Wrote {output}."]
    )


def _balance_in_words(sam: WorldSam) -> str:
    if error := fault(sam):
        return str(error.with_cure(BALANCING_COMMANDS))
    if gap := largest_gap(sam):
        return f"The SAM balances but for rounding. The largest gap is {figure(gap)}."
    return "The SAM balances, and its regions agree on their trade."
