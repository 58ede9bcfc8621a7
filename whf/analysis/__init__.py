"""Questions built on the methods: sweeps, sensitivities, targets, comparisons.

Most ask how a `Quantity` (see `quantities`) of a scenario changes with an `Input` (see `inputs`):
`curves` computes that, and `simulated` estimates it. The rest serve a page each:

    Explore   exploration
    Tank      outlook, defaults
    What if   variants, changes, sensitivity, heat_map, targets, ignoring_time; `choices` reads
              the page's settings and `work` estimates its time
    Learn     lesson
    Methods   accuracy, cost

Learn and Methods study one `Entry` (see `entry`). `recipes` repeats each page as a plain script,
and `sweep` is the library's `whf.sweep`.
"""
