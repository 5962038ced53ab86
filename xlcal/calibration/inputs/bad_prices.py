"""The bad prints of a history: found as it was quoted, named with their places, and left out only on request."""

from dataclasses import dataclass, replace

from xlcal.arrays import Floats, Ints
from xlcal.calibration.inputs.places import Places
from xlcal.calibration.inputs.timeline import Timeline
from xlcal.notes import Note, Severity
from xlcal.prices.screening import BadPrint, Switch, screen

_MOST_LISTED = 20
_CAUSES = {
    "placeholder": "looks like a placeholder",
    "decimal": "looks like a slipped decimal, beside {:.6g}",
    "sign": "seems to have the wrong sign",
    "size": "is out of all proportion, beside {:.6g}",
}


@dataclass(frozen=True, eq=False)
class BadPrices:
    """Of one series. Rows are those of the timeline that was screened."""

    name: str
    rows: Ints  # the bad prints, and the prices in a rarer unit
    prices: Floats
    rows_at_fault: Ints  # of the prints, and where each new unit starts
    account: str
    switched: bool
    placeholders_only: bool

    def on_rows(self, new_rows: Ints) -> "BadPrices":
        return replace(self, rows=new_rows[self.rows], rows_at_fault=new_rows[self.rows_at_fault])

    def note(self, dropped: bool) -> Note:
        count = len(self.rows)
        these = f"{count:,} price{'s' * (count > 1)}"
        if dropped:
            message = f"Left out {these} as bad: {self.account}. The table of removed data lists them all."
            return Note("bad-prices-dropped", message, self.name, Severity.CAUTION)
        what = f"such prices, and all in the rarer unit: {count:,} in all" if self.switched else "such prices"
        message = (
            f"Check the prices before you use any figure: {self.account}. Correct the source, or set "
            f"bad_prices=drop to leave out {what}."
        )
        return Note("bad-price", message, self.name, Severity.WARNING)


def find_bad_prices(name: str, rows: Ints, prices: Floats, timeline: Timeline, place: Places) -> BadPrices | None:
    found = screen(prices, timeline.local[rows])
    if found is None:
        return None

    def described(one: BadPrint | Switch) -> str:
        row, price = int(rows[one.at]), prices[one.at]
        when = place.dated(name, row, timeline)
        if isinstance(one, Switch):
            change = (
                f"{_rounded(one.factor)} times larger"
                if one.factor > 1
                else f"{_rounded(1 / one.factor)} times smaller"
            )
            return f"from {when} prices are about {change}, which looks like a switch of unit"
        return f"{price:.10g} on {when} {_CAUSES[one.fault].format(one.beside)}"

    faults: list[BadPrint | Switch] = [*found.switches, *found.prints]
    account = "; ".join(map(described, faults[:_MOST_LISTED]))
    if len(faults) > _MOST_LISTED:
        account += f"; and {len(faults) - _MOST_LISTED:,} more"
    placeholders_only = all(one.fault == "placeholder" for one in found.prints)
    at_fault = rows[[one.at for one in faults]]
    return BadPrices(
        name, rows[found.bad], prices[found.bad], at_fault, account, bool(found.switches), placeholders_only
    )


def _rounded(factor: float) -> str:
    return f"{float(f'{factor:.2g}'):,.10g}"
