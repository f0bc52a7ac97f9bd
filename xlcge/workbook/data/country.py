"""The model's SAM, from the ranges `BaseSAM` and `AggMat` as the user left them."""

import json
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from xlcge.errors import InputError
from xlcge.modelling.family import CountryFamily, Sectors
from xlcge.sam.aggregate import merge
from xlcge.sam.balance import settle
from xlcge.sam.check import judge, refusal
from xlcge.sam.matrix import Array, Mask, Sam
from xlcge.spreadsheet.book import Book, whole_sheet
from xlcge.spreadsheet.entries import label_in, number_in, required
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Value
from xlcge.text import listing, normal_label
from xlcge.workbook.data.choices import (
    Outdated,
    balancing_cure,
    import_is_current,
    may_balance,
    require_current_import,
)
from xlcge.workbook.layout.data import AGGMAT, BASE_SAM
from xlcge.workbook.layout.record import Record

if TYPE_CHECKING:
    from xlcge.workbook.layout.sources import Source

NEW_COLUMNS = (
    "AggMat has gained or lost a sector. Click Initialize (xlcge init) to rebuild the model's sheets."
)
NEW_LABELS = "the labels of AggMat's columns have changed. Click Initialize (xlcge init)."
NEW_TRAITS = (
    "with these members, a column of AggMat is another kind of account. Click Initialize (xlcge init)."
)
NOTHING = ("", "-", "–", "—")  # ways to type a zero


class NewAccounts(Outdated):
    """BaseSAM's accounts are not those that AggMat lists, as when another SAM has been pasted in."""


@dataclass
class CountryData:
    """One country's SAM, before and after aggregation.

    `repairs` turn blanks and numbers typed as text, which Excel's MMULT refuses, into numbers.
    """

    family: CountryFamily
    detailed: Sam
    sam: Sam
    into: dict[str, str]  # in the order of AggMat's columns
    repairs: dict[Cell, Content]

    @property
    def sectors(self) -> Sectors:
        return self.family.sectors_of(self.sam)

    def imbalance(self, book: Book) -> InputError | None:
        """Balance is judged after aggregation, but a gap is named among the user's own accounts."""
        verdict = judge(self.sam)
        return None if verdict.acceptable else balancing_cure(book, refusal(self.sam, verdict))

    def prepared(self, book: Book) -> Sam:
        imbalance = self.imbalance(book)
        if imbalance and not may_balance(book):
            raise imbalance
        sam, steps = self.family.repair(settle(self.sam, force=bool(imbalance)))
        return sam.noting(*map(str, steps))

    def source(self, book: Book, record: Record) -> "Source":
        from xlcge.workbook.layout.sources import Published, Source

        title, about = json.loads(record.text("source"))
        regions = json.loads(record.text("import") or "{}").get("regions")
        published = None if regions is None else Published((), tuple(regions), 0)
        return Source(
            record.model,
            title,
            self.detailed,
            self.into,
            about,
            published,
            record.periods,
            format=record.format,
        )

    def suits(self, record: Record) -> bool:
        """Whether the model's sheets were drawn for these sectors."""
        if self.family.relabels:
            return len(self.sectors) == len(record.suffixes)
        now, then = self.sectors, record.sectors
        return now == then and (not self.sam.roles or now.traits == then.traits)


def read_country(book: Book, family: CountryFamily, record: Record) -> CountryData:
    """The data, unless they no longer suit the model's sheets."""
    require_current_import(book, record)
    data = read_aggmat(book, family)
    if not data.suits(record):
        relabelled = data.sectors != record.sectors
        change = NEW_COLUMNS if family.relabels else NEW_LABELS if relabelled else NEW_TRAITS
        raise Outdated(change, str(required(book, AGGMAT)))
    return data


def read_aggmat(book: Book, family: CountryFamily, mapping: Area | None = None) -> CountryData:
    """The data as typed. `mapping` overrules the name AggMat."""
    data, mapping = required(book, BASE_SAM), mapping or required(book, AGGMAT)
    labels, descriptions = _accounts(book, data, mapping)
    targets = _targets(book, family, mapping)
    repairs: dict[Cell, Content] = {}
    values, ones = _numbers(book, data, BASE_SAM, repairs), _numbers(book, mapping, AGGMAT, repairs)
    used = np.abs(values).sum(axis=0) + np.abs(values).sum(axis=1) > 0
    sectors = targets[: -len(family.accounts)]
    groups = _groups(ones, mapping, labels, targets, len(sectors), used)
    detailed = Sam(labels, values, (), descriptions, locate=lambda i, j: str(data.cell(i, j)))
    into = {label: targets[group] for group, label in sorted(zip(groups, labels, strict=True))}
    if not family.attributes:
        roles = family.roles(sectors)
        detailed = replace(detailed, roles=tuple(roles[g] for g in groups))
        return CountryData(
            family, detailed, replace(merge(detailed, groups, targets), roles=roles), into, repairs
        )
    if not import_is_current(book, Record(book)):  # it is about to be made again
        return CountryData(family, detailed, merge(detailed, groups, targets), into, repairs)
    detailed = _described(book, family, detailed, data)
    try:
        aligned = family.aligned(detailed, into)
    except InputError as error:
        raise error.located(str(mapping)) from None
    return CountryData(family, detailed, merge(aligned, groups, targets), into, repairs)


def _described(book: Book, family: CountryFamily, detailed: Sam, data: Area) -> Sam:
    """BaseSAM with the roles, attributes and tables that its accounts have from the import."""
    from xlcge.workbook.data.imports import published_sam

    folded = family.fit_accounts(published_sam(book, family)).sam
    if unknown := [label for label in detailed.labels if label not in folded.labels]:
        raise NewAccounts(
            f"the SAM on the Data sheet has no account {listing(unknown)}. Rename accounts there, "
            "and click Initialize (xlcge init).",
            str(data),
        )
    known = folded.only([folded.labels.index(label) for label in detailed.labels])
    return replace(detailed, roles=known.roles, attributes=known.attributes, tables=known.tables)


def mapping_as_typed(book: Book, family: CountryFamily) -> Area:
    """AggMat's cells as its header shows them, since its name misses a column that is added at its edge."""
    named, fixed = required(book, AGGMAT), [normal_label(label) for label in family.accounts]
    wide = named._replace(left=1, right=max(named.right, whole_sheet(book, named.sheet).right))
    for row in reversed(book.values(wide._replace(top=1, bottom=named.top - 1)) if named.top > 1 else []):
        header = [normal_label(label_in(value)) for value in row]
        for first in range(len(header)):
            if header[first : first + len(fixed)] == fixed:
                left = min(named.left, first + 1)
                while left > 2 and _is_sector_column(book, named, left - 1):
                    left -= 1
                return named._replace(left=left, right=first + len(fixed))
    return named


def _is_sector_column(book: Book, mapping: Area, column: int) -> bool:
    entries = [row[0] for row in book.values(mapping._replace(left=column, right=column))]
    return 1.0 in entries and all(entry in (None, 0.0, 1.0) for entry in entries)


def _above(book: Book, area: Area) -> tuple[list[str], int]:
    """The nearest row above with anything in it, and its number."""
    rows = book.values(area._replace(top=1, bottom=area.top - 1)) if area.top > 1 else []
    return _last_filled(rows, area.shape[1])


def _beside(book: Book, area: Area) -> list[list[Value]]:
    rows = book.values(area._replace(left=1, right=area.left - 1)) if area.left > 1 else []
    return [list(column) for column in zip(*rows, strict=True)]


def _last_filled(lines: list[list[Value]], length: int) -> tuple[list[str], int]:
    for number in range(len(lines), 0, -1):
        labels = [label_in(value) for value in lines[number - 1]]
        if 2 * sum(map(bool, labels)) > length:
            return labels, number
    return [""] * length, 1


def _accounts(book: Book, data: Area, mapping: Area) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The labels, which must be the same above BaseSAM, beside it and beside AggMat; and their descriptions."""
    count, cure = data.shape[0], "If you have pasted in another SAM, click Initialize (xlcge init)."
    wider = data._replace(bottom=data.bottom + 1, right=data.right + 1)
    book.values(wider)  # a live workbook then reads the sheet only once
    (rows, side), (columns, header) = _last_filled(_beside(book, wider), count), _above(book, wider)
    if data.shape[1] != count or mapping.shape[0] != count or not {rows[-1], columns[-1]} <= {"", "Total"}:
        raise NewAccounts(f"BaseSAM and AggMat no longer have one row for each account. {cure}", str(data))
    listed = [[label_in(value) for value in line] for line in _beside(book, mapping)]
    texts = [line for line in listed if any(text not in ("", "0", "1") for text in line)] or [[""] * count]
    first = listed.index(texts[0]) + 1 if texts[0] in listed else 1
    for number, label in enumerate(rows[:count]):
        for other, cell in (
            (columns[number], Cell(data.sheet, header, data.left + number)),
            (texts[0][number], Cell(mapping.sheet, mapping.top + number, first)),
        ):
            if normal_label(other) != normal_label(label):
                raise NewAccounts(
                    f'this account is "{other}" here, but "{label}" in {Cell(data.sheet, data.top + number, side)}. '
                    f"Give it one label in both places. {cure}",
                    str(cell),
                )
    return tuple(rows[:count]), tuple(texts[1]) if len(texts) > 1 else ()


def _targets(book: Book, family: CountryFamily, mapping: Area) -> tuple[str, ...]:
    labels, header = _above(book, mapping)
    if mapping.left > 2 and _is_sector_column(book, mapping, mapping.left - 1):
        raise Outdated(NEW_COLUMNS, str(mapping))
    fixed = family.accounts
    count, seen = len(labels) - len(fixed), set(map(normal_label, fixed))
    for number, label in enumerate(labels):
        cell = str(Cell(mapping.sheet, header, mapping.left + number))
        if count < 1 or (number >= count and normal_label(label) != normal_label(fixed[number - count])):
            raise InputError(
                f"AggMat's columns must be the sectors, and then {' '.join(fixed)}. "
                "If you have added or removed a sector, click Initialize (xlcge init).",
                cell,
            )
        if number < count and (not label or normal_label(label) in seen):
            problem = f'another column is also called "{label}"' if label else "this sector has no label"
            raise InputError(f"{problem}. Type a name of its own.", cell)
        if number < count and (fault := family.label_fault(labels[:count], number)):
            raise InputError(fault, cell)
        seen.add(normal_label(label))
    return (*labels[:count], *fixed)


def _numbers(book: Book, area: Area, name: str, repairs: dict[Cell, Content]) -> Array:
    rows = book.values(area)
    if all(isinstance(value, float) for row in rows for value in row):
        return np.array(rows)
    numbers = np.zeros(area.shape)
    for row, (values, contents) in enumerate(zip(rows, book.contents(area), strict=True)):
        for column, (value, content) in enumerate(zip(values, contents, strict=True)):
            cell, typed = area.cell(row, column), content == value
            if not (typed and (value is None or str(value).strip() in NOTHING)):
                numbers[row, column] = number_in(value, cell, f"this cell of {name}", "Type a number, or 0.")
            if not np.isfinite(numbers[row, column]) or not (typed or isinstance(value, float)):
                raise InputError(
                    f'this cell of {name} gives "{value}", which is no amount. Type a number.', str(cell)
                )
            # The whole block is written back, since a live workbook is slow to take scattered cells.
            repairs[cell] = float(numbers[row, column]) if typed else content
    return numbers


def _groups(
    ones: Array, mapping: Area, labels: tuple[str, ...], targets: tuple[str, ...], sectors: int, used: Mask
) -> list[int]:
    """The column that each account is assigned to. An empty account need not be assigned."""
    for row, column in np.argwhere((ones != 0) & (ones != 1))[:1].tolist():
        raise InputError(
            f'"{labels[row]}" has {ones[row, column]:g} here. AggMat holds only 0 and 1.',
            str(mapping.cell(row, column)),
        )
    for row, label in enumerate(labels):
        chosen = np.flatnonzero(ones[row]).tolist()
        line = mapping._replace(top=mapping.top + row, bottom=mapping.top + row)
        if len(chosen) > 1:
            names = listing([targets[column] for column in chosen])
            raise InputError(
                f'{"sector" if chosen[-1] < sectors else "account"} "{label}" is assigned to '
                f"{'both ' if len(chosen) == 2 else ''}{names}. Put a 1 in exactly one of them.",
                str(line._replace(left=line.left + chosen[0], right=line.left + chosen[-1])),
            )
        if not chosen and used[row]:
            raise InputError(
                f'"{label}" is assigned to nothing. Put a 1 in exactly one column of its row.', str(line)
            )
    for column in np.flatnonzero(~ones[:, :sectors].any(axis=0))[:1].tolist():
        raise InputError(
            f'nothing is assigned to sector "{targets[column]}". Put a 1 in at least one row of its column.',
            str(mapping._replace(left=mapping.left + column, right=mapping.left + column)),
        )
    return ones.argmax(axis=1).tolist()
