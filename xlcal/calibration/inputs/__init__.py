"""From a history and options to the series that get calibrated, with their prices ready to fit."""
