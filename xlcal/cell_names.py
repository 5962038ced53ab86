"""How Excel writes the place of a cell."""


def quote_sheet(sheet: str) -> str:
    """A sheet's name as it stands before the ! of an address: Prices, but 'Henry Hub' and 'Bob''s'."""
    return sheet if sheet.isidentifier() else "'" + sheet.replace("'", "''") + "'"
