"""The errors that a user is shown: each says where, what is wrong, and what to do.

An error carries its facts as attributes, so that no code need read its text. Where the cure depends on how
xlcge is being used (a flag, a cell, an argument in Python), that way in adds it.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from typing import Self


class XlcgeError(Exception):
    """A problem that the user can mend, so it is shown without a traceback. Catch this to catch them all.

    Args:
        message: what is wrong, and any cure that is the same for every user.
        at: the place that opens the message: a cell or range such as `Model!L32`, or a file and line.
        cell: the address that a live workbook selects, for a message that names its cell in passing.

    Example:
        >>> import xlcge
        >>> try:
        ...     xlcge.calibrate("cambodai")
        ... except xlcge.XlcgeError as error:
        ...     print(error)
        There is no model "cambodai". Did you mean cambodia...
    """

    exit_status = 2

    def __init__(self, message: str, at: str | None = None, *, cell: str | None = None) -> None:
        self.problem, self.at, self.cell, self.cure = message, at, cell or at, ""
        super().__init__(f"{at}: {message}" if at else message)

    def located(self, at: str | None) -> Self:
        """The same error at this place, unless it names one already."""
        return self if self.cell else self._with(at=at, cell=at)

    def adding(self, sentence: str) -> Self:
        """The same error, with one more sentence about the problem."""
        return self._with(problem=f"{self.problem} {sentence}")

    def with_cure(self, cure: str) -> Self:
        """The same error, ending with what to do in one way of using xlcge."""
        return self._with(cure=cure)

    def _with(self, **facts: str | None) -> Self:
        error = copy(self)
        vars(error).update(facts)
        text = f"{error.problem} {error.cure}".rstrip()
        error.args = (f"{error.at}: {text}" if error.at else text,)
        return error


class InputError(XlcgeError):
    """A file, cell, flag or setting cannot be used as it stands. Its arguments are those of `XlcgeError`.

    Example:
        >>> import xlcge
        >>> try:
        ...     xlcge.calibrate("cambodia").solve("pm=2")
        ... except xlcge.InputError as error:
        ...     print(error)
        Setting "pm=2": ... is endogenous: the model determines it...
    """


class Unbalanced(InputError):
    """A SAM's gaps are more than rounding, and it was not asked to be balanced."""


class RegionNeeded(InputError):
    """A table holds the SAMs of several regions, and none was chosen."""


class RepeatedCell(InputError):
    """A long table gives one cell of a SAM on two lines."""


class FileIsOpen(InputError):
    """A file that is to be written is open in a spreadsheet program."""


class SavedElsewhere(XlcgeError):
    """A file changed while xlcge was working on it, so the result was saved under another name."""


class NoSolution(XlcgeError):
    """The inputs are well formed, but no equilibrium was found. Its arguments are those of `XlcgeError`.

    Example:
        >>> import xlcge
        >>> try:
        ...     xlcge.calibrate("cambodia").solve("savf=-5000")
        ... except xlcge.NoSolution as error:
        ...     print(error)
        No equilibrium: at ... of this shock, investment (xi) reaches zero...
    """

    exit_status = 1


@contextmanager
def offering(cures: Mapping[type[XlcgeError], str]) -> Iterator[None]:
    """Give each error of these kinds its cure as it leaves the block, unless it has one already."""
    try:
        yield
    except XlcgeError as error:
        if error.cure or type(error) not in cures:
            raise
        raise error.with_cure(cures[type(error)]).with_traceback(error.__traceback__) from None
