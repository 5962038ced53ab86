"""All the notes on a calibration, most serious first."""

from xlcal.calibration.remarks.on_check import check_notes
from xlcal.calibration.remarks.on_curve import curve_notes
from xlcal.calibration.remarks.on_fit import correlation_notes, factor_notes, size_notes
from xlcal.calibration.remarks.on_prices import price_notes
from xlcal.calibration.remarks.on_rates import rate_notes
from xlcal.calibration.remarks.on_spikes import spike_notes
from xlcal.calibration.remarks.on_timing import clock_notes, lag_notes
from xlcal.calibration.result import Calibration
from xlcal.notes import Note


def notes_on(calibration: Calibration) -> tuple[Note, ...]:
    """Among equals, bad prices come first, as they spoil every figure; then what costs money; then the data."""
    notes = [
        *check_notes(calibration),
        *calibration.reading.notes,
        *calibration.prepared.notes,
        *size_notes(calibration),
        *spike_notes(calibration),
    ]
    notes += [note for fit in calibration.each("checking the rate of") for note in rate_notes(fit)]
    notes += [note for fit in calibration.factors for note in price_notes(calibration, fit)]
    notes += [note for fit in calibration.factors for note in clock_notes(fit)]
    notes += lag_notes(calibration.prepared, calibration.factors)
    notes += curve_notes(calibration)
    notes += correlation_notes(calibration.paired)
    notes += [note for fit in calibration.factors for note in factor_notes(calibration, fit)]
    return tuple(sorted(notes, key=lambda note: (note.severity, note.code != "bad-price")))
