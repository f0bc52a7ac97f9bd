"""Finds out why the add-in does not work, and gives the cure."""

import shlex
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

from xlcge.addin.build import read_settings
from xlcge.addin.computer import Computer

REINSTALL = 'Quit Excel and run "xlcge addin install".'

# xlwings imports even when it cannot reach Excel, so the library that it needs for that is tried too.
PROBE = "import {bridge}, scipy, xlcge, xlwings; print(xlcge.__version__, xlwings.__version__)"


class Finding(NamedTuple):
    """What one test found. It passed if there is no cure."""

    text: str
    cure: str = ""

    def __str__(self) -> str:
        return f"PROBLEM  {self.text}\n         {self.cure}" if self.cure else f"ok       {self.text}"


def examine(computer: Computer) -> Iterator[Finding]:
    """Follow a click from the add-in's file to the Python that it starts."""
    addin = computer.addin
    if not addin.is_file():
        yield Finding(f"The add-in is not at {addin}.", REINSTALL)
        return
    try:
        settings = read_settings(addin)
        python = Path(settings["INTERPRETER_WIN"])
        built_with = {"xlcge": settings["XLCGE_VERSION"], "xlwings": settings["XLWINGS_VERSION"]}
    except (OSError, BadZipFile, KeyError, ParseError):
        yield Finding(f"{addin} is damaged, or has been saved by another program.", REINSTALL)
        return
    yield Finding(f"The add-in is at {addin}.")
    yield _blocking(computer)
    if not python.is_file():
        yield Finding(f"The add-in starts {python}, which is no longer there.", REINSTALL)
        return
    # Environments may all link to one interpreter, so it is their folders that tell them apart.
    if python.parent.samefile(computer.python.parent):
        yield Finding(f"It starts this Python, {python}.")
    else:
        yield Finding(f"The add-in starts {python}, not this Python, {computer.python}.", REINSTALL)
    yield from _packages(python, built_with, "win32com.client" if computer.windows else "appscript")
    if computer.windows:
        yield _dlls(python, built_with["xlwings"])
    elif (script := computer.applescript(built_with["xlwings"])).is_file():
        yield Finding(f"The AppleScript is at {script}.")
    else:
        yield Finding(f"The AppleScript that starts Python is not at {script}.", REINSTALL)


def _blocking(computer: Computer) -> Finding:
    """Test whether the add-in is blocked. Both systems mark a downloaded file, and Excel may then refuse its macros."""
    addin = computer.addin
    if computer.windows:
        blocked = Path(f"{addin}:Zone.Identifier").exists()
        cure = "Right-click the file, choose Properties and tick Unblock. Then restart Excel."
    else:
        ask = ["xattr", "-p", "com.apple.quarantine", str(addin)]
        blocked = bool(shutil.which("xattr")) and subprocess.run(ask, capture_output=True).returncode == 0
        cure = f"Run: xattr -d com.apple.quarantine {shlex.quote(str(addin))}"
    if blocked:
        return Finding("It is blocked, as a file from the internet.", cure)
    return Finding("It is not blocked.")


def _packages(python: Path, built_with: dict[str, str], bridge: str) -> Iterator[Finding]:
    cure = 'Install xlcge again with pip, in Python 3.11 or later. Then run "xlcge addin install".'
    command = [str(python), "-P", "-c", PROBE.format(bridge=bridge)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=120)
    except (OSError, subprocess.TimeoutExpired) as error:
        yield Finding(f"That Python does not start: {error}", cure)
        return
    versions = done.stdout.split()[-2:]
    if done.returncode or len(versions) < 2:
        reason = done.stderr.strip().rpartition("\n")[2] or "it gives no answer"
        yield Finding(f"That Python cannot run xlcge: {reason}", cure)
        return
    for (package, built), installed in zip(built_with.items(), versions, strict=True):
        if installed == built:
            yield Finding(f"It was built with the installed {package}, {built}.")
        else:
            yield Finding(
                f"It was built with {package} {built}, but {installed} is installed now.", REINSTALL
            )


def _dlls(python: Path, xlwings_version: str) -> Finding:
    """Test that xlwings' DLLs are in place.

    xlwings looks beside the interpreter and one folder up. Excel may be 32-bit or 64-bit.
    """
    names = [f"xlwings{bits}-{xlwings_version}.dll" for bits in (64, 32)]
    missing = [name for name in names if not any((folder / name).is_file() for folder in python.parents[:2])]
    if not missing:
        return Finding("xlwings' DLLs, which the worksheet functions need, are in place.")
    return Finding(
        f"The worksheet functions need {' and '.join(missing)} in {python.parent} or the folder above it.",
        f'Run "pip install --force-reinstall --no-deps xlwings=={xlwings_version}". '
        'If pip speaks of a "user installation", install xlcge in a virtual environment instead.',
    )
