"""Every public name says what its parameters are, and has an example that runs."""

import doctest
import inspect
import re
import subprocess
import sys

import pytest

import xlcge
from xlcge import modelling
from xlcge.analysis.sensitivity.study import Study
from xlcge.modelling.items import Kind
from xlcge.simulation.model import Model
from xlcge.simulation.result import Result

# What the functions of `xlcge` return, and the methods and properties that users' programs may rely on.
RETURNED = {
    Model: [name for name in vars(Model) if not name.startswith("_")],
    Result: ["period", "summary", "to_frame", "walras"],
    Study: ["draws", "effects", "summary"],
}
EXPORTED = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (xlcge, modelling)
    for name in package.__all__
}
PUBLIC = {
    "xlcge.modelling": modelling,
    **{name: thing for name, thing in EXPORTED.items() if not isinstance(thing, Kind)},
    **{owner.__name__: owner for owner in RETURNED},
    **{f"{owner.__name__}.{name}": vars(owner)[name] for owner, names in RETURNED.items() for name in names},
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__ or "", {}, name, None, 0)
    assert any(example.want for example in test.examples), "it has no example that shows a result"
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed == 0


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_lists_its_parameters(name):
    thing = PUBLIC[name]
    listed = re.findall(
        r"^    (\w+): ", inspect.getdoc(thing).partition("Args:")[2].partition("Example:")[0], re.M
    )
    wanted = set()
    if inspect.isclass(thing) and issubclass(thing, xlcge.XlcgeError) and thing is not xlcge.XlcgeError:
        assert "__init__" not in vars(thing)
    elif callable(thing) and thing not in RETURNED:  # users make none of those themselves
        wanted = set(inspect.signature(thing).parameters) - {"self"}
    assert set(listed) == wanted


def test_each_kind_of_variable_is_explained():
    kinds = {name for name in modelling.__all__ if isinstance(getattr(modelling, name), Kind)}
    assert set(re.findall(r"^\s+([A-Z_]+): ", modelling.__doc__, re.M)) == kinds


def test_a_model_of_one_country_loads_nothing_for_regions():
    code = "import sys, xlcge.modelling; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "xlcge.modelling.definition" in loaded
    assert "xlcge.modelling.regional" not in loaded
