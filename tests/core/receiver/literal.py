"""The receiver's figures by their definitions, and the reference pulse."""

import numpy as np

from gaseq_core import Code
from tests.support import BARKER_13


def drooping_barker():
    """Barker 13 at 4 samples a chip, with a finite rise, droop and a phase error."""
    smoothed = np.convolve(np.repeat(Code.of(BARKER_13).chips, 4), [0.25, 0.5, 0.25])
    time = np.linspace(0, 1, len(smoothed))
    return smoothed * (1 - 0.15 * time) * np.exp(0.3j * time**2)


def figures_of(pulse, taps, samples_per_chip=1, shift=0.0):
    """PSL, ISL and SNR loss in dB."""
    pulse, taps = np.asarray(pulse, complex), np.asarray(taps, complex)
    power = np.abs(np.convolve(pulse * np.exp(2j * np.pi * shift * np.arange(len(pulse)) / len(pulse)), taps)) ** 2
    peak = len(taps) - 1 - (len(taps) - len(pulse)) // 2
    outside = np.abs(np.arange(len(power)) - peak) >= samples_per_chip
    noise = np.vdot(taps, taps).real * np.vdot(pulse, pulse).real
    ratios = power[outside].max() / power[peak], power[outside].sum() / power[~outside].sum(), noise / power[peak]
    return tuple(10 * np.log10(ratios))


def stated(figures):
    if isinstance(figures, dict):
        return figures["psl_db"], figures["isl_db"], figures["snr_loss_db"]
    return figures.psl_db, figures.isl_db, figures.snr_loss_db
