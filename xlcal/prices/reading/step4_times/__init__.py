"""The dates and hours of a table to a stamp for each row, on the clock of the source."""
