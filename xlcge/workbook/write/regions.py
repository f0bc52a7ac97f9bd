"""Writing a solution into the sheets that only a model of many regions has."""

from collections.abc import Sequence

import numpy as np

from xlcge.algebra.binding import bind, evaluate, every_point
from xlcge.algebra.expressions import Expr
from xlcge.algebra.operations import Floats
from xlcge.analysis.export import write_sams
from xlcge.modelling.items import Item
from xlcge.modelling.regional import RegionalDefinition
from xlcge.simulation.result import SAM_COLUMNS, Result
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import fill, required
from xlcge.spreadsheet.formulas.cells import Content
from xlcge.workbook.data.reports import ReportTable
from xlcge.workbook.layout.data import SOLUTION_SAM
from xlcge.workbook.layout.kinds import has_formulas, sam_fits
from xlcge.workbook.layout.world import SAM_NOTE, SECTORS, TRADE, trade_by_commodity
from xlcge.workbook.read.model import ModelSheets, Solution
from xlcge.workbook.write.pivot import file_beside, write_overflowing


def write_regions(sheets: ModelSheets, solution: Solution) -> list[str]:
    """A writer for a workbook of many regions. Its notes say what has gone to a file."""
    book, result, definition, solved = sheets.book, solution.result, sheets.definition, not solution.is_base
    assert isinstance(definition, RegionalDefinition)
    changes = [_by_region(result, item, len(definition.regions)) for item in definition.by_member]
    regions = definition.regions.labels
    members = [label for item in definition.by_member for label in item.dimensions[0].labels]
    _fill(book, SECTORS, np.vstack(changes), members, regions)
    partners = (*regions, "Total")
    for name, table in zip(TRADE, _trade(result, definition), strict=True):
        _fill(book, name, table, partners * (len(table) // len(partners)), partners)
    notes = write_overflowing(book, [result] if solved else [], "results")
    if not sam_fits(definition):
        where = "Click Solve to have them written to a CSV file."
        if solved:
            write_sams(path := file_beside(book, "sams", ",".join(SAM_COLUMNS[:2])), [result])
            notes.append(where := f"The solution SAMs are in {path}.")
        fill(book, required(book, SAM_NOTE), [[where]])
    elif not has_formulas(definition):
        sam = definition.solutionSAM
        payers = [definition.account_labels[payer] for _, payer in definition.pairs.tolist()]
        _fill(
            book, SOLUTION_SAM, result.values[sam.span].reshape(sam.shape), payers, sam.dimensions[1].labels
        )
    return notes


def _fill(book: Book, name: str, table: Floats, labels: Sequence[str], headings: Sequence[str]) -> None:
    """Write a table whose rows and columns are drawn with these labels. What is undefined is left empty."""
    assert table.shape == (len(labels), len(headings))
    rows: list[list[Content]] = np.where(np.isfinite(table), table.astype(object), None).tolist()  # type: ignore[call-overload]
    ReportTable(book, name, headings, labels=labels).fill(rows)


def _change(base: Floats, value: Floats) -> Floats:
    """Percent changes, rounded so that no chart magnifies rounding error."""
    return np.round(100 * (value / np.where(base == 0, np.nan, base) - 1), 9) + 0.0


def _by_region(result: Result, item: Item, count: int) -> Floats:
    base = np.where(result.calibration.exists[item.span], result.calibration.base[item.span], 0)
    return _change(base, result.values[item.span]).reshape(item.shape)[:, :count]


def _trade(result: Result, definition: RegionalDefinition) -> tuple[Floats, Floats, Floats]:
    """A matrix for all commodities and then for each, with its totals below it and to its right."""
    volume, price, *indexes = definition.trade
    points, unit = every_point(tuple(indexes)), result.values[definition.scale.offset]

    def matrices(flow: Expr) -> Floats:
        flows = evaluate(bind(flow, points), result.values).reshape([len(index) for index in indexes]) / unit
        total = flows.sum(axis=0, keepdims=True)
        flows = np.concatenate([total, flows]) if trade_by_commodity(definition) else total
        for axis in (1, 2):
            flows = np.concatenate([flows, flows.sum(axis=axis, keepdims=True)], axis=axis)
        return flows.reshape(-1, flows.shape[2])

    base = matrices(price.base * volume.base)
    return _change(base, matrices(price.base * volume)), matrices(price * volume), base
