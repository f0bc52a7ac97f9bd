"""What becomes of each formula of xlcge's that the user has changed.

It is an edit of the model, which Solve honours; or it is put back, with a note of what it held; or it stops
the action.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xlcge.errors import InputError
from xlcge.modelling.items import Role
from xlcge.simulation.names import Names
from xlcge.spreadsheet.entries import Change, gather, show_content
from xlcge.spreadsheet.formulas.cells import Formula
from xlcge.spreadsheet.formulas.spelling import addresses_in, same_formula
from xlcge.text import listing, read_number
from xlcge.workbook.layout.data import SOLUTION_SAM
from xlcge.workbook.layout.kinds import lists_shocks
from xlcge.workbook.layout.model import RESTORE
from xlcge.workbook.layout.record import SHEET as RECORD_SHEET
from xlcge.workbook.read.places import Places
from xlcge.workbook.read.survey import Damage, Difference, Survey

MOST_LISTED = 40


class Findings(NamedTuple):
    """The changed formulas of a workbook: `edits` of the model, `others` to put back, and any `damage`."""

    edits: list[Difference]
    others: list[Difference]
    damage: list[Damage]


def find_changes(survey: Survey, names: Names, titles: Iterable[str], *, editable: bool) -> Findings:
    """Those on some pages. Where the model is `editable`, a figure with a new formula is an edit too."""
    found = Findings([], [], [])
    for title in titles:
        differences = list(survey.differences(title))
        found.damage.extend(survey.damage(title, differences))
        for each in differences:
            is_edit = _is_of_the_model(each, names) or (editable and _redefines_a_result(each, survey, names))
            (found.edits if is_edit else found.others).append(each)
    return found


def _is_of_the_model(difference: Difference, names: Names) -> bool:
    """Whether it is an equation, a piece of a long sum, a base value or a calibrated parameter."""
    name = difference.name.lower()
    if name not in names.positions:
        return name.removesuffix("eq") in names.positions or bool(re.fullmatch(r"(eq)?part_\d+", name))
    item = names.definition.item_at(names.positions[name])
    return (item.base_of or item).role is not Role.FIGURE


def _redefines_a_result(difference: Difference, survey: Survey, names: Names) -> bool:
    """Whether a figure, or a cell of the solution SAM, now has a formula that reads other cells."""
    content, (title, row, column) = difference.content, difference.drawn
    if not isinstance(content, Formula):
        return False
    sam = survey.blueprint.area(SOLUTION_SAM)
    in_sam = sam and title == sam.sheet and sam.top <= row <= sam.bottom and sam.left <= column <= sam.right
    reads = re.search(r"(?<![\w.])[^\W\d][\w.]*+(?!\()", content.text) or addresses_in(content.text, title)
    return bool(reads and (in_sam or difference.name.lower() in names.positions))


def find_shifts(survey: Survey, places: Places) -> list[Difference]:
    """The shifts, such as `als`, that are away from their base. They are there to be changed, as shocks."""
    positions = places.listed(Role.SHIFT)
    contents, found = gather(places.book.contents, places.cells_at(positions)), []
    for position in positions:
        name, cell = places.names.all[position], places.cells[position]
        if (original := survey.named_formula(name)) and not same_formula(contents[cell], original):
            found.append(Difference(cell, name, Formula(original), contents[cell], cell))
    return found


def refuse_damage(damage: Iterable[Damage]) -> None:
    """Stop if cells have been moved or deleted so that the sheets could show something untrue."""
    for each in damage:
        if each.stops:
            cure = f"Undo that, or use {RESTORE}, which draws the sheet again and keeps your entries."
            raise InputError(f"{each.problem} {cure}", each.at)


def refuse_typed_changes(others: Sequence[Difference], places: Places) -> None:
    """Stop at a number in the "% change" cell beside a shock, where it looks like the shock and is none."""
    names, typed = places.names, {each.cell: each for each in others if each.content is not None}
    for position in places.listed(Role.EXOGENOUS) if typed else ():
        cell, name, base = (
            places.cells[position],
            names.all[position],
            int(names.definition.base_of[position]),
        )
        beside = [typed.get(cell._replace(column=cell.column + step)) for step in range(1, 4)]
        each = next((each for each in beside if each and f"({name}/" in show_content(each.original)), None)
        entry = show_content(each.content).strip('="') if each else ""
        if each is None or (number := read_number(entry.rstrip("%"))) is None:
            continue
        against = places.baselines.get(position, places.cells[base])
        now, before = (places.book.values(each.area)[0][0] for each in (cell, against))
        if (
            isinstance(now, float)
            and isinstance(before, float)
            and not math.isclose(now, before * (1 + number / 100))
        ):
            how = f"type ={names.all[base]}*{1 + number / 100:.12g} in {cell}"
            raise InputError(  # otherwise it was only pasted as a value
                f"this cell only shows the change in {name}, so what was typed here is no shock. To shock it, "
                f"{'add a row to the Shocks sheet' if lists_shocks(names.definition) else how}. Then clear this "
                f"cell, and Solve puts its formula back; or use {RESTORE}.",
                str(each.cell),
            )


def describe(difference: Difference) -> str:
    """`Lseq (Model!H20)`, or only the address of a cell without a name."""
    return f"{difference.name} ({difference.cell})" if difference.name else str(difference.cell)


def what_it_held(difference: Difference) -> str:
    """`Lseq (Model!H20) held =Ls-1.07*Ls0`."""
    return f"{describe(difference)} held {show_content(difference.content)}"


def edit_list(edits: Sequence[Difference], most: int = MOST_LISTED) -> str:
    return listing([describe(edit) for edit in edits], most)


def users_own(differences: Sequence[Difference]) -> list[Difference]:
    """Those to tell the user of. Single cells come before sheets that were pasted whole."""
    # On the hidden Record, a formula that is still one has only lost a deleted row.
    told = [
        each
        for each in differences
        if each.drawn.sheet != RECORD_SHEET or not isinstance(each.content, Formula)
    ]
    counts = Counter(each.cell.sheet for each in told)
    return sorted(told, key=lambda each: counts[each.cell.sheet])


def put_back(differences: Sequence[Difference]) -> Change:
    """xlcge's own formulas, and one note of what their cells held."""
    told = users_own(differences)
    held = listing([what_it_held(each) for each in told], MOST_LISTED)
    note = f"xlcge put its own formulas back where they had been changed: {held}."
    return Change({each.cell: each.original for each in differences}, (note,) if told else ())
