"""Questions built on the methods: sweeps, sensitivities, targets, comparisons."""
