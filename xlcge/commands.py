"""What each command does: it opens the files, calls an action, and saves."""

import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from xlcge import actions
from xlcge.analysis.export import write_csv, write_results, write_sams
from xlcge.analysis.report import Report
from xlcge.errors import FileIsOpen, InputError, offering
from xlcge.files import make_folder, require_usable_name, require_writable, unused_path
from xlcge.files.outputs import Kind, kind_named, refuse_if_open, writing
from xlcge.spreadsheet.file.book import FileBook
from xlcge.text import listing


def show_progress(message: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{message[:78]:78}\r", end="", file=sys.stderr, flush=True)


def _on_book(options: Namespace, action: Callable[[FileBook], Report]) -> Report:
    """Run an action and write its CSV files. If either fails, nothing is saved."""
    output, table, sams, draws = (
        getattr(options, name, None) for name in ("output", "csv", "sam_csv", "draws_csv")
    )
    require_usable_name(options.book)
    if output and output.absolute() == options.book.absolute():
        output = None
    if output and output.suffix.lower() != options.book.suffix.lower():
        raise InputError(f"its name must end in {options.book.suffix}, like the workbook's.", str(output))
    outputs = [(path, Kind.CSV) for path in (table, sams, draws) if path]
    if output:
        outputs.insert(0, (output, Kind.WORKBOOK))
    elif options.book.is_file():
        with offering({FileIsOpen: "Or save the result under another name, with -o."}):
            refuse_if_open(options.book)
        require_writable(options.book)
    with (
        writing(outputs, {options.book: "the workbook that is being read"}),
        (book := FileBook(options.book, output, show_progress)).editing(),
    ):
        report = action(book)
        if sams and report.table and not report.results:
            raise InputError(
                "xlcge knows no solution SAM in another author's workbook. Leave out --sam-csv.", book.title
            )
        if table and report.table:
            write_csv(table, report.table)
        elif table:
            write_results(table, report.results)
        if sams:
            write_sams(sams, report.results)
    if not book.left_for_excel:
        return report
    cells = listing([str(cell) for cell in book.left_for_excel])
    return replace(
        report, text=f"{report.text}\nNote: {cells} will be brought up to date when Excel opens the file."
    )


def demo(options: Namespace) -> Report:
    make_folder(options.folder)
    path = unused_path(options.folder / "cambodia.xlsx")
    actions.new("cambodia", path)
    print(f"Wrote {path}: Cambodia in two sectors, from an estimated SAM for 2003, in US$ million.\n")
    return actions.zero_tariff(FileBook(path, progress=show_progress))


def new(options: Namespace) -> Report:
    names = ["sam", "sheet", "region", "accounts", "aggregate", "balance", "params", "force"]
    names += ["periods", "base_year"]
    return actions.new(options.model, options.output, **{name: getattr(options, name) for name in names})


def init(options: Namespace) -> Report:
    return _on_book(options, actions.initialize)


def restore(options: Namespace) -> Report:
    return _on_book(options, actions.restore)


def upgrade(options: Namespace) -> Report:
    return _on_book(options, actions.upgrade)


def solve(options: Namespace) -> Report:
    choices = {name: getattr(options, name) for name in ("scenario", "closure", "swaps", "method", "steps")}
    return _on_book(options, lambda book: actions.solve(book, options.settings, **choices))


def check(options: Namespace) -> Report:
    return actions.check(FileBook(options.book, progress=show_progress))


def scenarios(options: Namespace) -> Report:
    if options.save is None:
        return _on_book(options, actions.solve_all)
    if options.csv or options.sam_csv:
        raise InputError("--save solves nothing, so there are no results to write. Leave out the CSV file.")
    return _on_book(options, lambda book: actions.save_scenario(book, options.save))


def decompose(options: Namespace) -> Report:
    return _on_book(options, lambda book: actions.decompose(book, by=options.by, show=options.show))


def explain(options: Namespace) -> Report:
    return _on_book(options, lambda book: actions.explain(book, options.variable))


def sweep(options: Namespace) -> Report:
    given = options.varied, options.first, options.last, options.points, options.show
    return _on_book(options, lambda book: actions.sweep(book, *given))


def sensitivity(options: Namespace) -> Report:
    from xlcge.analysis.sensitivity.running import Machines
    from xlcge.workbook.read.sensitivity import StudyRequest
    from xlcge.workbook.run.sensitivity import analyse_book

    request, studies = StudyRequest(*(getattr(options, name) for name in StudyRequest._fields)), []

    def analyse(book: FileBook) -> Report:
        report, study = analyse_book(book, request, Machines(options.workers, options.scheduler))
        if options.draws_csv:
            write_csv(options.draws_csv, study.draw_rows())
        studies.append(study)
        return report

    report = _on_book(options, analyse)
    studies[0].forget()  # only now, so that a file that cannot be saved costs no draws
    return report


def sam(options: Namespace) -> Report:
    from xlcge.sam.read import input_files

    inputs = input_files(options.file, options.accounts, getattr(options, "aggregate", None))
    outputs = [] if options.task == "check" else [(options.output, kind_named(options.output))]
    with writing(outputs, inputs, force=getattr(options, "force", False)):
        return _on_sam(options)


def _on_sam(options: Namespace) -> Report:
    from xlcge.sam import commands
    from xlcge.sam.matrix import Sam
    from xlcge.sam.read import read_sam
    from xlcge.sam.world import commands as world

    table = read_sam(options.file, sheet=options.sheet, region=options.region, accounts=options.accounts)
    if options.task == "check":
        passed, text = commands.check(table) if isinstance(table, Sam) else world.check(table)
        return Report(text, passed)
    output = options.output
    if isinstance(table, Sam) and options.task == "balance":
        return Report(commands.balance_to_file(table, output, method=options.method, long=options.long))
    if isinstance(table, Sam):
        return Report(commands.aggregate_to_file(table, options.aggregate, output, long=options.long))
    if options.task == "balance":
        return Report(world.balance_to_file(table, output, method=options.method))
    return Report(world.aggregate_to_file(table, options.aggregate, output))


def examples(options: Namespace) -> Report:
    from xlcge.shipped import write_all

    return write_all(options.folder, force=options.force)


def exercises(options: Namespace) -> Report:
    from xlcge.shipped import write_exercises

    return write_exercises(options.folder, force=options.force)


def mark(options: Namespace) -> Report:
    require_usable_name(options.book)
    if not options.book.is_dir():
        return _on_book(options, actions.check_answers)
    from xlcge.course.gradebook import mark_folder

    output = options.output or unused_path(Path("gradebook.xlsx"))
    with writing([(output, kind_named(output))], force=options.force):
        return mark_folder(options.book, output, show_progress)


def key(options: Namespace) -> Report:
    from xlcge.course.exercises import NAMES, exercise_named
    from xlcge.course.key import write_key

    chosen = [exercise_named(name) for name in ([options.exercise] if options.exercise else NAMES)]
    output = options.output or unused_path(Path("key.xlsx"))
    if output.suffix.lower() != ".xlsx":
        raise InputError("a key's name must end in .xlsx.", str(output))
    with writing([(output, Kind.WORKBOOK)], force=options.force):
        return write_key(output, chosen, options.students, show_progress)


def addin(options: Namespace) -> Report:
    from xlcge.addin import build, doctor, install
    from xlcge.addin.computer import Computer

    if options.task == "build":
        make_folder(options.output.parent)
        with writing([(options.output, Kind.ADDIN)]):
            build.build(options.output, options.python)
        return Report(f"Wrote {options.output}. Its buttons start {options.python}.")
    if options.task == "doctor":
        findings = list(doctor.examine(Computer.this()))
        return Report("\n".join(map(str, findings)), not any(finding.cure for finding in findings))
    return Report((install.install if options.task == "install" else install.remove)(Computer.this()))
