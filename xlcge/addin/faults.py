"""Any error as a message for someone in Excel, where there is no terminal to read."""

import contextlib
import tempfile
import traceback

from xlcge.errors import XlcgeError

# The errors of the libraries that carry calls to Excel, on Windows and on macOS.
BRIDGES = ("pywintypes", "xlwings", "appscript", "aem")


def explain(error: Exception) -> str:
    """An error as a message: the command line's own for a mistake, and otherwise where its details were saved."""
    if isinstance(error, XlcgeError):
        return str(error)
    if type(error).__module__.partition(".")[0] in BRIDGES:
        message = (
            "Excel did not answer. Finish typing in any cell, close any dialog, and try again. On a Mac, "
            "allow Excel to be controlled under System Settings > Privacy & Security > Automation."
        )
    else:
        message = f"xlcge has a fault: {error!r}."
    with (
        contextlib.suppress(OSError),
        tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", prefix="xlcge-", suffix=".txt", delete=False
        ) as log,
    ):
        traceback.print_exception(error, file=log)
        message += f" To report this, send the file {log.name}"
    return message
