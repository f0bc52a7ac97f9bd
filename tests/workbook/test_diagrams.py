"""The diagrams are tested on the cells that their charts read."""

import io
import re
import zipfile
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from lxml import etree

from tests.support.books import Saved
from tests.support.economies import random_sam, textbook_sam, write_sam
from xlcge import actions
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import CellError, parse_area
from xlcge.workbook.data.new_country import made_up, make_source
from xlcge.workbook.draw.workbook import draw_workbook
from xlcge.workbook.layout.sources import Recipe, Source
from xlcge.workbook.run.new import fill_in

BASE_CURVE, BASE_LINE, CURVE, LINE, BASE_POINT, POINT = range(6)


def series_in(data):
    """For each chart of the Diagrams sheet, the x and y areas of each series."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [name for name in archive.namelist() if re.fullmatch(r"xl/charts/chart\d+.xml", name)]
        trees = [
            etree.fromstring(archive.read(name)) for name in sorted(parts, key=lambda name: (len(name), name))
        ]
    return [
        [
            [parse_area(series.findtext(f"{{*}}{axis}Val//{{*}}f")) for axis in "xy"]
            for series in tree.iter("{*}ser")
        ]
        for tree in trees
        if tree.findtext(".//{*}f").startswith("Diagrams!")
    ]


class Drawn:
    def __init__(self, folder, source, imported=None):
        data = draw_workbook(source)
        self.charts, self.path = series_in(data), folder / "book.xlsx"
        self.book = FileBook(self.path, data=data)
        with self.book.editing():
            fill_in(self.book, imported)
            actions.initialize(self.book)

    @contextmanager
    def solved(self, *settings):
        """It is undone afterwards."""
        with suppress(StopIteration), self.book.editing():
            self.result = actions.solve(self.book, settings).results[0]
            yield
            raise StopIteration

    def pick(self, *labels):
        self.book.write(dict(zip(self.book.find("xlcge_diagram_choices").cells(), labels, strict=True)))

    def points(self, chart):
        return [
            np.array([self.book.values(area) for area in areas], float)[..., 0].T
            for areas in self.charts[chart]
        ]

    def cells(self):
        return [value for row in self.book.values(parse_area("Diagrams!A1:Z150")) for value in row]

    def figures(self, label):
        cells = self.cells()
        first = cells.index(label, 26 * 40)
        return cells[first + 3 : first + 5]

    def level(self, name):
        return self.result.level(self.result.calibration.names.positions[name.lower()])

    def base(self, name):
        return self.result.base(self.result.calibration.names.positions[name.lower()])

    def change(self, name):
        return 100 * (self.level(name) / self.base(name) - 1)


@pytest.fixture(scope="module")
def cambodia(tmp_path_factory):
    sam = random_sam(3, lacking={1: "imports", 2: "exports"})
    source = Source("cambodia", "Made up", sam, {label: label for label in sam.labels}, ())
    return Drawn(tmp_path_factory.mktemp("diagrams"), source)


def beyond(points, line):
    """How far each point is on the outer side of a line."""
    normal = np.array([line[1, 1] - line[0, 1], line[0, 0] - line[1, 0]])
    return (points - line[0]) @ normal / np.linalg.norm(normal)


def assert_tangent(drawn, chart, home, foreign, smooth=True):
    """The frontier lies inside its price line and the isoquant outside, and each touches it at the solution."""
    points, side = drawn.points(chart), (-1, 1)[chart]
    assert points[BASE_POINT][0] == pytest.approx([0, 0], abs=1e-6)
    assert points[POINT][0] == pytest.approx([drawn.change(home), drawn.change(foreign)], abs=1e-6)
    assert abs(drawn.change(home)) > 0.05
    for curve, line, point in ((BASE_CURVE, BASE_LINE, BASE_POINT), (CURVE, LINE, POINT)):
        assert beyond(points[point], points[line])[0] == pytest.approx(0, abs=1e-6)
        gaps = side * beyond(points[curve], points[line])
        assert gaps.min() > -1e-6
        if smooth:  # the gap grows with the square of the distance, so it is about equal on both sides
            assert gaps[4] > 1e-4
            assert gaps[4] == pytest.approx(gaps[6], rel=0.25)


@pytest.mark.slow
@pytest.mark.parametrize(("sigmax", "sigmam"), [(4, 4), (1, 1), (0, 0.4), (0.4, 0), ("inf", 1000)])
def test_the_price_lines_touch_the_curves_at_the_solution(cambodia, sigmax, sigmam):
    with cambodia.solved("tm+=0.03", "lambdal*=1.1", f"sigmax[s1]={sigmax}", f"sigmam[s1]={sigmam}"):
        assert_tangent(cambodia, 0, "xds_s1", "es_s1", sigmax not in (0, "inf"))
        assert_tangent(cambodia, 1, "xdd_s1", "xm_s1", sigmam not in (0, 1000))
        assert not any(isinstance(value, CellError) for value in cambodia.cells())
        if sigmam == 0:
            assert cambodia.figures("Efficiency loss") == pytest.approx([0, 0], abs=1e-9)
            assert cambodia.points(1)[CURVE].min(axis=0) == pytest.approx(cambodia.points(1)[POINT][0])
        if sigmax == "inf":
            assert beyond(*cambodia.points(0)[CURVE:BASE_POINT]) == pytest.approx(0, abs=1e-6)


def test_a_price_line_cuts_its_curve_away_from_an_equilibrium(cambodia):
    with cambodia.solved("tm+=0.03", "lambdal*=1.1"):
        cambodia.book.write({cambodia.book.find("pm_s1").cell(0, 0): 1.1 * cambodia.level("pm_s1")})
        assert beyond(*cambodia.points(1)[CURVE:BASE_POINT]).min() < -0.1


@pytest.mark.slow
@pytest.mark.parametrize(("sigma", "tariff"), [(4, 0.4), (1, 0.4), (0.5, -0.2)])
def test_the_rectangle_is_the_revenue_and_the_triangle_the_loss(cambodia, sigma, tariff):
    with cambodia.solved(f"tm[s1]={tariff}", f"sigmam={sigma}"):
        imports, world = cambodia.level("xm_s1"), cambodia.level("er") * cambodia.level("wpm_s1")
        assert cambodia.figures("Tariff revenue") == pytest.approx(
            [cambodia.base("tm_s1") * cambodia.base("xm_s1"), tariff * world * imports]
        )
        box, triangle, _, curve = cambodia.points(3)
        assert np.ptp(box, axis=0) == pytest.approx([imports, 100 * abs(tariff)])
        assert box[:2] == pytest.approx(np.array([[0, 100 * tariff], [0, 0]])), "its left side is drawn"

        def demand(percent):
            """The paper's equations (27) and (28), at the solution's xa and pd."""
            share, pm = cambodia.level("share_xm_s1"), world * (1 + percent / 100) / cambodia.base("pm_s1")
            pd, power = cambodia.level("pd_s1"), 1 - sigma
            pa = (
                (share * pm**power + (1 - share) * pd**power) ** (1 / power)
                if power
                else pm**share * pd ** (1 - share)
            )
            return cambodia.base("xm_s1") * (1 + cambodia.change("xa_s1") / 100) * (pa / pm) ** sigma

        assert curve[:, 0] == pytest.approx(demand(curve[:, 1]), rel=1e-5)
        assert triangle[2] == pytest.approx([demand(0), 0], rel=1e-5)
        middles = 100 * tariff * (np.arange(2000) + 0.5) / 2000
        area = (demand(middles) - imports).mean() * tariff * world
        assert cambodia.figures("Efficiency loss")[1] == pytest.approx(area, rel=1e-4)


@pytest.mark.slow
def test_a_sector_without_imports_or_exports_says_so(cambodia):
    with cambodia.solved("tm=0", "lambdal*=1.1"):
        cambodia.pick("s2")
        assert_tangent(cambodia, 0, "xds_s2", "es_s2")
        assert "Armington isoquant: s2 (none: it needs both domestic goods and imports)" in cambodia.cells()
        assert "Imports of s2. Base: none" in cambodia.cells()
        assert not np.concatenate(cambodia.points(1)).any()
        assert not any(isinstance(value, CellError) for value in cambodia.cells())
        cambodia.pick("S3")
        assert_tangent(cambodia, 1, "xdd_s3", "xm_s3")
        assert "Transformation frontier: s3 (none: it needs both home sales and exports)" in cambodia.cells()
        assert not any(isinstance(value, CellError) for value in cambodia.cells())
        cambodia.pick("a label that has gone")
        assert "Armington isoquant: s1" in cambodia.cells()


@pytest.mark.slow
def test_libreoffice_draws_the_same_after_rows_and_columns_are_inserted(cambodia, office):
    cambodia.pick("s3")
    actions.solve(cambodia.book, ["tm=0", "sigmam[s3]=1", "sigmax[s1]=0"])
    try:
        with office.open(cambodia.path, ReadOnly=False) as document:
            sheets = document.component.Sheets
            sheets.getByName("Model").Rows.insertByIndex(cambodia.book.find("xm_s2").top - 1, 2)
            sheets.getByName("Parameters").Columns.insertByIndex(3, 1)
            document.component.calculateAll()
            for chart in range(4):
                for areas, points in zip(cambodia.charts[chart], cambodia.points(chart), strict=True):
                    assert pytest.approx(points) == np.array([document.column(str(area)) for area in areas]).T
            for label in ("s1", "s2"):
                document.type("xlcge_diagram_choices", label)
                assert document.errors() == []
    finally:
        cambodia.pick("s1")
        actions.solve(cambodia.book, ["sigmam=4", "sigmax=4"])
        actions.initialize(cambodia.book)


@pytest.mark.slow
def test_with_periods_the_diagrams_start_from_the_baseline(tmp_path):
    pep = Drawn(tmp_path, *made_up("pep", 2))
    pep.pick("ind", "manu")
    with pep.solved("ttim*=0.5", "sigma_X[ind,manu]=0.7", "sigma_M[manu]=3"):
        assert_tangent(pep, 0, "DS_ind_manu", "EX_ind_manu")
        assert_tangent(pep, 1, "DD_manu", "IM_manu")
        assert pep.figures("Tariff revenue") == pytest.approx([pep.base("TIM_manu"), pep.level("TIM_manu")])
    texts = {cell.value for row in Saved(pep.path).book["Start"] for cell in row}
    assert {"Composite labour\nLDC", "CES, sigma_KD", "fixed proportions", "Households and firms"} <= texts


@pytest.mark.slow
def test_mongolia_draws_one_buyer_and_one_partner(tmp_path):
    drawn = Drawn(tmp_path, *made_up("mongolia", 0))
    drawn.pick("cManu", "hUrban", "CON", "Russia")
    with drawn.solved("tm[*,*,*,TAR]*=2", "lprod*=1.1"):
        assert_tangent(drawn, 0, "xd_cmanu", "xet_cmanu")
        assert_tangent(drawn, 1, "xdd_cmanu_hurban", "xmt_cmanu_hurban")
        revenue = drawn.level("tm_con_cmanu_russia_tar") * drawn.level("xm_con_cmanu_russia")
        assert drawn.figures("Tariff revenue")[1] == pytest.approx(revenue)
        assert 0 < drawn.figures("Efficiency loss")[0] < drawn.figures("Efficiency loss")[1] < revenue


@pytest.mark.slow
def test_with_one_partner_mongolia_draws_a_buyers_choice_against_domestic_goods(tmp_path):
    sam = write_sam(textbook_sam(trade=True, investment=True), tmp_path / "sam.csv")
    drawn = Drawn(tmp_path, *make_source("mongolia", Recipe(sam=sam))[:2])
    drawn.pick("milk", "hh", "ALL", "RoW")
    with drawn.solved("tm[*,*,*,TAR]=0.2"):
        share = drawn.level("xmt_milk_hh") / drawn.level("xmtr_all_milk")
        revenue = share * drawn.level("taxrev_imptx")
        assert drawn.figures("Tariff revenue")[1] == pytest.approx(revenue)
        # With an elasticity of 2, the buyer's price index is a harmonic mean.
        spending, imports = drawn.level("pa_milk_hh") * drawn.level("xa_milk_hh"), revenue * 1.2 / 0.2
        without_tariff = spending / (1 + 0.2 * imports / spending)
        assert drawn.figures("Efficiency loss")[1] == pytest.approx(spending - without_tariff - revenue)


@pytest.mark.slow
def test_globe_draws_one_region_and_one_partner(tmp_path):
    drawn = Drawn(tmp_path, make_source("globe", Recipe())[0])
    with drawn.solved("TM*=0.5", "ADVAADJ=1.05"):
        drawn.pick("manu", "Southia", "Eastia")
        assert_tangent(drawn, 0, "QD_manu_southia", "QE_manu_southia")
        assert_tangent(drawn, 1, "QD_manu_southia", "QM_manu_southia")
        factors = (f"{name}_eastia_manu_southia" for name in ("TM", "PWM", "QMR"))
        revenue = np.prod([drawn.level(name) for name in (*factors, "ER_southia")])
        assert drawn.figures("Tariff revenue")[1] == pytest.approx(revenue)
        assert 0 < drawn.figures("Efficiency loss")[1] < revenue
        drawn.pick("agri", "Westia", "Eastia")  # a small source, whose share is fixed
        assert drawn.figures("Efficiency loss") == pytest.approx([0, 0], abs=1e-6)
        assert any(
            str(text).startswith("Imports of agri from Eastia into Westia. ") for text in drawn.cells()
        )
        drawn.pick("manu", "Southia", "Southia")
        assert "Imports of manu from Southia into Southia. Base: none" in drawn.cells()
        assert not any(isinstance(value, CellError) for value in drawn.cells())


def test_the_first_sheet_pictures_the_production_nest_and_the_flow_of_income(pristine):
    sheet = Saved(pristine).book.worksheets[0]
    boxes = {
        str(cell.value).split("\n")[-1]: cell for row in sheet for cell in row if "\n" in str(cell.value)
    }
    levels = [{"nd", "va"}, {"ld", "kf"}, {"kd", "fd"}]
    rows = [{boxes[name].row for name in level} for level in levels]
    assert [len(each) for each in rows] == [1, 1, 1]
    assert min(rows[0]) < min(rows[1]) < min(rows[2])
    assert boxes["ld"].column < boxes["kd"].column < boxes["kf"].column < boxes["fd"].column
    assert boxes["savf"].value == "←\nForeign saving\nsavf"
