"""The search for a problem that no kernel scores, such as one for real echoes.

A true score takes milliseconds, in which the kernels score thousands of codes. So the chosen algorithm runs on the
problem's surrogate as a guide, and the `team` lets the true score choose among its leaders. A `Descent` then improves
the best of those and of some chirps on the true score itself, and the `archive` keeps the winners.
"""
