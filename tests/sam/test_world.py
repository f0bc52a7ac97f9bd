import gzip
import re
from collections import defaultdict

import numpy as np
import pytest

from tests.support.worlds import assert_same, largest_imbalance, long_table, world
from xlcge import read_sam
from xlcge.cli import main
from xlcge.errors import InputError, Unbalanced
from xlcge.models.globe.accounts import prepared
from xlcge.models.globe.example.world import example
from xlcge.sam.world.aggregate import aggregate
from xlcge.sam.world.balance import settle
from xlcge.sam.world.cells import lines
from xlcge.sam.world.check import fault

EXAMPLE = list(lines(example()))
REGIONS = {"Northia": "Rich", "w:Eastia": "Poor", "r:southia": "poor", "Westia": "Rich"}
GOODS = {"agri": "agri", "manu": "other", "serv": "other"}


def line_of(*cell):
    return 2 + [line[:3] for line in EXAMPLE].index(cell)


@pytest.fixture
def edited(tmp_path):
    """The example, read from a file in which these cells have so much added."""

    def read(changes):
        cells = {line[:3]: line[3] for line in EXAMPLE}
        cells |= {cell: cells.get(cell, 0) + change for cell, change in changes.items()}
        return read_sam(long_table(tmp_path / "w.csv", [(*cell, value) for cell, value in cells.items()]))

    return read


@pytest.mark.parametrize("services", [0, 1, 3])
def test_the_long_form_balances_and_reads_back(tmp_path, services):
    sam = world(4, 2, 3, services=services, sparse=0.3)
    assert largest_imbalance(sam) < 1e-14
    path = long_table(tmp_path / "w.csv", lines(sam))
    (tmp_path / "w.csv.gz").write_bytes(gzip.compress(path.read_bytes()))
    for name in ("w.csv", "w.csv.gz"):
        assert_same(prepared(read_sam(tmp_path / name)), sam, 0)


def test_a_packed_file_that_is_cut_short_is_named(tmp_path):
    packed = gzip.compress(long_table(tmp_path / "w.csv", EXAMPLE).read_bytes())
    (tmp_path / "w.csv.gz").write_bytes(packed[:-100])
    with pytest.raises(InputError, match=r"w\.csv\.gz: this packed file is damaged or cut short"):
        read_sam(tmp_path / "w.csv.gz")


def test_lines_may_come_in_any_order_and_case(tmp_path):
    mixed = [(r.upper(), row.upper(), f" {column} ", value) for r, row, column, value in EXAMPLE[::-1]]
    sam = prepared(read_sam(long_table(tmp_path / "w.csv", mixed)))
    found, expected = (
        {tuple(map(str.lower, line[:3])): line[3] for line in each} for each in (lines(sam), EXAMPLE)
    )
    assert found == expected


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (("Eastia", "sales", "c:agri", 1), '"sales" is no account of a global SAM. Did you mean saltax'),
        (
            ("Eastia", "w:Eastland", "c:agri", 1),
            '"w:Eastland" names a region that has no lines. Did you mean',
        ),
        (("Estia", "govt", "saltax", 1), 'region "Estia" has too few lines to be a SAM. Did you mean'),
        (("Eastia", "h:hh", "govt", 1), r"a global SAM has no place for cell \(h:hh, govt\) of Eastia"),
        (("Eastia", "c:agri", "w:glo", 1), r"a global SAM has no place for cell \(c:agri, w:glo\) of Eastia"),
        (("Eastia", "tm:glo", "c:serv", 1), '"tm:glo" cannot be'),
        (("Eastia", "kap", "govt", "much"), '"much" is not a number'),
        (("", "kap", "govt", 1), "this line lacks its region"),
        (
            ("Northia", "a:agri", "c:agri", 1),
            r"cell \(a:agri, c:agri\) of Northia is given again at w.csv, line 3",
        ),
    ],
)
def test_a_line_that_cannot_be_read_is_named(tmp_path, line, message):
    with pytest.raises(InputError, match=rf"^w\.csv, line 2, column .: {message}"):
        read_sam(long_table(tmp_path / "w.csv", [line, *EXAMPLE]))


def test_a_typo_is_named_by_its_line(edited):
    cell = "Southia", "c:manu", "h:hh"
    with pytest.raises(
        Unbalanced, match=rf"line {line_of(*cell)}, column D: .*typo in cell \(c:manu of Southia"
    ):
        prepared(edited({cell: 1}))


@pytest.mark.parametrize("cell", [("Eastia", "c:manu", "w:Westia"), ("Westia", "w:Eastia", "c:manu")])
def test_a_flow_that_two_regions_record_differently_is_named_by_the_wrong_line(edited, cell):
    with pytest.raises(
        Unbalanced, match=rf"^w.csv, line {line_of(*cell)}, .*Eastia exports .* but Westia imports"
    ):
        prepared(edited({cell: 100}))


def test_a_misspelt_label_and_a_missing_line_are_traced(tmp_path):
    at = line_of("Eastia", "f:Capital", "a:manu") - 2
    misspelt = [*EXAMPLE[:at], ("Eastia", "f:Captal", *EXAMPLE[at][2:]), *EXAMPLE[at + 1 :]]
    error = fault(read_sam(long_table(tmp_path / "w.csv", misspelt)))
    assert f"f:Captal is at w.csv, line {at + 2}, column D. Did you mean f:Capital" in str(error)
    error = fault(read_sam(long_table(tmp_path / "w.csv", EXAMPLE[:at] + EXAMPLE[at + 1 :])))
    assert (
        f"(f:Capital of Eastia, a:manu of Eastia), which holds 0 and would balance at {EXAMPLE[at][3]:,.0f}"
        in str(error)
    )


def test_regions_that_each_balance_must_still_agree(edited):
    more = [("c:manu", "w:Westia"), ("w:Westia", "c:manu")]
    sam = edited({("Eastia", *cell): 100 for cell in more})
    assert largest_imbalance(sam) == 0
    assert "two records of one flow disagree" in str(fault(sam))
    assert largest_imbalance(prepared(sam, balance=True)) < 1e-13


def test_globes_own_lines_are_checked(edited):
    assert "of serv as margins, but glo sells it" in str(fault(edited({("glo", "c:serv", "w:Eastia"): 50})))
    assert "but glo imports" in str(fault(edited({("glo", "w:Eastia", "c:serv"): 50})))


def test_a_rounded_sam_is_balanced_with_a_note(tmp_path):
    exact = world(sparse=0.2)
    sam = read_sam(long_table(tmp_path / "w.csv", [(*line[:3], round(line[3])) for line in lines(exact)]))
    balanced = prepared(sam)
    assert largest_imbalance(balanced) < 1e-13
    assert_same(balanced, exact, 3e-6)
    assert "Rounding gaps of up to" in balanced.notes[-1]


@pytest.mark.parametrize("method", ["entropy", "ras"])
def test_balancing_keeps_zeros_and_signs(edited, method):
    sam = edited({("Eastia", "c:manu", "a:agri"): 900, ("Westia", "tm:Eastia", "c:manu"): -70})
    balanced = settle(sam, force=True, method=method)
    assert largest_imbalance(balanced) < 1e-13
    for name, block in sam.blocks.items():
        assert np.array_equal(np.sign(balanced.blocks[name]), np.sign(block))
        assert balanced.blocks[name] == pytest.approx(block, rel=0.05)


def test_gaps_that_aggregation_cancels_are_let_through(edited):
    sam = edited({("Eastia", "c:manu", "h:hh"): 500, ("Eastia", "c:serv", "h:hh"): -500})
    assert "These gaps cancel" in prepared(sam, GOODS).notes[-1]
    with pytest.raises(Unbalanced, match="c:manu of Eastia"):
        prepared(sam, REGIONS)


def test_an_aggregate_is_the_sum_of_its_cells():
    sam = aggregate(example(), REGIONS | GOODS | {"Land": "K", "f:Labour": "f:L", "Capital": "K"})
    names = {"Northia": "Rich", "Westia": "Rich", "Eastia": "Poor", "Southia": "Poor"} | GOODS
    names |= {"Land": "K", "Labour": "L", "Capital": "K"}
    expected = defaultdict(float)
    for *cell, value in EXAMPLE:
        expected[tuple(":".join(names.get(part, part) for part in label.split(":")) for label in cell)] += (
            value
        )
    assert {line[:3]: line[3] for line in lines(sam)} == {cell: v for cell, v in expected.items() if v}
    assert (sam.sets.regions, sam.sets.services) == (("Rich", "Poor"), ("other",))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Northia,a\nEastia,b", "line 3.*does not assign the region Southia and Westia"),
        (
            "agri,x\nmanu,x\nserv,y\nc:manu,y",
            r'line 5.*commodity "manu" is assigned to both x \(.*line 3.*\) and y',
        ),
        ("agri,x\nmanu,\nserv,y", 'line 3.*commodity "manu" is not assigned'),
        ("Nortia,a", 'line 2.*no region, commodity, activity or factor "Nortia". Did you mean Northia'),
        ("Northia,GLO", 'line 2.*region "Northia" cannot join glo'),
        ("c:agri,f:Land", 'line 2.*cannot join the factor "Land"'),
        ("Northia,a\nEastia,a\nSouthia,a\nWestia,a", "leaves one region"),
    ],
)
def test_a_mistake_in_a_mapping_is_named(tmp_path, capsys, table, message):
    (tmp_path / "map.csv").write_text(f"account,into\n{table}\n")
    sam = long_table(tmp_path / "w.csv", EXAMPLE)
    assert (
        main(
            [
                "sam",
                "aggregate",
                str(sam),
                "--aggregate",
                str(tmp_path / "map.csv"),
                "-o",
                str(tmp_path / "o.csv"),
            ]
        )
        == 2
    )
    assert re.search(message, capsys.readouterr().err)


def test_the_sam_commands_check_balance_and_aggregate(tmp_path, capsys, edited):
    edited({("Eastia", "c:manu", "a:agri"): 900})
    given, balanced, merged, mapping = (
        str(tmp_path / name) for name in ("w.csv", "b.xlsx", "m.csv", "map.csv")
    )
    (tmp_path / "map.csv").write_text("\n".join(map(",".join, [("account", "into"), *REGIONS.items()])))
    assert main(["sam", "check", given]) == 1
    assert "typo in cell (c:manu of Eastia, a:agri of Eastia)" in capsys.readouterr().out
    assert main(["sam", "balance", given, "-o", balanced]) == 0
    assert main(["sam", "aggregate", balanced, "--aggregate", mapping, "-o", merged]) == 0
    assert main(["sam", "check", merged]) == 0
    assert capsys.readouterr().out.endswith("The SAM balances, and its regions agree on their trade.\n")
    assert_same(read_sam(merged), aggregate(read_sam(balanced), REGIONS))


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("", ["merges nothing"]),
        (
            "Northia,Rich\nWestia,Rich.\nEastia,Poor\nSouthia,poor",
            ["region Poor: Eastia and Southia", "region Rich: Northia", 'keeps "Rich" and "Rich." apart'],
        ),
    ],
)
def test_a_mapping_says_what_it_did(tmp_path, capsys, table, said):
    (mapping := tmp_path / "map.csv").write_text(f"account,into\n{table}")
    sam = long_table(tmp_path / "world.csv", lines(example()))
    assert main(["sam", "aggregate", str(sam), "--aggregate", str(mapping), "-o", f"{tmp_path}/o.csv"]) == 0
    printed = capsys.readouterr().out
    assert [words for words in said if words not in printed] == []
