"""The level's law over time, by marching forward from the start.

S_j(t, x) = P(level > x, state j at time t) obeys

    ∂S/∂t + V ∂S/∂x = D ∂²S/∂x² + Gᵀ S + (the jumps' terms, as in `components`).

From a known level, S starts as a jump. Each state needs a condition at the wall where it flows in:

- At a floor where paths wait, a rising state has S = P(state j), since no rising path stays there.
- At a lid where paths wait, a falling state has S = 0, likewise.
- At a wall that absorbs, a state whose rate points back inside has S′ = Gᵀ S, since an absorbed
  path stays beyond the wall whatever its state.

A noisy state has the first two at both walls, since no path stays at a wall in it. Where a wall
absorbs, it has no density there: ∂S/∂x = 0.

A question is an initial law, a condition at each wall, and an observable to read at some times.

    observables   what can be read off the field
    timeline      where in the cycle each time falls
    question      the three parts together, with the cells and steps that suit them
    initial       the field at time 0: a point mass, or the settled law
    solver        one run: the march, and its error budget
"""
