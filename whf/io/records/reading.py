"""How to read a record where the file itself does not say."""

from collections.abc import Sequence
from dataclasses import dataclass

from whf import checks
from whf.io.tables import Reading

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass
class RecordReading(Reading):
    """The answers to `Unclear`, the notes that one reading leaves, and the columns it saw."""

    column: str | int | None = None
    time_column: str | int | None = None
    date_order: str | None = None
    missing: Sequence[float] | float | None = None
    # Set by the reader: the columns that could be the record, and those that hold dates.
    offered: tuple[str, ...] = ()
    dated: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.date_order is not None:
            checks.choice(self.date_order, "date_order", DATE_ORDERS)
        if self.missing is not None:
            self.missing = checks.array(self.missing, "missing").ravel().tolist()

    def tell(self, text: str) -> None:
        """A note that no others may crowd out."""
        self.note(text, kind=text)
