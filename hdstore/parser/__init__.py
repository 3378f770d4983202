"""Charts, the packed forest and its algorithms, and the compiled kernels."""
