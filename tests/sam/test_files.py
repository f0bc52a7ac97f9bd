import csv
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from tests.sam.economies import CONVENTIONS
from tests.sam.samples import as_csv, assert_same, entries, table
from tests.support.large_files import ods, ods_rows
from xlcge.errors import InputError
from xlcge.sam.check import judge
from xlcge.sam.read import read_grid, read_sam
from xlcge.sam.write import write_sam

GAMS = """\
* A comment
$ontext
table old(a,b)
$offtext
Table flows(u,v) 'a made-up SAM'
        rice  cloth    hh
rice       3           17
cloth             4    30
lab       11      9
kap        6     21

+       lab    kap
hh      20     27   ;
parameter listed(u,v) /
  rice.rice 3, rice.hh 17, cloth.cloth 4, cloth.hh 30
  lab.rice 11, lab.cloth 9, 'kap'.'rice' 6, kap.cloth 21, hh.lab 20, hh.kap 27 /;
table commas(u,v)
$ondelim
,rice,cloth,lab,kap,hh
rice,3,,,,17
cloth,,4,,,30
lab,11,9
kap,6,21
hh,,,20,27
$offdelim
;
"""


@pytest.mark.parametrize("name", ["flows", "listed", "commas"])
def test_gams_statements(read, name):
    sam = read(GAMS, "model.gms", sheet=name)
    assert sam.roles == ("sector", "sector", "labour", "capital", "household")
    assert sam.values.tolist() == [
        [3, 0, 0, 0, 17],
        [0, 4, 0, 0, 30],
        [11, 9, 0, 0, 0],
        [6, 21, 0, 0, 0],
        [0, 0, 20, 27, 0],
    ]


def test_gams_mistakes(read):
    with pytest.raises(
        InputError, match=r"flows, listed and commas could each be the SAM\. Choose one with --sheet"
    ):
        read(GAMS, "model.gms")
    with pytest.raises(InputError, match='line 7: "17" does not stand under exactly one heading'):
        read(GAMS.replace("3           17", "3        17"), "model.gms")


def test_the_sheet_with_the_sam_is_found(workbook):
    path = workbook(Notes=[["Read me"], ["a", 1, 2, 3]], Matrix=[[], [], *([None, *row] for row in table())])
    assert_same(read_sam(path))
    assert read_sam(path).where(0, 1) == "sam.xlsx, Matrix!D4"
    assert read_grid(path).name == "Matrix"
    with pytest.raises(InputError, match="Did you mean Matrix"):
        read_sam(path, sheet="Matrx")


def test_a_formula_with_no_saved_value_is_not_taken_for_zero(workbook):
    rows = table()
    rows[1][2] = "=1+1"
    with pytest.raises(InputError, match="SAM!C2: this is a formula with no saved value"):
        read_sam(workbook(SAM=rows))


def test_opendocument(tmp_path):
    repeated = '<t:table-row t:number-rows-repeated="1000000"><t:table-cell {}/></t:table-row>'
    assert_same(read_sam(ods(tmp_path / "sam.ods", [*ods_rows(table()), repeated.format("")])))
    with pytest.raises(InputError, match="limit"):
        read_sam(ods(tmp_path / "sam.ods", [repeated.format('o:value="1" t:number-columns-repeated="99"')]))


@pytest.mark.parametrize(
    "content", [b"", b"just words\n", b"PK\x03\x04broken", b"\xd0\xcf\x11\xe0broken", b"\x89PNG\0\1\2"]
)
def test_files_that_hold_no_sam(read, content):
    with pytest.raises(InputError, match=r"^sam\.csv: "):
        read(content)


def test_too_many_accounts(read):
    with pytest.raises(InputError, match="limit is 3,000 a region"):
        read(",".join(f"a{i}" for i in range(5000)))
    with pytest.raises(InputError, match="about 3,001 accounts"):
        read(as_csv([f"a{i}", f"a{(i + step) % 3001}", 1.5] for i in range(3001) for step in (1, 2)))


@pytest.mark.slow
@pytest.mark.parametrize("long", [False, True])
@pytest.mark.parametrize("name", ["sam.csv", "sam.xlsx"])
@pytest.mark.parametrize("seed", range(4))
def test_round_trip_with_awkward_labels(tmp_path, seed, name, long):
    sam = CONVENTIONS[seed](seed)
    awkward = ("=1+1", "@x", "007", "NA", "ស្រូវ", "'=quoted", "-", 'a,"b";c')
    sam = replace(sam, labels=awkward + sam.labels[len(awkward) :])
    write_sam(sam, tmp_path / name, long=long)
    again = read_sam(tmp_path / name)
    assert again.labels == sam.labels
    if name.endswith("csv"):
        assert np.array_equal(again.values, sam.values)
        with (tmp_path / name).open(encoding="utf-8-sig", newline="") as file:
            assert not any(cell.startswith(("=", "@")) for row in csv.reader(file) for cell in row)
    else:
        # A workbook keeps 16 significant digits.
        np.testing.assert_allclose(again.values, sam.values, rtol=1e-15)
        assert all(
            cell.data_type != "f" for row in openpyxl.load_workbook(tmp_path / name).active for cell in row
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "accounts", "kind"),
    [
        ("sams/kenya-2019.csv", 108, "rounding"),
        ("sams/japan-2005.csv", 12, "balanced"),
        ("sams/zimbabwe-2013.xlsx", 100, "balanced"),
        ("sams/thailand-2006.csv", 100, "rounding"),
        ("sams/thailand-2001-gtap57.csv", 74, "unbalanced"),
        ("pep/SAM-V2_0.xls", 33, "balanced"),
    ],
)
def test_published_files(shared, name, accounts, kind):
    sam = read_sam(shared / "data" / name)
    assert (len(sam.labels), judge(sam).kind) == (accounts, kind)


@pytest.mark.slow
def test_the_gams_table_equals_its_csv(shared):
    assert_same(*(read_sam(shared / "data" / "sams" / f"mongolia-2008.{end}") for end in ("dat", "csv")))


def test_a_total_under_a_long_table_is_passed_over(read):
    assert_same(read(as_csv([*entries(), ["Total", "", 12345]])))
    with pytest.raises(InputError, match="this line has an amount but no account"):
        read(as_csv([*entries(), ["IDT", "", 12345]]))
