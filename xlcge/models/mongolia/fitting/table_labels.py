"""The labels in a user's auxiliary tables, checked against the accounts and spelt as the model's are."""

from dataclasses import replace

from xlcge.errors import InputError
from xlcge.models.mongolia.accounts import FIXED, MAKER, ONE_REGIME, TABLES
from xlcge.models.mongolia.fitting.account_map import MongoliaAccounts
from xlcge.models.mongolia.fitting.blocks import Cells
from xlcge.sam.auxiliary import Labels, Table
from xlcge.sam.matrix import Sam
from xlcge.text import listing, nearest, normal_label

_SETS = {
    "pl": "price level",
    "md": "import wedge",
    "tr": "trade regime",
    "k": "commodity",
    "a": "buyer",
    "r": "partner",
    "h": "household",
    "v": "factor",
    "i": "activity",
    "l": "kind of labour",
}
_STALE = "If the tables belong to another SAM, remove them."


def relabelled_tables(published: Sam, homes: MongoliaAccounts, sam: Sam) -> Sam:
    """`sam` with the published tables. One that has no lines counts as not given."""
    given = {name: table for name, table in published.tables.items() if table.cells and name != "split"}
    cells = Cells(_with_sole_regime(sam, given))
    aliases = {normal_label(published.labels[n]): home for n, home in homes.of.items() if home in FIXED}
    empty = {
        normal_label(label) for label, used in zip(published.labels, published.used, strict=True) if not used
    }
    tables = {}
    for name, table in given.items():
        indexes = cells.s.of_table(name) if name in TABLES else (cells.s.tr,)
        known = [
            {alias: home for alias, home in aliases.items() if home in index.accounts}
            | {normal_label(label): label for label in index.accounts}
            | {normal_label(label.removesuffix(MAKER)): label for label in index.accounts}
            for index in indexes
        ]
        lines = [(old, _spelt(table, old, known, empty), value) for old, value in table.cells.items()]
        tables[name] = table.summed(line for line in lines if line[1])
    blank = [name for name, table in published.tables.items() if not table.cells]
    notes = [f"{name} has no lines, so it was not used." for name in blank]
    return replace(cells.sam, tables=tables).noting(*notes)


def _with_sole_regime(sam: Sam, tables: dict[str, Table]) -> Sam:
    """The SAM with every account in the one regime that its tables have, if they have only one."""
    regimes = {normal_label(line[1]): line[1] for line in tables["XMY00"].cells} if "XMY00" in tables else {}
    if any(sam.attributes["regime"]) or len(regimes) != 1 or normal_label(ONE_REGIME) in regimes:
        return sam
    return replace(sam, attributes={**sam.attributes, "regime": (*regimes.values(),) * len(sam.labels)})


def _spelt(table: Table, line: Labels, known: list[dict[str, str]], empty: set[str]) -> Labels:
    """A line's labels as the model spells them; none, for a line that says nothing about an account that is empty."""
    found = []
    for column, label, spelling in zip(table.form.columns, line, known, strict=False):
        if normal_label(label) in spelling:
            found.append(spelling[normal_label(label)])
        elif normal_label(label) in empty and (not table.cells[line] or table.form.weighted):
            return ()
        else:
            raise _unknown(table, line, column, label, list(dict.fromkeys(spelling.values())), empty)
    return (*found, *line[len(found) :])


def _unknown(
    table: Table, line: Labels, column: str, label: str, choices: list[str], empty: set[str]
) -> InputError:
    if column == "tr":
        cure = f"The accounts' regimes are {listing(choices)}. Correct it, or put some buyers in this regime."
    elif column in ("pl", "md"):
        cure = f"Choose {listing(choices, last='or')}."
    elif normal_label(label) in empty:
        cure = "That account is empty in the SAM. Fill it in, or delete the line."
    else:
        cure = f"{nearest(label, choices)} Correct the label, or the account's role. {_STALE}".strip()
    return InputError(
        f'{table.form.name} has "{label}" as its {column}, but there is no such {_SETS[column]}. {cure}',
        table.places.get(line) or table.at or table.form.name,
    )
