"""Computable general equilibrium models in a spreadsheet, solved by Python.

The names in `__all__` are the public interface. Every module inside the package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from xlcge.errors import InputError, NoSolution, XlcgeError

if TYPE_CHECKING:
    from xlcge.api import calibrate, decompose_shocks, decompose_welfare, read_sam, sensitivity

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "NoSolution",
    "XlcgeError",
    "calibrate",
    "decompose_shocks",
    "decompose_welfare",
    "read_sam",
    "sensitivity",
]


def __getattr__(name: str) -> Any:
    """Import a public function when it is first used, so that `xlcge --help` loads no numpy."""
    if name not in __all__:
        raise AttributeError(f"module 'xlcge' has no attribute '{name}'")
    return getattr(import_module("xlcge.api"), name)
