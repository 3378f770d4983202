"""Settings for a process that is hdstore's own. The library never applies them to its caller's."""

import gc
import os

_THREAD_POOLS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def tune_process() -> None:
    """Call it before NumPy is imported."""
    # The arrays are small, so BLAS threads would cost more than they could save.
    for variable in _THREAD_POOLS:
        os.environ.setdefault(variable, "1")
    # Importing SQLAlchemy and Numba, and reading rows, make many objects and next to no cycles.
    gc.set_threshold(200_000, 10, 10)
