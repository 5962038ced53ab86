"""Risk-neutral dynamics of a calibrated model: Black volatilities, forward curves, paths and options."""

from xlcal.valuation.flexible.value import StorageValue, SwingValue
from xlcal.valuation.model import Model, OptionValue, SpreadValue
from xlcal.valuation.parameters import SeriesModel
from xlcal.valuation.spikes.process import Spikes

__all__ = ["Model", "OptionValue", "SeriesModel", "Spikes", "SpreadValue", "StorageValue", "SwingValue"]
