"""A train's figures by their definitions, with loops and no FFT. It shares no code with gaseq."""

import numpy as np

from tests.core.receiver.physical import sent


def received(phases, shape, rate, late):
    """One pulse, `late` samples late. Rectangular chips are averaged over each sample's span."""
    spare = 4 * int(np.ceil(rate))
    places = np.arange(-spare, int(np.ceil(len(phases) * rate)) + spare) + 0.5 - late
    if shape != "rect":
        return sent(phases, places / rate, shape)
    edges, integral = np.arange(len(phases) + 1) * rate, np.cumsum([0, *np.exp(1j * phases)]) * rate
    return np.interp(places + 0.5, edges, integral) - np.interp(places - 0.5, edges, integral)


def summed_levels(echoes, filters, centre, reach):
    """PSL and ISL in dB of the summed outputs, whose main lobe lies less than `reach` from `centre`."""
    power = np.abs(sum(map(np.convolve, echoes, filters))) ** 2 + 1e-40
    inside = np.abs(np.arange(len(power)) - centre) < reach - 1e-9
    return 10 * np.log10([power[~inside].max() / power[inside].max(), power[~inside].sum() / power[inside].sum()])


def true_figures(document):
    """The worst PSL and ISL, and the SNR loss, from a saved train's JSON."""
    codes = document.get("phases") or [[np.pi * (sign == "-") for sign in code] for code in document["codes"]]
    filters = np.array(document["filters"]) + 1j * np.array(document.get("filters_imag", 0))
    rate, doppler, worst = document["samples_per_chip"], document["doppler"] or 0, []

    def pulses(late):
        return np.array([received(np.array(code), document["shape"], rate, late) for code in codes])

    output = np.abs(sum(map(np.convolve, pulses(0), filters)))
    loss = 10 * np.log10(np.linalg.norm(filters) ** 2 * np.linalg.norm(pulses(0)) ** 2 / output.max() ** 2)
    lead = (document["samples"] - int(np.ceil(document["n"] * rate))) // 2
    peak = document["peak_index"] + 4 * int(np.ceil(rate)) - lead
    for late in np.linspace(-0.5, 0.5, 21) if document["robust"] else [0]:
        echoes = pulses(late)
        times = np.arange(echoes.shape[1]) / document["samples"] + np.arange(len(codes))[:, None] / document.get(
            "duty", 1
        )
        for shift in np.linspace(-doppler, doppler, 21 if doppler else 1):
            shifted = echoes * np.exp(2j * np.pi * shift * times)
            worst.append(summed_levels(shifted, filters, peak + late, document["mainlobe"] * rate))
    return *np.max(worst, axis=0), loss
