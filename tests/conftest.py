import functools
import gc
import os
import shutil
from pathlib import Path
from uuid import uuid4

import pytest
import scipy.linalg  # noqa: F401  # its threads can be limited only once it is loaded
from threadpoolctl import threadpool_limits

from tests.support.office import Office, import_uno
from xlcge import actions


def pytest_configure():
    """The tests run in several processes, each with a great many objects that stay in use."""
    gc.set_threshold(50_000)
    threadpool_limits(1)


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run the tests marked slow as well")
    parser.addoption(
        "--require-libreoffice", action="store_true", help="fail, not skip, the tests that need LibreOffice"
    )


def pytest_collection_modifyitems(config, items):
    """Leave out the slow tests, unless --all is given or they are named as FILE::TEST."""
    if config.getoption("--all"):
        return
    named = {Path(argument.partition("::")[0]).resolve() for argument in config.args if "::" in argument}
    slow = [item for item in items if item.get_closest_marker("slow") and item.path.resolve() not in named]
    config.hook.pytest_deselected(items=slow)
    items[:] = [item for item in items if item not in slow]


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("--all"):
        terminalreporter.write_line("Slow tests run only with --all, or when named as FILE::TEST.")


@pytest.fixture(autouse=True)
def kept_draws(tmp_path_factory, monkeypatch):
    """The folder of a sensitivity analysis' finished draws, in the place of the user's own."""
    cache = tmp_path_factory.getbasetemp() / f"cache-{uuid4().hex}"
    monkeypatch.setenv("XLCGE_CACHE", str(cache))
    return cache / "draws"


@pytest.fixture(scope="session")
def shared():
    """The folder of reference results and third-party data, which may not be redistributed."""
    folder = Path(os.environ.get("XLCGE_SHARED", Path(__file__).resolve().parents[2] / "shared"))
    if not (folder / "reference").is_dir():
        pytest.skip("the reference data is not beside the checkout (../shared, or XLCGE_SHARED)")
    return folder


@pytest.fixture(scope="session")
def office(request, tmp_path_factory):
    uno = import_uno()
    if uno is None:
        stop = pytest.fail if request.config.getoption("--require-libreoffice") else pytest.skip
        stop("LibreOffice and its Python bridge are not installed (libreoffice-calc, python3-uno)")
    running = Office(uno, tmp_path_factory.mktemp("libreoffice"))
    yield running
    running.stop()


@pytest.fixture(scope="session")
def example_workbook(tmp_path_factory):
    """A function that gives a model's workbook as `xlcge new` writes it, made once. Change only a copy."""

    @functools.cache
    def make(model, periods):
        path = tmp_path_factory.mktemp("pristine") / f"{model}.xlsx"
        actions.new(model, path, periods=periods)
        return path

    return lambda model, periods=None: make(model, periods)


@pytest.fixture(scope="session")
def pristine(example_workbook):
    """The two-sector workbook as `xlcge new` writes it. Do not change it: use `book`."""
    return example_workbook("cambodia")


@pytest.fixture
def book(pristine, tmp_path):
    return Path(shutil.copy(pristine, tmp_path))
