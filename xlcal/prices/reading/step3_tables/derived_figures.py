"""Which figures are no prices, going by their numbers: they were worked out from the prices, or are of another size."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.prices.reading.step3_tables import non_prices
from xlcal.prices.reading.step3_tables.non_prices import (
    load_or_weather,
    looks_priced,
    says_average,
    says_nodal,
    says_quantity,
)

_FEWEST = 12  # numbers, below which a likeness may be chance
_RECENT = 1500  # numbers that are looked at: twice a month of hours
_MOST_PAIRED = 50  # with more figures than this, each is compared with its neighbours only
_MOST_IN_THREES = 12


class _Figure:
    """The last numbers of a column, and what tells cheaply whether to look closer."""

    def __init__(self, label: str, line: Floats) -> None:
        self.label, self.line = label, line
        rows = np.flatnonzero(~np.isnan(line))
        self.count, self.rows = len(rows), rows[-_RECENT:].copy()
        self.values = line[self.rows]
        self.is_judged = self.count >= _FEWEST
        self.size, steps = _usual(self.values), np.diff(self.values)
        self.moves = np.count_nonzero(steps) / max(len(steps), 1)
        self.roughness = float(np.abs(steps).sum()) / max(len(steps), 1)
        self.is_smooth = steps[1:] @ steps[:-1] > 0.1 * (steps @ steps)
        self.is_centred = 0.1 < np.count_nonzero(self.values < (0.9 < self.size < 1.1)) / max(len(self.rows), 1) < 0.9


def by_numbers(labels: Sequence[str], lines: Sequence[Floats], times: Ints, known: dict[int, str]) -> dict[int, str]:
    """`known`, and the others that are no prices. Each line has a figure's numbers at the rising times, or NaN."""
    found = dict(known)
    if len(labels) < 2:
        return found
    with np.errstate(all="ignore"):
        figures = [_Figure(label, line) for label, line in zip(labels, lines, strict=True)]
        volumes = [lines[n] for n, what in known.items() if what == non_prices.VOLUME][:_MOST_IN_THREES]
        found = dict.fromkeys(_nodal_parts(figures, known), non_prices.NODAL_PART) | found
        for n, figure in enumerate(figures):
            if n in found or load_or_weather(figure.label):
                continue
            near = range(len(figures)) if len(figures) <= _MOST_PAIRED else (n - 1, n - len(figures) // 2)
            others = [figures[m] for m in near if 0 <= m != n and m not in found and figures[m].is_judged]
            earlier = [figures[m] for m in range(n) if m not in found] if len(figures) <= _MOST_IN_THREES else []
            if what := _what(figure, others, earlier, times, volumes):
                found[n] = what
    return found


def _what(figure: _Figure, others: list[_Figure], earlier: list[_Figure], times: Ints, volumes: list[Floats]) -> str:
    for price in others:
        if _is_period_average(figure, price, times):
            return f"an average of '{price.label}'"
    if not figure.is_judged:
        return ""
    for price in others:
        if figure.is_centred and _is_return(figure, price):
            return f"{non_prices.RETURN} of '{price.label}'"
        if figure.is_smooth and _is_moving_average(figure, price):
            return f"{non_prices.MOVING_AVERAGE} of '{price.label}'"
        if figure.size > 20 * price.size and any(_is_product(figure, price.line, volume) for volume in volumes):
            return non_prices.REVENUE
    if looks_priced(figure.label):
        return ""
    for pair in combinations(earlier, 2):
        if any(_is_product(above, below.line, figure.line) for above, below in (pair, pair[::-1])):
            return f"{non_prices.RATIO} of '{pair[0].label}' and '{pair[1].label}'"
    return "a volume or an amount, by its size" if _is_amount(figure, others) else ""


def _agree(numbers: Floats, expected: Floats, slack: float) -> bool:
    """Nearly everywhere, since a spreadsheet's formulas stumble at gaps."""
    misses = np.abs(numbers - expected)
    misses = misses[np.isfinite(misses)]
    return len(misses) >= _FEWEST - 2 and int(np.count_nonzero(misses <= slack)) >= 0.85 * len(misses)


def _usual(numbers: Floats) -> float:
    """Their middle size, which a spike cannot drag."""
    sizes = np.sort(np.abs(numbers[np.isfinite(numbers)]))
    return float(sizes[len(sizes) // 2]) if len(sizes) else 0.0


def _is_return(figure: _Figure, price: _Figure) -> bool:
    """Simple, log or gross, in per cent or not, on the later day or, from rows that run newest first, the earlier."""
    prices, numbers = price.values[-100:], figure.line[price.rows[-100:]]
    changes = np.diff(prices)
    numbers = numbers - (0.9 < figure.size < 1.1 and figure.values.min() > 0)
    simple, logs = changes / prices[:-1], np.log(prices[1:] / prices[:-1])
    size = _usual(numbers[numbers != 0])
    if not size or price.moves < 0.2:
        return False
    tries = [(numbers[1:], kind) for kind in (simple, logs, changes)]
    tries += [(numbers[:-1], kind) for kind in (simple, logs, changes, -changes / prices[1:], -logs, -changes)]
    return any(_agree(given, scale * kind, 0.2 * size) for given, kind in tries for scale in (1, 100))


def _is_moving_average(figure: _Figure, price: _Figure) -> bool:
    """Over any window that ends with the day or the day before, or with weights that decay."""
    if not (figure.roughness < 0.9 * price.roughness and figure.size < 3 * price.size < 9 * figure.size):
        return False
    prices, numbers = price.values, figure.line[price.rows]
    half = len(prices) // 2
    rows = half + np.flatnonzero(~np.isnan(numbers[half:]))
    if len(rows) < 2 * _FEWEST + 1 or not (slack := 0.15 * _usual(numbers[rows] - prices[rows])):
        return False
    if np.count_nonzero(numbers[rows] == prices[rows]) > len(rows) / 4:  # coupled markets
        return False
    sums, windows = np.append(0, np.cumsum(prices)), np.arange(2, half + 1)[:, None]
    few = slice(None, None, len(rows) // 8)
    for ends in (rows + 1, rows):
        misses = (sums[ends[few]] - sums[ends[few] - windows]) / windows - numbers[rows[few]]
        window = windows[np.argmin(np.abs(misses).sum(axis=1)), 0]
        if _agree(numbers[rows], (sums[ends] - sums[ends - window]) / window, slack):
            return True
    steps, gaps = numbers[rows] - numbers[rows - 1], prices[rows] - numbers[rows - 1]
    weight = np.nansum(steps * gaps) / np.nansum(gaps * gaps)
    return bool(0 < weight < 0.7) and _agree(steps, weight * gaps, min(slack, 0.3 * _usual(steps)))


def _is_period_average(figure: _Figure, price: _Figure, times: Ints) -> bool:
    """Once for each month or other period, dated at its start or its end, or repeated all through it."""
    if figure.count < 3 or figure.count * figure.moves > price.count * price.moves / 3:
        return False
    rows = np.flatnonzero(~np.isnan(figure.line))
    rows = rows[np.diff(figure.line[rows], prepend=np.nan) != 0]
    filled = np.flatnonzero(~np.isnan(price.line))
    prices = price.line[filled]
    for side, offset in (("left", -1), ("right", 0)):
        periods = np.searchsorted(times[rows], times[filled], "right" if side == "left" else "left") + offset
        inside = (periods >= 0) & (periods < len(rows))
        counts = np.bincount(periods[inside], minlength=len(rows))
        means = np.bincount(periods[inside], prices[inside], len(rows)) / counts
        if np.count_nonzero(counts > 2) >= max(3, 0.7 * len(rows)):
            spread = np.median(np.abs(prices[inside] - means[periods[inside]]))
            miss = np.median(np.abs(means - figure.line[rows])[counts > 1])
            if miss < (0.5 if says_average(figure.label) else 0.1 if len(rows) > 8 else 0.03) * spread:
                return True
    return False


def _is_product(product: _Figure, first: Floats, second: Floats) -> bool:
    rows = product.rows[-60:]
    factors = first[rows], second[rows]
    if not _agree(factors[0] * factors[1] / product.values[-60:], np.ones(1), 0.005):
        return False
    return all(np.nanstd(factor) > 0.01 * np.abs(np.nanmean(factor)) for factor in factors)


def _is_amount(figure: _Figure, others: list[_Figure]) -> bool:
    """Far larger than the prices beside it, and huge, or named like a quantity, or whole and jumping."""
    if figure.size < 100 or figure.values.min() < 0:
        return False
    if figure.size > 1e5 and any(looks_priced(other.label) and 0 < other.size < figure.size / 1000 for other in others):
        return True
    if says_quantity(figure.label) and any(0 < other.size < figure.size / 10 for other in others):
        return True
    if (figure.values % 1).any() or np.median(np.abs(np.diff(figure.values))) < 0.2 * figure.size:
        return False
    return any(0 < other.size < figure.size / 20 and (other.values % 1).any() for other in others)


def _nodal_parts(figures: list[_Figure], known: dict[int, str]) -> Iterator[int]:
    """Three or four figures that add up to the one beside them. Two may be a hub and its basis, which are prices."""
    for n, total in enumerate(figures):
        if n in known or not total.is_judged or not looks_priced(total.label):
            continue
        rows = total.rows[-60:]
        for parts in (range(n + 1, n + 4), range(n - 3, n), range(n + 1, n + 5), range(n - 4, n)):
            if parts[0] < 0 or parts[-1] >= len(figures):
                continue
            is_nodal = says_nodal(total.label) or non_prices.NODAL_PART in map(known.get, parts)
            if is_nodal or all(figures[m].label[:2] == total.label[:2] for m in parts):
                numbers = np.array([figures[m].line[rows] for m in parts])
                if np.count_nonzero(numbers.std(axis=1) > 0) > 1 and _agree(
                    numbers.sum(axis=0), total.line[rows], 0.021
                ):
                    yield from parts
                    break
