"""The model as the catalogue lists it."""

from collections.abc import Mapping, Sequence

from xlcge.modelling import CountryFamily, Definition
from xlcge.modelling.family import Typed
from xlcge.models.pep import accounts as layout
from xlcge.models.pep.definition import define
from xlcge.models.pep.fitting.checks import require_fit
from xlcge.sam.fitting.folding import Folded, Step
from xlcge.sam.grid import Grid
from xlcge.sam.matrix import Sam
from xlcge.sam.tables import Entry


class Pep(CountryFamily):
    name = "pep"
    accounts = tuple(layout.FIXED)
    credit = (
        "PEP-1-1 and PEP-1-t, version 2.1, by Bernard Decaluwé, André Lemelin, Véronique Robichaud and Hélène "
        "Maisonnave, of the Partnership for Economic Policy. Equation numbers are those of PEP-1-t."
    )
    has_periods = True

    def define(self, sectors: tuple[str, ...], periods: int) -> Definition:
        return define(sectors, periods)

    def roles(self, sectors: Sequence[str]) -> tuple[str, ...]:
        return layout.roles_of(sectors)

    def label_fault(self, sectors: Sequence[str], number: int) -> str | None:
        return layout.label_fault(sectors, number)

    def fit_accounts(self, sam: Sam) -> Folded:
        from xlcge.models.pep.fitting.mapping import fold

        return fold(sam)

    def aggregation(self, sam: Sam, folded: Folded, entries: Sequence[Entry]) -> dict[str, str]:
        from xlcge.models.pep.fitting.account_map import aggregation

        return aggregation(sam, folded.sam.labels, entries)

    def saved_aggregation(self, sam: Sam, into: Mapping[str, str]) -> dict[str, str]:
        from xlcge.models.pep.fitting.account_map import saved_aggregation

        return saved_aggregation(sam, into)

    def repair(self, sam: Sam) -> tuple[Sam, tuple[Step, ...]]:
        return require_fit(sam), ()

    def example(self) -> Sam:
        from xlcge.models.pep.example import made_up_sam

        return made_up_sam()

    def own_parameters(
        self, grids: Sequence[Grid], definition: Definition
    ) -> tuple[list[Typed], list[str]] | None:
        from xlcge.models.pep.fitting.val_par import read_val_par

        return read_val_par(grids, definition)


FAMILY = Pep()
