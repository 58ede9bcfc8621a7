"""Which fronts must be tracked, and the error from the rest. No mesh is needed for this.

Paths that have not changed velocity stay together, as an *atom* of the level's law. So do the paths
that a switch releases from a wall. In the solution an atom is a travelling jump.

A mesh smears an atom, and mostly that does no harm: finer runs smear it less, and the error shows
in the changes between runs. But suppose that the atom is at a wall just when the answer is read, or
just as a switch turns it back. Then every coarse mesh puts about half of it on each side, the runs
agree, and the error is hidden.

Tracking every front would prevent that, but is slow. So the atoms are followed first, by
themselves:

    motion           how an atom moves and fades within one regime
    atoms            follows each atom through the schedule, and lists its arrivals at the walls
    arrivals         those lists, and how much of each atom a plan leaves to the mesh
    plans            for each kind of answer: how long to track, and the error if one stops then
    backward_plans   the same for transforms and mean times
"""
