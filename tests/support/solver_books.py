"""Workbooks with a stored Solver model, made as other authors make them."""

import io
import re
import zipfile

import openpyxl
import xlsxwriter
from openpyxl.workbook.defined_name import DefinedName

from tests.support.books import parts
from xlcge.spreadsheet.file.book import FileBook

RELATIONS = {"<=": 1, "=": 2, ">=": 3, "int": 4}
SHEET = "1-2-3 Model"


def solver_names(changing, constraints, **options):
    """Solver's hidden names, with one leftover constraint numbered above `solver_num`."""
    names = {"adj": changing, "num": len(constraints), "neg": 2, "typ": 1, "pre": "0.000001", "val": 0}
    for number, (left, relation, right) in enumerate([*constraints, ("#REF!", "=", "99")], 1):
        names |= {f"lhs{number}": left, f"rel{number}": RELATIONS[relation], f"rhs{number}": right}
    return {f"solver_{key}": str(text) for key, text in (names | options).items()}


def qualified(text, sheet=SHEET):
    """`B2:B4` as `'1-2-3 Model'!$B$2:$B$4`."""
    return re.sub(
        r"\b[A-Z]\d+(:[A-Z]\d+)?\b", lambda m: f"'{sheet}'!" + re.sub(r"([A-Z])(\d+)", r"$\1$\2", m[0]), text
    )


def small_book(path, cells, changing, constraints, names=None, decorate=None, **options):
    """One sheet, on manual calculation, whose saved values are all out of date."""
    with xlsxwriter.Workbook(path) as book:
        book.set_calc_mode("manual")
        sheet = book.add_worksheet(SHEET)
        for address, content in cells.items():
            if str(content).startswith("{"):
                sheet.write_array_formula(address if ":" in address else f"{address}:{address}", content)
            else:
                sheet.write(address, content)
        for name, text in (names or {}).items():
            book.define_name(name, f"={qualified(text)}")
        for name, text in solver_names(changing, constraints, **options).items():
            book.define_name(f"'{SHEET}'!{name}", f"={qualified(text)}")
        if decorate:
            decorate(book, sheet)
    return path


def rewrite(path, changes):
    """Add parts to a file, or change them with a function of their text."""
    held, output = parts(path), io.BytesIO()
    for name, change in changes.items():
        held[name] = change(held[name].decode()).encode() if callable(change) else change
    with zipfile.ZipFile(output, "w") as archive:
        for name, data in held.items():
            archive.writestr(name, data)
    path.write_bytes(output.getvalue())


def trade_book(path, extra=(), cells=None, **options):
    """A country with one export, one import and one home good, and every oddity of the teaching workbooks.

    Its 7 changing cells lie in three areas. Of its 9 equalities, the household's budget is redundant by
    Walras' law, and the check on the data involves no changing cell and is off by 0.001.
    """
    data = {"tariff": 0.1, "sigma": 2, "omega": 3, "output": 100, "worldm": 1, "inflow": 5}
    unknowns = {"E": 25, "M": 30, "Ds": 75, "Pd": 1, "Pm": 1.1, "Q": 108, "Y": 108}
    addresses = [*(f"B{row}" for row in range(1, 7)), "D1", "D2", "D3", "F1", "F2", "D6", "D7"]
    places = dict(zip([*data, *unknowns], addresses, strict=True))
    sheet = {places[name]: value for name, value in (data | unknowns).items()} | {
        "H1": "=25/75*(1/Pd)^omega",
        "H2": "=30/75*(1.1*Pd/Pm)^sigma",
        "H3": "=100*(0.25*(E/25)^(1+1/omega)+0.75*(Ds/75)^(1+1/omega))^(omega/(1+omega))",
        "H4": "=worldm*(1+tariff)-Pm",
        "H5": "=worldm*M-E-inflow",
        "H6": "{=108*SUM(J1:J2*(K1:K2)^(1-1/sigma))^(sigma/(sigma-1))-Q}",
        "H7": "=E+Pd*Ds+tariff*worldm*M+inflow-Y",
        "H8": "=Y-Pm*M-Pd*Ds",
        "H9": "=SUM(J1:J2)+0.001",
        "J1": "=33/108",
        "J2": "=75/108",
        "K1:K2": "{=D2:D3/L1:L2}",
        "L1": 30,
        "L2": 75,
        "N1": '=CONCATENATE("Absorption ",LEFT(Q,5))',
    }
    constraints = [
        ("H1", "=", "E/Ds"),
        ("H2", "=", "M/Ds"),
        ("H3", "=", "output"),
        ("H4:H8", "=", "0"),
        ("H9", "=", "1"),
        ("D1:D3", ">=", "0.01"),
        ("F1", "<=", "10*worldm"),
        *extra,
    ]
    return small_book(
        path, sheet | (cells or {}), "D1:D3,F1:F2,D6:D7", constraints, places, **{"opt": "D6"} | options
    )


def authors_book(source, path, without=()):
    """An xlcge workbook turned into one like the authors': its names, a Solver model, and no record."""
    book = openpyxl.load_workbook(source)
    for name in ("xlcge_record", *without):
        del book.defined_names[name]
    first, last = (int(row) for row in re.findall(r"\d+", book.defined_names["Endog"].attr_text))
    equations = [(f"Model!$H${row}", "=", "0") for row in range(first, last + 1)]
    for name, text in solver_names(f"Model!$D${first}:$D${last}", equations, opt="xa_o").items():
        book["Model"].defined_names[name] = DefinedName(name, attr_text=text, hidden=True)
    book.save(path)
    return path


def shown(path, *names):
    """Values as the file's own calculation gives them."""
    book = FileBook(path)
    return [book.values(book.find(name))[0][0] for name in names]
