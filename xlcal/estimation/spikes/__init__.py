"""Spikes, apart from the everyday moves."""
