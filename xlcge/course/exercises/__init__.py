"""The exercises, in the order that they are taught. Each is the `EXERCISE` of one module."""

from importlib import import_module
from typing import TYPE_CHECKING

from xlcge.errors import InputError
from xlcge.text import listing, nearest

if TYPE_CHECKING:
    from xlcge.course.script import Exercise

NAMES = (
    "reading-a-sam",
    "nine-steps",
    "trade-reform",
    "who-pays",
    "optimal-tariff",
    "farm-productivity",
    "dutch-disease",
    "changing-an-equation",
    "gradual-reform",
    "minimum-wage",
    "free-trade-area",
)


def stem(name: str) -> str:
    """The name of an exercise's workbook, without the ending."""
    return f"{NAMES.index(name) + 1:02}-{name}"


def exercise_named(text: str) -> "Exercise":
    """The exercise with this name or number, or whose workbook has this name."""
    wanted = text.strip().lower().removesuffix(".xlsx")
    for number, name in enumerate(NAMES, 1):
        if wanted in (name, stem(name), str(number), f"{number:02}"):
            found: Exercise = import_module(f"{__name__}.{name.replace('-', '_')}").EXERCISE
            return found
    hint = nearest(wanted, NAMES) or f" Give a number from 1 to {len(NAMES)}, or {listing(NAMES, 20, 'or')}."
    raise InputError(f'There is no exercise "{text}".{hint}')
