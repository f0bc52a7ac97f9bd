"""Imports go only where docs/architecture.md says that they may."""

import ast
import functools
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

from xlcge.models.catalogue import MODELS

ROOT = Path(__file__).resolve().parents[1]
# From the bottom up. `__init__` stands for the names that `import xlcge` offers.
LAYERS = [
    *["errors", "text", "files", "algebra", "solver", "spreadsheet", "sam", "modelling", "simulation"],
    *["importing", "models", "analysis"],
    *[f"workbook.{stage}" for stage in ("layout", "draw", "data", "read", "solve", "write", "verify", "run")],
    *["solver_books", "course", "actions"],
]
WAYS_IN = ["__init__", "__main__", "addin", "api", "cli", "commands", "shipped"]
# Of the algebra, a model may use only the expressions.
NOT_ECONOMICS = (
    *(f"xlcge.algebra.{name}" for name in ("binding", "network", "operations", "tape", "text")),
    *("xlcge.solver", "xlcge.spreadsheet", "xlcge.workbook"),
    *("scipy.optimize", "scipy.sparse", "openpyxl", "xlsxwriter", "xlwings"),
)


def nodes_of(node, running):
    """With `running`, without what only a type checker sees."""
    yield node
    if not (running and isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from nodes_of(child, running)


def imported_by(source, package, running=False):
    """The full name of everything that the source imports, wherever and however it does so."""
    for node in nodes_of(ast.parse(source), running):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
            texts = [each.value for each in ast.walk(node.args[0]) if isinstance(each, ast.Constant)]
            yield from (text.rstrip(".") for text in texts if str(text).startswith("xlcge"))


@functools.cache
def all_imports(running=False):
    found = []
    for path in (ROOT / "xlcge").rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        names = imported_by(path.read_text("utf-8"), ".".join(parts[:-1]), running)
        found += [(".".join(parts), name) for name in names]
    return found


def within(name, *packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def level(name):
    return next((k for k, layer in enumerate(LAYERS) if within(name, f"xlcge.{layer}")), len(LAYERS))


def model_of(name):
    return next((model for model in MODELS if within(name, f"xlcge.models.{model}")), None)


def points_up(module, name):
    return within(name, "xlcge") and name != "xlcge.__version__" and level(name) > level(module)


@pytest.mark.parametrize(
    "source",
    [
        "import xlcge",
        "import os, xlcge.workbook.run as run",
        "from xlcge import errors, workbook",
        "from xlcge import calibrate",
        "from xlcge.workbook.run import solve",
        "from .. import workbook",
        "from ..workbook.run import solve",
        "def late():\n    from xlcge.workbook import run",
        "importlib.import_module('xlcge.workbook.run')",
        "import_module(f'xlcge.workbook.{name}')",
    ],
)
def test_every_way_of_importing_is_seen(source):
    assert any(points_up("xlcge.sam.read", name) for name in imported_by(source, "xlcge.sam"))


def test_every_part_of_the_package_has_a_layer():
    package = ROOT / "xlcge"
    parts = {path.relative_to(package).with_suffix("").parts for path in package.rglob("*.py")}
    found = {".".join(each[:2]) if each[0] == "workbook" else each[0] for each in parts}
    assert found == {*LAYERS, *WAYS_IN, "workbook.__init__"}


def test_the_folders_of_models_and_workbooks_hold_no_loose_modules():
    loose = [
        path.name for folder in ("models", "workbook") for path in (ROOT / "xlcge" / folder).glob("*.py")
    ]
    assert sorted(loose) == ["__init__.py", "__init__.py", "catalogue.py"]


def test_no_import_runs_in_a_circle():
    """Imports inside functions count. `import xlcge` offers its names lazily, so its version is no import."""
    paths = (path.relative_to(ROOT).with_suffix("") for path in (ROOT / "xlcge").rglob("*.py"))
    modules = {".".join(path.parts).removesuffix(".__init__") for path in paths}
    graph = {}
    for module, name in all_imports(running=True):
        target = name if name in modules else name.rpartition(".")[0]
        if target in modules and target != module.removesuffix(".__init__") and name != "xlcge.__version__":
            graph.setdefault(module.removesuffix(".__init__"), set()).add(target)
    assert len(graph) > 200
    TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(
    ("part", "allowed"),
    [
        ("spreadsheet", ["algebra", "errors", "files", "text"]),
        ("workbook.draw", [*LAYERS[: LAYERS.index("workbook.layout")], "workbook.layout"]),
    ],
)
def test_a_part_knows_only_what_it_needs(part, allowed):
    own = [f"xlcge.{name}" for name in (part, *allowed)]
    used = [pair for pair in all_imports() if within(pair[0], own[0]) and within(pair[1], "xlcge")]
    assert used and [pair for pair in used if not within(pair[1], *own)] == []


def test_a_solve_loads_only_what_it_needs(book):
    """Every command and first click waits for its imports."""
    code = (
        "import sys; from xlcge.cli import main; status = main(sys.argv[1:]);"
        "print(status, sum(name.startswith('xlcge') for name in sys.modules))"
    )
    command = [sys.executable, "-c", code, "solve", str(book), "--set", "tm=0"]
    status, count = subprocess.check_output(command, text=True, cwd=ROOT).split()[-2:]
    assert status == "0" and int(count) <= 142


def test_imports_point_down_the_layers():
    assert [pair for pair in all_imports() if points_up(*pair)] == []


def test_a_model_is_reached_only_through_the_catalogue():
    """So no model imports another, and shared code knows none. An exercise is about one model."""
    assert [
        (module, name)
        for module, name in all_imports()
        if model_of(name) not in (None, model_of(module)) and not within(module, "xlcge.course")
    ] == []


def test_a_model_has_no_solver_derivatives_or_sheets():
    of_models = [(module, name) for module, name in all_imports() if model_of(module)]
    assert {model_of(module) for module, _ in of_models} == {*MODELS}
    assert [(module, name) for module, name in of_models if within(name, *NOT_ECONOMICS)] == []
