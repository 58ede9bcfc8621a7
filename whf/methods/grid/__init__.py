"""The level grid: it takes every model, at a cost linear in the number of regimes.

Transforms (`backward`) and distributions in time (`forward`) both obey

    ∂w/∂t + V ∂w/∂x = B w   between two walls,

and one solver serves both. `mesh` holds polynomials on cells, `resolvent` solves the upwind
discontinuous Galerkin equations, `radau` and `march` step them in time, and `fronts` carries the
jumps and corners that polynomials cannot follow.
"""
