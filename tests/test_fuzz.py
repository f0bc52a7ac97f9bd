"""Seeded damage to our own files and settings. Each is read or refused; none crashes, warns or hangs."""

import os
import random
import re
import signal
import zipfile
from contextlib import contextmanager
from itertools import islice

import numpy as np
import pytest

import xlcge
from tests.sam.samples import as_csv, entries, table
from tests.sam.test_files import GAMS
from tests.support.books import parts
from tests.support.folders import sheets_of, write_folder, write_gams, write_workbook
from tests.support.har import gtap_headers, har
from tests.support.large_files import ods, ods_rows
from tests.support.worlds import world
from xlcge.analysis.sensitivity.uncertain import parse_uncertain
from xlcge.errors import XlcgeError
from xlcge.importing.parameters import read_parameters
from xlcge.importing.sam import import_sam
from xlcge.models.catalogue import family
from xlcge.sam import commands, patterns
from xlcge.sam.matrix import Sam
from xlcge.sam.tables import read_entries
from xlcge.sam.world import commands as world_commands
from xlcge.sam.world.cells import HEADINGS, lines

# The slow runs are ten times as long. XLCGE_FUZZ gives them another seed.
RUNS = [(0, 1), pytest.param(int(os.environ.get("XLCGE_FUZZ", 1)), 10, marks=pytest.mark.slow)]
MARKS = [*",;\t\n\r \"'.-+*/=()[]|@%$#:<>\\\0", "..", "\ufeff", "²", "٣", "é", "İ", "\u2028"]
WORDS = ["", "0", "-1", "1e308", "-1e308", "1e-320", "1e999", "9" * 5000, "nan", "inf", "1,234", "Total", "a"]
NUMBER = re.compile(r"-?\d[\d.]*")


def damaged(text, draw):
    for _ in range(draw.choice([1, 1, 2, 4])):
        start = draw.randint(0, len(text))
        end = start + draw.choice([0, 1, 1, 2, 5, 20])
        rows = text.split("\n")
        line = draw.randrange(len(rows))
        match draw.randrange(9):
            case 0:
                text = text[:start] + text[end:]
            case 1:
                text = text[:start] + draw.choice(MARKS) + text[end:]
            case 2:
                text = text[:start] + draw.choice(WORDS) + text[end:]
            case 3:  # a search that takes more than linear time shows on a long repetition
                piece = draw.choice([text[start:end], draw.choice(MARKS), rows[line][:40] + "\n"])
                text = (
                    text[:start] + piece * draw.choice([2, 40, 9000 // (len(piece) or 1), 9000]) + text[end:]
                )
            case 4:
                text = "\n".join([*rows[:line], *rows[line + 1 :]])
            case 5:
                text = "\n".join([*rows[:line], draw.choice(rows), *rows[line:]])
            case 6:
                text = text[:start]
            case _ if found := list((NUMBER if draw.random() < 0.6 else re.compile(r"\w+")).finditer(text)):
                one, new = draw.choice(found), draw.choice([*WORDS, draw.choice(found)[0]])
                text = (
                    text.replace(one[0], new)
                    if draw.random() < 0.3
                    else text[: one.start()] + new + text[one.end() :]
                )
    return text


def damaged_bytes(data, draw):
    data = bytearray(data)
    for _ in range(draw.choice([1, 2, 8])):
        at = draw.randrange(len(data))
        new = draw.choice(
            [b"\xff\xff\xff\x7f", b"\0\0\0\0", b"\0\0\x80\x7f", b"\xff\xff\x7f\x7f", draw.randbytes(1)]
        )
        at -= at % len(new)
        data[at : at + len(new)] = new
    return bytes(data)


@contextmanager
def never_hanging():
    """Fail, rather than hold up the other tests for ever."""

    def give_up(*_):
        pytest.fail("it does not end")

    if not hasattr(signal, "SIGVTALRM"):
        yield
        return
    before = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, float(os.environ.get("XLCGE_PATIENCE", 20)))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def fuzz(attempt, seed, count):
    """Some attempts must get through and some be refused, or the damage would be testing nothing."""
    outcomes = set()
    for number in range(count):
        try:
            with never_hanging():
                attempt(random.Random(f"{seed}-{number}"))
            outcomes.add("read")
        except XlcgeError:
            outcomes.add("refused")
        except BaseException as error:
            error.add_note(f"This was attempt {number} of seed {seed}.")
            raise
    assert outcomes == {"read", "refused"}


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    """Damaged data send the search for roles the long way round, which is not what is tested here."""
    monkeypatch.setattr(patterns._Effort, "allows", lambda _, steps: islice(steps, 1))


def check(path):
    """Do as `xlcge sam check` does."""
    sam = xlcge.read_sam(path)
    if isinstance(sam, Sam):
        assert np.isfinite(sam.values).all()
        commands.check(sam)
    else:
        world_commands.check(sam)
    return sam


TEXTS = {
    "square": lambda _: as_csv(table()),
    "semicolons": lambda _: as_csv(table(number=lambda value: str(value).replace(".", ",")), ";"),
    "long": lambda _: as_csv([["row", "column", "value"], *entries()]),
    "world": lambda _: as_csv([HEADINGS, *lines(world(2, 2, 2))]),
    "gams table": lambda _: GAMS[: GAMS.index("parameter")],
    "gams list": lambda _: GAMS[GAMS.index("parameter") : GAMS.index("table commas")],
    "gams commas": lambda _: GAMS[GAMS.index("table commas") :],
    "gams data": lambda path: (
        write_gams(path, family("mongolia").example()).read_text()
        + '\ntable KeySect(i,*)\n      sigmap  sigmav\naFarm    0.1     0.9 ;\nsigmam("cCrop",a) = 3 ;\n'
    ),
}


@pytest.mark.parametrize(("seed", "length"), RUNS)
@pytest.mark.parametrize("kind", TEXTS)
def test_text_files(tmp_path, kind, seed, length):
    path = tmp_path / "sam.txt"
    text = TEXTS[kind](path)

    def attempt(draw):
        path.write_text(damaged(text, draw), "utf-8")
        check(path)

    fuzz(attempt, seed, length * (10 if kind == "gams data" else 30))


@pytest.mark.parametrize(("seed", "length"), RUNS)
@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_workbooks(tmp_path, kind, seed, length):
    path = tmp_path / f"sam.{kind}"
    held = parts(ods(path, ods_rows(table())) if kind == "ods" else write_workbook(path, {"SAM": table()}))

    def attempt(draw):
        name = draw.choices(list(held), [len(data) for data in held.values()])[0]
        with zipfile.ZipFile(path, "w") as archive:
            for part, data in (held | {name: damaged(held[name].decode(), draw)}).items():
                archive.writestr(part, data)
        check(path)

    fuzz(attempt, seed, 30 * length)


@pytest.mark.parametrize(("seed", "length"), RUNS)
@pytest.mark.parametrize("sparse", [False, True])
def test_header_arrays(tmp_path, sparse, seed, length):
    path, data = tmp_path / "basedata.har", har(gtap_headers(world(3, 2, 3), classic=sparse), sparse=sparse)
    fuzz(lambda draw: (path.write_bytes(damaged_bytes(data, draw)), check(path)), seed, 20 * length)


@pytest.mark.parametrize(("seed", "length"), RUNS)
def test_the_tables_beside_a_sam(tmp_path, seed, length):
    model, names = family("mongolia"), xlcge.calibrate("mongolia")._calibration.names
    sheets = sheets_of(model.example()) | {"into": [["account", "into"], ["aFarm", "x"], ["aMine", "x"]]}
    folder = write_folder(tmp_path, sheets)

    def attempt(draw):
        name = draw.choice([*["accounts", "into", "parameters"] * 4, *sheets])
        path = folder / f"{name}.csv"
        path.write_text(damaged(text := path.read_text("utf-8"), draw), "utf-8")
        try:
            if name == "parameters":
                read_parameters(model, path, names)
            else:
                import_sam(model, check(folder), read_entries(folder / "into.csv", "into"))
        finally:
            path.write_text(text, "utf-8")

    fuzz(attempt, seed, 12 * length)


ENTRIES = {
    "cambodia": {
        "settings": [
            "tm[agr]*=0.5",
            "lambdal_a+=3%",
            "itp[*,agr|oth]=0,05",
            "sigmam=2",
            "wage0=2",
            "savf+=1",
        ],
        "closure": ["deficit + investment-driven"],
        "swaps": ["rsg=kappa", "tm[agr]=xm[agr]"],
        "scenario": ["zero-tariff"],
    },
    "pep": {
        "settings": ["ttim[agr]@1-2=0", "ttim@2-*=0.5", "n[1]=0.02", "frisch=-2", "sigma_INV=1", "IRO=0.1"]
    },
    "globe": {
        "settings": ["TM[Eastia|Southia,*,Eastia]=0", "eta=1", "frisch=-2", "tm01=1"],
        "closure": ["sales-tax[Eastia,Southia] + unemployment[f:Land]"],
        "scenario": ["free-trade-area[Eastia,Southia]"],
    },
}


@pytest.mark.parametrize(("seed", "length"), RUNS)
@pytest.mark.parametrize("name", ENTRIES)
def test_settings_closures_swaps_and_scenarios(name, seed, length):
    model = xlcge.calibrate(name, periods=2 if name == "pep" else None)
    samples = [(kind, text) for kind, texts in ENTRIES[name].items() for text in texts]

    def attempt(draw):
        kind, text = draw.choice(samples)
        text = damaged(text, draw)
        result = model.solve(text) if kind == "settings" else model.solve(**{kind: text})
        assert abs(result.walras) < 1e-9

    fuzz(attempt, seed, 40 * length)


@pytest.mark.parametrize(("seed", "length"), RUNS)
def test_ranges(seed, length):
    names = xlcge.calibrate("cambodia")._calibration.names
    samples = ["sigmam=2..6", "tm[agr]*=triangular(0.5, 1, 1.5) each", "epse=lognormal(20; 0,5)"]
    samples += ["savf+=normal(0, 10, -20, inf) together"]

    def attempt(draw):
        uncertain = parse_uncertain(damaged(draw.choice(samples), draw))
        uncertain.setting(names)
        assert not np.isnan(uncertain.distribution.ends).any()

    fuzz(attempt, seed, 100 * length)
