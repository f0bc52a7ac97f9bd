"""The manual's links lead somewhere, and its reference pages match the program."""

import argparse
import ast
import re

import pytest

import xlcge
from tests.manual import equations
from tests.manual.pages import DOCS, PAGES, ROOT, prose
from xlcge import cli
from xlcge.models.catalogue import MODELS

COMMAND_LINE = DOCS / "command-line.md"
FLAG = r"(?<![\w-])--?[a-z][\w-]*"


def links(page):
    found = re.findall(r"\]\(([^)#:]*)(?:#([\w-]+))?\)", prose(page))
    return [((page.parent / target).resolve() if target else page, heading) for target, heading in found]


def commands(parser):
    """The flags of each command, in their first spelling."""
    branches = [action for action in parser._actions if isinstance(action, argparse._SubParsersAction)]
    if not branches:
        flags = {action.option_strings[0] for action in parser._actions if action.option_strings}
        return {parser.prog: flags - {"-h", "--debug"}}
    return {name: flags for each in branches[0].choices.values() for name, flags in commands(each).items()}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links(page):
    for path, heading in links(page):
        assert path.exists(), path
        if heading:
            titles = re.findall(r"(?m)^#+ (.*)", prose(path))
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    assert set(PAGES[1:]) <= {path for path, _ in links(ROOT / "README.md")}
    assert set((DOCS / "images").iterdir()) <= {path for page in PAGES for path, _ in links(page)}


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_a_models_page_of_equations_is_what_the_code_makes(model):
    saved = (equations.FOLDER / f"{model}.md").read_text("utf-8")
    assert saved.splitlines() == equations.page(model).splitlines(), f"stale: run `{equations.COMMAND}`"


def test_a_parameter_that_is_set_in_parts_has_a_line_for_each():
    rows = re.findall(r"(?m)^\| `(segment\[.*?)` .*`(.*)` \|$", equations.page("mongolia"))
    assert rows == [("segment[l,z]", "split[l]"), ('segment[l,"total"]', "1-split[l]")]


def test_each_command_is_listed_with_just_its_own_flags():
    rows = re.findall(r"(?m)^\| `(xlcge(?: [a-z]+)+).*\|(.*)\|$", prose(COMMAND_LINE))
    assert {name: set(re.findall(FLAG, flags)) for name, flags in rows} == commands(cli._parser())


def test_every_flag_that_a_page_mentions_exists():
    known = set().union(*commands(cli._parser()).values(), ["--help", "--debug", "--version", "--output"])
    for page in PAGES:
        for span in re.findall(r"`([^`]*)`", prose(page)):
            if span.startswith(("xlcge ", "--")):
                assert set(re.findall(FLAG, span)) <= known, f"{page.name}: {span}"


def test_every_button_and_every_python_name_is_listed():
    ribbon = (ROOT / "xlcge" / "addin" / "ribbon.xml").read_text("utf-8")
    buttons = re.findall(
        r'<(?:button|menu)\s[^>]*?label="([^"]*)"', re.sub(r"(?s)(<menu\s.*?>).*?</menu>", r"\1", ribbon)
    )
    assert "Solve" in buttons and [name for name in buttons if name not in prose(COMMAND_LINE)] == []
    assert [name for name in xlcge.__all__ if f"`{name}" not in prose(DOCS / "python.md")] == []


@pytest.mark.slow
def test_the_quoted_messages_are_the_programs_own():
    trees = (ast.parse(path.read_text("utf-8")) for path in (ROOT / "xlcge").rglob("*.py"))
    texts = "\n".join(
        str(node.value) for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)
    )
    quoted = re.findall(r'(?m)^\| "([^"]*)"', prose(DOCS / "no-solution.md"))
    assert quoted and [message for message in quoted if message not in texts] == []
