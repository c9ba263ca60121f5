"""The search for periodic codes and sets.

`gradient_walk` serves every problem, by the slopes that `costs` gives. `orbit_walk` is far quicker for one binary code.
The `team` gives them their turns.
"""
