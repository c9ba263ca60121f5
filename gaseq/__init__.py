"""Find the radar phase code with the highest signal-to-clutter ratio (SCR), and its mismatched filter.

SCR is the power of the compressed pulse's peak over the summed power of its sidelobes. Two choices shape it: `taps`,
the filter's length, and `loss`, the SNR in dB that the filter may give up.

Score a code of your own:

>>> import gaseq
>>> gaseq.evaluate("+++++--++-+-+", taps="3N", loss=0.1)
<Figures N=13, 39 taps, loss ≤ 0.1 dB: SCR 138.695, SNR loss 0.10 dB, PSL -31.5 dB>

Get the best known code of a length. gaseq ships codes of up to 1024 chips, and keeps new finds in a database:

>>> gaseq.best(32)
<StoredCode N=32: SCR 37.2123, SNR loss 3.10 dB, PSL -22.9 dB, from gaseq table, proven optimal>

Design its filter, and write the taps for the hardware:

>>> made = gaseq.design_filter(gaseq.best(32), taps="3N", loss=1, bits=12)
>>> gaseq.export_filter(made, "taps.h")

Search for a code:

>>> gaseq.search(13, seed=1, target=37).best.figures.code
Code.of('+++++--++-+-+')

Each of these has a help of its own, with an example:

    Codes       Code, read_codes, canonical
    Figures     Problem, evaluate, scr, scr_batch, psl_db, isl_db, snr_loss_db, merit_factor
    Filters     design_filter, meet_specification, compare, export_filter, read_filter, filter_figure
    Pulses      Pulse, read_pulse, export_waveform
    Searches    search, SearchConfig, and Algorithm for one of your own
    Database    Store, best, leaderboard, choose_filter, design, trade_off, record_search, export
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaseq_core import *  # noqa: F403
    from gaseq_db import *  # noqa: F403
else:
    # A name loads its package on first use, so scoring a code never waits for SQLAlchemy.
    _PACKAGES = ("gaseq_core", "gaseq_db")

    def __getattr__(name: str) -> Any:
        if name == "__all__":
            return __dir__()
        for package in map(import_module, _PACKAGES):
            if name in package.__all__:
                return getattr(package, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted(name for package in map(import_module, _PACKAGES) for name in package.__all__)
