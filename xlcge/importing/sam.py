"""The whole way from a published SAM to one that the model calibrates on, with its report."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlcge.modelling.family import CountryFamily
from xlcge.sam.aggregate import aggregate
from xlcge.sam.auxiliary import Table
from xlcge.sam.balance import LET_THROUGH, largest_changes, settle
from xlcge.sam.check import judge, refusal
from xlcge.sam.fitting.folding import Step
from xlcge.sam.matrix import Guess, Sam
from xlcge.sam.recognise import recognise
from xlcge.sam.roles import headline_totals
from xlcge.sam.tables import Mapped, as_entries
from xlcge.sam.world.region import with_prefixes
from xlcge.text import figure, listing


@dataclass(frozen=True)
class Total:
    """A headline figure as published, and as the model sees it."""

    name: str
    before: float
    after: float


@dataclass(frozen=True)
class Change:
    """A cell that balancing moved."""

    row: str
    column: str
    before: float
    after: float


@dataclass(frozen=True)
class ImportReport:
    """What was done to a SAM on import. `notes` are about reading and balancing; `doubts` need a look."""

    notes: tuple[str, ...]
    doubts: tuple[Guess, ...]
    changes: tuple[Change, ...]
    steps: tuple[Step, ...]
    totals: tuple[Total, ...]

    @property
    def warnings(self) -> list[str]:
        return [f"Check this role. {guess}" for guess in self.doubts]

    def __str__(self) -> str:
        totals = [f"{t.name:<12}{figure(t.before):>16}{figure(t.after):>16}" for t in self.totals]
        sections = {
            "Check these roles (--accounts overrules them):": [str(guess) for guess in self.doubts],
            "Reading and balancing:": self.notes,
            "Rules applied:": [str(step) for step in self.steps],
            f"{'Totals:':<14}{'published':>16}{'model':>16}": totals,
        }
        return "\n".join("\n  ".join((title, *lines)) for title, lines in sections.items() if lines)


@dataclass(frozen=True)
class Imported:
    """A SAM at each stage of its import.

    `detailed` is in the model's layout at full sector detail, `into` maps each of its accounts to one of
    `prepared`. Aggregating, settling and treating it gives `prepared` again without any flag.
    """

    detailed: Sam
    into: dict[str, str]
    prepared: Sam
    report: ImportReport
    groups: dict[str, str]  # by account of `detailed`
    tables: Mapping[str, Table]  # as published
    # By published label, in lower case: the fixed account that it became, or nothing if it is empty.
    aliases: dict[str, str]


def import_sam(
    family: CountryFamily,
    sam: Sam,
    into: Mapped = (),
    *,
    balance: bool = False,
    method: str = "entropy",
) -> Imported:
    """Fold, aggregate, balance and repair a SAM. `into` names the sector that each of its accounts joins."""
    sam = sam if sam.roles else recognise(sam)
    sam, entries = family.account_entries(sam, with_prefixes(sam, as_entries(into)))
    if unused := [name for name in sam.tables if name not in family.tables]:
        sam = replace(sam, tables={}).noting(f"This model has no use for {listing(unused)}.")
    verdict = judge(sam)
    # Balancing the published cells keeps the changes traceable, and comes before any shares are taken of them.
    first = verdict.acceptable or (balance and verdict.kind == "typo")
    settled = settle(sam, force=balance, method=method) if first else sam
    result = family.fit_accounts(settled)
    detailed, names = result.sam, family.aggregation(sam, result, entries)
    changes = _changes(sam, settled)
    merged = aggregate(detailed, names)
    if not first and judge(merged).acceptable:
        detailed = detailed.noting(f"{LET_THROUGH} {refusal(sam, verdict)}")
    elif not first and balance:
        detailed = settle(detailed, force=True, method=method)
        changes = _changes(result.sam, detailed)
    merged = aggregate(family.aligned(detailed, names), names)
    balanced = settle(merged, method=method)
    family.require_agreement(sam)
    prepared, repairs = family.repair(balanced)
    before, after = headline_totals(sam), headline_totals(prepared)
    report = ImportReport(
        balanced.notes,
        tuple(guess for guess in sam.guesses if guess.doubtful),
        changes or _changes(merged, balanced),
        (*result.steps, *repairs),
        tuple(Total(name, before[name], after[name]) for name in before),
    )
    notes = (*report.notes, *map(str, report.steps))
    published = zip(sam.labels, sam.attributes.get("group", ()), strict=False)
    groups = {label: group for label, group in published if group} if result.groups is None else result.groups
    aliases = {
        label.casefold(): home
        for label, used in zip(sam.labels, sam.used, strict=True)
        if (home := result.homes.get(label, "")) in family.accounts or not (home or used)
    }
    return Imported(detailed, names, replace(prepared, notes=notes), report, groups, sam.tables, aliases)


def _changes(before: Sam, after: Sam) -> tuple[Change, ...]:
    return tuple(
        Change(before.labels[i], before.labels[j], float(before.values[i, j]), float(after.values[i, j]))
        for i, j in largest_changes(before.values, after.values, 10)
        if abs(after.values[i, j] - before.values[i, j]) > 1e-12 * np.abs(before.values[i]).sum()
    )
