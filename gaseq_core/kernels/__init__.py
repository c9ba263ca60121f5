"""Everything that numba compiles. Kernels check no input, and release the GIL."""
