"""Run xlcge or its tests from this folder, with nothing installed but Python.

    python run.py demo        or any other xlcge command
    python run.py test        with --all for the slow tests too, and any of pytest's options
    python run.py benchmark   with the names of some, or none for all

The first run installs what is needed into .venv, beside this file.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def install(extras: str) -> None:
    """Skipped while pyproject.toml is the one that was last installed from."""
    stamp, wanted = HOME / f"installed{extras}.toml", (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Installing xlcge into {HOME}. This takes a minute or two, once.", flush=True)
    venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".{extras}"], cwd=ROOT):
        sys.exit("The installation failed. Check the internet connection, and run this again.")
    stamp.write_bytes(wanted)


def main(arguments: list) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("xlcge needs Python {}.{} or later.".format(*OLDEST_PYTHON))
    if arguments[:1] == ["test"]:
        install("[dev]")
        options = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
        return subprocess.call([PYTHON, "-m", "pytest", *options, *arguments[1:]], cwd=ROOT)
    if arguments[:1] == ["benchmark"]:
        install("[benchmark]")
        return subprocess.call([PYTHON, "-m", "tests.benchmarks", *arguments[1:]], cwd=ROOT)
    install("")
    return subprocess.call([PYTHON, "-m", "xlcge", *(arguments or ["--help"])])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
