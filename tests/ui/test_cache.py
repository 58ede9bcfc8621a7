import numpy as np

from whf.ui import cache


def test_an_answer_is_computed_once_whoever_watches_its_progress():
    calls = []

    @cache.cached
    def double(x, progress):
        calls.append(x)
        return 2 * x

    assert not double.ready(3)
    assert double(3, progress=print) == double(3, progress=repr) == 6
    assert double.ready(3) and calls == [3]


def test_the_oldest_answers_go_when_there_are_too_many(monkeypatch):
    monkeypatch.setattr(cache, "MOST_ENTRIES", 2)
    negate = cache.cached(lambda x: -x)
    for x in (1, 2, 1, 3):
        negate(x)
    assert [negate.ready(x) for x in (1, 2, 3)] == [True, False, True]


def test_the_oldest_answers_go_when_they_are_too_large(monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 1_000_000)
    zeros = cache.cached(lambda size: {"values": np.zeros(size)})
    for size in (70_000, 80_000):
        zeros(size)
    assert not zeros.ready(70_000) and zeros.ready(80_000)
