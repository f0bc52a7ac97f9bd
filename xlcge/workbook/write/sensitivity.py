"""Filling in the `Sensitivity` sheet: a command's request, and the report."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from xlcge.analysis.sensitivity import designs, wording
from xlcge.analysis.sensitivity.designs import ONE_AT_A_TIME, STROUD
from xlcge.analysis.sensitivity.study import Study, known
from xlcge.analysis.sensitivity.uncertain import CELLS, Uncertain, parse_uncertain
from xlcge.errors import InputError
from xlcge.simulation.result import AMOUNT
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import fill, required
from xlcge.spreadsheet.formulas.cells import Content
from xlcge.workbook.data.reports import ReportTable, Shape, fills, present
from xlcge.workbook.layout import sensitivity as layout
from xlcge.workbook.layout.shocks import OPERATIONS
from xlcge.workbook.read.sensitivity import StudyRequest, input_table, option_cells

LINE_LETTERS = 128
SIDES = "At its low", "At its high"
SHADE, NO_INTERVALS = "the shade changes at the", "No intervals to chart"
MORE_NOTES = "There are more notes: xlcge sensitivity prints them all."
MORE_RESULTS = "There are more results: --csv writes them all."
MORE_INPUTS = "The other inputs matter less."
MORE_FAILURES = "There are more: --draws-csv writes them all."
Rows = list[list[Content]]


def write_study(book: Book, study: Study, notes: Sequence[str]) -> None:
    results = ReportTable(book, layout.RESULTS, ["", *layout.RESULT_HEADINGS], shape=_shape(2))

    def table(name: str, width: int, shape: Shape) -> ReportTable:
        """Each table has the first so many columns of the results."""
        return ReportTable(book, name, columns=results.columns[:width], shape=shape)

    texts, failures = (table(name, 2, _shape(1)) for name in (layout.ABOUT, layout.FAILURES))
    effects = table(layout.EFFECTS, 7, _shape(3))
    intervals, tornado = table(layout.INTERVALS, 6, _is_charted), table(layout.TORNADO, 3, _is_charted)

    about = [*wording.experiment(study).items(), ("How to read it", wording.key(study))]
    about += [
        ("What matters", wording.ranking(study, 0)),
        *(("Note", note) for note in (*study.notes, *notes)),
    ]
    fill(book, required(book, layout.STATUS), [[wording.status(study)]])
    ranked = _ranked(study)
    _fill(texts, _paragraphs(about), MORE_NOTES)
    _fill(results, _results(study), MORE_RESULTS)
    _fill(effects, _effects(study, ranked), MORE_INPUTS)
    _fill(failures, _failures(study, len(failures.rows)), MORE_FAILURES)
    intervals.fill(_intervals(study, len(intervals.rows) - 1))
    tornado.fill(_tornado(study, ranked[: len(tornado.rows) - 1]))
    present(book, texts, results, effects, failures, intervals, tornado)


def _fill(table: ReportTable, rows: Rows, rest: str) -> None:
    """`rest` takes the last row if there are too many."""
    room = len(table.rows)
    table.fill(rows if len(rows) <= room else [*rows[: room - 1], [rest]])


def _shape(column: int) -> Shape:
    """That of a table which fills this column, unless its last row says that there is more."""
    return lambda row: fills(column)(row) or row[0] in (MORE_NOTES, MORE_RESULTS, MORE_INPUTS, MORE_FAILURES)


def _is_charted(row: Sequence[Content]) -> bool:
    """Whether a row has the shape of a chart's data: its title, or a bar."""
    return fills(-1)(row) or any(words in str(row[0]) for words in (":  ", SHADE, NO_INTERVALS))


def _paragraphs(entries: Iterable[tuple[str, str]]) -> Rows:
    """A row for each line, so that no row's height has to change."""
    return [
        [None if number else label, line]
        for label, text in entries
        for number, line in enumerate(textwrap.wrap(text, LINE_LETTERS, break_on_hyphens=False))
    ]


def _results(study: Study) -> Rows:
    return [
        [
            wording.title(study, k),
            study.names[k],
            outcome.unit,
            *study.figures(k),
            wording.most_important(study, k),
        ]
        for k, outcome in enumerate(study.outcomes)
    ]


def _ranked(study: Study) -> list[int]:
    """The inputs by their weight in the first result. One whose draw failed comes first."""
    if study.influence is None or not (study.varies[0] or study.failed):
        return []
    return np.argsort(-np.nan_to_num(study.influence.weight[:, 0], nan=np.inf), kind="stable").tolist()


def _weight(study: Study, place: int) -> str:
    assert study.influence is not None
    weight = known(study.influence.weight[place, 0])
    if weight is None:
        return "a draw failed"
    ends = study.influence.at_low[place, 0], study.influence.at_high[place, 0]
    text = wording.weight(study, weight)
    return f"{text}, an end failed" if np.isnan(ends).any() else text


def _effects(study: Study, ranked: list[int]) -> Rows:
    if study.influence is None or not ranked:
        return []
    swings = study.plan.method == ONE_AT_A_TIME
    title = f"{'Straight-line effects' if study.plan.method == STROUD else 'Effects'} on {study.names[0]}"
    measures = [None, "Swing"] if swings else ["Share of variance", None]
    rows: Rows = [[title, *measures, "Low end", "High end", "Effect at low", "Effect at high"]]
    for k in ranked:
        each, (low, high, weight) = study.inputs[k], (known(table[k, 0]) for table in study.influence)
        weights = [None, weight] if swings else [weight, None]
        rows.append([each.heading, *weights, *each.source.distribution.ends, low, high])
    return rows


def _failures(study: Study, most: int) -> Rows:
    entries = [
        entry
        for place, reason in list(study.failures.items())[:most]
        for entry in ((f"Draw {place + 1}", wording.drawn(study, place, 24)), ("", reason))
    ]
    return (
        [[f"Failed draws: {study.failed:,}", "Their values, and why"], *_paragraphs(entries)]
        if entries
        else []
    )


def _intervals(study: Study, most: int) -> Rows:
    """Stacked bars that float: a blank, then the parts on each side of the mean, above zero and below it."""
    method, found = study.plan.method, study.statistics
    title = {STROUD: "At least 95% intervals (Chebyshev)", ONE_AT_A_TIME: "Ranges, one input at a time"}
    centres, centre = (study.central, "central case") if method == ONE_AT_A_TIME else (found.mean, "mean")
    charted = [k for k in range(len(study.outcomes)) if study.varies[k] and not np.isnan(found.low[k])]
    # Amounts would dwarf percent changes.
    charted = [k for k in charted if study.outcomes[k].unit != AMOUNT] or charted
    if charted and not study.plan.shown:  # so would the loss of a whole tax's revenue
        sizes = np.maximum(np.abs(found.low), np.abs(found.high))
        charted = [k for k in charted if sizes[k] <= 8 * np.median(sizes[charted])]
    if not charted:
        return [[NO_INTERVALS]]
    rows: Rows = [[f"{title.get(method, '95% intervals')}; {SHADE} {centre}"]]
    for k in charted[:most]:
        low, high = float(found.low[k]), float(found.high[k])
        parts = (low, middle := float(np.clip(centres[k], low, high))), (middle, high)
        above = [max(end, 0.0) - max(start, 0.0) for start, end in parts]
        below = [min(start, 0.0) - min(end, 0.0) for start, end in reversed(parts)]
        label = (
            f"{study.names[k]}, {study.outcomes[k].unit}:  {wording.number(low)} to {wording.number(high)}"
        )
        rows.append([label, max(low, 0.0) + min(high, 0.0), *above, *below])
    return rows


def _tornado(study: Study, ranked: list[int]) -> Rows:
    if study.influence is None or not ranked:
        return [[f"No effects on {study.names[0]} to chart", *SIDES]]
    unit = study.outcomes[0].unit.replace("%", "points")
    title = f"How far each input moves {study.names[0]} from {wording.number(study.central[0])}, in {unit}"
    rows: Rows = [[title, *SIDES]]
    for k in ranked:
        effects = (known(table[k, 0]) for table in study.influence[:2])
        rows.append([f"{study.inputs[k].name}:  {_weight(study, k)}", *effects])
    return rows


def write_request(book: Book, request: StudyRequest) -> None:
    """Put what a command gives into the yellow cells."""
    given: dict[str, Content] = {}
    if request.scenario is not None or request.settings:
        given |= {"Scenario": request.scenario or None, "Settings": "; ".join(request.settings) or None}
    if given or request.closure is not None:
        given["Closure"] = request.closure or None
    if request.method is not None:
        given["Method"] = designs.method_named(request.method, "--method")
    if request.draws is not None:
        given["Draws"] = float(designs.checked_draws(request.draws, "--draws"))
    if request.seed is not None:
        given["Seed"] = float(designs.checked_seed(request.seed, "--seed"))
    if request.show:
        given["Results"] = "; ".join(request.show) or None
    cells = option_cells(book)
    book.write({cells[option]: content for option, content in given.items()})
    if request.vary:
        table, rows = input_table(book), [_row(parse_uncertain(text)) for text in request.vary]
        room = list(islice(table.room(), len(rows)))
        if len(rows) > len(room):
            raise InputError(
                f"this table has room for {len(room)} rows, and you gave {len(rows)} ranges. Insert rows in it, "
                "or cover several cells in one range with the word each.",
                str(table.area),
            )
        entries = table.cleared(table.rows)
        for row, contents in zip(room, rows, strict=True):
            entries |= zip(table.cells(row), contents, strict=True)
        book.write(entries)


def _row(uncertain: Uncertain) -> list[Content]:
    found = uncertain.distribution
    numbers = [getattr(found, field) if field in found.fields else math.inf for field in layout.FIELDS]
    how = next(words for words, operator in OPERATIONS.items() if operator == uncertain.operator)
    shown = (number if math.isfinite(number) else None for number in numbers)
    return [uncertain.target, how, found.shape, *shown, CELLS[uncertain.each]]
