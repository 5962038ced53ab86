"""Calibrates mean-reversion models to energy price histories: `xlcal.calibrate(xlcal.read("hubs.xlsx"))`."""

from xlcal import conda  # noqa: F401 (before NumPy, whose DLLs it finds)
from xlcal.api import backtest, calibrate, read
from xlcal.errors import InputError, ReadingWarning
from xlcal.fit import Fit
from xlcal.valuation import Model
from xlcal.version import __version__

__all__ = ["Fit", "InputError", "Model", "ReadingWarning", "__version__", "backtest", "calibrate", "read"]
