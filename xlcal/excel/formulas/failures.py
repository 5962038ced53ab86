"""What a trader is told when a formula or a button fails."""

import traceback
from pathlib import Path

from xlcal.errors import InputError


def reason(error: Exception) -> str:
    """A plain message, never a traceback."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Use fewer prices, series or paths."
    last = traceback.extract_tb(error.__traceback__)[-1]
    return (
        "xlcal failed unexpectedly. Run 'xlcal doctor'; if it finds nothing, report this message: "
        f"{type(error).__name__}: {str(error)[:500]} ({Path(last.filename).name}, line {last.lineno})"
    )
