"""The stated limits. Each is checked before the memory that it guards is allocated."""

from gaseq_core.errors import InputError

MIN_LENGTH = 2
MAX_SEARCH_LENGTH = 4096
MAX_LENGTH = 16384
MAX_SEARCH_TAPS = 3 * MAX_SEARCH_LENGTH
MAX_TAPS = 3 * MAX_LENGTH
MAX_ALPHABET = 256
MAX_TRAIN = 32
MAX_TRANSMITTERS = 64
MAX_SEED = 2**63 - 1
MAX_KEEP = 10_000
MAX_THREADS = 1024
MAX_FILE_BYTES = 256 * 2**20


def check_length(n: int) -> None:
    if not MIN_LENGTH <= n <= MAX_LENGTH:
        raise InputError(f"a code must have from {MIN_LENGTH} to {MAX_LENGTH} chips, not {n}")


def check_fits_in_memory(what: str, size: float) -> None:
    import psutil

    available = psutil.virtual_memory().available
    if size > available:
        raise InputError(f"{what} needs about {size / 1e9:,.1f} GB of memory, and {available / 1e9:,.1f} GB is free")
