"""What is uncertain: a setting with a distribution in place of its number."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlcge.algebra.operations import Floats
from xlcge.analysis.sensitivity.distributions import FORMS, Distribution, distribution, shape_named
from xlcge.errors import InputError
from xlcge.simulation.aims import require_short
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import Closure, levels
from xlcge.simulation.names import Names
from xlcge.simulation.settings import Setting, parse_setting
from xlcge.text import listing, read_number

CELLS = ("together", "each")
_UNCERTAIN = re.compile(
    r"(.*?)(\*=|\+=|=)\s*+(?:([a-z-]++)\s*+\(([^=]*)\)|([^=]{1,99}?)\.\.([^=]{1,99}?))\s*+(together|each)?",
    re.IGNORECASE,
)


class Uncertain(NamedTuple):
    """One of the user's uncertain entries.

    `target` is a setting's name, indexes and periods. With `each`, its cells vary independently.
    """

    target: str
    operator: str
    distribution: Distribution
    each: bool = False
    at: str | None = None  # the cell that it was typed in

    def __str__(self) -> str:
        setting = f"{self.target}{self.operator}{self.distribution}"
        return f"{setting} each" if self.each else setting

    @property
    def where(self) -> str:
        return f'{self.at}: "{self}"' if self.at else f'"{self}"'

    def setting(self, names: Names) -> Setting:
        """The entry as a setting, with its number at the middle."""
        text = f"{self.target}{self.operator}{self.distribution.middle!r}"
        return parse_setting(text, names, self.at)._replace(text=str(self), where=self.where)


class Input(NamedTuple):
    """One number that is drawn: for all the cells of an `Uncertain`, or for one."""

    name: str
    source: Uncertain
    setting: Setting

    @property
    def heading(self) -> str:
        return self.name + self.source.operator


def parse_uncertain(text: str) -> Uncertain:
    """Read an entry such as `sigmam*=triangular(0.5, 1, 2) each`, or `epse=5..30` for a uniform range."""
    require_short(text)
    match, where = _UNCERTAIN.fullmatch(text.strip()), f'"{text}"'
    if not match:
        raise InputError(
            "write a setting with a range or a distribution in place of its number, as in name=2..6 or "
            "name*=triangular(0.5, 1, 1.5). Add the word each to vary its cells independently.",
            where,
        )
    target, operator, name, listed, low, high, cells = match.groups()
    shape = shape_named(name or "uniform", where)
    typed = _pieces(listed, where) if name else [low, high]
    if not name and high.startswith("."):
        raise InputError("put two dots between the ends of a range, as in 0.2..0.5.", where)
    fields = next((form for form in FORMS[shape] if len(form) == len(typed)), None)
    if fields is None:
        forms = [f"{shape}({', '.join(form)})" for form in FORMS[shape]]
        raise InputError(f"write {listing(forms, last='or')}.", where)
    numbers = {field: _number(each, where) for field, each in zip(fields, typed, strict=True)}
    each = (cells or "").lower() == "each"
    return Uncertain(target.strip(), operator, distribution(shape, numbers, where), each)


def _pieces(listed: str, where: str) -> list[str]:
    if ";" in listed:
        return listed.split(";")
    if re.search(r"\d,\d", listed) and ", " in listed and "." not in listed:
        raise InputError("some of these commas may be decimal commas. Put ; between the numbers.", where)
    return listed.split(",")


def _number(text: str, where: str) -> float:
    number = -math.inf if text.strip().lower() == "-inf" else read_number(text)
    if number is None:
        raise InputError(f'"{text.strip()}" is not a number. Write it like 0.05 or 5%.', where)
    return number


def drawn_inputs(
    uncertain: Sequence[Uncertain], calibration: Calibration, before: Sequence[Setting], closure: Closure
) -> tuple[list[Input], list[str]]:
    """The numbers to draw, which apply in order after the settings `before`; and notes."""
    settings = [each.setting(calibration.names) for each in uncertain]
    inputs, notes = [], []
    for number, (source, setting) in enumerate(zip(uncertain, settings, strict=True)):
        replaced = _replaced(setting, settings[number + 1 :])
        if replaced and replaced.issuperset(setting.positions):
            raise InputError("a later entry sets the same cells again. Remove one of the two.", source.where)
        # Those of the earlier entries' numbers that are zero only at the middle do not count as zero.
        earlier = [
            each._replace(number=each.number or other.distribution.ends[1] or 1.0)
            for each, other in zip(settings[:number], uncertain, strict=False)
        ]
        cells = [p for p in _moved(setting, calibration, [*before, *earlier], closure) if p not in replaced]
        if not setting.positions:
            notes.append(setting.no_effect)
        elif not cells:
            notes.append(
                f"{source} varies nothing: its flow is zero in the SAM, or it multiplies a value that is zero "
                "or infinite once the shocks are in place. To replace a value, use = (set to)."
            )
        elif source.each and len(setting.positions) > 1:
            when = source.target[source.target.rfind("@") :] if setting.periods else ""
            inputs += [
                Input(calibration.wording.symbol(cell) + when, source, setting._replace(positions=[cell]))
                for cell in cells
            ]
        else:
            inputs.append(Input(source.target, source, setting))
    if not inputs:
        elasticity = calibration.definition.examples.elasticity
        raise InputError(
            " ".join(notes) or f"Nothing is uncertain. Name a range, such as {elasticity}*=0.5..1.5.",
            cell=next((each.at for each in uncertain), None),
        )
    return inputs, notes


def _replaced(setting: Setting, later: Sequence[Setting]) -> set[int]:
    """The cells that later entries set afresh, in all of its periods."""
    return {
        position
        for each in later
        if each.operator == "=" and each.periods in (None, setting.periods)
        for position in each.positions
    }


def _moved(setting: Setting, calibration: Calibration, before: list[Setting], closure: Closure) -> list[int]:
    """The cells of a setting whose value depends on its number."""
    own = [each for each in before if each.item is setting.item]
    if setting.item.chosen:
        cells, values = setting.positions, calibration.base.copy()
        for each in own:
            values[each.positions] = [each.applied_to(value) for value in values[each.positions].tolist()]
        states = [values]
    else:
        calibration.reach(setting, closure)  # refuses a variable that is not fixed
        cells = levels(calibration.definition, setting.positions)
        periods = setting.periods or range(1, max(len(calibration.definition.periods), 1) + 1)
        states = [
            calibration.shocked([each for each in own if each.holds_in(t)], calibration.base, closure)[0]
            for t in periods
        ]
    present: Floats = np.abs([state[cells] for state in states]).max(axis=0)
    moves = calibration.exists[cells]
    if setting.operator != "=":
        moves = moves & np.isfinite(present) & ((present != 0) | (setting.operator == "+="))
    return np.array(setting.positions, int)[moves].tolist()


def refuse_impossible(
    inputs: Sequence[Input], draws: Floats, calibration: Calibration, before: Sequence[Setting]
) -> None:
    """Calibrate with each entry's lowest and highest numbers, so that a range that is too wide fails at once."""
    for source in dict.fromkeys(each.source for each in inputs if each.setting.item.chosen):
        for extremes in (draws.min(axis=0), draws.max(axis=0)):
            settings = [
                each.setting._replace(number=number) if each.source == source else each.setting
                for each, number in zip(inputs, extremes.tolist(), strict=True)
            ]
            try:
                calibration.changed([*before, *settings])
            except InputError as error:
                cure = "Narrow the range."
                if source.distribution.shape == "normal":
                    cure = "Narrow the range, give it a low and a high, or use lognormal."
                problem = f"this range goes too far. In one draw, {error} {cure}"
                raise InputError(problem, source.where, cell=source.at) from None
