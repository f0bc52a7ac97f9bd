"""Files at and beyond the limits, against 20 s and 1 GB: python -m tests.benchmarks.sam_limits

Name some cases to run only those. The time is the processor's. Not on Windows.
"""

import gzip
import sys
import tempfile
import time
from itertools import chain, repeat
from pathlib import Path

import numpy as np

from tests.benchmarks.measure import alone, report
from tests.support.large_files import ods, ods_rows, xlsx, xlsx_rows


def square(count, cell=lambda i, j: (i + j) * 1000 + 1 / (1 + i * j % 997) + abs(i - j) / 7):
    """A symmetric table, which balances. Nearly all the numbers in a row differ."""
    yield ["", *(f"a{j}" for j in range(count))]
    for i in range(count):
        yield [f"a{i}", *(cell(i, j) for j in range(count))]


def text(path, rows, separator=","):
    with path.open("w", encoding="utf-8") as file:
        file.writelines(separator.join(map(str, row)) + "\n" for row in rows)


def gams(path, count):
    rows = (["".join(f"{cell:>7}" for cell in row)] for row in square(count, lambda i, j: i + j))
    text(path, chain([["table sam(i,j)"]], rows, [[";"]]))


def regions(count):
    yield "region", "row", "column", "value", "note"
    for k in range(count):
        yield f"r{k // 250_000}", f"a{k // 500 % 500}", f"a{k % 500}", k / 7, f"line {k}"


def sparse_world(path, commodities, count):
    """Every flow is zero, so the file is tiny."""
    from tests.support.har import gtap_headers, header_records, packed
    from tests.support.worlds import world

    goods, places = (
        tuple(f"{letter}{k}" for k in range(n)) for letter, n in (("s", commodities), ("r", count))
    )
    labels = {"COMM": goods, "ACTS": goods, "REG": places, "MARG": goods[:3], "ENDW": ("Labour", "Capital")}
    with path.open("wb") as file:
        for name, (sets, _) in gtap_headers(world(), classic=False).items():
            own = [(kind, labels[kind]) for kind, _ in sets]
            values = np.ones([len(each) for _, each in own], "f4") * (count <= 160)
            file.write(packed(name, header_records(own, values, sparse=count > 160)))


FAR = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
CASES = {
    "dense.csv": lambda path: text(path, square(2000)),
    "decimal-commas.csv": lambda path: text(
        path, square(2000, lambda i, j: f"{(i + j) // 9 + 1}.{i * j % 1000:03},5" if i + j else "-"), ";"
    ),
    "mostly-zeros.csv": lambda path: text(path, square(3000, lambda i, j: 0.0 if (i + j) % 9 else i * j / 4)),
    "too-dense.csv": lambda path: text(path, square(3000, lambda i, j: i * j + i + j)),
    "currency.csv": lambda path: text(path, square(2000, lambda i, j: f"${i * j}")),
    "words.csv": lambda path: text(path, square(2000, lambda i, j: f"word{i * j}")),
    "long.csv": lambda path: text(path, regions(1_400_000)),
    "long-of-words.csv": lambda path: text(
        path, ([f"a{k}", f"b{k}", k, "\N{BANK}"] for k in range(1_400_000))
    ),
    "prose.csv": lambda path: text(path, ([f"{k} " + "and so on " * 18] * 5 for k in range(100_000))),
    "empty-lines.csv": lambda path: text(path, chain(square(50), repeat([""] * 8, 1_400_000), [["end"]])),
    "commas.csv": lambda path: path.write_text("," * 11_000_000),
    "packed.csv.gz": lambda path: path.write_bytes(gzip.compress(b"1,2,3\n" * 10**6) * 200),
    "table.gms": lambda path: gams(path, 990),
    "list.gms": lambda path: text(
        path, [["parameter sam(i,j) /"], *([f"a{k // 700}.a{k % 700} 1"] for k in range(490_000)), ["/;"]]
    ),
    "words.txt": lambda path: text(path, ([f"w{k}"] * 9 for k in range(5_000_000 // 9)), " "),
    "dense.xlsx": lambda path: xlsx(path, xlsx_rows(square(2000))),
    "sparse.xlsx": lambda path: xlsx(path, chain(xlsx_rows(square(50)), [FAR])),
    "many-sparse.xlsx": lambda path: xlsx(path, *[[FAR]] * 200),
    "one-row.xlsx": lambda path: xlsx(path, ["<row>", *repeat("<c><v>1</v></c>" * 1000, 4400), "</row>"]),
    "too-many-cells.xlsx": lambda path: xlsx(path, repeat(f"<row>{'<c><v>1</v></c>' * 1000}</row>", 13_000)),
    "empty-cells.xlsx": lambda path: xlsx(path, repeat("<row>" + '<c s="1"/>' * 1000 + "</row>", 8_900)),
    "texts.xlsx": lambda path: xlsx(
        path, [], strings=repeat(f"<si><t>{'x' * 30_000}\N{BANK}</t></si>", 9000)
    ),
    "dense.ods": lambda path: ods(path, ods_rows(square(1400, lambda i, j: i + j))),
    "gtap-sized.har": lambda path: sparse_world(path, 65, 160),
    "largest.har": lambda path: sparse_world(path, 65, 200),
}


def write(name, folder):
    CASES[name](Path(folder, name))


def measure(path):
    import resource

    resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
    from xlcge.errors import InputError
    from xlcge.sam.read import read_sam

    try:
        read_sam(path, region="r1" if path.endswith("long.csv") else None)
    except InputError as error:
        return time.process_time(), error.problem[:60]
    return time.process_time(), "read"


def main(names):
    for name in names or CASES:
        with tempfile.TemporaryDirectory() as folder:
            alone("tests.benchmarks.sam_limits", "write", name, folder)
            (seconds, outcome), megabytes = alone(
                "tests.benchmarks.sam_limits", "measure", str(Path(folder, name))
            )
        report(f"{name}: {outcome}"[:73], seconds, "s", 20)
        report("  peak memory of the process", megabytes, "MB", 1000)


if __name__ == "__main__":
    main(sys.argv[1:])
