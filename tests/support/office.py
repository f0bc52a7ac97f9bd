"""A headless LibreOffice: the independent spreadsheet that the tests check workbooks with."""

import builtins
import contextlib
import importlib
import shutil
import subprocess
import sys
import time
import uuid
from pathlib import Path

SYSTEM_PACKAGES = "/usr/lib/python3/dist-packages"  # where Debian's python3-uno lives


def import_uno():
    """LibreOffice's Python bridge, or None if it or LibreOffice is not installed."""
    if not shutil.which("soffice"):
        return None
    sys.path.append(SYSTEM_PACKAGES)
    importer = builtins.__import__
    try:
        return importlib.import_module("uno")
    except ImportError:
        return None
    finally:
        sys.path.remove(SYSTEM_PACKAGES)
        # uno's own hides ModuleNotFoundError, by which libraries know that an optional module is absent.
        builtins.__import__ = importer


class Office:
    """One LibreOffice process, with a private profile, reached over a named pipe."""

    def __init__(self, uno, profile):
        self.uno = uno
        link = f"pipe,name=xlcge{uuid.uuid4().hex};urp;"
        self.process = subprocess.Popen(
            [
                "soffice",
                "--headless",
                "--norestore",
                f"-env:UserInstallation={profile.as_uri()}",
                f"--accept={link}",
            ],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        deadline = time.monotonic() + 120
        while True:
            try:
                context = resolver.resolve(f"uno:{link}StarOffice.ComponentContext")
                break
            except uno.getClass("com.sun.star.connection.NoConnectException"):
                if time.monotonic() > deadline:
                    self.process.kill()
                    raise
                time.sleep(0.1)
        self.desktop = context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)

    def properties(self, **values):
        make = self.uno.createUnoStruct
        return tuple(make("com.sun.star.beans.PropertyValue", k, 0, v, 0) for k, v in values.items())

    @contextlib.contextmanager
    def open(self, path, recalculate=True, **options):
        """The document, with every formula recalculated from scratch; or else as a user would find it."""
        url = Path(path).resolve().as_uri()
        component = self.desktop.loadComponentFromURL(
            url, "_blank", 0, self.properties(Hidden=True, **options)
        )
        try:
            if recalculate:
                component.calculateAll()
            yield Document(self, component)
        finally:
            component.close(True)

    def stop(self):
        with contextlib.suppress(Exception):  # the bridge may close before the call returns
            self.desktop.terminate()
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.process.kill()


class Document:
    """An open spreadsheet. `component` is the UNO object."""

    def __init__(self, office, component):
        self.office = office
        self.component = component

    def range(self, name):
        """The cells of a defined name, or of an address such as `Model!H4:H89`."""
        if "!" not in name:
            return self.component.NamedRanges.getByName(name).ReferredCells
        sheet, address = name.rsplit("!", 1)
        return self.component.Sheets.getByName(sheet.strip("'")).getCellRangeByName(address)

    def rows(self, name):
        """Values by row: an empty cell is "" and an error is None."""
        return [list(row) for row in self.range(name).getDataArray()]

    def column(self, name):
        return [row[0] for row in self.rows(name)]

    def value(self, name):
        return self.rows(name)[0][0]

    def type(self, name, entry):
        """Enter a number, a text or a formula as a user would."""
        self.range(name).getCellByPosition(0, 0).setFormula(str(entry))

    def insert_rows(self, sheet, row, count=1):
        """The first new row gets this number. Rows and columns count from 1."""
        self.component.Sheets.getByName(sheet).Rows.insertByIndex(row - 1, count)

    def delete_rows(self, sheet, row, count=1):
        self.component.Sheets.getByName(sheet).Rows.removeByIndex(row - 1, count)

    def insert_columns(self, sheet, column, count=1):
        self.component.Sheets.getByName(sheet).Columns.insertByIndex(column - 1, count)

    def errors(self):
        """The addresses of all cells that show an error."""
        found = [sheet.queryFormulaCells(4).RangeAddressesAsString for sheet in self.component.Sheets]
        return [addresses for addresses in found if addresses]

    def save(self, path, kind="Calc MS Excel 2007 XML"):
        self.component.storeToURL(Path(path).resolve().as_uri(), self.office.properties(FilterName=kind))
