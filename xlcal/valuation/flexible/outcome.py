"""What a way of running a deal is expected to give."""

from typing import NamedTuple

from xlcal.arrays import Floats


class Outcome(NamedTuple):
    """Without a swing's daily minimum, which is no choice."""

    value: float
    error: float
    flows: Floats  # (days,): into the stock, net
    deltas: Floats  # (days,): to the forward
    onward: Floats  # (rungs,): what each stock is worth after the first day, at that day's forward
