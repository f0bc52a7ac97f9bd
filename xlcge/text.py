"""Words and numbers as people type them, and as messages show them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cache
from itertools import islice

INFINITY = ("inf", "+inf", "infinity", "infinite", "∞")
_LONGEST_WORD = 100
_MINUS_SIGNS = str.maketrans(dict.fromkeys("−–—‒‐‑", "-"))
_GROUPING = str.maketrans(dict.fromkeys("'’_", " "))
_FORMULA_START = re.compile(r"'*[-+=@]")
_EXPONENT = r"(?:[eE][-+]?\d+)?"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two before the last three are the South Asian lakh and crore.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(rf"-?(?:(?:\d++|{grouped})(?:[{decimal}]\d*+)?|[{decimal}]\d++){_EXPONENT}")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def read_amount(text: str, decimal: str) -> float | None:
    """The finite number in a text whose decimal mark is known to be `decimal`, or None."""
    text = unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS).strip().lower()
    sign = 1.0
    if text.startswith("(") and text.endswith(")"):
        sign, text = -1.0, text[1:-1].strip()
    elif text.startswith(("-", "+")):
        sign, text = (-1.0 if text[0] == "-" else 1.0), text[1:].lstrip()
    elif text.endswith("-"):
        sign, text = -1.0, text[:-1]
    divisor = 100 if text.endswith("%") else 1
    # In a cell that shows percentages, LibreOffice adds a second sign to the one that was typed.
    text = text.removesuffix("%").removesuffix("%").rstrip().translate(_GROUPING)
    number = None if text.startswith("-") else read_digits(text, decimal)
    return None if number is None else sign * number / divisor


def read_digits(text: str, decimal: str) -> float | None:
    """As `read_amount`, but quicker, for a text of only digits, separators, an exponent and a plain minus."""
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    number = float(text.replace(" ", "").replace("," if decimal == "." else ".", "").replace(",", "."))
    return number if math.isfinite(number) else None


def parse_number(text: str) -> float | None:
    """The number typed in one cell, or None if it is no number or could be either of two.

    A lone point is a decimal point. A lone comma is one too, unless it could separate thousands.
    """
    with_point, with_comma = read_amount(text, "."), read_amount(text, ",")
    if with_point is None:
        return with_comma
    return None if "," in text and with_comma not in (None, with_point) else with_point


def figure(number: float) -> str:
    """An amount for a message: six significant digits, or all of a large number's whole part."""
    return f"{number:,.0f}" if 1e5 <= abs(number) < 1e15 else f"{number + 0.0:,.6g}"


def listing(items: Sequence[str], most: int = 6, last: str = "and") -> str:
    """Join names for a message: `a, b and c`, or `a, b and 7 more`."""
    shown = [*items[:most], f"{len(items) - most} more"] if len(items) > most else list(items)
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def nearest(word: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that suggests what a misspelt word meant; empty if nothing is near."""
    spelling = {
        choice.casefold(): choice for choice in islice(choices, 50_000) if len(choice) < _LONGEST_WORD
    }
    matches = get_close_matches(word.casefold()[:_LONGEST_WORD], spelling, n=3, cutoff=0.5)
    close = [spelling[match] for match in matches]
    return f" Did you mean {listing(close, last='or')}?" if close else ""


def shortened(text: str) -> str:
    """The text for a message: only its start, if it is long."""
    return text if len(text) <= _LONGEST_WORD else f"{text[: _LONGEST_WORD - 20]}..."


def normal_label(label: str) -> str:
    """What two spellings of one label have in common: case and stray spaces do not count."""
    return " ".join(unicodedata.normalize("NFKC", label).split()).casefold()


@cache
def column_letters(number: int) -> str:
    """The letters of a column: A for 1, AA for 27."""
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""


def columns(rows: Iterable[Sequence[str]]) -> list[str]:
    """A table as lines of text, with the first column to the left and the others to the right."""
    table = list(rows)
    widths = [max(len(row[k]) for row in table if k < len(row)) for k in range(max(map(len, table)))]
    return [
        "   ".join(
            text.rjust(width) if k else text.ljust(width)
            for k, (text, width) in enumerate(zip(row, widths, strict=False))
        ).rstrip()
        for row in table
    ]


def read_number(text: str) -> float | None:
    """A number as people type it, or infinity; None if it is not certain what was meant."""
    return math.inf if text.strip().lower() in INFINITY else parse_number(text)


def counted(count: int, thing: str) -> str:
    """A number of things in words: `1 period`, or `1,200 periods`."""
    return f"1 {thing}" if count == 1 else f"{count:,} {thing}s"


def as_sentence(text: str) -> str:
    """The text with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def guard(label: str) -> str:
    """A label for a CSV file, with an apostrophe before it if a spreadsheet would run it as a formula."""
    return f"'{label}" if _FORMULA_START.match(label) else label


def unguard(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA_START.match(cell) else cell


def as_text(cell: object) -> str:
    """A cell as a label. A sheet holds the label 7 as the number 7.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else " ".join(str(cell).replace("\ufeff", "").replace("\u200b", "").split())
