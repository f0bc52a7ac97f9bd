"""The data that a workbook's sheets are drawn from."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from xlcge.modelling.family import Sectors
from xlcge.modelling.regional import labels_of
from xlcge.models.catalogue import country_family, family
from xlcge.sam.aggregate import aggregate
from xlcge.sam.auxiliary import Table
from xlcge.sam.matrix import Sam
from xlcge.sam.world.matrix import Sets, WorldSam
from xlcge.spreadsheet.formulas.cells import Value
from xlcge.workbook.layout.record import FORMAT

Rows = Sequence[Sequence[Value]]


@dataclass(frozen=True)
class Published:
    """A SAM in its own accounts, for the Data sheet. `rows` is empty where that sheet stays as it is."""

    rows: Rows
    regions: tuple[str, ...]
    accounts: int
    tables: Mapping[str, Table] = field(default_factory=dict)


@dataclass(frozen=True)
class WorldSource:
    """A global SAM before aggregation. `lines` and `elasticities` are empty where their sheets stay as they are."""

    sets: Sets
    into: Mapping[str, Sequence[str]]  # by axis: the name that each member goes into
    balance: bool
    lines: Rows = ()
    elasticities: Rows = ()
    report: str = ""
    has_elasticities: bool = False


@dataclass(frozen=True)
class Source:
    """`sam` goes on the BaseSAM sheet, and `into` gives each of its accounts a column of AggMat.

    For a world model, `sam` is the aggregate that it calibrates on, and `world` what that was made from.
    """

    model: str
    title: str
    sam: Sam | WorldSam
    into: Mapping[str, str]
    about: Sequence[tuple[str, str]]  # headings and sentences on where the data come from
    published: Published | None = None
    periods: int = 0
    world: WorldSource | None = None
    replaces: Sequence[str] = ()  # sheets of an earlier size of model: any that is not drawn is left empty
    groups: Mapping[str, str] = field(default_factory=dict)  # by sector, for the example scenarios
    format: int = FORMAT  # a workbook keeps its format when it is rebuilt
    suffixes: Sequence[str] = ()  # of its cells' names, if they are not to follow the sectors' labels

    @cached_property
    def sectors(self) -> Sectors:
        if isinstance(self.sam, WorldSam):
            return Sectors(labels_of(self.sam.sets))
        model = country_family(self.model)
        labels = dict.fromkeys(label for label in self.into.values() if label not in model.accounts)
        if not model.attributes:
            return Sectors(labels)
        return Sectors(
            labels, model.sectors_of(aggregate(model.aligned(self.sam, self.into), self.into)).traits
        )

    @property
    def meanings(self) -> dict[str, str]:
        """The descriptions of the accounts that are added up with no other."""
        if isinstance(self.sam, WorldSam):
            return {}
        members = Counter(self.into.values())
        described = zip(self.sam.labels, self.sam.descriptions, strict=False)
        return {
            self.into[label]: text for label, text in described if text and members[self.into[label]] == 1
        }

    @property
    def square(self) -> Sam:
        """The SAM of a model of one country."""
        assert isinstance(self.sam, Sam)
        return self.sam


def example_source(model: str, sectors: int = 2) -> Source:
    """For a model whose example is a real economy."""
    estimate = country_family(model).estimate()
    assert estimate is not None
    return Source(
        family(model).name, estimate.title, estimate.sam, estimate.aggregations[sectors], estimate.about
    )


@dataclass(frozen=True)
class Recipe:
    """The arguments of `xlcge new`."""

    sam: Path | None = None
    sheet: str | None = None
    region: str | None = None
    accounts: Path | None = None
    aggregate: Path | None = None
    balance: bool = False
    params: Path | None = None
    periods: int | None = None
