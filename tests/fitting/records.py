"""The shipped river, and records made to order."""

from functools import cache
from itertools import accumulate

import numpy as np
import pandas as pd

import whf
from whf.presets import EXAMPLE_RECORD

YEAR = 8765.82  # hours


@cache
def river():
    return whf.read_record(EXAMPLE_RECORD)


@cache
def fitted_river():
    return whf.fit(river())


def made(count, freq, hours=None, memory=0.8, seed=1, start="2001-01-01"):
    """Skewed, persistent noise, times a wave whose period is so many hours."""
    times = pd.date_range(start, periods=count, freq=freq)
    shocks = np.sqrt(1 - memory**2) * np.random.default_rng(seed).normal(size=count)
    noise = np.array([*accumulate(shocks.tolist(), lambda last, shock: memory * last + shock)])
    elapsed = (times - times[0]) / pd.Timedelta(hours=1)
    wave = np.sin(2 * np.pi * np.asarray(elapsed) / hours) if hours else 0
    return pd.Series(10 * np.exp(0.6 * noise + wave), times)


def sunshine(days=90):
    light = made(24 * days, "h", memory=0.95)
    return light * np.sin(np.pi * (light.index.hour - 6.5) / 10).to_numpy().clip(min=0)


def log_of(generators, names, hours, seed=1):
    """A chain's changes of state, where the generators share each day equally."""
    rng, length = np.random.default_rng(seed), 24 / len(generators)
    state, times, states = 0, [0.0], [0]
    for stretch in range(int(hours / length)):
        rates, now = np.asarray(generators[stretch % len(generators)], float), stretch * length
        while (now := now + rng.exponential(-1 / rates[state, state])) < (stretch + 1) * length:
            state = rng.multinomial(1, rates[state].clip(min=0) / -rates[state, state]).argmax()
            times.append(now)
            states.append(state)
    index = pd.Timestamp("2020-01-01") + pd.to_timedelta(times, "h").round("ms")
    return pd.Series(np.array(names)[states], index)
