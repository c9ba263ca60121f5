"""Which echoes a filter is judged on, and which of its outputs are sidelobes."""

from dataclasses import dataclass, fields
from typing import Any

from gaseq_core.codes.shapes import RECTANGULAR


@dataclass(frozen=True, slots=True)
class Reception:
    """The receiver's conditions, with every default filled in. With no argument, it is the ideal radar of the paper.

    Attributes
    ----------
    samples_per_chip, shape
        How the pulse is sampled. The shape is None for a measured pulse.
    mainlobe
        The outputs less than this many chips from an echo's true delay are its main lobe.
    robust
        Whether echoes may fall anywhere between two samples, and not only on one.
    doppler
        The echoes' largest shift, in cycles over the pulse. It is None if there is none.
    """

    samples_per_chip: float = 1
    shape: str | None = RECTANGULAR
    mainlobe: float = 1.0
    robust: bool = False
    doppler: float | None = None

    @property
    def reach(self) -> float:
        """The main lobe's half width in samples."""
        return self.mainlobe * self.samples_per_chip

    @property
    def is_ideal(self) -> bool:
        return self == IDEAL

    @property
    def has_one_echo(self) -> bool:
        """Whether the only echo is on time and at rest. Otherwise the sidelobes are those of the worst echo."""
        return not (self.robust or self.doppler)

    @property
    def is_classical(self) -> bool:
        """Whether it asks about one echo with a main lobe of one chip, as the literature does."""
        return self.has_one_echo and self.mainlobe == 1

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in RECEPTION_FIELDS}

    def stated(self) -> dict[str, Any]:
        """Its values as a result names them, which for the ideal radar is not at all."""
        return {} if self.is_ideal else self.values()

    def echo_words(self) -> list[str]:
        """What it says beyond the pulse, as the parts of a list."""
        main_lobe = f"main lobe {self.mainlobe:g} chip{'s' * (self.mainlobe != 1)}"
        echo = "worst echo" if self.robust else "echo on a sample"
        shift = f" within {self.doppler:.4g} cycles" if self.doppler else ""
        return [main_lobe] * (self.mainlobe != 1) + [echo + shift] * (not self.is_ideal)


RECEPTION_FIELDS = tuple(field.name for field in fields(Reception))
IDEAL = Reception()
