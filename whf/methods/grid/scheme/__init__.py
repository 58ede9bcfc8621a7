"""The numerical scheme for the equation of `operator`, on a given mesh and with given steps.

Nothing here chooses a resolution or counts a cost. Read it in this order:

    operator    the equation of one regime, and the conditions at its walls
    blocks      a coarse division of the domain, graded towards its layers
    mesh        cells, and the polynomials on them
    field       the solution at one time
    radau       the rule for a step in time
    cell        the equations within one cell, by discontinuous Galerkin
    resolvent   the linear system that a step needs, over all the cells
    step        the two together: one step, factorized once and taken many times
    fronts      jumps and corners, which are tracked exactly beside the mesh
    triggers    what becomes of those where the velocities change
    moving_wall a wall whose position changes with the regime
    leg         several equal steps, and the solution at any time during them

A schedule that repeats also needs:

    krylov          Arnoldi's method and GMRES
    extrapolation   high powers of the map over one period
    periodic        the field that one period leaves unchanged
    deflation       the same where that problem is nearly singular

Arrays name their axes in comments. A *column* is one of several right-hand sides that are solved
together, such as one for each start state. A *term* is a Legendre polynomial's coefficient.
"""
