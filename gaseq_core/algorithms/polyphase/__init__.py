"""The default search for Q phases.

The memetic islands alone move a code by whole steps, which finds little once there are many. So a `team` joins them to
a search of continuous phases, whose codes `rounding` brings onto the alphabet, or for four phases to a binary search.
"""
