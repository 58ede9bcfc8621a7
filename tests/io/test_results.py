from dataclasses import replace

import whf
from tests.cases import PAPER
from whf.io import results


def test_the_table_says_why_a_matrix_is_empty():
    rising = whf.Scenario(replace(PAPER, rates=[1, 2]))
    assert results.as_table(results.solve(rising)).split("\n\n") == [
        "Π⁺ at c = 0.5 has no entries: in the first regime the level never falls.",
        "Π⁻ at c = 0.5 has no entries: the level never falls.\n",
    ]


def test_a_level_that_falls_by_jumps_is_not_said_never_to_fall():
    model = whf.Model([[[0]]], [], [1], jumps=[whf.Jumps(1, -0.5)])
    (note,) = results.solve(whf.Scenario(model)).empty
    assert note.endswith("never falls except by a jump.")
