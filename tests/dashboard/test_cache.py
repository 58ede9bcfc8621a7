import numpy as np

from whf.dashboard import cache


def test_the_least_recently_used_answers_go_when_there_are_too_many(monkeypatch):
    monkeypatch.setattr(cache, "MOST_ENTRIES", 2)
    cache.keep(1, "one")
    cache.keep(2, "two")
    cache.find(1)
    cache.keep(3, "three")
    assert [cache.find(key) for key in (1, 2, 3)] == ["one", None, "three"]


def test_the_oldest_answers_go_when_they_are_too_large(monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 1_000_000)
    for size in (70_000, 80_000):
        cache.keep(size, {"values": np.zeros(size)})
    assert cache.find(70_000) is None and cache.find(80_000)


def test_a_value_that_holds_itself_is_weighed_once():
    looped = [np.zeros(1000)]
    looped.append(looped)
    assert 8000 < cache.weight(looped) < 8200
