"""Swing and storage: deals whose holder chooses each day's volume. docs/deals.md has the method."""
