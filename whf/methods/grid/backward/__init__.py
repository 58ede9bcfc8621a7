"""Transforms and mean times, by marching back in time from what lasts for ever.

Let x be the distance to the barrier, and V the diagonal of the rates towards it. The transform
u(t, x) = E[exp(−c(τ − t)); the state at τ] and the mean time m(t, x) = E[τ − t] obey

    −∂u/∂t + V ∂u/∂x = (G − cI) u,        −∂m/∂t + V ∂m/∂x = G m + 1.

Noise adds D ∂²/∂x² to the right-hand sides, and jumps add the terms of `components`. Half of the
second moment, E[(τ − t)²] / 2, obeys the equation of m with m itself in place of the 1.

At the barrier, in the states that move towards it, u is the payoff of passing in that state and m
is 0. At the far wall, in the states that move towards it, a path either waits, so that the term in
∂/∂x drops out, or is lost, so that u = 0. A noisy state moves towards both.
With time reversed, this is the equation of `scheme`.

    question    the problem as operators and boundary data, with the cells that suit it
    terminal    where the march starts: the solution under the last regime, or under the cycle
    batches     the variants of a sweep, marched together as the columns of one field
    solver      one run: the march to time 0, and its error budget
    adjoint     the derivatives of one answer in every number of its problem
"""
