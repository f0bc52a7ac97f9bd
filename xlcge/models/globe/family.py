"""The model as the catalogue lists it."""

from xlcge.modelling import Definition
from xlcge.modelling.family import WorldFamily
from xlcge.modelling.regional import sets_of
from xlcge.models.globe import accounts
from xlcge.models.globe.definition import define
from xlcge.models.globe.example.world import example
from xlcge.sam.matrix import Sam
from xlcge.sam.tables import Mapped
from xlcge.sam.world.matrix import WorldSam


class Globe(WorldFamily):
    name = "globe"
    credit = (
        "GLOBE v1, by Scott McDonald and Karen Thierfelder: a SAM-based global CGE model using GTAP data. "
        "Equation labels are those of their paper."
    )

    def define(self, sectors: tuple[str, ...], periods: int) -> Definition:
        return define(sets_of(sectors))

    def prepared(self, sam: Sam | WorldSam, into: Mapped = (), *, balance: bool = False) -> WorldSam:
        if isinstance(sam, Sam):
            raise self.not_global()
        return accounts.prepared(sam, into, balance=balance)

    def example(self) -> WorldSam:
        return example()


FAMILY = Globe()
