"""The table on the `Accounts` sheet, in which the user corrects the roles that xlcge fills in."""

from xlcge.models.catalogue import country_family
from xlcge.sam.roles import ROLES
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import label_in, required
from xlcge.spreadsheet.formulas.cells import Value
from xlcge.spreadsheet.tables import TypedTable, plain_label
from xlcge.workbook.layout.data import ACCOUNT_COLUMNS, ACCOUNTS, FIRST_ATTRIBUTE
from xlcge.workbook.layout.record import Record

ACCOUNT, DESCRIPTION, ROLE, GROUP = range(FIRST_ATTRIBUTE)
FLAG, WHY, GUESS = range(-3, 0)  # the model's attributes stand between the group and these


def account_headings(book: Book) -> list[str]:
    attributes = country_family(Record(book).model).attributes
    return [*ACCOUNT_COLUMNS[:FIRST_ATTRIBUTE], *attributes, *ACCOUNT_COLUMNS[FIRST_ATTRIBUTE:]]


def account_table(book: Book) -> TypedTable:
    def is_entry(row: list[Value]) -> bool:
        return is_role(row[ROLE]) or bool(label_in(row[ACCOUNT]) and any(map(label_in, row[ROLE:FLAG])))

    return TypedTable(book, required(book, ACCOUNTS), account_headings(book), is_entry)


def is_role(value: Value) -> bool:
    return plain_label(value) in ROLES
