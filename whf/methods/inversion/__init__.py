"""The paper's method: randomise the switch times, then invert the Laplace transform."""
