"""A periodic design's figures by their definitions, on a long echo and with no FFT. It shares no code with gaseq."""

import numpy as np

from tests.core.receiver.trains import received

PERIODS = 4


def phases_in(document):
    codes = document.get("codes") or [document.get("code")]
    return np.atleast_2d(document.get("phases") or [[np.pi * (sign == "-") for sign in code] for code in codes])


def taps_in(document):
    name = "filters" if "filters" in document else "filter"
    return np.atleast_2d(np.array(document[name]) + 1j * np.array(document.get(f"{name}_imag", 0)))


def true_figures(document):
    """The worst PSL, ISL, SNR loss and cross-talk in dB, from a saved design's JSON."""
    codes, filters, rate = phases_in(document), taps_in(document), document["samples_per_chip"]
    period, spare, doppler = filters.shape[1], 4 * int(np.ceil(rate)), document["doppler"] or 0
    lags = np.arange(period) - period // 2
    lags = lags[np.abs(lags) < document.get("gates", np.inf) * rate]
    places, worst = spare + period + document["peak_index"] + lags, []
    for late in np.linspace(-0.5, 0.5, 21) if document["robust"] else [0]:
        echoes = [received(np.tile(code, PERIODS), document["shape"], rate, late) for code in codes]
        inside = np.abs(lags - late) < document["mainlobe"] * rate - 1e-9
        for shift in np.linspace(-doppler, doppler, 11 if doppler else 1):
            turns = np.exp(2j * np.pi * shift * np.arange(len(echoes[0])) / period)
            for own, taps in enumerate(filters):
                power = [np.abs(np.convolve(echo * turns, taps)[places]) ** 2 + 1e-40 for echo in echoes]
                mine, noise = (
                    power.pop(own),
                    np.linalg.norm(taps) * np.linalg.norm(echoes[own][spare + period :][:period]),
                )
                loss = noise**2 / mine[lags == 0][0] if abs(late) + abs(shift) < 1e-9 else 1
                sidelobes, peak = mine[~inside], mine[inside].max()
                worst.append(
                    [sidelobes.max() / peak, sidelobes.sum() / mine[inside].sum(), loss, np.max(power or 1e-40) / peak]
                )
    return 10 * np.log10(np.max(worst, axis=0))


def shifts_matrix(chips, lags):
    return np.array([np.roll(chips, lag) for lag in lags]).T


def decoder_loss_db(chips, gates):
    """That of the decoder which solves for all the gates at once, by least squares."""
    shifts = shifts_matrix(chips, range(gates))
    return 10 * np.log10(len(chips) * np.diag(np.linalg.inv(shifts.T @ shifts)).mean())
