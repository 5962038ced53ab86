"""Where a prepared price came from."""

from collections.abc import Callable
from dataclasses import dataclass

from xlcal.calibration.inputs.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Places:
    """A history's places, from one of its rows on. An average has none."""

    in_history: Callable[[str, int], str] | None = None
    first_row: int = 0

    def dated(self, name: str, row: int, timeline: Timeline) -> str:
        """The date of a price, with its cell or line."""
        place = f" ({self.in_history(name, self.first_row + row)})" if self.in_history else ""
        return timeline.label(row) + place

    def __reduce__(self) -> tuple[type["Places"], tuple[()]]:
        """A fit can be pickled, but not the reader's functions."""
        return Places, ()
