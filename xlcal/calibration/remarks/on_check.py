"""What the check against history means in money: one note for all the series that fail it."""

from collections.abc import Iterator, Mapping

from xlcal.calibration.check import TOO_HIGH, TOO_LOW, Horizon, days_passed
from xlcal.calibration.result import Calibration
from xlcal.errors import some_of
from xlcal.notes import Note, Severity
from xlcal.periods import HORIZONS
from xlcal.valuation.parameters import MAY_WANDER

_FRACTIONS = "half,a third,a quarter,a fifth,a sixth,a seventh,an eighth,a ninth,a tenth".split(",")  # noqa: SIM905


def check_notes(calibration: Calibration) -> Iterator[Note]:
    not_prices = {note.series for note in calibration.reading.notes if note.code == "not-a-price"}
    checks = {name: horizons for name, horizons in calibration.checks.items() if name not in not_prices}
    if low := _worst(checks, TOO_LOW):
        name, worst = max(low.items(), key=lambda item: item[1].paid)
        mildest = _fraction(min(one.paid for one in low.values()))
        worth = f"{_options(worst)} on this model are worth about {_fraction(worst.paid)} of what they would have paid"
        if len(low) > 1:
            others = some_of([other for other in low if other != name], 4)
            alike = "It is much the same" if mildest == _fraction(worst.paid) else "They fall short too"
            worth += f" on {name}. {alike} for {others}"
        message = f"{worth}. {_remedy(calibration, {name: checks[name] for name in low})}"
        yield Note("understates-risk", message, name if len(low) == 1 else None, Severity.WARNING)
    if high := _worst(checks, TOO_HIGH):
        name, worst = min(high.items(), key=lambda item: item[1].paid)
        others = some_of([other for other in high if other != name], 4)
        message = (
            f"{_options(worst)} on this model cost about {1 / worst.paid:.1f} times what they would have paid"
            f"{f' on {name}, and are dear for {others} too' if others else ''}. Compare other settings in the backtest."
        )
        yield Note("overstates-risk", message, None if others else name, Severity.CAUTION)


def _worst(checks: Mapping[str, tuple[Horizon, ...]], verdict: str) -> dict[str, Horizon]:
    """The longest horizon at which each series has that verdict."""
    return {name: one for name, horizons in checks.items() for one in horizons if one.verdict == verdict}


def _options(horizon: Horizon) -> str:
    return "Three-month options" if horizon.words == "a quarter" else f"One-{horizon.words[2:]} options"


def _fraction(paid: float) -> str:
    if paid < 1.75:
        return "two thirds"
    return _FRACTIONS[round(paid) - 2] if round(paid) - 2 < len(_FRACTIONS) else f"1/{paid:,.0f}"


def _remedy(calibration: Calibration, failed: Mapping[str, tuple[Horizon, ...]]) -> str:
    days = min(map(days_passed, failed.values()))
    reach = next((f" beyond {words}" for words, length in HORIZONS.items() if length == days), "")
    options = calibration.options
    if not options.wandering and any(
        fit.choice.kind in MAY_WANDER for fit in calibration.factors if fit.name in failed
    ):
        return f"To price{reach or ' them'}, set level to wandering."
    why = " Option outliers left out the largest moves." * bool(options.outliers)
    return f"Do not price{reach} on it without comparing other settings in the backtest.{why}"
