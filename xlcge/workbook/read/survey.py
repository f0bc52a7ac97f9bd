"""A workbook held against its blueprint: where xlcge's cells are now, and which of them have been changed."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from xlcge.spreadsheet.alignment import Lines, align
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import gather
from xlcge.spreadsheet.formulas.cells import LAST_ROW, Area, Cell, Content, Formula, Place
from xlcge.spreadsheet.formulas.spelling import addresses_in, readdressed, shape_of
from xlcge.workbook.layout.blueprint import Blueprint, Page
from xlcge.workbook.layout.data import SOLUTION_SAM
from xlcge.workbook.layout.model import CLOSURES, ENDOG, MODEL_SHEETS, PARAMETER_TABLE, SCALE
from xlcge.workbook.layout.paths import PATHS
from xlcge.workbook.layout.shocks import PERIOD, SHOCKS
from xlcge.workbook.layout.world import SECTORS, TRADE

MOST_LOOKUPS = 20  # of names in a live workbook, where each takes several calls
# Solve reads or fills in these, so it cannot do without their sheets.
NEEDED = (ENDOG, PARAMETER_TABLE, SCALE, SOLUTION_SAM, SHOCKS, PERIOD, PATHS, CLOSURES, SECTORS, *TRADE)
Marks = dict[Place, Hashable]  # what tells cells apart wherever they are: a label, or a formula's shape


class Difference(NamedTuple):
    """A cell that no longer holds xlcge's `original`. `drawn` is its place in the blueprint."""

    cell: Cell
    name: str
    original: Content
    content: Content
    drawn: Cell


class Damage(NamedTuple):
    """A change that only drawing a sheet again can undo. `title` is the sheet's in the blueprint."""

    title: str
    at: str
    problem: str
    stops: bool = True  # otherwise something is gone, but nothing that is shown is wrong


class Found(NamedTuple):
    """Where a page is now. `suspects` are its places that may hold something else, and `moved` the cells
    that have left their rows or columns, as in a sort."""

    sheet: str
    rows: Lines
    columns: Lines
    suspects: list[Place]
    moved: dict[Place, Place]
    located: dict[Place, Place]  # where each label or formula is that has no like on the page

    def cell(self, place: Place) -> Cell:
        return Cell(self.sheet, self.rows.now(place[0]), self.columns.now(place[1]))

    def is_deleted(self, place: Place) -> bool:
        return self.rows.is_deleted(place[0]) or self.columns.is_deleted(place[1])


class Survey:
    """Reads each sheet only when it is first asked about, so make it before anything is written."""

    def __init__(self, book: Book, blueprint: Blueprint) -> None:
        self.book, self.blueprint = book, blueprint
        self._found: dict[str, Found | None] = {}

    @property
    def titles(self) -> list[str]:
        """The pages that have formulas of xlcge's."""
        return [title for title, page in self.blueprint.pages.items() if page.formulas]

    def found(self, title: str) -> Found | None:
        """Where a page is; None if its sheet was deleted."""
        if title not in self._found:
            page = self.blueprint.pages[title]
            found = self._as_drawn(title, page) if title in self._sheets else None
            if found is None and (sheet := self._sheet_of(title, page)):
                found = self._as_drawn(sheet, page)
                found = found or _aligned(
                    sheet, page, self.book.entries(sheet), self._named_places(title, sheet)
                )
            self._found[title] = found
        return self._found[title]

    def area(self, drawn: Area) -> Area | None:
        """Where an area of the blueprint is now."""
        if drawn.sheet not in self.blueprint.pages or not (found := self.found(drawn.sheet)):
            return None
        if drawn.bottom == LAST_ROW:
            return drawn._replace(sheet=found.sheet)
        return Area(*found.cell((drawn.top, drawn.left)), *found.cell((drawn.bottom, drawn.right))[1:])

    def name_at(self, drawn: Cell) -> str:
        """The name that a cell of the blueprint was given, if any."""
        return self._names.get(drawn.area.absolute, "")

    def differences(self, title: str) -> Iterator[Difference]:
        """The formulas of a page that have been changed, and its zeros."""
        page, found = self.blueprint.pages[title], self.found(title)
        if found is None:
            return
        # A sheet that was drawn again may still have the old addresses of cells that have moved on another.
        stale = (
            [place for place, formula in page.formulas.items() if "!" in formula]
            if self._any_has_moved
            else []
        )
        places = [place for place in dict.fromkeys([*found.suspects, *stale]) if not found.is_deleted(place)]
        contents = gather(self.book.contents, map(found.cell, places))
        for place in places:
            cell, formula, drawn = found.cell(place), page.formulas.get(place), Cell(title, *place)
            if formula is None:
                if isinstance(zero := page.labels[place], float) and contents[cell] != zero:
                    yield Difference(cell, "", zero, contents[cell], drawn)
            elif not self._is_same(contents[cell], found.sheet, formula, title):
                original = Formula(self.formula_now(formula, title))
                yield Difference(cell, self.name_at(drawn), original, contents[cell], drawn)

    def formula_now(self, formula: str, title: str) -> str:
        """A formula of a page, with its addresses where their cells have gone."""
        return readdressed(formula, title, lambda area: self.area(area) or area)

    def named_formula(self, name: str) -> str | None:
        """xlcge's formula for a named cell, as it would now be written."""
        formula, drawn = self.blueprint.formula(name), self.blueprint.area(name)
        return self.formula_now(formula, drawn.sheet) if formula and drawn else None

    def damage(self, title: str, differences: Iterable[Difference]) -> Iterator[Damage]:
        """What has happened to a page that no write can undo, given its differences."""
        page, found = self.blueprint.pages[title], self.found(title)
        if found is None:
            if not page.is_data:
                is_needed = any(name in NEEDED for name in self.names_on(title))
                yield Damage(title, title, "this sheet has been deleted.", is_needed)
            return
        for old, new in list(found.moved.items())[:1]:
            problem = f"this was in {found.cell(old).a1}, so cells of xlcge's have been sorted or moved."
            yield Damage(title, str(Cell(found.sheet, *new)), problem)
        for cell, _, _, _, drawn in differences:
            if drawn[1:] == page.array:
                yield Damage(title, str(cell), "this table has lost its formula, which adds up the data.")
            for area in addresses_in(page.formulas.get(drawn[1:], ""), title):
                if self._is_gone(area):
                    problem = f"a cell that {cell} needs has been deleted."
                    yield Damage(area.sheet, str(self.area(area) or area.sheet), problem)
        yield from self._stray_names(title, page, found)
        lost = [place for place in found.suspects if place in page.formulas and found.is_deleted(place)]
        if lost and not page.is_data:
            yield Damage(
                title, str(found.cell(lost[0])), "a row or column of xlcge's was deleted here.", False
            )

    @cached_property
    def _sheets(self) -> list[str]:
        return self.book.sheets()

    @cached_property
    def _names(self) -> dict[str, str]:
        return {address: name for name, address in reversed(self.blueprint.names.items())}

    @cached_property
    def _any_has_moved(self) -> bool:
        """Whether any sheet of a file has gained or lost rows or columns. Only a file has sheets drawn again."""
        pages = map(self.found, self.blueprint.pages) if self._known_names else ()
        return any(found and (found.rows.have_moved or found.columns.have_moved) for found in pages)

    def _as_drawn(self, sheet: str, page: Page) -> Found | None:
        """The page, if this sheet has all its formulas and labels in place, as is usual."""
        places = [*page.formulas, *page.labels]
        rows, columns = {row for row, _ in places}, {column for _, column in places}
        whole = Area(sheet, 1, 1, max(rows, default=1), max(columns, default=1))
        now, suspects = self.book.formulas(sheet, whole) if page.formulas else {}, []
        if not page.formulas.items() <= now.items():
            suspects = [place for place, formula in page.formulas.items() if now.get(place) != formula]
            if any(shape_of(now.get(place, "")) != shape_of(page.formulas[place]) for place in suspects):
                return None
        if self.book.contents_at(sheet, page.labels) != list(page.labels.values()):
            return None
        return Found(sheet, Lines.unmoved(rows), Lines.unmoved(columns), suspects, {}, {})

    def _sheet_of(self, title: str, page: Page) -> str | None:
        """The sheet that a page's names lead to. Failing that, the one most like it, as after renaming."""
        homes = [area.sheet for name in self.names_on(title)[-3:] if (area := self.book.find(name))]
        if homes:
            return max(homes, key=homes.count)
        wanted = set(marks_of(page).values())
        for sheet in sorted(self._sheets, key=lambda sheet: sheet != title):
            if sheet == title or sheet not in self.blueprint.pages:
                entries = self.book.entries(sheet)
                shared = len(wanted & set(_marks_in(entries).values()))
                # Under another title, a copy that was pasted as values is the user's own.
                is_live = sheet == title or any(isinstance(each, Formula) for each in entries.values())
                if (is_live and shared > len(wanted) * (0.1 if sheet == title else 0.6)) or (
                    sheet == title and not entries
                ):
                    return sheet
        return None

    def names_on(self, title: str) -> list[str]:
        """The names that were drawn on a page."""
        return self._names_by_page.get(title, [])

    @cached_property
    def _names_by_page(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name, address in self.blueprint.names.items():
            found[address.partition("!")[0]].append(name)
        return found

    def _named_places(self, title: str, sheet: str) -> list[tuple[Place, Place]]:
        """Where each named cell of a page was drawn and where it is now, if that is quick to find."""
        names = self.names_on(title) if self._known_names else []
        areas = ((self.blueprint.area(name), self.book.find(name)) for name in names)
        return [
            (old[1:3], new[1:3]) for old, new in areas if old and new and old.size == 1 and new.sheet == sheet
        ]

    def _is_same(self, content: Content, sheet: str, formula: str, title: str) -> bool:
        if not isinstance(content, Formula):
            return content == 0.0 and formula == "0"  # a program may save =0 as 0
        if shape_of(content.text) != shape_of(formula):
            return False
        pairs = zip(addresses_in(formula, title), addresses_in(content.text, sheet), strict=False)
        return all(self._admits(*pair) for pair in pairs)

    def _admits(self, drawn: Area, now: Area) -> bool:
        found = self.found(drawn.sheet) if drawn.sheet in self.blueprint.pages else None
        if found is None or found.sheet.casefold() != now.sheet.casefold():
            return False
        edges = zip((found.rows, found.columns) * 2, drawn[1:], now[1:], strict=True)
        return (
            now.bottom == LAST_ROW
            if drawn.bottom == LAST_ROW
            else all(each.admits(a, b) for each, a, b in edges)
        )

    def _is_gone(self, drawn: Area) -> bool:
        if drawn.sheet not in self.blueprint.pages:
            return False
        found, page, place = (
            self.found(drawn.sheet),
            self.blueprint.pages[drawn.sheet],
            (drawn.top, drawn.left),
        )
        return found is None or (drawn.size == 1 and place not in page.inputs and found.is_deleted(place))

    def _stray_names(self, title: str, page: Page, found: Found) -> Iterator[Damage]:
        """The names of single cells that lead elsewhere, as after cutting and pasting, or nowhere."""
        # On other sheets xlcge finds an input by its name, so it may be moved, and is missed only when needed.
        by_label, known = title in MODEL_SHEETS, self._known_names
        names = self.names_on(title)
        if known is None and not by_label:
            return
        has_moved = found.rows.have_moved or found.columns.have_moved
        if known is None:
            # A cell that was cut is left empty. A sample of the others confirms where rows and columns went.
            cells = {found.cell(place): place for place in (*found.suspects, *page.inputs)}
            contents = gather(self.book.contents, cells)
            places = [
                place for cell, place in cells.items() if contents[cell] is None or found.is_deleted(place)
            ]
            sample = names[:: 1 + len(names) // MOST_LOOKUPS] if has_moved else []
            names = [
                *[name for place in places if (name := self.name_at(Cell(title, *place)))][:MOST_LOOKUPS],
                *sample,
            ]
        elif not has_moved:
            names = [name for name in names if known.get(name.lower()) != self.blueprint.names[name]]
        for name in names:
            drawn = self.blueprint.area(name)
            if drawn is None or drawn.size > 1:
                continue
            place, now = (drawn.top, drawn.left), self.book.find(name)
            if now is None:
                problem = f"the cell named {name} has been deleted, or its name has."
                yield Damage(title, str(found.cell(place)), problem, by_label or place in page.formulas)
            elif (by_label or place in page.formulas) and (now.size > 1 or not self._admits(drawn, now)):
                problem = f"the name {name} leads here, not to {found.cell(place)}, as after Cut and Paste."
                yield Damage(title, str(now), problem)

    @cached_property
    def _known_names(self) -> Mapping[str, str] | None:
        return self.book.known_names()


def marks_of(page: Page) -> Marks:
    """Those of a page's labels and formulas."""
    labels: Marks = {place: text for place, text in page.labels.items() if isinstance(text, str)}
    return labels | {place: (shape_of(formula),) for place, formula in page.formulas.items()}


def mark_of(content: Content) -> Hashable:
    """A text, or a formula's shape; None for anything else."""
    if isinstance(content, Formula):
        return (shape_of(content.text),)
    return content if isinstance(content, str) else None


def _marks_in(entries: Mapping[Place, Content]) -> Marks:
    return {place: mark for place, content in entries.items() if (mark := mark_of(content))}


def _by_line(pairs: Iterable[tuple[int, Hashable]]) -> dict[int, set[Hashable]]:
    lines = defaultdict(set)
    for line, mark in pairs:
        lines[line].add(mark)
    return dict(lines)


def _aligned(
    sheet: str, page: Page, entries: Mapping[Place, Content], named: Sequence[tuple[Place, Place]]
) -> Found:
    """The page on a sheet where something differs, perhaps because rows or columns were inserted."""
    old = marks_of(page)
    # What inputs were drawn with helps too, or else it could pass for a formula of xlcge's that has moved.
    starting: Marks = {place: (shape_of(formula),) for place, formula in page.inputs.items() if formula}
    counts = Counter(chain(old.values(), starting.values()))
    new = {place: mark for place, mark in _marks_in(entries).items() if mark in counts}
    before = [*old.items(), *starting.items(), *((then, number) for number, (then, _) in enumerate(named))]
    after = [*new.items(), *((now, number) for number, (_, now) in enumerate(named))]
    columns = align(*(_by_line((column, mark) for (_, column), mark in each) for each in (before, after)))
    rows = align(
        _by_line((row, (columns.now(column), mark)) for (row, column), mark in before),
        _by_line((row, (column, mark)) for (row, column), mark in after),
    )
    places = {mark: place for place, mark in new.items()}
    located = {place: places[mark] for place, mark in old.items() if counts[mark] == 1 and mark in places}
    found = Found(sheet, rows, columns, [], {}, located)
    homes = {place: found.cell(place)[1:] for place in (*page.formulas, *page.labels)}
    taken = set(homes.values())
    for place, home in homes.items():
        formula, is_deleted = page.formulas.get(place), found.is_deleted(place)
        if is_deleted or entries.get(home) != (page.labels[place] if formula is None else Formula(formula)):
            found.suspects.append(place)
            is_elsewhere = (
                place in located and not page.is_data and (is_deleted or new.get(home) != old[place])
            )
            # One that was only cut out to an empty cell is simply put back.
            if is_elsewhere and (is_deleted or located[place] in taken or home in new):
                found.moved[place] = located[place]
    return found
