"""Native charts, in one style.

A title that changes stands in the cell above its chart, since LibreOffice cannot link a title to a cell.
"""

from typing import Any, NamedTuple

from xlcge.spreadsheet.formulas.cells import Area, Cell
from xlcge.workbook.draw.canvas import GREY, NAVY, RULE, Sheet

ROW_PIXELS = 20
COLOURS = ("#2F5597", "#ED9B33", "#4E9F70", "#B5485D", "#7E6BB5", "#45A5C4", "#8C7853", "#8A93A3")
GAIN, LOSS, PALE = "#4E9F70", "#C0504D", "#9DB5DE"
_SMALL = {"size": 9}


def _series(name: Cell, categories: Area, values: Area, **look: Any) -> dict[str, Any]:
    # No copy of the numbers is stored in the chart, where it would go out of date.
    ranges = {"name": name.area, "categories": categories, "values": values}
    return {key: f"={area.absolute}" for key, area in ranges.items()} | {
        "categories_data": [],
        "values_data": [],
        **look,
    }


def place(sheet: Sheet, chart: Any, at: tuple[int, int], width: int, rows: int, offset: int = 0) -> None:
    """`at` is a row and a column, and `offset` is in pixels to the right of it."""
    chart.set_chartarea({"border": {"color": RULE}})
    chart.set_size({"width": width, "height": rows * ROW_PIXELS - 8})
    sheet.raw.insert_chart(at[0] - 1, at[1] - 1, chart, {"x_offset": offset, "object_position": 2})


def _horizontal(sheet: Sheet, title: str, legend: bool, **kind: str) -> Any:
    chart = sheet.canvas.book.add_chart({"type": "bar", **kind})
    chart.set_title({"name": title, "name_font": {"size": 11, "color": NAVY}} if title else {"none": True})
    axis = {"reverse": True, "label_position": "low", "interval_unit": 1, "major_tick_mark": "none"}
    chart.set_y_axis(axis | {"line": {"color": GREY}, "num_font": _SMALL})
    chart.set_x_axis({"visible": False, "major_gridlines": {"visible": False}})
    chart.set_legend({"position": "bottom", "font": _SMALL} if legend else {"none": True})
    return chart


def bars(sheet: Sheet, title: str, series: list[tuple[Cell, Area, Area]]) -> Any:
    """Each series is its name, its categories and its values."""
    chart = _horizontal(sheet, title, legend=len(series) > 1)
    labels = {"value": True, "num_format": "0.00", "font": {"size": 8}}
    for ranges, colour in zip(series, COLOURS, strict=False):
        chart.add_series(_series(*ranges, fill={"color": colour}, gap=55, data_labels=labels))
    return chart


def columns_of(table: Area, columns: range | list[int]) -> list[tuple[Cell, Area, Area]]:
    """Series from some columns of a table whose first row and column hold labels."""
    body = table._replace(top=table.top + 1)
    return [(table.cell(0, column), _column(body, 0), _column(body, column)) for column in columns]


def _column(area: Area, number: int) -> Area:
    return area._replace(left=area.left + number, right=area.left + number)


def waterfall(sheet: Sheet, table: Area) -> Any:
    """The table's columns are the label, a blank, two gains, two losses and the total."""
    chart = _horizontal(sheet, "", legend=False, subtype="stacked")
    fills = [{"none": True}, *({"color": colour} for colour in (GAIN, GAIN, LOSS, LOSS, COLOURS[0]))]
    for ranges, fill in zip(columns_of(table, range(1, 7)), fills, strict=True):
        chart.add_series(_series(*ranges, fill=fill, border={"none": True}, gap=40))
    return chart


def _measured(sheet: Sheet, legend: bool, **kind: str) -> Any:
    """Horizontal bars with a scale below them."""
    chart = _horizontal(sheet, "", legend, **kind)
    axis = {"label_position": "high", "line": {"none": True}, "num_font": _SMALL, "num_format": "General"}
    chart.set_x_axis(axis | {"major_gridlines": {"visible": True, "line": {"color": "#EAECF0"}}})
    return chart


def ranges(sheet: Sheet, table: Area) -> Any:
    """The table's columns are the label, a blank, the lower and upper parts above zero, and the reverse below."""
    chart = _measured(sheet, legend=False, subtype="stacked")
    fills = [{"none": True}, *({"color": colour} for colour in (PALE, COLOURS[0], COLOURS[0], PALE))]
    for series, fill in zip(columns_of(table, range(1, 6)), fills, strict=True):
        chart.add_series(_series(*series, fill=fill, border={"none": True}, gap=45))
    return chart


def tornado(sheet: Sheet, table: Area) -> Any:
    """Two bars for each label, which show through each other if they point the same way."""
    chart = _measured(sheet, legend=True)
    for series, colour in zip(columns_of(table, [1, 2]), COLOURS[1::-1], strict=True):
        chart.add_series(_series(*series, fill={"color": colour, "transparency": 20}, gap=60, overlap=100))
    return chart


def lines(sheet: Sheet, title: str, series: list[tuple[Cell, Area, Area]]) -> Any:
    """Paths over time. Each series is its name, the periods and its values."""
    chart = sheet.canvas.book.add_chart({"type": "line"})
    for ranges, colour in zip(series, COLOURS, strict=False):
        chart.add_series(_series(*ranges, line={"color": colour, "width": 2}))
    chart.set_title({"name": title, "name_font": {"size": 11, "color": NAVY}})
    _axes(chart)
    chart.set_legend({"position": "bottom", "font": _SMALL})
    return chart


def _axes(chart: Any) -> None:
    axis = {"label_position": "low", "line": {"color": GREY}, "num_font": _SMALL, "num_format": "General"}
    chart.set_x_axis(axis)
    chart.set_y_axis(axis | {"major_gridlines": {"visible": True, "line": {"color": "#EAECF0"}}})


def curve(sheet: Sheet, table: Area, column: int) -> Any:
    """One column of a table against its first."""
    chart = sheet.canvas.book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    marker = {"type": "circle", "size": 5, "fill": {"color": COLOURS[0]}, "border": {"color": COLOURS[0]}}
    chart.add_series(
        _series(*columns_of(table, [column])[0], line={"color": COLOURS[0], "width": 2}, marker=marker)
    )
    chart.set_title({"none": True})
    _axes(chart)
    chart.set_legend({"none": True})
    return chart


class Trace(NamedTuple):
    """One line of a diagram. `marked` is the place of a point to show; a line that is not `listed` has no legend."""

    name: Cell
    x: Area
    y: Area
    colour: str
    width: float
    dashed: bool = False
    marked: int | None = None
    listed: bool = True


def diagram(sheet: Sheet, across: str, up: str, traces: list[Trace]) -> Any:
    chart = sheet.canvas.book.add_chart({"type": "scatter", "subtype": "straight"})
    for trace in traces:
        line = {"color": trace.colour, "width": trace.width, "dash_type": "dash" if trace.dashed else "solid"}
        chart.add_series(_series(trace.name, trace.x, trace.y, line=line))
    marked = [(trace, trace.x.top + trace.marked) for trace in traces if trace.marked is not None]
    for trace, row in marked:
        x, y = (area._replace(top=row, bottom=row) for area in (trace.x, trace.y))
        dot = {
            "type": "circle",
            "size": 7,
            "fill": {"color": trace.colour},
            "border": {"color": trace.colour},
        }
        chart.add_series(_series(trace.name, x, y, line={"none": True}, marker=dot))
    chart.set_title({"none": True})
    axis = {"label_position": "low", "line": {"color": RULE}, "num_font": _SMALL, "num_format": "General"}
    for set_axis, name in ((chart.set_x_axis, across), (chart.set_y_axis, up)):
        set_axis(
            axis
            | {"name": name, "name_font": _SMALL | {"bold": False}, "major_gridlines": {"visible": False}}
        )
    unlisted = [k for k in range(len(traces) + len(marked)) if k >= len(traces) or not traces[k].listed]
    chart.set_legend({"position": "bottom", "font": _SMALL, "delete_series": unlisted})
    return chart
