"""The economies that the exercises are about."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from xlcge.importing.parameters import parameters_in
from xlcge.models.catalogue import calibration_for, family
from xlcge.simulation.calibration import Calibration
from xlcge.workbook.layout.sources import Source, example_source

if TYPE_CHECKING:
    from xlcge.workbook.data.imports import Import


@dataclass(frozen=True, eq=False)
class Economy:
    """A model's made-up example."""

    model: str
    periods: int = 0

    def contents(self) -> tuple[Source, "Import | None"]:
        """What its workbook is drawn from."""
        from xlcge.workbook.data.new_country import make_source
        from xlcge.workbook.layout.sources import Recipe

        return make_source(self.model, Recipe(periods=self.periods or None))[:2]

    @cached_property
    def calibration(self) -> Calibration:
        sam = family(self.model).example()
        calibration = calibration_for(self.model, sam, periods=self.periods or None)
        return calibration.changed(parameters_in(family(self.model), sam.parameters, calibration.names)[0])


@dataclass(frozen=True, eq=False)
class Cambodia(Economy):
    """The estimate, added up beforehand so that the workbook is small. `merged` regroups the ten sectors."""

    model: str = "cambodia"
    merged: Mapping[str, str] | None = None

    def contents(self) -> tuple[Source, None]:
        from xlcge.models.cambodia.accounts import ACCOUNTS, arrange
        from xlcge.sam.aggregate import aggregate

        source = example_source(self.model, 10 if self.merged else 2)
        into = {account: (self.merged or {}).get(sector, sector) for account, sector in source.into.items()}
        sam = arrange(aggregate(source.square, into))
        values, meanings = np.array(sam.values), {label: text for label, _, text in ACCOUNTS}
        values[-1, -1] = 0  # what the rest of the world pays itself would only puzzle a student
        sam = replace(
            sam, values=values, descriptions=tuple(meanings.get(label, "A sector") for label in sam.labels)
        )
        return replace(source, sam=sam, into={label: label for label in sam.labels}), None

    @cached_property
    def calibration(self) -> Calibration:
        return calibration_for(self.model, self.contents()[0].sam)


TWO_SECTORS = Cambodia()
