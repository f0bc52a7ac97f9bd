"""Labels that look like the codes by which a workbook's file stores control characters."""

from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Cell, Formula
from xlcge.workbook.draw.canvas import Canvas, Sheet

LABELS = ["share_xe_agr", "QX_xea_xef_x1_", "a_x000D_b", "_x41_", "សេវា_xA_"]


def test_they_stay_text_whether_drawn_written_or_calculated(office, tmp_path):
    canvas = Canvas("Codes", 1)
    sheet = Sheet(canvas, "Labels")
    sheet.line(1, 1, LABELS, "")
    sheet.print_setup(3, len(LABELS))
    book = FileBook(path := tmp_path / "codes.xlsx", data=canvas.to_bytes())
    with book.editing():
        for column, label in enumerate(LABELS, 1):
            drawn = Cell("Labels", 1, column)
            book.write({drawn._replace(row=2): label, drawn._replace(row=3): Formula(drawn.a1)})
    area = sheet.area(1, 1, 3, len(LABELS))
    with office.open(path) as document:
        assert document.rows(str(area)) == [LABELS] * 3
        document.save(tmp_path / "saved.xlsx")
    assert FileBook(path).values(area) == [LABELS] * 3
    assert FileBook(tmp_path / "saved.xlsx").values(area)[:2] == [LABELS] * 2
