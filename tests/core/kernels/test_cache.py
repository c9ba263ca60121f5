"""The kernel cache, when several processes fill it at once."""

from pathlib import Path

import numba

from gaseq_core.kernels import jit


def twice(value):
    return value + value


def test_two_first_starts_do_not_file_one_kernel_under_anothers_signature(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    jit.kernel(twice)(1)
    (index,) = Path(tmp_path).rglob("*.nbi")
    first_index = index.read_bytes()
    # The second process read the index before the first wrote it, and yet the first is the last to write it.
    index.unlink()
    jit.kernel(twice)(0.25)
    index.write_bytes(first_index)

    later = jit.kernel(twice)
    later.compile((numba.int64,))
    assert later.signatures == [(numba.int64,)]
    assert sum(later.stats.cache_hits.values()) == 1
