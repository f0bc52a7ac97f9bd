"""What the rest of xlcge asks of a model before it has any labels: its accounts, and how a SAM fits them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from xlcge.errors import InputError
from xlcge.modelling.definition import Definition
from xlcge.sam.fitting.folding import Folded, Step
from xlcge.sam.matrix import Sam
from xlcge.sam.tables import Entry, Mapped

if TYPE_CHECKING:
    from xlcge.sam.grid import Grid
    from xlcge.sam.world.matrix import WorldSam

Typed = tuple[str, str]  # a setting, and the place that it was read from

Traits = Mapping[str, Mapping[str, str]]  # by account: its role, and such attributes as its zone


class Sectors(tuple[str, ...]):
    """The labels of the accounts that depend on the data, for a model whose labels do not say what they are.

    `traits` covers the fixed accounts too.
    """

    traits: Traits

    def __new__(cls, labels: Iterable[str], traits: Traits | None = None) -> "Sectors":
        sectors = super().__new__(cls, labels)
        sectors.traits = traits or {}
        return sectors


def traits_of(sectors: Sequence[str]) -> Traits:
    return sectors.traits if isinstance(sectors, Sectors) else {}


def sectors_of(sam: Sam, fixed: int, attributes: Sequence[str]) -> Sectors:
    columns = {"role": sam.roles} | {name: sam.attributes.get(name, ()) for name in attributes}
    traits = {
        label: {name: entries[n] for name, entries in columns.items() if entries and entries[n]}
        for n, label in enumerate(sam.labels)
    }
    return Sectors(sam.labels[:-fixed], traits if attributes else {})


class Estimate(NamedTuple):
    """A real economy's SAM in full detail."""

    title: str
    sam: Sam
    aggregations: Mapping[int, Mapping[str, str]]  # by their number of sectors
    about: Sequence[tuple[str, str]]  # headings and sentences on where the data come from


class Family(ABC):
    """A model before it has any labels. Each is either a `CountryFamily` or a `WorldFamily`.

    A method that only an import needs loads its modules when called, so that a Solve starts without them.
    """

    name: str
    credit: str
    has_periods = False
    tables: tuple[str, ...] = ()  # the auxiliary tables that it reads
    attributes: tuple[str, ...] = ()  # the columns of an accounts table that shape the model, as roles do

    @abstractmethod
    def define(self, sectors: tuple[str, ...], periods: int) -> Definition: ...

    def own_parameters(
        self, grids: Sequence["Grid"], definition: Definition
    ) -> tuple[list[Typed], list[str]] | None:
        """The settings in a parameter file of the model's own format, and notes; None for any other file."""
        return None


class CountryFamily(Family):
    """A model of one country, before it has any labels. A model subclasses this, and fills in what is abstract.

    Its SAM has its `sectors`, which depend on the data, and then the fixed `accounts`. The subclass also sets
    the model's `name`, and the `credit` to its authors.

    Example:
        >>> from xlcge.modelling import CountryFamily
        >>> sorted(CountryFamily.__abstractmethods__)
        ['aggregation', 'define', 'example', 'fit_accounts', 'repair', 'roles', 'saved_aggregation']
    """

    accounts: tuple[str, ...]
    relabels = False  # whether a sector can change its label without the sheets being drawn again
    additive: tuple[str, ...] = ()  # the key parameters that aggregation adds up, and does not average

    def sectors_of(self, sam: Sam) -> Sectors:
        """What `define` needs to know of a SAM in the model's layout."""
        return sectors_of(sam, len(self.accounts), self.attributes)

    @abstractmethod
    def roles(self, sectors: Sequence[str]) -> tuple[str, ...]:
        """The roles of the sectors, and then of the fixed accounts."""

    def label_fault(self, sectors: Sequence[str], number: int) -> str | None:
        """What is wrong with one sector's label, if anything, with its cure."""
        return None

    @abstractmethod
    def fit_accounts(self, sam: Sam) -> Folded:
        """Any SAM with roles, in the model's layout at full detail. Gaps are carried along."""

    def require_agreement(self, sam: Sam) -> None:
        """Refuse a published SAM whose auxiliary tables do not add up to it."""
        return

    def account_entries(self, sam: Sam, entries: Sequence[Entry]) -> tuple[Sam, Sequence[Entry]]:
        """The entries of an aggregation that are about accounts, and the SAM with the others among its tables."""
        return sam, entries

    def aligned(self, sam: Sam, into: Mapping[str, str]) -> Sam:
        """A folded SAM in which the accounts that `into` adds up have one role and the same attributes."""
        return sam

    @abstractmethod
    def aggregation(self, sam: Sam, folded: Folded, entries: Sequence[Entry]) -> dict[str, str]:
        """Where each folded account goes, given the user's entries about the published ones."""

    @abstractmethod
    def saved_aggregation(self, sam: Sam, into: Mapping[str, str]) -> dict[str, str]:
        """The entries that keep a workbook's aggregation `into` when this SAM is loaded."""

    @abstractmethod
    def repair(self, sam: Sam) -> tuple[Sam, tuple[Step, ...]]:
        """A balanced SAM in the model's layout, made fit to calibrate on; and the rules that this took."""

    @abstractmethod
    def example(self) -> Sam: ...

    def estimate(self) -> Estimate | None:
        """What the example is an aggregate of, unless it is made up."""
        return None


class WorldFamily(Family):
    """A model of many regions. It calibrates on a global SAM as it stands, so nothing is folded into it.

    To take GTAP's elasticities, it has key parameters of the names in `gtap_elasticities.HEADERS`.
    """

    @abstractmethod
    def prepared(self, sam: "Sam | WorldSam", into: Mapped = (), *, balance: bool = False) -> "WorldSam":
        """The global SAM aggregated, balanced and fit to calibrate on."""

    @abstractmethod
    def example(self) -> "WorldSam": ...

    def not_global(self) -> InputError:
        return InputError(
            f"The {self.name} model needs a global SAM, with each region's trade by partner. Give it GTAP's "
            "basedata.har, or a table region,row,column,value with labels such as c:food and w:usa, and leave "
            "out --region."
        )
