"""A published SAM in a workbook: the `Data` sheet holds it, `Accounts` its roles, and `Import` the report.

BaseSAM holds the result of folding it into the model's accounts. Initialize folds it again whenever the
data, a role or the region has changed.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from xlcge.errors import InputError, Unbalanced
from xlcge.importing.sam import Imported, import_sam
from xlcge.modelling.family import CountryFamily
from xlcge.models import catalogue
from xlcge.sam.auxiliary import Table
from xlcge.sam.grid import Grid
from xlcge.sam.matrix import Sam
from xlcge.sam.read import Bundle, read_bundle, regions, sam_without_roles
from xlcge.sam.recognise import recognise
from xlcge.sam.tables import Entry, read_entries
from xlcge.simulation.names import sector_groups
from xlcge.spreadsheet.book import Book, whole_sheet
from xlcge.spreadsheet.entries import fill, label_in, required, text_in
from xlcge.spreadsheet.formulas.cells import Cell, Content
from xlcge.spreadsheet.tables import plain_label
from xlcge.text import listing, normal_label
from xlcge.workbook.data.accounts import ACCOUNT, DESCRIPTION, FLAG, GROUP, GUESS, ROLE, WHY, account_table
from xlcge.workbook.data.auxiliary_tables import given_tables
from xlcge.workbook.data.choices import balancing_cure, may_balance, same_sums, snapshot, sums
from xlcge.workbook.data.grids import data_rows, grid_of, pasted_grid
from xlcge.workbook.data.reports import ReportTable, Shape, fills, present
from xlcge.workbook.layout.data import (
    ACCOUNTS,
    ATTRIBUTES_READ,
    BALANCE,
    BASE_SAM,
    CHECK,
    DATA,
    DATA_SHEET,
    FIRST_ATTRIBUTE,
    IMPORT_TABLE,
    REGION,
)
from xlcge.workbook.layout.record import Record
from xlcge.workbook.layout.sources import Published, Source

# The headings of each table on Import, and a column that its rows fill.
_REPORTS = {
    "totals": (("", "Published", "In the model", "Difference"), 3),
    "rules": (("", "Amount", "Accounts"), 1),
    "changes": (("", "Before", "After", "Change"), 3),
    "notes": (("",), 0),
}


@dataclass(frozen=True)
class Import:
    """A SAM as read, with the user's choices about it and what came of them."""

    grid: Grid
    region: str
    roles: Sequence[Entry]
    balance: bool
    sam: Sam
    result: Imported
    tables: Mapping[str, Table] = field(default_factory=dict)  # the user's own

    def source(self, model: str, name: str, *, with_data: bool = True) -> Source:
        rows, names = data_rows(self.grid, self.sam) if with_data else ((), regions(self.grid))
        about = (
            ("Your SAM", "It is on the Data sheet. Check the role of each account on the Accounts sheet."),
            (
                "What was done to it",
                "The Import sheet lists each rule that fitted it to the model, and its amount.",
            ),
        )
        published = Published(rows, names, len(self.sam.labels) + len(self.roles), self.tables)
        groups = sector_groups(self.result.groups, self.result.into)
        return Source(model, name, self.result.detailed, self.result.into, about, published, groups=groups)


def from_file(
    family: CountryFamily,
    path: Path,
    *,
    sheet: str | None = None,
    region: str | None = None,
    accounts: Path | None = None,
    aggregate: Path | None = None,
    balance: bool = False,
) -> Import:
    bundle = read_bundle(path, sheet=sheet, region=region, accounts=accounts)
    return _from_bundle(family, bundle, region, aggregate, balance)


def _from_bundle(
    family: CountryFamily, bundle: Bundle, region: str | None, aggregate: Path | None, balance: bool
) -> Import:
    sam = bundle.sam(region)
    entries = read_entries(aggregate, "into") if aggregate else []
    if aggregate and not entries:
        sam = sam.noting(f"{aggregate.name} has no lines below its headings, so it aggregates nothing.")
    result = import_sam(family, sam, entries, balance=balance)
    known = {normal_label(name): name for name in regions(bundle.grid)}
    region = known.get(normal_label(region or ""), next(iter(known.values()), ""))
    own = {
        name: each for name, each in result.tables.items() if name in bundle.tables or name not in sam.tables
    }
    return Import(bundle.grid, region, bundle.roles, balance, sam, result, own)


def from_sam(family: CountryFamily, sam: Sam, aggregate: Path | None = None) -> Import:
    """For a SAM that comes from no file, such as an example. Unless its accounts have attributes, their roles
    are recognised as a file's would be."""
    rows, _ = data_rows(Grid.of_sheet(DATA_SHEET, []), sam)
    entries = [
        Entry(label, sam.roles[n], more={name: each[n] for name, each in sam.attributes.items()})
        for n, label in enumerate(sam.labels if sam.attributes else ())
    ]
    bundle = Bundle(Grid.of_sheet(DATA_SHEET, rows), entries, sam.tables, sam.parameters)
    return _from_bundle(family, bundle, None, aggregate, False)


def from_book(book: Book, into: Mapping[str, str], *, pasted: bool) -> Import:
    """From the Data sheet, or from what was `pasted` over BaseSAM. Sectors that `into` knows stay aggregated."""
    family = catalogue.country_family(Record(book).model)
    grid, region, roles, sam = _as_published(book, family, pasted=pasted)
    try:
        result = import_sam(family, sam, family.saved_aggregation(sam, into), balance=may_balance(book))
    except Unbalanced as error:
        raise balancing_cure(book, error) from None
    return Import(grid, region, roles, may_balance(book), sam, result)


def published_sam(book: Book, family: CountryFamily) -> Sam:
    """As it was last imported, with the roles that the Accounts sheet shows."""
    return _as_published(book, family, guessed=True)[-1]


def _as_published(
    book: Book, family: CountryFamily, *, pasted: bool = False, guessed: bool = False
) -> tuple[Grid, str, list[Entry], Sam]:
    area = whole_sheet(book, required(book, BASE_SAM if pasted else DATA).sheet)
    grid = pasted_grid(book, area) if pasted else grid_of(area.sheet, book.values(area))
    region, roles = _chosen_region(book, regions(grid), pasted), _corrections(book, family, guessed)
    sam = sam_without_roles(grid, region or None)
    present = {normal_label(label) for label in sam.labels}
    roles = [entry for entry in roles if not pasted or normal_label(entry.account) in present]
    sam = recognise(sam, [entry for entry in roles if normal_label(entry.account) in present])
    return grid, region, roles, replace(sam, tables={**sam.tables, **given_tables(book, family)})


def _chosen_region(book: Book, names: tuple[str, ...], pasted: bool) -> str:
    if not names or (area := book.find(REGION)) is None:
        return names[0] if names else ""
    typed = text_in(book.values(area)[0][0], area.cell(0, 0))
    known = {normal_label(name): name for name in names}
    if normal_label(typed) not in known and not pasted:
        raise InputError(
            f'there is no region "{typed}". Choose one of {listing(names, 70, "or")}.', str(area)
        )
    return known.get(normal_label(typed), names[0])


def _corrections(book: Book, family: CountryFamily, guessed: bool) -> list[Entry]:
    """The roles that differ from xlcge's guess or, with `guessed`, all of them; the groups and the attributes."""
    if not book.find(ACCOUNTS):
        return []
    table, entries = account_table(book), []
    for row, values in table.rows.items():
        account, cell = label_in(values[ACCOUNT]), table.cell(row, ROLE)
        is_chosen = guessed or plain_label(values[ROLE]) != plain_label(values[GUESS])
        chosen = text_in(values[ROLE], cell) if is_chosen else ""
        more = dict(zip(("group", *family.attributes), map(label_in, values[GROUP:FLAG]), strict=True))
        if chosen or any(more.values()):
            if not account:
                raise InputError(
                    "this row has a role or a group, but no account. Type one here, or move what the row holds "
                    "to the right of the table.",
                    str(table.cell(row, ACCOUNT)),
                )
            entries.append(Entry(account, chosen, str(cell), more))
    return entries


def summary(done: Import) -> str:
    doubts = [guess.account for guess in done.result.report.doubts]
    check = f" Check the role of {listing(doubts)} on the Accounts sheet." if doubts else ""
    loaded = f"region {done.region}" if done.region else "the SAM"
    return f"Loaded {loaded}. The Import sheet says what was done to it.{check}"


def overwritten(book: Book) -> list[str]:
    """A warning, if loading the data again will replace numbers that the user typed on BaseSAM."""
    then, now = json.loads(Record(book).text("import")).get("folded"), _folded_sums(book)
    if then is None or same_sums(then, now):
        return []
    return [
        "The changes that you had made on BaseSAM were replaced. To keep such changes, make them on Data."
    ]


def _folded_sums(book: Book) -> list[float]:
    return sums(book.values(required(book, BASE_SAM)))


def fits(book: Book, done: Import) -> bool:
    """Whether the sheets as drawn can take this import: the same accounts and regions, and room for the roles."""
    data, listed = required(book, BASE_SAM), json.loads(Record(book).text("import"))["regions"]
    labels = [label_in(row[0]) for row in book.values(data._replace(left=data.left - 1, right=data.left - 1))]
    room = account_table(book).extent.shape[0] >= len(done.sam.labels) + len(done.roles)
    record = Record(book)
    if (
        catalogue.country_family(record.model).sectors_of(done.result.prepared).traits
        != record.sectors.traits
    ):
        return False
    return room and tuple(labels) == done.result.detailed.labels and tuple(listed) == regions(done.grid)


def write_import(book: Book, done: Import) -> None:
    """Fill in BaseSAM, the choices, the roles and the report, and note what they were made from."""
    fill(book, required(book, BASE_SAM), done.result.detailed.values.tolist())
    fill(book, required(book, BALANCE), [["yes" if done.balance else "no"]])
    if done.region:
        fill(book, required(book, REGION), [[done.region]])
    _write_accounts(book, done)

    report = done.result.report
    tables: dict[str, list[Sequence[Content]]] = {
        "totals": [
            (total.name, total.before, total.after, total.after - total.before) for total in report.totals
        ],
        "rules": [(step.rule, step.amount, listing(step.accounts, 8)) for step in report.steps]
        or [("None was needed.",)],
        "changes": [
            (f"{c.row} from {c.column}", c.before, c.after, c.after - c.before) for c in report.changes
        ],
        "notes": [(text,) for text in (*report.warnings, *report.notes)],
    }
    filled = []
    for name, rows in tables.items():
        headings, column = _REPORTS[name]
        table = ReportTable(book, IMPORT_TABLE.format(name), headings, shape=_shape(column))
        if len(rows) > (room := len(table.rows)):
            rows[room - 1 :] = [(f"And {len(rows) - room + 1} more.",)]
        table.fill(rows or [("None.",)])
        filled.append(table)
    present(book, *filled)

    made_from = snapshot(book) | {
        "regions": regions(done.grid),
        "groups": done.result.groups,
        "aliases": done.result.aliases,
        "folded": _folded_sums(book),
    }
    book.write(Record(book).entries(**{"import": json.dumps(made_from)}))


def _shape(column: int) -> Shape:
    """That of a table of the report which fills this column, unless it says that there is nothing, or more."""
    return lambda row: (
        fills(column)(row) or bool(re.fullmatch(r"None( was needed)?\.|And \d+ more\.", str(row[0])))
    )


def _write_accounts(book: Book, done: Import) -> None:
    """An account stays in its row, beside any notes on it. A description stays too, if the SAM has none."""
    typed = account_table(book)
    columns = ("group", *catalogue.country_family(Record(book).model).attributes)
    new = {normal_label(str(row[ACCOUNT])): list(row) for row in _account_rows(done, columns)}
    placed, read = dict[int, list[Content]](), set[Cell]()
    for row, values in typed.rows.items():
        cells, own = typed.cells(row), new.pop(plain_label(values[ACCOUNT]), None)
        if own:
            placed[row] = own
            read.add(cells[ACCOUNT])
        if own and not own[DESCRIPTION]:
            own[DESCRIPTION] = typed.contents(row)[DESCRIPTION]
        if any(values[ROLE:FLAG]):
            read.update((cells[ACCOUNT], *cells[ROLE:FLAG]))
    table = ReportTable(book, ACCOUNTS, columns=typed.columns, shape=fills(WHY), area=typed.extent, read=read)
    others = list(new.values())
    rows = [placed.get(row) or (others.pop(0) if others else []) for row in table.rows] + others
    table.fill(rows)
    if copy := book.find(ATTRIBUTES_READ):
        written = dict(zip(table.rows, rows, strict=True))
        fill(
            book,
            copy,
            [written.get(row, [])[FIRST_ATTRIBUTE:FLAG] for row in range(copy.top, copy.bottom + 1)],
        )


def _account_rows(done: Import, columns: Sequence[str]) -> list[Sequence[Content]]:
    sam, given = done.sam, {normal_label(entry.account): entry for entry in done.roles}
    rows: list[Sequence[Content]] = []
    for number, guess in enumerate(sam.guesses):
        entry = given.pop(normal_label(guess.account), Entry("", ""))
        if entry.value:
            guess = replace(guess, reason="you chose it")
        description = sam.descriptions[number] if sam.descriptions else ""
        flag, ours = CHECK if guess.doubtful else "", "" if entry.value else guess.role
        rows.append(
            (guess.account, description, guess.role, *map(entry.more.get, columns), flag, guess.reason, ours)
        )
    # Corrections to the accounts of another region are kept for when it is chosen again.
    return rows + [
        (e.account, "", e.value, *map(e.more.get, columns), "", "it is not in this SAM", "")
        for e in given.values()
    ]
