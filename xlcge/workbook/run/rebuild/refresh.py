"""The first half of Initialize: loading the data again, and telling whether the sheets must be redrawn."""

import json
from collections.abc import Callable
from dataclasses import replace

from xlcge.modelling.family import WorldFamily
from xlcge.models.catalogue import family
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import label_in, required
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Area
from xlcge.text import normal_label
from xlcge.workbook.data import imports
from xlcge.workbook.data.choices import import_is_current
from xlcge.workbook.data.country import NewAccounts, mapping_as_typed, read_aggmat
from xlcge.workbook.layout.data import ACCOUNTS_SHEET, AGGMAT, BASE_SAM, DATA_SHEET, GIVEN_SHEET, IMPORT_SHEET
from xlcge.workbook.layout.record import Record
from xlcge.workbook.read.shocks import typed_periods
from xlcge.workbook.run.rebuild.redrawing import USERS_INPUTS, redraw

Finish = Callable[[Book, list[str]], str]


def refresh(book: Book, finish: Finish) -> str:
    """Load the data again, redraw the sheets if they must change shape, and then `finish` with any notes."""
    record = Record(book)
    model = family(record.model)
    if isinstance(model, WorldFamily):
        return _refresh_world(book, model, finish)
    mapping, periods = mapping_as_typed(book, model), record.periods and typed_periods(book)
    try:
        aggregation, pasted = read_aggmat(book, model, mapping), False
    except NewAccounts:
        aggregation, pasted = None, True
    title, _ = json.loads(record.text("source"))
    into = aggregation.into if aggregation else _old_sectors(book, mapping)
    same_columns = aggregation is not None and mapping == required(book, AGGMAT) and aggregation.suits(record)
    same_columns = same_columns and periods == record.periods

    done, keep = None, {DATA_SHEET, GIVEN_SHEET, *USERS_INPUTS}
    if pasted or not import_is_current(book, record):
        book.progress("Importing the SAM")
        lost = [] if pasted else imports.overwritten(book)
        done = imports.from_book(
            book, {a: s for a, s in into.items() if s not in model.accounts}, pasted=pasted
        )
        if same_columns and imports.fits(book, done):
            with book.editing():
                imports.write_import(book, done)
                return finish(book, [imports.summary(done), *lost])
        source = done.source(record.model, "Your own economy" if pasted else title, with_data=pasted)
        keep -= {DATA_SHEET} if pasted else set()
        if not pasted:  # AggMat may also join the model's other accounts, such as land to capital
            moved = {a: s for a, s in into.items() if {a, s} <= set(model.accounts)}
            source = replace(source, into={**source.into, **moved})
    else:
        assert aggregation is not None
        if same_columns:
            return finish(book, [])
        aggregation.prepared(book)  # so that a mistake is named before anything is touched
        source = aggregation.source(book, record)
        keep |= {BASE_SAM, ACCOUNTS_SHEET, IMPORT_SHEET}

    def rebuild(file: FileBook) -> str:
        with file.editing():
            notes = redraw(file, replace(source, periods=periods, format=record.format), keep)
            if done:
                imports.write_import(file, done)
                notes[:0] = [imports.summary(done), *lost]
            return finish(file, notes)

    book.progress("Rebuilding the model's sheets")
    return book.as_file(rebuild)


def _refresh_world(book: Book, model: WorldFamily, finish: Finish) -> str:
    from xlcge.workbook.data.new_world import Reload

    data = Reload(book, model)
    if (source := data.source) is None:
        with book.editing():
            return finish(book, data.load(book))

    def rebuild(file: FileBook) -> str:
        with file.editing():
            return finish(file, data.load(file, lambda: redraw(file, source, {*data.keep, *USERS_INPUTS})))

    book.progress("Rebuilding the model's sheets")
    return book.as_file(rebuild)


def _old_sectors(book: Book, mapping: Area) -> dict[str, str]:
    """What AggMat says of the accounts that it lists, unless it only copies them across."""
    rows = book.values(mapping._replace(top=mapping.top - 1, left=1))
    pairs = [
        (label_in(row[0]), label_in(rows[0][row.index(1.0, mapping.left - 1)]))
        for row in rows[1:]
        if 1.0 in row[mapping.left - 1 :]
    ]
    return {
        account: sector
        for account, sector in pairs
        if sector and normal_label(account) != normal_label(sector)
    }
