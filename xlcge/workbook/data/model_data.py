"""The data behind a workbook's model, whether they are one country's or a world's."""

from typing import TYPE_CHECKING, Protocol

from xlcge.errors import InputError
from xlcge.modelling.family import WorldFamily
from xlcge.models.catalogue import family
from xlcge.sam.matrix import Sam
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Entries
from xlcge.workbook.data.country import read_country
from xlcge.workbook.layout.record import Record

if TYPE_CHECKING:
    from xlcge.sam.world.matrix import WorldSam
    from xlcge.workbook.layout.sources import Source


class ModelData(Protocol):
    """What the later stages know of the data."""

    into: dict[str, str]  # the sector that each account joins
    repairs: Entries  # what the data's own cells need, for the sheet to calculate with them

    @property
    def sam(self) -> "Sam | WorldSam":
        """The aggregate, before it is balanced."""

    @property
    def sectors(self) -> tuple[str, ...]:
        """The labels that the model is defined for."""

    def imbalance(self, book: Book) -> InputError | None:
        """What is wrong with the SAM's balance, if anything."""

    def prepared(self, book: Book) -> "Sam | WorldSam":
        """The aggregate, balanced and fit to calibrate on."""

    def source(self, book: Book, record: Record) -> "Source":
        """What to draw the model's sheets from, as they are now. The sheets of data are left empty."""


def read_data(book: Book, record: Record) -> ModelData:
    """The data as they stand. If the model's sheets must first be drawn again, that is an error."""
    model = family(record.model)
    if isinstance(model, WorldFamily):
        from xlcge.workbook.data.world import read_world

        return read_world(book, model, record)
    return read_country(book, model, record)
