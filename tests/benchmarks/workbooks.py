"""Large workbooks, against the least that any command on them must do: python -m tests.benchmarks.workbooks"""

import statistics
import tempfile
from pathlib import Path

from tests.benchmarks.measure import SHARED, command_cost, compile_package, report
from tests.support.economies import random_sam, write_sam

FLOOR = """
import sys, zipfile, numpy, scipy.sparse.linalg
from lxml import etree
with zipfile.ZipFile(sys.argv[1]) as old, zipfile.ZipFile(sys.argv[2], "w", zipfile.ZIP_DEFLATED) as new:
    for name in old.namelist():
        data = old.read(name)
        new.writestr(name, etree.tostring(etree.fromstring(data)) if name.endswith(".xml") else data)
"""


def measure(title, folder, recipe, shock, repeats=5):
    """The commands take turns, so that they share any other load."""
    book, out = Path(folder, "book.xlsx"), Path(folder, "out.xlsx")
    commands = (
        ["-m", "xlcge", "new", *recipe, "-o", book, "--force"],
        ["-m", "xlcge", "solve", book, "-o", out, "--set", shock],
        ["-c", FLOOR, book, Path(folder, "floor.xlsx")],
    )
    rounds = []
    for _ in range(repeats):
        out.unlink(missing_ok=True)
        rounds.append([command_cost(*command) for command in commands])
    making, solving, floors = zip(*rounds, strict=True)
    floor = statistics.median(cost.seconds for cost in floors)
    report(f"{title}: the floor", floor, "s")
    for name, costs, target in (("new", making, 5), ("solve", solving, 2.5)):
        seconds = statistics.median(cost.seconds for cost in costs)
        report(f"  xlcge {name}", seconds, "s")
        report("    over the floor", seconds / floor, "×", target)
        report("    peak memory", max(cost.megabytes for cost in costs), "MB", 500)


def main():
    compile_package()
    with tempfile.TemporaryDirectory() as folder:
        sam = write_sam(random_sam(57), Path(folder, "sam.csv"))
        measure("Cambodia, 57 sectors", folder, ["cambodia", "--sam", sam], "tm=0")
        if (kenya := SHARED / "data/sams/kenya-2019.csv").exists():
            measure("Kenya in PEP, 20 periods", folder, ["pep", "--sam", kenya, "--periods", 20], "ttim=0")


if __name__ == "__main__":
    main()
