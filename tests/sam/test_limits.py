"""Each limit refuses a file by name, and what lies within the limits is read as it was meant."""

import datetime
import gzip
import tracemalloc
from dataclasses import replace
from itertools import chain, repeat

import numpy as np
import pytest

import xlcge
from tests.sam.economies import small
from tests.sam.samples import SAM, as_csv, assert_same, table
from tests.sam.test_files import GAMS
from tests.support.large_files import ods, ods_rows, xlsx, xlsx_rows
from xlcge.errors import InputError
from xlcge.sam import limits, patterns
from xlcge.sam.files import read_grids
from xlcge.sam.read import read_sam
from xlcge.sam.recognise import recognise
from xlcge.sam.tables import read_entries

FAR = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
WRITERS = {
    "csv": lambda path, rows: path.write_text(as_csv(rows), "utf-8"),
    "csv.gz": lambda path, rows: path.write_bytes(gzip.compress(as_csv(rows).encode())),
    "xlsx": lambda path, rows: xlsx(path, xlsx_rows(rows)),
    "ods": lambda path, rows: ods(path, ods_rows(rows)),
}


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize(
    ("name", "most"),
    [("FILE_MB", 1e-4), ("TEXT_MB", 1e-5), ("LINES", 5), ("CELLS", 50), ("VALUES", 20), ("PROSE", 250)],
)
def test_a_limit_holds_for_every_kind_of_file(tmp_path, monkeypatch, kind, name, most):
    WRITERS[kind](path := tmp_path / f"sam.{kind}", [*table(), ["a note " * 40]])
    assert_same(read_sam(path))
    monkeypatch.setattr(limits, name, limit := getattr(limits, name)._replace(most=most))
    with pytest.raises(
        InputError, match=f"^sam.{kind}: it has more than {most} {limit.things}, which is the limit"
    ):
        read_sam(path)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: xlsx(path, *[[]] * 1001), "1,000 sheets"),
        (
            lambda path: xlsx(path, [], strings=["<si><t>", "x" * 3_000_000, "</t></si>"]),
            "characters in one cell",
        ),
        (lambda path: xlsx(path, repeat("<row>", 5000)), "damaged"),
        (lambda path: xlsx(path, ['<row r="99999999999"><c><v>1</v></c></row>']), "damaged"),
        (lambda path: xlsx(path, ['<row><c r="ZZZZZZZ1"><v>1</v></c></row>']), "damaged"),
        (lambda path: path.write_text("\n" * 1_600_000), "1,500,000 lines"),
        (lambda path: path.write_text("table sam(i,j)\n" + "a." * 50_000), "80,000 characters on one line"),
        (lambda path: path.write_text("table sam(i,j)\n" * 1001), "1,000 sheets or tables"),
        (lambda path: path.write_text(("a " * 9000 + "\n") * 120), "1,000,000 words"),
        (lambda path: path.write_text(f'a,b\n"{"x" * 200_000}",1\n'), "limit of 131,072 characters"),
    ],
)
def test_a_file_that_asks_for_too_much_is_refused_in_little_memory(tmp_path, write, message):
    write(path := tmp_path / "sam")
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read_sam(path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.slow
def test_a_stray_value_in_the_last_cell_of_a_sheet(tmp_path):
    assert_same(read_sam(xlsx(tmp_path / "sam.xlsx", chain(xlsx_rows(table()), [FAR]))))


def test_only_the_sheet_that_is_asked_for_need_be_small(tmp_path, monkeypatch):
    path = xlsx(tmp_path / "sam.xlsx", xlsx_rows(table()), xlsx_rows([[1] * 100] * 20))
    monkeypatch.setattr(limits, "XML_TAGS", limits.XML_TAGS._replace(most=3000))
    assert_same(read_sam(path, sheet="S1"))
    with pytest.raises(InputError, match="more than 3,000 pieces"):
        read_sam(path)


def test_oddly_spelt_numbers_and_long_tables_of_accounts(read, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ODD_NUMBERS", limits.ODD_NUMBERS._replace(most=5))
    assert_same(read(as_csv(table(number=lambda value: f"{value:,}"))))
    with pytest.raises(InputError, match="more than 5 numbers with brackets"):
        read(as_csv(table(number=lambda value: f"${value}")))
    (path := tmp_path / "into.csv").write_text("account,into\n" + "a,b\n" * 100_001)
    with pytest.raises(InputError, match="more than 100,000 lines"):
        read_entries(path, "into")


@pytest.mark.parametrize("entry", ["settings", "closure", "swaps", "scenario", "vary"])
def test_an_entry_of_any_length(entry):
    model, text = xlcge.calibrate("cambodia"), "tm[" + "agr," * 3000 + "]=0"
    with pytest.raises(InputError, match="more than 10,000 characters") as refusal:
        if entry == "vary":
            xlcge.sensitivity(model, vary=text)
        model.solve(text) if entry == "settings" else model.solve(**{entry: text})
    assert len(str(refusal.value)) < 200


def test_a_search_for_roles_that_is_cut_short_says_so(monkeypatch):
    sam = replace(small(), roles=())
    assert not any("reached its limit" in note for note in recognise(sam).notes)
    monkeypatch.setattr(patterns._Effort, "__init__", lambda effort, _: setattr(effort, "left", 1))
    assert any("reached its limit" in note for note in recognise(sam).notes)


def test_every_form_of_an_xlsx_cell(tmp_path):
    strings = [
        "<si><r><t>ri</t></r>\n<r><t>ce</t></r><rPh><t>kome</t></rPh></si>",
        "<si><t>a_x000D_&amp;</t></si>",
    ]
    cells = [
        *('<c t="s"><v>0</v></c>', '<c t="s">\n<v>1</v>\n</c>', '<c r="D2" t="b"><v>1</v></c>'),
        *(
            '<c t="e"><f>1/0</f><v>#DIV/0!</v></c>',
            '<c t="str"><f>""</f><v/></c>',
            "<c><f>1+1</f><v>2</v></c>",
        ),
        '<c t="inlineStr"><is><r><t>a</t></r><r><t>b</t></r><rPh><t>c</t></rPh></is></c>',
        *('<c s="1"><v>1.5</v></c>', '<c s="2"><v>45413</v></c>', '<c s="2"/>'),
    ]
    styles = (
        '<numFmts><numFmt numFmtId="164" formatCode="[Red]0.0 &quot;days&quot;"/></numFmts>'
        '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>'
        '<cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="16"/></cellXfs>'
    )
    path = xlsx(tmp_path / "a.xlsx", ['<row r="2">', *cells, "</row>"], strings=strings, styles=styles)
    assert read_grids(path)[0].rows == [
        (),
        ("rice", "a\r&", None, True, "#DIV/0!", "", 2, "ab", 1.5, "2024-05-01"),
    ]


def test_a_number_that_excel_turned_into_a_date_is_refused(workbook):
    rows = table()
    rows[1][2] = datetime.date(2024, 5, 1)
    with pytest.raises(InputError, match='SAM!C2: "2024-05-01" is not a number'):
        read_sam(workbook(SAM=rows))


def test_amounts_too_large_to_add_up_are_refused_without_a_warning(read):
    with pytest.raises(InputError, match="not an amount"):
        read(as_csv(table(replace(SAM, values=np.sign(SAM.values) * 1e308))))


def test_an_apostrophe_in_a_gams_description_opens_no_quotation(read):
    text = GAMS.replace("listed(u,v) /\n", "listed(u,v) the farm's flows /")
    assert read(text, "model.gms", sheet="listed").values.sum() == 148


def test_the_shares_of_a_large_table_follow_each_change_of_kinds():
    random = np.random.default_rng(0)
    values = random.random((410, 410)) * (np.arange(410) > 0)
    flows, kinds = patterns._Flows(values), random.integers(patterns.UNKNOWN + 1, size=410)
    for count in (0, 3, 20, 200, 5):
        kinds[random.choice(410, count)] = random.integers(patterns.UNKNOWN + 1, size=count)
        np.testing.assert_allclose(flows.shares(kinds), patterns._Flows(values).shares(kinds), atol=1e-14)
