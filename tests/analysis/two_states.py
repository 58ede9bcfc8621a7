"""A two-state model small enough to solve by hand."""

import numpy as np

import whf

VALUES = {"q1>2": 2.0, "q2>1": 1.0, "r+": 2.0, "r-": 3.0, "c": 0.5, "level": 0.0}


def scenario(**changes):
    a, b, up, down, c, level = (VALUES | changes).values()
    return whf.Scenario(whf.Model([[[-a, a], [b, -b]]], [], [up, -down]), c=c, level=level)


def falls(**changes):
    """E[exp(−cτ)] for falling by the level, from the rising state. Takes complex numbers."""
    a, b, up, down, c, level = (VALUES | changes).values()
    middle = (a + c) / up + (b + c) / down
    returns = (middle - np.sqrt(middle**2 - 4 * a * b / (up * down))) / (2 * b / down)
    return returns * np.exp((b * returns - b - c) / down * level)


def derivative(key, **changes):
    """Exact to rounding, by a complex step."""
    return falls(**(changes | {key: (VALUES | changes)[key] + 1e-30j})).imag / 1e-30
