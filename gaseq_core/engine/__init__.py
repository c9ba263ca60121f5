"""Stepping a search: its best codes, reports and checkpoints, and its slices on threads or on Dask."""
