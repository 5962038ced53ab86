"""Three days of gas and oil, as lines of text."""

import pandas as pd

DAYS = pd.to_datetime(["2024-01-12", "2024-01-16", "2024-01-17"]).tolist()
GAS, OIL = [3.15, 3.25, 2.87], [72.68, 72.4, 72.56]


def rows(pattern, *more):
    """Three lines for each pattern, with {d} the date, {g} gas, {o} oil and {n} a counter."""
    lines = (
        each.format(d=day, g=gas, o=oil, n=n)
        for each in (pattern, *more)
        for n, (day, gas, oil) in enumerate(zip(DAYS, GAS, OIL, strict=True))
    )
    return "\n".join(lines).replace(" 00:00:00", "") + "\n"
