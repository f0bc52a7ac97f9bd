"""Times a whole click on Solve, Python's start included, with LibreOffice in the place of Excel.

Run it from the top of the checkout: python -m tests.benchmarks.click
"""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measure import command_seconds, compile_package, report
from tests.support.excel import pipe_of
from tests.support.office import Office, import_uno
from xlcge import actions
from xlcge.spreadsheet.file.book import FileBook
from xlcge.workbook.draw.workbook import draw_workbook
from xlcge.workbook.layout.sources import example_source

START = """
import xlcge.addin.startup as s; s.import_xlwings()
import json, sys
from tests.support.excel import attach
excel = attach(*sys.argv[1:])
"""
UNAVOIDABLE = f"{START}import scipy.optimize"
CLICK = f"""{START}
import xlcge.addin.buttons as b
b.click("solve", sys.argv[2].encode("utf-16-be").hex())
assert excel.alerts[0].mode == "info", excel.alerts
print(json.dumps([len(excel.transfers), len(excel.calls), excel.seconds]))
"""


def main():
    compile_package()
    uno = import_uno()
    if uno is None:
        sys.exit("This needs LibreOffice and its Python bridge (libreoffice-calc, python3-uno).")
    with tempfile.TemporaryDirectory() as folder:
        path, office = Path(folder, "book.xlsx"), Office(uno, Path(folder, "profile"))
        actions.initialize(FileBook(path, data=draw_workbook(example_source("cambodia"))))
        try:
            with office.open(path) as document:
                document.type("Exog", 0)  # any shock will do; this one ends the first tax on purchases
                click = ["-c", CLICK, pipe_of(office), path.name]
                seconds, importing = command_seconds(click, ["-c", UNAVOIDABLE, *click[2:]], repeats=15)
                runs = [json.loads(subprocess.check_output([sys.executable, *click])) for _ in range(7)]
                transfers, calls, answering = map(statistics.median, zip(*runs, strict=True))
        finally:
            office.stop()
    report("A click on Solve, two sectors, on the stand-in for Excel", seconds, "s", 1.5)
    report("  beyond importing xlwings and scipy.optimize, and connecting", seconds - importing, "s", 0.3)
    report("    of which the stand-in takes to answer", answering, "s")
    report("  calls that read or change the spreadsheet", transfers, "", 59)
    report("  calls that only fetch a reference", calls - transfers, "")


if __name__ == "__main__":
    main()
