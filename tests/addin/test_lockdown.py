"""A workbook never chooses what runs. Each route is shown to be open in xlwings' add-in, and shut in ours."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import xlwings
from pyopenvba.interpreter import VBARuntimeError

import xlcge
from tests.support.vba import Addin, Stub, modules
from xlcge.addin.build import applescript_bytes, build
from xlcge.addin.lockdown import OPEN_TO_CELLS, lock_module
from xlcge.errors import XlcgeError

XLWINGS = Path(xlwings.__file__).parent
STOCK = XLWINGS / "quickstart_addin_ribbon.xlam"
SETTINGS = [(key, "C:\\planted\\python.exe") for key in ("INTERPRETER_WIN", "INTERPRETER_MAC", "PYTHONPATH")]

# The interpreter cannot open files, ask macOS, or read xlwings' settings sheet unaided.
PLANTED_FILE = {
    "FileExists": "FileExists = True",
    "GetConfigFromFile": 'sValue = "C:\\planted\\python.exe"\n'
    'GetConfigFromFile = InStr(sName, "INTERPRETER") > 0 And InStr(sFile, "C:\\Temp") = 0',
}

both_systems = pytest.mark.parametrize("mac", [False, True], ids=["windows", "mac"])


def commands(addin, button):
    """All that the add-in would start: for a click, and for the server of the worksheet functions."""
    addin.click(button)
    assert addin.messages == []
    return [*addin.started, addin.excel.run("XLPyCommand")]


def plain_commands(xlam, button, mac):
    addin = Addin(xlam, mac=mac)
    addin.open("model.xlsx")
    return commands(addin, button)


@pytest.mark.slow
@both_systems
@pytest.mark.parametrize("sheet", ["xlcge.conf", "xlwings.conf", "myaddin.conf", "buttons.py"])
def test_a_workbooks_sheets_change_no_command(xlam, ribbon, mac, sheet):
    addin = Addin(xlam, mac=mac)
    addin.open("model.xlsx", {sheet: SETTINGS})
    assert commands(addin, ribbon["Solve"]) == plain_commands(xlam, ribbon["Solve"], mac)


@both_systems
def test_a_settings_file_beside_the_workbook_changes_no_command(xlam, ribbon, mac):
    addin = Addin(xlam, mac=mac, replace=PLANTED_FILE)
    addin.open("model.xlsx")
    assert commands(addin, ribbon["Solve"]) == plain_commands(xlam, ribbon["Solve"], mac)


@pytest.mark.parametrize(("sheets", "replace"), [({"myaddin.conf": SETTINGS}, {}), ({}, PLANTED_FILE)])
def test_xlwings_own_addin_obeys_both(sheets, replace):
    addin = Addin(STOCK, replace=replace)
    addin.open("model.xlsx", sheets)
    assert "planted" in addin.excel.run("GetConfig", "INTERPRETER_WIN")


@both_systems
def test_a_workbooks_name_reaches_a_command_only_in_hex(xlam, ribbon, mac):
    name = "tm=0 $(date) `id` 'a' %PATH% & b|c; សុខា 한.xlsx"
    addin = Addin(xlam, mac=mac)
    addin.open(name)
    got, plain = repr(commands(addin, ribbon["Solve"])), repr(plain_commands(xlam, ribbon["Solve"], mac))
    in_hex = [text.encode("utf-16-be").hex().upper() for text in (name, "model.xlsx")]
    assert in_hex[0] in got
    assert got.replace(*in_hex) == plain


def test_windows_starts_our_python_by_full_paths_and_adds_nothing_to_sys_path(xlam, ribbon, windows_python):
    for command in plain_commands(xlam, ribbon["Solve"], mac=False):
        assert command.startswith("C:\\Windows\\System32\\cmd.exe ")
        assert f'"{windows_python}" -P -B -c "' in command
        assert "sys_path" not in command


def test_worksheet_functions_never_hand_xlwings_the_active_workbook(xlam):
    sources = modules(xlam)
    assert "ThisWorkbook, Application.Caller" in sources["XlcgeFunctions"]
    assert [name for name, source in sources.items() if "ActiveWorkbook" in source] == ["XlcgeRibbon"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "call",
    [
        ("RunPython", "print(1)"),
        ("RunFrozenPython", "C:\\planted\\run.exe"),
        ("ExecuteWindows", False, "print(1)", "python"),
        ("SaveConfigToFile", "C:\\planted\\run.bat", "a", "b"),
    ],
    ids=lambda call: call[0],
)
@pytest.mark.parametrize("during_a_click", [False, True])
def test_a_formula_or_a_shape_cannot_call_xlwings_procedures(xlam, call, during_a_click):
    addin = Addin(xlam)
    addin.open("model.xlsx")
    if during_a_click:
        addin.excel.add_module("Sub Begin()\nXlcgeAtWork = True\nEnd Sub", name="Test")
        addin.excel.run("Begin")
    addin.caller = Stub("Range") if during_a_click else "Rectangle 1"
    with pytest.raises(VBARuntimeError, match="Only the CGE tab"):
        addin.excel.run(*call)
    assert addin.started == []


def test_the_guard_is_on_every_procedure_and_closes_after_a_click(xlam, ribbon):
    source = modules(xlam)["xlwings"].replace("\r\n", "\n").replace(" _\n", " ")
    headers = re.findall(r"(?m)^ *(?:Public |Private )?(?:Sub|Function) (\w+).*\n(.*)", source)
    assert {name for name, first in headers if first.strip() != "XlcgeGuard"} == {*OPEN_TO_CELLS, "CleanUp"}
    assert all("Private" in line for line in source.splitlines() if "Declare " in line)

    addin = Addin(xlam)
    addin.open("model.xlsx")
    addin.click(ribbon["Solve"])
    with pytest.raises(VBARuntimeError, match="Only the CGE tab"):
        addin.excel.run("RunPython", "print(1)")


def test_an_xlwings_that_reads_differently_is_refused():
    changed = modules(STOCK)["xlwings"].replace("prepare_sys_path", "set_up_path")
    with pytest.raises(XlcgeError, match="pip install xlwings=="):
        lock_module(changed)


def shell_command(script, parameters):
    """What the AppleScript would give to the shell, run in the foreground and with its output kept."""
    source = script.decode("latin-1")
    names = re.search(r"set \{(.*?)\}", source)[1].split(", ")
    values = dict(zip(names, parameters.split("|"), strict=True))
    expression = re.search(r"(?s)set ShellCommand to (.*?)\n\ttry", source)[1]
    pieces = re.findall(r'"((?:\\.|[^"\\])*)"|([A-Za-z_]+)', expression)
    command = "".join(values[name] if name else text.replace('\\"', '"') for text, name in pieces)
    return command.partition("> /dev/null")[0]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_python_as_macos_starts_it_imports_nothing_from_the_current_folder(tmp_path, ribbon):
    python = tmp_path / "Sø ren's $env (សុខា)" / "python"
    python.parent.mkdir()
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    build(tmp_path / "xlcge.xlam", str(python))
    _, _, parameters = plain_commands(tmp_path / "xlcge.xlam", ribbon["Solve"], mac=True)[0]
    assert parameters.isascii()
    fields = parameters.split("|")
    fields[2] = "import scipy, sys, xlwings;print('pandas' in sys.modules, xlwings.__pro__)"
    (tmp_path / "scipy.py").write_text("print('planted')")

    def output(script):
        environment = os.environ | {"PYTHONPATH": str(Path(xlcge.__file__).parents[1])}
        command = shell_command(script, "|".join(fields))
        return subprocess.check_output(["sh", "-c", command], cwd=tmp_path, env=environment, text=True)

    assert output(applescript_bytes()) == "False False\n"
    assert "planted" in output(next(XLWINGS.glob("*.applescript")).read_bytes())
