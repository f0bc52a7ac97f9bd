"""Each page's commands and Python work as written, and print what the page says."""

import re
from importlib import import_module

import pytest

from tests.manual import small_model, stand_ins
from tests.manual.pages import DOCS, PAGES, Block, blocks, prose, quotes, run
from xlcge import cli, shipped
from xlcge.course import exercises
from xlcge.models import catalogue

WITH_EXAMPLES = [page for page in PAGES if any(block.commands or block.is_script for block in blocks(page))]


def follow(page, pristine, folder):
    """Returns all that its commands printed."""
    printed = [""]
    for block in sorted(blocks(page), key=lambda block: not block.file):
        if block.file:
            (folder / block.file).write_text(block.text, "utf-8")
        elif block.is_script:
            exec(block.text, {})
        elif block.language == "text":
            assert quotes(block, printed[-1]), f"the page has\n{block.text}\nbut it prints\n{printed[-1]}"
        for arguments in block.commands:
            if arguments[0] == "addin" or "--scheduler" in arguments:
                cli._parser().parse_args(arguments)
                continue
            stand_ins.provide(arguments, pristine)
            status, text = run(arguments)
            assert bool(status) == (page.name == "no-solution.md"), f"{arguments}: {text}"
            printed.append(text)
    return "\n".join(printed)


@pytest.mark.slow
@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_a_page_works_as_written(page, pristine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    import_module("xlcge.course.gradebook")  # or it would keep the shortened list
    for module in (exercises, shipped):  # one exercise stands for all, which have their own tests
        monkeypatch.setattr(module, "NAMES", module.NAMES[:1])
    printed = follow(page, pristine, tmp_path)
    if page == DOCS / "tutorial.md":
        figures = set(re.findall(r"\d+\.\d+%", prose(page)))
        assert figures and figures <= set(re.findall(r"\d+\.\d+%", printed))


def test_a_misquotation_is_noticed():
    block = Block("text", "", "GDP   +0.05% ...\nWage +1.5%\n")
    assert quotes(block, "GDP +0.05%\nExports +4%\nWage   +1.5%")
    assert not quotes(block, "GDP +0.06%\nWage +1.5%")


@pytest.mark.slow
def test_the_small_model_needs_only_its_place_in_the_catalogue(tmp_path):
    catalogue.register(small_model.FAMILY)
    book = str(tmp_path / "small.xlsx")
    assert run(["new", "small", "-o", book])[0] == 0
    assert run(["check", book])[0] == 0
    _, text = run(["solve", book, "--scenario", "zero-tariff"])
    gain = re.search(r"equivalent variation\): ([\d.]+),", text)[1]
    # A country that takes world prices as given gains just the efficiency that its tariffs cost.
    assert re.search(rf"Efficiency: tariffs +{gain} ", run(["decompose", book])[1])
