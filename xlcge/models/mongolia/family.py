"""The model as the catalogue lists it."""

from collections.abc import Mapping, Sequence

from xlcge.modelling import CountryFamily, Definition
from xlcge.models.mongolia import accounts as layout
from xlcge.models.mongolia.definition import define
from xlcge.sam.fitting.folding import Folded, Step
from xlcge.sam.matrix import Sam
from xlcge.sam.tables import Entry


class Mongolia(CountryFamily):
    name = "mongolia"
    credit = (
        "The prototype model of A User's Manual for the Mongolia CGE Model (FAO, 2013), by David Roland-Holst, "
        "Enkhbayar Shagdar and Dominique van der Mensbrugghe. Where the manual gives no formula, the choice is xlcge's."
    )
    has_periods = True
    accounts = tuple(layout.FIXED)
    attributes = layout.ATTRIBUTES
    additive = ("migr00",)
    tables = (*layout.TABLES, "split", "maptr")

    def define(self, sectors: tuple[str, ...], periods: int) -> Definition:
        return define(sectors, periods)

    def roles(self, sectors: Sequence[str]) -> tuple[str, ...]:
        return layout.roles_of(sectors)

    def fit_accounts(self, sam: Sam) -> Folded:
        from xlcge.models.mongolia.fitting.mapping import fold

        return fold(sam)

    def account_entries(self, sam: Sam, entries: Sequence[Entry]) -> tuple[Sam, Sequence[Entry]]:
        from xlcge.models.mongolia.fitting.aggregation import take_regime_entries

        return take_regime_entries(sam, entries)

    def aggregation(self, sam: Sam, folded: Folded, entries: Sequence[Entry]) -> dict[str, str]:
        from xlcge.models.mongolia.fitting.aggregation import aggregation

        return aggregation(sam, folded, entries)

    def aligned(self, sam: Sam, into: Mapping[str, str]) -> Sam:
        from xlcge.models.mongolia.fitting.aggregation import aligned

        return aligned(sam, into)

    def saved_aggregation(self, sam: Sam, into: Mapping[str, str]) -> dict[str, str]:
        labels = self.fit_accounts(sam).sam.labels
        return {account: into.get(account, account) for account in labels if account not in self.accounts}

    def require_agreement(self, sam: Sam) -> None:
        from xlcge.models.mongolia.fitting.table_checks import require_agreement

        if sam.tables:
            require_agreement(self.fit_accounts(sam).sam)

    def repair(self, sam: Sam) -> tuple[Sam, tuple[Step, ...]]:
        from xlcge.models.mongolia.fitting.auxiliary_tables import complete_tables
        from xlcge.models.mongolia.fitting.checks import require_cells, require_markets
        from xlcge.models.mongolia.fitting.repairs import repair_flows

        alone = sam.tables.keys().isdisjoint(layout.TRADE_TABLES)
        sam, repairs = repair_flows(sam, trade=alone)
        require_cells(sam)
        if alone:
            require_markets(sam)
        sam, fits = complete_tables(sam)
        return sam, (*repairs, *fits)

    def example(self) -> Sam:
        from xlcge.models.mongolia.example import made_up_sam

        return made_up_sam()


FAMILY = Mongolia()
