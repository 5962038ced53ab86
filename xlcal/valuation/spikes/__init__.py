"""Prices that spike: the process, its paths, options on it, and its rows in the model block."""
