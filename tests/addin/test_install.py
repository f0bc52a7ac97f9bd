"""The installer and the doctor, on folders laid out as on Windows and macOS."""

import dataclasses
import os
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import xlcge
from tests.support.vba import Addin
from xlcge.addin import computer as computer_module
from xlcge.addin.build import read_settings
from xlcge.addin.computer import Computer
from xlcge.addin.doctor import examine
from xlcge.addin.install import install, remove
from xlcge.cli import main
from xlcge.errors import XlcgeError

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the simulated interpreters are shell scripts")
XLWINGS = version("xlwings")


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def simulate(tmp_path, windows):
    """An account with an environment whose Python has xlcge, and stand-ins for the bridges to Excel."""
    home = tmp_path / "Users" / "Zoë O'Neill & Søn"
    environment = home / "my env"
    packages = environment / "packages"
    (packages / "win32com").mkdir(parents=True)
    for module in ("win32com/client.py", "appscript.py"):
        (packages / module).touch()
    for bits in (32, 64):
        (environment / f"xlwings{bits}-{XLWINGS}.dll").touch()
    # Stand-ins answer for the slow imports; one test has the real ones.
    (packages / "scipy.py").touch()
    (packages / "xlwings.py").write_text(f"__version__ = {XLWINGS!r}")
    start = f'PYTHONPATH="{packages}:{Path(xlcge.__file__).parents[1]}" exec "{sys.executable}" -B "$@"'
    if windows:
        return Computer(
            True, home / "AppData/Roaming", script(environment / "Scripts/python.exe", start), "cp1252"
        )
    return Computer(False, home, script(environment / "bin/python", start))


@pytest.fixture(params=[True, False], ids=["windows", "mac"])
def installed(request, tmp_path):
    computer = simulate(tmp_path, request.param)
    install(computer)
    return computer


def problems(computer):
    return "\n".join(str(finding) for finding in examine(computer) if finding.cure)


def packages(computer):
    return computer.python.parents[1] / "packages"


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("windows", "expected"),
    [
        (True, {"AppData/Roaming/Microsoft/Excel/XLSTART/xlcge.xlam"}),
        (
            False,
            {
                "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel/"
                "xlcge.xlam",
                f"Library/Application Scripts/com.microsoft.Excel/xlcge-{XLWINGS}.applescript",
            },
        ),
    ],
)
def test_install_writes_only_its_own_files_and_remove_takes_only_those(tmp_path, windows, expected):
    computer = simulate(tmp_path, windows)
    home = computer.python.parents[2]
    script(computer.addin.with_name("PERSONAL.XLSB"), "")
    script(computer.applescript(XLWINGS).with_name(f"xlwings-{XLWINGS}.applescript"), "")
    before = files_in(home)

    install(computer)
    assert "CGE tab" in install(computer)
    assert files_in(home) - before == expected
    assert read_settings(computer.addin)["INTERPRETER_WIN"] == str(computer.python)

    script(computer.applescript("0.30.0"), "")
    assert "Removed" in remove(computer)
    assert files_in(home) == before
    assert remove(computer) == "The add-in is not installed."
    assert "is not at" in problems(computer)


def test_the_addin_calls_the_applescript_that_is_installed(tmp_path, ribbon):
    computer = simulate(tmp_path, windows=False)
    install(computer)
    addin = Addin(computer.addin, mac=True)
    addin.click(ribbon["Help"])
    ((name, handler, _),) = addin.started
    assert f"on {handler}(".encode() in computer.applescript(XLWINGS).with_name(name).read_bytes()


@pytest.mark.slow
def test_the_doctor_passes_a_sound_installation(installed):
    for stand_in in ("scipy.py", "xlwings.py"):
        (packages(installed) / stand_in).unlink()
    findings = list(examine(installed))
    assert len(findings) == 6
    assert not any(finding.cure for finding in findings)


def test_the_doctor_finds_another_interpreter_and_a_lost_one(installed, tmp_path):
    other = dataclasses.replace(installed, python=script(tmp_path / "other/python", ""))
    assert "not this Python" in problems(other)
    installed.python.unlink()
    assert "no longer there" in problems(other)


def test_the_doctor_finds_an_upgraded_xlwings(installed):
    (packages(installed) / "xlwings.py").write_text("__version__ = '9.0.0'")
    assert f"built with xlwings {XLWINGS}, but 9.0.0" in problems(installed)
    assert "xlcge addin install" in problems(installed)


def test_the_doctor_finds_a_missing_package(installed):
    (packages(installed) / ("win32com/client.py" if installed.windows else "appscript.py")).unlink()
    assert "cannot run xlcge: ModuleNotFoundError" in problems(installed)


def test_the_doctor_finds_a_missing_dll_or_applescript(installed):
    dll = installed.python.parents[1] / f"xlwings64-{XLWINGS}.dll"
    missing = dll if installed.windows else installed.applescript(XLWINGS)
    missing.unlink()
    assert missing.name in problems(installed)


def test_the_doctor_finds_a_blocked_file(installed, tmp_path, monkeypatch):
    if installed.windows:
        Path(f"{installed.addin}:Zone.Identifier").write_text("[ZoneTransfer]\nZoneId=3")
    else:
        xattr = script(tmp_path / "tools/xattr", '[ "$2" = com.apple.quarantine ] && [ -f "$3" ]')
        monkeypatch.setenv("PATH", str(xattr.parent), prepend=os.pathsep)
    assert ("Unblock" if installed.windows else "xattr -d") in problems(installed)


def test_the_doctor_finds_a_damaged_file(installed):
    installed.addin.write_bytes(installed.addin.read_bytes()[:2000])
    assert "damaged" in problems(installed)


def test_an_addin_that_excel_holds_open_is_left_whole(installed, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    before = installed.addin.read_bytes()
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(XlcgeError, match="If it is open in Excel, close it"):
        install(installed)
    assert files_in(installed.addin.parent) == {"xlcge.xlam"}
    assert installed.addin.read_bytes() == before
    monkeypatch.setattr(Path, "unlink", refuse)
    with pytest.raises(XlcgeError, match="If Excel is running, quit it"):
        remove(installed)


def test_letters_outside_the_windows_code_page_need_a_short_path(tmp_path, monkeypatch):
    computer = Computer(True, tmp_path / "សុខា", tmp_path / "សុខា/python.exe", "cp1252")
    with pytest.raises(XlcgeError, match="plain path"):
        install(computer)
    assert not computer.addin.exists()
    monkeypatch.setattr(computer_module, "_short_path", lambda path: "C:\\Users\\8A3F~1\\python.exe")
    install(computer)
    assert read_settings(computer.addin)["INTERPRETER_WIN"] == "C:\\Users\\8A3F~1\\python.exe"


def test_the_microsoft_stores_python_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(
        sys, "base_prefix", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12"
    )
    with pytest.raises(XlcgeError, match="Microsoft Store"):
        install(simulate(tmp_path, windows=True))


def test_each_system_is_recognised(tmp_path, monkeypatch):
    monkeypatch.setenv("APPDATA", str(tmp_path / "Roaming"))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(sys, "platform", "win32")
    assert Computer.this() == Computer(True, tmp_path / "Roaming", Path(sys.executable), "mbcs")
    monkeypatch.setattr(sys, "platform", "darwin")
    assert Computer.this() == Computer(False, tmp_path, Path(sys.executable))
    monkeypatch.setattr(sys, "platform", "linux")
    with pytest.raises(XlcgeError, match="xlcge solve BOOK"):
        Computer.this()


def test_the_commands(tmp_path, monkeypatch, capsys):
    computer = simulate(tmp_path, windows=True)
    monkeypatch.setattr(Computer, "this", lambda: computer)
    assert [main(["addin", task]) for task in ("doctor", "install", "doctor", "remove")] == [1, 0, 0, 0]
    assert capsys.readouterr().out.count("PROBLEM") == 1
    assert not computer.addin.exists()


def test_on_linux_only_build_works_and_the_others_say_what_does(tmp_path, monkeypatch, capsys):
    assert main(["addin", "build", "-o", str(tmp_path / "xlcge.xlam")]) == 0
    assert read_settings(tmp_path / "xlcge.xlam")["INTERPRETER_WIN"] == sys.executable
    assert main(["addin", "build", "-o", str(tmp_path / "xlcge.xlam"), "--python", "python"]) == 2
    assert "full path" in capsys.readouterr().err
    monkeypatch.setattr(sys, "platform", "linux")
    for task in ("install", "remove", "doctor"):
        assert main(["addin", task]) == 2
        assert "LibreOffice" in capsys.readouterr().err
