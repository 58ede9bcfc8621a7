"""What the Data page computes.

| module | holds |
|---|---|
| `choices` | what the visitor gave: a source, and settings |
| `rules` | among those, a demand for each regime, and restrictions |
| `reader`, `bench` | the record that follows from them, then its fit and its tank |
| `calls` | what is asked of the fitted model |
| `reliability` | those answers beside the record's own |
| `sureness` | how far they could differ with another record |
| `outlook` | the scenario that starts at the record's end |
"""
