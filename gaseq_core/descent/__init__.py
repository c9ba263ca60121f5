"""Improving polyphase codes by their gradient, with nothing to compile.

A query can thus adapt a known code to its own problem at once. The searches use the same starts, steering and
annealing, but score the ideal radar's codes in their kernels.
"""
