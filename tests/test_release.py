"""Whatever could be used in release 0.1.0 (commit 9e76b90) still can. Its list never changes."""

import json
import re
import zipfile
from inspect import Parameter, signature
from pathlib import Path

import pytest
from lxml import etree

from tests.release.surface import TOPICS, list_commands

TESTS = Path(__file__).parent
RELEASED = json.loads((TESTS / "release" / "0.1.0.json").read_text())
BY_POSITION = Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD, Parameter.VAR_POSITIONAL
BY_NAME = Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY
ANY_NUMBER = Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD
INTERNAL_NAME = re.compile(r"xlcge_|_xlnm\.|(eq)?part_\d+$")


def parse_arguments(text):
    return signature(eval(f"lambda {text[1:-1]}: None")).parameters


def compare_arguments(before, now):
    """Each way in which a call that suited the arguments `before` could now fail, or mean something else."""
    old, new = parse_arguments(before), parse_arguments(now)
    for position, (name, was) in enumerate(old.items()):
        if name not in new:
            yield f"{name} has gone"
            continue
        if was.kind != new[name].kind and (was.kind in ANY_NUMBER or new[name].kind not in BY_NAME):
            yield f"{name} is passed in another way"
        elif was.kind in BY_POSITION and (new[name].kind not in BY_POSITION or list(new)[position] != name):
            yield f"{name} has lost its position"
        if was.default is not was.empty and was.default != new[name].default:
            yield f"{name} has lost its default"
    for name, added in new.items():
        if name not in old and added.default is added.empty and added.kind not in ANY_NUMBER:
            yield f"{name} is new and has no default"


def find_breaks(released, present):
    for name, before in released.items():
        if name not in present:
            yield f"{name} has gone"
        elif isinstance(before, str):
            yield from (f"{name}: {change}" for change in compare_arguments(before, present[name]))
        else:
            yield from (f'{name}: "{fact}" has gone' for fact in before if fact not in present[name])


def read_names(path):
    with zipfile.ZipFile(path) as archive:
        workbook = etree.fromstring(archive.read("xl/workbook.xml"))
    names = (each.get("name") for each in workbook.iterfind(".//{*}definedName"))
    return {name for name in names if not INTERNAL_NAME.match(name)}


@pytest.mark.parametrize("topic", RELEASED)
def test_nothing_that_was_released_has_gone(topic):
    assert list(find_breaks(RELEASED[topic], TOPICS[topic]())) == []


def test_no_released_command_needs_a_new_argument():
    before = RELEASED["commands"]
    added = {name: facts for name, facts in list_commands().items() if name not in before}
    needed = [name for name, facts in added.items() if not {"is optional", "is a command"} & set(facts)]
    assert [name for name in needed if re.split(" [-<]", name)[0] in before] == []


@pytest.mark.parametrize(
    ("name", "model", "periods"),
    [
        ("cambodia", "cambodia", None),
        pytest.param("pep-static", "pep", None, marks=pytest.mark.slow),
        pytest.param("pep", "pep", 10, marks=pytest.mark.slow),
        pytest.param("mongolia", "mongolia", 10, marks=pytest.mark.slow),
        pytest.param("globe", "globe", None, marks=pytest.mark.slow),
    ],
)
def test_a_new_workbook_has_the_released_names_of_cells_and_ranges(example_workbook, name, model, periods):
    released = read_names(TESTS / "workbook" / "released" / f"format-1-{name}.xlsx")
    assert {"ModelInputs", "ModelStatus", "Endog"} < released
    assert released - read_names(example_workbook(model, periods)) == set()


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        ("(a, b=1, *, c=2)", []),
        ("(a=0, b=1, c=2, d=3, *more, e=4, **named)", []),
        ("(a, b=1)", ["f: c has gone"]),
        ("(x, b=1, *, c=2)", ["f: a has gone", "f: x is new and has no default"]),
        ("(a, d=0, b=1, *, c=2)", ["f: b has lost its position"]),
        ("(a, *, b=1, c=2)", ["f: b has lost its position"]),
        ("(a, /, b=1, *, c=2)", ["f: a is passed in another way"]),
        ("(a, b=5, *, c)", ["f: b has lost its default", "f: c has lost its default"]),
    ],
)
def test_arguments_may_be_added_but_not_changed(now, broken):
    assert list(find_breaks({"f": "(a, b=1, *, c=2)"}, {"f": now})) == broken


def test_names_and_facts_may_be_added_but_not_taken_away():
    released = {"--by": ["may be cell", "may be variable"], "--show": []}
    assert list(find_breaks(released, {**released, "--show": ["may be repeated"], "--new": []})) == []
    broken = ['--by: "may be variable" has gone', "--show has gone"]
    assert list(find_breaks(released, {"--by": ["may be cell"]})) == broken
