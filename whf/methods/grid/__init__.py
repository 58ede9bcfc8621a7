"""The level grid: it takes every model, at a cost linear in the number of regimes.

Every question obeys one equation between two walls,

    ∂w/∂t + V ∂w/∂x = B w + f,

and one march serves them all. docs/mathematics.md explains the method. From the bottom up:

    the equation    flow; mesh and field hold w; fronts are the jumps and corners carried beside it
    one step        resolvent (in space), radau (in time), step
    the march       leg, march; scales chooses the cells and steps, and work prices them
    many periods    krylov; periodic finds a cycle's fixed point, and renewal one that barely leaks
    which fronts    atoms, meetings; base tries the cheapest solver that blurs nothing of note
    backward        transforms and mean times, from a terminal field, with sweeps in batches;
                    adjoint gives their slopes
    forward         the level's law over time: passage_time for risks, storage for the rest
"""
