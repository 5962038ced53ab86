"""Simulated prices, for what shows only in the numbers."""

import numpy as np
import pandas as pd


def walk(seed, level=75.0, times=None, move=0.03):
    times = pd.bdate_range("2023-01-02", periods=130, name="Date") if times is None else times
    logs = np.zeros(len(times))
    for n, shock in enumerate(np.random.default_rng(seed).normal(0, move, len(times) - 1)):
        logs[n + 1] = 0.95 * logs[n] + shock
    return pd.Series(level * np.exp(logs), times).round(3)


def messages(history, code):
    return " ".join(str(note) for note in history.notes if note.code == code)
