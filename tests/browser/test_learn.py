import pytest

import whf
from tests.cases import PAPER_VALUE, random_model
from whf.presets import PRESETS


def trace(app, chart, name):
    return next(each for each in app.traces(chart) if each["name"] == name)


def test_adding_paths_closes_in_on_the_theory(app):
    app.open("/learn")
    assert trace(app, "estimate", "Now")["x"] == [1]
    app.click("+10,000")
    now = trace(app, "estimate", "Now")
    assert now["x"] == [10_001] and now["y"][0] == pytest.approx(PAPER_VALUE, abs=0.01)


def test_the_whole_lesson_by_keyboard_ends_on_a_step_with_its_own_link(new_app):
    app = new_app().open("/learn")
    app.page.get_by_role("button", name="Next").focus()
    for words in ("splits into two", "wrong answer", "one larger chain", "Back to fixed times"):
        app.page.keyboard.press("Enter")
        app.page.get_by_role("heading", name=words).wait_for()
        assert not app.idle().page.locator(".katex-error").count()
    assert "0.65015" in app.text()
    app.widget("view.learn.order").get_by_role("slider").press("ArrowRight")
    app.page.get_by_text("0.64997").first.wait_for(state="attached")

    student = new_app()
    student.page.goto(app.idle().page.url)
    assert len(student.idle().traces("nodes")[0]["x"]) == 5  # Gaver's nodes at order 4


def test_a_model_too_large_to_draw_is_offered_the_papers_example(app):
    large = whf.Scenario(random_model(0, states=9, regimes=4), name="Mine")
    app.open("/learn", large.with_view("learn", step=4))
    assert "cannot draw your model" in app.alerts()[0]
    app.click("Show the paper's example")
    assert "0.6495" in app.text() and "Mine" in app.text()
    assert PRESETS["paper"].name not in app.widget("toolbar").inner_text()
