"""A formula's text, apart from what another program's saving changes and from where its addresses point."""

import re
from collections.abc import Callable
from functools import lru_cache

from xlcge.algebra.text import number_text
from xlcge.spreadsheet.formulas.cells import LAST_COLUMN, LAST_ROW, Area, Content, Formula, parse_area
from xlcge.text import column_letters

_CELL = r"\$?[A-Z]{1,3}\$?[1-9]\d*"
_WHOLE_SHEET = rf"\$?1:\$?{LAST_ROW}|\$?A:\$?(?:AMJ|XFD)|\$?A\$?1:\$?(?:AMJ|XFD)\$?{LAST_ROW}"
# A quoted text comes first, so that what looks like an address inside it is passed over.
_ADDRESS = re.compile(
    rf"""\"[^"]*"|(?<![\w.$])('(?:[^']|'')+'!|[\w.]+!)?(?:({_WHOLE_SHEET})|({_CELL}(?::{_CELL})?))(?![\w(.])"""
)
_NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(e[-+]?\d+)?")
_TRIMMINGS = re.compile(r"[\s$'@]|_xlfn\.|(?<=true)\(\)|(?<=false)\(\)")


def _plain(text: str) -> str:
    return _NUMBER.sub(lambda match: number_text(float(match[0])), _TRIMMINGS.sub("", text.lower()))


def same_formula(content: Content, formula: str) -> bool:
    """Whether a cell holds this formula, apart from case, spaces and the spelling of numbers."""
    return isinstance(content, Formula) and (
        content.text == formula or _plain(content.text) == _plain(formula)
    )


@lru_cache(2**18)
def shape_of(formula: str) -> str:
    """What is left of a formula without its addresses and its spelling."""
    return _plain(_ADDRESS.sub(lambda match: match[0] if match[0][0] == '"' else "§", formula))


def addresses_in(formula: str, sheet: str) -> list[Area]:
    """The areas that a formula on this sheet names by address, in order."""
    return [area for match in _ADDRESS.finditer(formula) if (area := _area(match, sheet))]


def readdressed(formula: str, sheet: str, move: Callable[[Area], Area]) -> str:
    """A formula on this sheet, with each address moved. Its $ signs stay."""

    def moved(match: re.Match[str]) -> str:
        if not (old := _area(match, sheet)) or (new := move(old)) == old:
            return match[0]
        edges = iter((column_letters(new.left), str(new.top), column_letters(new.right), str(new.bottom)))
        cells = match[2] or re.sub(r"[A-Z]+|\d+", lambda _: next(edges), match[3])
        return str(new).removesuffix(new.a1) + cells if match[1] else cells

    return _ADDRESS.sub(moved, formula)


def _area(match: re.Match[str], sheet: str) -> Area | None:
    if not (match[2] or match[3]) or not (area := parse_area(f"{match[1] or 'x!'}{match[3] or 'A1'}")):
        return None
    area = area if match[1] else area._replace(sheet=sheet)
    return area._replace(bottom=LAST_ROW, right=LAST_COLUMN) if match[2] else area
