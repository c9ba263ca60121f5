"""The one search for the loading, over the equations of a sampled pulse, against dense linear algebra."""

import numpy as np
import pytest
from scipy.linalg import convolution_matrix

from gaseq_core import Problem, Pulse, design_filter
from gaseq_core.maths.convolution import Convolution
from gaseq_core.maths.echoes import Echoes
from gaseq_core.maths.least_squares import least_squares
from tests.core.receiver.literal import drooping_barker

PULSES = [Pulse.of("barker13", 4, "cosine"), Pulse.of("p4:9", 3, "linear"), Pulse(1e4 * drooping_barker(), 4)]


@pytest.mark.parametrize("pulse", PULSES, ids=str)
@pytest.mark.parametrize("loss", [1e-6, 0.1, 0.5])
def test_the_filter_spends_its_budget_and_solves_the_loaded_equations(pulse, loss):
    made = design_filter(pulse, "2N", loss=loss, robust=False)
    assert loss * (1 - 1e-6) < made.figures.snr_loss_db <= loss
    outputs = convolution_matrix(pulse.samples, 2 * len(pulse))
    sidelobes = outputs[np.abs(np.arange(len(outputs)) - made.peak_index) >= pulse.samples_per_chip]
    loaded = sidelobes.conj().T @ sidelobes + made.loading * np.eye(2 * len(pulse))
    expected = np.linalg.solve(loaded, outputs[made.peak_index].conj())
    expected /= outputs[made.peak_index] @ expected
    assert np.abs(made.coefficients - expected).max() < 1e-6 * np.abs(expected).max()


def test_a_budget_that_is_not_needed_leaves_the_least_loading():
    pulse = Pulse.of("barker13", 2)
    response, loading = least_squares(
        Convolution(Echoes.at_rest(pulse, Problem.of(13, 78, samples_per_chip=2, robust=False)))
    )
    assert 10 * np.log10(response @ response) < 0.5 and loading == pytest.approx(1e-9 * 26)
