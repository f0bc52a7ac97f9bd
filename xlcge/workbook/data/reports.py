"""Filling in a report's tables around whatever the user has added to them.

Inserted rows and columns are passed over, and notes under the last row stay. If the new report needs a cell
that holds a note, the action stops. Only a number typed over one of xlcge's own is written over.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import groupby

from xlcge.errors import InputError
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Entries, required
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Formula
from xlcge.spreadsheet.tables import HEADING_REACH, LOST_COLUMN, find_in_order, is_blank, plain_label
from xlcge.text import counted, listing
from xlcge.workbook.data.ledger import Written, mark, recall, remember, row_mark

Rows = Sequence[Sequence[Content]]
Shape = Callable[[Sequence[Content]], bool]  # whether a row looks like one of a report's own


def fills(column: int) -> Shape:
    """The shape of a report that has something in this column in every row."""
    return lambda row: not (is_blank(row[column]) or isinstance(row[column], Formula))


class ReportTable:
    """A table that an action fills in. `rows` and `columns` are the sheet's numbers of those that it may use.

    Args:
        headings: one for each column as drawn. It is empty if it is not known, and None for a gap.
        width: without those, the number of columns drawn. The table's own first row then heads them.
        heading: a pattern that such a heading matches, for when the ledger has no entry.
        columns: in the place of all three, the columns that another table has found.
        labels: those drawn beside the rows, if there are any. Other rows are told by the ledger.
        shape: what tells the rows when the ledger has no entry.
        count: the number of rows that were last written, if the sheet tells.
        area: where the table is, if its name does not say.
        read: cells that were read as input and will be written back, and so are no notes.
    """

    def __init__(
        self,
        book: Book,
        name: str,
        headings: Sequence[str | None] = (),
        *,
        width: int = 0,
        heading: str = ".*",
        columns: Sequence[int] = (),
        labels: Sequence[str] = (),
        shape: Shape = lambda row: False,
        count: int | None = None,
        area: Area | None = None,
        read: Collection[Cell] = (),
    ) -> None:
        self._book, self._name, self._read = book, name, read
        self.area = area = area or required(book, name)
        self._is_labelled = bool(labels)
        self._before = None if labels else recall(book, name)
        self._held = dict(enumerate(book.contents(area), area.top))
        self.columns = list(columns) or (self._under(headings) if headings else self._headed(width, heading))
        if not area.left <= self.columns[0] <= self.columns[-1] <= area.right:
            raise InputError(LOST_COLUMN, str(area))
        if labels:
            self.rows = self._beside(labels)
            self._own = set(self.rows)
            return
        used = {row: self.shown(row) for row, line in self._held.items() if line.count(None) < len(line)}
        used = {row: line for row, line in used.items() if not all(map(is_blank, line))}
        self._own = (
            _recalled(used, self._before) if self._before else set(_shaped(used, shape, area.top)[:count])
        )
        self._own |= {cell.row for cell in read}
        first, last = min(used, default=0), max(self._own, default=0)
        self.rows = [row for row in self._held if row in self._own or not first <= row < last]

    def shown(self, row: int) -> list[Content]:
        """What a row held in the report's own columns, before it was filled in."""
        line, left = self._held[row], self.area.left
        return [line[column - left] for column in self.columns]

    def own_rows(self) -> list[list[Content]]:
        return [self.shown(row) for row in sorted(self._own)]

    def fill(self, rows: Rows) -> None:
        """Write the report, in the place of the last one."""
        assert all(len(line) <= len(self.columns) for line in rows)  # or old figures would stay on show
        self._make_room(len(rows))
        written, wanted = Written.of(rows), dict(zip(self.rows, rows, strict=False))
        if written.texts and self._is_labelled:
            self._before = recall(self._book, self._name)
        is_note = self._note_finder(rows, written)
        entries, in_the_way, has_changed = Entries(), [], False
        places = {column: k for k, column in enumerate(self.columns)}
        order = [places.get(column) for column in range(self.area.left, self.area.right + 1)]
        for row in sorted(self._own | wanted.keys()):
            line = wanted.get(row, ())
            cells = Area(self.area.sheet, row, self.area.left, row, self.area.right).cells()
            for cell, old, k in zip(cells, self._held[row], order, strict=True):
                new = line[k] if k is not None and k < len(line) and line[k] != "" else None
                if old == new:
                    entries[cell] = new  # a live workbook takes a whole block more quickly than its parts
                elif k is not None and (is_blank(old) or not is_note(cell, k, old)):
                    entries[cell] = new
                    has_changed = has_changed or not _is_close(old, new)
                elif new is not None:
                    in_the_way.append(cell)
        if in_the_way:
            raise _refusal(in_the_way)
        if has_changed:
            self._book.write(entries)
        if written != self._before and (written.texts or not self._is_labelled):
            remember(self._book, self._name, written)

    def _note_finder(self, rows: Rows, written: Written) -> Callable[[Cell, int, Content], bool]:
        """A test of what a cell in one of the report's own columns holds."""
        before, own, top = self._before, self._own, self.area.top
        if not before:  # words are out of place only among figures, and the first row may hold headings
            worded = {k for row in rows[1:] for k, each in enumerate(row) if isinstance(each, str)}
            figures = set(written.figures) - worded

        def is_note(cell: Cell, place: int, content: Content) -> bool:
            if cell in self._read:
                return False
            if cell.row not in own or isinstance(content, Formula):
                return True
            if not isinstance(content, str):
                return bool(before and place not in before.figures)
            if before:
                return mark(content) not in before.texts
            return (self._is_labelled and not written.texts) or (place in figures and cell.row != top)

        return is_note

    def _make_room(self, count: int) -> None:
        """If the report is too long to pass over every gap among its rows, take some back, the emptiest first."""
        if count > len(self._held):
            raise InputError(
                f"this table has {counted(len(self._held), 'row')}, and the report needs {count:,}. "
                "Insert rows in it, in the place of those that were deleted.",
                str(self.area),
            )
        gaps = sorted(self._held.keys() - self.rows, key=lambda row: (-self.shown(row).count(None), row))
        self.rows = sorted([*self.rows, *gaps[: max(0, count - len(self.rows))]])

    def _under(self, headings: Sequence[str | None]) -> list[int]:
        area = self.area
        if area.shape[1] == len(headings):
            return [area.left + k for k, heading in enumerate(headings) if heading is not None]
        above = area._replace(top=max(1, area.top - HEADING_REACH), bottom=max(1, area.top - 1))
        wanted = [heading for heading in headings if heading is not None]
        for line in reversed(self._book.values(above)):
            if places := find_in_order(wanted, [[plain_label(value)] for value in line]):
                return [area.left + place for place in places]
        raise InputError(LOST_COLUMN, str(area))

    def _headed(self, width: int, pattern: str) -> list[int]:
        """All but as many as were inserted: those that xlcge did not head, and first those that were typed in."""
        if self.area.shape[1] < width:
            raise InputError(LOST_COLUMN, str(self.area))
        if self.area.shape[1] == width:
            return list(range(self.area.left, self.area.right + 1))
        lines = dict(enumerate(zip(*self._held.values(), strict=True), self.area.left))

        def count(column: int) -> int:
            return sum(not (is_blank(each) or isinstance(each, Formula)) for each in lines[column])

        def claim(column: int) -> tuple[bool, int, int]:
            if not isinstance(heading := lines[column][0], str):
                is_own = False
            elif self._before:
                is_own = mark(heading) in self._before.texts
            else:
                is_own = bool(re.fullmatch(pattern, heading)) and 2 * count(column) > count(self.area.left)
            return is_own, lines[column].count(None), column

        inserted = sorted(list(lines)[1:-1], key=claim)[: len(lines) - width]
        return [column for column in lines if column not in inserted]

    def _beside(self, labels: Sequence[str]) -> list[int]:
        area = self.area
        if area.shape[0] == len(labels):
            return list(self._held)
        sides = self._book.values(area._replace(left=1, right=max(1, area.left - 1)))
        places = find_in_order(labels, [set(map(plain_label, side)) for side in sides])
        if not places:
            raise InputError("a row of this table, or its label, is missing. Undo that change.", str(area))
        return [area.top + place for place in places]


def _recalled(used: dict[int, list[Content]], before: Written) -> set[int]:
    """The rows that the ledger knows. Of several with one label, the later ones are the user's copies."""
    left, own = Counter(before.rows), set()
    for row, line in used.items():
        if left[key := row_mark(line)] > 0:
            left[key] -= 1
            own.add(row)
    # A row whose label was typed over still has the rest of the report in it.
    missing, last = left.total(), max(own, default=min(used, default=0) - 1)
    for row, line in used.items():
        if missing and row not in own and row <= last + 1 and _has_report(line, before):
            own.add(row)
            missing, last = missing - 1, max(last, row)
    return own


def _has_report(line: Sequence[Content], before: Written) -> bool:
    figures = [isinstance(line[k], float) for k in before.figures if k < len(line)]
    has_text = any(isinstance(each, str) and mark(each) in before.texts for each in line)
    return has_text or 2 * sum(figures) > len(figures)


def _shaped(used: dict[int, list[Content]], shape: Shape, top: int) -> list[int]:
    """The rows of the report's shape. One that does not follow another must also be well filled."""
    own = {top - 1}
    for row, line in used.items():
        if shape(line) and (row - 1 in own or len(line) - line.count(None) >= min(3, max(2, len(line)))):
            own.add(row)
    return sorted(own)[1:]


def _is_close(old: Content, new: Content) -> bool:
    """Whether two numbers differ only as much as saving them may have made them."""
    return isinstance(old, float) and isinstance(new, float) and math.isclose(old, new, rel_tol=1e-14)


def _refusal(cells: Sequence[Cell]) -> InputError:
    others = f" So it does {listing([cell.a1 for cell in cells[1:]])}." if cells[1:] else ""
    return InputError(
        f"the report needs this cell, which holds something of yours.{others} "
        "Move what you typed to the right of the table, or clear it.",
        str(cells[0]),
    )


def present(book: Book, *tables: ReportTable, others: Mapping[Area, int] | None = None) -> None:
    """Show the sheet of these tables, and hide those of their spare rows that have nothing in them.

    `others` are areas elsewhere, each with the number of its rows to show.
    """
    sheet, shown = tables[0].area.sheet, dict(others or {})
    used = {row for row, _ in book.entries(sheet)}
    for table in tables:
        area, spare = table.area, set(table.rows) - used
        for is_spare, run in groupby(range(area.top, area.bottom + 1), spare.__contains__):
            rows = list(run)
            shown[area._replace(top=rows[0], bottom=rows[-1])] = 0 if is_spare else len(rows)
    book.present(sheet, shown)
