"""Whether what a student typed is the right answer, read as it was meant."""

import re
import unicodedata
from typing import NamedTuple

from xlcge.course.script import DOWN, SAME, UP
from xlcge.course.solving import Right, RightNumber, RightWord
from xlcge.spreadsheet.entries import label_in
from xlcge.spreadsheet.formulas.cells import Content, Formula
from xlcge.text import listing, read_amount

LONGEST_ANSWER = 60
_WORDS = {
    UP: "up|rise|rises|rose|increase|increases|increased|higher|more|grows|positive|+|↑",
    DOWN: "down|fall|falls|fell|decrease|decreases|decreased|lower|less|shrinks|negative|-|−|–|↓",
    SAME: "no change|unchanged|same|the same|none|neither|zero|0|=",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split("|")}
_PERCENT = re.compile(r"\s*(%|per ?cent|pct)?\s*((percentage )?points?|pp)?$")
_MONEY = re.compile(r"(us)?\$\s*|\s*(million|mn|m)$")


class Verdict(NamedTuple):
    """The mark for one answer.

    `remark` says what is wrong with the answer's form. A `mistaken` one is well formed, and gets the hint.
    """

    correct: bool = False
    remark: str = ""
    mistaken: bool = False


def typed_text(content: Content) -> str:
    return f"={content.text}" if isinstance(content, Formula) else label_in(content)


def judge(content: Content, right: Right) -> Verdict:
    text = " ".join(
        unicodedata.normalize("NFKC", typed_text(content)[: 4 * LONGEST_ANSWER]).casefold().split()
    )
    if not text:
        return Verdict(remark="No answer yet.")
    if text.startswith("=") and len(text) > 1:
        return Verdict(remark="Type the answer itself: a formula is not marked.")
    text = text.removesuffix(".")
    if isinstance(right, RightWord):
        return _word(text, right)
    return _number(text, isinstance(content, float), right)


def _word(text: str, right: RightWord) -> Verdict:
    options = {option.casefold().replace("-", " "): option for option in right.options}
    meant = options.get(text.replace("-", " ")) or _MEANINGS.get(text.removeprefix("goes "))
    if meant not in right.options:
        return Verdict(remark=f"Choose {listing(right.options, last='or')}.")
    return Verdict(True) if meant == right.word else Verdict(mistaken=True)


def _number(text: str, stored: bool, right: RightNumber) -> Verdict:
    """Judge a number. A text such as 1,016 may be read in two ways, and either counts.

    In a cell that has lost its text format, as by pasting, 2.3% is `stored` as a fraction.
    """
    bare = (_PERCENT if right.unit.percent else _MONEY).sub("", text) if len(text) <= LONGEST_ANSWER else ""
    readings = [number for mark in ".," if (number := read_amount(bare, mark)) is not None]
    readings = readings if "," in bare else readings[:1]
    if not readings:
        return Verdict(remark="Type one number, such as -1.25.")
    if (right.unit.percent and stored) or (right.unit.rate and bare == text):
        readings.append(100 * readings[0])
    gap = min(abs(reading - right.value) for reading in readings)
    if gap <= right.tolerance:
        return Verdict(True)
    digit = 10**-right.unit.decimals
    coarser = {round(right.value, fewer) for fewer in range(right.unit.decimals)} - {0}
    if coarser.intersection(readings):
        return Verdict(remark=f"Give more decimals, to the nearest {digit:g}.")
    return Verdict(mistaken=True)
