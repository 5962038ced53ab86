"""The release number, which the package and the add-in share."""

__version__ = "0.2.0"
