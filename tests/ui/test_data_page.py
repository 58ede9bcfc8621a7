from pathlib import Path

from streamlit.testing.v1 import AppTest

from whf.presets import PRESETS
from whf.studies.data.bench import Bench, Choices
from whf.ui.state import Session


def test_a_large_fit_is_not_solved_until_it_is_asked_for():
    app = AppTest.from_file(str(Path(__file__).parents[2] / "app.py"), default_timeout=60)
    bench = Bench(choices=Choices(slow=5, fast=6, regimes=24))
    app.session_state.session = Session(PRESETS["paper"], PRESETS["paper"], bench=bench)
    assert not app.switch_page("pages/data.py").run().exception
    assert "Compute" in [button.label for button in app.button]
    assert any("long run takes about" in note.value for note in app.markdown)
