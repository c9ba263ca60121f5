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
        Whether the figures are those of the worst echo, and not those of one that is on time and at rest.
    doppler
        The worst echo's largest shift, in cycles over the pulse. It is None if there is none, or without `robust`.
    """

    samples_per_chip: int = 1
    shape: str | None = RECTANGULAR
    mainlobe: float = 1.0
    robust: bool = False
    doppler: float | None = None

    @property
    def reach(self) -> float:
        """The main lobe's half width in samples."""
        return self.mainlobe * self.samples_per_chip

    @property
    def is_classical(self) -> bool:
        """Whether it asks about one echo with a main lobe of one chip, as the literature does."""
        return not self.robust and self.mainlobe == 1

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in RECEPTION_FIELDS}

    def echo_words(self) -> list[str]:
        """What it says beyond the pulse, as the parts of a list."""
        main_lobe = f"main lobe {self.mainlobe:g} chip{'s' * (self.mainlobe != 1)}"
        worst = "worst echo" + (f" within {self.doppler:.4g} cycles" if self.doppler else "")
        return [main_lobe] * (self.mainlobe != 1) + [worst] * self.robust


RECEPTION_FIELDS = tuple(field.name for field in fields(Reception))
IDEAL = Reception()
