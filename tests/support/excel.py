"""An xlwings engine over a LibreOffice document, which stands in for Excel.

It hands values over in the shapes of xlwings' Windows engine or of its macOS one, and records each
call. It exercises neither COM nor AppleScript.
"""

import datetime
import functools
import re
import time
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import xlwings
from xlwings import base_classes

from tests.support.office import import_uno
from xlcge.spreadsheet.live.excel import ExcelDriver

# LibreOffice's error numbers, as the numbers that COM sends. Any other is #VALUE!.
COM_ERRORS = {503: -2146826252, 524: -2146826265, 525: -2146826259, 532: -2146826281, 32767: -2146826246}
DATE, CURRENCY, LOGICAL = 2, 8, 1024  # bits of com.sun.star.util.NumberFormat
MISSING_VALUE = object()  # what macOS sends for an error

# These only yield a reference to something. Every other call reads or changes the spreadsheet.
REFERENCES = {
    *("Book.app", "Book.names", "Book.sheets", "App.books", "Books.__call__", "Names.__call__"),
    *("Sheets.__call__", "Sheet.book", "Sheet.range", "Range.sheet"),
}


class Excel:
    """One open document. `book` is its `xlwings.Book`, and `calls` names each call that reached the engine.

    With `formats`, dates, currency and booleans come as Excel sends them, which is slow to find out.
    """

    def __init__(self, component, *, mac=False, formats=False, name=None):
        self.component, self.mac, self.formats = component, mac, formats
        self.name = name or component.Title
        self.calls, self.alerts, self.statuses, self.opened = [], [], [], []
        self.screen_updating, self.status_bar, self.selected = True, False, None
        self.read_only = False  # LibreOffice, unlike Excel, would refuse to change such a document
        self.fullname, self.closed, self.answers = "https://example.invalid/book.xlsx", False, []
        self.before_call, self.seconds = lambda call: None, 0.0
        self.book = xlwings.Book(impl=Book(self))

    @property
    def driver(self):
        """A new one each time, as for each click."""
        return ExcelDriver(self.book)

    def become_caller(self):
        xlwings.engines.active = xlwings.Engine(impl=Engine(self))
        self.book.set_mock_caller()

    def record(self, call):
        self.calls.append(call)
        self.before_call(call)

    def answer(self, call, work, *arguments):
        """Make a call, and add its time to `seconds`. That of calls within it is not counted again."""
        self.record(call)
        start = time.perf_counter() - self.seconds
        try:
            return work(*arguments)
        finally:
            self.seconds = time.perf_counter() - start

    @property
    def transfers(self):
        return [call for call in self.calls if call not in REFERENCES]


def attach(link, title):
    """In another process, become the caller for an open document. `link` is `pipe_of(office)`."""
    local = import_uno().getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    context = resolver.resolve(f"uno:{link}StarOffice.ComponentContext")
    desktop = context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
    excel = Excel(next(component for component in desktop.Components if component.Title == title))
    excel.become_caller()
    return excel


def pipe_of(office):
    return office.process.args[-1].removeprefix("--accept=")


def counted(method):
    @functools.wraps(method)
    def record(self, *arguments):
        return self.excel.answer(f"{type(self).__name__}.{method.__name__}", method, self, *arguments)

    return record


def counted_property(read, write=None):
    class Counted(property):
        def __set_name__(self, owner, name):
            self.call = f"{owner.__name__}.{name}"

        def __get__(self, part, owner=None):
            return part.excel.answer(self.call, read, part)

        def __set__(self, part, value):
            part.excel.answer(f"{self.call}=", write, part, value)

    return Counted()


class Part:
    def __init__(self, excel, target=None):
        self.excel, self.target = excel, target

    def native(self, **readers):
        """The object behind `.api`. Each keyword is a property's COM name, then __, then its AppleScript name."""
        excel, owner = self.excel, type(self).__name__
        by_name = {names.split("__")[excel.mac]: read for names, read in readers.items()}

        class Native:
            __module__ = "appscript.reference" if excel.mac else "xlwings._xlwindows"

            def __getattr__(self, name):
                excel.record(f"{owner}.api.{name}")
                found = by_name[name]()
                wrapped = excel.mac and not (isinstance(found, Part) or callable(found))
                return SimpleNamespace(get=lambda: found) if wrapped else found

        return Native()


class Engine(Part):
    name, type = "excel", "desktop"
    apps = property(lambda self: [App(self.excel)])


class App(Part, base_classes.App):
    pid = 1
    engine = property(lambda self: Engine(self.excel))
    books = counted_property(lambda self: Books(self.excel))
    calculation = counted_property(
        lambda self: "automatic" if self.excel.component.isAutomaticCalculationEnabled() else "manual"
    )
    screen_updating = counted_property(
        lambda self: self.excel.screen_updating, lambda self, on: setattr(self.excel, "screen_updating", on)
    )

    selection = counted_property(lambda self: Range(self.excel, self.excel.component.CurrentSelection))

    def show(self, status):
        self.excel.status_bar = status
        self.excel.statuses.append(status)

    status_bar = counted_property(lambda self: self.excel.status_bar, show)
    display_alerts = counted_property(lambda self: True, lambda self, on: None)

    @property
    def api(self):
        def count(name):
            sheet, address = re.fullmatch(r"COUNTA\('\[[^]]+\](.+)'!(.+)\)", name).groups()
            cells = self.excel.component.Sheets.getByName(sheet.replace("''", "'")).getCellRangeByName(
                address
            )
            return cells.computeFunction(import_uno().Enum("com.sun.star.sheet.GeneralFunction", "COUNT"))

        return self.native(Evaluate__evaluate=lambda: count)

    @counted
    def calculate(self):
        self.excel.component.calculate()

    @counted
    def activate(self, steal_focus):
        pass

    @counted
    def alert(self, prompt, title, buttons, mode, callback):
        self.excel.alerts.append(SimpleNamespace(text=prompt, title=title, mode=mode))
        return self.excel.answers.pop(0) if buttons == "yes_no" else "ok"


class Books(Part, base_classes.Books):
    app = property(lambda self: App(self.excel))

    @counted
    def __call__(self, name):
        if name.casefold() != self.excel.name.casefold():
            raise KeyError(name)
        return Book(self.excel)

    @counted
    def __iter__(self):
        return iter([Book(self.excel)])

    @counted
    def open(self, path, *options):
        self.excel.opened.append(path)
        return Book(self.excel)


class Book(Part, base_classes.Book):
    name = counted_property(lambda self: self.excel.name)
    app = counted_property(lambda self: App(self.excel))
    names = counted_property(lambda self: Names(self.excel))
    sheets = counted_property(lambda self: Sheets(self.excel))
    api = property(lambda self: self.native(ReadOnly__read_only=lambda: self.excel.read_only))

    fullname = counted_property(lambda self: self.excel.fullname)

    @counted
    def activate(self):
        pass

    def save(self, path, password):
        self.excel.record("Book.save")
        self.excel.fullname = path or self.excel.fullname
        kind = import_uno().createUnoStruct(
            "com.sun.star.beans.PropertyValue", "FilterName", 0, "Calc MS Excel 2007 XML", 0
        )
        self.excel.component.storeToURL(Path(self.excel.fullname).as_uri(), (kind,))

    @counted
    def close(self):
        self.excel.closed = True


class Names(Part, base_classes.Names):
    """As in Excel, the names of sheets are mixed with the workbook's, and the active sheet's come first."""

    @functools.cached_property
    def scopes(self):
        component = self.excel.component
        active = component.CurrentController.ActiveSheet
        return (f"'{active.Name}'!", active.NamedRanges), ("", component.NamedRanges)

    def lookup(self, name):
        for scope, names in self.scopes:
            if names.hasByName(name):
                return Name(self.excel, (scope, names.getByName(name)))
        return None

    @counted
    def __call__(self, name):
        found = self.lookup(name)
        if not found and not self.excel.mac:  # AppleScript fails only when the reference is used
            raise LookupError(name)
        return found or Name(self.excel)

    @counted
    def contains(self, name):
        return bool(self.lookup(name))

    @counted
    def add(self, name, refers_to):
        names = self.excel.component.NamedRanges
        corner = self.excel.component.Sheets[0].getCellByPosition(0, 0).CellAddress
        names.addNewByName(name, to_libreoffice(refers_to)[1:], corner, 0)
        return Name(self.excel, ("", names.getByName(name)))

    @counted
    def snapshot(self):
        component = self.excel.component
        scopes = [(f"'{sheet.Name}'!", sheet.NamedRanges) for sheet in component.Sheets]
        found = [(scope, name) for scope, names in [*scopes, ("", component.NamedRanges)] for name in names]
        return [(scope + name.Name, Name(self.excel, (scope, name))) for scope, name in found]


class Name(Part, base_classes.Name):
    name = counted_property(lambda self: self.target[0] + self.target[1].Name)
    refers_to = counted_property(
        lambda self: to_excel(f"={self.target[1].Content}"),
        lambda self, formula: self.target[1].setContent(to_libreoffice(formula)[1:]),
    )

    @counted
    def delete(self):
        self.excel.component.NamedRanges.removeByName(self.target[1].Name)


class Sheets(Part, base_classes.Sheets):
    active = counted_property(
        lambda self: Sheet(self.excel, self.excel.component.CurrentController.ActiveSheet)
    )

    @counted
    def __iter__(self):
        return iter([Sheet(self.excel, sheet) for sheet in self.excel.component.Sheets])

    @counted
    def __call__(self, name):
        return Sheet(self.excel, self.excel.component.Sheets.getByName(name))


class Sheet(Part, base_classes.Sheet):
    name = counted_property(lambda self: self.target.Name)
    visible = counted_property(
        lambda self: self.target.IsVisible if self.excel.mac else -self.target.IsVisible,
        lambda self, shown: setattr(self.target, "IsVisible", shown),
    )
    book = counted_property(lambda self: Book(self.excel))
    api = property(lambda self: self.native(ProtectContents__protect_contents=self.target.isProtected))

    def used(self):
        cursor = self.target.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return Range(self.excel, cursor)

    used_range = counted_property(used)

    @counted
    def range(self, address, other):
        return Range(self.excel, self.target.getCellRangeByName(address))

    @counted
    def activate(self):
        if not self.target.IsVisible:
            raise RuntimeError("a hidden sheet cannot be activated")
        self.excel.component.CurrentController.setActiveSheet(self.target)


class Range(Part, base_classes.Range):
    sheet = counted_property(lambda self: Sheet(self.excel, self.target.Spreadsheet))
    has_array = counted_property(lambda self: self.target.getFormulaArray()[0][0].startswith("{="))
    address = counted_property(lambda self: self.target.AbsoluteName.rpartition(".")[2])

    @property
    def api(self):
        return self.native(
            EntireRow__entire_row=lambda: Rows(self.excel, self.target.Rows),
            Value2__value2=lambda: self.read(plain=True),
            Locked__locked=lambda: self.target.CellProtection.IsLocked,
        )

    def shaped(self, rows):
        if len(rows) == 1 and len(rows[0]) == 1:
            return rows[0][0]
        if self.excel.mac:
            return rows[0] if len(rows) == 1 else rows
        return tuple(map(tuple, rows))

    def read(self, plain=False):
        rows = enumerate(self.target.getDataArray())
        return self.shaped([[self.sent(v, i, j, plain) for j, v in enumerate(row)] for i, row in rows])

    def sent(self, value, down, across, plain):
        mac = self.excel.mac
        if value is None:
            error = self.target.getCellByPosition(across, down).getError()
            return MISSING_VALUE if mac else COM_ERRORS.get(error, -2146826273)
        if value == "":
            return "" if mac else None
        if isinstance(value, float) and self.excel.formats:
            key = self.target.getCellByPosition(across, down).NumberFormat
            kind = self.excel.component.NumberFormats.getByKey(key).Type
            if kind & LOGICAL:
                return bool(value)
            if kind & DATE and not plain:
                return datetime.datetime(1899, 12, 30) + datetime.timedelta(seconds=round(value * 86400))
            if kind & CURRENCY and not plain and not mac:
                return Decimal(f"{value:.4f}")
        return value

    def entries(self):
        return self.shaped([[to_excel(entry) for entry in row] for row in self.target.getFormulaArray()])

    def enter(self, rows):
        """As Excel does, take each string as if it had been typed."""
        if all(isinstance(entry, float) for row in rows for entry in row):
            self.target.setDataArray(rows)
        else:
            self.target.setFormulaArray([[to_libreoffice(entry) for entry in row] for row in rows])

    def __len__(self):
        return self.target.Rows.Count * self.target.Columns.Count

    raw_value = counted_property(read, enter)
    formula = counted_property(entries, enter)

    @counted
    def select(self):
        self.excel.component.CurrentController.select(self.target)
        self.excel.selected = to_excel(f"={self.target.AbsoluteName}")[1:].replace("$", "")


class Rows(Part):
    """Whole rows, as COM and as AppleScript hide them."""

    def hide(self, hidden):
        self.target.IsVisible = not hidden

    Hidden = property(fset=hide)
    hidden = property(lambda self: SimpleNamespace(set=self.hide))


def outside_text(formula, change):
    return "".join(part if part[:1] == '"' else change(part) for part in re.split(r'("[^"]*")', formula))


def to_excel(entry):
    """A cell's entry as Excel's Formula property gives it, from the syntax of LibreOffice's API."""
    if entry.startswith("{=") and entry.endswith("}"):
        entry = entry[1:-1]
    if re.fullmatch(r"=(#[A-Z/0]+[!?]?|TRUE\(\)|FALSE\(\))", entry):  # Excel has these as constants
        return entry.strip("=()")
    if not entry.startswith("="):
        return entry.removeprefix("'")
    sheet = r"\$('(?:[^']|'')+'|\w+)\.(?=\$?[A-Z#])"
    return outside_text(entry, lambda part: re.sub(sheet, r"\1!", part).replace(";", ",").replace("~", ","))


def to_libreoffice(entry):
    if isinstance(entry, bool):
        return f"={entry}()"
    if isinstance(entry, float):
        return repr(entry)
    if entry.startswith("#"):
        return f"={entry}"
    if not entry.startswith("="):
        return entry
    sheet = r"('(?:[^']|'')+'|\w+)!(?=\$?[A-Z])"
    return outside_text(entry, lambda part: re.sub(sheet, r"$\1.", part).replace(",", ";"))
