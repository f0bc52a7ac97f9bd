"""Making, editing and reading workbook files as a user or their script would."""

import contextlib
import csv
import functools
import io
import zipfile
from itertools import zip_longest
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from tests.support.references import by_variable
from xlcge.cli import main
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Area, Cell, Formula, parse_area


def run(*arguments):
    """The command line's exit status."""
    return main([str(argument) for argument in arguments])


def flags(settings):
    return [part for setting in settings for part in ("--set", setting)]


def edit(path, entries):
    """Type into cells, by name or address, and save with openpyxl, which drops every saved value."""
    book = openpyxl.load_workbook(path)
    for name, entry in entries.items():
        area = parse_area(name if "!" in name else book.defined_names[name].attr_text)
        book[area.sheet].cell(area.top, area.left).value = entry
    book.save(path)


def type_in(path, entries):
    """As `edit`, but with the saved values brought up to date, as a spreadsheet program would."""
    book = FileBook(path)
    with book.editing():
        for name, entry in entries.items():
            content = Formula(entry[1:]) if str(entry).startswith("=") else entry
            book.write({(parse_area(name) or book.find(name)).cell(0, 0): content})


@contextlib.contextmanager
def rearranged(office, path):
    """The workbook, open in LibreOffice, which then saves it in the file's place."""
    saved = path.with_stem(f"{path.stem}-saved")
    with office.open(path) as document:
        yield document
        document.save(saved)
    saved.replace(path)


@functools.lru_cache(4)
def _loaded(data, formulas):
    return openpyxl.load_workbook(io.BytesIO(data), data_only=not formulas)


class Saved:
    """A file's saved values, or its formulas, read by openpyxl."""

    def __init__(self, path, formulas=False):
        self.book = _loaded(Path(path).read_bytes(), formulas)

    def area(self, name):
        return parse_area(name if "!" in name else self.book.defined_names[name].attr_text)

    def cell(self, name):
        area = self.area(name)
        return self.book[area.sheet].cell(area.top, area.left)

    def rows(self, name):
        sheet, top, left, bottom, right = self.area(name)
        return [list(row) for row in self.book[sheet].iter_rows(top, bottom, left, right, values_only=True)]

    def __getitem__(self, name):
        return self.cell(name).value


def read_results(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return by_variable(csv.DictReader(file))


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def assert_equilibrium(document, tolerance=1e-9):
    """In LibreOffice: no error cell, every equation and the Walras check at zero, and a balanced SAM."""
    assert document.errors() == []
    gdp = document.value("gdp")
    for label, value, residual in zip(
        *map(document.column, ("xlcge_endogenous", "Endog", "Residuals")), strict=False
    ):
        if label:
            assert abs(residual) < tolerance * abs(value) + 1e-12 * max(gdp, 100), label
    assert abs(document.value("Walras")) < 1e-9 * gdp
    sam = np.array(document.rows("SolutionSAM")) * document.value("scale")
    payments, receipts = sam.sum(axis=0), sam.sum(axis=1)
    if (
        sam.shape[0] != sam.shape[1]
    ):  # a world's has a row for each receiver and payer, and a column for each region
        area = parse_area(
            document.component.NamedRanges.getByName("SolutionSAM").Content.replace(".", "!", 1).lstrip("$")
        )
        pairs = np.array(document.rows(str(area._replace(left=1, right=2))))
        receipts, payments = ((np.unique(pairs)[:, None] == labels) @ sam for labels in pairs.T)
    assert payments == pytest.approx(receipts, rel=0, abs=1e-9 * gdp)
    assert document.value("ModelStatus").startswith("Up to date")


def assert_saved_values_hold(document, path):
    """Every value saved in the file is the one that LibreOffice calculates."""
    gdp, compared = abs(document.value("gdp") / min(1, document.value("scale"))), 0
    for sheet in openpyxl.load_workbook(io.BytesIO(Path(path).read_bytes()), read_only=True, data_only=True):
        sheet.reset_dimensions()
        saved_rows = list(sheet.values) or [()]
        whole = Area(sheet.title, 1, 1, len(saved_rows), max(1, *map(len, saved_rows)))
        rows = document.rows(f"{sheet.title}!{whole.a1}")
        for row, pair in enumerate(zip(saved_rows, rows, strict=True), 1):
            for column, (saved, calculated) in enumerate(zip_longest(*pair), 1):
                saved = "" if saved is None else saved
                if isinstance(saved, str) or isinstance(calculated, str):
                    assert saved == calculated, Cell(sheet.title, row, column)
                else:
                    assert abs(saved - calculated) <= 1e-9 * abs(saved) + 1e-13 * gdp, Cell(
                        sheet.title, row, column
                    )
                    compared += 1
    assert compared > 1000
