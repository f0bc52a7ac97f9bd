"""One function per button. The ribbon and the command line both call these.

Each imports its machinery when called, so that a click loads only what it needs.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from xlcge.analysis.report import Report
from xlcge.simulation.equilibrium import Approach
from xlcge.spreadsheet.book import Book
from xlcge.workbook.layout.record import RECORD
from xlcge.workbook.read.request import Request


def new(
    model: str, path: str | Path, *, force: bool = False, base_year: int | None = None, **recipe: Any
) -> Report:
    """Write a workbook for the model. The other arguments are those of `sources.Recipe`."""
    from xlcge.workbook.layout.sources import Recipe
    from xlcge.workbook.run.new import new

    return new(model, Path(path), Recipe(**recipe), force=force, base_year=base_year)


def initialize(book: Book) -> Report:
    """Clear the shocks and swaps, and return to the base. Green and pink cells, and edited formulas, stay.

    If the data or the sectors have changed, it first loads the data again and rebuilds the model's sheets.
    """
    if not book.find(RECORD):
        from xlcge.solver_books import solving

        return solving.initialize(book)
    from xlcge.workbook.run.initialize import back_to_base
    from xlcge.workbook.run.rebuild.refresh import refresh

    return Report(refresh(book, back_to_base))


def restore(book: Book) -> Report:
    """Put back every formula of xlcge's, on every sheet. Shocks, coloured cells and added variables stay."""
    from xlcge.workbook.run.restore import restore

    return restore(book)


def upgrade(book: Book) -> Report:
    """Give a workbook of an older format the newer sheets. The user's work stays, and so does a copy of the file."""
    from xlcge.workbook.run.upgrade import upgrade

    return upgrade(book)


def solve(
    book: Book,
    settings: Iterable[str] = (),
    *,
    scenario: str | None = None,
    closure: str | None = None,
    swaps: Iterable[str] = (),
    method: str | None = None,
    steps: int = 1,
) -> Report:
    """Enter a scenario and then these settings, solve the workbook, and write the solution into it."""
    request = Request(tuple(settings), scenario, closure, tuple(swaps), Approach(method, steps))
    if book.find(RECORD):
        from xlcge.workbook.run.solve import solve
    else:
        from xlcge.solver_books.solving import solve

    return solve(book, request)


def zero_tariff(book: Book) -> Report:
    return solve(book, scenario="zero-tariff")


def full_trade_reform(book: Book) -> Report:
    return solve(book, scenario="full-trade-reform")


def check(book: Book) -> Report:
    """Run the paper's tests, in Python and on the sheet's own formulas. The workbook is left as it was."""
    from xlcge.workbook.run.check import check

    return check(book)


def solve_all(book: Book) -> Report:
    """Run every scenario on the Scenarios sheet from the base, and compare them."""
    from xlcge.workbook.run import studies

    with book.editing():
        return studies.compare_scenarios(book)


def save_scenario(book: Book, name: str = "") -> Report:
    """Add the Model sheet's shocks and closure to the Scenarios sheet."""
    from xlcge.workbook.run import studies

    with book.editing():
        return studies.save_scenario(book, name)


def decompose(book: Book, *, by: str | None = None, show: str | None = None) -> Report:
    """Solve, then split welfare by source and every result by shock."""
    from xlcge.workbook.run import studies

    with book.editing():
        return studies.decompose(book, by, show)


def explain(book: Book, variable: str | None = None) -> Report:
    """Solve, then say why a variable moved: the one named, or else the one selected."""
    from xlcge.workbook.run import studies

    with book.editing():
        return studies.explain(book, variable)


def sweep(
    book: Book,
    varied: str | None = None,
    first: float | None = None,
    last: float | None = None,
    points: int | None = None,
    results: Sequence[str] = (),
) -> Report:
    """Vary one setting over a range. What is not given is as the Sweep sheet has it."""
    from xlcge.workbook.run import studies

    with book.editing():
        return studies.sweep(book, (varied, first, last, points), results)


def sensitivity(book: Book) -> Report:
    """Solve for many draws of the uncertain parameters and shocks on the Sensitivity sheet."""
    from xlcge.workbook.run.sensitivity import analyse_book

    report, study = analyse_book(book)
    study.forget()
    return report


def check_answers(book: Book) -> Report:
    """In an exercise, give the student ID its own numbers, and mark the answers."""
    from xlcge.course import checking

    with book.editing():
        return checking.check_answers(book)
