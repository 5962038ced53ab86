"""How Excel writes the place of a cell."""


def quote_sheet(sheet: str, *, always: bool = False) -> str:
    """A sheet's name as it stands before the ! of an address: Prices, but 'Henry Hub' and 'Bob''s'.

    A formula needs `always`, since Q1 or TRUE would be read there as something else.
    """
    return sheet if sheet.isidentifier() and not always else "'" + sheet.replace("'", "''") + "'"
