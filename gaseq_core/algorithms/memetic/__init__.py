"""The default search: a memetic algorithm on islands, with restarts.

Each of the `islands` runs one short (μ+λ) `evolution` after another, from starts that `restarts` draws.
"""
