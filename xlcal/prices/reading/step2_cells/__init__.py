"""The cells of a grid to columns in which each cell has a kind: number, date, hour, text or nothing."""
