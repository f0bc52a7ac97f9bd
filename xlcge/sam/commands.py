"""What `xlcge sam check`, `balance` and `aggregate` do. Each returns the text to print."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from xlcge.sam.aggregate import aggregate
from xlcge.sam.balance import largest_changes, settle
from xlcge.sam.check import BALANCING_COMMANDS, describe_gap, judge, refusal
from xlcge.sam.matrix import Sam
from xlcge.sam.roles import headline_totals
from xlcge.sam.tables import read_entries
from xlcge.sam.write import write_sam
from xlcge.text import figure, listing


def check(sam: Sam) -> tuple[bool, str]:
    """Whether the SAM balances but for rounding, and a description of its roles, totals and gaps."""
    accounts = defaultdict(list)
    for label, role in zip(sam.labels, sam.roles, strict=True):
        accounts[role].append(label)
    lines = [*sam.notes, f"{len(sam.labels)} accounts:"]
    lines += [f"  {role:<14}{listing(labels)}" for role, labels in accounts.items()]
    if doubts := [f"  {guess}" for guess in sam.guesses if guess.doubtful]:
        lines += ["Check these roles (--accounts overrules them):", *doubts]
    lines += [f"{name:<16}{figure(amount):>16}" for name, amount in headline_totals(sam).items()]
    return judge(sam).acceptable, "\n".join([*lines, _balance_in_words(sam)])


def balance_to_file(sam: Sam, output: str | Path, *, method: str = "entropy", long: bool = False) -> str:
    """Write the SAM balanced, whatever its gaps, and list the largest changes."""
    balanced = settle(sam, force=True, method=method)
    write_sam(balanced, output, long=long)
    lines = [_balance_in_words(sam)] if judge(sam).kind in ("balanced", "typo") else []
    lines += balanced.notes
    moved = largest_changes(sam.values, balanced.values, 10)
    lines += changes_in_words([(sam.cell(*at), sam.values[at], balanced.values[at]) for at in moved])
    return "\n".join([*lines, f"Wrote {output}."])


def changes_in_words(changes: Sequence[tuple[str, float, float]]) -> list[str]:
    if not changes:
        return []
    return [f"{'Cell':<36}{'before':>14}{'after':>14}{'change':>10}"] + [
        f"{cell:<36}{figure(before):>14}{figure(after):>14}{f'{after / before - 1:+.2%}' if before else 'new':>10}"
        for cell, before, after in changes
    ]


def aggregate_to_file(sam: Sam, mapping: str | Path, output: str | Path, *, long: bool = False) -> str:
    """Write the SAM with its accounts merged as the table `account,into` says. It is not balanced."""
    merged = aggregate(sam, read_entries(mapping, "into"))
    write_sam(merged, output, long=long)
    size = f"{len(sam.labels)} accounts became {len(merged.labels)}."
    return "\n".join([*sam.notes, size, _balance_in_words(merged), f"Wrote {output}."])


def _balance_in_words(sam: Sam) -> str:
    verdict = judge(sam)
    if verdict.kind == "balanced":
        return "The SAM balances."
    if verdict.kind == "rounding":
        return f"The SAM balances but for rounding. At worst, {describe_gap(sam, int(np.abs(sam.gaps).argmax()))}."
    return str(refusal(sam, verdict).with_cure(BALANCING_COMMANDS))
