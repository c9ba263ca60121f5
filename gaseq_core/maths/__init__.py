"""The mismatched filter in float64: solving for it, measuring it, and bounding what it can reach.

`least_squares` gives a pulse's taps, with the loading that `loading` finds. `measurement` turns taps into `Figures`.
`evaluation` does both for batches of codes, and `bound` rules codes out without doing either.
"""
