"""Each button, from its VBA callback through xlwings to a live LibreOffice document."""

import ast
import inspect
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
import xlwings

from tests.support.books import type_in
from tests.support.economies import random_sam, write_sam
from tests.support.excel import Excel, pipe_of
from tests.support.vba import Addin, python_of
from xlcge import actions
from xlcge.addin import buttons, functions
from xlcge.analysis.report import Report
from xlcge.cli import main
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.live.book import LiveBook
from xlcge.workbook.draw.workbook import draw_workbook
from xlcge.workbook.layout.sources import example_source


@pytest.fixture
def click(xlam, ribbon, excel, monkeypatch):
    def run(label):
        monkeypatch.setattr(buttons, "sys", SimpleNamespace(platform="darwin" if excel.mac else "win32"))
        exec(python_of(xlam, ribbon[label], excel.name, mac=excel.mac), {})
        assert (excel.screen_updating, excel.status_bar) == (True, False)
        return excel.alerts.pop()

    return run


@pytest.fixture
def type_in_both(document, pristine, tmp_path):
    """Makes the same entries in the live document and in a file, and gives the file."""

    def enter(entries):
        twin = Path(shutil.copy(pristine, tmp_path / "twin.xlsx"))
        type_in(twin, entries)
        for name, entry in entries.items():
            document.type(name, entry)
        return twin

    return enter


def everything(document):
    """Each sheet's entries."""
    cursors = [sheet.createCursor() for sheet in document.component.Sheets]
    for cursor in cursors:
        cursor.gotoEndOfUsedArea(True)
    return [(cursor.getFormulaArray(), cursor.getDataArray()) for cursor in cursors]


def column(book, name):
    return [row[0] for row in book.values(book.find(name))]


@pytest.mark.slow
@pytest.mark.parametrize("mac", [False, True])
def test_every_callback_names_python_that_exists(xlam, ribbon, mac):
    for button in ribbon.values():
        code = python_of(xlam, button, "book.xlsx", mac=mac)
        assert re.fullmatch(r"[\w .;,()']+", code)  # nothing that a shell would read
        imported, called = ast.parse(code).body
        assert imported.names[0].name == buttons.__name__
        entry, arguments = getattr(buttons, called.value.func.attr), [a.value for a in called.value.args]
        inspect.signature(entry).bind(*arguments)
        function, *choices = arguments[0].split(".")
        inspect.signature(getattr(actions if entry is buttons.click else buttons, function)).bind(
            *arguments[entry is buttons.click :], *choices
        )


def test_with_no_workbook_open(xlam, ribbon):
    addin = Addin(xlam)
    addin.click(ribbon["Solve"])
    assert addin.started == []
    assert "Open an xlcge workbook first" in addin.messages[0]
    assert "new_workbook" in python_of(xlam, ribbon["New Workbook"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("label", "command", "mac"),
    [
        ("Solve", ["solve"], False),
        ("Zero Tariff", ["solve", "--scenario", "zero-tariff"], False),
        ("Full Trade Reform", ["solve", "--scenario", "full-trade-reform"], True),
        ("Initialize", ["init"], False),
    ],
)
def test_a_button_gives_the_numbers_of_the_file_back_end(
    document, excel, click, type_in_both, label, command, mac
):
    excel.mac = mac
    saved = type_in_both({"sigmam_o": 2.5, "lambdal_a": "=lambdal_a0*1.03"})
    assert main([*command, str(saved)]) == 0

    assert click(label).mode == "info"
    solved = FileBook(saved)
    for name in ("Endog", "Exog", "ModelInputs"):
        assert document.column(name) == pytest.approx(column(solved, name), rel=1e-9, abs=1e-9)
    assert (document.column("Endog") == document.column("Endog0")) == (label == "Initialize")
    assert document.column("Residuals") == pytest.approx([0] * 86, abs=1e-6)
    assert (document.value("sigmam_o"), document.value("ModelCurrent")) == (2.5, 1)
    assert any("Calibrating" in str(status) for status in excel.statuses)


def test_manual_calculation_is_kept_and_gives_the_same_numbers(document, excel, click, path, tmp_path):
    main(
        ["solve", str(path), "-o", str(tmp_path / "file.xlsx"), "--set", "sigmam=2", "--set", "wpm[oth]*=1.1"]
    )
    document.component.enableAutomaticCalculation(False)
    for name, entry in (("sigmam_a", 2), ("sigmam_o", "=sigmam_a"), ("wpm_o", "=wpm_o0*1.1")):
        document.type(name, entry)
    assert click("Solve").mode == "info"
    assert document.column("Endog") == pytest.approx(
        column(FileBook(tmp_path / "file.xlsx"), "Endog"), rel=1e-9, abs=1e-9
    )
    assert document.value("ModelCurrent") == 1
    assert not document.component.isAutomaticCalculationEnabled()


@pytest.mark.slow
def test_check_reports_and_leaves_every_cell_as_it_was(document, click):
    document.type("tm_a", "=tm_a0/2")
    before = [entries for entries, _ in everything(document)]
    alert = click("Check")
    assert (alert.mode, alert.text.count("pass  |")) == ("info", 6)
    assert [entries for entries, _ in everything(document)] == before
    document.range("BaseSAM").getCellByPosition(30, 0).setValue(500)
    alert = click("Check")
    assert (alert.mode, alert.text[:4]) == ("critical", "FAIL")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "entry"), [("sigmam_a", -1.0), ("wpm_a", "=1/0")])
def test_a_mistake_gives_the_command_lines_message_and_selects_the_cell(
    document, excel, click, type_in_both, capsys, name, entry
):
    assert main(["solve", str(type_in_both({name: entry}))]) == 2
    alert = click("Solve")
    assert (alert.text, alert.mode) == (capsys.readouterr().err.strip(), "critical")
    assert document.component.CurrentSelection.AbsoluteName == document.range(name).AbsoluteName


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "entry", "message"),
    [("savf", "=savf0-5000", "No equilibrium"), ("yheq", "=yh-1.01*yh0", "Walras' law fails")],
    ids=["before the solution is written", "after"],
)
def test_a_failed_solve_leaves_the_last_solution(document, click, name, entry, message):
    document.type("tm_o", 0.1)
    click("Solve")
    document.type(name, entry)
    before = everything(document)
    assert message in click("Zero Tariff").text
    assert everything(document) == before


@pytest.mark.slow
def test_a_python_that_is_told_to_quit_undoes_its_writes(document, excel, click):
    def quit_at_the_third_write(call):
        if call == "Range.raw_value=" and excel.calls.count(call) == 3:
            signal.raise_signal(signal.SIGTERM)

    before, excel.before_call = everything(document), quit_at_the_third_write
    assert click("Zero Tariff").text.startswith("Stopped")
    assert everything(document) == before


@pytest.mark.slow
def test_a_protected_sheet_is_named(document, excel, click):
    document.component.Sheets.getByName("Model").protect("")
    before = everything(document)
    assert "Unprotect Sheet" in click("Zero Tariff").text
    assert excel.selected.startswith("Model!L")
    assert everything(document) == before


@pytest.mark.slow
def test_a_read_only_workbook_is_solved_with_a_warning(document, excel, click):
    excel.read_only = True
    assert "Save As" in click("Zero Tariff").text
    assert document.value("tm_a") == 0


@pytest.mark.slow
def test_a_copy_of_the_model_sheet_is_not_taken_for_it(document, click):
    sheets = document.component.Sheets
    sheets.copyByName("Model", "Model (2)", 0)
    copy = sheets.getByName("Model (2)")
    assert copy.NamedRanges.hasByName("Endog")
    document.component.CurrentController.setActiveSheet(copy)
    kept = copy.getCellRangeByName("A1:M100").getFormulaArray()
    assert click("Zero Tariff").mode == "info"
    assert (document.value("tm_a"), document.value("ModelCurrent")) == (0, 1)
    assert copy.getCellRangeByName("A1:M100").getFormulaArray() == kept


@pytest.mark.slow
def test_a_workbook_that_is_not_ours_or_no_longer_open(document, excel, click):
    document.component.NamedRanges.removeByName("xlcge_record")
    assert click("Solve").text.startswith(f"{excel.name}: this is not an xlcge workbook")
    buttons.click("solve", "gone.xlsx".encode("utf-16-be").hex())
    assert excel.alerts.pop().text.startswith("gone.xlsx: this workbook has been closed")


@pytest.mark.slow
def test_a_fault_is_a_sentence_with_its_details_in_a_file(click, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(actions, "solve", lambda book: 1 / 0)
    text = click("Solve").text
    assert text.startswith("xlcge has a fault: ZeroDivisionError")
    assert "Traceback" in Path(text.rpartition("send the file ")[2]).read_text()
    assert capsys.readouterr().err == ""


@pytest.mark.slow
def test_a_message_that_excel_cannot_show_goes_to_the_addin(excel):
    def lose_excel(call):
        raise ConnectionError

    excel.before_call = lose_excel
    with pytest.raises(SystemExit, match="xlcge addin doctor"):
        buttons.click_anywhere("show_help")


@pytest.mark.slow
def test_new_workbook_replaces_nothing_and_opens_the_new_one(excel, click, tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    (tmp_path / "Documents").mkdir()
    (tmp_path / "Documents/cambodia.xlsx").write_text("mine")
    excel.name = "Cambodia-2.xlsx"
    assert "cambodia-3.xlsx" in click("New Workbook").text
    assert excel.opened == [str(tmp_path / "Documents/cambodia-3.xlsx")]
    assert actions.zero_tariff(FileBook(excel.opened[0])).ok
    assert (tmp_path / "Documents/cambodia.xlsx").read_text() == "mine"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("label", "model", "periods"), [("PEP-1-1", "pep", None), ("Dynamic Mongolia", "mongolia", 10)]
)
def test_the_menu_makes_other_models(
    xlam, ribbon, excel, click, tmp_path, monkeypatch, label, model, periods
):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    made = []

    def new(name, path, **recipe):
        made.append((name, recipe))
        path.parent.mkdir(exist_ok=True)
        path.touch()
        return Report("")

    monkeypatch.setattr(actions, "new", new)
    click(f"New {label} Workbook")
    file = write_sam(random_sam(3), tmp_path / "sam.csv")
    exec(python_of(xlam, ribbon[f"Import SAM for {label}"], file=str(file)), {})
    data = {"sam": tmp_path if model == "mongolia" else file, "sheet": None, "region": None}
    assert made == [(model, {"periods": periods}), (model, {"periods": periods, **data})]
    assert Path(excel.opened[0]).name == f"{model}.xlsx"


@pytest.mark.slow
def test_help_lists_every_button(click, ribbon):
    text = click("Help").text
    assert all(f"{label}: " in text for label, button in ribbon.items() if button.get("size"))
    assert "Other Models: " in text


@pytest.mark.slow
def test_a_click_in_a_new_python_is_silent_and_imports_no_pandas(office, document, xlam, ribbon, path):
    code = (
        "import sys, xlcge.addin.startup as s; s.import_xlwings(); from tests.support.excel import attach;"
        f"attach(*sys.argv[1:]); {python_of(xlam, ribbon['Zero Tariff'], path.name)}; print('pandas' in sys.modules)"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, "-P", "-c", code, pipe_of(office), path.name]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "False\n", "")
    assert (document.value("tm_a"), document.value("ModelCurrent")) == (0, 1)


@pytest.mark.slow
def test_a_solve_makes_the_same_few_calls_whatever_the_number_of_sectors(
    office, document, excel, click, tmp_path
):
    document.type("er", "=er0*1.01")
    assert click("Solve").mode == "info"
    assert len(excel.transfers) < 115  # half of them look for changed formulas, and set the banner

    actions.initialize(FileBook(tmp_path / "ten.xlsx", data=draw_workbook(example_source("cambodia", 10))))
    with office.open(tmp_path / "ten.xlsx") as ten:
        ten.type("er", "=er0*1.01")
        larger = Excel(ten.component)
        larger.become_caller()
        buttons.click("solve", "ten.xlsx".encode("utf-16-be").hex())
    assert larger.alerts[0].mode == "info"
    assert sorted(larger.calls) == sorted(excel.calls)


def members(module):
    """`Class.member`, with `=` for a setter, for all that an engine implements. Neither imports here."""
    found = set()
    for node in ast.parse((Path(xlwings.__file__).parent / f"{module}.py").read_text("utf-8")).body:
        for member in node.body if isinstance(node, ast.ClassDef) else ():
            if isinstance(member, ast.FunctionDef) and not any(isinstance(s, ast.Raise) for s in member.body):
                setter = any(
                    ast.unparse(decorator).endswith(".setter") for decorator in member.decorator_list
                )
                found.add(f"{node.name}.{member.name}{'=' * setter}")
                if member.name == "__init__":
                    found |= {
                        f"{node.name}.{name}" for name in re.findall(r"self\.(\w+) =", ast.unparse(member))
                    }
    return found


@pytest.mark.slow
def test_each_call_exists_in_xlwings_windows_and_mac_engines(document, excel, click, tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    document.component.enableAutomaticCalculation(False)
    for label in ("Initialize", "New Workbook"):
        assert click(label).mode == "info"
    LiveBook(excel.driver).present("Record", {})
    functions.CGE_CHECKSAM(excel.book.sheets("SAM").range("B2:D4"))
    document.component.Sheets.getByName("Model").protect("")
    click("Solve")
    document.component.NamedRanges.removeByName("Endog")
    click("Solve")

    wrapped = {call for call in excel.calls if ".api." not in call}
    assert {"Range.select", "Range.formula=", "Names.contains", "Books.open", "App.calculate"} <= wrapped
    assert wrapped <= members("_xlwindows")
    assert wrapped <= members("_xlmac")
    assert "App.interactive=" not in members("_xlmac")
    terms = (Path(xlwings.__file__).parent / "mac_dict.py").read_text("utf-8")
    assert all(
        f'("{term}", b' in terms
        for term in ("protect_contents", "locked", "read_only", "value2", "entire_row", "hidden")
    )


@pytest.mark.slow
def test_import_sam_asks_before_it_balances(xlam, ribbon, excel, tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    sam = random_sam(3)
    sam.values[0, 1] += 3
    code = python_of(xlam, ribbon["Import SAM"], file=str(write_sam(sam, tmp_path / "Søren's SAM.csv")))
    excel.answers = ["no", "yes"]
    exec(code, {})
    assert "typo" in excel.alerts[0].text
    assert excel.opened == []
    exec(code, {})
    assert [Path(path).name for path in excel.opened] == ["Søren's SAM-cge.xlsx"]
    assert column(FileBook(excel.opened[0]), "Balance") == ["yes"]

    cancelled = Addin(xlam, file=False)
    cancelled.click(ribbon["Import SAM"])
    assert cancelled.started == []


@pytest.mark.slow
@pytest.mark.parametrize("on_this_computer", [True, False])
def test_initialize_rebuilds_through_the_file(
    document, excel, click, path, tmp_path, monkeypatch, on_this_computer
):
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    (tmp_path / "home").mkdir()
    if on_this_computer:
        excel.fullname = str(shutil.copy(path, tmp_path / "open.xlsx"))
    document.component.Sheets.getByName("AggMat").Columns.insertByIndex(4, 1)
    for address, entry in (("AggMat!E1", "wear"), ("AggMat!E29", 1), ("AggMat!D29", 0), ("sigmam_a", 3)):
        document.type(address, entry)
    assert "rebuilt for agr, oth and wear" in click("Initialize").text
    assert excel.closed
    assert Path(excel.opened[0]).parent == (tmp_path if on_this_computer else tmp_path / "home")
    assert column(FileBook(excel.opened[0]), "sigmam_agr") == [3]
