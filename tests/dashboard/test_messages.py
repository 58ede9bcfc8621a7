"""Warnings about accuracy, as a page words them."""

import numpy as np
import pytest

from whf.dashboard import messages
from whf.result import Result


@pytest.mark.parametrize(("rtol", "aim"), [(None, "0.001"), (1e-3, "0.1% of each value")])
def test_a_missed_aim_is_stated_as_it_was_set(monkeypatch, rtol, aim):
    said = []
    monkeypatch.setattr(messages, "warn", said.append)
    found = Result(np.array([6300.0]), 200, "grid", 1e-3, {"start": ["a"]}, np.array([200]), rtol)
    messages.warn_if_missed(found)
    assert said == [f"These values may be off by up to 200; the aim was {aim}."]
