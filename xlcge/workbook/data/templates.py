"""The workbooks that users paste their own SAMs into."""

from dataclasses import replace

import numpy as np

from xlcge.modelling.family import WorldFamily
from xlcge.models.catalogue import family
from xlcge.sam.matrix import Sam
from xlcge.workbook.data.imports import Import
from xlcge.workbook.data.new_country import made_up
from xlcge.workbook.data.new_world import template_world
from xlcge.workbook.layout.sources import Source

_TITLE = "Your own economy"


def template(model: str, periods: int = 0) -> tuple[Source, Import | None]:
    """What to draw, and any import to fill in once it is drawn."""
    if isinstance(chosen := family(model), WorldFamily):
        return template_world(chosen), None
    if chosen.estimate():
        return _small_template(model), None
    source, imported = made_up(model, periods, alone=True)
    return replace(source, title=_TITLE), imported


def _small_template(model: str) -> Source:
    """Its made-up SAM is so small that any real one covers it when pasted on top."""
    labels = ("agr", "oth", "lab", "kap", "hh", "gov", "inv", "imptx", "row")
    values = [
        [10, 30, 0, 0, 70, 0, 0, 0, 20],
        [20, 90, 0, 0, 190, 30, 80, 0, 80],
        [50, 130, 0, 0, 0, 0, 0, 0, 0],
        [28, 130, 0, 0, 0, 0, 0, 0, 0],
        [0, 0, 180, 158, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, 0, 12, 0],
        [0, 0, 0, 0, 78, -18, 0, 0, 20],
        [2, 10, 0, 0, 0, 0, 0, 0, 0],
        [20, 100, 0, 0, 0, 0, 0, 0, 0],
    ]
    about = (
        (
            "Your data",
            "Paste your SAM, with its labels, over the made-up one at the top left of BaseSAM. Click Initialize.",
        ),
        (
            "What happens then",
            "xlcge works out each account's role, rebuilds the model for your sectors, and reports what it did.",
        ),
    )
    sam = Sam(labels, np.array(values, float))
    return Source(family(model).name, _TITLE, sam, {label: label for label in labels}, about)
