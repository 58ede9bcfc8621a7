"""The stage clock: fixed lengths of time as chains of exponential stages, with no inversion."""
