"""The speed of solving an edited sheet: python -m tests.benchmarks.compiled"""

import statistics
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measure import alone, report
from tests.support.economies import random_sam, write_sam
from xlcge import actions
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Formula


def edited_solve(sectors, repeats):
    """The unknowns, and the seconds to compile and solve, and to open and save the file besides."""
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder, "book.xlsx"), Path(folder, "out.xlsx")
        sam = write_sam(random_sam(sectors), Path(folder, "sam.csv")) if sectors > 2 else None
        actions.new("cambodia", path, sam=sam)
        book = FileBook(path)
        with book.editing():
            book.write({book.find("Lseq").cell(0, 0): Formula("Ls-1.07*Ls0")})
        unknowns, times = book.find("Endog").shape[0], []
        for _ in range(repeats + 1):
            opening = time.perf_counter()
            book = FileBook(path, out)
            with book.editing():
                start = time.perf_counter()
                text = actions.solve(book, ["tm=0"]).text
                solving = time.perf_counter() - start
            times.append((solving, time.perf_counter() - opening))
            assert "your edits to Lseq" in text
    return unknowns, *map(statistics.median, zip(*times[1:], strict=True))


def twenty_five_sectors():
    return edited_solve(25, 3)


def main():
    (unknowns, solving, whole), megabytes = alone("tests.benchmarks.compiled", "twenty_five_sectors")
    _, small, small_whole = edited_solve(2, 7)
    report("Edited two-sector sheet: compile, solve tm=0 and confirm", small, "s", 0.5)
    report("  with opening and saving the file", small_whole, "s")
    report(f"Edited 25-sector sheet, {unknowns:,} unknowns: compile, solve tm=0 and confirm", solving, "s", 5)
    report("  with opening and saving the file", whole, "s")
    report("  peak memory of the process, which also made the workbook", megabytes, "MB", 500)


if __name__ == "__main__":
    main()
