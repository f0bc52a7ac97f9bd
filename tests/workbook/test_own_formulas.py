"""Each formula of xlcge's that a user changes is honoured, put back, or stops the action."""

import shutil
from pathlib import Path
from random import Random

import pytest

from tests.support import clumsy
from tests.support.books import Saved, edit, run, type_in
from xlcge import actions
from xlcge.errors import InputError
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Area, Cell, parse_area
from xlcge.workbook.draw import model, results, sam
from xlcge.workbook.layout.formulas import residual_formulas
from xlcge.workbook.run.opening import survey_model

RELEASED = Path(__file__).parent / "released"
slow = pytest.mark.slow


@pytest.fixture(params=["format 2", pytest.param("format 1", marks=slow)])
def either(request, book):
    """The two-sector workbook, in each format."""
    if request.param == "format 1":
        shutil.copy(RELEASED / "format-1-cambodia-base.xlsx", book)
    return book


def solve(path, *settings):
    return actions.solve(FileBook(path), settings).text


def headline(path, title):
    """Its change, as Results shows it."""
    (row,) = (row for row in Saved(path).rows("Results!A1:H40") if title in row)
    return round([value for value in row if isinstance(value, int | float)][2], 2)


def changed(office, path, change):
    with office.open(path) as document:
        change(document)
        document.save(path.with_name("saved.xlsx"))
    path.with_name("saved.xlsx").replace(path)


def test_a_figure_that_is_typed_over_is_put_back_with_a_note(either):
    cell = FileBook(either).find("real_exports")
    edit(either, {"real_exports": 3000, "Results!D9": "=17"})
    assert run("check", either) == 1
    text = solve(either, "tm=0.2")
    assert f"real_exports ({cell}) held 3000" in text and "Results!D9 held =17" in text
    assert headline(either, "Real GDP") == -1.14
    assert "held 3000" in Saved(either)["LastNotes"]
    assert "held" not in solve(either) and run("check", either) == 0


def test_a_figure_with_another_formula_is_an_edit(book):
    type_in(book, {"real_exports": "=es_a"})
    assert "with your edits to real_exports" in solve(book, "tm=0.2")
    assert Saved(book)["real_exports"] == Saved(book)["es_a"]
    assert "real_exports" in actions.restore(FileBook(book)).text
    solve(book)
    assert headline(book, "Real GDP") == -1.14


def test_a_zero_of_the_solution_sam_is_put_back(book):
    area = FileBook(book).find("SolutionSAM")
    cell = next(cell for cell in area.cells() if FileBook(book).contents(cell.area) == [[0.0]])
    type_in(book, {str(cell): 55})
    assert f"{cell} held 55" in solve(book)
    assert Saved(book)[str(cell)] == 0


@pytest.mark.parametrize(
    ("model", "periods"),
    [
        ("cambodia", None),
        *(pytest.param(*each, marks=slow) for each in [("pep", 2), ("mongolia", None), ("globe", None)]),
    ],
)
def test_restore_puts_back_every_formula_of_every_sheet(example_workbook, tmp_path, model, periods):
    book = FileBook(example_workbook(model, periods), path := tmp_path / "values.xlsx")
    before = {sheet: book.formulas(sheet) for sheet in book.sheets()}
    pages = survey_model(book).survey.blueprint.pages
    with book.editing():
        cells = [
            Cell(title, *place)
            for title, page in pages.items()
            for place in page.formulas
            if place != page.array
        ]
        cells = [cell for cell in cells if before[cell.sheet][cell[1:]] != "0"]  # which 0 stands for
        book.write({cell: book.values(cell.area)[0][0] for cell in cells})
    assert len({cell.sheet for cell in cells}) >= 10
    assert "FAIL  Formulas" in actions.check(FileBook(path)).text
    actions.restore(FileBook(path))
    assert {sheet: FileBook(path).formulas(sheet) for sheet in before} == before


def test_model_pasted_as_values_is_restored_whole(office, either):
    solve(either, "tm=0")
    changed(office, either, lambda document: clumsy.paste_values(document, clumsy.used(document, "Model")))
    with pytest.raises(InputError, match="Restore Equations"):
        solve(either, "tm=0.2")
    actions.restore(FileBook(either))
    solve(either, "tm=0.2")
    assert headline(either, "Export volume") == -18.53


def test_a_number_beside_a_shock_is_refused_with_the_cell_to_use(either):
    shock = FileBook(either).find("wpm_a").cell(0, 0)
    beside = shock._replace(column=shock.column + 1)
    type_in(either, {str(beside): 10})
    with pytest.raises(InputError, match=rf"{beside}: .* type =wpm_a0\*1.1 in {shock}") as refusal:
        solve(either)
    assert refusal.value.cell == str(beside)
    type_in(either, {str(beside): None, "wpm_a": "=wpm_a0*1.1"})
    solve(either)
    assert Saved(either)[str(beside)] == pytest.approx(10)


@slow
def test_a_shock_cell_that_was_cut_is_named_and_restore_brings_it_home(office, either):
    solve(either, "tm=0.2")
    home = FileBook(either).find("tm_a")
    changed(office, either, lambda document: clumsy.cut_and_paste(document, home, "Model!R5"))
    with pytest.raises(InputError, match=rf"Model!R5: the name tm_a leads here, not to {home}.*Restore"):
        solve(either)
    assert "before-restore" in actions.restore(FileBook(either)).text
    assert "edit" not in solve(either)
    assert FileBook(either).find("tm_a") == home and Saved(either)["Model!R5"] is None
    assert headline(either, "Export volume") == -18.53


@slow
def test_sorted_parameters_are_named_and_restore_keeps_each_ones_value(office, either):
    solve(either, "tm=0.2", "sigmam=1.5", "sigmax[agr]=0.7")
    wanted = headline(either, "Export volume")
    rows = Area("Parameters", 6, 1, 13, 4)
    changed(office, either, lambda document: clumsy.sort(document, rows))
    with pytest.raises(InputError, match=r"Parameters!.*sorted or moved.*Restore"):
        solve(either)
    actions.restore(FileBook(either))
    solve(either)
    assert [Saved(either)[name] for name in ("sigmam_o", "sigmax_a")] == [1.5, 0.7]
    assert headline(either, "Export volume") == wanted


@slow
def test_formulas_are_put_back_where_their_cells_have_gone(office, either):
    def rearrange(document):
        for cell in (Cell("Results", 9, 1), Cell("Model", 20, 1), Cell("SAM", 4, 1)):
            clumsy.insert_row(document, cell)
            clumsy.insert_column(document, cell._replace(column=2) if cell.sheet == "SAM" else cell)
        document.type("Results!B9", "my note")
        document.type("Results!E10", 17)
        document.type("real_exports0", 1)
        clumsy.paste_values(document, "ChangeSAM")
        clumsy.copy_sheet(document, "Results")
        clumsy.rename_sheet(document, "SAM", "Zoë's SAM")
        clumsy.rename_sheet(document, "Results", "Findings")

    changed(office, either, rearrange)
    assert "Findings!E10 held 17" in solve(either, "tm=0.2")
    saved = Saved(either)
    assert round(saved["Findings!E10"], 2) == -1.14 and saved["Findings!B9"] == "my note"
    before, after = (saved.rows(name)[0][1] for name in ("InitialSAM", "SolutionSAM"))
    assert saved.rows("ChangeSAM")[0][1] == pytest.approx(100 * (after / before - 1))
    assert "held" not in solve(either)


@slow
def test_a_deleted_row_that_nothing_needs_does_not_stop_solve(office, book):
    changed(office, book, lambda document: clumsy.delete_row(document, Cell("Results", 11, 1)))
    assert "Note" not in solve(book, "tm=0.2")
    assert "Results!" in actions.check(FileBook(book)).text
    actions.restore(FileBook(book))
    assert run("check", book) == 0


def test_a_workbook_is_judged_by_what_its_own_release_wrote(book, tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        for module in (model, results, sam):
            earlier.setattr(module, "change_formula", lambda base, now: f"IFERROR(100*{now}/{base}-100,0)")
        actions.new("cambodia", path := tmp_path / "earlier.xlsx")
    type_in(path, {"Results!D9": 17})
    text = solve(path, "tm=0.2")
    assert text.count(" held ") == 1 and headline(path, "Real GDP") == -1.14
    assert Saved(path, formulas=True)["Results!D9"].startswith("=IFERROR")


def test_without_its_blueprint_a_workbook_is_judged_by_a_new_drawing(book):
    type_in(book, {"xlcge_blueprint": "oops", "real_exports": 3000})
    assert solve(book, "tm=0.2").count(" held ") == 1


def test_the_engines_values_are_not_taken_for_a_formula_that_disagrees(tmp_path, monkeypatch):
    """As if a release had drawn an equation wrongly: its own blueprint then agrees with the sheet."""

    def wrong_formulas(names, exists):
        equations, subtotals = residual_formulas(names, exists)
        for position in names.definition.pm.positions:
            equations[position] += "+tm_a-tm_a0"
        return equations, subtotals

    with monkeypatch.context() as faulty:
        faulty.setattr("xlcge.workbook.read.blueprint.residual_formulas", wrong_formulas)
        actions.new("cambodia", path := tmp_path / "faulty.xlsx")
    with pytest.raises(InputError, match="pm_aeq shows"):
        solve(path, "tm=0.2")


@slow
@pytest.mark.parametrize(
    "path",
    [*sorted(RELEASED.glob("*.xlsx")), *sorted((RELEASED.parents[2] / "workbooks").glob("*.xlsx"))],
    ids=lambda path: path.name,
)
def test_an_untouched_workbook_shows_no_change_even_after_libreoffice_saves_it(
    office, path, tmp_path, monkeypatch
):
    if "values" in path.name:
        monkeypatch.setattr("xlcge.workbook.layout.kinds.MOST_REGIONAL_EQUATIONS", 0)
    with office.open(path, ReadOnly=True) as document:
        document.save(saved := tmp_path / "saved.xlsx")
    for each in (path, saved):
        assert survey_model(FileBook(each)).findings == ([], [], [])


@slow
@pytest.mark.parametrize("action", [actions.initialize, actions.solve_all, actions.decompose, actions.sweep])
def test_every_action_that_puts_a_formula_back_says_so(book, action):
    type_in(book, {"tm_a": 0, "real_exports": 3000})
    assert "held 3000" in action(FileBook(book)).text
    assert Saved(book, formulas=True)["real_exports"].startswith("=")


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=slow) for seed in range(1, 8))])
def test_however_key_parameters_are_shuffled_restore_gives_each_its_own_value(book, seed):
    file, random = FileBook(book), Random(seed)
    names = [
        "sigmap_a",
        "sigmav_o",
        "sigmak_a",
        "eta_o",
        "sigmag",
        "sigmam_a",
        "sigmax_o",
        "epse_a",
        "omegak",
    ]
    wanted = {name: 0.5 + number / 10 for number, name in enumerate(names)}
    with file.editing():
        file.write({file.find(name).cell(0, 0): value for name, value in wanted.items()})
        top = random.randint(6, 10)
        area = Area("Parameters", top, 1, random.randint(top + 2, 16), 4)
        rows = file.contents(area)
        random.shuffle(rows) if seed % 2 else rows.append(rows.pop(0))
        file.write(dict(zip(area.cells(), (content for row in rows for content in row), strict=True)))
    with pytest.raises(InputError, match="Restore Equations"):
        solve(book)
    actions.restore(FileBook(book))
    file = FileBook(book)
    assert {name: file.values(file.find(name))[0][0] for name in names} == wanted


@slow
def test_a_sheet_that_is_drawn_again_reads_the_others_where_they_now_are(office, book):
    def rearrange(document):
        clumsy.insert_row(document, Cell("SAM", 4, 1))
        clumsy.delete_row(document, FileBook(book).find("xm_a").cell(0, 0))

    changed(office, book, rearrange)
    with pytest.raises(InputError, match="deleted"):
        solve(book)
    actions.restore(FileBook(book))
    assert "Note" not in solve(book, "tm=0.2") and run("check", book) == 0
    assert headline(book, "Real GDP") == -1.14


@slow
@pytest.mark.parametrize(
    "area",
    [
        "Parameters!A12:B14",
        "Parameters!A6:B17",
        "Parameters!B6:D17",
        "Model!A4:H20",
        "Model!J4:N32",
        "Model!J4:J32",
    ],
)
def test_after_any_sort_restore_gives_each_input_back_to_its_variable(office, book, area):
    solve(book, "tm[agr]=0.2", "tm[oth]=0.1", "sigmax[agr]=0.7", "lambdal[oth]*=1.02")
    wanted = Saved(book).rows("Results!B9:D18")
    changed(office, book, lambda document: clumsy.sort(document, area))
    file = FileBook(book)
    assert file.values(file.find("ModelCurrent")) == [[0.0]]
    with pytest.raises(InputError, match="Restore"):
        solve(book)
    text = actions.restore(FileBook(book)).text
    assert "Check" not in text and "not carried" not in text
    solve(book)
    # On sorting Model, LibreOffice 7.4 may save a merged range of no size, at which openpyxl stops.
    shown = FileBook(book).values(parse_area("Results!B9:D18"))
    assert shown == [pytest.approx(row, abs=1e-9) for row in wanted]


@slow
def test_restore_asks_about_an_input_that_was_typed_before_a_sort(office, book):
    type_in(book, {"sigmam_a": 1.5})
    changed(office, book, lambda document: clumsy.sort(document, "Parameters!A6:D17"))
    assert "Check sigmam_a:" in actions.restore(FileBook(book)).text
    assert Saved(book)["sigmam_a"] == 1.5


@slow
def test_restore_keeps_swaps_variables_notes_and_the_users_own_formulas(office, book):
    solve(book, "tm=0.2")
    file = FileBook(book)
    swap, added = file.find("Swaps").cell(0, 0), file.find("AddedEquations").cell(1, 0)

    def rearrange(document):
        row = added.row
        for cell, entry in {
            f"B{row}": "myv",
            f"C{row}": 1,
            f"H{row}": f"=D{row}-wage*2",
            "R6": "a note",
        }.items():
            document.type(f"Model!{cell}", entry)
        document.component.Sheets.insertNewByName("Mine", 0)
        document.type("Mine!A1", "=Results.D12")
        clumsy.insert_row(document, swap._replace(row=swap.row + 1))
        document.type(f"Model!J{swap.row + 1}", "swap")
        document.type(f"Model!K{swap.row + 1}", "rsg")
        document.type(f"Model!L{swap.row + 1}", "kappa")
        clumsy.insert_row(document, Cell("Model", 10, 1))
        clumsy.delete_row(document, Cell("Results", 10, 1))
        clumsy.cut_and_paste(document, "tm_a", "Model!P29")
        document.component.Sheets.removeByName("Diagrams")

    changed(office, book, rearrange)
    text = actions.restore(FileBook(book)).text
    assert "Check" not in text and "not carried" not in text
    text = solve(book)
    assert "with the swap rsg=kappa" in text and "myv" in text and " held " not in text
    saved = Saved(book)
    assert saved["Model!R6"] == "a note" and saved["myv"] == pytest.approx(2 * saved["wage"])
    assert round(saved["Mine!A1"], 2) == headline(book, "Export volume") and "Diagrams" in saved.book


@slow
def test_restore_brings_back_a_sheet_that_solve_needs_and_keeps_every_shock(
    office, example_workbook, tmp_path
):
    actions.solve(FileBook(example_workbook("pep", 2), path := tmp_path / "pep.xlsx"), ["ttim*=0.5"])

    def rearrange(document):
        for column, entry in zip("ABC", ("PWM", "multiply by", 1.1), strict=True):
            document.type(f"Shocks!{column}60", entry)
        clumsy.insert_row(document, Cell("Shocks", 10, 1))
        clumsy.delete_row(document, Cell("Shocks", 7, 1))
        document.component.Sheets.removeByName("Paths")

    changed(office, path, rearrange)
    with pytest.raises(InputError, match=r"Paths: this sheet has been deleted.*Restore"):
        solve(path)
    assert "not carried" not in actions.restore(FileBook(path)).text
    assert "Shocks: ttim*=0.5 and PWM*=1.1." in solve(path)
