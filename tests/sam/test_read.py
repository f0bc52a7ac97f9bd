from dataclasses import replace

import numpy as np
import pytest

from tests.sam.economies import small, two_level
from tests.sam.samples import SAM, as_csv, assert_same, entries, from_rows, table
from xlcge.errors import InputError
from xlcge.sam.grid import Grid
from xlcge.sam.read import read_sam, regions


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    assert_same(read(as_csv(table()).encode(encoding)))


def test_a_cyrillic_code_page_is_detected_and_reported(read):
    names = ("сельское хозяйство", "промышленность", "услуги и торговля")
    sam = read(as_csv(table(replace(SAM, labels=names + SAM.labels[3:]))).encode("cp1251"))
    assert sam.labels[:3] == names
    assert "cp1251" in sam.notes[0]


@pytest.mark.parametrize(
    ("delimiter", "newline", "number"),
    [
        (",", "\r", lambda x: x or ""),
        ("\t", "\r\n", lambda x: x or "-"),
        ("|", "\n", lambda x: f" {x} "),
        (",", "\n", lambda x: f"({-x:,.2f})" if x < 0 else f"${x:,.2f}"),
        (";", "\n", lambda x: f"{x:_.2f}".replace(".", ",").replace("_", ".")),
        (";", "\n", lambda x: f"{x:_.2f}".replace(".", ",").replace("_", "\u00a0").replace("-", "−")),
        (" ", "\n", lambda x: f"{x:.6E}"),
    ],
)
def test_ways_of_writing_numbers(read, delimiter, newline, number):
    rows = table(number=number)
    rows[0][0] = "SAM"
    assert_same(read(as_csv(rows, delimiter, newline)))


@pytest.mark.parametrize("mark", [",", "."])
def test_thousands_are_told_from_decimals_by_balance(read, mark):
    sam = replace(small(), values=small().values * 7)
    result = read(as_csv(table(sam, lambda x: f"{x:,.0f}".replace(",", mark)), ";"))
    assert_same(result, sam)
    assert "the SAM balances so" in result.notes[0]


def test_a_comma_that_nothing_settles_is_refused(read):
    with pytest.raises(InputError, match=r'line 2, column B: "20,000" could be 20000 or 20'):
        read(as_csv(table(small(), lambda x: f"{x:.0f},000" if x else ""), ";"))


def test_titles_descriptions_totals_and_check_lines():
    order = np.random.default_rng(0).permutation(len(SAM.labels))
    values = SAM.values[:, order]
    rows = [
        ["A made-up SAM"], ["Millions", 2020], [],
        [None, "Description", "Code", *(f" {SAM.labels[j].lower()} " for j in order), "Total", "share"],
        *([None, f"About {i}", label, *values[i], values[i].sum(), "#DIV/0!"] for i, label in enumerate(SAM.labels)),
        [], [None, "", "TOTAL", *values.sum(axis=0), "n.b."], [None, "", "unexplained", *[1] * len(order)],
        ["Source: us"],
    ]  # fmt: skip
    sam = from_rows(rows)
    assert_same(sam)
    assert sam.descriptions[1] == "About 1"
    assert sam.where(0, int(order[0])) == "Data!D5"


def test_totals_are_found_under_any_name():
    values = np.pad(SAM.values, (0, 1))
    values[-1], values[:, -1] = values.sum(axis=0), values.sum(axis=1)
    assert_same(from_rows(table(replace(SAM, labels=(*SAM.labels, "zzz"), values=values))))


def test_subtotals_are_left_out_but_an_account_called_total_something_is_kept():
    sam = replace(small(), labels=(*small().labels[:-1], "Total trade"))
    values = np.insert(sam.values, 2, sam.values[:2].sum(axis=0), axis=0)
    values = np.insert(values, 2, values[:, :2].sum(axis=1), axis=1)
    labels = (*sam.labels[:2], "Subtotal", *sam.labels[2:])
    assert_same(from_rows(table(replace(sam, labels=labels, values=values))), sam)
    assert_same(from_rows(table(sam)), sam)


@pytest.mark.slow
@pytest.mark.parametrize("merged", [False, True])
def test_two_level_labels(merged):
    sam = two_level(0)
    outer, inner = zip(*(label.split(".") for label in sam.labels), strict=True)
    if merged:
        outer = [None if i and outer[i - 1] == name else name for i, name in enumerate(outer)]
    rows = [
        ["", "", *outer],
        ["", "", *inner],
        *([a, b, *row] for a, b, row in zip(outer, inner, sam.values, strict=True)),
    ]
    assert_same(from_rows(rows), sam)


def test_numbered_accounts():
    rows = [[None, None, *map(float, range(1, len(SAM.labels) + 1))]]
    rows += [[float(i + 1), *row] for i, row in enumerate(table()[1:])]
    sam = from_rows(rows)
    assert sam.labels[:2] == ("1", "2")
    assert sam.descriptions == SAM.labels
    assert np.array_equal(sam.values, SAM.values)


def test_columns_with_other_labels_are_paired_in_order_only_if_that_balances():
    rows = table(small())
    rows[0][1:] = [f"({i})" for i in range(len(rows) - 1)]
    assert_same(from_rows(rows), small())
    with pytest.raises(InputError, match="no SAM was found"):
        from_rows([rows[0], *rows[:0:-1]])


def test_a_transposed_table_is_turned():
    sam = from_rows(table(replace(SAM, values=SAM.values.T)))
    assert_same(sam)
    assert "transposed" in sam.notes[0]


@pytest.mark.parametrize(
    ("row", "column", "cell", "message"),
    [
        (2, 3, "12 tons", r'Data!D3: "12 tons" is not a number'),
        (2, 3, "#REF!", r'Data!D3: "#REF!" is not a number'),
        (2, 3, True, r'Data!D3: "True" is not a number'),
        (2, 3, "inf", r'Data!D3: "inf" is not a number'),
        (5, 0, "LABB", r'Data!A6: row "LABB" has no column with the same label. Did you mean LAB'),
        (5, 0, "CAP", r'Data!A6: "CAP" labels more than one row'),
        (5, 0, None, r'column "LAB" has no row'),
    ],
)
def test_mistakes_are_named_by_cell(row, column, cell, message):
    rows = table()
    rows[row][column] = cell
    with pytest.raises(InputError, match=message):
        from_rows(rows)


def test_missing_values_are_zero_with_a_note(read):
    sam = read(as_csv(table(number=lambda x: x or "NA")))
    assert_same(sam)
    assert sam.notes == ('"NA" was read as zero, first at sam.csv, line 2, column E.',)


@pytest.mark.parametrize(
    "rows",
    [
        entries(),
        [["A title"], ["row", "column", "value"], *entries(), [], ["Source: us"]],
        [["from", "to", "amount"], *([payer, receiver, x] for receiver, payer, x in entries())],
        [
            ["value", "unit", "rlab", "clab"],
            *([x, "riel", receiver, payer] for receiver, payer, x in entries()),
        ],
    ],
)
def test_long_tables(read, rows):
    assert_same(read(as_csv(rows)))


def regional():
    lines = [[name, r, c, x * scale] for name, scale in (("north", 1), ("south", 2)) for r, c, x in entries()]
    return [["Region", "rlab", "clab", "Value"], *lines]


def test_regions():
    assert regions(Grid.of_sheet("Data", regional())) == ("north", "south")
    assert regions(Grid.of_sheet("Data", table())) == ()
    sam = from_rows(regional(), region="SOUTH")
    assert_same(sam, replace(SAM, values=SAM.values * 2))
    assert sam.where(0, 0) == f"Data!D{len(entries()) + 2}"
    for rows, region, message in (
        (regional(), None, "2 regions: north and south"),
        (regional(), "soth", "Did you mean south"),
        (table(), "north", "Leave out --region"),
    ):
        with pytest.raises(InputError, match=message):
            from_rows(rows, region=region)


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        (3, "lots", 'Data!D2: "lots" is not a number'),
        (0, "nroth", 'Data!A2: region "nroth" has too few lines'),
        (2, "G1", r"Data!D2: cell \(Café, G1\) is given again at Data!D3"),
        (1, "", "Data!B2: this line has an amount but no account"),
    ],
)
def test_mistakes_in_a_long_table(column, cell, message):
    rows = regional()
    rows[1][column] = cell
    with pytest.raises(InputError, match=message):
        from_rows(rows, region="north")


@pytest.mark.parametrize(
    ("sheet", "rows", "is_read"),
    [
        ("Parameters", [["name", "value"], ["sigmam", 9]], False),
        ("Accounts", [["account", "role"], ["agr", "feeds the nation"]], False),
        ("Split", [["before", "after"], [1, 2]], False),
        ("Parameters", [["name", "index1", "value"], ["sigmam", None, 9]], True),
    ],
)
def test_another_sheet_is_read_only_if_it_has_xlcges_layout(workbook, sheet, rows, is_read):
    sam = read_sam(workbook(Sheet=table(), **{sheet: rows}))
    assert (sam.labels, bool(sam.parameters), sam.tables) == (SAM.labels, is_read, {})
