import pytest

import whf
from tests.cases import PAPER
from whf.studies.explore import exploration
from whf.studies.explore import script as explore

SCENARIO = whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 3)).with_view(paths=0)


@pytest.mark.parametrize("recipe", [explore.matrices, explore.transforms])
def test_explore_asks_for_the_digits_that_its_page_does(recipe, monkeypatch):
    def tolerances(slow_solve):
        monkeypatch.setattr(exploration, "SLOW_SOLVE", slow_solve)
        asked = set()
        recipe(SCENARIO, lambda title, result: asked.add(result.tol))
        return asked

    assert tolerances(slow_solve=0) == {exploration.TOL}
    assert max(tolerances(slow_solve=100)) < exploration.TOL
