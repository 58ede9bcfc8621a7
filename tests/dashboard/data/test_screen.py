from tests.dashboard.driver import asks, opened
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.compute.choices import Choices
from whf.dashboard.state import Session
from whf.presets import PRESETS


def test_a_large_fit_is_not_solved_until_it_is_asked_for():
    bench = Bench(choices=Choices(slow=5, fast=6, regimes=24))
    app = opened("data", Session(PRESETS["paper"], PRESETS["paper"], bench=bench))
    assert asks(app) and any("long run takes about" in note.value for note in app.markdown)
