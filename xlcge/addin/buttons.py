"""What the ribbon's callbacks run. Each click is a new Python, which ends once its message is closed."""

import contextlib
import re
import signal
import sys
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import xlwings as xw

from xlcge import __version__
from xlcge.addin.faults import explain
from xlcge.errors import InputError, Unbalanced, XlcgeError
from xlcge.files import documents_folder, unused_path
from xlcge.spreadsheet.live.book import LiveBook
from xlcge.spreadsheet.live.excel import ExcelDriver

Outcome = tuple[str, bool]  # what to tell the user, and whether all went well


def click(action: str, name_in_hex: str) -> None:
    """Run a function of `xlcge.actions` on the workbook that was active at the click."""
    _respond(lambda excel: _act(excel, action, _from_hex(name_in_hex)))


def click_anywhere(tag: str, *texts_in_hex: str) -> None:
    """Run a function of this module, for a button that needs no workbook."""
    function, *choices = tag.split(".")
    _respond(lambda excel: globals()[function](excel, *map(_from_hex, texts_in_hex), *choices))


def _from_hex(text: str) -> str:
    return bytes.fromhex(text).decode("utf-16-be")


def new_workbook(excel: Any, model: str = "cambodia", periods: str = "") -> Outcome:
    return _make(excel, documents_folder() / f"{model}.xlsx", model, periods)


def import_sam(excel: Any, file: str, model: str = "cambodia", periods: str = "") -> Outcome:
    """Make a workbook from a SAM's file. What a flag would settle on the command line is asked as a question."""
    from xlcge.modelling.family import WorldFamily
    from xlcge.models.catalogue import family
    from xlcge.sam.read import read_grid, regions, sheets_with_a_sam

    def agreed(question: str) -> bool:
        return excel.alert(question, "xlcge", buttons="yes_no") == "yes"

    sam, sheet = Path(file), None
    if isinstance(family(model), WorldFamily):
        return _make(excel, documents_folder() / f"{sam.stem}-cge.xlsx", model, periods, sam=sam)
    if len(sheets := sheets_with_a_sam(sam)) > 1:
        sheet = next((name for name in sheets if agreed(f"Several sheets hold a SAM. Use {name}?")), None)
        if sheet is None:
            return "Nothing was imported.", True
    recipe = {"sam": sam, "sheet": sheet, "region": next(iter(regions(read_grid(sam, sheet=sheet))), None)}
    path = documents_folder() / f"{sam.stem}-cge.xlsx"
    if family(model).attributes and sam.stem.lower() == "sam":  # its accounts and tables lie beside it
        recipe["sam"], path = sam.parent, path.with_name(f"{sam.parent.name}-cge.xlsx")
    try:
        _make(excel, path, model, periods, **recipe)
    except Unbalanced as error:
        if not agreed(f"{error}\n\nBalance it?"):
            return "Nothing was imported.", True
        _make(excel, path, model, periods, **recipe, balance=True)
    return (
        f"The workbook is saved in {path.parent}. Check the roles on its Accounts sheet; the Import sheet says "
        "what was done to your SAM." + (" Choose the region on the SAM sheet." if recipe["region"] else ""),
        True,
    )


def _make(excel: Any, path: Path, model: str, periods: str, **recipe: Any) -> Outcome:
    from xlcge import actions

    # Excel cannot open two workbooks of one name, even from different folders.
    path = unused_path(path, {book.name.lower() for book in excel.books})
    report = actions.new(model, path, periods=int(periods) if periods else None, **recipe)
    excel.books.open(path)
    return report.text, report.ok


def show_help(excel: Any) -> Outcome:
    ribbon = ElementTree.fromstring((files("xlcge.addin") / "ribbon.xml").read_bytes())
    buttons = [
        f"{button.get('label')}: {button.get('screentip')}."
        for button in ribbon.iterfind(".//{*}group/{*}button")
    ]
    paragraphs = [
        "Change a shock on the Model sheet, or a pink key parameter, and click Solve. "
        "The Results sheet shows what happened to the economy.",
        "\n".join(buttons),
        "Other Models: New Workbook and Import SAM for PEP, Mongolia and GLOBE.",
        "On Windows, Formulas > Insert Function lists more under CGE.",
        f'If a button fails, run "xlcge addin doctor" in a terminal. This is xlcge {__version__}.',
    ]
    return "\n\n".join(paragraphs), True


def _act(excel: Any, action: str, name: str) -> Outcome:
    from xlcge import actions

    try:
        book = LiveBook(ExcelDriver(excel.books(name)))
    except KeyError:
        raise InputError("this workbook has been closed or renamed. Click the button again.", name) from None
    try:
        report = getattr(actions, action)(book)
    except XlcgeError as error:
        book.select(error.cell or "")
        raise
    text = re.sub(r"(?<=\S) {2,}", "  |  ", report.text)  # a message box's letters differ in width
    text = re.sub(r"(?m)^ +", "", text)
    if book.read_only:
        text += "\n\nThis workbook is read-only. To keep your work, choose File > Save As."
    return text, report.ok


def _respond(work: Callable[[Any], Outcome]) -> None:
    # Asked to quit, undo what has been written, as after Ctrl+C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    excel = None
    try:
        excel = _excel()
        text, ok = work(excel)
    except KeyboardInterrupt as stop:
        text, ok = f"Stopped. The workbook is as it was. {stop}".strip(), False
    except Exception as error:
        text, ok = explain(error), False
    if excel is not None:
        with contextlib.suppress(Exception):
            excel.alert(text, "xlcge", mode="info" if ok else "critical")
            return
    sys.exit(text)  # the add-in shows what a failed Python wrote to stderr


def _excel() -> Any:
    """The Excel that started us.

    The add-in names itself as the caller, to keep workbooks' names off the command line. On macOS,
    `Book.caller` cannot find an add-in, and asks the frontmost Excel in any case.
    """
    try:
        return next(iter(xw.apps)) if sys.platform == "darwin" else xw.Book.caller().app
    except Exception as error:
        raise XlcgeError(
            f'Python could not reach Excel ({error!r}). Run "xlcge addin doctor" in a terminal.'
        ) from error
