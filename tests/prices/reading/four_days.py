"""Four days of gas and oil, as sheets and files."""

from datetime import date

from xlcal.options import Options
from xlcal.prices.reading import read_files

DAYS = [date(2024, 1, day) for day in (15, 16, 17, 18)]
GAS, OIL = [3.15, 3.25, 2.87, 2.7], [72.68, 72.4, 72.56, 74.08]


def sheet(header, prices, days=DAYS):
    return [["Date", header], *map(list, zip(days, prices, strict=True))]


def text(*arguments):
    return "".join(f"{day},{price}\n" for day, price in sheet(*arguments))


def series(*paths, **options):
    return read_files(paths, Options.parse(options)).frame.to_dict("list")
