"""Numbers that were typed where they have no effect, and of which the user must be told."""

import numpy as np

from xlcge.algebra.operations import Floats
from xlcge.modelling.items import Role
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import gather, show_value
from xlcge.spreadsheet.formulas.cells import Area
from xlcge.spreadsheet.tables import is_blank
from xlcge.text import listing
from xlcge.workbook.layout.record import Record
from xlcge.workbook.read.places import Places


def note_beside_parameters(places: Places) -> tuple[str, ...]:
    """A note on numbers next to the pink and yellow cells of Parameters, as for a sector that has no cell."""
    definition = places.names.definition
    own = {places.cells[p] for p in places.listed(Role.KEY, Role.SHIFT) if p != definition.scale.offset}
    ends = {cell.row: cell for cell in sorted(own)}.values()
    beside = gather(places.book.contents, [cell._replace(column=cell.column + 1) for cell in ends])
    cells = [str(cell) for cell, content in sorted(beside.items()) if isinstance(content, float)]
    if not cells:
        return ()
    return (
        f"What is in {listing(cells)} was not read as a parameter: only the coloured cells are. "
        "A parameter with one cell has one value for all sectors.",
    )


def note_typed_over(book: Book, area: Area, table: Floats, sam: Floats) -> tuple[str, ...]:
    """A note on what was typed over a table that follows from the initial `sam`, and is about to be written again.

    A cell that is wrong, although that of the SAM is as it was last solved, was not outdated by the data.
    """
    record, noise = Record(book), 1e-11 * np.abs(sam).max()
    solved = np.array(record.numbers(record.solved_inputs)[: sam.size])
    is_same = np.abs(solved - sam.ravel()) <= 1e-13 * np.abs(sam).max()
    values = (value for row in book.values(area) for value in row)
    typed = [
        f"{cell} ({show_value(value)})"
        for cell, value, proper, same in zip(area.cells(), values, table.ravel(), is_same, strict=True)
        if (same and abs(value - proper) > noise if isinstance(value, float) else not is_blank(value))
    ]
    if not typed:
        return ()
    return (
        f"xlcge fills in {listing(typed, 12)}, so what was typed there was replaced. Change the data instead.",
    )
