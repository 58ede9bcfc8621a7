"""Many regimes: the stage clock, the level grid, the paper's inversion, simulation."""
