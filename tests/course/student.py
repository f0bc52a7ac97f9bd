"""A student who knows only what the Exercise sheet says, and what the workbook displays."""

import io
import re
import zipfile
from importlib.resources import files

from lxml import etree

from xlcge import actions
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.file.package import Package
from xlcge.spreadsheet.formulas.cells import Area, Cell, Formula, parse_area

RIBBON = etree.fromstring((files("xlcge.addin") / "ribbon.xml").read_bytes())
BUTTONS = {button.get("label"): button.get("tag") for button in RIBBON.iter("{*}button")}
BUILT_IN_FORMATS = {
    "0": "General",
    "1": "0",
    "2": "0.00",
    "3": "#,##0",
    "4": "#,##0.00",
    "10": "0.00%",
    "49": "@",
}


class Formats:
    """Each cell's number format."""

    def __init__(self, data):
        self.package = package = Package(data, "")
        styles, parts = package.tree("xl/styles.xml"), package.related(package.workbook)
        codes = BUILT_IN_FORMATS | {
            each.get("numFmtId"): each.get("formatCode") for each in styles.iter("{*}numFmt")
        }
        self.codes = [codes.get(each.get("numFmtId")) for each in styles.find("{*}cellXfs")]
        self.parts = {
            sheet.get("name"): parts[next(value for key, value in sheet.items() if key.endswith("}id"))]
            for sheet in package.tree(package.workbook).iter("{*}sheet")
        }

    def __getitem__(self, cell):
        found = self.package.tree(self.parts[cell.sheet]).find(f".//{{*}}c[@r='{cell.a1}']")
        return self.codes[int(found.get("s", 0))]


class Student:
    def __init__(self, blank, path):
        data = blank.read_bytes()
        self.book, self.formats = FileBook(path, data=data), Formats(data)
        self.exercise, self.answers, self.cells = blank.stem[3:], {}, {}

    def click(self, label):
        report = getattr(actions, BUTTONS[label])(self.book)
        assert report.ok, report.text
        return report.text

    def type(self, cell, text):
        """As Excel takes it."""
        if self.formats[cell] != "@":
            if text.startswith("="):
                text = Formula(text[1:])
            elif re.fullmatch(r"-?[\d.]+", text):
                text = float(text)
        self.book.write({cell: text})

    def sees(self, cell):
        """What the cell displays."""
        ((value,),), code = self.book.values(cell.area), self.formats[cell].split(";")[0]
        if code == "General":
            return f"{value:g}"
        decimals = len(code.rstrip("%").partition(".")[2])
        return f"{value:.{decimals}%}" if code.endswith("%") else f"{value:{',' * (',' in code)}.{decimals}f}"

    def number(self, cell):
        return float(self.sees(cell).replace(",", "").rstrip("%"))

    def sheet(self):
        return self.book.values(Area("Exercise", 1, 1, 90, 4))

    def enrol(self, identity):
        labels = [row[0] for row in self.sheet()]
        self.type(Cell("Exercise", labels.index("Student ID") + 1, 2), identity)
        return self.click("Check Answers")

    def work(self):
        """Follow the sheet from the top down. Returns what Check Answers then says."""
        self.lines = self.sheet()
        for row, (label, text, *_) in enumerate(self.lines, 1):
            if label == "Do":
                self.do(text)
            elif found := re.match(r"(\d+)\. ?(Explain|Predict)?", label or ""):
                number, written = int(found[1]), found[2] == "Explain"
                self.cells[number] = Cell("Exercise", row + written, 3 - written)
                self.answers[number] = "I am not sure." if found[2] else self.answer(number, text)
        return self.hand_in(self.answers)

    def hand_in(self, answers):
        """They are typed together, since each entry costs a recalculation."""
        for number, text in answers.items():
            self.type(self.cells[number], text)
        return self.click("Check Answers")

    def do(self, text):
        if found := re.fullmatch(r"Click (.*)\.", text):
            self.click(found[1])
            return
        name, address, entry = re.fullmatch(r"In (.*) \((\S+)\), (?:type|choose)  (.*)", text).groups()
        assert self.book.find(name) in (None, parse_area(address))
        self.type(parse_area(address).cell(0, 0), entry)

    def answer(self, number, text):
        if not (found := re.search(r"Read .* \((\S+!\S+)\)\.", text)):
            answer = BY_HAND[self.exercise][number](self)
            return answer if isinstance(answer, str) else f"{answer:.2f}"
        cell = parse_area(found[1]).cell(0, 0)
        if "Choose up, down or no change" not in text:
            return self.sees(cell)
        return "Up" if self.number(cell) > 0 else "Down" if self.number(cell) < 0 else "No change"

    # For the questions that give no address

    def sam(self, rows, columns):
        """In the table headed Solution SAM."""
        lines = self.book.values(Area("SAM", 1, 2, 60, 20))
        top = next(row for row, line in enumerate(lines) if line[0] == "Solution SAM") + 1
        down = [line[0] for line in lines[top:]]
        corner = Area("SAM", top + 1, 2, top + 1, 2)
        return sum(
            self.number(corner.cell(down.index(row), lines[top].index(column)))
            for row in rows.split()
            for column in columns.split()
        )

    def swept(self):
        """The first result on Sweep, by tariff in percent."""
        table = self.book.find("xlcge_sweep")
        assert "EV" in self.book.values(table)[0][1]
        return {
            round(100 * self.number(table.cell(k, 0))): self.number(table.cell(k, 1)) for k in range(1, 22)
        }

    def best_tariff(self):
        swept = self.swept()
        return str(max(swept, key=swept.get))

    def own(self, words):
        """One of the numbers under Your numbers."""
        text = next(row[1] for row in self.lines if row[0] == "Your numbers")
        return float(re.search(rf"{words} (\d+(\.\d+)?)", text)[1])

    def earlier(self, number):
        return float(self.answers[number].rstrip("%"))

    def output_change(self, sector):
        return self.number(self.book.find(f"xp_{sector}").cell(0, 1))


def wage_share(me, sector):
    return 100 * me.sam("lab", sector) / me.sam("lab kap fct", sector)


SAVERS = {"households": "hh", "government": "gov", "depreciation": "depr", "abroad": "row"}
BY_HAND = {
    "reading-a-sam": {
        3: lambda me: me.sam("lab", "agr"),
        4: lambda me: me.sam("agr", "oth"),
        5: lambda me: me.sam("inv", "hh"),
        6: lambda me: me.sam("lab kap fct", "agr"),
        7: lambda me: wage_share(me, "agr"),
        8: lambda me: max(("agr", "oth"), key=lambda sector: wage_share(me, sector)),
        9: lambda me: me.sam("lab kap fct indtx prdtx imptx exptx", "Total"),
        10: lambda me: me.sam("row", "agr oth") - me.sam("agr oth", "row"),
        11: lambda me: max(SAVERS, key=lambda saver: me.sam("inv", SAVERS[saver])),
    },
    "who-pays": {
        12: lambda me: {4: "direct-tax", 8: "deficit", 11: "sales-tax"}[max((4, 8, 11), key=me.earlier)]
    },
    "optimal-tariff": {
        3: Student.best_tariff,
        4: lambda me: max(me.swept().values()),
        5: lambda me: me.swept()[0],
        6: lambda me: 100 / (me.own("export demand of") - 1),
        7: Student.best_tariff,
        8: lambda me: max(me.swept().values()),
        9: Student.best_tariff,
        10: lambda me: me.swept()[20],
    },
    "dutch-disease": {
        6: lambda me: min(("farming", "industry", "garments", "services"), key=me.output_change)
    },
}


def with_answers(data, cells):
    """A workbook's bytes with other text in some cells of the Exercise sheet, and nothing recalculated."""
    package = Package(data, "")
    sheet = package.changed("xl/worksheets/sheet1.xml")
    for cell, text in cells.items():
        element = sheet.find(f".//{{*}}c[@r='{cell.a1}']")
        del element[:]
        element.set("t", "inlineStr")
        tag = element.tag[:-1]
        etree.SubElement(etree.SubElement(element, f"{tag}is"), f"{tag}t").text = text
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for part in package.parts:
            archive.writestr(part, package.content(part))
    return output.getvalue()
