"""All the notes on a calibration, most serious first."""

from xlcal.calibration.fit_notes import correlation_notes, factor_notes, size_notes
from xlcal.calibration.price_notes import price_notes
from xlcal.calibration.rate_notes import rate_notes
from xlcal.calibration.result import Calibration
from xlcal.notes import Note


def notes_on(calibration: Calibration) -> tuple[Note, ...]:
    """Among equals, what touches the data comes first, since everything else rests on it."""
    notes = [*calibration.reading.notes, *calibration.prepared.notes, *size_notes(calibration)]
    notes += [note for fit in calibration.each("checking the rate of") for note in rate_notes(fit)]
    notes += [note for fit in calibration.factors for note in price_notes(calibration, fit)]
    notes += correlation_notes(calibration.paired)
    notes += [note for fit in calibration.factors for note in factor_notes(calibration, fit)]
    return tuple(sorted(notes, key=lambda note: note.severity))
