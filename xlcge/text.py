"""Numbers as people type them, and as messages show them."""

import math
import re
import unicodedata

_MINUS_SIGNS = str.maketrans(dict.fromkeys("−–—‒‐‑", "-"))
_GROUPING = str.maketrans(dict.fromkeys("'’_", " "))
_EXPONENT = r"(?:e[-+]?\d+)?"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two before the last three are the South Asian lakh and crore.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(rf"(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}")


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
    text = text.removesuffix("%").rstrip().translate(_GROUPING)
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    digits = text.replace(" ", "").replace("," if decimal == "." else ".", "").replace(",", ".")
    number = sign * float(digits) / divisor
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
