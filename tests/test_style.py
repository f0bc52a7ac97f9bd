"""Sentences are written whole, no code reads an error's text, and an equation can be found by its number."""

import ast
import functools
from pathlib import Path

import pytest

from xlcge.models.catalogue import MODELS, calibration_for, family

PACKAGE = Path(__file__).resolve().parents[1] / "xlcge"
SEARCHES = {"count", "endswith", "find", "index", "partition", "replace", "rpartition", "split", "startswith"}
SEARCHES |= {"removeprefix", "removesuffix", "rfind", "rsplit"}


@functools.cache
def sources():
    paths = (path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))
    return {path: ast.parse((PACKAGE / path).read_text("utf-8")) for path in paths}


def is_words(node):
    """Whether it is a string, other than one mark that may be repeated to fill a space."""
    if isinstance(node, ast.IfExp):
        return is_words(node.body) or is_words(node.orelse)
    return isinstance(node, ast.JoinedStr) or (
        isinstance(node, ast.Constant)
        and isinstance(node.value, str)
        and node.value not in ("\n", " ", "-", "0")
    )


def is_truth(node):
    if isinstance(node, ast.Call):
        return ast.unparse(node.func) in ("all", "any", "bool", "isinstance")
    return isinstance(node, ast.Compare | ast.BoolOp) or isinstance(getattr(node, "op", None), ast.Not)


def multiplied_words(tree):
    """The lines on which words are multiplied by anything, or a list or a named text by a truth value."""
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            for one, other in ((node.left, node.right), (node.right, node.left)):
                is_named = isinstance(one, ast.Name) and one.id.isupper()
                if is_words(one) or ((is_named or isinstance(one, ast.List)) and is_truth(other)):
                    yield node.lineno


def read_errors(tree):
    """The lines on which an error's text is searched, compared, cut or edited."""
    caught = {node.name for node in ast.walk(tree) if isinstance(node, ast.ExceptHandler)}
    forms = "str({})", "{}.problem", "{}.cure", "{}.args[0]"
    texts = {form.format(name) for name in {*caught, "error"} for form in forms}
    for node in ast.walk(tree):
        read = []
        if isinstance(node, ast.Compare):
            read = [node.left, *node.comparators]
        elif isinstance(node, ast.Subscript) or (isinstance(node, ast.Attribute) and node.attr in SEARCHES):
            read = [node.value]
        elif isinstance(node, ast.Call) and ast.unparse(node.func).startswith("re."):
            read = node.args
        if any(not isinstance(each, ast.Name | ast.Constant) and ast.unparse(each) in texts for each in read):
            yield node.lineno


@pytest.mark.parametrize(
    ("scan", "source"),
    [
        (multiplied_words, "'s' * (count > 1)"),
        (multiplied_words, "f'{\"%\" * percent}'"),
        (multiplied_words, "bool(blank) * f'with {blank}'"),
        (multiplied_words, "('a' if b else 'c') * d"),
        (multiplied_words, "[heading] * bool(rows)"),
        (multiplied_words, "ENDING * (name in goods)"),
        (read_errors, "'--region' in str(error)"),
        (read_errors, "str(error).replace('--balance', cure)"),
        (read_errors, "re.search('SAM', error.problem)"),
        (read_errors, "try: pass\nexcept Exception as stop: str(stop)[4:]"),
    ],
)
def test_a_scan_sees_what_it_looks_for(scan, source):
    assert list(scan(ast.parse(source)))


@pytest.mark.parametrize("scan", [multiplied_words, read_errors])
def test_the_package_passes(scan):
    assert [f"{path}:{line}" for path, tree in sources().items() for line in scan(tree)] == []


@pytest.mark.parametrize("model", MODELS)
def test_each_equation_is_found_by_searching_for_its_number(model):
    """The number stands in the call that adds the equation or, if it is a label, anywhere in the model."""
    written = set()
    for tree in (tree for path, tree in sources().items() if path.parts[:2] == ("models", model)):
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                written.add(node.value)
            elif isinstance(node, ast.Call):
                adding = ast.unparse(node.func)
                place = {"m.equation": 0, "m.condition": 0, "m.hold": 0, "Part": 0, "ces": 1, "cet": 1}.get(
                    adding
                )
                if place is not None and isinstance(node.args[place], ast.Constant):
                    written.add(node.args[place].value)
    for periods in (None, 2) if family(model).has_periods else (None,):
        definition = calibration_for(model, family(model).example(), periods=periods).definition
        assert {equation.number for equation in definition.equations} - written == set()
