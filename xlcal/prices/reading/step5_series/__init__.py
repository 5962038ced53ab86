"""Stamped tables to named series on one time axis."""
