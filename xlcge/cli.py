"""The command line: its arguments, its messages and its exit status."""

import argparse
import atexit
import gc
import os
import signal
import sys
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from xlcge import __version__
from xlcge.errors import RegionNeeded, Unbalanced, XlcgeError, offering

INTERRUPTED = 130
CURES: dict[type[XlcgeError], str] = {
    Unbalanced: "To balance it, add --balance.",
    RegionNeeded: "Choose one with --region.",
}


class _Joined(argparse.Action):
    """A flag that may be repeated, and whose values are joined with +, since several closures hold together."""

    def __call__(self, parser: object, found: argparse.Namespace, value: object, flag: object = None) -> None:
        setattr(found, self.dest, " + ".join(map(str, filter(None, [getattr(found, self.dest), value]))))


def _add_path(parser: ArgumentParser, flags: str, metavar: str, summary: str, **more: Any) -> None:
    parser.add_argument(*flags.split(), metavar=metavar, type=Path, help=summary, **more)


def _add_list(parser: ArgumentParser, flag: str, name: str, metavar: str, summary: str) -> None:
    parser.add_argument(flag, dest=name, metavar=metavar, action="append", default=[], help=summary)


def _add_reading_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--sheet", metavar="NAME", help="the sheet or GAMS table that holds the SAM")
    parser.add_argument("--region", metavar="NAME", help="one region of a long table, or of GTAP's data")
    _add_path(parser, "--accounts", "FILE", "a table account,role that overrules the guesses")


def _add_sam_tasks(parser: ArgumentParser, common: ArgumentParser) -> None:
    tasks = parser.add_subparsers(dest="task", required=True)
    for name, summary in (
        ("check", "show the roles, totals and gaps"),
        ("balance", "remove the gaps, keeping zeros and signs"),
        ("aggregate", "add accounts together"),
    ):
        task = tasks.add_parser(name, parents=[common], allow_abbrev=False, help=summary, description=summary)
        _add_path(task, "file", "SAM", "the SAM's file")
        _add_reading_flags(task)
        if name != "check":
            _add_path(task, "-o --output", "OUT", "the .csv or .xlsx to write", required=True)
            task.add_argument("--force", action="store_true", help="replace OUT if it exists")
            task.add_argument("--long", action="store_true", help="write one line per cell")
    tasks.choices["balance"].add_argument(
        "--method", choices=("entropy", "ras"), default="entropy", help="how to balance"
    )
    _add_path(tasks.choices["aggregate"], "--aggregate", "FILE", "a table account,into", required=True)


def _add_sensitivity_flags(parser: ArgumentParser) -> None:
    for flag, name, metavar, summary in (
        ("--vary", "vary", "RANGE", 'such as sigmam=2..6 or "sigmam*=triangular(0.5, 1, 1.5) each"'),
        ("--set", "settings", "SETTING", "a shock on top of the workbook's own, for this analysis only"),
        ("--show", "show", "RESULT", "such as EV, xp or EV@5; the first is ranked by input"),
    ):
        _add_list(parser, flag, name, metavar, f"{summary}; may be repeated")
    parser.add_argument("--scenario", metavar="NAME", help="a built-in one, or one on the Scenarios sheet")
    parser.add_argument("--closure", metavar="NAME", action=_Joined, help="a named closure; may be repeated")
    parser.add_argument("--method", metavar="NAME", help="sobol, latin-hypercube, stroud or one-at-a-time")
    parser.add_argument("--draws", metavar="N", type=int, help="how many, for sobol and latin-hypercube")
    parser.add_argument("--seed", metavar="N", type=int, help="the same seed gives the same results")
    _add_path(parser, "--draws-csv", "FILE", "also write every draw here")
    parser.add_argument("--workers", metavar="N", type=int, help="by default, every core for a large run")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="solve on this dask.distributed cluster")


def _parser() -> ArgumentParser:
    common = ArgumentParser(add_help=False)
    common.add_argument(
        "--debug", action="store_true", default=argparse.SUPPRESS, help="show a traceback on an error"
    )
    parser = ArgumentParser(
        prog="xlcge",
        parents=[common],
        allow_abbrev=False,
        description="General equilibrium models in a spreadsheet.",
    )
    parser.add_argument("--version", action="version", version=f"xlcge {__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", required=True)

    def command(name: str, summary: str) -> ArgumentParser:
        return commands.add_parser(
            name, parents=[common], allow_abbrev=False, help=summary, description=summary
        )

    def on_book(
        name: str, summary: str, *, saves: bool = True, csv: str = "", sams: bool = False
    ) -> ArgumentParser:
        added = command(name, summary)
        _add_path(added, "book", "BOOK", "the workbook")
        if saves:
            _add_path(added, "-o --output", "OUT", "save here, and leave BOOK alone")
        if csv:
            _add_path(added, "--csv", "FILE", f"also write {csv} here, in long form")
        if sams:
            _add_path(added, "--sam-csv", "FILE", "also write the solution SAMs here")
        return added

    demo = command("demo", "build the Cambodia workbook, solve Zero Tariff and print the results")
    _add_path(demo, "folder", "DIR", "where to put it", nargs="?", default=Path())

    new = command("new", "make a workbook")
    new.add_argument("model", metavar="MODEL", help="cambodia, pep, mongolia or globe")
    _add_path(new, "-o --output", "BOOK", "the .xlsx file to write", required=True)
    new.add_argument("--force", action="store_true", help="replace BOOK if it exists")
    _add_path(new, "--sam", "PATH", "your SAM; without it, the shipped example")

    _add_reading_flags(new)
    _add_path(new, "--aggregate", "FILE", "a table account,into of sectors to merge")
    new.add_argument("--balance", action="store_true", help="spread gaps that are larger than rounding")
    _add_path(new, "--params", "FILE", "a table name,index1,value of key parameters, or PEP's VAL_PAR")
    new.add_argument("--periods", metavar="N", type=int, help="make pep or mongolia dynamic, over N periods")
    new.add_argument(
        "--base-year", metavar="YEAR", type=int, help="with --periods: the calendar year of the SAM"
    )

    on_book("init", "clear the shocks and swaps, and return to the base")

    on_book("restore", "put back every formula of xlcge's that was changed")

    on_book("upgrade", "give an older workbook the newer sheets, keeping your work")

    solve = on_book("solve", "solve a workbook and save the solution in it", csv="every variable", sams=True)
    solve.add_argument(
        "--scenario",
        metavar="NAME",
        help="zero-tariff, full-trade-reform, tariff-phase-out, baseline, or one on the Scenarios sheet",
    )
    examples = 'tm=0, "lambdal[agr]*=1.03" or ttim@4-=0'
    _add_list(solve, "--set", "settings", "SETTING", f"such as {examples}; may be repeated")
    _add_list(solve, "--swap", "swaps", "FREE=FIX", "such as rsg=kappa; may be repeated")
    solve.add_argument(
        "--closure",
        metavar="NAME",
        action=_Joined,
        help='a named closure, such as deficit or, in globe, "sales-tax[usa,eu]"; may be repeated',
    )
    solve.add_argument(
        "--method", choices=("root", "newton"), help="the root-finder; by default, chosen by size"
    )
    solve.add_argument(
        "--steps", metavar="N", type=int, default=1, help="apply the shock in at least N slices"
    )

    on_book("check", "test SAM balance, base replication, Walras' law and homogeneity", saves=False)

    scenarios = on_book(
        "scenarios", "solve all the scenarios, and compare them", csv="every variable", sams=True
    )
    scenarios.add_argument("--save", metavar="NAME", help="instead, save the present shocks as a scenario")

    decompose = on_book(
        "decompose", "split welfare by source, and every result by shock", csv="every contribution"
    )
    decompose.add_argument("--by", choices=("cell", "variable"), help="what counts as one shock")
    decompose.add_argument("--show", metavar="RESULT", help="the result to chart, such as EV or xm_a")

    explain = on_book("explain", "say why a variable moved")
    explain.add_argument("variable", metavar="VARIABLE", help='such as xm_a, "xm[agr]" or EV')

    sweep = on_book(
        "sweep", "vary one setting over a range, and chart results against it", csv="every variable"
    )
    sweep.add_argument(
        "varied", metavar="SETTING", nargs="?", help='without its number, such as tm or "wpm*="'
    )
    sweep.add_argument("--from", dest="first", metavar="X", type=float, help="its first value")
    sweep.add_argument("--to", dest="last", metavar="X", type=float, help="its last value")
    sweep.add_argument("--points", metavar="N", type=int, help="how many values")
    _add_list(sweep, "--show", "show", "RESULT", "a result to chart; up to four")

    summary = "give each result a range, when key parameters or shocks are uncertain"
    _add_sensitivity_flags(on_book("sensitivity", summary, csv="each result's statistics"))

    _add_sam_tasks(command("sam", "check, balance or aggregate a SAM's file"), common)

    for name, summary in (
        ("examples", "write the example workbooks, the exercises and the templates"),
        ("exercises", "write the exercise workbooks for a class"),
    ):
        writing = command(name, summary)
        _add_path(writing, "folder", "DIR", "where to put them", nargs="?", default=Path())
        writing.add_argument("--force", action="store_true", help="replace them if they exist")

    mark = command("mark", "check the answers in an exercise, or mark a folder of them into a gradebook")
    _add_path(mark, "book", "BOOK|FOLDER", "one workbook, or a class's folder")
    _add_path(mark, "-o --output", "OUT", "the marked copy, or the gradebook (.xlsx or .csv)")
    mark.add_argument("--force", action="store_true", help="replace the gradebook if it exists")

    key = command("key", "write the lecturer's key to the exercises, with explanations")
    key.add_argument(
        "students", metavar="ID", nargs="*", help="student IDs; without any, the practice numbers"
    )
    key.add_argument("--exercise", metavar="N", help="only this one, by its number or its name")
    _add_path(key, "-o --output", "OUT", "the .xlsx file to write")
    key.add_argument("--force", action="store_true", help="replace OUT if it exists")

    tasks = command("addin", "put the CGE tab into Excel").add_subparsers(dest="task", required=True)
    tasks.add_parser("install", parents=[common], help="install the add-in for this user and this Python")
    tasks.add_parser("remove", parents=[common], help="take it out again")
    tasks.add_parser("doctor", parents=[common], help="find out why it does not work")
    build = tasks.add_parser("build", parents=[common], help="write the add-in without installing it")
    _add_path(build, "-o --output", "FILE", "the .xlam to write", required=True)
    build.add_argument("--python", metavar="PATH", default=sys.executable, help="the Python that it starts")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status: 0 done; 1 no solution, or a check failed; 2 bad input."""
    options, presses = argparse.Namespace(), list[int]()
    try:
        with _counting_interruptions(presses):
            _prepare_process()
            options = _parser().parse_args(arguments)
            from xlcge import commands  # only now, so that --help need not wait for numpy

            try:
                with offering(CURES):
                    report = getattr(commands, options.command)(options)
            finally:
                commands.show_progress("")
    except (Exception, KeyboardInterrupt) as error:
        if "debug" in options:
            raise
        # A library that is interrupted while it loads raises an error of its own.
        is_disguised = bool(presses) and not isinstance(error, KeyboardInterrupt)
        message, status = _in_words(KeyboardInterrupt() if is_disguised else error)
        print(message, file=sys.stderr)
        return status
    return _show(report.text, 0 if report.ok else 1)


def _prepare_process() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a label in any script must not crash a legacy console
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(10_000)  # modules and formulas all stay in use, so looking often for garbage is wasted
    atexit.register(gc.freeze)  # and so is taking them apart one by one at the end


@contextmanager
def _counting_interruptions(presses: list[int]) -> Iterator[None]:
    """Add each Ctrl+C to `presses`. It still stops the block."""

    def interrupt(number: int, _: object) -> None:
        presses.append(number)
        raise KeyboardInterrupt

    with ExitStack() as restoring:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            with suppress(ValueError):  # only the main thread hears signals
                restoring.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
        yield


def _in_words(error: BaseException) -> tuple[str, int]:
    """The message and the exit status for whatever has stopped a command."""
    if isinstance(error, KeyboardInterrupt):
        return " ".join(["Stopped. Nothing was saved.", *map(str, error.args)]), INTERRUPTED
    if isinstance(error, MemoryError):
        return (
            "There is not enough memory. Close other programs, or aggregate the data. Nothing was saved.",
            2,
        )
    if isinstance(error, OSError) and error.errno:
        from xlcge.files import file_error

        error = file_error(error, error.filename or "xlcge", "the system refused this ({}).")
    if isinstance(error, XlcgeError):
        return str(error), error.exit_status
    return f"xlcge has a fault: {error!r}. Run again with --debug, and report what it prints.", 1


def _show(text: str, status: int) -> int:
    """Print a command's report, and return its exit status."""
    try:
        print(text, flush=True)
    except (OSError, KeyboardInterrupt) as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python would flush again at exit
        # A broken pipe only means that the reader, such as `head`, has had enough.
        if isinstance(error, OSError) and not isinstance(error, BrokenPipeError):
            print(
                f"The work is done, but its report could not be printed ({error.strerror}).", file=sys.stderr
            )
            return 2
    return status
