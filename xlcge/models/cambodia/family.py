"""The model as the catalogue lists it."""

from collections.abc import Mapping, Sequence

from xlcge.modelling import CountryFamily, Definition
from xlcge.modelling.family import Estimate
from xlcge.models.cambodia import accounts as layout
from xlcge.models.cambodia.definition import define
from xlcge.sam.aggregate import aggregate
from xlcge.sam.fitting.folding import Folded, Step
from xlcge.sam.matrix import Sam
from xlcge.sam.tables import Entry


class Cambodia(CountryFamily):
    name = "cambodia"
    accounts = layout.LABELS
    credit = (
        "A Simple 2-sector CGE Model for Cambodia with Excel Implementation, by David Roland-Holst, Sam Heft-Neal "
        "and Dominique van der Mensbrugghe (2013). Equation numbers are that paper's."
    )
    relabels = True

    def define(self, sectors: tuple[str, ...], periods: int) -> Definition:
        return define(sectors)

    def roles(self, sectors: Sequence[str]) -> tuple[str, ...]:
        return ("sector",) * len(sectors) + tuple(role for _, role, _ in layout.ACCOUNTS)

    def fit_accounts(self, sam: Sam) -> Folded:
        return layout.fit_accounts(sam)

    def aggregation(self, sam: Sam, folded: Folded, entries: Sequence[Entry]) -> dict[str, str]:
        from xlcge.models.cambodia.fitting.aggregation import aggregation

        return aggregation(sam, folded, entries)

    def saved_aggregation(self, sam: Sam, into: Mapping[str, str]) -> dict[str, str]:
        from xlcge.models.cambodia.fitting.aggregation import saved_aggregation

        return saved_aggregation(sam, into)

    def repair(self, sam: Sam) -> tuple[Sam, tuple[Step, ...]]:
        return layout.repair_sam(sam)

    def example(self) -> Sam:
        from xlcge.models.cambodia.estimate import TWO_SECTORS, estimate

        return layout.arrange(aggregate(estimate(), TWO_SECTORS))

    def estimate(self) -> Estimate:
        from xlcge.models.cambodia.estimate import PROVENANCE, TEN_SECTORS, TWO_SECTORS, estimate

        title = "Cambodia, 2003: an estimate for teaching"
        return Estimate(title, estimate(), {2: TWO_SECTORS, 10: TEN_SECTORS}, PROVENANCE)


FAMILY = Cambodia()
