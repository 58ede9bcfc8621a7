import pytest

from tests.cases import PAPER_VALUE
from whf.presets import PRESETS


def trace(app, chart, name):
    return next(each for each in app.traces(chart) if each["name"] == name)


def formula(app):
    return app.widget("lesson-formula").locator("annotation").first.text_content()


def test_the_whole_lesson_by_keyboard(tab):
    def advance(title):
        tab.page.get_by_role("button", name="Next").press("Enter")
        tab.page.get_by_role("heading", name=title).wait_for()
        assert not tab.idle().page.locator(".katex-error").count()

    def nudge(field):
        box = tab.page.locator(f"[class*=st-key-view-learn-{field}]")
        box.get_by_role("slider").press("ArrowRight")

    # The average starts near the theory, and one path claims nothing.
    tab.show(PRESETS["paper"], "/learn")
    assert trace(tab, "estimate", "Now")["y"][0] == pytest.approx(PAPER_VALUE, abs=0.07)
    assert min(trace(tab, "estimate", "95% band")["x"]) == 30 and r"\approx" in formula(tab)
    tab.click("Clear")
    assert "95% band" not in [each["name"] for each in tab.traces("estimate")]
    assert r"\approx" not in formula(tab) and r"\pm" not in formula(tab)
    tab.click("+10,000")
    now = trace(tab, "estimate", "Now")
    assert now["x"] == [10_001] and now["y"][0] == pytest.approx(PAPER_VALUE, abs=0.01)

    advance("splits into two")
    assert "Λ is the discounted chance that the level comes back" in tab.text()

    advance("wrong answer")
    assert "s₁ is 2, the model's own" in tab.text()
    assert trace(tab, "shortcut", "Now")["y"][0] == pytest.approx(PAPER_VALUE, abs=1e-4)
    nudge("switch")
    tab.page.get_by_text("not the model's 2").wait_for()
    assert tab.idle().scenario().model == PRESETS["paper"].model

    advance("one larger chain")
    advance("Inverting a transform")
    assert "0.65015" in formula(tab) and min(trace(tab, "work", "Talbot")["y"]) < 1e-10
    assert "Clock" not in [each["name"] for each in tab.traces("work")]
    nudge("order")
    tab.page.get_by_text("0.64997").first.wait_for(state="attached")
    assert len(tab.idle().traces("nodes")[0]["x"]) == 5  # Gaver's nodes at order 4

    advance("add up to a fixed length")
    arrows = tab.traces("stages")[0]
    assert len(arrows["x"]) == 7 and (arrows["x"][-1], arrows["y"][-1]) == pytest.approx((2, 0))
    assert tab.scenario().view.learn.step == 6
