"""Carrying what the user typed on the model's sheets over to the redrawn ones."""

from collections.abc import Mapping

from xlcge.modelling.items import Role
from xlcge.simulation.names import Names
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import as_content, required
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Cell, Content, Formula
from xlcge.spreadsheet.formulas.spelling import same_formula
from xlcge.spreadsheet.formulas.syntax import has_address
from xlcge.text import listing
from xlcge.workbook.data.auxiliary_tables import initial_areas
from xlcge.workbook.layout.data import BALANCE, INITIAL_SAM, REGION
from xlcge.workbook.layout.formulas import Generated, default_formulas, residual_formulas
from xlcge.workbook.layout.kinds import has_formulas
from xlcge.workbook.layout.model import ADDED_EQUATIONS, BASE, ENDOG, ENDOGENOUS_LABELS, RESIDUALS
from xlcge.workbook.layout.record import Record
from xlcge.workbook.layout.shocks import BASE_YEAR
from xlcge.workbook.read.blueprint import stored_blueprint
from xlcge.workbook.run.rebuild.references import reworded

_CHOICES = BALANCE, REGION, BASE_YEAR  # the cells, other than the model's, that outlast a rebuild


def _content(book: Book, name: str) -> Content:
    return book.contents(required(book, name))[0][0]


def typed_entries(book: FileBook, names: Names, record: Record) -> dict[str, Content]:
    """By lower-case name, the coloured cells and formulas that are not as xlcge drew them; and the choices."""
    definition = names.definition
    originals = {
        f"{names.all[p]}eq": text
        for p, text in residual_formulas(names, record.exists(definition))[0].items()
    }
    formulas = {}
    if has_formulas(definition):
        formulas = Generated(names, required(book, INITIAL_SAM), initial_areas(book, definition)).formulas
    for position, text in formulas.items():
        if definition.item_at(position).role not in (Role.FIGURE, Role.TABLE):
            originals[names.all[position]] = text
    found = {
        name.lower(): content
        for name, text in originals.items()
        if book.find(name)
        and not same_formula(content := _content(book, name), text)
        and content != _number(text)
    }
    if blueprint := stored_blueprint(book):  # an earlier release may have spelt a formula otherwise
        drawn = {name.lower(): blueprint.formula(name) or "" for name in originals if name.lower() in found}
        found = {name: content for name, content in found.items() if not same_formula(content, drawn[name])}
    for position in (
        p
        for item in definition.items.values()
        if item.chosen and not item.default_is_calculated
        for p in item.positions
    ):
        if book.find(name := names.all[position]) and _content(book, name) != as_content(
            definition.defaults[position]
        ):
            found[name.lower()] = _content(book, name)
    return found | {name: _content(book, name) for name in _CHOICES if book.find(name)}


def _number(text: str) -> float | None:
    return float(text) if text.isdigit() else None


def carry_over(
    book: Book, typed: Mapping[str, Content], renamed: Mapping[str, str | None], new: Names
) -> list[str]:
    """Coloured cells follow their sectors. An edited formula may not suit other sectors, so it is only quoted."""
    dropped = []
    for name, content in typed.items():
        target = name if name in _CHOICES else renamed.get(name)
        position = new.positions.get((target or "").lower())
        item = None if position is None else new.definition.item_at(position)
        if target and book.find(target) and (target in _CHOICES or (item and item.chosen)):
            book.write({required(book, target).cell(0, 0): reworded(content, renamed)})
        elif name not in _CHOICES:
            dropped.append(
                f"{name} (={content.text})" if isinstance(content, Formula) else f"{name} ({content})"
            )
    return [f"These entries of yours were not carried over: {listing(dropped, 40)}."] if dropped else []


def extend_periods(book: Book, names: Names, before: int) -> list[str]:
    """In new periods, a key parameter keeps its value of the last old one."""
    periods = names.definition.periods
    items = [
        item
        for item in names.definition.having(Role.KEY)
        if item.dimensions[-1:] == (periods,) and before < len(periods)
    ]
    defaults, entries = default_formulas(names), dict[Cell, Content]()
    for first in (position for item in items for position in item.positions[:: len(periods)]):
        last, *later = range(first + before - 1, first + len(periods))
        content = _content(book, names.all[last])
        if not (last in defaults and same_formula(content, defaults[last])):
            entries |= {required(book, names.all[position]).cell(0, 0): content for position in later}
    book.write(entries)
    kept = (
        f"{listing([item.name for item in items], 12)} {'are' if len(items) > 1 else 'is'}" if items else ""
    )
    return [f"In the new periods, {kept} as in period {before}."] if items else []


def carry_variables(
    book: Book, variables: Mapping[str, list[Content]], renamed: Mapping[str, str | None]
) -> list[str]:
    """A variable is only quoted if the block is full, or if it reads cells by address, since those have moved."""
    block, dropped = required(book, ADDED_EQUATIONS), []
    rows = list(range(block.top + 1, block.bottom))
    columns = [required(book, name).left for name in (ENDOGENOUS_LABELS, BASE.format(ENDOG), RESIDUALS)]
    for name, (label, base, _, equation) in variables.items():
        texts = [each.text if isinstance(each, Formula) else str(each) for each in (base, equation)]
        if rows and not any(map(has_address, texts)):
            row = rows.pop(0)
            entries = zip(columns, (label, base, equation), strict=True)
            book.write(
                {Cell(block.sheet, row, column): reworded(entry, renamed) for column, entry in entries}
            )
        else:
            dropped.append(f"{name} (base {texts[0]}, equation ={texts[1]})")
    return [f"These variables of yours were not carried over: {listing(dropped, 40)}."] if dropped else []
