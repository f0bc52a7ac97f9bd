"""Check Answers, a class's gradebook and the key, as students and lecturers use them."""

import csv
import io
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

from tests.course.student import with_answers
from tests.support.books import Saved, edit, run, type_in
from tests.support.excel import Excel
from xlcge import actions
from xlcge.course.exercises import exercise_named
from xlcge.course.figures import AMOUNT, PERCENT, Unit
from xlcge.course.judging import judge
from xlcge.course.script import DIRECTIONS
from xlcge.course.solving import RightNumber, RightWord, right_answers
from xlcge.course.students import numbers_for
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import CellError, Formula
from xlcge.spreadsheet.live.book import LiveBook

NAME = "nine-steps"
EXERCISE = exercise_named(NAME)


def entries(student, *without):
    right = right_answers(EXERCISE, numbers_for(EXERCISE, student))
    answers = {f"xlcge_answer_{n}": str(each) for n, each in right.items() if n not in without}
    numbers = {f"xlcge_number_{name}": number for name, number in numbers_for(EXERCISE, student).items()}
    return {"StudentID": student} | answers, numbers


@pytest.fixture
def mine(blank, tmp_path):
    return shutil.copy(blank(NAME), tmp_path / "mine.xlsx")


@pytest.mark.parametrize(
    ("typed", "value", "unit", "correct"),
    [
        *(
            (text, 1.503, PERCENT, True)
            for text in ("1.50", "1,5", "1.5%", " +1.5 % ", "1.5 percent", "១.៥០", 1.5)
        ),
        *(
            (text, -0.4, PERCENT, True)
            for text in ("−0.4", "–0,40 %", "-.4", "-0.4 points", "(0.40)", "-0.4.")
        ),
        *((text, 4529.1, AMOUNT, True) for text in ("4,529.10", "4.529,10", "4 529,1", "US$4529.10 million")),
        *(
            (text, 3.0121, Unit(True, 3, True), True)
            for text in ("3.012%", "3,012", "0.03012", 0.03012, 3.012)
        ),
        (0.01503, 1.503, PERCENT, True),
        (0.01503, 1.503, AMOUNT, False),
        ("1,016", 1016, AMOUNT, True),
        ("0.03012%", 3.0121, Unit(True, 3, True), False),
        ("1.016", 1016, AMOUNT, False),
        *(
            (text, 1.503, PERCENT, False)
            for text in ("1.51", "-1.5", "0.015", "150", "1.4 1.5", "1.5-1.6", "up")
        ),
        *(
            (text, 0, PERCENT, False)
            for text in (None, "", "%", "nan", "inf", "1e999", False, CellError("#N/A"))
        ),
        *((text, 1.5, PERCENT, False) for text in ("=1.5", Formula("1.5"), "1.5" + "0" * 10_000)),
    ],
    ids=lambda entry: ascii(entry)[:20],
)
def test_a_number_is_read_as_it_was_meant(typed, value, unit, correct):
    assert judge(typed, RightNumber(value, unit, 0.6 * 10**-unit.decimals)).correct is correct


def test_words_are_read_as_they_were_meant():
    for word, texts in {
        "up": "Up| UP |rises|goes up|+",
        "down": "Down.|falls|−",
        "no change": "No  change|same|0",
    }.items():
        for text in texts.split("|"):
            assert [each for each in DIRECTIONS if judge(text, RightWord(each, DIRECTIONS)).correct] == [word]
    assert judge("up or down", RightWord("up", DIRECTIONS)).remark == "Choose up, down or no change."
    assert judge("Direct tax", RightWord("direct-tax", ("direct-tax", "deficit"))).correct
    assert (
        judge("2.9", RightNumber(2.853, PERCENT, 0.006)).remark == "Give more decimals, to the nearest 0.01."
    )


def test_an_id_gives_the_same_numbers_however_it_is_typed():
    def numbers(student):
        return tuple(numbers_for(EXERCISE, student).values())

    assert numbers("ab12") == numbers(" AB 12\u00a0") == numbers("ＡＢ１２")
    assert numbers("សុខា") == numbers("សុ\u200bខា")
    assert numbers("é1") == numbers("e\u03011")
    assert len({numbers(each) for each in ("007", "7", "07", "សុខា", "សុខ", "")}) == 6
    assert len({numbers(str(2026000 + k)) for k in range(100)}) > 80


@pytest.mark.slow
def test_check_answers_deals_the_numbers_and_gives_hints(mine, capsys):
    assert Saved(mine)["Exercise!A2"].startswith("Type your student ID")
    assert run("mark", mine) == 0
    assert "These are practice numbers" in capsys.readouterr().out

    type_in(mine, {"StudentID": " Ab12 "})
    assert Saved(mine)["Exercise!A2"].startswith("STOP")
    typed, numbers = entries(" Ab12 ", 9)
    type_in(mine, typed | {"xlcge_answer_7": "1.23", "xlcge_answer_1": "wrong, and no matter"})
    assert run("mark", mine) == 0
    said, saved = capsys.readouterr().out, Saved(mine)
    hint = f"Not yet. {EXERCISE.questions[7].hint}"
    assert said.splitlines()[1:] == [f"{EXERCISE.title}: 5 of 7 marks, with 1 not answered.", f"7. {hint}"]
    assert f"a price rise of {numbers['xlcge_number_rise']:g}%" in said
    assert [saved.rows(f"xlcge_answer_{n}")[0][1] or "" for n in (6, 7, 9)] == ["Correct", hint, ""]
    assert saved["Exercise!A2"] == "Marks so far: 5 of 7."

    type_in(mine, {"xlcge_answer_6": "up"})
    assert Saved(mine)["Exercise!A2"] == "Marks so far: 4 of 7."


@pytest.mark.slow
def test_checking_writes_no_answer_into_the_workbook(mine):
    type_in(mine, {"StudentID": "7"})

    def everything():
        book = FileBook(mine)
        return {((sheet, *entry)) for sheet in book.sheets() for entry in book.entries(sheet).items()}

    before = everything()
    assert run("mark", mine) == 0
    written = everything() - before
    assert {content for *_, content in written} == {"7", *numbers_for(EXERCISE, "7").values()}


@pytest.mark.slow
def test_the_button_marks_a_live_workbook(mine, office):
    with office.open(mine) as document:
        for name, text in (entries("007")[0] | {"xlcge_answer_7": "2,5%"}).items():
            document.range(name).getCellByPosition(0, 0).setPropertyValue("FormulaLocal", text)
        assert document.value("Exercise!A2").startswith("STOP")
        report = actions.check_answers(LiveBook(Excel(document.component).driver))
        assert "6 of 7 marks" in report.text
        assert document.value("Exercise!A2") == "Marks so far: 6 of 7."
        assert document.rows("xlcge_answer_7")[0][:2] == ["2,5%", f"Not yet. {EXERCISE.questions[7].hint}"]
        rise = numbers_for(EXERCISE, "007")["rise"]
        assert any(text.endswith(f"type  =er0*(1+{rise:g}%)") for text in document.column("Exercise!B1:B60"))
        assert document.errors() == []


@pytest.mark.slow
def test_marks_do_not_depend_on_what_was_done_to_the_workbook(mine, capsys):
    typed, _ = entries("7")
    damage = {
        "sigmav_a": "text",
        "Lseq": "=Ls-2*Ls0",
        "BaseSAM!B2": 1e6,
        "xlcge_number_rise": 99,
        "StudentID": 7,
    }
    edit(mine, typed | damage)
    assert run("mark", mine) == 0
    assert "7 of 7 marks" in capsys.readouterr().out


@pytest.mark.slow
def test_an_exercise_survives_libreoffice_and_an_inserted_row(mine, office, tmp_path, capsys):
    folder = tmp_path / "class"
    folder.mkdir()
    with office.open(mine) as document:
        document.component.Sheets.getByName("Exercise").Rows.insertByIndex(12, 3)
        for name, text in entries("007")[0].items():
            document.range(name).getCellByPosition(0, 0).setPropertyValue("FormulaLocal", text)
        document.save(folder / "saved.xlsx")
    assert run("mark", folder / "saved.xlsx") == 0
    assert "7 of 7 marks" in capsys.readouterr().out
    assert run("mark", folder, "-o", tmp_path / "marks.csv") == 0
    assert (
        (tmp_path / "marks.csv")
        .read_text("utf-8")
        .splitlines()[1]
        .startswith("007,,02-nine-steps,7,7,100.0,saved.xlsx,,")
    )


@pytest.mark.slow
def test_a_deleted_row_costs_only_its_own_mark(mine, office, tmp_path, capsys):
    folder = tmp_path / "class"
    folder.mkdir()
    type_in(mine, entries("007")[0])
    with office.open(mine) as document:
        rows = document.component.Sheets.getByName("Exercise").Rows
        rows.removeByIndex(document.range("xlcge_answer_4").RangeAddress.StartRow, 1)
        rows.removeByIndex(3, 3)  # the aim and the instructions, beside which the numbers are kept
        document.save(folder / "saved.xlsx")
    assert run("mark", folder / "saved.xlsx") == 2
    assert "was deleted. Undo that" in capsys.readouterr().err
    assert run("mark", folder, "-o", tmp_path / "marks.csv") == 0
    assert "007,,02-nine-steps,6,7,85.7,saved.xlsx,Part of its" in (tmp_path / "marks.csv").read_text("utf-8")


def test_a_released_exercise_is_marked_as_it_was(tmp_path, capsys):
    """The file never changes. It has five right answers, three wrong ones and one that is no number."""
    path = shutil.copy(Path(__file__).parent / "version-1-trade-reform.xlsx", tmp_path)
    assert run("mark", path) == 0
    assert capsys.readouterr().out.startswith("Zero tariffs against full reform: 5 of 9 marks.")


@pytest.mark.slow
def test_other_workbooks_and_versions_are_refused(mine, book, capsys):
    assert run("mark", book) == 2
    assert "not an exercise workbook" in capsys.readouterr().err
    type_in(mine, {"xlcge_exercise_version": 0.0})
    assert run("mark", mine) == 2
    assert "it is version 0 of the exercise" in capsys.readouterr().err


def zipped(parts, kind=zipfile.ZIP_DEFLATED):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", kind, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return output.getvalue()


@pytest.fixture(scope="module")
def handed_in(blank, pristine, tmp_path_factory):
    folder, data = tmp_path_factory.mktemp("class"), blank(NAME).read_bytes()
    book = FileBook(blank(NAME))

    def filled(typed):
        return with_answers(data, {book.find(name).cell(0, 0): text for name, text in typed.items()})

    good = FileBook(folder / "good.xlsx", data=data)
    with good.editing():
        typed, numbers = entries("007")
        typed |= numbers | {"StudentName": "សុខា", "xlcge_answer_1": "up", "xlcge_answer_10": "=1+1"}
        good.write({book.find(name).cell(0, 0): entry for name, entry in typed.items()})
        good.write({book.find("xlcge_answer_11").cell(0, 0): Formula('HYPERLINK("x","y")')})
    whole = (folder / "good.xlsx").read_bytes()
    with zipfile.ZipFile(io.BytesIO(whole)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    (folder / "Dara_123").mkdir()
    files = {
        "Dara_123/copied.XLSX": filled(entries("007")[0] | {"StudentID": "@7", "StudentName": "=cmd|x"}),
        "first.xlsx": filled(entries("ab12", 3, 4)[0]),
        "second.xlsx": filled({"StudentID": "AB12"}),
        "untouched.xlsx": data,
        "cut.xlsx": whole[: len(whole) // 2],
        "empty.xlsx": b"",
        "password.xlsx": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(4000),
        "bomb.xlsx": zipped(parts | {"xl/media/image1.png": bytes(61_000_000)}),
        "huge.xlsx": bytes(30_000_001),
        "packed.xlsx": zipped({"a": b"b"}, zipfile.ZIP_BZIP2),
        "broken.xlsx": zipped(parts | {"xl/worksheets/sheet1.xml": b"<worksheet><sheetData><row"}),
        "no strings.xlsx": zipped(parts | {"xl/sharedStrings.xml": b"<sst/>"}),
        "newer.xlsx": filled({"xlcge_exercise": "../../other"}),
        "model.xlsx": pristine.read_bytes(),
        "essay.pdf": b"%PDF",
        "~$good.xlsx": b"owner",
        ".DS_Store": b"",
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder


def contents_of(folder):
    return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in folder.rglob("*")}


def test_a_class_is_marked_into_a_gradebook(handed_in, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    before = contents_of(handed_in)
    assert run("mark", handed_in) == 0
    assert "Marked 5 of 17 files into gradebook.xlsx." in capsys.readouterr().out
    assert contents_of(handed_in) == before
    book = openpyxl.load_workbook(tmp_path / "gradebook.xlsx")
    assert not any(cell.data_type == "f" or cell.hyperlink for sheet in book for row in sheet for cell in row)
    marks, written, marked, unread = ([*sheet.values][1:] for sheet in book)
    by_file = {row[6]: row for row in marks}
    assert by_file["good.xlsx"] == ("007", "សុខា", "02-nine-steps", 7, 7, 100, "good.xlsx", None)
    assert by_file["Dara_123/copied.XLSX"][:4] == ("@7", "=cmd|x", "02-nine-steps", 2)
    assert [by_file[name][3] for name in ("first.xlsx", "second.xlsx", "untouched.xlsx")] == [5, 0, 0]
    assert "2 workbooks have this student ID" in by_file["second.xlsx"][7]
    assert "other numbers than this ID's" in by_file["first.xlsx"][7]
    assert by_file["untouched.xlsx"][7].startswith("It has no student ID")
    assert [row[5] for row in written if row[0] == "007"] == ["up", None, "=1+1", '=HYPERLINK("x","y")']
    assert [row[6] for row in marked if row[7] == "first.xlsx"] == [0, 0, 1, 1, 1, 1, 1]
    reasons = {
        "damaged or has a password": "broken.xlsx,cut.xlsx,empty.xlsx,no strings.xlsx,packed.xlsx,password.xlsx",
        "more than 60 MB": "bomb.xlsx",
        "over 30 MB": "huge.xlsx",
        "not know its exercise": "newer.xlsx",
        "not an exercise": "model.xlsx",
        "not an .xlsx file": "essay.pdf",
        "lock file": "~$good.xlsx",
    }
    assert {reason: ",".join(file for file, why in unread if reason in why) for reason in reasons} == reasons


def test_a_gradebook_as_csv_keeps_text_as_text(handed_in, tmp_path):
    assert run("mark", handed_in, "-o", tmp_path / "marks.csv") == 0
    with (tmp_path / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["File"]: row for row in csv.DictReader(file)}
    assert len(rows) == 17
    assert [rows["good.xlsx"][key] for key in ("Student ID", "Marks", "Answer 10")] == ["007", "7", "'=1+1"]
    assert rows["Dara_123/copied.XLSX"]["Name"] == "'=cmd|x"
    assert rows["cut.xlsx"]["Marks"] == ""
    assert rows["cut.xlsx"]["Note"].startswith("Not marked.")


def test_a_gradebook_replaces_nothing_unasked_and_never_a_students_file(handed_in, tmp_path, capsys):
    before = contents_of(handed_in)
    for flags in (
        ["-o", handed_in / "good.xlsx"],
        ["-o", handed_in / "good.xlsx", "--force"],
        ["-o", tmp_path / "a.txt"],
    ):
        assert run("mark", handed_in, *flags) == 2
    assert run("mark", tmp_path, "-o", tmp_path / "a.csv") == 2
    assert "there are no files in this folder" in capsys.readouterr().err
    assert contents_of(handed_in) == before


def test_the_key_explains_each_answer_for_each_student(tmp_path, capsys):
    path = tmp_path / "key.xlsx"
    assert run("key", "007", "=7", "--exercise", "2", "-o", path) == 0
    assert run("key", "--exercise", "nine-steps", "-o", path) == 2
    assert run("key", "--exercise", "nine-step", "-o", tmp_path / "other.xlsx") == 2
    assert "Did you mean nine-steps?" in capsys.readouterr().err
    (sheet,) = openpyxl.load_workbook(path)
    header, _, rise, *lines = sheet.values
    rows = [line for line in lines if line[1]]
    assert lines[lines.index(rows[3]) - 1][0] == "Step 7: homogeneity"
    assert header[3:] == ("007", "=7")
    assert sheet["E1"].data_type == "s"
    assert rise[3:] == tuple(numbers_for(EXERCISE, each)["rise"] for each in ("007", "=7"))
    assert rows[3][3:] == tuple(f"{number:.2f}%" for number in rise[3:])  # the wage follows the numeraire
    assert [row[0] for row in rows] == list(range(1, 12))
    assert all(len(row[2]) > 20 for row in rows)
