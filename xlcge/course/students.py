"""From a student's ID to that student's numbers, alike on every computer."""

import hashlib
import unicodedata

from xlcge.course.script import Exercise


def student_key(typed: str) -> str:
    """What tells students apart: not case, spaces or invisible marks, but every digit, so 007 is not 7."""
    text = unicodedata.normalize("NFKC", typed).casefold()
    return "".join(letter for letter in text if unicodedata.category(letter)[0] != "Z" and _visible(letter))


def _visible(letter: str) -> bool:
    return unicodedata.category(letter) not in ("Cc", "Cf", "Cs")


def numbers_for(exercise: Exercise, student: str) -> dict[str, float]:
    """A student's own numbers. An empty ID gets the practice numbers, which the workbook is shipped with."""
    given = {}
    for name, each in exercise.givens.items():
        digest = hashlib.sha256(f"{exercise.name}\n{name}\n{student_key(student)}".encode()).digest()
        given[name] = each.values[int.from_bytes(digest, "big") % each.many]
    return exercise.completed(given)
