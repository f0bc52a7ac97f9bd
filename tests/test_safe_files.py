"""No command loses a file: to a save during its run, to another command, to a slip in a flag, or to a full disk."""

import os
import shutil
import subprocess
import sys
import threading
import time
import zipfile
from pathlib import Path

import pytest

from tests.support.books import Saved, run
from xlcge import actions, commands, files
from xlcge.errors import SavedElsewhere
from xlcge.files import Watch, locks, saving_together, write_file
from xlcge.spreadsheet.file.book import FileBook
from xlcge.workbook.write.pivot import file_beside

ROOT = Path(__file__).resolve().parents[1]
SAM = ",farms,labour,households\nfarms,,,100\nlabour,100,,\nhouseholds,,100,\n"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links, signals or limits")


@pytest.fixture
def folder(book, monkeypatch):
    """The present folder, with a workbook, a SAM and its tables, and files of other kinds."""
    monkeypatch.chdir(book.parent)
    Path("sam.csv").write_text(SAM)
    Path("roles.csv").write_text("account,role\nfarms,sector\n")
    Path("into.csv").write_text("account,into\nfarms,all\n")
    Path("notes.txt").write_text("Dear reader, here, at last, are my notes.")
    Path("text.xlsx").write_text(SAM)
    shutil.copy(book, "thesis.xlsx")
    for name in ("notes.docx", "packed.csv", "letter.xlsx", "letter.xlam"):
        with zipfile.ZipFile(name, "w") as archive:
            archive.writestr("word/document.xml", "<document/>")
    Path("bundle").mkdir()
    shutil.copy("sam.csv", "bundle")
    shutil.copy("roles.csv", "bundle/accounts.csv")
    Path("link.csv").symlink_to("sam.csv")
    Path("link.xlsx").symlink_to(book.name)
    Path("disguised.csv").symlink_to("thesis.xlsx")
    Path("loop.xlsx").symlink_to("loop.xlsx")
    Path("loop.csv").symlink_to("loop.csv")
    os.link("sam.csv", "twin.csv")
    return book.parent


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def refusal(folder, capsys, monkeypatch, command):
    """The one line with which a command is refused, before it has read a workbook or a SAM."""

    def work(*_, **__):
        raise AssertionError("the work was started")

    for name in ("commands._on_sam", "workbook.run.new.make_source", "commands.FileBook._load"):
        monkeypatch.setattr(f"xlcge.{name}", work)
    before = snapshot(folder)
    assert run(*command.replace("BOOK", "cambodia.xlsx").replace("LONG", "x" * 300).split()) == 2
    assert snapshot(folder) == before
    (line,) = capsys.readouterr().err.splitlines()
    return line


@posix
@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve BOOK --csv thesis.xlsx", ".xlsx is the ending of another kind of file"),
        ("solve BOOK --csv unwritten.xlsx", "Choose a name that ends in .csv"),
        ("solve BOOK --sam-csv notes.docx", ".docx is the ending of another kind"),
        ("solve BOOK --csv disguised.csv", ".xlsx is the ending of another kind"),
        ("sensitivity BOOK --draws-csv packed.csv", "packed.csv: this file exists and is not a CSV file"),
        ("decompose BOOK --csv notes.txt", "is not a CSV file"),
        ("solve BOOK -o letter.xlsx", "is not a workbook"),
        ("init BOOK -o text.xlsx", "is not a workbook"),
        ("new cambodia -o letter.xlsx --force", "is not a workbook"),
        ("key -o letter.xlsx --force", "is not a workbook"),
        ("mark bundle -o packed.csv --force", "is not a CSV file"),
        ("addin build -o letter.xlam", "is not an add-in"),
        ("sam balance sam.csv -o packed.csv --force", "is not a CSV file"),
        ("sam balance sam.csv -o notes.docx --force", "must end in .xlsx or .csv"),
        ("solve BOOK --csv /dev/null", "a device or a pipe"),
        ("solve BOOK --csv BOOK", "would overwrite the workbook"),
        ("solve BOOK -o link.xlsx", "would overwrite the workbook"),
        ("solve BOOK -o CAMBODIA.xlsx", "would overwrite the workbook"),
        ("solve BOOK --csv a.csv --sam-csv A.csv", "two results would be saved under this name"),
        *(
            (f"sam balance sam.csv -o {name} --force", "would overwrite the SAM")
            for name in ("sam.csv", "link.csv", "twin.csv", "SAM.csv", "bundle/../sam.csv")
        ),
        ("sam balance sam.csv --accounts roles.csv -o roles.csv --force", "the table of accounts"),
        ("sam aggregate sam.csv --aggregate into.csv -o into.csv --force", "what to aggregate"),
        ("sam balance bundle -o bundle/sam.csv --force", "would overwrite the SAM"),
        ("sam balance bundle -o bundle/accounts.csv --force", "a table that comes with the SAM"),
        *(
            (f"new pep --sam sam.csv --{flag} thesis.xlsx -o thesis.xlsx --force", "would overwrite the")
            for flag in ("sam", "accounts", "aggregate", "params")
        ),
        ("solve BOOK --csv nowhere/a.csv", "there is no folder nowhere"),
        ("solve BOOK --csv sam.csv/a.csv", "a part of this name is a file"),
    ],
)
def test_a_flag_that_names_the_wrong_file_is_refused_at_once(folder, capsys, monkeypatch, command, message):
    assert message in refusal(folder, capsys, monkeypatch, command)


@posix
@pytest.mark.parametrize(("stem", "message"), [("loop", "leads round in a circle"), ("LONG", "too long")])
@pytest.mark.parametrize(
    "command",
    [
        *(
            "solve {}.xlsx",
            "check {}.xlsx",
            "mark {}.xlsx",
            "solve BOOK -o {}.xlsx",
            "solve BOOK --csv {}.csv",
        ),
        *("new pep -o {}.xlsx", "new pep -o a.xlsx --sam {}.csv", "new pep -o a.xlsx --params {}.csv"),
        *("sam check {}.csv", "sam balance sam.csv -o {}.csv", "key -o {}.xlsx", "mark bundle -o {}.csv"),
        *("demo {}.csv", "examples {}.csv", "exercises {}.csv", "addin build -o {}.csv/a.xlam"),
    ],
)
def test_a_name_that_no_file_can_have(folder, capsys, monkeypatch, command, stem, message):
    assert message in refusal(folder, capsys, monkeypatch, command.format(stem))


def test_what_may_be_replaced(folder):
    Path("results.txt").write_text("scenario,period,variable\n")
    arguments = "-o", "thesis.xlsx", "--csv", "roles.csv", "--sam-csv", "results.txt"
    assert run("solve", "cambodia.xlsx", "--set", "tm=0", *arguments) == 0
    assert Saved("thesis.xlsx")["tm_a"] == 0
    assert Path("roles.csv").read_text().startswith("scenario,period,variable")
    assert Path("results.txt").read_text().startswith("scenario,period,row")
    assert run("init", "thesis.xlsx", "-o", "./thesis.xlsx") == 0


LOCKS = {".~lock.cambodia.xlsx#": "LibreOffice", "~$cambodia.xlsx": "Excel", "~$mbodia.xlsx": "Excel"}


@pytest.mark.parametrize("lock", LOCKS)
@pytest.mark.parametrize(
    "command", ["solve BOOK", "init link.xlsx", "solve thesis.xlsx -o BOOK", "new pep -o BOOK --force"]
)
def test_an_open_file_is_refused_with_the_way_out(folder, capsys, monkeypatch, lock, command):
    Path(lock).write_text("someone")
    line = refusal(folder, capsys, monkeypatch, command)
    assert f"is open in {LOCKS[lock]}. Save and close it" in line
    assert f"delete the hidden file {folder / lock}" in line


def test_an_open_file_may_be_read(folder):
    Path("~$cambodia.xlsx").touch()
    assert run("solve", "cambodia.xlsx", "-o", "copy.xlsx") == run("check", "cambodia.xlsx") == 0


def test_a_stale_lock_or_another_files_blocks_nothing(folder):
    Path("mbodia.xlsx").touch()
    for lock in LOCKS:
        Path(lock).touch()
    for lock in list(LOCKS)[:2]:
        os.utime(lock, (time.time() - 2 * locks.STALE_SECONDS,) * 2)
    assert run("solve", "cambodia.xlsx") == 0


def test_a_rebuild_does_not_wait_for_the_lock_of_a_workbook_just_closed(book):
    book.with_name(f"~${book.name}").touch()
    actions.zero_tariff(FileBook(book))
    assert Saved(book)["tm_a"] == 0


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "darwin", reason="macOS does not say who has a file open")
def test_libreoffices_own_lock_holds_however_old(book, office, capsys):
    with office.open(book):
        os.utime(book.with_name(f".~lock.{book.name}#"), (0, 0))
        assert run("solve", book) == 2
        assert "open in LibreOffice" in capsys.readouterr().err
    assert run("solve", book) == 0


def meanwhile(monkeypatch, deed):
    """Have something happen just before a command saves its workbook."""
    monkeypatch.setattr(commands, "show_progress", lambda message: message == "Saving" and deed())


@pytest.mark.parametrize("output", [(), ("-o", "thesis.xlsx"), ("-o", "new.xlsx")])
def test_a_save_during_the_run_is_kept(folder, capsys, monkeypatch, output):
    target = Path(output[1] if output else "cambodia.xlsx")
    meanwhile(monkeypatch, lambda: target.write_bytes(b"their work"))
    assert run("solve", "cambodia.xlsx", "--set", "tm=0", "--csv", "a.csv", *output) == 2
    assert capsys.readouterr().err.startswith(
        f"{target}: this file was changed by another program while xlcge was working, so xlcge has left it "
        f"alone. The result is saved as {target.stem}-xlcge.xlsx."
    )
    assert target.read_bytes() == b"their work"
    assert Saved(f"{target.stem}-xlcge.xlsx")["tm_a"] == 0
    assert Path("a.csv").exists()


def test_a_file_that_is_opened_during_the_run_is_left_alone(book, pristine, capsys, monkeypatch):
    meanwhile(monkeypatch, book.with_name(f"~${book.name}").touch)
    assert run("solve", book, "--set", "tm=0") == 2
    assert "was opened in Excel" in capsys.readouterr().err
    assert book.read_bytes() == pristine.read_bytes()


def test_a_file_that_appears_during_the_run_is_kept(folder, monkeypatch):
    from xlcge.sam import commands as on_sam

    write = on_sam.write_sam
    monkeypatch.setattr(
        on_sam, "write_sam", lambda *a, **k: (Path("out.csv").write_text("theirs"), write(*a, **k))
    )
    assert run("sam", "balance", "sam.csv", "-o", "out.csv") == 2
    assert Path("out.csv").read_text() == "theirs"
    assert "farms" in Path("out-xlcge.csv").read_text("utf-8")


def test_a_table_beside_a_workbook_stays_with_it(book):
    (table := book.with_name("cambodia-results.csv")).write_text("scenario,theirs")
    ours = FileBook(book)
    with pytest.raises(SavedElsewhere, match="cambodia-results-xlcge"), ours.editing():
        write_file(file_beside(ours, "results", "scenario,"), b"scenario,ours")
        book.write_bytes(b"their work")
    assert table.read_text() == "scenario,theirs"
    assert table.with_stem("cambodia-results-xlcge").read_text() == "scenario,ours"
    table.with_name(f".~lock.{table.name}#").touch()
    assert file_beside(ours, "results", "scenario,").name == "cambodia-results-2.csv"


def test_a_failure_saves_none_of_the_files(book, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    before = snapshot(book.parent)
    meanwhile(monkeypatch, interrupt)
    assert run("solve", book, "--set", "tm=0", "--csv", book.with_suffix(".csv")) == 130
    assert snapshot(book.parent) == before


def test_of_two_saves_at_the_same_instant_neither_is_lost(tmp_path, monkeypatch):
    """Each dawdles between looking at the file and replacing it."""
    (path := tmp_path / "a.csv").write_text("old")
    together, look, diverted = threading.Barrier(2), Watch.event, []
    monkeypatch.setattr(Watch, "event", lambda watch: (look(watch), time.sleep(0.1))[0])

    def save(text):
        try:
            with saving_together([Watch(path)]):
                write_file(path, text)
                together.wait()
        except SavedElsewhere:
            diverted.append(text)

    threads = [threading.Thread(target=save, args=[text]) for text in (b"one", b"two")]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert sorted(snapshot(tmp_path).values()) == [b"one", b"two"]
    assert diverted == [path.with_stem("a-xlcge").read_bytes()]


def python(code, *arguments, **options):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, text=True, stderr=subprocess.PIPE, **options)


def test_a_killed_command_leaves_no_lock(tmp_path):
    code = (
        "import pathlib, sys; from xlcge.files import locks\n"
        "with locks.taking_turns({pathlib.Path(sys.argv[1])}): print(flush=True); input()"
    )
    with python(code, tmp_path, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        assert locks._try_to_lock(tmp_path) is None
        holder.kill()
    os.close(locks._try_to_lock(tmp_path))
    assert list(tmp_path.iterdir()) == []


@posix
@pytest.mark.parametrize(
    "command",
    [
        "solve cambodia.xlsx --set tm=0 --csv a.csv",
        "sam balance sam.csv -o roles.csv --force",
        "sam balance sam.csv -o thesis.xlsx --force",
    ],
)
def test_a_write_that_is_cut_short_leaves_nothing_behind(folder, capsys, command):
    import resource

    before, limits = snapshot(folder), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000 if "solve" in command else 20, limits[1]))
    try:
        status = run(*command.split())
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    (line,) = capsys.readouterr().err.splitlines()
    assert status == 2 and "larger than this disk or account allows" in line
    assert snapshot(folder) == before


def test_a_full_disk_is_called_that(folder, capsys, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    before = snapshot(folder)
    assert run("sam", "balance", "sam.csv", "-o", "out.csv") == 2
    assert capsys.readouterr().err == "out.csv: the disk is full. Make room on it, or save on another disk.\n"
    assert snapshot(folder) == before


def test_another_name_for_the_longest_name_still_fits(tmp_path):
    (path := tmp_path / f"{'x' * 251}.csv").touch()
    files.unused_path(path).touch(exist_ok=False)


@posix
@pytest.mark.parametrize(("module", "raised"), [("argparse", ""), ("numpy", ""), ("numpy", "ImportError")])
def test_ctrl_c_at_start_up(module, raised):
    """A compiled library may turn it into an error of its own."""
    code = f"""if True:
        import runpy, signal, sys
        signal.signal(signal.SIGINT, signal.default_int_handler)
        class Interrupting:
            def find_spec(name, *_):
                try:
                    name == {module!r} and signal.raise_signal(signal.SIGINT)
                except KeyboardInterrupt:
                    raise {raised}
        sys.meta_path.insert(0, Interrupting)
        runpy.run_module("xlcge", run_name="__main__")
    """
    with python(code, "check", "a.xlsx") as process:
        assert (process.stderr.read(), process.wait()) == ("Stopped. Nothing was saved.\n", 130)
