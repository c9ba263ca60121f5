"""One step of a tabu walk whose moves are weighed by a gradient."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.jit import kernel
from gaseq_core.kernels.stream import random_below


@kernel
def turn_the_best(
    values: Array, symbols: Array, slopes: Array, bends: Array, tabu: Array, count: int, tenure: int, stream: Array
) -> None:
    """In each row, turn the `count` free chips whose step downhill promises most. `symbols` has each value's chip.

    `tabu` counts the steps for which each chip is still barred. `bends` may be empty.
    """
    chips, alphabet = values.shape[1], len(symbols)
    changes, ways, lowest = np.empty(chips, np.float32), np.empty(chips, np.int64), np.empty(count, np.float32)
    chosen = np.zeros(count, np.int64)
    for row in range(len(values)):
        for chip in range(chips):
            own, slope = symbols[values[row, chip]], slopes[row, chip].conjugate()
            ways[chip] = way = 1 if (own * slope).imag >= 0 else alphabet - 1
            move = own * symbols[way] - own
            change = (move * slope).real + ((move * move * bends[row, chip].conjugate()).real if len(bends) else 0)
            changes[chip] = np.inf if tabu[row, chip] else change
            tabu[row, chip] = max(tabu[row, chip] - 1, 0)
        lowest[:] = np.inf
        for chip in range(chips):  # a heap of the lowest so far, with the highest of those at its root
            if changes[chip] < lowest[0]:
                place = 0
                while 2 * place + 1 < count:
                    child = 2 * place + 1
                    if child + 1 < count and lowest[child + 1] > lowest[child]:
                        child += 1
                    if lowest[child] <= changes[chip]:
                        break
                    lowest[place], chosen[place] = lowest[child], chosen[child]
                    place = child
                lowest[place], chosen[place] = changes[chip], chip
        for place in range(count):
            if lowest[place] < np.inf:
                chip = chosen[place]
                values[row, chip] = (values[row, chip] + ways[chip]) % alphabet
                tabu[row, chip] = 1 + random_below(stream, tenure)
