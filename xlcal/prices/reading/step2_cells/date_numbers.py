"""Which cells of a column are dates, when dates may be plain numbers: serials, yyyymmdd or Unix times."""

import numpy as np

from xlcal.arrays import ONE_DAY, ONE_MONTH, Bools, Floats, Ints
from xlcal.periods import SECONDS_PER_DAY, serial_epoch
from xlcal.prices.reading.step2_cells.columns import DATE, NUMBER, Column
from xlcal.prices.reading.words import says_time
from xlcal.prices.reading.zones import HOUR

NO_DAY = -(10**9)
FIRST_DAY, LAST_DAY = -25_567, 84_005  # 1900 to 2199, in days since 1970
_SERIALS = (15_000, 80_000)  # 1941 to 2119
_UNIX_TIMES = (3e8, 1.9e9)  # 1979 to 2030; above lies yyyymmddhh
_ROUNDING = 5  # seconds; a serial number with four decimals is good to that


def days_of(year: Ints, month: Ints, day: Ints) -> Ints:
    """Days since 1970, or NO_DAY where the calendar has no such date."""
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    first, following = (start.astype("M8[D]").astype(np.int64) for start in (months, months + ONE_MONTH))
    days = first + day - 1
    real = (month >= 1) & (month <= 12) & (day >= 1) & (days < following) & (days >= FIRST_DAY) & (days <= LAST_DAY)
    return np.where(real, days, NO_DAY)


def without_rounding(seconds: Ints) -> Ints:
    """Times that are all within moments of a five-minute mark are on it."""
    marks = (seconds + 150) // 300 * 300
    return marks if (np.abs(marks - seconds) <= _ROUNDING).all() else seconds


def numbers_as_times(numbers: Floats, date1904: bool = False) -> tuple[Ints, Ints]:
    """Days since 1970, or NO_DAY, and seconds into the day."""
    days, seconds = np.full(len(numbers), NO_DAY), np.zeros(len(numbers), np.int64)
    serial = (_SERIALS[0] <= numbers) & (numbers < _SERIALS[1])
    since_epoch = without_rounding(np.rint(numbers[serial] * SECONDS_PER_DAY).astype(np.int64))
    epoch = np.datetime64(serial_epoch(date1904), "s").astype(np.int64)
    days[serial], seconds[serial] = np.divmod(since_epoch + epoch, SECONDS_PER_DAY)
    large = np.flatnonzero((numbers > 190_000) & (numbers < 1e14))
    large = large[numbers[large] % 1 == 0]
    if not len(large):
        return days, seconds
    whole = numbers[large].astype(np.int64)
    for per_second in (1, 1000):
        unix = (_UNIX_TIMES[0] * per_second <= whole) & (whole < _UNIX_TIMES[1] * per_second)
        days[large[unix]], seconds[large[unix]] = np.divmod(whole[unix] // per_second, SECONDS_PER_DAY)
    for digits in (6, 8, 10, 12, 14):  # from yyyymm to yyyymmddhhmmss
        fits = (whole // 10 ** (digits - 4) >= 1900) & (whole // 10 ** (digits - 4) < 2200)
        day, clock = np.divmod(whole[fits] * 10 ** (14 - digits), 10**6)
        days[large[fits]] = days_of(day // 10_000, day // 100 % 100, day % 100 + (digits == 6))
        seconds[large[fits]] = clock // 10_000 * HOUR + clock // 100 % 100 * 60 + clock % 100
    return np.where(seconds > SECONDS_PER_DAY, NO_DAY, days), seconds


def serial_label(number: float, date1904: bool) -> str:
    """A whole serial number as a date, to name a delivery month; otherwise nothing."""
    if number % 1 or not _SERIALS[0] <= number < _SERIALS[1]:
        return ""
    return str(np.datetime64(serial_epoch(date1904), "D") + int(number) * ONE_DAY)


def delivery_dates(numbers: Floats, days: Ints, date1904: bool) -> list[str]:
    """Numbers that head prices of these days, as dates; or nothing if they are more likely ids."""
    if not len(numbers) or (numbers % 1).any() or numbers.min() < _SERIALS[0] or numbers.max() >= _SERIALS[1]:
        return []
    heads = np.unique(numbers_as_times(numbers, date1904)[0])
    if not days.min() - 366 <= heads[0] <= days.max() + 5 * 366:
        return []
    dates, steps = heads.astype("M8[D]"), np.diff(heads)
    are_months = steps.max(initial=0) <= 2 * 366 and any(
        (edge == edge.astype("M8[M]")).all() for edge in (dates, dates + ONE_DAY)
    )
    are_expiries = len(steps) > 1 and ((steps >= 25) & (steps <= 36)).all()
    are_days = len(steps) > 1 and steps.max() <= 7 and heads[0] <= days.max() + 31
    return [serial_label(number, date1904) for number in numbers] if are_months or are_expiries or are_days else []


def are_unix_times(numbers: Floats) -> bool:
    middle = np.median(numbers) if len(numbers) else 0
    return any(_UNIX_TIMES[0] * per_second <= middle < _UNIX_TIMES[1] * per_second for per_second in (1, 1000))


def is_headed_as_time(column: Column) -> bool:
    return any(says_time(heading) for heading in column.headings[:2])


def dated_cells(column: Column, insist: bool = False) -> Bools | None:
    """The cells that hold dates, if this is a column of dates. A load of 45,000 MW is not."""
    dates, numbers = column.counts[DATE], column.counts[NUMBER]
    if not numbers:
        return column.holds(DATE) if dates else None
    if not dates and not (column.numbers >= _SERIALS[0]).any():
        return None
    days, seconds = numbers_as_times(column.numbers)
    datable = days != NO_DAY
    cells: Bools = column.holds(DATE) | datable
    if dates >= numbers or (insist and cells.any()):
        return cells
    if not datable.any() or cells.sum() < 0.8 * (dates + numbers):
        return None
    times = days[datable] * SECONDS_PER_DAY + seconds[datable]
    return cells if is_headed_as_time(column) or _run_like_dates(times) else None


def _run_like_dates(times: Ints) -> bool:
    """Dates run one way in small steps or, if shuffled, fill a calendar with few gaps and each as often."""
    if len(times) < 2 or (times % 60 != 0).mean() > 0.1:
        return False
    steps = np.diff(times)
    steps = steps[steps != 0]
    if not len(steps):
        return False
    if max((steps > 0).mean(), (steps < 0).mean()) >= 0.9:
        days = np.median(np.abs(steps)) / SECONDS_PER_DAY
        return bool(days <= 4 or days == 7 or 28 <= days <= 31 or 89 <= days <= 92 or 365 <= days <= 366)
    distinct, counts = np.unique(times, return_counts=True)
    gaps = np.diff(distinct)
    evenly = (counts == np.median(counts)).mean() >= 0.8
    return bool(evenly and len(gaps) >= 4 and gaps.min() <= 7 * SECONDS_PER_DAY and (gaps == gaps.min()).mean() >= 0.6)
