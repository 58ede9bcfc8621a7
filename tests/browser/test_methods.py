from tests.cases import PAPER_VALUE
from whf.presets import PRESETS


def rows(app):
    return [row.split("\t") for row in app.page.locator(".whf-methods tr").all_inner_texts()[1:]]


def test_the_papers_table_and_then_stehfest_drowning(tab):
    table = rows(tab.show(PRESETS["paper"], "/methods"))
    assert table[0][:3] == ["Gaver", "order 3, as in the paper", "0.6501"]
    for _, _, value, error, estimate, _ in table:
        last_digit = 10.0 ** (2 - len(value))
        assert abs(float(value) - PAPER_VALUE) <= float(estimate) + last_digit / 2
        assert float(error.lstrip("≤")) <= float(estimate)

    assert "The grid cuts the level's range into cells" in tab.text()

    tab.pick("view.methods.study", "Error against order")  # no tab waits for a button
    errors = {trace["name"]: trace["y"] for trace in tab.traces("by-order")}
    assert min(errors["Stehfest"]) < 1e-4 and errors["Stehfest"][-1] > 1
    assert "0.649520105" in tab.text()
    tab.pick("view.methods.study", "Error against time")
    assert len(tab.traces("by-time")) == 7
    tab.pick("view.methods.study", "Cost of more switches")
    assert [len(trace["x"]) > 2 for trace in tab.traces("by-switches")] == [True] * 4
